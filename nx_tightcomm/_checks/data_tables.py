"""Noticing a table of data, or its correlations, where a graph is expected."""

from typing import Any

import numpy as np

CORRELATE = (
    "group its correlated columns with nx_tightcomm.correlation_modules(table) "
    "(--correlate columns)"
)
TWO_READINGS = (
    f"{CORRELATE}, or link its rows to its columns with read_graph(table, "
    "format='matrix', bipartite=True) (--format matrix --bipartite)"
)
CORRELATIONS = (
    "If this matrix holds correlations, use nx_tightcomm.correlation_modules(matrix, "
    "n_samples=...) (--samples N): chance correlations look like communities in a graph"
)
ROUNDING = 1e-3
"""Of a correlation that has been saved with a few digits."""


def are_correlations(matrix: Any) -> bool:
    """Whether a dense matrix is symmetric, with a diagonal of ones among fractions."""
    if not isinstance(matrix, np.ndarray) or matrix.dtype.kind != "f":
        return False
    n = len(matrix)
    if matrix.shape != (n, n) or n < 3 or np.any(abs(matrix.diagonal() - 1) > ROUNDING):
        return False
    sizes = np.abs(matrix)
    n_fractions = np.count_nonzero((sizes > 0) & (sizes < 1))
    is_bounded = not np.any(sizes > 1 + ROUNDING)
    is_symmetric = np.allclose(matrix, matrix.T, atol=ROUNDING, equal_nan=True)
    return bool(4 * n_fractions > n * n and is_bounded and is_symmetric)
