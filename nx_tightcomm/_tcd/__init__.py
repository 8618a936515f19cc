"""Tight community detection (Deng et al. 2024): arrays in, arrays out."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._compute.collection import collection_paused
from .._compute.runtime import Runtime
from .._compute.sparse import blocks_of, count_blocks, per_node
from .._compute.types import Array, Detection, Matrix, Rng
from .._guided.features import add_features
from .._guided.given_k import with_k
from .._guided.known import with_known
from .._guided.previous import find_from
from .._guided.support import records_of_given
from .._layers.multilayer import find_in_layers
from .._layers.signs import with_signs
from .._layers.stack import Stack
from .._levels.capped import is_too_large, no_larger_than
from .._levels.complete import completed, within_cap
from .._levels.finest import finest_holding
from .._levels.hierarchy import Level, hierarchy
from .._levels.support import records_of_parts
from .._model.network import Network
from .._search.answer import Answer
from .._search.groups import records_of
from .._search.options import Options
from .._search.reasons import with_advice
from .._search.verdict import CLEAR, NONE, WEAK, Records
from . import published
from .settings import Settings, nodes_shown

__all__ = ["Settings", "detect", "detect_in_layers", "detect_levels"]

_FEATURES_NAMED = 5
_NOT_BORNE_OUT = (
    "The graph does not bear out the known labels: their groups do not beat chance. "
    "Known nodes have a score of 1 only because you gave their labels."
)


def detect(matrix: Matrix, settings: Settings, rng: Rng, runtime: Runtime) -> Detection:
    """The communities of an undirected graph that would be found again."""
    if not settings.refine:
        return published.detect(matrix, settings, rng, runtime)
    network = Network(matrix, runtime.engine)
    answer, records = _answer(network, settings, rng, runtime)
    level = Level(answer.fit, records, is_default=True)
    if settings.max_size and is_too_large(answer.fit, settings.max_size):
        fit = no_larger_than(settings.max_size, matrix, answer.fit, rng, runtime)
        level = Level(fit, records_of_parts(network, fit.labels, answer), is_default=False)
    return _describe(settings, answer, level, nodes_shown(matrix.shape[0], rng))


def detect_levels(
    matrix: Matrix, settings: Settings, rng: Rng, runtime: Runtime
) -> list[Detection]:
    """The default answer among the levels of a nested hierarchy, finest first."""
    network = Network(matrix, runtime.engine)
    answer, records = _answer(network, settings, rng, runtime)
    if settings.complete and not answer.fit:
        answer, records = _answer(network, replace(settings, null_model=None), rng, runtime)
    if not (answer.fit or (settings.complete and matrix.nnz)):
        return []
    levels = [Level(answer.fit, records, is_default=True)]
    if answer.fit:
        levels = hierarchy(network, answer, rng, runtime)
    if settings.complete:
        levels = completed(network, answer, levels)
    if settings.max_size and is_too_large(levels[0].fit, settings.max_size):
        levels.insert(
            0, within_cap(network, answer, levels[0], settings.max_size, settings.complete)
        )
    shown = nodes_shown(matrix.shape[0], rng)
    described = []
    for level in levels:
        own = _describe(settings, answer, level, shown)
        own.details["significant"] = level.is_significant
        own.details["default"] = level.is_default
        if not level.is_default:
            own.confidence = None
        described.append(own)
    return described


def detect_in_layers(
    stack: Stack, weights: Array | None, settings: Settings, rng: Rng, runtime: Runtime
) -> tuple[Detection, Matrix]:
    """The communities that the layers share, and the weighted sum of the layers.

    ``weights`` has one for each layer, unless they are to be learnt.
    """
    options = Options(
        null_model=settings.null_model, level=settings.level, quick=settings.quick
    )
    found = find_in_layers(stack, weights, settings.foes, options, rng, runtime)
    level = Level(found.answer.fit, found.records, is_default=True)
    detection = _describe(settings, found.answer, level, nodes_shown(stack.n_nodes, rng))
    for record, gains in zip(detection.statistics, found.gains.T.tolist(), strict=True):
        record["evidence_by_layer"] = gains
    detection.details["layers"] = [
        {"weight": weight, "evidence": evidence}
        for weight, evidence in zip(
            found.weights.tolist(), found.gains.sum(axis=1).tolist(), strict=True
        )
    ]
    return detection, found.matrix


def _answer(
    network: Network, settings: Settings, rng: Rng, runtime: Runtime
) -> tuple[Answer, Records]:
    options = Options(
        null_model=settings.null_model,
        level=settings.level,
        alpha=settings.alpha,
        n_subsamples=settings.n_subsamples,
        fraction=settings.fraction,
        quick=settings.quick,
    )
    found = find_from(network, settings.previous, options, rng, runtime)
    answer = found
    if settings.k is not None:
        answer = with_k(network, answer, settings.k, rng, runtime)
    if settings.foes is not None:
        answer = with_signs(
            network, settings.foes, answer, settings.k, options, rng, runtime
        )
    if settings.features is not None:
        features = settings.features.matrix
        answer = add_features(network, features, answer, settings.k, options, rng, runtime)
    if settings.known is not None:
        if count_blocks(settings.known) == 1:
            answer = finest_holding(network, answer, settings.known == 0, rng)
        answer = with_known(network, answer, settings.known, options.level, runtime)
    if settings.known is not None or (settings.k is not None and settings.foes is None):
        return answer, records_of_given(network, answer.fit, found, options.level)
    return answer, records_of(network, answer, answer.fit.labels)


@collection_paused()
def _describe(settings: Settings, answer: Answer, level: Level, shown: Array) -> Detection:
    """``shown`` has the nodes whose labels in the subsamples are kept."""
    fit = level.fit
    stability = level.records.stability
    communities = blocks_of(fit.labels)
    figures = stability.tolist(), fit.evidence.tolist(), level.records.support
    statistics: list[dict[str, Any]] = [
        {"stability": stable, "evidence": evidence, "support": word}
        for stable, evidence, word in zip(*figures, strict=True)
    ]
    support = level.records.prevailing
    # Its unchanged communities may be clear, but not what sets the level apart.
    if support == CLEAR and not level.is_significant:
        support = WEAK
    details = {
        "k": fit.n_communities,
        "stability": float(fit.sizes @ stability / max(fit.sizes.sum(), 1)),
        "n_subsamples": answer.n_subsamples,
        "reason": with_advice(answer.reason),
        "support": support,
    }
    if answer.classes is not None:
        for record, own in zip(statistics, answer.classes.tolist(), strict=True):
            record["label"] = own
        if support == NONE:
            details["note"] = _NOT_BORNE_OUT
    if settings.features is not None and answer.telling_features:
        details["feature_weight"] = answer.feature_weight
        telling = answer.telling_features(communities, _FEATURES_NAMED)
        for record, columns in zip(statistics, telling, strict=True):
            record["features"] = [settings.features.names[column] for column in columns]

    # Two answers agree better than one run does with an answer. On real graphs they agree
    # as its cube root, which is only a fit to experience.
    node_stability = np.cbrt(answer.node_stability)
    if not level.is_default:  # a node is no surer than its community is
        node_stability = np.minimum(node_stability, per_node(stability, fit.labels, 1))
    return Detection(
        communities,
        fit.membership,
        statistics,
        details,
        confidence=fit.confidence,
        stability=node_stability,
        votes=(shown, answer.votes(fit.labels, shown)),
    )
