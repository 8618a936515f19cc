"""The log odds that a node is background, apart from which blocks its edges reach."""

import numpy as np
from scipy.special import expit

from .._compute.compile import kernel
from .._compute.types import Array
from . import constants
from .messages import LINKS, LOG_RATIO, OUTSIDE
from .network import Network

_STEPS = 4
_SAMPLE = 10_000  # nodes, to fit four numbers


class Background:
    """The background class, whose laws are learnt from sweep to sweep."""

    def __init__(self, network: Network, share: float, n_threads: int) -> None:
        self._network, self._n_threads = network, n_threads
        share = np.clip(share, constants.DOUBT**2, 1 - constants.DOUBT**2)
        log_degree = np.log(np.maximum(network.degree, 1))
        z = (log_degree - log_degree.mean()) / (log_degree.std() + 1e-9)
        self._traits = np.stack([np.ones_like(z), z, z**2 - 1])
        self._effects = np.array([np.log(share / (1 - share)), 0, 0])
        self._uniform_share = 0.5
        self.odds = self._effects @ self._traits

    def learn(self, found: Array, evidence: Array) -> None:
        """Update the odds, which ``evidence`` is a further term of."""
        member = 1 - found[OUTSIDE].astype(float)
        triangles = self._network.triangles
        counts = triangles.observed, triangles.expected, triangles.possible
        degree, shape = self._network.degree, float(constants.TRIANGLE_SHAPE)
        _add_closure(*counts, degree, found, shape, evidence)
        evidence += self._landing(member) + self._too_few_edges(member)
        self._fit_degrees(found[LOG_RATIO] + evidence)
        self.odds = self._effects @ self._traits + evidence

    def _fit_degrees(self, log_ratio: Array) -> None:
        """The prior is logistic in log degree and its square, by Newton's method.

        Degrees are given and not modelled, so the class cannot be used to fit them: a
        low degree counts only if nodes of that degree are background by their edges.
        """
        sample = slice(None, None, 1 + len(log_ratio) // _SAMPLE)
        traits, log_ratio = self._traits[:, sample].copy(), log_ratio[sample]
        for _ in range(_STEPS):
            odds = self._effects @ traits
            prior = expit(odds)
            surprise = expit(odds + log_ratio) - prior
            slope = traits @ surprise - self._effects * (0.01, 1, 1)
            # The surprise damps the step where the prior is sure and wrong.
            weight = np.maximum(prior * (1 - prior), np.abs(surprise) / 2)
            curvature = (traits * weight) @ traits.T + np.eye(3)
            change = np.linalg.solve(curvature, slope)
            self._effects += change
            if change @ change < constants.DOUBT:  # the next would be far smaller
                break

    def _too_few_edges(self, member: Array) -> Array:
        """A degree further below the members' than any of so many nodes would be.

        Square roots of Poisson counts are nearly normal, with a variance of 1/4. A node
        without edges was not observed, and is left to its features.
        """
        degree = self._network.degree
        root, weight = np.sqrt(degree), member * degree + 1e-9
        mean = weight @ root / weight.sum()
        variance = max(weight @ degree / weight.sum() - mean**2, 1 / 4)
        deviance = np.minimum(root - mean, 0) ** 2 / (2 * variance)
        return np.maximum(deviance - np.log(len(degree)), 0) * (degree > 0)

    def _landing(self, member: Array) -> Array:
        """Members' edges land by degree; a share of the background's land uniformly.

        Hubs whose neighbours are all small, as between two kinds of node, only seem to. So
        a hub's evidence is standardised by what it seems to be in members of like degree.
        """
        degree = np.maximum(self._network.degree, 1)
        mean = (member @ degree + 1) / (member.sum() + 1)
        uniformly = self._uniform_share * mean / degree
        lift = uniformly + (1 - self._uniform_share)
        sent = np.empty((len(lift), 3), dtype=np.float32)
        sent[:, 0], sent[:, 2] = np.log(lift) * member, member
        sent[:, 1] = uniformly / lift * member
        received = self._network.by_edge(sent, self._n_threads).T
        landed_uniformly, landed = received[1:] @ (1 - member)
        self._uniform_share = (landed_uniformly + 0.5) / (landed + 1)
        like = np.log2(degree).astype(np.intp)
        total, ends = (np.bincount(like, member * own) for own in (received[0], degree))
        usual = total / (ends + constants.PRIOR_ENDS) - total.sum() / (ends.sum() + 1)
        seeming = (degree - mean).clip(0) * usual.clip(0)[like]
        return (received[0] - seeming) / np.sqrt(1 + seeming)


@kernel
def _add_closure(
    observed: Array,
    chance: Array,
    possible: Array,
    degree: Array,
    found: Array,
    shape: float,
    evidence: Array,
) -> None:
    """Members' neighbours know each other; the background's do so by chance.

    A member also closes a share of the triangles that it could close with members.
    """
    closed, could = 0.0, 1.0
    for node in range(len(degree)):
        weight = (1 - found[OUTSIDE, node]) / max(degree[node], 1) ** 2  # or hubs decide
        closed += weight * (observed[node] - chance[node])
        could += weight * possible[node] * (found[LINKS, node] / max(degree[node], 1)) ** 2
    for node in range(len(degree)):
        pairs = possible[node] * (found[LINKS, node] / max(degree[node], 1)) ** 2
        more = pairs * max(closed, 0.0) / could
        evidence[node] += (observed[node] + shape) * np.log1p(more / (shape + chance[node]))
        if observed[node]:
            evidence[node] -= observed[node] * np.log1p(more / (chance[node] + 1e-9))
