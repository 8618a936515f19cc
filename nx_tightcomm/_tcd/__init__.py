"""Tight community detection (Deng et al. 2024): arrays in, arrays out."""

from typing import Any

from .. import _model
from .._compute.runtime import Runtime
from .._compute.sparse import block_sums, blocks_of, count_blocks
from .._compute.types import Array, Detection, Matrix, Rng
from . import published
from .settings import Settings, nodes_shown

__all__ = ["Settings", "detect", "detect_levels"]

_FEATURES_NAMED = 5


def detect(matrix: Matrix, settings: Settings, rng: Rng, run: Runtime) -> Detection:
    """The communities of an undirected graph that would be found again."""
    if not settings.refine:
        return published.detect(matrix, settings, rng, run)
    answer = _answer(matrix, settings, rng, run)
    fit = _model.no_larger_than(settings.max_size, matrix, answer.fit, rng, run)
    return _describe(
        settings,
        answer,
        fit,
        answer.stability(fit.labels, run),
        nodes_shown(len(fit.labels), rng),
    )


def detect_levels(
    matrix: Matrix, settings: Settings, rng: Rng, run: Runtime
) -> list[Detection]:
    """The default answer among the levels of a nested hierarchy, finest first."""
    answer = _answer(matrix, settings, rng, run)
    if not answer.fit:
        return []
    levels, default = _model.hierarchy(matrix, answer, rng, run)
    shown, found = nodes_shown(matrix.shape[0], rng), []
    for place, level in enumerate(levels):
        found.append(_describe(settings, answer, level.fit, level.stability, shown))
        found[-1].details |= {"significant": level.significant, "default": place == default}
        if place != default:
            found[-1].confidence = None
    return found


def _answer(matrix: Matrix, settings: Settings, rng: Rng, run: Runtime) -> _model.Answer:
    options = _model.Options(
        tolerance=settings.alpha,
        n_subsamples=settings.n_subsamples,
        fraction=settings.fraction,
    )
    if settings.k is None:
        answer = _model.find(matrix, options, rng, run)
    else:
        answer = _model.find_k(matrix, settings.k, options, rng, run)
    if settings.features is None:
        return answer
    known = settings.features.matrix
    return _model.add_features(matrix, known, answer, settings.k, options, rng, run)


def _describe(
    settings: Settings,
    answer: _model.Answer,
    fit: _model.Fit,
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
        "n_subsamples": answer.n_reruns,
    }
    communities = blocks_of(fit.labels)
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
        votes=(shown, answer.votes(fit.labels, shown)),
    )
