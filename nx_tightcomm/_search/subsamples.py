"""Scans of random subsets of the nodes, and how much of a division they find again."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._compute.contraction import Graph
from .._compute.overlap import best_matches, overlaps
from .._compute.partitions import Members, commonest, parents, pieces_of_rows
from .._compute.rand_index import Series, adjusted_rand_indices
from .._compute.sparse import (
    compact,
    count_blocks,
    induced_rows,
    no_labels,
    per_node,
    sums_of_rows,
)
from .._compute.types import BACKGROUND, Array, Matrix
from .._louvain.scan import Scan, mass_of, scan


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
    is_each_apart: bool = False
    """Whether each component has its own null model, as if it were the whole graph."""
    may_be_drawn: Array | None = None
    """(n,) If only some components are wanted in the subsamples, their nodes."""

    @property
    def graph(self) -> Graph:
        """The graph as the kernels take it."""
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
    cut_off: "Subsample | None" = None
    """The nodes that the draw has cut off from the others, with their connected pieces."""

    def agreements(self, whole: Scan, steps: Array) -> Array:
        """(p,) The adjusted Rand index with a scan of the whole graph, at (p,) steps."""
        places = np.arange(len(self.nodes), dtype=np.int32)
        return adjusted_rand_indices(
            Series(whole.partitions, whole.row_at.take(steps), self.nodes),
            Series(self.scan.partitions, self.scan.row_at.take(steps), places),
            n_labels=whole.partitions.shape[1],
        )[0]

    def agreements_within(self, whole: Scan, labels: Array) -> Array:
        """(k, r) The same at every step, among the members of each block of (n,) labels."""
        members = Members.of(labels.take(self.nodes), count_blocks(labels))
        places = members.nodes[: members.bounds[-1]]
        return adjusted_rand_indices(
            Series(whole.partitions, whole.row_at, self.nodes.take(places)),
            Series(self.scan.partitions, self.scan.row_at, places),
            n_labels=whole.partitions.shape[1],
            bounds=members.bounds,
        )

    def best_matches(self, sets: Members, is_stranger: Array) -> Array:
        """(k,) Each set's best Jaccard index at any resolution; 0 if it was not drawn."""
        place = no_labels(len(is_stranger))
        place[self.nodes] = np.arange(len(self.nodes))
        partitions = self.scan.partitions
        return best_matches(sets, place, partitions, is_stranger[self.nodes], self.n_labels)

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
        n_blocks = self.scan.partitions.max(axis=1) + 1
        partition = self.scan.partitions[np.abs(n_blocks - k).argmin()]
        usual = no_labels(k)
        of_drawn = commonest(labels.take(self.nodes), partition)
        usual[: len(of_drawn)] = of_drawn
        votes = per_node(usual, labels, background=BACKGROUND)
        votes[self.nodes] = partition
        return votes


def draw_subsample(problem: Problem, number: int) -> Subsample:
    """Each number gives its own subset, whichever thread or worker draws it."""
    rng = np.random.default_rng([problem.seed, number])
    whole = problem.graph
    n = len(whole.mass)
    eligible = (
        np.arange(n) if problem.may_be_drawn is None else problem.may_be_drawn.nonzero()[0]
    )
    n_drawn = max(round(problem.fraction * len(eligible)), 1)
    nodes = eligible[rng.permutation(len(eligible)) < n_drawn].astype(np.int32)
    indptr, indices, weights = induced_rows(
        whole.indptr, whole.indices, whole.weights, nodes, no_labels(n)
    )
    strength = sums_of_rows(indptr, weights)
    components = None if problem.components is None else problem.components[nodes]
    mass = mass_of(strength, components if problem.is_each_apart else None)
    graph = Graph(indptr, indices, weights, mass)
    found = scan(graph, problem.resolutions, rng)

    pieces = pieces_of_rows(indptr, indices, np.zeros(n_drawn, np.int32))
    if not pieces.any():
        found.partitions = found.partitions.copy()  # which frees the unused rows
        return Subsample(nodes, found, count_blocks(found.partitions))
    is_kept = _outside_fragments(pieces, indptr[1:] - indptr[:-1], components)
    fragments = Scan(pieces[None, ~is_kept], np.zeros_like(found.row_at))
    cut_off = Subsample(nodes[~is_kept], fragments, count_blocks(pieces))
    found.partitions = found.partitions.compress(is_kept, axis=1)
    return Subsample(nodes[is_kept], found, count_blocks(found.partitions), cut_off)


def _outside_fragments(pieces: Array, degree: Array, components: Array | None) -> Array:
    """Mark the nodes of the pieces with at least the root of the largest one's edge ends.

    The draw has cut the others off, so they could join no block at any resolution. All
    arguments are (s,). With ``components``, each has a largest piece of its own.
    """
    volume = np.bincount(pieces, degree)
    largest = volume.max()
    if components is not None:
        component = parents(pieces, components)
        of_components = np.zeros(count_blocks(component))
        np.maximum.at(of_components, component, volume)
        largest = of_components[component]
    return (volume**2 >= largest).take(pieces)


def mean_best_match(
    subsamples: list[Subsample], sets: Members, is_stranger: Array
) -> Array:
    """(k,) Each set's best Jaccard index, on average over the subsamples that hold it.

    A set that every draw has cut off is compared with the pieces that were cut off. One
    that was never drawn has NaN. ``is_stranger`` is (n,), as in ``best_matches``.
    """
    mean = _mean_where_held(subsamples, sets, is_stranger)
    if np.isnan(mean).any():
        fragments = [own.cut_off for own in subsamples if own.cut_off]
        mean = np.where(
            np.isnan(mean), _mean_where_held(fragments, sets, is_stranger), mean
        )
    return mean


def _mean_where_held(
    subsamples: list[Subsample], sets: Members, is_stranger: Array
) -> Array:
    best = np.zeros((len(subsamples), len(sets.bounds) - 1))
    for row, subsample in zip(best, subsamples, strict=True):
        row[:] = subsample.best_matches(sets, is_stranger)
    n_held = np.count_nonzero(best, axis=0)
    return best.sum(axis=0) / np.where(n_held > 0, n_held, np.nan)


def best_jaccard(labels: Array, other: Array) -> Array:
    """(k,) Each block's best Jaccard index in ``other``, whose background matches nothing.

    The nodes in the background of ``labels`` do not count.
    """
    n = len(labels)
    n_blocks = count_blocks(other)
    partition = np.where(
        other == BACKGROUND, n_blocks + np.arange(n, dtype=np.int32), other
    )
    return overlaps(labels, count_blocks(labels), [partition], n_blocks + n).best
