"""What the defaults find near the limit of detection, and among clouds of points."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial

import networkx as nx
import numpy as np
from scipy import sparse

from nx_tightcomm import tight_community_detection

from . import l0lap, standard
from .common import METHODS, Plan, ami, labels_of, table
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
