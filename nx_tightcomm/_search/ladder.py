"""Partitions at every resolution, from blocks of a few nodes to one block.

Each rung maximises modularity, which is the model's likelihood at fixed rates (Newman
2016), by Louvain's moves from the rung before. The rungs are starts, not answers.
"""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array

from .._compute.compile import kernel, prefetch
from .._compute.sparse import arrays, by_row, compact, count_blocks, keep_entries, strengths
from .._compute.types import BACKGROUND, Array, Matrix, Rng
from .._model.partitions import parents
from .constants import FINE_START

_Graph: TypeAlias = tuple[Array, Array, Array]  # a scipy matrix takes longer to make

_RUNS = 8192
_FINE_STEPS = 4
_MAX_VISITS = 3  # of a node at one rung, on average; noise would take dozens


def resolutions(matrix: Matrix) -> list[float]:
    """From where a block has a few nodes down to where none is cut.

    They halve, or fall by four where they are high: there a division holds for long.
    """
    finest = max(matrix.shape[0] ** 2 / matrix.nnz / 2, FINE_START)
    steps = np.arange(int(np.log2(finest)), -np.log2(matrix.nnz) - 2, -1)
    return (2.0 ** steps[(steps <= _FINE_STEPS) | ((steps[0] - steps) % 2 == 0)]).tolist()


def masses(matrix: Matrix, components: Array | None = None) -> Array:
    """The factors whose products are the expected weights, within each component."""
    strength = strengths(matrix)
    total = (
        strength.sum()
        if components is None
        else np.bincount(components, strength)[components]
    )
    return strength / np.sqrt(np.maximum(total, np.finfo(float).tiny))


def descend(
    matrix: Matrix,
    mass: Array,
    falling: Iterable[float],
    rng: Rng,
    nested: bool = False,
    start: Array | None = None,
) -> list[Array]:
    """The labels at each of the falling resolutions, from single nodes or a ``start``.

    Unless the rungs are to be ``nested``, single nodes may change their block at each.
    Those that a block holds firmly are fused, so the graph shrinks from rung to rung.
    """
    labels = np.arange(len(mass), dtype=np.int32)
    rungs: list[Array] = []
    graph = blocks = arrays(matrix)
    block_mass, unit, fused = mass, labels, np.zeros(len(mass), dtype=bool)
    if start is not None:
        labels, block_mass = start.copy(), np.bincount(start, mass)
        blocks = _contracted(graph, start, len(block_mass))
    for resolution in falling:
        earlier = labels
        while len(blocks[1]):
            joined = np.arange(len(block_mass), dtype=np.int32)
            k, _ = _improve(blocks, block_mass, resolution, joined, rng)
            if k == len(joined):
                break
            labels, block_mass = joined[labels], np.bincount(joined, block_mass)
            blocks = _contracted(blocks, joined, k)
        if labels is earlier and rungs:
            rungs.append(rungs[-1])
            continue
        if not nested and (labels is not earlier or start is not None):
            k, held = _improve(graph, mass, resolution, labels, rng)
            held |= fused
            if np.diff(graph[0]) @ held > len(graph[1]) / 3:
                cores = np.where(held, labels, k + np.cumsum(~held) - 1).astype(np.int32)
                cores = compact(cores)
                graph = _contracted(graph, cores, count_blocks(cores))
                unit, mass = cores[unit], np.bincount(cores, mass)
                labels, fused = parents(cores, labels), parents(cores, held) > 0
            blocks, block_mass = _contracted(graph, labels, k), np.bincount(labels, mass)
        rungs.append(labels[unit])
    return rungs


def improve(
    matrix: Matrix, mass: Array, resolution: float, labels: Array, rng: Rng
) -> None:
    """Move nodes to the neighbouring block that suits them best, in place."""
    _improve(arrays(matrix), mass, resolution, labels, rng)


def between_blocks(matrix: Matrix, labels: Array, mass: Array) -> tuple[Matrix, Array]:
    """The graph of the blocks without the background, and their masses."""
    k = count_blocks(labels) + 1
    indptr, indices, data = _contracted(arrays(matrix), (labels + 1).astype(np.int32), k)
    weights = csr_array((data, indices.view(np.int32), indptr.view(np.int32)), (k, k))[
        1:, 1:
    ]
    return weights, np.bincount(labels + 1, mass)[1:]


def within_blocks(matrix: Matrix, labels: Array) -> Matrix:
    """The graph of the edges inside the blocks."""
    own = by_row(matrix, labels)
    return keep_entries(matrix, (own == labels[matrix.indices]) & (own != BACKGROUND))


