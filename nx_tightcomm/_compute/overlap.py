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


def best_matches(
    sets: Members, place: Array, partitions: Array, is_stranger: Array, n_labels: int
) -> Array:
    """(k,) Each set's best Jaccard index with a block of (d, s) partitions of some nodes.

    ``place`` is (n,): each node's column there, or -1. A stranger belongs to no community,
    so a partition puts it anywhere. The (s,) marked strangers outside a set therefore count
    against it only as far as the set consists of strangers itself.
    """
    best = np.zeros(len(sets.bounds) - 1)
    size = np.zeros((n_labels, 2), np.int32)
    n_common = np.zeros_like(size)
    kind = is_stranger.astype(np.int32)
    for partition in partitions:
        _raise_best(sets, place, partition, kind, size, n_common, best)
    return best


@kernel
def _raise_best(
    sets: Members,
    place: Array,
    partition: Array,
    kind: Array,
    size: Array,
    n_common: Array,
    best: Array,
) -> None:
    """``size`` and ``n_common`` are (n_labels, 2) zeros, before and after.

    Their second column counts the strangers, whose ``kind`` is 1.
    """
    for column in range(len(partition)):
        size[partition[column], kind[column]] += 1
    for own in range(len(best)):
        members = sets.nodes[sets.bounds[own] : sets.bounds[own + 1]]
        n_held = 0
        n_strangers = 0
        for node in members:
            column = place[node]
            if column >= 0:
                n_common[partition[column], kind[column]] += 1
                n_held += 1
                n_strangers += kind[column]
        for node in members:
            if place[node] < 0:
                continue
            block = partition[place[node]]
            both = n_common[block, 0] + n_common[block, 1]
            if both == 0:  # the block has been compared
                continue
            either = n_held + size[block, 0] - n_common[block, 0]
            strangers = (size[block, 1] - n_common[block, 1]) * n_strangers / n_held
            best[own] = max(best[own], both / (either + strangers))
            n_common[block, 0] = 0
            n_common[block, 1] = 0
    for column in range(len(partition)):
        size[partition[column], kind[column]] = 0
