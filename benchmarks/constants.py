"""What is lost without each number that can move a default answer.

Each is switched off in a copy of the package, on which the same graphs are then run.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import joblib
import networkx as nx
import numpy as np

import nx_tightcomm
from nx_tightcomm import generators

from . import graphs, l0lap, standard, tcd
from .common import FIRST_SEED, Plan, agreement, ami, labels_of, reordered_run, table
from .datasets import as_matrix

# A file, its text, and what takes the place of that text's last number.
NUMBERS = [
    line.split(" | ")
    for line in """\
_search/constants | MARGIN = 0.17 | 0
_search/constants | ENOUGH = 0.95 | 9
_search/scale | few_cuts = 1 | 0
_search/scale | + 2 / np.sqrt(len | 0
_search/constants | SHARPNESS = 5 | 200
_search/constants | FIRST_DRAWS = 4 | 2
_search/constants | SETTLED = 0.05 | 9
_search/constants | LUCK = 8 | 0
_search/constants | RUNS = 32 | 4
_search/constants | DISCORD = 0.02 | 0.2
_search/constants | SPREAD = 0.5 | 0
_search/constants | APART = 0.01 | 1
_search/constants | LOOSE = 0.5 | 0
_search/constants | CLEAR = 0.9 | 0
_search/constants | FINE_START = 4 | 1
_search/constants | SMALL = 200 | 0
_search/constants | NEARLY = 0.2 | 0
_search/constants | EQUAL = 0.1 | 9
_search/ladder | _FINE_STEPS = 4 | 99
_search/moves | _MAX_VISITS = 3 | 1
_search/constants | LARGE = 50_000 | 0
_search/scale | count**0.5 | 0.01
_search/subsamples | volume**2 | 99
_search/moves | best_gain > 2 | 0
_model/constants | LEVEL = 0.05 | 1e9
_model/constants | SMALLEST = 3 | 1
_model/constants | MOST = 0.85 | 1
_model/constants | DISTINCT = 0.5 | 0
_model/constants | PRIOR_ENDS = 20 | 1e-6
_model/constants | DOUBT = 0.1 | 1e-9
_model/constants | DISPERSION = 4 | 1
_model/constants | TRIANGLE_SHAPE = 4 | 1e-9
_model/constants | LEAST_SPREAD = 0.01 | 1e-12
_model/constants | FEW = 16 | 1
_model/constants | UNLIKELY = 2 | 1e9
_model/constants | SLIGHT = 0.01 | 0
_model/borders | _ONE_SIDED = 3 | 1e9
_model/fit | (1 + division.share) / 2 | 1
_model/fit | kept = 2 | 99
_model/weights | CLASS_SPREAD = 2 | 0.01
_model/messages | WIDTH = 3 | 1
_model/messages | _FAINT = 0.01 | 0
_model/propagation | _MAX_SWEEPS = 40 | 4
_model/propagation | _LEAST_GAIN = 0.01 | 9
_model/propagation | _SETTLED = 0.008 | 9
_model/background | _STEPS = 4 | 0
_model/dispersion | _STEPS = 3 | 0
_model/rates | _ROUNDS = 6 | 0
_model/weights | _BACKFITTING_ROUNDS = 6 | 0""".splitlines()
]
REAL = ("football", "polblogs", "highschool2011", "brain_structural")
REAL += ("dblp_author_venue", "mouse_brain", "pollen_cells", "brain_functional")
SPARSE = ("cora", "citeseer", "wiki", "dblp4")


def run(plan: Plan) -> None:
    """Print the table."""
    if plan.data:
        table("Numbers", ["number", "set to", "the largest loss"], _rows(plan.data))


def _rows(folder: Path) -> Iterator[list[str]]:
    results = joblib.Parallel(-1, "threading", return_as="generator")(
        joblib.delayed(_without)(folder, own) for own in [None, *NUMBERS]
    )
    usual = next(results)
    for (file, text, off), scores in zip(NUMBERS, results, strict=True):
        lost = "the run fails"
        if scores:
            worst = min(usual, key=lambda name: scores[name] - usual[name])
            loss = usual[worst] - scores[worst]
            lost = f"{worst}, {loss:.2f}" if loss > 0.005 else "nothing"
        where = "" if file.endswith("constants") else f"{Path(file).name}: "
        yield [f"{where}`{text}`", off, lost]


def switched_off(source: str, text: str, off: str) -> str:
    """The source with another value for the text's last number."""
    if text not in source:
        raise ValueError(f"the source no longer has {text!r}")
    [*_, number] = re.finditer(r"\d[\d._]*", text)
    return source.replace(text, text[: number.start()] + off + text[number.end() :], 1)


def _without(folder: Path, change: list[str] | None) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as root:
        shutil.copytree(Path(nx_tightcomm.__file__).parent, Path(root, "nx_tightcomm"))
        shutil.copytree(Path(__file__).parent, Path(root, "benchmarks"))
        if change:
            path = Path(root, "nx_tightcomm", f"{change[0]}.py")
            path.write_text(switched_off(path.read_text("utf-8"), *change[1:]), "utf-8")
            if change[1].startswith("WIDTH"):  # another file's kernel has it compiled in
                with path.with_name("dispersion.py").open("a") as file:
                    file.write("\n")
        command = [
            sys.executable,
            "-X",
            "faulthandler",
            "-W",
            "ignore",
            "-m",
            __name__,
            str(folder.resolve()),
        ]
        done = subprocess.run(command, cwd=root, stdout=subprocess.PIPE, check=not change)
        return json.loads(done.stdout or "{}")


def _scores(folder: Path) -> dict[str, float]:
    """From 0 to 1 for each family of graphs."""
    find, seed = partial(nx_tightcomm.tight_community_detection, n_jobs=1), FIRST_SEED

    def score(*cases: tuple) -> float:
        return float(
            np.mean(
                [ami(np.array(truth), labels_of(find(G, seed=seed))) for G, truth in cases]
            )
        )

    def planted(G: nx.Graph) -> tuple:
        return G, [label for _, label in G.nodes(data="community")]

    def silence(drawn: list) -> float:
        return float(np.mean([not find(G, seed=seed).communities for G in drawn]))

    def on_real(name: str) -> list[float]:
        matrix, truth = as_matrix(folder, name)
        runs = [reordered_run(find, matrix, own)[0] for own in range(seed, seed + 4)]
        linked, size = np.diff(matrix.indptr) > 0, np.bincount(runs[0] + 1)[1:]
        return [
            ami(truth, runs[0]),
            agreement(runs, linked),
            np.mean(runs[0][linked] >= 0),
            np.mean(size > 2),
        ]

    real, sparser = (np.mean([*map(on_real, own)], axis=0) for own in (REAL, SPARSE))
    shared = nx.caveman_graph(10, 8)
    shared.add_edges_from((80, node) for node in range(16))
    beside = generators.general_block_model([100] * 3, 0.3, 0.12, 200, zeta=0.05, seed=0)
    regular, classes = standard.lfr(0.75, seed)
    fitted = find(regular, seed=seed)
    labels = labels_of(fitted)
    usual = [np.bincount(classes[labels == c]).argmax() for c in range(labels.max() + 1)]
    right = np.mean(np.array([*usual, -1])[labels] == classes)
    seeds, rng = range(seed, seed + 6), np.random.default_rng(seed)
    sparse = nx.fast_gnp_random_graph(1000, 0.002, seed)
    sparse.update(nx.planted_partition_graph(2, 300, 0.03, 0, seed).edges)
    caves = nx.relaxed_caveman_graph(30, 8, 0.3, seed)
    nx.set_node_attributes(caves, {node: node // 8 for node in caves}, "community")
    noise = nx.gnm_random_graph(200, 3000, seed)
    side = np.arange(400) % 2
    loyalty = rng.uniform(0.2, 1, 400) * (2 * side - 1)
    lukewarm = np.triu(rng.random((400, 400)) < 0.15 * (1 + np.outer(loyalty, loyalty)), 1)
    overlapping = generators.weighted_block_model(
        2000, n_background=1000, n_overlapping=500, seed=seed
    )
    return {
        "AMI on real graphs": real[0],
        "agreement": real[1],
        "agreement on sparse graphs": sparser[1],
        "placed in sparse graphs": sparser[2],
        "communities that are no pairs": sparser[3],
        "true confidence": 1 - abs(np.mean([*fitted.confidence.values()]) - right),
        "cliques that share a node": len(find(shared, seed=seed).communities) / 10,
        "a random remainder": score(planted(beside)),
        "faint blocks": score(
            standard.equal_blocks(2, 5, 1.5, 0), standard.equal_blocks(20, 30, 2, seed)
        ),
        "faint, overlapping blocks": 1 - silence([overlapping]),
        "outliers": score(
            planted(l0lap.simulation(seed, 0.2)), planted(tcd.simulation(seed, zeta=0.05))
        ),
        "sparse background": score((sparse, np.minimum(np.arange(1000) // 300, 2))),
        "strangers": score(
            planted(generators.add_scattered_nodes(caves, 40, degrees="members", seed=seed))
        ),
        "lukewarm members": score((lukewarm, side)),
        "dense counts": score(*(standard.dense_counts(rng) for _ in seeds)),
        "weighted blocks": score(
            planted(generators.weighted_block_model(1000, edge_signal=1.5, seed=seed))
        ),
        "rare types": score(standard.unequal_clouds([900, 60, 40], 10, 7, seed)),
        "touching clouds": score(
            *(standard.unequal_clouds([200] * 3, 2, 4.5, s) for s in seeds)
        ),
        "tiny graphs": score(
            *((nx.ring_of_cliques(k, 3), np.arange(3 * k) // 3) for k in (8, 10)),
            standard.cliques_and_a_club(),
        ),
        "silence in shapes": silence(
            [standard.clouds(1, n, 5, s, near=5)[0] for s in seeds[:3] for n in (100, 300)]
            + [standard.correlated_noise(250, 8, 0.02, s)[0] for s in seeds[:3]]
        ),
        "silence in noise": silence(
            [graphs.noise(200, 10, "heavy", "strengths", False, s) for s in seeds[:2]]
            + [nx.gnm_random_graph(30, 50, s) for s in seeds]
            + [standard.complete_noise(30, "normal", seed)[0]]
            + [[(u, v, 1 + 1e-4 * (max(u, v) < 100)) for u, v in noise.edges]]
        ),
    }


if __name__ == "__main__":
    print(json.dumps(_scores(Path(sys.argv[1]))))
