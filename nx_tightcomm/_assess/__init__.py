"""Judging groups that were found elsewhere: arrays in, arrays out. No group is changed."""

from typing import Any

import numpy as np

from .._compute.partitions import Members
from .._compute.runtime import Runtime
from .._compute.sparse import compact, degrees, incidence, no_labels
from .._compute.trace import step
from .._compute.types import BACKGROUND, Array, Detection, Matrix, Rng
from .._layers.signs import gain_by_foes
from .._model.constants import LEVEL
from .._model.network import Network
from .._model.sets import measure_sets
from .._model.weights import contrasted, tempered
from .._search.components import find
from .._search.groups import stability_of, support_of_each
from .._search.options import Options
from .._search.verdict import prevailing
from .permutation import p_values
from .places import closest_groups, node_fit
from .support import support_of_fitted


def assess(
    matrix: Matrix,
    foes: Matrix | None,
    groups: list[Array],
    independent: bool,
    rng: Rng,
    runtime: Runtime,
) -> Detection:
    """Judge k groups, each of sorted rows and not empty, in a graph that has an edge."""
    n = matrix.shape[0]
    network = Network(matrix, runtime.engine)
    counts = contrasted(matrix)
    with step("evidence and stability"):
        sets = Members.of_sets(groups)
        measures = measure_sets(network, sets)
        if foes is not None:
            of_foes = gain_by_foes(foes, incidence(groups, n), runtime)
            measures = measures._replace(evidence=measures.evidence + of_foes)
        is_stranger = _strangers(matrix, rng, runtime)
        stability = stability_of(counts, sets, is_stranger, rng, runtime)
    columns: dict[str, list[Any]] = {
        "evidence": measures.evidence.tolist(),
        "stability": stability.tolist(),
        "closest": closest_groups(counts, incidence(groups, n)),
    }
    if independent:
        from scipy.stats import false_discovery_control  # slow to import

        with step("the permutation test"):
            p_value = p_values(tempered(matrix), groups, rng, runtime)
        q_value = false_discovery_control(p_value)
        columns["p_value"] = p_value.tolist()
        columns["q_value"] = q_value.tolist()
        support = support_of_each(q_value <= LEVEL, stability, measures.overlap)
    else:
        support = support_of_fitted(matrix, measures, stability)
    columns["support"] = support.tolist()

    primary = _best_supported(groups, measures.evidence, n)
    fit = node_fit(network, compact(primary), runtime.n_threads)
    details = {
        "k": len(groups),
        "independent": independent,
        "stability": float(np.average(stability, weights=measures.size)),
        "support": prevailing(support, measures.size),
    }
    rows = zip(*columns.values(), strict=True)
    statistics = [dict(zip(columns, row, strict=True)) for row in rows]
    return Detection(
        groups,
        fit.membership,
        statistics,
        details,
        primary=primary,
        confidence=fit.confidence,
    )


def _strangers(matrix: Matrix, rng: Rng, runtime: Runtime) -> Array:
    """(n,) Mark the leaves, and the background of a rough search that finds communities.

    A leaf follows its neighbour into any block, so it says nothing about a border.
    The given groups have no say, so a group is judged the same alone as beside others.
    """
    found = find(matrix, Options(rough=True), rng, runtime).fit
    return (degrees(matrix) == 1) | ((found.labels == BACKGROUND) & bool(found))


def _best_supported(groups: list[Array], evidence: Array, n: int) -> Array:
    """(n,) Of each node's groups, the one with the most evidence."""
    labels = no_labels(n)
    for group in np.argsort(-evidence, kind="stable")[::-1].tolist():
        labels[groups[group]] = group
    return labels
