"""The graph of a partition's blocks."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from .compile import allocating_kernel, prefetch
from .sparse import arrays, count_blocks
from .types import Array, Matrix

_END = -1
"""Of a linked list."""


class Graph(NamedTuple):
    """A symmetric graph of n nodes without loops, for kernels. Rows need not be sorted."""

    indptr: Array
    """(n + 1,) uint32"""
    indices: Array
    """(2m,) uint32"""
    weights: Array
    """(2m,) float32, positive."""
    mass: Array
    """(n,) float64. The null model expects the weight mass(i) mass(j) on a pair."""

    @classmethod
    def of(cls, matrix: Matrix, mass: Array) -> "Graph":
        """A read-only array, as from another process, would compile other kernels."""
        fields = (*arrays(matrix), mass)
        return cls(*[own if own.flags.writeable else own.copy() for own in fields])


def contracted(matrix: Matrix, labels: Array) -> Matrix:
    """PᵀAP without its diagonal, summed in double precision. P omits the background."""
    n_blocks = count_blocks(labels) + 1
    background_first = (labels + 1).astype(np.uint32)
    graph = Graph.of(matrix, np.zeros(len(labels)))
    blocks = contract(graph, background_first, np.zeros(n_blocks))
    rows = blocks.weights, blocks.indices.view(np.int32), blocks.indptr.view(np.int32)
    weights = csr_array(rows, shape=(n_blocks, n_blocks))[1:, 1:]
    weights.sort_indices()
    return weights


@allocating_kernel
def contract(graph: Graph, labels: Array, total: Array) -> Graph:
    """Sum the rows and the masses of each block.

    ``labels`` is (n,) uint32, each below k. ``total`` is (k,) room for the sums, in the
    precision that they should have. It is all zeros, before and after.
    """
    k = len(total)
    first = np.empty(k, np.int32)
    following = np.empty(len(labels), np.int32)
    seen_by = np.empty(k, np.int32)
    mass = np.empty(k, np.float64)
    for block in range(k):
        first[block] = _END
        seen_by[block] = _END
        mass[block] = 0.0
    for node in range(len(labels) - 1, -1, -1):
        following[node] = first[labels[node]]
        first[labels[node]] = node
        mass[labels[node]] += graph.mass[node]

    room = min(len(graph.indices), k * k) + 1
    indptr = np.empty(k + 1, np.uint32)
    indices = np.empty(room, np.uint32)
    weights = np.empty(room, np.float32)
    indptr[0] = 0
    end = 0
    for block in range(k):
        start = end
        node = first[block]
        while node != _END:
            ahead = graph.indptr[max(following[node], 0)]
            prefetch(graph.indices, ahead)
            prefetch(graph.weights, ahead)
            for entry in range(graph.indptr[node], graph.indptr[node + 1]):
                other = labels[graph.indices[entry]]
                if other == block:
                    continue
                indices[end] = other
                end += seen_by[other] != block  # a branch here would often be mispredicted
                seen_by[other] = block
                total[other] += graph.weights[entry]
            node = following[node]
        for entry in range(start, end):
            weights[entry] = total[indices[entry]]
            total[indices[entry]] = 0
        indptr[block + 1] = end
    return Graph(indptr, indices[:end], weights[:end], mass)
