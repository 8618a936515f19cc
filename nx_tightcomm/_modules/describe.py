"""What is reported of the modules: their profiles, their members, and their support."""

from itertools import compress
from typing import Any

import numpy as np
from scipy.special import softmax

from .._compute.partitions import Members
from .._compute.runtime import Runtime
from .._compute.sparse import blocks_of, labels_of, per_node, union
from .._compute.types import BACKGROUND, Array, Detection, Matrix, Modules, Rng
from .._model.fit import on_its_side
from .._model.network import Network
from .._search.groups import measure, stability_of
from .._search.verdict import NONE, Records
from .evidence import core_of
from .membership import log_odds
from .neighbours import Neighbours, critical_correlation
from .profiles import profile_of
from .samples import dependence, dominant_samples
from .source import Source
from .variables import Variables
from .vectors import unit

_MIRRORED = 0.3
"""Two profiles mirror each other if their correlation is below minus this."""
_MIRROR_LEVEL = 0.01


def described(
    source: Source | Variables,
    neighbours: Neighbours,
    labels: Array,
    level: float,
    rng: Rng,
    runtime: Runtime,
) -> Modules:
    """The modules of the (n,) labels, the largest first."""
    variables = source.variables
    n = len(variables)
    modules = sorted(blocks_of(labels), key=lambda rows: (-len(rows), rows[0]))
    evidence = np.array([core_of(variables, rows).evidence for rows in modules])
    has_passed = evidence > -np.log(level)
    found = measured(source, neighbours, modules, evidence, has_passed, rng, runtime)
    detection = found.detection
    detection.confidence = detection.stability = np.ones(n)
    if modules:
        labels = labels_of(modules, n)
        posterior = softmax(log_odds(variables, labels), axis=1)  # (n, 1 + k)
        detection.score = on_its_side(1 - posterior[:, 0], labels)
        of_own = posterior[np.arange(n), labels + 1]
        detection.confidence = np.where(labels == BACKGROUND, 1 - detection.score, of_own)
        stability = np.array([own["stability"] for own in detection.statistics])
        detection.stability = np.minimum(
            per_node(stability, labels, 1), detection.confidence
        )
    return found


def measured(
    source: Source | Variables,
    neighbours: Neighbours,
    modules: list[Array],
    evidence: Array,
    has_passed: Array,
    rng: Rng,
    runtime: Runtime,
) -> Modules:
    """Any k sets of variables, with their (k,) evidence and the outcomes of their tests."""
    variables = source.variables
    n = len(variables)
    size = np.array([len(rows) for rows in modules], dtype=int)
    weights = np.zeros((len(modules), n), np.float32)  # of the variables in each profile
    for own, rows in zip(weights, modules, strict=True):
        members = variables.values[rows]
        own[rows] = members @ profile_of(members, variables.signed)
    directions = unit(weights @ variables.values)
    loadings = variables.values @ directions.T  # (n, k)

    details: dict[str, Any] = {
        "dependent_samples": None,
        "noisy_samples": [],
        "outlying_samples": [],
    }
    profiles = None
    if isinstance(source, Source):
        profiles = source.in_samples(weights)
        loadings /= source.observed_lengths(profiles)
        outlying = union(source.noisy_samples, dominant_samples(profiles, size))
        details["dependent_samples"] = dependence(variables)
        details["noisy_samples"] = source.noisy_samples.tolist()
        details["outlying_samples"] = outlying.tolist()
    loadings = np.clip(loadings, -1, 1)

    records = _borders(variables, neighbours, modules, has_passed, rng, runtime)
    records = records._replace(evidence=evidence, beats_chance=has_passed)
    if details["dependent_samples"]:
        records = records._replace(needed=np.full(len(modules), np.inf))
    stability, support = records.stability, records.support
    statistics = [
        {
            "stability": float(stability[module]),
            "evidence": float(evidence[module]),
            "variance_explained": float(np.mean(loadings[rows, module] ** 2, dtype=float)),
            "support": support[module],
        }
        for module, rows in enumerate(modules)
    ]
    details |= {"k": len(modules), "support": NONE, "mirrored": []}
    labels = labels_of(modules[::-1], n)
    labels = np.where(labels == BACKGROUND, labels, len(modules) - 1 - labels)
    score = per_node(np.where(support == NONE, 0.0, 1.0), labels, 0)
    detection = Detection(modules, score, statistics, details, primary=labels)
    if modules:
        details["stability"] = float(np.average(stability, weights=size))
        details["support"] = records.prevailing
        details["mirrored"] = _mirrored(directions, variables) if variables.signed else []
        closest = variables.closeness(loadings).argmax(axis=1).astype(np.int32)
        detection.nearest = np.where(labels == BACKGROUND, closest, labels)
    graph = neighbours.graph(np.arange(n), variables.n_free)
    return Modules(detection, graph, loadings, profiles)


def _borders(
    variables: Variables,
    neighbours: Neighbours,
    modules: list[Array],
    has_passed: Array,
    rng: Rng,
    runtime: Runtime,
) -> Records:
    """The modules' records in the graph of their members.

    The table has tested each module. So only its border with the others is in question,
    and a module without such a border is found whole every time. The variables of a module
    that has failed are strangers, which a subsample may put anywhere.
    """
    nobody = np.empty(0, dtype=int)
    members = union(nobody, *modules)
    graph = Matrix((len(members),) * 2, dtype=np.float32)
    if len(modules) > 1:
        graph = neighbours.graph(members, variables.n_free)
    sets = Members.of_sets([np.searchsorted(members, rows) for rows in modules])
    stability = np.ones(len(modules))
    if graph.nnz:
        is_stranger = ~np.isin(members, union(nobody, *compress(modules, has_passed)))
        stability = stability_of(graph, sets, is_stranger, rng, runtime)
    return measure(Network(graph, runtime.engine), sets, stability)


def _mirrored(directions: Array, variables: Variables) -> list[list[int]]:
    """The pairs of the (k, r) profiles that move against each other, beyond chance."""
    by_chance = critical_correlation(_MIRROR_LEVEL / len(directions), variables.n_free)
    are_mirrored = directions @ directions.T < -max(_MIRRORED, by_chance)
    return np.argwhere(np.triu(are_mirrored)).tolist()
