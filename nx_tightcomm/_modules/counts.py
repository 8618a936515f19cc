"""Counts from samples of unequal depth: recognising them, and taking the depth out.

Depth acts in two ways. It scales a sample's counts, which a size factor undoes. And it
decides how many of them are zero, which no scaling undoes, so that is regressed out.
In the shapes of arrays, p counts the samples of the pilot.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from .._compute.data_matrix import DataMatrix
from .._compute.runtime import Runtime
from .._compute.types import Array
from . import constants
from .vectors import components, unit

_LOGARITHMS = (0.0, 1.0, np.log(2), np.log(10))
"""The natural logarithm of the base b in log_b(1 + x), or 0 for values without one."""
_LARGEST_EXPONENT = 40
_MIN_VARIABLES = 20
"""With fewer, a sample's depth cannot be told from its variables' own changes."""
_MAX_MISFIT = 0.15
"""This allows for logarithms that were saved with one decimal."""
_SAMPLES_JUDGED = 64
_N_COMPONENTS = 10
_SAMPLES_PER_TERM = 5
_FEW_ZEROS = 0.02
"""If the number of detected variables varies by a smaller share, it is left alone."""


@dataclass(frozen=True)
class Depth:
    """What the s samples' depths do to their counts."""

    logarithm: float
    """One of ``_LOGARITHMS``."""
    size: Array
    """(s,) The size factors. They leave a count of 1 in a typical sample as it is."""
    terms: Array
    """(s, t) Up to three powers of the log number of variables that were detected."""

    def normalised(self, rows: slice | Array, block: Array) -> Array:
        """(n, b) log(1 + count / size), in place of the block of those samples."""
        block = _linear(block, self.logarithm)
        block /= self.size[rows]
        return np.log1p(block, out=block)


