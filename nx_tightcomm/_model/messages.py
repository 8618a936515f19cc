"""One sweep of belief propagation, at the cost of the edges whatever the number of blocks.

A message names its sender's likeliest blocks, each with the probability that it has
beyond an even spread over all blocks. That spread, like the background, has ω = 1 with
every label, so it needs no list. An edge holds one message: its ends take turns, and each
overwrites what it has read.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from .._compute.compile import inlined, kernel, prefetch
from .._compute.types import Array

WIDTH = 3
"""The blocks that a message names."""
# A message is its labels, their excess probabilities, the background's, and their count.
ASIDE, COUNT, LENGTH = 2 * WIDTH, 2 * WIDTH + 1, 2 * WIDTH + 2
# The columns of the blocks' terms. The last row is a block that no neighbour names.
STRAY, INSIDE, SHARE, PRIOR, LOG_PRIOR, LOG_STRAY, FIELD, KEPT = range(8)
# The columns of the sums that a sweep collects, in the same rows.
SIZE, VOLUME, INNER, TO_MEMBERS, SQUARES = range(5)
# What a sweep finds out about a node. Each of the last three has a row for each named
# block and one for all unnamed ones: its probability, the node's edges to it if it is
# the node's own, and their variance.
OUTSIDE, LOG_RATIO, EVIDENCE, LINKS = range(4)
BEST, OWN, VARIANCE, N_FOUND = range(4, 4 * WIDTH + 8, WIDTH + 1)

_TINY, _HUGE = 1e-30, 1e30
NEGLIGIBLE = 1e-4
_FAINT = 0.01  # a label that would move its receiver by less is not sent
_SURE = 20.0  # log odds beyond which the alternative is not computed


class Edges(NamedTuple):
    """Each node's entries, and for each entry its edge and its class of weight."""

    indptr: Array
    edge: Array
    kind: Array


class Model(NamedTuple):
    """The blocks' terms, the laws of the weights, and the log odds of the background."""

    terms: Array
    laws: Array
    odds: Array


class NodePriors(NamedTuple):
    """What is known of node i adds to its log prior of block r.

    Features add ``points[i] @ slopes[r] - levels[i]``, and favour some blocks.
    Its ``anchor``, a block or the background, gets its ``bonus``.
    """

    points: Array = np.empty((0, 0), dtype=np.float32)
    slopes: Array = points
    levels: Array = np.empty(0)
    favoured: Array = np.empty((0, 0), dtype=np.uint32)
    weight: float = 1.0
    anchor: Array = np.empty(0, dtype=np.int32)
    bonus: Array = levels


class State(NamedTuple):
    """What lasts from sweep to sweep."""

    messages: Array
    beliefs: Array
    found: Array


class Work(NamedTuple):
    """The sums of one thread, and its room for the blocks that a node's neighbours name."""

    shift: Array
    """How far each block's share of the volume has moved in this sweep."""
    sums: Array
    by_kind: Array
    shifted: Array
    """Σ shift(r) u(r), and Σ shift(r)."""
    named: Array
    product: Array
    belief: Array
    field: Array
    top: Array
    cavity: Array
    own: Array
    squares: Array

    @classmethod
    def of(cls, model: Model, shift: Array) -> "Work":
        """With sums of 0."""
        k, shifted = len(shift), np.array([shift @ model.terms[:-1, STRAY], shift.sum()])
        sums = shift.copy(), np.zeros((k + 1, 5)), np.zeros_like(model.laws), shifted
        named, top = np.empty(k + 1, np.uint32), np.zeros(WIDTH, np.uint32)
        room: Any = named, *np.zeros((3, k)), top, *np.zeros((3, WIDTH))
        return cls(*sums, *room)


class _Marginal(NamedTuple):
    """A node's weights before they are normalised."""

    member: float
    outside: float
    unnamed: float
    others: float
    """Of all blocks but the likeliest."""
    n_top: int


