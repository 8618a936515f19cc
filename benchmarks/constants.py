"""What is lost without each number that can move a default answer.

Each is set to a value that switches it off, in a process of its own, on which the same
graphs are then run.
"""

import importlib
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from types import ModuleType

import joblib
import networkx as nx
import numpy as np
from numba.extending import is_jitted

import nx_tightcomm
from nx_tightcomm import generators
from nx_tightcomm._compute.cold_start import always_compile

from . import graphs, l0lap, standard, tcd
from .common import FIRST_SEED, Plan, agreement, ami, labels_of, reordered_run, table
from .datasets import as_matrix
from .plain import knowledge_graph, plain_graphs

OFF = {
    "_search.constants.STABILITY_MARGIN": 0,
    "_search.constants.LOW_DEGREE_STABILITY": 0,
    "_search.constants.SMALL_GRAPH_STABILITY": 0,
    "_search.constants.THIN_MARGIN": 0,
    "_search.constants.MIN_STABILITY": -9,
    "_search.constants.MAX_NEEDED_STABILITY": 9,
    "_search.constants.GEOMETRY_MIN_NODES": 0,
    "_search.constants.GEOMETRY_MIN_DEGREE": 0,
    "_search.constants.AMPLE_MARGIN": 1e-3,
    "_search.constants.SHARPNESS": 200,
    "_search.constants.MIN_DRAWS": 2,
    "_search.constants.MEASURING_DRAWS": 4,
    "_search.constants.LARGE_GRAPH": 0,
    "_search.constants.SCALE_TOLERANCE": 9,
    "_search.constants.PRIOR_VARIANCE": 0,
    "_louvain.scan.MIN_FINEST_RESOLUTION": 1,
    "_search.constants.MAX_RUNS": 4,
    "_search.constants.DISAGREEMENT_PER_RUN": 0.2,
    "_search.constants.RUN_SPREAD": 0,
    "_search.constants.CUT_EDGE_WEIGHT": 1,
    "_search.constants.MIN_RELATIVE_STABILITY": 0,
    "_search.constants.SCARCE_EVIDENCE": -9,
    "_search.constants.INERTIA": 0,
    "_search.constants.FAINT_BELOW": 0,
    "_search.constants.SMALL_GROUP": 0,
    "_search.constants.FIT_GAIN": 0,
    "_search.constants.MIN_SIZE_WITH_PARTS": 0,
    "_search.constants.PARTS_LEEWAY": 1,
    "_search.constants.SCREENING_LEEWAY": 0.5,
    "_search.constants.PLAIN_EVIDENCE": 0,
    "_louvain.scan._MAX_HALVED": 99,
    "_louvain.moves._MAX_VISITS": 1,
    "_louvain.moves._FIRMNESS": 0,
    "_model.constants.MIN_SIZE": 1,
    "_model.constants.DOMINANT_SHARE": 1,
    "_model.constants.MIN_GAIN": 0,
    "_model.constants.MAX_POOLED_BLOCKS": 1,
    "_model.constants.EQUAL_WEIGHTS": 9,
    "_model.constants.PRIOR_ENDS": 1e-6,
    "_model.constants.START_DOUBT": 1e-9,
    "_model.constants.MAX_DISPERSION": 1,
    "_model.constants.TRIANGLE_SHAPE": 1e-9,
    "_model.constants.MIN_WEIGHT_SPREAD": 1e-12,
    "_model.constants.MAX_TRIANGLE_SCORE": 1e9,
    "_model.constants.SLIGHT_EVIDENCE": 0,
    "_model.borders._ONE_SIDED": 1e9,
    "_model.weights.CLASS_SPREAD": 0.01,
    "_model.weights._BACKFITTING_ROUNDS": 0,
    "_model.messages._MIN_EFFECT": 0,
    "_model.propagation._MIN_GAIN": 9,
    "_model.propagation._SETTLED": 9,
    "_model.background._NEWTON_STEPS": 0,
    "_model.dispersion._STEPS": 0,
    "_model.rates._ROUNDS": 0,
}
"""For each constant, the value that switches it off."""

SMALL = ("sawmill", "risk_map", "mexican_elite", "country_borders", "addhealth9")
REAL = ("football", "polblogs", "highschool2011", "brain_structural")
REAL += ("dblp_author_venue", "mouse_brain", "pollen_cells", "brain_functional")
SPARSE = ("cora", "citeseer", "wiki", "dblp4")


def run(plan: Plan) -> None:
    """Print the table."""
    if plan.data:
        table("The constants", ["constant", "set to", "the largest loss"], _rows(plan.data))


