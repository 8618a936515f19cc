"""Many regions of a graph, each with its own null model, searched in one go.

A step makes one call of a kernel for all regions, and gives a column for each. In the
shapes of arrays, c counts the regions, and d the distinct partitions of their scan.
"""

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, compact, degrees, keep_blocks, subgraph
from .._compute.types import BACKGROUND, Array, Matrix
from .._louvain.scan import MIN_FINEST_RESOLUTION, masses, scan, within_blocks
from .._model import constants as model_constants
from .._model.evidence import Division
from .._model.network import Network
from .._model.weights import tempered
from .subsamples import Problem, Subsample, draw_subsample

_COARSEST = -5
"""The power of 2 that is the lowest resolution."""


class Regions:
    """The scan of the graph within some connected regions."""

    def __init__(
        self, matrix: Matrix, regions: Array, fraction: float, seed: int, runtime: Runtime
    ) -> None:
        """``regions`` is (n,) compact labels. Its background is left alone."""
        self.nodes = np.flatnonzero(regions != BACKGROUND).astype(np.int32)
        self.labels = compact(regions[self.nodes])
        self.size = block_sums(self.labels)
        self._runtime = runtime
        inner = within_blocks(subgraph(matrix, self.nodes), self.labels)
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
        measures = runtime.here(
            lambda partition: _measures(Division.of(network, partition, self.labels)),
            self.scan.partitions,
            inner.nnz,
        )
        # (r, c) each, with a row for each resolution.
        self.evidence, self.modularity = np.stack(measures, axis=1)[:, self.scan.row_at]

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


def _measures(division: Division) -> Array:
    """(2, c) Each region's evidence and modularity.

    The evidence is that of its division, or that of its best block beside all the rest.
    """
    is_whole = division.size_share > model_constants.DOMINANT_SHARE
    evidence = np.where(division.by_region(is_whole) > 0, -np.inf, division.of_regions())
    np.maximum.at(evidence, division.region[~is_whole], division.of_blocks_alone[~is_whole])
    return np.array([evidence, division.modularity])
