"""What each node does for the communities, from the weight that it sends to each."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from .._compute.sparse import block_sums, per_node, strengths
from .._compute.types import BACKGROUND, Array, Matrix

N_LEADERS = 3


class Roles(NamedTuple):
    """(n,) float64 each."""

    participation: Array
    """1 - Σ_r (k(i, r) / Σ_t k(i, t))², where node i sends k(i, r) to community r."""
    within_degree: Array
    """The z-score of k(i, r) among the members of its own community r."""
    share: Array
    """The part of its strength that goes to its own or its nearest community."""


def roles(matrix: Matrix, labels: Array, nearest: Array) -> Roles:
    """Guimerà and Amaral's roles (2005). ``nearest`` is the (n,) labels, completed."""
    n = len(labels)
    sent = (matrix @ indicator(labels)).tocoo()
    to_members = np.bincount(sent.row, sent.data, n)
    evenness = np.bincount(sent.row, (sent.data / to_members[sent.row]) ** 2, n)
    participation = np.where(to_members > 0, 1 - evenness, 0.0)

    to_nearest = np.bincount(
        sent.row, np.where(sent.col == nearest[sent.row], sent.data, 0), n
    )
    share = np.minimum(_ratio(to_nearest, strengths(matrix)), 1)

    size = block_sums(labels)
    mean = per_node(_ratio(block_sums(labels, to_nearest), size), labels, background=0)
    deviation = to_nearest - mean
    spread = np.sqrt(_ratio(block_sums(labels, deviation**2), size))
    spread = per_node(spread, labels, background=0)
    spread[spread < 1e-6 * mean] = 0  # equal members, but for rounding
    return Roles(participation, _ratio(deviation, spread), share)


def indicator(labels: Array) -> Matrix:
    """(n, k) float64. A 1 for each member, in the column of its community."""
    members = np.flatnonzero(labels != BACKGROUND)
    shape = len(labels), labels.max(initial=0) + 1
    return csr_array((np.ones(len(members)), (members, labels[members])), shape)


def leaders(matrix: Matrix, members: Matrix) -> list[Array]:
    """For each row of the (k, n) members, those with the most weight to the others."""
    # Adding the members keeps those that have no edge inside, and changes no order.
    inner = csr_array((members.astype(float) @ matrix).multiply(members) + members)
    inner.sort_indices()
    community = np.repeat(np.arange(inner.shape[0]), np.diff(inner.indptr))
    ranked = inner.indices[np.lexsort((-inner.data, community))]
    starts = inner.indptr[:-1]
    stops = np.minimum(starts + N_LEADERS, inner.indptr[1:])
    return [ranked[start:stop] for start, stop in zip(starts, stops, strict=True)]


def _ratio(numerator: Array, denominator: Array) -> Array:
    """0 where the denominator is."""
    ratio = np.zeros(len(numerator))
    return np.divide(numerator, denominator, out=ratio, where=denominator > 0)
