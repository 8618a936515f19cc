"""The permutation test of small communities (section 2.3)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln, logsumexp, xlog1py, xlogy

from .._compute.runtime import Runtime
from .._compute.sets import inner_sums
from .._compute.sparse import from_entries, incidence, subgraph
from .._compute.types import Array, Matrix, Rng
from .extraction import LIGHT, first_community


@dataclass
class _Pool:
    """The graph among all the tested sets: what a permutation rearranges."""

    n: int
    weights: Array
    """(m,) One for each edge."""
    etas: list[float] | None
    runtime: Runtime

    def log_tails(self, matrix: Matrix, sets: list[Array]) -> Array:
        links, _ = inner_sums(matrix, incidence(sets, matrix.shape[0]))
        density = 2 * len(self.weights) / (self.n * (self.n - 1))
        counts = zip(map(len, sets), links.astype(int) // 2, strict=True)
        return np.array([log_tail(size, n_edges, density) for size, n_edges in counts])


def permutation_p_values(
    matrix: Matrix,
    sets: list[Array],
    n_permutations: int,
    etas: list[float] | None,
    rng: Rng,
    runtime: Runtime,
) -> Array:
    """For each set, the share of permuted graphs whose first community is as unlikely.

    Weights travel with their edges and steer the extraction. The statistic counts edges.
    """
    entries = subgraph(matrix, np.sort(np.concatenate(sets))).tocoo()
    weights = entries.data[entries.row < entries.col]
    pool = _Pool(entries.shape[0], weights, etas, runtime.serial())
    seeds = rng.integers(2**63, size=n_permutations).tolist()
    null = np.array(
        runtime.map(_null_log_tail, pool, seeds, "permutations", entries.nnz / LIGHT)
    )
    return np.mean(null <= pool.log_tails(matrix, sets)[:, None], axis=1)


def log_tail(size: int, n_edges: int, density: float) -> float:
    """The log of the chance of so many edges or more among nodes of a random graph.

    This is the upper tail of equation 2.10, whose lower tail rounds to 1.
    """
    n_pairs = size * (size - 1) // 2
    # Terms this far beyond both the count and the mean no longer add to the sum.
    last = min(n_pairs, 2 * max(n_edges, round(n_pairs * density)) + 100)
    edges = np.arange(n_edges, last + 1)
    terms = (
        gammaln(n_pairs + 1)
        - gammaln(edges + 1)
        - gammaln(n_pairs - edges + 1)
        + xlogy(edges, density)
        + xlog1py(n_pairs - edges, -density)
    )
    return float(logsumexp(terms))


def _null_log_tail(pool: _Pool, seed: int) -> float:
    n = pool.n
    rng = np.random.default_rng(seed)
    pairs = rng.choice(n * (n - 1) // 2, len(pool.weights), replace=False)
    # Pair t joins a node to the one 1 + t // n places after it, on a circle.
    tails = pairs % n
    half = from_entries(tails, (tails + 1 + pairs // n) % n, pool.weights, n)
    permuted = half + half.T
    found = first_community(permuted, pool.etas, pool.runtime)
    return float(pool.log_tails(permuted, [found.members])[0])
