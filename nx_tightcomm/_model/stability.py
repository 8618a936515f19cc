"""Cold reruns of the ladder on subsamples, and how much of a division they find again."""

from dataclasses import dataclass

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, count_blocks, no_labels, subgraph
from .._compute.types import BACKGROUND, Array, Matrix, Rng
from .ladder import descend, masses
from .options import Options
from .partitions import connected_pieces, intersect, parents


@dataclass
class _Task:
    counts: Matrix
    components: Array | None
    resolutions: list[float]
    fraction: float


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

    def __init__(
        self,
        counts: Matrix,
        resolutions: list[float],
        options: Options,
        rng: Rng,
        components: Array | None = None,
    ) -> None:
        self._task = _Task(counts, components, resolutions, options.fraction)
        self._seed, self._most = int(rng.integers(2**63)), options.n_subsamples
        self.runs: list[Rerun] = []

    def add(self, run: Runtime) -> bool:
        """Make two more, or half as many again, unless the limit is reached."""
        done = len(self.runs)
        indices = range(done, min(done + 2 * max(done // 4, 1), self._most))
        seeds = [(self._seed, index) for index in indices]
        self.runs += run.map(_rerun, self._task, seeds, "subsamples", self._task.counts.nnz)
        return bool(seeds)

    def of_blocks(self, labels: Array) -> Array:
        """Each block's Jaccard index with its best match at any rung, on average."""
        total, seen = np.zeros((2, count_blocks(labels)))
        for rerun in self.runs:
            own, best = labels[rerun.nodes], np.zeros(len(total))
            size = np.bincount(own + 1, minlength=len(total) + 1)[1:]
            placed = own != BACKGROUND
            own = own[placed]
            for rung in {id(rung): rung for rung in rerun.rungs}.values():
                theirs = rung[placed]
                pairs = intersect(own, theirs)
                both, block = block_sums(pairs), parents(pairs, own)
                either = size[block] + block_sums(theirs)[parents(pairs, theirs)] - both
                np.maximum.at(best, block, both / either)
            total += best
            seen += size > 0
        return total / np.maximum(seen, 1)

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


def agreement(rerun: Rerun, rung: int, labels: Array, regions: Array) -> Array:
    """For each region, the adjusted Rand index of its blocks with the rerun's rung."""
    n_regions, theirs = count_blocks(regions), rerun.at(rung)
    own, region = labels[rerun.nodes], regions[rerun.nodes]

    def pairs_within(blocks: Array) -> Array:
        return np.bincount(region, np.bincount(blocks)[blocks] - 1, n_regions)

    both, either = pairs_within(intersect(own, theirs)), pairs_within(region)
    ours, others = pairs_within(own), pairs_within(intersect(region, theirs))
    chance = ours * others / np.maximum(either, 1)
    return (both - chance) / np.maximum((ours + others) / 2 - chance, 1)


def _rerun(task: _Task, seed: tuple[int, int]) -> Rerun:
    rng, n = np.random.default_rng(seed), task.counts.shape[0]
    nodes = np.sort(rng.permutation(n)[: max(round(task.fraction * n), 1)])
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
