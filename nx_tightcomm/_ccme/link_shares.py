"""Overlapping starts: the share of each node's edges that each block explains.

This is the EM of Ball, Karrer and Newman (2011), with one more colour for edges that
land by degree. A node keeps only the few blocks that explain some of its edges.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from .._compute.compile import inlined, kernel
from .._compute.sparse import (
    arrays,
    blocks_of,
    by_row,
    degrees,
    incidence,
    keep_entries,
    unweighted,
    with_values,
)
from .._compute.types import Array, Matrix

_ROUNDS = 20
_MIN_SHARE = 0.03
"""Of a node's edges, so that it keeps at most 33 blocks."""
_FIRST_UNCOLOURED = 0.2
"""The share of the edges that land by degree, before it is learnt."""
_MIN_UNCOLOURED = 1e-3


class _Shares(NamedTuple):
    """The rows of an (n, k) matrix of nodes by colours."""

    bounds: Array
    colour: Array
    n_edges: Array
    """k(i, r), for each entry."""
    inverse_volume: Array
    """(k,) 1 / Σ_i k(i, r)"""


def link_shares(matrix: Matrix, labels: Array) -> Matrix:
    """(n, k) The expected number k(i, r) of node i's edges that have block r's colour."""
    indptr, indices, _ = arrays(matrix)
    degree = degrees(matrix)
    own = incidence(blocks_of(labels), len(labels)).T
    shares = csr_array(unweighted(matrix) @ own + own)
    k = shares.shape[1]
    uncoloured = _FIRST_UNCOLOURED
    for _ in range(_ROUNDS):
        shares = keep_entries(shares, shares.data >= _MIN_SHARE * by_row(shares, degree))
        volume = np.bincount(shares.indices, shares.data, k)
        rows = _Shares(*arrays(shares), 1 / np.maximum(volume, 1e-9))
        expected = np.zeros(shares.nnz)
        after = np.zeros(k, dtype=np.int64)
        _colour_edges(indptr, indices, rows, uncoloured / matrix.nnz, after, expected)
        shares = with_values(shares, expected)
        uncoloured = max(1 - expected.sum() / matrix.nnz, _MIN_UNCOLOURED)
    return shares


@kernel
def _colour_edges(
    indptr: Array,
    indices: Array,
    shares: _Shares,
    by_degree: float,
    after: Array,
    expected: Array,
) -> None:
    """The E-step: an edge takes colour r in proportion to k(i, r) k(j, r) / Σ k(·, r).

    ``after`` is (k,) zeros. For each colour it holds the place after the latest node's
    entry, so the present node has the colour if that lies beyond the start of its row.
    """
    bounds = shares.bounds
    for node in range(len(indptr) - 1):
        first = bounds[node]
        degree = float(indptr[node + 1] - indptr[node])
        for own in range(first, bounds[node + 1]):
            after[shares.colour[own]] = own + 1
        for entry in range(indptr[node], indptr[node + 1]):
            other = indices[entry]
            total = by_degree * degree * (indptr[other + 1] - indptr[other])
            for theirs in range(bounds[other], bounds[other + 1]):
                if after[shares.colour[theirs]] > first:
                    total += _rate(shares, after[shares.colour[theirs]] - 1, theirs)
            for theirs in range(bounds[other], bounds[other + 1]):
                if after[shares.colour[theirs]] > first:
                    own = after[shares.colour[theirs]] - 1
                    expected[own] += _rate(shares, own, theirs) / total


@inlined
def _rate(shares: _Shares, own: int, theirs: int) -> float:
    """The rate of edges between two entries of the same colour."""
    inverse_volume = shares.inverse_volume[shares.colour[theirs]]
    return shares.n_edges[own] * shares.n_edges[theirs] * inverse_volume
