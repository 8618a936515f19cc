"""The adjusted Rand index (Hubert and Arabie 1985), for many pairs of partitions at once.

It is the number of ordered pairs of nodes that both partitions put together, less its mean
if the labels were shuffled, over the most that this difference could be.
"""

from typing import NamedTuple

import numpy as np

from .compile import inlined, kernel
from .partitions import Members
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
    """For each block of the first partition, the place of its last member so far."""
    earlier: Array
    """(s,) For each place, that of the member before it in the same block."""
    second_size: Array
    """For each block of the second partition, its members so far."""
    n_common: Array
    """Those among them that are in one block of the first."""


def adjusted_rand_indices(
    first: Series, second: Series, groups: Members, n_labels: int
) -> Array:
    """(p, k) For each comparison, among the members of each of k groups of the s nodes.

    All labels are below ``n_labels``.
    """
    room = _Room(
        head=np.full(n_labels, _END, np.int32),
        earlier=np.empty(len(groups.nodes), np.int32),
        second_size=np.zeros(n_labels, np.int32),
        n_common=np.zeros(n_labels, np.int32),
    )
    found = np.empty((len(first.rows), len(groups.bounds) - 1))
    _fill_indices(first, second, groups, room, found)
    return found


@kernel
def _fill_indices(
    first: Series, second: Series, groups: Members, room: _Room, found: Array
) -> None:
    for pair in range(len(first.rows)):
        for group in range(len(groups.bounds) - 1):
            start = groups.bounds[group]
            stop = groups.bounds[group + 1]

            # Chain the members of each first block, and count the second blocks' pairs.
            in_second = 0.0
            for place in range(start, stop):
                block = _label(first, pair, groups.nodes[place])
                room.earlier[place] = room.head[block]
                room.head[block] = place
                other = _label(second, pair, groups.nodes[place])
                in_second += 2.0 * room.second_size[other]
                room.second_size[other] += 1

            # Follow each chain: once to count its pairs, and once to clear the counts.
            in_first = 0.0
            in_both = 0.0
            for place in range(start, stop):
                block = _label(first, pair, groups.nodes[place])
                member = room.head[block]
                size = 0.0
                while member != _END:
                    other = _label(second, pair, groups.nodes[member])
                    in_first += 2.0 * size
                    in_both += 2.0 * room.n_common[other]
                    size += 1.0
                    room.n_common[other] += 1
                    member = room.earlier[member]
                member = room.head[block]
                while member != _END:
                    other = _label(second, pair, groups.nodes[member])
                    room.n_common[other] = 0
                    room.second_size[other] = 0
                    member = room.earlier[member]
                room.head[block] = _END

            n_pairs = (stop - start) * (stop - start - 1.0)
            by_chance = in_first * in_second / max(n_pairs, 1.0)
            most = (in_first + in_second) / 2 - by_chance
            found[pair, group] = (in_both - by_chance) / max(most, 1.0)


@inlined
def _label(series: Series, pair: int, node: int) -> int:
    return series.partitions[series.rows[pair], series.columns[node]]
