"""Products of a whole graph with dense vectors."""

from functools import partial
from typing import Protocol

import numpy as np

from .compile import kernel, prefetch
from .sparse import arrays
from .threads import over_rows
from .types import Array, Matrix

_CHUNK_ENTRIES = 50_000
_LINE = 16  # float32 numbers in a cache line


class Product(Protocol):
    """A fixed sparse matrix, ready to multiply. It pickles and is thread-safe."""

    def __call__(self, dense: Array, n_threads: int = 1) -> Array:
        """The matrix times a vector or a block of columns, as a new float32 array."""


class NativeProduct:
    """The product used unless a backend brings its own."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix = matrix

    def __call__(self, dense: Array, n_threads: int = 1) -> Array:
        dense = np.ascontiguousarray(dense, dtype=np.float32)
        if dense.ndim == 1:
            return self.matrix @ dense
        result = _aligned(dense.shape)
        task = partial(_multiply_rows, *arrays(self.matrix), dense, result)
        rows = _CHUNK_ENTRIES * len(result) // (self.matrix.nnz + 1)
        over_rows(task, len(result), n_threads, rows + 1)
        return result


def _aligned(shape: tuple[int, ...]) -> Array:
    """An empty block that starts on a cache line: it is often the next factor."""
    size = shape[0] * shape[1]
    space = np.empty(size + _LINE, dtype=np.float32)
    skipped = -(space.ctypes.data // space.itemsize) % _LINE
    return space[skipped : skipped + size].reshape(shape)


@kernel
def _multiply_rows(
    indptr: Array,
    indices: Array,
    data: Array,
    dense: Array,
    result: Array,
    start: int,
    stop: int,
) -> None:
    """``dense`` and ``result`` are (n, width) float32, in rows. The given rows are set."""
    width = dense.shape[1]
    for row in range(start, stop):
        ahead = min(row + 2, stop - 1)
        for p in range(indptr[ahead], indptr[ahead + 1]):
            prefetch(dense, (indices[p] + 1) * width - 1)
            for j in range(0, width, _LINE):
                prefetch(dense, indices[p] * width + j)
        total = result[row]
        for j in range(width):
            total[j] = 0
        first = int(indptr[row])
        last = int(indptr[row + 1])
        rest = last - (last - first) % 4
        # Four entries at a time, which saves most loads and stores of the total.
        for p in range(first, rest, 4):
            a = dense[indices[p]]
            b = dense[indices[p + 1]]
            c = dense[indices[p + 2]]
            d = dense[indices[p + 3]]
            weight_a = data[p]
            weight_b = data[p + 1]
            weight_c = data[p + 2]
            weight_d = data[p + 3]
            for j in range(width):
                total[j] += (
                    weight_a * a[j] + weight_b * b[j] + weight_c * c[j] + weight_d * d[j]
                )
        for p in range(rest, last):
            a = dense[indices[p]]
            weight_a = data[p]
            for j in range(width):
                total[j] += weight_a * a[j]
