"""A nested hierarchy around an answer: its communities' parts, and their unions."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from .._compute.contraction import Graph
from .._compute.partitions import connected_pieces, intersect, parents
from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, count_blocks, keep_blocks, per_node, relabel
from .._compute.types import BACKGROUND, Array, Matrix, Rng
from .._guided.support import records_of_given
from .._louvain.scan import (
    MIN_FINEST_RESOLUTION,
    finest_resolution,
    improve,
    masses,
    resolutions_of,
    scan,
    within_blocks,
)
from .._model import constants as model_constants
from .._model.evidence import block_evidence, evidence_of_parts, with_background_last
from .._model.fit import Fit
from .._model.network import Network
from .._model.weights import contrasted
from .._search.answer import Answer
from .._search.groups import records_of
from .._search.verdict import Records
from .support import records_of_parts

_DENSITY_STEPS = 4
"""So many of the finest levels are by density."""
_ALIKE = 0.85
"""Two levels are alike if this share of the nodes is in their community's largest part."""


@dataclass
class Level:
    """k communities at one scale."""

    fit: Fit
    records: Records
    is_default: bool
    """Whether it is the answer itself."""
    is_significant: bool = True
    """Whether it is no finer than the level with the most evidence."""


def hierarchy(network: Network, answer: Answer, rng: Rng, runtime: Runtime) -> list[Level]:
    """The levels from the finest to the coarsest."""
    matrix = network.matrix
    own = answer.fit.labels
    counts = contrasted(matrix)
    finer_rng, coarser_rng = rng.spawn(2)
    directions: list[Callable[[], Iterator[Array]]] = [
        lambda: finer_levels(counts, own, finer_rng),
        lambda: _coarser_levels(counts, own, coarser_rng, runtime),
    ]
    finer, coarser = runtime.here(
        lambda levels: _far_apart(own, list(levels())), directions, matrix.nnz
    )
    finer.reverse()
    partitions = [*finer, own, *coarser]

    network.prepare()
    gains = runtime.here(
        lambda parts: evidence_of_parts(network, parts, own), finer, matrix.nnz
    )
    best_supported = int(np.argmax([*gains, 0]))

    def describe(place: int) -> Level:
        labels = partitions[place]
        if place == len(finer):
            return Level(answer.fit, records_of(network, answer, own), is_default=True)
        fit = at_level(network, answer.fit, labels)
        if place < len(finer):
            records = records_of_parts(network, labels, answer)
        else:
            records = records_of_given(network, fit, answer, model_constants.LEVEL)
        return Level(fit, records, is_default=False, is_significant=place >= best_supported)

    return runtime.here(describe, range(len(partitions)), matrix.nnz)


def _far_apart(labels: Array, levels: list[Array]) -> list[Array]:
    """The levels that differ enough from the one before. The last always stays."""
    last_with_count = {count_blocks(level): level for level in levels}
    last_with_count.pop(count_blocks(labels), None)
    levels = list(last_with_count.values())
    kept = [labels]
    for level in levels[:-1]:
        fine, coarse = sorted((level, kept[-1]), key=count_blocks, reverse=True)
        largest_part = np.zeros(count_blocks(coarse), dtype=int)
        np.maximum.at(largest_part, parents(fine, coarse), block_sums(fine))
        if largest_part.sum() < _ALIKE * np.sum(coarse != BACKGROUND):
            kept.append(level)
    return kept[1:] + levels[-1:]


def at_level(network: Network, fit: Fit, labels: Array) -> Fit:
    """Other labels for the members of a fit, with its probabilities."""
    is_lost = (labels == BACKGROUND) & (fit.labels != BACKGROUND)
    return replace(
        fit,
        labels=labels,
        membership=np.where(is_lost, 0, fit.membership),
        evidence=block_evidence(network, labels),
    )


def finer_levels(counts: Matrix, labels: Array, rng: Rng) -> Iterator[Array]:
    """Ever finer divisions of the blocks, until they are small groups that are half linked.

    Each is a partition within the blocks, cut to fit into the level before. In the last
    ones every node has the same mass: by its degree, no hub could stay in a small group.
    """
    mass = masses(counts)
    inner = within_blocks(counts, labels)
    by_density = [finest_resolution(counts) / 2**step for step in range(_DENSITY_STEPS)]
    highest = max(by_density[-1], MIN_FINEST_RESOLUTION)
    by_degree = [own for own in resolutions_of(counts) if own < highest]
    stages = (mass, by_degree), (np.full_like(mass, mass.mean()), by_density)
    for own_mass, resolutions in stages:
        partitions = scan(Graph.of(inner, own_mass), resolutions, rng)
        for step in reversed(range(len(resolutions))):
            parts = with_background_last(intersect(labels, partitions[step]))
            improve(Graph.of(inner, own_mass), resolutions[step], parts, rng)
            parts = _without_fragments(inner, labels, parts)
            has_more = count_blocks(parts) > count_blocks(labels)
            if has_more or block_sums(parts).max() < block_sums(labels).max():
                labels = parts
                inner = within_blocks(inner, parts)
                yield labels


def _without_fragments(inner: Matrix, labels: Array, parts: Array) -> Array:
    """The connected parts of some size. A block stays whole if most of it would be lost."""
    parts = connected_pieces(inner, np.where(labels == BACKGROUND, labels, parts))
    parts = keep_blocks(parts, block_sums(parts) >= model_constants.MIN_SIZE)
    would_be_lost = 2 * block_sums(labels, parts != BACKGROUND) < block_sums(labels)
    stays_whole = per_node(would_be_lost, labels, background=False)
    return intersect(labels, np.where(stays_whole, 0, parts).astype(np.int32))


def _coarser_levels(
    counts: Matrix, labels: Array, rng: Rng, runtime: Runtime
) -> Iterator[Array]:
    """Ever larger unions of the blocks, until one would be the whole graph."""
    size = block_sums(labels)
    weights = runtime.engine.contracted(counts, labels)
    graph = Graph.of(weights, block_sums(labels, masses(counts)))
    for unions in scan(graph, resolutions_of(counts), rng, is_nested=True).partitions:
        if np.bincount(unions, size).max() > model_constants.DOMINANT_SHARE * size.sum():
            return
        if count_blocks(unions) < len(size):
            yield relabel(labels, unions)