def _rows(folder: Path) -> Iterator[list[str]]:
    results = joblib.Parallel(-1, "threading", return_as="generator")(
        joblib.delayed(_scores_without)(folder, constant) for constant in [None, *OFF]
    )
    usual = next(results)
    for (constant, off), scores in zip(OFF.items(), results, strict=True):
        lost = "the run fails"
        if scores:
            worst = min(usual, key=lambda name: scores[name] - usual[name])
            loss = usual[worst] - scores[worst]
            lost = f"{worst}, {loss:.2f}" if loss > 0.005 else "nothing"
        yield [f"`{constant}`", f"{off:g}", lost]


def _scores_without(folder: Path, constant: str | None) -> dict[str, float]:
    command = [sys.executable, "-W", "ignore", "-m", __name__, str(folder)]
    environment = dict(os.environ)
    with tempfile.TemporaryDirectory() as empty_cache:
        if constant:
            command.append(constant)
            if _is_compiled_in(constant):
                environment["NUMBA_CACHE_DIR"] = empty_cache
        done = subprocess.run(
            command, env=environment, stdout=subprocess.PIPE, check=not constant
        )
    return json.loads(done.stdout or "{}")


def _home(constant: str) -> tuple[ModuleType, str]:
    module, _, name = constant.rpartition(".")
    return importlib.import_module(f"nx_tightcomm.{module}"), name


def _package_modules() -> list[ModuleType]:
    importlib.import_module("nx_tightcomm._search.components")
    return [own for name, own in sys.modules.items() if name.startswith("nx_tightcomm.")]


def _is_compiled_in(constant: str) -> bool:
    """numba freezes the globals that a kernel reads, and its cache keeps them."""
    _, name = _home(constant)
    return any(
        is_jitted(value) and name in value.py_func.__code__.co_names
        for module in _package_modules()
        for value in vars(module).values()
    )


def switch_off(constant: str) -> None:
    """In its own module and, if it is not private, in those that imported it."""
    home, name = _home(constant)
    usual = getattr(home, name)
    for module in [home] if name.startswith("_") else _package_modules():
        if vars(module).get(name) is usual:
            setattr(module, name, OFF[constant])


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
    small = np.mean([*map(on_real, SMALL)], axis=0)
    generator = plain_graphs(folder)
    plain = [generator["draw"](seed + number) for number in range(20)]
    story = nx.to_scipy_sparse_array(knowledge_graph(folder, "story_a"))
    stories = [reordered_run(find, story, own)[0] for own in range(seed, seed + 4)]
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
    hiding = graphs.noise(2000, 6, "heavy", "none", False, seed)
    hiding.update(nx.caveman_graph(2, 10).edges)
    tiny = [nx.planted_partition_graph(2, 6 + size, 0.9, 0.05, seed) for size in range(6)]
    shared_out = nx.planted_partition_graph(20, 8, 0.9, 0.002, seed)
    for node in range(0, 160, 10):
        second = 8 * int(rng.integers(20))
        shared_out.add_edges_from((node, v) for v in range(second, second + 8) if v != node)
    return {
        "AMI on real graphs": real[0],
        "agreement": real[1],
        "AMI on small graphs": small[0],
        "agreement on small graphs": small[1],
        "agreement among hubs and leaves": agreement(stories, np.diff(story.indptr) > 0),
        "plain groups": np.mean(
            [
                generator["is_right"](truth, labels_of(find(G, seed=seed)))
                for G, truth, _ in plain
            ]
        ),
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
        "clear support in tiny graphs": np.mean(
            [find(G, seed=seed).details["support"] == "clear" for G in tiny]
        ),
        "cliques in noise": score((hiding, np.minimum(np.arange(2000) // 10, 2))),
        "overlapping groups": score((shared_out, np.arange(160) // 8)),
        "silence in shapes": silence(
            [standard.clouds(1, n, 5, s, near=5)[0] for s in seeds[:3] for n in (100, 300)]
            + [standard.correlated_noise(250, 8, 0.02, s)[0] for s in seeds[:3]]
        ),
        "doubt about shapes": np.mean(
            [
                find(nx.powerlaw_cluster_graph(500, 3, 0.5, s), seed=seed).details[
                    "support"
                ]
                != "clear"
                for s in seeds
            ]
        ),
        "silence in noise": silence(
            [graphs.noise(200, 10, "heavy", "strengths", False, s) for s in seeds[:2]]
            + [nx.gnm_random_graph(30, 50, s) for s in seeds]
            + [standard.complete_noise(30, "normal", seed)[0]]
            + [[(u, v, 1 + 1e-4 * (max(u, v) < 100)) for u, v in noise.edges]]
        ),
    }


if __name__ == "__main__":
    always_compile()
    for constant in sys.argv[2:]:
        switch_off(constant)
    print(json.dumps(_scores(Path(sys.argv[1]))))
