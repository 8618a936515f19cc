"""The communities of a whole graph, whose components are divided one by one."""

from dataclasses import replace

import numpy as np
from scipy.special import xlogy

from .._compute.runtime import Runtime
from .._compute.sparse import (
    block_sums,
    blocks_of,
    compact,
    degrees,
    incidence,
    keep_blocks,
    no_labels,
    subgraph,
)
from .._compute.types import BACKGROUND, Array, Matrix, Rng
from .._model.constants import MOST
from .._model.evidence import Division
from .._model.fit import Fit, significant
from .._model.independence import is_independent
from .._model.network import Network
from .._model.partitions import connected_pieces
from .._model.weights import tempered
from . import constants
from .answer import Answer, Options
from .divide import divide, no_evidence
from .ladder import descend, masses, within_blocks

_ONLY_TREES = (
    "The graph has no cycle, so no group of nodes holds together better than chance: any "
    "division has 0 nats of evidence. To divide the graph regardless, give k."
)
_SMALL_LADDER = (2.0 ** np.arange(4, -6, -1)).tolist()


def find(matrix: Matrix, options: Options, rng: Rng, run: Runtime) -> Answer:
    """Divide each component, all with the same seed so that none depends on the others."""
    n, seed = matrix.shape[0], int(rng.integers(2**63))
    components = connected_pieces(matrix, np.where(degrees(matrix), 0, -1).astype(np.int32))
    size = block_sums(components)
    whole = block_sums(components, degrees(matrix)) >= 2 * size
    if not whole.any():
        return Answer.empty(n, _ONLY_TREES)
    parts = _divide_each(matrix, keep_blocks(components, whole), options, seed, run)
    whole[[components[nodes[0]] for nodes, part in parts if part.fit]] = False
    answer = _whole_components(matrix, components, whole, options.level, run)
    answer.insert([pair for pair in parts if pair[1].fit])
    if not answer.fit:
        largest = [part for nodes, part in parts if len(nodes) == size.max()]
        answer.reason = largest[0].reason if largest else no_evidence(0, options)
        answer.subsamples = [(nodes, part.subsamples[0][1]) for nodes, part in parts]
        return answer

    # A community that is nearly a component is divided too, however large the rest is.
    labels = answer.fit.labels
    ends = block_sums(labels, degrees(matrix))
    leaving = ends - run.engine.inner_sums(matrix, incidence(blocks_of(labels), n))[0]
    apart = (leaving > 0) & (options.finest | (leaving < options.alpha * ends))
    apart &= block_sums(labels) >= min(np.sqrt(n), constants.SMALL)
    strict = replace(options, least_stability=0.5 if options.finest else 1 - options.alpha)
    again = _divide_each(matrix, keep_blocks(labels, apart), strict, seed, run)
    answer.insert([pair for pair in again if len(pair[1].fit.evidence) > 1])
    return answer


def _divide_each(
    matrix: Matrix, groups: Array, options: Options, seed: int, run: Runtime
) -> list[tuple[Array, Answer]]:
    """The nodes and the answer of each connected group that may have communities."""
    searched = block_sums(groups) >= constants.SMALL
    if not searched.all():
        nodes = np.flatnonzero(keep_blocks(groups, ~searched) >= 0)
        labels = compact(groups[nodes])
        own = within_blocks(subgraph(matrix, nodes), labels)
        searched[~searched] = _promising(own, labels, options.level, seed, run)
    return [
        (nodes, divide(subgraph(matrix, nodes), options, seed, run))
        for nodes in blocks_of(keep_blocks(groups, searched))
    ]


def _promising(
    matrix: Matrix, groups: Array, level: float, seed: int, run: Runtime
) -> Array:
    """Mark the groups in which a rung, or one block of it, nearly passes the test."""
    rng, size = np.random.default_rng(seed), block_sums(groups)
    counts, network = tempered(matrix), Network.of(matrix, run.engine)
    least, promising = (
        -np.log(level) - constants.NEARLY * size,
        np.zeros(len(size), dtype=bool),
    )
    for rung in descend(counts, masses(counts, groups), _SMALL_LADDER, rng):
        division = Division.of(network, rung, groups)
        region, whole = division.region, division.share > MOST
        alone = division.of_blocks + xlogy(size[region] - division.size, 1 - division.share)
        promising[region[~whole & (alone > least[region])]] = True
        promising |= (division.by_region(whole) == 0) & (division.of_regions() > least)
    return promising


def _whole_components(
    matrix: Matrix, components: Array, undivided: Array, level: float, run: Runtime
) -> Answer:
    """An undivided component is a community if chance would not have kept it apart.

    A small clique has too few edges for that test, and is one too. A component that is
    most of the graph is one if it is a clique of equal weights, or a cloud beside other
    components. Chance chips pieces off a cloud of n points, of up to about log n of them.
    """
    size, volume = block_sums(components), block_sums(components, degrees(matrix))
    division = Division.apart(size, volume)
    evidence, clique = division.of_blocks, undivided & (volume == size * (size - 1.0))
    has_cycle = volume >= 2 * size
    divided = has_cycle & ~undivided  # their nodes are not left out
    for label in np.flatnonzero(undivided & (division.share > MOST)):
        own = subgraph(matrix, np.flatnonzero(components == label))
        clique[label] &= own.data.std() <= constants.EQUAL * own.data.mean()
        cloud = not is_independent(Network.of(own, run.engine), no_labels(size[label]))
        chips = cloud & ~divided & (size <= np.log2(size[label]))
        undivided, clique = undivided & ~chips, clique & ~chips
        undivided[label] = cloud and np.sum(~chips & has_cycle) > 1
    passed = significant(evidence, size, level, undivided | divided) & undivided
    placed = (components != BACKGROUND).astype(float)
    fit = Fit(components, placed, placed.copy(), evidence, components).keeping(
        passed | clique
    )
    return Answer(fit, np.ones(len(components)))
