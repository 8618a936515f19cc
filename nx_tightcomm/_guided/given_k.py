"""As many communities as the caller asks for, whether or not they are significant."""

from typing import NamedTuple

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
from .._louvain.scan import masses
from .._model.choice import fit_or_start, fullest
from .._model.fit import Fit
from .._model.network import Network
from .._model.weights import contrasted
from .._search.answer import Answer
from .._spectral.bethe_hessian import MAX_K
from .._spectral.embedding import spectral_clustering
from .refit import refit


def with_k(network: Network, found: Answer, k: int, rng: Rng, runtime: Runtime) -> Answer:
    """Merge or halve the communities that are found without k, and fit them again."""
    if not network.matrix.nnz:
        return found
    counts = contrasted(network.matrix)
    start = found.fit.labels
    is_left_over = (start == BACKGROUND) & (degrees(counts) > 0)
    if count_blocks(start) != k and is_left_over.sum() > np.sum(start != BACKGROUND):
        start = np.where(is_left_over, count_blocks(start), start).astype(np.int32)
    if count_blocks(start) > k:
        start = _merged(counts, start, k, runtime)
    else:
        start = _halved(counts, start, k, rng, runtime)

    def fit_from(part: Network, start: Array, nodes: Array) -> Fit:
        n_blocks = count_blocks(start)
        # A free fit would merge the parts of a true block again.
        fits = [
            fit_or_start(part, start, runtime.n_threads, keep_every_block=True).as_fit()
        ]
        if 1 < n_blocks <= MAX_K:
            spectral = spectral_clustering(
                subgraph(counts, nodes), n_blocks, True, rng, runtime
            )
            fits.append(fit_or_start(part, compact(spectral), runtime.n_threads).as_fit())
        return fullest(fits)

    answer = refit(network, start, fit_from)
    answer.node_stability *= np.where(
        found.fit.labels == BACKGROUND, 1, found.node_stability
    )
    answer.searched = found.searched
    return answer


class _Cut(NamedTuple):
    """A way to halve a block. Cuts sort by their cost."""

    normalised_cut: float
    first_node: int
    """It breaks ties."""
    nodes: Array
    is_left: Array
    """For each of those nodes."""


def _halved(counts: Matrix, labels: Array, k: int, rng: Rng, runtime: Runtime) -> Array:
    """Cut in two, again and again, the block with the least normalised cut."""
    single_nodes: list[Array] = []
    cuts: list[_Cut] = []
    new = blocks_of(labels)
    while True:
        single_nodes += [nodes for nodes in new if len(nodes) == 1]
        cuts += [_best_cut(counts, nodes, rng, runtime) for nodes in new if len(nodes) > 1]
        if len(single_nodes) + len(cuts) >= k or not cuts:
            return labels_of(single_nodes + [cut.nodes for cut in cuts], len(labels))
        cuts.sort(reverse=True)
        cheapest = cuts.pop()
        new = [cheapest.nodes[cheapest.is_left], cheapest.nodes[~cheapest.is_left]]


def _best_cut(counts: Matrix, nodes: Array, rng: Rng, runtime: Runtime) -> _Cut:
    """By the spectrum (Shi and Malik 2000), or at random if that gives no two sides."""
    own = subgraph(counts, nodes)
    is_left = np.arange(len(nodes)) % 2 == 0
    if not own.nnz:
        return _Cut(np.inf, int(nodes[0]), nodes, is_left)
    sides = spectral_clustering(own, 2, True, rng, runtime)
    if sides.min() < sides.max():
        is_left = sides == 0
    volume = np.bincount(is_left, strengths(own), minlength=2) + 1e-9
    cut = own.data[by_row(own, is_left) != is_left[own.indices]].sum() / 2
    return _Cut(cut / volume.prod() * volume.sum(), int(nodes[0]), nodes, is_left)


def _merged(counts: Matrix, labels: Array, k: int, runtime: Runtime) -> Array:
    """Merge linked blocks, or give up unlinked ones, at the least loss of modularity."""
    weights = runtime.engine.contracted(counts, labels)
    mass = block_sums(labels, masses(counts))
    strength = block_sums(labels, strengths(counts))
    while len(mass) > k:
        inner_weight = strength - strengths(weights)
        n_steps = max((len(mass) - k) // 2, 1)
        target = compact(_best_mergers(weights, mass, inner_weight, n_steps))
        labels = relabel(labels, target)
        # The edges to a block that is given up are dropped, but stay in the strength.
        strength = block_sums(target, strength)
        mass = block_sums(target, mass)
        weights = runtime.engine.contracted(weights, target)
    return labels


def _best_mergers(weights: Matrix, mass: Array, inner_weight: Array, n_steps: int) -> Array:
    """(k,) Where each block goes: to itself, into another block, or to the background.

    Merging two blocks gains twice their weight, less the null model's. Giving up a block
    that has no neighbour loses its inner weight, less the null model's. Each block offers
    its best step, and the best ``n_steps`` offers are taken unless they clash.
    """
    k = len(mass)
    rows = by_row(weights, np.arange(k))
    unlinked = np.flatnonzero(degrees(weights) == 0)
    guest = np.append(rows, unlinked)
    host = np.append(weights.indices, unlinked)
    gain = np.append(
        2 * (weights.data - mass[rows] * mass[weights.indices]),
        (mass**2 - inner_weight)[unlinked],
    )
    by_gain = np.argsort(-gain, kind="stable")
    _, first_offers = np.unique(guest[by_gain], return_index=True)
    target = np.arange(k)
    is_busy = np.zeros(k, dtype=bool)
    for offer in by_gain[np.sort(first_offers)][:n_steps]:
        if is_busy[guest[offer]] or target[host[offer]] != host[offer]:
            continue
        target[guest[offer]] = BACKGROUND if guest[offer] == host[offer] else host[offer]
        is_busy[[guest[offer], host[offer]]] = True
    return target
