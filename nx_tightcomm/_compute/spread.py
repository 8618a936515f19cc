"""A sparse matrix times a sparse vector, at the cost of the vector's own edges."""

import numpy as np

from .compile import kernel, prefetch
from .products import Product
from .sparse import arrays, degrees
from .types import Array, Matrix

_LARGE_SHARE = 0.3  # of the edges; from there a whole-graph product is faster


class Spread:
    """Sums of weighted rows of a matrix. Its scratch space serves one thread."""

    def __init__(self, matrix: Matrix, by_transpose: Product) -> None:
        self._arrays = arrays(matrix)
        self._by_transpose = by_transpose
        self._degree = degrees(matrix)
        self._large = _LARGE_SHARE * matrix.nnz
        self._total = np.zeros(matrix.shape[0])
        self._reached = np.empty(matrix.shape[0] + 1, dtype=np.int32)

    def __call__(
        self, rows: Array, values: Array, own: Array | None = None
    ) -> tuple[Array, Array]:
        """The nodes with a positive sum, and the sums. No value may be negative.

        ``own`` is added at the nodes of ``rows`` themselves.
        """
        own = np.zeros(len(rows)) if own is None else own
        if self._degree.take(rows).sum() > self._large:
            dense = np.zeros(len(self._total), dtype=np.float32)
            dense[rows] = values
            total = self._by_transpose(dense).astype(float)
            total[rows] += own
            nodes = np.flatnonzero(total).astype(np.int32)
            return nodes, total[nodes]
        rows = rows.astype(np.int32, copy=False)
        count = _add_rows(*self._arrays, rows, values, own, self._total, self._reached)
        nodes = self._reached[:count].copy()
        sums = np.empty(count)
        _take_out(self._total, nodes, sums)
        return nodes, sums


@kernel
def _add_rows(
    indptr: Array,
    indices: Array,
    data: Array,
    rows: Array,
    values: Array,
    own: Array,
    total: Array,
    reached: Array,
) -> int:
    """Sum into the (n,) zeros of ``total``. Lists the nodes with a sum, and counts them."""
    count = 0
    for i in range(len(rows)):
        if own[i] > 0:
            reached[count] = rows[i]
            count += 1
        total[rows[i]] = own[i]
    for i in range(len(rows)):
        prefetch(indptr, rows[min(i + 8, len(rows) - 1)])
        ahead = indptr[rows[min(i + 4, len(rows) - 1)]]
        for offset in (0, 16):
            prefetch(indices, ahead + offset)
            prefetch(data, ahead + offset)
        near = rows[min(i + 1, len(rows) - 1)]
        for p in range(indptr[near], indptr[near + 1]):
            prefetch(total, indices[p])
        for p in range(indptr[rows[i]], indptr[rows[i] + 1]):
            node = indices[p]
            term = data[p] * values[i]
            if total[node] == 0 and term > 0:
                reached[count] = node
                count += 1
            total[node] += term
    return count


@kernel
def _take_out(total: Array, nodes: Array, sums: Array) -> None:
    for i, node in enumerate(nodes):
        sums[i] = total[node]
        total[node] = 0
