"""One form for the many ways in which users state communities."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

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
        """Read a result, a labelled graph, a mapping of labels or a list of sets."""
        if isinstance(source, CommunityResult):
            labels = {node: values["community"] for node, values in source.items()}
            return cls(source.communities, labels)
        if isinstance(source, nx.Graph):
            return cls._of_mapping(source.nodes)
        if isinstance(source, Mapping):
            return cls._of_mapping(source)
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


def aligned(truth: Any, found: Any, need_labels: bool = False) -> tuple[Aligned, Aligned]:
    """Both covers on the nodes whose truth is known (with its community, if needed)."""
    true, called = Cover.of(truth), Cover.of(found)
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


def _stated_labels(value: Any) -> tuple[Any, ...] | None:
    """A node's labels, from a label or its attributes; None if they do not say."""
    if not isinstance(value, Mapping):
        return () if value is None or value == BACKGROUND else (value,)
    if value.get("background"):
        return ()
    if "memberships" in value:
        return tuple(value["memberships"])
    return _stated_labels(value["community"]) if "community" in value else None
