"""Following earlier communities: they stay, unless the graph plainly says otherwise."""

from dataclasses import replace

import numpy as np

from .._compute.nearest import nearest_labels
from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, compact, count_blocks
from .._compute.types import BACKGROUND, UNKNOWN, Array, Matrix, Previous, Rng
from .._model.evidence import with_background_last
from .._model.fit import Fit, fit, fit_untested
from .._model.network import Network
from . import constants
from .answer import Answer, Options
from .co_membership import node_stability
from .components import find
from .refit import refit
from .subsamples import best_jaccard


def find_from(
    matrix: Matrix, previous: Previous | None, options: Options, rng: Rng, run: Runtime
) -> Answer:
    """Search roughly, put what is new and sure into the previous labels, and fit those."""
    if previous is None or previous.start.max(initial=BACKGROUND) < 0:
        return find(matrix, options, rng, run)
    fresh = find(matrix, replace(options, rough=True), rng, run)
    if not fresh.fit:
        return fresh
    start, labels = compact(previous.start.clip(BACKGROUND)), fresh.fit.labels
    seen = previous.start != UNKNOWN
    sure = block_sums(labels, fresh.stability) >= constants.SURE * block_sums(labels)
    same = _best_matches(labels, start, seen) >= constants.SAME
    changed = np.append(sure & ~same, False)[labels] & (not previous.unchanged)
    start = compact(np.where(changed, count_blocks(start) + labels, start))
    start = np.where(seen, start, nearest_labels(matrix, start))
    bonus = constants.INERTIA * (changed | (seen))

    def settle(network: Network, start: Array, nodes: Array) -> Fit:
        if fresh.is_tested:
            found = fit(network, start, options.level, run.n_threads, True, bonus[nodes])
        else:
            found = fit_untested(network, start, run.n_threads, bonus[nodes])
        if previous.unchanged:
            return replace(
                Fit.unfitted(network, start), member=found.member, certainty=found.certainty
            )
        return found

    answer = refit(matrix, start, settle, run)
    agreement = node_stability(labels, [with_background_last(answer.fit.labels)])
    placed = labels != BACKGROUND
    alien = agreement[placed].mean() < fresh.stability[placed].mean() / 2
    if alien and not previous.unchanged:
        return find(matrix, options, rng, run)
    answer.stability = np.minimum(answer.stability, np.maximum(fresh.stability, agreement))
    answer.subsamples = fresh.subsamples
    answer.support = fresh.support
    return answer if answer.fit else fresh


def _best_matches(labels: Array, previous: Array, seen: Array) -> Array:
    """Each block's best Jaccard index with a previous one, among the nodes seen then."""
    best = np.zeros(count_blocks(labels))
    alone = count_blocks(previous) + np.arange(len(labels), dtype=np.int32)
    other = np.where(previous == BACKGROUND, alone, previous)
    found = best_jaccard(np.where(seen, with_background_last(labels), BACKGROUND), other)[
        : len(best)
    ]
    best[: len(found)] = found
    return best
