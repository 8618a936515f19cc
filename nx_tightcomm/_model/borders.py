"""What the triangles on the edges between blocks say: is a border a gap, or a mere line?"""

from typing import NamedTuple

import numpy as np

from .._compute.compile import inlined, kernel
from .._compute.sparse import arrays, block_sums, per_node
from .._compute.types import BACKGROUND, Array
from .network import Network

_ONE_SIDED = 3
"""If one end of an edge has over so many times the other's edges across, it counts less."""


class Borders(NamedTuple):
    """Sums over the edges that are inside no block."""

    n_across: Array
    """(n,) int32. Their number at each node."""
    shared: Array
    """(n,) float32. At each node, of the share of common neighbours, beyond chance."""
    closed: float
    """Of their triangles, weighted."""
    by_chance: float
    """The mean of that in the model."""
    variance: float

    @classmethod
    def of(cls, network: Network, labels: Array, assortativity: Array) -> "Borders":
        """For (n,) labels and their (k,) assortativity. The background is no block."""
        indptr, indices, _ = arrays(network.matrix)
        nodes = _Nodes(
            labels=labels,
            assortativity=per_node(assortativity, labels, background=0),
            n_across=np.zeros(len(labels), np.int32),
            shared=np.zeros(len(labels), np.float32),
        )
        on_edge = network.triangles.on_edge
        sums = _add_up(indptr, indices, network.edge, on_edge, nodes, network.branching)
        return cls(nodes.n_across, nodes.shared, *sums)

    @property
    def overlap(self) -> float:
        """The share of neighbours that an edge's two ends have in common, beyond chance.

        It is high where a border is a line through a cloud of points.
        """
        return max(self.shared.sum(dtype=float) / (self.n_across.sum() + 1), 0)

    def overlap_of_blocks(self, labels: Array) -> Array:
        """(k,) The same on the border of each block of the (n,) labels."""
        n_ends = block_sums(labels, self.n_across)
        return np.maximum(block_sums(labels, self.shared) / (n_ends + 0.5), 0)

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
    """As in ``Borders``; 0 until it is counted."""
    shared: Array
    """The same."""


@kernel
def _add_up(
    indptr: Array,
    indices: Array,
    edge: Array,
    triangles: Array,
    nodes: _Nodes,
    branching: float,
) -> tuple[float, float, float]:
    """The sums of ``Borders``. ``edge`` is (2m,), and ``triangles`` is (m,).

    In a random graph, two nodes of excess degrees x and y have x y Σ d (d - 1) / (2m)²
    common neighbours; that sum is ``branching``. Between blocks of the assortativities λ
    and μ they have 1 - λ μ times as many.
    """
    for node in range(len(nodes.labels)):
        for entry in range(indptr[node], indptr[node + 1]):
            if _is_across(nodes.labels, node, indices[entry]):
                nodes.n_across[node] += 1
    closed = 0.0
    by_chance = 0.0
    variance = 0.0
    for node in range(len(nodes.labels)):
        if nodes.n_across[node] == 0:
            continue
        own = indptr[node + 1] - indptr[node] - 1.0
        for entry in range(indptr[node], indptr[node + 1]):
            other = indices[entry]
            if other < node or not _is_across(nodes.labels, node, other):
                continue
            theirs = indptr[other + 1] - indptr[other] - 1.0
            expected = min(own * theirs * branching, own, theirs)
            expected *= 1 - nodes.assortativity[node] * nodes.assortativity[other]
            observed = triangles[edge[entry]]
            most = np.sqrt((own + 1) * (theirs + 1))
            # If only one end has several edges across, it belongs to both blocks.
            fewer = min(nodes.n_across[node], nodes.n_across[other])
            more = max(nodes.n_across[node], nodes.n_across[other])
            two_sided = min(_ONE_SIDED * (fewer / more), 1.0) ** 2
            weight = two_sided / (1 + expected)  # or the edges between hubs decide
            shared = two_sided * (observed - expected) / max(most - expected, most / 2)
            nodes.shared[node] += shared
            nodes.shared[other] += shared
            closed += weight * observed
            by_chance += weight * expected
            variance += weight * weight * expected
    return closed, by_chance, variance


@inlined
def _is_across(labels: Array, node: int, other: int) -> bool:
    return labels[node] != labels[other] or labels[node] == BACKGROUND
