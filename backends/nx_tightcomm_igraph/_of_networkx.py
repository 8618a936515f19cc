"""networkx's Louvain, Leiden and modularity, computed by igraph."""

import random
import threading
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import igraph
import networkx as nx
import numpy as np

_LEIDEN_ITERATIONS = 10
_generator_lock = threading.Lock()


def louvain_communities(
    G: nx.Graph,
    weight: Hashable | None = "weight",
    resolution: float = 1,
    threshold: float = 1e-7,
    max_level: int | None = None,
    seed: Any = None,
) -> list[set[Any]]:
    """igraph's ``community_multilevel``, which runs until nothing improves."""
    graph, weights = _converted(G, weight)
    with _drawing_from(seed):
        return _as_sets(G, graph.community_multilevel(weights, resolution=resolution))


def leiden_communities(
    G: nx.Graph,
    weight: Hashable | None = "weight",
    resolution: float = 1,
    max_level: int | None = None,
    seed: Any = None,
    metric: str = "modularity",
    theta: float = 0.01,
) -> list[set[Any]]:
    """igraph's ``community_leiden``. networkx 3.7 has added `metric` and `theta`."""
    graph, weights = _converted(G, weight)
    if not graph.ecount():
        return [{node} for node in G]
    # igraph's own degrees would leave the self-loops out.
    degrees = graph.strength(weights=weights) if metric == "modularity" else None
    with _drawing_from(seed):
        clustering = graph.community_leiden(
            metric,
            weights,
            resolution=resolution,
            beta=theta,
            node_weights=degrees,
            n_iterations=_LEIDEN_ITERATIONS,
        )
    return _as_sets(G, clustering)


def modularity(
    G: nx.Graph,
    communities: Iterable[Iterable[Any]],
    weight: Hashable | None = "weight",
    resolution: float = 1,
) -> float:
    """igraph's ``modularity``, which takes direction as networkx does."""
    graph, weights = _converted(G, weight)
    communities = list(communities)
    if not nx.community.is_partition(G, communities):
        raise nx.community.quality.NotAPartition(G, communities)
    label_of = {
        node: label for label, members in enumerate(communities) for node in members
    }
    return float(graph.modularity([label_of[node] for node in G], weights, resolution))


def _converted(G: nx.Graph, weight: Hashable | None) -> tuple[Any, list[float] | None]:
    """A new copy for each call, which cannot go stale, and any weights other than 1."""
    # networkx has cached G itself as the converted graph, and would warn at the next call.
    (getattr(G, "__networkx_cache__", None) or {}).get("backends", {}).pop("igraph", None)
    place = {node: i for i, node in enumerate(G)}
    ends = []
    weights = []
    for tail, head, attributes in G.edges(data=True):
        ends.append((place[tail], place[head]))
        weights.append(attributes.get(weight, 1))
    values = np.array(weights, dtype=float)
    if not np.all((values >= 0) & np.isfinite(values)):
        raise NotImplementedError("igraph takes only finite weights of at least 0")
    graph = igraph.Graph(len(place), ends, directed=G.is_directed())
    return graph, None if np.all(values == 1) else values.tolist()


@contextmanager
def _drawing_from(seed: Any) -> Iterator[None]:
    """igraph draws from a private generator, and afterwards from its default, ``random``.

    It has no way to ask which generator it had before.
    """
    number = nx.utils.create_py_random_state(seed).random()
    with _generator_lock:
        igraph.set_random_number_generator(random.Random(number))
        try:
            yield
        finally:
            igraph.set_random_number_generator(random)


def _as_sets(G: nx.Graph, clustering: Any) -> list[set[Any]]:
    nodes = list(G)
    return [{nodes[vertex] for vertex in members} for members in clustering]
