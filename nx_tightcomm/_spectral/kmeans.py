"""k-means that can resume from given centres.

scikit-learn's takes longer to import than a small graph takes to cluster, and its
checks and thread pools cost more than the few warm steps that a subsample needs.
"""

import numpy as np

from .._compute.compile import kernel
from .._compute.types import Array, Rng

_POINTS_PER_CENTRE = 400  # enough to place a centre; the other points are only assigned
_MAX_STEPS = 30
_SETTLED = 0.002  # the share of points that may still be moving
_MAX_STARTS = 10
_WORK_FOR_STARTS = 2e7  # points times centres times dimensions


def fit_centres(points: Array, k: int, rng: Rng, most: int = _MAX_STARTS) -> Array:
    """The best centres from several greedy k-means++ starts."""
    sample = sample_rows(points, k, rng)
    n_starts = int(np.clip(_WORK_FOR_STARTS / (sample.size * k), 1, most))
    fits = [move_centres(sample, _spread_out(sample, k, rng)) for _ in range(n_starts)]
    return min(fits, key=lambda centres: _distances(sample, centres).min(axis=1).sum())


def sample_rows(points: Array, k: int, rng: Rng) -> Array:
    """As many of the points as it takes to place k centres."""
    if len(points) <= _POINTS_PER_CENTRE * k:
        return points
    return points[rng.choice(len(points), _POINTS_PER_CENTRE * k, replace=False)]


def move_centres(points: Array, centres: Array, max_steps: int = _MAX_STEPS) -> Array:
    """Lloyd's iteration. A centre without points stays where it is."""
    labels = np.full(len(points), -1, dtype=np.int32)
    for _ in range(max_steps):
        earlier, labels = labels, nearest(points, centres)
        if np.count_nonzero(labels != earlier) <= _SETTLED * len(points):
            break
        sums = np.zeros(centres.shape)
        _add_up(points, labels, sums)
        counts = np.bincount(labels, minlength=len(centres))
        means = sums / np.maximum(counts, 1)[:, None]
        centres = np.where(counts[:, None] > 0, means, centres).astype(np.float32)
    return centres


def nearest(points: Array, centres: Array) -> Array:
    """The index of each point's nearest centre."""
    labels = np.empty(len(points), dtype=np.int32)
    _closest(points @ centres.T, np.einsum("ij,ij->i", centres, centres) / 2, labels)
    return labels


def _spread_out(points: Array, k: int, rng: Rng) -> Array:
    chosen = [rng.integers(len(points))]
    gap = _distances(points, points[chosen])[:, 0]
    for _ in range(k - 1):
        cumulative = np.cumsum(gap, dtype=float)
        draws = rng.random(2 + int(np.log(k))) * cumulative[-1]
        candidates = np.searchsorted(cumulative, draws)
        gaps = np.minimum(_distances(points, points[candidates]).T, gap)
        best = np.argmin(gaps.sum(axis=1))
        chosen.append(candidates[best])
        gap = gaps[best]
    return points[chosen]


def _distances(points: Array, centres: Array) -> Array:
    of_points, of_centres = np.einsum("ij,ij->i", points, points), np.square(centres)
    squares = of_points[:, None] + of_centres.sum(axis=1)
    return np.maximum(squares - 2 * (points @ centres.T), 0)


@kernel
def _closest(dots: Array, half_norms: Array, labels: Array) -> None:
    for point in range(len(labels)):
        best, best_value = 0, dots[point, 0] - half_norms[0]
        for centre in range(1, len(half_norms)):
            value = dots[point, centre] - half_norms[centre]
            best += (centre - best) * (value > best_value)  # no branch to mispredict
            best_value = max(value, best_value)
        labels[point] = best


@kernel
def _add_up(points: Array, labels: Array, sums: Array) -> None:
    for point in range(len(labels)):
        total, coordinates = sums[labels[point]], points[point]
        for axis in range(len(total)):
            total[axis] += coordinates[axis]
