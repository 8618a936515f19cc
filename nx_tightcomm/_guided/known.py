"""A few known labels. They name communities, and redraw only those that they contradict."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._compute.nearest import nearest_labels
from .._compute.partitions import commonest, intersect, parents
from .._compute.runtime import Runtime
from .._compute.sparse import (
    block_sums,
    by_row,
    compact,
    count_blocks,
    degrees,
    per_node,
    strengths,
)
from .._compute.types import BACKGROUND, Array, Matrix
from .._louvain.scan import within_blocks
from .._model.choice import fit_or_start
from .._model.evidence import block_evidence
from .._model.fit import Fit
from .._model.network import Network
from .._model.weights import contrasted
from .._search.answer import Answer
from .spreading import spread_labels

_CERTAIN = 50.0
"""Nats for a known node's label."""
_LEAN = 1.5
"""Nats for the label that has spread to a member."""
_NEW_CLASS_STABILITY = 0.9
"""The stability from which a community without a known member stays unnamed."""
_MIN_SAMPLE = 10
"""Fewer labels say too little to redraw a community that they do not contradict."""
_SPANNED = 2
"""With so many named communities for each class, classes are unions of communities."""
_SURROUNDED = 0.8
"""The share of a background node's weight that must go to one class, for it to join."""
_STANDS_ALONE = 0.8
"""The stability below which a community gives way to the labels around it."""


class _Proposal(NamedTuple):
    """What the labels alone would make of each of the n nodes."""

    classes: Array
    """(n,) int32. Its class, or the background."""
    membership: Array
    """(n,) The probability that it has any class."""
    certainty: Array
    """(n,) The probability that it has this one."""
    is_surrounded: Array
    """(n,) Whether its edges lead to that class, and it is no stranger."""


def with_known(
    network: Network, found: Answer, known: Array, level: float, runtime: Runtime
) -> Answer:
    """Communities that hold every known node, each with those of one class at most.

    ``known`` is (n,), with each node's class or -1. The answer has each community's class.
    """
    labels = found.fit.labels
    is_known = known != BACKGROUND
    stability = found.found_again(labels)
    n_classes = np.bincount(
        parents(intersect(labels, known), labels), minlength=count_blocks(labels)
    )
    is_new = (n_classes == 0) & _may_be_a_new_class(labels, known, stability, level)
    proposal = _propose(network, labels, known, is_new, runtime)

    are_a_sample = (
        bool(found.fit) and _classes_recur(known) and is_known.sum() >= _MIN_SAMPLE
    )
    is_unstable = (stability < _STANDS_ALONE) & ~is_new & are_a_sample
    is_redrawn = per_node((n_classes > 1) | is_unstable, labels, background=False)
    is_redrawn |= (labels == BACKGROUND) & (
        is_known | proposal.is_surrounded & are_a_sample
    )
    if not found.fit and _are_borne_out(network, proposal, level):
        is_redrawn[:] = True
    class_of_block = np.where(n_classes > 0, commonest(labels, known), BACKGROUND)
    is_adopted = (n_classes == 0) & ~is_new
    class_of_block[is_adopted] = commonest(labels, proposal.classes)[is_adopted]
    classes = np.where(
        is_redrawn, proposal.classes, per_node(class_of_block, labels, BACKGROUND)
    )
    # Where no label reaches, a community stays as it is, whatever its stability.
    is_redrawn &= (classes != BACKGROUND) | per_node(n_classes > 0, labels, False)
    parts = _parts(network.matrix, labels, classes, is_redrawn, is_known)

    membership = np.where(is_redrawn, proposal.membership, found.fit.membership)
    certainty = np.where(is_redrawn, proposal.certainty, found.fit.certainty)
    membership[is_known] = 1
    certainty[is_known] = 1
    fit = Fit(parts, membership, certainty, _evidence(network, parts), parts)
    node_stability = np.where(is_redrawn | is_known, fit.confidence, found.node_stability)
    return replace(
        found,
        fit=fit,
        node_stability=node_stability,
        reason=None,
        classes=commonest(parts, classes),
    )


def _classes_recur(known: Array) -> bool:
    """Whether a further node would more likely than not be of a class seen already.

    The chance of a new class is about the share of the labels that occur once (Good 1953).
    A single label marks one group, and is no sample of the classes.
    """
    count = block_sums(known)
    return bool(len(count) > 1 and 2 * np.sum(count == 1) < count.sum())


