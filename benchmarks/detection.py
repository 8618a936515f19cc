"""What the defaults find near the limit of detection, and in noise."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial

import networkx as nx
import numpy as np
from scipy import sparse

from nx_tightcomm import tight_community_detection

from . import l0lap, standard
from .common import METHODS, Plan, ami, labels_of, table
from .datasets import PANEL, as_matrix
from .graphs import from_edges
from .peers import infomap, leiden

DRAWS = 5
BENCHMARKS: dict[str, Callable[[int], standard.Labelled]] = {
    **{f"ABCD+o, ξ = {xi}": partial(standard.abcd, xi) for xi in (0.4, 0.6, 0.65)},
    **{f"LFR, μ = {mu}": partial(standard.lfr, mu) for mu in (0.7, 0.75)},
    **{
        f"{k} equal blocks, degree {c}, {times} times the threshold": partial(
            standard.equal_blocks, k, c, times
        )
        for times in (2, 1.5)
        for k, c in ((2, 5), (4, 10), (10, 16))
    },
}


def _cloud(seed: int, n: int, dimensions: int, near: int) -> standard.Labelled:
    return standard.clouds(1, n, dimensions, seed, seed % 2 == 0, near)


def _correlations(seed: int, n: int, samples: int, degree: float) -> standard.Labelled:
    return standard.correlated_noise(n, samples, degree / n, seed, seed % 2 == 0)


def _projection(seed: int, n: int, events: float, size: float) -> standard.Labelled:
    return standard.projected_noise(n, round(events * n), size, seed)


def _complete(seed: int, n: int, law: str) -> standard.Labelled:
    return standard.complete_noise(n, law, seed)


# Noise that is no random graph: each kind is drawn at every combination of its settings.
SHAPES: dict[str, tuple[Callable[..., standard.Labelled], list]] = {
    "one cloud, 5 to 50 dimensions": (_cloud, [(100, 300, 2000), (5, 10, 50), (5, 10, 15)]),
    "one cloud, 2 or 3 dimensions": (_cloud, [(100, 300, 2000), (2, 3), (5, 10, 15)]),
    "correlations, mean degree 5 to 30": (
        _correlations,
        [(100, 250, 1000), (8, 20, 100), (5, 10, 30)],
    ),
    "of those, the hardest: 100 variables, 20 samples, degree 5": (
        _correlations,
        [(100,) * 100, (20,), (5,)],
    ),
    "correlations, mean degree 1 to 3": (
        _correlations,
        [(250, 1000), (8, 20, 100), (1, 2, 3)],
    ),
    "projections, 1 to 5 events a node": (
        _projection,
        [(100, 300, 1000), (1, 2, 5), (2, 3, 6)],
    ),
    "projections, 0.3 events a node": (_projection, [(100, 300, 1000), (0.3,), (3, 6, 12)]),
    "complete graphs, random weights": (
        _complete,
        [(15, 30, 100, 300), ("uniform", "normal", "gamma", "lognormal")],
    ),
}
BANDS = np.linspace(0, 1, 6)


def run(plan: Plan) -> None:
    """Print the tables."""
    columns = [
        "graph",
        "TCD",
        "L0Lap",
        "Leiden",
        "Infomap",
        "TCD finds any",
        "TCD's outlier F",
    ]
    table("Standard benchmarks: AMI", columns, _benchmarks(plan))
    table(
        "More noise: graphs with any community", ["kind", "graphs", *METHODS], _noise(plan)
    )
    table(
        "Geometry: graphs with the right answer",
        ["kind", "graphs", *METHODS],
        _geometry(plan),
    )
    bands = [f"{low:.1f} to {high:.1f}" for low, high in itertools.pairwise(BANDS)]
    table(
        "Confidence: its mean / the share that is right",
        ["graph", *bands],
        _confidence(plan),
    )


def _benchmarks(plan: Plan) -> Iterator[list[str]]:
    def measure(draw: Callable[[int], standard.Labelled], seed: int) -> list[float]:
        matrix, truth = draw(seed)
        ours = [
            labels_of(METHODS[name](matrix, seed=seed, n_jobs=1))
            for name in ("TCD", "L0Lap")
        ]
        theirs = [leiden(matrix, seed), infomap(matrix, seed)]
        outliers, called = truth < 0, ours[0] < 0
        f_score = 200 * np.sum(outliers & called) / max(outliers.sum() + called.sum(), 1)
        return [
            *(ami(truth, labels) for labels in ours + theirs),
            not called.all(),
            f_score,
        ]

    for name, draw in BENCHMARKS.items():
        *scores, found, f_score = plan.mean(partial(measure, draw), DRAWS)
        yield [
            name,
            *(f"{s:.2f}" for s in scores),
            f"{found:.0%}",
            f"{f_score:.0f}" * ("ABCD" in name),
        ]


def _shares(
    plan: Plan, name: str, graphs: Callable[[int], list], is_counted: Callable, most: int
) -> list[str]:
    """The share of the graphs that are counted, for each method."""

    def measure(seed: int) -> list[float]:
        drawn = graphs(seed)
        counted = [
            [
                is_counted(labels_of(f(matrix, seed=seed, n_jobs=1)), truth)
                for matrix, truth in drawn
            ]
            for f in METHODS.values()
        ]
        return [len(drawn), *np.mean(counted, axis=1)]

    count, *shares = plan.mean(measure, most)
    return [
        name,
        f"{count * min(most, plan.draws):.0f}",
        *(f"{share:.0%}" for share in shares),
    ]


def _noise(plan: Plan) -> Iterator[list[str]]:
    def sparse_graphs(degree: float, seed: int) -> list:
        rng = np.random.default_rng(seed)
        ends = ((rng.integers(n, size=(2, round(n * degree / 2))), n) for n in (200, 1000))
        return [(from_edges(*pair), None) for pair in ends]

    def larger(seed: int) -> list:
        drawn = [nx.random_regular_graph(degree, 5000, seed) for degree in (4, 8)]
        drawn += [nx.gnm_random_graph(5000, 2500 * degree, seed) for degree in (5, 10)]
        return [(nx.to_scipy_sparse_array(G), None) for G in drawn]

    def rewired(seed: int) -> list:
        return [
            (standard.rewired(as_matrix(plan.data, name)[0], seed), None) for name in PANEL
        ]

    def any_community(labels: np.ndarray, truth: None) -> bool:
        return labels.max() >= 0

    for degree in (1, 2, 3):
        yield _shares(
            plan, f"mean degree {degree}", partial(sparse_graphs, degree), any_community, 20
        )
    name = "5,000 nodes of degree 4 to 10, exactly or on average"
    yield _shares(plan, name, larger, any_community, 5)
    if plan.data:
        yield _shares(
            plan, "the panel, rewired with its degrees kept", rewired, any_community, 1
        )
    for name, (draw, settings) in SHAPES.items():
        graphs = partial(_at_each, draw, settings)
        yield _shares(plan, name, graphs, any_community, 2)


def _at_each(draw: Callable[..., standard.Labelled], settings: list, seed: int) -> list:
    return [
        draw(100 * seed + i, *own) for i, own in enumerate(itertools.product(*settings))
    ]


def _geometry(plan: Plan) -> Iterator[list[str]]:
    def several(n: int, seed: int) -> list:
        count, near = 3 + seed % 4, (15, 10)[seed // 4 % 2]
        return [
            standard.clouds(count, n, d, seed, seed % 3 == 0, near) for d in (2, 5, 10, 50)
        ]

    def exactly(labels: np.ndarray, truth: np.ndarray) -> bool:
        return labels.max() == truth.max() and ami(truth, labels) > 0.95

    for n, most in ((300, 12), (2000, 8), (10_000, 2)):
        yield _shares(
            plan,
            f"3 to 6 clouds, {n:,} points: exactly those",
            partial(several, n),
            exactly,
            most,
        )


def _confidence(plan: Plan) -> Iterator[list[str]]:
    def outlier_model(seed: int) -> standard.Labelled:
        G = l0lap.simulation(seed)
        return nx.to_scipy_sparse_array(G), np.array(
            [c for _, c in G.nodes(data="community")]
        )

    def measure(draw: Callable[[int], standard.Labelled], seed: int) -> np.ndarray:
        matrix, truth = draw(seed)
        result = tight_community_detection(matrix, seed=seed, n_jobs=1)
        labels, confidence = labels_of(result), np.array(list(result.confidence.values()))
        shared = sparse.coo_array((np.ones(len(truth)), (labels + 1, truth + 1))).toarray()
        meant = np.append(-1, shared[1:, 1:].argmax(axis=1))
        right = meant[labels + 1] == truth
        return np.array(
            [
                np.histogram(confidence, BANDS, weights=w)[0]
                for w in (None, confidence, 1.0 * right)
            ]
        )

    names = [name for name in BENCHMARKS if "1.5" not in name and "0.65" not in name]
    draws = {name: BENCHMARKS[name] for name in names} | {
        "L0Lap's model, β = 0.1": outlier_model
    }
    for name, draw in draws.items():
        counts = plan.mean(partial(measure, draw), 4).T * min(4, plan.draws)
        yield [
            name,
            *(f"{c / n:.2f} / {r / n:.2f}" if n >= 100 else "-" for n, c, r in counts),
        ]
