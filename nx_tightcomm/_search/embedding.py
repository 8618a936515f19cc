"""Features as points: scaled, reduced, and weighed by how far neighbours agree on them."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array

from .._compute.sparse import degrees, incidence, strengths, unweighted, with_values
from .._compute.types import Array, Matrix, Rng

_DIMENSIONS = 32
_EMPHASIS = 0.25  # a direction that neighbours hardly share may still tell classes apart
_DEVIATIONS = 4  # for an outlier among values, and for an agreement that is no accident


@dataclass
class Embedding:
    """A point for each node, without the directions that say nothing about its edges."""

    points: Array
    agreement: Array
    """For each direction, the correlation of a node with the mean of its neighbours."""
    known: Array
    """Whether a node has any feature."""


def scaled(features: Matrix) -> tuple[Matrix, Array]:
    """Columns on one scale, with 0 for a missing value; and which of them are counts.

    A column that is mostly zero stays sparse. If it is never negative it holds counts,
    such as of words, which get tf-idf's weights. Any other column is standardised.
    """
    columns = features.tocsc().astype(float)
    columns.eliminate_zeros()
    (n, width), values, row = columns.shape, columns.data, columns.indices
    column, known = np.repeat(np.arange(width), np.diff(columns.indptr)), ~np.isnan(values)
    values[~known] = 0
    whole = np.bincount(column, values % 1, width) == 0
    largest = np.zeros(width)
    np.maximum.at(largest, column, np.abs(values))
    values /= np.where(largest > 0, largest, 1)[column]

    def total(weights: Array) -> Array:
        return np.bincount(column, weights, width)

    filled, n_known = total(known), np.maximum(n - total(~known), 1)
    common = whole & (filled < n_known) & (2 * len(values) <= n * width)
    is_count = ((2 * filled <= n_known) | common) & (total(values < 0) == 0)
    typical = np.where(filled > 0, total(np.abs(values)) / np.maximum(filled, 1), 1)
    counts = np.log1p(np.abs(values) / typical[column]) * is_count[column]
    counts *= np.log(n_known / np.maximum(filled, 1))[column]
    counts /= np.sqrt(np.bincount(row, counts**2, n) + 1e-30)[row]
    counts *= np.sqrt(min(is_count.sum(), _DIMENSIONS))  # as much as so many numbers

    mean = total(values) / n_known
    spread = np.sqrt(
        (total(known * (values - mean[column]) ** 2) + (n_known - filled) * mean**2)
        / n_known
    )
    spread[spread < 1e-9] = np.inf
    # The zeros that are not stored must stay 0, so a column is centred only up to a shift.
    z = np.clip(known * (values - mean[column]) / spread[column], -_DEVIATIONS, _DEVIATIONS)
    shift = (filled < n_known) * np.clip(mean / spread, -_DEVIATIONS, _DEVIATIONS)
    columns.data = np.where(is_count[column], counts, z + shift[column]).astype(np.float32)
    return csr_array(columns), is_count


def embed(features: Matrix, values: Matrix, matrix: Matrix, rng: Rng) -> Embedding:
    """The leading principal components of the scaled values, if neighbours agree on any."""
    points, linked = _components(values, rng), degrees(matrix) > 0
    own = (points - points[linked].mean(axis=0)) * linked[:, None]
    mean, squares = neighbour_mean(matrix), np.square(own)
    around, variance = mean @ own, squares.sum(axis=0)
    varies = variance > 1e-6 * variance.max(initial=0)
    variance[~varies] = np.inf
    agreement = np.einsum("ij,ij->j", own, around) / variance
    # The spread of that, if the nodes were shuffled. An edge is in the sum twice.
    by_chance = (
        np.sqrt(2 * np.einsum("ij,ij->j", squares, mean.power(2) @ squares)) / variance
    )
    kept = (agreement > 0) & (agreement > _DEVIATIONS * by_chance).any()
    points = points[:, kept] * agreement[kept] ** _EMPHASIS
    known = strengths(with_values(features, np.nan_to_num(features.data) != 0)) > 0
    return Embedding(points.astype(np.float32), agreement[kept], known)


def _components(values: Matrix, rng: Rng) -> Array:
    from sklearn.utils.extmath import randomized_svd  # slow to import

    count, seed = min(_DIMENSIONS + 1, *values.shape), int(rng.integers(2**31))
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
    n, members = values.shape[0], incidence(communities, values.shape[0])
    mean = values.sum(axis=0) / n
    spread = np.sqrt(np.maximum(values.power(2).sum(axis=0) / n - mean**2, 1e-12))
    sums, telling = csr_array(members @ values), []
    for label, size in enumerate(degrees(members)):
        row = slice(sums.indptr[label], sums.indptr[label + 1])
        columns = sums.indices[row]
        z = (sums.data[row] / size - mean[columns]) / spread[columns] * np.sqrt(size)
        z = np.where(is_count[columns], z, np.abs(z))
        best = np.argsort(-z, kind="stable")[:most]
        telling.append(columns[best[z[best] > _DEVIATIONS / 2]].tolist())
    return telling
