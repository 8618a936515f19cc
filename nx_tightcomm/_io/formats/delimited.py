"""Tables of edges: CSV, TSV and plain text, and the rows of a spreadsheet."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, zip_longest

import numpy as np

from ..._checks.memory import check_memory
from ..._compute.types import Array
from ..records import NODE_BYTES, Numbering, Options, Records, option, simplified
from ..tables.cells import Table, count_lines, cut, pieces
from ..tables.columns import SAMPLE, Roles, Sample, directions
from ..tables.header import drop_tight_comments, take_header
from ..tables.matrix import read_matrix
from ..tables.numbers import Weights, is_number
from .plain import Plain, Spellings

_KONECT = re.compile(r"\s*%\s*(sym|asym|bip)\b")
_SNAP = re.compile(r"\s*#\s*(un)?directed (graph|network)", re.IGNORECASE)
_CYTOSCAPE_NAME = re.compile(r"(.+) \([^()]*\) (.+)")
_RECORD_BYTES = 150  # at the peak, with the matrix that the methods take


def read_edge_list(text: str, options: Options) -> Records:
    """The first piece of the text decides how all are read."""
    n_lines = count_lines(text)
    check_memory(_RECORD_BYTES * n_lines, f"a list of {n_lines:,} edges")
    rest = pieces(text, SAMPLE)
    return read_rows(cut(next(rest)[0], options.delimiter), options, rest)


def read_rows(
    table: Table, options: Options, rest: Iterator[tuple[str, int]] | None = None
) -> Records:
    """An adjacency matrix, or else edges. ``rest`` has further text, and its lines."""
    if options.may_be_matrix and (matrix := read_matrix(table, options)):
        return matrix
    drop_tight_comments(table)
    header = take_header(table, options.header)
    if not table.rows or (len(table.rows) == 1 and not (header or table.rows[0][0])):
        raise ValueError("the file lists no edges")
    names = _split_cytoscape_names(table, header)
    listing = _Listing(table, header, names, options)
    listing.add(table)
    for text, line in rest or ():
        if not listing.add_plain(text, line):
            listing.add(listing.cut(text, line))
    return listing.records()


class _Listing:
    """The records of a table, gathered piece by piece."""

    def __init__(
        self,
        head: Table,
        header: list[str] | None,
        names: list[str] | None,
        options: Options,
    ) -> None:
        self._head, self._header, self._options = head, header, options
        self._width = len(names) if names else _usual_width(head)
        self._names = names or [f"column {i + 1}" for i in range(self._width)]
        self._konect = next(filter(None, map(_KONECT.match, head.comments)), None)
        rows = self._check_widths(head, options)[:SAMPLE]
        named = bool(names) and not all(name.isdecimal() for name in names or () if name)
        sample = Sample(self._names, named, self._columns(rows), f"line {head.lines[0]}")
        self._roles: Roles = sample.roles(options, weight_first=bool(self._konect))
        self._numbering = Numbering()
        self._spellings, self._node_of = Spellings(), np.empty(0, dtype=np.int32)
        usual = "," if head.delimiter == ";" else "."
        self._weights = Weights(options.decimal, usual)
        self._ends: list[Array] = []
        self._lines: list[Array] = []
        self._values: list[Array] = []
        self._others: dict[int, list[str]] = defaultdict(list)
        self._skipped: list[int] = []
        wanted = range(self._width) if options.attributes else ()
        kind = () if self._roles.kind is None else (self._roles.kind,)
        self._kept = {*wanted, *kind} - set(self._roles.ends)

    def cut(self, text: str, line: int) -> Table:
        """A later piece, as rows."""
        table = cut(text, self._head.delimiter, line)
        drop_tight_comments(table, self._head)
        table.skip(i for i, row in enumerate(table.rows) if row == self._head.header_row)
        _split_cytoscape_names(table, self._header)
        return table

    def add(self, table: Table) -> None:
        """Add rows of any shape."""
        self._check_widths(table, self._options)
        if self._header and "labels" in map(simplified, self._header):
            tail, head = self._roles.ends  # Neo4j lists the nodes in the same table
            table.skip(
                i for i, row in enumerate(table.rows) if not any(row[tail : head + 1])
            )
        self._add_columns(self._columns(table.rows), np.array(table.lines, dtype=np.int32))
        self._skipped += table.skipped

    def add_plain(self, text: str, line: int) -> bool:
        """Add a piece with nothing to skip and nothing wrong, if this is one."""
        plain = Plain.of(text, self._head.delimiter, self._width)
        if not (plain and (spelt := self._spellings.of(plain, self._roles.ends))):
            return False
        (ends, names), header = spelt, self._head.header_row or []
        repeated = [header[end] for end in self._roles.ends if end < len(header)]
        if "" in names or (repeated and repeated[0] in names):
            self._spellings, self._node_of = Spellings(), self._node_of[:0]
            return False
        self._node_of = np.append(self._node_of, self._numbering.of(names))
        lines = np.arange(line, line + len(ends), dtype=np.int32)
        self._ends.append(self._node_of[ends])
        self._lines.append(lines)
        if (weight := self._roles.weight) is not None:
            values = plain.decimals(weight, self._weights.decimal == ".")
            odd = np.isnan(values)  # all cells have a say in which mark is the decimal one
            rest = np.flatnonzero(odd | (odd.any() and not self._weights.decimal))
            values[rest] = self._parsed(plain.cells(weight, rest), lines[rest])
            self._values.append(values)
        for column in self._kept:
            self._others[column] += plain.cells(column)
        return True

    def records(self) -> Records:
        """All that was added."""
        roles, lines, names = (
            self._roles,
            np.concatenate(self._lines),
            self._numbering.names,
        )
        check_memory(NODE_BYTES * len(names), f"a graph of {len(names):,} nodes")
        records = Records(
            "edge list", names, np.concatenate(self._ends), lambda i: f"line {lines[i]}"
        )
        records.unused, records.skipped = roles.unused, sorted(self._skipped)
        records.two_sided = roles.two_sided
        if roles.weight is not None:
            records.weights = np.concatenate(self._values)
            records.weight_name = self._names[roles.weight]
        if self._konect:  # in a bipartite file, each side counts its nodes from 1
            records.directed = self._konect[1] == "asym"
            records.two_sided |= (
                self._konect[1] == "bip" and self._options.bipartite is None
            )
        elif snap := next(filter(None, map(_SNAP.match, self._head.comments)), None):
            records.directed = not snap[1]
        elif (
            roles.kind is not None
            and (directed := directions(self._others.pop(roles.kind))) is not None
        ):
            records.directed, records.both_ways = bool(directed.any()), ~directed
        records.edge_data = {
            self._names[c]: cells
            for c, cells in sorted(self._others.items())
            if self._names[c]
        }
        return records

    def _columns(self, rows: list[list[str]]) -> list[Sequence[str]]:
        columns: list[Sequence[str]] = list(zip_longest(*rows, fillvalue=""))
        return [*columns, *[[""] * len(rows)] * max(self._width, 2)][: max(self._width, 2)]

    def _add_columns(self, columns: list[Sequence[str]], lines: Array) -> None:
        tails, heads = (columns[end] for end in self._roles.ends)
        for names in (tails, heads):
            if not all(names):
                raise ValueError(
                    f"line {lines[names.index('')]} does not name two nodes; mend it, or "
                    f"set the delimiter, as in {option('delimiter', 'tab')}"
                )
        self._ends.append(self._numbering.of_edges(tails, heads))
        self._lines.append(lines)
        if (weight := self._roles.weight) is not None:
            self._values.append(self._parsed(columns[weight], lines))
        for column in self._kept:
            self._others[column] += columns[column]

    def _parsed(self, weights: Sequence[str], lines: Array) -> Array:
        name = self._names[self._roles.weight or 0]
        return self._weights.parse(weights, lambda i: f"line {lines[i]}", name)

    def _check_widths(self, table: Table, options: Options) -> list[list[str]]:
        for line, row in zip(table.lines, table.rows, strict=True):
            if len(row) > self._width and any(row[self._width :]):
                lists = f"; or, for an adjacency list, give {option('format', 'adjlist')}"
                raise ValueError(
                    f"line {line} has {len(row)} cells where {self._width} are expected; "
                    "put quotes around cells that hold the delimiter, or set it, as in "
                    + option("delimiter", "tab")
                    + lists * (self._header is None)
                )
        return table.rows


def _usual_width(table: Table) -> int:
    widths = sorted(map(len, table.rows[:1000]))
    width = widths[len(widths) // 2]
    if width == 2 and all(
        is_number(row[2]) for row in table.rows if len(row) == 3 and row[2]
    ):
        return min(max(map(len, table.rows)), 3)  # only some edges have a weight
    return width


def _split_cytoscape_names(table: Table, names: list[str] | None) -> list[str] | None:
    """Cytoscape's table of edges has the ends only in a name: "a (binds) b"."""
    simple = list(map(simplified, names or ()))
    if not (names and {"interaction", "name"} <= set(simple)) or "source" in simple:
        return names
    column = simple.index("name")
    for row in table.rows:
        match = _CYTOSCAPE_NAME.fullmatch("".join(row[column : column + 1]))
        row[:0] = match.groups() if match else ("", "")
    return list(chain(("source", "target"), names))
