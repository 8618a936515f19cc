"""One sweep of belief propagation, at the cost of the edges whatever the number of blocks.

A message names its sender's likeliest blocks, each with the probability that it has
beyond an even spread over all blocks. That spread, like the background, has ω = 1 with
every label, so it needs no list. An edge holds one message: its ends take turns, and each
overwrites what it has read.

The kernel assumes at least one block, that every block in a message exists, and that no
other thread updates a neighbour of its nodes.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from .._compute.compile import inlined, kernel, prefetch
from .._compute.types import BACKGROUND, Array
from .records import NEGLIGIBLE, UNNAMED, WIDTH, NodePriors, Sums, TypicalBlock, WeightLaws

_MIN_EFFECT = 0.01
"""A block that would change its receiver's belief by a smaller share is not sent."""
_SURE = 20.0
"""Log odds beyond which the alternative is not computed."""
_MIN_PRODUCT = 1e-30
_MAX_PRODUCT = 1e30


class Adjacency(NamedTuple):
    """The graph, as a sweep sees it."""

    indptr: Array
    """(n + 1,) uint32. Where each node's entries start."""
    edge: Array
    """(2m,) uint32. The edge of each entry."""
    weight_class: Array
    """(2m,) uint8."""


class Parameters(NamedTuple):
    """What stays fixed during a sweep."""

    blocks: Array
    """(k,) BLOCK"""
    typical: TypicalBlock
    weight_laws: WeightLaws
    background_odds: Array
    """(n,) float64. Each node's prior log odds of the background."""


class State(NamedTuple):
    """What lasts from sweep to sweep."""

    messages: Array
    """(m,) MESSAGE"""
    beliefs: Array
    """(n,) MESSAGE, likeliest block first."""
    posterior: Array
    """(n,) POSTERIOR"""


class Work(NamedTuple):
    """The sums of one thread, and its room for the node that it is updating."""

    sums: Sums
    shift: Array
    """(k,) How far each block's volume share has moved in this sweep."""
    mixing_shift: Array
    """(1,) Σ_r shift(r) u(r)"""
    total_shift: Array
    """(1,) Σ_r shift(r)"""
    named: Array
    """(k + 1,) uint32. The blocks that the node's neighbours or its priors name."""
    product: Array
    """(k,) A running product for each of them; 0 for all others."""
    belief: Array
    """(k,) For each of them: first a log belief, and then a weight."""
    field: Array
    """(k,) h(r), for each of them."""
    top: Array
    """(WIDTH,) uint32. The likeliest of them."""
    cavity: Array
    """(WIDTH,) Their weights without one edge."""
    inner_edges: Array
    """(WIDTH,) The sum, over the node's edges, of the probability of being inside each."""
    inner_squares: Array
    """(WIDTH,) The sum of the squares of those probabilities."""

    @classmethod
    def of(cls, parameters: Parameters, shift: Array) -> "Work":
        """The working arrays of one sweep, with sums of 0."""
        k = len(shift)
        return cls(
            sums=Sums.zeros(k, len(parameters.weight_laws.inner)),
            shift=shift.copy(),
            mixing_shift=np.array([shift @ parameters.blocks["mixing"]]),
            total_shift=np.array([shift.sum()]),
            named=np.empty(k + 1, np.uint32),
            product=np.zeros(k),
            belief=np.zeros(k),
            field=np.zeros(k),
            top=np.zeros(WIDTH, np.uint32),
            cavity=np.zeros(WIDTH),
            inner_edges=np.zeros(WIDTH),
            inner_squares=np.zeros(WIDTH),
        )


class _Incoming(NamedTuple):
    """The product of a node's incoming factors."""

    n_named: int
    log_typical: float
    """Its logarithm, for a typical block."""
    mixing_power: float
    """For another block it is taken to go with u(r) to this power."""


class _Unnamed(NamedTuple):
    """The blocks that no neighbour names."""

    weight: float
    field: float


class _Marginal(NamedTuple):
    """A node's weights, before they are normalised."""

    member: float
    """Of all blocks."""
    background: float
    unnamed: float
    others: float
    """Of all blocks but the likeliest."""
    n_top: int


class _Replies(NamedTuple):
    """Sums over a node's edges."""

    spread_edges: float
    """The expected number whose other end is in the even spread."""
    member_edges: float
    log_norms: float
    """-Σ_j log Z(i, j)"""


