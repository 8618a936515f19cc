"""The update as kernels, for the thousands of sets that the default searches."""

import math
from typing import NamedTuple

import numpy as np

from .._compute.compile import inlined, kernel, prefetch
from .._compute.sparse import arrays
from .._compute.types import Array
from .null_model import Moments, NullModel, RunningSums, fill_moments
from .update import MIN_VARIANCE, Model

_FEW_EDGES = 0.5
"""With fewer edges expected between a node and a set, the central limit theorem has no
hold: the normal tail finds a single edge significant."""
_NOT_A_MEMBER = 0


class _Touching(NamedTuple):
    """Room for the nodes that send weight to a set. Their first entries are in use."""

    nodes: Array
    """(n + 1,) int32"""
    weight: Array
    """(n,) float64. What each of them sends."""
    p_values: Array
    """(n,) float64"""
    moments: Moments
    """(n,) each. Of that weight."""


class _Limits(NamedTuple):
    """Which p-values need not be computed exactly."""

    p_value: float
    """A larger one cannot pass."""
    hopeless_z: float
    """A lower score cannot pass, so its p-value may be 1."""
    ample_z: float
    """A higher score passes even alone, so its p-value may be 0."""


_EXACT = _Limits(1.0, -np.inf, np.inf)


class NodeTests:
    """The tests of all nodes against one set after another. It serves one thread.

    A ``careful`` test differs from the published one in two ways that matter only for
    small sets: a member is not expected to send weight to itself, and a node that
    expects few edges to the set must also pass a binomial test.

    A set is given as its sorted int32 members.
    """

    def __init__(self, model: Model) -> None:
        n = model.matrix.shape[0]
        null = model.null
        self.model = model
        self._rows = arrays(model.transpose)
        self._by_node = np.zeros(n)
        self._running = RunningSums.of(n)
        self._touching = _Touching(
            nodes=np.empty(n + 1, dtype=np.int32),
            weight=np.empty(n),
            p_values=np.empty(n),
            moments=Moments(np.empty(n), np.empty(n)),
        )
        highest = null.outgoing.degree.max(initial=0) * null.incoming.degree.max(initial=0)
        self._has_certain_edges = highest > null.total_degree

    def __call__(self, members: Array, careful: bool = False) -> Array:
        """The sorted nodes that are significantly attached to the set."""
        n = len(self._by_node)
        alpha = self.model.alpha
        count = self._gather(members)
        self._test(members, count, careful, _limits(alpha, count, n))
        n_passed = _step_up(self._touching, count, alpha / n)
        return np.sort(self._touching.nodes[:n_passed])

    def p_values(self, members: Array, careful: bool) -> tuple[Array, Array]:
        """The nodes that touch the set, and their p-values."""
        count = self._gather(members)
        self._test(members, count, careful, _EXACT)
        return self._touching.nodes[:count].copy(), self._touching.p_values[:count].copy()

    def weight_to(self, members: Array, nodes: Array) -> float:
        """The weight that the sorted nodes send to the set."""
        count = self._gather(members)
        is_counted = among(self._touching.nodes[:count], nodes)
        return float(self._touching.weight[:count][is_counted].sum())

    def largest_piece(self, members: Array) -> Array:
        """The largest part of a set that hangs together, whatever the edges' direction."""
        indptr, indices, _ = self._rows
        piece = np.arange(len(members))
        _join_linked(indptr, indices, members, self._by_node, piece)
        return members[piece == np.bincount(piece).argmax()]

    def _gather(self, members: Array) -> int:
        touching = self._touching
        return _gather(*self._rows, members, self._by_node, touching.nodes, touching.weight)

    def _test(self, members: Array, count: int, careful: bool, limits: _Limits) -> None:
        null = self.model.null
        by_degree = null.by_degree(members) if self._has_certain_edges else members
        _fill_p_values(
            null, members, by_degree, careful, limits, count, self._running, self._touching
        )


def among(nodes: Array, others: Array) -> Array:
    """Mark the nodes that are in a sorted set. ``np.isin`` is slow on small ones."""
    return others.searchsorted(nodes) < others.searchsorted(nodes, "right")


def _limits(alpha: float, n_touching: int, n: int) -> _Limits:
    """Benjamini and Hochberg's bar lies between alpha / n and alpha n_touching / n.

    The normal tail at z is under exp(-z² / 2). Where it matters, it is over exp(-z²).
    """
    loosest = alpha * n_touching / n
    hopeless_z = math.sqrt(-math.log(loosest)) if 0 < loosest < 0.01 else -np.inf
    return _Limits(loosest, hopeless_z, math.sqrt(2 * math.log(n / alpha)))


