"""Dividing many groups of nodes, each by itself, after a quick look at the small ones."""

from typing import NamedTuple

import numpy as np

from .._compute.contraction import Graph
from .._compute.runtime import Runtime
from .._compute.sparse import (
    block_sums,
    blocks_of,
    compact,
    keep_blocks,
    subgraph,
    subgraphs,
)
from .._compute.trace import is_tracing
from .._compute.types import BACKGROUND, Array, Matrix
from .._louvain.scan import masses, scan, within_blocks
from .._model import constants as model_constants
from .._model.evidence import Division
from .._model.network import Network
from .._model.weights import tempered
from . import constants
from .answer import Answer, Part
from .divide import divide
from .options import Options
from .subsamples import Problem, draw_subsample

_QUICK_RESOLUTIONS = (2.0 ** np.arange(4, -6, -1)).tolist()
_LARGE_SHARE = 1 / 3
"""Of the edges of all the groups. A group with more is no single task."""


def divide_each(
    matrix: Matrix, groups: Array, options: Options, seed: int, runtime: Runtime
) -> list[Part]:
    """The nodes and the answer of each group that may have communities.

    ``groups`` is (n,), with connected groups and a background that is left alone. All get
    the same seed, so that none depends on the others.
    """
    is_small = block_sums(groups) < constants.SMALL_GROUP
    is_searched = np.ones(len(is_small), dtype=bool)
    looks = (
        [_have_evidence, _may_be_stable] if options.within_community else [_have_evidence]
    )
    for look in looks:
        is_looked_at = is_small & is_searched
        if is_looked_at.any():
            nodes = np.flatnonzero(keep_blocks(groups, is_looked_at) != BACKGROUND)
            small_groups = compact(groups[nodes])
            inner = within_blocks(subgraph(matrix, nodes), small_groups)
            is_searched[is_looked_at] = look(inner, small_groups, options, seed, runtime)
    members = blocks_of(keep_blocks(groups, is_searched))
    graphs = subgraphs(matrix, members)
    answers = _divide_all(graphs, options, seed, runtime)
    return [Part(nodes, answer) for nodes, answer in zip(members, answers, strict=True)]


class _Shared(NamedTuple):
    options: Options
    seed: int
    runtime: Runtime


def _divide_all(
    graphs: list[Matrix], options: Options, seed: int, runtime: Runtime
) -> list[Answer]:
    """Each small graph is one task. A large one would keep all other workers waiting, so
    they share its subsamples instead. A trace stays in order.
    """
    n_entries = sum(graph.nnz for graph in graphs)
    tasks = [i for i, own in enumerate(graphs) if own.nnz < _LARGE_SHARE * n_entries]
    answers = {}
    if tasks and not is_tracing():
        tasks.sort(key=lambda i: -graphs[i].nnz)
        items = [graphs[i] for i in tasks]
        work = np.mean([graph.nnz for graph in items], dtype=float)
        shared = _Shared(options, seed, runtime.serial())
        answers = dict(
            zip(tasks, runtime.map(_divide, shared, items, "parts", work), strict=True)
        )
    return [
        answers[i] if i in answers else divide(graph, options, seed, runtime)
        for i, graph in enumerate(graphs)
    ]


def _divide(shared: _Shared, graph: Matrix) -> Answer:
    return divide(graph, shared.options, shared.seed, shared.runtime)


def _have_evidence(
    matrix: Matrix, groups: Array, options: Options, seed: int, runtime: Runtime
) -> Array:
    """Mark the groups in which a partition, or one block of it, has enough evidence."""
    size = block_sums(groups)
    enough = -np.log(options.level) + options.screening_evidence * size
    counts = tempered(matrix)
    network = Network(matrix, runtime.engine)
    rng = np.random.default_rng(seed)
    is_promising = np.zeros(len(size), dtype=bool)
    graph = Graph.of(counts, masses(counts, groups))
    for partition in scan(graph, _QUICK_RESOLUTIONS, rng).partitions:
        division = Division.of(network, partition, groups)
        group = division.region
        is_whole = division.size_share > model_constants.DOMINANT_SHARE
        is_promising[group[~is_whole & (division.of_blocks_alone > enough[group])]] = True
        is_divided = division.by_region(is_whole) == 0
        is_promising |= is_divided & (division.of_regions() > enough)
    return is_promising


def _may_be_stable(
    matrix: Matrix, groups: Array, options: Options, seed: int, runtime: Runtime
) -> Array:
    """Mark the groups whose parts come back in subsamples of all the groups at once."""
    counts = tempered(matrix)
    problem = Problem(
        counts,
        masses(counts, groups),
        _QUICK_RESOLUTIONS,
        options.fraction,
        seed,
        components=groups,
        is_each_apart=True,
    )
    whole = scan(problem.graph, problem.resolutions, np.random.default_rng(seed))
    numbers = range(constants.MEASURING_DRAWS)
    subsamples = runtime.map(draw_subsample, problem, numbers, "subsamples", problem.work)
    agreements = [own.agreements_within(whole, groups) for own in subsamples]
    instability = 1 - np.mean(agreements, axis=0).max(axis=1)
    return instability <= constants.SCREENING_LEEWAY * (1 - options.min_stability)
