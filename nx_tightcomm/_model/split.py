"""Looking for communities inside the blocks and inside the background."""

import numpy as np

from .._compute.compile import kernel
from .._compute.sparse import (
    arrays,
    block_sums,
    by_row,
    compact,
    degrees,
    keep_entries,
    strengths,
)
from .._compute.types import BACKGROUND, Array, Rng
from .merge import Blocks
from .network import Network

_SWEEPS = 8
# A large block is searched only if it has more triangles than a random graph like it,
# or else around the nodes that have far more. Other structure is the method's to find.
_LARGE_SIZE = 500
_BLOCK_EXCESS, _NODE_EXCESS = 1.3, 4.0


def split(network: Network, labels: Array, rng: Rng) -> Array:
    """Break each block into tight fragments, and join those that belong together."""
    counts = network.counts
    parent = labels + 1  # the background is searched like any block
    within = keep_entries(counts, by_row(counts, parent) == parent[counts.indices])
    strength = strengths(within)
    searched = _worth_searching(network, parent, degrees(within))
    movable = np.flatnonzero(searched & (strength > 0))
    if not len(movable):
        return labels

    fragment = np.arange(len(labels), dtype=np.int32)
    share = strength / np.maximum(block_sums(parent, strength), 1e-30)[parent]
    volume, scratch = strength.copy(), np.zeros(len(labels))
    graph = arrays(within)
    for _ in range(_SWEEPS):
        order = rng.permutation(movable)
        if not _move_nodes(*graph, order, strength, share, fragment, volume, scratch):
            break
    unsearched = np.where(labels == BACKGROUND, BACKGROUND, len(labels) + labels)
    fragment = compact(np.where(searched & (strength > 0), fragment, unsearched))
    parent_of = np.zeros(fragment.max() + 1, dtype=np.int32)
    parent_of[fragment[fragment >= 0]] = parent[fragment >= 0]
    return Blocks(network, fragment).merge_parts(parent_of)


def _worth_searching(network: Network, parent: Array, inner_degree: Array) -> Array:
    """Mark the nodes that may leave their block."""
    observed, by_chance = network.triangles.observed, network.triangles.expected
    in_block = block_sums(parent, observed)
    by_chance_in_block = block_sums(parent, by_chance)
    pairs = block_sums(parent, inner_degree * (inner_degree - 1.0))
    inside = (pairs / np.maximum(block_sums(parent, inner_degree), 1)) ** 3 / 2
    whole = in_block > _BLOCK_EXCESS * (inside + by_chance_in_block)
    whole |= block_sums(parent) <= _LARGE_SIZE
    usual = by_chance * (in_block / (by_chance_in_block + 1))[parent]
    return whole[parent] | (observed > _NODE_EXCESS * (usual + 1))


@kernel
def _move_nodes(
    indptr: Array,
    indices: Array,
    data: Array,
    order: Array,
    strength: Array,
    share: Array,
    fragment: Array,
    volume: Array,
    to_fragment: Array,
) -> bool:
    """Move each node to the neighbouring fragment that most raises modularity."""
    moved = False
    for node in order:
        first, last = indptr[node], indptr[node + 1]
        for p in range(first, last):
            to_fragment[fragment[indices[p]]] += data[p]
        best = fragment[node]
        volume[best] -= strength[node]
        best_gain = to_fragment[best] - share[node] * volume[best]
        for p in range(first, last):
            other = fragment[indices[p]]
            gain = to_fragment[other] - share[node] * volume[other]
            if to_fragment[other] > 0 and gain > best_gain:
                best, best_gain = other, gain
            to_fragment[other] = 0
        moved |= best != fragment[node]
        fragment[node] = best
        volume[best] += strength[node]
    return moved
