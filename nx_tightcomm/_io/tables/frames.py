"""Tables in memory: the data frames of pandas, polars and pyarrow, and lists of edges."""

from ast import literal_eval
from collections.abc import Mapping, Sequence
from typing import Any

import narwhals.stable.v1 as nw
import numpy as np

from ..._checks.frames import columns_of, is_dask_frame, ordered_categories
from ..._checks.values import is_numeric
from ..._compute.types import Array
from ..records import Numbering, Options, Records
from .attributes import with_attributes
from .distributed import read_distributed
from .edges import EdgeRows
from .matrix import read_matrix
from .table import Table


def read_table(source: Any, options: Options, format: str = "table") -> Records:
    """A matrix, or else edges."""
    if isinstance(source, list | tuple):
        return _read_tuples(source, options)
    if is_dask_frame(source):
        return read_distributed(source, options)
    table = source if isinstance(source, Table) else table_of(source)
    if not (records := read_matrix(table, options)):
        rows = EdgeRows(table, options)
        rows.add(table.columns, np.arange(1, len(table.lines) + 1))
        records = rows.records(format).with_one_spelling()
    return records


def table_of(frame: Any) -> Table:
    """The frame as a table, with any index first, also one that pyarrow has put last."""
    index: list[tuple[Any, Array]] = []
    across = None
    if nw.dependencies.is_pandas_series(frame):
        frame = frame.to_frame("weight")
    if nw.dependencies.is_pandas_dataframe(frame):
        frame, index, across = _without_index(frame)
    columns = columns_of(frame)
    if nw.dependencies.is_pyarrow_table(frame) and (facts := frame.schema.pandas_metadata):
        across = next((level["name"] for level in facts["column_indexes"][::-1]), None)
        for name in facts["index_columns"]:
            if isinstance(name, dict):  # a range, which is not stored
                values = np.arange(name["start"], name["stop"], name["step"])
                index += [(name["name"], values)] * (len(values) == frame.num_rows)
            elif name in columns:
                index.append((name, columns.pop(name)))
        if len(facts["column_indexes"]) > 1:
            names = _flat(list(map(literal_eval, columns)), len(index))
            columns = dict(zip(names, columns.values(), strict=True))
    header = [name for name, _ in index] + list(columns)
    header = ["" if n is None or str(n).startswith("__index_level_") else n for n in header]
    cells = [values for _, values in index] + list(columns.values())
    lines = range(1, len(cells[0]) + 1 if cells else 1)
    if len(index) == 1 and not (header[0] or across) and is_numeric(cells[0]):
        counted = np.array_equal(cells[0], range(len(lines)))
        if counted and sorted(map(str, header[1:])) != sorted(map(str, cells[0])):
            header, cells, index = header[1:], cells[1:], []
    crossed = (str(header[0]), str(across)) if across and len(index) == 1 else None
    return Table(
        header, cells, lines, "row", len(index), crossed, orders=ordered_categories(frame)
    )


def _without_index(frame: Any) -> tuple[Any, list[tuple[Any, Array]], Any]:
    """A pandas frame with one row of names, its index, and what the names are of."""
    rows, names = frame.index, frame.columns
    if names.nlevels > 1 and set(names) == set(rows):  # the nodes are tuples
        rows, names = rows.to_flat_index(), names.to_flat_index()
    elif names.nlevels > 1:
        names = _flat(list(names), rows.nlevels)
    levels = map(rows.get_level_values, range(rows.nlevels))
    index = [(level.name, level.to_numpy()) for level in levels]
    return frame.set_axis(names, axis=1), index, frame.columns.names[-1]


def _flat(names: list[tuple[Any, ...]], n_index: int) -> list[Any]:
    """One name from several rows of them. In a pivot table, only the last row varies."""
    if n_index == 1 and len({name[:-1] for name in names}) == 1:
        return [name[-1] for name in names]
    return [":".join(filter(None, map(str, name))) for name in names]


def _read_tuples(edges: Sequence[Any], options: Options) -> Records:
    """Read networkx's tuples: two nodes, perhaps a key, and a weight or a dictionary."""
    data = []
    for i, edge in enumerate(edges):
        size = len(edge) if isinstance(edge, tuple | list) else 0
        if size in (3, 4) and isinstance(edge[-1], Mapping):
            data.append(edge[-1])
        elif size in (2, 3):
            data.append({"weight": edge[2]} if size == 3 else {})
        else:
            raise TypeError(f"item {i} is {edge!r}, not an edge (u, v) or (u, v, weight)")
    numbering = Numbering()
    ends = numbering.of_edges((edge[0] for edge in edges), (edge[1] for edge in edges))
    records = Records("list", numbering.names, ends, lambda i: f"edge {edges[i][:2]}")
    records.two_sided = bool(options.bipartite)
    records = with_attributes(records, data, options)
    if all(isinstance(edge[-1], int) for edge in edges):
        records.drop_keys()
    return records
