"""Noticing distances that were given as similarities."""

import numpy as np

from .._compute.types import Matrix

HINT = (
    "These weights look like distances, and are read as similarities; if smaller means "
    "closer, read them with read_graph(..., distances=True) (--distances)"
)


def look_like_distances(matrix: Matrix) -> bool:
    """Whether nearly all pairs have a weight, which is small where their rows are alike."""
    n = matrix.shape[0]
    if n < 10 or matrix.nnz < 0.95 * n * (n - 1):
        return False
    sample = np.linspace(0, n - 1, min(n, 100)).astype(int)
    table = matrix[sample][:, sample].toarray()
    pairs = np.triu_indices(len(sample), 1)
    np.fill_diagonal(table, table.sum(axis=1) / (len(table) - 1))
    with np.errstate(invalid="ignore", divide="ignore"):  # equal weights are neither
        likeness = np.corrcoef(table)[pairs]
        return bool(np.corrcoef(likeness, table[pairs])[0, 1] < -0.6)
