"""The continuous configuration model (sections 2 and 4, and Appendix E)."""

from typing import NamedTuple

import numpy as np

from .._compute.compile import bisect, kernel
from .._compute.sampling import draw_edges, draw_pairs
from .._compute.sparse import by_row, degrees, strengths
from .._compute.types import Array, Matrix, Rng

_ROUNDING = 1e-12  # a smaller kappa comes from float32 weights


class Margins(NamedTuple):
    """(n,) float64 each. Of the edges that go out of each node, or that come in."""

    degree: Array
    strength: Array


class Moments(NamedTuple):
    """The moments of some nodes' weights to a set, or of some sets' inner weights."""

    mean: Array
    variance: Array


class RunningSums(NamedTuple):
    """(s + 1,) each. Room for sums over the s members of a set, in order of degree."""

    degree: Array
    """Each member's own."""
    per_edge: Array
    """Σ strength² / degree, over the members before."""
    squares: Array
    """Σ strength², over this member and those after."""

    @classmethod
    def of(cls, size: int) -> "RunningSums":
        """Empty sums for sets of up to that size."""
        return cls(np.zeros(size + 1), np.zeros(size + 1), np.zeros(size + 1))


class NullModel(NamedTuple):
    """A random graph with the given expected degrees and strengths."""

    outgoing: Margins
    incoming: Margins
    total_degree: float
    total_strength: float
    kappa: float
    """The variance of a weight, over its squared mean."""
    directed: bool

    @classmethod
    def fit(cls, matrix: Matrix, directed: bool) -> "NullModel":
        """Take the graph's own degrees and strengths, and estimate kappa (equation 4)."""
        n = matrix.shape[0]
        outgoing = Margins(degrees(matrix).astype(float), strengths(matrix))
        incoming = outgoing
        if directed:
            incoming = Margins(
                np.bincount(matrix.indices, minlength=n).astype(float),
                np.bincount(matrix.indices, matrix.data, minlength=n).astype(float),
            )
        kappa = 0.0
        if matrix.data.any():
            tails = by_row(matrix, np.arange(n, dtype=np.int32))
            means = edge_means(outgoing, incoming, tails, matrix.indices)
            errors = matrix.data - means
            kappa = float(errors @ errors / (means @ means))
        return cls(
            outgoing=outgoing,
            incoming=incoming,
            total_degree=float(outgoing.degree.sum()),
            total_strength=float(outgoing.strength.sum()),
            kappa=kappa if kappa > _ROUNDING else 0.0,
            directed=bool(directed),
        )

    def by_degree(self, members: Array) -> Array:
        """The members in rising order of their incoming degrees."""
        return members[self.incoming.degree[members].argsort()]

    def moments(self, nodes: Array, members: Array) -> Moments:
        """The mean and variance of each node's weight to a set (equations 8 and 9)."""
        moments = Moments(np.empty(len(nodes)), np.empty(len(nodes)))
        running = RunningSums.of(len(members))
        fill_moments(self, nodes, self.by_degree(members), members[:0], running, moments)
        return moments

    def edge_means(self, tails: Array, heads: Array) -> Array:
        """The expected weights of these edges, given that they exist."""
        return edge_means(self.outgoing, self.incoming, tails, heads)

    def draw_edges(self, rng: Rng) -> tuple[Array, Array]:
        """The tails and heads of a random graph's edges."""
        total = self.total_degree or 1
        if not self.directed:
            return draw_edges(self.outgoing.degree / np.sqrt(total), rng)
        tails, heads = draw_pairs(self.outgoing.degree / total, self.incoming.degree, rng)
        return tails[tails != heads], heads[tails != heads]


def edge_means(outgoing: Margins, incoming: Margins, tails: Array, heads: Array) -> Array:
    """The paper's f: a pair's expected weight over its chance of being an edge."""
    tiny = np.finfo(float).tiny
    chance = (outgoing.degree / max(outgoing.degree.sum(), tiny))[tails]
    chance *= incoming.degree[heads]
    means = (outgoing.strength / max(outgoing.strength.sum(), tiny))[tails]
    means *= incoming.strength[heads]
    means /= np.minimum(chance, 1, out=chance)
    return means


@kernel
def fill_moments(
    null: NullModel,
    nodes: Array,
    by_degree: Array,
    without_loop: Array,
    running: RunningSums,
    moments: Moments,
) -> None:
    """The moments of each node's weight to a set with members, listed ``by_degree``.

    A pair adds r²((1 + κ) / p - 1) to the variance: r is its expected weight, and p its
    chance of an edge. p is a product of degrees until it reaches 1, so running sums over
    the members give the total exactly. The paper's sums include a member's pair with
    itself, which the sorted members ``without_loop`` leave out.
    """
    incoming = null.incoming
    size = len(by_degree)
    set_strength = 0.0
    running.per_edge[0] = 0
    running.squares[size] = 0
    for place, member in enumerate(by_degree):
        running.degree[place] = incoming.degree[member]
        set_strength += incoming.strength[member]
        own = incoming.strength[member] ** 2 / max(incoming.degree[member], 1)
        running.per_edge[place + 1] = running.per_edge[place] + own
    for place in range(size - 1, -1, -1):
        own = incoming.strength[by_degree[place]] ** 2
        running.squares[place] = running.squares[place + 1] + own

    for place, node in enumerate(nodes):
        # An edge to a member of this degree or more is certain.
        certain_degree = null.total_degree / max(null.outgoing.degree[node], 1)
        first_certain = size
        if running.degree[size - 1] > certain_degree:
            first_certain = bisect(running.degree, 0, size, certain_degree)
        over_chance = certain_degree * running.per_edge[first_certain]
        over_chance += running.squares[first_certain]
        strength = set_strength
        variance = (1 + null.kappa) * over_chance - running.squares[0]
        own_place = bisect(without_loop, 0, len(without_loop), node)
        if own_place < len(without_loop) and without_loop[own_place] == node:
            strength -= incoming.strength[node]
            inverse_chance = max(certain_degree / max(incoming.degree[node], 1), 1)
            variance -= incoming.strength[node] ** 2 * (
                (1 + null.kappa) * inverse_chance - 1
            )
        share = null.outgoing.strength[node] / null.total_strength
        moments.mean[place] = share * strength
        moments.variance[place] = share**2 * variance
