"""What is reported of the modules: their profiles, their members, and their support."""

import numpy as np
from scipy.special import softmax

from .._compute.partitions import Members
from .._compute.runtime import Runtime
from .._compute.sparse import blocks_of, labels_of, per_node
from .._compute.types import BACKGROUND, Array, Detection, Modules, Rng
from .._model.fit import on_its_side
from .._model.network import Network
from .._model.sets import measure_sets
from .._model.weights import contrasted
from .._search.groups import stability_of, support_of_each
from .._search.verdict import NONE, prevailing
from .evidence import core_of
from .membership import log_odds
from .neighbours import Neighbours, critical_correlation
from .profiles import loadings_of, profile_of
from .variables import Variables

_MIRRORED = 0.3
"""Two profiles mirror each other if their correlation is below minus this."""
_MIRROR_LEVEL = 0.01


def described(
    variables: Variables, neighbours: Neighbours, labels: Array, rng: Rng, runtime: Runtime
) -> Modules:
    """The modules of the (n,) labels, the largest first."""
    n, n_samples = variables.values.shape
    graph = neighbours.graph(np.arange(n), variables.n_free)
    modules = sorted(blocks_of(labels), key=lambda rows: (-len(rows), rows[0]))
    if not modules:
        nothing = Detection([], np.zeros(n), [], {"k": 0, "support": NONE, "mirrored": []})
        nothing.confidence = nothing.stability = np.ones(n)
        return Modules(nothing, graph, np.zeros(n), np.empty((n_samples, 0)))

    labels = labels_of(modules, n)
    posterior = softmax(log_odds(variables, labels), axis=1)  # (n, 1 + k)
    membership = on_its_side(1 - posterior[:, 0], labels)
    confidence = np.where(
        labels == BACKGROUND, 1 - membership, posterior[np.arange(n), labels + 1]
    )
    profiles = np.array(
        [profile_of(variables.values[rows], variables.signed) for rows in modules]
    )
    closest = variables.closeness(variables.values @ profiles.T).argmax(axis=1)
    nearest = np.where(labels == BACKGROUND, closest, labels)
    loadings = loadings_of(variables, profiles[nearest])
    stability, support = _judged(variables, neighbours, labels, rng, runtime)
    statistics = [
        {
            "stability": float(stability[module]),
            "evidence": core_of(variables, rows).evidence,
            "variance_explained": float(np.mean(loadings[rows] ** 2)),
            "support": support[module],
        }
        for module, rows in enumerate(modules)
    ]
    size = np.array([len(rows) for rows in modules])
    details = {
        "k": len(modules),
        "stability": float(np.average(stability, weights=size)),
        "support": prevailing(support, size),
        "mirrored": _mirrored(profiles, variables.n_free) if variables.signed else [],
    }
    detection = Detection(
        modules,
        membership,
        statistics,
        details,
        confidence=confidence,
        stability=np.minimum(per_node(stability, labels, 1), confidence),
        nearest=nearest.astype(np.int32),
    )
    return Modules(detection, graph, loadings, profiles.T * np.sqrt(n_samples))


def _judged(
    variables: Variables, neighbours: Neighbours, labels: Array, rng: Rng, runtime: Runtime
) -> tuple[Array, Array]:
    """(k,) each. The modules' stability and support, in the graph of the members.

    Every module has passed its test. So only its border with the others is in question.
    """
    members = np.flatnonzero(labels != BACKGROUND)
    modules = blocks_of(labels[members])
    graph = neighbours.graph(members, variables.n_free)
    has_passed = np.ones(len(modules), dtype=bool)
    if len(modules) == 1 or not graph.nnz:
        whole = np.ones(len(modules))
        return whole, support_of_each(has_passed, whole, overlap=np.zeros(len(modules)))
    sets = Members.of_sets(modules)
    nobody = np.zeros(len(members), dtype=bool)
    stability = stability_of(contrasted(graph), sets, nobody, rng, runtime)
    overlap = measure_sets(Network(graph, runtime.engine), sets).overlap
    return stability, support_of_each(has_passed, stability, overlap)


def _mirrored(profiles: Array, n_free: int) -> list[list[int]]:
    """The pairs of the (k, s) profiles that move against each other, beyond chance."""
    by_chance = critical_correlation(_MIRROR_LEVEL / len(profiles), n_free)
    are_mirrored = profiles @ profiles.T < -max(_MIRRORED, by_chance)
    return np.argwhere(np.triu(are_mirrored)).tolist()
