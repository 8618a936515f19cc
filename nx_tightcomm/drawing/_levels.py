"""The picture of a hierarchy."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._checks.extras import require
from .._result import CommunityResult
from ._canvas import GREY, axes


def draw_levels(levels: Sequence[CommunityResult], ax: Any = None) -> Any:
    """Draw how the communities split from level to level, shaded by their stability.

    A row is a level, the coarsest on top. A community is as wide as it has members, and
    lies under the one that holds it. What is left grey is background.

    Examples
    --------
    >>> from nx_tightcomm import community_levels
    >>> from nx_tightcomm.drawing import draw_levels
    >>> ax = draw_levels(community_levels(nx.les_miserables_graph(), seed=0))
    """
    if isinstance(levels, CommunityResult) or not all(
        "default" in own.details for own in levels
    ):
        raise ValueError("draw_levels takes the list that community_levels returns")
    ax = axes(ax)
    if not levels:
        ax.text(
            0.5, 0.5, "no communities at any level", ha="center", transform=ax.transAxes
        )
        ax.set_axis_off()
        return ax
    boxes, stability, n = [], [], len(levels[0])
    starts: dict[Any, int] = {None: 0}
    for row in reversed(range(len(levels))):
        records, free, starts = levels[row].summary(), starts, {}
        above = levels[row + 1] if row + 1 < len(levels) else None
        for record, members in zip(records, levels[row].communities, strict=True):
            parent = above and above[next(iter(members))]["community"]
            left = starts[record["community"]] = free[parent]
            right = free[parent] = left + record["size"]
            boxes.append(
                [
                    (left, row - 0.42),
                    (right, row - 0.42),
                    (right, row + 0.42),
                    (left, row + 0.42),
                ]
            )
            stability.append(record["stability"])
    ax.barh(range(len(levels)), n, height=0.84, color=GREY, alpha=0.4)
    width = np.array([box[1][0] - box[0][0] for box in boxes])
    shapes = require("matplotlib.collections", "plot").PolyCollection(
        boxes,
        array=stability,
        cmap="viridis",
        clim=(0, 1),
        edgecolors="white",
        linewidths=np.minimum(100 * width / n, 1),
    )
    ax.figure.colorbar(ax.add_collection(shapes), ax=ax, label="stability", shrink=0.7)
    ax.set_yticks(
        range(len(levels)), [_caption(row, level) for row, level in enumerate(levels)]
    )
    for label, level in zip(ax.get_yticklabels(), levels, strict=True):
        label.set_fontweight("bold" if level.details["default"] else "normal")
    ax.set(
        xlim=(0, n),
        ylim=(-0.5, len(levels) - 0.5),
        xlabel="nodes",
        ylabel="level: communities",
    )
    return ax


def _caption(row: int, level: CommunityResult) -> str:
    note = "default\n" * level.details["default"] + "unproven\n" * (
        not level.details["significant"]
    )
    return f"{note.replace(chr(10), ', ')}{row}: {len(level.communities):,}"
