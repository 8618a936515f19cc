"""Does a group that was made without the edges hold more weight than a random one?

The statistic is the group's part of the modularity: T = Σ B(i, j) over its ordered pairs,
where B(i, j) = A(i, j) - s(i) s(j) / 2m and s is the strength. The graph stays as it is,
and the group is drawn again. So the test holds whatever the degrees, the weights and the
communities of the graph are.

A module that has lost its inner edges has low degrees, and its few remaining ones would
pass that test. So a group must also beat edges that land on all nodes alike. Its p-value
is the larger of the two.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import gammainc

from .._compute.compile import inlined, long_kernel
from .._compute.contraction import Graph
from .._compute.partitions import Members
from .._compute.runtime import Runtime
from .._compute.sparse import compact, degrees, incidence, strengths
from .._compute.types import Array, Matrix, Rng
from .._louvain.scan import masses

_MAX_DRAWS = 1999
_ENOUGH = 20
"""The test ends when so many random groups do as well (Besag and Clifford 1991)."""


class _Strata(NamedTuple):
    """Nodes whose degrees are within a factor of two may take each other's place."""

    of_node: Array
    """(n,) int32"""
    members: Members


def p_values(counts: Matrix, groups: list[Array], rng: Rng, runtime: Runtime) -> Array:
    """(k,) A group that is far beyond every draw gets a bound instead, which is free."""
    mass = masses(counts)
    graph = Graph.of(counts, mass)
    stratum = compact(np.log2(np.maximum(degrees(counts), 0.5) * 2).astype(np.int32))
    strata = _Strata(stratum, Members.of(stratum))
    members = incidence(groups, len(mass))
    _, inner = runtime.engine.inner_sums(counts, members)
    p_value = _upper_bounds(counts, mass, members, inner)
    unsettled = np.flatnonzero(p_value > 1 / (_MAX_DRAWS + 1))
    seed = int(rng.integers(2**63))

    def test(group: int) -> float:
        own_rng = np.random.default_rng([seed, group])
        return _by_drawing(graph, strata, groups[group].astype(np.int64), own_rng)

    p_value[unsettled] = runtime.here(test, unsettled.tolist(), counts.nnz)
    return np.maximum(p_value, _against_uniform_edges(counts, members, inner))


def _against_uniform_edges(counts: Matrix, members: Matrix, inner: Array) -> Array:
    """(k,) The Poisson tail of the (k,) inner weights, which count each edge twice."""
    share_of_others = (degrees(members) - 1) / (counts.shape[0] - 1)
    expected = members @ strengths(counts) * share_of_others
    return np.where(inner > 0, gammainc(inner / 2, expected / 2), 1)


def _upper_bounds(counts: Matrix, mass: Array, members: Matrix, inner: Array) -> Array:
    """(k,) Cantelli's inequality: z deviations have a chance of at most 1 / (1 + z²).

    The variance is that of a random group or, if larger, that of Poisson edges.
    """
    expected = (members @ mass) ** 2 - members @ mass**2
    observed = inner - expected
    mean, variance = random_group_moments(counts, degrees(members).astype(float))
    variance = np.maximum(variance, np.maximum(2 * expected, np.finfo(float).eps))
    return variance / (variance + np.maximum(observed - mean, 0) ** 2)


def random_group_moments(counts: Matrix, size: Array) -> tuple[Array, Array]:
    """(k,) each. The mean and variance of T for random groups of these sizes (Mantel 1967).

    Two ordered pairs have two, three or four nodes among them, and count in T² if the
    group holds all of those.
    """
    n = counts.shape[0]
    strength = strengths(counts)
    mass = strength / np.sqrt(strength.sum())
    row_sum = mass**2  # of B without its diagonal
    total = row_sum.sum()
    squared_rows = row_sum @ row_sum
    squares = np.square(counts.data, dtype=float).sum() - 2 * mass @ (counts @ mass)
    squares += total**2 - squared_rows

    def holds(n_nodes: int) -> Array:
        chances = [(size - i) / max(n - i, 1) for i in range(n_nodes)]
        return np.prod(np.maximum(chances, 0), axis=0)

    mean = total * holds(2)
    mean_square = 2 * squares * holds(2)
    mean_square += 4 * (squared_rows - squares) * holds(3)
    mean_square += (total**2 - 4 * squared_rows + 2 * squares) * holds(4)
    return mean, mean_square - mean**2


@long_kernel
def _by_drawing(graph: Graph, strata: _Strata, group: Array, rng: Rng) -> float:
    """The p-value of a group, which is int64 rows, among random ones of like degrees."""
    is_member = np.zeros(len(graph.mass), np.bool_)
    for node in group:
        is_member[node] = True
    observed = _statistic(graph, group, is_member)
    tolerance = 1e-6 * (abs(observed) + 1)  # a tie, but for rounding
    bounds = strata.members.bounds
    drawn = group.copy()
    n_as_good = 0
    for n_draws in range(1, _MAX_DRAWS + 1):
        for node in drawn:
            is_member[node] = False
        for place in range(len(group)):
            start = bounds[strata.of_node[group[place]]]
            width = bounds[strata.of_node[group[place]] + 1] - start
            node = strata.members.nodes[start + int(rng.random() * width)]
            while is_member[node]:
                node = strata.members.nodes[start + int(rng.random() * width)]
            is_member[node] = True
            drawn[place] = node
        if _statistic(graph, drawn, is_member) >= observed - tolerance:
            n_as_good += 1
        if n_as_good == _ENOUGH:
            return n_as_good / n_draws
    return (n_as_good + 1) / (_MAX_DRAWS + 1)


@inlined
def _statistic(graph: Graph, group: Array, is_member: Array) -> float:
    """T of a group, whose nodes alone are marked in the (n,) ``is_member``."""
    inner = 0.0
    mass = 0.0
    squared_masses = 0.0
    for node in group:
        mass += graph.mass[node]
        squared_masses += graph.mass[node] ** 2
        for entry in range(graph.indptr[node], graph.indptr[node + 1]):
            if is_member[graph.indices[entry]]:
                inner += graph.weights[entry]
    return inner - (mass**2 - squared_masses)
