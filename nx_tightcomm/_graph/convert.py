"""From any accepted graph to one canonical sparse matrix."""

import sys
import zlib
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from importlib import import_module
from typing import Any

import networkx as nx
import numpy as np
from scipy import sparse

from .._checks.annotated import graph_key, in_memory, is_annotated, unique_names
from .._checks.arguments import NEGATIVE, check_choice
from .._checks.frames import is_table
from .._compute.compile import kernel, prefetch
from .._compute.engine import BUILT_IN, Engine
from .._compute.lazy import cached_property
from .._compute.sparse import arrays, by_row, keep_entries, with_values
from .._compute.types import Array, Matrix
from .entries import DEFAULT_WEIGHT, Entries
from .sources import from_matrix, from_networkx

_MAX_ENTRIES = np.iinfo(np.int32).max
# Lighter edges count as this share of the heaviest, so float32 can square them.
_LIGHTEST = 1e-18
_ROUNDING = 1e-5  # of the heaviest edge: what float32 arithmetic leaves of a symmetry
_FOREIGN_TYPES = (
    ("igraph", "igraph", "Graph"),
    ("graphblas", "graphblas_algorithms", "Graph"),
    ("graphblas", "graphblas.core.matrix", "Matrix"),
    ("graphblas", "graphblas.core.matrix", "TransposedMatrix"),
)


@dataclass(frozen=True)
class Routed:
    """A user's graph on its way through a backend, with that backend's engine."""

    graph: Any
    engine: Engine


@dataclass(frozen=True)
class SparseGraph:
    """A graph without loops or parallel edges, its heaviest edge scaled to 1."""

    nodes: Sequence[Hashable]
    """In the order of the user's graph."""
    rows: Array
    """The row of each node. Rows follow the sorted labels, where labels sort."""
    matrix: Matrix
    """An explicit zero is an edge of weight 0."""
    unit: float
    """The user's weight that 1 in the matrix stands for."""
    directed: bool
    engine: Engine
    is_triangle: bool
    """Whether it came as a matrix with entries on one side of the diagonal only."""
    are_correlations: bool
    """Whether it came as a matrix that could be one of correlations."""
    is_right: Array | None
    """In a bipartite graph that says so: each node's side, in the order of the nodes."""
    foes: Matrix | None = None
    """With ``negative="repel"``: the undirected graph of the negative edges' sizes."""

    @cached_property
    def names(self) -> Array:
        """The node of each row."""
        names = np.empty(len(self.rows), dtype=object)
        names[self.rows] = np.fromiter(self.nodes, object, len(names))
        return names

    @cached_property
    def row_of(self) -> dict[Hashable, int]:
        """The row of each node."""
        return dict(zip(self.nodes, self.rows.tolist(), strict=True))

    @cached_property
    def fingerprint(self) -> int:
        """Equal for equal matrices."""
        return reduce(lambda crc, part: zlib.crc32(part.data, crc), arrays(self.matrix), 0)

    def rows_of(self, nodes: Iterable[Hashable]) -> Array:
        """The sorted rows of the given nodes."""
        try:
            return np.array(sorted(self.row_of[node] for node in nodes), dtype=int)
        except KeyError as error:
            raise ValueError(f"node {error.args[0]!r} is not in the graph") from None

    def undirected(self) -> Matrix:
        """A + Aᵀ if directed, without edges of weight 0."""
        if self.directed:
            return self.matrix + self.matrix.T
        if self.matrix.data.all():
            return self.matrix
        return keep_entries(self.matrix, self.matrix.data > 0)


def library_of(G: Any) -> str | None:
    """The backend whose library made the graph, found without importing any."""
    for backend, module, name in _FOREIGN_TYPES:
        if isinstance(G, getattr(sys.modules.get(module), name, ())):
            return backend
    return None


def to_sparse_graph(
    G: Any, weight: Hashable | None, negative: str = "error", directed: bool | None = None
) -> SparseGraph:
    """Convert the graph, which is neither changed nor remembered.

    ``directed`` is for a table of edges, which does not say whether it is.
    """
    engine: Engine = BUILT_IN
    if isinstance(G, Routed):
        G, engine = G.graph, G.engine
    check_choice("negative", negative, NEGATIVE)
    entries = _read(G, weight, negative, directed)
    weights = None if negative == "error" else entries.numeric_weights(is_signed=True)
    if weights is None or not np.any(weights < 0):
        return _converted(entries, engine)
    if negative == "abs":
        return _converted(replace(entries, weights=np.abs(weights)), engine)
    friends = _converted(entries.only(weights >= 0, weights), engine)
    if negative == "drop":
        return friends
    foes = _converted(entries.only(weights < 0, -weights), engine).undirected()
    return replace(friends, foes=foes if foes.nnz else None)


def _converted(entries: Entries, engine: Engine) -> SparseGraph:
    matrix, unit = _simplify(entries)
    rows = np.arange(len(entries.nodes))
    order = sorted_order(entries.nodes)
    if order is not None:
        rows[order] = np.arange(len(order))
        matrix = matrix[order]
        matrix.indices = rows.astype(np.int32)[matrix.indices]
    matrix, directed = _checked(matrix, entries.directed)
    is_triangle = directed and entries.directed is None and _is_triangle(matrix)
    return SparseGraph(
        nodes=entries.nodes,
        rows=rows,
        matrix=matrix,
        unit=unit,
        directed=directed,
        engine=engine,
        is_triangle=is_triangle,
        are_correlations=entries.are_correlations,
        is_right=entries.is_right,
    )


