"""The communities of one connected graph."""

from dataclasses import replace
from functools import partial

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, compact, count_blocks, no_labels, relabel
from .._compute.types import Array, Rng
from .._spectral.bethe_hessian import bethe_operator
from .._spectral.eigen import barely_above
from .._spectral.embedding import cluster_points, on_sphere
from . import constants
from .borders import Borders
from .evidence import Division, evidence_of_parts, with_background_last
from .fit import Fit, fit
from .ladder import between_blocks, descend, masses
from .options import Options
from .scale import Offers, subdivide, surviving_rung
from .survey import Survey


def divide(survey: Survey, options: Options, alone: bool, rng: Rng, run: Runtime) -> Fit:
    """The division that survives subsampling, unless the model holds and finds more.

    Evidence is proof only if edges are independent. Where they are, it reaches further
    than the reruns do. Where they are not, every patch of a cloud of points has evidence,
    and only stability can tell. ``alone`` is whether no other component is of like size.
    """
    n = len(survey.network.degree)

    def settle(start: Array) -> Fit:
        return fit(survey.network, start, options.level, run.n_threads)

    top = Offers(survey, len(survey.rungs), np.zeros(n, dtype=np.int32), run)
    rung = surviving_rung(top, survey.reruns, options, alone, run)
    fine = _fine_rung(survey, top)
    del top  # memory is at its peak in a fit
    start = subdivide(survey, rung, options, run) if rung >= 0 else no_labels(n)
    stable = settle(start) if rung >= 0 else Fit.empty(n)
    if stable and not stable.independent:
        joined = _rejoined(survey, stable, options, rng)
        return stable if joined is None else settle(joined) or stable
    size = block_sums(stable.labels)
    found_again = size @ survey.reruns.of_blocks(stable.labels, run) if stable else 0
    tight = found_again > constants.MOST * size.sum()
    sure = not options.finest and stable.confidence.mean() > 1 - options.tolerance / 2
    was_too_fine = rung <= fine or 2 * count_blocks(stable.blocks) < count_blocks(start)
    if tight and (sure or was_too_fine):
        return stable

    found = stable
    if not stable or rung > fine:
        found = settle(subdivide(survey, fine, replace(options, finest=True), run))
    few = len(found.evidence) <= constants.FEW and (found.independent or not found)
    if few and not tight:
        starts = _regrouped(survey, found.blocks, rng), _spectral_start(survey, rng, run)
        fits = [settle(start) for start in starts if count_blocks(start) > 1]
        found = max([found, *fits], key=partial(_merit, survey))
    if not found.independent or (found.excess > 0 and not alone):
        return _survivors(survey, found, options, run) if alone and not stable else stable
    finer = len(found.evidence) > len(stable.evidence) and not options.finest
    margin = 1 - finer * options.tolerance
    return found if not stable or margin * found.total > stable.total else stable


def _rejoined(survey: Survey, found: Fit, options: Options, rng: Rng) -> Array | None:
    """Any unions with more evidence: a cut through a dense block looks like geometry."""
    if len(found.evidence) > constants.FEW:
        return None
    joined = _regrouped(survey, found.blocks, rng)
    if count_blocks(joined) >= count_blocks(found.blocks):
        return None
    if options.finest and evidence_of_parts(survey.network, found.blocks, joined) > 0:
        return None
    return joined if _counted(survey, joined) > _merit(survey, found) else None


def _merit(survey: Survey, found: Fit) -> float:
    """The evidence of a fit with communities. A block too large to be one counts too."""
    return max(found.total, _counted(survey, found.blocks)) if found else -np.inf


def _counted(survey: Survey, labels: Array) -> float:
    return float(Division.of(survey.network, with_background_last(labels)).of_regions()[0])


def _fine_rung(survey: Survey, top: Offers) -> int:
    """The rung whose significant blocks have the most evidence, or a finer one."""
    evidence = [np.maximum(division.of_blocks, 0).sum() for division in top.divisions]
    coarsest = min(survey.resolutions.index(constants.FINE_START), len(evidence) - 1)
    return min(int(np.argmax(evidence)), coarsest) if max(evidence) > 0 else coarsest


def _regrouped(survey: Survey, blocks: Array, rng: Rng) -> Array:
    """Near the limit of detection, a fit is slow to empty the parts of a block into one."""
    if count_blocks(blocks) < 2:
        return survey.rungs[: survey.resolutions.index(1) + 1][-1]
    weights, mass = between_blocks(survey.counts, blocks, masses(survey.counts))
    return relabel(blocks, descend(weights, mass, [1.0], rng)[0])


def _spectral_start(survey: Survey, rng: Rng, run: Runtime) -> Array:
    """The Bethe Hessian sees a few weak blocks, which greedy moves do not."""
    pairs = barely_above(*bethe_operator(survey.counts), constants.FEW, rng, run)
    if len(pairs.values) < 2:
        return np.zeros(len(pairs.vectors), dtype=np.int32)
    return compact(cluster_points(on_sphere(pairs.vectors), len(pairs.values), rng))


def _survivors(survey: Survey, found: Fit, options: Options, run: Runtime) -> Fit:
    """The communities that every rerun finds again, in a graph whose division they do not.

    One of many patches would do so by luck, so it must also keep most of its edges and
    have a border that geometry does not explain.
    """
    reruns, tolerance = survey.reruns, options.tolerance
    network, labels = survey.network, with_background_last(found.labels)
    overlap = Borders.of(network, labels, np.zeros_like(labels), labels).overlap
    keep = (Division.of(network, labels).kept > 0.5 + constants.GEOMETRY * overlap)[
        : len(found.evidence)
    ]
    while keep.any():
        keep &= reruns.of_blocks(found.labels, run) >= 1 - tolerance
        if len(reruns.runs) * tolerance >= 1 or not (keep.any() and reruns.add(run)):
            break
    return found.keeping(keep)
