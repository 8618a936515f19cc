"""From distances to the graph of each node's nearest neighbours."""

from typing import Any

import numpy as np

from .._compute.types import Array

_NEIGHBOURS = 15
_NODES_PER_NEIGHBOUR = 5  # so that a small table can still have several groups

HINT = (
    "These weights look like distances, and are read as similarities; if smaller means "
    "closer, read them with read_graph(..., distances=True) (--distances)"
)


def nearest_pairs(ends: Array, distances: Array, n: int) -> Array:
    """Mark the pairs in which one end is among the other's nearest, ties included."""
    count = min(max(n // _NODES_PER_NEIGHBOUR, 2), _NEIGHBOURS)
    pairs = ends[:, 0] != ends[:, 1]
    nodes, both = ends[pairs].T.ravel(), np.tile(distances[pairs], 2)
    degree = np.bincount(nodes, minlength=n)
    last = np.cumsum(degree) - degree + np.minimum(degree, count) - 1
    radius = np.append(both[np.lexsort((both, nodes))], 0)[last]
    return pairs & (distances <= radius[ends].max(axis=1))


def look_like_distances(matrix: Any) -> bool:
    """Whether nearly all pairs have a weight, which is small where their rows are alike."""
    n = matrix.shape[0]
    if n < 10 or matrix.nnz < 0.95 * n * (n - 1):
        return False
    sample = np.linspace(0, n - 1, min(n, 100)).astype(int)
    table, pairs = matrix[sample][:, sample].toarray(), np.triu_indices(len(sample), 1)
    np.fill_diagonal(table, table.sum(axis=1) / (len(table) - 1))
    with np.errstate(invalid="ignore", divide="ignore"):  # equal weights are neither
        alike = np.corrcoef(table)[pairs]
        return bool(np.corrcoef(alike, table[pairs])[0, 1] < -0.6)
