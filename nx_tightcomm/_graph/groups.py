"""Groups of nodes, in any of the forms that other tools return, as rows of the graph."""

import sys
from collections.abc import Hashable, Iterable, Mapping, Set
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from .._checks.arguments import warn
from .._compute.types import Array
from .convert import SparseGraph
from .labels import as_dict, as_sets, attribute_by_node, is_group, labelled_nodes

_ALLOWED = (
    "a list of sets, a mapping, a Series, a result, an igraph clustering, a label for "
    "each node, or the name of a node attribute"
)


@dataclass
class Groups:
    """The groups by id. One that has no node in the graph is empty."""

    names: list[Hashable]
    rows: list[Array]
    """int32 each, sorted."""


def to_groups(given: Any, G: Any, graph: SparseGraph) -> Groups:
    """A list keeps its order, and labels are sorted. Groups may overlap or miss nodes."""
    members = _members_by_name(given, G, graph)
    named = {node: None for nodes in members.values() for node in nodes}
    if not named:
        raise ValueError("communities puts no node in any group")
    absent = [node for node in named if node not in graph.row_of]
    if len(absent) == len(named):
        theirs = repr(graph.nodes[0]) if graph.nodes else "no nodes"
        raise ValueError(
            f"communities names no node of the graph: it has {absent[0]!r}, and the graph "
            f"has {theirs}"
        )
    if absent:
        warn(
            f"the graph lacks {len(absent):,} of the nodes that communities names, such "
            f"as {absent[0]!r}; they are left out"
        )
    rows = [
        graph.rows_of({node for node in nodes if node in graph.row_of}).astype(np.int32)
        for nodes in members.values()
    ]
    return Groups(list(members), rows)


def _members_by_name(given: Any, G: Any, graph: SparseGraph) -> dict[Hashable, list[Any]]:
    if isinstance(given, str):
        return _by_label(attribute_by_node(given, G, graph))
    igraph = sys.modules.get("igraph")
    if igraph and isinstance(given, igraph.Clustering | igraph.Cover):
        nodes = _nodes_of_vertices(given, graph)
        return {i: [nodes[vertex] for vertex in own] for i, own in enumerate(given)}
    if isinstance(given, Mapping) and hasattr(given, "communities"):
        return dict(enumerate(map(list, given.communities)))
    if hasattr(given, "items"):
        return _of_mapping(as_dict("communities", given, _ALLOWED), graph)
    if not isinstance(given, Iterable) or getattr(given, "ndim", 1) != 1:
        raise TypeError(f"communities must be {_ALLOWED}, not a {type(given).__name__}")
    listed = [own.tolist() if isinstance(own, np.ndarray) else own for own in given]
    if (sets := as_sets(listed)) is not None:
        return dict(enumerate(map(list, sets)))
    if isinstance(given, Set) or len(listed) != len(graph.nodes):
        raise ValueError(
            f"communities has {len(listed):,} items that are no sets, and the graph has "
            f"{len(graph.nodes):,} nodes; give a list of sets, or a label for each node"
        )
    return _by_label(dict(zip(graph.nodes, listed, strict=True)))


def _of_mapping(given: Mapping[Any, Any], graph: SparseGraph) -> dict[Hashable, list[Any]]:
    """From nodes to a label or to several, or from names to their members."""
    if not all(map(is_group, given.values())):
        return _by_label(given)
    inside = {item for own in given.values() for item in own}
    n_keys_found = sum(key in graph.row_of for key in given)
    n_items_found = sum(item in graph.row_of for item in inside)
    if n_keys_found <= n_items_found:
        return {name: list(nodes) for name, nodes in given.items()}
    return _inverted((node, label) for node, labels in given.items() for label in labels)


def _by_label(labels: Mapping[Any, Any]) -> dict[Hashable, list[Any]]:
    return _inverted(labelled_nodes("communities", labels).items())


def _inverted(pairs: Iterable[tuple[Any, Hashable]]) -> dict[Hashable, list[Any]]:
    members: dict[Hashable, list[Any]] = {}
    for node, label in pairs:
        members.setdefault(label, []).append(node)
    return {label: members[label] for label in sorted(members, key=_natural_order)}


def _natural_order(label: Hashable) -> tuple[float, str]:
    """Numbers by their value, even if they are spelt out, and then all others as text."""
    if isinstance(label, Real) or (isinstance(label, str) and label.isdecimal()):
        return float(label), str(label)
    return np.inf, str(label)


def _nodes_of_vertices(clustering: Any, graph: SparseGraph) -> list[Any]:
    """By the names that the vertices have, if any; else by their place in the graph."""
    vertices = clustering.graph.vs if hasattr(clustering, "graph") else None
    for key in ("_nx_name", "name"):
        has_names = vertices is not None and key in vertices.attribute_names()
        if vertices and has_names and any(name in graph.row_of for name in vertices[key]):
            return vertices[key]
    if clustering.n != len(graph.nodes):
        raise ValueError(
            f"the clustering is of {clustering.n:,} vertices whose names match no node, "
            f"and the graph has {len(graph.nodes):,} nodes"
        )
    return list(graph.nodes)
