"""Which snapshots share their communities, and are too faint to show them alone."""

from itertools import groupby
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from .._compute.sparse import block_sums
from .._compute.types import Array, Rng
from .._model.constants import LEVEL
from .._search.constants import SCARCE_EVIDENCE
from .._search.rewirings import LOWEST_LEVEL
from .stack import Stack, quick_partition

_MAX_WINDOW = 64


class _Candidate(NamedTuple):
    """A partition that some snapshots have proposed together."""

    gains: Array
    """(L,) Each snapshot's log likelihood ratio, at the rates of those that proposed it."""
    label_length: float


def epochs_of(stack: Stack, rng: Rng) -> list[list[int]]:
    """The places of the snapshots that are searched together. Most often each is alone."""

    def is_faint(place: int) -> bool:
        labels, evidence = quick_partition(stack.counts[place], stack.engine, rng)
        is_scarce = evidence < SCARCE_EVIDENCE * np.sum(labels >= 0)
        return bool(stack.counts[place].nnz and is_scarce)

    epochs = []
    for are_faint, group in groupby(range(len(stack)), is_faint):
        places = list(group)
        if are_faint and len(places) > 1:
            found = _pooled(stack.part(range(places[0], places[-1] + 1)), rng)
            epochs += [[places[i] for i in epoch] for epoch in found]
        else:
            epochs += [[place] for place in places]
    return sorted(epochs)


def level_of_series(n_found: int, n_tested: int) -> float:
    """The level for each snapshot, if so many of them have communities at the usual one.

    Among many random snapshots, one would pass by luck. So where fewer than half pass, they
    must pass again at Benjamini and Hochberg's level.
    """
    if not 0 < 2 * n_found < n_tested:
        return LEVEL
    return max(LEVEL * n_found / n_tested, LOWEST_LEVEL)


def _pooled(stack: Stack, rng: Rng) -> list[list[int]]:
    """Windows of 2, 4, 8 snapshots and so on propose partitions, and the best path wins."""
    n = len(stack)
    widths = [2**power for power in range(1, min(2 * n - 1, _MAX_WINDOW).bit_length())]
    windows = [
        range(start, min(start + width, n))
        for width in widths
        for start in range(0, max(n - width // 2, 1), max(width // 2, 2))
    ]
    candidates = [own for window in windows if (own := _propose(stack, window, rng))]
    path = _best_path(candidates, n)
    epochs = []
    for state, stretch in groupby(range(n), path.__getitem__):
        places = list(stretch)
        # A snapshot that speaks against its epoch's partition is searched alone.
        agreeing = [
            i for i in places if state >= 0 and candidates[state].gains[i] > np.log(LEVEL)
        ]
        epochs += [agreeing] * bool(agreeing) + [[i] for i in places if i not in agreeing]
    return epochs


def _propose(stack: Stack, window: range, rng: Rng) -> _Candidate | None:
    """None if the sum of these snapshots has no partition with evidence."""
    labels, evidence = quick_partition(stack.part(window).summed(), stack.engine, rng)
    if evidence <= 0:
        return None
    counts = stack.edge_counts(labels)
    inside, between = counts.pooled(slice(window.start, window.stop)).rates
    gains = counts.inner * np.log(inside) - counts.expected_inner * (inside - 1)
    gains += counts.outer * np.log(between) - counts.expected_outer * (between - 1)
    size = block_sums(labels)
    return _Candidate(gains, float(-xlogy(size, size / size.sum()).sum()))


def _best_path(candidates: list[_Candidate], n: int) -> list[int]:
    """Each snapshot's candidate, or -1 for none, by Viterbi's algorithm.

    To take up a partition costs the description length of its labels.
    """
    gains = np.array([*(own.gains for own in candidates), np.zeros(n)])  # (c + 1, L)
    cost = np.array([*(own.label_length for own in candidates), 0])
    states = np.arange(len(cost))
    total = gains[:, 0] - cost
    came_from = []
    for place in range(1, n):
        stays = total >= total.max() - cost
        came_from.append(np.where(stays, states, total.argmax()))
        total = np.where(stays, total, total.max() - cost) + gains[:, place]
    path = [int(total.argmax())]
    for earlier in reversed(came_from):
        path.append(int(earlier[path[-1]]))
    return [state if state < len(candidates) else -1 for state in reversed(path)]
