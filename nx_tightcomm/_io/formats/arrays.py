"""The matrices of numpy and scipy."""

import io
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import sparse

from ..._checks.memory import check_memory
from ..layers import joined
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
            matrix: Any = arrays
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
            check_size(unpacked_size(data), cost=15)
            matrix = dict(arrays)
    if isinstance(matrix, dict):
        shapes = {own.shape for own in matrix.values()}
        if len(shapes) > 1 or len(shape := shapes.pop()) != 2 or shape[0] != shape[1]:
            raise ValueError(f"it holds the arrays {', '.join(matrix)}, and not one matrix")
        if options.layer is None:
            raise ValueError(
                f"it holds the arrays {', '.join(matrix)}, and not one matrix; read_layers "
                "(--layers) reads them as layers"
            )
        return joined({key: read_array(own, options, str) for key, own in matrix.items()})
    return read_array(matrix, options, str)


def read_array(matrix: Any, options: Options, name: Callable[[int], Any]) -> Records:
    """The same in memory. An array with three axes is a stack of layers."""
    if matrix.ndim == 3 and matrix.size:
        layers = enumerate(np.moveaxis(matrix, _axis_of_layers(matrix), 0))
        return joined({name(i): read_array(own, options, name) for i, own in layers})
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise ValueError("this is no matrix of real numbers")
    if matrix.shape[0] != matrix.shape[1] and not options.bipartite:
        return records_of(matrix, None, None, options, str)  # which says what to do
    rows, columns = (list(map(name, range(size))) for size in matrix.shape)
    return records_of(matrix, rows, columns, options, lambda row: f"row {row}")


def _axis_of_layers(stack: Any) -> int:
    """The one that leaves square matrices or, if all do, symmetric ones."""
    axes = [axis for axis in (0, 2) if stack.shape[1] == stack.shape[2 - axis]]
    if len(axes) == 2:
        axes = [axis for axis in axes if np.allclose(stack, stack.swapaxes(1, 2 - axis))]
    if not axes:
        raise ValueError(
            f"an array of the shape {stack.shape} is no stack of square matrices, or does "
            "not show which axis has the layers; give a list of the matrices"
        )
    return axes[0]
