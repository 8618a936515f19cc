"""Testing a node for a set on the edges that its other sets do not explain."""

from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.special import betainc

from .._compute.compile import kernel
from .._compute.sparse import arrays, by_row, degrees, incidence, keep_entries, unweighted
from .._compute.types import Array, Matrix
from .search import Stable
from .update import Model

_LEAST_EDGES = 1.5  # one edge alone shows no membership
_SUSPECT, _CONFIRMED = 3, 0.3  # times alpha
_STABLE = 2  # marks the members of a stable set


def with_overlap(
    model: Model, shares: Matrix, searches: list[Stable | None]
) -> list[Stable]:
    """Add the memberships that link shares suggest, and shed those that fail their test.

    A node keeps its best place in a stable set, where it has passed the published test.
    Any other must pass the residual test, with Benjamini and Hochberg's correction among
    the set's first, or its further, memberships. A node whose other sets leave it more
    stray edges than is usual was not picked from all nodes, so a fixed level does for it.
    """
    n, died = shares.shape[0], np.array([stable is None for stable in searches])
    sets = [np.empty(0, np.int32) if own is None else own.members for own in searches]
    shares = keep_entries(shares, shares.data > _LEAST_EDGES)
    wanted = by_row(shares, degrees(shares) > 1) | died[shares.indices]
    members = csr_array(
        _STABLE * incidence(sets, n).T + unweighted(keep_entries(shares, wanted))
    )
    alpha = model.alpha
    while True:
        nodes = by_row(members, np.arange(n))
        p_values, unexplained = residual_p_values(model, members)
        best = np.full(n, np.inf)
        np.minimum.at(best, nodes, p_values)
        first, stable = p_values == best[nodes], members.data >= _STABLE
        family = 2 * members.indices + first
        passed = (p_values * n <= alpha * np.bincount(family)[family]) | (stable & first)
        needed = (degrees(members)[nodes] > 1) & (unexplained < _SUSPECT * alpha)
        passed |= needed & (p_values < _CONFIRMED * alpha)
        if passed.all():
            break
        members = keep_entries(members, passed)
    p_values[stable & (degrees(members) == 1)[nodes]] = 1
    tested = csr_array((p_values, members.indices, members.indptr), members.shape).tocsc()
    return [
        Stable(
            tested.indices[start:stop], bool(own and own.careful), tested.data[start:stop]
        )
        for own, (start, stop) in zip(searches, pairwise(tested.indptr), strict=True)
    ]


def residual_p_values(model: Model, members: Matrix) -> tuple[Array, Array]:
    """For each entry of a matrix of nodes by sets, two p-values: of the membership, and
    of the node having so much weight outside its other sets.

    An edge counts equally for the sets that hold both its ends. Of the weight that no other
    set of the node explains, a set would get its share of the strength by chance. That
    weight comes in pieces of (1 + κ) times the node's mean, whose number is binomial.
    """
    null, nodes = model.null, by_row(members, np.arange(members.shape[0]))
    inside, free = np.zeros(members.nnz), np.zeros(members.shape[0])
    place = np.zeros(members.shape[1], dtype=np.int64)
    _share_edges(*arrays(model.matrix), *arrays(members)[:2], place, inside, free)
    (degree, strength), total = null.outgoing, null.totals[1]
    received = null.incoming[1][nodes]
    volume = np.bincount(members.indices, received)[members.indices] - received
    others = np.bincount(nodes, volume)[nodes] - volume
    chance = np.clip(volume / np.maximum(total - received - others, 1e-30), 0, 1)
    piece = np.maximum((1 + null.kappa) * strength / np.maximum(degree, 1), 1e-30)[nodes]
    usual = np.median((free / np.maximum(strength, 1e-30))[nodes]) if members.nnz else 0
    rest = np.maximum(strength[nodes] - inside - free[nodes], 0)
    tails = (inside, free[nodes], chance), (inside + free[nodes], rest, usual)
    p_values, unexplained = (
        np.where(inside > 0, betainc(hits / piece, misses / piece + 1, p), 1)
        for hits, misses, p in tails
    )
    return p_values, unexplained


@kernel
def _share_edges(
    indptr: Array,
    indices: Array,
    data: Array,
    bounds: Array,
    sets: Array,
    place: Array,
    inside: Array,
    free: Array,
) -> None:
    for node in range(len(free)):
        first = bounds[node]
        for q in range(first, bounds[node + 1]):
            place[sets[q]] = q + 1
        for p in range(indptr[node], indptr[node + 1]):
            other, common = indices[p], 0
            for q in range(bounds[other], bounds[other + 1]):
                common += place[sets[q]] > first
            free[node] += data[p] * (common == 0)
            for q in range(bounds[other], bounds[other + 1]):
                if place[sets[q]] > first:
                    inside[place[sets[q]] - 1] += data[p] / common
