"""Steps 2 and 3: tight components, without the co-membership matrix.

A node is its row of labels, one for each subsample. The co-membership of two nodes is
the share of places where their rows agree, and equal rows are handled as one.
"""

import math

import numpy as np

from .._compute.compile import kernel
from .._compute.sparse import block_sums, blocks_of, keep_blocks, no_labels
from .._compute.types import Array

_VOTERS = 101  # members of a tight component agree, so a few can speak for it


def tight_components(votes: Array, alpha: float) -> Array:
    """(n,) Label the sets of two or more nodes whose co-memberships all exceed 1 - alpha.

    A set grows from the commonest row that is left, and tries the nearest rows first.
    """
    n_subsamples = votes.shape[1]
    votes = np.ascontiguousarray(votes)
    _, first, row_of, count = np.unique(
        _packed(votes), return_index=True, return_inverse=True, return_counts=True
    )
    rows = votes[first]
    # Among equally common rows, the one that changes its label least often leads.
    changes = np.count_nonzero(rows[:, 1:] != rows[:, :-1], axis=1)
    free = np.lexsort((first, changes, -count))
    tolerance = math.ceil(round(alpha * n_subsamples, 9)) - 1

    component = no_labels(len(rows))
    free = free[(count[free] > 1) | _may_have_company(rows, tolerance)[free]]
    for label in range(len(free)):
        if not len(free):
            break
        distance = np.empty(len(free), dtype=np.int32)
        _distances(rows, free, tolerance, distance)
        near = np.flatnonzero(distance <= tolerance)
        near = near[np.argsort(distance[near], kind="stable")]
        members = free[near]
        component[members[: _grow(rows, members, distance[near], tolerance)]] = label
        free = free[component[free] < 0]

    labels = component[row_of]
    return keep_blocks(labels, block_sums(labels) > 1)


def _may_have_company(rows: Array, tolerance: int) -> Array:
    """Mark the rows that may differ from another in at most so many places.

    Two such rows, cut into one more stretch than that, are equal on a whole stretch.
    """
    is_marked = np.zeros(len(rows), dtype=bool)
    for stretch in np.array_split(rows, tolerance + 1, axis=1):
        _, kind, count = np.unique(
            _packed(stretch), return_inverse=True, return_counts=True
        )
        is_marked |= count[kind] > 1
    return is_marked


def _packed(rows: Array) -> Array:
    """Each row as one value, which numpy sorts much faster."""
    return np.ascontiguousarray(rows).view((np.void, rows.shape[1] * rows.itemsize)).ravel()


def co_membership_with(votes: Array, labels: Array, k: int) -> Array:
    """(n,) How often each node is clustered with the bulk of its own or a large component.

    The k largest components count as large, and the one that a node is most with counts.
    """
    best = np.zeros(len(votes), dtype=np.uint32)
    by_subsample = np.ascontiguousarray(votes.T)
    components = sorted(blocks_of(labels), key=len, reverse=True)
    for members in components[:k]:
        total = np.zeros(len(votes), dtype=np.min_scalar_type(votes.shape[1]))
        for vote in by_subsample:
            total += vote == int(np.bincount(vote[members[:_VOTERS]]).argmax())
        np.maximum(best, total, out=best)
    for members in components[k:]:
        with_first = np.sum(votes[members] == votes[members[0]], axis=1)
        best[members] = np.maximum(best[members], with_first)
    return best / votes.shape[1]


@kernel
def _distances(rows: Array, among: Array, limit: int, distance: Array) -> None:
    """Fill in the distance from the first chosen row to each, up to the limit."""
    seed = rows[among[0]]
    for i in range(len(among)):
        row, differing = rows[among[i]], 0
        for place in range(len(seed)):
            differing += row[place] != seed[place]
            if differing > limit:
                break
        distance[i] = differing


@kernel
def _grow(rows: Array, members: Array, distance: Array, tolerance: int) -> int:
    """Move the candidates that fit to the front of ``members``, and count them."""
    size = 0
    for candidate in range(len(members)):
        row, fits = rows[members[candidate]], True
        for member in range(size - 1, -1, -1):
            if distance[member] + distance[candidate] <= tolerance:
                break  # the triangle inequality vouches for this and all nearer ones
            other, differing = rows[members[member]], 0
            for place in range(len(row)):
                differing += row[place] != other[place]
            if differing > tolerance:
                fits = False
                break
        if fits:
            members[size], distance[size] = members[candidate], distance[candidate]
            size += 1
    return size
