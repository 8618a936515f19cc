"""One form for the many ways in which users state communities."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from .._checks.frames import columns_of, is_frame, row_names
from .._checks.values import as_text
from .._compute.sparse import incidence
from .._compute.types import BACKGROUND, Array, Matrix
from .._result import CommunityResult

_SOME_COMMUNITY = -2  # known not to be background, and no more


@dataclass
class Cover:
    """Communities, and the main label of each node that something is said about."""

    sets: list[set[Any]]
    labels: dict[Any, int]
    open_ended: bool = False
    """Whether all other nodes are background rather than unknown."""

    @classmethod
    def of(cls, source: Any) -> "Cover":
        """Read a result, a labelled graph or table, labels by node or in order, or sets."""
        if isinstance(source, CommunityResult):
            labels = {node: values["community"] for node, values in source.items()}
            return cls(source.communities, labels)
        if isinstance(source, nx.Graph):
            return cls._of_mapping(source.nodes)
        if isinstance(source, Mapping):
            return cls._of_mapping(source)
        if is_frame(source):
            return cls._of_mapping(_rows(source))
        if hasattr(source, "items") and not any(map(_is_set, source)):  # a pandas Series
            return cls._of_mapping(dict(source.items()))
        if isinstance(source, Iterable) and not isinstance(source, str):
            source = list(source)
            if source and all(isinstance(row, Mapping) and "node" in row for row in source):
                return cls._of_mapping({row["node"]: row for row in source})
            if source and not any(map(_is_set, source)):
                return cls._of_mapping(dict(enumerate(source)))
        try:
            sets = [set(members) for members in source]
        except TypeError:
            raise TypeError(
                "communities must be a result, a labelled graph, a mapping from node "
                "to label, or a list of sets of nodes"
            ) from None
        labels = {node: i for i in reversed(range(len(sets))) for node in sets[i]}
        return cls(sets, labels, open_ended=True)

    @classmethod
    def _of_mapping(cls, source: Mapping[Any, Any]) -> "Cover":
        stated = {node: _stated_labels(value) for node, value in source.items()}
        names = list(dict.fromkeys(n for ns in stated.values() for n in ns or ()))
        if all(isinstance(name, Real) for name in names):
            names.sort()
        ids = {name: i for i, name in enumerate(names)}
        cover = cls([set() for _ in names], {})
        for node, own in stated.items():
            if own is not None:
                cover.labels[node] = ids[own[0]] if own else BACKGROUND
                for name in own:
                    cover.sets[ids[name]].add(node)
            elif "background" in source[node]:
                cover.labels[node] = _SOME_COMMUNITY
        return cover


class Aligned(NamedTuple):
    """A cover on numbered nodes."""

    labels: Array
    members: Matrix


def aligned(
    truth: Any, found: Any, need_labels: bool = False, need_background: bool = False
) -> tuple[Aligned, Aligned]:
    """Both covers on the nodes whose truth is known (with its community, if needed)."""
    true, called = Cover.of(truth), Cover.of(found)
    unknown = (
        true.open_ended and called.open_ended and true.labels.keys() != called.labels.keys()
    )
    if need_background and unknown:
        raise ValueError(
            "two lists of sets do not name the background that they agree on; pass the "
            "result itself, or a mapping that gives every node a label"
        )
    nodes = [
        node
        for node, label in true.labels.items()
        if not (need_labels and label == _SOME_COMMUNITY)
    ]
    if true.open_ended:
        nodes += [node for node in called.labels if node not in true.labels]
    elif not nodes and called.labels:
        raise ValueError("the truth gives no node a community or a place in the background")
    if not called.open_ended:
        for node in nodes:
            if node not in called.labels:
                raise ValueError(f"node {node!r} is in the truth but not in the result")
    position = {node: i for i, node in enumerate(nodes)}

    def align(cover: Cover) -> Aligned:
        labels = np.array([cover.labels.get(node, BACKGROUND) for node in nodes], int)
        sets = [np.array([position[n] for n in s if n in position]) for s in cover.sets]
        return Aligned(labels, incidence(sets, len(nodes)))

    return align(true), align(called)


def _is_set(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _rows(frame: Any) -> dict[Any, dict[str, Any]]:
    """A table of nodes, such as the command's, by its column ``node`` or else its index."""
    columns = {name: values.tolist() for name, values in columns_of(frame).items()}
    rows = [
        dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
    ]
    return dict(
        zip(columns.get("node") or row_names(frame) or range(len(rows)), rows, strict=True)
    )


def _stated_labels(value: Any) -> tuple[Any, ...] | None:
    """A node's labels, from a label or its attributes; None if they do not say.

    Attributes may be text, as they come back from a file.
    """
    if isinstance(value, set):  # networkx's LFR graphs give each node its whole community
        return (frozenset(value),)
    if not isinstance(value, Mapping):
        return () if as_text(value) in ("", str(BACKGROUND)) else (value,)
    if value.get("background") and as_text(value["background"]).lower() not in (
        "false",
        "0",
    ):
        return ()
    if "memberships" not in value:
        return _stated_labels(value["community"]) if "community" in value else None
    if _is_set(own := value["memberships"]):
        return tuple(own)
    ids = [int(word) if word.isdecimal() else word for word in as_text(own).split()]
    main = as_text(value.get("community"))
    return tuple(sorted(ids, key=lambda label: str(label) != main))
