"""Random connected graphs with the degrees and the weights of a given one."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from .compile import inlined, kernel
from .sparse import arrays, by_row, component_labels, degrees
from .types import Array, Matrix, Rng

_SWAPS_PER_EDGE = 5
"""Tried between two rewirings. An edge then escapes all of them with a chance of e⁻¹⁰."""
_MAX_ATTEMPTS = 100
"""At a connected rewiring. Even a single cycle of 1,000 nodes needs about 25."""


class _Entries(NamedTuple):
    """A graph of n nodes and m edges, in rows that need not be sorted."""

    indptr: Array
    """(n + 1,) uint32. Where each row starts."""
    tail: Array
    """(2m,) uint32. The node whose row the entry is in."""
    head: Array
    """(2m,) uint32. The node at the other end."""
    mirror: Array
    """(2m,) uint32. The entry of the same edge in that node's row."""


def rewirings(matrix: Matrix, rng: Rng) -> Iterator[Matrix]:
    """Endless rewirings of a connected graph by double edge swaps, with shuffled weights.

    A connected piece of a sparse random graph is more modular than a free rewiring of it,
    in which leaves pair off. So only the 2-core is rewired, the trees that hang from it
    stay where they are, and a rewiring that falls apart is passed over.
    """
    n = matrix.shape[0]
    indptr, indices, _ = arrays(matrix)
    tail = by_row(matrix, np.arange(n, dtype=np.uint32))
    # Rows are sorted, so sorting the entries by their heads lists their mirrors.
    mirror = np.argsort(indices, kind="stable").astype(np.uint32)
    entries = _Entries(indptr, tail, indices.copy(), mirror)
    weights = matrix.data[tail < indices]

    core_degree = degrees(matrix)
    _peel_trees(indptr, indices, core_degree, np.empty(n, dtype=np.uint32))
    in_core = core_degree > 1
    movable = np.flatnonzero(in_core[tail] & in_core[indices]).astype(np.uint32)
    n_swaps = _SWAPS_PER_EDGE * len(movable) // 2

    while True:
        for _ in range(_MAX_ATTEMPTS):
            _swap_edges(entries, rng.choice(movable, (n_swaps, 2)))
            rewired = _with_weights(entries, rng.permutation(weights))
            if component_labels(rewired).max() == 0:
                break
        yield rewired


def _with_weights(entries: _Entries, weights: Array) -> Matrix:
    """The matrix of the entries, with one of the (m,) weights on each edge."""
    n = len(entries.indptr) - 1
    upper = np.flatnonzero(entries.tail < entries.head)
    data = np.empty(len(entries.head), dtype=np.float32)
    data[upper] = weights
    data[entries.mirror[upper]] = weights
    indices = entries.head.astype(np.int32)
    return csr_array((data, indices, entries.indptr.view(np.int32)), shape=(n, n))


@kernel
def _peel_trees(indptr: Array, indices: Array, degree: Array, stack: Array) -> None:
    """Remove leaves until none is left. The nodes of the 2-core keep a degree over 1.

    ``degree`` is (n,), and changes in place. ``stack`` is room for n nodes.
    """
    height = 0
    for node in range(len(degree)):
        if degree[node] == 1:
            stack[height] = node
            height += 1
    while height > 0:
        height -= 1
        leaf = stack[height]
        for entry in range(indptr[leaf], indptr[leaf + 1]):
            neighbour = indices[entry]
            degree[neighbour] -= 1
            if degree[neighbour] == 1:
                stack[height] = neighbour
                height += 1


@kernel
def _swap_edges(entries: _Entries, pairs: Array) -> None:
    """For each of the (swaps, 2) pairs of entries a-b and c-d, make a-d and c-b.

    A swap that would make a loop or a second edge between two nodes is skipped.
    """
    for swap in range(len(pairs)):
        at_a = pairs[swap, 0]
        at_c = pairs[swap, 1]
        a = entries.tail[at_a]
        b = entries.head[at_a]
        c = entries.tail[at_c]
        d = entries.head[at_c]
        if a == d or c == b or _are_linked(entries, a, d) or _are_linked(entries, c, b):
            continue
        at_b = entries.mirror[at_a]
        at_d = entries.mirror[at_c]
        _link(entries, at_a, at_d)
        _link(entries, at_c, at_b)


@inlined
def _are_linked(entries: _Entries, first: int, second: int) -> bool:
    indptr = entries.indptr
    if indptr[first + 1] - indptr[first] > indptr[second + 1] - indptr[second]:
        first, second = second, first  # the shorter row is read
    for entry in range(indptr[first], indptr[first + 1]):
        if entries.head[entry] == second:
            return True
    return False


@inlined
def _link(entries: _Entries, first: int, second: int) -> None:
    """Make two entries the ends of one edge."""
    entries.head[first] = entries.tail[second]
    entries.head[second] = entries.tail[first]
    entries.mirror[first] = second
    entries.mirror[second] = first
