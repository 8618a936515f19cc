"""What the caller knows of the nodes' communities, as labels of the graph's rows."""

import re
from collections.abc import Collection, Hashable, Iterable, Mapping, Set
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from .._checks.arguments import warn
from .._checks.frames import is_frame
from .._checks.values import as_text, is_missing
from .._compute.types import BACKGROUND, UNKNOWN, Array, Previous
from .clusterings import sets_of_object
from .convert import SparseGraph
from .features import attribute_columns
from .node_frames import labels_in_frame

_LARGEST_ID = 10**7  # `communities` is a list with a place for each
_NEGATIVE = re.compile(r"-\d+")
_SPELT_ID = re.compile(r"-1|\d+")


@dataclass
class EarlierIds:
    """The id of each node in an earlier answer, or -1."""

    of_node: dict[Hashable, int]
    n_ids: int
    """No id from this one on has been used."""
    of_name: dict[str, int] = field(default_factory=dict)
    """The ids that were made up for groups that had names."""

    @classmethod
    def of(cls, ids: Mapping[Hashable, Any], n_ids: int = 0) -> "EarlierIds":
        """Read ids as whole numbers, also from text. A missing one is the background."""
        checked = {node: _as_id(value) for node, value in ids.items()}
        return cls(checked, max(max(checked.values(), default=BACKGROUND) + 1, n_ids))

    @classmethod
    def of_names(cls, groups: Mapping[Any, Any]) -> "EarlierIds":
        """Read ids or names. The names are numbered in order, after any ids."""
        names = {own for own in groups.values() if isinstance(own, str) and own}
        names = {name for name in names if not _SPELT_ID.fullmatch(name)}
        numbered = cls.of({node: own for node, own in groups.items() if own not in names})
        of_name = {name: numbered.n_ids + i for i, name in enumerate(sorted(names))}
        of_node = {
            node: of_name[own] if own in names else numbered.of_node[node]
            for node, own in groups.items()
        }
        return cls(of_node, numbered.n_ids + len(of_name), of_name)


def to_previous(
    previous: Any,
    G: Any,
    graph: SparseGraph,
    source: tuple[Any, ...] | None,
    may_be_foreign: bool = False,
) -> Previous | None:
    """A new node is ``UNKNOWN``. ``source`` is what a result of this call will remember.

    Unless ``may_be_foreign``, it is an error if ``previous`` has no node of the graph.
    """
    if previous is None:
        return None
    earlier = _earlier_ids(previous, G, graph)
    rows = np.array([graph.row_of.get(node, -1) for node in earlier.of_node], dtype=int)
    if not may_be_foreign:
        _check_rows("previous", rows, earlier.of_node, graph)
    is_here = rows >= 0
    ids = np.full(len(graph.nodes), UNKNOWN, dtype=np.int32)
    ids[rows[is_here]] = np.fromiter(earlier.of_node.values(), np.int32)[is_here]
    start = ids.copy()
    blocks = getattr(previous, "_arrays", {}).get("block")
    if blocks is not None and len(blocks) == len(rows):
        start[rows[is_here]] = blocks[is_here]
    is_same_call = source is not None and getattr(previous, "_source", None) == source
    return Previous(
        ids=ids,
        used=set(earlier.of_node.values()) - {BACKGROUND},
        n_ids=earlier.n_ids,
        start=start,
        unchanged=is_same_call and bool(is_here.all()),
        names=earlier.of_name,
        of_node=earlier.of_node,
    )


def _earlier_ids(previous: Any, G: Any, graph: SparseGraph) -> EarlierIds:
    if isinstance(previous, EarlierIds):
        return previous
    if isinstance(previous, str):
        return EarlierIds.of_names(attribute_by_node(previous, G, graph))
    if isinstance(previous, Mapping):
        ids = getattr(previous, "_last_ids", None) or {
            node: _entry(own, "community") for node, own in previous.items()
        }
        return EarlierIds.of(ids, len(getattr(previous, "communities", ())))
    sets = sets_of_object(previous, G, graph)
    if sets is None and isinstance(previous, Iterable) and not _is_keyed(previous):
        listed = list(previous)
        sets = as_sets(listed)
        if (
            sets is None
            and len(listed) == len(graph.nodes)
            and not isinstance(previous, Set)
        ):
            return EarlierIds.of_names(dict(zip(graph.nodes, listed, strict=True)))
    if sets is not None:
        # Where sets overlap, the first counts.
        ids = {node: i for i, own in reversed(list(enumerate(sets))) for node in own}
        return EarlierIds.of(ids, len(sets))
    allowed = (
        "an earlier result, a list of sets, a label for each node, a mapping, a Series or "
        "an attribute's name"
    )
    return EarlierIds.of_names(as_dict("previous", previous, allowed, graph))


def _is_keyed(given: Any) -> bool:
    return hasattr(given, "items") or is_frame(given) or getattr(given, "ndim", 1) != 1


