"""Writing names beside points, so that no two overlap."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._checks.extras import require
from .._compute.types import Array

_LONGEST = 24
_DIRECTIONS = (1j, -1j, 1, -1, 1 + 1j, -1 + 1j, 1 - 1j, -1 - 1j)
_DISTANCES = (0, 5, 11, 18, 26, 36)  # in points, beyond the marker


def place_names(
    ax: Any, points: Array, names: Sequence[Any], radius: float, insist: bool
) -> None:
    """Put each name in the nearest free place, or leave it out if none is near.

    To ``insist`` is to look further, and draw a line back to the point.
    """
    ax.figure.draw_without_rendering()  # settles the layout, and so the scale
    per_point = ax.figure.dpi / 72
    halo = require("matplotlib.patheffects", "plot").withStroke(
        linewidth=2, foreground="white"
    )
    taken = np.empty((0, 4))
    for point, name in zip(points, map(_shortened, names), strict=True):
        label = ax.annotate(
            name,
            point,
            (0, 0),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=7,
            parse_math=False,
            path_effects=[halo],
        )
        label.set_in_layout(False)
        half = label.get_window_extent().size / per_point / 2 + 0.5
        centre = ax.transData.transform(point) / per_point
        for distance, direction in (
            (d, way) for d in _DISTANCES[: None if insist else 2] for way in _DIRECTIONS
        ):
            offset = np.array([direction.real, direction.imag]) * (
                half + distance + radius / abs(direction) ** 2
            )
            box = np.append(centre + offset - half, centre + offset + half)
            if not ((box[:2] < taken[:, 2:]) & (box[2:] > taken[:, :2])).all(axis=1).any():
                label.set_position(offset)
                taken = np.vstack([taken, box])
                if distance > _DISTANCES[1]:
                    tip = ax.transData.inverted().transform(
                        np.clip(centre, box[:2], box[2:]) * per_point
                    )
                    ax.plot(
                        *np.column_stack([point, tip]),
                        color="black",
                        linewidth=0.3,
                        scalex=False,
                        scaley=False,
                    )
                break
        else:
            label.remove()


def _shortened(name: Any) -> str:
    text = "".join(c if c.isprintable() else " " for c in str(name))
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 1]}…"
