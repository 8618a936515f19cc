"""Groups of nodes, in any of the forms that other tools return, as rows of the graph."""

from collections.abc import Hashable, Iterable, Mapping, Set
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from .._checks.arguments import warn
from .._checks.frames import is_frame
from .._compute.types import Array
from .clusterings import sets_of_object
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


class GroupsByNode(dict[Any, list[Any]]):
    """The names of each node's groups, as the command has them."""


def to_groups(given: Any, G: Any, graph: SparseGraph, of_variables: bool = False) -> Groups:
    """A list keeps its order, and labels are sorted. Groups may overlap or miss nodes."""
    argument, whole, part = (
        ("modules", "table", "variable")
        if of_variables
        else ("communities", "graph", "node")
    )
    members = _members_by_name(given, G, graph)
    named = {node: None for nodes in members.values() for node in nodes}
    if not named:
        raise ValueError(f"{argument} puts no {part} in any group")
    absent = [node for node in named if node not in graph.row_of]
    if len(absent) == len(named):
        theirs = repr(graph.nodes[0]) if graph.nodes else "no nodes"
        raise ValueError(
            f"{argument} names no {part} of the {whole}: it has {absent[0]!r}, and the "
            f"{whole} has {theirs}"
        )
    if absent:
        warn(
            f"the {whole} lacks {len(absent):,} of the {part}s that {argument} names, such "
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
    if (sets := sets_of_object(given, G, graph)) is not None:
        return dict(enumerate(sets))
    if hasattr(given, "items") or is_frame(given):
        return _of_mapping(as_dict("communities", given, _ALLOWED, graph), graph)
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
    """The groups in a mapping from nodes to their labels, or from names to members."""
    if not all(map(is_group, given.values())):
        return _by_label(given)
    if not (isinstance(given, GroupsByNode) or _has_nodes_as_keys(given, graph)):
        return {name: list(nodes) for name, nodes in given.items()}
    return _inverted((node, label) for node, labels in given.items() for label in labels)


def _has_nodes_as_keys(given: Mapping[Any, Any], graph: SparseGraph) -> bool:
    """Whether a mapping to collections is keyed by nodes. If in doubt, sizes must tell."""
    items = {item for own in given.values() for item in own}
    share_of_keys, share_of_items = (
        sum(own in graph.row_of for own in side) / max(len(side), 1)
        for side in (given, items)
    )
    if min(share_of_keys, share_of_items) < 1 and share_of_keys != share_of_items:
        return share_of_keys > share_of_items
    has_every_node = len(given) >= len(graph.nodes)
    if np.median([len(own) for own in given.values()]) <= 1:
        return len(given) > len(items)
    if has_every_node and 2 * len(items) < len(given):
        return True
    if not has_every_node and len(given) <= len(items):
        return False
    raise ValueError(
        "communities may give each group's members, or each node's groups; for the first, "
        "pass list(communities.values()), and for the second, give the groups names that "
        "are no nodes"
    )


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
