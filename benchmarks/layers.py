"""Signed graphs, layers and snapshots, beside leidenalg.

leidenalg optimises modularity on each layer at once, until it no longer improves. Its
layers have equal weights, or +1 and -1 for the two signs, and its edges the tamed weights
of ``peers.py``.
"""

import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse

from nx_tightcomm import (
    multilayer_communities,
    read_layers,
    temporal_communities,
    tight_community_detection,
)

from .common import FIRST_SEED, Plan, ami, labels_of, table
from .datasets import data_table, layered, planted, seasons
from .peers import as_igraph, log_weights
from .tables import REAL as TABLES

SIGNED: dict[str, dict[str, Any]] = {
    "the defaults": {},
    **{f"{share:.0%} flipped": {"flipped": share} for share in (0.05, 0.1, 0.2)},
    **{f"{k} factions": {"k": k} for k in (2, 3, 6, 8)},
    "1 friend, 30 foes": {"friends": 1, "foes": 30, "flipped": 0.02},
    "2 factions, 4 friends, 4 foes": {"k": 2, "friends": 4, "foes": 4},
}
REAL_SIGNED = ("tribes", "sampson", "avatar")
PLANTED_LAYERS = ("dense noise", "units", "faint", "crossed")
NOISE = ("noise", "repeated noise", "partial noise")
REAL_LAYERS = (
    *("aucs", "lazega", "malaria", "twitter_olympics", "primaryschool_times"),
    *("bbcsport_views", "leaves100_views", "aminer_metapaths"),
)
GRAPHS_PER_DRAW = 10
Layers = list[sparse.csr_array]


def run(plan: Plan) -> None:
    """Print the tables."""
    if not plan.data:
        return
    warnings.filterwarnings("ignore", "If this matrix holds correlations")
    columns = ["graph", '`"repel"`', '`"drop"`', "leidenalg"]
    table("Planted factions: AMI", columns, _planted_signs(plan))
    table("Real signed graphs: AMI", columns, _real_signs(plan))
    columns = ["graph", "ours", "TCD on the sum", "leidenalg"]
    table("Planted layers: AMI", columns, _planted_layers(plan))
    columns += ["ours, with a random layer", "its weight"]
    table("Real layers: AMI", columns, _real_layers(plan))
    count = GRAPHS_PER_DRAW * plan.draws
    table(
        f"Noise: share of {count} with any community",
        ["kind", "ours"],
        _noise(plan.data, count),
    )
    table(
        "Snapshots",
        [
            "series",
            "AMI",
            "of a loop with `previous`",
            "time over the loop's",
            "changes that are right",
        ],
        _snapshots(plan),
    )
    changes = plan.mean(partial(_of_novels, plan.data), 6).reshape(2, -1)
    table(
        "The novels: modularity, less that of each book alone",
        ["order", *(f"book {number + 1}" for number in range(changes.shape[1]))],
        [
            [order, *(f"{own:+.3f}" for own in row)]
            for order, row in zip(("forwards", "backwards"), changes, strict=True)
        ],
    )
    table("Time over that of TCD on the sum", ["layers", "ours"], _times(plan.data))


def _leidenalg(layers: Layers, signs: list[int], seed: int) -> np.ndarray:
    import leidenalg

    partitions = []
    for layer in layers:
        graph, weights = as_igraph(log_weights(layer))
        partitions.append(leidenalg.ModularityVertexPartition(graph, weights=weights))
    optimiser = leidenalg.Optimiser()
    optimiser.set_rng_seed(seed)
    if min(signs) < 0:
        optimiser.consider_comms = leidenalg.ALL_COMMS  # as its manual advises
    optimiser.optimise_partition_multiplex(partitions, signs, n_iterations=-1)
    return np.array(partitions[0].membership)


