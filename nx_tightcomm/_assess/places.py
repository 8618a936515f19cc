"""Each given group's closest other one, and how well each node fits its own."""

from typing import NamedTuple

import numpy as np

from .._compute.sparse import count_blocks, keep_entries, strengths
from .._compute.types import BACKGROUND, Array, Matrix
from .._model.evidence import Division, with_background_last
from .._model.network import Network
from .._model.propagation import Propagation

_MANY_GROUPS = 50


def closest_groups(counts: Matrix, members: Matrix) -> list[int | None]:
    """For each row of the (k, n) members, the one with most weight to it, over chance.

    None if no edge leads to another group.
    """
    volume = members @ strengths(counts)
    # A node that is in many of the groups tells none apart, and would link them all.
    is_telling = members.sum(axis=0) <= _MANY_GROUPS
    members = keep_entries(members, is_telling[members.indices])
    between = (members @ counts @ members.T).tocoo()
    is_other = between.row != between.col
    own = between.row[is_other]
    other = between.col[is_other]
    over_chance = between.data[is_other] / volume[other]
    best_last = np.lexsort((-other, over_chance))
    closest = dict(zip(own[best_last].tolist(), other[best_last].tolist(), strict=True))
    return [closest.get(group) for group in range(members.shape[0])]


class NodeFit(NamedTuple):
    """(n,) each. The model's posterior, if all other nodes are where they were put."""

    membership: Array
    """The probability of being in any of the groups."""
    confidence: Array
    """That of the node's own group or, if it has none, of being in none."""


def node_fit(network: Network, labels: Array, n_threads: int) -> NodeFit:
    """One sweep from the (n,) compact labels. More would move the groups themselves."""
    blocks = _with_the_rest(network, labels)
    propagation = Propagation(network, blocks, n_threads)
    propagation.run(max_sweeps=1)
    is_given = np.arange(count_blocks(blocks)) < count_blocks(labels)
    membership = propagation.membership(is_given).astype(float)
    of_own = propagation.probability_of(blocks)
    return NodeFit(membership, np.where(labels == BACKGROUND, 1 - membership, of_own))


def _with_the_rest(network: Network, labels: Array) -> Array:
    """(n,) The nodes in no group as one more block, if they keep to themselves."""
    blocks = with_background_last(labels)
    is_a_block = Division.of(network, blocks).of_blocks[count_blocks(labels) :].sum() > 0
    return blocks if is_a_block else labels
