"""The default's search: the published one, guarded against what it does to small sets."""

import math
from typing import Any

import numpy as np

from .._compute.compile import kernel, prefetch
from .._compute.sparse import arrays
from .._compute.types import Array
from .null_model import fill_moments
from .search import Stable, stable_set
from .update import LEAST_VARIANCE, Model

# With fewer edges than this expected between a node and a set, the central limit
# theorem has no hold: the normal tail finds a single edge significant.
_FEW_EDGES = 0.5
_MAX_GROWTH = 2
# Nodes that only the normal tail admits must have this share of their weight in the set.
_FIRM_ATTACHMENT = 0.4


class Tests:
    """The update in one kernel, for thousands of sets. An instance serves one thread.

    A ``careful`` test differs from the published one in two ways that matter only for
    small sets: a member is not expected to send weight to itself, and a node that
    expects few edges to the set must also pass a binomial test.
    """

    def __init__(self, model: Model) -> None:
        n, null = model.matrix.shape[0], model.null
        self.model, self._edges = model, arrays(model.transpose)
        self._total, self._nodes = np.zeros(n), np.empty(n + 1, dtype=np.int32)
        self._values = np.empty((4, n))
        margins = null.outgoing, null.incoming, null.totals, null.kappa
        scratch = np.zeros((3, n + 1)), self._total, self._nodes, self._values
        self._fixed: Any = self._edges + margins + scratch
        highest = null.outgoing[0].max(initial=0) * null.incoming[0].max(initial=0)
        self._has_certain_edges = highest > null.totals[0]

    def __call__(self, members: Array, careful: bool = False) -> Array:
        """The sorted nodes that are significantly attached to the set."""
        passed = self._nodes[: self._run(members, careful, self.model.alpha)].copy()
        passed.sort()
        return passed

    def p_values(self, members: Array, careful: bool) -> tuple[Array, Array]:
        """The nodes that touch the set, and their p-values."""
        count = self._run(members, careful, 0.0)
        return self._nodes[:count].copy(), self._values[3, :count].copy()

    def weight_to(self, members: Array, nodes: Array) -> float:
        """The weight that the nodes send to the set."""
        count = self._run(members, False, 0.0)
        return float(self._values[2, :count] @ _among(self._nodes[:count], nodes))

    def largest_piece(self, members: Array) -> Array:
        """The largest part of a set that hangs together, whatever the edges' direction."""
        piece = np.arange(len(members))
        _join_linked(*self._edges[:2], members, self._total, piece)
        return members[piece == np.bincount(piece).argmax()]

    def _run(self, members: Array, careful: bool, alpha: float) -> int:
        by_degree = members
        if self._has_certain_edges:
            by_degree = members[self.model.null.incoming[0][members].argsort()]
        given = members, by_degree, careful, alpha
        return _test(*self._fixed + given)


def guarded_search(tests: Tests, start: Array) -> Stable | None:
    """A connected set of three or more nodes, each of which passes its test."""
    while found := _search(tests, start):
        piece = tests.largest_piece(found.members)
        if len(piece) == len(found.members) > 2:
            return found
        if not 2 < len(piece) < len(start):
            break
        start = piece
    return None


def _search(tests: Tests, start: Array) -> Stable | None:
    """The published search, unless its normal tail lets in nodes on a stray edge.

    That happens to a small set in a large graph, which then swallows its neighbours.
    The set that is stable under the careful test is returned instead. If that outgrows
    its start too, the start only sheds the members that fail.
    """
    start, largest = start.astype(np.int32), _MAX_GROWTH * len(start)
    if tests(start).tobytes() == start.tobytes():
        return Stable(start, False)
    core = stable_set(lambda members: tests(members, True), start, largest)
    members = stable_set(tests, start if core is None else core, largest)
    if members is not None and (core is None or _firmly_attached(tests, members, core)):
        return Stable(members, False)
    if core is None:
        core = stable_set(lambda kept: kept[_among(kept, tests(kept, True))], start)
    return None if core is None else Stable(core, True)


def _firmly_attached(tests: Tests, members: Array, core: Array) -> bool:
    added = members[~_among(members, core)]
    strength = tests.model.null.outgoing[1, added].sum()
    return not len(added) or tests.weight_to(members, added) >= _FIRM_ATTACHMENT * strength