@kernel
def update_nodes(
    nodes: Array,
    entries: Adjacency,
    parameters: Parameters,
    priors: NodePriors,
    state: State,
    work: Work,
) -> None:
    """Update each node's belief b and its messages m (Decelle et al. 2011).

        b(i, r) ∝ π(r) exp(-d(i) h(r)) Π_j Σ_t ω(r, t) f m(j → i, t)

    The message m(i → j) is the cavity belief: the same without j. The node's part of the
    Bethe evidence is log Z(i) - Σ_j log Z(i, j) / 2, where each Z normalises a belief.
    """
    indptr = entries.indptr
    n_entries = indptr[len(indptr) - 1]
    for place in range(len(nodes)):
        node = nodes[place]
        _prefetch_messages(nodes, place, entries, state.messages)
        degree = float(indptr[node + 1] - indptr[node])
        _shift_volume(state.beliefs[node], -degree / n_entries, parameters.blocks, work)

        incoming = _multiply_factors(node, entries, parameters, state.messages, work)
        n_named = _name_favoured(node, incoming.n_named, priors, work)
        incoming = _Incoming(n_named, incoming.log_typical, incoming.mixing_power)
        log_scale, unnamed = _add_priors(node, degree, incoming, parameters, priors, work)
        member, field_sum = _exponentiate(n_named, log_scale, unnamed, work)
        n_top, others = _rank(n_named, member, work)

        log_ratio = -(incoming.log_typical + log_scale + math.log(member))
        # Features that count several times would else push every odd node out.
        tempered_ratio = min(log_ratio, log_ratio / priors.feature_weight)
        anchor, bonus = _anchor(node, priors)
        if anchor == BACKGROUND:
            tempered_ratio += bonus
        log_odds = min(tempered_ratio + parameters.background_odds[node], _SURE)
        background = member * math.exp(log_odds)
        marginal = _Marginal(member, background, unnamed.weight, others, n_top)

        replies = _reply(node, marginal, entries, parameters, state.messages, work)
        _add_to_sums(degree, n_named, replies, marginal, parameters.blocks, work)
        _record(node, degree, replies, marginal, parameters, state, work)
        _shift_volume(state.beliefs[node], degree / n_entries, parameters.blocks, work)

        # log Z(i), without the priors of the background and the anchor: they are no
        # evidence. The field counts each unlinked pair twice, so half is given back.
        total = member + background
        log_norm = math.log(total / member) - log_ratio
        log_norm -= background / total * (log_odds - log_ratio)
        if anchor != BACKGROUND:
            log_norm -= bonus * work.belief[anchor] / total
        posterior = state.posterior[node]
        posterior.log_ratio = tempered_ratio
        posterior.evidence = log_norm + (replies.log_norms + degree * field_sum / total) / 2


@inlined
def _prefetch_messages(
    nodes: Array, place: int, entries: Adjacency, messages: Array
) -> None:
    last = len(nodes) - 1
    prefetch(entries.edge, entries.indptr[nodes[min(place + 3, last)]])
    following = nodes[min(place + 1, last)]
    for entry in range(entries.indptr[following], entries.indptr[following + 1]):
        prefetch(messages, entries.edge[entry])


@inlined
def _shift_volume(belief: Any, volume_share: float, blocks: Array, work: Work) -> None:
    """Add a node's share of the volume to the blocks that it believes in."""
    for slot in range(belief.n_named):
        block = belief.block[slot]
        moved = volume_share * belief.excess[slot]
        work.shift[block] += moved
        work.mixing_shift[0] += moved * blocks[block].mixing
        work.total_shift[0] += moved


@inlined
def _read(message: Any, blocks: Array, border_law: float) -> tuple[float, float]:
    """A message gives a block r that it does not name the factor a + u(r) b.

    Returns a, the probability that it leaves unnamed, and b = f Σ_t excess(t) u(t).
    """
    constant = 1.0 + 1e-6  # so that no factor is 0
    slope = 0.0
    for slot in range(WIDTH):  # a stale slot has no excess
        constant -= message.excess[slot]
        slope += message.excess[slot] * blocks[message.block[slot]].mixing
    return constant, slope * border_law


@inlined
def _name(block: Any, n_named: int, work: Work) -> int:
    """List the block unless it is listed. Returns the new length of the list."""
    if work.product[block] == 0:
        work.named[n_named] = block
        work.product[block] = 1.0
        work.belief[block] = 0.0
        n_named += 1
    return n_named


