"""Extraction as published: η chosen by φ, one community after another."""

from typing import NamedTuple

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sets import inner_sums
from .._compute.sparse import (
    blocks_of,
    component_labels,
    degrees,
    incidence,
    strengths,
    subgraph,
)
from .._compute.types import Array, Matrix
from .iteration import Iteration, Laplacian, Vector

# In units of 1 / n. The printed grid ends at 1, which does not reproduce the paper.
_GRID = np.linspace(0, 2, 11)
_MAX_ROUNDS = 100
LIGHT = 16  # an iteration spends its time in Python, as if it read this part of the matrix


class Extracted(NamedTuple):
    """A set of nodes, and the η that gave it."""

    members: Array
    eta: float


def extract_all(
    matrix: Matrix, etas: list[float] | None, runtime: Runtime
) -> list[Extracted]:
    """Remove communities from each connected component until no edge is left."""
    found = []
    waiting = _components(matrix, np.arange(matrix.shape[0]))
    while waiting:
        nodes = waiting.pop()
        members, eta = first_community(subgraph(matrix, nodes), etas, runtime)
        found += [Extracted(piece, eta) for piece in _components(matrix, nodes[members])]
        waiting += _components(matrix, np.delete(nodes, members))
    return found


def first_community(
    matrix: Matrix, etas: list[float] | None, runtime: Runtime
) -> Extracted:
    """The set with the highest φ over the values of η."""
    n = matrix.shape[0]
    if matrix.nnz == n * (n - 1) and matrix.data.min() == matrix.data.max():
        return Extracted(np.arange(n), 0.0)  # in a clique, all sets have the same φ
    grid = (_GRID / n).tolist() if etas is None else etas
    laplacian = Laplacian.of(matrix, runtime.engine)
    sets = runtime.map(_solve, laplacian, grid, "values of eta", matrix.nnz / LIGHT)
    best = int(np.argmax(contrast(matrix, sets)))
    return Extracted(sets[best], grid[best])


def contrast(matrix: Matrix, sets: list[Array]) -> Array:
    """φ (equation 2.9). The whole graph, which has no outside, gets 1/2."""
    n = matrix.shape[0]
    members = incidence(sets, n)
    size = degrees(members).astype(float)
    _, inner = inner_sums(matrix, members)
    within = inner / np.maximum(size * (size - 1), 1)
    between = (members @ strengths(matrix) - inner) / np.maximum(size * (n - size), 1)
    ratio = within / np.maximum(within + between, np.finfo(float).tiny)
    return np.where(size == n, 0.5, ratio)


def _solve(laplacian: Laplacian, eta: float) -> Array:
    nodes = np.flatnonzero(laplacian.strength).astype(np.int32)
    uniform = Vector(nodes, np.full(len(nodes), len(nodes) ** -0.5))
    return Iteration(laplacian).two_stages(uniform, eta, _MAX_ROUNDS)


def _components(matrix: Matrix, nodes: Array) -> list[Array]:
    """The connected pieces with an edge among the given nodes."""
    if len(nodes) < 2:
        return []
    pieces = blocks_of(component_labels(subgraph(matrix, nodes)))
    return [nodes[piece] for piece in pieces if len(piece) > 1]
