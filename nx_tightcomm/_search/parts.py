"""Dividing the communities that plainly have parts.

One resolution serves a whole component, and merges the groups that are small for it: the
resolution limit (Fortunato and Barthélemy 2007). A search within a community has none.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._compute.partitions import connected_pieces, intersect, parents
from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, keep_blocks, no_labels
from .._compute.trace import logger
from .._compute.types import BACKGROUND, Array, Matrix
from .._model import constants as model_constants
from .._model.evidence import block_evidence
from .._model.network import Network
from . import constants
from .answer import Answer, Searched
from .options import Options
from .regions import Batch, Regions, batches_of
from .scale import min_draws, quick_draws
from .subsamples import Subsample


class _Task(NamedTuple):
    """What all batches of a round share."""

    matrix: Matrix
    options: Options
    seed: int
    n_batches: int


class _Parts(NamedTuple):
    """Of a batch's s nodes, ``searched.is_taken`` marks the t whose region is divided."""

    searched: Searched
    labels: Array
    """(t,) Their parts. Two regions may use the same label."""
    stability: Array
    """(t,) That of their region's division."""


def divide_further(
    network: Network, answer: Answer, options: Options, seed: int, runtime: Runtime
) -> None:
    """Replace communities by their parts, and those by theirs, in place."""
    matrix = network.matrix
    labels = answer.fit.labels
    component_size = block_sums(network.components)[parents(labels, network.components)]
    is_open = answer.fit.sizes < component_size  # the components have been searched
    least = 2 * model_constants.MIN_SIZE
    if options.finest:
        least = min(np.sqrt(len(labels)), constants.SMALL_GROUP)
    while (is_open := is_open & (answer.fit.sizes >= least)).any():
        batches = batches_of(matrix, keep_blocks(answer.fit.labels, is_open))
        task = _Task(matrix, options, seed, len(batches))
        found = runtime.map_nested(_plain_parts, task, batches, "parts")
        is_open = _take(network, answer, [parts for parts in found if parts])
        # The low bar of the finest structure would let every round divide again.
        if options.finest or options.quick:
            break


def _plain_parts(task: _Task, batch: Batch, runtime: Runtime) -> _Parts | None:
    """The best division of each region that has one with evidence and stability."""
    options = task.options
    regions = Regions(task.matrix, batch, options.fraction, task.seed, runtime)
    enough = -np.log(options.level) + options.plain_evidence * regions.size
    is_plain = regions.evidence > enough  # (r, c)
    if is_plain.any():
        needed = np.full(is_plain.shape, options.min_stability)
        # No shape needs more than the cap, so the default skips the count of triangles.
        if options.min_stability < constants.MAX_NEEDED_STABILITY:
            needed = np.maximum(needed, regions.needed_stability(is_plain))
        stability, subsamples = _stability(regions, is_plain, needed, task)
        is_plain &= stability >= needed
    is_divided = is_plain.any(axis=0)
    logger.debug("%d of %d communities have plain parts", is_divided.sum(), len(is_divided))
    if not is_divided.any():
        return None

    merit = regions.evidence
    if not options.finest:
        merit = merit * np.maximum(regions.modularity, 1e-9)
    is_taken = is_divided[regions.labels]
    places = np.flatnonzero(is_taken)
    region = regions.labels[places]
    step = np.where(is_plain, merit, -np.inf).argmax(axis=0)[region]
    return _Parts(
        Searched(regions.nodes, subsamples, is_taken),
        labels=regions.scan.partitions[regions.scan.row_at[step], places],
        stability=stability[step, region],
    )


def _stability(
    regions: Regions, is_plain: Array, needed: Array, task: _Task
) -> tuple[Array, list[Subsample]]:
    """(r, c) Of the marked partitions, and the first subsamples, which hold them all.

    Regions whose stability is near the (r, c) needed one get twice the draws, again and
    again: the more of the graph is in doubt, the more often.
    """
    options = task.options
    n_nodes = task.matrix.shape[0]
    count = quick_draws(n_nodes) if options.quick else 2 * min_draws(n_nodes)
    agreements, subsamples = regions.agreements(
        np.asarray(is_plain.any(axis=0)), range(count)
    )
    stability = agreements.mean(axis=0)
    is_in_doubt = np.ones(len(regions.size), dtype=bool)
    while not options.quick:
        error = agreements.std(axis=0) / np.sqrt(count)
        is_near = np.abs(stability - needed) < 2 * error
        is_in_doubt &= np.any(is_plain & is_near, axis=0)
        share = regions.size[is_in_doubt].sum() * task.n_batches / n_nodes
        wanted = min(
            2 * count, share / constants.DISAGREEMENT_PER_RUN, options.n_subsamples
        )
        if int(wanted) <= count:
            break
        later, _ = regions.agreements(is_in_doubt, range(count, int(wanted)))
        agreements = np.concatenate([agreements, later])
        stability[:, is_in_doubt] = agreements.mean(axis=0)[:, is_in_doubt]
        count = len(agreements)
    return stability, subsamples


def _take(network: Network, answer: Answer, found: list[_Parts]) -> Array:
    """Put the parts in the place of their communities. Marks the new communities."""
    fit = answer.fit
    if not found:
        return np.zeros(fit.n_communities, dtype=bool)
    parts = no_labels(len(fit.labels))
    for searched, labels, stability in found:
        nodes = searched.nodes[searched.is_taken]
        parts[nodes] = labels
        answer.node_stability[nodes] *= stability
        answer.searched.append(searched)

    labels = connected_pieces(network.matrix, intersect(fit.labels, parts))
    labels = intersect(fit.labels, labels + 1)
    is_new = block_sums(labels, parts != BACKGROUND) > 0
    of_parents = fit.evidence[parents(labels, fit.labels)]
    evidence = np.where(is_new, block_evidence(network, labels), of_parents)
    is_kept = ~is_new | (block_sums(labels) >= model_constants.MIN_SIZE)
    answer.fit = replace(fit, labels=labels, evidence=evidence).keeping(is_kept)
    return is_new[is_kept]
