"""The methods of nx-tightcomm in igraph's habits.

Each function takes an ``igraph.Graph`` and ``weights``: the name of an edge attribute, a
sequence with one number for each edge, or None for no weights. Further arguments are
those of the networkx function; without ``seed``, ``random.seed`` makes a call repeat.
The result is an ``igraph.VertexCover``, in which a
background vertex is in no cluster. Its ``as_clustering(complete=False)`` is a
``VertexClustering``, and its ``result`` the ``CommunityResult``. ``previous`` may be such
a cover, and it and ``known`` a vertex attribute or a list.
"""

import random
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Any

import nx_tightcomm
from nx_tightcomm._checks.arguments import warn
from nx_tightcomm._checks.extras import require
from nx_tightcomm._graph.features import NamedColumns, attribute_columns, names_attributes
from nx_tightcomm._graph.labels import as_sets

from ._backend import attribute, entries, filled

__all__ = ["community_ccme", "community_l0lap", "community_tight"]

_igraph = require("igraph", "igraph")


class _Cover(_igraph.VertexCover):  # type: ignore[name-defined]
    """A cover that remembers its ``result``, a :class:`nx_tightcomm.CommunityResult`."""

    _weights: list[float] | None = None

    def __init__(
        self,
        graph: Any,
        clusters: list[list[int]],
        result: nx_tightcomm.CommunityResult,
        weights: list[float] | None,
    ) -> None:
        super().__init__(graph, clusters)
        self.result = result
        self._weights = weights

    def as_clustering(self, complete: bool = False) -> Any:
        """The ``igraph.VertexClustering`` of ``result.partition(complete=complete)``."""
        parts = self.result.partition(complete=complete)
        part_of = {node: i for i, part in enumerate(parts) for node in part}
        return _igraph.VertexClustering(
            self.graph,
            [part_of[node] for node in self.result],
            modularity_params={"weights": self._weights},
        )


def community_tight(
    graph: Any, weights: str | Iterable[float] | None = None, **options: Any
) -> Any:
    """Run :func:`nx_tightcomm.tight_community_detection`.

    Examples
    --------
    >>> import igraph
    >>> from nx_tightcomm_igraph import community_tight
    >>> cover = community_tight(igraph.Graph.Full(5) + igraph.Graph.Full(4) + 1, seed=0)
    >>> list(cover), cover.membership[9]
    ([[0, 1, 2, 3, 4], [5, 6, 7, 8]], [])
    """
    return _cover(nx_tightcomm.tight_community_detection, graph, weights, options)


def community_ccme(
    graph: Any, weights: str | Iterable[float] | None = None, **options: Any
) -> Any:
    """Run :func:`nx_tightcomm.ccme_communities`. Clusters may overlap."""
    return _cover(nx_tightcomm.ccme_communities, graph, weights, options)


def community_l0lap(
    graph: Any, weights: str | Iterable[float] | None = None, **options: Any
) -> Any:
    """Run :func:`nx_tightcomm.l0lap_communities`."""
    return _cover(nx_tightcomm.l0lap_communities, graph, weights, options)


def _cover(
    method: Callable[..., nx_tightcomm.CommunityResult],
    graph: Any,
    weights: str | Iterable[float] | None,
    options: dict[str, Any],
) -> Any:
    if not isinstance(graph, _igraph.Graph):
        raise TypeError(f"graph must be an igraph.Graph, not a {type(graph).__name__}")
    if "weight" in options:
        raise TypeError("the argument is called weights here, as elsewhere in igraph")
    if weights is None or isinstance(weights, str):
        values = attribute(graph, weights)
        if values is None and weights == "weight" and graph.ecount():
            warn(f"no edge has the attribute {weights!r}, so every edge counts 1")
    elif len(values := list(weights)) != graph.ecount():
        raise ValueError(f"there are {len(values)} weights for {graph.ecount()} edges")
    nodes = _nodes(graph)
    index = {node: i for i, node in enumerate(nodes)}
    options.setdefault("seed", random)  # igraph's own generator
    if names_attributes(features := options.get("features")):
        options["features"] = NamedColumns(attribute_columns(features, graph))
    for name in ("previous", "known"):
        if options.get(name) is not None:
            options[name] = _by_node(options[name], graph, nodes)
    result = method(entries(graph, nodes, values), **options)
    clusters = [sorted(index[node] for node in members) for members in result.communities]
    return _Cover(graph, clusters, result, filled(values))


def _by_node(labels: Any, graph: Any, nodes: Sequence[Hashable]) -> Any:
    """A cover, a clustering, a vertex attribute or a list of labels, as a mapping."""
    if isinstance(labels, str):
        labels = attribute_columns(labels, graph)[labels]
    elif isinstance(labels, _igraph.VertexCover | _igraph.VertexClustering):
        ids = [
            min(own, default=-1) if isinstance(own, list) else own
            for own in labels.membership
        ]
        return {
            node: {"community": own}
            for node, own in zip(_nodes(labels.graph), ids, strict=True)
        }
    if hasattr(labels, "items"):
        return labels
    if (sets := as_sets(labels)) is not None:
        return [[nodes[vertex] for vertex in own] for own in sets]
    if len(labels) > len(nodes):
        raise ValueError(f"there are {len(labels)} labels for {len(nodes)} vertices")
    return dict(zip(nodes, labels, strict=False))


def _nodes(graph: Any) -> Sequence[Hashable]:
    """Names set the order of the rows, so that a seed gives what it gives in networkx."""
    names = graph.vs["name"] if "name" in graph.vs.attributes() else []
    return names if len(set(names)) == graph.vcount() else range(graph.vcount())