@kernel
def update_nodes(
    nodes: Array, edges: Edges, model: Model, priors: NodePriors, state: State, work: Work
) -> None:
    """Update each node's belief b and its messages (Decelle et al. 2011).

    b(i, r) ∝ π(r) exp(-d(i) h(r)) Π_j Σ_t ω(r, t) f m(j → i, t), and m(i → j) is the same
    without j. The node's part of the Bethe evidence is log Z(i) - Σ_j log Z(i, j) / 2.
    """
    indptr, found = edges.indptr, state.found
    for at in range(len(nodes)):
        node, ahead = nodes[at], nodes[min(at + 1, len(nodes) - 1)]
        prefetch(edges.edge, indptr[nodes[min(at + 3, len(nodes) - 1)]])
        for p in range(indptr[ahead], indptr[ahead + 1]):
            prefetch(state.messages, edges.edge[p] * LENGTH)
        degree = float(indptr[node + 1] - indptr[node])
        _shift_field(node, -degree / indptr[-1], model.terms, state.beliefs, work)

        count, strays, log_typical = _multiply(node, edges, model, state.messages, work)
        count = _name_favoured(node, count, priors, work)
        best, unnamed, field = _weigh_blocks(
            node, degree, count, strays, model, priors, work
        )
        member, others, field, n_top = _rank(count, best, unnamed, field, work)
        log_ratio = -(log_typical + best + math.log(member))
        against = min(log_ratio, log_ratio / priors.weight)  # weighty features blame less
        anchor, bonus = _anchor(node, priors)
        against += bonus * (anchor < 0)
        log_odds = min(against + model.odds[node], _SURE)
        marginal = _Marginal(member, member * math.exp(log_odds), unnamed, others, n_top)

        diffuse, links, log_edges = _reply(
            node, marginal, edges, model, state.messages, work
        )
        _add_to_sums(degree, count, diffuse, links, marginal, model.terms, work)
        _record(node, degree, diffuse, links, marginal, model.terms, state, work)
        _shift_field(node, degree / indptr[-1], model.terms, state.beliefs, work)
        total = member + marginal.outside
        log_node = math.log(total / member) - log_ratio
        log_node -= marginal.outside / total * (log_odds - log_ratio)
        if anchor >= 0:  # a prior is no evidence
            log_node -= bonus * work.belief[anchor] / total
        found[LOG_RATIO, node] = against
        found[EVIDENCE, node] = log_node + (log_edges + degree * field / total) / 2


@inlined
def _shift_field(node: int, share: float, terms: Array, beliefs: Array, work: Work) -> None:
    """Add the node's share of the volume to the blocks that it believes in."""
    for j in range(np.uint32(beliefs[node, COUNT])):
        r, moved = np.uint32(beliefs[node, j]), share * beliefs[node, WIDTH + j]
        work.shift[r] += moved
        work.shifted[0] += moved * terms[r, STRAY]
        work.shifted[1] += moved


@inlined
def _read(messages: Array, e: int, terms: Array, light: float) -> tuple[float, float]:
    """A message gives a block r that it does not name the factor flat + u(r) pull."""
    flat, pull = 1.0 + 1e-6, 0.0
    for t in range(WIDTH):
        flat -= messages[e, WIDTH + t]
        pull += messages[e, WIDTH + t] * terms[np.uint32(messages[e, t]), STRAY]
    return flat, pull * light


@inlined
def _name(r: Any, count: int, work: Work) -> int:
    if work.product[r] == 0:
        work.named[count], work.product[r], work.belief[r] = r, 1.0, 0.0
        count += 1
    return count


@inlined
def _multiply(
    node: int, edges: Edges, model: Model, messages: Array, work: Work
) -> tuple[int, float, float]:
    """Π_j Σ_t ω(r, t) f m(t): for a typical block, and for each named one relative to it.

    A factor is taken to go with u(r) to the power ``strays``.
    """
    terms, typical_stray = model.terms, model.terms[-1, STRAY]
    count, strays, product, log_typical = 0, 0.0, 1.0, 0.0
    for p in range(edges.indptr[node], edges.indptr[node + 1]):
        e, heavy, light = (
            edges.edge[p],
            model.laws[edges.kind[p], 0],
            model.laws[edges.kind[p], 1],
        )
        flat, pull = _read(messages, e, terms, light)
        typical = flat + typical_stray * pull
        strays += pull / typical
        log_typical, product = _times(log_typical, product, typical)
        for t in range(np.uint32(messages[e, COUNT])):
            r = np.uint32(messages[e, t])
            u, count = terms[r, STRAY], _name(r, count, work)
            bonus = messages[e, WIDTH + t] * (heavy * terms[r, INSIDE] - light * u * u)
            factor = 1 + bonus / (flat + u * pull)
            work.belief[r], work.product[r] = _times(
                work.belief[r], work.product[r], factor
            )
    return count, strays * typical_stray, log_typical + math.log(product)


@inlined
def _times(log: float, product: float, factor: float) -> tuple[float, float]:
    """A long product, of which a logarithm is taken only when it leaves the range."""
    product *= factor
    return (log, product) if _TINY < product < _HUGE else (log + math.log(product), 1.0)


@inlined
def _name_favoured(node: int, count: int, priors: NodePriors, work: Work) -> int:
    for j in range(priors.favoured.shape[1]):
        count = _name(priors.favoured[node, j], count, work)
    anchor, _ = _anchor(node, priors)
    return count if anchor < 0 else _name(np.uint32(anchor), count, work)


@inlined
def _anchor(node: int, priors: NodePriors) -> tuple[int, float]:
    return (
        (int(priors.anchor[node]), priors.bonus[node]) if len(priors.anchor) else (-1, 0.0)
    )


