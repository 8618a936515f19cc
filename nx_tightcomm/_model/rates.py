"""The model's parameters, estimated from the sums of a sweep."""

import numpy as np
from scipy.special import expit

from .._compute.types import Array
from . import constants
from .messages import INNER, SIZE, SQUARES, TO_MEMBERS, VOLUME

_ROUNDS = 6
_EMPTY = 1e-9


def block_terms(sums: Array, n_ends: int) -> Array:
    """The terms that ``update_nodes`` reads, in the order of their columns."""
    own = sums[:-1] + _EMPTY
    prior = own[:, SIZE] / own[:, SIZE].sum()
    unnamed = np.outer(prior, sums[-1])
    unnamed[:, INNER] *= own[:, INNER] / own[:, TO_MEMBERS]
    own += unnamed
    volume, ends = own[:, VOLUME], own[:, TO_MEMBERS]
    share = volume / volume.sum()
    loyalty = _loyalty(np.minimum(own[:, INNER] / ends, 1), share, ends)
    stray = (1 - loyalty) / np.sqrt((1 - loyalty) @ share)
    # No edge returns to its own node, which matters in a small block.
    alone = np.minimum(own[:, SQUARES] / volume**2, 0.5)
    has_an_edge = np.minimum(volume / 2, 1)
    inside = has_an_edge * loyalty / (share * (1 - alone)) + stray**2
    crowding = loyalty * alone / (1 - alone) * volume.sum() / n_ends
    kept, typical = loyalty + stray**2 * share, prior @ stray
    terms = np.empty((len(sums), 8))
    logs = np.log(prior), np.log(stray / typical)
    terms[:-1].T[:] = stray, inside, share, prior, *logs, crowding, kept
    terms[-1] = typical, prior @ (inside * share), 0, 0, 0, 0, prior @ crowding, prior @ kept
    return terms


def weight_laws(by_kind: Array, overall: Array) -> Array:
    """For each class of weight, how much likelier it is inside and outside than overall.

    The laws differ as two normal ones do, so that a heavier edge never counts for less.
    """
    if len(by_kind) == 1:
        return np.ones((1, 2))
    inner = np.maximum(by_kind[:, 0], 0)
    counts = np.stack([inner, np.maximum(by_kind[:, 1] - inner, 0)]) + _EMPTY
    kind = np.arange(len(overall))
    counts += constants.PRIOR_ENDS * overall
    total = counts.sum(axis=1)
    mean = counts @ kind / total
    variance = np.sum(counts * (kind - mean[:, None]) ** 2) / total.sum()
    slope = max(mean[0] - mean[1], 0) / max(variance, 1)
    inside = expit(np.log(total[0] / total[1]) + slope * (kind - mean.mean()))
    laws = np.column_stack([inside, 1 - inside]) + _EMPTY
    return laws / (overall @ laws)


def _loyalty(inside: Array, share: Array, ends: Array) -> Array:
    """Each block's λ, given the share of its edges that are inside, by chance or not."""
    by_chance = share @ share
    common = (inside @ share - by_chance) / max(1 - by_chance, _EMPTY)
    highest = 1 - 1 / (ends + 2)
    weight = ends / (ends + constants.PRIOR_ENDS + _EMPTY)
    loyalty = np.minimum(max(common, 0), highest)
    for _ in range(_ROUNDS):
        straying = (1 - loyalty) * share
        own = inside - straying * (1 - loyalty) / straying.sum()
        loyalty = np.minimum(
            np.maximum(weight * own + (1 - weight) * (own @ share), 0), highest
        )
    return loyalty
