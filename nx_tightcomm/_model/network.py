"""What the model knows about a graph before it has any labels."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._compute.compile import kernel, prefetch
from .._compute.engine import Engine
from .._compute.products import Product
from .._compute.sparse import arrays, degrees, unweighted
from .._compute.types import Array, Matrix
from .triangles import Triangles
from .weights import weight_classes


@dataclass
class Network:
    """An undirected graph with edges, whose weights are positive."""

    matrix: Matrix
    degree: Array
    edge: Array
    """For each entry, the number of its edge."""
    kind: Array
    plain_kind: Array
    """For each entry, the class of its weight: without its ends' effects, and with."""
    colour: Array
    """Neighbours differ in it, so that all nodes of a colour can be updated at once."""
    triangles: Triangles
    by_edge: Product

    @classmethod
    def of(cls, matrix: Matrix, engine: Engine) -> "Network":
        """Compute all that does not depend on labels."""
        n, (indptr, indices, _) = matrix.shape[0], arrays(matrix)
        colour, hubs_first = (
            np.full(n, n, np.int32),
            np.argsort(-degrees(matrix), kind="stable"),
        )
        _colour(indptr, indices, hubs_first, np.full(n + 1, -1, np.int32), colour)
        edge = np.empty(matrix.nnz, np.uint32)
        _number_edges(indptr, indices, indptr[:-1].copy(), edge)
        degree, triangles = (
            degrees(matrix).astype(float),
            Triangles.count(matrix, edge, engine),
        )
        kinds = weight_classes(matrix)
        return cls(
            matrix,
            degree,
            edge,
            *kinds,
            colour,
            triangles,
            engine.product(unweighted(matrix)),
        )

    @property
    def later(self) -> Array:
        """For each edge, its end of higher colour."""
        later = np.empty(self.matrix.nnz // 2, np.int32)
        _later_ends(*arrays(self.matrix)[:2], self.edge, self.colour, later)
        return later

    @cached_property
    def kind_share(self) -> Array:
        """The share of the edges in each class of weight."""
        return np.bincount(self.kind) / len(self.kind) if self.kind.any() else np.ones(1)


@kernel
def _colour(
    indptr: Array, indices: Array, order: Array, barred_for: Array, colour: Array
) -> None:
    for at, node in enumerate(order):
        prefetch(indices, indptr[order[min(at + 4, len(order) - 1)]])
        for p in range(indptr[node], indptr[node + 1]):
            barred_for[colour[indices[p]]] = node
        free = 0
        while barred_for[free] == node:
            free += 1
        colour[node] = free


@kernel
def _number_edges(indptr: Array, indices: Array, cursor: Array, edge: Array) -> None:
    """Rows are sorted, so the mirror of an entry is the next unread one of its row."""
    count = 0
    for node in range(len(cursor)):
        for p in range(cursor[node], indptr[node + 1]):
            prefetch(edge, cursor[indices[min(p + 8, len(indices) - 1)]])
            other = indices[p]
            edge[p] = edge[cursor[other]] = count
            cursor[other] += 1
            count += 1


@kernel
def _later_ends(
    indptr: Array, indices: Array, edge: Array, colour: Array, later: Array
) -> None:
    for node in range(len(colour)):
        for p in range(indptr[node], indptr[node + 1]):
            later[edge[p]] = node if colour[node] > colour[indices[p]] else indices[p]
