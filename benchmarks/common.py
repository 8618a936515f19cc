"""Peers, repeated draws and tables."""

import random
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import igraph
import joblib
import networkx as nx
import numpy as np

import nx_tightcomm

METHODS: dict[str, Callable[..., nx_tightcomm.CommunityResult]] = {
    "TCD": nx_tightcomm.tight_community_detection,
    "CCME": nx_tightcomm.ccme_communities,
    "L0Lap": nx_tightcomm.l0lap_communities,
}
FIRST_SEED = 1000  # the methods were tuned on seeds below 100


@dataclass(frozen=True)
class Plan:
    """What the caller asked for."""

    data: Path | None
    draws: int

    def mean(
        self, measure: Callable[[int], Sequence[float]], most: int | None = None
    ) -> np.ndarray:
        """The mean of the measures over seeds, each seed in a process of its own."""
        seeds = range(FIRST_SEED, FIRST_SEED + min(self.draws, most or self.draws))
        return np.mean(joblib.Parallel(-1)(map(joblib.delayed(measure), seeds)), axis=0)


def peer(G: nx.Graph, name: str, seed: int) -> list[set[Any]]:
    """The communities of igraph's "leiden" or "infomap". A singleton is background."""
    nodes = list(G)
    index = {node: i for i, node in enumerate(nodes)}
    graph = igraph.Graph(len(nodes), [(index[u], index[v]) for u, v in G.edges])
    weights = [weight for *_, weight in G.edges(data="weight", default=1)]
    random.seed(seed)  # igraph draws from this generator
    if name == "leiden":
        clusters = graph.community_leiden("modularity", weights=weights)
    else:
        clusters = graph.community_infomap(edge_weights=weights, trials=1)
    return [{nodes[i] for i in cluster} for cluster in clusters if len(cluster) > 1]


def table(title: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Print a table, each row as soon as it is known."""
    print(f"\n### {title}\n\n| {' | '.join(columns)} |\n|{' --- |' * len(columns)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def cells(values: np.ndarray, *formats: str) -> list[str]:
    """One cell for each row of the values, its numbers between slashes."""
    return [
        " / ".join(map(format, row, formats)) for row in values.reshape(-1, len(formats))
    ]
