"""Counting triangles, as products of a matrix with itself that are masked by it."""

import numpy as np

from .compile import kernel, prefetch
from .types import Array


def triangles(indptr: Array, heads: Array, stride: int) -> Array:
    """The triangles on each edge of an acyclic graph U, whose rows are sorted.

    With S holding every ``stride``-th edge, it is stride · (S∘UUᵀ + U∘SU + U∘SᵀU).
    """
    count = np.zeros(len(heads), np.float32)
    _close(indptr, heads, stride, np.zeros(len(indptr), np.uint32), count)
    return count


@kernel
def _close(indptr: Array, heads: Array, stride: int, place: Array, count: Array) -> None:
    """``place`` is (n,) zeros. For a head of the present row, it holds the next entry."""
    for first in range(len(indptr) - 1):
        start = indptr[first]
        stop = indptr[first + 1]
        for p in range(start, stop):
            place[heads[p]] = p + 1
            prefetch(heads, indptr[heads[p]])
        for p in range(start, stop):
            if stride > 1 and p % stride != 0:
                continue
            second = heads[p]
            closed = 0
            for q in range(indptr[second], indptr[second + 1]):
                if place[heads[q]] > start:
                    closed += stride
                    count[q] += stride
                    count[place[heads[q]] - 1] += stride
            count[p] += closed
