"""Step 1: clustering all nodes by their edges to a random subset."""

from dataclasses import dataclass

import numpy as np

from .._compute.products import Product
from .._compute.runtime import Runtime
from .._compute.types import Array, Matrix, Rng
from .._spectral.eigen import Eigenpairs, orthonormaliser
from .._spectral.embedding import on_sphere
from .._spectral.kmeans import fit_centres, move_centres, nearest, sample_rows

_MAX_STEPS = 20
_TOLERANCE = 1e-4  # of the squared angle between two iterates' subspaces


@dataclass
class Subsampling:
    """What all subsamples start from."""

    product: Product
    pairs: Eigenpairs
    centres: Array
    n_rows: int
    degree_corrected: bool


def subsample_labels(
    operator: Matrix,
    pairs: Eigenpairs,
    n_subsamples: int,
    fraction: float,
    degree_corrected: bool,
    rng: Rng,
    runtime: Runtime,
) -> Array:
    """Each node's k-means label in each subsample, as one row.

    Every SVD starts from the whole graph's ``pairs``, and every k-means from their
    centres.
    """
    k = len(pairs.values)
    points = on_sphere(pairs.vectors) if degree_corrected else pairs.vectors
    shared = Subsampling(
        runtime.engine.product(operator),
        pairs,
        fit_centres(points, k, rng),
        max(round(fraction * len(points)), 1),
        degree_corrected,
    )
    seeds = rng.integers(2**63, size=n_subsamples).tolist()
    return np.array(runtime.map(_cluster_subsample, shared, seeds, "subsamples")).T


def singular_vectors(shared: Subsampling, drawn: Array) -> Array:
    """The leading right singular vectors of the drawn rows, up to a rotation."""
    vectors = shared.pairs.vectors
    image = vectors * shared.pairs.values.astype(np.float32)
    for steps_left in reversed(range(_MAX_STEPS)):
        image *= drawn[:, None]
        earlier, vectors = vectors, shared.product(image)
        vectors = vectors @ orthonormaliser(vectors.T @ vectors).astype(np.float32)
        if not steps_left or _squared_angle(earlier, vectors) < _TOLERANCE:
            break
        image = shared.product(vectors)
    return vectors


def _squared_angle(basis: Array, other: Array) -> float:
    return float(basis.shape[1] - np.sum((basis.T @ other) ** 2))


def _cluster_subsample(shared: Subsampling, seed: int) -> Array:
    rng = np.random.default_rng(seed)
    n, k = shared.pairs.vectors.shape
    drawn = np.ones(n, dtype=np.float32)
    drawn[rng.choice(n, n - shared.n_rows, replace=False, shuffle=False)] = 0
    points = singular_vectors(shared, drawn)
    if shared.degree_corrected:
        points = on_sphere(points)
    sample = sample_rows(points, k, rng)
    centres = move_centres(sample, shared.centres, 2 * _MAX_STEPS)
    return nearest(points, centres).astype(np.min_scalar_type(k))
