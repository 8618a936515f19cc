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
from .ranks import FEW_TIES
from .variables import Variables
from .vectors import unit

_LOADINGS = np.array([0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95])
"""A module's typical loading is one of these, each with the same prior probability."""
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
    rows, log_ratios = _log_ratios(variables, rows)
    size = np.arange(1, len(rows) + 1)
    evidence = (
        log_ratios - _log_binomial(len(variables), size) - np.log(size * (size + 1.0))
    )
    best = MIN_SIZE - 1 + np.argmax(evidence[MIN_SIZE - 1 :])
    return Core(rows[: best + 1], float(evidence[best]))


def evidence_of_given(variables: Variables, rows: Array) -> float:
    """In nats, for all of some variables that were chosen without this table."""
    return float(_log_ratios(variables, rows)[1][-1])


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
    pulls = np.array([pull_of(variables, rows) for rows in modules])  # (k, r)
    products = pulls @ pulls.T
    target = np.arange(len(modules))
    while len(alive := np.unique(target)) > 1:
        evidence = evidence_for_two(variables, products[np.ix_(alive, alive)], size[alive])
        if evidence.min() > -np.log(level):
            break
        host, guest = alive[list(np.unravel_index(evidence.argmin(), evidence.shape))]
        sign = -1 if not variables.signed and products[host, guest] < 0 else 1
        products[host] += sign * products[guest]
        products[:, host] += sign * products[:, guest]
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


def _log_ratios(variables: Variables, rows: Array) -> tuple[Array, Array]:
    """(m,) each. The rows by falling loading, and the log likelihood ratio up to each."""
    members = variables.scores[rows]
    loadings = members @ profile_of(members, variables.signed)
    order = np.argsort(-variables.closeness(loadings), kind="stable")
    signs = np.where(variables.closeness(loadings) == loadings, 1, -1)[order, None]
    lengths = np.linalg.norm(np.cumsum(members[order] * signs, axis=0, dtype=float), axis=1)

    kappa = _concentration(_LOADINGS, variables.n_free)
    log_ratios = log_normaliser(np.outer(lengths, kappa), variables.n_free)
    log_ratios -= _by_chance(variables, rows[order], signs, kappa)  # (m, loadings)
    naming_the_signs = 0 if variables.signed else np.arange(len(rows)) * np.log(2)
    return rows[order], logsumexp(log_ratios, axis=1) - np.log(
        len(kappa)
    ) - naming_the_signs


def _by_chance(variables: Variables, rows: Array, signs: Array, kappa: Array) -> Array:
    """(m, loadings) What stands for m log C(κ), for the first m rows, with (m, 1) signs.

    A variable with many ties, such as a sparse count, is not spread evenly over the sphere:
    two of them correlate well if their few high values meet. So C must bound the mean of
    exp(κ x · f) over all shuffles of x. The tighter of two bounds is taken.

    1. Tied scores are the mean of untied ones, so Jensen's inequality applies.
    2. Drawing with replacement varies more than shuffling does (Hoeffding 1963).
    """
    pilot = variables.pilot
    members = pilot.scores[rows] * signs
    factor = unit(members.sum(axis=0))
    exposed = kappa * np.sqrt(variables.exposure(rows, factor[None]))
    scaled = exposed / pilot.resolution[rows, None]
    if_untied = np.cumsum(log_normaliser(scaled, variables.n_free), axis=0)
    if pilot.resolution[rows].min() > FEW_TIES:
        return if_untied
    # Residuals lie in fewer dimensions than there are samples, and so vary more in each.
    crowding = np.sqrt(len(factor) / pilot.share / (variables.n_free + 1))
    tilts = np.outer(exposed.reshape(-1, len(kappa)).mean(axis=0), factor)
    of_one = _cumulants(members, tilts * pilot.share * crowding).sum(axis=1) / pilot.share
    return np.minimum(if_untied, np.outer(np.arange(1, len(rows) + 1), of_one))


def _cumulants(scores: Array, tilts: Array) -> Array:
    """For each tilt t, the logarithm of the mean of exp(t x) over all the scores x."""
    count, bounds = np.histogram(scores, _BINS)
    total = np.histogram(scores, bounds, weights=scores.astype(float))[0]
    values = total[count > 0] / count[count > 0]
    exponents = tilts[..., None] * values
    largest = exponents.max(axis=-1)
    terms = np.exp(exponents - largest[..., None])
    return largest + np.log(terms @ count[count > 0] / scores.size)


def pull_of(variables: Variables, rows: Array) -> Array:
    """(r,) κ Σ x, the natural parameter of the posterior of a module's factor.

    Variables with few values are often identical, which shows no loading near 1.
    """
    members = variables.scores[rows]
    total = (signs_of(members, variables.signed) @ members).astype(float)
    mean_correlation = (total @ total - len(rows)) / (len(rows) * (len(rows) - 1))
    highest = min(_LOADINGS[-1], np.mean(variables.pilot.resolution[rows] ** 2))
    loading = min(np.sqrt(max(mean_correlation, _LOADINGS[0] ** 2)), highest)
    return _concentration(loading, variables.n_free) * total


def evidence_for_two(variables: Variables, products: Array, size: Array) -> Array:
    """(k, k) For each pair of modules, that of two factors over one. The diagonal is ∞.

    ``products`` are the (k, k) inner products of their pulls.
    """
    products = variables.closeness(products)
    squares = products.diagonal()
    joint_length = np.sqrt(np.maximum(squares[:, None] + squares + 2 * products, 0))
    alone = log_normaliser(np.sqrt(squares), variables.n_free)
    evidence = alone[:, None] + alone - log_normaliser(joint_length, variables.n_free)
    evidence -= _log_binomial(size[:, None] + size, size)
    np.fill_diagonal(evidence, np.inf)
    return evidence
