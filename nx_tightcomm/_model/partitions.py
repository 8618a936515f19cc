"""Comparing and combining labels, in time linear in the nodes."""

import numpy as np

from .._compute.compile import kernel
from .._compute.sparse import arrays, block_sums, count_blocks, no_labels
from .._compute.types import Array, Matrix


def intersect(labels: Array, other: Array) -> Array:
    """Compact labels for the pairs of labels; background where either is."""
    first = no_labels(count_blocks(labels))
    seen = np.full((count_blocks(other), 2), -1, dtype=np.int32)
    pairs = no_labels(len(labels))
    _intersect(labels, other, first, np.empty_like(pairs), seen, pairs)
    return pairs


def parents(children: Array, labels: Array) -> Array:
    """For each block of ``children``, the label that its members share."""
    parent = no_labels(count_blocks(children) + 1)
    parent[children] = labels
    return parent[:-1]


def commonest(labels: Array, other: Array) -> Array:
    """(k,) For each block, the commonest label of its members in ``other``, or -1."""
    pairs = intersect(labels, other)
    by_size = np.argsort(block_sums(pairs), kind="stable")
    found = no_labels(count_blocks(labels))
    # Of several values for one place, the last stays.
    found[parents(pairs, labels)[by_size]] = parents(pairs, other)[by_size]
    return found


def connected_pieces(matrix: Matrix, labels: Array) -> Array:
    """Compact labels for the connected pieces of the blocks."""
    pieces = no_labels(len(labels))
    _flood(*arrays(matrix)[:2], labels, np.empty_like(pieces), pieces)
    return pieces


@kernel
def _intersect(
    labels: Array, other: Array, first: Array, following: Array, seen: Array, pairs: Array
) -> None:
    for node in range(len(labels) - 1, -1, -1):
        if labels[node] >= 0 and other[node] >= 0:
            following[node], first[labels[node]] = first[labels[node]], node
    count = 0
    for block in range(len(first)):
        node = first[block]
        while node >= 0:
            if seen[other[node], 0] != block:
                seen[other[node], 0], seen[other[node], 1] = block, count
                count += 1
            pairs[node], node = seen[other[node], 1], following[node]


@kernel
def _flood(
    indptr: Array, indices: Array, labels: Array, queue: Array, pieces: Array
) -> None:
    count = 0
    for seed in range(len(labels)):
        if labels[seed] < 0 or pieces[seed] >= 0:
            continue
        queue[0], pieces[seed], head, tail = seed, count, 0, 1
        while head < tail:
            node, head = queue[head], head + 1
            for p in range(indptr[node], indptr[node + 1]):
                other = indices[p]
                if pieces[other] < 0 and labels[other] == labels[seed]:
                    queue[tail], pieces[other] = other, count
                    tail += 1
        count += 1
