"""From the graph of the closest variables to modules that have passed their test."""

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sparse import compact, count_blocks, no_labels
from .._compute.trace import logger, step
from .._compute.types import BACKGROUND, Array, Rng
from .._levels.capped import divided_to, is_too_large
from .._model.network import Network
from .._search.components import find
from .._search.options import Options
from . import constants
from .evidence import core_of, merged, significant
from .membership import above_the_floor, reassigned
from .neighbours import Neighbours
from .splitting import cohesive
from .variables import Variables

_ROUNDS = 3
"""Of estimating the profiles, and choosing the members by them."""
_CLOSEST = 4
"""A variable's correlations with so many neighbours say how promising a start it is."""


def find_modules(
    variables: Variables, neighbours: Neighbours, level: float, rng: Rng, runtime: Runtime
) -> Array:
    """(n,) Search the graph of all variables, and then that of the members alone.

    The background sets the number of neighbours and blurs the borders in the first graph.
    """
    n = len(variables)
    among = np.arange(n)
    for _ in range(2):
        graph = neighbours.graph(among, variables.n_free)
        labels = no_labels(n)
        fit = find(
            Network(graph, runtime.engine), Options(null_model=None), rng, runtime
        ).fit
        if is_too_large(fit, constants.LARGEST_CANDIDATE):
            fit = divided_to(constants.LARGEST_CANDIDATE, graph, fit, rng, runtime)
        labels[among] = fit.labels
        with step("testing the modules"):
            labels = _settled(variables, labels, level)
            more = _with_small_modules(variables, neighbours, labels, level)
            if count_blocks(more) > count_blocks(labels):
                labels = _settled(variables, more, level)
        among = np.flatnonzero(labels != BACKGROUND)
        logger.debug("%d modules hold %d variables", count_blocks(labels), len(among))
        if not 0 < len(among) < (1 - constants.SLIGHT_BACKGROUND) * n:
            break
    return labels


def _settled(variables: Variables, labels: Array, level: float) -> Array:
    """(n,) The candidates that pass, each with the variables that follow its profile."""
    labels = significant(variables, labels, level)
    for _ in range(_ROUNDS):
        if not count_blocks(labels):
            break
        earlier = merged(variables, labels, level)
        labels = compact(reassigned(variables, earlier, level))
        labels = cohesive(variables, above_the_floor(variables, labels), level)
        labels = significant(variables, labels, level)
        if np.array_equal(labels, earlier):
            break
    return labels


def _with_small_modules(
    variables: Variables, neighbours: Neighbours, labels: Array, level: float
) -> Array:
    """(n,) Test variables of the background together with their neighbours there.

    The search misses a module that has fewer members than a variable has links.
    """
    labels = labels.copy()
    is_free = labels[neighbours.rows] == BACKGROUND
    is_counted = is_free & (np.cumsum(is_free, axis=1) <= _CLOSEST)
    promise = np.sum(neighbours.closeness, axis=1, where=is_counted)
    n_failures = 0
    for start in np.argsort(-promise, kind="stable"):
        if labels[start] != BACKGROUND:
            continue
        rows = np.append(start, neighbours.rows[start])
        core = core_of(variables, rows[labels[rows] == BACKGROUND])
        if core.evidence > -np.log(level):
            labels[core.rows] = count_blocks(labels)
        elif (n_failures := n_failures + 1) == constants.MAX_FAILURES:
            break
    return labels
