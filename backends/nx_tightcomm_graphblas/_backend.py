"""Reading GraphBLAS graphs, and computing in SuiteSparse:GraphBLAS."""

from collections.abc import Hashable, Sequence
from functools import partial
from typing import Any

import numpy as np

from nx_tightcomm._checks.extras import require
from nx_tightcomm._compute.engine import Engine
from nx_tightcomm._graph.entries import Entries, warn_of_named_weight

from . import _algebra

_algorithms = require("graphblas_algorithms", "graphblas")


def engine(n_threads: int) -> Engine:
    """With at most so many of SuiteSparse's threads."""
    steps = _algebra.triangles, _algebra.contracted, _algebra.inner_sums
    return Engine(
        _algebra.Product, *(partial(_algebra.limited, n_threads, own) for own in steps)
    )


def read(graph: Any, weight: Hashable | None) -> Entries:
    """A graph or matrix. Its values are the weights, unless ``weight`` is None."""
    warn_of_named_weight(weight)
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
