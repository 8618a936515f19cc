"""What is amiss with the samples: some are far noisier, or they depend on each other."""

import numpy as np

from .._compute.types import Array
from .variables import Variables
from .vectors import components, unit

_NOISY = 2.2
"""The median score of a noisy sample is so many times as far from 0 as the others'."""
_APART = 1.5
"""And so many times as much as nearly all others, or it is one of a group."""
_WEIGHTY = 0.02
"""It also has this share of all the variance. With less, it does no harm."""
_MIN_VARIABLES = 20
_MIN_SAMPLES = 12
"""With fewer of either, none of these signs can be told from chance."""
_SERIAL = 1.25
"""With the autocorrelation a, samples two apart differ 1 + a times as much as the next."""
_SAMPLES_COMPARED = 2048
_MANY_VARIABLES = 80
"""Among fewer, independent samples come near each other by chance."""
_MUCH_NEARER = 0.7
_N_FACTORS = 5
_SHARED_NOISE = 0.15


def noisy_samples(residuals: Array, is_missing: Array, n_samples: int) -> Array:
    """The few of p samples that deviate far more than the rest, in (n, p) normal scores.

    A sample that is only extreme in the factors that the others show is not noisy.
    Variables with many ties are passed over: there a deep sample stands out.
    """
    if len(residuals) < _MIN_VARIABLES:
        return np.empty(0, dtype=int)
    factor = max(_NOISY, np.sqrt(_WEIGHTY * n_samples))

    def stand_out(values: Array) -> Array:
        spread = np.ma.median(np.ma.array(np.abs(values), mask=is_missing), axis=0).filled(
            0
        )
        usual, high = np.quantile(spread, [0.5, 0.85], method="lower")
        is_judged = (np.sum(~is_missing, axis=0) >= _MIN_VARIABLES) & (usual > 0)
        return is_judged & (spread > max(factor * usual, _APART * high))

    is_suspect = stand_out(residuals)
    if is_suspect.any():
        others = residuals[:, ~is_suspect]
        loadings = components(others, min(_N_FACTORS, min(others.shape) // 4))[0]
        is_suspect &= stand_out(residuals - loadings @ (loadings.T @ residuals))
    return np.flatnonzero(is_suspect)


def dominant_samples(profiles: Array, sizes: Array) -> Array:
    """Any sample with most of the variance of (s, k) profiles, of modules of (k,) sizes."""
    if len(profiles) < _MIN_SAMPLES or not len(sizes):
        return np.empty(0, dtype=int)
    share = np.average(profiles**2, axis=1, weights=sizes) / len(profiles)
    return np.flatnonzero(share > 1 / 2)


def dependence(variables: Variables) -> str | None:
    """How the samples depend on each other: "serial", "overlapping", or not at all."""
    scores = variables.pilot.scores
    if scores.shape[1] < _MIN_SAMPLES:
        return None
    if _are_serial(scores):
        return "serial"
    # Subjects in pairs, once regressed out, leave each sample the opposite of its partner.
    has_room = 3 * variables.n_free > 2 * scores.shape[1] / variables.pilot.share
    if (
        has_room
        and len(scores) >= _MANY_VARIABLES
        and _overlap(scores[:, :_SAMPLES_COMPARED])
    ):
        return "overlapping"
    return None


def _are_serial(scores: Array) -> bool:
    """Whether neighbours differ less than samples two apart do, all along the table.

    In a table that is sorted by condition, that holds only at the few borders.
    """
    differences = [
        np.square(scores[:, lag:] - scores[:, :-lag]).sum(axis=0) for lag in (1, 2)
    ]
    near, far = (np.log(np.maximum(own, 1e-3 * own.mean() + 1e-30)) for own in differences)
    rise = np.quantile(far, [0.15, 0.85]) - np.quantile(near, [0.15, 0.85])
    error = near.std() * np.sqrt(2 / len(near))
    return bool(rise.min() > np.log(_SERIAL) + error)


def _overlap(scores: Array) -> bool:
    """Whether samples share their noise with the nearest ones, as overlapping averages do.

    Noise of their own keeps independent samples about as far from the nearest as from the
    fifth nearest. A few strong factors bring them nearer, but leave unrelated residuals.
    """
    samples = unit(scores.T)
    distances = 1 - np.abs(samples @ samples.T)
    _, nearest, *_, fifth = np.sort(np.partition(distances, 5)[:, :6]).T
    if np.median(nearest / np.maximum(fifth, 1e-6)) > _MUCH_NEARER:
        return False

    # One half of the variables chooses the neighbours and the factors for the other.
    choosing, judged = unit(samples[:, ::2]), samples[:, 1::2]
    products = choosing @ choosing.T
    np.fill_diagonal(products, 0)
    neighbour = np.abs(products).argmax(axis=1)
    sign = np.sign(products[np.arange(len(samples)), neighbour])
    factors = components(choosing, _N_FACTORS)[0]
    residuals = unit(judged - factors @ (factors.T @ judged))
    shared = sign * np.sum(residuals * residuals[neighbour], axis=1)
    return bool(np.median(shared) > _SHARED_NOISE)
