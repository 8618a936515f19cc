"""Co-membership in many runs says who belongs together."""

from functools import reduce
from math import ceil

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, by_row, compact, with_values
from .._compute.types import BACKGROUND, Array, Rng
from .._model.partitions import intersect, parents
from . import constants
from .ladder import descend, masses
from .scale import Scale, first_draws
from .subsamples import Task

_GOLDEN = (5**0.5 - 1) / 2


def make_runs(
    task: Task, scale: Scale, resolution: float, rough: bool, run: Runtime
) -> list[Array]:
    """Louvain's moves down to about the resolution: the more they disagree, the more runs.

    Each takes two steps: from a finer rung of its own ladder or subsample while there is
    one, and then from single nodes.
    """
    n = task.counts.shape[0]

    def plan(number: int) -> tuple[int, list[float], Array | None]:
        # Any first few runs are spread evenly around the resolution, in pairs.
        offset = constants.SPREAD * (-1) ** number * ((number // 2 + 1) * _GOLDEN % 1)
        path = _down_to(resolution * 2 ** (offset * (1 + rough)), task)
        rung, drawn = len(path) - 3, number - len(scale.ladders)
        if rung < 0 or drawn >= len(scale.subsamples):
            return number, path[-2:], None
        own = (
            scale.ladders[number][rung]
            if drawn < 0
            else scale.subsamples[drawn].completed(rung, n)
        )
        return number, path[-2:], own

    runs: list[Array] = []
    wanted = first_draws(n)
    while len(runs) < wanted:
        runs += run.map(
            _run, task, list(map(plan, range(len(runs), wanted))), "runs", task.counts.nnz
        )
        discord = 1 - node_stability(runs[0], runs[1:]).mean()
        wanted = min(
            2 * ceil(discord / constants.DISCORD / 2), constants.RUNS * (not rough)
        )
    return runs


def consensus(
    task: Task, runs: list[Array], resolution: float, rng: Rng, run: Runtime
) -> Array:
    """The labels that the runs agree on (Lancichinetti and Fortunato 2012).

    An edge's co-membership c is the share of the runs that put its ends together. One more
    run is on the weights w c, or next to nothing where c < 1/2. Nodes that no run parts are
    one node in it, and a node that the runs pass around ends in the background.
    """
    fused = reduce(intersect, runs)
    weights, mass = (
        run.engine.contracted(task.counts, fused),
        block_sums(fused, masses(task.counts)),
    )
    share = np.zeros(weights.nnz, dtype=np.float32)
    for own in (parents(fused, labels) for labels in runs):
        share += by_row(weights, own) == own[weights.indices]
    share = np.where(2 * share < len(runs), constants.APART, share / len(runs))
    mass *= np.sqrt(1 - weights.data @ (1 - share) / task.counts.data.sum(dtype=float))
    agreed = with_values(weights, weights.data * share)
    labels = descend(agreed, mass, _down_to(resolution, task), rng)[-1][fused]
    stability = node_stability(labels, runs)
    labels[stability < constants.LOOSE * np.median(stability)] = BACKGROUND
    return compact(labels)


def node_stability(labels: Array, runs: list[Array]) -> Array:
    """The Jaccard index of each node's community with its block in a run, on average.

    It is 1 for the background.
    """
    placed, total = labels != BACKGROUND, np.zeros(len(labels))
    own = np.append(block_sums(labels), 1)[labels]
    for other in runs:
        pairs = intersect(labels, other)
        both = np.append(block_sums(pairs), 0)[pairs]
        total += both / (own + np.bincount(other, placed)[other] - both)
    return np.where(placed, total / len(runs), 1)


def _run(task: Task, plan: tuple[int, list[float], Array | None]) -> Array:
    number, path, start = plan
    rng = np.random.default_rng([task.seed + 2, number])
    return descend(task.counts, masses(task.counts), path, rng, start=start)[-1]


def _down_to(resolution: float, task: Task) -> list[float]:
    return [higher for higher in task.resolutions if higher > resolution] + [resolution]
