"""Label spreading (Zhou et al. 2004), at the cost of the edges whatever the classes.

It iterates F = 0.9 D^(-1/2) A D^(-1/2) F + Y, where Y marks the known labels. Each node
keeps only the largest few entries of its row of F.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from .._compute.compile import inlined, kernel
from .._compute.nearest import nearest_labels
from .._compute.sparse import arrays, count_blocks, strengths
from .._compute.threads import over_rows
from .._compute.types import BACKGROUND, Array, Matrix
from .._spectral.embedding import scaled

_REACH = 0.9
"""The share of a node's labels that comes from its neighbours."""
_STEPS = 30
_WIDTH = 6
"""The entries that a node keeps."""


class _Rows(NamedTuple):
    """(n, width) each. The entries of F that are kept, the largest first."""

    classes: Array
    """int32. The background marks an unused place."""
    values: Array
    """float32"""

    @classmethod
    def empty(cls, n: int, width: int) -> "_Rows":
        return cls(
            np.full((n, width), BACKGROUND, np.int32), np.zeros((n, width), np.float32)
        )


def spread_labels(counts: Matrix, known: Array, n_threads: int) -> Array:
    """(n,) The class of each node's largest entry, from the (n,) known classes."""
    n = len(known)
    n_classes = count_blocks(known)
    graph = arrays(scaled(counts, strengths(counts)))

    def step(old: _Rows, new: _Rows, start: int, stop: int) -> None:
        room = np.zeros(n_classes), np.empty(n_classes, np.int32)
        _spread_once(*graph, known, old, new, *room, start, stop)

    old, new = (_Rows.empty(n, min(_WIDTH, n_classes)) for _ in range(2))
    for _ in range(_STEPS + 1):
        over_rows(partial(step, old, new), n, n_threads)
        old, new = new, old
    return nearest_labels(counts, old.classes[:, 0])


@kernel
def _spread_once(
    indptr: Array,
    indices: Array,
    weights: Array,
    known: Array,
    old: _Rows,
    new: _Rows,
    total: Array,
    listed: Array,
    start: int,
    stop: int,
) -> None:
    """Fill some rows of ``new``. ``total`` has a zero for each class, before and after."""
    width = old.classes.shape[1]
    for node in range(start, stop):
        n_listed = 0
        if known[node] != BACKGROUND:
            total[known[node]] = 1.0
            listed[0] = known[node]
            n_listed = 1
        for entry in range(indptr[node], indptr[node + 1]):
            other = indices[entry]
            for slot in range(width):
                term = _REACH * float(weights[entry]) * float(old.values[other, slot])
                if term == 0:
                    break
                label = old.classes[other, slot]
                if total[label] == 0:
                    listed[n_listed] = label
                    n_listed += 1
                total[label] += term
        for slot in range(width):
            new.classes[node, slot] = BACKGROUND
            new.values[node, slot] = 0
        for label in listed[:n_listed]:
            _insert(label, total[label], new.classes[node], new.values[node])
            total[label] = 0


@inlined
def _insert(label: int, value: float, classes: Array, values: Array) -> None:
    """Into a row that is sorted, whose last entry may drop out."""
    slot = len(values)
    while slot > 0 and value > values[slot - 1]:
        if slot < len(values):
            classes[slot] = classes[slot - 1]
            values[slot] = values[slot - 1]
        slot -= 1
    if slot < len(values):
        classes[slot] = label
        values[slot] = value
