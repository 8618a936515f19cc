"""Communities of at most some size, each as large as that allows."""

import heapq

import numpy as np

from .._checks.arguments import warn
from .._compute.partitions import intersect, parents
from .._compute.runtime import Runtime
from .._compute.sparse import (
    block_sums,
    compact,
    count_blocks,
    keep_blocks,
    per_node,
    relabel,
    strengths,
)
from .._compute.types import BACKGROUND, Array, Matrix, Rng
from .._louvain.scan import within_blocks
from .._model.constants import MIN_SIZE
from .._model.fit import Fit
from .._model.network import Network
from .._model.weights import contrasted
from .hierarchy import at_level, finer_levels


def is_too_large(fit: Fit, max_size: int | None) -> bool:
    """Whether any community has more members."""
    return max_size is not None and bool(np.any(fit.sizes > max_size))


def no_larger_than(
    max_size: int, matrix: Matrix, fit: Fit, rng: Rng, runtime: Runtime
) -> Fit:
    """The same as ``divided_to``, with a warning if some communities stay too large."""
    found = divided_to(max_size, matrix, fit, rng, runtime)
    if is_too_large(found, max_size):
        warn(
            f"{np.sum(found.sizes > max_size)} of the communities, with up to "
            f"{found.sizes.max()} nodes, have no parts, and stay larger than "
            f"max_size={max_size}"
        )
    return found


def divided_to(max_size: int, matrix: Matrix, fit: Fit, rng: Rng, runtime: Runtime) -> Fit:
    """Divide the communities that are too large, and join their parts while they fit.

    The next finer level may have far smaller parts than are needed.
    """
    counts = contrasted(matrix)
    parts = _small_parts(max_size, counts, fit.labels, rng)
    is_left_over = (parts == BACKGROUND) & (fit.labels != BACKGROUND)
    parts[is_left_over] = count_blocks(parts) + np.arange(is_left_over.sum())
    between = runtime.engine.contracted(within_blocks(counts, fit.labels), parts)
    volume = block_sums(parts, strengths(counts))
    labels = relabel(parts, joined(between, block_sums(parts), volume, max_size))
    is_fragment = (block_sums(labels) < MIN_SIZE) & (block_sums(labels, is_left_over) > 0)
    labels = keep_blocks(labels, ~is_fragment)

    size = block_sums(labels)
    found = at_level(Network(matrix, runtime.engine), fit, labels)
    parent = parents(labels, fit.labels)
    is_whole = size == fit.sizes[parent]
    found.evidence[is_whole] = fit.evidence[parent[is_whole]]
    return found


def _small_parts(max_size: int, counts: Matrix, labels: Array, rng: Rng) -> Array:
    """(n,) Each large block's parts, at the first level where they are small enough."""
    small = labels.copy()
    for parts in finer_levels(counts, labels, rng.spawn(1)[0]):
        is_large = per_node(block_sums(small) > max_size, small, background=False)
        small = intersect(small, np.where(is_large, parts, 0).astype(np.int32))
        if block_sums(small).max() <= max_size:
            break
    return small


def joined(between: Matrix, size: Array, volume: Array, max_size: int) -> Array:
    """(p,) Labels for p parts, from the (p, p) weights between them.

    As in average linkage, the two with the most weight over chance are joined first. A
    union gets a new number, so that the offers of its parts go stale.
    """
    n_parts = len(size)
    sizes = size.tolist()
    volumes = volume.tolist()
    links: dict[int, dict[int, float]] = {part: {} for part in range(n_parts)}
    offers: list[tuple[float, int, int]] = []

    def link(one: int, other: int, weight: float) -> None:
        if sizes[one] + sizes[other] <= max_size:
            links[one][other] = links[other][one] = weight
            heapq.heappush(offers, (-weight / (volumes[one] * volumes[other]), one, other))

    entries = between.tocoo()
    for one, other, weight in zip(entries.row, entries.col, entries.data, strict=True):
        if one < other:
            link(int(one), int(other), float(weight))
    union_of = list(range(n_parts))
    while offers:
        _, one, other = heapq.heappop(offers)
        if one not in links or other not in links:
            continue
        union = len(sizes)
        union_of[one] = union_of[other] = union
        union_of.append(union)
        sizes.append(sizes[one] + sizes[other])
        volumes.append(volumes[one] + volumes[other])
        of_one = links.pop(one)
        of_other = links.pop(other)
        links[union] = {}
        for third in (of_one.keys() | of_other.keys()) & links.keys():
            link(third, union, of_one.get(third, 0) + of_other.get(third, 0))

    for part in reversed(range(len(union_of))):  # a union is later than its parts
        union_of[part] = union_of[union_of[part]]
    return compact(np.array(union_of[:n_parts], dtype=np.int32))
