"""Overlapping starts: the share of each node's edges that each block explains.

This is the EM of Ball, Karrer and Newman (2011), with one more colour for edges that
land by degree. A node keeps only the few blocks that explain some of its edges.
"""

import numpy as np
from scipy.sparse import csr_array

from .._compute.compile import kernel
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
_LEAST_SHARE = 0.03  # of a node's edges, so that it keeps at most 33 blocks


def link_shares(matrix: Matrix, labels: Array) -> Matrix:
    """Nodes by blocks: k(i, r), the expected number of i's edges of colour r."""
    degree, own = degrees(matrix), incidence(blocks_of(labels), len(labels)).T
    shares = csr_array(unweighted(matrix) @ own + own)
    stray = 0.2  # the share of the edges that land by degree, which is learnt
    for _ in range(_ROUNDS):
        shares = keep_entries(shares, shares.data >= _LEAST_SHARE * by_row(shares, degree))
        volume = np.bincount(shares.indices, shares.data, shares.shape[1])
        expected, place = np.zeros(shares.nnz), np.zeros(shares.shape[1], dtype=np.int64)
        scale, by_degree = 1 / np.maximum(volume, 1e-9), stray / matrix.nnz
        _colour_edges(
            *arrays(matrix)[:2], *arrays(shares), scale, by_degree, place, expected
        )
        shares, stray = (
            with_values(shares, expected),
            max(1 - expected.sum() / matrix.nnz, 1e-3),
        )
    return shares


@kernel
def _colour_edges(
    indptr: Array,
    indices: Array,
    bounds: Array,
    colours: Array,
    shares: Array,
    scale: Array,
    by_degree: float,
    place: Array,
    expected: Array,
) -> None:
    """An edge takes colour r in proportion to k(i, r) k(j, r) / Σ k(·, r)."""
    for node in range(len(indptr) - 1):
        first, degree = bounds[node], float(indptr[node + 1] - indptr[node])
        for q in range(first, bounds[node + 1]):
            place[colours[q]] = q + 1
        for p in range(indptr[node], indptr[node + 1]):
            other = indices[p]
            total = by_degree * degree * (indptr[other + 1] - indptr[other])
            for q in range(bounds[other], bounds[other + 1]):
                if place[colours[q]] > first:
                    total += shares[place[colours[q]] - 1] * shares[q] * scale[colours[q]]
            for q in range(bounds[other], bounds[other + 1]):
                if place[colours[q]] > first:
                    at = place[colours[q]] - 1
                    expected[at] += shares[at] * shares[q] * scale[colours[q]] / total
