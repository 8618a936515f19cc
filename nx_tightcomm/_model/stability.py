"""Cold reruns of the ladder on subsamples, and how much of a division they find again."""

from dataclasses import dataclass

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, count_blocks, no_labels, subgraph
from .._compute.types import BACKGROUND, Array, Matrix
from .ladder import descend, masses
from .partitions import connected_pieces, intersect, overlaps, parents


@dataclass
class Subsampling:
    """What all reruns of a graph are made from."""

    counts: Matrix
    resolutions: list[float]
    fraction: float
    seed: int
    components: Array | None = None


@dataclass
class Rerun:
    """The rungs of one subsample."""

    nodes: Array
    rungs: list[Array]

    def at(self, rung: int) -> Array:
        """The labels of the drawn nodes. A ladder ends when nothing more can change."""
        return self.rungs[min(rung, len(self.rungs) - 1)]


class Reruns:
    """The reruns of one graph so far. None knows anything of the whole graph's answer."""

    def __init__(self, task: Subsampling, most: int) -> None:
        self._task, self._most = task, most
        self.runs: list[Rerun] = []

    def due(self) -> range:
        """The numbers of the next two, or of half as many again, up to the limit."""
        done = len(self.runs)
        return range(done, min(done + 2 * max(done // 4, 1), self._most))

    def add(self, run: Runtime) -> bool:
        """Make the reruns that are due, if there are any."""
        due = self.due()
        self.runs += run.map(rerun_of, self._task, due, "subsamples", self._task.counts.nnz)
        return bool(due)

    def of_blocks(self, labels: Array, run: Runtime) -> Array:
        """Each block's Jaccard index with its best match at any rung, on average."""
        k = count_blocks(labels)

        def best_match(rerun: Rerun) -> Array:
            own, rungs = labels[rerun.nodes], {id(rung): rung for rung in rerun.rungs}
            return np.max([overlaps(own, rung, k)[1] for rung in rungs.values()], axis=0)

        best = np.array(run.here(best_match, self.runs, len(labels)))
        return best.sum(axis=0) / np.maximum(np.count_nonzero(best, axis=0), 1)

    def votes(self, labels: Array, nodes: Array) -> Array:
        """Some nodes' labels in each rerun, at the rung that is most like the given labels.

        A node that was not drawn goes where most of its weight to the drawn ones goes.
        """
        rows, n, votes = self._task.counts[nodes].tocoo(), len(labels), []
        for rerun in self.runs:
            k = count_blocks(labels)
            theirs = no_labels(n)
            theirs[rerun.nodes] = min(rerun.rungs, key=lambda r: abs(count_blocks(r) - k))
            pairs = intersect(rows.row.astype(np.int32), theirs[rows.col])
            by_weight = np.argsort(block_sums(pairs, rows.data), kind="stable")
            vote = no_labels(len(nodes))
            vote[parents(pairs, rows.row)[by_weight]] = parents(pairs, theirs[rows.col])[
                by_weight
            ]
            votes.append(np.where(theirs[nodes] == BACKGROUND, vote, theirs[nodes]))
        return np.array(votes).T


def agreement(
    rerun: Rerun, rung: int, labels: Array, regions: Array, region: Array
) -> Array:
    """For each region, the adjusted Rand index of its blocks with the rerun's rung.

    ``regions`` has the region of each node, and ``region`` that of each block.
    """
    own, theirs, n_regions = labels[rerun.nodes], rerun.at(rung), count_blocks(region)
    size = np.bincount(own, minlength=len(region))
    both = np.bincount(region, overlaps(own, theirs, len(region))[0])
    ours, whole = np.bincount(region, size * (size - 1.0)), np.bincount(region, size)
    if n_regions > 1:
        others = overlaps(regions[rerun.nodes], theirs, n_regions)[0]
    else:
        cut = np.bincount(theirs)
        others = cut @ (cut - 1.0)
    chance = ours * others / np.maximum(whole * (whole - 1), 1)
    return (both - chance) / np.maximum((ours + others) / 2 - chance, 1)


def rerun_of(task: Subsampling, number: int) -> Rerun:
    """The ladder of the graph among a random subset of its nodes."""
    rng, n = np.random.default_rng([task.seed, number]), task.counts.shape[0]
    drawn = np.arange(n) < max(round(task.fraction * n), 1)
    nodes = np.flatnonzero(rng.permutation(drawn))
    counts = subgraph(task.counts, nodes)
    # What the draw has cut off from its component could not join it at any resolution.
    components = np.zeros(n, np.int32) if task.components is None else task.components
    pieces = connected_pieces(counts, components[nodes])
    size, component = np.bincount(pieces), parents(pieces, components[nodes])
    largest = np.zeros(count_blocks(components), dtype=int)
    np.maximum.at(largest, component, size)
    kept = (size**2 >= largest[component])[pieces]
    rungs = descend(counts, masses(counts, components[nodes]), task.resolutions, rng)
    distinct = {id(rung): rung[kept] for rung in rungs}
    return Rerun(nodes[kept].astype(np.int32), [distinct[id(rung)] for rung in rungs])
