"""The support of each community at a level that is finer than the answer."""

import numpy as np

from .._compute.partitions import intersect, parents
from .._compute.sparse import block_sums
from .._compute.types import Array
from .._model.constants import LEVEL
from .._model.evidence import Division, with_background_last
from .._model.network import Network
from .._search.answer import Answer
from .._search.groups import Records
from .._search.verdict import CLEAR, MORE_THAN_ANY, NONE, needed_by_groups


def support_of_parts(network: Network, parts: Array, answer: Answer) -> Array:
    """(k,) For (n,) labels whose blocks each lie within a community of the answer.

    Any piece of a dense community is dense in the graph. So a part must beat chance among
    the edges of its own community: by itself, or together with the other parts. The only
    part of a community stands for it. No part has more support than the answer.
    """
    evidence = evidence_within(network, parts, answer.fit.labels)
    beats_chance = (evidence > -np.log(LEVEL)) & (answer.support != NONE)
    needed = needed_by_groups() if answer.support == CLEAR else MORE_THAN_ANY
    support = Records(
        size=block_sums(parts),
        evidence=evidence,
        beats_chance=beats_chance,
        stability=answer.found_again(parts),
        needed=np.full(len(evidence), needed),
    ).support
    community = parents(parts, answer.fit.labels)
    support[np.bincount(community)[community] == 1] = answer.support
    return support


def evidence_within(network: Network, parts: Array, labels: Array) -> Array:
    """(k,) Of each of the (n,) parts, among the edges of its block of the (n,) labels."""
    regions = with_background_last(labels)
    blocks = intersect(regions, with_background_last(parts))
    division = Division.of(network, blocks, regions)
    evidence = np.maximum(division.of_blocks_alone, division.of_regions()[division.region])
    return evidence[parents(parts, blocks)]
