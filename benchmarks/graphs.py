"""Graphs for the benchmarks that the package's generators do not make."""

import networkx as nx
import numpy as np
from scipy import sparse

MEAN_DEGREE, SHARE_INSIDE, SHARE_BACKGROUND = 20, 0.7, 0.1


def planted(n: int, k: int, seed: int = 0) -> tuple[sparse.csr_array, dict[int, int]]:
    """A shuffled matrix of k equal communities and a background, and its labels.

    All nodes have the same expected degree, and the background's edges land uniformly.
    """
    rng = np.random.default_rng(seed)
    size = round(n * (1 - SHARE_BACKGROUND)) // k
    n_members, n_edges = size * k, n * MEAN_DEGREE // 2
    tails = rng.integers(n_members, size=round(SHARE_INSIDE * n_edges * n_members / n))
    inside = np.stack([tails, tails // size * size + rng.integers(size, size=len(tails))])
    touching = rng.integers(n, size=(2, n_edges))
    touching = touching[:, touching.max(axis=0) >= n_members]
    # Of edges drawn among all members, one in k falls inside a community; redraw those.
    between = rng.integers(n_members, size=(2, 2 * n_edges))
    between = between[:, between[0] // size != between[1] // size]
    edges = np.hstack([inside, touching, between])[:, :n_edges]
    name = rng.permutation(n).astype(np.int32)
    labels = np.full(n, -1)
    labels[name[:n_members]] = np.arange(n_members) // size
    return from_edges(name[edges], n), dict(enumerate(labels.tolist()))


def large_planted(n: int, size: int) -> sparse.csr_array:
    """Equal communities in random order, made with little memory beyond the matrix."""
    rng, n_edges = np.random.default_rng(0), n * MEAN_DEGREE // 2
    tails, heads = rng.integers(n, size=(2, n_edges), dtype=np.int32)
    inside = slice(round(SHARE_INSIDE * n_edges))
    heads[inside] = tails[inside] // size * size + heads[inside] % size
    name = rng.permutation(n).astype(np.int32)
    half = sparse.csr_array((tails != heads, (name[tails], name[heads])), shape=(n, n))
    del tails, heads
    return half + half.T


def small_components(count: int) -> tuple[sparse.csr_array, dict[int, int]]:
    """Components of 5 to 15 nodes, in which a pair is linked with probability 0.7."""
    rng = np.random.default_rng(0)
    sizes = rng.integers(5, 16, size=count)
    starts = np.cumsum(sizes) - sizes
    pairs = np.hstack(
        [np.add(np.triu_indices(s, 1), o) for s, o in zip(sizes, starts, strict=True)]
    )
    edges = pairs[:, rng.random(pairs.shape[1]) < 0.7].astype(np.int32)
    labels = np.repeat(range(count), sizes)
    return from_edges(edges, len(labels)), dict(enumerate(labels.tolist()))


def noise(
    n: int, mean_degree: float, tail: str, weights: str, directed: bool, seed: int
) -> nx.Graph:
    """A graph without communities.

    Degrees are "uniform" or "heavy" (Pareto, exponent 2.5). Weights are "none",
    "gamma", "lognormal", or "strengths": gamma, times a factor for each end.
    """
    rng = np.random.default_rng(seed)
    chances = np.ones((2, n)) if tail == "uniform" else 1 + rng.pareto(1.5, (2, n))
    chances /= chances.sum(axis=1, keepdims=True)
    m = round(n * mean_degree / 2)
    tails = rng.choice(n, m, p=chances[0])
    heads = rng.choice(n, m, p=chances[int(directed)])
    factor = rng.lognormal(0, 1, n)
    values = {
        "none": np.ones(m),
        "gamma": rng.gamma(2, size=m),
        "lognormal": rng.lognormal(0, 2, m),
        "strengths": rng.gamma(2, size=m) * factor[tails] * factor[heads],
    }[weights]
    G = nx.empty_graph(n, nx.DiGraph if directed else nx.Graph)
    G.add_weighted_edges_from(
        zip(tails.tolist(), heads.tolist(), values.tolist(), strict=True)
    )
    return G


def from_edges(edges: np.ndarray, n: int) -> sparse.csr_array:
    """The symmetric matrix of a simple graph, from the two rows of its edges' ends."""
    edges = edges[:, edges[0] != edges[1]]
    half = sparse.csr_array((np.ones(edges.shape[1]), tuple(edges)), shape=(n, n))
    return (half + half.T).sign()
