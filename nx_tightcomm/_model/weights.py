"""Turning edge weights of any scale and shape into evidence."""

import numpy as np

from .._compute.sparse import (
    by_row,
    degrees,
    is_weighted,
    keep_entries,
    strengths,
    unweighted,
    with_values,
)
from .._compute.types import Array, Matrix
from . import constants

# Only graphs at least half full are credited with varying less than a Poisson count.
_DISPERSION_MARGIN = 2.0
_LEAST_DISPERSION = 1e-3
_BACKFITTING_ROUNDS = 6
CLASS_SPREAD = 2
"""The standard deviation of the weight classes."""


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
        typical = _row_means(matrix, values) / 2
        relative = values - by_row(matrix, typical) - typical[matrix.indices]
        values = np.log1p(np.exp(relative))
        values *= values.sum(dtype=float) / np.square(values).sum(dtype=float)
    else:
        values = unweighted(matrix).data
    counts = with_values(matrix, values)
    dispersion = np.clip(_DISPERSION_MARGIN * _dispersion(counts), _LEAST_DISPERSION, 1)
    return counts if dispersion == 1 else with_values(matrix, values / dispersion)


def contrasted(matrix: Matrix) -> Matrix:
    """The weights that the ladder climbs on: the tempered ones, if few pairs are linked.

    In a table of similarities nearly all are, so only what exceeds the mean is an edge.
    """
    counts = tempered(matrix)
    if 2 * matrix.nnz < matrix.shape[0] ** 2 or not is_weighted(matrix):
        return counts
    excess = counts.data - counts.data.sum(dtype=float) / matrix.shape[0] ** 2
    return keep_entries(with_values(counts, excess), excess > 0)


def weight_classes(matrix: Matrix) -> tuple[Array, Array]:
    """Each entry's log weight in steps of half a standard deviation, from 0 to 10.

    First less what each end adds to all its edges, and then as it is.
    """
    if not is_weighted(matrix):
        alike = np.zeros(matrix.nnz, dtype=np.uint8)
        return alike, alike
    values = np.log(matrix.data)
    values -= values.mean(dtype=float)
    plain = _classes(values)
    for _ in range(_BACKFITTING_ROUNDS):
        # Towards the median, so that the heavy edges inside a block stay heavy.
        say = 1 / np.maximum(np.abs(values), _step(values))
        effect = _row_means(matrix, say * values) / (_row_means(matrix, say) + 1e-9)
        effect /= 1.5  # a whole step overshoots, as both ends take it
        values -= by_row(matrix, effect) + effect[matrix.indices]
    return _classes(values), plain


def _classes(values: Array) -> Array:
    centred = values - values.mean(dtype=float)
    return np.clip(np.rint(centred / _step(values)) + 5, 0, 10).astype(np.uint8)


def _step(values: Array) -> float:
    return max(float(values.std(dtype=float)), constants.LEAST_SPREAD) / CLASS_SPREAD


def _row_means(matrix: Matrix, values: Array) -> Array:
    total = strengths(with_values(matrix, values))
    return (total / np.maximum(degrees(matrix), 1)).astype(np.float32)


def _dispersion(counts: Matrix) -> float:
    """The variance of the entries about what the strengths predict, over their mean."""
    strength: Array = strengths(counts)
    total, squares = strength.sum(), strength @ strength
    scale = 1 / (total - squares / total)
    observed_by_expected = scale * strength @ (counts @ strength.astype(np.float32))
    expected_squared = scale**2 * (squares**2 - np.sum(strength**4))
    return float(1 - (2 * observed_by_expected - expected_squared) / total)
