"""Columns that tell friends from foes, which are never ignored in silence."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..._checks.values import as_text, simplified
from ..._compute.types import Array
from ..records import Records, doubt
from .numbers import is_number

_SIGNED_WEIGHTS = ("sign", "signs", "rating", "asso", "polarity", "valence", "sentiment")
_SIGNS = {"+": 1, "pos": 1, "positive": 1, "-": -1, "\u2212": -1, "neg": -1, "negative": -1}
_NUMBERS = {"1": 1, "+1": 1, "1.0": 1, "-1": -1, "-1.0": -1}


def signed_columns(
    columns: Mapping[str, Sequence[str]], has_weights: bool
) -> tuple[str | None, str | None]:
    """Among the columns that are not read yet: one of bare signs, or one of signed weights.

    Any other column that may hold signs gets a warning.
    """
    for name, cells in columns.items():
        values = {cell.casefold() for cell in cells} - {""}
        is_named_so = simplified(name) in _SIGNED_WEIGHTS
        are_words = values <= _SIGNS.keys() and {_SIGNS[own] for own in values} == {1, -1}
        are_numbers = is_named_so and values <= _SIGNS.keys() | _NUMBERS.keys()
        if are_words or (are_numbers and values and simplified(name) != "rating"):
            return name, None
    for name, cells in columns.items():
        if not any(cell[:1] in "-\u2212" and is_number(cell) for cell in cells):
            continue
        is_named_so = simplified(name) in _SIGNED_WEIGHTS
        if is_named_so and not has_weights:
            return None, name
        if is_named_so or not has_weights or set(cells) <= _NUMBERS.keys():
            doubt(f"{name!r} has negative values, and is left out", weight=name)
            break
    return None, None


def _signs_of(cells: Sequence[Any], name: str) -> Array:
    """1 or -1 for each cell. An empty one is 1."""
    known = _SIGNS | _NUMBERS | {"": 1, "0": 0}
    texts = [as_text(cell).casefold() for cell in cells]
    if others := set(texts) - known.keys():
        raise ValueError(f"{name!r} holds signs, and also {min(others)!r}; mend it")
    return np.array([known[text] for text in texts], dtype=float)


def apply_signs(records: Records, cells: Sequence[Any], name: str) -> None:
    """The weights become sizes, with these signs."""
    sizes = 1 if records.weights is None else np.abs(records.weights)
    records.weights = sizes * _signs_of(cells, name)
    records.weight_name = records.weight_name or name