def _shuffled(n: int, rng: Rng) -> Array:
    """A random order of short runs of nodes, which are near each other in memory."""
    run = 1 + n // _RUNS
    order: Array = rng.permutation(-(-n // run)).astype(np.uint32)
    if run == 1:
        return order
    order = (order[:, None] * run + np.arange(run, dtype=np.uint32)).ravel()
    return order[order < n]


def _improve(
    graph: _Graph, mass: Array, resolution: float, labels: Array, rng: Rng
) -> tuple[int, Array]:
    """The number of blocks, and which nodes' blocks outbid all others twice over."""
    n, held = len(labels), np.empty(len(labels), np.bool_)
    scratch = np.zeros(n, np.float32), np.empty(n + 1, np.uint32), np.ones(n, np.bool_)
    volume, own = np.bincount(labels, mass, n), labels.view(np.uint32)
    k = _move(*graph, mass, resolution, own, volume, _shuffled(n, rng), *scratch, held)
    return k, held


def _contracted(graph: _Graph, labels: Array, k: int) -> _Graph:
    """The weights between the k blocks. Rows are not sorted."""
    indptr, room = np.zeros(k + 1, np.uint32), min(len(graph[1]), k * k) + 1
    indices, data = np.empty(room, np.uint32), np.empty(room, np.float32)
    scratch = np.full(k, -1, np.int32), np.empty_like(labels), np.zeros(k, np.float32)
    _contract(*graph, labels.view(np.uint32), *scratch, indptr, indices, data)
    return indptr, indices[: indptr[-1]], data[: indptr[-1]]


@kernel
def _contract(
    indptr: Array,
    indices: Array,
    data: Array,
    labels: Array,
    first: Array,
    following: Array,
    total: Array,
    new_indptr: Array,
    new_indices: Array,
    new_data: Array,
) -> None:
    for node in range(len(labels) - 1, -1, -1):
        following[node], first[labels[node]] = first[labels[node]], node
    end = 0
    for block in range(len(first)):
        node, start = first[block], end
        total[block] = 1  # as if it were listed already
        while node >= 0:
            ahead = indptr[following[node]]
            prefetch(indices, ahead)
            prefetch(data, ahead)
            for p in range(indptr[node], indptr[node + 1]):
                other = labels[indices[p]]
                new_indices[end] = other
                end += total[other] == 0
                total[other] += data[p]
            node = following[node]
        for p in range(start, end):
            other = np.uint32(new_indices[p])
            new_data[p], total[other] = total[other], 0
        total[block], new_indptr[block + 1] = 0, end


@kernel
def _move(
    indptr: Array,
    indices: Array,
    data: Array,
    mass: Array,
    resolution: float,
    labels: Array,
    volume: Array,
    queue: Array,
    to_block: Array,
    reached: Array,
    waiting: Array,
    held: Array,
) -> int:
    """A node is visited again when a neighbour has moved away from it."""
    n = len(labels)
    head, tail, length = 0, 0, n
    for _ in range(_MAX_VISITS * n):
        if not length:
            break
        node = queue[head]
        prefetch(indptr, queue[min(head + 6, n - 1)])
        ahead = indptr[queue[min(head + 3, n - 1)]]
        prefetch(indices, ahead)
        prefetch(data, ahead)
        head, length, waiting[node] = (head + 1) * (head + 1 < n), length - 1, False
        count, strength = 0, 0.0
        for p in range(indptr[node], indptr[node + 1]):
            block = labels[indices[p]]
            strength += data[p]
            reached[count] = block
            count += to_block[block] == 0
            to_block[block] += data[p]
        own = best = labels[node]
        price = resolution * mass[node]
        volume[own] -= mass[node]
        best_gain = to_block[own] - price * volume[own]
        held[node] = best_gain > 2 * (strength - to_block[own])
        best_gain += 1e-6 * (
            to_block[own] + price * mass[node]
        )  # a tie is no reason to move
        for c in range(count):
            block = reached[c]
            gain = to_block[block] - price * volume[block]
            best = block if gain > best_gain else best
            best_gain, to_block[block] = max(gain, best_gain), 0
        volume[best] += mass[node]
        if best != own:
            labels[node] = best
            for p in range(indptr[node], indptr[node + 1]):
                other = indices[p]
                if not waiting[other] and labels[other] != best:
                    held[other] = False
                    queue[tail], waiting[other] = other, True
                    tail, length = (tail + 1) * (tail + 1 < n), length + 1
    count = 0
    for node in range(n):
        reached[node] = n
    for node in range(n):
        if reached[labels[node]] == n:
            reached[labels[node]] = count
            count += 1
        labels[node] = reached[labels[node]]
    return count
