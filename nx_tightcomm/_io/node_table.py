"""A table of nodes, joined to a graph by name."""

from pathlib import Path
from typing import Any

import numpy as np

from .._checks.extras import require
from .formats.containers import check_size, read_bytes
from .formats.text import check_lines, decode
from .formats.workbook import workbook_rows
from .records import Records, as_text, simplified
from .tables.cells import cut
from .tables.columns import NAMES_OF_NODES
from .tables.numbers import MISSING, Weights, is_amount, is_number


def read_node_table(
    path: Path, records: Records, encoding: str | None
) -> tuple[dict[str, Any], int]:
    """The columns in the order of the graph's nodes, and how many of those have a row.

    The first row names the columns. The nodes are in the column that names most of them.
    """
    try:
        names, rows, usual = node_rows(path, encoding)
        columns = [list(column) for column in zip(*rows, strict=True)]
        nodes = records.names, [records.ids.get(name, name) for name in records.names]
        _, key, spelling = max(
            (
                (len(set(cells) & set(own)), c, own)
                for c, cells in enumerate(columns)
                for own in nodes
            ),
            key=lambda match: match[0],
        )
        row = {cell: i for i, cell in enumerate(columns[key])}
        places = np.array([row.get(node, -1) for node in spelling], dtype=int)
        if not (matched := int(np.sum(places >= 0))):
            raise ValueError(
                f"no column names a node of the graph, such as {records.names[:3]}"
            )
        if len(row) < len(rows):
            raise ValueError(f"the column {names[key]!r} names a node more than once")
        return {
            name: _values(
                [cells[i] if i >= 0 else "" for i in places.tolist()], name, usual
            )
            for c, (name, cells) in enumerate(zip(names, columns, strict=True))
            if c != key
            and any(cells)
            and not (
                simplified(name) in ("", *NAMES_OF_NODES) and len(set(cells)) == len(cells)
            )
        }, matched
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def node_rows(path: Path, encoding: str | None) -> tuple[list[str], list[list[str]], str]:
    """The header, the rows under it, and the usual decimal mark."""
    data, extension = read_bytes(path)
    if data.startswith(b"PAR1"):
        table = require("pyarrow.parquet", "parquet").read_table(path)
        cells = (map(as_text, column.to_pylist()) for column in table.columns)
        return table.column_names, list(map(list, zip(*cells, strict=True))), "."
    if extension == ".xlsx":
        table = workbook_rows(data)
    else:
        text, _ = decode(data, encoding)
        check_size(len(text), cost=40)
        check_lines(text)
        table = cut(text, None)
    while len(table.rows) > 2 and _is_heading(*table.rows[:3]):
        table.drop([0])
    if len(table.rows) < 2:
        raise ValueError("a header and a row for each node are needed")
    names, *rows = table.rows
    if all(len(row) == len(names) + 1 and row[-1] for row in rows):  # as R has it
        names = ["", *names]
    for line, row in zip(table.lines[1:], rows, strict=True):
        if any(row[len(names) :]):
            raise ValueError(
                f"line {line} has {len(row)} cells where {len(names)} are expected"
            )
    full = [(row + [""] * len(names))[: len(names)] for row in rows]
    return names, full, table.usual_mark


def _is_heading(row: list[str], below: list[str], third: list[str]) -> bool:
    """A title, or names for groups of columns above the columns' own."""
    names = not any(map(is_number, below)) and any(map(is_number, third))
    return not any(row[1:]) or (names and all(below[1:]) and not all(row[1:]))


def _values(cells: list[str], name: str, usual: str) -> Any:
    """Numbers if most are, and else categories."""
    known = np.array([cell not in MISSING for cell in cells])
    filled = [cell for cell in cells if cell not in MISSING]
    words = [cell for cell in filled if not is_amount(cell)]
    # Codes such as chromosomes mix the two, but then the words recur.
    if 2 * len(words) >= len(filled) or len(set(words)) < len(words) / 2:
        return np.where(known, np.array(cells, dtype=object), "")
    if words:
        raise ValueError(
            f"the column {name!r} has {words[0]!r} among its numbers, which is infinite "
            "or no number; mend it, or leave the cell empty"
        )
    values = np.full(len(known), np.nan)
    decimal = usual if usual == "." and not any("," in cell for cell in filled) else None
    values[known] = Weights(decimal, usual).parse(filled, lambda i: f"the column {name!r}")
    return values
