"""Nodes as points, and spectral clustering."""

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sparse import by_row, strengths, with_values
from .._compute.types import Array, Matrix, Rng
from .eigen import leading
from .kmeans import fit_centres, nearest

_ZERO_LENGTH = 1e-9  # shorter rows are rounding errors, and have no direction


def scaled(matrix: Matrix, diagonal: Array) -> Matrix:
    """The matrix with D^(-1/2) on both sides, where D has the given diagonal."""
    factor = (1 / np.sqrt(np.where(diagonal > 0, diagonal, 1))).astype(np.float32)
    both_ends = by_row(matrix, factor) * factor[matrix.indices]
    return with_values(matrix, matrix.data * both_ends)


def regularised(matrix: Matrix) -> Matrix:
    """Scaled by strength plus mean strength, so that neither hubs nor leaves dominate."""
    strength = strengths(matrix)
    return scaled(matrix, strength + strength.mean())


def on_sphere(points: Array) -> Array:
    """Rows scaled to length 1, which takes a node's degree out of its position."""
    length = np.sqrt(np.einsum("ij,ij->i", points, points))
    return points / np.where(length > _ZERO_LENGTH, length, np.inf)[:, None]


def cluster_points(points: Array, k: int, rng: Rng) -> Array:
    """Labels from k-means."""
    return nearest(points, fit_centres(points, k, rng))


def spectral_clustering(
    matrix: Matrix, k: int, degree_corrected: bool, rng: Rng, runtime: Runtime
) -> Array:
    """Labels from k-means on the k leading eigenvectors."""
    operator = regularised(matrix) if degree_corrected else matrix
    points = leading(operator, k, rng, runtime).vectors
    return cluster_points(on_sphere(points) if degree_corrected else points, k, rng)
