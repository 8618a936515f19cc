"""One sweep of belief propagation, at the cost of the edges whatever the number of blocks.

A message names its sender's likeliest blocks, each with the probability that it has
beyond an even spread over all blocks. That spread, like the background, has lift 1 with
every label, so it needs no list. An edge holds one message: its ends take turns, and each
overwrites what it has read.
"""

import math

import numpy as np

from .._compute.compile import kernel, prefetch
from .._compute.types import Array

WIDTH = 3
"""The blocks that a message names."""
# A message is its labels, their excess probabilities, the background's, and their count.
ASIDE, COUNT, LENGTH = 2 * WIDTH, 2 * WIDTH + 1, 2 * WIDTH + 2
# The columns of the blocks' terms. The last row is a block that no neighbour names.
STRAY, INSIDE, SHARE, PRIOR, LOG_PRIOR, LOG_STRAY, CROWDING, KEPT = range(8)
# The columns of the sums that a sweep collects, in the same rows.
SIZE, VOLUME, INNER, TO_MEMBERS, SQUARES = range(5)
# What a sweep finds out about a node. Each of the last three has a row for each named
# block and one for all unnamed ones: its probability, the node's edges to it if it is
# the node's own, and their variance.
OUTSIDE, LOG_RATIO, EVIDENCE, LINKS = range(4)
BEST, OWN, DOUBT, N_FOUND = range(4, 4 * WIDTH + 8, WIDTH + 1)

_TINY, _HUGE = 1e-30, 1e30
NEGLIGIBLE = 1e-4
_FAINT = 0.01  # a label that would lift its receiver by less is not sent
_SURE = 20.0  # log odds beyond which the alternative is not computed


