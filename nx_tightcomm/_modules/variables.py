"""The variables of a table as vectors, whose inner products are their correlations.

In the shapes of arrays, n counts the variables, s the samples, p those of the pilot, and r
the dimensions of the vectors. Those are the samples, unless there are more than variables.
"""

from dataclasses import dataclass, replace

import numpy as np

from .._compute.types import Array
from .vectors import unit


@dataclass(frozen=True)
class Pilot:
    """Single samples, for what the inner products do not tell."""

    scores: Array
    """(n, p) float32. Centred rows of length 1."""
    is_observed: Array | None
    """(n, p) None if no value is missing."""
    resolution: Array
    """(n,) The spread of a variable's normal scores: about 1, and less with ties."""
    share: float
    """p over the number of samples that the test counts."""


@dataclass(frozen=True)
class Variables:
    """Residuals of length 1. A missing value is 0, which is what the design predicts."""

    values: Array
    """(n, r) float32. The measurements or their ranks, which choose the neighbours."""
    scores: Array
    """(n, r) float32. Their normal scores, on which every test is made."""
    pilot: Pilot
    n_free: int
    """The degrees of freedom: the samples, less what was regressed out."""
    signed: bool
    """Whether variables that move against each other are apart."""

    @classmethod
    def of_spectrum(
        cls, eigenvalues: Array, eigenvectors: Array, n_samples: int, signed: bool
    ) -> "Variables":
        """The variables of a correlation matrix. They are taken to be normal.

        The rows are its square root, without any negative eigenvalue.
        """
        is_positive = eigenvalues > 1e-6 * eigenvalues[-1]
        rows = unit(eigenvectors[:, is_positive] * np.sqrt(eigenvalues[is_positive]))
        rows = rows.astype(np.float32)
        pilot = Pilot(rows, None, np.ones(len(rows)), share=1)
        return cls(rows, rows, pilot, n_samples - 1, signed)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def variables(self) -> "Variables":
        """Those of a correlation matrix are their own source."""
        return self

    def without_mean_of(self, rows: Array) -> "Variables":
        """The partial correlations of a correlation matrix, given some variables' mean."""
        factor = unit(self.values[rows].sum(axis=0))
        residuals = unit(self.values - np.outer(self.values @ factor, factor))
        return replace(self, values=residuals, scores=residuals, n_free=self.n_free - 1)

    def closeness(self, correlations: Array) -> Array:
        """The correlations, or their sizes if the sign does not count."""
        return correlations if self.signed else np.abs(correlations)

    def exposure(self, rows: slice | Array, factors: Array) -> Array | float:
        """(m, k) The variance of a chance correlation with the (k, p) factors, over 1/s.

        It exceeds 1 where a variable was observed in the very samples that carry a factor.
        """
        if self.pilot.is_observed is None:
            return 1.0
        is_observed = self.pilot.is_observed[rows]
        share_observed = np.maximum(is_observed.mean(axis=1, keepdims=True), 1e-6)
        return np.maximum(is_observed @ np.square(unit(factors)).T / share_observed, 1)
