"""Telling the header and the title of an edge list from its edges."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, takewhile

from ..._checks.values import simplified
from ..records import doubt, option
from .cells import SPACE, Rows, split
from .numbers import MISSING, is_date, is_number

_TITLE_ROWS = 20
_SAMPLE = 1000
_END = r"(node|vertex|gene|protein|interactor|id|name|user|item|col|column|v)"
_SUFFIX = r"(node|vertex)?(id|name)?"
_SOURCE = re.compile(
    rf"(source|src|from|tail|sender|origin|bait){_SUFFIX}|nodefrom|{_END}[1a]|u"
)
_TARGET = re.compile(
    rf"(target|tgt|dst|dest|destination|to|head|receiver|recipient|prey){_SUFFIX}|nodeto|{_END}[2b]|v"
)
PARENT = re.compile(r"(parent|manager|supervisor|boss|reportsto)(id|name)?")
_USERS = re.compile(
    r"(user|customer|client|reader|viewer|author|actor|student|person)(id)?"
)
_ITEMS = re.compile(
    r"(item|movie|film|product|book|song|track|artist|album|paper|article|business|game|app|anime|course|group|event|tag|page|video)(id)?|isbn|asin"
)
_MARKS = ("#", "%")


def end_columns(names: list[str]) -> tuple[int, int] | None:
    """The columns with the usual names for an edge's two ends."""
    simple = list(map(simplified, names))
    tail, head = _first(_SOURCE, simple), _first(_TARGET, simple)
    if tail is not None and head is not None:
        return tail, head
    if (
        len(simple) > 1
        and simple[0] in ("id", "name", "node")
        and PARENT.fullmatch(simple[1])
    ):
        return None if any(name.startswith("child") for name in simple) else (0, 1)
    # Neo4j's marks, which a start and an end in time lack, and pandas' unnamed levels.
    marked = [re.sub(r"\(.*", "", name).casefold() for name in names]
    for pair in ((":start_id", ":end_id"), ("_start", "_end"), ("level_0", "level_1")):
        if set(pair) <= set(marked):
            return marked.index(pair[0]), marked.index(pair[1])
    # BioGRID has several pairs of columns, of which this one is readable and always filled.
    if {"officialsymbolinteractora", "officialsymbolinteractorb"} <= set(simple):
        return simple.index("officialsymbolinteractora"), simple.index(
            "officialsymbolinteractorb"
        )
    return next(
        ((i, i + 1) for i, pair in enumerate(pairwise(names)) if is_two_sided(*pair)), None
    )


def _first(pattern: re.Pattern[str], names: list[str]) -> int | None:
    return next((i for i, name in enumerate(names) if pattern.fullmatch(name)), None)


def is_two_sided(tail: str, head: str) -> bool:
    """Whether two columns are named for two kinds of node, such as users and films."""
    kinds = [
        (bool(_USERS.fullmatch(n)), bool(_ITEMS.fullmatch(n)))
        for n in map(simplified, (tail, head))
    ]
    return sorted(kinds) == [(False, True), (True, False)]


def take_header(table: Rows, header: bool | None) -> list[str] | None:
    """Remove any title and header from the table, and return the columns' names."""
    position = None if header is False else _named_header(table)
    if position is None:
        table.skip(range(_count_title_rows(table)))
        if not table.rows or header is False:
            return None
        remarks = filter(end_columns, _comment_cells(table, len(table.rows[0])))
        if header is None and (names := next(remarks, None)):
            return names
        if not (header or _is_header(table)):
            return None
        position = 0
    above = table.rows[0] if position > 1 else []  # pandas' upper row of names
    table.skip(range(position))
    names = table.header_row = table.rows[0]
    table.drop([0])
    if not all(map(is_number, filter(None, names))):
        # Files that were joined end to end repeat their header.
        table.skip(i for i, row in enumerate(table.rows) if row == names)
    if len(above) == len(names):
        names = [name or upper for name, upper in zip(names, above, strict=True)]
    return [""] * _has_row_names(names, table.rows) + [names[0].lstrip("#%"), *names[1:]]


def as_matrix(table: Rows, header: bool | None) -> tuple[Rows, list[str] | None]:
    """The rows of entries and the names above them, if the text were a matrix."""
    own = replace(table, skipped=list(table.skipped))
    own.skip(range(len(list(takewhile(_is_title, table.rows[:-1])))))
    if len(own.rows) > 2 and _spans_the_columns(own.rows[0]):
        own.skip([0])
        own.rows[0] = ["", *own.rows[0][1:]]  # the corner says what the columns are
    while own.rows and len(own.rows[0]) > 2 and not any(row[-1] for row in own.rows):
        own.rows = [row[:-1] or row for row in own.rows]  # a separator ends every row
    if len(own.rows) < 2:
        return own, None
    first, below = own.rows[0], own.rows[1:]
    width, labels = max(map(len, below[:50])), {row[0] for row in below}
    if header is None:
        header = (
            not all(is_number(cell) or cell in MISSING for cell in first[1:])
            or (bool(below[0][0]) and not first[0])
            or (
                not is_number(first[0])
                and (all(map(is_number, labels)) or set(first[1:]) == labels)
            )
            or len(set(first)) == len(first) == len(below) > 4
            or list(map(str, range(len(below)))) in (first, first[1:])
            or (not is_number(first[0]) and len(set(first[1:])) == len(below) > 4)
        )
    if header:
        own.drop([0, 1] if _is_title(below[0]) and below[0][0] not in first else [0])
        return own, [""] * (len(first) < width) + [first[0].lstrip("#%"), *first[1:]]
    names = _comment_cells(own, width)  # as numpy writes a header
    return own, next((cells for cells in names if len(set(cells)) == width), None)


