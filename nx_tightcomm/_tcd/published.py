"""Algorithm 1, as published."""

from collections.abc import Iterator

import numpy as np

from .._checks.arguments import warn
from .._checks.memory import check_memory
from .._compute.runtime import Runtime
from .._compute.sparse import blocks_of, compact, degrees, no_labels, relabel, subgraph
from .._compute.types import BACKGROUND, Array, Detection, Matrix, Rng
from .._model.weights import tempered
from .._spectral.bethe_hessian import MAX_K, Component, examine_components
from .._spectral.eigen import leading
from .._spectral.embedding import regularised, spectral_clustering
from .components import co_membership_with, tight_components
from .settings import Settings, nodes_shown
from .subsample import subsample_labels

_BYTES_PER_COORDINATE = 40  # ten float32 copies of the embedding, at the peak


def detect(matrix: Matrix, settings: Settings, rng: Rng, runtime: Runtime) -> Detection:
    """Cluster the subsamples, and keep the nodes that stay together."""
    n, k = matrix.shape[0], settings.k
    check_memory(
        n * (_BYTES_PER_COORDINATE * (k or 1) + 4 * settings.n_subsamples),
        f"k={k} with n_subsamples={settings.n_subsamples} on {n:,} nodes",
    )
    found = _Findings(n, settings.n_subsamples, rng)
    for part in _parts(tempered(matrix), k, rng, runtime):
        if part.k == 1:
            found.add_whole(part)
        else:
            own = subgraph(matrix, part.nodes)
            found.add(part, *_tight_communities(own, part.k, settings, rng, runtime))
    communities, score = blocks_of(compact(found.labels)), found.stability
    statistics = [{"stability": float(score[c].mean())} for c in communities]
    return Detection(communities, score, statistics, {"k": found.k}, votes=found.sample())


class _Findings:
    """The results of the parts, put together."""

    def __init__(self, n: int, n_subsamples: int, rng: Rng) -> None:
        self.k = 0
        self.labels, self.stability = no_labels(n), np.zeros(n)
        self._shown = nodes_shown(n, rng)
        self._votes = np.full((len(self._shown), n_subsamples), BACKGROUND, dtype=np.int32)

    def add_whole(self, part: Component) -> None:
        """Add a part that is one cluster in every subsample."""
        self.labels[part.nodes], self.stability[part.nodes] = self.k, 1
        self.k += 1

    def add(self, part: Component, labels: Array, stability: Array, votes: Array) -> None:
        self.labels[part.nodes] = relabel(labels, self.k + np.arange(part.k))
        self.stability[part.nodes] = stability
        shown = np.isin(self._shown, part.nodes)
        rows = np.searchsorted(part.nodes, self._shown[shown])
        self._votes[shown] = votes[rows].astype(np.int32) + self.k
        self.k += part.k

    def sample(self) -> tuple[Array, Array]:
        """Some nodes, and their labels in each subsample."""
        whole = self.labels[self._shown, None]
        return self._shown, np.where(self._votes == BACKGROUND, whole, self._votes)


def _parts(
    counts: Matrix, k: int | None, rng: Rng, runtime: Runtime
) -> Iterator[Component]:
    """The pieces that are clustered apart: a given k belongs to the whole graph."""
    if counts.nnz == 0:
        return
    if k is not None:
        linked = np.flatnonzero(degrees(counts))
        yield Component(linked, min(k, len(linked)))
        return
    for part in examine_components(counts, MAX_K, rng, runtime):
        if part.capped:
            warn(
                f"the graph seems to have more than {MAX_K} communities, so k is capped "
                "there; refine=True, ccme_communities and l0lap_communities have no cap"
            )
        yield part


def _tight_communities(
    matrix: Matrix, k: int, settings: Settings, rng: Rng, runtime: Runtime
) -> tuple[Array, Array, Array]:
    """One part's labels, its nodes' stability, and their labels in the subsamples."""
    corrected, count = settings.degree_corrected, settings.n_subsamples
    operator = regularised(matrix) if corrected else matrix
    pairs = leading(operator, k, rng, runtime, by_magnitude=True)
    votes = subsample_labels(
        operator, pairs, count, settings.fraction, corrected, rng, runtime
    )
    labels = tight_components(votes, settings.alpha)
    stability = co_membership_with(votes, labels, k)
    tight = np.flatnonzero(labels != BACKGROUND)
    if len(tight):
        among = subgraph(matrix, tight)
        labels[tight] = spectral_clustering(
            among, min(k, len(tight)), corrected, rng, runtime
        )
    return labels, stability, votes
