"""The evidence for given labels, from counts of edges: no fit is needed.

It is the model's log likelihood ratio at its best rates, less the log of the chance that
the prior gives those labels. Like the Bethe evidence of a fit it bounds the objective from
below, and it is the tighter of the two for small, dense blocks.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, kl_div

from .._compute.compile import kernel
from .._compute.sparse import arrays, count_blocks
from .._compute.types import BACKGROUND, Array
from . import constants
from .network import Network
from .weights import CLASS_SPREAD

# The columns of a block's counts: its edge ends that stay inside and that leave, the sums
# of their weight classes, and four sums over the triangles of those that leave.
_INNER, _BORDER, _INNER_KIND, _BORDER_KIND, _SHARED, _CLOSED, _BY_CHANCE, _SPREAD = range(8)


@dataclass
class Division:
    """Regions of a graph divided into blocks. Each region is judged by its own edges."""

    region: Array
    """Of each block."""
    size: Array
    counts: Array

    @classmethod
    def of(
        cls,
        network: Network,
        labels: Array,
        regions: Array | None = None,
        plain: bool = False,
    ) -> "Division":
        """Count for labels without a background, which are nested in the regions."""
        regions = np.zeros_like(labels) if regions is None else regions
        size, degree = np.bincount(labels), network.degree
        region = np.zeros(len(size), dtype=np.int32)
        region[labels] = regions
        volume = np.maximum(np.bincount(regions, degree), 1)
        crowding = np.bincount(regions, degree * (degree - 1)) / volume**2
        counts = np.zeros((len(size), 8))
        kind = network.plain_kind if plain else network.kind
        edges = network.edge, kind, network.triangles.on_edge
        _count(*arrays(network.matrix)[:2], *edges, labels, region, crowding, counts)
        return cls(region, size, counts)

    @classmethod
    def apart(cls, size: Array, volume: Array) -> "Division":
        """Blocks of one region, with no edge between them."""
        counts = np.zeros((len(size), 8))
        counts[:, _INNER] = volume
        return cls(np.zeros(len(size), dtype=np.int32), size, counts)

    def by_region(self, values: Array) -> Array:
        """The sums of the blocks' values."""
        return np.bincount(self.region, values)

    @property
    def volume(self) -> Array:
        """Each block's edge ends within its region."""
        return self.counts[:, _INNER] + self.counts[:, _BORDER]

    @property
    def kept(self) -> Array:
        """The share of each block's edge ends that stay inside it."""
        return self.counts[:, _INNER] / np.maximum(self.volume, 1)

    @property
    def share(self) -> Array:
        """Each block's share of the nodes of its region."""
        return self.size / self.by_region(self.size)[self.region]

    def gain(self, uniform: bool = False) -> Array:
        """Each block's log likelihood ratio to edges that land by degree, or uniformly.

        An edge between two blocks counts half for each.
        """
        inner, border, inner_kind, border_kind = self.counts.T[:_SHARED]
        heavier = inner_kind / np.maximum(inner, 1) - border_kind / np.maximum(border, 1)
        edges = inner * border / np.maximum(2 * self.volume, 1)
        by_weight = edges * (np.maximum(heavier, 0) / CLASS_SPREAD) ** 2 / 2
        return np.sum(self.edge_gains(uniform), axis=(0, 1)) + by_weight

    def edge_gains(self, uniform: bool = False) -> Array:
        """The gains of Poisson counts, and what is added because no pair has two edges.

        Each has a row for the inner edges and one for the border.
        """
        size, volume = self.size, self.volume
        n, mass = self.by_region(size)[self.region], size if uniform else volume
        own = mass / np.maximum(size, 1)  # no edge returns to its own node
        chance = (mass - own) / np.maximum(self.by_region(mass)[self.region] - own, 1)
        ends, expected = self.counts.T[:_INNER_KIND], volume * [chance, 1 - chance]
        pairs = size * np.array([size - 1, n - size])
        gains = kl_div([ends, pairs - ends], [expected, pairs - expected]) / 2
        possible = (ends[0] > expected[0]) & (expected > 0) & (expected < pairs)
        return np.where(possible, gains, 0.0)

    @property
    def price(self) -> Array:
        """What each block pays for its rate."""
        return np.log1p(self.size) / 2

    def of_blocks(self) -> Array:
        """Each block's part of the evidence."""
        return self.gain() + self.size * np.log(self.share + 1e-300) - self.price

    def of_regions(self) -> Array:
        """The evidence for each region's division; the order of its blocks is free."""
        return self.by_region(self.of_blocks()) + gammaln(np.bincount(self.region) + 1)

    def overlap(self, group: Array) -> Array:
        """For each group of blocks: the share of neighbours that the two ends of a
        leaving edge have in common, beyond chance. It is high where a border is a line
        through a cloud of points.
        """
        shared, border = (np.bincount(group, self.counts[:, c]) for c in (_SHARED, _BORDER))
        return np.maximum(shared / (border + 1), 0)

    def independent(self) -> Array:
        """For each region: whether the edges between blocks close triangles by chance."""
        closed, chance, spread = map(self.by_region, self.counts.T[_CLOSED:])
        # A triangle counts up to six times, which widens the spread of the sum.
        return closed <= constants.EXCESS * chance + 2 * np.sqrt(6 * (spread + 1))