def drop_tight_comments(table: Rows, head: Rows | None = None) -> None:
    """Drop lines such as ``#note``, but not ``#node1 node2`` or a node ``#tag``.

    ``head`` is the start of the file, if the table is a later piece.
    """
    marked = [i for i, row in enumerate(table.rows) if row[0].startswith(_MARKS)]
    if not marked:
        return
    rows = (head.rows if head else []) + table.rows
    plain = [row for row in rows if not row[0].startswith(_MARKS)] or rows
    nodes = {cell for row in plain for cell in row[:2]}
    tags = any(len(row) > 1 and row[1].startswith(_MARKS) for row in rows)
    shape = list(map(is_number, plain[-1][1:]))
    unwanted = []
    for rank, i in enumerate(marked):
        row, on_top = table.rows[i], rank == i and head is None
        is_full = len(row) == len(plain[-1]) > 1
        # Between spaces, any remark on top of the file has cells.
        fits = list(map(is_number, row[1:])) == shape and not (
            on_top and table.delimiter == SPACE
        )
        is_edge = is_full and (
            tags or ((fits or row[1] in nodes) and row[0][1:] not in nodes)
        )
        if not (is_edge or (is_full and end_columns(row))):
            unwanted.append(i)
            if on_top:
                table.comments.append(SPACE.join(row))
    table.skip(unwanted)


def _has_row_names(names: list[str], rows: list[list[str]]) -> bool:
    """R gives the column of row names no cell in the header."""
    sample = rows[:_SAMPLE]
    if not sample or not all(len(row) == len(names) + 1 and row[-1] for row in sample):
        return False
    first = [row[0] for row in sample]
    if all(map(is_date, first)):
        return True
    if len(set(first)) < len(first):
        return False
    # Else the header may only have left out the name of the last column.
    second = {row[1] for row in sample}
    have_ends = len(names) > 1 and not second.isdisjoint(row[2] for row in sample)
    return all(map(str.isdecimal, first)) or (have_ends and second.isdisjoint(first))


def _named_header(table: Rows) -> int | None:
    for position, row in enumerate(table.rows[:_TITLE_ROWS]):
        ends = end_columns(row)
        if (
            ends is None
            or any(is_number(cell) and cell != "0" for cell in row)
            or _recurs(table.rows[:_SAMPLE], row, ends)
        ):
            continue
        below = table.rows[position + 1 : position + 2]
        # Cut at spaces, a title such as "flights from Rome to Oslo" has cells too.
        if (
            table.delimiter != SPACE
            or not below
            or len(below[0]) == len(row)
            or _has_row_names(row, table.rows[position + 1 :])
        ):
            return position
    return None


def _count_title_rows(table: Rows) -> int:
    widths = Counter(map(len, table.rows[:_SAMPLE]))
    for count, row in enumerate(table.rows[:_TITLE_ROWS]):
        wordy = table.delimiter == SPACE and len(row) > widths.most_common(1)[0][0]
        # Without numbers to tell them apart, a wordy row may be a name with a space.
        wordy = wordy and is_number(table.rows[-1][-1]) and not is_number(row[-1])
        if not (sum(map(bool, row)) == 1 or wordy):
            return count
    return 0


def _spans_the_columns(row: list[str]) -> bool:
    """pandas' upper row of names, above a pivot table of one value."""
    return len(row) > 2 and not row[0] and len(set(row[1:])) == 1 and not is_number(row[1])


def _is_title(row: list[str]) -> bool:
    return sum(map(bool, row)) == 1 and not any(map(is_number, row))


def _comment_cells(table: Rows, width: int) -> Iterator[list[str]]:
    for comment in table.comments[-1:]:
        line = comment.strip().lstrip("#%").replace('"', "")
        for delimiter in (table.delimiter, SPACE):
            [(_, names)] = split([line.strip()], delimiter)
            if len(names) == width:
                yield names


def _is_header(table: Rows) -> bool:
    """Judge a first row whose cells are not the usual names."""
    first, below = table.rows[0], table.rows[1:_SAMPLE]
    if below and _has_row_names(first, below) and not any(map(is_number, first)):
        return True
    if below and (counted := [*map(str, range(len(first)))]) in (
        first,
        [*first[1:], str(len(first) - 1)] * (not first[0]),
    ):
        return _is_counted_header(table, counted)
    if below and len(first) > 2 and all(first[1:]) and all(row[0] for row in below):
        is_above_dates = all(is_date(row[0]) for row in below) and not is_date(first[0])
        if not first[0] or is_above_dates:  # the corner above an index
            return True
    if "weight" in first[2:] and not any("weight" in row for row in below):
        return True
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
    wide = all(len(row) > 2 and not is_number(row[2]) for row in below)
    if len(first) > 2 and wide and set(first) & {cell for row in below for cell in row}:
        return False  # the names recur, as in an adjacency list
    raise ValueError(
        f"line {table.lines[0]} ({', '.join(table.rows[0][:3])}) may be a header or an "
        f"edge; say which with {option('header', True)} or {option('header', False)}"
    )


def _is_counted_header(table: Rows, counted: list[str]) -> bool:
    """pandas numbers columns that have no names, but 0 1 2 may well be an edge."""
    first, below = table.rows[0], table.rows[1:]
    if not first[0] or not all(cell.isdecimal() for cell in below[0][:2]):
        return True
    if len(counted) == 2 or table.delimiter == SPACE:
        return False
    repeated = sum(row[:2] == first[:2] for row in below)
    is_header = not any(row[-1].isdecimal() for row in below) or (
        repeated == 1 and len({tuple(row[:2]) for row in below}) == len(below)
    )
    reading = f"line {table.lines[0]} is read as {'a header' if is_header else 'an edge'}"
    doubt(reading, header=not is_header)
    return is_header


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
