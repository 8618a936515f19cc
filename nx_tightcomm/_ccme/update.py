"""Node-to-set tests and the update U (sections 3 and 4.1)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from .._compute.engine import Engine
from .._compute.products import Product
from .._compute.spread import Spread
from .._compute.types import Array, Matrix
from .null_model import Moments, NullModel

MIN_VARIANCE = 1e-9  # relative to the squared mean; below it nothing is random


@dataclass
class Model:
    """A graph with its null model."""

    matrix: Matrix
    """A row holds the edges by which a node is tested."""
    transpose: Matrix
    product: Product
    null: NullModel
    alpha: float

    @classmethod
    def of(cls, matrix: Matrix, directed: bool, alpha: float, engine: Engine) -> "Model":
        """Fit the null model to the graph."""
        transpose = matrix.T.tocsr() if directed else matrix
        null = NullModel.fit(matrix, directed)
        return cls(matrix, transpose, engine.product(matrix), null, alpha)


class Update:
    """The published tests against one set after another. An instance serves one thread."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._spread = Spread(model.transpose, model.product)

    def __call__(self, members: Array) -> Array:
        """The sorted nodes that are significantly attached to the set."""
        alpha = self.model.alpha
        nodes, p_values = self.p_values(members, below=alpha)
        return np.sort(nodes[discoveries(p_values, self.model.matrix.shape[0], alpha)])

    def p_values(self, members: Array, below: float = 1) -> tuple[Array, Array]:
        """The nodes that touch the set, and their p-values, if those may be ``below``."""
        nodes, observed = self._spread(members, np.ones(len(members)))  # equation 6
        z = z_scores(observed, self.model.null.moments(nodes, members))
        kept = (z >= -ndtri(below)).nonzero()[0]
        return nodes[kept], ndtr(-z[kept])


def z_scores(observed: Array, moments: Moments) -> Array:
    """Standard scores, which are 0 where the null model leaves no room for chance."""
    is_random = moments.variance > MIN_VARIANCE * moments.mean**2
    return (observed - moments.mean) / np.sqrt(
        np.where(is_random, moments.variance, np.inf)
    )


def discoveries(p_values: Array, n_tests: int, alpha: float) -> Array:
    """Mark what Benjamini and Hochberg reject. Tests that are not listed have p = 1."""
    ranked = np.sort(p_values[p_values * n_tests <= alpha * len(p_values)])
    passing = ranked[ranked * n_tests <= alpha * np.arange(1, len(ranked) + 1)]
    return p_values <= passing.max(initial=-np.inf)
