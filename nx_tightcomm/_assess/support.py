"""One word for each given group."""

import numpy as np

from .._compute.sparse import largest_component
from .._compute.types import Array, Matrix
from .._model.constants import LEVEL, MIN_SIZE, RECOVERED
from .._search import constants
from .._search.answer import CLEAR, NONE, WEAK
from .._search.rewiring_test import beats_rewirings

_DISSOLVED = 0.5
"""The Jaccard index up to which a set counts as lost in a subsample (Hennig 2007)."""


def support_of_fitted(matrix: Matrix, measures: Array) -> Array:
    """(k,) For groups that may have been fitted to these very edges.

    The evidence allows for any search, but has no power where nodes have few edges. So
    a group is also weak if the graph as a whole is not random, the group keeps most of
    the edges that could leave it, and subsamples do not dissolve it.
    """
    has_evidence = measures["evidence"] > -np.log(LEVEL)
    holds_together = (
        (measures["size"] >= MIN_SIZE)
        & (measures["assortativity"] > 0.5)
        & (measures["stability"] > _DISSOLVED)
    )
    support = _by_stability(measures, has_evidence)
    is_undecided = holds_together & ~has_evidence
    if is_undecided.any() and (
        has_evidence.any() or beats_rewirings(largest_component(matrix), LEVEL)
    ):
        support[is_undecided] = WEAK
    return support


def support_of_independent(measures: Array, q_value: Array) -> Array:
    """(k,) For groups that were made without these edges: no search is charged for."""
    return _by_stability(measures, q_value <= LEVEL)


def _by_stability(measures: Array, beats_chance: Array) -> Array:
    """A patch of a cloud of points is often found again by luck, so it needs more.

    Its border's overlap gives it away. To add half of that is a fit to experience.
    """
    needed = np.minimum(RECOVERED + measures["overlap"] / 2, constants.MAX_NEEDED_STABILITY)
    support = np.full(len(measures), NONE, dtype=object)
    support[beats_chance] = WEAK
    support[beats_chance & (measures["stability"] >= needed)] = CLEAR
    return support
