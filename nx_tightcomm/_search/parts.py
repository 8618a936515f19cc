"""Dividing the communities that plainly have parts.

One resolution serves a whole component, and merges the groups that are small for it: the
resolution limit (Fortunato and Barthélemy 2007). A search within a community has none.
"""

from dataclasses import replace

import numpy as np

from .._compute.partitions import connected_pieces, intersect, parents
from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, degrees, keep_blocks, no_labels
from .._compute.trace import logger
from .._compute.types import BACKGROUND, Array
from .._model import constants as model_constants
from .._model.evidence import block_evidence, edge_ends
from .._model.network import Network
from . import constants
from .answer import Answer, Searched
from .options import Options
from .regions import Regions
from .scale import min_draws, quick_draws
from .subsamples import Subsample


def divide_further(
    network: Network, answer: Answer, options: Options, seed: int, runtime: Runtime
) -> None:
    """Replace communities by their parts, and those by theirs, in place."""
    labels = answer.fit.labels
    inner_ends = block_sums(labels, edge_ends(network, labels).inner)
    is_component = inner_ends == block_sums(labels, degrees(network.matrix))
    is_open = ~is_component  # the components have been searched
    least = constants.MIN_SIZE_WITH_PARTS
    if options.finest:
        least = min(np.sqrt(len(labels)), constants.SMALL_GROUP)
    while (is_open := is_open & (answer.fit.sizes >= least)).any():
        regions = keep_blocks(answer.fit.labels, is_open)
        found = Regions(network.matrix, regions, options.fraction, seed, runtime)
        is_open = _take_parts(network, answer, found, options)
        # The low bar of the finest structure would let every round divide again.
        if options.finest or options.quick:
            break


def _take_parts(
    network: Network, answer: Answer, regions: Regions, options: Options
) -> Array:
    """Divide the regions that have plain parts. Marks the answer's new communities."""
    enough = -np.log(options.level) + options.plain_evidence * regions.size
    is_plain = regions.evidence > enough  # (r, c)
    if is_plain.any():
        stability, subsamples = _stability(
            regions, is_plain, network.matrix.shape[0], options
        )
        is_plain &= stability >= options.min_stability
    is_divided = is_plain.any(axis=0)
    logger.debug("%d of %d communities have plain parts", is_divided.sum(), len(is_divided))
    if not is_divided.any():
        return np.zeros(answer.fit.n_communities, dtype=bool)

    merit = regions.evidence * (
        1 if options.finest else np.maximum(regions.modularity, 1e-9)
    )
    step = np.where(is_plain, merit, -np.inf).argmax(axis=0)[regions.labels]  # of each node
    is_taken = is_divided[regions.labels]
    places = np.flatnonzero(is_taken)
    nodes = regions.nodes[places]
    parts = no_labels(len(answer.fit.labels))
    parts[nodes] = regions.scan.partitions[regions.scan.row_at[step[places]], places]

    fit = answer.fit
    # Two regions may have taken the same label from two partitions.
    labels = connected_pieces(network.matrix, intersect(fit.labels, parts))
    labels = intersect(fit.labels, labels + 1)
    is_new = block_sums(labels, parts != BACKGROUND) > 0
    of_parents = fit.evidence[parents(labels, fit.labels)]
    evidence = np.where(is_new, block_evidence(network, labels), of_parents)
    is_kept = ~is_new | (block_sums(labels) >= model_constants.MIN_SIZE)
    answer.fit = replace(fit, labels=labels, evidence=evidence).keeping(is_kept)
    of_nodes = stability[step[places], regions.labels[places]]
    answer.node_stability[nodes] *= of_nodes
    answer.searched.append(Searched(regions.nodes, subsamples, is_taken))
    return is_new[is_kept]


def _stability(
    regions: Regions, is_plain: Array, n_nodes: int, options: Options
) -> tuple[Array, list[Subsample]]:
    """(r, c) Of the marked partitions. The more nodes are in doubt, the more draws."""
    is_drawn = np.asarray(is_plain.any(axis=0))
    n_first = quick_draws(n_nodes) if options.quick else 2 * min_draws(n_nodes)
    agreements, subsamples = regions.agreements(is_drawn, range(n_first))

    margin = np.abs(agreements.mean(axis=0) - options.min_stability)
    is_in_doubt = is_plain & (margin < 2 * agreements.std(axis=0) / np.sqrt(n_first))
    share_in_doubt = regions.size[is_in_doubt.any(axis=0)].sum() / n_nodes
    n_draws = min(
        int(share_in_doubt / constants.DISAGREEMENT_PER_RUN), options.n_subsamples
    )
    if n_draws > n_first and not options.quick:
        later, more = regions.agreements(is_drawn, range(n_first, n_draws))
        agreements = np.concatenate([agreements, later])
        subsamples += more
    return agreements.mean(axis=0), subsamples
