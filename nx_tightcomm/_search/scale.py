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
    resolution: float | None
    """None unless a rung has evidence, and is stable beyond the shape of the data."""
    evidence: Array
    stability: Array
    needed: Array
    """For each rung; the last is the stability that it needs."""


def choose_scale(
    task: Task, network: Network, options: Options, rng: Rng, run: Runtime
) -> Scale:
    """Draw twice as many subsamples, until their error could not change the outcome."""
    ladders: list[list[Array]] = []
    subsamples: list[Subsample] = []
    measures: list[Array] = []
    agreements: list[Array] = []
    n, work = len(network.degree), task.counts.nnz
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
        pairs = [(subsamples[i], ladders[i % len(ladders)]) for i in new]
        agreements += run.here(partial(_compare, evidence), pairs, work)
        merit = evidence.clip(0) * (1 if options.finest else modularity.clip(1e-9))
        stability, needed = np.mean(agreements, axis=0), _needed(network, overlap)
        needed = needed.clip(options.least_stability)
        [resolution] = _blend(task.resolutions, merit, (stability - needed)[None])
        # A few subsamples of a small graph can agree by luck, hence the second term.
        error = np.sqrt((np.var(agreements, axis=0) + constants.LUCK / (n * count)) / count)
        margins = rng.normal(stability - needed, error, (_TRIALS, len(error)))
        others = _blend(n_blocks, merit, margins)
        settled = np.isnan(others).all() or np.log2(others).std() < (
            np.inf if options.rough else constants.SETTLED
        )
        if settled or count == options.n_subsamples:
            chosen = None if np.isnan(resolution) else float(resolution)
            return Scale(ladders, subsamples, chosen, evidence, stability, needed)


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


def _blend(values: Any, merit: Array, margins: Array) -> Array:
    """For each row of margins, a geometric mean of the rungs' values; NaN if none counts.

    Evidence favours fine rungs and modularity coarse ones. A rung's score is their product
    times the root of its spare stability. Its weight is a high power of that, so a near tie
    blends two rungs, and flips nothing.
    """
    score = merit * np.sqrt(margins.clip(0))
    with np.errstate(invalid="ignore"):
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
        overlap = Borders.of(network, rung, division.loyalty).overlap if evidence > 0 else 0
        return evidence, division.modularity[0], overlap, len(division.size)

    distinct = {id(rung): rung for rung in rungs}
    found = run.here(measure, distinct.values(), network.matrix.nnz)
    measures = dict(zip(distinct, found, strict=True))
    return np.array([measures[id(rung)] for rung in rungs]).T


def _compare(evidence: Array, pair: tuple[Subsample, list[Array]]) -> Array:
    subsample, rungs = pair
    pairs = enumerate(zip(rungs, evidence > 0, strict=True))
    return np.array(
        [wanted and subsample.agreement(i, rung) for i, (rung, wanted) in pairs]
    )
