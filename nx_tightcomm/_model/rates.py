"""The model's parameters, estimated from the sums of a sweep."""

import numpy as np
from scipy.special import expit

from .._compute.compile import kernel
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
    within, loyalty = np.minimum(own[:, INNER] / ends, 1), np.zeros_like(share)
    _fill_loyalty(within, share, ends.copy(), constants.PRIOR_ENDS + _EMPTY, loyalty)
    stray = (1 - loyalty) / np.sqrt((1 - loyalty) @ share)
    # No edge returns to its own node, which matters in a small block.
    alone = np.minimum(own[:, SQUARES] / volume**2, 0.5)
    has_an_edge = np.minimum(volume / 2, 1)
    inside = has_an_edge * loyalty / (share * (1 - alone)) + stray**2
    field = loyalty * alone / (1 - alone) * volume.sum() / n_ends
    kept, typical = loyalty + stray**2 * share, prior @ stray
    terms = np.empty((len(sums), 8))
    logs = np.log(prior), np.log(stray / typical)
    terms[:-1].T[:] = stray, inside, share, prior, *logs, field, kept
    terms[-1] = typical, prior @ (inside * share), 0, 0, 0, 0, prior @ field, prior @ kept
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


@kernel
def _fill_loyalty(
    inside: Array, share: Array, ends: Array, prior: float, loyalty: Array
) -> None:
    """Each block's λ, given the share of its edges that are inside, by chance or not."""
    by_chance = kept = 0.0
    for r in range(len(share)):
        by_chance, kept = by_chance + share[r] ** 2, kept + share[r] * inside[r]
    common = (kept - by_chance) / max(1 - by_chance, _EMPTY)
    for step in range(_ROUNDS + 1):
        straying = 0.0
        for r in range(len(share)):
            weight = ends[r] / (ends[r] + prior) if step else 0.0
            mixed = weight * loyalty[r] + (1 - weight) * common
            loyalty[r] = min(max(mixed, 0.0), 1 - 1 / (ends[r] + 2))
            straying += (1 - loyalty[r]) * share[r]
        if step < _ROUNDS:
            common = 0.0
            for r in range(len(share)):
                loyalty[r] = inside[r] - (1 - loyalty[r]) ** 2 * share[r] / straying
                common += loyalty[r] * share[r]
