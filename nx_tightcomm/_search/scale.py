"""Subsamples say at which scale a graph's structure is real, if at any."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .._compute.runtime import Runtime
from .._compute.types import Array, Rng
from .._model.borders import Borders
from .._model.evidence import Division
from .._model.network import Network
from . import constants
from .answer import Options
from .ladder import descend, masses
from .subsamples import Subsample, Task, draw

_TRIALS = 64  # draws of the subsamples' error


@dataclass
class Scale:
    """What the ladders of a graph and of its subsamples show."""

    ladders: list[list[Array]]
    """Of the whole graph."""
    subsamples: list[Subsample]
    resolution: float
    """That of the graph's structure; 1 if no partition has the evidence to pass."""
    has_evidence: bool
    """Whether some partition has more evidence than a random graph would give it."""
    is_stable: bool
    """Whether the partition at resolution 1 is as stable as it needs to be."""
    evidence: Array
    stability: Array
    needed: Array
    """For each resolution; the last is the stability that one cloud would not reach."""

    @property
    def beats_geometry(self) -> bool:
        """Whether any partition has evidence, and is as stable as it needs to be."""
        return bool(np.any((self.evidence > 0) & (self.stability > self.needed)))


def choose_scale(
    task: Task, network: Network, options: Options, rng: Rng, run: Runtime
) -> Scale:
    """Draw twice as many subsamples, until their error could not change the outcome."""
    ladders: list[list[Array]] = []
    subsamples: list[Subsample] = []
    measures: list[Array] = []
    agreements: list[Array] = []
    n, work = len(network.degree), task.counts.nnz
    resolutions = np.array(task.resolutions)
    # Parts of a community must be plain, so there no margin is raised beyond 0.
    ample = 1e-3 if options.within_community else constants.AMPLE_MARGIN
    while True:
        count = min(max(2 * len(subsamples), first_draws(n)), options.n_subsamples)
        new = range(len(subsamples), count)
        jobs: list[Any] = [
            partial(_ladder, number=i) for i in range(len(ladders), round(count**0.5))
        ]
        jobs += [partial(draw, number=i) for i in new]
        for made in run.map(_do, task, jobs, "subsamples", work):
            (subsamples if isinstance(made, Subsample) else ladders).append(made)
        measures = measures or [_measure(network, rungs, run) for rungs in ladders]
        evidence, modularity, overlap, n_blocks = np.mean(measures, axis=0)
        has_evidence = bool(evidence.max() > -np.log(options.level))
        pairs = [(subsamples[i], ladders[i % len(ladders)]) for i in new]
        is_wanted = (evidence > 0) | (resolutions == 1)
        agreements += run.here(partial(_compare, is_wanted), pairs, work)
        stability = np.mean(agreements, axis=0)
        needed = _needed(network, overlap).clip(options.min_stability)
        margin = stability - needed
        if not has_evidence:
            resolution = 1.0
            break
        merit = evidence.clip(0) * (1 if options.finest else modularity.clip(1e-9))
        [resolution] = _blend(resolutions, merit, margin[None], ample)
        # A few subsamples of a small graph can agree by luck, hence the second term.
        error = np.sqrt((np.var(agreements, axis=0) + constants.LUCK / (n * count)) / count)
        margins = rng.normal(margin, error, (_TRIALS, len(error)))
        beats_geometry = margins[:, merit > 0].max(axis=1) > 0
        if options.null_model == "auto" and not beats_geometry.any():
            break
        verdict_is_sure = beats_geometry.all() or not beats_geometry.any()
        scale_error = np.log2(_blend(n_blocks, merit, margins, ample)).std()
        scale_is_sure = options.rough or scale_error < constants.SETTLED
        if (verdict_is_sure and scale_is_sure) or count == options.n_subsamples:
            break
    is_stable = bool(margin[task.resolutions.index(1)] > 0)
    return Scale(
        ladders,
        subsamples,
        float(resolution),
        has_evidence,
        is_stable,
        evidence,
        stability,
        needed,
    )


def first_draws(n: int) -> int:
    """The fewest subsamples or runs. In a large graph, each is an average in itself."""
    return constants.FIRST_DRAWS // (2 if n >= constants.LARGE else 1)


def _needed(network: Network, overlap: Array) -> Array:
    """The stability that a graph of this shape has without any communities, and a margin.

        evenness · (overlap + 1 / √d + 2 / √n) + MARGIN,  or ENOUGH if that is less

    Points of one cloud share neighbours across any border (the overlap), and a graph of
    few nodes n or a low mean degree d has few good cuts, which are found again. All this
    holds for even degrees: evenness is d² over the mean squared degree.
    """
    degree = network.degree
    evenness = degree.mean() ** 2 / np.mean(degree**2)
    few_cuts = 1 / np.sqrt(degree.mean()) + 2 / np.sqrt(len(degree))
    return (evenness * (overlap + few_cuts) + constants.MARGIN).clip(max=constants.ENOUGH)


def _blend(values: Any, merit: Array, margins: Array, ample: float) -> Array:
    """For each row of margins, a geometric mean of the rungs' values.

    Evidence favours fine rungs and modularity coarse ones. A rung's score is their product
    times the root of its spare stability. Its weight is a high power of that, so a near tie
    blends two rungs, and flips nothing.

    Whether any rung is stable enough is another question. So all margins are raised until
    the best is ``ample``, and a rung does not win merely by being the only one above 0.
    """
    best = margins[:, merit > 0].max(axis=1, keepdims=True)
    raised = margins + np.maximum(ample - best, 0)
    score = merit * np.sqrt(raised.clip(0))
    weights = (score / score.max(axis=1, keepdims=True)) ** constants.SHARPNESS
    return 2 ** (weights @ np.log2(values) / weights.sum(axis=1))


def _do(task: Task, job: Callable[[Task], Any]) -> Any:
    return job(task)


def _ladder(task: Task, number: int) -> list[Array]:
    rng = np.random.default_rng([task.seed + 1, number])
    return descend(task.counts, masses(task.counts), task.resolutions, rng)


def _measure(network: Network, rungs: list[Array], run: Runtime) -> Array:
    """Each rung's evidence, modularity, overlap across borders, and number of blocks."""

    def measure(rung: Array) -> tuple[float, ...]:
        division = Division.of(network, rung)
        evidence = division.of_regions()[0]
        overlap = Borders.of(network, rung, division.loyalty).overlap
        return evidence, division.modularity[0], overlap, len(division.size)

    distinct = {id(rung): rung for rung in rungs}
    found = run.here(measure, distinct.values(), network.matrix.nnz)
    measures = dict(zip(distinct, found, strict=True))
    return np.array([measures[id(rung)] for rung in rungs]).T


def _compare(is_wanted: Array, pair: tuple[Subsample, list[Array]]) -> Array:
    subsample, rungs = pair
    pairs = enumerate(zip(rungs, is_wanted, strict=True))
    return np.array(
        [wanted and subsample.agreement(i, rung) for i, (rung, wanted) in pairs]
    )
