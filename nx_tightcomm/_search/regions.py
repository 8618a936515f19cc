"""Many regions of a graph, each with its own null model, searched in one go.

A step makes one call of a kernel for all regions, and gives a column for each. In the
shapes of arrays, c counts the regions, and d the distinct partitions of their scan.
"""

from typing import NamedTuple

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sparse import (
    block_sums,
    blocks_of,
    compact,
    degrees,
    keep_blocks,
    relabel,
    subgraph,
    subgraphs,
)
from .._compute.types import BACKGROUND, Array, Matrix
from .._louvain.scan import MIN_FINEST_RESOLUTION, masses, scan, within_blocks
from .._model import constants as model_constants
from .._model.borders import Borders
from .._model.evidence import Division
from .._model.network import Network
from .._model.weights import tempered
from .geometry import needed_stability
from .subsamples import Problem, Subsample, draw_subsample

_COARSEST = -5
"""The power of 2 that is the lowest resolution."""
_BATCH_ENTRIES = 100_000
"""About so many entries fit the processor's cache, and are worth a thread."""


class Batch(NamedTuple):
    """Some whole regions, which have s nodes."""

    nodes: Array
    """(s,) int32, sorted."""
    labels: Array
    """(s,) The region of each, as it is numbered in the whole graph."""


def batches_of(matrix: Matrix, regions: Array) -> list[Batch]:
    """Share out the (n,) regions, without their background, alike for any threads."""
    volume = block_sums(regions, degrees(matrix))
    n_batches = max(volume.sum() // _BATCH_ENTRIES, 1)
    batch = (np.cumsum(volume) - volume / 2) * n_batches // volume.sum()
    return [
        Batch(nodes.astype(np.int32), regions[nodes])
        for nodes in blocks_of(compact(relabel(regions, batch)))
    ]


class Regions:
    """The scan of the graph within each of some connected regions."""

    def __init__(
        self, matrix: Matrix, batch: Batch, fraction: float, seed: int, runtime: Runtime
    ) -> None:
        self.nodes = batch.nodes
        self.labels = compact(batch.labels)
        self.size = block_sums(self.labels)
        self._runtime = runtime
        self._inner = inner = within_blocks(subgraph(matrix, self.nodes), self.labels)
        counts = tempered(inner)

        # As for one graph, the finest blocks need half of their pairs linked.
        n_ends = block_sums(self.labels, degrees(inner))
        finest = max(np.max(self.size**2 / n_ends / 2), MIN_FINEST_RESOLUTION)
        powers = np.arange(int(np.log2(finest)), _COARSEST - 1, -1)
        self._problem = Problem(
            counts,
            masses(counts, self.labels),
            (2.0**powers).tolist(),
            fraction,
            seed,
            components=self.labels,
            is_each_apart=True,
        )
        problem = self._problem
        self.scan = scan(problem.graph, problem.resolutions, np.random.default_rng(seed))

        network = Network(inner, runtime.engine)
        _ = network.classes  # before several threads ask for them at once
        divisions = runtime.here(
            lambda partition: Division.of(network, partition, self.labels),
            self.scan.partitions,
            inner.nnz,
        )
        measures = _measures(Division.side_by_side(divisions)).reshape(
            2, len(divisions), -1
        )
        # (r, c) each, with a row for each resolution.
        self.evidence, self.modularity = measures[:, self.scan.row_at]

    def needed_stability(self, is_asked: Array) -> Array:
        """(r, c) What the marked partitions need to be more than lines through a cloud."""
        needed = np.zeros(is_asked.shape)
        has_any = np.asarray(is_asked.any(axis=0))
        members = blocks_of(keep_blocks(self.labels, has_any))
        graphs = subgraphs(self._inner, members)
        for region, nodes, graph in zip(
            np.flatnonzero(has_any), members, graphs, strict=True
        ):
            network = Network(graph, self._runtime.engine)
            steps = is_asked[:, region]
            rows, place = np.unique(self.scan.row_at[steps], return_inverse=True)
            overlap = [_overlap(network, self.scan.partitions[row, nodes]) for row in rows]
            needed[steps, region] = needed_stability(network, np.array(overlap))[place]
        return needed

    def agreements(self, is_drawn: Array, numbers: range) -> tuple[Array, list[Subsample]]:
        """(s, r, c) The adjusted Rand index with s subsamples of the marked regions."""
        drawn = keep_blocks(self.labels, is_drawn)
        problem = self._problem._replace(may_be_drawn=drawn != BACKGROUND)
        work = problem.work * np.mean(drawn != BACKGROUND)
        subsamples = self._runtime.map(draw_subsample, problem, numbers, "parts", work)
        agreements = np.zeros((len(numbers), *self.evidence.shape))
        of_drawn = self._runtime.here(
            lambda own: own.agreements_within(self.scan, drawn).T, subsamples, work
        )
        agreements[:, :, is_drawn] = of_drawn
        return agreements, subsamples


def _overlap(network: Network, labels: Array) -> float:
    """That of the borders between the (n,) labels, which may have gaps."""
    parts = compact(labels)
    return Borders.of(network, parts, Division.of(network, parts).assortativity).overlap


def _measures(division: Division) -> Array:
    """Two rows: each region's evidence, and its modularity.

    The evidence is that of its division, or that of its best block beside all the rest.
    """
    is_whole = division.size_share > model_constants.DOMINANT_SHARE
    evidence = np.where(division.by_region(is_whole) > 0, -np.inf, division.of_regions())
    np.maximum.at(evidence, division.region[~is_whole], division.of_blocks_alone[~is_whole])
    return np.array([evidence, division.modularity])
