"""Quick scores, from 0 to 1, on families of graphs, tables and layers."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

import nx_tightcomm
from nx_tightcomm import generators

from . import datasets, graphs, l0lap, nuisance, standard, tcd
from .common import FIRST_SEED, agreement, ami, labels_of, reordered_run
from .datasets import as_matrix
from .genes import of_table
from .known import thinned
from .layers import NOISE, PLANTED_LAYERS
from .plain import knowledge_graph, plain_graphs

SMALL = (
    "sawmill",
    "risk_map",
    "mexican_elite",
    "country_borders",
    "addhealth9",
    "dolphins",
)
REAL = ("football", "polblogs", "highschool2011", "brain_structural")
REAL += ("dblp_author_venue", "mouse_brain", "pollen_cells", "brain_functional")
SPARSE = ("cora", "citeseer", "wiki", "dblp4")


def _of_graphs(folder: Path) -> dict[str, float]:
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
    women = nx.disjoint_union(nx.davis_southern_women_graph(), nx.ring_of_cliques(20, 8))
    return {
        "a small component with parts": float(
            len(find(women, seed=seed).communities) == 22
        ),
        "AMI on real graphs": real[0],
        "agreement": real[1],
        "AMI on small graphs": small[0],
        "agreement on small graphs": small[1],
        "agreement among hubs and leaves": agreement(stories, np.diff(story.indptr) > 0),
        "well-separated groups": np.mean(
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
        "blocks near the limit of detection": score(
            standard.equal_blocks(2, 5, 1.5, 0), standard.equal_blocks(20, 30, 2, seed)
        ),
        "weak, overlapping blocks": 1 - silence([overlapping]),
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
                find(G, seed=seed).details["support"] != "clear"
                for s in seeds[:3]
                for G in (
                    nx.powerlaw_cluster_graph(2000, 4, 0.9, s),
                    standard.clouds(1, 60, 5, s, near=8)[0],
                )
            ]
        ),
        "silence in noise": silence(
            [graphs.noise(200, 10, "heavy", "strengths", False, s) for s in seeds[:2]]
            + [nx.gnm_random_graph(30, 50, s) for s in seeds]
            + [standard.complete_noise(30, "normal", seed)[0]]
            + [[(u, v, 1 + 1e-4 * (max(u, v) < 100)) for u, v in noise.edges]]
        ),
    }


def _of_tables(folder: Path) -> dict[str, float]:
    planted, seed = datasets.planted(folder), FIRST_SEED
    rng = np.random.default_rng(seed)
    find = partial(nuisance.modules, seed=seed)

    def score(*cases: tuple) -> float:
        return float(np.mean([ami(truth, labels_of(find(own))) for own, truth in cases]))

    def share(test: Callable[[Any], Any], *tables: np.ndarray) -> float:
        return float(np.mean([bool(test(find(own))) for own in tables]))

    def counts(kind: str) -> tuple:
        return planted.counts(rng, **nuisance.COUNTS[kind], sizes=nuisance.SIZES[kind])

    def small(n_samples: int) -> tuple:
        return planted.table(rng, n_samples, (40, 30, 20), 110)

    spoilt, spoilt_truth = small(40)
    spoilt[0] += 6 * rng.normal(size=spoilt.shape[1])
    cells = small(300)[0]
    metacells = np.array([cells[i : i + 6].mean(axis=0) for i in range(0, 294, 2)])
    overlapping = rng.permutation(metacells)
    sorted_rows = small(60)[0] + np.outer(np.arange(60) >= 30, rng.normal(size=200))
    recovery, _, _, _, least = of_table(folder, "lcl_pickrell", seed)
    return {
        "planted modules": score(*(planted.table(rng, own) for own in (30, 60))),
        "related modules": score(planted.table(rng, 60, related=0.6)),
        "a common factor": score(planted.table(rng, 60, common=0.5)),
        "tiny modules": score(planted.table(rng, 200, (5,) * 10, 950)),
        "one or two modules": score(
            *(planted.table(rng, 100, own, 0) for own in ((30, 30), (60, 40, 5)))
        ),
        "counts": score(*map(counts, nuisance.COUNTS)),
        "whole numbers that are no counts": share(
            lambda own: not own.details["counts"], np.rint(small(100)[0] + 4).clip(0)
        ),
        "silence in deep tables of counts": share(
            lambda own: not own.communities, planted.counts(rng, 20_000, 60, 2, 0.3)[0]
        ),
        "a noisy sample": score((spoilt, spoilt_truth)),
        "no sample is left out without need": share(
            lambda own: not own.details["outlying_samples"],
            *(small(own)[0] * rng.lognormal(0, 0.4, (own, 1)) for own in (30, 100, 1000)),
        ),
        "dependent samples are noticed": share(
            lambda own: own.details["dependent_samples"],
            rng.normal(size=(200, 100)).cumsum(axis=0),
            overlapping,
        ),
        "independent ones are not": share(
            lambda own: not own.details["dependent_samples"], sorted_rows, small(100)[0]
        ),
        "labelled tables": score(
            *(datasets.data_table(folder, own) for own in ("neo_items", "sp500_returns"))
        ),
        "known gene sets, over WGCNA": recovery,
        "the least loading, over its median": least,
    }


def _of_layers(folder: Path) -> dict[str, float]:
    planted, seed = datasets.planted(folder), FIRST_SEED
    rng = np.random.default_rng(seed)
    options: dict[str, Any] = {"seed": seed, "n_jobs": 1}
    in_layers = partial(nx_tightcomm.multilayer_communities, **options)
    through_time = partial(nx_tightcomm.temporal_communities, **options)

    def of_layers(*cases: tuple) -> float:
        return float(
            np.mean([ami(truth, labels_of(in_layers(own))) for own, truth in cases])
        )

    def of_factions(**setting: Any) -> float:
        scores = []
        for _ in range(3):
            matrix, truth = planted.signed(rng, **setting)
            found = nx_tightcomm.tight_community_detection(
                matrix, negative="repel", **options
            )
            scores.append(ami(truth, labels_of(found)))
        return float(np.mean(scores))

    blocks = np.arange(400) % 4
    weak = [planted.layer(rng, blocks, 4, 0.6) for _ in range(4)]
    noise = [planted.layer(rng, blocks, 12, 0) for _ in range(3)]
    truths = [blocks] * 8 + [rng.permutation(blocks)] * 8
    series = through_time([planted.layer(rng, own, 3, 0.4) for own in truths])
    cora = as_matrix(folder, "cora")[0]
    steady = through_time([thinned(cora, seed + step) for step in range(3)])
    small = np.arange(1000) // 10
    with_noise = [planted.layer(rng, small, 2, inside) for inside in (0.95, 0.95, 0)]
    of_noise = in_layers(with_noise).details["layers"][-1]["weight"]
    return {
        "no weight for a random layer": 1 - of_noise,
        **{kind: of_layers(planted.layered(rng, kind)) for kind in PLANTED_LAYERS},
        "weak layers among random ones": of_layers((weak + noise, blocks)),
        "real layers": of_layers(
            *(datasets.layered(folder / "layered" / own) for own in ("aucs", "lazega"))
        ),
        "silence in layers": float(
            np.mean(
                [not in_layers(planted.layered(rng, own)[0]).communities for own in NOISE]
            )
        ),
        "factions": of_factions(),
        "two factions": of_factions(k=2, friends=4, foes=4),
        "factions without friends": of_factions(k=6, friends=1, foes=40, flipped=0.02),
        "sparse snapshots": float(
            np.mean([*map(ami, truths, map(labels_of, series.values()))])
        ),
        "steady communities": 1 - float(np.mean([*steady.flexibility.values()])),
    }


FAMILIES = {"graphs": _of_graphs, "tables": _of_tables, "layers": _of_layers}
