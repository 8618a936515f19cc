"""Whether node sets hold together better than any search of noise could make them.

A set's *gain* is minus the log of a Chernoff bound on the chance that noise gives that
very set as many and as heavy inner edges, and as few outer ones. Its *cost* is the log
of the number of sets that a search could have chosen instead. A gain above the cost
therefore allows for the search, whatever the search was.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, logsumexp, rel_entr

from .._compute.sets import inner_sums
from .._compute.sparse import degrees, incidence, strengths
from .._compute.types import Array, Matrix
from .weights import residuals

# What is left of a graph when its communities are taken out is as well separated from
# them as they are from it. It is a community only if its own nodes have evidence.
_LEAST_GAIN_PER_NODE = 0.25
_LARGEST_SHARE = 0.85
# A group this dense can hold so many of a graph's edges that its degrees explain it.
_CORE_SIZE, _CORE_DENSITY = 6, 0.8
_TILTS = np.sinh(np.linspace(-3, 3, 121))
_HISTOGRAM_BINS = 512


@dataclass
class Evidence:
    """One entry for each of several sets, in a graph with ``n`` linked nodes."""

    n: int
    size: Array
    inside: Array
    border: Array
    """The gains from the edges inside a set, and from those that leave it."""
    is_distinct: Array
    """More than the remainder of the graph, or a background that lands uniformly."""
    is_clique: Array
    """Three or more nodes, all linked, with most of their edges to one another."""
    is_evident: Array
    """A clique that stands alone, or nearly a clique with under one outer edge a node."""

    @property
    def gain(self) -> Array:
        """The gain of each set on its own."""
        return self.inside + self.border

    @property
    def shared_gain(self) -> Array:
        """The gain of each set among others, where an edge between two counts once."""
        return self.inside + self.border / 2

    @property
    def cost(self) -> Array:
        """The cost of each set on its own."""
        return log_choose(self.n, self.size)

    def significant(self, alpha: float, disjoint: bool) -> Array:
        """Mark the communities. Disjoint sets may also pass as a group."""
        margin = np.log(np.sqrt(self.n) / alpha)  # the root is for the choice of a size
        passed = self.gain > self.cost + margin
        if disjoint:
            order, surplus = self.joint_surplus()
            # A graph has two communities or none; each further one pays its own way.
            surplus += np.log(alpha) * np.maximum(np.arange(len(surplus)) - 1, 0)
            if surplus.max(initial=0) > margin:
                group = order[: np.argmax(surplus) + 1]
                size = self.size[group]
                as_last = log_choose(self.n - size.sum() + size, size)
                passed[group[self.shared_gain[group] > as_last]] = True
        # Small cliques can have too few edges to be significant. Noise does not leave
        # them on their own, or cover half of a graph with them.
        tiled = self.size[self.is_clique].sum() >= self.n / 2
        return passed & self.is_distinct | self.is_evident | self.is_clique & tiled

    def joint_surplus(self) -> tuple[Array, Array]:
        """Disjoint sets from best to worst, and the gain less cost of the first so many."""
        gain = self.shared_gain
        order = np.argsort(-gain / np.maximum(self.cost, 1), kind="stable")
        size = self.size[order]
        left = self.n - np.cumsum(size) + size
        return order, np.cumsum(gain[order] - log_choose(left, size))


class Noise:
    """An undirected graph's null model: edges land by degree.

    Weights are exchangeable once each node's own effect is taken out.
    """

    def __init__(self, matrix: Matrix) -> None:
        self._degree = degrees(matrix).astype(float)
        self._n = int(np.count_nonzero(self._degree))
        residual = residuals(matrix)
        self.residual = residual
        self._matrix = matrix if residual is None else residual
        self._rate = None if residual is None else _rate_function(residual.data)
        self._residual_sum = strengths(self._matrix)

    def weigh(self, sets: list[Array]) -> Evidence:
        """The evidence for sets of linked nodes, each sorted and not empty."""
        n, members = self._n, incidence(sets, len(self._degree))
        size, volume = degrees(members).astype(float), members @ self._degree
        links, inner_residual = inner_sums(self._matrix, members)
        cut = volume - links
        own = members @ self._degree**2 / volume  # no edge returns to its own node
        by_degree = (volume - own) / (self._degree.sum() - own)
        # The first row is for edges that land by degree, the second for uniform ones.
        share = np.stack([by_degree, (size - 1) / (n - 1)])
        dense = links > volume * share
        n_pairs = size * (size - 1) / 2
        inside = dense * _binomial_gain(links / 2, volume * share / 2, n_pairs)
        border = dense * _binomial_gain(cut, volume * (1 - share), size * (n - size))
        density = links / np.maximum(2 * n_pairs, 1)
        is_clique = (size >= 3) & (density == 1) & (links > cut)
        if self._rate is not None:
            inner_mean = inner_residual / np.maximum(links, 1)
            outer_residual = members @ self._residual_sum - inner_residual
            outer_mean = outer_residual / np.maximum(cut, 1)
            heavier = links / 2 * np.interp(np.maximum(inner_mean, 0), *self._rate)
            lighter = cut * np.interp(np.minimum(outer_mean, 0), *self._rate)
            inside += heavier
            # One heavy edge lowers the residuals around it, which is no further evidence.
            border += np.minimum(lighter, heavier)
            is_clique &= size < n  # in a complete graph, only the weights can tell
        is_part = size <= _LARGEST_SHARE * n
        least_gain = (inside + border / 2).min(axis=0)
        is_distinct = is_part & (least_gain >= _LEAST_GAIN_PER_NODE * size)
        is_core = is_part & (size >= _CORE_SIZE) & (density >= _CORE_DENSITY) & (cut < size)
        is_evident = is_core | (is_clique & (cut == 0))
        return Evidence(n, size, inside[0], border[0], is_distinct, is_clique, is_evident)


def log_choose(n: Array | int, k: Array) -> Array:
    """The log of the binomial coefficient."""
    return gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)


def _binomial_gain(observed: Array, expected: Array, n_pairs: Array) -> Array:
    possible = (expected > 0) & (expected < n_pairs)
    gain = rel_entr(observed, expected) + rel_entr(n_pairs - observed, n_pairs - expected)
    return np.where(possible, gain, 0.0)


def _rate_function(values: Array) -> tuple[Array, Array]:
    """Points of I, where m draws of the values average x with chance exp(-m I(x))."""
    counts, bounds = np.histogram(values, _HISTOGRAM_BINS)
    centres, chance = ((bounds[:-1] + bounds[1:]) / 2)[counts > 0], counts[counts > 0]
    centres = centres - np.average(centres, weights=chance)
    tilted = _TILTS[:, None] * centres + np.log(chance / len(values))
    cumulant = logsumexp(tilted, axis=1)
    mean = np.exp(tilted - cumulant[:, None]) @ centres
    return mean, _TILTS * mean - cumulant
