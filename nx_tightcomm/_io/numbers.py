"""Weights as people write them."""

import math
import re
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from .._compute.types import Array
from .text import option

_GROUPING = str.maketrans("\u2212", "-", " '\u2019\u00a0\u202f")
_NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}
_PLAIN = re.compile(r"(?:[0-9]++(?:\.[0-9]*+)?+\0)*+")
_OTHER = {".": ",", ",": "."}


def is_number(cell: str) -> bool:
    """Whether the cell is a number with either decimal mark."""
    return _NUMBER.fullmatch(cell.translate(_GROUPING)) is not None


def parse_weights(
    cells: Sequence[str], place: Callable[[int], str], decimal: str | None, usual: str = "."
) -> Array:
    """The weights, 1 for an empty cell. ``usual`` is the mark that the file suggests."""
    decimal = decimal or _decimal_mark(cells, place, usual)
    plain = decimal == "." and _PLAIN.fullmatch("\0".join([*cells, ""]))
    parse = float if plain else partial(_parse, decimal=decimal)
    weights = np.fromiter(map(parse, cells), float, len(cells))
    valid = (weights >= 0) & (weights < np.inf)
    if not valid.all():
        bad = int(np.argmin(valid))
        raise ValueError(
            f"{place(bad)} has the weight {cells[bad]!r}, which is not a finite number of "
            f"at least 0; mend it, or ignore weights with weight=None (--weight none)"
        )
    return weights


def _parse(cell: str, decimal: str) -> float:
    if not cell:
        return 1.0
    whole, _, fraction = cell.translate(_GROUPING).partition(decimal)
    if _GROUPED[_OTHER[decimal]].fullmatch(whole):
        whole = whole.replace(_OTHER[decimal], "")
    if _OTHER[decimal] in whole or "_" in cell:
        return math.nan
    try:
        return float(f"{whole}.{fraction}" if fraction else whole)
    except ValueError:
        return math.nan


def _decimal_mark(cells: Sequence[str], place: Callable[[int], str], usual: str) -> str:
    """The mark of the first number that can be read in only one way."""
    doubtful = None
    for i, cell in enumerate(cells):
        last = max(cell.rfind("."), cell.rfind(","))
        if last < 0 or not is_number(cell):
            continue
        mark = cell[last]
        if not _GROUPED[mark].fullmatch(cell):
            return mark
        if cell.count(mark) > 1:
            return _OTHER[mark]
        if mark != usual and doubtful is None:
            doubtful = i
    if doubtful is not None:
        raise ValueError(
            f"{place(doubtful)} has the weight {cells[doubtful]!r}, whose mark may be for "
            f"decimals or for thousands; name the decimal mark, as in "
            + option("decimal", ",")
        )
    return usual
