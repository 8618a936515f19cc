"""The real graphs: the panel, protein complexes, and graphs with features."""

import shutil
import subprocess
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import normalized_mutual_info_score, roc_auc_score

from nx_tightcomm import community_levels, l0lap_communities, tight_community_detection
from nx_tightcomm._model.embedding import scaled
from nx_tightcomm._spectral.embedding import cluster_points, on_sphere

from .common import FIRST_SEED, Plan, ami, labels_of, peer_labels, table
from .datasets import HELD_OUT, TUNING, as_matrix, complexes, features
from .graphs import from_edges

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
    columns = [
        "graph",
        "TCD",
        "communities",
        "placed",
        "best level",
        "L0Lap",
        "Leiden",
        "Infomap",
    ]
    table("The panel: AMI", columns, _panel(plan))
    columns = ["graph", "finest level", "default", "`mcl`", "Infomap"]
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


def _panel(plan: Plan) -> Iterator[list[str]]:
    def measure(name: str, seed: int) -> list[float]:
        matrix, truth = as_matrix(plan.data, name)
        levels = community_levels(matrix, seed=seed, n_jobs=1)
        scores = [ami(truth, labels_of(level)) for level in levels]
        place = next(i for i, level in enumerate(levels) if level.details["default"])
        others = [labels_of(l0lap_communities(matrix, seed=seed, n_jobs=1))]
        others += [peer_labels(matrix, peer, seed) for peer in ("leiden", "infomap")]
        placed = np.mean(labels_of(levels[place])[np.diff(matrix.indptr) > 0] >= 0)
        own = scores[place], len(levels[place].communities), placed, max(scores)
        return [*own, *(ami(truth, labels) for labels in others)]

    def row(name: str, values: np.ndarray) -> list[str]:
        formats = ".3f", ".0f", ".0%", *[".3f"] * 4
        return [name, *map(format, values, formats)]

    means = []
    for half, names in (("first", TUNING), ("second", HELD_OUT)):
        scores = [plan.mean(partial(measure, name), 6) for name in names]
        yield from map(row, names, scores)
        means.append(np.mean(scores, axis=0))
        yield row(f"**the {half} half**", means[-1])
    yield row("**all**", np.mean(means, axis=0))


def _complexes(folder: Path) -> Iterator[list[str]]:
    for name in ("yeast_collins", "yeast_krogan", "yeast_biogrid"):
        matrix, known = as_matrix(folder, name)[0], complexes(folder, name)
        levels = community_levels(matrix, seed=FIRST_SEED)
        default = next(level for level in levels if level.details["default"])
        infomap = peer_labels(matrix, "infomap", FIRST_SEED)
        answers = [levels[0].communities, default.communities, _mcl(matrix)]
        answers.append(
            [set(np.flatnonzero(infomap == c).tolist()) for c in range(infomap.max() + 1)]
        )
        yield [name, *(_matching(known, answer) for answer in answers)]


def _mcl(matrix: sparse.csr_array) -> list[set[int]] | None:
    if not shutil.which("mcl"):
        return None
    edges = sparse.triu(matrix, format="coo")
    text = "".join(map("{}\t{}\t{}\n".format, edges.row, edges.col, edges.data))
    done = subprocess.run(
        ["mcl", "-", "--abc", "-o", "-"],
        input=text,
        capture_output=True,
        text=True,
        check=True,
    )
    return [set(map(int, line.split())) for line in done.stdout.splitlines()]


def _matching(known: list[set[int]], found: list[set[int]] | None) -> str:
    """The maximum matching ratio, of sets with three nodes or more."""
    if found is None:
        return "not installed"
    found = [members for members in found if len(members) >= 3]
    overlap = np.array([[len(a & b) ** 2 / len(a) / len(b) for b in found] for a in known])
    overlap[overlap <= 0.2] = 0
    ratio = overlap[linear_sum_assignment(overlap, maximize=True)].sum() / len(known)
    return f"{ratio:.2f} / {len(found)} / {np.mean(overlap.any(axis=0)):.0%}"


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
