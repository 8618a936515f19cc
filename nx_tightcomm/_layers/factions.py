"""The block model with two signs, fitted in the mean field.

Each sign has its own degrees d and m edges, and its own rates ω inside the blocks and
between them. Friends are likelier inside, and foes between. Node i has the log belief

    log π(r) + Σ_signs [ log(ω in / ω out) Σ_j A(i, j) q(j, r)
                         - (ω in - ω out) d(i) D(r) / 2m ]

in block r, where q are the other nodes' beliefs and D(r) is the block's expected volume.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from .._compute.sparse import by_row, compact, count_blocks, strengths, unweighted
from .._compute.types import BACKGROUND, Array, Matrix
from .._model.constants import MIN_BACKGROUND_SHARE

_PRIOR_ENDS = 2
"""A rate is estimated as if so many more edge ends had landed by chance."""
_SWEEPS = 30
_SETTLED = 0.002
_DAMPING = 0.5
_FEW_BLOCKS = 16
"""Among more, a node may only join a block that holds one of its friends."""


class Beliefs(NamedTuple):
    """(n,) each."""

    labels: Array
    """Compact. The likeliest block, unless the background is likelier than all together."""
    certainty: Array
    """The probability of that block."""
    membership: Array


def fit_factions(friends: Matrix, foes: Matrix, start: Array) -> Beliefs:
    """Fit factions from (n,) labels with at least one block. Weights count as edges."""
    n = len(start)
    beliefs = _candidates(friends, start)
    node = by_row(beliefs, np.arange(n))
    block = beliefs.indices
    beliefs.data = (block == start[node]).astype(float)
    has_edges = strengths(friends) + strengths(foes) > 0
    for _ in range(_SWEEPS):
        size = beliefs.sum(axis=0) + 1e-9
        n_others = max(has_edges.sum() - size.sum(), MIN_BACKGROUND_SHARE * n)
        odds = np.log(size / n_others)[block]
        odds += _field(friends, beliefs, node, sign=1) + _field(
            foes, beliefs, node, sign=-1
        )
        largest = np.zeros(n)  # the background has the log odds 0
        np.maximum.at(largest, node, odds)
        weight = np.exp(odds - largest[node]) * has_edges[node]
        updated = weight / (np.bincount(node, weight, n) + np.exp(-largest))[node]
        moved = np.abs(updated - beliefs.data).sum() / n
        beliefs.data += _DAMPING * (updated - beliefs.data)
        if moved < _SETTLED:
            break
    beliefs.data = updated
    membership = np.minimum(beliefs.sum(axis=1), 1)
    labels = np.where(membership > 0.5, np.ravel(beliefs.argmax(axis=1)), BACKGROUND)
    return Beliefs(compact(labels), beliefs.max(axis=1).toarray().ravel(), membership)


def _candidates(friends: Matrix, start: Array) -> Matrix:
    """(n, k) An entry for each block that a node may join."""
    n, k = len(start), count_blocks(start)
    if k <= _FEW_BLOCKS:
        return csr_array(np.ones((n, k)))
    members = np.flatnonzero(start != BACKGROUND)
    own = csr_array((np.ones(len(members)), (members, start[members])), shape=(n, k))
    candidates = csr_array(own + unweighted(friends) @ own)
    candidates.sort_indices()
    return candidates


def _field(counts: Matrix, beliefs: Matrix, node: Array, sign: int) -> Array:
    """For each entry of the (n, k) beliefs, a sign's log likelihood over the background's.

    ``node`` is the row of each entry. A sign that speaks the wrong way says nothing.
    """
    degree = strengths(counts)
    membership = beliefs.sum(axis=1)
    volume = degree @ beliefs
    if not volume.any():
        return np.zeros(len(node))
    n_ends = degree.sum()
    to_block = np.ravel((counts @ beliefs)[node, beliefs.indices])
    by_chance = (
        degree[node] * (volume[beliefs.indices] - degree[node] * beliefs.data) / n_ends
    )
    to_members = counts @ membership
    members_by_chance = degree * (volume.sum() - degree * membership) / n_ends

    inner, expected_inner = beliefs.data @ to_block, beliefs.data @ by_chance
    outer = membership @ to_members - inner
    expected_outer = membership @ members_by_chance - expected_inner
    inside = (inner + _PRIOR_ENDS) / (expected_inner + _PRIOR_ENDS)
    between = (max(outer, 0) + _PRIOR_ENDS) / (max(expected_outer, 0) + _PRIOR_ENDS)
    if sign * (inside - between) <= 0:
        return np.zeros(len(node))
    field = np.log(inside / between) * to_block - (inside - between) * by_chance
    return field + (np.log(between) * to_members - (between - 1) * members_by_chance)[node]
