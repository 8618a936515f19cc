"""Following earlier communities: they stay, unless the graph plainly says otherwise."""

from dataclasses import replace

import numpy as np

from .._compute.nearest import nearest_labels
from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, compact, count_blocks, per_node
from .._compute.trace import logger
from .._compute.types import BACKGROUND, UNKNOWN, Array, Matrix, Previous, Rng
from .._model.acceptance import Grounds, accept_blocks
from .._model.choice import fit_or_start
from .._model.evidence import with_background_last
from .._model.fit import Fit
from .._model.network import Network
from .._search import constants
from .._search.answer import Answer
from .._search.co_membership import node_stability
from .._search.components import find
from .._search.options import Options
from .._search.subsamples import best_jaccard
from .refit import refit

_SURE = 0.85
"""The stability with which a new community must be found, to replace previous ones."""
_SAME = 0.7
"""The Jaccard index from which a new community is a previous one."""


def find_from(
    matrix: Matrix, previous: Previous | None, options: Options, rng: Rng, runtime: Runtime
) -> Answer:
    """Search roughly, put what is new and sure into the previous labels, and fit those."""
    if previous is None or previous.start.max(initial=BACKGROUND) < 0:
        return find(matrix, options, rng, runtime)
    fresh = find(matrix, replace(options, rough=True), rng, runtime)
    if not fresh.fit:
        return fresh
    start, bonus = _updated_start(matrix, previous, fresh)
    grounds = Grounds(
        options.level,
        is_stable=True,
        labels_were_given=True,
        passed_as_a_whole=not fresh.is_tested,
    )

    def fit_from(network: Network, start: Array, nodes: Array) -> Fit:
        chosen = fit_or_start(network, start, runtime.n_threads, bonus=bonus[nodes])
        found = accept_blocks(network, chosen, grounds)
        if not previous.unchanged:
            return found
        as_before = Fit.unfitted(network, start)
        return replace(as_before, membership=found.membership, certainty=found.certainty)

    answer = refit(matrix, start, fit_from, runtime)
    is_member = fresh.fit.labels != BACKGROUND
    agreement = node_stability(fresh.fit.labels, [with_background_last(answer.fit.labels)])
    is_alien = agreement[is_member].mean() < fresh.node_stability[is_member].mean() / 2
    if is_alien and not previous.unchanged:
        logger.debug("the previous communities have little in common with the graph's")
        return find(matrix, options, rng, runtime)
    if not answer.fit:
        return fresh
    answer.node_stability = np.minimum(
        answer.node_stability, np.maximum(fresh.node_stability, agreement)
    )
    answer.searched = fresh.searched
    answer.support = fresh.support
    return answer


def _updated_start(
    matrix: Matrix, previous: Previous, fresh: Answer
) -> tuple[Array, Array]:
    """(n,) each: the labels to start from, and the nats in favour of each."""
    was_seen = previous.start != UNKNOWN
    start = compact(np.where(was_seen, previous.start, BACKGROUND))
    labels = fresh.fit.labels
    has_changed = np.zeros(len(labels), dtype=bool)
    if not previous.unchanged:
        is_sure = block_sums(labels, fresh.node_stability) >= _SURE * block_sums(labels)
        is_same = _best_matches(labels, start, was_seen) >= _SAME
        has_changed = per_node(is_sure & ~is_same, labels, background=False)
    start = compact(np.where(has_changed, count_blocks(start) + labels, start))
    start = np.where(was_seen, start, nearest_labels(matrix, start))
    return start, np.where(was_seen | has_changed, float(constants.INERTIA), 0.0)


def _best_matches(labels: Array, previous: Array, was_seen: Array) -> Array:
    """(k,) Each block's best Jaccard index with a previous one, on the nodes seen then."""
    seen = np.where(was_seen, with_background_last(labels), BACKGROUND)
    best = np.zeros(count_blocks(labels) + 1)
    found = best_jaccard(seen, previous)
    best[: len(found)] = found
    return best[: count_blocks(labels)]
