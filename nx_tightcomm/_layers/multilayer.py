"""The communities that several layers share.

A quick partition says what each layer is worth, and the search runs on the weighted sum.
The layers that are left out may divide the nodes in another way. Then the communities are
the intersections of the two answers.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from .._compute.partitions import intersect, parents
from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, keep_blocks, per_node
from .._compute.trace import logger, step
from .._compute.types import BACKGROUND, Array, Matrix, Rng
from .._model.constants import MIN_SIZE
from .._model.evidence import with_background_last
from .._model.fit import Fit, on_its_side
from .._model.network import Network
from .._search import reasons
from .._search.answer import Answer
from .._search.components import find
from .._search.groups import clear_members, records_of
from .._search.options import Options
from .._search.verdict import Records
from .signs import with_signs
from .stack import Stack, quick_partition

_LAYERS_TRIED = 4
"""So many single layers propose a partition: those with the most evidence of their own."""
_AGREEMENT = 2
"""Standard deviations."""
_HEAVY = 0.5
"""The share of the best layer's weight from which a layer counts as heavy."""
_PAID_IN_LAYERS = 0.5
"""The share of their labels' length that communities must gain in the layers themselves."""
_LIGHTEST = 0.15
"""A layer with less than this share of the best one's weight is left out.

The model counts edges, so a light layer would blur the others nearly as a heavy one does.
"""


class Layered(NamedTuple):
    """k communities in L layers."""

    answer: Answer
    records: Records
    weights: Array
    """(L,) Those that were given, or learnt ones whose largest is 1."""
    gains: Array
    """(L, k) Each community's log likelihood ratio in each layer."""
    matrix: Matrix
    """The weighted sum."""


def find_in_layers(
    stack: Stack,
    weights: Array | None,
    foes: Matrix | None,
    options: Options,
    rng: Rng,
    runtime: Runtime,
) -> Layered:
    """Find the communities of all layers. Without (L,) ``weights``, those are learnt.

    ``foes`` is the graph of the negative edges of all layers, if they repel.
    """
    has_edges = np.array([layer.nnz > 0 for layer in stack.layers])
    are_learnt = weights is None and has_edges.sum() > 1
    if are_learnt:
        with step("weighing the layers"):
            weights = _learnt_weights(stack, rng)
    weights = has_edges.astype(float) if weights is None else weights
    network, answer = _search(stack, weights, options, rng, runtime)

    stability = None
    left_out = np.flatnonzero(has_edges & (weights == 0))
    if are_learnt and answer.fit and len(left_out):
        others = stack.part(left_out)
        of_others = _learnt_weights(others, rng)
        their_network, second = _search(others, of_others, options, rng, runtime)
        if 2 * clear_members(their_network, second).sum() > second.fit.sizes.sum():
            logger.debug("the other layers divide the nodes in another way")
            answer, stability = _crossed(answer, second)
            weights[left_out] = of_others
            network = Network(stack.summed(weights), runtime.engine)
    if foes is not None:
        answer = with_signs(network, foes, answer, None, options, rng, runtime)
    records = records_of(network, answer, answer.fit.labels)
    if stability is not None and foes is None:
        records = records._replace(stability=stability)
    gains = np.zeros((len(stack), answer.fit.n_communities))
    if answer.fit and has_edges.any():
        gains = stack.gains(answer.fit.labels)
    return Layered(answer, records, weights, gains, network.matrix)


def agreements(stack: Stack, evidence: Array, rng: Rng) -> list[float | None]:
    """Each layer's (L,) evidence for the communities, over that for a partition of its own.

    It is at most 1, and None for a layer that shows no communities by itself.
    """
    shares: list[float | None] = []
    for place, layer in enumerate(stack.counts):
        labels, own = quick_partition(layer, stack.engine, rng)
        most = stack.part([place]).gains(labels).sum() if own > 0 else None
        shares.append(most and min(float(evidence[place] / most), 1.0))
    return shares


