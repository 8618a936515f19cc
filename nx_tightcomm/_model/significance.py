"""The test of the evidence.

The evidence is the log of a likelihood ratio whose mean is at most 1 under the null model.
By Markov's inequality, noise has more than x nats with a chance of at most exp(-x),
whatever search found the blocks.
"""

from typing import Any

import numpy as np
from scipy.special import xlogy

from .._compute.types import Array
from . import constants


def significant(evidence: Array, size: Array, level: float, is_eligible: Array) -> Array:
    """(k,) Mark the eligible blocks that pass, each by itself or a few large ones together.

    ``is_eligible`` is (k,). ``evidence`` and ``size`` may have a further entry for the
    background.
    """
    k = len(is_eligible)
    if not is_eligible.any():
        return is_eligible
    background = _Background(evidence[k:], size[k:], n_nodes=size.sum())
    evidence = evidence[:k]
    size = size[:k]
    is_eligible = is_eligible & (size >= constants.MIN_SIZE)
    passed = _pass_alone(evidence, size, level, is_eligible, background)
    is_large = size**2 >= background.n_nodes
    rest = np.flatnonzero(is_eligible & is_large & ~passed)
    passed[_pass_together(evidence, size, level, passed, rest, background)] = True
    return passed


class _Background:
    """The description length of the labels of the nodes that are in no community."""

    def __init__(self, evidence: Array, size: Array, n_nodes: float) -> None:
        """The arguments describe the fit's background, as arrays of one entry or none.

        Nodes that the fit is unsure of cost less than a list of them: some are free.
        """
        self.n_nodes = n_nodes
        as_a_list = xlogy(size, size / n_nodes) - 1e-9
        self._n_free = size @ np.clip(1 - evidence / as_a_list, 0, 1)

    def length(self, n_members: Any) -> Any:
        """The description length in nats, if there are so many members."""
        n_listed = self.n_nodes - n_members - self._n_free
        return -xlogy(n_listed, 1 - n_members / self.n_nodes)


def _pass_alone(
    evidence: Array, size: Array, level: float, is_eligible: Array, background: _Background
) -> Array:
    """k blocks pass if each has log(1 / (k level)) nats, after its share of that length.

    As in Benjamini and Hochberg's step up, those that fail raise the bar for the others.
    """
    passed = is_eligible.copy()
    while passed.any():
        n_members = size @ passed
        own = evidence - size * background.length(n_members) / n_members
        still = passed & (own >= max(-np.log(level * passed.sum()), 0))
        if still.sum() == passed.sum():
            break
        passed = still
    return passed


def _pass_together(
    evidence: Array,
    size: Array,
    level: float,
    passed: Array,
    rest: Array,
    background: _Background,
) -> Array:
    """Those of the ``rest`` that add the most evidence to the blocks that have passed.

    A few large blocks may pool their evidence, since one is told apart by the others'
    edges. Dozens may not: their messages can freeze in noise, with a little for each.
    """
    best_first = rest[np.argsort(-evidence[rest] / size[rest], kind="stable")]
    best_first = best_first[: constants.MAX_POOLED_BLOCKS]
    n_members = size @ passed
    without_any = -background.length(n_members) if passed.any() else 0.0
    with_first = np.cumsum(evidence[best_first]) + np.log(level)
    with_first -= background.length(n_members + np.cumsum(size[best_first]))
    return best_first[: np.argmax([without_any, *with_first])]
