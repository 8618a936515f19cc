"""As many communities as the caller asks for, whether or not they are significant."""

from dataclasses import replace

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sparse import (
    block_sums,
    by_row,
    compact,
    count_blocks,
    degrees,
    relabel,
    subgraph,
)
from .._compute.types import BACKGROUND, Array, Matrix, Rng
from .._spectral.bethe_hessian import MAX_K
from .._spectral.embedding import spectral_clustering
from . import constants
from .components import Answer, join
from .fit import Fit, fit_all
from .ladder import between_blocks, masses, within_blocks
from .options import Options
from .partitions import connected_pieces, intersect, parents
from .search import divide
from .survey import Survey


def find_k(matrix: Matrix, k: int, options: Options, rng: Rng, run: Runtime) -> Answer:
    """The likeliest of the fits that keep k blocks."""
    n, nodes = matrix.shape[0], np.flatnonzero(degrees(matrix))
    if not len(nodes):
        return Answer(Fit.empty(n), [])
    k = min(k, len(nodes))
    survey = Survey(subgraph(matrix, nodes), options, rng, run)
    # The components that get none of the k would teach the fit that leaves are background.
    bulk = _from_ladder(survey, k) != BACKGROUND
    if not bulk.all():
        nodes = nodes[bulk]
        survey = Survey(subgraph(matrix, nodes), options, rng, run)
    starts = _starts(survey, min(k, len(nodes)), options, rng, run)
    best = best_with_k([fit_all(survey.network, s, run.n_threads) for s in starts], k)
    if 2 * len(best.evidence) <= count_blocks(starts[0]):
        best = Fit.unfitted(survey.network, starts[0])
    elif len(best.evidence) < k:
        best = _split_to_k(survey, best, k)
    return Answer(join(Fit.empty(n), [(nodes, best)]), [(nodes, survey.reruns)])


def best_with_k(fits: list[Fit], k: int) -> Fit:
    """The fit with the most blocks, and among those the most evidence."""
    return max(fits, key=lambda fit: (min(len(fit.evidence), k), fit.total))


def _split_to_k(survey: Survey, fit: Fit, k: int) -> Fit:
    """Make up for the blocks that a fit has emptied, by dividing the loosest ones."""
    inner = within_blocks(survey.counts, fit.labels)
    for rung in reversed(survey.rungs):
        parts = intersect(fit.labels, rung)
        if np.sum(block_sums(parts) >= constants.SMALLEST) >= k:
            break
    labels = merge_down(inner, parts, k, masses(survey.counts))
    parent = parents(labels, fit.labels)
    n_parts = np.append(np.bincount(parent)[parent], 1)[labels]
    split = Fit.unfitted(survey.network, labels)
    member = np.where(labels == BACKGROUND, fit.member.clip(max=0.5), fit.member)
    return replace(split, member=member, certainty=fit.certainty / n_parts)


def _starts(
    survey: Survey, k: int, options: Options, rng: Rng, run: Runtime
) -> list[Array]:
    """A rung and the communities, each merged down to k, and spectral clusters."""
    counts, starts = survey.counts, [_from_ladder(survey, k)]
    communities = divide(survey, options, True, rng, run).labels
    if count_blocks(communities) >= k:
        starts.append(merge_down(counts, communities, k, masses(counts)))
    if 1 < k <= MAX_K:
        starts.append(compact(spectral_clustering(counts, k, True, rng, run)))
    return starts


def _from_ladder(survey: Survey, k: int) -> Array:
    """The coarsest rung with k blocks to spare, merged down. Each crumb is a block too."""
    counts, n = survey.counts, len(survey.network.degree)
    crumbs = count_blocks(connected_pieces(counts, np.zeros(n, dtype=np.int32))) - 1
    rungs = [rung for rung in survey.rungs if count_blocks(rung) >= 2 * k + crumbs]
    return merge_down(
        counts, rungs[-1] if rungs else np.arange(n, dtype=np.int32), k, masses(counts)
    )


def merge_down(counts: Matrix, labels: Array, k: int, mass: Array) -> Array:
    """Join linked blocks, or give up unlinked ones, at the least cost in modularity."""
    weights, mass = between_blocks(counts, labels, mass)
    inner = np.bincount(labels + 1, counts @ np.ones(len(labels), np.float32))[1:]
    inner -= weights @ np.ones(len(mass), np.float32)
    while (spare := len(mass) - k) > 0:
        rows, alone = (
            by_row(weights, np.arange(len(mass))),
            np.flatnonzero(~degrees(weights).astype(bool)),
        )
        gain = 2 * (weights.data - mass[rows] * mass[weights.indices])
        guests, hosts = np.append(rows, alone), np.append(weights.indices, alone)
        order = np.argsort(-np.append(gain, (mass**2 - inner)[alone]), kind="stable")
        best = order[np.sort(np.unique(guests[order], return_index=True)[1])]
        target = np.arange(len(mass))
        busy: set[int] = set()
        for guest, host in np.column_stack([guests, hosts])[
            best[: max(spare // 2, 1)]
        ].tolist():
            if guest not in busy and target[host] == host:
                target[guest] = BACKGROUND if guest == host else host
                busy.update((guest, host))
        joined = compact(target)
        labels = relabel(labels, joined)
        strength = np.bincount(
            joined + 1, inner + weights @ np.ones(len(mass), np.float32)
        )[1:]
        weights, mass = between_blocks(weights, joined, mass)
        inner = strength - weights @ np.ones(len(mass), np.float32)
    return labels
