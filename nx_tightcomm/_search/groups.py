"""What the edges say of groups that the search has not chosen."""

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sparse import (
    component_labels,
    count_blocks,
    labels_of,
)
from .._compute.types import Array, Matrix, Rng
from .._louvain.scan import masses, resolutions_of
from .._model.borders import Borders
from .._model.constants import RECOVERED
from .._model.evidence import Division, with_background_last
from .._model.network import Network
from . import constants
from .answer import CLEAR, NONE, WEAK
from .options import Options
from .scale import min_draws
from .subsamples import Problem, draw_subsample, mean_best_match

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
    network: Network, counts: Matrix, groups: list[Array], rng: Rng, runtime: Runtime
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
    subsamples = runtime.map(draw_subsample, problem, numbers, "subsamples", problem.work)

    measures = np.zeros(len(groups), MEASURES)
    for layer in _disjoint_layers(groups, n):
        k = len(layer)
        labels = labels_of([groups[group] for group in layer], n)
        division = Division.of(network, with_background_last(labels))
        borders = Borders.of(network, with_background_last(labels), division.assortativity)
        stability = mean_best_match(subsamples, with_the_rest(labels, division))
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


def with_the_rest(labels: Array, division: Division) -> Array:
    """(n,) The nodes in no group as one more block, if they keep to themselves.

    Then they are the rest of the graph, and a group must be told apart from them.
    Otherwise they are strangers or merely lack a label, and may land anywhere.
    """
    is_a_block = division.of_blocks[count_blocks(labels) :].sum() > 0
    return with_background_last(labels) if is_a_block else labels


def by_stability(measures: Array, beats_chance: Array) -> Array:
    """A patch of a cloud of points is often found again by luck, so it needs more.

    Its border's overlap gives it away. To add half of that is a fit to experience.
    """
    needed = np.minimum(RECOVERED + measures["overlap"] / 2, constants.MAX_NEEDED_STABILITY)
    support = np.full(len(measures), NONE, dtype=object)
    support[beats_chance] = WEAK
    support[beats_chance & (measures["stability"] >= needed)] = CLEAR
    return support
