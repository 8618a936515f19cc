"""From a block of raw values to residuals, by a recipe that a pilot sample has set.

In the shapes of arrays, d counts the columns of the design, and p the pilot's samples.
"""

from dataclasses import dataclass, replace

import numpy as np

from .._compute.types import Array
from .counts import Depth
from .ranks import Lookup
from .vectors import orthonormal

_PRIOR_VARIABLES = 20
"""A sample's spread is estimated as if so many more variables had the usual spread."""
_STEPS = 8
"""Of filling in the missing values and fitting again."""
_EXPLAINED = 1e-6
"""A variable whose spread shrinks by this factor is wholly explained by the design."""


@dataclass(frozen=True)
class Reading:
    """One scale on which a table is read: its values, their ranks, or normal scores."""

    depth: Depth | None
    lookup: Lookup | None
    evens_samples: bool
    """Whether each sample is divided by its spread.

    An outlying sample is extreme in most variables, and would make them all correlate.
    """
    design: Array
    """(s, d) What is regressed out, with the intercept. The columns are orthogonal."""
    fit: Array
    """(n, d) The coefficients in the pilot. What they leave is projected out later."""
    scale: Array
    """(n,) The inverse spread of the residuals."""

    @classmethod
    def of(
        cls, depth: Depth | None, lookup: Lookup | None, evens_samples: bool
    ) -> "Reading":
        """A reading that is yet to be given its design."""
        nothing = np.empty((0, 0))
        return cls(depth, lookup, evens_samples, nothing, nothing, nothing)

    def regressing(self, columns: Array, rows: Array, pilot: Array) -> "Reading":
        """The same with the (s, d) columns as its design, fitted to the pilot's rows."""
        design = orthonormal(columns) * np.sqrt(len(columns))
        values = self.transformed(rows, pilot.copy())
        is_missing = np.isnan(values)
        n_observed = np.maximum(np.sum(~is_missing, axis=1), 1)
        mean = np.nansum(values, axis=1) / n_observed
        values -= mean[:, None]
        values[is_missing] = 0
        spread = _spread(values, n_observed)

        inverse = np.linalg.pinv(design[rows], rcond=_EXPLAINED)
        fit = values @ inverse.T
        for _ in range(_STEPS * is_missing.any()):
            np.copyto(values, fit @ design[rows].T, where=is_missing)
            fit = values @ inverse.T
        values -= fit @ design[rows].T
        values[is_missing] = 0
        left = _spread(values, n_observed)
        scale = np.divide(
            1, left, out=(spread == 0) * 1.0, where=left > _EXPLAINED * spread
        )
        fit += np.outer(mean, design.mean(axis=0))
        return replace(self, design=design, fit=fit, scale=scale)

    def transformed(self, rows: slice | Array, block: Array) -> Array:
        """(n, b) The block of those samples on this scale, in place."""
        if self.depth is not None:
            block = self.depth.normalised(rows, block)
        if self.lookup is not None:
            self.lookup.replace(block)
        return block

    def residuals(self, rows: slice | Array, block: Array) -> tuple[Array, Array]:
        """(n, b) each, in place. The standardised residuals, and the missing ones, as 0."""
        block = self.transformed(rows, block)
        is_missing = np.isnan(block)
        block -= self.fit @ self.design[rows].T
        block *= self.scale[:, None]
        block[is_missing] = 0
        return block, is_missing

    def weighted(self, rows: slice | Array, block: Array) -> Array:
        """(n + d, b) float32. The residuals and then the design, with any even samples."""
        residuals, is_missing = self.residuals(rows, block)
        stacked = np.vstack([residuals, self.design[rows].T], dtype=np.float32)
        if self.evens_samples:
            squares = np.einsum("ij,ij->j", residuals, residuals) + _PRIOR_VARIABLES
            n_observed = len(residuals) - is_missing.sum(axis=0) + _PRIOR_VARIABLES
            stacked *= np.sqrt(n_observed / squares)
        return stacked

    def products(self, rows: slice, block: Array) -> Array:
        """(n + d, n + d) The block's term in the inner products of the weighted rows."""
        stacked = self.weighted(rows, block)
        return stacked @ stacked.T


def _spread(centred: Array, n_observed: Array) -> Array:
    """(n,) The root mean square of each row, whose squares may be too large for a float."""
    largest = np.maximum(np.abs(centred).max(axis=1), np.finfo(float).tiny)
    return (
        largest * np.linalg.norm(centred / largest[:, None], axis=1) / np.sqrt(n_observed)
    )
