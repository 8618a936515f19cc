"""The methods that ours are compared with, each run as a careful user runs it.

Such a user tames heavy-tailed weights with a logarithm, lets Leiden converge, and
gives Infomap its usual ten trials. Only the timings use Leiden's faster defaults.
"""

import random
from typing import Any

import igraph
import networkx as nx
import numpy as np
from scipy import sparse

LEIDEN_ITERATIONS = 10
INFOMAP_TRIALS = 10
CONSENSUS_RUNS = 16


def log_weights(matrix: sparse.csr_array) -> sparse.csr_array:
    """Each weight w as log(1 + w / g), where g is the geometric mean of all weights."""
    tamed = sparse.csr_array(matrix, dtype=float, copy=True)
    tamed.eliminate_zeros()
    if tamed.nnz:
        geometric_mean = np.exp(np.log(tamed.data).mean())
        tamed.data = np.log1p(tamed.data / geometric_mean)
    return tamed


def as_igraph(matrix: sparse.csr_array) -> tuple[igraph.Graph, list[float] | None]:
    """The graph of a symmetric matrix, and its weights if they differ."""
    upper = sparse.triu(matrix, format="coo")
    graph = igraph.Graph(matrix.shape[0], np.column_stack([upper.row, upper.col]))
    is_weighted = len(np.unique(upper.data)) > 1
    return graph, upper.data.tolist() if is_weighted else None


def leiden(
    matrix: sparse.csr_array,
    seed: int,
    n_jobs: int = 1,
    resolution: float = 1,
    start: list[int] | None = None,
    tames_weights: bool = True,
) -> np.ndarray:
    """The labels of igraph's Leiden for modularity. It is called as our methods are."""
    graph, weights = as_igraph(log_weights(matrix) if tames_weights else matrix)
    random.seed(seed)  # igraph draws from this generator
    clusters = graph.community_leiden(
        "modularity",
        weights=weights,
        resolution=resolution,
        initial_membership=start,
        n_iterations=LEIDEN_ITERATIONS,
    )
    return _lone_nodes_as_background(clusters.membership)


def infomap(matrix: sparse.csr_array, seed: int) -> np.ndarray:
    """The labels of igraph's Infomap."""
    graph, weights = as_igraph(log_weights(matrix))
    random.seed(seed)
    clusters = graph.community_infomap(edge_weights=weights, trials=INFOMAP_TRIALS)
    return _lone_nodes_as_background(clusters.membership)


def leiden_consensus(matrix: sparse.csr_array, seed: int, n_jobs: int = 1) -> np.ndarray:
    """The labels of a consensus of Leiden runs. It is called as our methods are."""
    graph, weights = as_igraph(log_weights(matrix))
    random.seed(seed)
    return _lone_nodes_as_background(consensus_of(graph, weights, LEIDEN_ITERATIONS))


def consensus_of(
    graph: igraph.Graph, weights: list[float] | None, n_iterations: int = 2
) -> list[int]:
    """One more Leiden on the co-membership in 16, or a hundredth if that is under 1/2."""
    tails, heads = np.array(graph.get_edgelist()).T
    weights = weights or [1.0] * graph.ecount()
    co_membership = np.zeros(graph.ecount())
    for _ in range(CONSENSUS_RUNS):
        clusters = graph.community_leiden(
            "modularity", weights=weights, n_iterations=n_iterations
        )
        labels = np.array(clusters.membership)
        co_membership += (labels[tails] == labels[heads]) / CONSENSUS_RUNS
    agreed = weights * np.where(co_membership < 0.5, 0.01, co_membership)
    # With these node weights, CPM is modularity with the strengths of the given graph.
    strength = np.array(graph.strength(weights=weights))
    mass = strength * np.sqrt(2 * agreed.sum()) / strength.sum()
    return graph.community_leiden(
        "CPM", weights=agreed, node_weights=mass, resolution=1, n_iterations=n_iterations
    ).membership


def peer(G: nx.Graph, name: str, seed: int) -> list[set[Any]]:
    """The communities of "leiden" or "infomap", as sets of nodes."""
    method = {"leiden": leiden, "infomap": infomap}[name]
    sets: dict[int, set[Any]] = {}
    for node, label in zip(G, method(nx.to_scipy_sparse_array(G), seed), strict=True):
        sets.setdefault(label, set()).add(node)
    return [members for label, members in sets.items() if label >= 0]


def _lone_nodes_as_background(membership: list[int]) -> np.ndarray:
    labels = np.array(membership)
    return np.where(np.bincount(labels)[labels] > 1, labels, -1)
