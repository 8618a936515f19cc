"""Features as points: scaled, reduced, and weighed by how far neighbours agree on them."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, diags_array

from .._compute.sparse import by_row, degrees, incidence, unweighted
from .._compute.types import Array, Matrix, Rng

_DIMENSIONS = 32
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


def embed(features: Matrix, matrix: Matrix, rng: Rng) -> Embedding:
    """The leading principal components, each as long as neighbours agree on it."""
    from sklearn.utils.extmath import randomized_svd  # slow to import

    values, _ = scaled(features)
    if min(values.shape) > _DIMENSIONS + 1:
        seed = int(rng.integers(2**31))
        vectors, lengths, _ = randomized_svd(
            values, _DIMENSIONS + 1, n_iter=4, random_state=seed
        )
        points = vectors * lengths
    else:
        points = (
            values @ np.eye(values.shape[1], dtype=np.float32)
            if values.shape[1] <= _DIMENSIONS + 1
            else np.linalg.qr(values.T.toarray(), mode="r").T
        )
    degree = degrees(matrix)
    known = (
        np.bincount(
            by_row(features, np.arange(len(degree))),
            np.nan_to_num(features.data) != 0,
            len(degree),
        )
        > 0
    )
    points = points - points.mean(axis=0)
    points = points @ np.linalg.eigh(points.T @ points)[1]
    linked = points[degree > 0] - points[degree > 0].mean(axis=0)
    around = neighbour_mean(matrix)[degree > 0][:, degree > 0] @ linked
    variance = np.square(linked).sum(axis=0)
    agreement = np.einsum("ij,ij->j", linked, around) / (
        variance + 1e-6 * variance.max() + 1e-30
    )
    # Of that sum, if the nodes were shuffled. An edge is in it twice.
    by_chance = np.sqrt(2 * np.einsum("ij,ij->j", linked**2, around**2)) / (
        variance + 1e-30
    )
    telling = (agreement > _DEVIATIONS * by_chance) & (variance > 1e-6 * variance.max())
    kept = telling.any() & (agreement > 0) & (variance > 1e-6 * variance.max())
    points = points[:, kept] * agreement[kept] ** constants.AP
    return Embedding(points.astype(np.float32), agreement[kept], known)


def neighbour_mean(matrix: Matrix) -> Matrix:
    """The matrix that averages over each node's neighbours."""
    return csr_array(diags_array(1 / np.maximum(degrees(matrix), 1)) @ unweighted(matrix))


def telling_columns(
    features: Matrix, communities: list[Array], most: int
) -> list[list[int]]:
    """For each community, the columns in which it differs most from the other nodes.

    A count tells only by being higher.
    """
    values, is_count = scaled(features)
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


from . import constants
