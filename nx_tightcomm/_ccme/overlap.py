"""Testing a node for a set on the edges that its other sets do not explain.

A matrix of memberships is (n, s), with an entry for each set that a node is in.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.special import betainc

from .._compute.compile import kernel
from .._compute.sparse import arrays, by_row, degrees, incidence, keep_entries, unweighted
from .._compute.types import Array, Matrix
from .search import Stable
from .update import Model

_MIN_EDGES = 1.5
"""Of a set's colour. One edge alone shows no membership."""
_SUSPECT = 3
"""Times alpha: the level at which a node has more unexplained weight than is usual."""
_CONFIRMED = 0.3
"""Times alpha: the level at which a further set of such a node passes."""
_STABLE = 2
"""An entry of at least this marks a member of a stable set; a mere suggestion is 1."""


class Residual(NamedTuple):
    """Two p-values for each entry of a matrix of memberships."""

    of_membership: Array
    of_unexplained: Array
    """Of the node having so much weight outside its other sets."""


def with_overlap(
    model: Model, shares: Matrix, searches: list[Stable | None]
) -> list[Stable]:
    """Add the memberships that link shares suggest, and shed those that fail their test."""
    memberships = _suggested(shares, searches)
    while True:
        residual = residual_p_values(model, memberships)
        passed = _passing(memberships, residual, model.alpha)
        if passed.all():
            break
        memberships = keep_entries(memberships, passed)
    # A node in only its stable set rests on the published test alone.
    is_only = by_row(memberships, degrees(memberships) == 1)
    p_values = np.where(is_only & (memberships.data >= _STABLE), 1, residual.of_membership)
    rows = p_values, memberships.indices, memberships.indptr
    by_set = csr_array(rows, shape=memberships.shape).tocsc()
    return [
        Stable(
            members=by_set.indices[start:stop],
            careful=own is not None and own.careful,
            residual=by_set.data[start:stop],
        )
        for own, (start, stop) in zip(searches, pairwise(by_set.indptr), strict=True)
    ]


def _suggested(shares: Matrix, searches: list[Stable | None]) -> Matrix:
    """The stable sets, and the link shares of nodes with several, or of a set that died."""
    has_died = np.array([own is None for own in searches])
    sets = [np.empty(0, np.int32) if own is None else own.members for own in searches]
    shares = keep_entries(shares, shares.data > _MIN_EDGES)
    is_wanted = by_row(shares, degrees(shares) > 1) | has_died[shares.indices]
    stable = _STABLE * incidence(sets, shares.shape[0]).T
    return csr_array(stable + unweighted(keep_entries(shares, is_wanted)))


def _passing(memberships: Matrix, residual: Residual, alpha: float) -> Array:
    """Mark the entries that stay.

    A node keeps its best place in a stable set, where it has passed the published test.
    Any other must pass the residual test, with Benjamini and Hochberg's correction among
    the set's first, or its further, memberships. A node whose other sets leave it more
    weight than is usual was not picked from all nodes, so a fixed level does for it.
    """
    n = memberships.shape[0]
    nodes = by_row(memberships, np.arange(n))
    p_values = residual.of_membership
    least = np.full(n, np.inf)
    np.minimum.at(least, nodes, p_values)
    is_first = p_values == least[nodes]
    family = np.where(is_first, 2 * memberships.indices + 1, 2 * memberships.indices)
    is_significant = p_values * n <= alpha * np.bincount(family)[family]
    is_stable = is_first & (memberships.data >= _STABLE)
    is_suspect = (degrees(memberships)[nodes] > 1) & (
        residual.of_unexplained < _SUSPECT * alpha
    )
    return is_significant | is_stable | (is_suspect & (p_values < _CONFIRMED * alpha))


class _Explained(NamedTuple):
    """How a node's weight is shared out."""

    inside: Array
    """For each entry of the memberships, what its set explains."""
    free: Array
    """(n,) What none of the node's sets explains."""


def residual_p_values(model: Model, memberships: Matrix) -> Residual:
    """An edge counts equally for the sets that hold both its ends.

    Of the weight that no other set of the node explains, a set would get its share of the
    strength by chance. That weight comes in pieces of (1 + κ) times the node's mean, whose
    number is binomial.
    """
    null = model.null
    n, n_sets = memberships.shape
    nodes = by_row(memberships, np.arange(n))
    bounds, sets, _ = arrays(memberships)
    explained = _Explained(np.zeros(memberships.nnz), np.zeros(n))
    place = np.zeros(n_sets, dtype=np.int64)
    _share_edges(*arrays(model.matrix), bounds, sets, place, explained)

    # From here on, each array has a value for each entry.
    inside = explained.inside
    free = explained.free[nodes]
    strength = null.outgoing.strength[nodes]
    received = null.incoming.strength[nodes]
    volume = np.bincount(memberships.indices, received)[memberships.indices] - received
    of_other_sets = np.bincount(nodes, volume)[nodes] - volume
    available = np.maximum(null.total_strength - received - of_other_sets, 1e-30)
    piece = (1 + null.kappa) * strength / np.maximum(null.outgoing.degree[nodes], 1)
    piece = np.maximum(piece, 1e-30)

    def tail(hits: Array, misses: Array, chance: Array | float) -> Array:
        return np.where(inside > 0, betainc(hits / piece, misses / piece + 1, chance), 1)

    usual_share = np.median(free / np.maximum(strength, 1e-30)) if memberships.nnz else 0
    in_other_sets = np.maximum(strength - inside - free, 0)
    return Residual(
        of_membership=tail(inside, free, np.clip(volume / available, 0, 1)),
        of_unexplained=tail(inside + free, in_other_sets, usual_share),
    )


@kernel
def _share_edges(
    indptr: Array,
    indices: Array,
    data: Array,
    bounds: Array,
    sets: Array,
    after: Array,
    explained: _Explained,
) -> None:
    """``bounds`` and ``sets`` are the rows of the memberships.

    ``after`` is (s,) zeros. For each set it holds the place after the latest node's entry,
    so the present node is in the set if that lies beyond the start of its row.
    """
    for node in range(len(explained.free)):
        first = bounds[node]
        for own in range(first, bounds[node + 1]):
            after[sets[own]] = own + 1
        for entry in range(indptr[node], indptr[node + 1]):
            other = indices[entry]
            n_common = 0
            for theirs in range(bounds[other], bounds[other + 1]):
                if after[sets[theirs]] > first:
                    n_common += 1
            if n_common == 0:
                explained.free[node] += data[entry]
            for theirs in range(bounds[other], bounds[other + 1]):
                if after[sets[theirs]] > first:
                    explained.inside[after[sets[theirs]] - 1] += data[entry] / n_common