@inlined
def _weigh_blocks(
    node: int,
    degree: float,
    count: int,
    strays: float,
    model: Model,
    priors: NodePriors,
    work: Work,
) -> tuple[float, float, float]:
    """Add log π(r) - d h(r), where the field h stands for the pairs that are not linked:

        h(r) = Σ_t (ω(r, t) - 1) s(t)

    Returns the largest log belief, and the weight and the field of the unnamed blocks.
    """
    terms, unnamed, best = model.terms, 1.0, -np.inf
    anchor, bonus = _anchor(node, priors)
    for c in range(count):
        r = work.named[c]
        u, log_prior, prior = terms[r, STRAY], terms[r, LOG_PRIOR], terms[r, PRIOR]
        work.field[r] = terms[r, FIELD] + (terms[r, INSIDE] - u * u) * work.shift[r]
        work.field[r] += u * work.shifted[0] - work.shifted[1]
        if len(priors.levels):
            log_prior -= priors.levels[node]
            for axis in range(priors.points.shape[1]):
                log_prior += priors.points[node, axis] * priors.slopes[r, axis]
            prior = math.exp(log_prior)
        work.belief[r] += math.log(work.product[r]) + strays * terms[r, LOG_STRAY]
        work.belief[r] += log_prior + bonus * (r == anchor) - degree * work.field[r]
        best, unnamed = max(best, work.belief[r]), unnamed - prior
    field = terms[-1, FIELD] + terms[-1, STRAY] * work.shifted[0] - work.shifted[1]
    if unnamed <= (NEGLIGIBLE if len(priors.levels) else 1e-9):
        return best, 0.0, field
    best = max(best, -degree * field)
    return best, unnamed * math.exp(-degree * field - best), field


@inlined
def _rank(
    count: int, best: float, unnamed: float, field: float, work: Work
) -> tuple[float, float, float, int]:
    """Turn the log beliefs into weights, and list the likeliest blocks.

    Returns Σ b(r), the same without those blocks, Σ b(r) h(r), and their number.
    """
    belief, top, member, field, n_top = work.belief, work.top, unnamed, unnamed * field, 0
    for c in range(count):
        r = work.named[c]
        if belief[r] - best < -_SURE:
            belief[r] = 0
            continue
        belief[r] = math.exp(belief[r] - best)
        member, field, j = member + belief[r], field + belief[r] * work.field[r], n_top
        while j > 0 and belief[r] > belief[top[j - 1]]:
            if j < WIDTH:
                top[j] = top[j - 1]
            j -= 1
        if j < WIDTH:
            top[j], n_top = r, min(n_top + 1, WIDTH)
    others = member
    for j in range(n_top):
        others -= belief[top[j]]
        work.own[j] = work.squares[j] = 0.0
    return member, others, field, n_top


@inlined
def _reply(
    node: int, marginal: _Marginal, edges: Edges, model: Model, messages: Array, work: Work
) -> tuple[float, float, float]:
    """Answer each message. Returns the node's edges to members that name no block, those
    to any member, and -Σ_j log Z(i, j).
    """
    terms, scale = model.terms, 1 / (marginal.member + marginal.outside)
    diffuse, links, log_edges, product = 0.0, 0.0, 0.0, 1.0
    for p in range(edges.indptr[node], edges.indptr[node + 1]):
        e, kind = edges.edge[p], edges.kind[p]
        spread, inner, rest = _cavity(e, kind, marginal, model, messages, work)
        norm = rest
        for j in range(marginal.n_top):
            norm += work.cavity[j]
        linked = max(1 - messages[e, ASIDE] * norm / marginal.member, 0.0)
        diffuse, links = diffuse + spread, links + linked
        work.by_kind[kind, 0] += inner * scale
        work.by_kind[kind, 1] += linked * marginal.member * scale
        log_edges, product = _times(log_edges, product, (norm + marginal.outside) * scale)
        _send(e, rest, 1 / (norm + marginal.outside), marginal, terms, messages, work)
    return diffuse, links, log_edges + math.log(product)


