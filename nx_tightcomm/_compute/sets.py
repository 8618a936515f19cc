"""Sums over the edges inside many node sets at once."""

import numpy as np

from .compile import bisect, kernel, prefetch
from .sparse import arrays
from .types import Array, Matrix


def inner_sums(matrix: Matrix, sets: Matrix) -> tuple[Array, Array]:
    """The number and the sum of the entries inside each set, given as a sorted row.

    Both count an undirected edge twice.
    """
    count, total = np.zeros((2, sets.shape[0]))
    is_member = np.zeros(matrix.shape[0], dtype=np.bool_)
    _inner_sums(*arrays(matrix), *arrays(sets)[:2], is_member, count, total)
    return count, total


@kernel
def _inner_sums(
    indptr: Array,
    indices: Array,
    data: Array,
    bounds: Array,
    members: Array,
    is_member: Array,
    count: Array,
    total: Array,
) -> None:
    for label in range(len(count)):
        nodes = members[bounds[label] : bounds[label + 1]]
        for node in nodes:
            is_member[node] = True
        links, weight = 0, 0.0
        for i, node in enumerate(nodes):
            ahead = indptr[nodes[min(i + 4, len(nodes) - 1)]]
            for offset in (0, 16):
                prefetch(indices, ahead + offset)
                prefetch(data, ahead + offset)
            first, last = int(indptr[node]), int(indptr[node + 1])
            if last - first < 32 * len(nodes):
                for p in range(first, last):
                    inside = is_member[indices[p]]
                    links += inside
                    weight += inside * data[p]
                continue
            for other in nodes:  # a hub: bisect its row rather than read it
                low = bisect(indices, first, last - 1, other)
                if indices[low] == other:
                    links += 1
                    weight += data[low]
        count[label], total[label] = links, weight
        for node in nodes:
            is_member[node] = False