@inlined
def _multiply_factors(
    node: int, entries: Adjacency, parameters: Parameters, messages: Array, work: Work
) -> _Incoming:
    """Π_j Σ_t ω(r, t) f m(t): for a typical block, and relative to it for named ones."""
    blocks = parameters.blocks
    typical_mixing = parameters.typical.mixing
    n_named = 0
    log_slope = 0.0  # d log(product) / du, at the typical block
    log_typical = 0.0
    product = 1.0
    for entry in range(entries.indptr[node], entries.indptr[node + 1]):
        message = messages[entries.edge[entry]]
        inner_law = parameters.weight_laws.inner[entries.weight_class[entry]]
        border_law = parameters.weight_laws.border[entries.weight_class[entry]]
        constant, slope = _read(message, blocks, border_law)
        typical_factor = constant + typical_mixing * slope
        log_slope += slope / typical_factor
        log_typical, product = _times(log_typical, product, typical_factor)
        for slot in range(message.n_named):
            block = message.block[slot]
            n_named = _name(block, n_named, work)
            mixing = blocks[block].mixing
            # For this block the edge is inner, and not on a border.
            rate_gain = inner_law * blocks[block].inner_rate - border_law * mixing * mixing
            factor = 1 + message.excess[slot] * rate_gain / (constant + mixing * slope)
            work.belief[block], work.product[block] = _times(
                work.belief[block], work.product[block], factor
            )
    return _Incoming(n_named, log_typical + math.log(product), log_slope * typical_mixing)


@inlined
def _times(log: float, product: float, factor: float) -> tuple[float, float]:
    """A long product, held as exp(log) · product, so that few logarithms are taken."""
    product *= factor
    if _MIN_PRODUCT < product < _MAX_PRODUCT:
        return log, product
    return log + math.log(product), 1.0


@inlined
def _name_favoured(node: int, n_named: int, priors: NodePriors, work: Work) -> int:
    """List the blocks that the node's features and its anchor favour."""
    if priors.has_features:
        for slot in range(priors.favoured.shape[1]):
            n_named = _name(priors.favoured[node, slot], n_named, work)
    anchor, _ = _anchor(node, priors)
    if anchor != BACKGROUND:
        n_named = _name(np.uint32(anchor), n_named, work)
    return n_named


@inlined
def _anchor(node: int, priors: NodePriors) -> tuple[int, float]:
    """The label that is favoured, and by how many nats."""
    if priors.has_anchors:
        return int(priors.anchor[node]), priors.bonus[node]
    return BACKGROUND, 0.0


@inlined
def _add_priors(
    node: int,
    degree: float,
    incoming: _Incoming,
    parameters: Parameters,
    priors: NodePriors,
    work: Work,
) -> tuple[float, _Unnamed]:
    """Complete the log beliefs with log π(r) - d h(r).

    The field h(r) = Σ_t (ω(r, t) - 1) s(t) stands for the pairs that are not linked. It
    follows the shifts of s within the sweep, or all nodes would rush to one block.

    Returns the largest log belief, and the unnamed blocks with their weight relative to it.
    """
    anchor, bonus = _anchor(node, priors)
    unnamed_prior = 1.0
    largest = -np.inf
    for place in range(incoming.n_named):
        block = work.named[place]
        own = parameters.blocks[block]
        field = own.field + (own.inner_rate - own.mixing * own.mixing) * work.shift[block]
        field += own.mixing * work.mixing_shift[0] - work.total_shift[0]
        work.field[block] = field

        prior = own.prior
        log_prior = own.log_prior
        if priors.has_features:
            log_prior -= priors.log_norm[node]
            for axis in range(priors.points.shape[1]):
                log_prior += float(priors.points[node, axis] * priors.slopes[block, axis])
            prior = math.exp(log_prior)
        if block == anchor:
            log_prior += bonus
        unnamed_prior -= prior

        work.belief[block] += math.log(work.product[block])
        work.belief[block] += incoming.mixing_power * own.log_relative_mixing
        work.belief[block] += log_prior - degree * field
        largest = max(largest, work.belief[block])

    typical = parameters.typical
    field = typical.field + typical.mixing * work.mixing_shift[0] - work.total_shift[0]
    rounding = NEGLIGIBLE if priors.has_features else 1e-9  # features are in float32
    if unnamed_prior <= rounding:
        return largest, _Unnamed(0.0, field)
    largest = max(largest, -degree * field)
    return largest, _Unnamed(unnamed_prior * math.exp(-degree * field - largest), field)


