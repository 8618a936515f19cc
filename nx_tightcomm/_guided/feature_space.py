"""Features as points: scaled, reduced, and weighed by how far neighbours agree on them."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array

from .._compute.sparse import by_row, degrees, incidence, unweighted
from .._compute.types import Array, Matrix, Rng

_DIMENSIONS = 32
"""The most principal components."""
_EMPHASIS = 0.25
"""The power of a direction's autocorrelation that scales it. It is low, since a direction
that neighbours hardly share may still tell classes apart."""
_MAX_SCORE = 4
"""A standardised value is clipped to so many deviations."""
_MIN_AUTOCORRELATION_SCORE = 4
"""The deviations beyond chance by which neighbours must agree on some direction."""
_MIN_TELLING_SCORE = 2
"""Those by which a community's mean must differ, for a column to be named."""


@dataclass
class Embedding:
    """A point for each node, without the directions that say nothing about its edges."""

    points: Array
    """(n, d) float32"""
    autocorrelation: Array
    """(d,) Moran's I: the correlation of a node with the mean of its neighbours."""
    has_features: Array
    """(n,) Whether a node has any."""

    @property
    def n_dimensions(self) -> int:
        """d"""
        return len(self.autocorrelation)


class _Entries:
    """The entries of (n, f) features that are not 0, each column scaled to at most 1."""

    def __init__(self, features: Matrix) -> None:
        self.matrix = features.tocsc().astype(float)
        self.matrix.eliminate_zeros()
        self.n_nodes, self.n_columns = self.matrix.shape
        self.row = self.matrix.indices
        self.column = np.repeat(np.arange(self.n_columns), np.diff(self.matrix.indptr))
        self.is_known = ~np.isnan(self.matrix.data)
        values = np.where(self.is_known, self.matrix.data, 0)
        self.is_whole = self.by_column(values % 1) == 0
        """(f,) Whether a column holds only whole numbers."""
        largest = np.zeros(self.n_columns)
        np.maximum.at(largest, self.column, np.abs(values))
        self.values = values / np.where(largest > 0, largest, 1)[self.column]
        self.n_filled = self.by_column(self.is_known)
        """(f,) The values that are neither 0 nor missing."""
        self.n_known = np.maximum(self.n_nodes - self.by_column(~self.is_known), 1)

    def by_column(self, values: Array) -> Array:
        return np.bincount(self.column, values, self.n_columns)


def scaled(features: Matrix) -> tuple[Matrix, Array]:
    """(n, f) Columns on one scale, with 0 for a missing value; and (f,) which are counts.

    A column that is mostly zero stays sparse. If it is never negative it holds counts,
    such as of words. Any other column is standardised.
    """
    entries = _Entries(features)
    is_sparse_table = 2 * len(entries.values) <= entries.n_nodes * entries.n_columns
    is_common_word = (
        is_sparse_table & entries.is_whole & (entries.n_filled < entries.n_known)
    )
    is_mostly_zero = 2 * entries.n_filled <= entries.n_known
    is_count = (is_mostly_zero | is_common_word) & (
        entries.by_column(entries.values < 0) == 0
    )
    values = np.where(
        is_count[entries.column], _tf_idf(entries, is_count), _scores(entries)
    )
    entries.matrix.data = values.astype(np.float32)
    return csr_array(entries.matrix), is_count


def _tf_idf(entries: _Entries, is_count: Array) -> Array:
    """The tf-idf of each count. A node's counts together weigh as so many numbers."""
    size = np.abs(entries.values)
    n_filled = np.maximum(entries.n_filled, 1)
    typical = np.where(entries.n_filled > 0, entries.by_column(size) / n_filled, 1)
    weights = np.where(
        is_count[entries.column], np.log1p(size / typical[entries.column]), 0
    )
    weights *= np.log(entries.n_known / n_filled)[entries.column]
    length = np.sqrt(np.bincount(entries.row, weights**2, entries.n_nodes) + 1e-30)
    return weights / length[entries.row] * np.sqrt(min(is_count.sum(), _DIMENSIONS))


