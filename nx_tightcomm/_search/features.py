"""The search with features, which make a start and are a term of the fit."""

from dataclasses import replace
from functools import partial
from operator import itemgetter

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, compact, degrees
from .._compute.types import BACKGROUND, Array, Matrix, Rng
from .._model import constants
from .._model.evidence import Division
from .._model.fit import Fit, fit_all
from .._model.independence import is_independent
from .._model.network import Network
from .._model.traits import Traits
from .._spectral.embedding import on_sphere
from .._spectral.kmeans import fit_centres, nearest
from .answer import CLEAR, Answer, Options
from .embedding import Embedding, embed, neighbour_mean, scaled, telling_columns

_COUNTS = (2, 3, 4, 6, 8, 12, 16, 24, 32)
_TRIES = 12
_NEARLY = 0.05
_TIGHT = 0.8
_SMOOTHING_STEPS = 10


def add_features(
    matrix: Matrix,
    features: Matrix,
    answer: Answer,
    k: int | None,
    options: Options,
    rng: Rng,
    run: Runtime,
) -> Answer:
    """The answer of the edges, fitted again with the features if neighbours share any.

    Communities that the edges alone make tight are the start. Else the features make it.
    """
    values, is_count = scaled(features)
    answer = replace(answer, telling=partial(telling_columns, values, is_count))
    if not matrix.nnz:
        return answer
    if not (embedding := embed(features, values, matrix, rng)).agreement.size:
        return answer
    network, start = Network.of(matrix, run.engine), answer.fit.labels
    size = block_sums(start)
    if size @ answer.found_again(start) <= _TIGHT * size.sum():
        start = _clusters(network, embedding, k, rng)
    points = (
        on_sphere(embedding.points) if len(embedding.agreement) > 2 else embedding.points
    )
    traits = Traits.of(network, points, embedding.agreement.max(), start)
    found = fit_all(network, start, run.n_threads, traits, keep_every_block=k is not None)
    unknown = ~embedding.known & (degrees(matrix) == 0)
    found.labels[unknown], found.member[unknown] = BACKGROUND, 0
    found = found.without_crumbs()
    if not answer.fit:
        # The centres were fitted too, and geometry would give any such clusters evidence.
        price = len(found.evidence) * points.shape[1] - np.log(options.level)
        if found.total < price or not is_independent(network, found.labels):
            return answer
    if k is not None and len(found.evidence) < k:
        found = Fit.unfitted(network, start)
    return replace(
        answer,
        fit=found,
        stability=found.confidence,
        reason=None,
        support=answer.support if answer.fit else CLEAR,
        feature_weight=traits.weight,
    )


def _clusters(network: Network, embedding: Embedding, k: int | None, rng: Rng) -> Array:
    """k-means on points that have moved towards their neighbours, as far as those agree.

    Without k, the number of clusters is the least that has nearly the most modularity,
    unless more have the most evidence.
    """
    mean, own = neighbour_mean(network.matrix), embedding.points
    pull = (network.degree > 0)[:, None] * embedding.agreement.astype(np.float32)
    points = own
    for _ in range(_SMOOTHING_STEPS):
        points = own + pull * (mean @ points - own)
    points = (on_sphere(points) if own.shape[1] > 2 else points).astype(np.float32)

    def clusters(count: int) -> tuple[float, float, Array]:
        labels = compact(nearest(points, fit_centres(points, count, rng, most=1)))
        division = Division.of(network, labels)
        return division.modularity[0], division.of_regions()[0], labels

    if k is None:
        counts = [c for c in _COUNTS if constants.SMALLEST * c <= len(points)] or [1]
        modularity, evidence = np.transpose([clusters(count)[:2] for count in counts])
        least = modularity.max() - _NEARLY * abs(modularity.max())
        k = counts[max(np.argmax(modularity >= least), np.argmax(evidence))]
    return max((clusters(k) for _ in range(_TRIES)), key=itemgetter(0))[2]
