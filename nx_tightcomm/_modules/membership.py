"""Which variables belong to a module, at a given false discovery rate.

A variable is independent of all modules, or has a true loading λ on one. The shares of
the background and the modules, and the law of λ, are learnt by EM. That gives each
variable its local false discovery rate (Efron et al. 2001).
"""

import numpy as np
from scipy.special import logsumexp, softmax

from .._compute.sparse import blocks_of, compact
from .._compute.types import BACKGROUND, Array
from . import constants
from .profiles import held_out_loadings, profile_of, signs_of
from .variables import Variables

_CORRELATIONS = np.linspace(-1, 1, 2001)
"""The likelihood ratios are tabulated at these."""
_N_LOADINGS = 24
_WEAKEST = 2
"""In standard errors, the least true loading. A weaker one is not told from none."""
_STRONGEST = 0.96
_STEPS = 8


def reassigned(variables: Variables, labels: Array, rate: float) -> Array:
    """(n,) int32. The modules of the (n,) labels, with members added and dropped.

    A member that follows its own profile stays, even if it follows another more closely.
    The search has weighed all its neighbours, which one profile does not sum up.
    """
    odds = log_odds(variables, labels)
    follows_own = odds[np.arange(len(labels)), labels + 1] > odds[:, 0]
    module = np.where(follows_own, labels, odds[:, 1:].argmax(axis=1))
    is_member = _discoveries(softmax(odds, axis=1)[:, 0], rate)
    return np.where(is_member, module, BACKGROUND).astype(np.int32)


def above_the_floor(variables: Variables, labels: Array) -> Array:
    """(n,) The labels, without the members whose loading is far below their module's.

    In real data nearly every variable correlates with some profile beyond chance. Ties
    lower a loading, as in a gene that is seldom detected, and that is allowed for.
    """
    labels = labels.copy()
    for rows in blocks_of(labels):
        while True:
            members = variables.values[rows]
            loadings = variables.closeness(members @ profile_of(members, variables.signed))
            loadings /= variables.pilot.resolution[rows]
            is_low = loadings < constants.LOADING_FLOOR * max(np.median(loadings), 0)
            labels[rows[is_low]] = BACKGROUND
            rows = rows[~is_low]
            if not (is_low.any() and len(rows)):
                break
    return compact(labels)


def log_odds(variables: Variables, labels: Array) -> Array:
    """(n, 1 + k) Of the background, and of each module of the (n,) labels."""
    loadings = held_out_loadings(variables.scores, labels, variables.signed)
    if variables.pilot.is_observed is not None:
        factors = [
            signs_of(variables.scores[rows], variables.signed)
            @ variables.pilot.scores[rows]
            for rows in blocks_of(labels)
        ]
        loadings /= np.sqrt(variables.exposure(slice(None), np.array(factors)))
    n, k = loadings.shape
    log_ratios = _log_ratios(variables)  # (correlations, loadings)
    place = np.rint((loadings + 1) / 2 * (len(_CORRELATIONS) - 1)).astype(np.intp)
    shares = np.append(1 / 2, np.full(k, 1 / (2 * k)))
    law = np.full(_N_LOADINGS, 1 / _N_LOADINGS)
    for _ in range(_STEPS):
        log_joint = log_ratios + np.log(law)
        log_ratio = logsumexp(log_joint, axis=1)[place]
        odds = np.column_stack([np.zeros(n), log_ratio]) + np.log(shares)
        posterior = softmax(odds, axis=1)
        shares = (posterior.sum(axis=0) + 0.5) / (n + (k + 1) / 2)
        n_members = np.bincount(place.ravel(), posterior[:, 1:].ravel(), len(_CORRELATIONS))
        law = n_members @ softmax(log_joint, axis=1) + 0.1
        law /= law.sum()
    return odds


def _log_ratios(variables: Variables) -> Array:
    """The log likelihood ratio of a correlation r: a loading λ over none (Jeffreys 1961).

    (1 - λ²)^(d/2) / (1 - λ r)^(d - 1/2),    with d degrees of freedom
    """
    d = variables.n_free
    weakest = min(_WEAKEST / np.sqrt(d), np.arctanh(_STRONGEST) / 2)
    loading = np.tanh(np.linspace(weakest, np.arctanh(_STRONGEST), _N_LOADINGS))
    log_ratios = d / 2 * np.log1p(-(loading**2))
    log_ratios = log_ratios - (d - 0.5) * np.log1p(-np.outer(_CORRELATIONS, loading))
    if variables.signed:
        return log_ratios
    return np.logaddexp(log_ratios, log_ratios[::-1]) - np.log(2)


def _discoveries(local_rate: Array, rate: float) -> Array:
    """Mark the most variables whose mean local rate is within the rate.

    None of them is likelier to be background than to be a member.
    """
    order = np.argsort(local_rate, kind="stable")
    mean_rate = np.cumsum(local_rate[order]) / np.arange(1, len(order) + 1)
    is_discovery = local_rate < 0.5
    is_discovery[order] &= mean_rate <= rate
    return is_discovery
