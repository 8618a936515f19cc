"""The attributes or the table that --features names."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from .._checks.values import simplified
from .._graph.features import NamedColumns
from .._io.node_table import NodeTable, read_node_table
from .._io.records import Records
from .._io.tables.ends import NAMES_OF_NODES
from .._io.tables.numbers import MISSING, Weights, is_amount

_UNIT = re.compile(r"[$€£¥₹%]\s?|\s[$€£¥₹%]")


def features_of(
    names: list[str], records: Records, encoding: str | None
) -> tuple[NamedColumns, int]:
    """The columns, and the number of nodes that have a value in any."""
    data = [records.node_data.get(n, {}) | records.nested.get(n, {}) for n in records.names]
    attributes = dict.fromkeys(key for own in data for key in own)
    if len(names) == 1 and names[0] not in attributes and Path(names[0]).exists():
        try:
            table = read_node_table(Path(names[0]), records, encoding)
            return _of_table(table, records.names)
        except ValueError as error:
            raise ValueError(f"{names[0]}: {error}") from None
    names = [
        part
        for name in names
        for part in ([name] if name in attributes else name.split(","))
    ]
    for name in names:
        if name not in attributes:
            raise ValueError(
                f"{name!r} is neither a file nor an attribute of the nodes; "
                f"the attributes are: {', '.join(attributes) or 'none'}"
            )
    columns = {name: [own.get(name) for own in data] for name in names}
    return NamedColumns(columns), sum(any(name in own for name in names) for own in data)


def _of_table(table: NodeTable, nodes: list[str]) -> tuple[NamedColumns, int]:
    """The feature columns in the graph's order, without further names of the nodes."""
    row_of = {node: row for row, node in enumerate(table.nodes)}
    if len(row_of) < len(table.nodes):
        raise ValueError(f"the column {table.key!r} names a node more than once")
    columns = NamedColumns()
    for name, cells in table.columns.items():
        all_differ = len(set(cells)) == len(cells)
        if not (all_differ and simplified(name) in ("", *NAMES_OF_NODES)):
            ordered = [cells[row_of[node]] if node in row_of else "" for node in nodes]
            columns[name] = _values(ordered, name, table.usual_mark)
    return columns, sum(node in row_of for node in nodes)


def _values(cells: list[str], name: str, usual_mark: str) -> Any:
    """Numbers if most are, even with a currency or a percent sign; else categories."""
    is_filled = np.array([cell not in MISSING for cell in cells])
    filled = [_UNIT.sub("", cell) for cell in cells if cell not in MISSING]
    words = [cell for cell in filled if not is_amount(cell)]
    # Codes such as chromosomes mix the two, but then the words recur.
    if 2 * len(words) >= len(filled) or len(set(words)) < len(words) / 2:
        return np.where(is_filled, np.array(cells, dtype=object), "")
    if words:
        raise ValueError(
            f"the column {name!r} has {words[0]!r} among its numbers, which is infinite "
            "or no number; mend it, or leave the cell empty"
        )
    has_comma = any("," in cell for cell in filled)
    numbers = Weights("." if usual_mark == "." and not has_comma else None, usual_mark)
    values = np.full(len(cells), np.nan)
    values[is_filled] = numbers.parse(filled, lambda i: f"the column {name!r}")
    return values
