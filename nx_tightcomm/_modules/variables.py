"""The variables of a table as vectors, whose inner products are their correlations.

In the shapes of arrays, n counts the variables and s the samples.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from .._compute.types import Array

_PRIOR_VARIABLES = 20
"""A sample's spread is estimated as if so many more variables had the usual spread."""
_TINY = 1e-12


@dataclass(frozen=True)
class Variables:
    """Centred rows of length 1. A missing value is 0, and shortens its row.

    So two variables that were observed in few samples count as less correlated.
    """

    values: Array
    """(n, s) float32. The measurements or their ranks, which choose the neighbours."""
    scores: Array
    """(n, s) float32. Their normal scores, on which every test is made."""
    is_observed: Array | None
    """(n, s) None if only the correlations were given, and the columns are no samples."""
    resolution: Array
    """(n,) The spread of a variable's normal scores: about 1, and less with ties."""
    n_free: int
    """The dimension of the space that the rows lie in: the samples, less the mean."""
    signed: bool
    """Whether variables that move against each other are apart."""

    @classmethod
    def of_table(cls, table: Array, by_ranks: bool, signed: bool) -> "Variables":
        """The variables of an (n, s) table, with NaN for missing and no constant row."""
        is_observed = ~np.isnan(table)
        below, up_to = _quantiles(table, is_observed)
        values = standardised(below + up_to if by_ranks else table, is_observed)
        scores = _normal_scores(below, up_to) * is_observed
        resolution = np.sqrt(np.square(scores).sum(axis=1) / is_observed.sum(axis=1))
        scores = _with_even_samples(standardised(scores, is_observed), is_observed)
        return cls(values, scores, is_observed, resolution, table.shape[1] - 1, signed)

    @classmethod
    def of_correlations(cls, matrix: Array, n_samples: int, signed: bool) -> "Variables":
        """The variables of an (n, n) correlation matrix. They are taken to be normal.

        The rows are its square root, without any negative eigenvalue.
        """
        eigenvalues, eigenvectors = np.linalg.eigh(matrix)
        is_positive = eigenvalues > 1e-6 * eigenvalues[-1]
        rows = unit(eigenvectors[:, is_positive] * np.sqrt(eigenvalues[is_positive]))
        rows = rows.astype(np.float32)
        return cls(rows, rows, None, np.ones(len(rows)), n_samples - 1, signed)

    def __len__(self) -> int:
        return len(self.values)

    def closeness(self, correlations: Array) -> Array:
        """The correlations, or their sizes if the sign does not count."""
        return correlations if self.signed else np.abs(correlations)

    def without_mean_of(self, rows: Array) -> "Variables":
        """The residuals of a regression on the mean of some variables."""
        values = _residuals(self.values, rows)
        scores = _residuals(self.scores, rows)
        if self.is_observed is not None:
            values = standardised(values, self.is_observed)
            scores = _with_even_samples(scores, self.is_observed)
        return replace(self, values=values, scores=scores, n_free=self.n_free - 1)


def standardised(table: Array, is_observed: Array) -> Array:
    """(n, s) float32. The observed values of a row get the mean 0 and the variance 1/s."""
    n_observed = is_observed.sum(axis=1, keepdims=True)
    centred = np.where(is_observed, table, 0.0)
    centred -= centred.sum(axis=1, keepdims=True) / n_observed
    centred *= is_observed
    centred /= np.maximum(np.abs(centred).max(axis=1, keepdims=True), np.finfo(float).tiny)
    return (unit(centred) * np.sqrt(n_observed / table.shape[1])).astype(np.float32)


def unit(vectors: Array) -> Array:
    """A vector, or each row of a matrix, with the length 1. Zeros stay zeros."""
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), _TINY)


def _quantiles(table: Array, is_observed: Array) -> tuple[Array, Array]:
    """(n, s) each. The share of its row that is below a value, and that is not above it."""
    from scipy.stats import rankdata  # slow to import

    missing_last = np.where(is_observed, table, np.inf)
    n_observed = is_observed.sum(axis=1, keepdims=True)
    below = (rankdata(missing_last, "min", axis=1) - 1) / n_observed
    up_to = rankdata(missing_last, "max", axis=1) / n_observed
    return below, np.minimum(up_to, 1)


def _normal_scores(below: Array, up_to: Array) -> Array:
    """The mean of a standard normal variable between two of its quantiles."""
    densities = [np.exp(-(ndtri(share) ** 2) / 2) for share in (below, up_to)]
    width = np.maximum(up_to - below, _TINY)
    return (densities[0] - densities[1]) / (np.sqrt(2 * np.pi) * width)


def _with_even_samples(scores: Array, is_observed: Array) -> Array:
    """(n, s) Divide each sample by its root mean square, and standardise again.

    An outlying sample is extreme in most variables, and would make them all correlate.
    """
    squares = np.square(scores).sum(axis=0, dtype=float)
    n_observed = is_observed.sum(axis=0)
    usual = squares.sum() / n_observed.sum()
    variance = (squares + _PRIOR_VARIABLES * usual) / (n_observed + _PRIOR_VARIABLES)
    return standardised(scores / np.sqrt(variance), is_observed)


def _residuals(vectors: Array, rows: Array) -> Array:
    """(n, s) Of length 1."""
    factor = unit(vectors[rows].sum(axis=0))
    return unit(vectors - np.outer(vectors @ factor, factor))
