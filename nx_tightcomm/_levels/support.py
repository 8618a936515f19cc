"""The record of each community at a level that is finer than the answer."""

import numpy as np

from .._compute.partitions import intersect, parents
from .._compute.types import Array
from .._model.constants import LEVEL
from .._model.evidence import Division, with_background_last
from .._model.network import Network
from .._search.answer import Answer
from .._search.groups import records_of
from .._search.verdict import Records


def records_of_parts(network: Network, parts: Array, answer: Answer) -> Records:
    """For (n,) labels whose blocks each lie within a community of the answer.

    Any piece of a dense community is dense in the graph. So a part must also beat chance
    among the edges of its own community: by itself, or together with the other parts. The
    only part of a community stands for it.
    """
    records = records_of(network, answer, parts)
    community = parents(parts, answer.fit.labels)
    is_only_part = np.bincount(community)[community] == 1
    has_evidence = evidence_within(network, parts, answer.fit.labels) > -np.log(LEVEL)
    return records._replace(
        beats_chance=records.beats_chance & (has_evidence | is_only_part)
    )


def evidence_within(network: Network, parts: Array, labels: Array) -> Array:
    """(k,) Of each of the (n,) parts, among the edges of its block of the (n,) labels."""
    regions = with_background_last(labels)
    blocks = intersect(regions, with_background_last(parts))
    division = Division.of(network, blocks, regions)
    evidence = np.maximum(division.of_blocks_alone, division.of_regions()[division.region])
    return evidence[parents(parts, blocks)]
