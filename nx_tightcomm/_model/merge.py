"""Joining blocks that are parts of one community."""

import numpy as np
from scipy.sparse import csr_array
from scipy.special import rel_entr

from .._compute.sparse import blocks_of, compact, incidence, relabel
from .._compute.types import Array, Matrix
from .network import Network
from .significance import log_choose

_MAX_ROUNDS = 100
# Dividing a block that the method found whole takes this many times the usual evidence.
_TO_OVERRULE = 1.5
# Between neighbouring communities, up to twice the edges of chance are common.
_ATTACHED_LIFT = 2.0


class Blocks:
    """The graph of blocks, in which blocks can be joined."""

    def __init__(self, network: Network, labels: Array) -> None:
        blocks = blocks_of(labels)
        members, evidence = incidence(blocks, len(labels)), network.noise.weigh(blocks)
        self.labels = labels
        self._size = evidence.size
        # 1 for a clique, 2 for an evident set. A pair with 2 in all is told apart.
        self._standing = np.where(evidence.is_evident, 2, evidence.is_clique)
        counts = network.counts
        # Columns become blocks by relabelling, which is cheaper than a second product.
        columns = (labels + 1)[counts.indices]
        to_blocks = csr_array(
            (counts.data, columns, counts.indptr), (len(labels), len(blocks) + 1)
        )
        self._weights = (members.astype(float) @ to_blocks)[:, 1:]

    def merge_parts(self, parent: Array | None = None) -> Array:
        """Join linked blocks until all are told apart.

        With ``parent``, only fragments of the same block are joined; 0 is the background.
        """
        for _ in range(_MAX_ROUNDS):
            pairs = _Pairs(self._weights, self._size)
            first, second = pairs.first, pairs.second
            demand = 1 if parent is None else np.where(parent[first] > 0, _TO_OVERRULE, 1)
            wanted = pairs.split_gain() <= demand * pairs.split_cost()
            wanted &= self._standing[first] + self._standing[second] < 2
            wanted |= pairs.closer_to_inside() | pairs.attached()
            if parent is not None:
                wanted &= parent[first] == parent[second]
            if not wanted.any():
                break
            priority = pairs.between * np.log(pairs.between / pairs.expected)
            kept = self._join(first[wanted], second[wanted], priority[wanted], len(first))
            parent = None if parent is None else parent[kept]
        return self.labels

    def merge_down_to(self, k: int) -> Array:
        """Join the linked pairs that cost least modularity, until k blocks are left."""
        while (spare := len(self._size) - k) > 0:
            pairs = _Pairs(self._weights, self._size)
            if not len(pairs.first):
                break
            priority = pairs.between - pairs.expected
            self._join(pairs.first, pairs.second, priority, max(spare // 4, 1))
        return self.labels

    def _join(self, guests: Array, hosts: Array, priority: Array, most: int) -> Array:
        """Move up to ``most`` blocks into their best hosts, and mark those that remain."""
        order = np.argsort(-priority, kind="stable")
        wishes = order[np.sort(np.unique(guests[order], return_index=True)[1])][:most]
        target = list(range(len(self._size)))
        grown: set[int] = set()
        for guest, host in np.column_stack([guests, hosts])[wishes].tolist():
            if guest not in grown and target[host] == host:
                target[guest] = host
                grown.add(host)
        kept = np.array(target) == np.arange(len(target))
        new_label = compact(np.array(target))
        joining = incidence(blocks_of(new_label), len(target))
        self._standing[list(grown)] = 0
        self._standing, self._size = self._standing[kept], joining @ self._size
        self._weights = csr_array(joining @ self._weights @ joining.T)
        self.labels = relabel(self.labels, new_label)
        return kept


class _Pairs:
    """The pairs of linked blocks, the lighter one first."""

    def __init__(self, weights: Matrix, size: Array) -> None:
        inner, volume = weights.diagonal(), weights.sum(axis=1)
        rank = np.argsort(np.argsort(volume, kind="stable"))
        entries = weights.tocoo()
        upper = rank[entries.row] < rank[entries.col]
        self.first, self.second = entries.row[upper], entries.col[upper]
        ends = np.stack([self.first, self.second])
        total = volume.sum() or 1.0
        self.between = entries.data[upper]
        self.expected = volume[ends].prod(axis=0) / total
        self._size, self._inner, self._n_blocks = size[ends], inner[ends], len(size)
        # A lift is a weight over what the degrees alone lead one to expect.
        squares = volume**2 / total
        self._lift_inside = (self._inner.sum(axis=0) + 1) / squares[ends].sum(axis=0)
        self._lift_outside = (total - inner.sum() + 1) / (total - squares.sum() + 1)
        # Two sparse blocks exceed what degrees predict even if edges land uniformly.
        sparseness = (self._size / volume[ends]).min(axis=0) * total / max(size.sum(), 1)
        self._lift = self.between / self.expected / np.maximum(sparseness, 1) ** 2

    def split_gain(self) -> Array:
        """The log-likelihood ratio of two blocks to one, on the edges of the pair."""
        volume = self._inner + self.between
        observed = np.vstack([self._inner / 2, self.between])
        expected = np.vstack([volume**2 * (1 - 1 / self._size), 2 * volume.prod(axis=0)])
        expected *= observed.sum(axis=0) / expected.sum(axis=0)
        gain = rel_entr(observed, expected).sum(axis=0)
        return np.where(self.between < expected[2], gain, -np.inf)

    def split_cost(self) -> Array:
        """The log of the number of ways to split the pair's nodes like this."""
        return log_choose(self._size.sum(axis=0), self._size[0]) - np.log(2)

    def closer_to_inside(self) -> Array:
        """Whether the edges between a pair are likelier at the inner than the outer rate.

        For Poisson counts the two rates are equally likely at their logarithmic mean.
        """
        outside = self._lift_outside
        inside = np.maximum(self._lift_inside, outside * 1.001)
        return self._lift > np.maximum((inside - outside) / np.log(inside / outside), 1)

    def attached(self) -> Array:
        """Whether a pair has more edges than chance gives to any pair of communities."""
        usual = self._lift_outside * self.expected
        surprise = rel_entr(self.between, usual) - self.between + usual
        return (self._lift > _ATTACHED_LIFT) & (surprise > 2 * np.log1p(self._n_blocks))
