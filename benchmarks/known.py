"""Starting from earlier communities, and from a few known labels."""

import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import adjusted_mutual_info_score

from nx_tightcomm import tight_community_detection

from .common import FIRST_SEED, Plan, ami, labels_of, table
from .datasets import PANEL, as_matrix, seasons
from .peers import leiden, log_weights

_BEFORE = np.where(np.arange(900) < 800, np.arange(900) // 100, -1)
CHANGES = {
    "split": (_BEFORE, np.where(np.arange(900) < 45, 8, _BEFORE)),
    "merge": (_BEFORE, np.where(_BEFORE == 1, 0, _BEFORE)),
    "birth": (_BEFORE, np.where(_BEFORE < 0, 8, _BEFORE)),
    "death": (_BEFORE, np.where(_BEFORE == 1, -1, _BEFORE)),
}


def run(plan: Plan) -> None:
    """Print the tables."""
    table(
        "A planted change: AMI", ["change", "from `previous`", "a new run"], _changes(plan)
    )
    if plan.data:
        columns = ["graph", "nodes that change id", "time over a new run's"]
        table("With 0.5% of the edges removed", columns, _small_changes(plan))
        columns = ["run", "AMI", "teams that stay and keep their id"]
        table("Football, season after season", columns, _seasons(plan.data))
        table(
            "With 5% known: accuracy",
            ["", "`known`", "label spreading", "with a guess where no label reaches"],
            _known(plan),
        )


def blocks(labels: np.ndarray, seed: int) -> sparse.csr_array:
    """Pairs are linked at 0.2 within a block, and at 0.01 otherwise."""
    inside = (labels[:, None] == labels) & (labels >= 0)
    half = np.triu(
        np.random.default_rng(seed).random(inside.shape) < 0.01 + 0.19 * inside, 1
    )
    return sparse.csr_array(1.0 * (half + half.T))


def thinned(matrix: sparse.csr_array, seed: int) -> sparse.csr_array:
    """Without 0.5% of the edges."""
    half = sparse.triu(matrix, format="csr")
    half.data *= np.random.default_rng(seed).random(half.nnz) > 0.005
    return half + half.T


def _changes(plan: Plan) -> Iterator[list[str]]:
    def measure(before: np.ndarray, after: np.ndarray, seed: int) -> list[float]:
        find = partial(tight_community_detection, seed=seed, n_jobs=1)
        first, later = find(blocks(before, seed)), blocks(after, seed + 1)
        return [ami(after, labels_of(find(later, previous=own))) for own in (first, None)]

    for name, change in CHANGES.items():
        yield [name, *(f"{x:.3f}" for x in plan.mean(partial(measure, *change)))]


def _small_changes(plan: Plan) -> Iterator[list[str]]:
    def measure(name: str, seed: int) -> list[float]:
        matrix, find = (
            as_matrix(plan.data, name)[0],
            partial(tight_community_detection, n_jobs=1),
        )
        first, later, seconds = find(matrix, seed=seed), thinned(matrix, seed), []
        for previous in (None, first):
            start = time.perf_counter()
            second = find(later, previous=previous, seed=seed + 1)
            seconds.append(time.perf_counter() - start)
        return [np.mean(labels_of(first) != labels_of(second)), *seconds]

    for name in ("cora", "openflights", "internet", "reuters"):
        changed, new, warm = plan.mean(partial(measure, name), 4)
        yield [name, f"{changed:.1%}", f"{warm / new:.2f}"]


def _seasons(folder: Path) -> Iterator[list[str]]:
    def from_previous(G: nx.Graph, earlier: dict) -> dict:
        return tight_community_detection(G, previous=earlier or None, seed=FIRST_SEED)

    def afresh(G: nx.Graph, earlier: dict) -> dict:
        labels = labels_of(tight_community_detection(G, seed=FIRST_SEED))
        return _with_matched_ids(G, labels, earlier)

    def leiden_afresh(G: nx.Graph, earlier: dict) -> dict:
        labels = leiden(nx.to_scipy_sparse_array(G), FIRST_SEED)
        return _with_matched_ids(G, labels, earlier)

    def leiden_from_previous(G: nx.Graph, earlier: dict) -> dict:
        start = [
            earlier[team]["community"] if team in earlier else -2 - i
            for i, team in enumerate(G)
        ]
        start = np.unique(start, return_inverse=True)[1].tolist()
        labels = leiden(nx.to_scipy_sparse_array(G), FIRST_SEED, start=start)
        return _with_matched_ids(G, labels, earlier)

    runs = {
        "`previous`": from_previous,
        "separate runs, ids matched": afresh,
        "Leiden, separate runs, ids matched": leiden_afresh,
        "Leiden, from its last membership, ids matched": leiden_from_previous,
    }
    for name, find in runs.items():
        result, truth, scores, kept = {}, {}, [], []
        for G, now in zip(*seasons(folder), strict=True):
            found = find(G, result)
            scores.append(
                adjusted_mutual_info_score(
                    [*now.values()], [found[v]["community"] for v in now]
                )
            )
            kept += [
                found[v]["community"] == result[v]["community"]
                for v in now
                if now[v] == truth.get(v) != ""
            ]
            result, truth = found, now
        yield [name, f"{np.mean(scores):.3f}", f"{np.mean(kept):.0%}"]


def _with_matched_ids(G: nx.Graph, labels: np.ndarray, earlier: dict) -> dict:
    """Give communities the earlier ids, one to one, so that most nodes keep theirs."""
    n_earlier = 1 + max((own["community"] for own in earlier.values()), default=-1)
    shared = np.zeros((labels.max() + 1, n_earlier))
    for node, label in zip(G, labels, strict=True):
        if label >= 0 and node in earlier and earlier[node]["community"] >= 0:
            shared[label, earlier[node]["community"]] += 1
    ids = {label: n_earlier + label for label in range(len(shared))}
    ids[-1] = -1
    for label, old in zip(*linear_sum_assignment(shared, maximize=True), strict=True):
        if shared[label, old]:
            ids[label] = old
    return {node: {"community": ids[label]} for node, label in zip(G, labels, strict=True)}


def _known(plan: Plan) -> Iterator[list[str]]:
    def measure(name: str, seed: int) -> list[float]:
        matrix, truth = as_matrix(plan.data, name)
        labelled = np.random.default_rng(seed).permutation(np.flatnonzero(truth >= 0))
        given, others = np.split(labelled, [round(0.05 * len(labelled))])
        known = dict(zip(given.tolist(), truth[given].tolist(), strict=True))
        result = tight_community_detection(matrix, known=known, seed=seed, n_jobs=1)
        matrix = log_weights(matrix)
        scale = sparse.diags_array(np.maximum(matrix.sum(axis=1), 1e-9) ** -0.5)
        spread = seeds = np.zeros((len(truth), truth.max() + 1))
        seeds[given, truth[given]], step = 1, 0.9 * scale @ matrix @ scale
        for _ in range(50):
            spread = step @ spread + seeds
        answers = (
            np.array([values["label"] for values in result.values()]),
            np.where(spread.any(axis=1), spread.argmax(axis=1), -1),
            spread.argmax(axis=1),
        )
        return [np.mean(own[others] == truth[others]) for own in answers]

    scores = np.array([plan.mean(partial(measure, name), 2) for name in PANEL])
    n_nodes = np.array([len(as_matrix(plan.data, name)[1]) for name in PANEL])
    for name, is_taken in (
        ("the panel", n_nodes > 0),
        ("over 1,000 nodes", n_nodes > 1000),
    ):
        taken = scores[is_taken]
        worst = np.argmin(taken[:, 0] - taken[:, 1])
        yield [name, *(f"{x:.3f}" for x in taken.mean(axis=0))]
        yield [
            f"at worst: {np.array(PANEL)[is_taken][worst]}",
            *(f"{x:.3f}" for x in taken[worst]),
        ]
