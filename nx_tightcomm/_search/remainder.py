"""A few dense communities in a sparse graph that is otherwise random.

The edges that a clique keeps to itself are missing elsewhere. So any large block of the
other nodes seems to keep its edges too, and the clique's neighbours seem to belong to it.
"""

from dataclasses import replace

import numpy as np

from .._compute.sparse import block_sums, largest_component, per_node, subgraph
from .._compute.types import BACKGROUND, Array
from .._model.constants import MIN_SIZE
from .._model.evidence import block_evidence, edge_ends
from .._model.fit import Fit, on_its_side
from .._model.network import Network
from . import constants
from .rewirings import beats_rewirings


def is_modular(network: Network, is_marked: Array, level: float) -> bool:
    """Whether the graph among the (n,) marked nodes beats its rewirings.

    The whole graph has had a test already, so this second one gets half of the level.
    """
    among = subgraph(network.matrix, np.flatnonzero(is_marked))
    return beats_rewirings(largest_component(among), level / 2)


def without_random_remainder(network: Network, fit: Fit, level: float) -> Fit:
    """Keep only the dense communities, if they hold the evidence and the rest is random."""
    is_scarce = fit.evidence < constants.SCARCE_EVIDENCE * fit.sizes
    if is_scarce.all() or fit.evidence[is_scarce].sum() > fit.evidence[~is_scarce].sum():
        return fit
    dense = fit.keeping(~is_scarce)
    is_left_over = dense.labels == BACKGROUND
    if is_left_over.mean() < 1 / 2:
        return fit
    if is_scarce.any() and is_modular(network, is_left_over, level):
        return fit
    return _without_fringes(network, dense)


def _without_fringes(network: Network, fit: Fit) -> Fit:
    """Shed the members with under half the usual inner edges, if that adds evidence."""
    inner = edge_ends(network, fit.labels).inner
    usual = block_sums(fit.labels, inner**2) / np.maximum(block_sums(fit.labels, inner), 1)
    is_fringe = 2 * inner < per_node(usual, fit.labels, background=0)
    cores = np.where(is_fringe, BACKGROUND, fit.labels).astype(np.int32)
    evidence = block_evidence(network, cores)
    is_better = (evidence > fit.evidence) & (block_sums(cores) >= MIN_SIZE)
    labels = np.where(per_node(is_better, fit.labels, background=False), cores, fit.labels)
    return replace(
        fit,
        labels=labels,
        membership=on_its_side(fit.membership, labels),
        evidence=np.where(is_better, evidence, fit.evidence),
    )
