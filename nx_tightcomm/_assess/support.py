"""Which given groups beat chance."""

import numpy as np

from .._compute.sparse import largest_component
from .._model.constants import LEVEL, MIN_SIZE
from .._model.network import Network
from .._search.rewirings import beats_rewirings
from .._search.verdict import Records

_DISSOLVED = 0.5
"""The Jaccard index up to which a set counts as lost in a subsample (Hennig 2007)."""


def as_fitted(network: Network, records: Records) -> Records:
    """The records of groups that may have been fitted to these very edges.

    The evidence allows for any search, but has no power where nodes have few edges. So a
    group also beats chance if the graph as a whole is not random, the group keeps most of
    the edges that could leave it, and subsamples do not dissolve it. That spends its
    stability, which therefore cannot make it clear as well.
    """
    has_evidence = records.evidence > -np.log(LEVEL)
    holds_together = (
        (records.size >= MIN_SIZE)
        & (records.assortativity > 0.5)
        & (records.stability > _DISSOLVED)
    )
    beats_chance = has_evidence
    if np.any(holds_together & ~has_evidence) and (
        has_evidence.any() or beats_rewirings(largest_component(network.matrix), LEVEL)
    ):
        beats_chance = has_evidence | holds_together
    needed = np.where(has_evidence, records.needed, np.inf)
    return records._replace(beats_chance=beats_chance, needed=needed)
