"""The heat map of modules against traits."""

from typing import Any

import numpy as np

from .._result import CommunityResult
from .._result.traits import trait_records
from ._canvas import axes

_STARS = ((0.001, "***"), (0.01, "**"), (0.05, "*"))
_MOST_WITH_FIGURES = 20, 10
"""The modules and traits up to which a cell has room for its effect."""
_DARK = 0.6


def draw_traits(result: CommunityResult, traits: Any, ax: Any = None) -> Any:
    """Draw the effect of each trait on each module's profile, as WGCNA's heat map does.

    The effects are those of :func:`~nx_tightcomm.enrichment.associate`. One, two and three
    stars mark q-values of at most 0.05, 0.01 and 0.001.
    """
    records = trait_records(result, traits)
    if not records:
        raise ValueError("there is nothing to draw: no module, or no trait that varies")
    modules = result.summary()
    names = [record["trait"] for record in records[:: len(modules)]]
    effects = np.reshape([record["effect"] for record in records], (len(names), -1)).T
    ax = axes(ax)
    image = ax.imshow(effects, cmap="RdBu_r", vmin=-1, vmax=1, aspect="auto")
    ax.figure.colorbar(image, ax=ax, label="correlation (* q ≤ 0.05, ** 0.01, *** 0.001)")

    has_room = np.all(np.less_equal(effects.shape, _MOST_WITH_FIGURES))
    for place, record in enumerate(records):
        stars = next((own for level, own in _STARS if record["q_value"] <= level), "")
        ax.text(
            *divmod(place, len(modules)),
            f"{record['effect']:.2f}{stars}" if has_room else stars,
            color="white" if abs(record["effect"]) > _DARK else "black",
            fontsize="small" if has_room else "x-small",
            ha="center",
            va="center",
        )
    labels = [f"{own.get('label', own['community'])} ({own['size']:,})" for own in modules]
    step = 1 + len(modules) // 50
    ax.set_yticks(range(0, len(modules), step), labels[::step], fontsize="small")
    slanted = {
        "rotation": 40,
        "ha": "right",
        "rotation_mode": "anchor",
        "parse_math": False,
    }
    ax.set_xticks(range(len(names)), list(map(str, names)), **slanted)
    ax.set_ylabel("module (size)")
    ax.tick_params(length=0)
    return ax