def _checked(matrix: Matrix, directed: bool | None) -> tuple[Matrix, bool]:
    """The matrix as the kernels take it to be, and whether it is directed.

    They check no bounds, and rely on sorted 32-bit indices without repeats or loops, on
    weights from 0 to 1, and on every undirected edge standing alike at both its ends.
    A view of a networkx graph may show an edge at one end only, or with two weights:
    then the edge counts, with the larger.
    """
    index = (own.astype(np.int32, copy=False) for own in (matrix.indices, matrix.indptr))
    matrix = sparse.csr_array((matrix.data, *index), shape=matrix.shape)
    matrix.sort_indices()
    if directed or not (
        asymmetry := _asymmetry(*arrays(matrix), matrix.indptr[:-1].copy())
    ):
        return matrix, bool(directed)
    if directed is None and asymmetry > _ROUNDING:
        return matrix, True
    if directed is None:
        return with_values(matrix, (matrix.data + matrix.T.tocsr().data) / 2), False
    lightest = np.float32(_LIGHTEST / 2)  # stands for 0, which scipy would not keep
    matrix = with_values(matrix, np.maximum(matrix.data, lightest))
    matrix = matrix.maximum(matrix.T)
    return with_values(matrix, matrix.data * (matrix.data > lightest)), False


def _read(G: Any, weight: Hashable | None, negative: str, directed: bool | None) -> Entries:
    if callable(weight) or not isinstance(weight, Hashable):
        raise ValueError(
            "weight must be the name of an edge attribute or None, "
            f"not a {type(weight).__name__}"
        )
    if isinstance(G, Entries):
        return G
    if is_annotated(G):
        matrix = in_memory(G.obsp[graph_key(list(G.obsp), weight)])
        names = unique_names(G.obs_names.tolist())
        return replace(from_matrix(matrix, weight and DEFAULT_WEIGHT), nodes=names)
    if isinstance(G, nx.Graph):
        return from_networkx(G, weight)
    if sparse.issparse(G) or isinstance(G, np.ndarray):
        return from_matrix(G, weight)
    if is_table(G):
        from .tables import from_table

        return from_table(G, weight, negative, directed)
    if library := library_of(G):
        return import_module(f"nx_tightcomm_{library}._backend").read(G, weight)
    raise TypeError(
        "G must be a networkx, igraph or GraphBLAS graph, a square scipy or numpy matrix, "
        f"a data frame, a list of edges or AnnData, not a {type(G).__name__}"
    )


def _simplify(entries: Entries) -> tuple[Matrix, float]:
    """Drop loops, sum parallel edges, and divide the weights by a unit."""
    n, n_entries = len(entries.nodes), len(entries.indices)
    if n_entries > _MAX_ENTRIES:
        raise ValueError(f"{n_entries:,} matrix entries are more than {_MAX_ENTRIES:,}")
    if n_entries and not (
        0 <= entries.indices.min() <= entries.indices.max() < n
        and np.diff(entries.indptr).min() >= 0
    ):
        raise ValueError("the sparse matrix is damaged: its indices are out of range")
    weights = entries.numeric_weights(is_signed=False)
    # Without weights, the double precision that keeps their unit out would be wasted.
    alike = weights is None or (n_entries > 0 and 0 < weights.min() == weights.max())
    values = (
        np.ones(n_entries, np.float32)
        if alike or weights is None
        else weights.astype(float)
    )
    index = entries.indices.astype(np.int32), entries.indptr.astype(np.int32)
    matrix = sparse.csr_array((values, *index), shape=(n, n))
    is_edge = matrix.indices != by_row(matrix, np.arange(n, dtype=np.int32))
    if not is_edge.all():
        matrix = keep_entries(matrix, is_edge)
    # Scaled first and rounded last, so that the unit of the weights leaves no trace.
    unit = float(matrix.data.max(initial=0)) or 1.0
    matrix.data /= unit
    matrix.sum_duplicates()
    heaviest = float(matrix.data.max(initial=1))
    matrix.data /= heaviest
    np.maximum(matrix.data, _LIGHTEST, out=matrix.data, where=matrix.data > 0)
    unit *= float(weights[0]) if alike and weights is not None else 1
    return with_values(matrix, matrix.data), unit * heaviest


def _is_triangle(matrix: Matrix) -> bool:
    above = matrix.indices > by_row(matrix, np.arange(matrix.shape[0], dtype=np.int32))
    return bool(above.all() or not above.any())


def sorted_order(nodes: Sequence[Any]) -> Array | None:
    """The order that sorts the labels; None if they are sorted or cannot be."""
    if isinstance(nodes, range):
        return None
    try:
        order = np.array(sorted(range(len(nodes)), key=nodes.__getitem__))
    except (TypeError, ValueError):
        return None
    return order if (np.diff(order) < 0).any() else None


@kernel
def _asymmetry(indptr: Array, indices: Array, data: Array, cursor: Array) -> float:
    """The largest difference of an entry and its mirror; 1 if one of them is missing.

    Rows are sorted, so the mirror of an entry is the next unread one of its row.
    """
    largest = 0.0
    for row in range(len(cursor)):
        for p in range(indptr[row], indptr[row + 1]):
            ahead = cursor[indices[min(p + 16, len(indices) - 1)]]
            prefetch(indices, ahead)
            prefetch(data, ahead)
            column = indices[p]
            q = cursor[column]
            if q == indptr[column + 1] or indices[q] != row:
                return 1.0
            # Two light edges may differ by more than rounding, and yet by little.
            difference = abs(data[q] - data[p])
            largest = max(
                largest, difference / min(100 * max(data[q], data[p], 1e-30), 1.0)
            )
            cursor[column] += 1
    return largest
