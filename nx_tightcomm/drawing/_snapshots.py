"""The picture of communities through time: an alluvial diagram."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._compute.types import BACKGROUND
from .._result import CommunityResult
from ._alluvial import Flow, alluvial
from ._canvas import axes

_GAPS = 0.15
"""The share of a column's height that lies between its communities."""
_HALF_WIDTH = 0.1
_MOST_TICKS = 30
_LEAST_NAMED = 0.025
"""A community with a smaller share of the nodes has no room for its id."""


def draw_snapshots(series: Mapping[Any, CommunityResult], ax: Any = None) -> Any:
    """Draw a column for each snapshot, and bands for the nodes that go from id to id.

    ``series`` is from :func:`~nx_tightcomm.temporal_communities`, or any mapping from names
    to results whose ids go on, as they do with `previous`. The background is grey.
    """
    is_series = isinstance(series, Mapping) and len(series) > 0
    if not (is_series and all(isinstance(own, CommunityResult) for own in series.values())):
        raise TypeError("series must map names to results, as temporal_communities returns")
    ax = axes(ax)
    sizes, flows, colours = alluvial(series)
    most = max(max(sum(own.values()) for own in sizes), 1)
    gap = _GAPS * most / max(max(map(len, sizes)) - 1, 1)
    tops: list[dict[int, float]] = []
    for place, size in enumerate(sizes):
        starts = np.cumsum([0, *(own + gap for own in size.values())])
        tops.append(dict(zip(size, starts.tolist(), strict=False)))
        for label, top in tops[-1].items():
            ax.bar(place, size[label], 2 * _HALF_WIDTH, top, color=colours[label], zorder=2)
            is_new = not place or label not in tops[-2]
            if is_new and size[label] > _LEAST_NAMED * most:
                name = "none" if label == BACKGROUND else f"#{label}"
                middle = place - 1.2 * _HALF_WIDTH, top + size[label] / 2
                ax.text(*middle, name, ha="right", va="center", fontsize=8)
    for place, flow in enumerate(flows):
        _draw_bands(ax, place, flow, tops[place], tops[place + 1], colours)
    step = 1 + len(sizes) // _MOST_TICKS
    names = list(map(str, series))[::step]
    ax.set_xticks(
        range(0, len(sizes), step),
        names,
        rotation=45 * (len(names) > 10),
        parse_math=False,
    )
    ax.set(
        xlim=(-0.7, len(sizes) - 0.6),
        xlabel="snapshot",
        ylabel="nodes, by community",
        yticks=[],
    )
    ax.invert_yaxis()
    ax.spines[["top", "right", "left"]].set_visible(False)
    return ax


def _draw_bands(
    ax: Any,
    place: int,
    flow: Flow,
    left: dict[int, float],
    right: dict[int, float],
    colours: dict[int, str],
) -> None:
    steps = np.linspace(0, 1, 24)
    x = place + _HALF_WIDTH + (1 - 2 * _HALF_WIDTH) * steps
    eased = steps**2 * (3 - 2 * steps)
    free_left, free_right = left.copy(), right.copy()
    for source, target in sorted(flow, key=lambda pair: (left[pair[0]], right[pair[1]])):
        height = flow[source, target]
        top = free_left[source] + (free_right[target] - free_left[source]) * eased
        ax.fill_between(x, top, top + height, color=colours[source], alpha=0.4, linewidth=0)
        free_left[source] += height
        free_right[target] += height
