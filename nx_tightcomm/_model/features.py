"""The features' term of the model: each node's own prior over the blocks.

A block's points are normal about its centre c(r), with one covariance Σ for all blocks. As
in linear discriminant analysis, a point x then adds (x - c(r) / 2)ᵀ Σ⁻¹ c(r) to the
log prior.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.special import logsumexp

from .._compute.types import Array
from . import constants
from .evidence import edge_ends
from .network import Network
from .records import WIDTH, NodePriors

_DISTRUST = 1 / 4
"""A fit to experience: points are not normal, so they are never trusted fully."""
_MIN_WEIGHT = 2.0
"""Before that."""
_ROWS = 8192
"""Of the table of nodes by blocks, at a time."""


class FeatureTerm(NamedTuple):
    """What is known about the nodes."""

    points: Array
    """(n, d) float32"""
    weight: float
    """How many times they count beside the edges."""

    @classmethod
    def of(
        cls, network: Network, points: Array, autocorrelation: float, start: Array
    ) -> "FeatureTerm":
        """Learn the weight from a start, and from how alike neighbours' points are.

        Points count more where a block's edges vary more than independent ones would, and
        less where a node's neighbours have said much the same already. The formula is a
        fit to experience.
        """
        ends = edge_ends(network, start)
        block = np.maximum(start, 0)  # the background has no such edges, so adds nothing
        n_inner = np.bincount(block, ends.inner)
        inner_fraction = (n_inner / np.maximum(np.bincount(block, ends.to_members), 1))[
            block
        ]
        observed = np.sum((ends.inner - ends.to_members * inner_fraction) ** 2)
        binomial = ends.to_members @ (inner_fraction * (1 - inner_fraction))
        dispersion = max((observed + 1) / (binomial + 1), 1)
        novelty = np.sqrt(max(1 / autocorrelation - 1, 0))
        return cls(points, float(max(dispersion * novelty, _MIN_WEIGHT) * _DISTRUST))


def node_priors(
    features: FeatureTerm, likeliest: Array, probability: Array, prior: Array
) -> NodePriors:
    """The priors that the features give to the nodes.

    ``likeliest`` and ``probability`` are (n,), for each node's block. ``prior`` is (k,).
    """
    points = features.points
    n = len(points)
    k = len(prior)
    probability = np.ascontiguousarray(probability)
    members = csr_array((probability, likeliest, np.arange(n + 1)), shape=(n, k)).T
    centres = members @ points / (members.sum(axis=1)[:, None] + 1)  # (k, d)
    residuals = (points - centres[likeliest]) * np.sqrt(probability)[:, None]
    covariance = residuals.T @ residuals + constants.PRIOR_ENDS * np.diag(
        points.var(axis=0)
    )
    covariance /= probability.sum() + constants.PRIOR_ENDS
    slopes = np.linalg.solve(covariance, centres.T).T
    intercepts = -np.einsum("ij,ij->i", slopes, centres) / 2

    # In rows, whatever they came in: another layout would compile another kernel.
    slopes = features.weight * np.column_stack([slopes, intercepts])
    slopes = np.ascontiguousarray(slopes, np.float32)
    points = np.ascontiguousarray(np.column_stack([points, np.ones(n)]), np.float32)
    log_norm = np.empty(n)
    favoured = np.empty((n, min(WIDTH, k)), dtype=np.uint32)
    for start in range(0, n, _ROWS):
        rows = slice(start, start + _ROWS)
        log_priors = points[rows] @ slopes.T + np.log(prior)
        favoured[rows] = np.argsort(-log_priors, axis=1)[:, :WIDTH]
        log_norm[rows] = logsumexp(log_priors, axis=1)
    return NodePriors(
        has_features=True,
        points=points,
        slopes=slopes,
        log_norm=log_norm,
        favoured=favoured,
        feature_weight=max(features.weight, 1.0),
    )
