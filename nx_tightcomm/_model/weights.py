"""Turning edge weights of any scale and shape into evidence."""

import numpy as np

from .._compute.sparse import by_row, degrees, is_weighted, strengths, with_values
from .._compute.types import Array, Matrix

# Only graphs at least half full are credited with varying less than a Poisson count.
_DISPERSION_MARGIN = 2.0
_LEAST_DISPERSION = 1e-3
_BACKFITTING_ROUNDS = 6
_LEAST_RESIDUAL = 1e-4  # smaller ones are rounding errors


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
        values = np.ones_like(matrix.data)
    counts = with_values(matrix, values)
    dispersion = np.clip(_DISPERSION_MARGIN * _dispersion(counts), _LEAST_DISPERSION, 1)
    return counts if dispersion == 1 else with_values(matrix, values / dispersion)


def residuals(matrix: Matrix) -> Matrix | None:
    """Standardised log weights, less what each end adds to all its edges.

    None if the weights say nothing beyond that.
    """
    if not is_weighted(matrix):
        return None
    lightest = matrix.data[matrix.data > 0].min()
    values = np.log(np.maximum(matrix.data, lightest / 2))
    values -= values.mean(dtype=float)
    for _ in range(_BACKFITTING_ROUNDS):
        # Two thirds of a step: a whole one overshoots, as both ends take it.
        effect = _row_means(matrix, values) / 1.5
        values -= by_row(matrix, effect) + effect[matrix.indices]
    spread = values.std(dtype=float)
    return with_values(matrix, values / spread) if spread > _LEAST_RESIDUAL else None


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
