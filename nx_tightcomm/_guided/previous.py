"""Following earlier communities: they stay, unless the evidence pays for a change."""

from dataclasses import replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from .._compute.nearest import nearest_labels
from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, compact, count_blocks, per_node
from .._compute.trace import logger
from .._compute.types import BACKGROUND, UNKNOWN, Array, Previous, Rng
from .._model.acceptance import Grounds, accept_blocks
from .._model.choice import fit_or_start
from .._model.evidence import block_evidence, with_background_last
from .._model.fit import Fit
from .._model.network import Network
from .._search import constants
from .._search.answer import Answer
from .._search.co_membership import node_stability
from .._search.components import find
from .._search.options import Options
from .refit import refit


def find_from(
    network: Network,
    previous: Previous | None,
    options: Options,
    rng: Rng,
    runtime: Runtime,
) -> Answer:
    """Search afresh, fit the previous labels too, and take the better in each part."""
    fresh = find(network, options, rng, runtime)
    if previous is None or previous.start.max(initial=BACKGROUND) < 0 or not fresh.fit:
        return fresh
    grounds = Grounds(
        options.level,
        is_stable=True,
        labels_were_given=True,
        passed_as_a_whole=not fresh.is_tested,
    )

    def fitted(labels: Array, is_favoured: Array) -> Answer:
        bonus = np.where(is_favoured, float(constants.INERTIA), 0.0)

        def fit_from(part: Network, start: Array, nodes: Array) -> Fit:
            chosen = fit_or_start(part, start, runtime.n_threads, bonus=bonus[nodes])
            found = accept_blocks(part, chosen, grounds)
            if not previous.unchanged:
                return found
            as_before = Fit.unfitted(part, start)
            return replace(
                as_before, membership=found.membership, certainty=found.certainty
            )

        return refit(network, labels, fit_from)

    was_seen = previous.start != UNKNOWN
    start = compact(np.where(was_seen, previous.start, BACKGROUND))
    answer = fitted(
        np.where(was_seen, start, nearest_labels(network.matrix, start)), was_seen
    )
    if answer.fit and not previous.unchanged:
        old, new = answer.fit.labels, fresh.fit.labels
        changes = _worth_changing(network, old, fresh, was_seen)
        logger.debug("%d of %d nodes start afresh", changes.sum(), len(changes))
        if 2 * changes.sum() > np.sum(new != BACKGROUND):
            return fresh
        if changes.any():
            mixed = np.where(new == BACKGROUND, BACKGROUND, count_blocks(old) + new)
            answer = fitted(np.where(changes, mixed, old), np.ones_like(was_seen))
    if not answer.fit:
        return fresh
    agreement = node_stability(
        fresh.fit.labels, [with_background_last(answer.fit.labels)], runtime
    )
    stability = np.minimum(
        answer.node_stability, np.maximum(fresh.node_stability, agreement)
    )
    return replace(fresh, fit=answer.fit, node_stability=stability)


def _worth_changing(network: Network, old: Array, fresh: Answer, was_seen: Array) -> Array:
    """(n,) Mark the nodes whose ``fresh`` labels pay the price of leaving the ``old``.

    Each community is tied to the one of the other answer that holds most of it. A set of
    communities that are tied together changes as a whole, or not at all. A node carries its
    share of its community's evidence, since a change may take it from one that stays.

    The price is some nats for each node that moves, and the share of the new evidence that
    another run would not repeat. It is never more than a share of the old evidence.
    """
    new = fresh.fit.labels
    k_old, k_new = count_blocks(old), count_blocks(new)
    in_both = (old != BACKGROUND) & (new != BACKGROUND)
    shared = coo_array(
        (np.ones(in_both.sum()), (old[in_both], new[in_both])), (k_old, k_new)
    )
    shared = shared.tocsr()
    heir, source = (np.ravel(shared.argmax(axis=axis)) for axis in (1, 0))
    olds, news = (np.flatnonzero(shared.sum(axis=axis)) for axis in (1, 0))
    ties = np.append(olds, source[news]), k_old + np.append(heir[olds], news)
    tied = coo_array((np.ones(len(ties[0])), ties), (k_old + k_new,) * 2)
    part = connected_components(tied, directed=False)[1]  # (k_old + k_new,)

    def share_of_evidence(labels: Array) -> Array:
        per_member = block_evidence(network, labels) / block_sums(labels)
        return per_node(per_member, labels, background=0)

    part_of_node = np.where(
        new == BACKGROUND, per_node(part[:k_old], old, BACKGROUND), part[k_old + new]
    )
    stays = in_both & (heir[old] == new) & (source[new] == old)
    before, after = share_of_evidence(old), share_of_evidence(new)
    of_moving = constants.PRICE_OF_CHANGE * (was_seen & ~stays)
    of_doubt = (1 - fresh.node_stability) * np.maximum(after, 0)
    price = np.minimum(
        block_sums(part_of_node, of_moving + of_doubt),
        block_sums(part_of_node, constants.AMPLE_GAIN * np.abs(before)),
    )
    pays = block_sums(part_of_node, after - before) > price
    return per_node(pays, part_of_node, background=False)
