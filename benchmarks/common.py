"""Peers, repeated draws and tables."""

import random
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any

import igraph
import joblib
import networkx as nx
import numpy as np
from scipy import sparse
from scipy.special import entr
from sklearn.metrics import adjusted_mutual_info_score, adjusted_rand_score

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


def cover_nmi(truth: list[set[int]], found: list[set[int]], n: int) -> float:
    """McDaid, Greene and Hurley's overlapping NMI, over the larger entropy."""
    if not any(found):
        return 0.0
    both = np.array([[len(a & b) for b in found if b] for a in truth]) / n
    ours, theirs = (
        np.array([len(own) for own in sets if own]) / n for sets in (truth, found)
    )
    cells = both, 1 - ours[:, None] - theirs + both, ours[:, None] - both, theirs - both
    terms = [entr(cell.clip(0)) for cell in cells]
    joint = np.where(terms[0] + terms[1] >= terms[2] + terms[3], sum(terms), np.inf)
    first, second = (entr(share) + entr(1 - share) for share in (ours, theirs))
    left = np.minimum((joint - second).min(axis=1), first).sum()
    left += np.minimum((joint - first[:, None]).min(axis=0), second).sum()
    return (first.sum() + second.sum() - left) / 2 / max(first.sum(), second.sum())


def reordered_run(
    method: Callable[..., Any], matrix: sparse.csr_array, seed: int
) -> tuple[np.ndarray, np.ndarray | None]:
    """The labels, and any stability, of a run with the nodes in the seed's own order."""
    order = np.random.default_rng(seed).permutation(matrix.shape[0])
    found, back = method(matrix[order][:, order], seed=seed, n_jobs=1), np.argsort(order)
    if isinstance(found, np.ndarray):
        return found[back], None
    return labels_of(found)[back], found.stability and np.array(
        [*found.stability.values()]
    )[back]


def agreement(runs: Sequence[np.ndarray], linked: np.ndarray) -> float:
    """The mean ARI between runs, over linked nodes. Empty answers do not agree."""
    pairs = combinations((labels[linked] for labels in runs), 2)
    return float(np.mean([adjusted_rand_score(a, b) * (a.max() >= 0) for a, b in pairs]))


def leiden(matrix: sparse.csr_array, seed: int, n_jobs: int = 1) -> np.ndarray:
    """Called as our methods are."""
    return peer_labels(matrix, "leiden", seed)


def leiden_consensus(matrix: sparse.csr_array, seed: int, n_jobs: int = 1) -> np.ndarray:
    """Called as our methods are."""
    random.seed(seed)
    return consensus_of(*as_igraph(matrix))


def consensus_of(graph: igraph.Graph, weights: list[float] | None) -> np.ndarray:
    """One more Leiden on the co-membership in 16, or a hundredth if that is under 1/2."""
    ends, weights = np.array(graph.get_edgelist()).T, weights or [1.0] * graph.ecount()
    runs = [
        graph.community_leiden("modularity", weights=weights).membership for _ in range(16)
    ]
    share = np.mean([np.equal(*np.array(labels)[ends]) for labels in runs], axis=0)
    agreed, strength = (
        weights * np.where(share < 0.5, 0.01, share),
        np.array(graph.strength(weights=weights)),
    )
    mass = strength * np.sqrt(2 * agreed.sum()) / strength.sum()
    return np.array(
        graph.community_leiden(
            "CPM", weights=agreed, node_weights=mass, resolution=1
        ).membership
    )
