"""A nested hierarchy around an answer: its communities' parts, and their unions."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._checks.arguments import warn
from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, count_blocks, keep_blocks, relabel
from .._compute.types import BACKGROUND, Array, Matrix, Rng
from .._model import constants
from .._model.evidence import Division, evidence_of_parts, with_background_last
from .._model.fit import Fit
from .._model.network import Network
from .._model.partitions import connected_pieces, intersect, parents
from .._model.weights import contrasted
from .answer import Answer
from .constants import FINE_START
from .ladder import descend, improve, masses, resolutions, within_blocks

_DENSITY_STEPS = 4


@dataclass
class Level:
    """Communities at one scale."""

    fit: Fit
    stability: Array
    significant: bool
    """Whether it is no finer than the level with the most evidence."""


def hierarchy(
    matrix: Matrix, answer: Answer, rng: Rng, run: Runtime
) -> tuple[list[Level], int]:
    """The levels from the finest to the coarsest, and the place of the answer's own."""
    own, counts = answer.fit.labels, contrasted(matrix)
    first, second = rng.spawn(2)
    steps: list[Callable[[], Any]] = [
        lambda: _far_apart(own, list(_finer_levels(counts, own, first))),
        lambda: (
            _far_apart(own, list(_coarser_levels(counts, own, second, run))),
            Network.of(matrix, run.engine),
        ),
    ]
    finer, (coarser, network) = run.here(lambda step: step(), steps, matrix.nnz)
    ladder = [*finer[::-1], own, *coarser]

    gains = run.here(
        lambda parts: evidence_of_parts(network, parts, own), finer[::-1], matrix.nnz
    )
    finest = int(np.argmax([*gains, 0]))

    def describe(place: int) -> Level:
        labels = ladder[place]
        fit = answer.fit if labels is own else _at_level(network, answer.fit, labels)
        return Level(fit, answer.found_again(labels), place >= finest)

    return run.here(describe, range(len(ladder)), matrix.nnz), len(finer)


def no_larger_than(
    most: int | None, matrix: Matrix, fit: Fit, rng: Rng, run: Runtime
) -> Fit:
    """Replace the communities that are too large by their parts from finer levels."""
    labels = fit.labels
    if most is None or not (block_sums(labels) > most).any():
        return fit
    for parts in _finer_levels(contrasted(matrix), labels, rng.spawn(1)[0]):
        large = np.append(block_sums(labels) > most, False)[labels]
        labels = intersect(labels, np.where(large, parts, 0).astype(np.int32))
        if block_sums(labels).max() <= most:
            break
    else:
        size = block_sums(labels)
        warn(
            f"{np.sum(size > most)} of the communities, with up to {size.max()} nodes, "
            f"have no parts, and stay larger than max_size={most}"
        )
    found = _at_level(Network.of(matrix, run.engine), fit, labels)
    parent = parents(labels, fit.labels)
    whole = block_sums(labels) == block_sums(fit.labels)[parent]
    found.evidence[whole] = fit.evidence[parent[whole]]
    return found


def _far_apart(labels: Array, levels: list[Array]) -> list[Array]:
    """Without the levels that are nearly the one before. The last always stays."""
    kept, by_count = [labels], {count_blocks(level): level for level in levels}
    levels = [level for k, level in by_count.items() if k != count_blocks(labels)]
    for level in levels[:-1]:
        fine, coarse = sorted((level, kept[-1]), key=count_blocks, reverse=True)
        largest = np.zeros(count_blocks(coarse), dtype=int)
        np.maximum.at(largest, parents(fine, coarse), block_sums(fine))
        if largest.sum() < constants.MOST * np.sum(coarse != BACKGROUND):
            kept.append(level)
    return kept[1:] + levels[-1:]


def _at_level(network: Network, fit: Fit, labels: Array) -> Fit:
    """Other labels for the members of a fit, with its probabilities."""
    evidence = Division.of(network, with_background_last(labels)).of_blocks
    lost = (labels == BACKGROUND) & (fit.labels != BACKGROUND)
    member = np.where(lost, 0, fit.member)
    return replace(
        fit, labels=labels, member=member, evidence=evidence[: count_blocks(labels)]
    )


def _finer_levels(counts: Matrix, labels: Array, rng: Rng) -> Iterator[Array]:
    """Ever finer divisions of the blocks, until they are small groups that are half linked.

    Each is a rung of a ladder within the blocks, cut to fit into the level before. In the
    last ones every node counts alike: by its degree, no hub could stay in a small group.
    """
    mass, inner = masses(counts), within_blocks(counts, labels)
    half_linked = max(counts.shape[0] ** 2 / counts.nnz / 2, FINE_START)
    by_density = [half_linked / 2**step for step in range(_DENSITY_STEPS)]
    finest = max(by_density[-1], FINE_START)
    by_degree = [resolution for resolution in resolutions(counts) if resolution < finest]
    for own, falling in ((mass, by_degree), (np.full_like(mass, mass.mean()), by_density)):
        rungs = descend(inner, own, falling, rng)
        for resolution, rung in reversed(list(zip(falling, rungs, strict=False))):
            parts = with_background_last(intersect(labels, rung))
            improve(inner, own, resolution, parts, rng)
            parts = _without_crumbs(inner, labels, parts)
            if (
                count_blocks(parts) > count_blocks(labels)
                or block_sums(parts).max() < block_sums(labels).max()
            ):
                labels, inner = parts, within_blocks(inner, parts)
                yield labels


def _without_crumbs(inner: Matrix, labels: Array, parts: Array) -> Array:
    """The connected parts of some size. A block stays whole if most of it would crumble."""
    parts = connected_pieces(inner, np.where(labels == BACKGROUND, labels, parts))
    parts = keep_blocks(parts, block_sums(parts) >= constants.SMALLEST)
    kept = 2 * block_sums(labels, parts != BACKGROUND) >= block_sums(labels)
    whole = (labels != BACKGROUND) & ~np.append(kept, True)[labels]
    return intersect(labels, np.where(whole, 0, parts).astype(np.int32))


def _coarser_levels(
    counts: Matrix, labels: Array, rng: Rng, run: Runtime
) -> Iterator[Array]:
    """Ever larger unions of the blocks, until one would be the whole graph."""
    weights, mass = (
        run.engine.contracted(counts, labels),
        block_sums(labels, masses(counts)),
    )
    size, k = block_sums(labels), len(mass)
    for rung in descend(weights, mass, resolutions(counts), rng, nested=True):
        if np.bincount(rung, size).max() > constants.MOST * size.sum():
            return
        if count_blocks(rung) < k:
            k = count_blocks(rung)
            yield relabel(labels, rung)
