"""Edge lists: CSV, TSV and plain text, as from SNAP, KONECT, Gephi and STRING."""

import re
from dataclasses import dataclass
from itertools import islice
from operator import itemgetter

from .cells import SPACE, Table, cut
from .header import end_columns, take_header
from .numbers import is_number, parse_weights
from .records import AUTO, Options, Records, find_name, find_weight, simplified
from .text import option

_SAMPLE = 1000
_ROW_NUMBERS = ("", "id", "index", "row", "no", "edge", "edgeid")
_TIMESTAMP = re.compile(r"\d{9,10}|\d{13}")
_KONECT = re.compile(r"\s*%\s*(sym|asym|bip)\b")
_SNAP = re.compile(r"\s*#\s*(un)?directed (graph|network)", re.IGNORECASE)
_COLUMNS_OPTION = "columns=(1, 3) (--columns 1 3)"


def read_edge_list(text: str, options: Options) -> Records:
    """Find the ends, the weights and the direction in a table."""
    table = cut(text, options.delimiter)
    _drop_tight_comments(table)
    names = take_header(table, options.header)
    if not table.rows:
        raise ValueError("the file lists no edges")
    columns = _Columns.of(table, names)
    ends = columns.ends(options)
    konect = next(filter(None, map(_KONECT.match, table.comments)), None)
    tails, heads = (columns.names_in(end) for end in ends)
    if konect and konect[1] == "bip":  # each side counts its nodes from 1
        tails, heads = [f"left {t}" for t in tails], [f"right {h}" for h in heads]
    records = Records("edge list", tails, heads, columns.place)
    records.directed = konect[1] == "asym" if konect else columns.direction()

    numeric = [
        c for c in range(len(columns.names)) if c not in ends and columns.is_numeric(c)
    ]
    if names is not None or options.weight != AUTO:
        weight = find_weight(options.weight, columns.names)
    else:
        weight = columns.unnamed_weight(numeric[:1] if konect else numeric)
    if weight in ends:
        raise ValueError(
            f"{columns.names[weight]!r} holds nodes, so it cannot be the weight"
        )
    if weight is not None:
        usual = "," if table.delimiter == ";" else "."
        records.weights = parse_weights(
            columns.cells(weight), columns.place, options.decimal, usual
        )
        records.weight_name = columns.names[weight]
    records.unused = [columns.names[column] for column in numeric]
    return records


@dataclass
class _Columns:
    table: Table
    names: list[str]
    has_header: bool

    @classmethod
    def of(cls, table: Table, names: list[str] | None) -> "_Columns":
        """Check that no row has more cells than the header, or than most rows."""
        if names is None:
            widths = sorted(map(len, table.rows[:_SAMPLE]))
            width = widths[len(widths) // 2]
            if width == 2 and all(
                is_number(row[2]) for row in table.rows if len(row) == 3 and row[2]
            ):
                width = min(max(map(len, table.rows)), 3)  # only some edges have a weight
            columns = cls(table, [f"column {i + 1}" for i in range(width)], False)
        else:
            columns, width = cls(table, names, True), len(names)
        for i, row in enumerate(table.rows):
            if len(row) > width and any(row[width:]):
                raise ValueError(
                    f"{columns.place(i)} has {len(row)} cells where {width} are expected; "
                    "put quotes around cells that hold the delimiter, or set it, as in "
                    + option("delimiter", "tab")
                )
        return columns

    def place(self, row: int) -> str:
        return f"line {self.table.lines[row]}"

    def cells(self, column: int, most: int | None = None) -> list[str]:
        rows = self.table.rows if most is None else self.table.rows[:most]
        try:
            return list(map(itemgetter(column), rows))
        except IndexError:
            return [row[column] if len(row) > column else "" for row in rows]

    def is_numeric(self, column: int) -> bool:
        filled = (row[column] for row in self.table.rows if row[column:] and row[column])
        cells = list(islice(filled, _SAMPLE))
        return 2 * sum(map(is_number, cells)) >= len(cells) > 0

    def names_in(self, column: int) -> list[str]:
        names = self.cells(column)
        if not all(names):
            raise ValueError(
                f"{self.place(names.index(''))} does not name two nodes; mend it, or set "
                f"the delimiter, as in {option('delimiter', 'tab')}"
            )
        return names

    def ends(self, options: Options) -> tuple[int, int]:
        if options.columns is not None:
            tail, head = (find_name(column, self.names) for column in options.columns)
            return tail, head
        if self.has_header and (named := end_columns(self.names)):
            return named
        if len(self.names) <= 2:
            return 0, 1
        first, second, third = (set(self.cells(column, _SAMPLE)) for column in range(3))
        numbered = self.has_header and simplified(self.names[0]) in _ROW_NUMBERS
        all_differ = len(first) == min(len(self.table.rows), _SAMPLE)
        if not first - {""} or (numbered and all_differ):
            return 1, 2
        if first & third and not first & second and not self.is_numeric(2):
            raise ValueError(
                f"from {self.place(0)} on, the third column looks more like nodes than the "
                f"second; name the two ends, as in {_COLUMNS_OPTION}"
            )
        return 0, 1

    def unnamed_weight(self, numeric: list[int]) -> int | None:
        if not numeric:
            return None
        sample = self.cells(numeric[0], _SAMPLE)
        if len(numeric) > 1 or all(map(_TIMESTAMP.fullmatch, sample)):
            raise ValueError(
                f"{self.place(0)} has numbers that may be weights or times, and no header; "
                f"choose with {option('weight', str(numeric[0] + 1))} "
                "or weight=None (--weight none)"
            )
        return numeric[0]

    def direction(self) -> bool | None:
        """What SNAP's comment or Gephi's column says."""
        if snap := next(filter(None, map(_SNAP.match, self.table.comments)), None):
            return not snap[1]
        if "type" not in (simple := list(map(simplified, self.names))):
            return None
        kinds = [cell.casefold() for cell in self.cells(simple.index("type"))]
        if {"directed", "undirected"} <= set(kinds):
            later = max(kinds.index("directed"), kinds.index("undirected"))
            raise ValueError(
                f"{self.place(later)} mixes directed and undirected edges; give all one "
                "Type, or remove that column"
            )
        return {"directed": True, "undirected": False}.get(kinds[0])


def _drop_tight_comments(table: Table) -> None:
    """Drop lines such as ``#note``, but not ``#node1 node2`` or a node ``#tag``."""
    marked = [i for i, row in enumerate(table.rows) if row[0][:1] in ("#", "%")]
    if not marked:
        return
    plain = [row for row in table.rows if not row[0].startswith(("#", "%"))] or table.rows
    nodes = {cell for row in plain for cell in row[:2]}
    tags = any(len(row) > 1 and row[1].startswith(("#", "%")) for row in table.rows)
    unwanted = []
    for rank, i in enumerate(marked):
        row = table.rows[i]
        is_full = len(row) == len(plain[-1]) > 1
        is_edge = is_full and (tags or (row[1] in nodes and row[0][1:] not in nodes))
        if not (is_edge or (is_full and end_columns(row))):
            unwanted.append(i)
            if rank == i:  # above all rows
                table.comments.append(SPACE.join(row))
    table.drop(unwanted)
