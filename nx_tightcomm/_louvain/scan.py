"""Partitions at every resolution, from blocks of a few nodes to one block.

Each maximises modularity, which is the model's likelihood at fixed rates (Newman 2016).
They are starts, and not answers.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from .._compute.contraction import Graph
from .._compute.sparse import block_sums, by_row, count_blocks, keep_entries, strengths
from .._compute.types import BACKGROUND, Array, Matrix, Rng
from .moves import Plan, Workspace, fill_scan, move_nodes

MIN_FINEST_RESOLUTION = 4
"""Every scan starts at least so fine: a fit empties spare blocks, and never adds one."""
_TINY = np.finfo(float).tiny
_MAX_HALVED = 4
"""Above 2 to this power, resolutions fall by four: there a partition holds for long."""


@dataclass
class Scan:
    """A partition of n nodes at each of r resolutions, of which d are distinct."""

    partitions: Array
    """(d, n) int32. The finest first."""
    row_at: Array
    """(r,) The row of each resolution."""

    def __getitem__(self, step: int) -> Array:
        """(n,) The partition at that resolution."""
        return self.partitions[self.row_at[step]]

    def __iter__(self) -> Iterator[Array]:
        return (self.partitions[row] for row in self.row_at)


def resolutions_of(matrix: Matrix) -> list[float]:
    """Powers of 2, from where a block has a few nodes down to where none is cut."""
    exponents = np.arange(
        int(np.log2(finest_resolution(matrix))), -np.log2(max(matrix.nnz, 1)) - 2, -1
    )
    is_taken = (exponents <= _MAX_HALVED) | ((exponents[0] - exponents) % 2 == 0)
    return (2.0 ** exponents[is_taken]).tolist()


def finest_resolution(matrix: Matrix) -> float:
    """The resolution at which a typical block needs half of its pairs linked."""
    return max(matrix.shape[0] ** 2 / max(matrix.nnz, 1) / 2, MIN_FINEST_RESOLUTION)


def masses(matrix: Matrix, components: Array | None = None) -> Array:
    """(n,) Strength over the root of the total strength, of the graph or a component."""
    return mass_of(strengths(matrix), components)


def mass_of(strength: Array, components: Array | None) -> Array:
    """(n,) So that the null model expects the product of two masses on a pair."""
    if components is None:
        total = strength.sum()
    else:
        total = np.bincount(components, strength)[components]
    return strength / np.sqrt(np.maximum(total, _TINY))


def scan(
    graph: Graph,
    resolutions: Sequence[float],
    rng: Rng,
    start: Array | None = None,
    is_nested: bool = False,
) -> Scan:
    """At each of the falling resolutions, from single nodes or from a compact ``start``.

    In a nested scan, each partition merges whole blocks of the one before.
    """
    n = len(graph.mass)
    plan = Plan(
        resolutions=np.array(resolutions, dtype=float),
        start=np.arange(n, dtype=np.uint32) if start is None else start.astype(np.uint32),
        n_start_blocks=n if start is None else count_blocks(start),
        has_start=start is not None,
        is_nested=is_nested,
    )
    partitions = np.empty((len(resolutions), n), np.uint32)  # unused rows take no memory
    row_at = np.empty(len(resolutions), np.int64)
    n_rows = fill_scan(graph, plan, Workspace.of(n, rng), partitions, row_at)
    return Scan(partitions[:n_rows].view(np.int32), row_at)


def improve(graph: Graph, resolution: float, labels: Array, rng: Rng) -> None:
    """Move single nodes of an (n,) partition to their best blocks, in place."""
    move_nodes(
        graph, float(resolution), labels.view(np.uint32), Workspace.of(len(labels), rng)
    )


def within_blocks(matrix: Matrix, labels: Array) -> Matrix:
    """The graph of the edges inside the blocks."""
    own = by_row(matrix, labels)
    return keep_entries(matrix, (own == labels[matrix.indices]) & (own != BACKGROUND))


def modularity(counts: Matrix, labels: Array) -> float:
    """Q = Σ_r (inner weight of r) / 2m - (volume of r / 2m)², without the background."""
    total = counts.data.sum(dtype=float)
    own = by_row(counts, labels)
    is_inner = (own == labels[counts.indices]) & (own != BACKGROUND)
    volume = block_sums(own, counts.data)
    return float(
        counts.data[is_inner].sum(dtype=float) / total - volume @ volume / total**2
    )
