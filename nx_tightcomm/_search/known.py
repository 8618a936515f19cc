"""A few known labels: they spread along the edges, and the model says how far."""

from dataclasses import replace

import numpy as np

from .._compute.nearest import nearest_labels
from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, compact, count_blocks, no_labels, strengths
from .._compute.types import BACKGROUND, Array, Matrix
from .._model.evidence import Division, with_background_last
from .._model.fit import Fit, fit_all
from .._model.network import Network
from .._model.partitions import intersect, parents
from .._model.weights import contrasted
from .._spectral.embedding import scaled
from . import constants
from .answer import Answer
from .ladder import within_blocks

_REACH = 0.9
_STEPS = 30
_COLUMNS = 16  # labels that spread at a time
_CERTAIN = 50.0  # nats
_LEAN = 0.5  # nats, for the label that has spread to a member


def with_known(
    matrix: Matrix, found: Answer, known: Array, level: float, run: Runtime
) -> Answer:
    """Communities that hold every known node, and each those of one class at most.

    A community that is found without them stays apart if subsamples find it again, if it is
    so large that it should have had a known member, or if none can be reached from it.
    """
    labels, seeds, n_classes = found.fit.labels, known != BACKGROUND, count_blocks(known)
    classes = _spread(contrasted(matrix), known, run)
    size = block_sums(labels)
    overlooked = size * np.log1p(-min(seeds.mean(), 1 - 1e-9)) < np.log(level)
    overlooked |= found.found_again(labels) >= constants.CLEAR
    apart = (block_sums(labels, seeds) == 0) & (
        overlooked | (block_sums(labels, classes >= 0) == 0)
    )
    start = np.where(np.append(apart, False)[labels], n_classes + labels, classes)
    start = compact(np.where(seeds, known, start))
    fit = found.fit
    if matrix.nnz:
        network = Network.of(matrix, run.engine)
        bonus = np.where(seeds, _CERTAIN, _LEAN * (labels != BACKGROUND))
        fit = fit_all(network, start, run.n_threads, bonus=bonus)
        classes = np.where(seeds | (start == BACKGROUND), start, fit.blocks)
    member, certainty = (
        np.where(seeds, 1, own * (classes >= 0)) for own in (fit.member, fit.certainty)
    )
    parts = _parts(matrix, classes, labels, seeds)
    evidence = np.zeros(count_blocks(parts))
    if matrix.nnz:
        evidence = Division.of(network, with_background_last(parts)).of_blocks[
            : len(evidence)
        ]
    fit = Fit(parts, member, certainty, evidence, parts)
    return replace(found, fit=fit, stability=fit.confidence, reason=None)


def _spread(counts: Matrix, known: Array, run: Runtime) -> Array:
    """Each row's largest entry in F = 0.9 D^(-1/2) A D^(-1/2) F + Y (Zhou et al. 2004)."""
    product = run.engine.product(scaled(counts, strengths(counts)))
    classes, best = no_labels(len(known)), np.zeros(len(known))
    for first in range(0, count_blocks(known), _COLUMNS):
        spread = given = known[:, None] == np.arange(
            first, min(first + _COLUMNS, count_blocks(known))
        )
        for _ in range(_STEPS):
            spread = _REACH * product(spread, run.n_threads) + given
        classes = np.where(
            spread.max(axis=1) > best, first + spread.argmax(axis=1), classes
        )
        best = np.maximum(best, spread.max(axis=1))
    return nearest_labels(counts, classes)


def _parts(matrix: Matrix, classes: Array, labels: Array, seeds: Array) -> Array:
    """A class has a part for each community of which it holds most, and a known member.

    Its other nodes join the nearest part, or else its largest.
    """
    parts = intersect(classes, labels)
    size, community = block_sums(parts), parents(parts, labels)
    kept = (block_sums(parts, seeds) > 0) & (2 * size > block_sums(labels)[community])
    order, largest = (
        np.flatnonzero(kept)[np.argsort(size[kept])],
        len(kept) + np.arange(count_blocks(classes)),
    )
    largest[parents(parts, classes)[order]] = order
    parts = nearest_labels(
        within_blocks(matrix, classes),
        np.where(np.append(kept, False)[parts], parts, BACKGROUND),
    )
    return compact(
        np.where(parts == BACKGROUND, np.append(largest, BACKGROUND)[classes], parts)
    )