def _of_signed(matrix: sparse.csr_array, truth: np.ndarray, seed: int) -> list[float]:
    with warnings.catch_warnings(action="ignore"):
        answers = [
            labels_of(tight_community_detection(matrix, negative=own, seed=seed, n_jobs=1))
            for own in ("repel", "drop")
        ]
    answers.append(_leidenalg([matrix.maximum(0), (-matrix).maximum(0)], [1, -1], seed))
    return [ami(truth, labels) for labels in answers]


def _rows(
    plan: Plan, measures: dict[str, Callable[[int], list[float]]], most: int
) -> Iterator[list[str]]:
    """A row for each measure, and their mean."""
    rows = []
    for name, measure in measures.items():
        rows.append(plan.mean(measure, most))
        yield [name, *(f"{score:.2f}" for score in rows[-1])]
    yield ["**mean**", *(f"{score:.3f}" for score in np.mean(rows, axis=0))]


def _planted_signs(plan: Plan) -> Iterator[list[str]]:
    def measure(setting: dict[str, Any], seed: int) -> list[float]:
        return _of_signed(
            *planted(plan.data).signed(np.random.default_rng(seed), **setting), seed
        )

    return _rows(plan, {name: partial(measure, own) for name, own in SIGNED.items()}, 10)


def _real_signs(plan: Plan) -> Iterator[list[str]]:
    def measure(name: str, seed: int) -> list[float]:
        if name in REAL_SIGNED:
            [matrix], truth = layered(plan.data / "signed" / name)
            return _of_signed(matrix, truth, seed)
        values, truth = data_table(plan.data, name)
        matrix = np.ma.corrcoef(np.ma.masked_invalid(values), rowvar=False).filled(0)
        np.fill_diagonal(matrix, 0)
        return _of_signed(sparse.csr_array(matrix), truth, seed)

    return _rows(
        plan, {name: partial(measure, name) for name in (*REAL_SIGNED, *TABLES)}, 2
    )


def _of_layers(layers: Layers, truth: np.ndarray, seed: int) -> list[float]:
    answers = [
        labels_of(multilayer_communities(layers, seed=seed, n_jobs=1)),
        labels_of(tight_community_detection(sum(layers), seed=seed, n_jobs=1)),
        _leidenalg(layers, [1] * len(layers), seed),
    ]
    return [ami(truth, labels) for labels in answers]


def _planted_layers(plan: Plan) -> Iterator[list[str]]:
    def measure(kind: str, seed: int) -> list[float]:
        return _of_layers(
            *planted(plan.data).layered(np.random.default_rng(seed), kind), seed
        )

    return _rows(plan, {kind: partial(measure, kind) for kind in PLANTED_LAYERS}, 10)


