"""The evidence for given labels, from counts of edges: no fit is needed.

It is the model's log likelihood ratio at its best rates, less the log of the chance that
the prior gives those labels. Like the Bethe evidence of a fit it bounds the objective from
below, and it is the tighter of the two for small, dense blocks.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaln, kl_div

from .._compute.compile import kernel
from .._compute.sparse import arrays, count_blocks
from .._compute.types import BACKGROUND, Array
from .network import Network
from .partitions import intersect
from .weights import CLASS_SPREAD

# The columns of a block's counts: its edge ends that stay inside and that leave, and the
# sums of their weight classes.
_INNER, _BORDER, _INNER_KIND, _BORDER_KIND = range(4)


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
        size, kind = np.bincount(labels), network.plain_kind if plain else network.kind
        region, counts = np.zeros(len(size), dtype=np.int32), np.zeros((len(size), 4))
        if regions is None:
            regions = np.zeros_like(labels)
        else:
            region[labels] = regions
        _count(
            *arrays(network.matrix)[:2], kind, np.column_stack([labels, regions]), counts
        )
        return cls(region, size, counts)

    @classmethod
    def apart(cls, size: Array, volume: Array) -> "Division":
        """Blocks of one region, with no edge between them."""
        counts = np.zeros((len(size), 4))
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

    @property
    def modularity(self) -> Array:
        """Of each region's division, without weights."""
        share = self.volume / np.maximum(self.by_region(self.volume), 1)[self.region]
        return self.by_region(share * (self.kept - share))

    @property
    def loyalty(self) -> Array:
        """The share of each block's edges that stay inside it beyond chance."""
        share = self.volume / max(self.volume.sum(), 1)
        return np.maximum(self.kept - share, 0) / np.maximum(1 - share, 1e-9)

    def gain(self, uniform: bool = False) -> Array:
        """Each block's log likelihood ratio to edges that land by degree, or uniformly.

        An edge between two blocks counts half for each.
        """
        inner, border, inner_kind, border_kind = self.counts.T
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

    @cached_property
    def of_blocks(self) -> Array:
        """Each block's part of the evidence."""
        return self.gain() + self.size * np.log(self.share + 1e-300) - self.price

    def of_regions(self) -> Array:
        """The evidence for each region's division; the order of its blocks is free."""
        return self.by_region(self.of_blocks) + gammaln(np.bincount(self.region) + 1)


def with_background_last(labels: Array) -> Array:
    """Labels in which the background is one more block."""
    return np.where(labels == BACKGROUND, count_blocks(labels), labels).astype(np.int32)


def evidence_of_parts(network: Network, parts: Array, labels: Array) -> float:
    """The evidence for the parts of the divided blocks, each judged by its own edges."""
    regions = with_background_last(labels)
    division = Division.of(
        network, intersect(regions, with_background_last(parts)), regions
    )
    divided = np.bincount(division.region) > 1
    return float(division.of_regions()[divided].sum())


def inner_ends(network: Network, labels: Array) -> tuple[Array, Array, Array]:
    """Each node's edges to its own block and to any, and both for each class of weight."""
    of_nodes = np.zeros((2, len(labels)))
    by_kind = np.zeros((len(network.kind_share), 2))
    _count_ends(*arrays(network.matrix)[:2], network.kind, labels, of_nodes, by_kind)
    return of_nodes[0], of_nodes[1], by_kind


@kernel
def _count(
    indptr: Array, indices: Array, kind: Array, labels: Array, counts: Array
) -> None:
    for node in range(len(labels)):
        block, region = labels[node, 0], labels[node, 1]
        inner = ends = inner_kind = all_kind = 0
        for p in range(indptr[node], indptr[node + 1]):
            same, near = labels[indices[p], 0] == block, labels[indices[p], 1] == region
            inner, inner_kind = inner + same, inner_kind + same * np.int64(kind[p])
            ends, all_kind = ends + near, all_kind + near * np.int64(kind[p])
        counts[block, _INNER] += inner
        counts[block, _BORDER] += ends - inner
        counts[block, _INNER_KIND] += inner_kind
        counts[block, _BORDER_KIND] += all_kind - inner_kind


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
