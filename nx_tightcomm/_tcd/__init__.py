"""Tight community detection (Deng et al. 2024): arrays in, arrays out."""

from typing import Any

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, blocks_of, count_blocks
from .._compute.types import Array, Detection, Matrix, Rng
from .._model.constants import LEVEL
from .._model.fit import Fit
from .._search.answer import NONE, Answer, Options
from .._search.features import add_features
from .._search.given_k import with_k
from .._search.known import with_known
from .._search.levels import hierarchy, no_larger_than
from .._search.previous import find_from
from .._search.reasons import with_advice
from .._search.support import support_of
from . import published
from .settings import Settings, nodes_shown

__all__ = ["Settings", "detect", "detect_levels"]

_FEATURES_NAMED = 5
_NOT_BORNE_OUT = (
    "The graph does not bear out the known labels: their groups do not beat chance. "
    "Known nodes have a score of 1 only because you gave their labels."
)


def detect(matrix: Matrix, settings: Settings, rng: Rng, run: Runtime) -> Detection:
    """The communities of an undirected graph that would be found again."""
    if not settings.refine:
        return published.detect(matrix, settings, rng, run)
    answer = _answer(matrix, settings, rng, run)
    fit = no_larger_than(settings.max_size, matrix, answer.fit, rng, run)
    return _describe(
        settings,
        answer,
        fit,
        answer.found_again(fit.labels),
        nodes_shown(len(fit.labels), rng),
    )


def detect_levels(
    matrix: Matrix, settings: Settings, rng: Rng, run: Runtime
) -> list[Detection]:
    """The default answer among the levels of a nested hierarchy, finest first."""
    answer = _answer(matrix, settings, rng, run)
    if not answer.fit:
        return []
    levels, default = hierarchy(matrix, answer, rng, run)
    shown, found = nodes_shown(matrix.shape[0], rng), []
    for place, level in enumerate(levels):
        found.append(_describe(settings, answer, level.fit, level.stability, shown))
        found[-1].details |= {"significant": level.significant, "default": place == default}
        if place != default:
            found[-1].confidence = None
            found[-1].details["support"] = support_of(matrix, level.fit, answer, LEVEL)
    return found


def _answer(matrix: Matrix, settings: Settings, rng: Rng, run: Runtime) -> Answer:
    options = Options(
        alpha=settings.alpha,
        n_subsamples=settings.n_subsamples,
        fraction=settings.fraction,
        null_model=settings.null_model,
    )
    found = find_from(matrix, settings.previous, options, rng, run)
    answer = found
    if settings.k is not None:
        answer = with_k(matrix, answer, settings.k, rng, run)
    if settings.features is not None:
        features = settings.features.matrix
        answer = add_features(matrix, features, answer, settings.k, options, rng, run)
    if settings.known is not None:
        answer = with_known(matrix, answer, settings.known, options.level, run)
    if settings.k is not None or settings.known is not None:
        answer.support = support_of(matrix, answer.fit, found, options.level)
    return answer


def _node_stability(answer: Answer, fit: Fit, of_blocks: Array) -> Array:
    """On real graphs, two answers agree as the cube root of how a run does with one.

    At another scale than the answer's, a node is no surer than its community is.
    """
    own = np.cbrt(answer.stability)
    return (
        own if fit is answer.fit else np.minimum(own, np.append(of_blocks, 1)[fit.labels])
    )


def _describe(
    settings: Settings,
    answer: Answer,
    fit: Fit,
    stability: Array,
    shown: Array,
) -> Detection:
    statistics: list[dict[str, Any]] = [
        {"stability": stable, "evidence": evidence}
        for stable, evidence in zip(stability.tolist(), fit.evidence.tolist(), strict=True)
    ]
    size = block_sums(fit.labels)
    details = {
        "k": count_blocks(fit.labels),
        "stability": float(size @ stability / max(size.sum(), 1)),
        "n_subsamples": answer.n_subsamples,
        "reason": with_advice(answer.reason),
        "support": answer.support,
    }
    communities = blocks_of(fit.labels)
    if answer.classes is not None:
        for record, own in zip(statistics, answer.classes.tolist(), strict=True):
            record["label"] = own
        if answer.support == NONE:
            details["note"] = _NOT_BORNE_OUT
    if (features := settings.features) is not None and answer.telling:
        details["feature_weight"] = answer.feature_weight
        telling = answer.telling(communities, _FEATURES_NAMED)
        for record, columns in zip(statistics, telling, strict=True):
            record["features"] = [features.names[column] for column in columns]
    return Detection(
        communities,
        fit.member,
        statistics,
        details,
        confidence=fit.confidence,
        stability=_node_stability(answer, fit, stability),
        votes=(shown, answer.votes(fit.labels, shown)),
    )
