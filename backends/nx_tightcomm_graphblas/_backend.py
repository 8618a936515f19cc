"""Reading GraphBLAS graphs, and multiplying in SuiteSparse:GraphBLAS."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from nx_tightcomm._checks.extras import require
from nx_tightcomm._compute.types import Array, Matrix
from nx_tightcomm._graph.entries import Entries

_algorithms = require("graphblas_algorithms", "graphblas")
_gb = require("graphblas", "graphblas")


class GraphBLASProduct:
    """A matrix held by GraphBLAS."""

    def __init__(self, matrix: Matrix) -> None:
        self._matrix = _gb.Matrix.ss.import_csr(
            nrows=matrix.shape[0],
            ncols=matrix.shape[1],
            indptr=matrix.indptr,
            col_indices=matrix.indices,
            values=matrix.data,
            sorted_cols=bool(matrix.has_sorted_indices),
        )
        self._matrix.wait()  # only a finished matrix may be shared by threads

    def __call__(self, dense: Array, n_threads: int = 1) -> Array:
        columns = np.ascontiguousarray(dense, dtype=np.float32).reshape(len(dense), -1)
        wrap = _gb.Matrix.ss.import_fullr
        # Accumulating into a full matrix selects the fastest of SuiteSparse's kernels.
        result = wrap(np.zeros(columns.shape, dtype=np.float32), take_ownership=True)
        product = self._matrix.mxm(wrap(columns))
        result(_gb.binary.plus, nthreads=n_threads) << product
        return result.ss.unpack("fullr")["values"].reshape(dense.shape)


ENGINE = GraphBLASProduct


def read(graph: Any, weight: Hashable | None) -> Entries:
    """A graph or matrix. Its values are the weights, unless ``weight`` is None."""
    is_graph = isinstance(graph, _algorithms.Graph)
    matrix = graph.matrix if is_graph else graph
    if matrix.nrows != matrix.ncols:
        raise ValueError(f"an adjacency matrix must be square, not {matrix.shape}")
    nodes: Sequence[Hashable] = range(matrix.nrows)
    if is_graph:
        nodes = graph.list_to_keys(nodes)
    if weight is None and not is_graph:
        matrix = matrix.select("!=", 0).new()
    indptr, indices, values = matrix.to_csr()
    # GraphBLAS does not check that an undirected graph's matrix is symmetric.
    directed = True if is_graph and graph.is_directed() else None
    weights = None if weight is None else values
    return Entries(nodes, indptr.astype(np.int64), indices, weights, directed)
