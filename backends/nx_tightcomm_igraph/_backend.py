"""Reading an igraph graph straight into adjacency lists."""

from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from nx_tightcomm._compute.engine import BUILT_IN, Engine
from nx_tightcomm._graph.entries import Entries, sides_of, warn_of_unknown_weight


def engine(n_threads: int) -> Engine:
    """igraph has no sparse product of its own."""
    return BUILT_IN


def read(graph: Any, weight: Hashable | None) -> Entries:
    """The graph, keyed by vertex names where it has them."""
    nodes: Sequence[Hashable] = range(graph.vcount())
    if "name" in graph.vs.attributes():
        nodes = graph.vs["name"]
        if len(set(nodes)) < len(nodes):
            name, count = Counter(nodes).most_common(1)[0]
            raise ValueError(
                f"{count} vertices are named {name!r}, and names are the keys of the "
                'result; rename them, or use indices after del graph.vs["name"]'
            )
    return entries(graph, nodes, attribute(graph, weight))


def attribute(graph: Any, name: Hashable | None) -> list[Any] | None:
    """The values of an edge attribute, if it exists."""
    if name in graph.es.attributes():
        return graph.es[name]
    if graph.ecount():
        warn_of_unknown_weight(name, graph.es.attributes)
    return None


def filled(weights: list[Any] | None) -> list[Any] | None:
    """A missing weight is 1. igraph has None for it, or NaN if it was read from a file."""
    return weights and [
        1 if value is None or value != value else value for value in weights
    ]


def entries(graph: Any, nodes: Sequence[Hashable], weights: list[Any] | None) -> Entries:
    """The adjacency lists, with one weight for each edge."""
    ends = np.fromiter(
        chain.from_iterable(graph.get_edgelist()), np.int32, 2 * graph.ecount()
    )
    found = Entries.from_edges(
        nodes, ends[::2], ends[1::2], filled(weights), graph.is_directed()
    )
    if "type" in graph.vs.attributes():
        found.is_right = sides_of(graph.vs["type"])
    return found
