"""CSV, TSV and plain text, and the rows of a spreadsheet."""

import re
from collections.abc import Iterable

import numpy as np

from ..._checks.arguments import warn
from ..._checks.memory import check_memory
from ..._checks.values import simplified
from ..records import Options, Records, option
from ..tables.cells import SPACE, Rows, advice_on_delimiter, count_lines, cut, pieces
from ..tables.edges import EdgeRows
from ..tables.header import as_matrix, drop_tight_comments, end_columns, take_header
from ..tables.matrix import read_matrix
from ..tables.numbers import is_number
from ..tables.table import SAMPLE, Table
from .plain import Plain, Spellings

_KONECT = re.compile(r"\s*%\s*(sym|asym|bip)\b")
_DIRECTION = re.compile(
    r"(?i)[\s#%]*(?:(?:graph )?(?:type)?[:=] *|this is an? )?(un)?directed"
    r"(?:\W*|[ ,;(]+(?:graph|network|(?:un)?weighted).*| edge(?:s| ?list)\W*"
    r"|\W+(?:true|yes|1|(false|no|0)))"
)
_CYTOSCAPE_NAME = re.compile(r"(.+) \([^()]*\) (.+)")
_RECORD_BYTES = 150  # at the peak, with the matrix that the methods take


def read_edge_list(text: str, options: Options) -> Records:
    """The first piece of the text decides how all are read."""
    n_lines = count_lines(text)
    check_memory(_RECORD_BYTES * n_lines, f"a list of {n_lines:,} edges")
    rest = pieces(text, SAMPLE)
    return read_rows(cut(next(rest)[0], options.delimiter), options, rest)


def read_rows(
    rows: Rows, options: Options, rest: Iterable[tuple[str, int]] = ()
) -> Records:
    """A matrix, or else edges. ``rest`` has further text, and its lines."""
    if matrix := _read_matrix(rows, options):
        more = [cut(text, rows.delimiter, line) for text, line in rest]
        for piece in more:
            rows.rows, rows.lines = rows.rows + piece.rows, rows.lines + piece.lines
        if not more or (matrix := _read_matrix(rows, options)):
            return matrix
    drop_tight_comments(rows)
    header = take_header(rows, options.header)
    if not rows.rows or (len(rows.rows) == 1 and not (header or rows.rows[0][0])):
        raise ValueError("the file lists no edges")
    listing = _Pieces(rows, header, options)
    for text, line in rest:
        if not listing.add_plain(text, line):
            listing.add_text(text, line)
    records = listing.records("edge list")
    if konect := next(filter(None, map(_KONECT.match, rows.comments)), None):
        records.directed = konect[1] == "asym"
        if "dynamic" in konect.string and records.weights is not None:
            warn(
                "in this dynamic KONECT file, -1 removes an edge, and is read as its weight"
            )
        # In a bipartite file, each side counts its nodes from 1.
        records.two_sided |= konect[1] == "bip" and options.bipartite is None
    elif said := next(filter(None, map(_DIRECTION.fullmatch, rows.comments)), None):
        records.directed, records.both_ways = bool(said[1]) == bool(said[2]), None
    return records


def _read_matrix(rows: Rows, options: Options) -> Records | None:
    rows, header = as_matrix(rows, options.header)
    width = len(header) if header else max(map(len, rows.rows), default=0)
    if records := read_matrix(rows.table(header, width), options):
        _check_widths(rows, width, "")
        records.skipped = sorted(rows.skipped)
    return records


class _Pieces(EdgeRows):
    """The edges of a text, whose plain stretches need no string for each cell."""

    def __init__(self, rows: Rows, header: list[str] | None, options: Options) -> None:
        self._first, self._header, self._options = rows, header, options
        head = self._table(rows, None)
        super().__init__(head, options, any(map(_KONECT.match, rows.comments)))
        self._spellings, self._node_of = Spellings(), np.empty(0, dtype=np.int32)
        self.add(head.columns, np.array(rows.lines, dtype=np.int32))
        self.skipped += rows.skipped

    def add_text(self, text: str, line: int) -> None:
        """Add a later piece with rows of any shape."""
        rows = cut(text, self._first.delimiter, line)
        drop_tight_comments(rows, self._first)
        rows.skip(i for i, row in enumerate(rows.rows) if row == self._first.header_row)
        table = self._table(rows, len(self.head.columns))
        self.add(table.columns, np.array(rows.lines, dtype=np.int32))
        self.skipped += rows.skipped

    def add_plain(self, text: str, line: int) -> bool:
        """Add a piece with nothing to skip and nothing wrong, if this is one."""
        plain = Plain.of(text, self._first.delimiter, len(self.head.columns))
        if not (plain and (spelt := self._spellings.of(plain, self.roles.ends))):
            return False
        (ends, names), header = spelt, self._first.header_row or []
        repeated = [header[end] for end in self.roles.ends if end < len(header)]
        if "" in names or (repeated and repeated[0] in names):
            self._spellings, self._node_of = Spellings(), self._node_of[:0]
            return False
        self._node_of = np.append(self._node_of, self.numbering.of(names))
        lines = np.arange(line, line + len(ends), dtype=np.int32)
        self.ends.append(self._node_of[ends])
        self.lines.append(lines)
        if (weight := self.roles.weight) is not None:
            values = plain.decimals(weight, self.weights.decimal == ".")
            odd = np.isnan(values)  # all cells have a say in which mark is the decimal one
            rest = np.flatnonzero(odd | (odd.any() and not self.weights.decimal))
            values[rest] = self.parsed(plain.cells(weight, rest), lines[rest])
            self.values.append(values)
        for column in self.kept:
            self.others[column] += plain.cells(column)
        return True

    def _table(self, rows: Rows, width: int | None) -> Table:
        names = _split_cytoscape_names(rows, self._header)
        width = width or max(len(names) if names else _usual_width(rows), 2)
        if names or self._options.columns is None:  # else further cells can shift nothing
            lists = f"; or, for an adjacency list, give {option('format', 'adjlist')}"
            _check_widths(rows, width, lists * (not names))
        return rows.table(names, width)


def _check_widths(rows: Rows, width: int, advice: str) -> None:
    for line, row in zip(rows.lines, rows.rows, strict=True):
        if len(row) > width and any(row[width:]):
            other = advice_on_delimiter(
                ["\t"]
                if rows.delimiter == SPACE
                else [cell.replace(SPACE, "") for cell in row]
            )
            raise ValueError(
                f"line {line} has {len(row)} cells where {width} are expected; put quotes "
                f"around cells that hold the delimiter{other}{advice}"
            )


def _usual_width(rows: Rows) -> int:
    widths = sorted(map(len, rows.rows[:1000]))
    width = widths[len(widths) // 2]
    if width == 2 and all(
        is_number(row[2]) for row in rows.rows if len(row) == 3 and row[2]
    ):
        return min(max(map(len, rows.rows)), 3)  # only some edges have a weight
    return width


def _split_cytoscape_names(rows: Rows, names: list[str] | None) -> list[str] | None:
    """Cytoscape's table of edges has the ends only in a name: "a (binds) b"."""
    simple = list(map(simplified, names or ()))
    if not (names and {"interaction", "name"} <= set(simple)) or end_columns(names):
        return names
    column = simple.index("name")
    for row in rows.rows:
        match = _CYTOSCAPE_NAME.fullmatch("".join(row[column : column + 1]))
        row[:0] = match.groups() if match else ("", "")
    return ["source", "target", *names]
