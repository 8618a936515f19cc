"""Levels that hold every node, and a finest one within a hard cap."""

from dataclasses import replace

import numpy as np

from .._compute.nearest import nearest_labels
from .._compute.partitions import connected_pieces, parents
from .._compute.sparse import (
    block_sums,
    blocks_of,
    compact,
    count_blocks,
    degrees,
    per_node,
    relabel,
    strengths,
    subgraph,
)
from .._compute.types import BACKGROUND, Array, Matrix
from .._louvain.scan import within_blocks
from .._model.evidence import block_evidence
from .._model.network import Network
from .._model.weights import tempered
from .._search.answer import Answer
from .._search.groups import records_of
from .capped import joined
from .hierarchy import Level


def completed(network: Network, answer: Answer, levels: list[Level]) -> list[Level]:
    """Each node with an edge joins its nearest community within that of the level above.

    The answer's own level is completed first, and the coarser ones follow it.
    """
    matrix = network.matrix
    default = next(place for place, level in enumerate(levels) if level.is_default)
    linked = np.where(degrees(matrix) > 0, 0, BACKGROUND).astype(np.int32)
    labels = {default: _filled(matrix, answer.fit.labels, linked)}
    for place in reversed(range(default)):
        labels[place] = _filled(matrix, levels[place].fit.labels, labels[place + 1])
    n_added = count_blocks(labels[default]) - answer.fit.n_communities
    for place in range(default + 1, len(levels)):
        fit = levels[place].fit
        union = np.append(
            parents(answer.fit.labels, fit.labels), fit.n_communities + np.arange(n_added)
        )
        labels[place] = relabel(labels[default], union)

    def grown(place: int, level: Level) -> Level:
        beats_chance = np.zeros(count_blocks(labels[place]), dtype=bool)
        beats_chance[: level.fit.n_communities] = level.records.beats_chance
        return _with_labels(network, answer, level, labels[place], beats_chance)

    return [grown(place, level) for place, level in enumerate(levels)]


def within_cap(
    network: Network, answer: Answer, finest: Level, max_size: int, is_complete: bool
) -> Level:
    """One more level, in which the larger communities are cut into pieces without support.

    Nodes are joined along their edges while they fit. If the level ``is_complete``, those
    that are left alone, such as the leaves of a hub, are bundled too.
    """
    labels = finest.fit.labels
    is_cut = per_node(finest.fit.sizes > max_size, labels, background=False)
    nodes = np.flatnonzero(is_cut)
    counts = tempered(within_blocks(subgraph(network.matrix, nodes), labels[nodes]))
    pieces = joined(counts, np.ones(len(nodes), dtype=int), strengths(counts), max_size)
    is_alone = block_sums(pieces)[pieces] == 1
    if is_complete:
        bundles = _bundles(counts, labels[nodes], is_alone, max_size)
        pieces = np.where(is_alone, len(nodes) + bundles, pieces)
    cut = labels.copy()
    cut[nodes] = np.where(
        is_alone & (not is_complete), BACKGROUND, finest.fit.n_communities + pieces
    )
    cut = compact(cut)

    is_whole = block_sums(cut, is_cut) == 0
    beats_chance = is_whole & finest.records.beats_chance[parents(cut, labels)]
    level = replace(finest, is_default=False, is_significant=False)
    return _with_labels(network, answer, level, cut, beats_chance)


def _filled(matrix: Matrix, labels: Array, above: Array) -> Array:
    """(n,) Every member of the level above gets a block within its own.

    The nodes that no block can reach form new blocks, one for each connected piece.
    """
    inner = within_blocks(matrix, above)
    nearest = nearest_labels(inner, labels)
    unreached = connected_pieces(inner, np.where(nearest == BACKGROUND, above, BACKGROUND))
    return np.where(
        unreached == BACKGROUND, nearest, count_blocks(labels) + unreached
    ).astype(np.int32)


def _bundles(counts: Matrix, labels: Array, is_alone: Array, max_size: int) -> Array:
    """(n,) Bundles of each block's marked nodes, sorted by their heaviest neighbour."""
    hub = np.ravel(counts.argmax(axis=1))
    bundles = np.zeros(len(labels), dtype=int)
    n_bundles = 0
    for nodes in blocks_of(compact(np.where(is_alone, labels, BACKGROUND))):
        by_hub = nodes[np.argsort(hub[nodes], kind="stable")]
        for members in np.array_split(by_hub, -(-len(nodes) // max_size)):
            bundles[members] = n_bundles
            n_bundles += 1
    return bundles


def _with_labels(
    network: Network, answer: Answer, level: Level, labels: Array, beats_chance: Array
) -> Level:
    """A node that is placed only to be complete keeps its low probability."""
    fit = level.fit
    is_added = fit.labels == BACKGROUND
    fit = replace(
        fit,
        labels=labels,
        membership=np.where(
            labels == BACKGROUND, np.minimum(fit.membership, 0.5), fit.membership
        ),
        certainty=np.where(
            is_added, np.minimum(fit.certainty, fit.membership), fit.certainty
        ),
        evidence=block_evidence(network, labels),
    )
    records = records_of(network, answer, labels)._replace(beats_chance=beats_chance)
    return replace(level, fit=fit, records=records)