def _scores(entries: _Entries) -> Array:
    """The z-score of each entry. Unstored zeros stay 0, so their column is shifted."""
    mean = entries.by_column(entries.values) / entries.n_known
    deviation = np.where(entries.is_known, entries.values - mean[entries.column], 0)
    n_zeros = entries.n_known - entries.n_filled
    spread = np.sqrt(
        (entries.by_column(deviation**2) + n_zeros * mean**2) / entries.n_known
    )
    spread[spread < 1e-9] = np.inf
    score = np.clip(deviation / spread[entries.column], -_MAX_SCORE, _MAX_SCORE)
    shift = np.where(n_zeros > 0, np.clip(mean / spread, -_MAX_SCORE, _MAX_SCORE), 0)
    return score + shift[entries.column]


def embed(features: Matrix, values: Matrix, matrix: Matrix, rng: Rng) -> Embedding:
    """The leading principal components of the scaled values, if neighbours agree on any."""
    points = _components(values, rng)
    is_linked = degrees(matrix) > 0
    centred = np.where(is_linked[:, None], points - points[is_linked].mean(axis=0), 0)
    squares = np.square(centred)
    variance = squares.sum(axis=0)
    variance[variance <= 1e-6 * variance.max(initial=0)] = np.inf
    mean = neighbour_mean(matrix)
    autocorrelation = np.einsum("ij,ij->j", centred, mean @ centred) / variance
    # Its spread if the nodes were shuffled. An edge is in the sum twice.
    by_chance = (
        np.sqrt(2 * np.einsum("ij,ij->j", squares, mean.power(2) @ squares)) / variance
    )
    any_is_shared = np.any(autocorrelation > _MIN_AUTOCORRELATION_SCORE * by_chance)
    is_kept = any_is_shared & (autocorrelation > 0)
    points = points[:, is_kept] * autocorrelation[is_kept] ** _EMPHASIS
    owner = by_row(features, np.arange(len(points)))
    has_features = np.bincount(owner, np.nan_to_num(features.data) != 0, len(points)) > 0
    return Embedding(points.astype(np.float32), autocorrelation[is_kept], has_features)


def _components(values: Matrix, rng: Rng) -> Array:
    from sklearn.utils.extmath import randomized_svd  # slow to import

    count = min(_DIMENSIONS + 1, *values.shape)  # the first is mostly the mean
    seed = int(rng.integers(2**31))
    vectors, lengths, _ = randomized_svd(values, count, n_iter=4, random_state=seed)
    points = (vectors - vectors.mean(axis=0)) * lengths
    return points @ np.linalg.eigh(points.T @ points)[1]


def neighbour_mean(matrix: Matrix) -> Matrix:
    """The matrix that averages over each node's neighbours."""
    return csr_array(diags_array(1 / np.maximum(degrees(matrix), 1)) @ unweighted(matrix))


def telling_columns(
    values: Matrix, is_count: Array, communities: list[Array], most: int
) -> list[list[int]]:
    """For each community, the columns in which it differs most from the other nodes.

    A count tells only by being higher.
    """
    n = values.shape[0]
    members = incidence(communities, n)
    mean = values.sum(axis=0) / n
    spread = np.sqrt(np.maximum(values.power(2).sum(axis=0) / n - mean**2, 1e-12))
    sums = csr_array(members @ values)
    telling = []
    for label, size in enumerate(degrees(members)):
        row = slice(sums.indptr[label], sums.indptr[label + 1])
        columns = sums.indices[row]
        z = (sums.data[row] / size - mean[columns]) / spread[columns] * np.sqrt(size)
        z = np.where(is_count[columns], z, np.abs(z))
        best = np.argsort(-z, kind="stable")[:most]
        telling.append(columns[best[z[best] > _MIN_TELLING_SCORE]].tolist())
    return telling
