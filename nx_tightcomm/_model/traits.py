"""The features' term of the model: each node's own prior over the blocks.

A block's points are normal about its centre, with one covariance for all blocks.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.special import logsumexp

from .._compute.types import Array
from . import constants
from .evidence import inner_ends
from .messages import WIDTH, NodePriors
from .network import Network

_UNIT, _LEAST_WEIGHT = 1 / 4, 2.0  # points are not normal, so they are never trusted fully
_ROWS = 8192  # of the table of nodes by blocks, at a time


class Traits(NamedTuple):
    """The nodes' points, and how many times they count beside the edges."""

    points: Array
    weight: float

    @classmethod
    def of(
        cls, network: Network, points: Array, agreement: float, labels: Array
    ) -> "Traits":
        """Learn the weight from a start, and the correlation of neighbours' points.

        Points count more where a block's edges vary more than independent ones would, and
        less where a node's neighbours have said much the same already.
        """
        block, (own, links, _) = np.maximum(labels, 0), inner_ends(network, labels)
        kept = (np.bincount(block, own) / np.maximum(np.bincount(block, links), 1))[block]
        scatter, binomial = np.sum((own - links * kept) ** 2), links @ (kept * (1 - kept))
        dispersion = max((scatter + 1) / (binomial + 1), 1)
        news = np.sqrt(max(1 / agreement - 1, 0))
        return cls(points, float(max(dispersion * news, _LEAST_WEIGHT) * _UNIT))


def node_priors(traits: Traits, labels: Array, weights: Array, prior: Array) -> NodePriors:
    """From each node's likeliest block and its probability."""
    points, weight = traits
    n, k = len(points), len(prior)
    centres = _centres(points, labels, weights, k)
    residuals = (points - centres[labels]) * np.sqrt(weights)[:, None]
    covariance = residuals.T @ residuals + constants.PRIOR_ENDS * np.diag(
        points.var(axis=0)
    )
    covariance /= weights.sum() + constants.PRIOR_ENDS
    slopes = np.linalg.solve(covariance, centres.T).T
    offsets = -np.einsum("ij,ij->i", slopes, centres) / 2
    # In rows, whatever they came in: another layout would compile another kernel.
    slopes = np.ascontiguousarray(weight * np.column_stack([slopes, offsets]), np.float32)
    points = np.ascontiguousarray(np.column_stack([points, np.ones(n)]), np.float32)
    levels, favoured = np.empty(n), np.empty((n, min(WIDTH, k)), dtype=np.uint32)
    for start in range(0, n, _ROWS):
        rows = slice(start, start + _ROWS)
        logs = points[rows] @ slopes.T + np.log(prior)
        favoured[rows] = np.argsort(-logs, axis=1)[:, :WIDTH]
        levels[rows] = logsumexp(logs, axis=1)
    return NodePriors(points, slopes, levels, favoured, max(weight, 1.0))


def _centres(points: Array, labels: Array, weights: Array, k: int) -> Array:
    members = csr_array((weights, labels, np.arange(len(labels) + 1)), (len(labels), k)).T
    return members @ points / (members.sum(axis=1)[:, None] + 1)
