"""What the page shows of one result, or of its levels, as plain data."""

from typing import Any

import numpy as np

from ..._graph import SparseGraph
from ..._result import CommunityResult
from ..._result.describe import graph_of
from ..._version import __version__
from .._canvas import COLOURS, HOSTILE
from .graph import MOST_EDGES, NO_EDGES, graph_content, n_pairs
from .modules import modules_content
from .packing import rounded
from .verdict import changes, remark_on
from .view import NODES_DRAWN, ONLY_DISCS, view_content

OF_EVERY_PAGE = {
    "version": f"nx-tightcomm {__version__}",
    "colours": COLOURS,
    "hostile": HOSTILE,
}
_ONLY_MODULES = "The map shows the variables of a module only when you choose it."
_MOST_LABELS = 1_600_000
"""Of all levels together."""


def content(
    G: Any, levels: list[CommunityResult], title: str | None, traits: Any
) -> dict[str, Any]:
    """One graph, with a view for each level. Without levels, all nodes are background."""
    default = next((i for i, own in enumerate(levels) if own.details.get("default")), 0)
    result = levels[default] if levels else None
    graph = graph_of(G, result, None if result is None else result._weight)
    n = len(graph.nodes)
    is_table = result is not None and result.loadings is not None
    is_small = n_pairs(graph) <= MOST_EDGES
    draws_nodes = n <= NODES_DRAWN
    shown = _levels_shown(len(levels), default, n)
    views = [
        {
            "name": str(place),
            "remark": remark_on(levels[place]),
            **view_content(graph, levels[place], place == default, draws_nodes),
        }
        for place in shown
    ]
    left_out = {
        _ONLY_MODULES if is_table else ONLY_DISCS: not draws_nodes,
        NO_EDGES: not (is_small or is_table),
        f"It holds {len(shown)} of the {len(levels)} levels.": len(shown) < len(levels),
    }
    page: dict[str, Any] = {
        **OF_EVERY_PAGE,
        "title": title or _title(G, n, is_table),
        "read": _what_was_read(graph, result),
        "call": "nx_tightcomm.community_levels(G)" if result is None else result._call,
        "leftOut": " ".join(text for text, holds in left_out.items() if holds),
        "names": list(map(str, graph.names.tolist())),
        "graphs": [graph_content(graph, None, is_small and not is_table)],
        "views": views or [{"name": "0", **view_content(graph, None, True, draws_nodes)}],
        "start": shown.index(default) if levels else 0,
    }
    if result is not None:
        page["removed"] = ", ".join(result.details.get("removed", ()))
        page["changes"] = changes(result)
        page["layers"] = [_of_layer(own) for own in result.details.get("layers", ())]
        page["modules"] = modules_content(graph, result, traits) if is_table else None
    return page


def _levels_shown(n_levels: int, default: int, n_nodes: int) -> list[int]:
    """As many as fit, evenly spread, with the default among them."""
    most = max(_MOST_LABELS // max(n_nodes, 1), 1)
    spread = np.linspace(0, n_levels - 1, min(most, n_levels)).round().astype(int)
    if n_levels:
        spread[np.abs(spread - default).argmin()] = default
    return spread.tolist()


def _of_layer(layer: dict[str, Any]) -> dict[str, Any]:
    figures = {key: rounded(layer.get(key)) for key in ("weight", "evidence", "agreement")}
    return {"name": str(layer["name"]), **figures}


def _what_was_read(graph: SparseGraph, result: CommunityResult | None) -> str:
    n = len(graph.nodes)
    if result is not None and result.loadings is not None:
        return f"A table of {result.details['n_samples']:,} samples and {n:,} variables."
    if result is not None and (layers := result.details.get("layers")):
        return f"{len(layers):,} layers on {n:,} nodes. The map shows their weighted sum."
    kind = "directed" if graph.directed else "undirected"
    n_edges = graph.matrix.nnz // (1 if graph.directed else 2)
    if graph.foes is not None:
        return (
            f"A graph of {n:,} nodes, with {n_edges:,} friendly {kind} edges and "
            f"{graph.foes.nnz // 2:,} hostile pairs."
        )
    return f"A graph of {n:,} nodes and {n_edges:,} {kind} edges."


def _title(G: Any, n: int, is_table: bool) -> str:
    if is_table:
        return f"Modules in a table of {n:,} variables"
    name = getattr(G, "name", None)
    has_name = isinstance(name, str) and name
    return f"Communities in {name if has_name else f'a graph of {n:,} nodes'}"
