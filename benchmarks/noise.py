"""How often the defaults find communities in graphs that have none.

Every setting of a graph is drawn at random from its range, so no grid can pass a hard
one by.
"""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import joblib
import networkx as nx
import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import pdist, squareform

from . import graphs, standard
from .common import FIRST_SEED, METHODS, QUICK, Plan, table
from .datasets import PANEL, as_matrix

GRAPHS_PER_DRAW = 30
Rng = np.random.Generator


def _between(rng: Rng, low: float, high: float) -> float:
    """Uniform on a logarithmic scale."""
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _count(rng: Rng, low: int, high: int) -> int:
    return int(_between(rng, low, high + 1))


def _seed(rng: Rng) -> int:
    return int(rng.integers(2**31))


def _random(rng: Rng, sizes: tuple[int, int], weighted: bool) -> sparse.csr_array:
    n = _count(rng, *sizes)
    degree = _between(rng, 1, min(n / 2, 40))
    tail = rng.choice(["uniform", "heavy"])
    weights = rng.choice(["gamma", "lognormal", "strengths"]) if weighted else "none"
    directed = rng.random() < 0.25
    G = graphs.noise(n, degree, tail, weights, directed, _seed(rng))
    return nx.to_scipy_sparse_array(G)


def _largest_component(rng: Rng) -> sparse.csr_array:
    n = _count(rng, 30, 2000)
    G = nx.gnm_random_graph(n, round(n * rng.uniform(1.1, 3) / 2), _seed(rng))
    matrix = nx.to_scipy_sparse_array(G)
    component = connected_components(matrix)[1]
    kept = component == np.bincount(component).argmax()
    return matrix[kept][:, kept]


def _regular(rng: Rng) -> sparse.csr_array:
    G = nx.random_regular_graph(_count(rng, 3, 10), 2 * _count(rng, 6, 2500), _seed(rng))
    return nx.to_scipy_sparse_array(G)


