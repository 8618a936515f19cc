"""Expectation-maximisation for degree-corrected blocks and a background class.

A member of block r sends a share f_r of its edges to r and the rest to other members,
by degree. A background node's edges ignore the blocks. Only edges to members are
evidence, and a node keeps only its likeliest block, so a sweep costs the edges of the
graph whatever the number of blocks.
"""

import math
from dataclasses import dataclass

import numpy as np

from .._compute.compile import kernel, prefetch
from .._compute.sparse import arrays, by_row, compact, count_blocks, with_values
from .._compute.threads import over_rows
from .._compute.types import BACKGROUND, Array
from .background import Background
from .network import Network

_MAX_SWEEPS = 30
_SETTLED = 1e-3  # the mean change in a node's probabilities
_NEARLY_ALL = 1 - 1e-6
_DOUBT = 0.05  # about a start's word on who is a member


@dataclass
class Fit:
    """Labels, and each node's probability of being in some block."""

    labels: Array
    member: Array


def fit(network: Network, labels: Array) -> Fit:
    """Improve the labels. Blocks may empty, but none is added."""
    placed, k = labels != BACKGROUND, count_blocks(labels)
    if k == 0:
        return Fit(labels, np.zeros(len(labels)))
    background = Background(network)
    state = _State(np.maximum(labels, 0), np.zeros((4, len(labels)), dtype=np.float32))
    state.values[:2] = placed * (1 - _DOUBT)
    state.values[2:] = _tally(network, state)
    for _ in range(_MAX_SWEEPS):
        earlier = state
        odds = background.log_odds(state.values[_MEMBER])
        state = _sweep(network, state, _block_terms(network, state, k), odds)
        moved = (state.label != earlier.label) * state.values[_CONFIDENCE]
        change = np.abs(state.values[_MEMBER] - earlier.values[_MEMBER]) + moved
        if change.mean() < _SETTLED or state.values[_MEMBER].sum() < 1:
            break
    member = state.values[_MEMBER].astype(float)
    return Fit(compact(np.where(member > 0.5, state.label, BACKGROUND)), member)


# The rows of a state's values: the probabilities of any block and of the likeliest, and
# the expected weight of a node's edges to that block and to any.
_MEMBER, _CONFIDENCE, _TO_OWN, _TO_ANY = range(4)


@dataclass
class _State:
    label: Array
    values: Array


def _tally(network: Network, state: _State) -> Array:
    counts, confidence = network.counts, state.values[_CONFIDENCE]
    same = by_row(counts, state.label) == state.label[counts.indices]
    own = with_values(counts, counts.data * same)
    return np.stack([own @ confidence, counts @ confidence])


def _block_terms(network: Network, state: _State, k: int) -> Array:
    """For each block: its log prior, and the log lift of an edge inside and outside."""
    _, confidence, to_own, to_any = state.values
    size, volume, inside, total = (
        np.bincount(state.label, confidence * values, k)
        for values in (1, network.strength, to_own, to_any)
    )
    share = np.minimum((volume + 0.5) / (volume.sum() + 1), _NEARLY_ALL)
    kept = np.clip((inside + share) / (total + 1), share, _NEARLY_ALL)
    prior = (size + 1e-9) / (size.sum() + 1e-9 * k)
    return np.log(np.column_stack([prior, kept / share, (1 - kept) / (1 - share)]))


def _sweep(network: Network, state: _State, terms: Array, odds: Array) -> _State:
    new = _State(state.label.copy(), np.empty_like(state.values))

    def task(start: int, stop: int) -> None:
        # A chunk sees its own updates at once, and those of others in the next sweep.
        label, confidence = state.label.copy(), state.values[_CONFIDENCE].copy()
        scratch = np.zeros(len(terms)), np.empty(len(terms) + 1, dtype=np.int32)
        graph = arrays(network.counts)
        _update(*graph, terms, odds, label, confidence, new.values, *scratch, start, stop)
        new.label[start:stop] = label[start:stop]

    over_rows(task, len(odds), network.n_threads)
    return new


@kernel
def _update(
    indptr: Array,
    indices: Array,
    data: Array,
    terms: Array,
    odds: Array,
    label: Array,
    confidence: Array,
    values: Array,
    to_block: Array,
    reached: Array,
    start: int,
    stop: int,
) -> None:
    priors = np.exp(terms[:, 0])
    typical_outside = 0.0
    for block in range(len(terms)):
        typical_outside += priors[block] * terms[block, 2]
    for node in range(start, stop):
        ahead = min(node + 2, stop - 1)
        for p in range(indptr[ahead], indptr[ahead + 1]):
            prefetch(label, indices[p])
            prefetch(confidence, indices[p])
        n_reached, total = 0, 0.0
        for p in range(indptr[node], indptr[node + 1]):
            block, weight = label[indices[p]], data[p] * confidence[indices[p]]
            reached[n_reached] = block
            n_reached += (to_block[block] == 0) & (weight > 0)
            to_block[block] += weight
            total += weight

        best, own, unreached = -np.inf, 0.0, 1.0
        for block in reached[:n_reached]:
            inside, prior = to_block[block], terms[block, 0]
            lift_inside, lift_outside = terms[block, 1], terms[block, 2]
            to_block[block] = prior + inside * lift_inside + (total - inside) * lift_outside
            unreached -= priors[block]
            if to_block[block] > best:
                best, own, label[node] = to_block[block], inside, block

        member = sure = 0.0
        if n_reached:
            blocks = max(unreached, 0) * math.exp(min(total * typical_outside - best, 0))
            for block in reached[:n_reached]:
                blocks += math.exp(to_block[block] - best)
                to_block[block] = 0
            sure = 1 / (blocks + math.exp(min(odds[node] - best, 80)))
            member = sure * blocks
        confidence[node] = sure if sure > 1e-12 else 0
        values[_MEMBER, node] = member if sure > 1e-12 else 0
        values[_CONFIDENCE, node] = confidence[node]
        values[_TO_OWN, node], values[_TO_ANY, node] = own, total
