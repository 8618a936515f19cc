"""The layout of an alluvial diagram: the order of each column, and the colours."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from .._compute.types import BACKGROUND
from .._result import CommunityResult
from .._result.series import flows
from ._canvas import COLOURS, GREY

Flow = Counter[tuple[int, int]]

_SWEEPS = 4


class Alluvial(NamedTuple):
    """Communities through time. The background is one more of them."""

    sizes: list[dict[int, int]]
    """For each snapshot, its communities from top to bottom."""
    flows: list[Flow]
    colours: dict[int, str]


def alluvial(series: Mapping[Any, CommunityResult]) -> Alluvial:
    """Sweep back and forth, and keep the order in which the fewest nodes cross."""
    sizes = [
        Counter(own["community"] for own in result.values()) for result in series.values()
    ]
    forward = list(flows(series))
    backward = [Counter({pair[::-1]: n for pair, n in own.items()}) for own in forward]
    orders = [sorted(own, key=lambda label: (label == BACKGROUND, label)) for own in sizes]
    tried = [orders]
    for _ in range(_SWEEPS):
        tried.append(_swept(tried[-1], forward))
        tried.append(_swept(tried[-1][::-1], backward[::-1])[::-1])
    orders = min(tried, key=lambda own: sum(map(crossings, own, own[1:], forward)))
    ordered = [
        {label: size[label] for label in own}
        for own, size in zip(orders, sizes, strict=True)
    ]
    return Alluvial(ordered, forward, _colours(orders))


def crossings(left: list[int], right: list[int], flow: Flow) -> float:
    """The pairs of nodes whose bands cross between two columns."""
    place_left, place_right = (
        {own: i for i, own in enumerate(side)} for side in (left, right)
    )
    passed = np.zeros(len(right))
    total = 0.0
    for _, end, count in sorted(
        (place_left[a], place_right[b], n) for (a, b), n in flow.items()
    ):
        total += count * passed[end + 1 :].sum()
        passed[end] += count
    return total


def _swept(orders: list[list[int]], steps: list[Flow]) -> list[list[int]]:
    """Each community moves to where its members come from, if they come from anywhere."""
    swept = orders[:1]
    for order, flow in zip(orders[1:], steps, strict=True):
        earlier = {own: (i + 1 / 2) / len(swept[-1]) for i, own in enumerate(swept[-1])}
        pull: dict[int, float] = defaultdict(float)
        count: Counter[int] = Counter()
        for (source, label), n_nodes in flow.items():
            pull[label] += earlier[source] * n_nodes
            count[label] += n_nodes
        keys = {
            own: (
                own == BACKGROUND,
                pull[own] / count[own] if count[own] else (i + 1 / 2) / len(order),
            )
            for i, own in enumerate(order)
        }
        swept.append(sorted(order, key=keys.__getitem__))
    return swept


def _colours(orders: list[list[int]]) -> dict[int, str]:
    """Each id takes a colour that its neighbours lack, and that is rare in its columns."""
    neighbours = defaultdict(set)
    columns = defaultdict(list)
    for place, order in enumerate(orders):
        for upper, lower in pairwise(order):
            neighbours[upper].add(lower)
            neighbours[lower].add(upper)
        for label in order:
            columns[label].append(place)
    colours = {BACKGROUND: GREY}
    used: list[Counter[str]] = [Counter() for _ in orders]
    for label in sorted(columns.keys() - {BACKGROUND}):
        taken = {colours.get(own) for own in neighbours[label]}
        keys = [
            (
                own in taken,
                sum(used[c][own] for c in columns[label]),
                (i - label) % len(COLOURS),
            )
            for i, own in enumerate(COLOURS)
        ]
        colours[label] = COLOURS[keys.index(min(keys))]
        for place in columns[label]:
            used[place][colours[label]] += 1
    return colours
