"""Extraction without a grid to tune: η falls step by step around a seed node.

The iteration at η keeps at most about 1 / η nodes, so a falling η grows a set through every
scale, each step starting from the last. The step with the most evidence per node wins.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, component_labels, union
from .._compute.types import Array, Rng
from .._model import Network
from .._model.significance import Noise
from .extraction import HEAVY_ENTRIES, Extracted
from .iteration import Iteration, Laplacian, Vector

# In units of 1 and of 1 / n. A loose set needs a price far below 1 / size.
_FIRST_ETA, _LAST_ETA = 1 / 8, 0.05
_FEWEST_ROUNDS, _MOST_ROUNDS, _WORK_PER_STEP = 2, 8, 400_000
_REGULARISER = 1.0  # or the iteration settles on dangling trees
_SEEDS_AT_ONCE = 4
_SMALLEST = 3
_LEAST_MERIT = -0.4  # a set a little short of significance may be half of a community
# The refinement searches what is left, so extraction may skip what is small and stop early.
_PATIENCE = 2
_SMALL_COMPONENT = 50
_FEWEST_SEEDS, _NODES_PER_SEED = 40, 400


@dataclass
class _Ladder:
    laplacian: Laplacian
    noise: Noise
    etas: list[float]
    n_rounds: int


class _Step(NamedTuple):
    members: Array
    eta: float
    vector: Vector
    merit: float
    """Gain less cost: for each node if positive, else as a share of the cost."""


def extract_by_ladder(
    network: Network, etas: list[float] | None, rng: Rng, run: Runtime
) -> list[Extracted]:
    """Grow sets from the nodes with most triangles, until no more communities turn up."""
    counts, n = network.counts, len(network.degree)
    halvings = np.arange(np.log2(_FIRST_ETA * n / _LAST_ETA))
    ladder = _Ladder(
        Laplacian.of(counts, run.engine, _REGULARISER),
        network.noise,
        sorted(etas or (_FIRST_ETA / 2**halvings).tolist(), reverse=True),
        int(np.clip(_WORK_PER_STEP / counts.nnz, _FEWEST_ROUNDS, _MOST_ROUNDS)),
    )
    component = component_labels(counts)
    size = block_sums(component)
    free = (size[component] >= _SMALL_COMPONENT) | (component == size.argmax())
    excess = network.triangles.observed - network.triangles.expected
    order = np.lexsort((rng.random(n), -excess / (1 + network.degree)))
    untried, failures = free.copy(), 0
    found: list[Extracted] = []
    for _ in range((_FEWEST_SEEDS + n // _NODES_PER_SEED) // _SEEDS_AT_ONCE):
        tasks = [(seed, free.copy()) for seed in _next_seeds(network, order, untried)]
        failures += 1
        light = counts.nnz < HEAVY_ENTRIES
        for members, eta, _, merit in run.map(_climb, ladder, tasks, "seeds", light):
            new = members[free[members]]
            if 2 * len(new) > len(members) and merit > _LEAST_MERIT:
                found.append(Extracted(new, eta))
                free[new] = untried[new] = False
                failures = 0 if merit > 0 else failures
        if failures == _PATIENCE:
            break
    return found


def _next_seeds(network: Network, order: Array, untried: Array) -> list[int]:
    """The best untried nodes that are not neighbours, which are then marked as tried."""
    counts, seeds = network.counts, []
    for node in order[untried[order]]:
        if untried[node]:
            seeds.append(int(node))
            untried[node] = False
            untried[counts.indices[counts.indptr[node] : counts.indptr[node + 1]]] = False
            if len(seeds) == _SEEDS_AT_ONCE:
                break
    return seeds


def _climb(shared: _Ladder, task: tuple[int, Array]) -> _Step:
    """The best set on the way out from a seed, and on the way back from that set.

    Where the signal is weak, the first significant set is a union of communities.
    """
    seed, free = task
    iteration = Iteration(shared.laplacian, free)
    start = shared.laplacian.membership(np.array([seed], dtype=np.int32))
    best = _Step(start.nodes, shared.etas[0], start, -np.inf)
    best = _walk(shared, iteration, best, shared.etas)
    way_back = [eta for eta in shared.etas[::-1] if eta > best.eta]
    return _walk(shared, iteration, best, way_back)


def _walk(shared: _Ladder, iteration: Iteration, best: _Step, etas: list[float]) -> _Step:
    """Follow the values of η until a significant set stops improving."""
    v, members = best.vector, best.members
    for eta in etas:
        u, v = iteration.stage(v, eta, 0.0, shared.n_rounds)
        earlier, members = members, union(u.nodes, v.nodes)
        stuck = best.merit <= 0 and np.array_equal(members, earlier)
        if stuck or len(members) < _SMALLEST:
            continue
        evidence = shared.noise.weigh([members])
        gain, cost = float(evidence.gain[0]), float(evidence.cost[0])
        merit = (gain - cost) / (len(members) if gain > cost else max(cost, 1))
        if merit > best.merit and evidence.is_distinct[0]:
            best = _Step(members, eta, v, merit)
        elif best.merit > 0:
            break
        if 2 * len(members) > evidence.n:
            break
    return best
