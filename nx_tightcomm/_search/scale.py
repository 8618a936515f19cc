"""Subsamples say at which scale a graph's structure lies, and whether geometry gave it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from .._compute.runtime import Runtime
from .._compute.trace import is_tracing, logger
from .._compute.types import Array, Rng
from .._louvain.scan import Scan, scan
from .._model.borders import Borders
from .._model.evidence import Division
from .._model.network import Network
from . import constants
from .geometry import needed_stability
from .options import Options
from .subsamples import Problem, Subsample, draw_subsample

_TRIALS = 64
"""Draws of the subsamples' error."""


@dataclass
class Measures:
    """(r,) each. Of the whole graph's partitions, on average over its first scans."""

    evidence: Array
    modularity: Array
    overlap: Array
    """Of neighbours across the borders."""
    n_blocks: Array


@dataclass
class Scale:
    """What the scans of a graph and of its subsamples show, at each of r resolutions."""

    scans: list[Scan]
    """Of the whole graph."""
    subsamples: list[Subsample]
    resolutions: Array
    """(r,) The finest first."""
    evidence: Array
    """(r,) In nats."""
    stability: Array
    """(r,) The mean adjusted Rand index of the subsamples with the whole graph."""
    needed: Array
    """(r,) The stability that one cloud of points would not reach."""
    resolution: float
    """That of the graph's structure; 1 if no partition has the evidence to pass."""
    has_evidence: bool
    """Whether some partition has more evidence than a random graph would give it."""

    @property
    def beats_geometry(self) -> bool:
        """Whether a partition that has any evidence is more stable than it needs to be."""
        return bool(np.any((self.stability > self.needed)[self.evidence > 0]))

    @property
    def is_found_again(self) -> bool:
        """Whether subsamples show anything of a partition that has evidence."""
        return bool(np.any(self.stability[self.evidence > 0] > constants.MIN_STABILITY))

    def is_stable_at(self, resolution: float) -> bool:
        """Whether the partition there is more stable than it needs to be."""
        step = np.argmin(np.abs(np.log(self.resolutions / resolution)))
        return bool(self.stability[step] > self.needed[step])


def choose_scale(
    problem: Problem, network: Network, options: Options, rng: Rng, runtime: Runtime
) -> Scale:
    """Draw twice as many subsamples, until their error could not change the outcome."""
    n = network.matrix.shape[0]
    resolutions = np.array(problem.resolutions)
    most = (
        min(options.n_subsamples, quick_draws(n)) if options.quick else options.n_subsamples
    )
    if n >= constants.LARGE_GRAPH:
        most = min(most, constants.LARGE_GRAPH_SUBSAMPLES)
    draws = _Draws(problem, runtime)
    draws.grow_to(min(min_draws(n), most))
    measures = _measure(network, draws.scans, runtime)
    has_evidence = bool(measures.evidence.max() > -np.log(options.level))
    is_compared = (measures.evidence > 0) | (resolutions == 1)
    needed = needed_stability(network, measures.overlap)

    while True:
        agreements = draws.agreements(is_compared)
        margin = agreements.mean(axis=0) - needed
        count = len(agreements)
        if not has_evidence or count == most:
            break
        variance = agreements.var(axis=0) + constants.PRIOR_VARIANCE / (n * count)
        error = np.sqrt(variance / count)
        margins = rng.normal(margin, error, (_TRIALS, len(margin)))
        if _is_settled(measures, margins, options):
            break
        draws.grow_to(min(2 * count, most))

    resolution = 1.0
    if has_evidence:
        # So few subsamples give a verdict, but would choose the scale by their noise.
        margins = np.zeros((1, len(margin))) if options.quick else margin[None]
        [resolution] = _blend(resolutions, measures, margins, options)
    scale = Scale(
        scans=draws.scans,
        subsamples=draws.subsamples,
        resolutions=resolutions,
        evidence=measures.evidence,
        stability=agreements.mean(axis=0),
        needed=needed,
        resolution=float(resolution),
        has_evidence=has_evidence,
    )
    if is_tracing():
        _trace(scale, measures)
    return scale


def min_draws(n: int) -> int:
    """The fewest subsamples or runs for a graph of n nodes."""
    return constants.MIN_DRAWS // 2 if n >= constants.LARGE_GRAPH else constants.MIN_DRAWS


def quick_draws(n: int) -> int:
    """The subsamples of a quick search: half the fewest of any other."""
    return min_draws(n) // 2