def _real_layers(plan: Plan) -> Iterator[list[str]]:
    def measure(name: str, seed: int) -> list[float]:
        layers, truth = layered(plan.data / "layered" / name)
        n = len(truth)
        n_edges = min(sum(own.nnz for own in layers) // 2, n * (n - 1) // 4)
        noise = nx.to_scipy_sparse_array(nx.gnm_random_graph(n, n_edges, seed))
        result = multilayer_communities([*layers, noise], seed=seed, n_jobs=1)
        weight = result.details["layers"][-1]["weight"]
        return [*_of_layers(layers, truth, seed), ami(truth, labels_of(result)), weight]

    return _rows(plan, {name: partial(measure, name) for name in REAL_LAYERS}, 2)


def _noise(folder: Path, count: int) -> Iterator[list[str]]:
    def measure(seed: int) -> list[bool]:
        rng = np.random.default_rng(seed)
        generators = planted(folder)
        signs = generators.signed(rng, friends=4, foes=12, flipped=0.5)[0]
        results = [tight_community_detection(signs, negative="repel", seed=seed, n_jobs=1)]
        for kind in NOISE:
            layers = generators.layered(rng, kind)[0]
            results.append(multilayer_communities(layers, seed=seed, n_jobs=1))
        snapshots = [generators.layer(rng, np.zeros(400), 3, 0) for _ in range(8)]
        through_time = temporal_communities(snapshots, seed=seed, n_jobs=1).values()
        found = [any(result.communities) for result in results]
        return [*found, any(any(result.communities) for result in through_time)]

    shares = Plan(folder, count).mean(measure)
    for kind, share in zip(
        ("random signs", *NOISE, "eight random snapshots"), shares, strict=True
    ):
        yield [kind, f"{share:.1%}"]


def _of_snapshots(
    snapshots: list[Any], truths: list[dict[Any, Any]], seed: int
) -> tuple[list[float], list[Any]]:
    """Our AMI, the loop's, and the ratio of the times; and our results."""
    tight_community_detection(snapshots[0], seed=seed)  # loads the compiled kernels
    start = time.perf_counter()
    ours = list(temporal_communities(snapshots, seed=seed, n_jobs=1).values())
    middle = time.perf_counter()
    loop: list[Any] = [None]
    for G in snapshots:
        loop.append(tight_community_detection(G, previous=loop[-1], seed=seed, n_jobs=1))
    ratio = (middle - start) / (time.perf_counter() - middle)

    def score(result: Any, truth: dict[Any, Any]) -> float:
        classes = np.unique(list(truth.values()), return_inverse=True)[1]
        return ami(classes, np.array([result[node]["community"] for node in truth]))

    scores = [np.mean(list(map(score, results, truths))) for results in (ours, loop[1:])]
    return [*scores, ratio], ours


def _snapshots(plan: Plan) -> Iterator[list[str]]:
    def faint(seed: int) -> list[float]:
        rng = np.random.default_rng(seed)
        truths = [np.arange(400) % 4] * 8 + [rng.permutation(400) % 4] * 8
        snapshots = [planted(plan.data).layer(rng, labels, 3, 0.4) for labels in truths]
        figures, results = _of_snapshots(
            snapshots, [dict(enumerate(own)) for own in truths], seed
        )
        return [
            *figures,
            results[7].details["pooled"][-1] == 7 and results[8].details["pooled"][0] == 8,
        ]

    *figures, right = plan.mean(faint, 10)
    yield ["sixteen sparse ones", *(f"{x:.2f}" for x in figures), f"{right:.0%}"]
    figures = plan.mean(lambda seed: _of_snapshots(*seasons(plan.data), seed)[0], 4)
    yield ["football_seasons", *(f"{x:.3f}" for x in figures[:2]), f"{figures[2]:.2f}", ""]


def _of_novels(folder: Path, seed: int) -> list[float]:
    """Forwards and backwards, each book's modularity less that of a search alone."""
    books = read_layers(folder / "data/novels/edges.tsv")

    def modularity(name: str, result: Any) -> float:
        return float(nx.community.modularity(books[name], result.partition()))

    alone = {
        name: modularity(name, tight_community_detection(G, seed=seed, n_jobs=1))
        for name, G in books.items()
    }
    changes = []
    for order in (books, dict(reversed(books.items()))):
        series = temporal_communities(order, seed=seed, n_jobs=1)
        changes += [modularity(name, series[name]) - alone[name] for name in books]
    return changes


def _times(folder: Path) -> Iterator[list[str]]:
    rng = np.random.default_rng(FIRST_SEED)
    for count, degree in ((2, 10), (50, 2)):
        layers = [
            planted(folder).layer(rng, np.arange(2000) % 10, degree, 0.5)
            for _ in range(count)
        ]
        total = sum(layers)
        seconds = []
        for call in [
            partial(multilayer_communities, layers),
            partial(tight_community_detection, total),
        ] * 4:
            start = time.perf_counter()
            call(seed=FIRST_SEED)
            seconds.append(time.perf_counter() - start)
        ours, theirs = np.median(np.reshape(seconds, (4, 2))[1:], axis=0)
        yield [str(count), f"{ours / theirs:.1f}"]