def with_background_last(labels: Array) -> Array:
    """Labels in which the background is one more block."""
    return np.where(labels == BACKGROUND, count_blocks(labels), labels).astype(np.int32)


def inner_ends(network: Network, labels: Array) -> tuple[Array, Array, Array]:
    """Each node's edges to its own block and to any, and both for each class of weight."""
    of_nodes = np.zeros((2, len(labels)))
    by_kind = np.zeros((len(network.kind_share), 2))
    _count_ends(*arrays(network.matrix)[:2], network.kind, labels, of_nodes, by_kind)
    return of_nodes[0], of_nodes[1], by_kind


@kernel
def _count(
    indptr: Array,
    indices: Array,
    edge: Array,
    kind: Array,
    triangles: Array,
    labels: Array,
    region: Array,
    crowding: Array,
    counts: Array,
) -> None:
    for node in range(len(labels)):
        block, degree = np.uint32(labels[node]), float(indptr[node + 1] - indptr[node])
        inner = inner_kind = 0
        for p in range(indptr[node], indptr[node + 1]):
            other = indices[p]
            theirs = np.uint32(labels[other])
            inner += theirs == block
            inner_kind += (theirs == block) * kind[p]
            if other < node or theirs == block or region[theirs] != region[block]:
                continue
            spare = float(indptr[other + 1] - indptr[other]) - 1
            chance = (degree - 1) * spare * crowding[region[block]]
            chance, closed = min(chance, degree - 1, spare), triangles[edge[p]]
            most = np.sqrt(degree * (spare + 1))
            shared = (closed - chance) / max(most - chance, most / 2)
            weight = 1 / (1 + chance)  # or the edges between hubs decide
            for end in (block, theirs):
                counts[end, _BORDER] += 1
                counts[end, _BORDER_KIND] += kind[p]
                counts[end, _SHARED] += shared
                counts[end, _CLOSED] += weight * closed
                counts[end, _BY_CHANCE] += weight * chance
                counts[end, _SPREAD] += weight * weight * chance
        counts[block, _INNER] += inner
        counts[block, _INNER_KIND] += inner_kind


@kernel
def _count_ends(
    indptr: Array,
    indices: Array,
    kind: Array,
    labels: Array,
    of_nodes: Array,
    by_kind: Array,
) -> None:
    for node in range(len(labels)):
        for p in range(indptr[node], indptr[node + 1]):
            both = labels[node] >= 0 and labels[indices[p]] >= 0
            same = both and labels[node] == labels[indices[p]]
            of_nodes[0, node] += same
            of_nodes[1, node] += both
            by_kind[kind[p], 0] += same
            by_kind[kind[p], 1] += both