def _may_be_a_new_class(
    labels: Array, known: Array, stability: Array, level: float
) -> Array:
    """Mark the communities that should stay unnamed if they have no known member.

    Those are all, if the classes do not recur. They are none if a class usually spans
    several communities, since one more is then no surprise. Else they are the very stable
    ones, and those so large that chance would have given them a known member.
    """
    if not _classes_recur(known):
        return np.ones(len(stability), dtype=bool)
    n_named = np.count_nonzero(block_sums(labels, known != BACKGROUND))
    if n_named >= _SPANNED * count_blocks(known):
        return np.zeros(len(stability), dtype=bool)
    share_known = min(float(np.mean(known != BACKGROUND)), 1 - 1e-9)
    log_chance_of_none = block_sums(labels) * np.log1p(-share_known)
    return (stability >= _NEW_CLASS_STABILITY) | (log_chance_of_none < np.log(level))


def _propose(
    network: Network, labels: Array, known: Array, is_new: Array, runtime: Runtime
) -> _Proposal:
    """Spread the labels and fit the model, with the unnamed communities beside them."""
    is_known = known != BACKGROUND
    if not network.matrix.nnz:
        return _Proposal(known, is_known.astype(float), is_known.astype(float), is_known)
    n_classes = count_blocks(known)
    counts = contrasted(network.matrix)
    spread = spread_labels(counts, known, runtime.n_threads)
    start = np.where(per_node(is_new, labels, False), n_classes + labels, spread)
    start = compact(np.where(is_known, known, start))
    bonus = np.where(labels == BACKGROUND, 0.0, _LEAN)
    bonus[is_known] = _CERTAIN
    fit = fit_or_start(network, start, runtime.n_threads, bonus=bonus).as_fit()
    has_class = (
        (start != BACKGROUND) & (fit.blocks != BACKGROUND) & (fit.blocks < n_classes)
    )
    classes = np.where(is_known, known, np.where(has_class, fit.blocks, BACKGROUND))
    membership = np.where(has_class, fit.membership, fit.membership.clip(max=0.5))

    # The model cannot place a node with an edge or two, but its neighbours tell its class.
    spread = np.where(start < n_classes, start, BACKGROUND)
    filled = np.where(classes == BACKGROUND, spread, classes).astype(np.int32)
    to_own_class = strengths(within_blocks(counts, filled))
    is_surrounded = to_own_class > _SURROUNDED * strengths(counts)
    is_surrounded &= ~_are_strangers(counts, labels)
    classes = np.where(is_surrounded | (labels != BACKGROUND), filled, classes)
    return _Proposal(classes.astype(np.int32), membership, fit.certainty, is_surrounded)


def _are_strangers(matrix: Matrix, labels: Array) -> Array:
    """(n,) Mark the nodes with edges to several communities, or far fewer than a member."""
    tails = by_row(matrix, np.arange(len(labels), dtype=np.int32))
    reached = intersect(tails, labels[matrix.indices])
    n_reached = np.bincount(parents(reached, tails), minlength=len(labels))
    degree = degrees(matrix)
    fewest = degree[labels != BACKGROUND].min(initial=len(labels))
    return (n_reached > 1) | (3 * degree < fewest)


def _are_borne_out(network: Network, proposal: _Proposal, level: float) -> bool:
    """Whether the labels reveal blocks that the search alone did not find."""
    evidence = _evidence(network, compact(proposal.classes))
    return bool(len(evidence) > 1 and evidence.sum() > -np.log(level))


def _parts(
    matrix: Matrix, labels: Array, classes: Array, is_redrawn: Array, is_known: Array
) -> Array:
    """(n,) The communities: those that stand, and the redrawn nodes of each class.

    A class that holds most of a redrawn community, and a known member, stands for it.
    Other redrawn nodes join the nearest community of their class, or else its largest.
    """
    pieces = intersect(labels, np.where(is_redrawn, classes, 0).astype(np.int32))
    is_most = 2 * block_sums(pieces) > block_sums(labels)[parents(pieces, labels)]
    stands = block_sums(pieces, is_redrawn) == 0
    stands |= is_most & (block_sums(pieces, is_known) > 0)
    standing = np.where(per_node(stands, pieces, False), pieces, BACKGROUND)
    parts = nearest_labels(within_blocks(matrix, classes), standing)

    largest = commonest(classes, parts)
    is_missing = largest == BACKGROUND
    largest[is_missing] = len(stands) + np.flatnonzero(is_missing)
    return compact(
        np.where(parts == BACKGROUND, per_node(largest, classes, BACKGROUND), parts)
    )


def _evidence(network: Network, labels: Array) -> Array:
    if not network.matrix.nnz:
        return np.zeros(count_blocks(labels))
    return block_evidence(network, labels)
