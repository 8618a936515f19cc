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
from scipy import sparse
from sklearn.metrics import adjusted_mutual_info_score

import nx_tightcomm

from .datasets import UNKNOWN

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


def as_igraph(matrix: sparse.csr_array) -> tuple[igraph.Graph, list[float] | None]:
    """The graph of a symmetric matrix, and its weights if they differ."""
    upper = sparse.triu(matrix, format="coo")
    graph = igraph.Graph(matrix.shape[0], np.column_stack([upper.row, upper.col]))
    return graph, upper.data.tolist() if len(np.unique(upper.data)) > 1 else None


def peer_labels(matrix: sparse.csr_array, name: str, seed: int) -> np.ndarray:
    """The labels of igraph's "leiden" or "infomap". A singleton is background."""
    graph, weights = as_igraph(matrix)
    random.seed(seed)  # igraph draws from this generator
    if name == "leiden":
        clusters = graph.community_leiden("modularity", weights=weights)
    else:
        clusters = graph.community_infomap(edge_weights=weights, trials=1)
    labels = np.array(clusters.membership)
    return np.where(np.bincount(labels)[labels] > 1, labels, -1)


def peer(G: nx.Graph, name: str, seed: int) -> list[set[Any]]:
    """The same as sets of nodes."""
    sets: dict[int, set[Any]] = {}
    for node, label in zip(
        G, peer_labels(nx.to_scipy_sparse_array(G), name, seed), strict=True
    ):
        sets.setdefault(label, set()).add(node)
    return [members for label, members in sets.items() if label >= 0]


def labels_of(result: nx_tightcomm.CommunityResult) -> np.ndarray:
    """Each node's community, in the graph's order."""
    return np.array([values["community"] for values in result.values()])


def ami(truth: np.ndarray, labels: np.ndarray) -> float:
    """On the nodes whose truth is known, with the background as one class."""
    return adjusted_mutual_info_score(truth[truth != UNKNOWN], labels[truth != UNKNOWN])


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