class _Draws:
    """The subsamples so far, and scans of the whole graph: the root of their number."""

    def __init__(self, problem: Problem, runtime: Runtime) -> None:
        self._problem = problem
        self._runtime = runtime
        self._agreements: list[Array] = []
        self.scans: list[Scan] = []
        self.subsamples: list[Subsample] = []

    def grow_to(self, count: int) -> None:
        new_scans = range(len(self.scans), round(count**0.5))
        new_subsamples = range(len(self.subsamples), count)
        jobs: list[Callable[[Problem], Any]] = [
            *(partial(_scan_whole, number=number) for number in new_scans),
            *(partial(draw_subsample, number=number) for number in new_subsamples),
        ]
        made = self._runtime.map(_do, self._problem, jobs, "subsamples", self._problem.work)
        self.scans += made[: len(new_scans)]
        self.subsamples += made[len(new_scans) :]

    def agreements(self, is_compared: Array) -> Array:
        """(subsamples, r) Of each subsample with one of the scans, which take turns."""
        steps = np.flatnonzero(is_compared)

        def compare(number: int) -> Array:
            whole = self.scans[number % len(self.scans)]
            found = np.zeros(len(is_compared))
            found[steps] = self.subsamples[number].agreements(whole, steps)
            return found

        new = range(len(self._agreements), len(self.subsamples))
        work = len(steps) * len(self._problem.mass)
        self._agreements += self._runtime.here(compare, new, work)
        return np.array(self._agreements)


def _do(problem: Problem, job: Callable[[Problem], Any]) -> Any:
    return job(problem)


def _scan_whole(problem: Problem, number: int) -> Scan:
    rng = np.random.default_rng([problem.seed + 1, number])
    return scan(problem.graph, problem.resolutions, rng)


def _measure(network: Network, scans: list[Scan], runtime: Runtime) -> Measures:
    """The distinct partitions of all the scans are measured together, as rows."""
    partitions = [partition for own in scans for partition in own.partitions]
    first_rows = np.cumsum([0, *(len(own.partitions) for own in scans[:-1])])
    row_at = first_rows[:, None] + [own.row_at for own in scans]  # (scans, r)

    network.prepare()
    work = network.matrix.nnz
    divisions = runtime.here(partial(Division.of, network), partitions, work)
    all_at_once = Division.side_by_side(divisions)
    n_blocks = np.bincount(all_at_once.region)
    assortativity = np.split(all_at_once.assortativity, np.cumsum(n_blocks))

    def overlap_of(row: int) -> float:
        return Borders.of(network, partitions[row], assortativity[row]).overlap

    overlap = np.array(runtime.here(overlap_of, range(len(partitions)), work))
    return Measures(
        evidence=all_at_once.of_regions()[row_at].mean(axis=0),
        modularity=all_at_once.modularity[row_at].mean(axis=0),
        overlap=overlap[row_at].mean(axis=0),
        n_blocks=n_blocks[row_at].mean(axis=0),
    )


def _is_settled(measures: Measures, margins: Array, options: Options) -> bool:
    """Whether all (trials, r) margins give the same verdict on geometry, and one scale."""
    best = margins[:, measures.evidence > 0].max(axis=1)
    if best.min() <= 0 < best.max():
        return False
    if not options.allows(beats_geometry=best.max() > 0):
        return True
    n_blocks = _blend(measures.n_blocks, measures, margins, options)
    return bool(np.log2(n_blocks).std() < constants.SCALE_TOLERANCE)


def _blend(values: Array, measures: Measures, margins: Array, options: Options) -> Array:
    """For each row of the (trials, r) margins, a geometric mean of the (r,) values.

    Evidence favours fine partitions, and modularity coarse ones. A partition's score is
    their product times the root of its spare stability, which is a fit to experience. Its
    weight is a high power of that, so a near tie blends two resolutions and flips nothing.

    Whether any is stable enough is another question. So all margins are raised until the
    best is ample, and a partition does not win merely by being the only one above 0.
    """
    merit = np.maximum(measures.evidence, 0)
    if not options.finest:
        merit *= np.maximum(measures.modularity, 1e-9)
    best = margins[:, measures.evidence > 0].max(axis=1, keepdims=True)
    raised = margins + np.maximum(constants.AMPLE_MARGIN - best, 0)
    score = merit * np.sqrt(np.maximum(raised, 0))
    weights = (score / score.max(axis=1, keepdims=True)) ** constants.SHARPNESS
    return 2 ** (weights @ np.log2(values) / weights.sum(axis=1))


def _trace(scale: Scale, measures: Measures) -> None:
    lines = ["resolution   blocks   evidence  stability  needed"]
    for step, resolution in enumerate(scale.resolutions):
        is_compared = scale.evidence[step] > 0 or resolution == 1
        stability = f"{scale.stability[step]:.2f}" if is_compared else "-"
        lines.append(
            f"{resolution:10.3g} {measures.n_blocks[step]:8.0f} "
            f"{scale.evidence[step]:10.1f} {stability:>10} {scale.needed[step]:7.2f}"
        )
        if measures.n_blocks[step] == 1:
            break
    logger.debug("%d subsamples show:\n%s", len(scale.subsamples), "\n".join(lines))
    logger.debug(
        "best evidence %.1f nats, which %s; %s geometry; the scale is resolution %.3g",
        scale.evidence.max(),
        "beats random graphs" if scale.has_evidence else "a random graph could have",
        "more stable than" if scale.beats_geometry else "no more stable than",
        scale.resolution,
    )
