"""The paper's iteration from every block at once, at the cost of the blocks' own edges."""

from typing import NamedTuple

import numpy as np

from .._compute.engine import Engine
from .._compute.sparse import block_sums, blocks_of, count_blocks, per_node, strengths
from .._compute.types import BACKGROUND, Array, Matrix
from .._louvain.scan import within_blocks
from .._model import constants
from .._spectral.embedding import scaled
from .extraction import contrast
from .threshold import threshold_each

_ROUNDS = 5
"""Of each stage."""
_SHARES = (0.25, 0.5)
"""Times the η at which a block S breaks even, W(S) / (V(S) |S|)."""


class Cores(NamedTuple):
    """(n,) each."""

    eta: Array
    """The η at which a node is in its block's core, or NaN."""
    labels: Array
    """int32. Its block if it is in the core, and else the background."""


def extract_cores(
    matrix: Matrix, labels: Array, etas: list[float] | None, engine: Engine
) -> Cores:
    """Extract a core from each block, at the η that gives the highest φ.

    If each leaves fewer than three nodes, the block is its own core, at an η of 0.
    """
    k = count_blocks(labels)
    # With hostile ties, a member may have no positive edge.
    strength = np.maximum(strengths(matrix), np.finfo(np.float32).tiny)
    inner = within_blocks(matrix, labels)
    if etas is None:
        tightness = block_sums(labels, strengths(inner)) / block_sums(labels, strength)
        grid = [share * (tightness / block_sums(labels)) for share in _SHARES]
    else:
        grid = [np.full(k, eta) for eta in etas]
    iteration = _Iteration(inner, strength, labels, engine)
    cores = labels.copy()
    best_eta = np.zeros(k)
    best_phi = np.full(k, -np.inf)
    for eta in grid:
        is_kept = iteration.support(eta)
        phi = contrast(matrix, [nodes[is_kept[nodes]] for nodes in iteration.blocks])
        is_better = (phi > best_phi) & (block_sums(labels, is_kept) >= constants.MIN_SIZE)
        best_eta[is_better] = eta[is_better]
        best_phi[is_better] = phi[is_better]
        is_replaced = per_node(is_better, labels, background=False)
        cores[is_replaced] = np.where(is_kept, labels, BACKGROUND)[is_replaced]
    return Cores(per_node(best_eta, cores, background=np.nan), cores)


class _Iteration:
    """Algorithm 1 on a matrix with one diagonal block for each start. Vectors are (n,)."""

    def __init__(
        self, inner: Matrix, strength: Array, labels: Array, engine: Engine
    ) -> None:
        self.blocks = blocks_of(labels)
        self._labels = labels
        self._strength = strength
        self._product = engine.product(scaled(inner, strength))
        self._coupling = 2 / np.sqrt(len(labels))  # 2λ
        self._order = np.concatenate(self.blocks)
        self._bounds = np.cumsum([0, *map(len, self.blocks)])

    def support(self, eta: Array) -> Array:
        """Mark the nodes of u and v, after a free stage and one pulled towards a set."""
        v = self._membership(self._labels != BACKGROUND)
        for is_pulled in (False, True):
            u = v
            for _ in range(_ROUNDS):
                u = self._step(v, u, eta, is_pulled)
                v = self._step(u, v, eta, is_pulled)
        return (u > 0) | (v > 0)

    def _step(self, other: Array, own: Array, eta: Array, is_pulled: bool) -> Array:
        """L((Q + 2λ I) other + 2 λ₁ membership(own), η / 2)"""
        z = self._product(other) + self._coupling * other
        if is_pulled:
            z += 2 * self._membership(own > 0)
        z[self._order] = threshold_each(z[self._order], self._bounds, eta / 2)
        return z

    def _membership(self, is_marked: Array) -> Array:
        """The membership vector (equation 2.2) of each block's marked nodes."""
        strength = np.where(is_marked, self._strength, 0)
        volume = per_node(block_sums(self._labels, strength), self._labels, background=1)
        return np.sqrt(strength / volume)
