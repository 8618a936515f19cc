"""Turning edge weights of any scale and shape into evidence."""

from typing import NamedTuple

import numpy as np

from .._compute.sparse import (
    by_row,
    degrees,
    is_weighted,
    keep_entries,
    row_sums,
    strengths,
    unweighted,
    with_values,
)
from .._compute.types import Array, Matrix
from . import constants

CLASS_SPREAD = 2
"""The standard deviation of the weight classes."""
_MIDDLE_CLASS = 5
_DISPERSION_MARGIN = 2.0
"""Only graphs at least half full are credited with varying less than a Poisson count."""
_MIN_DISPERSION = 1e-3
_BACKFITTING_ROUNDS = 6
_DAMPING = 1.5
"""Of a step of backfitting, which both ends of an edge take at once."""


class WeightClasses(NamedTuple):
    """(2m,) uint8 each. Log weights in steps of half a standard deviation, from 0 to 10."""

    residual: Array
    """After taking away what each end adds to all its edges."""
    raw: Array


def tempered(matrix: Matrix) -> Matrix:
    """Weights that may be treated as counts of independent edges.

    A weight w becomes log(1 + w / g), where g is the geometric mean of the weights at
    its ends, so that neither heavy edges nor heavy regions outvote all others. The
    scale then makes the variance of an entry equal to its mean, as for a Poisson count.
    A sparse, unweighted graph comes back with all weights 1.
    """
    if matrix.nnz == 0:
        return matrix
    if is_weighted(matrix):
        values = np.log(matrix.data)
        half_mean = _row_means(matrix, values) / 2
        relative = values - by_row(matrix, half_mean) - half_mean[matrix.indices]
        values = np.log1p(np.exp(relative))
        values *= values.sum(dtype=float) / np.square(values).sum(dtype=float)
        counts = with_values(matrix, values)
    else:
        counts = unweighted(matrix)
    dispersion = np.clip(_DISPERSION_MARGIN * _dispersion(counts), _MIN_DISPERSION, 1)
    return counts if dispersion == 1 else with_values(matrix, counts.data / dispersion)


def contrasted(matrix: Matrix) -> Matrix:
    """The weights that modularity is taken on: the tempered ones, if few pairs are linked.

    In a table of similarities nearly all are, so only what exceeds the mean is an edge.
    """
    counts = tempered(matrix)
    n_pairs = matrix.shape[0] ** 2
    if 2 * matrix.nnz < n_pairs or not is_weighted(matrix):
        return counts
    excess = counts.data - counts.data.sum(dtype=float) / n_pairs
    return keep_entries(with_values(counts, excess), excess > 0)


def weight_classes(matrix: Matrix) -> WeightClasses:
    """The effects of the ends are fitted by iteratively reweighted least squares.

    That tends to the median, so the heavy edges inside a block stay heavy.
    """
    if not is_weighted(matrix):
        alike = np.zeros(matrix.nnz, dtype=np.uint8)
        return WeightClasses(alike, alike)
    values = np.log(matrix.data)
    values -= values.mean(dtype=float)
    raw = _classes(values)
    for _ in range(_BACKFITTING_ROUNDS):
        influence = 1 / np.maximum(np.abs(values), _class_width(values))
        effect = _row_means(matrix, influence * values)
        effect /= _row_means(matrix, influence) + 1e-9
        effect /= _DAMPING
        values -= by_row(matrix, effect) + effect[matrix.indices]
    return WeightClasses(_classes(values), raw)


def _classes(values: Array) -> Array:
    steps = np.rint((values - values.mean(dtype=float)) / _class_width(values))
    return np.clip(steps + _MIDDLE_CLASS, 0, 2 * _MIDDLE_CLASS).astype(np.uint8)


def _class_width(values: Array) -> float:
    return max(float(values.std(dtype=float)), constants.MIN_WEIGHT_SPREAD) / CLASS_SPREAD


def _row_means(matrix: Matrix, values: Array) -> Array:
    return (row_sums(matrix, values) / np.maximum(degrees(matrix), 1)).astype(np.float32)


def _dispersion(counts: Matrix) -> float:
    """Σ (A - E)² / Σ A over the pairs, where the strengths predict E(i, j) = c s(i) s(j).

    The counts are scaled so that Σ A² = Σ A. That leaves 1 - (2 Σ A E - Σ E²) / Σ A.
    """
    strength: Array = strengths(counts)
    total = strength.sum()
    squares = strength @ strength
    scale = 1 / (total - squares / total)  # c, without the pairs of a node with itself
    observed_by_expected = scale * strength @ (counts @ strength.astype(np.float32))
    expected_squared = scale**2 * (squares**2 - np.sum(strength**4))
    return float(1 - (2 * observed_by_expected - expected_squared) / total)
