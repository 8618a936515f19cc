"""The support of communities that no test has chosen, as with ``k`` or ``known``."""

import numpy as np

from .._compute.sparse import block_sums
from .._compute.types import Matrix
from .._louvain.scan import modularity
from .._model.fit import Fit
from .._model.weights import contrasted
from .._search.answer import Answer
from .._search.subsamples import best_jaccard
from .._search.verdict import (
    CLEAR,
    MORE_THAN_ANY,
    NONE,
    Measurements,
    needed_by_groups,
    verdict,
)


def support_of(matrix: Matrix, given: Fit, found: Answer, level: float) -> str:
    """Judge communities beside those that the search has ``found`` in the same graph.

    They beat random graphs by their own evidence, or if the search's communities do and
    they have half of their modularity. They are clear if the search's are, and if the
    search or its subsamples recover them.
    """
    if not given or not matrix.nnz:
        return NONE
    beats_chance = given.total > -np.log(level)
    if not beats_chance and found.support != NONE:
        counts = contrasted(matrix)
        ours, theirs = (modularity(counts, own.labels) for own in (given, found.fit))
        beats_chance = 2 * ours > theirs
    recovered = np.maximum(
        best_jaccard(given.labels, found.fit.labels), found.found_again(given.labels)
    )
    stability = np.average(recovered, weights=block_sums(given.labels))
    needed = needed_by_groups() if found.support == CLEAR else MORE_THAN_ANY
    return verdict(Measurements(beats_chance, stability, needed)).support
