"""Keeping only the stable sets that a search of noise would not have found."""

import math

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sparse import by_row, from_entries
from .._compute.types import Array, Rng
from .._model import Network
from .extraction import as_network, extract_refined
from .search import Stable
from .update import Model

# The bound is tight for small sets. Only large ones can be real and still fail it.
_LARGE_SIZE, _LARGE_SHARE = 20, 0.05
_MAX_DRAWS = 199


def significant(
    model: Model, network: Network, found: list[Stable], rng: Rng, run: Runtime
) -> Array:
    """Mark the sets that pass the Chernoff bound or, failing that, beat null graphs.

    Null graphs are dear, so they are drawn only if most of the result depends on them.
    """
    evidence = network.noise.weigh([stable.members for stable in found])
    passed = evidence.significant(model.alpha, disjoint=False)
    large = evidence.size >= max(_LARGE_SIZE, _LARGE_SHARE * evidence.n)
    doubtful = ~passed & large & evidence.is_distinct
    n_draws = math.ceil(2 / model.alpha) - 1  # half of alpha is left to the bound
    if evidence.size[doubtful].sum() <= evidence.size[passed].sum() or n_draws > _MAX_DRAWS:
        return passed
    seeds, drawn = rng.integers(2**63, size=n_draws).tolist(), 0
    while doubtful.any() and drawn < n_draws:
        batch = [(seed, run.serial()) for seed in seeds[drawn : 2 * drawn + 2]]
        null_gains = run.map(_best_null_gain, model, batch, "null graphs")
        doubtful &= evidence.gain > max(null_gains)
        drawn += len(batch)
    return passed | doubtful


def _best_null_gain(model: Model, task: tuple[int, Runtime]) -> float:
    """The highest gain that the same search reaches on a draw from the null model."""
    rng, run = np.random.default_rng(task[0]), task[1]
    matrix, null, n = model.matrix, model.null, model.matrix.shape[0]
    means = null.edge_means(by_row(matrix, np.arange(n)), matrix.indices)
    factors = matrix.data[means > 0] / means[means > 0]
    tails, heads = null.draw_edges(rng)
    weights = null.edge_means(tails, heads) * rng.choice(factors, len(tails))
    if not weights.any():
        return 0.0
    drawn = from_entries(tails, heads, weights, n)
    if not null.directed:
        drawn = drawn + drawn.T
    noise = Model.of(drawn, null.directed, model.alpha, run.engine)
    network = as_network(noise, run)
    sets = [stable.members for stable in extract_refined(noise, network, rng, run)]
    return float(network.noise.weigh(sets).gain.max(initial=0))
