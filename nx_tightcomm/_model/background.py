"""The log odds that a node is background, apart from which blocks its edges reach.

They are a sum of terms: a prior by degree, and the log likelihood ratios of the node's
triangles, of where its edges land, and of a degree far below the members'.
"""

import math

import numpy as np
from scipy.special import expit, logit

from .._compute.compile import inlined, kernel
from .._compute.types import Array
from . import constants
from .network import Network
from .triangles import Triangles

_NEWTON_STEPS = 4
_NEWTON_TOLERANCE = 0.1
"""After a step of a smaller squared length, the next would be far smaller still."""
_RIDGE = np.array([0.01, 1, 1])
"""The precision of the normal prior on each coefficient; the intercept is nearly free."""
_SAMPLE = 10_000
"""Nodes, to fit three numbers."""


class Background:
    """The background class, whose laws are learnt from sweep to sweep."""

    def __init__(self, network: Network, share: float, n_threads: int) -> None:
        self._network = network
        self._n_threads = n_threads
        least = constants.MIN_BACKGROUND_SHARE
        log_degree = np.log(np.maximum(network.degree, 1))
        score = (log_degree - log_degree.mean()) / (log_degree.std() + 1e-9)
        self._covariates = np.stack([np.ones_like(score), score, score**2 - 1])  # (3, n)
        self._coefficients = np.array([logit(min(max(share, least), 1 - least)), 0, 0])
        self._uniform_share = 0.5
        self.odds = self._coefficients @ self._covariates
        """(n,) float64. The log odds of the background."""

    def learn(self, posterior: Array, further: Array) -> None:
        """Update the odds from the (n,) POSTERIOR, with a ``further`` (n,) term."""
        member = 1 - posterior["background"].astype(float)
        terms = further.copy()
        shape = float(constants.TRIANGLE_SHAPE)
        _add_triangles(
            self._network.triangles, self._network.degree, posterior, shape, terms
        )
        terms += self._landing(member) + self._too_few_edges(member)
        self._fit_prior(posterior["log_ratio"] + terms)
        self.odds = self._coefficients @ self._covariates + terms

    def _fit_prior(self, log_ratio: Array) -> None:
        """A logistic regression on log degree and its square, by Newton's method.

        Degrees are given and not modelled, so the class cannot be used to fit them: a
        low degree counts only if nodes of that degree are background by their edges.
        """
        sample = slice(None, None, 1 + len(log_ratio) // _SAMPLE)
        covariates = self._covariates[:, sample].copy()
        log_ratio = log_ratio[sample]
        for _ in range(_NEWTON_STEPS):
            odds = self._coefficients @ covariates
            prior = expit(odds)
            residual = expit(odds + log_ratio) - prior
            gradient = covariates @ residual - self._coefficients * _RIDGE
            # The residual damps the step where the prior is sure and wrong.
            weight = np.maximum(prior * (1 - prior), np.abs(residual) / 2)
            curvature = (covariates * weight) @ covariates.T + np.eye(3)
            step = np.linalg.solve(curvature, gradient)
            self._coefficients += step
            if step @ step < _NEWTON_TOLERANCE:
                break

    def _too_few_edges(self, member: Array) -> Array:
        """(n,) For a degree further below the members' than any of n nodes would be.

        Square roots of Poisson counts are nearly normal, with a variance of 1/4, and the
        least of n normal values has half a squared score of about log n. A node without
        edges was not observed, and is left to its features.
        """
        degree = self._network.degree
        root = np.sqrt(degree)
        weight = member * degree + 1e-9
        mean = weight @ root / weight.sum()
        variance = max(weight @ degree / weight.sum() - mean**2, 1 / 4)
        deviance = np.minimum(root - mean, 0) ** 2 / (2 * variance)
        return np.where(degree > 0, np.maximum(deviance - np.log(len(degree)), 0), 0)

    def _landing(self, member: Array) -> Array:
        """(n,) Members' edges land by degree; a share q of the background's, uniformly.

        So an edge to a member of degree d is 1 - q + q · (mean degree) / d times as likely
        from the background. q is learnt by EM.
        """
        degree = np.maximum(self._network.degree, 1)
        mean_degree = (member @ degree + 1) / (member.sum() + 1)
        if_uniform = self._uniform_share * mean_degree / degree
        ratio = if_uniform + (1 - self._uniform_share)
        of_targets = np.column_stack(
            [np.log(ratio), if_uniform / ratio, np.ones(len(ratio))]
        )
        log_ratio, n_uniform, n_edges = self._network.sum_over_neighbours(
            of_targets * member[:, None], self._n_threads
        ).T
        background = 1 - member
        self._uniform_share = (n_uniform @ background + 0.5) / (n_edges @ background + 1)

        # Hubs whose neighbours are all small, as between two kinds of node, only seem to
        # land uniformly. So a hub is standardised by what members of like degree show.
        octave = np.log2(degree).astype(np.intp)
        total = np.bincount(octave, member * log_ratio)
        n_ends = np.bincount(octave, member * degree)
        usual = total / (n_ends + constants.PRIOR_ENDS) - total.sum() / (n_ends.sum() + 1)
        expected = np.maximum(degree - mean_degree, 0) * np.maximum(usual, 0)[octave]
        return (log_ratio - expected) / np.sqrt(1 + expected)


@kernel
def _add_triangles(
    triangles: Triangles, degree: Array, posterior: Array, shape: float, terms: Array
) -> None:
    """Members' neighbours know each other; the background's do so by chance.

    A node's t triangles are negative binomial, with the mean c of a random graph. A member
    has e more: a learnt share of those that it could close with members. The log ratio of
    the two laws is (t + shape) log(1 + e / (shape + c)) - t log(1 + e / c).
    """
    closed = 0.0
    possible = 1.0
    for node in range(len(degree)):
        # Without the squared degree, hubs would decide.
        weight = (1 - posterior[node].background) / max(degree[node], 1) ** 2
        closed += weight * (triangles.observed[node] - triangles.expected[node])
        possible += weight * _possible_with_members(node, triangles, degree, posterior)
    closed_share = max(closed, 0.0) / possible
    for node in range(len(degree)):
        observed = triangles.observed[node]
        by_chance = triangles.expected[node]
        extra = closed_share * _possible_with_members(node, triangles, degree, posterior)
        terms[node] += (observed + shape) * math.log1p(extra / (shape + by_chance))
        if observed > 0:
            terms[node] -= observed * math.log1p(extra / (by_chance + 1e-9))


@inlined
def _possible_with_members(
    node: int, triangles: Triangles, degree: Array, posterior: Array
) -> float:
    member_share = posterior[node].member_edges / max(degree[node], 1)
    return triangles.possible[node] * member_share**2
