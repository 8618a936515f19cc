"""Comparing and combining labels, in time linear in the nodes.

Labels are (n,) int32: a block from 0 for each node, or ``BACKGROUND``. They are compact if
each of the k blocks has a member.
"""

from typing import NamedTuple

import numpy as np

from .compile import kernel
from .sparse import arrays, count_blocks, no_labels
from .types import BACKGROUND, Array, Matrix


class Members(NamedTuple):
    """The nodes of each of k blocks."""

    bounds: Array
    """(k + 1,) int64. Where each block's nodes start."""
    nodes: Array
    """int32. Block by block, in rising order, without the background."""

    @classmethod
    def of(cls, labels: Array, k: int | None = None) -> "Members":
        """By a counting sort. Give ``k`` if the last blocks may have no members."""
        bounds = np.zeros((count_blocks(labels) if k is None else k) + 2, np.int64)
        nodes = np.empty(len(labels), np.int32)
        _sort_by_block(labels, bounds, nodes)
        return cls(bounds[:-1], nodes)

    @classmethod
    def of_sets(cls, sets: list[Array]) -> "Members":
        """The members of sorted sets of nodes, which may overlap."""
        bounds = np.cumsum([0, *map(len, sets)], dtype=np.int64)
        return cls(bounds, np.concatenate([bounds[:0], *sets]).astype(np.int32))


def intersect(labels: Array, other: Array) -> Array:
    """Compact labels for the pairs of labels; background where either is."""
    pairs = no_labels(len(labels))
    _number_pairs(Members.of(labels), other, no_labels(count_blocks(other)), pairs)
    return pairs


def parents(children: Array, labels: Array) -> Array:
    """(k,) For each block of ``children``, the label that its members share."""
    is_member = children != BACKGROUND
    parent = no_labels(count_blocks(children))
    parent[children[is_member]] = labels[is_member]
    return parent


def commonest(labels: Array, other: Array) -> Array:
    """(k,) For each block, the commonest label of its members in ``other``, or -1."""
    members = Members.of(labels)
    found = no_labels(len(members.bounds) - 1)
    _fill_commonest(members, other, np.zeros(count_blocks(other), np.int32), found)
    return found


def connected_pieces(matrix: Matrix, labels: Array) -> Array:
    """Compact labels for the connected pieces of the blocks."""
    indptr, indices, _ = arrays(matrix)
    return pieces_of_rows(indptr, indices, labels)


def pieces_of_rows(indptr: Array, indices: Array, labels: Array) -> Array:
    """The same for a symmetric graph as its uint32 arrays."""
    pieces = no_labels(len(labels))
    _flood(indptr, indices, labels, np.empty_like(pieces), pieces)
    return pieces


@kernel
def _sort_by_block(labels: Array, bounds: Array, nodes: Array) -> None:
    """``bounds`` is (k + 2,) zeros. The spare entry lets each bound serve as a cursor."""
    for node in range(len(labels)):
        if labels[node] != BACKGROUND:
            bounds[labels[node] + 2] += 1
    for block in range(2, len(bounds)):
        bounds[block] += bounds[block - 1]
    for node in range(len(labels)):
        if labels[node] != BACKGROUND:
            nodes[bounds[labels[node] + 1]] = node
            bounds[labels[node] + 1] += 1


@kernel
def _number_pairs(members: Members, other: Array, pair_of: Array, pairs: Array) -> None:
    """``pair_of`` has, for each label in ``other``, the last pair that it was in."""
    n_pairs = 0
    for block in range(len(members.bounds) - 1):
        first_pair = n_pairs
        for place in range(members.bounds[block], members.bounds[block + 1]):
            node = members.nodes[place]
            if other[node] == BACKGROUND:
                continue
            if pair_of[other[node]] < first_pair:
                pair_of[other[node]] = n_pairs
                n_pairs += 1
            pairs[node] = pair_of[other[node]]


@kernel
def _fill_commonest(members: Members, other: Array, count: Array, found: Array) -> None:
    """``count`` has a zero for each label in ``other``, before and after."""
    for block in range(len(found)):
        most = 0
        for place in range(members.bounds[block], members.bounds[block + 1]):
            label = other[members.nodes[place]]
            if label == BACKGROUND:
                continue
            count[label] += 1
            if count[label] > most:
                most = count[label]
                found[block] = label
        for place in range(members.bounds[block], members.bounds[block + 1]):
            if other[members.nodes[place]] != BACKGROUND:
                count[other[members.nodes[place]]] = 0


@kernel
def _flood(
    indptr: Array, indices: Array, labels: Array, queue: Array, pieces: Array
) -> None:
    """A breadth-first search from each member that no search has reached."""
    n_pieces = 0
    for root in range(len(labels)):
        if labels[root] == BACKGROUND or pieces[root] != BACKGROUND:
            continue
        pieces[root] = n_pieces
        queue[0] = root
        head = 0
        tail = 1
        while head < tail:
            node = queue[head]
            head += 1
            for entry in range(indptr[node], indptr[node + 1]):
                other = indices[entry]
                if pieces[other] == BACKGROUND and labels[other] == labels[root]:
                    pieces[other] = n_pieces
                    queue[tail] = other
                    tail += 1
        n_pieces += 1
