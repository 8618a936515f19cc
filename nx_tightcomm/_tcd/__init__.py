"""Tight community detection (Deng et al. 2024): arrays in, arrays out."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._checks import check_memory, warn
from .._refine import Network, refine, refine_to_k
from .._runtime import Runtime
from .._sparse import blocks_of, compact, count_blocks, degrees, no_labels, subgraph
from .._spectral.bethe_hessian import MAX_K, Component, examine_components
from .._spectral.eigen import leading
from .._spectral.embedding import regularised, spectral_clustering
from .._types import BACKGROUND, Array, Detection, Matrix, Rng
from .._weights import tempered
from .components import co_membership_with, tight_components
from .subsample import subsample_labels

_SVD_STEPS = 20
_SCREEN_LEVEL = 0.05  # TCD's own alpha is a tolerance, not a level
_BYTES_PER_COORDINATE = 40  # ten float32 copies of the embedding, at the peak


@dataclass(frozen=True)
class Settings:
    """The caller's choices."""

    k: int | None
    alpha: float
    n_subsamples: int
    fraction: float
    degree_corrected: bool
    refine: bool


def detect(matrix: Matrix, settings: Settings, rng: Rng, run: Runtime) -> Detection:
    """Run Algorithm 1 on an undirected graph, and refine its labels if asked to."""
    n, k = matrix.shape[0], settings.k
    check_memory(
        n * (_BYTES_PER_COORDINATE * (k or 1) + 4 * settings.n_subsamples),
        f"k={k} with n_subsamples={settings.n_subsamples} on {n:,} nodes",
    )
    if matrix.nnz == 0:
        return Detection([], np.zeros(n), [], {"k": 0})
    network = Network.of(matrix, run) if settings.refine else None
    counts = tempered(matrix) if network is None else network.counts

    labels, stability, tried = no_labels(n), np.zeros(n), 0
    for part in _parts(counts, k, rng, run):
        found, stability[part.nodes] = _tight_communities(
            matrix if network is None else counts, part, settings, rng, run
        )
        labels[part.nodes] = np.where(found == BACKGROUND, BACKGROUND, found + tried)
        tried += part.k
    labels, score = compact(labels), stability
    if network is not None:
        if k is None:
            result = refine(network, labels, _SCREEN_LEVEL, rng)
        else:
            result = refine_to_k(network, labels, k, _SCREEN_LEVEL, rng)
        labels, score = result.labels, result.member
    communities = blocks_of(labels)
    statistics = [
        {"stability": float(stability[members].mean())} for members in communities
    ]
    return Detection(communities, score, statistics, {"k": tried})


def _parts(
    counts: Matrix, k: int | None, rng: Rng, run: Runtime
) -> Iterator[Component]:
    """The pieces that are clustered apart: a given k belongs to the whole graph."""
    if k is not None:
        linked = np.flatnonzero(degrees(counts))
        yield Component(linked, min(k, len(linked)))
        return
    for part in examine_components(counts, MAX_K, rng, run):
        if part.capped:
            warn(
                f"the graph seems to have more than {MAX_K} communities, so k is capped "
                "there; ccme_communities and l0lap_communities suit such graphs better"
            )
        yield part


def _tight_communities(
    matrix: Matrix, part: Component, settings: Settings, rng: Rng, run: Runtime
) -> tuple[Array | int, Array | float]:
    """Labels for one part, and each node's co-membership with its tight component."""
    if part.k == 1:
        return 0, 1.0
    matrix = subgraph(matrix, part.nodes)
    operator, pairs = part.operator, part.pairs
    if (
        operator is None
        or pairs is None
        or not (settings.refine and settings.degree_corrected)
    ):
        operator = regularised(matrix) if settings.degree_corrected else matrix
        pairs = leading(operator, part.k, rng, run, by_magnitude=not settings.refine)
    votes = subsample_labels(
        operator,
        pairs,
        settings.n_subsamples,
        settings.fraction,
        settings.degree_corrected,
        1 if settings.refine else _SVD_STEPS,
        rng,
        run,
    )
    labels = tight_components(votes, part.k, settings.alpha)
    stability = co_membership_with(votes, labels)
    tight = np.flatnonzero(labels != BACKGROUND)
    if not settings.refine and len(tight):
        labels[tight] = spectral_clustering(
            subgraph(matrix, tight),
            min(part.k, len(tight)),
            settings.degree_corrected,
            rng,
            run,
        )
    return labels, stability
