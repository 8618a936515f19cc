"""As many communities as the caller asks for, whether or not they are significant."""

import numpy as np

from .._compute.runtime import Runtime
from .._compute.sparse import (
    block_sums,
    blocks_of,
    by_row,
    compact,
    count_blocks,
    degrees,
    labels_of,
    relabel,
    strengths,
    subgraph,
)
from .._compute.types import BACKGROUND, Array, Matrix, Rng
from .._model.fit import Fit, fit_all
from .._model.network import Network
from .._model.weights import contrasted
from .._spectral.bethe_hessian import MAX_K
from .._spectral.embedding import spectral_clustering
from .answer import Answer
from .ladder import masses
from .refit import refit


def with_k(matrix: Matrix, found: Answer, k: int, rng: Rng, run: Runtime) -> Answer:
    """Join or halve the communities that are found without k, and fit them again."""
    if not matrix.nnz:
        return found
    counts, start = contrasted(matrix), found.fit.labels
    unplaced = (start == BACKGROUND) & (degrees(counts) > 0)
    if count_blocks(start) != k and unplaced.sum() > np.sum(start != BACKGROUND):
        start = np.where(unplaced, count_blocks(start), start).astype(np.int32)
    start = (
        _merged(counts, start, k, run)
        if count_blocks(start) > k
        else _halved(counts, start, k, rng, run)
    )

    def settle(network: Network, start: Array, nodes: Array) -> Fit:
        k = count_blocks(start)
        # A fit would join the parts of a true block again.
        fits = [fit_all(network, start, run.n_threads, keep_every_block=True)]
        if 1 < k <= MAX_K:
            spectral = spectral_clustering(subgraph(counts, nodes), k, True, rng, run)
            fits.append(fit_all(network, compact(spectral), run.n_threads))
        return max(fits, key=lambda fit: (len(fit.evidence), fit.total))

    answer = refit(matrix, start, settle, run)
    answer.stability *= np.where(found.fit.labels == BACKGROUND, 1, found.stability)
    answer.subsamples = found.subsamples
    return answer


def _halved(counts: Matrix, labels: Array, k: int, rng: Rng, run: Runtime) -> Array:
    """Cut in two, again and again, the block with the least normalised cut."""

    def best_cut(nodes: Array) -> tuple[float, int, Array, Array]:
        own = subgraph(counts, nodes)
        side = np.arange(len(nodes)) % 2 == 0
        if own.nnz and (spectral := spectral_clustering(own, 2, True, rng, run)).std():
            side = spectral == 0
        volume = np.bincount(side, strengths(own), 2) + 1e-9
        cut = own.data[by_row(own, side) != side[own.indices]].sum() / 2
        return (
            cut / volume.prod() * volume.sum() if own.nnz else np.inf,
            int(nodes[0]),
            nodes,
            side,
        )

    blocks: list[Array] = []
    waiting, new = [], blocks_of(labels)
    while True:
        blocks += [nodes for nodes in new if len(nodes) == 1]
        waiting += [best_cut(nodes) for nodes in new if len(nodes) > 1]
        if len(blocks) + len(waiting) >= k or not waiting:
            return labels_of(blocks + [cut[2] for cut in waiting], len(labels))
        waiting.sort(key=lambda cut: cut[:2], reverse=True)
        *_, nodes, side = waiting.pop()
        new = [nodes[side], nodes[~side]]


def _merged(counts: Matrix, labels: Array, k: int, run: Runtime) -> Array:
    """Join linked blocks, or give up unlinked ones, at the least cost in modularity."""
    weights, mass = (
        run.engine.contracted(counts, labels),
        block_sums(labels, masses(counts)),
    )
    inner = np.bincount(labels + 1, counts @ np.ones(len(labels), np.float32))[1:]
    inner -= weights @ np.ones(len(mass), np.float32)
    while (spare := len(mass) - k) > 0:
        rows, alone = (
            by_row(weights, np.arange(len(mass))),
            np.flatnonzero(~degrees(weights).astype(bool)),
        )
        gain = 2 * (weights.data - mass[rows] * mass[weights.indices])
        guests, hosts = np.append(rows, alone), np.append(weights.indices, alone)
        order = np.argsort(-np.append(gain, (mass**2 - inner)[alone]), kind="stable")
        best = order[np.sort(np.unique(guests[order], return_index=True)[1])]
        target = np.arange(len(mass))
        busy: set[int] = set()
        for guest, host in np.column_stack([guests, hosts])[
            best[: max(spare // 2, 1)]
        ].tolist():
            if guest not in busy and target[host] == host:
                target[guest] = BACKGROUND if guest == host else host
                busy.update((guest, host))
        joined = compact(target)
        labels = relabel(labels, joined)
        strength = np.bincount(
            joined + 1, inner + weights @ np.ones(len(mass), np.float32)
        )[1:]
        weights, mass = run.engine.contracted(weights, joined), block_sums(joined, mass)
        inner = strength - weights @ np.ones(len(mass), np.float32)
    return labels
