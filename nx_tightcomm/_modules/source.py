"""The passes over a table: those that make its variables, and the one for the profiles."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.linalg import orth

from .._compute.data_matrix import DataMatrix
from .._compute.lazy import cached_property
from .._compute.runtime import Runtime
from .._compute.trace import step
from .._compute.types import Array
from . import constants
from .counts import depth_of, logarithm_of_counts
from .ranks import FEW_TIES, ranks_and_scores
from .reading import Reading
from .samples import noisy_samples
from .variables import Pilot, Variables
from .vectors import root_of, unit

_NOTHING_LEFT = 1e-4
"""A residual that is so much shorter than its standardised variable is only rounding."""


@dataclass(frozen=True)
class Source:
    """A table, and how it is read."""

    table: DataMatrix
    rows: Array
    """(p,) The samples of the pilot."""
    pilot: Array
    """(n, p) Their raw values."""
    noisy_samples: Array
    """They are left out."""
    values: Reading
    scores: Reading
    signed: bool
    runtime: Runtime

    @classmethod
    def of(
        cls,
        table: DataMatrix,
        covariates: Array,
        counts: bool | None,
        by_ranks: bool,
        signed: bool,
        runtime: Runtime,
    ) -> "Source":
        """``covariates`` is (s, c). If ``counts`` is None, the values decide it."""
        rows, pilot = table.pilot()
        logarithm = None if counts is False else logarithm_of_counts(pilot, bool(counts))
        design = np.column_stack([np.ones(table.n_samples), covariates])
        depth = None
        if logarithm is not None:
            with step("the samples' depths"):
                depth = depth_of(table, pilot, logarithm, runtime)
            design = np.column_stack([design, depth.terms])

        values = Reading.of(depth, None, evens_samples=False)
        ranks, lookup = ranks_and_scores(values.transformed(rows, pilot.copy()))
        values = replace(values, lookup=ranks if by_ranks else None)
        # A variable that is linear in a covariate has scores that are linear in its scores.
        design_of_scores = np.column_stack([design, _normal_scores(covariates)])
        scores = Reading.of(depth, lookup, evens_samples=True)
        scores = scores.regressing(design_of_scores, rows, pilot)

        is_untied = lookup.spread() > FEW_TIES
        residuals, is_missing = scores.residuals(rows, pilot.copy())
        noisy = rows[
            noisy_samples(residuals[is_untied], is_missing[is_untied], len(design))
        ]
        # A column of its own takes a sample out of every correlation.
        left_out = np.arange(len(design))[:, None] == noisy
        if len(noisy):
            scores = scores.regressing(np.hstack([scores.design, left_out]), rows, pilot)
        values = values.regressing(np.hstack([design, left_out]), rows, pilot)
        return cls(table, rows, pilot, noisy, values, scores, signed, runtime)

    @cached_property
    def variables(self) -> Variables:
        """It takes a pass over the table for the values, and one for the scores."""
        n_samples, n_terms = self.scores.design.shape
        if n_samples - n_terms < constants.MIN_FREE:
            raise ValueError(
                f"the covariates and any depth take {n_terms - 1:,} degrees of freedom, "
                f"which leaves too few of {n_samples:,} samples; give fewer covariates, or "
                "counts=False (--no-counts)"
            )
        if self.scores.depth is not None:
            most = n_terms + constants.SAMPLES_PER_COUNT * len(self.pilot)
            n_samples = min(n_samples, most)
        with step("the passes over the table"):
            scores = unit(self._vectors(self.scores))
            values = self._values[0]
        pilot = self._pilot(share=len(self.rows) / n_samples)
        return Variables(values, scores, pilot, n_samples - n_terms, self.signed)

    def without_mean_of(self, rows: Array) -> "Source":
        """The same source, with the mean of some variables as one more covariate."""

        def regressing_mean(reading: Reading) -> Reading:
            sums = self.table.map(partial(_sum_of, reading, rows), self.runtime)
            design = np.column_stack([reading.design, np.concatenate(sums)])
            return reading.regressing(design, self.rows, self.pilot)

        values, scores = map(regressing_mean, (self.values, self.scores))
        return replace(self, values=values, scores=scores)

    def in_samples(self, weights: Array) -> Array:
        """(s, k) The (k, n) weighted sums of the values, with the mean 0 and variance 1."""
        of_rows = (weights / np.maximum(self._values[1], _NOTHING_LEFT)).astype(np.float32)
        sums = self.table.map(partial(_sums_and_design, self.values, of_rows), self.runtime)
        profiles = _without_design(np.hstack(sums).astype(float), len(weights))
        profiles -= profiles.mean(axis=1, keepdims=True)
        return unit(profiles).T * np.sqrt(self.table.n_samples)

    def observed_lengths(self, profiles: Array) -> Array | float:
        """(n, k) The share of each (s, k) profile's length where a variable has values."""
        if not np.isnan(self.pilot).any():
            return 1.0
        powers = np.hstack([np.ones((len(profiles), 1)), profiles, profiles**2])
        sums = self.table.sum(partial(_observed_sums, powers), self.runtime)
        totals, squares = np.hsplit(sums[:, 1:], 2)
        return np.sqrt(np.maximum(squares - totals**2 / sums[:, :1], 1e-12) / len(profiles))

    @cached_property
    def _values(self) -> tuple[Array, Array]:
        """The (n, r) vectors of the values, and the (n,) lengths that they had."""
        vectors = self._vectors(self.values)
        return unit(vectors), np.linalg.norm(vectors, axis=1)

    def _vectors(self, reading: Reading) -> Array:
        """(n, r) The residuals themselves, or a root of their products if smaller."""
        n = len(self.pilot)
        if self.table.n_samples <= n:
            stacked = np.hstack(self.table.map(reading.weighted, self.runtime))
        else:
            stacked = root_of(self.table.sum(reading.products, self.runtime))
        vectors = _without_design(stacked, n)
        vectors[np.linalg.norm(vectors, axis=1) < _NOTHING_LEFT] = 0
        return vectors

    def _pilot(self, share: float) -> Pilot:
        assert self.scores.lookup is not None
        stacked = self.scores.weighted(self.rows, self.pilot.copy())
        is_observed = ~np.isnan(self.pilot)
        return Pilot(
            unit(_without_design(stacked, len(self.pilot))),
            None if is_observed.all() else is_observed,
            # A variable may be constant in the pilot, and vary elsewhere.
            np.maximum(self.scores.lookup.spread(), 1 / np.sqrt(len(self.rows))),
            share,
        )


def _normal_scores(covariates: Array) -> Array:
    """(s, c) For a column with two values, they add nothing to the column itself."""
    scores = np.array(covariates.T, order="C")
    ranks_and_scores(scores)[1].replace(scores)
    return scores.T


def _without_design(stacked: Array, n: int) -> Array:
    """(n, r) The first n rows, without their projection on the others, in place."""
    basis = orth(stacked[n:].T, rcond=1e-3)
    vectors = stacked[:n]
    vectors -= vectors @ basis @ basis.T
    return vectors


def _sum_of(reading: Reading, variables: Array, rows: slice, block: Array) -> Array:
    return reading.residuals(rows, block)[0][variables].sum(axis=0)


def _sums_and_design(reading: Reading, weights: Array, rows: slice, block: Array) -> Array:
    """(k + d, b) The (k, n) weighted sums of a block's rows, and then its design."""
    residuals, design = np.split(reading.weighted(rows, block), [len(block)])
    return np.vstack([weights @ residuals, design])


def _observed_sums(columns: Array, rows: slice, block: Array) -> Array:
    return ~np.isnan(block) @ columns[rows]
