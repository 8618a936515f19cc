"""The number of communities, by network cross-validation (Chen and Lei 2018)."""

import numpy as np
from scipy.sparse import csr_array

from .._compute.runtime import Runtime
from .._compute.sparse import by_row, from_entries, strengths, subgraph
from .._compute.types import Array, Matrix, Rng
from .eigen import leading
from .embedding import cluster_points, on_sphere, regularised

_FOLDS = 3
_PATIENCE = 4  # values of k without a better fit, after which the search ends


def cross_validated_k(counts: Matrix, most: int, rng: Rng, runtime: Runtime) -> int:
    """The k whose degree-corrected block model best predicts held-out pairs.

    A fold holds out the pairs among a third of the nodes. Every node is clustered by
    its edges to the other two thirds.
    """
    n = counts.shape[0]
    fold_of = rng.permutation(n) % _FOLDS
    held_out = [fold_of == fold for fold in range(_FOLDS)]
    embeddings = [np.empty((n, 0))] * _FOLDS
    losses: list[float] = []
    for k in range(1, min(most, n // _FOLDS) + 1):
        if k > embeddings[0].shape[1]:
            width = min(4 * (k + 1), n // _FOLDS)
            embeddings = [_embed(counts, held, width, rng, runtime) for held in held_out]
        labels = [cluster_points(on_sphere(points[:, :k]), k, rng) for points in embeddings]
        losses.append(sum(map(_loss, [counts] * _FOLDS, held_out, labels)))
        if k > np.argmin(losses) + _PATIENCE:
            break
    return int(np.argmin(losses)) + 1 if losses else 1


def _embed(counts: Matrix, held: Array, width: int, rng: Rng, runtime: Runtime) -> Array:
    """The right singular vectors of the rows that are not held out.

    They are the second halves of the eigenvectors of [[0, A], [Aᵀ, 0]].
    """
    rows = regularised(counts)[np.flatnonzero(~held)].tocoo()
    offset = rows.shape[0]
    half = from_entries(rows.row, rows.col + offset, rows.data, sum(rows.shape))
    return leading(half + half.T, width, rng, runtime).vectors[offset:]


def _loss(counts: Matrix, held: Array, labels: Array) -> float:
    """Minus the Poisson log-likelihood of the held-out pairs, up to a constant."""
    n, k = len(labels), labels.max() + 1
    blocks = csr_array((np.ones(n), labels, np.arange(n + 1)), shape=(n, k))
    seen = counts @ (~held).astype(np.float32) + 0.5  # no node has rate zero
    fitting = blocks * (~held)[:, None]
    observed = (fitting.T @ counts @ blocks).toarray()
    exposure = np.outer(fitting.T @ seen, blocks.T @ seen)
    observed, exposure = observed + observed.T, exposure + exposure.T
    # One edge at the overall rate is added to each pair of blocks.
    rate = (observed + 1) / (exposure + exposure.sum() / (observed.sum() + 1))

    nodes = np.flatnonzero(held)
    test, own = subgraph(counts, nodes), labels[nodes]
    volume = np.bincount(own, seen[nodes], k)
    expected = volume @ rate @ volume - seen[nodes] ** 2 @ rate[own, own]
    log_rates = test.data @ np.log(rate[by_row(test, own), own[test.indices]])
    return float(expected - log_rates - 2 * strengths(test) @ np.log(seen[nodes]))
