"""The communities of a whole graph, whose components are divided one by one."""

from dataclasses import replace

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, blocks_of, keep_blocks, subgraph, subgraphs
from .._compute.trace import is_tracing, logger, step
from .._compute.types import BACKGROUND, Array, Matrix, Rng
from .._model import constants as model_constants
from .._model.acceptance import accept_components
from .._model.components import Components
from .._model.fit import Fit
from .._model.network import Network
from . import constants, reasons
from .answer import Answer, Part
from .divide import best_division, divide
from .geometry import shows_geometry
from .options import Options
from .parts import divide_further
from .regions import Regions
from .verdict import NO_STABILITY, Measurements, verdict


def find(matrix: Matrix, options: Options, rng: Rng, runtime: Runtime) -> Answer:
    """Divide each component or keep it whole, and then divide what plainly has parts."""
    seed = int(rng.integers(2**63))
    components = Components.of(matrix)
    with step("dividing the components"):
        searched = _divide_components(matrix, components, options, seed, runtime)
    divided = [part for part in searched if part.answer.fit]
    is_divided = np.zeros(len(components.size), dtype=bool)
    for part in divided:
        is_divided[components.labels[part.nodes[0]]] = True

    answer = _whole_components(matrix, components, is_divided, options.level, runtime)
    logger.debug(
        "of %d components, %d were divided, and %d are communities as they are",
        *(len(components.size), len(divided), answer.fit.n_communities),
    )
    answer.include(divided)
    if answer.fit:
        with step("looking for parts"):
            divide_further(Network(matrix, runtime.engine), answer, options, seed, runtime)
    if options.null_model is None:
        _divide_regardless(matrix, components, answer, options, seed, runtime)
    if not answer.fit:
        answer.reason = _reason(components, searched)
        answer.searched = [
            part.answer.searched[0]._replace(nodes=part.nodes) for part in searched
        ]
    return answer


def _divide_components(
    matrix: Matrix, components: Components, options: Options, seed: int, runtime: Runtime
) -> list[Part]:
    """The answer of each component that was searched.

    In a small or sparse graph, or in a quick search, no test tells communities from a cloud
    of points. So the giant component need only beat random graphs. Any other is a community
    by being apart, and is not given up for parts that geometry could have made.
    """
    of_giant = options
    if options.null_model == "auto" and (options.quick or not shows_geometry(matrix)):
        of_giant = replace(options, null_model="random")
    is_giant = components.is_giant & (components.size > model_constants.MIN_SIZE)
    parts = [
        Part(nodes, divide(subgraph(matrix, nodes), of_giant, seed, runtime))
        for nodes in components.nodes(is_giant)
    ]
    is_other = components.has_cycle & ~is_giant
    if not is_other.any():
        return parts

    # There may be thousands. One scan of them all shows the few that may have communities.
    others = keep_blocks(components.labels, is_other)
    regions = Regions(matrix, others, options.fraction, seed, runtime)
    leeway = 0 if options.quick else constants.FIT_GAIN
    enough = -np.log(options.level) - leeway * regions.size
    members = blocks_of(keep_blocks(others, regions.evidence.max(axis=0) > enough))
    graphs = subgraphs(matrix, members)
    work = max((own.nnz for own in graphs), default=0) * (not is_tracing())
    shared = options, seed, runtime.serial()
    answers = runtime.map(_divide_one, shared, graphs, "components", work)
    return [*map(Part, members, answers), *parts]


def _divide_one(shared: tuple[Options, int, Runtime], graph: Matrix) -> Answer:
    return divide(graph, *shared)


def _whole_components(
    matrix: Matrix,
    components: Components,
    is_divided: Array,
    level: float,
    runtime: Runtime,
) -> Answer:
    """The undivided components that are communities as they are.

    A clique is one without any test. So the answer beats chance only if the components
    that passed a test hold most of the members. No border runs through a continuum here.
    """
    whole = accept_components(matrix, components, is_divided, level, runtime.engine)
    fit = Fit.certain(components.labels, components.evidence).keeping(whole.is_accepted)
    n_proven = components.size[whole.is_significant].sum()
    beats_chance = bool(2 * n_proven > components.size[whole.is_accepted].sum())
    support = verdict(Measurements(beats_chance, stability=1, needed=NO_STABILITY)).support
    return Answer(fit, np.ones(matrix.shape[0]), support=support)


def _divide_regardless(
    matrix: Matrix,
    components: Components,
    answer: Answer,
    options: Options,
    seed: int,
    runtime: Runtime,
) -> None:
    """Give the components without any community their best division, in place."""
    left_over = components.nodes(_without_members(components, answer))
    if left_over:
        nodes = np.sort(np.concatenate(left_over))
        best = best_division(subgraph(matrix, nodes), options, seed, runtime)
        answer.include([Part(nodes, best)])
    # The best division of a tiny component may be into pairs. It stays whole.
    whole = Fit.certain(components.labels, components.evidence)
    whole = whole.keeping(_without_members(components, answer))
    if whole:
        nodes = np.flatnonzero(whole.labels != BACKGROUND)
        answer.include([Part(nodes, Answer(whole.of_nodes(nodes), np.ones(len(nodes))))])


def _without_members(components: Components, answer: Answer) -> Array:
    """(c,) Mark the components that are all background, though large enough for more."""
    n_members = block_sums(components.labels, answer.fit.labels != BACKGROUND)
    return (n_members == 0) & (components.size >= model_constants.MIN_SIZE)


def _reason(components: Components, searched: list[Part]) -> str | None:
    """That of the largest component that was searched."""
    if components.size.max(initial=0) < model_constants.MIN_SIZE:
        return reasons.TOO_SMALL
    if not components.has_cycle.any():
        return reasons.NO_CYCLE
    if not searched:
        return reasons.RANDOM
    return max(searched, key=lambda part: len(part.nodes)).answer.reason
