"""The names of layers and snapshots."""

from collections.abc import Sequence
from typing import Any

from .arguments import warn
from .times import bins_of, meanings
from .values import as_text, is_missing, some_of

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
_FEW = 20
_EDGES_PER_LAYER = 5
_MOST = 5000
_LONG_SERIES = 1000
_EDGES_PER_SNAPSHOT = 30
"""In a long series, snapshots with fewer edges would take long, and show nothing."""
_BIN = "bin them with every (--every), as in every='1D' for dates or every=3600 for seconds"


def could_be_layers(n_values: int, n_edges: int) -> bool:
    """Whether so many values leave each enough edges to make a graph."""
    return n_values <= min(n_edges / _EDGES_PER_LAYER, _MOST)


def arranged(
    names: Sequence[Any],
    n_edges: int,
    every: Any,
    are_times: bool,
    categories: Sequence[Any] | None = None,
) -> tuple[list[Any], list[int]]:
    """The layers in order, and the place among them of each of the distinct ``names``.

    Ordered ``categories`` set the order. Else times are in order of what they mean, and any
    other names stay as they came.
    """
    if any(map(is_missing, names)):
        raise ValueError("some edges have no layer; give each one, or leave them out")
    named = list(names) if every is None else bins_of(names, every)
    distinct = list(dict.fromkeys(named))
    if len(distinct) > _FEW and not could_be_layers(len(distinct), n_edges):
        raise ValueError(
            f"{n_edges:,} edges have {len(distinct):,} different times or layers, which "
            f"are too many; {_BIN}"
        )
    keys = (
        meanings(distinct)
        if categories is None or every
        else list(map(list(categories).index, distinct))
    )
    if keys is None:
        keys = list(range(len(distinct)))
        if are_times and len(distinct) > 1:
            warn(
                "the snapshots' names have no known order, so they are taken as they first "
                f"appear: {some_of(distinct)}; if that is wrong, number them"
            )
    # 2020 and 2020.0 are one snapshot, but 1.1 and 1.10 may be two versions.
    keys = [
        (key, as_text(name) if isinstance(key, float) and key % 1 else "")
        for key, name in zip(keys, distinct, strict=True)
    ]
    key_of = dict(zip(distinct, keys, strict=True))
    longest_first = sorted(distinct, key=lambda name: -len(str(name)))
    name_of = {key_of[name]: name for name in longest_first}
    place = {key: place for place, key in enumerate(sorted(name_of))}
    return [name_of[key] for key in place], [place[key_of[name]] for name in named]


def check_series(n_snapshots: int, n_edges: int) -> None:
    """Refuse at once a series that is too finely cut."""
    if n_snapshots >= _LONG_SERIES and n_edges < _EDGES_PER_SNAPSHOT * n_snapshots:
        raise ValueError(
            f"{n_snapshots:,} snapshots with {n_edges / n_snapshots:.0f} edges each are "
            f"too many to follow; give the edges with their times, and {_BIN}"
        )
