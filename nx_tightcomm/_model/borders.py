"""What the triangles on the edges between blocks say: is a border a gap, or a mere line?"""

from typing import NamedTuple

import numpy as np

from .._compute.compile import kernel
from .._compute.sparse import arrays
from .._compute.types import Array
from .network import Network

_ONE_SIDED = 3  # times as many edges across at one end as at the other


class Borders(NamedTuple):
    """Sums over the edges that are inside no block."""

    edges: float
    shared: float
    closed: float
    by_chance: float
    variance: float

    @classmethod
    def of(cls, network: Network, labels: Array, loyalty: Array) -> "Borders":
        """An edge of a background node is in no block.

        The ends of an edge between blocks of loyalty λ and μ have 1 - λ μ times the common
        neighbours that they would have in a random graph.
        """
        degree = network.degree
        branching = degree @ (degree - 1) / degree.sum() ** 2
        edges = *arrays(network.matrix)[:2], network.edge, network.triangles.on_edge
        return cls(*_add_up(*edges, labels, loyalty, branching, np.zeros_like(labels)))

    @property
    def overlap(self) -> float:
        """The share of neighbours that an edge's two ends have in common, beyond chance.

        It is high where a border is a line through a cloud of points.
        """
        return max(self.shared / (self.edges + 0.5), 0)

    @property
    def excess(self) -> float:
        """The triangles that they close beyond chance, in standard deviations."""
        # A triangle counts up to three times, which widens the spread of the sum.
        return float((self.closed - self.by_chance) / np.sqrt(3 * (self.variance + 0.5)))


@kernel
def _add_up(
    indptr: Array,
    indices: Array,
    edge: Array,
    triangles: Array,
    labels: Array,
    loyalty: Array,
    branching: float,
    across: Array,
) -> tuple[float, float, float, float, float]:
    edges = shared = closed = by_chance = variance = 0.0
    for node in range(len(labels)):
        for p in range(indptr[node], indptr[node + 1]):
            across[node] += labels[indices[p]] != labels[node] or labels[node] < 0
    for node in range(len(labels)):
        own = indptr[node + 1] - indptr[node] - 1.0
        for p in range(indptr[node], indptr[node + 1] * (across[node] > 0)):
            other = indices[p]
            if other < node or labels[other] == labels[node] >= 0:
                continue
            theirs = indptr[other + 1] - indptr[other] - 1.0
            chance = min(own * theirs * branching, own, theirs)
            chance *= 1 - loyalty[labels[node]] * loyalty[labels[other]]
            most = np.sqrt((own + 1) * (theirs + 1))
            # If only one end has several edges across, it belongs to both blocks.
            balance = min(across[node], across[other]) / max(across[node], across[other])
            two_sided = min(_ONE_SIDED * balance, 1.0) ** 2
            weight = two_sided / (1 + chance)  # or the edges between hubs decide
            edges += 1
            shared += (
                two_sided * (triangles[edge[p]] - chance) / max(most - chance, most / 2)
            )
            closed += weight * triangles[edge[p]]
            by_chance += weight * chance
            variance += weight * weight * chance
    return edges, shared, closed, by_chance, variance
