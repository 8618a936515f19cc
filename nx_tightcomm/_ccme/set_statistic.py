"""The z-statistic of a whole set (Appendix D.3), for many sets at once."""

import numpy as np

from .._compute.compile import kernel
from .._compute.sets import inner_sums
from .._compute.sparse import arrays, keep_entries
from .._compute.types import Array, Matrix
from .null_model import NullModel
from .update import Model, z_scores


def set_z_scores(model: Model, sets: Matrix) -> Array:
    """The standard score of the weight inside each set, given as a row."""
    return z_scores(inner_sums(model.matrix, sets)[1], *set_moments(model.null, sets))


def set_moments(null: NullModel, sets: Matrix) -> tuple[Array, Array]:
    """The mean and variance of the weight inside each set, without self-pairs."""
    degree_total, strength_total = null.totals
    (out_degree, out_strength), (in_degree, in_strength) = null.outgoing, null.incoming

    def over_pairs(tail_term: Array, head_term: Array) -> Array:
        return (sets @ tail_term) * (sets @ head_term) - sets @ (tail_term * head_term)

    tail, head = (out_strength / strength_total) ** 2, in_strength**2
    tail_per_edge = tail * degree_total / np.maximum(out_degree, 1)
    head_per_edge = head / np.maximum(in_degree, 1)
    by_chance = over_pairs(tail_per_edge, head_per_edge)
    mean = over_pairs(out_strength / strength_total, in_strength)
    by_chance += _certain_edges(null, sets, tail, head)
    variance = (1 + null.kappa) * by_chance - over_pairs(tail, head)
    return mean, variance if null.directed else 2 * variance  # each edge counts twice


def _certain_edges(null: NullModel, sets: Matrix, tail: Array, head: Array) -> Array:
    """What the variance gains where the chance of an edge is cut off at 1."""
    out_share, in_degree = null.outgoing[0] / null.totals[0], null.incoming[0]
    is_hub = (out_share * in_degree.max() > 1) | (in_degree * out_share.max() > 1)
    hubs = keep_entries(sets, is_hub[sets.indices])
    extra = np.zeros(sets.shape[0])
    if hubs.nnz:
        _sum_certain(*arrays(hubs)[:2], out_share, in_degree, tail, head, extra)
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
