"""The evidence of shared neighbours."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from .._compute.compile import kernel, prefetch
from .._compute.sparse import arrays, by_row, degrees, keep_entries, unweighted
from .._compute.threads import over_rows
from .._compute.types import Array, Matrix

# A graph that needs more steps than this is so dense that its edges are evidence enough.
_MAX_STEPS = 1e8
_MAX_STEPS_PER_ENTRY = 30


@dataclass
class Triangles:
    """The triangles at each node: how many there are, and how many chance would give."""

    observed: Array
    expected: Array
    possible: Array
    """The most that its neighbours' degrees allow: for a hub, far below all pairs."""

    @classmethod
    def count(cls, matrix: Matrix, n_threads: int) -> "Triangles":
        """Count them in an undirected graph, or give zeros where that is too dear."""
        n, degree = matrix.shape[0], degrees(matrix)
        rank = np.empty(n, dtype=np.int32)
        rank[np.argsort(degree, kind="stable")] = np.arange(n)
        # Edges point to the higher degree, so that hubs have short lists.
        upward = keep_entries(matrix, rank[matrix.indices] > by_row(matrix, rank))
        steps = degrees(upward) @ (degree - degrees(upward)).astype(float)
        if steps > max(_MAX_STEPS, _MAX_STEPS_PER_ENTRY * matrix.nnz):
            return cls(*np.zeros((3, n)))
        task = partial(_count_from, *arrays(upward)[:2])
        observed = np.sum(over_rows(task, n, n_threads), axis=0, dtype=float)

        links = unweighted(matrix)
        spare = (degree - 1).astype(np.float32)
        pairs = (links @ spare).astype(float) ** 2 - links @ spare**2
        expected = np.clip(pairs / matrix.nnz, 0, degree * (degree - 1.0)) / 2
        # An edge is in no more triangles than its end of lower degree has other edges.
        up = unweighted(upward)
        return cls(observed, expected, (degrees(up) * spare + spare @ up) / 2)


def _count_from(indptr: Array, indices: Array, start: int, stop: int) -> Array:
    count, seen_from = np.zeros((2, len(indptr) - 1), dtype=np.int32)
    _close_triangles(indptr, indices, seen_from, count, start, stop)
    return count


@kernel
def _close_triangles(
    indptr: Array, indices: Array, seen_from: Array, count: Array, start: int, stop: int
) -> None:
    for first in range(start, stop):
        neighbours = indices[indptr[first] : indptr[first + 1]]
        for second in neighbours:
            seen_from[second] = first + 1
            prefetch(indices, indptr[second])
        for second in neighbours:
            for third in indices[indptr[second] : indptr[second + 1]]:
                if seen_from[third] == first + 1:
                    count[first] += 1
                    count[second] += 1
                    count[third] += 1
