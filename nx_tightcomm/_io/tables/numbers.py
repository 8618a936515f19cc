"""Weights as people write them."""

import math
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from ..._compute.types import Array
from ..records import option

_GROUPING = re.compile(r"(?<=\d)[ '\u2019\u00a0\u202f](?=\d{3}(?!\d))")
_NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_PLAIN = re.compile(r"(?:[0-9]++(?:\.[0-9]*+)?+\0)*+")
_OTHER = {".": ",", ",": "."}


def is_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark."""
    return _NUMBER.fullmatch(_ungrouped(cell)) is not None


def as_text(value: Any) -> str:
    """A cell of any type as a file would have it; empty if it is missing."""
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e16:
        return str(int(value))
    missing = (
        value is None or type(value).__name__ in ("NAType", "NaTType") or value != value
    )
    return "" if missing is True else str(value)


class Weights:
    """Parses one column, perhaps in pieces. ``usual`` is the file's likely mark."""

    def __init__(self, decimal: str | None, usual: str = ".") -> None:
        self.decimal, self._usual = decimal, usual

    def parse(
        self, cells: Sequence[str], place: Callable[[int], str], name: str = ""
    ) -> Array:
        """The weights, 1 for an empty cell."""
        self.decimal = self.decimal or _decimal_mark(cells, place, self._usual, name)
        decimal = self.decimal or self._usual
        plain = decimal == "." and _PLAIN.fullmatch("\0".join([*cells, ""]))
        parse = float if plain else partial(_parse, decimal=decimal)
        weights = np.fromiter(map(parse, cells), float, len(cells))
        if not (valid := np.isfinite(weights)).all():
            bad = int(np.argmin(valid))
            raise ValueError(
                f"{place(bad)} has the weight {cells[bad]!r}, which is not a finite "
                f"number; mend it, or ignore weights with {option('weight', None)}"
            )
        return weights


def _ungrouped(cell: str) -> str:
    return _GROUPING.sub("", cell).replace("\u2212", "-")


def _parse(cell: str, decimal: str) -> float:
    if not cell:
        return 1.0
    whole, _, fraction = _ungrouped(cell).partition(decimal)
    if _GROUPED[_OTHER[decimal]].fullmatch(whole):
        whole = whole.replace(_OTHER[decimal], "")
    if _OTHER[decimal] in whole or "_" in cell:
        return math.nan
    try:
        return float(f"{whole}.{fraction}" if fraction else whole)
    except ValueError:
        return math.nan


def _decimal_mark(
    cells: Sequence[str], place: Callable[[int], str], usual: str, name: str
) -> str | None:
    """The mark of the first number that can be read in only one way, if there is one."""
    grouped: dict[str, int] = {}
    hundreds = False
    for i, cell in enumerate(cells):
        last = max(cell.rfind("."), cell.rfind(","))
        hundreds |= len(cell) == 3 and cell.isdecimal()
        if last < 0 or not is_number(cell):
            continue
        mark = cell[last]
        if not _GROUPED[mark].fullmatch(cell):
            return mark
        if cell.count(mark) > 1:
            return _OTHER[mark]
        grouped.setdefault(mark, i)
    for mark, i in grouped.items():
        # Always three digits after the mark, in a count or beside whole hundreds.
        if mark != usual or hundreds or "count" in name.casefold():
            raise ValueError(
                f"{place(i)} has the weight {cells[i]!r}, whose mark may be for decimals "
                "or "
                f"for thousands; name the decimal mark: {option('decimal', _OTHER[mark])} "
                f"if this is a whole number, and else {mark!r}"
            )
    return usual if grouped else None
