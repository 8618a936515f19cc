"""The picture of communities through time: an alluvial diagram."""

from collections import Counter
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from .._compute.types import BACKGROUND
from .._result import CommunityResult
from ._canvas import COLOURS, GREY

_GAPS = 0.15
"""The share of a column's height that lies between its communities."""
_HALF_WIDTH = 0.1
_MOST_TICKS = 30
_LEAST_NAMED = 0.025
"""A community with a smaller share of the nodes has no room for its id."""


def draw_snapshots(results: Mapping[Any, CommunityResult], ax: Any) -> None:
    """A column for each snapshot, and bands for the nodes that go from id to id."""
    labels = [
        {node: own["community"] for node, own in result.items()}
        for result in results.values()
    ]
    flows = [
        Counter((label, after[node]) for node, label in before.items() if node in after)
        for before, after in pairwise(labels)
    ]
    most = max(max(map(len, labels)), 1)
    tops: list[dict[int, float]] = []
    for place, own in enumerate(labels):
        size = Counter(own.values())
        order = (
            _order(size, flows[place - 1], tops[-1])
            if place
            else _order(size, Counter(), {})
        )
        gap = _GAPS * most / max(len(order) - 1, 1)
        starts = np.cumsum([0, *(size[label] + gap for label in order)])
        tops.append(dict(zip(order, starts.tolist(), strict=False)))
        for label, top in tops[-1].items():
            ax.bar(place, size[label], 2 * _HALF_WIDTH, top, color=_colour(label), zorder=2)
            is_new = not place or label not in tops[-2]
            if is_new and size[label] > _LEAST_NAMED * most:
                name = "none" if label == BACKGROUND else f"#{label}"
                ax.text(
                    place - 1.2 * _HALF_WIDTH,
                    top + size[label] / 2,
                    name,
                    ha="right",
                    va="center",
                    fontsize=8,
                )
    for place, flow in enumerate(flows):
        _draw_bands(ax, place, flow, tops[place], tops[place + 1])
    step = 1 + len(labels) // _MOST_TICKS
    names = list(map(str, results))[::step]
    ax.set_xticks(
        range(0, len(labels), step),
        names,
        rotation=45 * (len(names) > 10),
        parse_math=False,
    )
    ax.set(
        xlim=(-0.7, len(labels) - 0.6),
        xlabel="snapshot",
        ylabel="nodes, by community",
        yticks=[],
    )
    ax.invert_yaxis()
    ax.spines[["top", "right", "left"]].set_visible(False)


def _colour(label: int) -> str:
    return GREY if label == BACKGROUND else COLOURS[label % len(COLOURS)]


def _order(
    size: Counter[int], flow: Counter[tuple[int, int]], earlier: dict[int, float]
) -> list[int]:
    """A community stands where its members came from, and the background last."""
    pull: Counter[int] = Counter()
    count: Counter[int] = Counter()
    for (source, label), n_nodes in flow.items():
        pull[label] += round(earlier[source]) * n_nodes
        count[label] += n_nodes
    return sorted(
        size,
        key=lambda own: (
            own == BACKGROUND,
            pull[own] / count[own] if count[own] else np.inf,
            own,
        ),
    )


def _draw_bands(
    ax: Any,
    place: int,
    flow: Counter[tuple[int, int]],
    left: dict[int, float],
    right: dict[int, float],
) -> None:
    steps = np.linspace(0, 1, 24)
    x = place + _HALF_WIDTH + (1 - 2 * _HALF_WIDTH) * steps
    eased = steps**2 * (3 - 2 * steps)
    free_left, free_right = left.copy(), right.copy()
    for source, target in sorted(flow, key=lambda pair: (left[pair[0]], right[pair[1]])):
        height = flow[source, target]
        top = free_left[source] + (free_right[target] - free_left[source]) * eased
        ax.fill_between(x, top, top + height, color=_colour(source), alpha=0.4, linewidth=0)
        free_left[source] += height
        free_right[target] += height
