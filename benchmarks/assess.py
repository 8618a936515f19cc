"""How often ``assess_communities`` is right about groups whose worth is known."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import joblib
import networkx as nx
import numpy as np
from scipy import sparse
from sklearn.metrics import roc_auc_score

from nx_tightcomm import assess_communities

from . import noise, standard
from .common import FIRST_SEED, Plan, table
from .datasets import PANEL, as_matrix
from .peers import leiden
from .plain import plain_graphs

GRAPHS_PER_DRAW = 10
Case = tuple[sparse.csr_array, np.ndarray]


def run(plan: Plan) -> None:
    """Print the tables."""
    seeds = range(FIRST_SEED, FIRST_SEED + GRAPHS_PER_DRAW * plan.draws)
    table(
        "Given groups: their support",
        ["groups", "none", "weak", "clear"],
        _supports(plan, seeds),
    )
    table("Given groups: other rates", ["what", "figure"], _other_rates(plan, seeds))


def _each(task: Callable[..., object], items: object) -> list:
    return joblib.Parallel(-1)(joblib.delayed(task)(item) for item in items)


def _leiden_in(kind: str, seed: int) -> Case:
    matrix = noise.PROMISED[kind](np.random.default_rng(seed))
    return matrix, leiden((matrix + matrix.T).tocsr(), seed)


def _leiden_in_the_plane(seed: int) -> Case:
    n = int(np.random.default_rng(seed).integers(100, 2000))
    matrix = standard.clouds(1, n, 2, seed)[0]
    return matrix, leiden(matrix, seed)


def _four_clouds(is_cut: bool, seed: int) -> Case:
    matrix, truth = standard.clouds(4, 2000, 10, seed)
    return matrix, leiden(matrix, seed, resolution=4) if is_cut else truth


def _plain(folder: Path, seed: int) -> Case:
    matrix, truth, _ = plain_graphs(folder)["draw"](seed)
    return matrix, np.maximum(truth, -1)


def _words(draw: Callable[[int], Case], seed: int) -> list[str]:
    matrix, labels = draw(seed)
    if labels.max() < 0:
        return []
    result = assess_communities(matrix, labels, seed=seed, n_jobs=1)
    return [record["support"] for record in result.summary()]


def _supports(plan: Plan, seeds: range) -> Iterator[list[str]]:
    kinds = {
        "Leiden's, in random graphs of 12 to 100 nodes": partial(
            _leiden_in, "random, 12 to 100 nodes"
        ),
        "Leiden's, in larger ones with weights": partial(
            _leiden_in, "the same, with weights"
        ),
        "Leiden's, in one cloud": partial(_leiden_in, "one cloud"),
        "the same in two dimensions, the hardest": _leiden_in_the_plane,
        "Leiden's at resolution 4, in four clouds": partial(_four_clouds, True),
        "the four clouds": partial(_four_clouds, False),
    }
    if plan.data:
        kinds["the true groups of plain graphs"] = partial(_plain, plan.data)
    for name, draw in kinds.items():
        words = np.concatenate(_each(partial(_words, draw), seeds))
        yield [
            name,
            *(f"{np.mean(words == word):.1%}" for word in ("none", "weak", "clear")),
        ]


def _area_for_moved_nodes(folder: Path, seed: int) -> float:
    matrix, truth = _plain(folder, seed)
    rng = np.random.default_rng(seed)
    members = np.flatnonzero(truth >= 0)
    moved = rng.choice(members, max(len(members) // 20, 1), replace=False)
    k = truth.max() + 1
    labels = truth.copy()
    labels[moved] = (truth[moved] + rng.integers(1, k, len(moved))) % k
    confidence = assess_communities(matrix, labels, seed=seed, n_jobs=1).confidence
    return roc_auc_score((labels == truth)[members], [confidence[node] for node in members])


def _p_values_of_random_groups(folder: Path, name: str) -> list[float]:
    matrix = as_matrix(folder, name)[0]
    n = matrix.shape[0]
    rng = np.random.default_rng([FIRST_SEED, n])
    sizes = np.geomspace(3, min(n // 2, 300), 20).astype(int)
    groups = [rng.choice(n, size, replace=False) for size in sizes]
    result = assess_communities(matrix, groups, independent=True, seed=0, n_jobs=1)
    return [record["p_value"] for record in result.summary()]


def _only_the_dissolved_module_fails(seed: int) -> bool:
    rates = np.full((10, 10), 0.02)
    np.fill_diagonal(rates, 0.3)
    rates[0] = rates[:, 0] = 0.045 if seed % 2 else 0.02  # it keeps its degrees, or not
    G = nx.stochastic_block_model([30] * 10, rates.tolist(), seed=seed)
    result = assess_communities(G, "block", independent=True, seed=seed, n_jobs=1)
    return [own["label"] for own in result.summary() if own["support"] == "none"] == [0]


def _other_rates(plan: Plan, seeds: range) -> Iterator[list[str]]:
    is_right = _each(_only_the_dissolved_module_fails, seeds)
    yield [
        "of ten modules, the dissolved one alone has no support",
        f"{np.mean(is_right):.0%}",
    ]
    if not plan.data:
        return
    areas = _each(partial(_area_for_moved_nodes, plan.data), seeds)
    yield [
        "`confidence` finds a twentieth of the nodes, if moved: mean and least area",
        f"{np.mean(areas):.3f}, {np.min(areas):.3f}",
    ]
    p_values = np.concatenate(_each(partial(_p_values_of_random_groups, plan.data), PANEL))
    for level in (0.05, 0.01):
        yield [
            f"random groups on the panel with p ≤ {level}",
            f"{np.mean(p_values <= level):.1%}",
        ]
