"""The one place that chooses between a fit and its start."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, xlogy

from .._compute.sparse import compact, count_blocks
from .._compute.types import Array
from .evidence import Division, with_background_last
from .network import Network
from .propagation import Propagation
from .traits import Traits


class Chosen(NamedTuple):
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


def fit_or_start(
    network: Network,
    start: Array,
    n_threads: int,
    traits: Traits | None = None,
    bonus: Array | None = None,
    keep_every_block: bool = False,
) -> Chosen:
    """The fit if it has more evidence than its start, and else the start.

    Messages misjudge hubs, blocks of a few nodes, a small block of low degrees, and one of
    light weights. Where evidence is scarce they fade to the prior, which has 0 nats and
    arbitrary labels. So a fit must have more evidence than that too.
    """
    propagation = Propagation(network, start, n_threads, traits, bonus)
    propagation.run()
    blocks = propagation.labels
    labels = compact(blocks)
    division = Division.of(network, with_background_last(labels))
    evidence = _better_bound(division, labels, propagation.evidence)

    start_division, start_evidence = _counted(network, start)
    of_fit = _total(evidence) + propagation.background_evidence
    has_more_evidence = of_fit > _total(start_evidence) and _total(evidence) > 0
    lost_a_block = count_blocks(labels) < count_blocks(start)
    if has_more_evidence and not (keep_every_block and lost_a_block):
        return Chosen(propagation, blocks, propagation.certainty, division, evidence, False)

    del propagation  # to make room
    propagation = Propagation(network, start, n_threads, traits, bonus)
    propagation.run(max_sweeps=1)  # for the probabilities
    certainty = propagation.probability_of(start)
    return Chosen(propagation, start, certainty, start_division, start_evidence, True)


def _total(evidence: Array) -> float:
    """For k blocks together, which may come in any of k! orders."""
    return float(evidence.sum() + gammaln(len(evidence) + 1))


def _counted(network: Network, labels: Array) -> tuple[Division, Array]:
    division = Division.of(network, with_background_last(labels))
    return division, _from_counts(division, count_blocks(labels))


def _from_counts(division: Division, k: int) -> Array:
    """The evidence of each of k blocks and, last, of any background.

    The background gains nothing by the edges inside it.
    """
    evidence = division.of_blocks.copy()
    border_gain = division.edge_gains()[:, 1, k:].sum(axis=0)
    evidence[k:] = xlogy(division.size[k:], division.share[k:]) + border_gain
    return evidence


def _better_bound(division: Division, labels: Array, of_nodes: Array) -> Array:
    """For each block and any background, Bethe's evidence or that from the counts."""
    k = count_blocks(labels)
    bethe = np.bincount(with_background_last(labels), of_nodes) - division.price
    bethe[:k] += division.edge_gains()[1, :, :k].sum(axis=0)
    return np.maximum(_from_counts(division, k), bethe)
