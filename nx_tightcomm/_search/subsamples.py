"""Ladders of random subsets of the nodes, and how much of a division they find again."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._compute.sparse import (
    block_sums,
    compact,
    count_blocks,
    degrees,
    no_labels,
    subgraph,
)
from .._compute.types import Array, Matrix
from .._model.partitions import connected_pieces, intersect, parents
from .ladder import descend, masses


class Task(NamedTuple):
    """What all ladders of a connected graph are made from."""

    counts: Matrix
    resolutions: list[float]
    fraction: float
    seed: int


@dataclass
class Subsample:
    """Some nodes, and their labels at each resolution."""

    nodes: Array
    rungs: list[Array]

    def agreement(self, rung: int, labels: Array) -> float:
        """The adjusted Rand index of a rung with labels of the whole graph."""
        own, theirs = labels.take(self.nodes), self.rungs[rung]
        sizes = map(np.bincount, (intersect(own, theirs), own, theirs))
        together, ours, others = (float(size @ size - len(own)) for size in sizes)
        chance = ours * others / max(len(own) * (len(own) - 1), 1)
        return float((together - chance) / max((ours + others) / 2 - chance, 1))

    def completed(self, rung: int, n: int) -> Array:
        """A rung as labels of all n nodes; each that was not drawn is alone."""
        labels = count_blocks(self.rungs[rung]) + np.arange(n, dtype=np.int32)
        labels[self.nodes] = self.rungs[rung]
        return compact(labels)

    def votes(self, labels: Array) -> Array:
        """The rung that is most like the labels. Other nodes go with their block."""
        k = count_blocks(labels)
        rung = min(self.rungs, key=lambda rung: abs(count_blocks(rung) - k))
        pairs = intersect(labels[self.nodes], rung)
        order, usual = np.argsort(block_sums(pairs), kind="stable"), no_labels(k + 1)
        usual[parents(pairs, labels[self.nodes])[order]] = parents(pairs, rung)[order]
        votes = usual[labels]
        votes[self.nodes] = rung
        return votes


def draw(task: Task, number: int) -> Subsample:
    """The ladder of the graph among a random subset of its nodes."""
    rng, n = np.random.default_rng([task.seed, number]), task.counts.shape[0]
    nodes = np.flatnonzero(rng.permutation(np.arange(n) < max(round(task.fraction * n), 1)))
    counts = subgraph(task.counts, nodes)
    # The crumbs that the draw has cut off could join no block at any resolution.
    pieces = connected_pieces(counts, np.zeros(len(nodes), np.int32))
    volume = block_sums(pieces, degrees(counts))
    kept = (volume**2 >= volume.max())[pieces]
    rungs = descend(counts, masses(counts), task.resolutions, rng)
    distinct = {id(rung): rung[kept] for rung in rungs}
    return Subsample(nodes[kept].astype(np.int32), [distinct[id(rung)] for rung in rungs])


def best_matches(subsamples: list[Subsample], labels: Array) -> Array:
    """Each block's Jaccard index with its best match at any rung, on average."""
    best = np.zeros((len(subsamples), count_blocks(labels)))
    for row, subsample in zip(best, subsamples, strict=True):
        own = labels[subsample.nodes]
        for rung in {id(rung): rung for rung in subsample.rungs}.values():
            jaccard = best_jaccard(own, rung)
            row[: len(jaccard)] = np.maximum(row[: len(jaccard)], jaccard)
    return best.sum(axis=0) / np.maximum(np.count_nonzero(best, axis=0), 1)


def best_jaccard(labels: Array, other: Array) -> Array:
    """Each block's best Jaccard index in ``other``. The background's nodes do not count."""
    pairs = intersect(labels, other)
    both, ours, theirs = block_sums(pairs), parents(pairs, labels), parents(pairs, other)
    either = np.bincount(ours, both)[ours] + np.bincount(theirs, both)[theirs] - both
    best = np.zeros(count_blocks(labels))
    np.maximum.at(best, ours, both / either)
    return best
