"""Community extraction by an L0-penalised graph Laplacian."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._compute.nearest import nearest_labels
from .._compute.runtime import Runtime
from .._compute.sets import inner_sums
from .._compute.sparse import (
    block_sums,
    blocks_of,
    degrees,
    incidence,
    keep_blocks,
    strengths,
)
from .._compute.trace import step
from .._compute.types import BACKGROUND, Array, Detection, Matrix, Previous, Rng
from .._guided.previous import find_from
from .._guided.refit import refit
from .._layers.signs import with_signs
from .._levels.capped import is_too_large, no_larger_than
from .._levels.support import records_of_parts
from .._model.acceptance import Grounds, accept_blocks
from .._model.choice import fit_or_start
from .._model.fit import Fit
from .._model.network import Network
from .._search import constants
from .._search.groups import records_of
from .._search.options import Options
from .._search.reasons import with_advice
from .cores import extract_cores
from .extraction import extract_all
from .permutation import permutation_p_values

_CORE_BONUS = 1.0
"""The nats by which a node is favoured to stay with its core."""


@dataclass(frozen=True)
class Settings:
    """The caller's choices."""

    alpha: float
    n_permutations: int
    max_tested_size: int
    etas: list[float] | None
    refine: bool
    max_size: int | None
    previous: Previous | None
    null_model: str | None
    foes: Matrix | None


def detect(matrix: Matrix, settings: Settings, rng: Rng, runtime: Runtime) -> Detection:
    """Extract communities from an undirected graph, and keep those that pass a test."""
    if settings.refine:
        return _refined(matrix, settings, rng, runtime)
    if matrix.nnz == 0:
        return Detection([], np.zeros(matrix.shape[0]), [], {"eta": []})
    return _published(matrix, settings, rng, runtime)


def _refined(matrix: Matrix, settings: Settings, rng: Rng, runtime: Runtime) -> Detection:
    """Extract a core from each of the model's finest blocks, and let the cores grow."""
    options = Options(finest=True, level=settings.alpha, null_model=settings.null_model)
    network = Network(matrix, runtime.engine)
    answer = find_from(network, settings.previous, options, rng, runtime)
    found = answer.fit
    eta = np.full(matrix.shape[0], np.nan)  # (n,) NaN outside the cores
    if found and settings.previous is None:  # else they have grown before
        with step("extracting and growing the cores"):
            eta, cores = extract_cores(matrix, found.labels, settings.etas, runtime.engine)
            found = _grown(network, found.labels, cores, settings.alpha, runtime)
    answer = replace(answer, fit=found)
    if settings.foes is not None:
        answer = with_signs(network, settings.foes, answer, None, options, rng, runtime)
        eta[answer.fit.labels == BACKGROUND] = np.nan
        found = answer.fit
    if settings.max_size and is_too_large(found, settings.max_size):
        found = no_larger_than(settings.max_size, matrix, found, rng, runtime)
        records = records_of_parts(network, found.labels, answer)
    else:
        records = records_of(network, answer, found.labels)
    details = {"reason": with_advice(answer.reason), "support": records.prevailing}
    lacks_core = block_sums(found.labels, np.isfinite(eta)) == 0
    if lacks_core.any():
        bare = keep_blocks(found.labels, lacks_core)
        further = extract_cores(matrix, bare, settings.etas, runtime.engine)
        eta = np.where(bare == BACKGROUND, eta, further.eta)

    communities = blocks_of(found.labels)
    core_sets = [nodes[np.isfinite(eta[nodes])] for nodes in communities]
    p_values = np.exp(-np.maximum(found.evidence, 0))  # a bound, by Markov's inequality
    statistics = _statistics(matrix, communities, p_values.tolist())
    for record, evidence, core, support in zip(
        statistics, found.evidence.tolist(), core_sets, records.support, strict=True
    ):
        record["evidence"] = evidence
        record["eta"] = float(np.median(eta[core])) if len(core) else 0.0
        record["support"] = support
    return Detection(
        communities,
        found.membership,
        statistics,
        details,
        confidence=found.confidence,
        cores=core_sets,
    )


def _grown(
    network: Network, blocks: Array, cores: Array, level: float, runtime: Runtime
) -> Fit:
    """The fit from each member's nearest core. The blocks have passed their tests."""
    start = np.where(blocks == BACKGROUND, blocks, nearest_labels(network.matrix, cores))
    bonus = np.where(cores == BACKGROUND, 0.0, _CORE_BONUS)
    bonus[blocks == BACKGROUND] = constants.INERTIA

    def fit_from(part: Network, start: Array, nodes: Array) -> Fit:
        chosen = fit_or_start(part, start, runtime.n_threads, bonus=bonus[nodes])
        return accept_blocks(part, chosen, Grounds(level, passed_as_a_whole=True))

    return refit(network, start, fit_from).fit


def _published(matrix: Matrix, settings: Settings, rng: Rng, runtime: Runtime) -> Detection:
    n = matrix.shape[0]
    found = extract_all(matrix, settings.etas, runtime)
    sets = [members for members, _ in found]
    members = incidence(sets, n)
    size = degrees(members).astype(float)
    links = inner_sums(matrix, members).n_entries
    # Permuting the edges of a clique that stands alone would only give it back.
    is_clique = (size >= 3) & (links == size * (size - 1))
    alone = is_clique & (links == members @ degrees(matrix))
    tested = np.flatnonzero((size <= settings.max_tested_size) & ~alone)
    p_values = np.full(len(sets), np.nan)
    if settings.n_permutations and len(tested):
        small = [sets[i] for i in tested]
        p_values[tested] = permutation_p_values(
            matrix, small, settings.n_permutations, settings.etas, rng, runtime
        )
    kept = np.flatnonzero(~(p_values >= settings.alpha))
    communities = [sets[i] for i in kept]
    reported = [None if np.isnan(p) else p for p in p_values[kept].tolist()]
    return Detection(
        communities,
        _attachment(matrix, communities),
        _statistics(matrix, communities, reported),
        {"eta": [eta for _, eta in found]},
    )


def _statistics(
    matrix: Matrix, communities: list[Array], p_values: list[Any]
) -> list[dict[str, Any]]:
    members = incidence(communities, matrix.shape[0])
    volume = np.maximum(members @ strengths(matrix), np.finfo(float).tiny)
    tightness = inner_sums(matrix, members).weight / volume
    return [
        {"tightness": t, "p_value": p}
        for t, p in zip(tightness.tolist(), p_values, strict=True)
    ]


def _attachment(matrix: Matrix, communities: list[Array]) -> Array:
    """Half for being placed, plus half the most of its weight a node has in one set."""
    if not communities:
        return np.zeros(matrix.shape[0])
    members = incidence(communities, matrix.shape[0])
    largest = (matrix @ members.T).max(axis=1).toarray().ravel()
    share = np.minimum(largest / np.maximum(strengths(matrix), np.finfo(float).tiny), 1)
    return (members.sum(axis=0) + share) / 2