def _learnt_weights(stack: Stack, rng: Rng) -> Array:
    """(L,) log(ω inside / ω between) under a quick partition (Pamfil et al. 2019).

    Without any evidence the weights are equal. A partition flatters the layers that it was
    fitted to. So they are weighed again, under one that only the heavy layers have made.
    """
    own = [quick_partition(layer, stack.engine, rng) for layer in stack.counts]
    own.sort(key=lambda found: -found[1])
    candidates = [labels for labels, evidence in own[:_LAYERS_TRIED] if evidence > -np.inf]
    candidates.append(quick_partition(stack.summed(), stack.engine, rng)[0])
    evidence = list(map(stack.evidence, candidates))
    if max(evidence) <= 0:
        allies = {tuple(_agreeing(stack, labels)) for labels in candidates[:-1]}
        for marks in sorted(own for own in allies if 1 < sum(own) < len(stack)):
            candidates.append(
                quick_partition(stack.summed(np.array(marks)), stack.engine, rng)[0]
            )
            evidence.append(stack.evidence(candidates[-1]))
    if max(evidence) <= 0:
        return np.array([float(layer.nnz > 0) for layer in stack.layers])
    weights = _weights_under(stack, candidates[np.argmax(evidence)])
    heavy = np.where(weights < _HEAVY, 0, weights)
    again, _ = quick_partition(stack.summed(heavy), stack.engine, rng)
    if stack.evidence(again) > 0:
        weights = _weights_under(stack, again)
    return weights


def _agreeing(stack: Stack, labels: Array) -> Array:
    """(L,) Mark the layers with more edges inside the blocks than chance would put there.

    Layers that are each too faint may show a partition if the noisy ones are left out.
    """
    counts = stack.edge_counts(labels)
    return counts.inner - counts.expected_inner > _AGREEMENT * np.sqrt(
        counts.expected_inner
    )


def _weights_under(stack: Stack, labels: Array) -> Array:
    """(L,) The weight of a layer with few edges is shrunk towards that of the others."""
    counts = stack.edge_counts(labels)
    inside, between = counts.rates
    weights = np.log(inside / between)
    variance = 1 / (counts.inner + 1) + 1 / (counts.outer + 1)
    mean = np.average(weights, weights=1 / variance)
    spread = max(np.mean((weights - mean) ** 2 - variance), 0)
    weights = mean + (weights - mean) * spread / (spread + variance)
    weights[counts.inner + counts.outer == 0] = 0
    if weights.max() <= 0:
        return (counts.inner + counts.outer > 0).astype(float)
    weights /= weights.max()
    return np.where(weights < _LIGHTEST, 0, weights)


def _search(
    stack: Stack,
    weights: Array,
    options: Options,
    rng: Rng,
    runtime: Runtime,
) -> tuple[Network, Answer]:
    """The weighted sum and its answer. A pair counts once, however many layers repeat it.

    Random layers on different nodes sum to a graph with blocks. So the communities must
    also gain something in the layers themselves, each with its own degrees.
    """
    network = Network(stack.summed(weights), runtime.engine)
    answer = find(network, options, rng, runtime)
    if not answer.fit or np.count_nonzero(weights) < 2:
        return network, answer
    size = answer.fit.sizes
    label_length = -xlogy(size, size / stack.n_nodes).sum()
    if stack.gains(answer.fit.labels)[weights > 0].sum() <= _PAID_IN_LAYERS * label_length:
        answer.has_passed[:] = False
        if options.null_model is not None:
            answer = replace(Answer.empty(stack.n_nodes), reason=reasons.ONLY_IN_THE_SUM)
    return network, answer


def _crossed(first: Answer, second: Answer) -> tuple[Answer, Array]:
    """The intersections of two answers' communities, and the (k,) stability of each.

    The members that only one answer places stay together if they are most of a community.
    """
    pieces = intersect(*(with_background_last(own.fit.labels) for own in (first, second)))
    size = block_sums(pieces)
    n_placing = np.zeros(len(size))
    largest_share = np.zeros(len(size))
    evidence = np.zeros(len(size))
    stability = np.ones(len(size))
    for answer in (first, second):
        fit = answer.fit
        parent = parents(pieces, fit.labels)
        share = size / per_node(fit.sizes.astype(float), parent, background=np.inf)
        n_placing += parent != BACKGROUND
        largest_share = np.maximum(largest_share, share)
        evidence += share * per_node(fit.evidence, parent, background=0)
        stability *= per_node(answer.found_again(fit.labels), parent, background=1)
    is_kept = (size >= MIN_SIZE) & ((n_placing == 2) | (largest_share > 1 / 2))
    labels = keep_blocks(pieces, is_kept)
    certainty = first.fit.confidence * second.fit.confidence
    membership = on_its_side(
        np.maximum(first.fit.membership, second.fit.membership), labels
    )
    fit = Fit(labels, membership, certainty, evidence[is_kept], labels)
    node_stability = np.minimum(first.node_stability, second.node_stability)
    return replace(first, fit=fit, node_stability=node_stability), stability[is_kept]
