"""Linear algebra on variables as vectors."""

import numpy as np
from scipy.linalg import lapack, orth

from .._compute.types import Array

_TINY = 1e-12
_ROUNDING = 1e-6
"""Of a correlation in single precision."""


def unit(vectors: Array) -> Array:
    """A vector, or each row of a matrix, with the length 1. Zeros stay zeros."""
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), _TINY)


def orthonormal(columns: Array) -> Array:
    """(s, rank) A basis of the space that the (s, d) columns span, whatever their units."""
    return orth(unit(columns.T).T, rcond=_ROUNDING)


def components(rows: Array, k: int) -> tuple[Array, Array]:
    """The (m, k) first left singular vectors of (m, r) rows, and their (k,) values."""
    from sklearn.utils.extmath import randomized_svd  # slow to import

    # Without transposing, the random start is the same for any order of the rows.
    return randomized_svd(rows, max(k, 1), n_iter=4, transpose=False, random_state=0)[:2]


def root_of(products: Array) -> Array:
    """(n, rank) float32. Rows that have these (n, n) inner products, which are overwritten.

    This is Cholesky's factor, with pivoting since the variables may be dependent.
    """
    lengths = np.maximum(np.sqrt(products.diagonal()), _TINY)
    products /= lengths
    products /= lengths[:, None]
    upper, order, rank, _ = lapack.spstrf(products.T, tol=_ROUNDING, overwrite_a=True)
    root = np.tril(upper.T[:, :rank])[np.argsort(order)]
    root *= lengths[:, None]
    return root
