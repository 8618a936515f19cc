"""Single values, as tables and graphs hold them."""

from numbers import Real
from typing import Any

import numpy as np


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