@kernel
def update_nodes(
    indptr: Array,
    edge: Array,
    kind: Array,
    nodes: Array,
    messages: Array,
    terms: Array,
    laws: Array,
    odds: Array,
    points: Array,
    slopes: Array,
    levels: Array,
    favoured: Array,
    weight: float,
    beliefs: Array,
    found: Array,
    shift: Array,
    sums: Array,
    by_kind: Array,
) -> None:
    k = np.uint32(len(terms) - 1)
    lift, value, reached = np.zeros(k), np.zeros(k), np.empty(k + 1, np.uint32)
    top, cavity = np.zeros(WIDTH, np.uint32), np.zeros(WIDTH)
    own, squares = np.zeros(WIDTH), np.zeros(WIDTH)
    typical_stray, per_end = terms[k, STRAY], 1 / indptr[-1]
    typical_inside = terms[k, INSIDE]
    all_pull = all_mass = 0.0
    for block in range(k):
        all_pull += shift[block] * terms[block, STRAY]
        all_mass += shift[block]
    for at in range(len(nodes)):
        node, ahead = nodes[at], nodes[min(at + 1, len(nodes) - 1)]
        prefetch(edge, indptr[nodes[min(at + 3, len(nodes) - 1)]])
        for p in range(indptr[ahead], indptr[ahead + 1]):
            prefetch(messages, edge[p] * LENGTH)
        first, last = indptr[node], indptr[node + 1]
        degree = float(last - first)
        for j in range(np.uint32(beliefs[node, COUNT])):
            r, share = (
                np.uint32(beliefs[node, j]),
                degree * per_end * beliefs[node, WIDTH + j],
            )
            shift[r] -= share
            all_pull -= share * terms[r, STRAY]
            all_mass -= share

        count, strays, product, log_typical = 0, 0.0, 1.0, 0.0
        for p in range(first, last):
            e, heavy, light = edge[p], laws[kind[p], 0], laws[kind[p], 1]
            flat, pull, named = 1.0 + 1e-6, 0.0, np.uint32(messages[e, COUNT])
            for t in range(WIDTH):
                flat -= messages[e, WIDTH + t]
                pull += messages[e, WIDTH + t] * terms[np.uint32(messages[e, t]), STRAY]
            pull *= light
            typical = flat + typical_stray * pull
            strays += pull / typical
            product *= typical
            if not _TINY < product < _HUGE:
                log_typical, product = log_typical + math.log(product), 1.0
            for t in range(named):
                r = np.uint32(messages[e, t])
                u = terms[r, STRAY]
                bonus = messages[e, WIDTH + t] * (heavy * terms[r, INSIDE] - light * u * u)
                if lift[r] == 0:
                    reached[count], lift[r], value[r] = r, 1.0, 0.0
                    count += 1
                lift[r] *= 1 + bonus / (flat + u * pull)
                if not _TINY < lift[r] < _HUGE:
                    value[r], lift[r] = value[r] + math.log(lift[r]), 1.0
        log_typical += math.log(product)
        strays *= typical_stray

        for j in range(favoured.shape[1]):
            r = favoured[node, j]
            if lift[r] == 0:
                reached[count], lift[r], value[r] = r, 1.0, 0.0
                count += 1
        unnamed = 1.0
        field_unnamed = terms[k, CROWDING] + typical_stray * all_pull - all_mass
        best = -np.inf
        for c in range(count):
            r = reached[c]
            u = terms[r, STRAY]
            field = terms[r, CROWDING] + (terms[r, INSIDE] - u * u) * shift[r]
            field += u * all_pull - all_mass
            value[r] += math.log(lift[r]) + terms[r, LOG_PRIOR] - degree * field
            value[r] += strays * terms[r, LOG_STRAY]
            if len(levels):
                leaning = -levels[node]
                for axis in range(points.shape[1]):
                    leaning += points[node, axis] * slopes[r, axis]
                value[r] += leaning
                unnamed -= math.exp(terms[r, LOG_PRIOR] + leaning)
            else:
                unnamed -= terms[r, PRIOR]
            best, lift[r] = max(best, value[r]), field
        if unnamed > (NEGLIGIBLE if len(levels) else 1e-9):
            best = max(best, -degree * field_unnamed)
            unnamed *= math.exp(-degree * field_unnamed - best)
        else:
            unnamed = 0.0
        member, crowding, n_top = unnamed, unnamed * field_unnamed, 0
        for c in range(count):
            r = reached[c]
            if value[r] - best < -_SURE:
                value[r] = 0
                continue
            value[r] = math.exp(value[r] - best)
            crowding += value[r] * lift[r]
            member += value[r]
            j = n_top
            while j > 0 and value[r] > value[top[j - 1]]:
                if j < WIDTH:
                    top[j] = top[j - 1]
                j -= 1
            if j < WIDTH:
                top[j], n_top = r, min(n_top + 1, WIDTH)
        log_ratio = -(log_typical + best + math.log(member))
        against = min(log_ratio, log_ratio / weight)  # features that count more blame less
        log_odds = min(against + odds[node], _SURE)
        outside = member * math.exp(log_odds)
        total, others = member + outside, member
        scale = 1 / total
        for j in range(n_top):
            others -= value[top[j]]

        diffuse = links = log_edges = 0.0
        for j in range(n_top):
            own[j] = squares[j] = 0.0
        product = 1.0
        for p in range(first, last):
            e, heavy, light = edge[p], laws[kind[p], 0], laws[kind[p], 1]
            flat, pull, named = 1.0 + 1e-6, 0.0, np.uint32(messages[e, COUNT])
            for t in range(WIDTH):
                flat -= messages[e, WIDTH + t]
                pull += messages[e, WIDTH + t] * terms[np.uint32(messages[e, t]), STRAY]
            pull *= light
            by_typical, aside = 1 / (flat + typical_stray * pull), messages[e, ASIDE]
            by_rest = heavy * max(flat - aside, 0.0) * by_typical
            diffuse += by_rest
            for j in range(n_top):
                cavity[j] = value[top[j]] / (flat + terms[top[j], STRAY] * pull)
            unheard, heard, chance = others, 0.0, by_rest * typical_inside
            inner = member * chance
            for t in range(named):
                r = np.uint32(messages[e, t])
                if value[r] == 0:
                    continue
                u, excess = terms[r, STRAY], messages[e, WIDTH + t]
                together = excess * heavy * terms[r, INSIDE]
                by_factor = 1 / (flat + u * (pull - light * u * excess) + together)
                spread = by_rest * terms[r, INSIDE] * terms[r, SHARE]
                same = (together + spread / by_typical) * by_factor
                sums[r, INNER] += value[r] * scale * (same - spread)
                inner += value[r] * (same - spread)
                for j in range(n_top):
                    if top[j] == r:
                        cavity[j] = value[r] * by_factor
                        own[j] += same - spread
                        squares[j] += same * same
                        break
                else:
                    unheard -= value[r]
                    heard += value[r] * by_factor
            left, room = max(unheard, 0.0) * by_typical + heard, 1.0
            norm = left
            for j in range(n_top):
                norm += cavity[j]
                room -= terms[top[j], SHARE]
            linked = max(1 - aside * norm / member, 0.0)
            links += linked
            by_kind[kind[p], 0] += inner * scale
            by_kind[kind[p], 1] += linked * member * scale
            norm += outside
            product *= norm * scale
            if not _TINY < product < _HUGE:
                log_edges, product = log_edges + math.log(product), 1.0
            even, sent, norm = left / max(room, NEGLIGIBLE), 0, 1 / norm
            for t in range(WIDTH):
                messages[e, WIDTH + t] = 0
            for j in range(n_top):
                excess = (cavity[j] - even * terms[top[j], SHARE]) * norm
                told = excess * terms[top[j], INSIDE] > _FAINT
                messages[e, sent], messages[e, WIDTH + sent] = top[j], excess * told
                sent += told
            messages[e, ASIDE], messages[e, COUNT] = outside * norm, sent

        for c in range(count):
            r = reached[c]
            chance, lift[r] = value[r] * scale, 0.0
            if chance > 0:
                sums[r, SIZE] += chance
                sums[r, VOLUME] += chance * degree
                sums[r, INNER] += chance * diffuse * terms[r, INSIDE] * terms[r, SHARE]
                sums[r, TO_MEMBERS] += chance * links
                sums[r, SQUARES] += (chance * degree) ** 2
        sums[k, SIZE] += unnamed * scale
        sums[k, VOLUME] += unnamed * scale * degree
        sums[k, INNER] += unnamed * scale * diffuse
        sums[k, TO_MEMBERS] += unnamed * scale * links
        room = 1.0
        for j in range(n_top):
            r = top[j]
            room -= terms[r, SHARE]
            own[j] += diffuse * terms[r, INSIDE] * terms[r, SHARE]
            found[BEST + j, node], found[OWN + j, node] = value[r] * scale, own[j]
            found[DOUBT + j, node] = max(own[j] - squares[j] * degree / max(links, 1.0), 0)
        for j in range(n_top, WIDTH):
            found[BEST + j, node] = 0
        found[BEST + WIDTH, node] = unnamed * scale
        found[OWN + WIDTH, node] = found[DOUBT + WIDTH, node] = typical_inside * diffuse
        even = max(others, 0.0) / max(room, NEGLIGIBLE)
        for j in range(n_top):
            r = top[j]
            beliefs[node, j] = r
            beliefs[node, WIDTH + j] = max(value[r] - even * terms[r, SHARE], 0.0) * scale
            share = degree * per_end * beliefs[node, WIDTH + j]
            shift[r] += share
            all_pull += share * terms[r, STRAY]
            all_mass += share
        beliefs[node, COUNT] = n_top
        found[OUTSIDE, node], found[LOG_RATIO, node] = outside * scale, against
        found[LINKS, node] = links
        log_node = math.log(total / member) - log_ratio
        log_node -= outside * scale * (log_odds - log_ratio)
        log_edges += math.log(product) + degree * crowding * scale
        found[EVIDENCE, node] = log_node + log_edges / 2
