"""The z-statistic of a whole set (Appendix D.3), for many sets at once."""

import numpy as np

from .._compute.compile import kernel
from .._compute.sets import inner_sums
from .._compute.sparse import arrays, keep_entries
from .._compute.types import Array, Matrix
from .null_model import Moments, NullModel
from .update import Model, z_scores


def set_z_scores(model: Model, sets: Matrix) -> Array:
    """(s,) The standard score of the weight inside each of the (s, n) sets."""
    return z_scores(inner_sums(model.matrix, sets).weight, set_moments(model.null, sets))


def set_moments(null: NullModel, sets: Matrix) -> Moments:
    """The mean and variance of the weight inside each set, without self-pairs.

    As for a node, a pair adds r²((1 + κ) / p - 1) to the variance. Both r² and r² / p are
    products of a term for the tail and one for the head, unless p is cut off at 1.
    """

    def over_pairs(tail_term: Array, head_term: Array) -> Array:
        return (sets @ tail_term) * (sets @ head_term) - sets @ (tail_term * head_term)

    tail_share = null.outgoing.strength / null.total_strength
    tail = tail_share**2
    head = null.incoming.strength**2
    tail_per_edge = tail * null.total_degree / np.maximum(null.outgoing.degree, 1)
    head_per_edge = head / np.maximum(null.incoming.degree, 1)
    over_chance = over_pairs(tail_per_edge, head_per_edge)
    over_chance += _certain_edges(null, sets, tail, head)
    variance = (1 + null.kappa) * over_chance - over_pairs(tail, head)
    if not null.directed:
        variance *= 2  # each edge counts twice
    return Moments(over_pairs(tail_share, null.incoming.strength), variance)


def _certain_edges(null: NullModel, sets: Matrix, tail: Array, head: Array) -> Array:
    """What the variance gains where the chance of an edge is cut off at 1."""
    out_share = null.outgoing.degree / null.total_degree
    in_degree = null.incoming.degree
    is_hub = (out_share * in_degree.max() > 1) | (in_degree * out_share.max() > 1)
    hubs = keep_entries(sets, is_hub[sets.indices])
    extra = np.zeros(sets.shape[0])
    if hubs.nnz:
        bounds, members, _ = arrays(hubs)
        _sum_certain(bounds, members, out_share, in_degree, tail, head, extra)
    return extra


@kernel
def _sum_certain(
    bounds: Array,
    members: Array,
    out_share: Array,
    in_degree: Array,
    tail: Array,
    head: Array,
    extra: Array,
) -> None:
    """``bounds`` and ``members`` are the sets' rows. ``extra`` is (s,), the rest (n,)."""
    for label in range(len(extra)):
        nodes = members[bounds[label] : bounds[label + 1]]
        highest = 0.0
        for v in nodes:
            highest = max(highest, in_degree[v])
        for u in nodes:
            if out_share[u] * highest > 1:
                for v in nodes:
                    chance = out_share[u] * in_degree[v]
                    if chance > 1 and u != v:
                        extra[label] += tail[u] * head[v] * (1 - 1 / chance)
