"""The engine's operations in SuiteSparse:GraphBLAS. Their built-in twins define them."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from nx_tightcomm._checks.extras import require
from nx_tightcomm._compute.sparse import count_blocks
from nx_tightcomm._compute.types import Array, Matrix

_gb = require("graphblas", "graphblas")


class Product:
    """A matrix held by GraphBLAS."""

    def __init__(self, matrix: Matrix) -> None:
        self._matrix = _imported(matrix)
        self._matrix.wait()  # only a finished matrix may be shared by threads

    def __call__(self, dense: Array, n_threads: int = 1) -> Array:
        columns = np.ascontiguousarray(dense, dtype=np.float32).reshape(len(dense), -1)
        wrap = _gb.Matrix.ss.import_fullr
        # Accumulating into a full matrix selects the fastest of SuiteSparse's kernels.
        result = wrap(np.zeros(columns.shape, dtype=np.float32), take_ownership=True)
        product = self._matrix.mxm(wrap(columns))
        result(_gb.binary.plus, nthreads=n_threads) << product
        return result.ss.unpack("fullr")["values"].reshape(dense.shape)


def limited(n_threads: int, step: Callable[..., Any], *arguments: Any) -> Any:
    """Run a step on so many threads. The limit holds for the calling thread alone."""
    with _gb.ss.Context(nthreads=n_threads):
        return step(*arguments)


def triangles(indptr: Array, heads: Array, stride: int) -> Array:
    """stride · (S∘UUᵀ + U∘SU + U∘SᵀU)"""
    U = _pattern(indptr, heads)
    S = (
        U
        if stride == 1
        else _pattern((indptr.astype(int) + stride - 1) // stride, heads[::stride])
    )
    count, pairs = U.dup(), _gb.semiring.plus_pair[np.float32]
    for mask, left, right in ((S, U, U.T), (U, S, U), (U, S.T, U)):
        count(mask.S, _gb.binary.plus) << left.mxm(right, pairs)
    return stride * count.to_csr()[2]


def contracted(matrix: Matrix, labels: Array) -> Matrix:
    """PᵀAP without its diagonal."""
    k, nodes = count_blocks(labels), np.flatnonzero(labels >= 0)
    P = _gb.Matrix.from_coo(nodes, labels[nodes], 1.0, nrows=len(labels), ncols=k)
    to_blocks = _imported(matrix).mxm(P, _gb.semiring.plus_first[float]).new()
    weights = P.T.mxm(to_blocks, _gb.semiring.plus_second).new().select("offdiag").new()
    indptr, indices, data = weights.to_csr(np.float32)
    return csr_array((data, indices.astype(np.int32), indptr.astype(np.int32)), (k, k))


def inner_sums(matrix: Matrix, sets: Matrix) -> tuple[Array, Array]:
    """The row sums of S∘SA, on the pattern of A and on its weights."""
    A, S = _imported(matrix), _imported(sets)
    count, total = (
        S.mxm(A, semiring[float]).new(mask=S.S).reduce_rowwise().new().to_dense(0)
        for semiring in (_gb.semiring.plus_pair, _gb.semiring.plus_second)
    )
    return count, total


def _imported(matrix: Matrix) -> Any:
    return _gb.Matrix.ss.import_csr(
        nrows=matrix.shape[0],
        ncols=matrix.shape[1],
        indptr=matrix.indptr,
        col_indices=matrix.indices,
        values=matrix.data,
        sorted_cols=bool(matrix.has_sorted_indices),
    )


def _pattern(indptr: Array, heads: Array) -> Any:
    """These entries, all 0."""
    n, zeros = len(indptr) - 1, np.zeros(len(heads), np.float32)
    return _imported(
        csr_array((zeros, heads.astype(np.int32), indptr.astype(np.int32)), (n, n))
    )
