"""Sums over the edges inside many node sets at once."""

from typing import NamedTuple

import numpy as np

from .compile import bisect, kernel, prefetch
from .sparse import arrays
from .types import Array, Matrix

_HUB_RATIO = 32
"""A row with over so many entries for each member of a set is searched, and not read."""


class InnerSums(NamedTuple):
    """(s,) float64 each, for s sets. Both count an undirected edge twice."""

    n_entries: Array
    weight: Array


def inner_sums(matrix: Matrix, sets: Matrix) -> InnerSums:
    """Sum the entries inside each set. ``sets`` is (s, n), with sorted rows."""
    sums = InnerSums(np.zeros(sets.shape[0]), np.zeros(sets.shape[0]))
    bounds, members, _ = arrays(sets)
    is_member = np.zeros(matrix.shape[0], dtype=np.bool_)
    _inner_sums(*arrays(matrix), bounds, members, is_member, sums)
    return sums


@kernel
def _inner_sums(
    indptr: Array,
    indices: Array,
    data: Array,
    bounds: Array,
    members: Array,
    is_member: Array,
    sums: InnerSums,
) -> None:
    """The graph's rows are sorted. ``is_member`` is (n,), all false before and after."""
    for label in range(len(bounds) - 1):
        nodes = members[bounds[label] : bounds[label + 1]]
        for node in nodes:
            is_member[node] = True
        n_entries = 0
        weight = 0.0
        for place, node in enumerate(nodes):
            ahead = indptr[nodes[min(place + 4, len(nodes) - 1)]]
            for offset in (0, 16):
                prefetch(indices, ahead + offset)
                prefetch(data, ahead + offset)
            first = int(indptr[node])
            last = int(indptr[node + 1])
            if last - first < _HUB_RATIO * len(nodes):
                for entry in range(first, last):
                    if is_member[indices[entry]]:
                        n_entries += 1
                        weight += data[entry]
            else:
                for other in nodes:
                    entry = bisect(indices, first, last - 1, other)
                    if indices[entry] == other:
                        n_entries += 1
                        weight += data[entry]
        sums.n_entries[label] = n_entries
        sums.weight[label] = weight
        for node in nodes:
            is_member[node] = False
