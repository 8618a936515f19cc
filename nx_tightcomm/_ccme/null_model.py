"""The continuous configuration model (sections 2 and 4, and Appendix E)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._compute.compile import bisect, kernel
from .._compute.sampling import draw_edges, draw_pairs
from .._compute.sparse import by_row, degrees, strengths
from .._compute.types import Array, Matrix, Rng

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
            tails = by_row(matrix, np.arange(n, dtype=np.int32))
            means = null.edge_means(tails, matrix.indices)
            errors = matrix.data - means
            kappa = float(errors @ errors / (means @ means))
            null.kappa = kappa if kappa > _ROUNDING else 0.0
        return null

    @cached_property
    def totals(self) -> Array:
        """The sums of all degrees and of all strengths."""
        return self.outgoing.sum(axis=1)

    def moments(self, nodes: Array, members: Array) -> Array:
        """The mean and variance of each node's weight to a set (equations 8 and 9)."""
        result = np.empty((2, len(nodes)))
        by_degree = members[self.incoming[0][members].argsort()]
        running = np.zeros((3, len(members) + 1))
        margins = self.outgoing, self.incoming, self.totals, self.kappa
        fill_moments(*margins, nodes, by_degree, members[:0], running, result)
        return result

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
    degree_total, strength_total = np.maximum(outgoing.sum(axis=1), np.finfo(float).tiny)
    chance = (outgoing[0] / degree_total)[tails]
    chance *= incoming[0][heads]
    means = (outgoing[1] / strength_total)[tails]
    means *= incoming[1][heads]
    means /= np.minimum(chance, 1, out=chance)
    return means


@kernel
def fill_moments(
    outgoing: Array,
    incoming: Array,
    totals: Array,
    kappa: float,
    nodes: Array,
    by_degree: Array,
    without_loop: Array,
    running: Array,
    result: Array,
) -> None:
    """A pair adds r²((1 + κ) / p - 1) to the variance: r is its expected weight, and p
    its chance of an edge. p is a product of degrees until it reaches 1, so running sums
    over the members in order of degree give the total exactly. The paper's sums include a
    member's pair with itself, which the sorted members ``without_loop`` leave out.
    """
    degree, per_edge, squares = running[0], running[1], running[2]
    size, strength = len(by_degree), 0.0
    per_edge[0] = squares[size] = 0
    for i, member in enumerate(by_degree):
        degree[i] = incoming[0, member]
        strength += incoming[1, member]
        per_edge[i + 1] = per_edge[i] + incoming[1, member] ** 2 / max(degree[i], 1)
    for i in range(size - 1, -1, -1):
        squares[i] = squares[i + 1] + incoming[1, by_degree[i]] ** 2

    for i, node in enumerate(nodes):
        reach = totals[0] / max(outgoing[0, node], 1)  # from this degree, edges are certain
        first_certain = size
        if degree[size - 1] > reach:
            first_certain = bisect(degree, 0, size, reach)
        by_chance = reach * per_edge[first_certain] + squares[first_certain]
        total, variance = strength, (1 + kappa) * by_chance - squares[0]
        at = bisect(without_loop, 0, len(without_loop), node)
        if at < len(without_loop) and without_loop[at] == node:
            total -= incoming[1, node]
            odds = max(reach / max(incoming[0, node], 1), 1)
            variance -= incoming[1, node] ** 2 * ((1 + kappa) * odds - 1)
        share = outgoing[1, node] / totals[1]
        result[0, i], result[1, i] = share * total, share**2 * variance
