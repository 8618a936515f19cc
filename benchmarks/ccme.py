"""The three experiments of the CCME paper, its authors' graphs, and real graphs."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import networkx as nx
import numpy as np

from nx_tightcomm import ccme_communities, generators, metrics

from .common import FIRST_SEED, Plan, cells, table
from .datasets import labelled, reference
from .peers import peer

BACKGROUND = {"n_background": 1000, "n_overlapping": 1250}
# The two settings with a target get every draw; the sweeps around them get four.
TARGETS: dict[str, dict[str, Any]] = {
    "default (n = 5000)": {},
    "1000 background, a quarter overlapping": BACKGROUND,
}
SWEEPS: dict[str, dict[str, Any]] = {
    "the same, weight variance 0.25": BACKGROUND | {"weight_variance": 0.25},
    "the same, n = 2000": {"n": 2000, "n_background": 1000, "n_overlapping": 500},
    "the same, n = 500": {"n": 500, "n_background": 1000, "n_overlapping": 125},
    "edge signal 1": {"edge_signal": 1},
    "edge signal 2": {"edge_signal": 2},
    "weight signal 1": {"weight_signal": 1},
    "weight signal 2": {"weight_signal": 2},
    "both signals 1.5": {"edge_signal": 1.5, "weight_signal": 1.5},
    "both signals 2": {"edge_signal": 2, "weight_signal": 2},
    "500 nodes in 2 communities": {"n_overlapping": 500},
    "2000 nodes in 2 communities": {"n_overlapping": 2000},
    "500 nodes in 4 communities": {"n_overlapping": 500, "n_memberships": 4},
}


def run(plan: Plan) -> None:
    """Print the tables."""
    title = "CCME, simulations: overlapping NMI on placed nodes / %C.I.B. / %B.I.C."
    table(title, ["setting", "default", "Leiden", "Infomap"], _simulations(plan))
    if plan.data:
        title = "CCME, real and reference graphs: communities / Jaccard / %C.I.B. / %B.I.C."
        table(
            title,
            ["graph", "default", "`refine=False`", "authors", "Leiden"],
            _references(plan),
        )


def followers(seed: int) -> tuple[nx.DiGraph, np.ndarray]:
    """In ten groups of 40, each follows 6 of its own; 100 bots follow 100 at random."""
    rng, G = np.random.default_rng(seed), nx.empty_graph(500, nx.DiGraph)
    for node in G:
        followed = (
            node // 40 * 40 + rng.choice(40, 6, False)
            if node < 400
            else rng.choice(400, 100, False)
        )
        G.add_edges_from((node, other) for other in followed.tolist())
    return G, np.where(np.arange(500) < 400, np.arange(500) // 40, -1)


def _errors(truth: Any, answer: Any) -> list[float]:
    left_out = metrics.community_nodes_in_background(truth, answer)
    return [100 * left_out, 100 * metrics.background_in_communities(truth, answer)]


def _simulations(plan: Plan) -> Iterator[list[str]]:
    def measure(setting: dict[str, Any], seed: int) -> Any:
        G = generators.weighted_block_model(seed=seed, **setting)
        answers = [ccme_communities(G, seed=seed, n_jobs=1)]
        answers += [peer(G, name, seed) for name in ("leiden", "infomap")]
        return [
            [metrics.overlapping_nmi(G, a, placed_only=True), *_errors(G, a)]
            for a in answers
        ]

    for name, setting in (TARGETS | SWEEPS).items():
        scores = plan.mean(partial(measure, setting), 4 if name in SWEEPS else None)
        yield [name, *cells(scores, ".3f", ".1f", ".1f")]


def _references(plan: Plan) -> Iterator[list[str]]:
    football = labelled(plan.data, "football")
    cases = [("football", football, football, None)]
    for name in ("overlap-background", "weight-signal-only", "no-signal"):
        G, facts = reference(plan.data, name)
        truth = G.copy()
        for node, attributes in truth.nodes(data=True):
            attributes["memberships"] = [
                i for i, c in enumerate(facts["planted"]) if node in c
            ]
        cases.append((name, G, truth, facts["authors_result"]))
    for name, G, truth, authors in cases:
        ours = [
            ccme_communities(G, refine=r, seed=FIRST_SEED).communities
            for r in (True, False)
        ]
        yield [
            name,
            *(_describe(truth, a) for a in [*ours, authors, peer(G, "leiden", FIRST_SEED)]),
        ]


def _describe(truth: Any, communities: Any) -> str:
    if communities is None:
        return ""
    best = metrics.jaccard_table(truth, communities).max(axis=1, initial=0)
    jaccard = f"{best.mean():.3f}" if len(best) else "-"
    return " / ".join(
        [str(len(communities)), jaccard, *(f"{e:.1f}" for e in _errors(truth, communities))]
    )
