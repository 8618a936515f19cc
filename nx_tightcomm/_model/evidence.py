"""The evidence for given labels, from counts of edges: no fit is needed.

It is the model's log likelihood ratio at its best rates, less the description length of
the labels and of those rates. Like the Bethe evidence of a fit it bounds the objective
from below, and it is the tighter of the two for small, dense blocks.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, xlogy

from .._compute.compile import inlined, kernel, record_type
from .._compute.lazy import cached_property
from .._compute.partitions import intersect
from .._compute.sparse import arrays, count_blocks
from .._compute.types import BACKGROUND, Array
from .network import Network
from .weights import CLASS_SPREAD

BLOCK_COUNTS = record_type(
    [
        ("inner_ends", np.float64),
        ("border_ends", np.float64),  # those that lead to another block of the region
        ("inner_classes", np.float64),  # the sum of the inner ends' classes of weight
        ("border_classes", np.float64),
    ]
)
GAINS = record_type(
    [
        # Half the deviance of Poisson counts from the null model's: an edge has two ends.
        ("inner", np.float64),
        ("border", np.float64),
        # The same for the pairs that are not linked, since no pair has two edges.
        ("inner_unlinked", np.float64),
        ("border_unlinked", np.float64),
        # That of the inner edges being heavier.
        ("weights", np.float64),
        ("total", np.float64),
    ]
)
"""A block's log likelihood ratio to the null model, in nats."""


@dataclass
class Division:
    """Regions of a graph, divided into k blocks. Each region is judged by its own edges."""

    region: Array
    """(k,) int32. The region of each block."""
    size: Array
    """(k,) Its number of nodes."""
    counts: Array
    """(k,) BLOCK_COUNTS"""

    @classmethod
    def of(
        cls,
        network: Network,
        labels: Array,
        regions: Array | None = None,
        raw_weights: bool = False,
    ) -> "Division":
        """Count for (n,) labels without a background, which are nested in any regions."""
        size = np.bincount(labels)
        region = np.zeros(len(size), dtype=np.int32)
        if regions is not None:
            region[labels] = regions
        counts = np.zeros(len(size), BLOCK_COUNTS)
        indptr, indices, _ = arrays(network.matrix)
        classes = network.classes.raw if raw_weights else network.weight_class
        _count(indptr, indices, classes, labels.view(np.uint32), region, counts)
        return cls(region, size, counts)

    @classmethod
    def of_components(cls, size: Array, volume: Array) -> "Division":
        """Blocks of one region, with no edge between them."""
        counts = np.zeros(len(size), BLOCK_COUNTS)
        counts["inner_ends"] = volume
        return cls(np.zeros(len(size), dtype=np.int32), size, counts)

    @classmethod
    def side_by_side(cls, divisions: list["Division"]) -> "Division":
        """Divisions of the same regions, as if of different ones, to judge them at once."""
        n_regions = count_blocks(divisions[0].region)
        return cls(
            region=np.concatenate(
                [own.region + place * n_regions for place, own in enumerate(divisions)]
            ),
            size=np.concatenate([own.size for own in divisions]),
            # Told the type, numpy does not compare the fields of each pair of arrays.
            counts=np.concatenate([own.counts for own in divisions], dtype=BLOCK_COUNTS),
        )

    def by_region(self, values: Array) -> Array:
        """For each region, the sum of its blocks' (k,) values."""
        return np.bincount(self.region, values)

    @cached_property
    def volume(self) -> Array:
        """(k,) Each block's edge ends within its region."""
        return self.counts["inner_ends"] + self.counts["border_ends"]

    @cached_property
    def inner_fraction(self) -> Array:
        """(k,) The share of those that stay inside the block."""
        return self.counts["inner_ends"] / np.maximum(self.volume, 1)

    @cached_property
    def size_share(self) -> Array:
        """(k,) Each block's share of the nodes of its region."""
        return self.size / self.by_region(self.size)[self.region]

    @cached_property
    def volume_share(self) -> Array:
        """(k,) And of its edge ends."""
        return self.volume / np.maximum(self.by_region(self.volume), 1)[self.region]

    @property
    def modularity(self) -> Array:
        """The modularity of each region, without weights."""
        share = self.volume_share
        return self.by_region(share * (self.inner_fraction - share))

    @property
    def assortativity(self) -> Array:
        """(k,) The share of each block's edges that stay inside it beyond chance."""
        share = self.volume_share
        return np.maximum(self.inner_fraction - share, 0) / np.maximum(1 - share, 1e-9)

    @cached_property
    def gains(self) -> Array:
        """(k,) GAINS over edges that land by degree, as in the null model."""
        return self._gains(self.volume)

    @property
    def gains_over_uniform(self) -> Array:
        """(k,) GAINS over edges that land on all nodes alike."""
        return self._gains(self.size.astype(float))

    @property
    def label_length(self) -> Array:
        """(k,) The description length of each block's labels, in nats."""
        return -xlogy(self.size, self.size_share)

    @property
    def rate_length(self) -> Array:
        """(k,) That of its rate: half the log of its size, as in Schwarz's criterion."""
        return np.log1p(self.size) / 2

    @cached_property
    def of_blocks(self) -> Array:
        """(k,) Each block's part of the evidence."""
        return self.gains["total"] - self.label_length - self.rate_length

    @property
    def of_blocks_alone(self) -> Array:
        """(k,) The same for a block beside a background, whose labels it must pay for."""
        n_others = self.by_region(self.size)[self.region] - self.size
        return self.of_blocks + xlogy(n_others, 1 - self.size_share)

    def of_regions(self) -> Array:
        """The evidence for each region's division, whose k blocks have k! orders."""
        return self.by_region(self.of_blocks) + gammaln(np.bincount(self.region) + 1)

    def _gains(self, mass: Array) -> Array:
        """The gains, if chance sends an edge to a block in proportion to its (k,) mass."""
        size = self.size.astype(float)
        own_mass = mass / np.maximum(size, 1)  # no edge returns to its own node
        region_mass = self.by_region(mass)[self.region]
        inner_chance = (mass - own_mass) / np.maximum(region_mass - own_mass, 1)
        gains = np.empty(len(size), GAINS)
        _fill_gains(
            self.counts, size, self.by_region(size)[self.region], inner_chance, gains
        )
        return gains


