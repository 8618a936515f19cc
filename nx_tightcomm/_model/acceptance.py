"""The one place that accepts a community. docs/model.md lists the same conditions.

A block of a fit is a community if

1. it is dense, and its evidence passes the test; or
2. the division is stable, and the block keeps most of the edges that could leave it; or
3. its labels were given, and it is assortative; or
4. the division has passed as a whole, against rewirings of the graph.

A component that was not divided is a community if

5. its evidence passes the test, or it is a clique; but
6. if it is nearly the whole graph, only if it is a clique of like weights, or a cloud of
   points beside another community. What chance could break off a cloud is not reported.

In these cases a community is connected, and has at least three members. Where only the
features show communities,

7. their evidence together must pay for their centres too, and geometry must not explain it.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .._compute.partitions import commonest, connected_pieces, parents
from .._compute.sparse import (
    block_sums,
    count_blocks,
    is_weighted,
    no_labels,
)
from .._compute.trace import logger
from .._compute.types import BACKGROUND, Array, Matrix
from . import constants
from .choice import Chosen
from .components import Components
from .evidence import Division, block_evidence, with_background_last
from .features import FeatureTerm
from .fit import Fit, on_its_side
from .independence import is_independent
from .network import Network
from .significance import significant


@dataclass(frozen=True)
class Grounds:
    """What speaks for a division, beside the evidence of its blocks."""

    level: float
    """Of the test."""
    is_stable: bool = False
    labels_were_given: bool = False
    passed_as_a_whole: bool = False


def accept_blocks(network: Network, chosen: Chosen, grounds: Grounds) -> Fit:
    """Conditions 1 to 4."""
    found = chosen.as_fit()
    if not grounds.passed_as_a_whole:
        k = found.n_communities
        division = chosen.division
        is_dense = _is_dense(network, division, found.labels)
        passed = significant(chosen.evidence, division.size, grounds.level, is_dense)
        if grounds.is_stable:
            passed |= _keeps_most_edges(division)[:k]
        if grounds.labels_were_given:
            passed |= division.gains["total"][:k] > 0
        found = _with_only(passed, found, chosen)
    found = _connected(network, large_enough(found))
    logger.debug(
        "accepted %d communities, with %.1f nats", found.n_communities, found.total
    )
    return found


class WholeComponents(NamedTuple):
    """(c,) each. The components that are communities as they are."""

    is_accepted: Array
    is_significant: Array
    """Those among them that have passed the test, and are not mere cliques."""


def accept_components(
    network: Network, components: Components, is_divided: Array, level: float
) -> WholeComponents:
    """Conditions 5 and 6. ``is_divided`` is (c,)."""
    is_candidate = components.has_cycle & ~is_divided
    is_clique = components.is_complete.copy()
    is_dominant = is_candidate & components.is_dominant
    for nodes in components.nodes(is_dominant):
        own = network.among(nodes)
        if is_clique[is_dominant].all() and _has_like_weights(own.matrix):
            continue
        is_clique[is_dominant] = False
        is_cloud = not is_independent(own, no_labels(len(nodes)))
        has_company = np.any(~is_dominant & (is_divided | ~components.is_fragment))
        if is_cloud:
            is_candidate &= ~_may_have_broken_off(components, own.degree.min())
        if not (is_cloud and has_company):
            is_candidate &= ~is_dominant
    # The nodes of a divided component are members, so they are not described as left out.
    passed = significant(
        components.evidence, components.size, level, is_candidate | is_divided
    )
    return WholeComponents(is_candidate & (passed | is_clique), is_candidate & passed)


def _may_have_broken_off(components: Components, n_neighbours: float) -> Array:
    """(c,) Mark the fragments of a cloud whose points have at least so many neighbours.

    Those that are cliques are tiny, or hold little more than one point's neighbours.
    """
    is_neighbourhood = np.isin(components.size - n_neighbours, (1, 2))
    is_large_clique = components.is_complete & (components.size >= 2 * constants.MIN_SIZE)
    return components.is_fragment & (is_neighbourhood | ~is_large_clique)


def accept_by_features(
    network: Network, found: Fit, term: FeatureTerm, level: float
) -> bool:
    """Condition 7. Each coordinate of a centre costs a nat, as in Akaike's criterion."""
    n_coordinates = found.n_communities * term.points.shape[1]
    has_evidence = found.total >= n_coordinates - np.log(level)
    return bool(has_evidence and is_independent(network, found.labels))


def large_enough(found: Fit) -> Fit:
    """Keep only the communities with enough members."""
    return found.keeping(found.sizes >= constants.MIN_SIZE)


def _is_dense(network: Network, division: Division, labels: Array) -> Array:
    """(k,) Whether a block has more inner edges than if edges landed on all nodes alike.

    What is left when communities are taken out is as well separated from them as they are
    from it, but it is not dense. Hubs in the background may take most of a block's edges;
    then those among the members tell.
    """
    k = count_blocks(labels)
    blocks = with_background_last(labels)
    if is_weighted(network.matrix):
        division = Division.of(network, blocks, raw_weights=True)
    is_dense = division.gains_over_uniform["total"][:k] > 0
    has_background = len(division.size) > k
    if has_background and not is_dense.all():
        regions = (labels == BACKGROUND).astype(np.int32)
        among_members = Division.of(network, blocks, regions, raw_weights=True)
        is_dense |= among_members.gains_over_uniform["total"][:k] > 0
    return is_dense


def _keeps_most_edges(division: Division) -> Array:
    """Chance gives a block about its share of the nodes; it must keep half the rest."""
    return division.inner_fraction > (1 + division.size_share) / 2


def _has_like_weights(matrix: Matrix) -> bool:
    return bool(matrix.data.std() <= constants.EQUAL_WEIGHTS * matrix.data.mean())


def _with_only(passed: Array, found: Fit, chosen: Chosen) -> Fit:
    """The blocks that failed are background, and together may outweigh a node's own."""
    is_counted = np.zeros(chosen.propagation.n_blocks, dtype=bool)
    is_counted[parents(found.labels, chosen.blocks)[passed]] = True
    membership = chosen.propagation.membership(is_counted)
    found = found.keeping(passed)
    if not chosen.is_start:
        found.labels[membership < 0.5] = BACKGROUND
    return replace(found, membership=on_its_side(membership, found.labels))


def _connected(network: Network, found: Fit) -> Fit:
    """A community's largest piece stands for it. Any other needs evidence of its own.

    That is a nat for each node: the most that it adds to describing the background.
    """
    pieces = connected_pieces(network.matrix, found.labels)
    if count_blocks(pieces) == found.n_communities:
        return found
    size = block_sums(pieces)
    evidence = block_evidence(network, pieces)
    is_kept = evidence > size
    largest = commonest(found.labels, pieces)
    is_kept[largest] = True
    evidence[largest] = found.evidence
    is_kept &= size >= constants.MIN_SIZE
    return replace(found, labels=pieces, evidence=evidence).keeping(is_kept)
