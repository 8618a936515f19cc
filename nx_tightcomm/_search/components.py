"""The communities of a whole graph, whose components are divided one by one."""

from dataclasses import replace

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, keep_blocks, per_node, subgraphs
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
from .regions import Batch, Regions, batches_of


def find(network: Network, options: Options, rng: Rng, runtime: Runtime) -> Answer:
    """Divide each component or keep it whole, and then divide what plainly has parts."""
    seed = int(rng.integers(2**63))
    components = Components.of(network)
    with step("dividing the components"):
        searched = _divide_components(network, components, options, seed, runtime)
    divided = [part for part in searched if part.answer.fit]
    is_divided = np.zeros(len(components.size), dtype=bool)
    for part in divided:
        is_divided[components.labels[part.nodes[0]]] = True

    answer = _whole_components(network, components, is_divided, options.level)
    logger.debug(
        "of %d components, %d were divided, and %d are communities as they are",
        *(len(components.size), len(divided), answer.fit.n_communities),
    )
    answer.insert(divided)
    if answer.fit:
        with step("looking for parts"):
            divide_further(network, answer, options, seed, runtime)
    if options.null_model is None:
        _divide_regardless(network, components, answer, options, seed, runtime)
    if not answer.fit:
        answer.reason = _reason(components, searched)
        answer.searched = [
            part.answer.searched[0]._replace(nodes=part.nodes) for part in searched
        ]
    return answer


def _divide_components(
    network: Network, components: Components, options: Options, seed: int, runtime: Runtime
) -> list[Part]:
    """The answer of each component that was searched.

    In a small or sparse graph, or in a quick search, no test tells communities from a cloud
    of points. So the giant component need only beat random graphs. Any other is a community
    by being apart, and is not given up for parts that geometry could have made.
    """
    matrix = network.matrix
    of_giant = options
    if options.null_model == "auto" and (options.quick or not shows_geometry(matrix)):
        of_giant = replace(options, null_model="random")
    is_giant = components.is_giant & (components.size > model_constants.MIN_SIZE)
    parts = [
        Part(nodes, divide(network.among(nodes), of_giant, seed, runtime))
        for nodes in components.nodes(is_giant)
    ]
    is_other = components.has_cycle & ~is_giant
    if not is_other.any():
        return parts

    # There may be thousands. One scan of them all shows the few that may have communities.
    batches = batches_of(matrix, keep_blocks(components.labels, is_other))
    shared = matrix, options.fraction, seed
    evidence = np.concatenate(runtime.map_nested(_evidence, shared, batches, "components"))
    # A fit may add to that. But among c components, chance alone gives some log c nats.
    leeway = constants.FIT_GAIN * components.size[is_other] - np.log(len(evidence))
    evidence += 0 if options.quick else np.maximum(leeway, 0)
    is_other[is_other] = evidence > -np.log(options.level)
    members = components.nodes(is_other)
    graphs = subgraphs(matrix, members)
    work = max((own.nnz for own in graphs), default=0) * (not is_tracing())
    answers = runtime.map_nested(_divide_one, (options, seed), graphs, "components", work)
    return [*map(Part, members, answers), *parts]


def _evidence(shared: tuple[Matrix, float, int], batch: Batch, runtime: Runtime) -> Array:
    """For each of the batch's components, that of the best partition in its scan."""
    matrix, fraction, seed = shared
    return Regions(matrix, batch, fraction, seed, runtime).evidence.max(axis=0)


def _divide_one(shared: tuple[Options, int], graph: Matrix, runtime: Runtime) -> Answer:
    return divide(Network(graph, runtime.engine), *shared, runtime)


def _whole_components(
    network: Network, components: Components, is_divided: Array, level: float
) -> Answer:
    """The undivided components that are communities as they are.

    A clique is one without any test, and so need not beat chance.
    """
    whole = accept_components(network, components, is_divided, level)
    fit = Fit.certain(components.labels, components.evidence).keeping(whole.is_accepted)
    answer = Answer.of(fit)
    answer.has_passed = per_node(whole.is_significant, components.labels, background=False)
    return answer


def _divide_regardless(
    network: Network,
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
        best = best_division(network.among(nodes), options, seed, runtime)
        answer.insert([Part(nodes, best)])
    # The best division of a tiny component may be into pairs. It stays whole.
    whole = Fit.certain(components.labels, components.evidence)
    whole = whole.keeping(_without_members(components, answer))
    if whole:
        nodes = np.flatnonzero(whole.labels != BACKGROUND)
        answer.insert([Part(nodes, Answer.of(whole.of_nodes(nodes)))])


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
