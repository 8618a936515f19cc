"""How alike two partitions are: the adjusted Rand index, and Jaccard indices.

Each function takes the ``Members`` of one partition, which are found once, and labels of
the same nodes, without a background, for the other.
"""

import numpy as np

from .compile import allocating_kernel, inlined
from .partitions import Members
from .types import Array


@allocating_kernel
def adjusted_rand_index(members: Members, other: Array, n_labels: int) -> float:
    """Hubert and Arabie's (1985). ``other`` is (n,), and its labels are below ``n_labels``.

    It is the number of ordered pairs that both put together, less its mean if the labels
    were shuffled, over the most that this difference could be.
    """
    n_common = np.zeros(n_labels, np.int32)
    other_size = _sizes(members, other, n_labels)
    together = 0.0
    ours = 0.0
    for block in range(len(members.bounds) - 1):
        start = members.bounds[block]
        stop = members.bounds[block + 1]
        ours += (stop - start) * (stop - start - 1.0)
        for place in range(start, stop):
            label = other[members.nodes[place]]
            together += 2.0 * n_common[label]
            n_common[label] += 1
        _clear(members, block, other, n_common)
    theirs = 0.0
    for label in range(n_labels):
        theirs += other_size[label] * (other_size[label] - 1.0)
    n = members.bounds[len(members.bounds) - 1]
    by_chance = ours * theirs / max(n * (n - 1.0), 1.0)
    return (together - by_chance) / max((ours + theirs) / 2 - by_chance, 1.0)


@allocating_kernel
def add_jaccard(
    members: Members, other: Array, n_labels: int, of_nodes: Array, best: Array
) -> None:
    """For each member, the Jaccard index of its block with its block in ``other``.

    It is added to the (n,) ``of_nodes``, and each block's (k,) ``best`` is raised to it.
    The nodes of the background do not count in either block.
    """
    n_common = np.zeros(n_labels, np.int32)
    other_size = _sizes(members, other, n_labels)
    for block in range(len(members.bounds) - 1):
        start = members.bounds[block]
        stop = members.bounds[block + 1]
        for place in range(start, stop):
            n_common[other[members.nodes[place]]] += 1
        for place in range(start, stop):
            node = members.nodes[place]
            both = n_common[other[node]]
            jaccard = both / (stop - start + other_size[other[node]] - both)
            of_nodes[node] += jaccard
            best[block] = max(best[block], jaccard)
        _clear(members, block, other, n_common)


@inlined
def _clear(members: Members, block: int, other: Array, n_common: Array) -> None:
    for place in range(members.bounds[block], members.bounds[block + 1]):
        n_common[other[members.nodes[place]]] = 0


@allocating_kernel
def _sizes(members: Members, other: Array, n_labels: int) -> Array:
    """(n_labels,) How many members have each label in ``other``."""
    size = np.zeros(n_labels, np.int32)
    for place in range(members.bounds[len(members.bounds) - 1]):
        size[other[members.nodes[place]]] += 1
    return size
