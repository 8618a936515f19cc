"""Layers on the same nodes, and what each says of a partition."""

from collections.abc import Iterable
from functools import reduce
from operator import add
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.special import gammaln, xlogy

from .._compute.contraction import Graph
from .._compute.engine import Engine
from .._compute.lazy import cached_property
from .._compute.sparse import count_blocks, degrees, no_labels, subgraph, with_values
from .._compute.types import Array, Matrix, Rng
from .._louvain.scan import masses, scan
from .._model.evidence import Division, with_background_last
from .._model.network import Network
from .._model.weights import contrasted

_RESOLUTIONS = (4.0, 2.0, 1.0, 0.5)
_PRIOR_EDGES = 2
"""A rate is estimated as if so many more edges had landed by chance."""


class Counts(NamedTuple):
    """(L,) each. A layer's edges inside the blocks and between them."""

    inner: Array
    outer: Array
    expected_inner: Array
    """In a random graph with that layer's degrees."""
    expected_outer: Array

    def pooled(self, layers: slice) -> "Counts":
        """The counts of some layers together."""
        return Counts(*(own[layers].sum(keepdims=True) for own in self))

    @property
    def rates(self) -> tuple[Array, Array]:
        """ω inside and ω between: the edges over their expected number."""
        return (
            (self.inner + _PRIOR_EDGES) / (self.expected_inner + _PRIOR_EDGES),
            (self.outer + _PRIOR_EDGES) / (self.expected_outer + _PRIOR_EDGES),
        )


class Stack:
    """L undirected graphs on n nodes. A node may have no edge in a layer."""

    def __init__(self, layers: list[Matrix], engine: Engine) -> None:
        self.layers = layers
        self.engine = engine
        self.n_nodes: int = layers[0].shape[0]

    def __len__(self) -> int:
        return len(self.layers)

    @cached_property
    def counts(self) -> list[Matrix]:
        """The layers without their units: tempered, and with a mean weight of 1."""
        tempered = [contrasted(layer) for layer in self.layers]
        return [
            with_values(own, own.data / own.data.mean()) if own.nnz else own
            for own in tempered
        ]

    def part(self, layers: Iterable[int]) -> "Stack":
        """Only the layers at these places."""
        layers = list(layers)
        stack = Stack([self.layers[i] for i in layers], self.engine)
        stack.counts = [self.counts[i] for i in layers]
        return stack

    def summed(self, weights: Array | None = None) -> Matrix:
        """The sum with (L,) weights, or equal ones. A single layer stays as it is."""
        weights = np.ones(len(self)) if weights is None else weights
        used = [i for i, layer in enumerate(self.layers) if layer.nnz and weights[i] > 0]
        if len(used) < 2:
            return (
                self.layers[used[0]]
                if used
                else csr_array(self.layers[0].shape, dtype=np.float32)
            )
        terms = [self.counts[i] * np.float32(weights[i]) for i in used]
        while len(terms) > 1:  # in pairs, so that no large sum is copied for each layer
            terms = [reduce(add, terms[i : i + 2]) for i in range(0, len(terms), 2)]
        return with_values(terms[0], terms[0].data / terms[0].data.max())

    def gains(self, labels: Array) -> Array:
        """(L, k) Each block's log likelihood ratio in each layer, by its own degrees."""
        division, block = self._division(labels)
        gains = np.zeros((len(self), count_blocks(labels) + 1))
        gains[division.region, block] = division.gains["total"]
        return gains[:, :-1]

    def evidence(self, labels: Array) -> float:
        """Summed over the layers. The labels are paid for once, and the rates in each."""
        size = np.bincount(with_background_last(labels))
        label_length = -xlogy(size, size / size.sum()).sum() - gammaln(len(size) + 1)
        return float(np.maximum(self.gains(labels) - 1 / 2, 0).sum() - label_length)

    def edge_counts(self, labels: Array) -> Counts:
        """Count each layer's edges under (n,) labels. The background is no block."""
        division, block = self._division(labels)
        is_block = block < count_blocks(labels)

        def by_layer(ends: Array) -> Array:
            return np.bincount(division.region, ends, len(self)) / 2

        n_edges = by_layer(division.volume)
        inner = by_layer(division.counts["inner_ends"] * is_block)
        by_chance = division.volume * division.volume_share * (1 - 1 / division.size)
        expected = by_layer(by_chance * is_block)
        return Counts(inner, n_edges - inner, expected, n_edges - expected)

    def _division(self, labels: Array) -> tuple[Division, Array]:
        """Each layer is a region. Also returns which label each of its blocks has."""
        network, layer, node = self._side_by_side
        n_labels = count_blocks(labels) + 1
        pairs = layer.astype(np.int64) * n_labels + with_background_last(labels)[node]
        distinct, blocks = np.unique(pairs, return_inverse=True)
        return Division.of(network, blocks.astype(np.int32), layer), distinct % n_labels

    @cached_property
    def _side_by_side(self) -> tuple[Network, Array, Array]:
        """One graph with a copy of each node for each layer that it has an edge in.

        Also returns each copy's layer and its node.
        """
        nodes = [np.flatnonzero(degrees(own)) for own in self.counts]
        graphs = list(map(subgraph, self.counts, nodes))
        starts = np.cumsum([0, *map(len, nodes)]).tolist()
        indices = [own.indices + start for own, start in zip(graphs, starts, strict=False)]
        indptr = np.cumsum(np.concatenate([[0], *map(degrees, graphs)])).astype(np.int32)
        rows = np.concatenate([own.data for own in graphs]), np.concatenate(indices), indptr
        matrix = csr_array(rows, shape=(starts[-1], starts[-1]))
        layer = np.repeat(np.arange(len(self), dtype=np.int32), np.diff(starts))
        return Network(matrix, self.engine), layer, np.concatenate(nodes)


def quick_partition(matrix: Matrix, engine: Engine, rng: Rng) -> tuple[Array, float]:
    """(n,) The partition of one scan that has the most evidence, and that evidence.

    Without any, it is that of plain modularity. A node without edges is in the background.
    """
    labels = no_labels(matrix.shape[0])
    nodes = np.flatnonzero(degrees(matrix))
    if not len(nodes):
        return labels, -np.inf
    network = Network(subgraph(matrix, nodes), engine)
    counts = contrasted(network.matrix)
    found = scan(Graph.of(counts, masses(counts)), _RESOLUTIONS, rng)
    divisions = Division.side_by_side(
        [Division.of(network, own) for own in found.partitions]
    )
    evidence = divisions.of_regions()
    has_evidence = evidence.max() > 0
    labels[nodes] = (
        found.partitions[evidence.argmax()]
        if has_evidence
        else found[_RESOLUTIONS.index(1)]
    )
    return labels, float(evidence.max())
