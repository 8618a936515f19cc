"""The search with features, which make a start and are a term of the fit."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, compact, degrees
from .._compute.trace import logger
from .._compute.types import BACKGROUND, Array, Matrix, Rng
from .._model import constants
from .._model.acceptance import accept_by_features, large_enough
from .._model.choice import fit_or_start
from .._model.evidence import Division
from .._model.features import FeatureTerm
from .._model.fit import Fit
from .._model.network import Network
from .._search.answer import Answer
from .._search.groups import clear_members
from .._search.options import Options
from .._spectral.embedding import on_sphere
from .._spectral.kmeans import fit_centres, nearest
from .feature_space import Embedding, embed, neighbour_mean, scaled, telling_columns

_COUNTS = (2, 3, 4, 6, 8, 12, 16, 24, 32)
"""The numbers of clusters that are tried."""
_TRIES = 12
_MODULARITY_TOLERANCE = 0.05
_TIGHT = 0.8
"""The stability from which the communities of the edges alone are the start."""
_SMOOTHING_STEPS = 10


def add_features(
    network: Network,
    features: Matrix,
    answer: Answer,
    k: int | None,
    options: Options,
    rng: Rng,
    runtime: Runtime,
) -> Answer:
    """The answer, fitted again with the (n, f) features if neighbours share any."""
    matrix = network.matrix
    values, is_count = scaled(features)
    answer = replace(answer, telling_features=partial(telling_columns, values, is_count))
    if not matrix.nnz:
        return answer
    embedding = embed(features, values, matrix, rng)
    logger.debug(
        "neighbours agree on %d directions of the features", embedding.n_dimensions
    )
    if embedding.n_dimensions == 0:
        return answer

    start = answer.fit.labels
    size = block_sums(start)
    if size @ answer.found_again(start) <= _TIGHT * size.sum():
        start = _clusters(network, embedding, k, rng)
    points = _directions(embedding.points)
    term = FeatureTerm.of(network, points, embedding.autocorrelation.max(), start)
    chosen = fit_or_start(
        network, start, runtime.n_threads, term, keep_every_block=k is not None
    )
    found = chosen.as_fit()
    is_unobserved = ~embedding.has_features & (degrees(matrix) == 0)
    found.labels[is_unobserved] = BACKGROUND
    found.membership[is_unobserved] = 0
    found = large_enough(found)
    if not answer.fit and not accept_by_features(network, found, term, options.level):
        return answer
    if k is not None and found.n_communities < k:
        found = Fit.unfitted(network, start)
    # Subsamples of the edges alone cannot find again what the features add. So what was
    # clear without them stays so, and what only they show has just passed both tests.
    is_accepted = not answer.fit
    return replace(
        answer,
        fit=found,
        node_stability=found.confidence,
        has_passed=answer.has_passed | is_accepted,
        is_beyond_geometry=clear_members(network, answer) | is_accepted,
        reason=None,
        feature_weight=term.weight,
    )


def _directions(points: Array) -> Array:
    """Points of length 1, unless they have so few dimensions that this would lose much."""
    return on_sphere(points) if points.shape[1] > 2 else points


class _Clustering(NamedTuple):
    labels: Array
    modularity: float
    evidence: float


def _clusters(network: Network, embedding: Embedding, k: int | None, rng: Rng) -> Array:
    """(n,) k-means on points that have moved towards their neighbours.

    Without k, the number of clusters is the least that has nearly the most modularity,
    unless more have the most evidence.
    """
    points = _smoothed(network, embedding)

    def cluster(count: int) -> _Clustering:
        labels = compact(nearest(points, fit_centres(points, count, rng, most=1)))
        division = Division.of(network, labels)
        return _Clustering(labels, division.modularity[0], division.of_regions()[0])

    if k is None:
        counts = [c for c in _COUNTS if constants.MIN_SIZE * c <= len(points)] or [1]
        tried = list(map(cluster, counts))
        modularity = np.array([own.modularity for own in tried])
        enough = modularity.max() - _MODULARITY_TOLERANCE * abs(modularity.max())
        by_modularity = np.argmax(modularity >= enough)
        by_evidence = np.argmax([own.evidence for own in tried])
        k = counts[max(by_modularity, by_evidence)]
    return max((cluster(k) for _ in range(_TRIES)), key=lambda own: own.modularity).labels


def _smoothed(network: Network, embedding: Embedding) -> Array:
    """(n, d) float32. Each direction moves as far as neighbours agree on it."""
    mean = neighbour_mean(network.matrix)
    own = embedding.points
    pull = np.where(network.degree[:, None] > 0, embedding.autocorrelation, 0)
    pull = pull.astype(np.float32)
    points = own
    for _ in range(_SMOOTHING_STEPS):
        points = own + pull * (mean @ points - own)
    return _directions(points).astype(np.float32)
