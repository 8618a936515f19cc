"""Node-to-set tests and the update U (sections 3 and 4.1)."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components
from scipy.special import betainc, ndtr, ndtri

from .._compute.products import Engine, Product
from .._compute.spread import Spread
from .._compute.types import Array, Matrix
from .null_model import NullModel

# With fewer edges than this expected between a node and a set, the central limit
# theorem has no hold: the normal tail finds a single edge significant.
_FEW_EDGES = 0.5
_LEAST_VARIANCE = 1e-9  # relative to the squared mean; below it nothing is random


@dataclass
class Model:
    """A graph with its null model."""

    matrix: Matrix
    transpose: Matrix
    product: Product
    null: NullModel
    alpha: float

    @classmethod
    def of(cls, matrix: Matrix, directed: bool, alpha: float, engine: Engine) -> "Model":
        """Fit the null model to the graph."""
        transpose = matrix.T.tocsr() if directed else matrix
        null = NullModel.fit(matrix, directed)
        return cls(matrix, transpose, engine(matrix), null, alpha)


class Update:
    """The tests against one set after another. An instance serves one thread.

    A ``careful`` test differs from the published one in two ways that matter only for
    small sets: a member is not expected to send weight to itself, and a node that
    expects few edges to the set must also pass a binomial test.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self._spread = Spread(model.transpose, model.product)

    def __call__(self, members: Array, careful: bool = False) -> Array:
        """The sorted nodes that are significantly attached to the set."""
        alpha = self.model.alpha
        nodes, p_values = self.p_values(members, careful, below=alpha)
        return np.sort(nodes[discoveries(p_values, self.model.matrix.shape[0], alpha)])

    def largest_piece(self, members: Array) -> Array:
        """The largest part of a set that hangs together, whatever the edges' direction."""
        among = self.model.matrix[members][:, members]
        pieces = connected_components(among, directed=False)[1]
        return members[pieces == np.bincount(pieces).argmax()]

    def weight_to(self, members: Array) -> tuple[Array, Array]:
        """The nodes that send weight to the set, and how much (equation 6)."""
        return self._spread(members, np.ones(len(members)))

    def p_values(
        self, members: Array, careful: bool, below: float = 1
    ) -> tuple[Array, Array]:
        """The nodes that touch the set, and their p-values, if those may be ``below``."""
        null = self.model.null
        nodes, observed = self.weight_to(members)
        mean, variance = null.moments(nodes, members, loops=not careful)
        z = z_scores(observed, mean, variance)
        kept = (z >= -ndtri(below)).nonzero()[0]
        p_values = ndtr(-z[kept])
        if careful:
            expected_edges = null.outgoing[0][nodes[kept]] * null.incoming[0][members].sum()
            few = (expected_edges < _FEW_EDGES * null.totals[0]) & (z[kept] > 0)
            at = kept[few]
            strength = null.outgoing[1][nodes[at]]
            tail = _binomial_tail(observed[at], mean[at], variance[at], strength)
            p_values[few] = np.maximum(p_values[few], tail)
        return nodes[kept], p_values


def _binomial_tail(observed: Array, mean: Array, variance: Array, strength: Array) -> Array:
    """The chance of so much weight, if the strength came in equal, independent pieces."""
    piece = variance / mean
    misses = np.maximum(strength - observed, 0)
    return betainc(observed / piece, misses / piece + 1, np.minimum(mean / strength, 1))


def z_scores(observed: Array, mean: Array, variance: Array) -> Array:
    """Standard scores, which are 0 where the null model leaves no room for chance."""
    random = variance > _LEAST_VARIANCE * mean**2
    return (observed - mean) / np.sqrt(np.where(random, variance, np.inf))


def discoveries(p_values: Array, n_tests: int, alpha: float) -> Array:
    """Mark what Benjamini and Hochberg reject. Tests that are not listed have p = 1."""
    ranked = np.sort(p_values[p_values * n_tests <= alpha * len(p_values)])
    passing = ranked[ranked * n_tests <= alpha * np.arange(1, len(ranked) + 1)]
    return p_values <= (passing[-1] if len(passing) else -1)
