"""The real graphs: the panel, protein complexes, and graphs with features."""

import shutil
import subprocess
from collections.abc import Iterator
from functools import partial
from itertools import pairwise, permutations
from pathlib import Path

import joblib
import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import normalized_mutual_info_score, roc_auc_score

from nx_tightcomm import community_levels, l0lap_communities, tight_community_detection
from nx_tightcomm._guided.feature_space import scaled
from nx_tightcomm._spectral.embedding import cluster_points, on_sphere

from .common import (
    FIRST_SEED,
    Plan,
    agreement,
    ami,
    labels_of,
    reordered_run,
    table,
)
from .datasets import PANEL, SMALL_NETWORKS, as_matrix, complexes, features
from .graphs import from_edges
from .peers import infomap, leiden, leiden_consensus

BANDS = (0, 0.5, 0.7, 0.8, 0.9, 0.95, 1)
INFLATIONS = (1.4, 2, 3, 4, 6)
WITH_FEATURES = (
    "cora",
    "citeseer",
    "wiki",
    "dblp4",
    "blogcatalog",
    "digits",
    "pbmc",
    "cell_lines",
)


def run(plan: Plan) -> None:
    """Print the tables."""
    if not plan.data:
        return
    _panel(plan)
    columns = ["graph", "finest level", "default", "L0Lap", "its cores", "`mcl`", "Infomap"]
    table(
        "Protein complexes: MMR / sets / share of them that match",
        columns,
        _complexes(plan.data),
    )
    columns = [
        "graph",
        "edges, k",
        "features, k",
        "both, k",
        "edges",
        "both",
        "shuffled",
        "random",
    ]
    table("Features: NMI", columns, _features(plan))
    [area] = plan.mean(partial(_impostors, plan.data), 4)
    print(f"\nImpostors in cora: the area under the score's ROC curve is {area:.2f}.")


def _panel(plan: Plan) -> None:
    rows, bands = zip(
        *joblib.Parallel(-1)(joblib.delayed(_row)(plan.data, name) for name in PANEL),
        strict=True,
    )
    formats = ".2f", ".2f", ".0f", ".0%", *[".2f"] * 5
    listed = [
        [name, *map(format, row, formats)] for name, row in zip(PANEL, rows, strict=True)
    ]
    finer = [own.replace("2", "3") for own in formats]
    is_small = np.isin(PANEL, SMALL_NETWORKS)
    for name, chosen in (("**small networks**", is_small), ("**all**", slice(None))):
        means = np.array(rows)[chosen].mean(axis=0)
        listed.append([name, *map(format, means, finer)])
    columns = [
        "graph",
        "TCD",
        "its agreement",
        "communities",
        "placed",
        "L0Lap",
        "Leiden",
        "its agreement",
        "16 Leidens",
        "their agreement",
    ]
    table("The panel", columns, listed)
    share, stated, found = np.mean(bands, axis=0)
    names = [f"{low} to {high}" for low, high in pairwise(BANDS)]
    listed = [["share of the nodes", *(f"{x:.0%}" for x in share)]]
    listed += [
        [name, *(f"{x:.2f}" for x in own / share)]
        for name, own in (("mean stability", stated), ("agreement", found))
    ]
    table("Stability", ["stability", *names], listed)


def _row(folder: Path, name: str) -> tuple[list[float], np.ndarray]:
    """A graph's figures; and in each band, the nodes, their stability and agreement."""
    matrix, truth = as_matrix(folder, name)
    linked, seeds = np.diff(matrix.indptr) > 0, range(FIRST_SEED, FIRST_SEED + 4)

    def figures(runs: list[np.ndarray]) -> list[float]:
        return [np.mean([ami(truth, labels) for labels in runs]), agreement(runs, linked)]

    ours, stability = zip(
        *(reordered_run(tight_community_detection, matrix, s) for s in seeds), strict=True
    )
    row = [
        *figures(ours),
        np.mean(np.max(ours, axis=1)) + 1,
        np.mean(np.array(ours)[:, linked] >= 0),
    ]
    row.append(ami(truth, reordered_run(l0lap_communities, matrix, FIRST_SEED)[0]))
    for peer in (leiden, leiden_consensus):
        row += figures([reordered_run(peer, matrix, seed)[0] for seed in seeds])
    bands = np.zeros((3, len(BANDS) - 1))
    for i, j in permutations(range(4), 2):
        a, b, stated = ours[i][linked] + 1, ours[j][linked] + 1, stability[i][linked]
        both = sparse.csr_array((np.ones(len(a)), (a, b)))[a, b]
        jaccard = np.where(
            (a == 0) | (b == 0),
            a == b,
            both / (np.bincount(a)[a] + np.bincount(b)[b] - both),
        )
        bands += [
            np.histogram(stated.clip(max=1), BANDS, weights=w)[0] / len(a) / 12
            for w in (None, stated, jaccard)
        ]
    return row, bands


