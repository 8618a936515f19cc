"""The records of communities that no test has chosen, as with ``k`` or ``known``."""

import numpy as np

from .._louvain.scan import modularity
from .._model.fit import Fit
from .._model.network import Network
from .._model.weights import contrasted
from .._search.answer import Answer
from .._search.groups import records_of
from .._search.verdict import Records


def records_of_given(network: Network, given: Fit, found: Answer, level: float) -> Records:
    """Judge communities beside those that the search has ``found`` in the same graph.

    They beat random graphs by their own evidence, or if the search's communities do and
    they have half of their modularity.
    """
    records = records_of(network, found, given.labels)
    if given.total > -np.log(level):
        return records._replace(beats_chance=np.ones(given.n_communities, dtype=bool))
    if not records.beats_chance.any():
        return records
    counts = contrasted(network.matrix)
    ours, theirs = (modularity(counts, own.labels) for own in (given, found.fit))
    return records._replace(beats_chance=records.beats_chance & (2 * ours > theirs))
