"""Each edge's and each node's triangles, and how many a random graph would give."""

import math
from typing import NamedTuple

import numpy as np

from .._compute.compile import kernel
from .._compute.engine import Engine
from .._compute.sparse import arrays, degrees, row_sums
from .._compute.types import Array, Matrix

# In a graph that needs more steps than both, a regular sample of the triangles is counted.
_MAX_STEPS = 1e8
_MAX_STEPS_PER_ENTRY = 30


class Triangles(NamedTuple):
    """The triangles of a graph."""

    on_edge: Array
    """(m,) float32"""
    observed: Array
    """(n,) float64. At each node."""
    expected: Array
    """(n,) float64. The same in a random graph with these degrees."""
    possible: Array
    """(n,) float64. The most that the neighbours' degrees allow."""


class _Upward(NamedTuple):
    """Each edge once, at its end of lower degree, so that hubs have short rows."""

    indptr: Array
    """(n + 1,) uint32"""
    head: Array
    """(m,) uint32"""
    edge: Array
    """(m,) uint32"""


class _NeighbourSums(NamedTuple):
    """(n,) each. Over a node's neighbours, of their excess degrees x: degrees less one."""

    excess: Array
    squares: Array
    capped: Array
    """Of x, but at most the node's own excess degree."""


def count_triangles(matrix: Matrix, edge: Array, engine: Engine) -> Triangles:
    """Count an undirected graph's triangles. ``edge`` is (2m,), each entry's edge.

    Two neighbours are linked by chance with the probability x x' / 2m. Over all pairs that
    adds up to ((Σ x)² - Σ x²) / 4m.
    """
    n = matrix.shape[0]
    m = matrix.nnz // 2
    indptr, indices, _ = arrays(matrix)
    degree = degrees(matrix).astype(float)
    upward = _Upward(
        np.zeros(n + 1, np.uint32), np.empty(m, np.uint32), np.empty(m, np.uint32)
    )
    sums = _NeighbourSums(np.zeros(n), np.zeros(n), np.zeros(n))
    _point_upward(indptr, indices, edge, upward, sums)

    n_upward = np.diff(upward.indptr)
    n_steps = n_upward @ (degree - n_upward)
    stride = max(math.ceil(n_steps / max(_MAX_STEPS, _MAX_STEPS_PER_ENTRY * matrix.nnz)), 1)
    on_edge = np.empty(m, np.float32)
    on_edge[upward.edge] = engine.triangles(upward.indptr, upward.head, stride)
    linked_pairs = (sums.excess**2 - sums.squares) / max(matrix.nnz, 1)
    return Triangles(
        on_edge=on_edge,
        observed=row_sums(matrix, on_edge[edge]) / 2,
        expected=np.clip(linked_pairs, 0, degree * (degree - 1)) / 2,
        possible=sums.capped / 2,
    )


@kernel
def _point_upward(
    indptr: Array, indices: Array, edge: Array, upward: _Upward, sums: _NeighbourSums
) -> None:
    """Fill in both records. The graph is symmetric, and its rows are sorted."""
    end = 0
    for node in range(len(indptr) - 1):
        own = float(indptr[node + 1] - indptr[node]) - 1
        for entry in range(indptr[node], indptr[node + 1]):
            other = indices[entry]
            theirs = float(indptr[other + 1] - indptr[other]) - 1
            sums.excess[node] += theirs
            sums.squares[node] += theirs * theirs
            sums.capped[node] += min(own, theirs)
            if theirs > own or (theirs == own and other > node):
                upward.head[end] = other
                upward.edge[end] = edge[entry]
                end += 1
        upward.indptr[node + 1] = end
