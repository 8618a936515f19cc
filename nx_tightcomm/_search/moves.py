"""Louvain's two steps: moving nodes between blocks, and contracting the blocks."""

from typing import NamedTuple

import numpy as np

from .._compute.compile import kernel, prefetch
from .._compute.contraction import contract_rows
from .._compute.types import Array, Rng

_RUNS = 8192
_PRIME = 2**31 - 1
_MAX_VISITS = 3  # of a node at one rung, on average; noise would take dozens


class Graph(NamedTuple):
    """Rows that need not be sorted, and each node's mass. scipy's take longer to make."""

    indptr: Array
    indices: Array
    data: Array
    mass: Array


class Louvain:
    """The steps, with room for graphs of up to n nodes. It serves one thread."""

    def __init__(self, n: int, rng: Rng) -> None:
        self._state = rng.integers(1, _PRIME, size=1)
        self._total, self._volume = np.zeros(n, np.float32), np.empty(n)
        self._lists = np.empty((2, n + 1), np.int32)
        self._waiting, self._held, self._fused = np.zeros((3, n), np.bool_)

    def move(self, graph: Graph, resolution: float, labels: Array) -> int:
        """Move nodes to the neighbouring block that suits them best. Returns their count.

        The labels change in place.
        """
        queue, reached = self._lists.view(np.uint32)
        _shuffle(len(labels), self._state, reached, queue)
        room = self._volume, queue, self._total, reached, self._waiting, self._held
        return _move(*graph, resolution, labels.view(np.uint32), *room)

    def contract(self, graph: Graph, labels: Array, k: int) -> Graph:
        """The weights between the k blocks."""
        indptr, room = np.zeros(k + 1, np.uint32), min(len(graph.data), k * k) + 1
        indices, data, mass = np.empty(room, np.uint32), np.empty(room, "f4"), np.zeros(k)
        own, new = labels.view(np.uint32), (indptr, indices, data, mass)
        end = contract_rows(*graph, own, self._lists, self._total, *new)
        return Graph(indptr, indices[:end], data[:end], mass)

    def cores(self, graph: Graph, labels: Array) -> tuple[Array, Array] | None:
        """Fuse the nodes whose block outbid all others twice over, in the last moves.

        Returns each node's new number, and the labels of those; or None if the fused
        nodes would hold less than a third of the edges.
        """
        cores, held = np.empty_like(labels), self._held[: len(labels)]
        count = _fuse(graph.indptr, labels, held, self._fused, self._lists, cores)
        return (cores, self._lists[1, :count].copy()) if count else None


@kernel
def _shuffle(n: int, state: Array, starts: Array, order: Array) -> None:
    """A random order of short runs of nodes, which are near each other in memory."""
    run = 1 + n // _RUNS
    count, end = (n + run - 1) // run, 0
    for i in range(count):  # Fisher and Yates's shuffle, with Lehmer's generator
        state[0] = state[0] * 48271 % _PRIME
        j = state[0] * (i + 1) // _PRIME
        starts[i] = starts[j]
        starts[j] = i * run
    for i in range(count):
        for node in range(starts[i], min(starts[i] + run, n)):
            order[end] = node
            end += 1


@kernel
def _fuse(
    indptr: Array, labels: Array, held: Array, fused: Array, lists: Array, cores: Array
) -> int:
    core_of, label_of, ends, count = lists[0], lists[1], 0, 0
    for node in range(len(labels)):
        held[node] |= fused[node]
        core_of[node] = -1
        ends += held[node] * np.int64(indptr[node + 1] - indptr[node])
    if 3 * ends <= indptr[-1]:
        return 0
    for node in range(len(labels)):
        cores[node] = core_of[labels[node]] if held[node] else -1
        if cores[node] < 0:
            cores[node], label_of[count], fused[count] = count, labels[node], held[node]
            if held[node]:
                core_of[labels[node]] = count
            count += 1
    return count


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
    for node in range(n):
        volume[node], waiting[node] = 0, True
    for node in range(n):
        volume[labels[node]] += mass[node]
    for _ in range(_MAX_VISITS * n):
        if not length:
            break
        node = queue[head]
        prefetch(indptr, queue[min(head + 8, n - 1)])
        ahead = indptr[queue[min(head + 4, n - 1)]]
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
        best_gain += 1e-6 * (to_block[own] + price * mass[node])  # a tie moves nothing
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
