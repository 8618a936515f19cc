"""Negative edges speak against sharing a community.

The positive edges set the scale, since repulsion alone would merge the groups that share
an enemy. Single nodes then move by both signs, and a community whose halves are foes is
divided. Only where the positive edges show no clear communities may the negative ones
propose factions.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh
from scipy.special import kl_div

from .._compute.partitions import intersect, parents
from .._compute.runtime import Runtime
from .._compute.sparse import (
    block_sums,
    blocks_of,
    compact,
    degrees,
    incidence,
    keep_blocks,
    per_node,
    strengths,
    subgraph,
)
from .._compute.trace import logger, step
from .._compute.types import Array, Matrix, Rng
from .._louvain.scan import within_blocks
from .._model.constants import MIN_SIZE
from .._model.evidence import block_evidence
from .._model.fit import Fit, on_its_side
from .._model.independence import is_proven
from .._model.network import Network
from .._model.weights import tempered
from .._search.answer import Answer
from .._search.geometry import shows_geometry
from .._search.groups import clear_members
from .._search.options import Options
from .._spectral.embedding import cluster_points
from .factions import fit_factions

_MAX_FACTIONS = 12
_PATIENCE = 2
"""More factions are tried until so many numbers in a row have not added evidence."""


def with_signs(
    network: Network,
    foes: Matrix,
    answer: Answer,
    k: int | None,
    options: Options,
    rng: Rng,
    runtime: Runtime,
) -> Answer:
    """Improve the answer for the positive edges. With ``k``, keep so many communities.

    ``network`` has the positive edges.
    Where most pairs are linked, a missing positive edge has said what a negative one says.
    """
    friends = network.matrix
    signed = _Signed(network, foes, runtime)
    # Subsamples of the positive edges cannot find again what the negative ones change.
    is_clear = clear_members(network, answer)
    were_clear = 2 * is_clear.sum() > answer.fit.sizes.sum()
    answer = replace(answer, is_beyond_geometry=is_clear)
    n = friends.shape[0]
    is_dense = 2 * (friends.nnz + foes.nnz) >= n**2
    if answer.fit and not is_dense:
        with step("moving nodes by both signs"):
            moved = signed.fit(answer.fit.labels)
        keeps_k = k is None or moved.n_communities == k
        if keeps_k and moved.total > signed.as_it_is(answer.fit).total:
            stability = np.minimum(answer.node_stability, moved.confidence)
            answer = replace(answer, fit=moved, node_stability=stability)
    if answer.fit and k is None:
        answer = _with_feuds_apart(signed, answer, options.level, rng)
    holds_most = 2 * answer.fit.sizes.sum() > np.count_nonzero(
        degrees(friends) + degrees(foes)
    )
    if holds_most and (were_clear or (is_dense and k is None)):
        return answer

    with step("looking for factions"):
        found = signed.best_factions(k, rng)
    logger.debug("%d factions have %.1f nats", found.n_communities, found.total)
    if not found or (answer.fit and found.total <= signed.as_it_is(answer.fit).total):
        if k is None or not answer.fit:
            return answer
        found = signed.as_it_is(answer.fit)
    beats_chance = found.total > -np.log(options.level)
    is_beyond_geometry = friends.nnz == 0 or is_proven(network, found)
    may_be_a_cloud = not is_beyond_geometry and shows_geometry(friends + foes)
    if k is None and not options.allows(not may_be_a_cloud, beats_chance):
        return answer
    factions = Answer.of(found, beats_chance, is_beyond_geometry)
    return replace(factions, searched=answer.searched)


def _with_feuds_apart(signed: "_Signed", answer: Answer, level: float, rng: Rng) -> Answer:
    """Divide the communities whose halves are foes, which no single move would do."""
    while (labels := signed.halved(answer.fit.labels, level, rng)) is not None:
        answer = replace(answer, fit=signed.as_it_is(replace(answer.fit, labels=labels)))
    return answer


def gain_by_foes(foes: Matrix, members: Matrix, runtime: Runtime) -> Array:
    """(k,) For (k, n) sets, the log likelihood ratio of the negative edges, in nats.

    A set gains by holding fewer of them than chance would, and loses by holding more.
    """
    inner, _ = runtime.engine.inner_sums(foes, members)
    degree = degrees(foes).astype(float)
    volume = members @ degree
    expected = (volume**2 - members @ degree**2) / foes.nnz
    deviance = kl_div(inner, expected + 1e-9) + kl_div(
        volume - inner, volume - expected + 1e-9
    )
    return np.sign(expected - inner) * deviance / 2


class _Signed:
    """A graph with two signs."""

    def __init__(self, friends: Network, foes: Matrix, runtime: Runtime) -> None:
        self._friends = tempered(friends.matrix)
        self._foes = tempered(foes)
        self._network = friends
        self._runtime = runtime

    def as_it_is(self, fit: Fit) -> Fit:
        """The same fit, with the evidence of both signs."""
        return replace(fit, evidence=self._evidence(fit.labels))

    def fit(self, start: Array) -> Fit:
        """Fit both signs, starting from (n,) labels with at least one block."""
        beliefs = fit_factions(self._friends, self._foes, start)
        labels = keep_blocks(beliefs.labels, block_sums(beliefs.labels) >= MIN_SIZE)
        membership = on_its_side(beliefs.membership, labels)
        return Fit(labels, membership, beliefs.certainty, self._evidence(labels), labels)

    def best_factions(self, k: int | None, rng: Rng) -> Fit:
        """The fit with the most evidence, from spectral starts with k or any few blocks."""
        n = self._foes.shape[0]
        best = Fit.empty(n)
        most = min(k or _MAX_FACTIONS, n // MIN_SIZE)
        if most < (k or 2) or most < 2:
            return best
        vectors = self._leading_vectors(most - 1, rng)
        if not vectors.any():
            return best
        n_failures = 0
        for count in [k] if k else range(2, most + 1):
            found = self.fit(compact(cluster_points(vectors[:, : count - 1], count, rng)))
            has_enough = found.n_communities >= (k or 2)
            if has_enough and (not best or found.total > best.total):
                best, n_failures = found, 0
            elif (n_failures := n_failures + 1) == _PATIENCE:
                break
        return best

    def halved(self, labels: Array, level: float, rng: Rng) -> Array | None:
        """(n,) With each block halved whose halves have more evidence; None if none has."""
        inner_foes = block_sums(labels, degrees(within_blocks(self._foes, labels)))
        side = np.zeros(len(labels), np.int32)
        for nodes, n_ends in zip(blocks_of(labels), inner_foes, strict=True):
            if n_ends >= len(nodes) >= 2 * MIN_SIZE:  # with fewer, most have no side
                own = _Signed(
                    Network(subgraph(self._friends, nodes), self._runtime.engine),
                    subgraph(self._foes, nodes),
                    self._runtime,
                )
                side[nodes] = own._leading_vectors(1, rng)[:, 0] > 0
        if not side.any():
            return None
        halves = intersect(labels, side)
        block = parents(halves, labels)
        gain = np.bincount(block, self._evidence(halves)) - self._evidence(labels)
        has_fragment = np.bincount(block, block_sums(halves) < MIN_SIZE) > 0
        is_halved = (gain > -np.log(level)) & ~has_fragment & (np.bincount(block) == 2)
        side *= per_node(is_halved, labels, background=False)
        return intersect(labels, side) if is_halved.any() else None

    def _evidence(self, labels: Array) -> Array:
        members = incidence(blocks_of(labels), len(labels))
        of_foes = gain_by_foes(self._foes, members, self._runtime)
        return block_evidence(self._network, labels) + of_foes

    def _leading_vectors(self, count: int, rng: Rng) -> Array:
        """(n, count) Of the friends' modularity matrix less the foes', the best first."""
        signs = [(1, self._friends), (-1, self._foes)]
        degree = [strengths(matrix) for _, matrix in signs]
        total = degree[0] + degree[1]
        scale = 1 / np.sqrt(total + total.mean())

        def times(vector: Array) -> Array:
            vector = scale * vector.ravel()
            terms = [
                sign * (matrix @ vector - own * (own @ vector) / max(own.sum(), 1))
                for (sign, matrix), own in zip(signs, degree, strict=True)
            ]
            return scale * (terms[0] + terms[1])

        n = len(total)
        start = rng.normal(size=n)
        if not times(start).any():  # the two signs cancel
            return np.zeros((n, count), np.float32)
        operator = LinearOperator((n, n), times, dtype=float)
        _, vectors = eigsh(operator, count, which="LA", v0=start, tol=1e-2)
        return np.ascontiguousarray(vectors[:, ::-1], dtype=np.float32)
