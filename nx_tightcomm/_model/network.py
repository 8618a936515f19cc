"""What the model knows about a graph before it has any labels."""

from dataclasses import dataclass

import numpy as np

from .._compute.compile import kernel, prefetch
from .._compute.engine import Engine
from .._compute.lazy import cached_property
from .._compute.partitions import connected_pieces
from .._compute.products import Product
from .._compute.sparse import arrays, degrees, subgraph, unweighted
from .._compute.types import Array, Matrix
from .triangles import Triangles, count_triangles
from .weights import WeightClasses, weight_classes


@dataclass
class Network:
    """An undirected graph, whose weights are positive.

    What a quick look at a graph does not need is computed at its first use.
    """

    matrix: Matrix
    engine: Engine

    def among(self, nodes: Array) -> "Network":
        """The graph among some sorted nodes. If they are all, nothing is computed anew."""
        if len(nodes) == self.matrix.shape[0]:
            return self
        return Network(subgraph(self.matrix, nodes), self.engine)

    @cached_property
    def components(self) -> Array:
        """(n,) int32. Each node's connected component, which may be the node alone."""
        return connected_pieces(self.matrix, np.zeros(self.matrix.shape[0], np.int32))

    @cached_property
    def degree(self) -> Array:
        """(n,) float64"""
        return degrees(self.matrix).astype(float)

    @cached_property
    def branching(self) -> float:
        """Σ d (d - 1) / (2m)², which sets how many neighbours two nodes share by chance."""
        return float(self.degree @ (self.degree - 1) / max(self.degree.sum(), 1) ** 2)

    @cached_property
    def edge(self) -> Array:
        """(2m,) uint32. For each entry, the number of its edge."""
        indptr, indices, _ = arrays(self.matrix)
        edge = np.empty(self.matrix.nnz, np.uint32)
        _number_edges(indptr, indices, indptr[:-1].copy(), edge)
        return edge

    @cached_property
    def classes(self) -> WeightClasses:
        """The class of each entry's weight."""
        return weight_classes(self.matrix)

    @property
    def weight_class(self) -> Array:
        """(2m,) uint8. The classes that the model fits."""
        return self.classes.residual

    @cached_property
    def class_share(self) -> Array:
        """(c,) The share of the edges in each of those."""
        if not self.weight_class.any():
            return np.ones(1)
        return np.bincount(self.weight_class) / self.matrix.nnz

    @cached_property
    def triangles(self) -> Triangles:
        """The triangles on each edge, and at each node."""
        return count_triangles(self.matrix, self.edge, self.engine)

    @cached_property
    def sum_over_neighbours(self) -> Product:
        """The product with the adjacency matrix, without weights."""
        return self.engine.product(unweighted(self.matrix))

    @cached_property
    def colour(self) -> Array:
        """(n,) int32. A greedy colouring, hubs first: neighbours differ in it."""
        n = self.matrix.shape[0]
        indptr, indices, _ = arrays(self.matrix)
        hubs_first = np.argsort(-degrees(self.matrix), kind="stable")
        colour = np.full(n, n, np.int32)
        _fill_colours(indptr, indices, hubs_first, np.full(n + 1, n, np.int32), colour)
        return colour

    @cached_property
    def by_colour(self) -> Array:
        """(n,) uint32. The nodes in the order in which a sweep updates them."""
        return np.argsort(self.colour, kind="stable").astype(np.uint32)

    def prepare(self) -> None:
        """Compute now what several threads are about to ask for at once."""
        _ = self.classes, self.triangles, self.branching

    def bounds_of_colours(self, min_size: int) -> list[int]:
        """Where colours start and end in that order, up to the first that is smaller."""
        bounds = [0]
        if len(self.colour) >= min_size:
            for size in np.bincount(self.colour).tolist():
                if size < min_size:
                    break
                bounds.append(bounds[-1] + size)
        return bounds

    def later_ends(self) -> Array:
        """(m,) int32. For each edge, the end that a sweep updates later."""
        indptr, indices, _ = arrays(self.matrix)
        later = np.empty(self.matrix.nnz // 2, np.int32)
        _fill_later_ends(indptr, indices, self.edge, self.colour, later)
        return later


@kernel
def _fill_colours(
    indptr: Array, indices: Array, order: Array, barred_for: Array, colour: Array
) -> None:
    """Give each node in turn the least colour that no neighbour has.

    ``colour`` is (n,) and ``barred_for`` is (n + 1,). Both start at n, which is no colour
    and no node.
    """
    for place, node in enumerate(order):
        prefetch(indices, indptr[order[min(place + 4, len(order) - 1)]])
        for entry in range(indptr[node], indptr[node + 1]):
            barred_for[colour[indices[entry]]] = node
        free = 0
        while barred_for[free] == node:
            free += 1
        colour[node] = free


@kernel
def _number_edges(indptr: Array, indices: Array, cursor: Array, edge: Array) -> None:
    """Rows are sorted, so the mirror of an entry is the next unread one of its row.

    ``cursor`` is (n,), and starts at each row's first entry.
    """
    n_edges = 0
    for node in range(len(cursor)):
        for entry in range(cursor[node], indptr[node + 1]):
            prefetch(edge, cursor[indices[min(entry + 8, len(indices) - 1)]])
            other = indices[entry]
            edge[entry] = n_edges
            edge[cursor[other]] = n_edges
            cursor[other] += 1
            n_edges += 1


@kernel
def _fill_later_ends(
    indptr: Array, indices: Array, edge: Array, colour: Array, later: Array
) -> None:
    for node in range(len(colour)):
        for entry in range(indptr[node], indptr[node + 1]):
            other = indices[entry]
            later[edge[entry]] = node if colour[node] > colour[other] else other
