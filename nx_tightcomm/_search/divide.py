"""The communities of one connected graph.

Three questions are answered apart:

1. Is the graph random? Not if a partition has evidence, or the graph beats its rewirings.
2. At which scale is its structure? Subsamples say, in ``scale.py``.
3. Could geometry have given it? Not if it is more stable than ``geometry.py`` asks.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from .._compute.lazy import cached_property
from .._compute.runtime import Runtime
from .._compute.sparse import compact, is_weighted
from .._compute.trace import logger, step
from .._compute.types import BACKGROUND, Array
from .._louvain.scan import masses, resolutions_of
from .._model.acceptance import Grounds, accept_blocks
from .._model.choice import fit_or_start, is_better
from .._model.fit import Fit
from .._model.independence import is_independent, is_proven, outweighs_triangles
from .._model.network import Network
from .._model.weights import contrasted
from . import constants, reasons
from .answer import Answer, Searched
from .co_membership import consensus, make_runs, node_stability
from .faint import faint_fits
from .options import Options
from .remainder import is_modular, without_random_remainder
from .rewirings import beats_rewirings
from .scale import choose_scale
from .subsamples import Problem


def divide(network: Network, options: Options, seed: int, runtime: Runtime) -> Answer:
    """The communities that beat the null model; perhaps none."""
    search = _Search(network, options, seed, runtime)
    if search.consensus_is_firmer_than_fit() and search.beats_random_graphs():
        answer = search.untested_consensus()
    else:
        answer = search.fitted_consensus()
        if search.may_hide_faint_blocks(answer):
            answer = search.with_faint_blocks(answer)
        if search.background_is_modular(answer):
            answer = search.untested_consensus()
        elif not search.scale.is_found_again:
            answer.fit = without_random_remainder(search.network, answer.fit, options.level)
    return search.completed(answer)


def best_division(
    network: Network, options: Options, seed: int, runtime: Runtime
) -> Answer:
    """The consensus of a graph in which ``divide`` found nothing. It has no support."""
    search = _Search(network, options, seed, runtime)
    answer = search.untested_consensus()
    answer.has_passed[:] = False
    return search.completed(answer)


class _Consensus(NamedTuple):
    runs: list[Array]
    """(n,) each. Partitions at about one resolution."""
    labels: Array
    """(n,) What they agree on."""


class _Search:
    """The steps on one graph, and what they share."""

    def __init__(
        self, network: Network, options: Options, seed: int, runtime: Runtime
    ) -> None:
        matrix = network.matrix
        self.network = network
        self.options = options
        self.runtime = runtime
        self.rng = np.random.default_rng(seed)
        self.n_nodes = matrix.shape[0]
        logger.debug("a graph of %d nodes and %d edges", self.n_nodes, matrix.nnz // 2)
        counts = contrasted(matrix)
        self.problem = Problem(
            counts, masses(counts), resolutions_of(counts), options.fraction, seed
        )
        with step("choosing the scale"):
            self.scale = choose_scale(
                self.problem, self.network, options, self.rng, runtime
            )

    @cached_property
    def at_scale(self) -> _Consensus:
        """At the resolution that the evidence and the subsamples choose."""
        return self._consensus(self.scale.resolution)

    @cached_property
    def at_stable_scale(self) -> _Consensus:
        """The same if subsamples bear that scale out, and else for plain modularity.

        Where evidence is scarce, one lucky partition may have all that there is.
        """
        resolution = self.scale.resolution
        if resolution == 1 or self.scale.is_stable_at(resolution):
            return self.at_scale
        return self._consensus(1.0)

    def beats_random_graphs(self) -> bool:
        """The first question, for the whole graph."""
        return self.scale.has_evidence or beats_rewirings(
            self.network.matrix, self.options.level
        )

    def consensus_is_firmer_than_fit(self) -> bool:
        """Whether subsamples agree although evidence is scarce, as among hubs and leaves.

        The posterior then has several modes, and a free fit lands in any of them.
        """
        is_scarce = self.scale.evidence.max() < constants.SCARCE_EVIDENCE * self.n_nodes
        return is_scarce and self.scale.is_stable_at(1)

    def fitted_consensus(self) -> Answer:
        """The model's fit from the consensus, with the blocks that pass their tests."""
        scale = self.scale
        if not (scale.has_evidence and self.options.allows(scale.beats_geometry)):
            return Answer.empty(self.n_nodes)
        runs, labels = self.at_scale
        found = self._fit(labels, Grounds(self.options.level, scale.is_found_again))
        answer = self._with_runs(found, runs)
        if found and scale.beats_geometry:
            answer.is_beyond_geometry[:] = outweighs_triangles(
                self.network, compact(found.blocks), found.total
            )
        return answer

    def untested_consensus(self) -> Answer:
        """The consensus as a whole, where no block has the evidence to pass by itself.

        The fit favours each node's label in it, so it moves only those that do not belong.
        """
        runs, labels = self.at_stable_scale
        bonus = np.where(labels == BACKGROUND, 0.0, constants.INERTIA)
        found = self._fit(
            labels, Grounds(self.options.level, passed_as_a_whole=True), bonus
        )
        answer = self._with_runs(found, runs)
        answer.is_tested = False
        return answer

    def may_hide_faint_blocks(self, answer: Answer) -> bool:
        """Whether the answer is empty, or the runs disagree where the model seems to hold.

        Without any triangle, as between two kinds of node, nothing could show that it
        does not hold.
        """
        if not answer.fit or self.options.quick:
            return not answer.fit
        return bool(
            answer.node_stability.mean() < constants.FAINT_BELOW
            and self.network.triangles.observed.any()
            and is_independent(self.network, answer.fit.labels)
        )

    def with_faint_blocks(self, answer: Answer) -> Answer:
        """The answer, or a fit with more evidence that the null model allows."""
        fit_from = partial(self._fit, grounds=Grounds(self.options.level))
        with step("looking for faint blocks"):
            fits = faint_fits(self.problem, self.scale, fit_from, self.rng, self.runtime)
        for found in fits:
            if not is_better(found, answer.fit):
                continue
            is_beyond_geometry = is_proven(self.network, found)
            logger.debug(
                "%d faint blocks have %.1f nats, which geometry %s explain",
                *(
                    found.n_communities,
                    found.total,
                    "does not" if is_beyond_geometry else "could",
                ),
            )
            # A lone clique closes triangles with its neighbours, and so is never proven.
            is_lone = not answer.fit and 4 * found.sizes.sum() < self.n_nodes
            if is_beyond_geometry or (
                is_lone and self.options.allows(beats_geometry=False)
            ):
                answer = Answer.of(
                    found, has_passed=True, is_beyond_geometry=is_beyond_geometry
                )
        return answer

    def background_is_modular(self, answer: Answer) -> bool:
        """Whether most nodes are left over, and their graph beats its rewirings.

        A background should look random. If it does not, the evidence was too weak a test.
        """
        is_allowed = self.options.allows(self.scale.is_stable_at(1))
        is_left_over = answer.fit.labels == BACKGROUND
        if not is_allowed or is_left_over.mean() <= 1 / 2:
            return False
        return is_modular(self.network, is_left_over, self.options.level)

    def completed(self, answer: Answer) -> Answer:
        """The answer with the subsamples and, if it is empty, the reason."""
        nodes = np.arange(self.n_nodes, dtype=np.int32)
        is_taken = np.ones(self.n_nodes, dtype=bool)
        answer.searched = [Searched(nodes, self.scale.subsamples, is_taken)]
        if not answer.fit:
            answer.reason = reasons.of_scale(
                self.scale, self.options, is_weighted(self.network.matrix)
            )
        logger.debug("%d communities", answer.fit.n_communities)
        return answer

    def _fit(self, start: Array, grounds: Grounds, bonus: Array | None = None) -> Fit:
        chosen = fit_or_start(self.network, start, self.runtime.n_threads, bonus=bonus)
        return accept_blocks(self.network, chosen, grounds)

    def _with_runs(self, found: Fit, runs: list[Array]) -> Answer:
        answer = Answer.of(found, has_passed=True)
        stability = node_stability(found.labels, runs, self.runtime)
        answer.node_stability = stability * found.confidence
        return answer

    def _consensus(self, resolution: float) -> _Consensus:
        with step("the consensus"):
            runs = make_runs(
                self.problem, self.scale, resolution, self.options, self.runtime
            )
            labels = runs[0]
            if len(runs) > 1:
                labels = consensus(self.problem, runs, resolution, self.rng, self.runtime)
        logger.debug("%d runs around resolution %.3g", len(runs), resolution)
        return _Consensus(runs, labels)
