"""Judging groups that were found elsewhere: arrays in, arrays out. No group is changed."""

from typing import Any

import numpy as np

from .._compute.partitions import Members
from .._compute.runtime import Runtime
from .._compute.sparse import blocks_of, compact, degrees, incidence, no_labels
from .._compute.trace import step
from .._compute.types import BACKGROUND, Array, Detection, Matrix, Rng
from .._layers.signs import gain_by_foes
from .._model.constants import LEVEL, RECOVERED
from .._model.network import Network
from .._model.weights import contrasted, tempered
from .._search.answer import Answer
from .._search.components import find
from .._search.groups import measure, records_of, stability_of
from .._search.options import Options
from .._search.verdict import CLEAR
from .permutation import p_values
from .places import closest_groups, node_fit
from .support import as_fitted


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
    sets = Members.of_sets(groups)
    with step("evidence and stability"):
        found = find(network, Options(), rng, runtime)
        stability = stability_of(matrix, sets, _strangers(matrix, found), rng, runtime)
        records = measure(network, sets, stability)
    if foes is not None:
        of_foes = gain_by_foes(foes, incidence(groups, n), runtime)
        records = records._replace(evidence=records.evidence + of_foes)
    columns: dict[str, list[Any]] = {
        "evidence": records.evidence.tolist(),
        "stability": records.stability.tolist(),
        "closest": closest_groups(contrasted(matrix), incidence(groups, n)),
    }
    if independent:
        from scipy.stats import false_discovery_control  # slow to import

        with step("the permutation test"):
            p_value = p_values(tempered(matrix), groups, rng, runtime)
        q_value = false_discovery_control(p_value)
        columns["p_value"] = p_value.tolist()
        columns["q_value"] = q_value.tolist()
        records = records._replace(beats_chance=q_value <= LEVEL)
    else:
        records = as_fitted(network, records)
    columns["support"] = records.support.tolist()
    columns["parts"] = _n_parts(network, groups, found).tolist()

    primary = _best_supported(groups, records.evidence, n)
    fit = node_fit(network, compact(primary), runtime.n_threads)
    details = {
        "k": len(groups),
        "independent": independent,
        "stability": float(np.average(records.stability, weights=records.size)),
        "support": records.prevailing,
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


def _strangers(matrix: Matrix, found: Answer) -> Array:
    """(n,) Mark the leaves, and the background of a search that finds communities.

    A leaf follows its neighbour into any block, so it says nothing about a border.
    The given groups have no say, so a group is judged the same alone as beside others.
    """
    is_left_out = (found.fit.labels == BACKGROUND) & bool(found.fit)
    return (degrees(matrix) == 1) | is_left_out


def _n_parts(network: Network, groups: list[Array], found: Answer) -> Array:
    """(k,) How many clear communities of the search lie within each group; at least 1."""
    labels = found.fit.labels
    is_clear = records_of(network, found, labels).support == CLEAR
    shared = (
        incidence(groups, len(labels)) @ incidence(blocks_of(labels), len(labels)).T
    ).tocoo()
    is_within = shared.data >= RECOVERED * found.fit.sizes[shared.col]
    is_within &= is_clear[shared.col]
    return np.maximum(np.bincount(shared.row[is_within], minlength=len(groups)), 1)


def _best_supported(groups: list[Array], evidence: Array, n: int) -> Array:
    """(n,) Of each node's groups, the one with the most evidence."""
    labels = no_labels(n)
    for group in np.argsort(-evidence, kind="stable")[::-1].tolist():
        labels[groups[group]] = group
    return labels
