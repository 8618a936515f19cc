"""The evidence that some variables follow one factor, and the test of a module.

A centred variable of length 1 is a point on a sphere. An independent one lies anywhere on
it. The members of a module follow a von Mises-Fisher law about an unknown direction, their
factor. With the concentration κ, the likelihood ratio of m members x is

    C(κ |Σ x|) / C(κ)^m,    where C(κ) is the mean of exp(κ x · f) over the sphere.

The evidence is its logarithm, less the description length of the members. By Markov's
inequality, noise has any set with more than x nats with a chance of at most exp(-x).
"""

from typing import NamedTuple

import numpy as np
from scipy.special import betaln, logsumexp

from .._compute.sparse import blocks_of, compact, keep_blocks
from .._compute.types import Array
from .._model.constants import MIN_SIZE
from .profiles import profile_of, signs_of
from .variables import Variables, unit

_LOADINGS = np.array([0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95])
"""A module's typical loading is one of these, each with the same prior probability."""
_FEW_TIES = 0.95
"""The resolution from which the first bound of ``_by_chance`` is close enough."""
_BINS = 64
"""Of the histogram of the members' scores."""


class Core(NamedTuple):
    """The members of a candidate that have the most evidence."""

    rows: Array
    evidence: float
    """In nats."""


def core_of(variables: Variables, rows: Array) -> Core:
    """Try the members with the highest loadings: the first three, four, and so on."""
    if len(rows) < MIN_SIZE:
        return Core(rows, -np.inf)
    members = variables.scores[rows]
    loadings = members @ profile_of(members, variables.signed)
    order = np.argsort(-variables.closeness(loadings), kind="stable")
    aligned = members[order]
    if not variables.signed:
        aligned *= np.sign(loadings[order, None])
    lengths = np.linalg.norm(np.cumsum(aligned, axis=0, dtype=float), axis=1)  # (m,)
    size = np.arange(1, len(rows) + 1)

    kappa = _concentration(_LOADINGS, variables.n_free)
    log_ratios = log_normaliser(np.outer(lengths, kappa), variables.n_free)
    log_ratios -= _by_chance(variables, rows[order], aligned, kappa)  # (m, loadings)
    evidence = logsumexp(log_ratios, axis=1) - np.log(len(kappa))
    evidence -= _naming_length(len(variables), size, variables.signed)
    best = MIN_SIZE - 1 + np.argmax(evidence[MIN_SIZE - 1 :])
    return Core(rows[order[: best + 1]], float(evidence[best]))


def significant(variables: Variables, labels: Array, level: float) -> Array:
    """(n,) The labels, with only the modules whose evidence passes the test."""
    evidence = np.array([core_of(variables, rows).evidence for rows in blocks_of(labels)])
    return keep_blocks(labels, evidence > -np.log(level))


def merged(variables: Variables, labels: Array, level: float) -> Array:
    """(n,) Join modules, the closest two first, unless the evidence for two factors passes.

    The search cuts any large cloud of points, and one factor makes such a cloud.
    """
    modules = blocks_of(labels)
    size = np.array([len(rows) for rows in modules])
    pulls = np.array([_pull(variables, rows) for rows in modules])  # (k, s)
    target = np.arange(len(modules))
    while len(alive := np.unique(target)) > 1:
        evidence = _evidence_for_two(variables, pulls[alive], size[alive])
        if evidence.min() > -np.log(level):
            break
        host, guest = alive[list(np.unravel_index(evidence.argmin(), evidence.shape))]
        is_reversed = not variables.signed and pulls[host] @ pulls[guest] < 0
        pulls[host] += -pulls[guest] if is_reversed else pulls[guest]
        size[host] += size[guest]
        target[target == guest] = host
    return compact(np.append(target, -1)[labels].astype(np.int32))


def log_normaliser(kappa: Array, n_free: int) -> Array:
    """log C(κ) on the sphere in so many dimensions.

    Its derivative is a ratio of Bessel functions, which underflow. This is the integral of
    Amos's (1974) bound on that ratio.
    """
    low = (n_free - 1) / 2
    high = (n_free + 1) / 2
    root = np.hypot(kappa, high)
    return root - high - low * np.log((low + root) / (low + high))


def _concentration(loading: Array, n_free: int) -> Array:
    return n_free * loading / (1 - loading**2)


def _log_binomial(n: Array | int, chosen: Array) -> Array:
    return -betaln(chosen + 1, n - chosen + 1) - np.log(n + 1)


def _naming_length(n: int, size: Array, signed: bool) -> Array:
    """The nats that name a set of each size among n variables, and any signs."""
    length = _log_binomial(n, size) + np.log(size * (size + 1.0))
    return length if signed else length + (size - 1) * np.log(2)


def _by_chance(variables: Variables, rows: Array, members: Array, kappa: Array) -> Array:
    """(m, loadings) What stands for m log C(κ), for the first m of the (m, s) members.

    A variable with many ties, such as a sparse count, is not spread evenly over the sphere:
    two of them correlate well if their few high values meet. So C must bound the mean of
    exp(κ x · f) over all shuffles of x. The tighter of two bounds is taken.

    1. Tied scores are the mean of untied ones, so Jensen's inequality applies.
    2. Drawing with replacement varies more than shuffling does (Hoeffding 1963).
    """
    scaled = kappa / variables.resolution[rows, None]
    if_untied = np.cumsum(log_normaliser(scaled, variables.n_free), axis=0)
    if variables.resolution[rows].min() > _FEW_TIES:
        return if_untied
    with_replacement = _cumulants(members, np.outer(kappa, unit(members.sum(axis=0))))
    size = np.arange(1, len(rows) + 1)
    return np.minimum(if_untied, np.outer(size, with_replacement.sum(axis=1)))


def _cumulants(scores: Array, tilts: Array) -> Array:
    """For each tilt t, the logarithm of the mean of exp(t x) over all the scores x."""
    count, bounds = np.histogram(scores, _BINS)
    total = np.histogram(scores, bounds, weights=scores.astype(float))[0]
    values = total[count > 0] / count[count > 0]
    exponents = tilts[..., None] * values
    largest = exponents.max(axis=-1)
    terms = np.exp(exponents - largest[..., None])
    return largest + np.log(terms @ count[count > 0] / scores.size)


def _pull(variables: Variables, rows: Array) -> Array:
    """(s,) κ Σ x, the natural parameter of the posterior of a module's factor."""
    members = variables.scores[rows]
    total = (signs_of(members, variables.signed) @ members).astype(float)
    mean_correlation = (total @ total - len(rows)) / (len(rows) * (len(rows) - 1))
    loading = np.sqrt(np.clip(mean_correlation, _LOADINGS[0] ** 2, _LOADINGS[-1] ** 2))
    return _concentration(loading, variables.n_free) * total


def _evidence_for_two(variables: Variables, pulls: Array, size: Array) -> Array:
    """(k, k) For each pair of modules, that of two factors over one. The diagonal is ∞."""
    products = variables.closeness(pulls @ pulls.T)
    squares = products.diagonal()
    joint_length = np.sqrt(np.maximum(squares[:, None] + squares + 2 * products, 0))
    alone = log_normaliser(np.sqrt(squares), variables.n_free)
    evidence = alone[:, None] + alone - log_normaliser(joint_length, variables.n_free)
    evidence -= _log_binomial(size[:, None] + size, size)
    np.fill_diagonal(evidence, np.inf)
    return evidence
