"""From a start to communities: fit the model, and keep the blocks that pass a test."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import gammaln, xlogy

from .._compute.sparse import compact, count_blocks, keep_blocks, no_labels
from .._compute.types import BACKGROUND, Array
from . import constants
from .choice import Chosen, fit_or_start
from .evidence import Division, with_background_last
from .network import Network
from .partitions import connected_pieces, parents
from .traits import Traits


@dataclass
class Fit:
    """Communities, and how sure they are."""

    labels: Array
    member: Array
    """Each node's probability of being in some community."""
    certainty: Array
    """Each member's probability of being in its own."""
    evidence: Array
    """Of each community, in nats."""
    blocks: Array
    """The labels before the test, numbered as in the start."""

    @classmethod
    def empty(cls, n: int) -> "Fit":
        """No communities."""
        return cls(no_labels(n), np.zeros(n), np.zeros(n), np.empty(0), no_labels(n))

    @classmethod
    def unfitted(cls, network: Network, labels: Array) -> "Fit":
        """Labels that the model does not bear out, at even odds."""
        division = Division.of(network, with_background_last(labels))
        half = (labels != BACKGROUND) / 2
        return cls(labels, half, half, division.of_blocks[: count_blocks(labels)], labels)

    def __bool__(self) -> bool:
        return len(self.evidence) > 0

    @property
    def total(self) -> float:
        """The evidence for all the communities, whose order is free."""
        return float(self.evidence.sum() + gammaln(len(self.evidence) + 1))

    @property
    def confidence(self) -> Array:
        """The probability of each node's label, be it a community or the background."""
        return np.where(self.labels == BACKGROUND, 1 - self.member, self.certainty)

    def keeping(self, keep: Array) -> "Fit":
        """With only the marked communities."""
        labels = keep_blocks(self.labels, keep)
        member = np.where((labels == BACKGROUND) & (self.labels >= 0), 0, self.member)
        return replace(self, labels=labels, member=member, evidence=self.evidence[keep])

    def of_nodes(self, nodes: Array) -> "Fit":
        """For only these nodes, which include all members."""
        return Fit(
            self.labels[nodes],
            self.member[nodes],
            self.certainty[nodes],
            self.evidence,
            self.blocks[nodes],
        )

    def without_crumbs(self) -> "Fit":
        """With only the communities that still have enough members."""
        size = np.bincount(self.labels + 1, minlength=len(self.evidence) + 1)[1:]
        return self.keeping(size >= constants.SMALLEST)


def fit(
    network: Network,
    start: Array,
    alpha: float,
    n_threads: int,
    stable: bool = False,
    bonus: Array | None = None,
) -> Fit:
    """The significant, connected communities that the model makes of a start.

    In a ``stable`` division, a block needs no other test if it keeps most of the edges
    that would leave it by chance.
    Each node's ``bonus`` favours the label that it starts with.
    """
    chosen = fit_or_start(network, start, n_threads, bonus=bonus)
    division = chosen.division
    labels = compact(chosen.blocks)
    distinct = _distinct(network, division, labels)
    passed = significant(chosen.evidence, division.size, alpha, distinct)
    passed |= stable & (division.kept > (1 + division.share) / 2)[: len(passed)]
    if bonus is not None:  # labels that were given need not be paid for in full
        passed |= _dense(division, uniform=False)[: len(passed)]
    is_kept = np.zeros(chosen.propagation.n_blocks, dtype=bool)
    is_kept[parents(labels, chosen.blocks)[passed]] = True
    member = chosen.propagation.membership(is_kept)
    found = _as_fit(chosen, member).keeping(passed)
    if not chosen.is_start:
        # The blocks that failed are background, and together may outweigh a node's own.
        found.labels[member < 0.5] = BACKGROUND
    found.member = _on_its_side(member, found.labels)
    return _connected(network, found.without_crumbs())


def fit_untested(network: Network, start: Array, n_threads: int, bonus: Array) -> Fit:
    """The connected communities that the model makes of a start that passed as a whole."""
    found = fit_all(network, start, n_threads, bonus=bonus)
    return _connected(network, found.without_crumbs())


