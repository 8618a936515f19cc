"""Community extraction by an L0-penalised graph Laplacian."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _model
from .._compute.runtime import Runtime
from .._compute.sets import inner_sums
from .._compute.sparse import blocks_of, degrees, incidence, labels_of, strengths
from .._compute.types import Array, Detection, Matrix, Rng
from .extraction import extract_all
from .permutation import permutation_p_values


@dataclass(frozen=True)
class Settings:
    """The caller's choices."""

    alpha: float
    n_permutations: int
    max_tested_size: int
    etas: list[float] | None
    refine: bool
    max_size: int | None


def detect(matrix: Matrix, settings: Settings, rng: Rng, run: Runtime) -> Detection:
    """Extract communities from an undirected graph, and keep those that pass a test."""
    if matrix.nnz == 0:
        n = matrix.shape[0]
        confidence = np.ones(n) if settings.refine else None
        return Detection([], np.zeros(n), [], {"eta": []}, confidence=confidence)
    return (_refined if settings.refine else _published)(matrix, settings, rng, run)


def _refined(matrix: Matrix, settings: Settings, rng: Rng, run: Runtime) -> Detection:
    """The model's finest communities; from the extraction, if values of η are given."""
    found = []
    if settings.etas is None:
        options = _model.Options(finest=True, level=settings.alpha)
        fit = _model.find(matrix, options, rng, run).fit
    else:
        found = extract_all(matrix, settings.etas, run)
        start = labels_of([members for members, _ in found], matrix.shape[0])
        fit = _model.refit(matrix, start, settings.alpha, rng, run)
    fit = _model.no_larger_than(settings.max_size, matrix, fit, rng, run)
    communities = blocks_of(fit.labels)
    statistics = _statistics(matrix, communities, np.exp(-fit.evidence.clip(0)).tolist())
    for record, evidence in zip(statistics, fit.evidence.tolist(), strict=True):
        record["evidence"] = evidence
    details = {"eta": [eta for _, eta in found]}
    return Detection(
        communities, fit.member, statistics, details, confidence=fit.confidence
    )


def _published(matrix: Matrix, settings: Settings, rng: Rng, run: Runtime) -> Detection:
    n = matrix.shape[0]
    found = extract_all(matrix, settings.etas, run)
    sets = [members for members, _ in found]
    members = incidence(sets, n)
    size, links = degrees(members).astype(float), inner_sums(matrix, members)[0]
    # Permuting the edges of a clique that stands alone would only give it back.
    is_clique = (size >= 3) & (links == size * (size - 1))
    alone = is_clique & (links == members @ degrees(matrix))
    tested = np.flatnonzero((size <= settings.max_tested_size) & ~alone)
    p_values = np.full(len(sets), np.nan)
    if settings.n_permutations and len(tested):
        small = [sets[i] for i in tested]
        p_values[tested] = permutation_p_values(
            matrix, small, settings.n_permutations, settings.etas, rng, run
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
    tightness = inner_sums(matrix, members)[1] / (members @ strengths(matrix))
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
