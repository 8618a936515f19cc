"""What each method is for: overlap, direction and cores, and a graph that suits each."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

from nx_tightcomm import ccme_communities, l0lap_communities

from . import l0lap, standard
from .ccme import followers
from .common import FIRST_SEED, METHODS, Plan, ami, cover_nmi, labels_of, table
from .datasets import as_matrix, complexes
from .peers import leiden

OVERLAPPING = ("mu3_on200_om2", "mu3_on1000_om2", "mu3_on200_om4", "mu5_on400_om2")
OVERLAPPING += ("mu1_on1000_om3", "mu3_on1000_om4")
CIRCLES = (348, 414, 686, 1684, 1912)
DIRECTED = ("patent", "olympics_follows", "olympics_mentions", "politicians", "openflights")
DIRECTED += ("fly_larva", "ontario_twitter")


def run(plan: Plan) -> None:
    """Print the tables."""
    table("A graph for each method: overlapping NMI", ["graph", *METHODS], _choices(plan))
    held, pure = plan.mean(_cores)
    print(f"\nL0Lap's cores hold {held:.1%} of the members, and are {pure:.1%} pure.")
    shares = ", ".join(f"{x:.1%}" for x in plan.mean(_second_memberships))
    print(f"\nCCME's second memberships in LFR, μ = 0.2, 0.4, 0.6, and ABCD+o: {shares}.")
    table(
        "Direction: AMI", ["graph", "direction", "default", '`"both"`'], _directions(plan)
    )
    if plan.data:
        names = [f"overlap_{own}" for own in OVERLAPPING] + [f"fb_{own}" for own in CIRCLES]
        rows = (_overlap(plan.data, name) for name in names)
        table("Overlap: overlapping NMI", ["graph", "CCME", "TCD", "Leiden"], rows)


def _sets(labels: np.ndarray) -> list[set[int]]:
    return [set(np.flatnonzero(labels == c).tolist()) for c in range(labels.max() + 1)]


def _complexes_in_modules(seed: int) -> tuple[Any, list[set[int]]]:
    """Five modules of 200 nodes, each with ten dense groups."""
    rates = 0.5 * np.eye(50) + 0.2 * np.kron(np.eye(5), np.ones((10, 10))) + 0.002
    G = nx.stochastic_block_model([20] * 50, rates.tolist(), seed=seed)
    return nx.to_scipy_sparse_array(G), _sets(np.arange(1000) // 20)


def _shared_members(seed: int) -> tuple[Any, list[set[int]]]:
    """Twenty groups of 50, drawn at random from 700 nodes, so that many are in several."""
    rng = np.random.default_rng(seed)
    groups = [rng.choice(700, 50, replace=False).tolist() for _ in range(20)]
    G = nx.gnm_random_graph(700, 1000, seed)
    for c, nodes in enumerate(groups):
        edges = nx.gnp_random_graph(50, 0.4, 100 * seed + c).edges
        G.add_edges_from((nodes[u], nodes[v]) for u, v in edges)
    return nx.to_scipy_sparse_array(G), list(map(set, groups))


def _cell_lines(folder: Path, seed: int) -> tuple[Any, list[set[int]]]:
    matrix, labels = as_matrix(folder, "cell_lines")
    return matrix, _sets(labels)


def _choices(plan: Plan) -> Iterator[list[str]]:
    def measure(draw: Callable[[int], Any], seed: int) -> list[float]:
        matrix, truth = draw(seed)
        found = (f(matrix, seed=seed, n_jobs=1).communities for f in METHODS.values())
        return [cover_nmi(truth, own, matrix.shape[0]) for own in found]

    cases = {"cell_lines": partial(_cell_lines, plan.data)} if plan.data else {}
    cases |= {"shared members": _shared_members, "groups in modules": _complexes_in_modules}
    for name, draw in cases.items():
        yield [name, *(f"{x:.2f}" for x in plan.mean(partial(measure, draw)))]


def _cores(seed: int) -> list[float]:
    G = l0lap.simulation(seed)
    truth = np.array([label for _, label in G.nodes(data="community")])
    cores = [truth[list(own)] for own in l0lap_communities(G, seed=seed, n_jobs=1).cores]
    right = sum(np.bincount(own + 1)[1:].max(initial=0) for own in cores)
    return [right / np.sum(truth >= 0), right / sum(map(len, cores))]


def _second_memberships(seed: int) -> list[float]:
    drawn = [*(standard.lfr(mu, seed) for mu in (0.2, 0.4, 0.6)), standard.abcd(0.4, seed)]
    found = (ccme_communities(matrix, seed=seed, n_jobs=1) for matrix, _ in drawn)
    return [np.mean([v["n_communities"] > 1 for v in own.values()]) for own in found]


def _directions(plan: Plan) -> Iterator[list[str]]:
    cases = {"followers and bots": followers(FIRST_SEED)}
    for name in DIRECTED if plan.data else ():
        cases[name] = as_matrix(plan.data, name, directed=True)
    for name, (G, truth) in cases.items():
        found = [
            ccme_communities(G, direction=d, seed=FIRST_SEED) for d in ("auto", "both")
        ]
        scores = (f"{ami(truth, labels_of(own)):.2f}" for own in found)
        yield [name, found[0].details["direction"], *scores]


def _overlap(folder: Path, name: str) -> list[str]:
    matrix, truth = as_matrix(folder, name)[0], complexes(folder, name)
    found = [METHODS[own](matrix, seed=FIRST_SEED).communities for own in ("CCME", "TCD")]
    found.append(_sets(leiden(matrix, FIRST_SEED)))
    return [name, *(f"{cover_nmi(truth, own, matrix.shape[0]):.2f}" for own in found)]
