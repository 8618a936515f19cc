"""Single values, as tables and graphs hold them."""

from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

_NAMES_SHOWN = 8


def is_missing(value: Any) -> bool:
    """None, NaN, blank text, or one of pandas' marks for no value."""
    if isinstance(value, str):
        return not value.strip()
    if isinstance(value, Real):
        return bool(value != value)
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def as_text(value: Any) -> str:
    """A cell of any type as a file would have it; empty if it is missing."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e16:
        return str(int(value))
    return "" if is_missing(value) else str(value)


def is_numeric(cells: Any) -> bool:
    """Whether these are numbers by their type."""
    return isinstance(cells, np.ndarray) and cells.dtype.kind in "biuf"


def some_of(names: Sequence[Any]) -> str:
    """The first few names, for a message."""
    listed = ", ".join(map(repr, names[:_NAMES_SHOWN]))
    n_more = len(names) - _NAMES_SHOWN
    return f"{listed} and {n_more:,} more" if n_more > 0 else listed


def simplified(name: str) -> str:
    """A column's name without case, spaces or punctuation."""
    return "".join(filter(str.isalnum, name.casefold()))
