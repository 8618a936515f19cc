"""The matrices of numpy and scipy."""

import io
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from ..._checks.memory import check_memory
from ..records import Options, Records, check_declared
from ..tables.matrix import records_of
from .containers import check_size, damage, unpacked_size


def read_arrays(data: bytes, options: Options) -> Records:
    """A sparse matrix, or one dense array. Nodes are numbered from 0."""
    with damage("numpy file"):
        if not data.startswith(b"PK"):
            shape = np.lib.format.read_array_header_1_0(io.BytesIO(data[8:]))[0]
            check_memory(8 * math.prod(shape), f"an array of shape {shape}")
        arrays = np.load(io.BytesIO(data), allow_pickle=False)
        if isinstance(arrays, np.ndarray):
            matrix = arrays
        elif "format" in arrays:
            check_size(unpacked_size(data), cost=15)
            check_declared(int(arrays["shape"].max()), "the matrix", unpacked_size(data))
            matrix = sparse.load_npz(io.BytesIO(data))
            if hasattr(matrix, "check_format"):
                matrix.check_format()
        elif len(arrays.files) == 1:
            check_size(unpacked_size(data), cost=15)
            matrix = arrays[arrays.files[0]]
        else:
            raise ValueError(
                f"it holds the arrays {', '.join(arrays.files)}, and not one matrix"
            )
    return read_array(matrix, options, str)


def read_array(matrix: Any, options: Options, name: Callable[[int], Any]) -> Records:
    """The same in memory."""
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise ValueError("this is no matrix of real numbers")
    if matrix.shape[0] != matrix.shape[1] and not options.bipartite:
        return records_of(matrix, None, None, options, str)  # which says what to do
    rows, columns = (list(map(name, range(size))) for size in matrix.shape)
    return records_of(matrix, rows, columns, options, lambda row: f"row {row}")
