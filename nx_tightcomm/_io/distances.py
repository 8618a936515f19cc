"""From distances to the graph of each node's nearest neighbours.

While a source is read, a distance that is missing is infinite.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .._compute.types import Array
from .build import Edges, usable_records
from .records import Records, option

_ROUNDING = 1e-6  # of the largest distance
_NEIGHBOURS = 15
_NODES_PER_NEIGHBOUR = 5  # so that a small table can still have several groups


def known_distances(matrix: Any) -> sparse.coo_array:
    """The entries of a matrix that are distances, with those of 0 stored."""
    if sparse.issparse(matrix):
        entries = sparse.coo_array(matrix, dtype=float)
        is_known = np.isfinite(entries.data) | (entries.data < 0)
        places = entries.row[is_known], entries.col[is_known]
        return sparse.coo_array((entries.data[is_known], places), shape=matrix.shape)
    values = np.array(np.ma.filled(matrix.astype(float), np.inf))
    values[np.isnan(values)] = np.inf
    if values.shape[0] == values.shape[1]:
        values = _with_both_triangles(values)
    is_known = (values < np.inf) & ((values != 0) | _zeros_are_distances(values))
    return sparse.coo_array((values[is_known], np.nonzero(is_known)), shape=values.shape)


def _with_both_triangles(values: Array) -> Array:
    """Mirror the one triangle that is filled in, if the other is not."""
    is_filled = (values != 0) & (values < np.inf)
    for own, filled in ((values, is_filled), (values.T, is_filled.T)):
        if not np.triu(filled, 1).any():
            return np.tril(own) + np.tril(own, -1).T
    return values


def _zeros_are_distances(values: Array) -> Array:
    """Mark the zeros that stand for identical items, and not for pairs without a value.

    Where most are 0, as in a table of each item's nearest, zeros are distances only if no
    two items that they join, directly or not, are said to be apart.
    """
    is_zero = values == 0
    if values.shape[0] != values.shape[1]:
        return is_zero & (is_zero.mean() < 0.5)
    is_zero &= (values.T == 0) | (np.inf == values.T)
    if is_zero.mean() < 0.5 * np.mean(values < np.inf):
        return is_zero
    _, item = connected_components(is_zero, directed=False)
    are_apart = (values > 0) & (values < np.inf)
    return is_zero & (not are_apart[item[:, None] == item].any())


def nearest_edges(records: Records, negative: str) -> Edges:
    """Unweighted edges between each node and its nearest."""
    if records.weights is None:
        which = (
            f"; name their column, as in {option('weight', records.unused[0])}"
            if records.unused
            else ""
        )
        raise ValueError(
            f"distances=True (--distances) needs distances, and here are none{which}"
        )
    # A formula such as 1 - r may leave a rounding error below 0.
    rounding = _ROUNDING * np.abs(records.weights[np.isfinite(records.weights)]).max(
        initial=0
    )
    is_zero = (records.weights < 0) & (records.weights >= -rounding)
    records = replace(records, weights=np.where(is_zero, 0, records.weights))
    if negative == "repel":
        raise ValueError(
            f"distances have no sign, so {option('negative', negative)} is not for them"
        )
    records, record, distances = usable_records(records, negative)
    assert distances is not None
    pairs = np.sort(records.ends[record], axis=1)
    is_usable = (pairs[:, 0] != pairs[:, 1]) & (distances < np.inf)
    # A pair that is listed several times counts once, with its least distance.
    usable = np.flatnonzero(is_usable)
    usable = usable[np.argsort(distances[usable], kind="stable")]
    key = pairs[usable, 0].astype(np.int64) * len(records.names) + pairs[usable, 1]
    once = np.sort(usable[np.unique(key, return_index=True)[1]])
    near = record[once[_are_near(pairs[once], distances[once], len(records.names))]]
    unweighted = replace(records, weights=None, weight_name=None, unused=[])
    return Edges(unweighted, records.ends[near], None, near, directed=False)


def _are_near(pairs: Array, distances: Array, n: int) -> Array:
    """Mark the (p, 2) pairs in which one end is among the other's nearest.

    Items at the same distance are all in or all out, whichever is nearer to the number
    of neighbours that is wanted. Else a few twins would be linked to a whole other group.
    """
    wanted = min(max(n // _NODES_PER_NEIGHBOUR, 2), _NEIGHBOURS)
    node = pairs.T.ravel()  # (2p,) each pair at both of its ends
    distance = np.tile(distances, 2)
    degree = np.bincount(node, minlength=n)
    in_order = distance[np.lexsort((distance, node))]
    last = np.cumsum(degree) - degree + np.minimum(degree, wanted) - 1
    radius = in_order[last[node]]
    n_inside = np.bincount(node, distance < radius, n)
    n_with_ties = np.bincount(node, distance <= radius, n)
    takes_ties = (n_inside == 0) | (n_with_ties - wanted <= wanted - n_inside)
    is_near = (distance < radius) | ((distance == radius) & takes_ties[node])
    return is_near.reshape(2, -1).any(axis=0)
