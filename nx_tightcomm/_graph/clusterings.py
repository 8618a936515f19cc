"""The groups in the objects that other libraries return."""

import sys
from typing import Any

from .convert import Routed, SparseGraph, library_of


def sets_of_object(given: Any, G: Any, graph: SparseGraph) -> list[list[Any]] | None:
    """The sets of an igraph clustering, or of an object with ``communities``, or None."""
    igraph = sys.modules.get("igraph")
    if igraph and isinstance(given, igraph.Clustering | igraph.Cover):
        nodes = _nodes_of_vertices(given, G.graph if isinstance(G, Routed) else G, graph)
        return [[nodes[vertex] for vertex in own] for own in given]
    if hasattr(given, "communities") and not hasattr(given, "ndim"):
        return list(map(list, given.communities))
    return None


def _nodes_of_vertices(clustering: Any, G: Any, graph: SparseGraph) -> list[Any]:
    """By the names that the vertices have, if any; else by their place in the graph.

    The nodes of an igraph graph may be its indices, which are not its names in networkx.
    """
    theirs = getattr(clustering, "graph", None)
    for key in ("_nx_name", "name"):
        if theirs is None or theirs is G or key not in theirs.vs.attribute_names():
            continue
        names = theirs.vs[key]
        if library_of(G) == "igraph" and key in G.vs.attribute_names():
            node_of = dict(zip(G.vs[key], graph.nodes, strict=True))
            names = [node_of.get(name, (key, name)) for name in names]
        if any(name in graph.row_of for name in names):
            return names
    if clustering.n != len(graph.nodes):
        raise ValueError(
            f"the clustering is of {clustering.n:,} vertices whose names match no node, "
            f"and the graph has {len(graph.nodes):,} nodes"
        )
    return list(graph.nodes)
