"""Faint blocks survive no subsampling. Among independent edges, evidence alone is proof."""

from collections.abc import Callable

import numpy as np

from .._compute.contraction import Graph
from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, compact, count_blocks, relabel
from .._compute.types import Array, Matrix, Rng
from .._louvain.scan import MIN_FINEST_RESOLUTION, scan
from .._model.fit import Fit
from .._spectral.bethe_hessian import bethe_operator
from .._spectral.eigen import barely_above
from .._spectral.embedding import cluster_points, on_sphere
from . import constants
from .scale import Scale
from .subsamples import Problem


def faint_fits(
    problem: Problem,
    scale: Scale,
    fit_from: Callable[[Array], Fit],
    rng: Rng,
    runtime: Runtime,
) -> list[Fit]:
    """The fits from too fine a start, from its blocks regrouped, and from eigenvectors."""
    partitions = scale.scans[0]
    fine_enough = problem.resolutions.index(MIN_FINEST_RESOLUTION)
    step = fine_enough
    if scale.evidence.max() > 0:
        step = min(int(scale.evidence.argmax()), fine_enough)
    fine = fit_from(partitions[step])
    starts = [_regrouped(problem, compact(fine.blocks), rng, runtime)]
    if fine.n_communities <= constants.MAX_SPECTRAL_BLOCKS:
        starts.append(_spectral(problem.counts, rng, runtime))
    return [fine, *(fit_from(start) for start in starts if count_blocks(start) > 1)]


def _regrouped(problem: Problem, blocks: Array, rng: Rng, runtime: Runtime) -> Array:
    """Near the limit of detection, a fit is slow to empty the parts of a block into one."""
    weights = runtime.engine.contracted(problem.counts, blocks)
    graph = Graph.of(weights, block_sums(blocks, problem.mass))
    return relabel(blocks, scan(graph, [1.0], rng)[0])


def _spectral(counts: Matrix, rng: Rng, runtime: Runtime) -> Array:
    """The Bethe Hessian sees a few weak blocks, which greedy moves do not."""
    pairs = barely_above(
        *bethe_operator(counts), constants.MAX_SPECTRAL_BLOCKS, rng, runtime
    )
    if len(pairs.values) < 2:
        return np.zeros(len(pairs.vectors), dtype=np.int32)
    return compact(cluster_points(on_sphere(pairs.vectors), len(pairs.values), rng))