def fit_all(
    network: Network,
    start: Array,
    n_threads: int,
    traits: Traits | None = None,
    bonus: Array | None = None,
    keep_every_block: bool = False,
) -> Fit:
    """The blocks that the model makes of a start, untested."""
    chosen = fit_or_start(network, start, n_threads, traits, bonus, keep_every_block)
    every_block = np.ones(chosen.propagation.n_blocks, dtype=bool)
    return _as_fit(chosen, chosen.propagation.membership(every_block))


def _as_fit(chosen: Chosen, member: Array) -> Fit:
    labels = compact(chosen.blocks)
    evidence = chosen.evidence[: count_blocks(labels)]
    member = _on_its_side(member, labels)
    return Fit(labels, member, chosen.certainty, evidence, chosen.blocks)


def _on_its_side(member: Array, labels: Array) -> Array:
    """The probability of membership: at least 1/2 for a member, and at most for others."""
    return np.where(labels == BACKGROUND, member.clip(max=0.5), member.clip(min=0.5))


def significant(evidence: Array, size: Array, alpha: float, eligible: Array) -> Array:
    """Mark the communities among the eligible blocks. Any further block is background.

    In noise, evidence beyond x has a chance of at most exp(-x), whatever search found it.
    So k blocks pass if each has -log(k level), after paying to name the nodes left out.
    A few large blocks may pool their evidence, since one is told apart by the others'
    edges. Dozens may not: their messages can freeze in noise, with a little for each.
    """
    n, k = size.sum(), len(eligible)
    if not eligible.any():
        return eligible
    # Nodes that the fit is unsure of are cheaper to name than a list of them.
    listed = xlogy(size[k:], size[k:] / n) - 1e-9
    free = size[k:] @ np.clip(1 - evidence[k:] / listed, 0, 1)
    evidence, size = evidence[:k], size[:k]
    eligible = eligible & (size >= constants.SMALLEST)

    def naming(placed: Array) -> Array:
        return -xlogy(n - placed - free, 1 - placed / n)

    passed = eligible
    while passed.any():
        own = evidence - size * naming(size @ passed) / (size @ passed)
        still = passed & (own >= max(-np.log(alpha * passed.sum()), 0))
        if still.sum() == passed.sum():
            break
        passed = still
    large = np.flatnonzero(eligible & ~passed & (size**2 >= n))
    order = np.argsort(-evidence[large] / size[large], kind="stable")
    large = large[order[: constants.FEW]]
    pooled = np.cumsum([0, *evidence[large]]) - naming(
        np.cumsum([size @ passed, *size[large]])
    )
    pooled[0] = -naming(size @ passed) if passed.any() else 0
    pooled[1:] += np.log(alpha)
    passed[large[: np.argmax(pooled)]] = True
    return passed


def _connected(network: Network, found: Fit) -> Fit:
    """A community's largest piece stands for it. Any other needs evidence of its own."""
    pieces = connected_pieces(network.matrix, found.labels)
    k = count_blocks(pieces)
    if k == len(found.evidence):
        return found
    division = Division.of(network, with_background_last(pieces))
    size, evidence = division.size[:k], division.of_blocks[:k]
    by_size, largest = np.argsort(size, kind="stable"), np.empty(len(found.evidence), int)
    largest[parents(pieces, found.labels)[by_size]] = by_size
    keep = (evidence > size) & (
        size >= constants.SMALLEST
    )  # naming a node costs up to a nat more
    keep[largest], evidence[largest] = size[largest] >= constants.SMALLEST, found.evidence
    return replace(found, labels=pieces, evidence=evidence).keeping(keep)


def _distinct(network: Network, division: Division, labels: Array) -> Array:
    """What is left when communities are taken out is as well separated from them as they
    are from it, but it is no denser inside than towards them.

    Hubs in the background may take most of a block's edges. Then those among members tell.
    """
    blocks, k = with_background_last(labels), count_blocks(labels)
    if network.plain_kind is not network.kind:
        division = Division.of(network, blocks, plain=True)
    dense = _dense(division, uniform=True)[:k]
    if len(division.size) > k and not dense.all():
        among = Division.of(network, blocks, (blocks == k).astype(np.int32), plain=True)
        dense |= _dense(among, uniform=True)[:k]
    return dense


def _dense(division: Division, uniform: bool) -> Array:
    naming = -xlogy(division.size, division.share)
    return division.gain(uniform) > constants.DISTINCT * naming
