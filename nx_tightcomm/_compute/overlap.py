"""How alike the blocks of two partitions are, by the Jaccard index."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from .compile import kernel
from .partitions import Members
from .types import Array


class Overlaps(NamedTuple):
    """The Jaccard indices of k blocks of n nodes with those of other partitions."""

    total: Array
    """(n,) For a member, that of its block with its block in each other one, summed."""
    best: Array
    """(k,) Each block's highest with any block of any other one."""


def overlaps(labels: Array, k: int, others: Iterable[Array], n_labels: int) -> Overlaps:
    """``others`` are (n,) each, without a background, and with labels below ``n_labels``.

    The nodes in the background of the (n,) ``labels`` do not count in either block.
    """
    members = Members.of(labels, k)
    found = Overlaps(np.zeros(len(labels)), np.zeros(k))
    other_size = np.zeros(n_labels, np.int32)
    n_common = np.zeros(n_labels, np.int32)
    for other in others:
        _add_jaccard(members.bounds, members.nodes, other, other_size, n_common, *found)
    return found


@kernel
def _add_jaccard(
    bounds: Array,
    nodes: Array,
    other: Array,
    other_size: Array,
    n_common: Array,
    total: Array,
    best: Array,
) -> None:
    """``other_size`` and ``n_common`` are room, and all zeros before and after."""
    n_members = bounds[len(bounds) - 1]
    for place in range(n_members):
        other_size[other[nodes[place]]] += 1
    for block in range(len(bounds) - 1):
        start = bounds[block]
        stop = bounds[block + 1]
        for place in range(start, stop):
            n_common[other[nodes[place]]] += 1
        for place in range(start, stop):
            node = nodes[place]
            both = n_common[other[node]]
            jaccard = both / (stop - start + other_size[other[node]] - both)
            total[node] += jaccard
            best[block] = max(best[block], jaccard)
        for place in range(start, stop):
            n_common[other[nodes[place]]] = 0
    for place in range(n_members):
        other_size[other[nodes[place]]] = 0