def _complexes(folder: Path) -> Iterator[list[str]]:
    for name in ("yeast_collins", "yeast_krogan", "yeast_biogrid"):
        matrix, known = as_matrix(folder, name)[0], complexes(folder, name)
        levels = community_levels(matrix, seed=FIRST_SEED)
        default = next(level for level in levels if level.details["default"])
        modules = infomap(matrix, FIRST_SEED)
        answers = [levels[0].communities, default.communities]
        extracted = l0lap_communities(matrix, seed=FIRST_SEED)
        answers += [extracted.communities, extracted.cores, _best_mcl(matrix, known)]
        answers.append(
            [set(np.flatnonzero(modules == c).tolist()) for c in range(modules.max() + 1)]
        )
        yield [name, *(_matching(known, answer) for answer in answers)]


def _best_mcl(matrix: sparse.csr_array, known: list[set[int]]) -> list[set[int]] | None:
    """MCL's users tune its inflation, so it gets the one that suits the complexes best."""
    if not shutil.which("mcl"):
        return None
    answers = [_mcl(matrix, inflation) for inflation in INFLATIONS]
    return max(answers, key=lambda found: _matching_ratio(_overlaps(known, found)))


def _mcl(matrix: sparse.csr_array, inflation: float) -> list[set[int]]:
    edges = sparse.triu(matrix, format="coo")
    text = "".join(map("{}\t{}\t{}\n".format, edges.row, edges.col, edges.data))
    done = subprocess.run(
        ["mcl", "-", "--abc", "-I", str(inflation), "-o", "-"],
        input=text,
        capture_output=True,
        text=True,
        check=True,
    )
    return [set(map(int, line.split())) for line in done.stdout.splitlines()]


def _overlaps(known: list[set[int]], found: list[set[int]]) -> np.ndarray:
    """(complexes, found sets of three nodes or more) Their overlap, if it is a match."""
    found = [members for members in found if len(members) >= 3]
    overlap = np.array([[len(a & b) ** 2 / len(a) / len(b) for b in found] for a in known])
    overlap[overlap <= 0.2] = 0
    return overlap


def _matching_ratio(overlap: np.ndarray) -> float:
    return overlap[linear_sum_assignment(overlap, maximize=True)].sum() / len(overlap)


def _matching(known: list[set[int]], found: list[set[int]] | None) -> str:
    """The maximum matching ratio, the number of sets, and the share that match."""
    if found is None:
        return "not installed"
    overlap = _overlaps(known, found)
    matching = np.mean(overlap.any(axis=0))
    return f"{_matching_ratio(overlap):.2f} / {overlap.shape[1]} / {matching:.0%}"


def _features(plan: Plan) -> Iterator[list[str]]:
    def measure(name: str, seed: int) -> list[float]:
        from sklearn.utils.extmath import randomized_svd

        matrix, (known, truth) = as_matrix(plan.data, name)[0], features(plan.data, name)
        k, rng = truth.max() + 1, np.random.default_rng(seed)
        vectors, lengths, _ = randomized_svd(
            scaled(known)[0], 32, n_iter=4, random_state=seed
        )
        points = on_sphere((vectors - vectors.mean(axis=0)) * lengths)
        shuffled, noise = (
            known[rng.permutation(len(truth))],
            rng.normal(size=(len(truth), 20)),
        )
        calls = (
            (k, None),
            (k, known),
            (None, None),
            (None, known),
            (None, shuffled),
            (None, noise),
        )
        found = [
            labels_of(
                tight_community_detection(matrix, count, features=own, seed=seed, n_jobs=1)
            )
            for count, own in calls
        ]
        found.insert(1, cluster_points(points, k, rng))
        return [normalized_mutual_info_score(truth, labels) for labels in found]

    for name in WITH_FEATURES:
        yield [name, *(f"{score:.3f}" for score in plan.mean(partial(measure, name), 4))]


def _impostors(folder: Path, seed: int) -> list[float]:
    """A tenth of cora's nodes get as many random edges, and another's words."""
    matrix, known = as_matrix(folder, "cora")[0], features(folder, "cora")[0]
    n, rng = matrix.shape[0], np.random.default_rng(seed)
    false = rng.random(n) < 0.1
    edges = np.array(sparse.triu(matrix).nonzero())
    tails = np.repeat(np.flatnonzero(false), np.diff(matrix.indptr)[false])
    random_edges = np.stack([tails, rng.integers(n, size=len(tails))])
    matrix = from_edges(np.hstack([edges[:, ~false[edges].any(axis=0)], random_edges]), n)
    known = known[np.where(false, rng.integers(n, size=n), np.arange(n))]
    result = tight_community_detection(matrix, features=known, seed=seed, n_jobs=1)
    return [roc_auc_score(~false, [values["score"] for values in result.values()])]
