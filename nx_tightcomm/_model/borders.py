"""What the triangles on the edges between blocks say: is a border a gap, or a mere line?"""

from typing import NamedTuple

import numpy as np

from .._compute.compile import inlined, kernel
from .._compute.sparse import arrays, per_node
from .._compute.types import BACKGROUND, Array
from .network import Network

_ONE_SIDED = 3
"""If one end of an edge has over so many times the other's edges across, it counts less."""


class Borders(NamedTuple):
    """Sums over the edges that are inside no block."""

    overlap: float
    """The share of neighbours that an edge's two ends have in common, beyond chance.

    It is high where a border is a line through a cloud of points.
    """
    closed: float
    """Of their triangles, weighted."""
    by_chance: float
    """The mean of that in the model."""
    variance: float

    @classmethod
    def of(cls, network: Network, labels: Array, assortativity: Array) -> "Borders":
        """The borders of (n,) labels with (k,) assortativity. The background has none."""
        indptr, indices, _ = arrays(network.matrix)
        nodes = _Nodes(
            labels=labels,
            assortativity=per_node(assortativity, labels, background=0),
            n_across=np.zeros(len(labels), np.int32),
        )
        on_edge = network.triangles.on_edge
        sums = _add_up(indptr, indices, network.edge, on_edge, nodes, network.branching)
        shared, closed, by_chance, variance = sums
        overlap = max(2 * shared / (nodes.n_across.sum() + 1), 0)
        return cls(overlap, closed, by_chance, variance)

    @property
    def excess(self) -> float:
        """The triangles that they close beyond chance, in standard deviations."""
        # A triangle counts up to three times, which widens the spread of the sum.
        return float((self.closed - self.by_chance) / np.sqrt(3 * (self.variance + 0.5)))


class _Nodes(NamedTuple):
    """(n,) each."""

    labels: Array
    assortativity: Array
    """That of the node's block."""
    n_across: Array
    """The number of its edges that are inside no block; 0 until they are counted."""


@kernel
def _add_up(
    indptr: Array,
    indices: Array,
    edge: Array,
    triangles: Array,
    nodes: _Nodes,
    branching: float,
) -> tuple[float, float, float, float]:
    """The sums of ``Borders``. ``edge`` is (2m,), and ``triangles`` is (m,).

    In a random graph, two nodes of excess degrees x and y have x y Σ d (d - 1) / (2m)²
    common neighbours; that sum is ``branching``. Between blocks of the assortativities λ
    and μ they have 1 - λ μ times as many.
    """
    for node in range(len(nodes.labels)):
        for entry in range(indptr[node], indptr[node + 1]):
            if _is_across(nodes.labels, node, indices[entry]):
                nodes.n_across[node] += 1
    shared = 0.0
    closed = 0.0
    by_chance = 0.0
    variance = 0.0
    for node in range(len(nodes.labels)):
        if nodes.n_across[node] == 0:
            continue
        own = float(indptr[node + 1] - indptr[node]) - 1
        for entry in range(indptr[node], indptr[node + 1]):
            other = indices[entry]
            if other < node or not _is_across(nodes.labels, node, other):
                continue
            theirs = float(indptr[other + 1] - indptr[other]) - 1
            expected = min(own * theirs * branching, own, theirs)
            expected *= 1 - nodes.assortativity[node] * nodes.assortativity[other]
            observed = triangles[edge[entry]]
            two_sided = two_sidedness(nodes.n_across[node], nodes.n_across[other])
            weight = two_sided / (1 + expected)  # or the edges between hubs decide
            shared += two_sided * shared_neighbours(observed, expected, own, theirs)
            closed += weight * observed
            by_chance += weight * expected
            variance += weight * weight * expected
    return shared, closed, by_chance, variance


@inlined
def shared_neighbours(observed: float, expected: float, own: float, theirs: float) -> float:
    """The share of neighbours that an edge's ends have in common, beyond chance."""
    most = np.sqrt((own + 1) * (theirs + 1))
    return (observed - expected) / max(most - expected, most / 2)


@inlined
def two_sidedness(n_across: int, other_n_across: int) -> float:
    """An edge's weight. If only one end has several edges across, it is in both blocks."""
    ratio = min(n_across, other_n_across) / max(n_across, other_n_across)
    return min(_ONE_SIDED * ratio, 1.0) ** 2


@inlined
def _is_across(labels: Array, node: int, other: int) -> bool:
    return labels[node] != labels[other] or labels[node] == BACKGROUND
