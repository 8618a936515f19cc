"""The evidence of shared neighbours."""

import math
from dataclasses import dataclass

import numpy as np

from .._compute.compile import kernel
from .._compute.engine import Engine
from .._compute.sparse import arrays, degrees, strengths, with_values
from .._compute.types import Array, Matrix

# In a graph that needs more steps than this, a regular sample of the triangles is counted.
_MAX_STEPS = 1e8
_MAX_STEPS_PER_ENTRY = 30


@dataclass
class Triangles:
    """The triangles on each edge, and at each node."""

    on_edge: Array
    observed: Array
    expected: Array
    """In a random graph with the same degrees."""
    possible: Array
    """The most that its neighbours' degrees allow: for a hub, far below all pairs."""

    @classmethod
    def count(cls, matrix: Matrix, edge: Array, engine: Engine) -> "Triangles":
        """Count them in an undirected graph, whose entries belong to these edges."""
        n, degree = matrix.shape[0], degrees(matrix).astype(float)
        bounds, upward = np.zeros(n + 1, np.uint32), np.empty((2, matrix.nnz // 2), "u4")
        sums = np.zeros((3, n))
        _point_upward(*arrays(matrix)[:2], edge, bounds, upward, sums)
        n_upward = np.diff(bounds)
        budget = max(_MAX_STEPS, _MAX_STEPS_PER_ENTRY * matrix.nnz)
        stride = max(math.ceil(n_upward @ (degree - n_upward) / budget), 1)
        closed, on_edge = (
            engine.triangles(bounds, upward[0], stride),
            np.empty(upward.shape[1], np.float32),
        )
        on_edge[upward[1]] = closed
        observed = strengths(with_values(matrix, on_edge[edge])) / 2
        spare, squares, possible = sums
        expected = np.clip((spare**2 - squares) / matrix.nnz, 0, degree * (degree - 1)) / 2
        return cls(on_edge, observed, expected, possible / 2)


@kernel
def _point_upward(
    indptr: Array, indices: Array, edge: Array, bounds: Array, upward: Array, sums: Array
) -> None:
    """List each edge at its end of lower degree, so that hubs have short lists."""
    end = 0
    for node in range(len(indptr) - 1):
        own = float(indptr[node + 1] - indptr[node]) - 1
        for p in range(indptr[node], indptr[node + 1]):
            other = indices[p]
            spare = float(indptr[other + 1] - indptr[other]) - 1
            sums[0, node] += spare
            sums[1, node] += spare * spare
            sums[2, node] += min(own, spare)
            if spare > own or (spare == own and other > node):
                upward[0, end], upward[1, end] = other, edge[p]
                end += 1
        bounds[node + 1] = end
