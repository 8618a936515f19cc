"""One word for each given group."""

import numpy as np

from .._compute.sparse import largest_component
from .._compute.types import Array, Matrix
from .._model.constants import LEVEL, MIN_SIZE
from .._search.answer import WEAK
from .._search.groups import by_stability
from .._search.rewirings import beats_rewirings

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
    support = by_stability(measures, has_evidence)
    is_undecided = holds_together & ~has_evidence
    if is_undecided.any() and (
        has_evidence.any() or beats_rewirings(largest_component(matrix), LEVEL)
    ):
        support[is_undecided] = WEAK
    return support


def support_of_independent(measures: Array, q_value: Array) -> Array:
    """(k,) For groups that were made without these edges: no search is charged for."""
    return by_stability(measures, q_value <= LEVEL)
