"""The support of communities that no test has chosen, as with ``k`` or ``known``."""

import numpy as np

from .._compute.sparse import block_sums
from .._compute.types import Matrix
from .._louvain.scan import modularity
from .._model.constants import RECOVERED
from .._model.fit import Fit
from .._model.weights import contrasted
from .._search.answer import CLEAR, NONE, WEAK, Answer
from .._search.subsamples import best_jaccard


def support_of(matrix: Matrix, given: Fit, found: Answer, level: float) -> str:
    """Judge communities beside those that the search has ``found`` in the same graph.

    They beat random graphs by their own evidence, or if the search's communities do and
    they have half of their modularity. They are clear if the search's are, and if the
    search or its subsamples recover them.
    """
    if not given or not matrix.nnz:
        return NONE
    if given.total <= -np.log(level):
        if found.support == NONE:
            return NONE
        counts = contrasted(matrix)
        if 2 * modularity(counts, given.labels) <= modularity(counts, found.fit.labels):
            return NONE
    if found.support != CLEAR:
        return WEAK
    recovered = np.maximum(
        best_jaccard(given.labels, found.fit.labels), found.found_again(given.labels)
    )
    is_recovered = np.average(recovered, weights=block_sums(given.labels)) >= RECOVERED
    return CLEAR if is_recovered else WEAK
