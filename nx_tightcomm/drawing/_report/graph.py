"""The edges of a graph, as the page holds them."""

from typing import Any

import numpy as np

from ..._compute.sparse import by_row, degrees, is_weighted, keep_entries
from ..._compute.types import Array, Matrix
from ..._graph import SparseGraph
from .packing import packed

MOST_EDGES = 1_500_000
"""With this, the file stays under about 25 MB."""
NO_EDGES = "To keep the file small, it holds no edges."
_STEPS = 1024
"""Of a weight, in each doubling."""


def n_pairs(graph: SparseGraph) -> int:
    """The linked pairs of both signs."""
    return (graph.undirected().nnz + (0 if graph.foes is None else graph.foes.nnz)) // 2


def graph_content(
    graph: SparseGraph, nodes: Array | None, lists_edges: bool
) -> dict[str, Any]:
    """``nodes`` is (n,), with each row's place among the page's names if that differs."""
    is_right = graph.is_right
    return {
        "nodes": None if nodes is None else packed(nodes),
        "friends": _edges(graph.undirected(), graph.unit, lists_edges),
        "foes": None if graph.foes is None else _edges(graph.foes, 1, lists_edges),
        "sides": None if is_right is None else packed(is_right[np.argsort(graph.rows)]),
    }


def _edges(matrix: Matrix, unit: float, are_listed: bool) -> dict[str, Any]:
    """Each edge is listed once, under its end with the lower row."""
    is_upper = matrix.indices > by_row(matrix, np.arange(matrix.shape[0]))
    upper = keep_entries(matrix, are_listed & is_upper)
    heaviest = float(upper.data.max(initial=0)) or 1.0
    lightness = (-_STEPS * np.log2(upper.data / heaviest)).round().clip(max=2**16 - 1)
    return {
        "degree": packed(degrees(matrix)),
        "later": packed(degrees(upper)),
        "heads": packed(upper.indices),
        "lightness": packed(lightness) if is_weighted(upper) else None,
        "heaviest": heaviest * unit,
        "steps": _STEPS,
    }
