"""Weights as people write them."""

import math
import re
from collections.abc import Callable, Sequence
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from ..._checks.values import as_text, is_numeric
from ..._compute.types import Array
from ..records import doubt, option

MISSING = {"", "NA", "NaN", "nan", "N/A", "n/a", "#N/A", "null", "NULL", "None", "<NA>"}

_GROUPING = re.compile(r"(?<=\d)[ '\u2019\u00a0\u202f](?=\d{3}(?!\d))")
_NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_PLAIN = re.compile(r"(?:-?+[0-9]++(?:\.[0-9]*+)?+(?:[eE][-+]?+[0-9]++)?+\0)*+")
_DATE = re.compile(r"(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4})([T ]\d\d?:.*)?")
_OTHER = {".": ",", ",": "."}


def is_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark."""
    return _NUMBER.fullmatch(_ungrouped(cell)) is not None


def is_date(cell: str) -> bool:
    """Whether the cell is a date, perhaps with a time of day."""
    return _DATE.fullmatch(cell) is not None


def is_amount(cell: str) -> bool:
    """Whether it has a value too, which a date such as 13.03.2020 has not."""
    return is_number(cell) and any(math.isfinite(_parse(cell, mark)) for mark in ".,")


class Weights:
    """Parses one column, perhaps in pieces. ``usual`` is the file's likely mark."""

    def __init__(
        self, decimal: str | None, usual: str = ".", distances: bool = False
    ) -> None:
        self.decimal = decimal
        self._usual = usual
        self._distances = distances

    def parse(
        self, cells: Any, place: Callable[[int], str], name: str = "", empty: float = 1
    ) -> Array:
        """The numbers in cells of any type. An empty cell or a null is ``empty``.

        Among distances it is infinite instead.
        """
        blank = MISSING if self._distances or not empty else {""}
        empty = math.inf if self._distances else empty
        if is_numeric(cells):
            weights = np.where(np.isnan(cells), empty, cells).astype(float)
        else:
            typed = {
                i: x
                for i, x in enumerate(cells)
                if type(x) is not str and isinstance(x, Real) and x == x
            }
            texts = ["" if i in typed else as_text(x) for i, x in enumerate(cells)]
            weights = self.numbers(
                [str(empty) if x in blank else x for x in texts], place, name
            )
            weights[list(typed)] = list(typed.values())
        is_valid = np.isfinite(weights) | (self._distances & (weights == math.inf))
        if not is_valid.all():
            bad = int(np.argmin(is_valid))
            advice = (
                ""
                if self._distances
                else f", or ignore weights with {option('weight', None)}"
            )
            raise ValueError(
                f"{place(bad)} has the weight {as_text(cells[bad])!r}, which is not a "
                f"finite number; mend it{advice}"
            )
        return weights

    def numbers(
        self, cells: list[str], place: Callable[[int], str], name: str = ""
    ) -> Array:
        """The numbers in cells of text. A cell that is no number is NaN."""
        self.decimal = self.decimal or _decimal_mark(cells, place, self._usual, name)
        decimal = self.decimal or self._usual
        plain = decimal == "." and _PLAIN.fullmatch("\0".join([*cells, ""]))
        parse = float if plain else partial(_parse, decimal=decimal)
        return np.fromiter(map(parse, cells), float, len(cells))


def _ungrouped(cell: str) -> str:
    return _GROUPING.sub("", cell).replace("\u2212", "-")


def _parse(cell: str, decimal: str) -> float:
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
    for mark, i in grouped.items():  # always three digits after the mark
        problem = f"{place(i)} has the weight {cells[i]!r}, whose mark"
        counted = "count" in name.casefold()
        if mark != usual or (hundreds and counted):
            raise ValueError(
                f"{problem} may be for decimals or for thousands; name the decimal mark: "
                f"{option('decimal', _OTHER[mark])} if this is a whole number, "
                f"and else {mark!r}"
            )
        if hundreds or counted:
            doubt(f"{problem} is read as the decimal one", decimal=_OTHER[mark])
    return usual if grouped else None