@kernel
def _gather(
    indptr: Array,
    indices: Array,
    data: Array,
    members: Array,
    by_node: Array,
    nodes: Array,
    weight: Array,
) -> int:
    """List the nodes that send weight to the set, with that weight, and count them.

    The rows hold each node's incoming edges. ``by_node`` is (n,) zeros, before and after.
    """
    for member in members:
        prefetch(indices, indptr[member])
        prefetch(data, indptr[member])
    count = 0
    for member in members:
        for entry in range(indptr[member], indptr[member + 1]):
            node = indices[entry]
            nodes[count] = node
            count += (by_node[node] == 0) & (data[entry] > 0)  # a branch would mispredict
            by_node[node] += data[entry]
    for place in range(count):
        weight[place] = by_node[nodes[place]]
        by_node[nodes[place]] = 0
    return count


@kernel
def _fill_p_values(
    null: NullModel,
    members: Array,
    by_degree: Array,
    careful: bool,
    limits: _Limits,
    count: int,
    running: RunningSums,
    touching: _Touching,
) -> None:
    """Compute the p-values of the first ``count`` nodes that touch the set."""
    nodes = touching.nodes[:count]
    without_loop = members if careful else members[:0]
    fill_moments(null, nodes, by_degree, without_loop, running, touching.moments)
    volume = 0.0
    for member in members:
        volume += null.incoming.degree[member]
    for place, node in enumerate(nodes):
        weight = touching.weight[place]
        mean = touching.moments.mean[place]
        variance = touching.moments.variance[place]
        z = 0.0
        if variance > MIN_VARIANCE * mean**2:
            z = (weight - mean) / math.sqrt(variance)
        expects_few = null.outgoing.degree[node] * volume < _FEW_EDGES * null.total_degree
        p_value = 0.0
        if z < limits.hopeless_z:
            p_value = 1.0
        elif careful and expects_few and z > 0:
            strength = null.outgoing.strength[node]
            p_value = _binomial_tail(weight, strength, mean, variance, limits.p_value)
        if p_value <= limits.p_value and z < limits.ample_z:
            p_value = max(p_value, math.erfc(z / math.sqrt(2)) / 2)
        touching.p_values[place] = p_value


@inlined
def _binomial_tail(
    weight: float, strength: float, mean: float, variance: float, loosest: float
) -> float:
    """A bound on the chance of so much weight, if a node's strength came in equal pieces.

    Beyond its first term, the tail falls at least as fast as a geometric series.
    """
    piece = variance / mean
    chance = mean / strength
    odds = chance / (1 - chance)
    hits = weight / piece
    misses = max(strength - weight, 0.0) / piece
    if hits < 1.001 and (hits + misses) * chance * (1 - misses * odds) > 2 * loosest:
        return 1.0  # as for most neighbours, with their one edge
    log_ways = math.lgamma(hits + misses + 1)
    log_ways -= math.lgamma(hits + 1) + math.lgamma(misses + 1)
    first_term = math.exp(
        log_ways + (hits * math.log(chance) + misses * math.log1p(-chance))
    )
    return min(first_term / (1 - misses / (hits + 1) * odds), 1.0)


@kernel
def _step_up(touching: _Touching, count: int, bar_per_node: float) -> int:
    """Benjamini and Hochberg's procedure without a sort: drop what fails, and repeat.

    Moves the nodes that pass to the front, and counts them.
    """
    n_listed = count + 1
    while count < n_listed:
        n_listed = count
        count = 0
        for place in range(n_listed):
            if touching.p_values[place] <= bar_per_node * n_listed:
                touching.nodes[count] = touching.nodes[place]
                touching.p_values[count] = touching.p_values[place]
                count += 1
    return count


@kernel
def _join_linked(
    indptr: Array, indices: Array, members: Array, number: Array, piece: Array
) -> None:
    """Rem's union and find. Each member's ``piece`` ends as the first place in its piece.

    ``number`` is (n,) zeros, before and after. Meanwhile it numbers the members from 1.
    """
    for place, member in enumerate(members):
        number[member] = place + 1
    for place, member in enumerate(members):
        for entry in range(indptr[member], indptr[member + 1]):
            if number[indices[entry]] == _NOT_A_MEMBER:
                continue
            first = place
            second = int(number[indices[entry]]) - 1
            while piece[first] != piece[second]:
                if piece[first] < piece[second]:
                    first, second = second, first
                above = piece[first]
                piece[first] = piece[second]
                first = above
    for place, member in enumerate(members):
        number[member] = _NOT_A_MEMBER
        piece[place] = piece[piece[place]]
