"""The finest community around some nodes."""

from dataclasses import replace

import numpy as np

from .._compute.partitions import intersect, parents
from .._compute.sparse import block_sums, per_node
from .._compute.types import BACKGROUND, Array, Rng
from .._model.constants import LEVEL
from .._model.network import Network
from .._model.weights import contrasted
from .._search.answer import Answer
from .hierarchy import at_level, finer_levels
from .support import evidence_within


def finest_holding(network: Network, answer: Answer, is_held: Array, rng: Rng) -> Answer:
    """Cut out of each community its finest part that holds all its (n,) marked nodes.

    The part must beat chance within that community. The other members stay together.
    """
    labels = answer.fit.labels
    if not np.any(is_held & (labels != BACKGROUND)):
        return answer
    n_held = block_sums(labels, is_held)
    is_inside = np.ones(len(labels), dtype=bool)
    for parts in finer_levels(contrasted(network.matrix), labels, rng):
        community = parents(parts, labels)
        holds_all = block_sums(parts, is_held) == np.maximum(n_held[community], 1)
        is_taken = holds_all & (evidence_within(network, parts, labels) > -np.log(LEVEL))
        is_cut = np.isin(labels, community[is_taken])
        is_inside[is_cut] = per_node(is_taken, parts, background=False)[is_cut]
    divided = intersect(labels, is_inside.astype(np.int32))
    return replace(answer, fit=at_level(network, answer.fit, divided))
