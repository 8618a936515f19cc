"""The model's parameters, estimated from the sums of a sweep: the M-step of EM."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from .._compute.compile import kernel
from .._compute.types import Array
from . import constants
from .records import BLOCK, Sums, TypicalBlock, WeightLaws

_ROUNDS = 6
"""Of the fixed-point iteration for the assortativity."""
_EMPTY = 1e-9
"""Added to every count, so that an empty block has parameters too."""


class BlockParameters(NamedTuple):
    """The parameters of the k blocks."""

    blocks: Array
    """(k,) BLOCK"""
    typical: TypicalBlock


def block_parameters(sums: Sums, n_entries: int) -> BlockParameters:
    """The sums of the unnamed blocks are shared out among all, by their prior."""
    own = sums.blocks
    unnamed = sums.unnamed[0]
    size = own["n_members"] + _EMPTY
    prior = size / size.sum()
    inner_ends = own["inner_ends"] + _EMPTY
    member_ends = own["member_ends"] + _EMPTY
    inner_ends += prior * unnamed["inner_ends"] * (inner_ends / member_ends)
    member_ends += prior * unnamed["member_ends"]
    volume = own["volume"] + _EMPTY + prior * unnamed["volume"]
    share = volume / volume.sum()

    observed_fraction = np.minimum(inner_ends / member_ends, 1)
    assortativity = np.zeros(len(own))
    prior_ends = constants.PRIOR_ENDS + _EMPTY
    _fill_assortativity(observed_fraction, share, member_ends, prior_ends, assortativity)
    mixing = (1 - assortativity) / np.sqrt((1 - assortativity) @ share)

    # No edge returns to its own node. The share of a block's pairs of ends that would is
    # Σ d² / (Σ d)², which matters in a small block: its other pairs get a higher rate.
    self_pairs = np.minimum((own["squared_degrees"] + _EMPTY) / volume**2, 0.5)
    has_an_edge = np.minimum(volume / 2, 1)
    blocks = np.empty(len(own), BLOCK)
    blocks["mixing"] = mixing
    blocks["inner_rate"] = (
        has_an_edge * assortativity / (share * (1 - self_pairs)) + mixing**2
    )
    blocks["volume_share"] = share
    blocks["prior"] = prior
    blocks["log_prior"] = np.log(prior)
    blocks["field"] = (
        assortativity * self_pairs / (1 - self_pairs) * volume.sum() / n_entries
    )
    blocks["inner_fraction"] = assortativity + mixing**2 * share
    typical = TypicalBlock(
        mixing=float(prior @ mixing),
        inner_rate=float(prior @ (blocks["inner_rate"] * share)),
        field=float(prior @ blocks["field"]),
        inner_fraction=float(prior @ blocks["inner_fraction"]),
    )
    blocks["log_relative_mixing"] = np.log(mixing / typical.mixing)
    return BlockParameters(blocks, typical)


def weight_laws(sums: Sums, class_share: Array) -> WeightLaws:
    """For each class of weight, how much likelier it is inside and outside than overall.

    As in linear discriminant analysis, both laws are taken to be normal with one variance.
    The log odds of an inner edge are then linear in the class, with the slope (difference
    of the means) / variance. It is kept from being negative, so that a heavier edge never
    counts for less.
    """
    if len(class_share) == 1:
        return WeightLaws(np.ones(1), np.ones(1))
    classes = np.arange(len(class_share))
    pseudo_counts = _EMPTY + constants.PRIOR_ENDS * class_share
    inner = np.maximum(sums.inner_by_class, 0)
    border = np.maximum(sums.member_by_class - inner, 0) + pseudo_counts
    inner += pseudo_counts
    inner_mean = inner @ classes / inner.sum()
    border_mean = border @ classes / border.sum()
    squares = inner @ (classes - inner_mean) ** 2 + border @ (classes - border_mean) ** 2
    variance = squares / (inner.sum() + border.sum())
    slope = max(inner_mean - border_mean, 0) / max(variance, 1)
    midpoint = (inner_mean + border_mean) / 2
    is_inner = expit(np.log(inner.sum() / border.sum()) + slope * (classes - midpoint))
    inner_law = is_inner + _EMPTY
    border_law = 1 - is_inner + _EMPTY
    return WeightLaws(
        inner_law / (class_share @ inner_law), border_law / (class_share @ border_law)
    )


@kernel
def _fill_assortativity(
    inner_fraction: Array,
    share: Array,
    ends: Array,
    prior_ends: float,
    assortativity: Array,
) -> None:
    """Solve for each block's λ. All arrays are (k,).

    Free ends meet inside a block too, so its inner fraction is

        λ(r) + (1 - λ(r))² s(r) / Σ_t (1 - λ(t)) s(t).

    Each round solves that for λ(r), and shrinks it towards the mean over all blocks.
    """
    by_chance = 0.0
    observed = 0.0
    for block in range(len(share)):
        by_chance += share[block] ** 2
        observed += share[block] * inner_fraction[block]
    common = (observed - by_chance) / max(1 - by_chance, _EMPTY)
    for step in range(_ROUNDS + 1):
        free_share = 0.0
        for block in range(len(share)):
            trust = ends[block] / (ends[block] + prior_ends) if step > 0 else 0.0
            shrunk = trust * assortativity[block] + (1 - trust) * common
            highest = 1 - 1 / (ends[block] + 2)  # Laplace's rule, if no end has left
            assortativity[block] = min(max(shrunk, 0.0), highest)
            free_share += (1 - assortativity[block]) * share[block]
        if step < _ROUNDS:
            common = 0.0
            for block in range(len(share)):
                met_inside = (1 - assortativity[block]) ** 2 * share[block] / free_share
                assortativity[block] = inner_fraction[block] - met_inside
                common += assortativity[block] * share[block]