@inlined
def _cavity(
    e: int, kind: int, marginal: _Marginal, model: Model, messages: Array, work: Work
) -> tuple[float, float, float]:
    """Divide the belief by this edge's factor, and count how likely the edge is inside r:

        P(both ends in r) = b(r) ω(r, r) f m(r) / Σ_t ω(r, t) f m(t)

    Returns the sender's even spread, the weight of the edge being inside any block, and
    the cavity weight of all blocks but the likeliest.
    """
    terms, belief, heavy, light = (
        model.terms,
        work.belief,
        model.laws[kind, 0],
        model.laws[kind, 1],
    )
    flat, pull = _read(messages, e, terms, light)
    typical = flat + terms[-1, STRAY] * pull
    by_typical, scale = 1 / typical, 1 / (marginal.member + marginal.outside)
    spread = heavy * max(flat - messages[e, ASIDE], 0.0) * by_typical
    for j in range(marginal.n_top):
        work.cavity[j] = belief[work.top[j]] / (flat + terms[work.top[j], STRAY] * pull)
    unheard, heard, inner = (
        marginal.others,
        0.0,
        marginal.member * spread * terms[-1, INSIDE],
    )
    for t in range(np.uint32(messages[e, COUNT])):
        r = np.uint32(messages[e, t])
        if belief[r] == 0:
            continue
        u, excess = terms[r, STRAY], messages[e, WIDTH + t]
        together = excess * heavy * terms[r, INSIDE]
        by_factor = 1 / (flat + u * (pull - light * u * excess) + together)
        by_spread = spread * terms[r, INSIDE] * terms[r, SHARE]
        same = (together + by_spread * typical) * by_factor
        work.sums[r, INNER] += belief[r] * scale * (same - by_spread)
        inner += belief[r] * (same - by_spread)
        for j in range(marginal.n_top):
            if work.top[j] == r:
                work.cavity[j] = belief[r] * by_factor
                work.own[j] += same - by_spread
                work.squares[j] += same * same
                break
        else:
            unheard, heard = unheard - belief[r], heard + belief[r] * by_factor
    return spread, inner, max(unheard, 0.0) * by_typical + heard


@inlined
def _send(
    e: int,
    rest: float,
    scale: float,
    marginal: _Marginal,
    terms: Array,
    messages: Array,
    work: Work,
) -> None:
    """m(r) = excess(r) + even · s(r), where the even spread is that of the other blocks."""
    even, sent = _even_spread(rest, marginal.n_top, terms, work), 0
    for t in range(WIDTH):
        messages[e, WIDTH + t] = 0
    for j in range(marginal.n_top):
        r = work.top[j]
        excess = (work.cavity[j] - even * terms[r, SHARE]) * scale
        told = excess * terms[r, INSIDE] > _FAINT
        messages[e, sent], messages[e, WIDTH + sent] = r, excess * told
        sent += told
    messages[e, ASIDE], messages[e, COUNT] = marginal.outside * scale, sent


@inlined
def _even_spread(rest: float, n_top: int, terms: Array, work: Work) -> float:
    room = 1.0
    for j in range(n_top):
        room -= terms[work.top[j], SHARE]
    return max(rest, 0.0) / max(room, NEGLIGIBLE)


@inlined
def _add_to_sums(
    degree: float,
    count: int,
    diffuse: float,
    links: float,
    marginal: _Marginal,
    terms: Array,
    work: Work,
) -> None:
    """The expected counts from which the next rates are estimated, as in EM."""
    sums, scale = work.sums, 1 / (marginal.member + marginal.outside)
    for c in range(count + 1):
        r, chance, inner = np.uint32(len(terms) - 1), marginal.unnamed * scale, diffuse
        if c < count:
            r = work.named[c]
            chance, work.product[r] = work.belief[r] * scale, 0.0
            inner *= terms[r, INSIDE] * terms[r, SHARE]
        if chance > 0:
            sums[r, SIZE] += chance
            sums[r, VOLUME] += chance * degree
            sums[r, INNER] += chance * inner
            sums[r, TO_MEMBERS] += chance * links
            sums[r, SQUARES] += (chance * degree) ** 2 * (c < count)


@inlined
def _record(
    node: int,
    degree: float,
    diffuse: float,
    links: float,
    marginal: _Marginal,
    terms: Array,
    state: State,
    work: Work,
) -> None:
    """The belief, in the form of a message, and the node's edges to each likely block."""
    found, scale = state.found, 1 / (marginal.member + marginal.outside)
    even = _even_spread(marginal.others, marginal.n_top, terms, work)
    for j in range(marginal.n_top):
        r = work.top[j]
        own = work.own[j] + diffuse * terms[r, INSIDE] * terms[r, SHARE]
        found[BEST + j, node], found[OWN + j, node] = work.belief[r] * scale, own
        found[VARIANCE + j, node] = max(own - work.squares[j] * degree / max(links, 1.0), 0)
        state.beliefs[node, j] = r
        state.beliefs[node, WIDTH + j] = (
            max(work.belief[r] - even * terms[r, SHARE], 0) * scale
        )
    for j in range(marginal.n_top, WIDTH):
        found[BEST + j, node] = 0
    state.beliefs[node, COUNT] = marginal.n_top
    found[BEST + WIDTH, node] = marginal.unnamed * scale
    found[OWN + WIDTH, node] = found[VARIANCE + WIDTH, node] = terms[-1, INSIDE] * diffuse
    found[OUTSIDE, node], found[LINKS, node] = marginal.outside * scale, links