def _as_id(value: Any) -> int:
    if is_missing(value):
        return BACKGROUND
    number = int(value) if isinstance(value, str) and _SPELT_ID.fullmatch(value) else value
    if isinstance(number, Real) and number % 1 == 0 and -1 <= float(number) <= _LARGEST_ID:
        return int(float(number))
    raise ValueError(
        f"previous has the id {value!r}; ids are whole numbers from 0 to "
        f"{_LARGEST_ID:,}, or -1 for the background. A Series may hold names"
    )


def to_known(known: Any, G: Any, graph: SparseGraph) -> tuple[Array, list[Hashable]]:
    """(n,) int32: each row's class, or -1. And the names of the classes."""
    if isinstance(known, str | int):
        known = attribute_by_node(known, G, graph)
    allowed = "a mapping, a Series or the name of a node attribute"
    given = labelled_nodes("known", as_dict("known", known, allowed, graph))
    if not given:
        raise ValueError("known gives no node a label")
    rows = np.array([graph.row_of.get(node, -1) for node in given], dtype=int)
    _check_rows("known", rows, given, graph)
    if n_absent := np.sum(rows < 0):
        warn(f"known has labels for {n_absent:,} nodes that are not in the graph")
    labels = list(given.values())
    class_of: dict[Hashable, int] = {}
    classes = np.full(len(graph.nodes), BACKGROUND, dtype=np.int32)
    for i in np.argsort(rows)[n_absent:].tolist():
        classes[rows[i]] = class_of.setdefault(labels[i], len(class_of))
    return classes, list(class_of)


def labelled_nodes(name: str, given: Mapping[Any, Any]) -> dict[Hashable, Hashable]:
    """The nodes that have a label, with it as a plain Python value."""
    is_result = any(isinstance(own, Mapping) for own in given.values())
    has_names = any(isinstance(own, Mapping) and "label" in own for own in given.values())
    labels = {}
    for node, own in given.items():
        label = own
        if isinstance(own, Mapping):
            label = own.get("label") if has_names else _entry(own, "community")
        label = label.item() if isinstance(label, np.generic) else label
        if not isinstance(label, Hashable):
            raise TypeError(
                f"{name} has the label {label!r}; a node has one, such as a string"
            )
        if not is_missing(label):
            labels[node] = label
    if not is_result and minus_one_is_a_label(set(labels.values())):
        return labels
    return {node: label for node, label in labels.items() if label not in (-1, "-1")}


def minus_one_is_a_label(labels: set[Any]) -> bool:
    """Whether -1 names a group: if the labels are -1 and 1, or another is negative too."""
    texts = set(map(as_text, labels))
    return texts == {"-1", "1"} or any(map(_NEGATIVE.fullmatch, texts - {"-1"}))


def attribute_by_node(name: Hashable, G: Any, graph: SparseGraph) -> dict[Hashable, Any]:
    """The values of a node attribute, or of a column of AnnData's ``obs``."""
    return dict(zip(graph.nodes, attribute_columns(name, G)[name], strict=True))


def as_sets(given: Any) -> list[Any] | None:
    """Groups of nodes as networkx's own methods return them; None for anything else."""
    if not isinstance(given, Iterable) or hasattr(given, "items") or hasattr(given, "ndim"):
        return None
    listed = list(given)
    return listed if all(map(is_group, listed)) else None


def is_group(given: Any) -> bool:
    """Whether it holds nodes, as a set, a list, a range, an array or an index does."""
    return isinstance(given, Collection) and not isinstance(given, str | bytes | Mapping)


def as_dict(name: str, given: Any, allowed: str, graph: SparseGraph) -> Mapping[Any, Any]:
    """A mapping as it is, a Series by its index, or a data frame of nodes."""
    if is_frame(given):
        return labels_in_frame(name, given, graph)
    if isinstance(given, Mapping):
        return given
    if not hasattr(given, "items") or getattr(given, "ndim", 1) != 1:
        raise TypeError(f"{name} must be {allowed}, not a {type(given).__name__}")
    by_node = {node: None if is_missing(own) else own for node, own in given.items()}
    if len(by_node) < len(given):
        raise ValueError(f"the index of {name} names a node more than once")
    return by_node


def _entry(value: Any, key: str) -> Any:
    """The value, or that entry of a node's dictionary in a result."""
    return value.get(key, value) if isinstance(value, Mapping) else value


def _check_rows(
    name: str, rows: Array, given: Mapping[Any, Any], graph: SparseGraph
) -> None:
    """``rows`` has the row of each given node, or -1 if the graph lacks it."""
    if len(rows) and graph.nodes and rows.max() < 0:
        raise ValueError(
            f"{name} names no node of the graph: it has {next(iter(given))!r}, and the "
            f"graph has {graph.nodes[0]!r}"
        )
