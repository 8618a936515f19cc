"""Telling the header and the title of an edge list from its edges."""

import re
from collections import Counter

from .cells import SPACE, Table, split
from .numbers import is_number
from .records import simplified

_TITLE_ROWS = 20
_SAMPLE = 1000
_END = r"(node|vertex|gene|protein|interactor|id|name|user|item|col|column|v)"
_SUFFIX = r"(node|vertex)?(id|name)?"
_SOURCE = re.compile(rf"(source|src|from|tail|sender|origin|bait){_SUFFIX}|{_END}[1a]|u")
_TARGET = re.compile(
    rf"(target|tgt|dst|dest|destination|to|head|receiver|recipient|prey){_SUFFIX}|{_END}[2b]|v"
)


def end_columns(names: list[str]) -> tuple[int, int] | None:
    """The columns with the usual names for an edge's two ends."""
    simple = list(map(simplified, names))
    tail, head = (
        next((i for i, name in enumerate(simple) if pattern.fullmatch(name)), None)
        for pattern in (_SOURCE, _TARGET)
    )
    return None if tail is None or head is None else (tail, head)


def take_header(table: Table, header: bool | None) -> list[str] | None:
    """Remove any title and header from the table, and return the columns' names."""
    position = None if header is False else _named_header(table)
    if position is None:
        table.drop(range(_count_title_rows(table)))
        if not table.rows or header is False:
            return None
        if header is None and (names := _header_in_comment(table)):
            return names
        if not (header or _is_header(table)):
            return None
        position = 0
    names = table.rows[position]
    # Files that were joined end to end repeat their header.
    table.drop([*range(position), *(i for i, row in enumerate(table.rows) if row == names)])
    return [names[0].lstrip("#%"), *names[1:]]


def _named_header(table: Table) -> int | None:
    for position, row in enumerate(table.rows[:_TITLE_ROWS]):
        ends = end_columns(row)
        if (
            ends is None
            or any(map(is_number, row))
            or _recurs(table.rows[:_SAMPLE], row, ends)
        ):
            continue
        below = table.rows[position + 1 : position + 2]
        # Cut at spaces, a title such as "flights from Rome to Oslo" has cells too.
        if table.delimiter != SPACE or not below or len(below[0]) == len(row):
            return position
    return None


def _count_title_rows(table: Table) -> int:
    widths = Counter(map(len, table.rows[:_SAMPLE]))
    for count, row in enumerate(table.rows[:_TITLE_ROWS]):
        wordy = table.delimiter == SPACE and len(row) > widths.most_common(1)[0][0]
        # Without numbers to tell them apart, a wordy row may be a name with a space.
        wordy = wordy and is_number(table.rows[-1][-1]) and not is_number(row[-1])
        if not (sum(map(bool, row)) == 1 or wordy):
            return count
    return 0


def _header_in_comment(table: Table) -> list[str] | None:
    for comment in table.comments[-1:]:
        line = comment.strip().lstrip("#%").replace('"', "")
        for delimiter in (table.delimiter, SPACE):
            [(_, names)] = split([line.strip()], delimiter)
            if len(names) == len(table.rows[0]) and end_columns(names):
                return names
    return None


def _is_header(table: Table) -> bool:
    """Judge a first row whose cells are not the usual names."""
    first, below = table.rows[0], table.rows[1:_SAMPLE]
    if len(first) > 2 and first[1:] == [row[0] for row in table.rows[1 : len(first)]]:
        raise ValueError(
            "this is an adjacency matrix; list the edges instead, one on a line"
        )
    if not below or any(map(is_number, first)) or _recurs(table.rows, first, (0, 1)):
        return False
    for column in range(len(first)):
        cells = [row[column] for row in below if len(row) > column and row[column]]
        if cells and all(map(is_number, cells)):
            return True
    shapes = {_shape(cell) for row in below for cell in row[:2]}
    if all(
        _shape(cell) in shapes and (len(cell) == 1 or not cell.isalpha())
        for cell in first[:2]
    ):
        return False  # codes like the others, such as YKR026C
    raise ValueError(
        f"line {table.lines[0]} ({', '.join(first[:3])}) may be a header or an edge; "
        "say which with header=True (--header) or header=False (--no-header)"
    )


def _recurs(rows: list[list[str]], row: list[str], ends: tuple[int, int]) -> bool:
    """Whether the row's end cells are the names of nodes in other rows."""
    names, (tail, head) = {row[end] for end in ends if end < len(row)} - {""}, ends
    last = max(ends)
    return any(
        len(other) > last
        and (other[tail] in names or other[head] in names)
        and other != row
        for other in rows
    )


def _shape(name: str) -> str:
    return re.sub(r"\d+", "9", re.sub("[a-z]", "a", re.sub("[A-Z]", "A", name)))