def _bipartite(rng: Rng) -> sparse.csr_array:
    n = _count(rng, 8, 300)
    others = _count(rng, max(n // 5, 4), n)
    chance = min(_between(rng, 1.5, 10) / others, 0.6)
    G = nx.bipartite.random_graph(n, others, chance, _seed(rng))
    return nx.to_scipy_sparse_array(G)


def _complete(rng: Rng) -> sparse.csr_array:
    law = rng.choice(["uniform", "normal", "gamma", "lognormal"])
    return standard.complete_noise(_count(rng, 12, 300), law, _seed(rng))[0]


def _cloud(rng: Rng, sizes: tuple[int, int], near: tuple[int, int]) -> sparse.csr_array:
    n = _count(rng, *sizes)
    dimensions = _count(rng, 2, 50)
    weighted = rng.random() < 0.5
    return standard.clouds(1, n, dimensions, _seed(rng), weighted, _count(rng, *near))[0]


def _correlations(
    rng: Rng, sizes: tuple[int, int], degrees: tuple[float, float]
) -> sparse.csr_array:
    n = _count(rng, *sizes)
    samples = _count(rng, 8, 100)
    share = _between(rng, *degrees) / (n - 1)
    return standard.correlated_noise(n, samples, share, _seed(rng), rng.random() < 0.5)[0]


def _projection(rng: Rng) -> sparse.csr_array:
    n = _count(rng, 100, 1000)
    n_events = round(n * _between(rng, 0.2, 5))
    return standard.projected_noise(n, n_events, _between(rng, 2, 12), _seed(rng))[0]


def _lattice(rng: Rng) -> sparse.csr_array:
    if rng.random() < 0.5:
        G = nx.grid_2d_graph(_count(rng, 5, 40), _count(rng, 5, 40))
    else:
        G = nx.watts_strogatz_graph(_count(rng, 30, 1000), 2 * _count(rng, 2, 5), 0)
    return nx.to_scipy_sparse_array(G)


def _gravity(rng: Rng) -> sparse.csr_array:
    """Counts between places that rise with their sizes, and fall with their distance."""
    n = _count(rng, 30, 300)
    distance = squareform(pdist(rng.random((n, 2)))) + 0.05
    size = rng.lognormal(0, 1, n)
    rates = np.outer(size, size) / distance ** rng.uniform(1, 2)
    half = np.triu(rng.poisson(rates / np.median(rates) * _between(rng, 0.1, 3)), 1)
    return sparse.csr_array(half + half.T)


def _triadic(n: int, n_edges: int, closure: float, rng: Rng) -> sparse.csr_array:
    G = nx.powerlaw_cluster_graph(n, n_edges, closure, _seed(rng))
    return nx.to_scipy_sparse_array(G)


def _geometric(rng: Rng) -> sparse.csr_array:
    return nx.to_scipy_sparse_array(nx.random_geometric_graph(600, 0.065, seed=_seed(rng)))


def _all_correlations(rng: Rng) -> sparse.csr_array:
    half = np.triu(abs(np.corrcoef(rng.normal(size=(400, 9)))), 1)
    return sparse.csr_array(half + half.T)


Kinds = dict[str, Callable[[Rng], sparse.csr_array]]
PROMISED: Kinds = {
    "random, 12 to 100 nodes": partial(_random, sizes=(12, 100), weighted=False),
    "the same, weighted": partial(_random, sizes=(12, 100), weighted=True),
    "random, 100 to 2,000 nodes": partial(_random, sizes=(100, 2000), weighted=False),
    "the same, with weights": partial(_random, sizes=(100, 2000), weighted=True),
    "largest component of a sparse one": _largest_component,
    "random regular": _regular,
    "random bipartite": _bipartite,
    "complete, random weights": _complete,
    "one cloud": partial(_cloud, sizes=(100, 2000), near=(5, 15)),
    "correlations": partial(_correlations, sizes=(100, 1000), degrees=(4.6, 30)),
}
NOT_PROMISED: Kinds = {
    "one cloud, 20 to 99 points": partial(_cloud, sizes=(20, 99), near=(3, 15)),
    "one cloud, 2 or 3 neighbours": partial(_cloud, sizes=(100, 2000), near=(2, 3)),
    "correlations, 20 to 99 variables": partial(
        _correlations, sizes=(20, 99), degrees=(2, 10)
    ),
    "correlations, mean degree 1 to 5": partial(
        _correlations, sizes=(100, 1000), degrees=(1, 4.4)
    ),
    "projections": _projection,
    "grids and ring lattices": _lattice,
    "flows that fall with distance": _gravity,
    "`powerlaw_cluster_graph(500, 3, 0.5)`": partial(_triadic, 500, 3, 0.5),
    "`powerlaw_cluster_graph(2000, 4, 0.9)`": partial(_triadic, 2000, 4, 0.9),
    "`random_geometric_graph(600, 0.065)`": _geometric,
    "all absolute correlations of 400 variables in 9 samples": _all_correlations,
}


def run(plan: Plan) -> None:
    """Print the tables."""
    count = GRAPHS_PER_DRAW * plan.draws
    table(
        f"Noise: share of {count} graphs with any community",
        ["kind", *METHODS],
        _promised(count, plan.data),
    )
    table(
        f"Geometry outside the promise: TCD's support, in {count} graphs",
        ["kind", "none", "weak", "clear"],
        _supports(METHODS["TCD"], NOT_PROMISED, count),
    )
    table(
        f"Noise: the support with `quick=True`, in {count} graphs",
        ["kind", "none", "weak", "clear"],
        _supports(QUICK, PROMISED, count),
    )


def _promised(count: int, folder: Path | None) -> Iterator[list[str]]:
    def has_communities(draw: Callable[[Rng], sparse.csr_array], seed: int) -> list[bool]:
        matrix = draw(np.random.default_rng(seed))
        return [bool(f(matrix, seed=seed, n_jobs=1).communities) for f in METHODS.values()]

    def rewired(name: str, rng: Rng) -> sparse.csr_array:
        return standard.rewired(as_matrix(folder, name)[0], _seed(rng))

    rows = {name: [draw] * count for name, draw in PROMISED.items()}
    if folder:
        rows["each graph of the panel, rewired"] = [partial(rewired, own) for own in PANEL]
    for name, draws in rows.items():
        found = joblib.Parallel(-1)(
            joblib.delayed(has_communities)(draw, seed)
            for seed, draw in enumerate(draws, FIRST_SEED)
        )
        yield [name, *(f"{share:.1%}" for share in np.mean(found, axis=0))]


def _supports(method: Callable[..., Any], kinds: Kinds, count: int) -> Iterator[list[str]]:
    def support(draw: Callable[[Rng], sparse.csr_array], seed: int) -> str:
        matrix = draw(np.random.default_rng(seed))
        return method(matrix, seed=seed, n_jobs=1).details["support"]

    seeds = range(FIRST_SEED, FIRST_SEED + count)
    for name, draw in kinds.items():
        found = joblib.Parallel(-1)(joblib.delayed(support)(draw, seed) for seed in seeds)
        yield [name, *(f"{found.count(w) / count:.0%}" for w in ("none", "weak", "clear"))]
