"""Scans of random subsets of the nodes, and how much of a division they find again."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._compute.contraction import Graph
from .._compute.overlap import add_jaccard, adjusted_rand_index
from .._compute.partitions import Members, commonest, parents, pieces_of_rows
from .._compute.sparse import (
    block_sums,
    compact,
    count_blocks,
    induced_rows,
    per_node,
    sums_of_rows,
)
from .._compute.types import BACKGROUND, Array, Matrix
from .scan import Scan, mass_of, scan


class Problem(NamedTuple):
    """What all scans of a connected graph are made from. It travels to a cluster once."""

    counts: Matrix
    """The graph, with the weights that modularity is taken on."""
    mass: Array
    """(n,) As in ``Graph``."""
    resolutions: list[float]
    fraction: float
    """The share of the nodes in a subsample."""
    seed: int
    components: Array | None = None
    """(n,) If the graph is not connected after all."""

    @property
    def graph(self) -> Graph:
        """For the kernels."""
        return Graph.of(self.counts, self.mass)

    @property
    def work(self) -> int:
        """About the number of entries that a scan reads. The coarser steps read few."""
        return 4 * self.counts.nnz


@dataclass
class Subsample:
    """Some of a graph's nodes, and the scan of the graph among them."""

    nodes: Array
    """(s,) int32, sorted."""
    scan: Scan
    """Of these s nodes. Its labels are below ``n_labels``, but need not be compact."""
    n_labels: int

    def agreement(self, step: int, labels: Array) -> float:
        """The adjusted Rand index of a partition with (n,) labels of the whole graph."""
        members = Members.of(labels.take(self.nodes))
        return adjusted_rand_index(members, self.scan[step], self.n_labels)

    def agreements(self, whole: Scan, is_wanted: Array) -> Array:
        """(r,) The same with the whole graph's scan, where (r,) marks it; else 0."""
        by_rows: dict[tuple[int, int], float] = {}
        found = np.zeros(len(is_wanted))
        for step in np.flatnonzero(is_wanted).tolist():
            rows = whole.row_at[step], self.scan.row_at[step]
            if rows not in by_rows:
                by_rows[rows] = self.agreement(step, whole[step])
            found[step] = by_rows[rows]
        return found

    def best_matches(self, labels: Array) -> Array:
        """(k,) Each block's best Jaccard index at any resolution; 0 if it was not drawn."""
        members = Members.of(labels.take(self.nodes))
        best = np.zeros(count_blocks(labels))
        of_nodes = np.zeros(len(self.nodes))
        for partition in self.scan.partitions:
            add_jaccard(members, partition, self.n_labels, of_nodes, best)
        return best

    def completed(self, step: int, n: int) -> Array:
        """(n,) A partition of the whole graph, in which each node not drawn is alone."""
        labels = self.n_labels + np.arange(n, dtype=np.int32)
        labels[self.nodes] = self.scan[step]
        return compact(labels)

    def votes(self, labels: Array) -> Array:
        """(n,) The partition that is most like the labels in its number of blocks.

        A node that was not drawn goes with most of its block.
        """
        k = count_blocks(labels)
        partition = min(self.scan.partitions, key=lambda own: abs(count_blocks(own) - k))
        usual = np.full(k, BACKGROUND, dtype=np.int32)
        of_drawn = commonest(labels[self.nodes], partition)
        usual[: len(of_drawn)] = of_drawn
        votes = per_node(usual, labels, background=BACKGROUND)
        votes[self.nodes] = partition
        return votes


def draw_subsample(problem: Problem, number: int) -> Subsample:
    """Each number gives its own subset, whichever thread or worker draws it."""
    rng = np.random.default_rng([problem.seed, number])
    whole = problem.graph
    n = len(whole.mass)
    n_drawn = max(round(problem.fraction * n), 1)
    nodes = np.flatnonzero(rng.permutation(np.arange(n) < n_drawn))
    indptr, indices, weights = induced_rows(
        whole.indptr, whole.indices, whole.weights, nodes
    )
    strength = sums_of_rows(indptr, weights)
    graph = Graph(indptr, indices, weights, mass_of(strength, strength.sum()))
    found = scan(graph, problem.resolutions, rng)

    # Fragments that the draw has cut off could join no block at any resolution.
    pieces = pieces_of_rows(indptr, indices, np.zeros(n_drawn, np.int32))
    volume = block_sums(pieces, np.diff(indptr))
    largest = volume.max()
    if problem.components is not None:
        component = parents(pieces, problem.components[nodes])
        of_components = np.zeros(count_blocks(component))
        np.maximum.at(of_components, component, volume)
        largest = of_components[component]
    kept = np.flatnonzero((volume**2 >= largest)[pieces])
    partitions = found.partitions.take(kept, axis=1)
    n_labels = count_blocks(partitions)
    return Subsample(nodes[kept].astype(np.int32), Scan(partitions, found.row_at), n_labels)


def mean_best_match(subsamples: list[Subsample], labels: Array) -> Array:
    """(k,) Each block's best Jaccard index, on average over the subsamples that draw it."""
    best = np.zeros((len(subsamples), count_blocks(labels)))
    for row, subsample in zip(best, subsamples, strict=True):
        row[:] = subsample.best_matches(labels)
    return best.sum(axis=0) / np.maximum(np.count_nonzero(best, axis=0), 1)


def best_jaccard(labels: Array, other: Array) -> Array:
    """(k,) Each block's best Jaccard index in ``other``, whose background matches nothing.

    The nodes in the background of ``labels`` do not count.
    """
    n = len(labels)
    n_blocks = count_blocks(other)
    partition = np.where(
        other == BACKGROUND, n_blocks + np.arange(n, dtype=np.int32), other
    )
    best = np.zeros(count_blocks(labels))
    add_jaccard(Members.of(labels), partition, n_blocks + n, np.zeros(n), best)
    return best
