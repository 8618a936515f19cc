"""What the edges say of each given group, and of each node's place."""

from typing import NamedTuple

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sparse import (
    component_labels,
    count_blocks,
    labels_of,
    strengths,
)
from .._compute.types import BACKGROUND, Array, Matrix, Rng
from .._model.borders import Borders
from .._model.evidence import Division, with_background_last
from .._model.network import Network
from .._model.propagation import Propagation
from .._search.options import Options
from .._search.scale import min_draws
from .._search.scan import masses, resolutions_of
from .._search.subsamples import Problem, draw_subsample, mean_best_match

MEASURES = np.dtype(
    [
        ("size", np.int64),
        # In nats, after paying to describe who is in the group.
        ("evidence", np.float64),
        # The share of its edges that stay inside it beyond chance.
        ("assortativity", np.float64),
        # Its best Jaccard index at any resolution of a subsample, on average.
        ("stability", np.float64),
        # The share of neighbours that the ends of its border's edges have in common.
        ("overlap", np.float64),
    ]
)


def measure(
    network: Network, counts: Matrix, groups: list[Array], rng: Rng, run: Runtime
) -> Array:
    """(k,) MEASURES. Groups that overlap are measured in turn, on the same subsamples."""
    n = counts.shape[0]
    problem = Problem(
        counts,
        masses(counts),
        resolutions_of(counts),
        Options.fraction,
        seed=int(rng.integers(2**63)),
        components=component_labels(counts),
    )
    numbers = range(2 * min_draws(n))
    subsamples = run.map(draw_subsample, problem, numbers, "subsamples", problem.work)

    measures = np.zeros(len(groups), MEASURES)
    for layer in _disjoint_layers(groups, n):
        k = len(layer)
        labels = labels_of([groups[group] for group in layer], n)
        division = Division.of(network, with_background_last(labels))
        borders = Borders.of(network, with_background_last(labels), division.assortativity)
        stability = mean_best_match(subsamples, _with_the_rest(labels, division))
        measures["size"][layer] = division.size[:k]
        measures["evidence"][layer] = division.of_blocks[:k]
        measures["assortativity"][layer] = division.assortativity[:k]
        measures["stability"][layer] = stability[:k]
        measures["overlap"][layer] = borders.overlap_of_blocks(labels)
    return measures


def _disjoint_layers(groups: list[Array], n: int) -> list[list[int]]:
    """The numbers of the groups, in lists of groups that share no node."""
    layers = []
    waiting = list(range(len(groups)))
    while waiting:
        is_taken = np.zeros(n, dtype=bool)
        layer = []
        overlapping = []
        for group in waiting:
            if is_taken[groups[group]].any():
                overlapping.append(group)
            else:
                is_taken[groups[group]] = True
                layer.append(group)
        layers.append(layer)
        waiting = overlapping
    return layers


def _with_the_rest(labels: Array, division: Division) -> Array:
    """(n,) The nodes in no group as one more block, if they keep to themselves.

    Then they are the rest of the graph, and a group must be told apart from them.
    Otherwise they are strangers or merely lack a label, and may land anywhere.
    """
    is_a_block = division.of_blocks[count_blocks(labels) :].sum() > 0
    return with_background_last(labels) if is_a_block else labels


def closest_groups(counts: Matrix, members: Matrix) -> list[int | None]:
    """For each row of the (k, n) members, the one with most weight to it, over chance.

    None if no edge leads to another group.
    """
    volume = members @ strengths(counts)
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
    blocks = _with_the_rest(labels, Division.of(network, with_background_last(labels)))
    propagation = Propagation(network, blocks, n_threads)
    propagation.run(max_sweeps=1)
    is_given = np.arange(count_blocks(blocks)) < count_blocks(labels)
    membership = propagation.membership(is_given).astype(float)
    of_own = propagation.probability_of(blocks)
    return NodeFit(membership, np.where(labels == BACKGROUND, 1 - membership, of_own))
