"""Finding the rows of measurements in a file: below a preamble, and one or more headers."""

from itertools import takewhile
from statistics import median_high
from typing import Any

import numpy as np

from ..._checks.values import as_text, some_of
from ..records import doubt
from .cells import Rows
from .numbers import MISSING, is_number
from .table import Table, listed

_ROWS_JUDGED = 200
_MIN_RISING = 6
"""So many numbers in rising or falling order may be a scale, such as of wavelengths."""


def block_of(rows: Rows, has_header: bool | None) -> tuple[Table, list[list[str]]]:
    """The table, and its rows of headers at the table's width, if it has several."""
    _drop_preamble(rows)
    if len(rows.rows) < 2:
        raise ValueError("the file holds no table")
    first = rows.rows[0]
    headers = []
    if _is_header(rows.rows, rows.lines[0]) if has_header is None else has_header:
        rows.drop(i for i, row in enumerate(rows.rows) if row == first)
        lacks_corner = all(len(row) == len(first) + 1 for row in rows.rows)  # as R writes
        headers = [
            ["", *first] if lacks_corner and any(r[-1] for r in rows.rows) else first
        ]
        headers += _further_headers(rows)
    width = len(headers[0] if headers else first)
    for line, row in zip(rows.lines, rows.rows, strict=True):
        if any(row[width:]):
            raise ValueError(f"line {line} has {len(row)} cells where {width} are expected")
    headers = [(row + [""] * width)[:width] for row in headers]
    table = rows.table(_names(headers) if headers else None, width)
    return table, headers if len(headers) > 1 else []


def check_one_level(table: Table, headers: list[list[str]]) -> None:
    """Refuse variables that stand under several headings, as a price and a volume do."""
    if headers and table.header not in headers:
        upper, lower = (list(dict.fromkeys(row[1:])) for row in headers[:2])
        raise ValueError(
            f"its header has two levels: {some_of(upper)} above {some_of(lower)}. Choose "
            f"one kind of measurement, as in --select '{upper[0]} *', or all with "
            "--select '*'"
        )


def are_numbers(cells: Any) -> bool:
    """Whether most of the first cells that hold anything are."""
    texts = map(as_text, listed(cells[:_ROWS_JUDGED]))
    filled = [cell for cell in texts if cell not in MISSING]
    return 2 * sum(map(is_number, filled)) >= len(filled)


def _drop_preamble(rows: Rows) -> None:
    """Lines that are marked with "!", titles, and any short lines above a header."""

    def n_marked(lines: Any) -> int:
        return len(list(takewhile(lambda row: row[0].startswith("!"), lines)))

    n = len(rows.rows)
    rows.drop([*range(n_marked(rows.rows)), *range(n - n_marked(reversed(rows.rows)), n)])
    if len(rows.rows) > 2:
        n_filled = [sum(map(bool, row)) for row in rows.rows]
        usual = median_high(n_filled[len(n_filled) // 2 :])
        first = next(i for i, own in enumerate(n_filled) if 2 * own > usual)
        if _has_names_above_numbers(rows.rows[first:]):
            rows.drop(range(first))
    while len(rows.rows) > 1 and _is_heading(*rows.rows[:2]):
        rows.drop([0])


def _is_heading(row: list[str], below: list[str]) -> bool:
    """A title, or names for groups of columns above the columns' own."""
    has_gaps = 2 * sum(map(bool, row)) <= sum(map(bool, below))
    is_above_names = not any(map(is_number, below))
    return (
        has_gaps and not any(map(is_number, row)) and (is_above_names or not any(row[1:]))
    )


def _numeric_columns(rows: list[list[str]]) -> list[int]:
    """Those in which the last of the rows that are judged have numbers."""
    judged = rows[:_ROWS_JUDGED]
    judged = judged[len(judged) // 2 :]
    width = max(map(len, judged), default=0)
    columns = ([row[c] for row in judged if len(row) > c] for c in range(width))
    return [c for c, cells in enumerate(columns) if any(cells) and are_numbers(cells)]


def _has_names_above_numbers(rows: list[list[str]]) -> bool:
    names = [rows[0][c] for c in _numeric_columns(rows[1:]) if c < len(rows[0])]
    return any(name not in MISSING and not is_number(name) for name in names)


def _is_header(rows: list[list[str]], line: int) -> bool:
    """Names stand above numbers. If they are numbers too, they are whole or in order."""
    first, *below = rows[:_ROWS_JUDGED]
    if _has_names_above_numbers(rows) or not _numeric_columns(below):
        return True
    if not _could_be_names(first):
        return False
    if sum(map(_could_be_names, below)) > len(below) / 20:
        is_counted = bool(np.all(np.diff(_as_floats(first[1:])) == 1))
        reading = "a header" if is_counted else "data"
        doubt(f"line {line} is read as {reading}", header=not is_counted)
        return is_counted
    return True


def _could_be_names(row: list[str]) -> bool:
    steps = np.diff(_as_floats(row[1:]))
    is_scale = len(row) > _MIN_RISING and bool(np.all(steps > 0) or np.all(steps < 0))
    return len(set(row)) == len(row) and (is_scale or all(map(str.isdecimal, row[1:])))


def _as_floats(cells: list[str]) -> list[float]:
    texts = (cell.replace(",", ".") for cell in cells)
    return [float(own) if own.replace(".", "", 1).isdecimal() else np.nan for own in texts]


def _further_headers(rows: Rows) -> list[list[str]]:
    """Take off the first rows that have text where the others have numbers."""
    columns = _numeric_columns(rows.rows)
    headers: list[list[str]] = []
    for row in rows.rows[:-1]:
        cells = [row[c] for c in columns if c < len(row) and row[c] not in MISSING]
        is_text = 2 * len(cells) > len(columns) and not are_numbers(cells)
        if not (is_text or (headers and not cells)):  # pandas names the index in a row
            break
        headers.append(row)
    rows.drop(range(len(headers)))
    return [row for row in headers if any(row[1:])]


def _names(headers: list[list[str]]) -> list[str]:
    """The first row in which the names differ, or else all rows joined."""
    for row in headers:
        named = list(filter(None, row))
        if len(headers) == 1 or len(set(named)) == len(named):
            return row
    return [" ".join(filter(None, names)) for names in zip(*headers, strict=True)]