def _among(nodes: Array, others: Array) -> Array:
    """Mark the nodes that are in a sorted set. ``np.isin`` is slow on small ones."""
    return others.searchsorted(nodes) < others.searchsorted(nodes, "right")


@kernel
def _test(
    indptr: Array,
    indices: Array,
    data: Array,
    outgoing: Array,
    incoming: Array,
    totals: Array,
    kappa: float,
    running: Array,
    total: Array,
    nodes: Array,
    values: Array,
    members: Array,
    by_degree: Array,
    careful: bool,
    alpha: float,
) -> int:
    """List the nodes that pass at level alpha or, for 0, all that touch the set.

    The rows of ``values`` are their weights' mean and variance, the weights, and p.
    """
    count, volume = 0, 0.0
    for member in members:
        volume += incoming[0, member]
        prefetch(indices, indptr[member])
        prefetch(data, indptr[member])
    for member in members:
        for p in range(indptr[member], indptr[member + 1]):
            nodes[count] = indices[p]
            prefetch(outgoing, indices[p])
            prefetch(outgoing, len(total) + indices[p])
            count += (total[indices[p]] == 0) & (data[p] > 0)
            total[indices[p]] += data[p]
    without_loop = members[: len(members) * careful]
    margins = outgoing, incoming, totals, kappa
    fill_moments(*margins, nodes[:count], by_degree, without_loop, running, values)
    loosest = alpha * count / len(total) if alpha else 1.0
    hopeless = math.sqrt(-math.log(loosest)) if loosest < 0.01 else -np.inf  # a z too low
    enough = math.sqrt(2 * math.log(len(total) / alpha)) if alpha else np.inf  # even alone
    for i in range(count):
        node, mean, variance = nodes[i], values[0, i], values[1, i]
        weight, total[node] = total[node], 0
        z = (
            (weight - mean) / math.sqrt(variance)
            if variance > LEAST_VARIANCE * mean**2
            else 0
        )
        p_value, few = 0.0, outgoing[0, node] * volume < _FEW_EDGES * totals[0]
        if alpha and z < hopeless:
            p_value = 1.0
        elif careful and few and z > 0:
            # The strength comes in equal pieces, whose tail is at most a geometric series.
            piece, chance = variance / mean, mean / outgoing[1, node]
            hits, misses = weight / piece, max(outgoing[1, node] - weight, 0.0) / piece
            odds = chance / (1 - chance)
            if (
                hits < 1.001
                and (hits + misses) * chance * (1 - misses * odds) > 2 * loosest
            ):
                p_value = 1.0  # as for most neighbours, with their one edge
            else:
                ways = math.lgamma(hits + misses + 1)
                ways -= math.lgamma(hits + 1) + math.lgamma(misses + 1)
                logs = hits * math.log(chance) + misses * math.log1p(-chance)
                p_value = min(math.exp(ways + logs) / (1 - misses / (hits + 1) * odds), 1.0)
        if p_value <= loosest and z < enough:
            p_value = max(p_value, math.erfc(z / math.sqrt(2)) / 2)
        values[2, i], values[3, i] = weight, p_value
    # Benjamini and Hochberg's step up, taken from the top.
    listed = count + 1
    while alpha and count < listed:
        listed, count = count, 0
        for i in range(listed):
            nodes[count], values[3, count] = nodes[i], values[3, i]
            count += values[3, i] * len(total) <= alpha * listed
    return count


@kernel
def _join_linked(
    indptr: Array, indices: Array, members: Array, place: Array, piece: Array
) -> None:
    """Union and find. ``place`` is all zeros, before and after."""
    for i, member in enumerate(members):
        place[member] = i + 1
    for i, member in enumerate(members):
        for p in range(indptr[member], indptr[member + 1]):
            first, second = i, int(place[indices[p]]) - 1
            while second >= 0 and piece[first] != piece[second]:
                if piece[first] < piece[second]:
                    first, second = second, first
                above, piece[first] = piece[first], piece[second]
                first = above
    for i, member in enumerate(members):
        place[member], piece[i] = 0, piece[piece[i]]