class EdgeEnds(NamedTuple):
    """The edges that are inside a block, and those between any two members."""

    inner: Array
    """(n,) At each node."""
    to_members: Array
    """(n,)"""
    inner_by_class: Array
    """(c,) Their ends, in each class of weight."""
    member_by_class: Array
    """(c,)"""


def edge_ends(network: Network, labels: Array) -> EdgeEnds:
    """Count each block's edge ends, under (n,) labels that may have a background."""
    n = len(labels)
    n_classes = len(network.class_share)
    ends = EdgeEnds(np.zeros(n), np.zeros(n), np.zeros(n_classes), np.zeros(n_classes))
    indptr, indices, _ = arrays(network.matrix)
    _count_ends(indptr, indices, network.weight_class, labels, ends)
    return ends


def with_background_last(labels: Array) -> Array:
    """Labels in which the background is one more block."""
    return np.where(labels == BACKGROUND, count_blocks(labels), labels).astype(np.int32)


def block_evidence(network: Network, labels: Array) -> Array:
    """(k,) The evidence of each block, beside the others and the background."""
    division = Division.of(network, with_background_last(labels))
    return division.of_blocks[: count_blocks(labels)]


def evidence_of_parts(network: Network, parts: Array, labels: Array) -> float:
    """The evidence for the parts of the divided blocks, each judged by its own edges."""
    regions = with_background_last(labels)
    division = Division.of(
        network, intersect(regions, with_background_last(parts)), regions
    )
    is_divided = np.bincount(division.region) > 1
    return float(division.of_regions()[is_divided].sum())


@kernel
def _count(
    indptr: Array,
    indices: Array,
    weight_class: Array,
    labels: Array,
    region: Array,
    counts: Array,
) -> None:
    """Add each node's edges to its block's counts. Every label is below k."""
    for node in range(len(labels)):
        block = labels[node]
        inner_ends = 0
        inner_classes = 0
        region_ends = 0
        region_classes = 0
        for entry in range(indptr[node], indptr[node + 1]):
            other = labels[indices[entry]]
            own_class = int(weight_class[entry])
            if other == block:
                inner_ends += 1
                inner_classes += own_class
            if region[other] == region[block]:
                region_ends += 1
                region_classes += own_class
        own = counts[block]
        own.inner_ends += inner_ends
        own.border_ends += region_ends - inner_ends
        own.inner_classes += inner_classes
        own.border_classes += region_classes - inner_classes


@kernel
def _fill_gains(
    counts: Array, size: Array, region_size: Array, inner_chance: Array, gains: Array
) -> None:
    """All arrays are (k,). A block gains only by having more inner edges than chance."""
    for block in range(len(counts)):
        own = counts[block]
        gain = gains[block]
        volume = own.inner_ends + own.border_ends
        inner_expected = volume * inner_chance[block]
        border_expected = volume * (1 - inner_chance[block])
        inner_pairs = size[block] * (size[block] - 1)
        border_pairs = size[block] * (region_size[block] - size[block])
        is_assortative = own.inner_ends > inner_expected
        gain.inner, gain.inner_unlinked = _binomial_gain(
            own.inner_ends, inner_expected, inner_pairs, is_assortative
        )
        gain.border, gain.border_unlinked = _binomial_gain(
            own.border_ends, border_expected, border_pairs, is_assortative
        )
        # Two samples of normal classes: half the squared score of their difference.
        heavier = own.inner_classes / max(own.inner_ends, 1)
        heavier -= own.border_classes / max(own.border_ends, 1)
        effective_edges = own.inner_ends * own.border_ends / max(2 * volume, 1)
        gain.weights = effective_edges * (max(heavier, 0) / CLASS_SPREAD) ** 2 / 2
        gain.total = gain.inner + gain.border + gain.inner_unlinked + gain.border_unlinked
        gain.total += gain.weights


@inlined
def _binomial_gain(
    ends: float, expected: float, pairs: float, is_assortative: bool
) -> tuple[float, float]:
    """The gains of the linked pairs and of the others. Each pair is counted twice."""
    if not (is_assortative and 0 < expected < pairs):
        return 0.0, 0.0
    return _divergence(ends, expected) / 2, _divergence(pairs - ends, pairs - expected) / 2


@inlined
def _divergence(observed: float, expected: float) -> float:
    """The log likelihood ratio of a Poisson count, at its own mean over the expected."""
    if observed <= 0:
        return expected
    return observed * math.log(observed / expected) - observed + expected


@kernel
def _count_ends(
    indptr: Array, indices: Array, weight_class: Array, labels: Array, ends: EdgeEnds
) -> None:
    for node in range(len(labels)):
        if labels[node] == BACKGROUND:
            continue
        for entry in range(indptr[node], indptr[node + 1]):
            other = labels[indices[entry]]
            if other != BACKGROUND:
                ends.to_members[node] += 1
                ends.member_by_class[weight_class[entry]] += 1
            if other == labels[node]:
                ends.inner[node] += 1
                ends.inner_by_class[weight_class[entry]] += 1