@inlined
def _exponentiate(
    n_named: int, log_scale: float, unnamed: _Unnamed, work: Work
) -> tuple[float, float]:
    """Turn the log beliefs into weights. Returns Σ_r b(r) and Σ_r b(r) h(r)."""
    member = unnamed.weight
    field_sum = unnamed.weight * unnamed.field
    for place in range(n_named):
        block = work.named[place]
        log_weight = work.belief[block] - log_scale
        work.belief[block] = 0.0 if log_weight < -_SURE else math.exp(log_weight)
        member += work.belief[block]
        field_sum += work.belief[block] * work.field[block]
    return member, field_sum


@inlined
def _rank(n_named: int, member: float, work: Work) -> tuple[int, float]:
    """List the likeliest blocks. Returns their number, and the others' weight."""
    n_top = 0
    for place in range(n_named):
        block = work.named[place]
        if work.belief[block] == 0:
            continue
        slot = n_top
        while slot > 0 and work.belief[block] > work.belief[work.top[slot - 1]]:
            if slot < WIDTH:
                work.top[slot] = work.top[slot - 1]
            slot -= 1
        if slot < WIDTH:
            work.top[slot] = block
            n_top = min(n_top + 1, WIDTH)
    others = member
    for slot in range(n_top):
        others -= work.belief[work.top[slot]]
    return n_top, others


@inlined
def _reply(
    node: int,
    marginal: _Marginal,
    entries: Adjacency,
    parameters: Parameters,
    messages: Array,
    work: Work,
) -> _Replies:
    """Overwrite each incoming message with the cavity belief for its sender."""
    for slot in range(marginal.n_top):
        work.inner_edges[slot] = 0.0
        work.inner_squares[slot] = 0.0
    scale = 1 / (marginal.member + marginal.background)
    spread_edges = 0.0
    member_edges = 0.0
    log_norms = 0.0
    product = 1.0
    for entry in range(entries.indptr[node], entries.indptr[node + 1]):
        message = messages[entries.edge[entry]]
        weight_class = entries.weight_class[entry]
        spread, inner, others = _cavity(message, weight_class, marginal, parameters, work)
        member = others
        for slot in range(marginal.n_top):
            member += work.cavity[slot]
        # The probability that the other end is a member, given that this one is.
        to_member = max(1 - message.background * member / marginal.member, 0.0)
        spread_edges += spread
        member_edges += to_member
        work.sums.inner_by_class[weight_class] += inner * scale
        work.sums.member_by_class[weight_class] += to_member * marginal.member * scale
        total = member + marginal.background
        log_norms, product = _times(log_norms, product, total * scale)
        _send(message, others, 1 / total, marginal, parameters.blocks, work)
    return _Replies(spread_edges, member_edges, log_norms + math.log(product))


@inlined
def _cavity(
    message: Any, weight_class: int, marginal: _Marginal, parameters: Parameters, work: Work
) -> tuple[float, float, float]:
    """Divide the belief by this edge's factor, and count how likely the edge is inside r:

        P(both ends in r) = b(r) ω(r, r) f m(r) / Σ_t ω(r, t) f m(t)

    Returns the sender's even spread, the weight of the edge being inside any block, and
    the cavity weight of all blocks but the likeliest.
    """
    blocks = parameters.blocks
    inner_law = parameters.weight_laws.inner[weight_class]
    border_law = parameters.weight_laws.border[weight_class]
    constant, slope = _read(message, blocks, border_law)
    typical_factor = constant + parameters.typical.mixing * slope
    by_typical = 1 / typical_factor
    scale = 1 / (marginal.member + marginal.background)
    spread = inner_law * max(constant - message.background, 0.0) * by_typical

    # First as if the message named no block, and then for each that it names.
    for slot in range(marginal.n_top):
        block = work.top[slot]
        work.cavity[slot] = work.belief[block] / (constant + blocks[block].mixing * slope)
    inner = marginal.member * spread * parameters.typical.inner_rate
    others_not_named = marginal.others
    cavity_of_others_named = 0.0
    for sent in range(message.n_named):
        block = message.block[sent]
        belief = work.belief[block]
        if belief == 0:
            continue
        own = blocks[block]
        excess = message.excess[sent]
        together = excess * inner_law * own.inner_rate
        apart = constant + own.mixing * (slope - border_law * own.mixing * excess)
        by_factor = 1 / (apart + together)
        by_spread = spread * own.inner_rate * own.volume_share  # this is counted already
        is_inner = (together + by_spread * typical_factor) * by_factor
        work.sums.blocks[block].inner_ends += belief * scale * (is_inner - by_spread)
        inner += belief * (is_inner - by_spread)
        for slot in range(marginal.n_top):
            if work.top[slot] == block:
                work.cavity[slot] = belief * by_factor
                work.inner_edges[slot] += is_inner - by_spread
                work.inner_squares[slot] += is_inner * is_inner
                break
        else:
            others_not_named -= belief
            cavity_of_others_named += belief * by_factor
    others = max(others_not_named, 0.0) * by_typical + cavity_of_others_named
    return spread, inner, others


