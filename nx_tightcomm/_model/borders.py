"""What the triangles on the edges between blocks say: is a border a gap, or a mere line?"""

from dataclasses import dataclass

import numpy as np

from .._compute.compile import kernel
from .._compute.sparse import arrays
from .._compute.types import Array
from .network import Network


@dataclass
class Borders:
    """Sums over the edges between blocks, for each of several groups of nodes."""

    ends: Array
    shared: Array
    closed: Array
    by_chance: Array
    variance: Array
    balance: Array

    @classmethod
    def of(
        cls, network: Network, labels: Array, regions: Array, groups: Array
    ) -> "Borders":
        """Sum over the edges that stay in their region."""
        degree = network.degree
        volume = np.maximum(np.bincount(regions, degree), 1)
        crowding = np.bincount(regions, degree * (degree - 1)) / volume**2
        ends = degree.astype(np.int32)
        nodes = np.column_stack([labels, regions, groups, ends, np.zeros_like(ends)])
        sums = np.zeros((int(groups.max()) + 1, 6))
        edges = *arrays(network.matrix)[:2], network.edge, network.triangles.on_edge
        _add_up(*edges, nodes, crowding, sums)
        return cls(*sums.T)

    @property
    def overlap(self) -> Array:
        """The share of neighbours that an edge's two ends have in common, beyond chance.

        It is high where a border is a line through a cloud of points. Both ends of
        an edge then have several edges across. If only one has, that node belongs to both
        blocks, and the neighbours that it shares do not count.
        """
        two_sided = np.minimum(2 * self.balance / np.maximum(self.ends, 1), 1) ** 2
        return two_sided * np.maximum(self.shared / (self.ends + 1), 0)

    @property
    def excess(self) -> Array:
        """The triangles beyond what chance allows, in standard deviations."""
        # A triangle counts up to six times, which widens the spread of the sum.
        spread = np.sqrt(6 * (self.variance + 1))
        return (self.closed - self.by_chance) / spread


@kernel
def _add_up(
    indptr: Array,
    indices: Array,
    edge: Array,
    triangles: Array,
    nodes: Array,
    crowding: Array,
    sums: Array,
) -> None:
    for node in range(len(nodes)):
        for p in range(indptr[node], indptr[node + 1]):
            near = nodes[indices[p], 1] == nodes[node, 1]
            nodes[node, 4] += near and nodes[indices[p], 0] != nodes[node, 0]
    for node in range(len(nodes)):
        if not nodes[node, 4]:
            continue
        block, region, degree = nodes[node, 0], nodes[node, 1], float(nodes[node, 3])
        for p in range(indptr[node], indptr[node + 1]):
            other = indices[p]
            if other < node or nodes[other, 0] == block or nodes[other, 1] != region:
                continue
            spare, closed = nodes[other, 3] - 1.0, triangles[edge[p]]
            chance = min((degree - 1) * spare * crowding[region], degree - 1, spare)
            most = np.sqrt(degree * (spare + 1))
            shared = (closed - chance) / max(most - chance, most / 2)
            weight = 1 / (1 + chance)  # or the edges between hubs decide
            across = nodes[node, 4], nodes[other, 4]
            for group in (nodes[node, 2], nodes[other, 2]):
                sums[group, 0] += 1
                sums[group, 1] += shared
                sums[group, 2] += weight * closed
                sums[group, 3] += weight * chance
                sums[group, 4] += weight * weight * chance
                sums[group, 5] += min(across) / max(across)
