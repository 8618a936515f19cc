"""Ranks and normal scores as a lookup table, which any block of samples can use."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from .._compute.compile import bisect, kernel
from .._compute.types import Array

FEW_TIES = 0.95
"""Normal scores with a higher spread are about as good as those without ties."""


class Lookup(NamedTuple):
    """For each of n variables, its distinct values and the numbers that replace them."""

    bounds: Array
    """(n + 1,) Where each variable's values start."""
    values: Array
    """Rising within each variable. Its last is infinity, for values beyond the pilot's."""
    replacements: Array
    shares: Array
    """Of its variable's samples that have each value."""

    def spread(self) -> Array:
        """(n,) The root mean square of each variable's replacements."""
        return np.sqrt(
            np.add.reduceat(self.shares * self.replacements**2, self.bounds[:-1])
        )

    def replace(self, block: Array) -> None:
        """In the (n, b) block, a value is taken for the next one that the table has."""
        _replace(self.bounds, self.values, self.replacements, block)


def ranks_and_scores(pilot: Array) -> tuple[Lookup, Lookup]:
    """The lookups of the mean ranks and of the normal scores, from (n, p) values."""
    ordered = np.sort(np.nan_to_num(pilot, nan=np.inf), axis=1)
    ordered = np.pad(ordered, ((0, 0), (0, 1)), constant_values=np.inf)
    is_distinct = np.ones(ordered.shape, dtype=bool)
    is_distinct[:, 1:] = ordered[:, 1:] != ordered[:, :-1]
    variable, n_below = np.nonzero(is_distinct)
    bounds = np.append(0, np.cumsum(is_distinct.sum(axis=1)))
    last = bounds[1:] - 1

    n_observed = np.maximum(n_below[last], 1)
    below = n_below / n_observed[variable]
    up_to = np.roll(below, -1)
    below[last] = 1 - 1 / (2 * n_observed)
    up_to[last] = 1
    values = ordered[is_distinct]
    shares = (up_to - below).astype(np.float32)
    shares[last] = 0
    return (
        Lookup(bounds, values, (below + up_to).astype(np.float32), shares),
        Lookup(bounds, values, _normal_scores(below, up_to).astype(np.float32), shares),
    )


def _normal_scores(below: Array, up_to: Array) -> Array:
    """The mean of a standard normal variable between two of its quantiles."""
    densities = [np.exp(-(ndtri(share) ** 2) / 2) for share in (below, up_to)]
    return (densities[0] - densities[1]) / (np.sqrt(2 * np.pi) * (up_to - below))


@kernel
def _replace(bounds: Array, values: Array, replacements: Array, block: Array) -> None:
    for variable in range(block.shape[0]):
        earlier = np.nan
        replacement = 0.0
        for sample in range(block.shape[1]):
            value = block[variable, sample]
            if value != value:  # it is missing, and stays so
                continue
            if value != earlier:  # in a sparse table, a zero mostly follows a zero
                place = bisect(values, bounds[variable], bounds[variable + 1], value)
                replacement = replacements[place]
                earlier = value
            block[variable, sample] = replacement
