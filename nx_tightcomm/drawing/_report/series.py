"""What the page shows of a series of snapshots, as plain data."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._graph import SparseGraph
from ..._graph.layers import to_layers
from ..._result import CommunityResult
from ..._result.series import CommunitySeries
from .._alluvial import alluvial
from .._canvas import COLOURS
from .content import OF_EVERY_PAGE
from .graph import MOST_EDGES, NO_EDGES, graph_content, n_pairs
from .view import NODES_DRAWN, ONLY_DISCS, view_content

_MOST_PLACED = 10 * NODES_DRAWN
"""The nodes of all snapshots together for which the map has places."""


def content_of_series(
    snapshots: Any, series: Mapping[Any, CommunityResult], title: str | None
) -> dict[str, Any]:
    """A graph and a view for each snapshot. The nodes are numbered across all of them."""
    graphs = _graphs(snapshots, series)
    nodes = dict.fromkeys(node for graph in graphs for node in graph.names.tolist())
    number_of = {node: number for number, node in enumerate(nodes)}
    sizes = [len(graph.nodes) for graph in graphs]
    draws_nodes = max(sizes) <= NODES_DRAWN and sum(sizes) <= _MOST_PLACED
    lists_edges = sum(map(n_pairs, graphs)) <= MOST_EDGES
    diagram = alluvial(series)
    names = list(map(str, series))
    place_of = {name: place for place, name in enumerate(series)}

    views = []
    for name, graph, result in zip(names, graphs, series.values(), strict=True):
        view = view_content(graph, result, True, draws_nodes)
        view["colours"] = [COLOURS.index(diagram.colours[own]) for own in view["ids"]]
        views.append({"name": name, **view})
    return {
        **OF_EVERY_PAGE,
        "title": title or f"Communities in {len(names):,} snapshots",
        "read": (
            f"{len(names):,} snapshots, from {names[0]} to {names[-1]}, with "
            f"{len(nodes):,} nodes in all."
        ),
        "call": next(iter(series.values()))._call,
        "leftOut": " ".join(
            [ONLY_DISCS] * (not draws_nodes) + [NO_EDGES] * (not lists_edges)
        ),
        "names": list(map(str, nodes)),
        "graphs": [
            graph_content(
                own, np.array([number_of[node] for node in own.names]), lists_edges
            )
            for own in graphs
        ],
        "views": views,
        "start": 0,
        "series": {
            "columns": [list(own.items()) for own in diagram.sizes],
            "flows": [[[*ids, n] for ids, n in own.items()] for own in diagram.flows],
            "colours": diagram.colours,
            "events": [
                own | {"snapshot": place_of[own["snapshot"]]}
                for own in CommunitySeries(series).events()
            ],
        },
    }


def _graphs(snapshots: Any, series: Mapping[Any, CommunityResult]) -> list[SparseGraph]:
    """The snapshots, read as they were for the series, which may hold only some of them."""
    if not series:
        raise ValueError("the series has no snapshots")
    first = next(iter(series.values()))
    layer, every = (getattr(series, name, None) for name in ("_layer", "_every"))
    weight, negative = first._weight, first._negative
    graphs = to_layers(snapshots, layer, weight, negative, every, are_times=True)
    if missing := [name for name in series if name not in graphs]:
        raise ValueError(
            f"there is no snapshot {missing[0]!r}; give the snapshots that the series is of"
        )
    return [graphs[name] for name in series]
