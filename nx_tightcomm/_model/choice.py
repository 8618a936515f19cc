"""The one place that chooses between fits, and between a fit and its start."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .._compute.sparse import compact, count_blocks
from .._compute.trace import logger, step
from .._compute.types import Array
from .evidence import Division, with_background_last
from .features import FeatureTerm
from .fit import Fit, on_its_side, total_evidence
from .network import Network
from .propagation import Propagation


@dataclass
class Chosen:
    """What the model makes of a start, before any of its k blocks is tested."""

    propagation: Propagation
    blocks: Array
    """(n,) int32. Each node's block, numbered as in the start, or the background."""
    certainty: Array
    """(n,) The posterior probability of that block."""
    division: Division
    """The counts of the blocks that have members and, last, of any background."""
    evidence: Array
    """(k,) or (k + 1,) In nats, for the same."""
    is_start: bool
    """Whether these are the start's own labels."""

    def as_fit(self) -> Fit:
        """Every block as a community."""
        labels = compact(self.blocks)
        every_block = np.ones(self.propagation.n_blocks, dtype=bool)
        membership = on_its_side(self.propagation.membership(every_block), labels)
        evidence = self.evidence[: count_blocks(labels)]
        return Fit(labels, membership, self.certainty, evidence, self.blocks)


def fit_or_start(
    network: Network,
    start: Array,
    n_threads: int,
    features: FeatureTerm | None = None,
    bonus: Array | None = None,
    keep_every_block: bool = False,
) -> Chosen:
    """The fit if it has more evidence than its start, and else the start.

    ``start`` is (n,) compact labels with at least one block. Each node's ``bonus`` is the
    nats by which its label there is favoured.

    Messages misjudge hubs, blocks of a few nodes, a small block of low degrees, and one of
    light weights. Where evidence is scarce they fade to the prior, which has 0 nats and
    arbitrary labels. So a fit must have more evidence than that too.
    """
    with step("fit"):
        propagation = Propagation(network, start, n_threads, features, bonus)
        propagation.run()
    blocks = propagation.labels
    labels = compact(blocks)
    division = Division.of(network, with_background_last(labels))
    evidence = _better_bound(division, labels, propagation.evidence)
    start_division = Division.of(network, with_background_last(start))
    start_evidence = _from_counts(start_division, count_blocks(start))

    of_fit = total_evidence(evidence)
    of_start = total_evidence(start_evidence)
    lost_a_block = count_blocks(labels) < count_blocks(start)
    fit_stands = (
        of_fit > 0
        and of_fit + propagation.background_evidence > of_start
        and not (keep_every_block and lost_a_block)
    )
    logger.debug(
        "start: %d blocks, %.1f nats; after %d sweeps: %d blocks, %.1f nats; the %s stands",
        *(count_blocks(start), of_start, propagation.n_sweeps),
        *(count_blocks(labels), of_fit, "fit" if fit_stands else "start"),
    )
    if fit_stands:
        return Chosen(propagation, blocks, propagation.certainty, division, evidence, False)

    del propagation  # to make room
    propagation = Propagation(network, start, n_threads, features, bonus)
    propagation.run(max_sweeps=1)  # for the probabilities
    certainty = propagation.probability_of(start)
    return Chosen(propagation, start, certainty, start_division, start_evidence, True)


def is_better(rival: Fit, best: Fit) -> bool:
    """Whether the rival has communities, and more evidence than any that the best has."""
    return bool(rival) and (not best or rival.total > best.total)


def fullest(fits: Iterable[Fit]) -> Fit:
    """The first fit with the most communities, and among those the most evidence."""
    return max(fits, key=lambda fit: (fit.n_communities, fit.total))


def _from_counts(division: Division, k: int) -> Array:
    """The evidence of each of k blocks and, last, of any background.

    The background has no rate of its own, and gains nothing by the edges inside it.
    """
    evidence = division.of_blocks.copy()
    gains = division.gains[k:]
    evidence[k:] = gains["border"] + gains["border_unlinked"] - division.label_length[k:]
    return evidence


def _better_bound(division: Division, labels: Array, of_nodes: Array) -> Array:
    """For each block and any background, Bethe's evidence or that from the counts.

    The messages are for Poisson counts, so the gain of the unlinked pairs is added.
    """
    k = count_blocks(labels)
    gains = division.gains[:k]
    bethe = np.bincount(with_background_last(labels), of_nodes) - division.rate_length
    bethe[:k] += gains["inner_unlinked"] + gains["border_unlinked"]
    return np.maximum(_from_counts(division, k), bethe)
