"""The connected components of a graph, and which of them stand out."""

from dataclasses import dataclass

import numpy as np

from .._compute.lazy import cached_property
from .._compute.sparse import block_sums, blocks_of, keep_blocks
from .._compute.types import Array
from . import constants
from .evidence import Division
from .network import Network


@dataclass
class Components:
    """The c components of a graph of n nodes. An isolated node is in none."""

    labels: Array
    """(n,) int32. Each node's component."""
    size: Array
    """(c,) The number of nodes."""
    volume: Array
    """(c,) The number of edge ends."""

    @classmethod
    def of(cls, network: Network) -> "Components":
        """The components of an undirected graph."""
        labels = keep_blocks(network.components, block_sums(network.components) > 1)
        return cls(labels, block_sums(labels), block_sums(labels, network.degree))

    @cached_property
    def evidence(self) -> Array:
        """(c,) That of each as a block."""
        return Division.of_components(self.size, self.volume).of_blocks

    @cached_property
    def has_cycle(self) -> Array:
        """(c,) A tree has one edge less than nodes."""
        return self.volume >= 2 * self.size

    @cached_property
    def is_complete(self) -> Array:
        """(c,) Whether all pairs are linked."""
        return self.volume == self.size * (self.size - 1.0)

    @cached_property
    def is_fragment(self) -> Array:
        """(c,) Mark the trees, and what chance could break off the largest other component.

        From a cloud of n points, it breaks off pieces of up to about log n.
        """
        largest = self.size[self.has_cycle].max(initial=1)
        return ~self.has_cycle | (self.size <= np.log2(largest))

    @cached_property
    def is_giant(self) -> Array:
        """(c,) Mark the one, if any, that has most of the edges but for the fragments'."""
        return ~self.is_fragment & (2 * self.volume > self.volume[~self.is_fragment].sum())

    @cached_property
    def is_dominant(self) -> Array:
        """(c,) Mark a giant that is nearly the whole graph, fragments aside."""
        n_nodes = self.size[~self.is_fragment].sum()
        has_most_nodes = self.size > constants.DOMINANT_SHARE * n_nodes
        return self.is_giant & has_most_nodes & (2 * self.volume > self.volume.sum())

    def nodes(self, is_marked: Array) -> list[Array]:
        """The nodes of each of the (c,) marked components."""
        return blocks_of(keep_blocks(self.labels, is_marked))
