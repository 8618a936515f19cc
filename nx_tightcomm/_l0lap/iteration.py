"""Algorithm 1: alternating products with the Laplacian and thresholds."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._compute.engine import Engine
from .._compute.products import Product
from .._compute.sparse import strengths, union
from .._compute.spread import Spread
from .._compute.types import Array, Matrix
from .._spectral.embedding import scaled
from .threshold import threshold

_TOLERANCE = 1e-4


class Vector(NamedTuple):
    """A sparse vector of length 1."""

    nodes: Array
    values: Array


@dataclass
class Laplacian:
    """A graph and its Q = D^(-1/2) A D^(-1/2)."""

    strength: Array
    """(n,) The diagonal of D."""
    matrix: Matrix
    product: Product

    @classmethod
    def of(cls, adjacency: Matrix, engine: Engine) -> "Laplacian":
        """Scale an undirected graph by its strengths."""
        strength = strengths(adjacency)
        matrix = scaled(adjacency, strength)
        return cls(strength, matrix, engine.product(matrix))

    def membership(self, nodes: Array) -> Vector:
        """The membership vector of a set (equation 2.2)."""
        strength = self.strength[nodes]
        return Vector(nodes, np.sqrt(strength / strength.sum()))


class Iteration:
    """The iteration on one graph. An instance serves one thread."""

    def __init__(self, laplacian: Laplacian) -> None:
        self._laplacian = laplacian
        self._spread = Spread(laplacian.matrix, laplacian.product)
        self._scratch = np.zeros(len(laplacian.strength))
        self._coupling = 2 / np.sqrt(len(laplacian.strength))  # 2λ

    def two_stages(self, start: Vector, eta: float, max_rounds: int) -> Array:
        """The sorted support after a free stage and one pulled towards a set."""
        _, v = self.stage(start, eta, 0.0, max_rounds)
        u, v = self.stage(v, eta, 1.0, max_rounds)
        return union(u.nodes, v.nodes)

    def stage(
        self, start: Vector, eta: float, pull: float, max_rounds: int
    ) -> tuple[Vector, Vector]:
        """The paper's u and v, once they agree or u stands still. ``pull`` is its λ₁."""
        u = start
        v = start
        for _ in range(max_rounds):
            earlier = u
            u = self._step(v, u, eta, pull)
            v = self._step(u, v, eta, pull)
            if 2 - 2 * max(self._dot(u, v), self._dot(u, earlier)) < _TOLERANCE**2:
                break
        return u, v

    def _step(self, other: Vector, own: Vector, eta: float, pull: float) -> Vector:
        """L((Q + 2λ I) other + 2 λ₁ membership(own), η / 2)"""
        rows = other.nodes
        values = other.values
        added = self._coupling * other.values
        if pull:
            rows = union(other.nodes, own.nodes)
            values = self._on(rows, other)
            target = self._on(rows, self._laplacian.membership(own.nodes))
            added = self._coupling * values + 2 * pull * target
        nodes, z = self._spread(rows, values, added)
        kept, values = threshold(z, eta / 2)
        return Vector(nodes[kept], values)

    def _on(self, nodes: Array, vector: Vector) -> Array:
        self._scratch[vector.nodes] = vector.values
        values = self._scratch[nodes]
        self._scratch[vector.nodes] = 0
        return values

    def _dot(self, u: Vector, v: Vector) -> float:
        return float(self._on(u.nodes, v) @ u.values)
