"""The sets from which searches start (section 5.1), and their filter (Appendix D.3)."""

import numpy as np
from scipy.sparse import eye_array
from scipy.special import gammainc, ndtr

from .._compute.runtime import Runtime
from .._compute.sets import inner_sums
from .._compute.sparse import (
    blocks_of,
    by_row,
    compact,
    degrees,
    keep_entries,
    no_labels,
    unweighted,
    with_values,
)
from .._compute.types import Array, Matrix, Rng
from .._model import Network, refine
from .._spectral.bethe_hessian import MAX_K, bethe_operator, examine_components
from .._spectral.eigen import above
from .._spectral.embedding import cluster_points, on_sphere
from .set_statistic import set_moments, set_z_scores
from .update import Model, discoveries

_ROUNDING = 1e-6  # a weight this little above its mean is equal to it
_LARGEST_RESIDUAL = 3.0


def published_starts(model: Model, rng: Rng) -> list[tuple[int, Array]]:
    """Each node with a sample of its neighbours, if the set is significant; best first.

    A node draws as many neighbours as it has, in proportion to how far their edges
    exceed the expected weight. If none does, it takes them all. The node joins its set
    after the test, which its own heavy edges would pass in any graph.
    """
    matrix, n = model.matrix, model.matrix.shape[0]
    tails = by_row(matrix, np.arange(n))
    means = model.null.edge_means(tails, matrix.indices)
    excess = np.divide(matrix.data, means, out=np.zeros_like(means), where=means > 0) - 1
    excess[excess < _ROUNDING] = 0
    total = np.bincount(tails, excess, n)[tails]
    # Each row's shares add up to 1, so one search of their running sum serves all rows.
    running = np.cumsum(excess / np.where(total > 0, total, 1))
    before = np.append(0, running)[matrix.indptr[tails[total > 0]]]
    draws = before + np.clip(rng.random(len(before)), _ROUNDING, 1 - _ROUNDING)
    drawn = total == 0
    drawn[np.searchsorted(running, draws)] = True
    sets = keep_entries(unweighted(matrix), drawn)
    z = set_z_scores(model, sets)
    return _ranked(_with_centres(sets), discoveries(ndtr(-z), n, model.alpha), -z)


def neighbourhood_starts(model: Model, centres: Array) -> list[tuple[int, Array]]:
    """The given nodes with their neighbours, if those know each other; best first.

    The centre's own edges are left out of the test, since they chose the set, and the
    tail is Poisson's, since few edges are expected.
    """
    matrix, n = model.matrix, model.matrix.shape[0]
    sets = keep_entries(unweighted(matrix), by_row(matrix, centres))
    observed = inner_sums(matrix, sets)[1]
    mean, variance = set_moments(model.null, sets)
    tested = (observed > mean) & (mean > 0) & (variance > 0)
    edges_per_weight = mean[tested] / variance[tested]
    p_values = np.ones(n)
    p_values[tested] = gammainc(
        observed[tested] * edges_per_weight, mean[tested] * edges_per_weight
    )
    return _ranked(_with_centres(sets), discoveries(p_values, n, model.alpha), p_values)


def spectral_starts(
    network: Network, alpha: float, rng: Rng, run: Runtime
) -> list[list[Array]]:
    """Blocks of spectral partitions, in groups of falling promise.

    They are the refined clusters of the graph, the clusters as k-means left them, and
    the clusters of the residual weights, which show what the edges alone do not.
    """
    labels, k = no_labels(len(network.degree)), 0
    for part in examine_components(network.counts, MAX_K, rng, run):
        labels[part.nodes] = k
        if part.pairs is not None:
            labels[part.nodes] += cluster_points(on_sphere(part.pairs.vectors), part.k, rng)
        k += part.k
    labels = compact(labels)
    groups = [blocks_of(refine(network, labels, alpha, rng).labels), blocks_of(labels)]
    if (residual := network.noise.residual) is not None:
        clipped = np.clip(residual.data, -_LARGEST_RESIDUAL, _LARGEST_RESIDUAL)
        pairs = above(*bethe_operator(with_values(residual, clipped)), MAX_K, rng, run)
        if len(pairs.values):  # centring the weights has taken one eigenvalue away
            found = cluster_points(on_sphere(pairs.vectors), len(pairs.values) + 1, rng)
            groups.insert(1, blocks_of(compact(np.where(network.degree > 0, found, -1))))
    return groups


def _with_centres(sets: Matrix) -> Matrix:
    return sets + eye_array(sets.shape[0], dtype=np.float32, format="csr")


def _ranked(sets: Matrix, passed: Array, key: Array) -> list[tuple[int, Array]]:
    centres = np.flatnonzero(passed & (degrees(sets) > 1))
    centres = centres[np.argsort(key[centres], kind="stable")]
    return [
        (c, sets.indices[sets.indptr[c] : sets.indptr[c + 1]]) for c in centres.tolist()
    ]
