"""Is a graph more modular than random graphs with its degrees?

The evidence is a loose bound where nodes have few edges. A node with one edge adds less to
the likelihood than its label adds to the description length. This Monte Carlo test keeps
its power there. It follows the permutation test of Chen, Xi and Lin (2018), with rewirings
in place of Erdős-Rényi graphs.
"""

import math

import numpy as np

from .._compute.contraction import Graph
from .._compute.rewiring import rewirings
from .._compute.trace import logger, step
from .._compute.types import Matrix, Rng
from .._louvain.scan import masses, modularity, scan
from .._model.weights import contrasted

_SHARE_OF_LEVEL = 0.2
"""Of the caller's level, what this test may use. The evidence's test has the rest."""
LOWEST_LEVEL = 0.005
"""It takes 999 rewirings. A lower level is out of this test's reach."""
_MAX_DEGREE = 30
"""With a higher mean degree the evidence is a tight bound, and rewiring is slow."""
_FIRST_LOOK = 19
_FAR_AHEAD = 6.0
"""From `_FIRST_LOOK` rewirings on, a lead of so many standard deviations ends the test."""
_RUNS = 3
"""Of Louvain's method on each graph. One run alone varies as much as rewirings do."""
_SEED = 0
"""The same graph meets the same rewirings, whatever the caller's seed."""


def beats_rewirings(matrix: Matrix, level: float) -> bool:
    """Whether a connected graph has a higher modularity than each of its rewirings.

    A random graph beats N rewirings with a chance of 1 / (N + 1). The first rewiring that
    does as well ends the test (Besag and Clifford 1991), so noise costs about log N.
    """
    n_rewirings = math.ceil(round(1 / (_SHARE_OF_LEVEL * level), 6)) - 1
    mean_degree = matrix.nnz / matrix.shape[0]  # under 2 in a tree
    if level < LOWEST_LEVEL or not 2 <= mean_degree <= _MAX_DEGREE:
        return False
    rng = np.random.default_rng(_SEED)
    with step("the rewiring test"):
        observed = best_modularity(matrix, rng)
        by_chance: list[float] = []
        for rewired in rewirings(matrix, rng):
            by_chance.append(best_modularity(rewired, rng))
            is_beaten = by_chance[-1] >= observed - 1e-6  # a tie, but for rounding
            if (
                is_beaten
                or len(by_chance) == n_rewirings
                or _is_far_ahead(observed, by_chance)
            ):
                break
    logger.debug(
        "modularity %.3f, and up to %.3f in %d rewirings: %s",
        *(observed, max(by_chance), len(by_chance)),
        "it could be random" if is_beaten else "it is not random",
    )
    return not is_beaten


def _is_far_ahead(observed: float, by_chance: list[float]) -> bool:
    if len(by_chance) < _FIRST_LOOK:
        return False
    return bool(observed - np.mean(by_chance) > _FAR_AHEAD * np.std(by_chance))


def best_modularity(matrix: Matrix, rng: Rng) -> float:
    """The highest modularity that a few runs of Louvain's method reach."""
    counts = contrasted(matrix)
    graph = Graph.of(counts, masses(counts))
    partitions = (scan(graph, [1.0], rng)[0] for _ in range(_RUNS))
    return max(modularity(counts, labels) for labels in partitions)
