"""The sets from which searches start (section 5.1), and their filter (Appendix D.3)."""

import numpy as np
from scipy.sparse import eye_array
from scipy.special import ndtr

from .._compute.sparse import (
    by_row,
    degrees,
    keep_entries,
    unweighted,
)
from .._compute.types import Array, Matrix, Rng
from .set_statistic import set_z_scores
from .update import Model, discoveries

_ROUNDING = 1e-6  # a weight this little above its mean is equal to it


def published_starts(model: Model, rng: Rng) -> list[tuple[int, Array]]:
    """Each node with a sample of its neighbours, if the set is significant; best first.

    A node draws as many neighbours as it has, in proportion to how far their edges
    exceed the expected weight. If none does, it takes them all. The node joins its set
    after the test, which its own heavy edges would pass in any graph.
    """
    matrix = model.matrix
    n = matrix.shape[0]
    tails = by_row(matrix, np.arange(n))
    means = model.null.edge_means(tails, matrix.indices)
    excess = np.divide(matrix.data, means, out=np.zeros_like(means), where=means > 0) - 1
    excess[excess < _ROUNDING] = 0
    total = np.bincount(tails, excess, n)[tails]
    # Each row's shares add up to 1, so one search of their running sum serves all rows.
    running = np.cumsum(excess / np.where(total > 0, total, 1))
    before = np.append(0, running)[matrix.indptr[tails[total > 0]]]
    draws = before + np.clip(rng.random(len(before)), _ROUNDING, 1 - _ROUNDING)
    drawn = total == 0
    drawn[np.searchsorted(running, draws)] = True
    sets = keep_entries(unweighted(matrix), drawn)
    z = set_z_scores(model, sets)
    return _ranked(_with_centres(sets), discoveries(ndtr(-z), n, model.alpha), -z)


def _with_centres(sets: Matrix) -> Matrix:
    return sets + eye_array(sets.shape[0], dtype=np.float32, format="csr")


def _ranked(sets: Matrix, passed: Array, key: Array) -> list[tuple[int, Array]]:
    centres = np.flatnonzero(passed & (degrees(sets) > 1))
    centres = centres[np.argsort(key[centres], kind="stable")]
    return [
        (c, sets.indices[sets.indptr[c] : sets.indptr[c + 1]]) for c in centres.tolist()
    ]
