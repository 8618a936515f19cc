"""The adjusted Rand index (Hubert and Arabie 1985), for many pairs of partitions at once.

It is the number of ordered pairs of nodes that both partitions put together, less its mean
if the labels were shuffled, over the most that this difference could be.
"""

from typing import NamedTuple

import numpy as np

from .compile import inlined, kernel
from .types import Array

_END = -1
"""Of a linked list."""


class Series(NamedTuple):
    """Partitions of s nodes, which have no background."""

    partitions: Array
    """(d, at least s) int32."""
    rows: Array
    """(p,) int64. The partition in each of p comparisons."""
    columns: Array
    """(s,) int32. Where each node's labels stand."""


class _Room(NamedTuple):
    """Between two comparisons, ``head`` is all ``_END`` and the counts are all 0."""

    head: Array
    """(n_labels,) For each block of the first partition, its last member so far."""
    earlier: Array
    """(s,) For each node, the member before it in that block."""
    second_size: Array
    """(n_labels,) For each block of the second partition, its members so far."""
    n_common: Array
    """(n_labels,) Those among them that are in one block of the first."""


def adjusted_rand_indices(
    first: Series, second: Series, n_labels: int, bounds: Array | None = None
) -> Array:
    """(g, p) One for each of g groups of the nodes, and each comparison.

    All labels are below ``n_labels``. The nodes are listed group by group, and the (g + 1,)
    ``bounds`` say where each starts. By default they are one group.
    """
    bounds = np.array([0, len(first.columns)]) if bounds is None else bounds
    room = _Room(
        head=np.full(n_labels, _END, np.int32),
        earlier=np.empty(len(first.columns), np.int32),
        second_size=np.zeros(n_labels, np.int32),
        n_common=np.zeros(n_labels, np.int32),
    )
    found = np.empty((len(bounds) - 1, len(first.rows)))
    _fill_indices(first, second, bounds, room, found)
    return found


@kernel
def _fill_indices(
    first: Series, second: Series, bounds: Array, room: _Room, found: Array
) -> None:
    for pair in range(found.shape[1]):
        for group in range(found.shape[0]):
            found[group, pair] = _index(
                first, second, pair, bounds[group], bounds[group + 1], room
            )


@inlined
def _index(
    first: Series, second: Series, pair: int, start: int, stop: int, room: _Room
) -> float:
    # Chain the members of each first block, and count the second blocks' pairs.
    in_second = 0.0
    for node in range(start, stop):
        block = _label(first, pair, node)
        room.earlier[node] = room.head[block]
        room.head[block] = node
        other = _label(second, pair, node)
        in_second += 2.0 * room.second_size[other]
        room.second_size[other] += 1

    # Follow each chain: once to count its pairs, and once to clear the counts.
    in_first = 0.0
    in_both = 0.0
    for node in range(start, stop):
        block = _label(first, pair, node)
        member = room.head[block]
        size = 0.0
        while member != _END:
            other = _label(second, pair, member)
            in_first += 2.0 * size
            in_both += 2.0 * room.n_common[other]
            size += 1.0
            room.n_common[other] += 1
            member = room.earlier[member]
        member = room.head[block]
        while member != _END:
            other = _label(second, pair, member)
            room.n_common[other] = 0
            room.second_size[other] = 0
            member = room.earlier[member]
        room.head[block] = _END

    n = stop - start
    by_chance = in_first * in_second / max(n * (n - 1.0), 1.0)
    most = (in_first + in_second) / 2 - by_chance
    return (in_both - by_chance) / max(most, 1.0)


@inlined
def _label(series: Series, pair: int, node: int) -> int:
    return series.partitions[series.rows[pair], series.columns[node]]