@inlined
def _send(
    message: Any,
    others: float,
    scale: float,
    marginal: _Marginal,
    blocks: Array,
    work: Work,
) -> None:
    """m(r) = excess(r) + even · s(r), where the even spread is that of the other blocks."""
    even = _even_spread(others, marginal.n_top, blocks, work)
    for slot in range(WIDTH):
        message.excess[slot] = 0
    n_sent = 0
    for slot in range(marginal.n_top):
        block = work.top[slot]
        excess = (work.cavity[slot] - even * blocks[block].volume_share) * scale
        if excess * blocks[block].inner_rate > _MIN_EFFECT:
            message.block[n_sent] = block
            message.excess[n_sent] = excess
            n_sent += 1
    message.background = marginal.background * scale
    message.n_named = n_sent


@inlined
def _even_spread(others: float, n_top: int, blocks: Array, work: Work) -> float:
    """The weight of the other blocks, for each unit of their volume share."""
    volume_share = 1.0
    for slot in range(n_top):
        volume_share -= blocks[work.top[slot]].volume_share
    return max(others, 0.0) / max(volume_share, NEGLIGIBLE)


@inlined
def _add_to_sums(
    degree: float,
    n_named: int,
    replies: _Replies,
    marginal: _Marginal,
    blocks: Array,
    work: Work,
) -> None:
    """Count the node for each block by its probability, and clear the list of blocks."""
    scale = 1 / (marginal.member + marginal.background)
    for place in range(n_named):
        block = work.named[place]
        work.product[block] = 0.0
        probability = work.belief[block] * scale
        if probability > 0:
            own = blocks[block]
            inner = replies.spread_edges * (own.inner_rate * own.volume_share)
            sums = work.sums.blocks[block]
            _count(sums, probability, degree, inner, replies.member_edges)
            sums.squared_degrees += (probability * degree) ** 2
    unnamed = marginal.unnamed * scale
    _count(
        work.sums.unnamed[0], unnamed, degree, replies.spread_edges, replies.member_edges
    )


@inlined
def _count(
    sums: Any, probability: float, degree: float, inner: float, member_edges: float
) -> None:
    sums.n_members += probability
    sums.volume += probability * degree
    sums.inner_ends += probability * inner
    sums.member_ends += probability * member_edges


@inlined
def _record(
    node: int,
    degree: float,
    replies: _Replies,
    marginal: _Marginal,
    parameters: Parameters,
    state: State,
    work: Work,
) -> None:
    """Store the belief, in the form of a message, and the node's posterior."""
    belief = state.beliefs[node]
    posterior = state.posterior[node]
    scale = 1 / (marginal.member + marginal.background)
    even = _even_spread(marginal.others, marginal.n_top, parameters.blocks, work)
    for slot in range(marginal.n_top):
        block = work.top[slot]
        own = parameters.blocks[block]
        belief.block[slot] = block
        belief.excess[slot] = max(work.belief[block] - even * own.volume_share, 0) * scale
        inner = work.inner_edges[slot]
        inner += replies.spread_edges * own.inner_rate * own.volume_share
        # Each edge is inner with some probability p, and adds p - p² to the variance.
        squares = work.inner_squares[slot] * degree / max(replies.member_edges, 1.0)
        posterior.probability[slot] = work.belief[block] * scale
        posterior.inner_edges[slot] = inner
        posterior.inner_variance[slot] = max(inner - squares, 0)
    for slot in range(marginal.n_top, WIDTH):
        posterior.probability[slot] = 0
    belief.n_named = marginal.n_top

    by_chance = parameters.typical.inner_rate * replies.spread_edges
    posterior.probability[UNNAMED] = marginal.unnamed * scale
    posterior.inner_edges[UNNAMED] = by_chance
    posterior.inner_variance[UNNAMED] = by_chance  # as for a Poisson count
    posterior.background = marginal.background * scale
    posterior.member_edges = replies.member_edges
