"""Partitions at every resolution, from blocks of a few nodes to one block.

Each rung maximises modularity, which is the model's likelihood at fixed rates (Newman
2016), by Louvain's moves from the rung before. The rungs are starts, not answers.
"""

from collections.abc import Iterable

import numpy as np

from .._compute.sparse import (
    arrays,
    by_row,
    count_blocks,
    keep_entries,
    strengths,
)
from .._compute.types import BACKGROUND, Array, Matrix, Rng
from .constants import FINE_START
from .moves import Graph, Louvain

_FINE_STEPS = 4


def resolutions(matrix: Matrix) -> list[float]:
    """From where a block has a few nodes down to where none is cut.

    They halve, or fall by four where they are high: there a division holds for long.
    """
    finest = max(matrix.shape[0] ** 2 / matrix.nnz / 2, FINE_START)
    steps = np.arange(int(np.log2(finest)), -np.log2(matrix.nnz) - 2, -1)
    return (2.0 ** steps[(steps <= _FINE_STEPS) | ((steps[0] - steps) % 2 == 0)]).tolist()


def masses(matrix: Matrix, components: Array | None = None) -> Array:
    """The factors whose products are the expected weights, within each component."""
    strength = strengths(matrix)
    total = (
        strength.sum()
        if components is None
        else np.bincount(components, strength)[components]
    )
    return strength / np.sqrt(np.maximum(total, np.finfo(float).tiny))


def descend(
    matrix: Matrix,
    mass: Array,
    falling: Iterable[float],
    rng: Rng,
    nested: bool = False,
    start: Array | None = None,
) -> list[Array]:
    """The labels at each of the falling resolutions, from single nodes or a ``start``.

    Unless the rungs are to be ``nested``, single nodes may change their block at each.
    Those that a block holds firmly are fused, so the graph shrinks from rung to rung.
    """
    labels = unit = np.arange(len(mass), dtype=np.int32)
    rungs: list[Array] = []
    graph = blocks = Graph(*arrays(matrix), mass)
    louvain = Louvain(len(mass), rng)
    if start is not None:
        labels, blocks = start.copy(), louvain.contract(graph, start, count_blocks(start))
    for resolution in falling:
        earlier = labels
        while len(blocks.data):
            joined = np.arange(len(blocks.mass), dtype=np.int32)
            if (k := louvain.move(blocks, resolution, joined)) == len(joined):
                break
            labels, blocks = joined.take(labels), louvain.contract(blocks, joined, k)
        if labels is earlier and rungs:
            rungs.append(rungs[-1])
            continue
        if not nested and (labels is not earlier or start is not None):
            del blocks  # to make room
            k = louvain.move(graph, resolution, labels)
            if fused := louvain.cores(graph, labels):
                cores, labels = fused
                graph, unit = louvain.contract(graph, cores, len(labels)), cores.take(unit)
            blocks = louvain.contract(graph, labels, k)
        rungs.append(labels.take(unit))
    return rungs


def improve(
    matrix: Matrix, mass: Array, resolution: float, labels: Array, rng: Rng
) -> None:
    """Move nodes to the neighbouring block that suits them best, in place."""
    Louvain(len(mass), rng).move(Graph(*arrays(matrix), mass), resolution, labels)


def within_blocks(matrix: Matrix, labels: Array) -> Matrix:
    """The graph of the edges inside the blocks."""
    own = by_row(matrix, labels)
    return keep_entries(matrix, (own == labels[matrix.indices]) & (own != BACKGROUND))
