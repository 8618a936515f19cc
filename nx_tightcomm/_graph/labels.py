"""What the caller knows of the nodes' communities, as labels of the graph's rows."""

from collections.abc import Hashable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from .._checks.arguments import warn
from .._compute.types import BACKGROUND, UNKNOWN, Array, Previous
from .._io.records import as_text
from .convert import Routed, SparseGraph
from .features import attribute_columns

_LARGEST_ID = 10**7  # `communities` is a list with a place for each


def to_previous(previous: Any, graph: SparseGraph, method: str) -> Previous | None:
    """From a result, or a mapping or Series of ids. A new node is ``UNKNOWN``."""
    if previous is None:
        return None
    given = _as_dict(
        "previous", previous, "an earlier result, or a mapping from node to id"
    )
    ids = [
        own.get("community", own) if isinstance(own, Mapping) else own
        for own in given.values()
    ]
    ids = [BACKGROUND if own is None or as_text(own) == "" else own for own in ids]
    for own in {id(own): own for own in ids}.values():
        if not (
            isinstance(own, Real)
            and own % 1 == 0
            and BACKGROUND <= float(own) <= _LARGEST_ID
        ):
            raise ValueError(
                f"previous has the id {own!r}; ids are whole numbers from 0 to "
                f"{_LARGEST_ID:,}, or -1 for the background"
            )
    rows = _rows("previous", given, graph)
    labels = np.full(len(graph.nodes), UNKNOWN, dtype=np.int32)
    labels[rows[rows >= 0]] = np.array(ids, dtype=np.int32)[rows >= 0]
    start, blocks = labels.copy(), getattr(previous, "_arrays", {}).get("block")
    if blocks is not None and len(blocks) == len(rows):
        start[rows[rows >= 0]] = blocks[rows >= 0]
    n_ids = max(int(max(ids, default=-1)) + 1, len(getattr(previous, "communities", ())))
    unchanged = getattr(previous, "_source", None) == (method, True, graph.fingerprint)
    used = set(map(int, ids)) - {BACKGROUND}
    return Previous(labels, used, n_ids, start, unchanged and rows.min(initial=0) >= 0)


def to_known(known: Any, G: Any, graph: SparseGraph) -> tuple[Array, list[Hashable]]:
    """Each row's class, or -1; and the classes' names."""
    if isinstance(known, str | int):
        values = attribute_columns(known, G.graph if isinstance(G, Routed) else G)[known]
        known = dict(zip(graph.nodes, values, strict=True))
    given = _as_dict("known", known, "a mapping, a Series or the name of a node attribute")
    given = {node: label for node, label in given.items() if as_text(label)}
    if not given:
        raise ValueError("known gives no node a label")
    if bad := [label for label in given.values() if not isinstance(label, Hashable)]:
        raise TypeError(f"known has the label {bad[0]!r}; a node has one, such as a string")
    rows = _rows("known", given, graph)
    if count := np.sum(rows < 0):
        warn(f"known has labels for {count:,} nodes that are not in the graph")
    names: dict[Hashable, int] = {}
    classes, labels = (
        np.full(len(graph.nodes), BACKGROUND, dtype=np.int32),
        list(given.values()),
    )
    for i in np.argsort(rows)[count:].tolist():
        classes[rows[i]] = names.setdefault(labels[i], len(names))
    return classes, list(names)


def _as_dict(name: str, given: Any, allowed: str) -> Mapping[Any, Any]:
    if isinstance(given, Mapping):
        return given
    if not hasattr(given, "items") or getattr(given, "ndim", 1) != 1:
        raise TypeError(f"{name} must be {allowed}, not a {type(given).__name__}")
    if len(own := dict(given.items())) < len(given):
        raise ValueError(f"the index of {name} names a node more than once")
    return own


def _rows(name: str, given: Mapping[Any, Any], graph: SparseGraph) -> Array:
    rows = np.array([graph.row_of.get(node, -1) for node in given], dtype=int)
    if len(rows) and graph.nodes and rows.max() < 0:
        raise ValueError(
            f"{name} names no node of the graph: it has {next(iter(given))!r}, and the "
            f"graph has {graph.nodes[0]!r}"
        )
    return rows
