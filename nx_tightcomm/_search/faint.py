"""Faint blocks survive no subsampling. Among independent edges, evidence alone is proof."""

from collections.abc import Callable

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, compact, count_blocks, relabel
from .._compute.types import Array, Matrix, Rng
from .._model.constants import FEW
from .._model.fit import Fit
from .._spectral.bethe_hessian import bethe_operator
from .._spectral.eigen import barely_above
from .._spectral.embedding import cluster_points, on_sphere
from . import constants
from .ladder import descend, masses
from .scale import Scale
from .subsamples import Task


def faint_fits(
    task: Task, scale: Scale, settle: Callable[[Array], Fit], rng: Rng, run: Runtime
) -> list[Fit]:
    """From too fine a start, from its blocks regrouped and, if few, from a spectral one."""
    least_fine = task.resolutions.index(constants.FINE_START)
    best = int(scale.evidence.argmax()) if scale.evidence.max() > 0 else least_fine
    fine = settle(scale.ladders[0][min(best, least_fine)])
    blocks = compact(fine.blocks)
    blocks = blocks if count_blocks(blocks) > 1 else scale.ladders[0][least_fine]
    starts = [_regrouped(task.counts, blocks, rng, run)]
    if len(fine.evidence) <= FEW:
        starts.append(_spectral(task.counts, rng, run))
    return [fine, *(settle(start) for start in starts if count_blocks(start) > 1)]


def _regrouped(counts: Matrix, blocks: Array, rng: Rng, run: Runtime) -> Array:
    """Near the limit of detection, a fit is slow to empty the parts of a block into one."""
    weights, mass = (
        run.engine.contracted(counts, blocks),
        block_sums(blocks, masses(counts)),
    )
    return relabel(blocks, descend(weights, mass, [1.0], rng)[0])


def _spectral(counts: Matrix, rng: Rng, run: Runtime) -> Array:
    """The Bethe Hessian sees a few weak blocks, which greedy moves do not."""
    pairs = barely_above(*bethe_operator(counts), FEW, rng, run)
    if len(pairs.values) < 2:
        return np.zeros(len(pairs.vectors), dtype=np.int32)
    return compact(cluster_points(on_sphere(pairs.vectors), len(pairs.values), rng))
