"""The default and the quick mode beside three peers: the panel, plain graphs and noise."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import joblib
import numpy as np
from scipy import sparse, stats

from . import planted_partition
from .common import FIRST_SEED, METHODS, QUICK, Plan, agreement, ami, labels_of, table
from .datasets import PANEL, SMALL_NETWORKS, as_matrix
from .noise import PROMISED
from .peers import infomap, leiden
from .plain import N_GRAPHS, plain_graphs

Case = tuple[sparse.csr_array, int]
Method = Callable[[Sequence[Case]], list[np.ndarray]]
RANDOM = [
    own for name, own in PROMISED.items() if name not in ("one cloud", "correlations")
]
GRAPHS_PER_KIND = 25
CASES_PER_TASK = 50


class Scores(NamedTuple):
    """What one method has reached."""

    ami: np.ndarray
    """For each graph of the panel."""
    agreement: np.ndarray
    plain: float
    random: float
    cloud: float


def run(plan: Plan) -> None:
    """Print the table."""
    if not plan.data:
        return
    columns = [
        "method",
        "the panel's AMI",
        "the default's lead, 95% interval",
        "small networks",
        "agreement: mean, worst",
        "well-separated groups",
        "divides a random graph",
        "divides one cloud",
    ]
    table("Beside the peers", columns, _rows(plan.data))


def _ours(method: Callable[..., Any], cases: Sequence[Case]) -> list[np.ndarray]:
    with warnings.catch_warnings(action="ignore"):
        return [labels_of(method(matrix, seed=seed, n_jobs=1)) for matrix, seed in cases]


def _of_igraph(method: Callable[..., Any], cases: Sequence[Case]) -> list[np.ndarray]:
    return [method(matrix, seed) for matrix, seed in cases]


def methods() -> dict[str, tuple[Method, int]]:
    """Each method, and its number of seeds on the panel. The slow peers get two."""
    listed: dict[str, tuple[Method, int]] = {
        "default": (partial(_ours, METHODS["TCD"]), 4),
        "`quick=True`": (partial(_ours, QUICK), 4),
        "Leiden": (partial(_of_igraph, leiden), 4),
        "Infomap": (partial(_of_igraph, infomap), 2),
    }
    if planted_partition.is_installed():
        listed["planted partition"] = planted_partition.planted_partitions, 2
    return listed


def _on_real(folder: Path, method: Method, n_seeds: int, name: str) -> tuple[float, float]:
    """The AMI and the agreement. Each seed has the nodes in another order."""
    matrix, truth = as_matrix(folder, name)
    seeds = range(FIRST_SEED, FIRST_SEED + n_seeds)
    orders = [np.random.default_rng(seed).permutation(len(truth)) for seed in seeds]
    found = method(list(zip((matrix[own][:, own] for own in orders), seeds, strict=True)))
    runs = [labels[np.argsort(own)] for labels, own in zip(found, orders, strict=True)]
    score = float(np.mean([ami(truth, labels) for labels in runs]))
    return score, agreement(runs, np.diff(matrix.indptr) > 0)


def _in_parallel(method: Method, cases: list[Case]) -> list[np.ndarray]:
    starts = range(0, len(cases), CASES_PER_TASK)
    tasks = (joblib.delayed(method)(cases[i : i + CASES_PER_TASK]) for i in starts)
    return [labels for own in joblib.Parallel(-1)(tasks) for labels in own]


def _share_divided(method: Method, kinds: list[Any], count: int) -> float:
    """How often two nodes of the largest component are in different communities."""
    cases = []
    for seed, draw in enumerate(kinds * count, FIRST_SEED):
        matrix = draw(np.random.default_rng(seed))
        cases.append((sparse.csr_array(matrix + matrix.T), seed))
    are_divided = []
    for (matrix, _), labels in zip(cases, _in_parallel(method, cases), strict=True):
        component = sparse.csgraph.connected_components(matrix)[1]
        largest = labels[component == np.bincount(component).argmax()]
        are_divided.append(len(np.unique(largest)) > 1)
    return float(np.mean(are_divided))


def scores_of(folder: Path, method: Method, n_seeds: int) -> Scores:
    """Run one method on all graphs."""
    on_real = joblib.delayed(partial(_on_real, folder, method, n_seeds))
    real = np.array(joblib.Parallel(-1)(map(on_real, PANEL)))
    generator = plain_graphs(folder)
    seeds = range(FIRST_SEED, FIRST_SEED + N_GRAPHS)
    matrices, truths, _ = zip(*map(generator["draw"], seeds), strict=True)
    found = _in_parallel(method, list(zip(matrices, seeds, strict=True)))
    return Scores(
        *real.T,
        plain=float(np.mean(list(map(generator["is_right"], truths, found)))),
        random=_share_divided(method, RANDOM, GRAPHS_PER_KIND),
        cloud=_share_divided(method, [PROMISED["one cloud"]], GRAPHS_PER_KIND),
    )


def row_of(own: Scores, default: Scores) -> list[str]:
    """The interval is Student's, over the graphs of the panel."""
    lead = ""
    if own is not default:
        low, high = stats.ttest_rel(default.ami, own.ami).confidence_interval()
        lead = f"{low:.3f} to {high:.3f}"
    return [
        f"{own.ami.mean():.3f}",
        lead,
        f"{own.ami[np.isin(PANEL, SMALL_NETWORKS)].mean():.2f}",
        f"{own.agreement.mean():.3f}, {own.agreement.min():.2f}",
        f"{own.plain:.1%}",
        f"{own.random:.1%}",
        f"{own.cloud:.0%}",
    ]


def _rows(folder: Path) -> Iterator[list[str]]:
    scores: dict[str, Scores] = {}
    for name, (method, n_seeds) in methods().items():
        scores[name] = scores_of(folder, method, n_seeds)
        yield [name, *row_of(scores[name], scores["default"])]
