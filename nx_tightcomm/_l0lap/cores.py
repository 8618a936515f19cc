"""The paper's iteration from every block at once, at the cost of the blocks' own edges."""

import numpy as np

from .._compute.engine import Engine
from .._compute.sparse import block_sums, blocks_of, count_blocks, strengths
from .._compute.types import BACKGROUND, Array, Matrix
from .._model.constants import SMALLEST
from .._search.ladder import within_blocks
from .._spectral.embedding import scaled
from .extraction import contrast
from .threshold import threshold_each

_ROUNDS = 5
# Times the η at which a block S breaks even, W(S) / (V(S) |S|).
_SHARES = (0.25, 0.5)


def extract_cores(
    matrix: Matrix, labels: Array, etas: list[float] | None, engine: Engine
) -> tuple[Array, Array]:
    """The η at which each node is in its block's core, or NaN; and the cores' labels.

    Of the values of η, the one with the highest φ counts. If each leaves fewer than three
    nodes, the block is its own core, at an η of 0.
    """
    k, strength, inner = (
        count_blocks(labels),
        strengths(matrix),
        within_blocks(matrix, labels),
    )
    even = (
        block_sums(labels, strengths(inner))
        / block_sums(labels, strength)
        / block_sums(labels)
    )
    grid = (
        [share * even for share in _SHARES]
        if etas is None
        else [np.full(k, eta) for eta in etas]
    )
    iteration = _Iteration(inner, strength, labels, engine)
    cores, chosen, best = labels, np.zeros(k), np.full(k, -np.inf)
    for eta in grid:
        kept = iteration.support(eta)
        sets = [nodes[kept[nodes]] for nodes in iteration.blocks]
        phi = np.where(
            block_sums(labels, kept) >= SMALLEST, contrast(matrix, sets), -np.inf
        )
        better = phi > best
        chosen[better], best[better] = eta[better], phi[better]
        cores = np.where(
            np.append(better, False)[labels], np.where(kept, labels, BACKGROUND), cores
        )
    return np.where(cores == BACKGROUND, np.nan, np.append(chosen, 0)[labels]), cores


class _Iteration:
    """Algorithm 1 on a matrix with one diagonal block for each start."""

    def __init__(
        self, inner: Matrix, strength: Array, labels: Array, engine: Engine
    ) -> None:
        self.blocks, self._labels, self._strength = blocks_of(labels), labels, strength
        self._product, self._coupling = (
            engine.product(scaled(inner, strength)),
            2 / np.sqrt(len(labels)),
        )
        self._order = np.concatenate(self.blocks)
        self._bounds = np.cumsum([0, *map(len, self.blocks)])

    def support(self, eta: Array) -> Array:
        """Mark the nodes of u and v, after a free stage and one pulled towards a set."""
        v = self._membership(self._labels != BACKGROUND)
        for pull in (0, 1):
            u = v
            for _ in range(_ROUNDS):
                u = self._step(v, u, eta, pull)
                v = self._step(u, v, eta, pull)
        return (u > 0) | (v > 0)

    def _step(self, other: Array, own: Array, eta: Array, pull: int) -> Array:
        """L((Q + 2λ I) other + 2 λ₁ membership(own), η / 2)"""
        z = self._product(other) + self._coupling * other
        if pull:
            z += 2 * self._membership(own > 0)
        z[self._order] = threshold_each(z[self._order], self._bounds, eta / 2)
        return z

    def _membership(self, marked: Array) -> Array:
        strength = self._strength * marked
        return np.sqrt(
            strength / np.append(block_sums(self._labels, strength), 1)[self._labels]
        )
