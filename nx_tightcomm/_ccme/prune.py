"""Removing near-duplicate communities (Appendix D.3)."""

import numpy as np

from .._compute.sparse import degrees
from .._compute.types import Array, Matrix


def prune(sets: Matrix, z: Array, max_overlap: float) -> Array:
    """Mark the sets to keep. Of two that overlap too much, the lower z goes.

    Removing a set changes no other overlap, so one pass from the largest overlap down
    does what the paper's loop does.
    """
    shared = (sets @ sets.T).tocoo()
    overlap = shared.data.astype(float) / degrees(sets)[shared.row]
    pairs = np.flatnonzero((overlap >= max_overlap) & (shared.row != shared.col))
    pairs = pairs[np.lexsort((shared.col[pairs], shared.row[pairs], -overlap[pairs]))]
    keep = np.ones(sets.shape[0], dtype=bool)
    for first, second in zip(shared.row[pairs], shared.col[pairs], strict=True):
        if keep[first] and keep[second]:
            keep[first if z[first] < z[second] else second] = False
    return keep
