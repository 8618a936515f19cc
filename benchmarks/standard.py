"""The field's standard benchmarks, and graphs that come from geometry alone.

Each function returns a symmetric matrix and one label for each node, -1 for an outlier.
"""

import random
from typing import TypeAlias

import igraph
import networkx as nx
import numpy as np
from scipy import sparse
from sklearn.neighbors import kneighbors_graph

from .graphs import from_edges

Labelled: TypeAlias = tuple[sparse.csr_array, np.ndarray]


def abcd(xi: float, seed: int) -> Labelled:
    """ABCD+o, in which a share ``xi`` of the members' edges land anywhere."""
    from abcd_graph import ABCDGraph, ABCDParams

    np.random.seed(seed)  # noqa: NPY002 (the package draws from the global generators)
    random.seed(seed)
    graph = ABCDGraph(
        ABCDParams(
            5000,
            xi=xi,
            min_degree=5,
            max_degree=250,
            min_community_size=50,
            max_community_size=625,
            num_outliers=250,
        )
    ).build()
    return _shuffled(np.array(graph.edges).T, np.array(graph.membership_list), seed)


def lfr(mu: float, seed: int, n: int = 5000, largest: int = 100) -> Labelled:
    """LFR with mean degree 20, in which a share ``mu`` of the edges leave a community."""
    import networkit

    networkit.setNumberOfThreads(1)  # or the seed does not fix the graph
    networkit.setSeed(seed, False)
    generator = networkit.generators.LFRGenerator(n)
    generator.generatePowerlawDegreeSequence(20, 50, -2)
    generator.generatePowerlawCommunitySizeSequence(20, largest, -1)
    generator.setMu(mu)
    edges = np.array(list(generator.generate().iterEdges())).T
    return _shuffled(edges, np.array(generator.getPartition().getVector()), seed)


def equal_blocks(k: int, degree: float, strength: float, seed: int) -> Labelled:
    """5000 nodes in k blocks, at ``strength`` times the threshold of detectability."""
    rng, size = np.random.default_rng(seed), 5000 // k
    tails, heads = rng.integers(k * size, size=(2, round(k * size * degree / 2)))
    kept = rng.random(len(tails)) < np.sqrt(strength / degree)
    heads = np.where(kept, tails // size * size + heads % size, heads)
    return _shuffled(np.stack([tails, heads]), np.arange(k * size) // size, seed)


def clouds(
    count: int, n: int, dimensions: int, seed: int, weighted: bool = False, near: int = 15
) -> Labelled:
    """The neighbour graph of n points in separate Gaussian clouds."""
    rng = np.random.default_rng(seed)
    return _neighbours(rng.integers(count, size=n), dimensions, 12, near, weighted, rng)


def unequal_clouds(sizes: list[int], dimensions: int, gap: float, seed: int) -> Labelled:
    """The same for clouds of given sizes, whose centres are ``gap`` deviations apart."""
    labels = np.repeat(range(len(sizes)), sizes)
    return _neighbours(labels, dimensions, gap, 15, False, np.random.default_rng(seed))


def _neighbours(
    labels: np.ndarray,
    dimensions: int,
    gap: float,
    near: int,
    weighted: bool,
    rng: np.random.Generator,
) -> Labelled:
    n = len(labels)
    points = rng.normal(size=(n, dimensions))
    points[:, 0] += gap * (labels % 3)
    points[:, 1] += gap * (labels // 3)
    nearest = sparse.csr_array(kneighbors_graph(points, near, mode="distance"))
    distance = nearest.data.reshape(n, near)
    distance[:] = np.exp(-weighted * (distance / distance.mean(axis=1)[:, None]) ** 2)
    return nearest.maximum(nearest.T), labels


def cliques_and_a_club() -> Labelled:
    """A ring of small cliques, in which six nodes of different ones all know each other."""
    G = nx.ring_of_cliques(12, 5)
    G.update(nx.complete_graph([2, 17, 23, 38, 44, 53]))
    return nx.to_scipy_sparse_array(G, range(60)), np.arange(60) // 5


def dense_counts(rng: np.random.Generator) -> Labelled:
    """Poisson counts on most pairs, in blocks of unlike size."""
    size = np.array([28, 15, 14, 13, 11, 10, 9])
    labels = np.repeat(range(len(size)), size)
    rates = 0.8 + 20 * (labels[:, None] == labels) / size[labels]
    half = np.triu(rng.poisson(rates), 1)
    return sparse.csr_array(half + half.T), labels


def correlated_noise(
    n: int, samples: int, share: float, seed: int, weighted: bool = False
) -> Labelled:
    """The most correlated pairs among n independent variables."""
    values = np.corrcoef(np.random.default_rng(seed).normal(size=(n, samples)))
    pairs = np.array(np.triu_indices(n, 1))
    kept = values[*pairs] > np.quantile(values[*pairs], 1 - share)
    matrix = from_edges(pairs[:, kept], n)
    return sparse.csr_array(matrix * values) if weighted else matrix, np.full(n, -1)


def projected_noise(n: int, n_events: int, size: float, seed: int) -> Labelled:
    """Nodes that share events, each of which draws about ``size`` of them at random."""
    drawn = np.random.default_rng(seed).random((n, n_events)) < size / n
    events = sparse.csr_array(drawn.astype(float))
    half = sparse.triu(events @ events.T, 1, format="csr")
    return half + half.T, np.full(n, -1)


def complete_noise(n: int, law: str, seed: int) -> Labelled:
    """Every pair has a weight of its own: "uniform", "normal", "gamma" or "lognormal"."""
    rng = np.random.default_rng(seed)
    given = {"uniform": (0, 1), "normal": (20, 4), "gamma": (2, 1), "lognormal": (0, 1.5)}
    half = np.triu(np.abs(getattr(rng, law)(*given[law], size=(n, n))), 1)
    return sparse.csr_array(half + half.T), np.full(n, -1)


def rewired(matrix: sparse.csr_array, seed: int) -> sparse.csr_array:
    """A random simple graph with the same degrees, and the same weights shuffled."""
    upper = sparse.triu(matrix, 1, format="coo")
    graph = igraph.Graph(matrix.shape[0], np.column_stack([upper.row, upper.col]))
    random.seed(seed)
    graph.rewire(20 * graph.ecount())
    ends = np.array(graph.get_edgelist(), dtype=np.int32).T
    weights = np.random.default_rng(seed).permutation(upper.data)
    half = sparse.csr_array((weights, tuple(ends)), shape=matrix.shape)
    return half + half.T


def _shuffled(edges: np.ndarray, labels: np.ndarray, seed: int) -> Labelled:
    """With the nodes in random order, so that their numbers say nothing."""
    name = np.random.default_rng([seed, 1]).permutation(len(labels)).astype(np.int32)
    return from_edges(name[edges], len(labels)), labels[np.argsort(name)]
