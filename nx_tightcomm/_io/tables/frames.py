"""Tables in memory: the data frames of pandas, polars and pyarrow, and lists of edges."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import narwhals.stable.v1 as nw
import numpy as np

from ..._compute.types import Array
from ..records import Numbering, Options, Records
from .attributes import as_weights, with_attributes
from .columns import SAMPLE, Sample, directions
from .header import end_columns
from .matrix import records_of
from .numbers import as_text as _text


def is_frame(source: Any) -> bool:
    """Whether this is a data frame, found without importing any of their libraries."""
    libraries = nw.dependencies
    checks = libraries.is_pandas_dataframe, libraries.is_polars_dataframe
    return any(check(source) for check in (*checks, libraries.is_pyarrow_table))


def columns_of(frame: Any) -> dict[Any, Array]:
    """The columns by name. Categories come as their values, and a null as None or NaN."""
    try:
        table = nw.from_native(frame, eager_only=True)
    except Exception as error:  # narwhals has moved the class for repeated names about
        raise ValueError(f"this table cannot be read: {error}") from error
    columns = {}
    for name in table.columns:
        column = table.get_column(name)
        values = column.to_numpy()
        if column.dtype == nw.Categorical and values.dtype.kind in "iuf":
            values = values.astype(str)
            values[column.is_null().to_numpy()] = ""
        columns[name] = values
    return columns


def row_names(frame: Any) -> list[Any] | None:
    """The index, where the library has one."""
    index = nw.maybe_get_index(nw.from_native(frame, eager_only=True))
    return None if index is None else list(index)


def read_frame(frame: Any, options: Options, as_text: bool = False) -> Records:
    """A labelled square table, or else one of edges. Names may become text."""
    columns, index = columns_of(frame), row_names(frame)
    if options.may_be_matrix and (records := _read_square(dict(columns), index, options)):
        records.names = list(map(_text, records.names)) if as_text else records.names
        return records
    return read_columns("table", columns, options, as_text)


def read_columns(
    format: str, columns: Mapping[Any, Array], options: Options, as_text: bool
) -> Records:
    """Edges from named columns of any type."""
    names, values = list(map(str, columns)), list(columns.values())
    if len(values) < 2 or not len(values[0]):
        raise ValueError("the table lists no edges; it needs a column for each end")
    named = not all(re.fullmatch(r"(column_)?\d+", name) for name in names)
    texts: list[Sequence[str]] = [
        list(map(_text, column[:SAMPLE].tolist())) for column in values
    ]
    roles = Sample(names, named, texts, "row 1").roles(options)
    tails, heads = (values[end].tolist() for end in roles.ends)
    numbering = Numbering()
    try:
        ends = numbering.of_edges(
            *(map(_text, e) if as_text else e for e in (tails, heads))
        )
    except TypeError as error:
        raise ValueError(f"a cell that should name a node cannot: {error}") from None
    records = Records(format, numbering.names, ends, lambda i: f"row {i + 1}")
    missing = [i for i, name in enumerate(records.names) if not _text(name)]
    if missing:
        row = int(np.argmax((ends == missing[0]).any(axis=1)))
        raise ValueError(f"{records.place(row)} does not name two nodes")
    records.unused, records.two_sided = roles.unused, roles.two_sided
    if roles.weight is not None:
        records.weight_name = names[roles.weight]
        records.weights = as_weights(values[roles.weight], records.place, options.decimal)
    if (
        roles.kind is not None
        and (directed := directions(values[roles.kind].tolist())) is not None
    ):
        records.directed, records.both_ways = bool(directed.any()), ~directed
    if options.attributes:
        others = set(range(len(names))) - {*roles.ends, roles.kind}
        records.edge_data = {names[c]: values[c].tolist() for c in sorted(others)}
    return records


def read_tuples(edges: Sequence[Any], options: Options) -> Records:
    """Edges as networkx lists them: two nodes, and perhaps a weight or a dictionary."""
    for i, edge in enumerate(edges):
        if not (isinstance(edge, tuple | list) and len(edge) in (2, 3)):
            raise TypeError(f"item {i} is {edge!r}, not an edge (u, v) or (u, v, weight)")
    data = [
        {}
        if len(edge) == 2
        else edge[2]
        if isinstance(edge[2], Mapping)
        else {"weight": edge[2]}
        for edge in edges
    ]
    numbering = Numbering()
    ends = numbering.of_edges((edge[0] for edge in edges), (edge[1] for edge in edges))
    records = Records("list", numbering.names, ends, lambda i: f"edge {edges[i][:2]}")
    records.two_sided = bool(options.bipartite)
    return with_attributes(records, data, options)


def _read_square(
    columns: dict[Any, Array], index: list[Any] | None, options: Options
) -> Records | None:
    first = next(iter(columns), None)
    if columns and (
        columns[first].dtype.kind not in "biuf" or len(columns) == len(columns[first]) + 1
    ):
        index = columns.pop(first).tolist()
    labels, forced = list(columns), options.format == "matrix"
    numeric = bool(columns) and all(
        column.dtype.kind in "biuf" for column in columns.values()
    )
    n = len(columns[labels[0]]) if columns else 0
    counted = index is None or index == list(range(n))
    place = {_text(label): i for i, label in enumerate(labels)}
    same = n == len(labels) and set(map(_text, index or ())) == set(place)
    # Without row names, only its width tells a matrix from a few numbered edges.
    square = (same and not counted) or (
        counted and n == len(labels) > 4 and not end_columns(list(place))
    )
    if not (numeric and (square or forced)):
        if forced:
            raise ValueError(
                "this is no matrix: its cells, apart from names, must be numbers"
            )
        return None
    values = np.column_stack(list(columns.values())).astype(float)
    values[np.isnan(values)] = 0
    if same and index:
        values = values[:, [place[_text(name)] for name in index]]
    names = labels if counted and not options.bipartite else index
    return records_of(values, names, labels, options, lambda row: f"row {row + 1}")
