"""The continuous configuration model (sections 2 and 4, and Appendix E)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._sampling import draw_edges, draw_pairs
from .._sparse import by_row, degrees, strengths
from .._types import Array, Matrix, Rng

_ROUNDING = 1e-12  # a smaller kappa comes from float32 weights


@dataclass
class NullModel:
    """Degrees and strengths as two rows, going out and coming in, and the variance."""

    outgoing: Array
    incoming: Array
    kappa: float
    directed: bool

    @classmethod
    def fit(cls, matrix: Matrix, directed: bool) -> "NullModel":
        """Take the graph's own degrees and strengths, and estimate kappa (equation 4)."""
        n = matrix.shape[0]
        outgoing = incoming = np.stack([degrees(matrix), strengths(matrix)])
        if directed:
            incoming = np.stack(
                [np.bincount(matrix.indices, w, n) for w in (None, matrix.data)]
            )
        null = cls(outgoing, incoming, 0.0, directed)
        if matrix.data.any():
            means = null.edge_means(
                by_row(matrix, np.arange(n, dtype=np.int32)), matrix.indices
            )
            errors = matrix.data - means
            kappa = float(errors @ errors / (means @ means))
            null.kappa = kappa if kappa > _ROUNDING else 0.0
        return null

    @cached_property
    def totals(self) -> Array:
        """The sums of all degrees and of all strengths."""
        return self.outgoing.sum(axis=1)

    def moments(self, nodes: Array, members: Array) -> tuple[Array, Array]:
        """The mean and variance of each node's weight to a set (equations 8 and 9).

        A pair adds r²((1 + κ) / p - 1) to the variance, where r is its expected weight
        and p its chance of an edge. p is a product of degrees until it reaches 1, so
        running sums over the members in order of degree give the total exactly.
        """
        degree_total, strength_total = self.totals
        degree, strength = self.incoming[:, members]
        own_degree = np.maximum(self.outgoing[0][nodes], 1)
        own_share = self.outgoing[1][nodes] / strength_total
        squares, per_edge = strength**2, strength**2 / np.maximum(degree, 1)
        reach = degree_total / own_degree  # from this degree on, an edge is certain
        if degree.max() <= reach.min(initial=np.inf):
            by_chance = reach * per_edge.sum()
        else:
            order = np.argsort(degree)
            uncertain = np.searchsorted(degree[order], reach)
            by_chance = reach * np.append(0, np.cumsum(per_edge[order]))[uncertain]
            by_chance += np.append(np.cumsum(squares[order[::-1]])[::-1], 0)[uncertain]
        variance = own_share**2 * ((1 + self.kappa) * by_chance - squares.sum())
        return own_share * strength.sum(), variance

    def loop_moments(self, nodes: Array) -> tuple[Array, Array]:
        """What each node's pair with itself adds to its ``moments``."""
        (out_degree, out_strength), (in_degree, in_strength) = (
            self.outgoing[:, nodes],
            self.incoming[:, nodes],
        )
        chance = np.minimum(np.maximum(out_degree * in_degree, 1) / self.totals[0], 1)
        mean = out_strength * in_strength / self.totals[1]
        return mean, mean**2 * ((1 + self.kappa) / chance - 1)

    def edge_means(self, tails: Array, heads: Array) -> Array:
        """The expected weights of these edges, given that they exist."""
        return edge_means(self.outgoing, self.incoming, tails, heads)

    def draw_edges(self, rng: Rng) -> tuple[Array, Array]:
        """The tails and heads of a random graph's edges."""
        total = self.outgoing[0].sum() or 1
        if not self.directed:
            return draw_edges(self.outgoing[0] / np.sqrt(total), rng)
        tails, heads = draw_pairs(self.outgoing[0] / total, self.incoming[0], rng)
        return tails[tails != heads], heads[tails != heads]


def edge_means(outgoing: Array, incoming: Array, tails: Array, heads: Array) -> Array:
    """The paper's f: a pair's expected weight over its chance of being an edge."""
    degree_total, strength_total = np.maximum(
        outgoing.sum(axis=1), np.finfo(float).tiny
    )
    chance = (outgoing[0] / degree_total)[tails]
    chance *= incoming[0][heads]
    means = (outgoing[1] / strength_total)[tails]
    means *= incoming[1][heads]
    means /= np.minimum(chance, 1, out=chance)
    return means
