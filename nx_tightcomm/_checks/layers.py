"""The names of layers and snapshots."""

import re
from collections.abc import Sequence
from typing import Any

from .values import as_text, is_missing

NAMES_OF_LAYERS = ("layer", "layerid", "relation", "view", "snapshot", "slice")
NAMES_OF_TIMES = (
    "time",
    "timestamp",
    "period",
    "wave",
    "season",
    "year",
    "month",
    "week",
    "day",
    "date",
)
_ISO_DATE = re.compile(r"\d{4}-\d\d.*")
_FEW = 20
_EDGES_PER_LAYER = 5
_MOST = 5000


def could_be_layers(n_values: int, n_edges: int) -> bool:
    """Whether so many values leave each enough edges to make a graph."""
    return n_values <= min(n_edges / _EDGES_PER_LAYER, _MOST)


def check_snapshots(names: Sequence[Any], n_edges: int) -> None:
    """Refuse edges without a layer, and times that are too fine to be snapshots."""
    if any(map(is_missing, names)):
        raise ValueError("some edges have no layer; give each one, or leave them out")
    if len(names) > _FEW and not could_be_layers(len(names), n_edges):
        raise ValueError(
            f"{n_edges:,} edges have {len(names):,} different times or layers, which are "
            "too many; bin them in a new column first, as with "
            "pandas.cut(edges['time'], 12, labels=False), or for dates with "
            "edges['time'].dt.to_period('M')"
        )


def in_order(names: Sequence[Any]) -> list[Any]:
    """Numbers and dates in rising order, and any other names as they came."""
    texts = list(map(as_text, names))
    try:
        keys: list[Any] = list(map(float, texts))
    except ValueError:
        if not all(map(_ISO_DATE.fullmatch, texts)):
            return list(names)
        keys = texts
    return [names[i] for i in sorted(range(len(names)), key=keys.__getitem__)]
