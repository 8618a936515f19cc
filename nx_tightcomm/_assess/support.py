"""Which given groups beat chance."""

import numpy as np

from .._compute.sparse import largest_component
from .._compute.types import Array, Matrix
from .._model.constants import LEVEL, MIN_SIZE
from .._model.sets import SetMeasures
from .._search.groups import support_of_each
from .._search.rewirings import beats_rewirings

_DISSOLVED = 0.5
"""The Jaccard index up to which a set counts as lost in a subsample (Hennig 2007)."""


def support_of_fitted(matrix: Matrix, measures: SetMeasures, stability: Array) -> Array:
    """(k,) For groups that may have been fitted to these very edges.

    The evidence allows for any search, but has no power where nodes have few edges. So a
    group also beats chance if the graph as a whole is not random, the group keeps most of
    the edges that could leave it, and subsamples do not dissolve it. That spends its
    stability, which therefore cannot make it clear as well.
    """
    has_evidence = measures.evidence > -np.log(LEVEL)
    holds_together = (
        (measures.size >= MIN_SIZE)
        & (measures.assortativity > 0.5)
        & (stability > _DISSOLVED)
    )
    beats_chance = has_evidence
    if np.any(holds_together & ~has_evidence) and (
        has_evidence.any() or beats_rewirings(largest_component(matrix), LEVEL)
    ):
        beats_chance = has_evidence | holds_together
    return support_of_each(beats_chance, stability * has_evidence, measures.overlap)
