"""A table of nodes, joined to a graph by name: the one reader of all such tables."""

import json
from dataclasses import dataclass
from pathlib import Path

from .._checks.node_columns import NAMES_OF_THE_KEY, key_column
from .._checks.values import as_text, simplified
from .formats.containers import check_size, read_bytes
from .formats.parquet import parquet_table
from .formats.text import check_lines, decode
from .formats.workbook import workbook_rows
from .reader import read_edges
from .records import Options, Records, composed
from .tables.cells import Rows, cut
from .tables.numbers import is_number
from .tables.table import TOTAL
from .writer import guarded


@dataclass
class NodeTable:
    """Rows of text, each about one node."""

    nodes: list[str]
    """Of each row: as the graph spells it or, if the graph lacks it, as the table does."""
    key: str
    """The name of their column."""
    columns: dict[str, list[str]]
    """The other columns that hold anything."""
    usual_mark: str
    """The decimal mark that goes with the delimiter."""


def read_node_table(path: Path, records: Records, encoding: str | None) -> NodeTable:
    """The nodes are in the column that names most of them, wherever it stands.

    Titles, empty rows and rows of sums are left out. A header may be missing. The JSON,
    GraphML and GEXF that the command writes are such tables too.
    """
    if path.suffix.lower() == ".json":
        return _of_attributes(_nodes_in_json(path))
    if path.suffix.lower() in (".graphml", ".gexf"):
        return _of_attributes(
            read_edges(path, Options(weight=None), None, "error").records.node_data
        )
    table = _rows(path, encoding)
    spellings = _spellings(records)
    while len(table.rows) > 2 and _is_heading(*table.rows[:3]):
        table.drop([0])
    names, rows = _header_and_rows(table)
    key = key_column(
        names,
        [[spellings.get(row[c]) for row in rows or [names]] for c in range(len(names))],
    )
    if key is None:
        raise ValueError(
            f"no column names a node of the graph, such as {records.names[0]!r}"
        )
    if names[key] in spellings and simplified(names[key]) not in NAMES_OF_THE_KEY:
        rows = [names, *rows]
        names = [f"column {c + 1}" for c in range(len(names))]
    rows = [row for row in rows if row != names and _is_about_a_node(row, key, spellings)]
    columns = {
        name: [row[c] for row in rows]
        for c, name in enumerate(names)
        if c != key and any(row[c] for row in rows)
    }
    nodes = [spellings.get(row[key], row[key]) for row in rows]
    return NodeTable(nodes, names[key], columns, table.usual_mark)


def _nodes_in_json(path: Path) -> dict[str, dict[str, object]]:
    """The nodes in the command's JSON, with the number of ids as a further column."""
    try:
        document = json.loads(path.read_text(encoding="utf-8-sig"))
        next_id = {"next_id": len(document.get("communities", ()))}
        return {node: own | next_id for node, own in document["nodes"].items()}
    except (KeyError, TypeError, AttributeError, ValueError):
        raise ValueError("this is no JSON that the command has written") from None


def _of_attributes(data: dict[str, dict[str, object]]) -> NodeTable:
    keys = dict.fromkeys(key for own in data.values() for key in own)
    columns = {key: [as_text(own.get(key)) for own in data.values()] for key in keys}
    return NodeTable(list(data), "node", columns, ".")


def _rows(path: Path, encoding: str | None) -> Rows:
    data, extension = read_bytes(path)
    if extension == ".xlsx":
        return workbook_rows(data)
    if data.startswith(b"PAR1"):
        table = parquet_table(data)
        columns = ([composed(as_text(x)) for x in own.to_pylist()] for own in table.columns)
        header = [name.partition("__index_level_")[0] for name in table.column_names]
        rows = [header, *map(list, zip(*columns, strict=True))]
        return Rows(rows, list(range(len(rows))), [], "\t")
    text, _ = decode(data, encoding)
    check_size(len(text), cost=40)
    check_lines(text)
    return cut(text, None)


def _spellings(records: Records) -> dict[str, str]:
    """Each node under its name, its id in the graph's file, and as our tables write it."""
    spellings = {own: name for name, own in records.ids.items()}
    spellings |= {f"{name}.0": name for name in records.names if name.isdecimal()}
    spellings |= {name: name for name in records.names}
    return spellings | {guarded(name): name for name in records.names}


def _is_heading(row: list[str], below: list[str], third: list[str]) -> bool:
    """A title, or names for groups of columns above the columns' own."""
    is_above_names = not any(map(is_number, below)) and any(map(is_number, third))
    return not any(row[1:]) or (is_above_names and all(below[1:]) and not all(row[1:]))


def _header_and_rows(table: Rows) -> tuple[list[str], list[list[str]]]:
    """The first row, and the others at its width."""
    if not table.rows:
        raise ValueError("the file is empty")
    names, *rows = table.rows
    if rows and all(len(row) == len(names) + 1 and row[-1] for row in rows):  # from R
        names = ["", *names]
    for line, row in zip(table.lines[1:], rows, strict=True):
        if any(row[len(names) :]):
            raise ValueError(
                f"line {line} has {len(row)} cells where {len(names)} are expected"
            )
    return names, [(row + [""] * len(names))[: len(names)] for row in rows]


def _is_about_a_node(row: list[str], key: int, spellings: dict[str, str]) -> bool:
    if row[key] in spellings:
        return True
    return bool(row[key]) and not any(map(TOTAL.fullmatch, (row[0], row[key])))
