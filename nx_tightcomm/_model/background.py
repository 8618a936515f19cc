"""The evidence that a node is background, apart from which blocks its edges reach.

Each function returns log-likelihood ratios of background to member, with both classes
fitted to the present probabilities of membership.
"""

import numpy as np

from .._compute.types import Array
from .network import Network

_LANDING_STEPS = 3
_CLASSES_PER_LOG = 3
_CLASS_PRIOR = 2
# A degree counts against membership only beyond this many standard deviations of the
# members' degrees: sparse real graphs are full of members with one or two edges.
_USUAL_DEVIATIONS = 2.0
# The share of the background that is always allowed the members' own degrees.
_LIKE_MEMBERS = 0.02
# The range for the squared spread of members' rates of closing triangles.
_TRIANGLE_SPREAD = (0.15, 1.0)


class Background:
    """The background class, which learns how its edges land."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._linked = network.degree > 0
        self._uniform_share = 0.5

    def log_odds(self, member: Array) -> Array:
        """Prior and evidence together; infinite for a node without member neighbours."""
        network = self._network
        outside = (1 - member) * self._linked
        member_degree = network.by_edge(member)
        to_outside = network.by_weight(outside)
        odds = (
            np.log((outside.sum() + 0.5) / (member.sum() + 0.5))
            + self._landing(member, to_outside)
            + _company(network, to_outside, member, outside)
            + _degree(member_degree, member, outside)
            + _closure(network, member, member_degree)
        )
        return np.where(member_degree > 0, odds, np.inf).astype(np.float32)

    def _landing(self, member: Array, to_outside: Array) -> Array:
        """Members' edges land by degree; those of the background may land uniformly."""
        network = self._network
        strength = np.where(self._linked, network.strength, 1).astype(np.float32)
        uniform = (member @ strength / member.sum()) / strength
        received = member * to_outside
        share = self._uniform_share
        for _ in range(_LANDING_STEPS):
            landed_uniformly = share * uniform / (share * uniform + 1 - share)
            share = float((received @ landed_uniformly + 0.5) / (received.sum() + 1))
        self._uniform_share = share
        return network.by_weight(member * np.log(share * uniform + 1 - share))


def _company(network: Network, to_outside: Array, member: Array, outside: Array) -> Array:
    """A hub of the background has many edges to members, but far more to its own kind.

    Only edges beyond what uniform scattering could give a node count against it.
    """
    strength = network.strength
    of_member, of_outside = (
        (weight @ to_outside + 0.5) / (weight @ strength + 1)
        for weight in (member, outside)
    )
    if of_outside <= of_member:
        return np.zeros_like(member)
    scattered = outside @ strength / np.count_nonzero(strength)
    excess = np.maximum(to_outside - scattered - _USUAL_DEVIATIONS * np.sqrt(scattered), 0)
    against = (strength - to_outside) * np.log((1 - of_member) / (1 - of_outside))
    return np.maximum(excess * np.log(of_outside / of_member) - against, 0)


def _degree(member_degree: Array, member: Array, outside: Array) -> Array:
    """All blocks share one log-normal law of degree, and the background has another."""
    log_degree = np.log1p(member_degree)
    member_deviation, member_spread = _standardise(log_degree, member)
    deviation, spread = _standardise(log_degree, outside)
    ratio = (member_deviation**2 - deviation**2) / 2 + np.log(member_spread / spread)
    ceiling = np.maximum(member_deviation**2 - _USUAL_DEVIATIONS**2, 0) / 2
    ceiling = np.maximum(ceiling, _by_degree_class(log_degree, member, outside))
    return np.clip(ratio, np.float32(np.log(_LIKE_MEMBERS)), ceiling)


def _by_degree_class(log_degree: Array, member: Array, outside: Array) -> Array:
    """How much likelier the background is than a member to have about this degree.

    A single edge fits any block, so such nodes follow the class of those with two.
    """
    steps = (log_degree - np.log1p(1.5)) * _CLASSES_PER_LOG
    degree_class, telling = np.maximum(steps, 0).astype(np.intp), steps > 0
    n_outside, n_members = (
        np.bincount(degree_class, w * telling) for w in (outside, member)
    )
    overall = (outside.sum() + 0.5) / (member.sum() + 0.5)
    odds = (n_outside + _CLASS_PRIOR * overall / (1 + overall)) / (
        n_members + _CLASS_PRIOR / (1 + overall)
    )
    return np.log(odds / overall).astype(np.float32)[degree_class]


def _standardise(log_degree: Array, weight: Array) -> tuple[Array, float]:
    weight = weight + np.float32(1 / len(weight))  # an empty class is like the whole
    mean = weight @ log_degree / weight.sum()
    variance = weight @ (log_degree - mean) ** 2 / weight.sum()
    # No class is credited with less than a quarter of a Poisson count's variance.
    spread = float(np.sqrt(np.maximum(variance, np.exp(-mean) / 4)))
    return (log_degree - mean) / spread, spread


def _closure(network: Network, member: Array, member_degree: Array) -> Array:
    """Members' neighbours know each other; the background's do so by chance.

    A member also closes a share of the triangles that it could close with members. Both
    counts are negative binomial, with the spread of the members.
    """
    observed, chance = network.triangles.observed, network.triangles.expected
    degree = np.maximum(network.degree, 1).astype(float)  # a hub's square overflows int32
    pairs = network.triangles.possible * (member_degree / degree) ** 2
    weight = member / degree**2  # or hubs would set the share
    share = max(weight @ (observed - chance), 0) / (weight @ pairs + 1)
    mean = chance + share * pairs
    weight = member / (1 + mean) ** 2
    spread = weight @ ((observed - mean) ** 2 - mean) / (weight @ mean**2 + 1e-9)
    shape = 1 / np.clip(spread, *_TRIANGLE_SPREAD)
    tail = np.log((shape + mean) / (shape + chance))
    lift = np.divide(mean, chance, out=np.ones_like(mean), where=chance > 0)
    return (observed + shape) * tail - observed * np.log(lift)
