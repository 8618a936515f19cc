"""Co-membership in many runs says who belongs together."""

from functools import reduce
from math import ceil
from typing import NamedTuple

import numpy as np

from .._compute.compile import kernel
from .._compute.contraction import Graph
from .._compute.overlap import overlaps
from .._compute.partitions import intersect, parents
from .._compute.runtime import Runtime
from .._compute.sparse import arrays, block_sums, compact, count_blocks, with_values
from .._compute.types import BACKGROUND, Array, Rng
from .._louvain.scan import scan
from . import constants
from .options import Options
from .scale import Scale, min_draws
from .subsamples import Problem

_GOLDEN_RATIO = (5**0.5 - 1) / 2
"""Its multiples, modulo 1, are evenly spread however many are taken."""
_STEPS_PER_RUN = 2


class _RunPlan(NamedTuple):
    number: int
    resolutions: list[float]
    start: Array | None
    """(n,) A finer partition; None for single nodes."""


def make_runs(
    problem: Problem, scale: Scale, resolution: float, options: Options, runtime: Runtime
) -> list[Array]:
    """(n,) each. Partitions at about the resolution: the more they disagree, the more."""
    n = len(problem.mass)
    if options.quick:
        return [_run(problem, _plan(problem, scale, resolution, number=0))]
    spread = constants.RUN_SPREAD
    most = constants.MAX_RUNS * min(options.n_subsamples / Options.n_subsamples, 1)
    n_free = constants.FREE_RUNS if n >= constants.LARGE_GRAPH else most
    runs: list[Array] = []
    wanted = min_draws(n)
    while len(runs) < wanted:
        is_free = len(runs) < n_free
        numbers = range(len(runs), min(wanted, ceil(n_free)) if is_free else wanted)
        resolutions = {own: resolution * 2 ** (spread * _offset(own)) for own in numbers}
        if is_free:
            plans = [
                _plan(problem, scale, own, number) for number, own in resolutions.items()
            ]
            runs += runtime.map(_run, problem, plans, "runs", problem.work / 2)
        else:
            runs += _fused_runs(problem, runs[: constants.FREE_RUNS], resolutions, runtime)
        others = runs[1 : constants.FREE_RUNS]
        disagreement = 1 - node_stability(runs[0], others, runtime).mean()
        wanted = _round_up_to_even(min(disagreement / constants.DISAGREEMENT_PER_RUN, most))
    return runs


def _fused_runs(
    problem: Problem, runs: list[Array], resolutions: dict[int, float], runtime: Runtime
) -> list[Array]:
    """(n,) each. By their numbers, on the graph of the sets that no earlier run parts."""
    fused = reduce(intersect, runs)
    counts = runtime.engine.contracted(problem.counts, fused)
    smaller = problem._replace(counts=counts, mass=block_sums(fused, problem.mass))
    plans = [
        _RunPlan(number, _down_to(own, problem)[-_STEPS_PER_RUN:], start=None)
        for number, own in resolutions.items()
    ]
    return [
        own[fused] for own in runtime.map(_run, smaller, plans, "runs", smaller.work / 2)
    ]


def consensus(
    problem: Problem, runs: list[Array], resolution: float, rng: Rng, runtime: Runtime
) -> Array:
    """(n,) The labels that the runs agree on (Lancichinetti and Fortunato 2012).

    An edge's co-membership c is the share of the runs that put its ends together. One more
    run is on the weights w c, or next to nothing where c < 1/2. Nodes that no run parts are
    one node in it, and a node that the runs pass around ends in the background.
    """
    fused = reduce(intersect, runs)
    weights = runtime.engine.contracted(problem.counts, fused)
    indptr, indices, _ = arrays(weights)
    representative = parents(fused, np.arange(len(fused)))
    n_together = np.zeros(weights.nnz, dtype=np.float32)
    for labels in runs:
        _count_together(indptr, indices, labels.take(representative), n_together)
    is_cut = 2 * n_together < len(runs)
    co_membership = np.where(is_cut, constants.CUT_EDGE_WEIGHT, n_together / len(runs))

    # The null model loses as much weight as the graph does.
    lost_share = weights.data @ (1 - co_membership) / problem.counts.data.sum(dtype=float)
    mass = block_sums(fused, problem.mass) * np.sqrt(1 - lost_share)
    agreed = Graph.of(with_values(weights, weights.data * co_membership), mass)
    path = _down_to(resolution, problem)
    labels = scan(agreed, path, rng)[len(path) - 1][fused]
    stability = node_stability(labels, runs, runtime)
    labels[stability < constants.MIN_RELATIVE_STABILITY * np.median(stability)] = BACKGROUND
    return compact(labels)


def node_stability(labels: Array, runs: list[Array], runtime: Runtime) -> Array:
    """(n,) The Jaccard index of each node's community with its block in a run, on average.

    It is 1 for the background. The runs have none.
    """
    n = len(labels)
    totals = runtime.here(
        lambda half: overlaps(labels, count_blocks(labels), half, n).total,
        [runs[::2], runs[1::2]],
        work=n * len(runs) / 2,
    )
    return np.where(labels == BACKGROUND, 1, sum(totals) / len(runs))


def _offset(number: int) -> float:
    """A run's offset from the resolution: from -1 to 1, in pairs on either side of 0."""
    size = (number // 2 + 1) * _GOLDEN_RATIO % 1
    return size if number % 2 == 0 else -size


def _round_up_to_even(value: float) -> int:
    return 2 * ceil(value / 2)


def _plan(problem: Problem, scale: Scale, resolution: float, number: int) -> _RunPlan:
    """A run takes its last steps only, from a scan or subsample of its own if any."""
    path = _down_to(resolution, problem)
    step = len(path) - _STEPS_PER_RUN - 1
    subsample = number - len(scale.scans)
    start = None
    if step >= 0 and subsample < 0:
        start = scale.scans[number][step]
    elif step >= 0 and subsample < len(scale.subsamples):
        start = scale.subsamples[subsample].completed(step, len(problem.mass))
    return _RunPlan(number, path[-_STEPS_PER_RUN:], start)


def _run(problem: Problem, plan: _RunPlan) -> Array:
    rng = np.random.default_rng([problem.seed + 2, plan.number])
    found = scan(problem.graph, plan.resolutions, rng, plan.start)
    return found[len(plan.resolutions) - 1].copy()  # a view would keep the whole scan


def _down_to(resolution: float, problem: Problem) -> list[float]:
    return [higher for higher in problem.resolutions if higher > resolution] + [resolution]


@kernel
def _count_together(indptr: Array, indices: Array, labels: Array, count: Array) -> None:
    """Add 1 to the (2m,) ``count`` of each entry whose ends have the same label."""
    for node in range(len(labels)):
        for entry in range(indptr[node], indptr[node + 1]):
            count[entry] += 1 if labels[indices[entry]] == labels[node] else 0