def logarithm_of_counts(pilot: Array, are_counts: bool) -> float | None:
    """Which logarithm the (n, p) values are of counts, or None if they are no counts.

    Raw counts are whole. In scaled ones, a sample's two least values stand for 1 and 2.
    Where no counts are so low, normalised samples still have equal totals.
    """
    judged = np.nan_to_num(pilot[:, :: 1 + pilot.shape[1] // _SAMPLES_JUDGED])
    judged = judged[:, judged.any(axis=0)]
    if are_counts and np.any(pilot < 0):
        raise ValueError("counts cannot be negative, and this table has negative values")
    if not are_counts and (len(pilot) < _MIN_VARIABLES or np.any(pilot < 0)):
        return None
    if judged.shape[1] < 2:
        return 0.0 if are_counts else None
    if np.mean(judged[judged > 0] % 1 == 0) > 1 / 2:  # some may have been estimated
        return 0.0 if are_counts or _vary_as_counts(judged) else None

    largest = np.nanmax(pilot)
    possible = [own for own in _LOGARITHMS if own * largest < _LARGEST_EXPONENT]
    linear = {own: _linear(judged.copy(), own) for own in possible}
    best = min(possible, key=lambda own: _misfit(linear[own]))
    if _misfit(linear[best]) < _MAX_MISFIT:
        least = np.min(linear[best], axis=0, where=judged > 0, initial=np.inf)
        # Measurements that were rounded have one step for all samples.
        is_rounded = not best and np.mean(least == least.min()) > 1 / 2
        if not is_rounded and _vary_as_counts(linear[best] / least):
            return best
    # After quantile normalisation the totals are equal under every logarithm.
    fitting = [own for own, values in linear.items() if _are_equal(values.sum(axis=0))]
    if len(fitting) == 1:
        return fitting[0]
    return float(1.0 in possible) if are_counts else None


def depth_of(table: DataMatrix, pilot: Array, logarithm: float, runtime: Runtime) -> Depth:
    """Depth is read from the variables that follow no factor, or it would hold the factors.

    The background would then move against the modules, and so form a module of its own.
    """
    counts = _linear(pilot.copy(), logarithm)
    weights = np.ones(len(counts))
    for limit in (1, constants.REFERENCE_LIMIT):  # the surest references first
        size = _depth(_sums(weights, 0.0, slice(None), counts), logarithm=0.0).size
        weights = _reference_weights(counts, size, limit)
    sums = table.map(partial(_sums, weights, logarithm), runtime)
    return _depth(np.hstack(sums), logarithm)


def _linear(values: Array, logarithm: float) -> Array:
    """The values without their logarithm, in place."""
    if logarithm:
        values *= logarithm
        np.expm1(values, out=values)
    return values


def _are_equal(values: Array) -> bool:
    return bool(np.ptp(values) < 1e-3 * np.mean(values))


def _misfit(values: Array) -> float:
    """How far a typical sample's second least value above 0 is from twice its least."""
    lowest = [np.unique(sample[sample > 0])[:2] for sample in values.T]
    misfits = [abs(own[1] / own[0] - 2) for own in lowest if len(own) == 2]
    return float(np.median(misfits)) if misfits else np.inf


def _vary_as_counts(counts: Array) -> bool:
    """Ratings, votes and pixels are whole too. They share a ceiling, or vary too little."""
    counts = np.rint(counts[counts.any(axis=1)])
    shares_a_ceiling = np.mean(counts.max(axis=1) == counts.max()) > 0.2
    dispersion = counts.var(axis=1, ddof=1) / counts.mean(axis=1)
    return not shares_a_ceiling and bool(np.median(dispersion) > 0.9)


def _sums(weights: Array, logarithm: float, rows: slice, block: Array) -> Array:
    """(3, b) Each sample's weighted sum, its detected references, and its least count."""
    counts = _linear(block, logarithm)
    is_missing = np.isnan(counts)
    if is_missing.any():
        counts = np.where(is_missing, 0, counts)
    is_detected = counts > 0
    is_reference = weights > 0
    share_observed = 1 - np.mean(is_missing[is_reference], axis=0)
    sums = np.array([weights @ counts, is_detected[is_reference].sum(axis=0)])
    least = np.min(counts, axis=0, where=is_detected, initial=np.inf)
    return np.vstack([sums / np.maximum(share_observed, 1 / len(counts)), least])


def _depth(sums: Array, logarithm: float) -> Depth:
    total, n_detected, least = sums
    is_empty = total == 0
    total = np.where(is_empty, np.min(total, where=~is_empty, initial=1), total)
    size = total * np.median((least / total)[np.isfinite(least)])
    detected = np.log1p(n_detected)
    detected -= detected.mean()
    n_terms = min(3, (len(detected) - 1) // _SAMPLES_PER_TERM)
    n_terms *= detected.std() > _FEW_ZEROS
    return Depth(logarithm, size, detected[:, None] ** np.arange(1, 1 + n_terms))


def _reference_weights(counts: Array, size: Array, limit: float) -> Array:
    """(n,) The weights of a size factor: 0 for a variable that follows some factor.

    It does if the factors explain it more than ``limit`` times as well as they explain the
    first quartile. The others count relative to their means, by the inverse of their
    squared variation.
    """
    scaled = np.nan_to_num(counts / size).astype(np.float32)
    mean = scaled.mean(axis=1)
    variance = scaled.var(axis=1)
    varies = variance > 0
    if not varies.any():  # depth is all that there is
        return np.ones(len(counts))
    # These have the mean 0 at any depth. A shallow sample has wider ones, and weighs less.
    relative = scaled[varies] / mean[varies, None] - 1
    relative *= np.sqrt(np.count_nonzero(scaled, axis=0), dtype=np.float32)
    spread = np.linalg.norm(relative, axis=1, keepdims=True)
    left, lengths = components(unit(relative), min(_N_COMPONENTS, min(relative.shape) // 5))

    # An error in the size factors shifts all slopes alike, so only their differences count.
    slopes = left * lengths * spread  # (n, components)
    deviations = np.square(slopes - np.median(slopes, axis=0)).sum(axis=1)
    noise = spread[:, 0] ** 2 - np.square(slopes).sum(axis=1)
    ratio = deviations / np.maximum(noise, 1e-6 * spread[:, 0] ** 2 + 1e-30)
    is_reference = varies.copy()
    is_reference[varies] = ratio <= limit * np.quantile(ratio, 0.25)
    return np.divide(mean, variance, out=np.zeros(len(mean)), where=is_reference)
