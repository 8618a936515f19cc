"""Adjacency and correlation matrices, and tables of one kind of node by another."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from ..._checks.arguments import warn
from ..._checks.data_tables import CORRELATE, are_correlations
from ..._checks.values import as_text, is_numeric
from ..._compute.types import Array
from ..distances import known_distances
from ..records import (
    AUTO,
    Numbering,
    Options,
    Records,
    composed,
    doubt,
    find_weight,
    option,
)
from .header import end_columns, is_two_sided
from .looks import FEWEST_ROWS, look_like_ends
from .numbers import MISSING, Weights, is_amount, is_number
from .square import likeness_to_adjacency, names_by_place
from .table import TOTAL, Table, listed

_WIDE = 5  # a list of edges can have up to four columns of numbers
_ROUNDING = 1e-6
_MANY_ZEROS = 0.2  # more than any node has of a list's rows


def read_matrix(table: Table, options: Options) -> Records | None:
    """The table's entries as edges, if it is a matrix."""
    forced, n = options.format == "matrix", len(table.lines)
    if not (options.may_be_matrix and n):
        return None
    words = [c for c, cells in enumerate(table.columns) if not _holds_entries(cells)]
    key = _label_column(table, words)
    body = [c for c in range(len(table.columns)) if c != key and (c or table.names[c])]
    notes = [c for c in words if c != key]
    entries = [c for c in body if c not in notes]
    is_adjacency = _is_adjacency(table, entries, options)
    if is_adjacency and notes:
        listed_notes = ", ".join(repr(table.names[c]) for c in notes)
        warn(f"the table is read as a matrix, without the text under {listed_notes}")
        body, notes = entries, []
    if table.n_index > 1 or not body or notes:
        if forced:
            raise ValueError(
                "this is no matrix: its cells, apart from names, must be numbers"
            )
        return None
    rows = None if key is None else list(listed(table.columns[key]))
    columns = table.header and [table.header[c] for c in body]
    labelled = is_adjacency or (
        bool(rows and columns) and _is_labelled(table, key or 0, body, options)
    )
    wide = len(body) >= _WIDE
    if not (forced or labelled):
        small = 2 < n == len(body) and all(
            is_amount(x) for c in body for x in table.texts[c]
        )
        if (_lists_edges(table) and not (wide and n == len(body))) or (
            rows and len(set(rows)) < n
        ):
            return None
        if not (
            small
            or (
                wide
                and (
                    n == len(body)
                    or (_has_zeros(table, body[:1]) and _has_zeros(table, body))
                )
            )
        ):
            return None
    values = _entries(table, body, options)
    if not (forced or labelled or options.bipartite):
        diagonal = values.diagonal()
        alike = np.mean(np.isclose(diagonal, diagonal[0])) > 0.8
        if not wide and not (alike and (table.named or not diagonal.any())):
            return None
        if n != len(body) or not (alike or np.allclose(values, values.T)):
            if _lists_edges(table):
                return None
            raise ValueError(_advice(n, len(body)))
    if rows and columns:
        values, rows, columns = _without_totals(values, rows, columns)
    if table.crossed and options.bipartite is None and is_two_sided(*table.crossed):
        options = replace(options, bipartite=True)
    if rows and columns and len(rows) == len(columns) and not options.bipartite:
        finite = np.where(np.isfinite(values), values, 0)
        if names := names_by_place(finite, rows, columns, bool(table.crossed)):
            rows = columns = list(names)
    if options.bipartite is None and _holds_measurements(values, rows, columns):
        doubt(
            f"if this is a table of data, {CORRELATE}; it is read as links between its "
            "rows and its columns",
            bipartite=True,
        )
    return records_of(values, rows, columns, options, table.place)


def _without_totals(
    values: Array, rows: list[Any], columns: list[Any]
) -> tuple[Array, list[Any], list[Any]]:
    """Leave out a row of sums, a column of sums, or both."""
    row = _place_of_total(values, rows, columns)
    column = _place_of_total(values.T, columns, rows)
    if row is not None:
        values, rows = np.delete(values, row, axis=0), rows[:row] + rows[row + 1 :]
    if column is not None:
        values = np.delete(values, column, axis=1)
        columns = columns[:column] + columns[column + 1 :]
    return values, rows, columns


def _place_of_total(values: Array, names: list[Any], across: list[Any]) -> int | None:
    """A first or last row that is called a total, and adds up or is no column's name.

    A node may be called Total, so the name alone does not make a sum.
    """
    for place in (len(names) - 1, 0):
        if not TOTAL.fullmatch(as_text(names[place])):
            continue
        if np.allclose(np.delete(values, place, axis=0).sum(axis=0), values[place], 1e-3):
            return place
        others = set(map(as_text, names)) - {as_text(names[place])}
        if others == set(map(as_text, across)):
            warn(f"{names[place]!r} is left out as a total; if it is a node, rename it")
            return place
    return None


def _holds_measurements(
    values: Array, rows: Sequence[Any] | None, columns: Sequence[Any] | None
) -> bool:
    """Whether a table of one kind of thing by another has a value in most of its cells."""
    are_two_kinds = set(map(as_text, rows or ())).isdisjoint(map(as_text, columns or ()))
    is_full = 2 * int(np.count_nonzero(values)) > values.size
    return (
        bool(rows and columns) and are_two_kinds and is_full and min(values.shape) > _WIDE
    )


def records_of(
    matrix: Any,
    rows: Sequence[Any] | None,
    columns: Sequence[Any] | None,
    options: Options,
    place_of_row: Callable[[int], str],
) -> Records:
    """A matrix's entries off the diagonal, with rows and columns matched by name.

    It is directed unless it is symmetric, or its rows and columns share no name.
    """
    (n, width), apart = matrix.shape, bool(options.bipartite)
    if not (apart or (rows and columns)):
        if n != width:
            raise ValueError(_advice(n, width))
        rows = columns = rows or columns
    rows = list(rows or map(str, range(1, n + 1)))
    spelt = {composed(as_text(name)): name for name in rows}
    columns = columns or list(map(str, range(1, width + 1)))
    columns = [spelt.get(composed(as_text(name)), name) for name in columns]
    if len(set(rows)) < n or len(set(columns)) < width:
        raise ValueError("two rows, or two columns, of the matrix have the same name")
    if not all(map(as_text, [*rows, *columns])):
        raise ValueError("a row or a column of the matrix has no name")
    numbering = Numbering(rows)
    if options.distances:
        entries = known_distances(matrix)
    else:
        entries = sparse.coo_array(
            matrix if sparse.issparse(matrix) else np.ma.filled(matrix, 0), dtype=float
        )
    heads = numbering.of(columns)[entries.col]
    size = len(numbering.names)
    entries = sparse.coo_array((entries.data, (entries.row, heads)), shape=(size, size))
    directed = False
    if not options.distances:
        entries, directed = _each_edge_once(entries, apart or size == n + width)
    ends = np.column_stack([entries.row, entries.col]).astype(np.int32)
    records = Records("matrix", numbering.names, ends, lambda i: place_of_row(ends[i, 0]))
    records.directed, records.two_sided = directed, apart
    records.are_correlations = are_correlations(matrix)
    if find_weight(options.weight, ["weight"]) is not None:
        records.weights = Weights(".").parse(entries.data, records.place, empty=0)
        records.weight_name = "weight"
    return records


def _each_edge_once(entries: Any, two_kinds: bool) -> tuple[Any, bool]:
    """The edges, without zeros or a one-mode graph's loops; and if they are directed."""
    matrix = sparse.csr_array(entries)
    matrix.eliminate_zeros()
    if two_kinds:
        return matrix.tocoo(), False
    largest = abs(matrix.data).max(initial=0)
    directed = bool(abs((matrix - matrix.T).data).max(initial=0) > _ROUNDING * largest)
    upper = sparse.triu(matrix, 1, format="csr")
    return (upper + sparse.tril(matrix, -1) if directed else upper).tocoo(), directed


def _holds_entries(cells: Any) -> Any:
    """Whether most of the first cells are numbers, or missing."""
    texts = list(map(as_text, listed(cells[:50])))
    are_entries = [c in MISSING or is_amount(c) or c.lower() == "inf" for c in texts]
    return is_numeric(cells) or np.mean(are_entries) > 2 / 3


def _label_column(table: Table, words: list[int]) -> int | None:
    """The column that names the rows, if there is one."""
    if words[:1] == [0]:
        return 0
    n_entries = len(table.columns) - len(words) - 1
    all_differ = len(set(table.texts[0])) == len(table.texts[0])
    if table.header and all_differ and n_entries == len(table.lines) >= _WIDE:
        return 0
    if not table.header:
        return 0 if len(table.columns) == len(set(table.texts[0])) + 1 > _WIDE else None
    named = [
        c
        for c, name in enumerate(table.names)
        if name and not (name.isdecimal() or TOTAL.fullmatch(name))
    ]
    for c in [*words, *named * (len(named) == 1)]:
        if not c or len(set(table.texts[c]) & set(table.names)) > 1:
            return c
    return 0 if table.n_index or not table.names[0] else None


def _is_labelled(table: Table, key: int, body: list[int], options: Options) -> bool:
    """Whether the header holds names of nodes, and not of an edge's properties."""
    rows, columns = set(table.texts[key]), [table.names[c] for c in body]
    if len(rows) < len(table.texts[key]):
        return False
    shared, wide = rows.intersection(columns), len(body) >= _WIDE
    if rows == set(columns):  # a few numbered edges may be square by accident
        diagonal = (
            table.texts[table.names.index(r)][i] for i, r in enumerate(table.texts[key])
        )
        return wide or table.named or all(map(_is_zero, diagonal))
    numbered = all(map(is_number, rows))
    if len(shared) > 1 and not numbered:
        return True
    if _lists_edges(table) or _starts_with_ends(table, body, options):
        return False
    if table.crossed or (options.bipartite and wide):
        return True
    if not table.named and columns == list(map(str, range(len(body)))):
        return not numbered and wide
    indexed, counts = table.n_index or not table.names[key], _has_zeros(table, body[:1])
    if wide and (shared or (indexed and not numbered)):
        return True
    if numbered:
        return wide and counts and _has_zeros(table, body[1:2])
    amounts = counts or not all(map(str.isdecimal, table.texts[body[0]]))
    holes = amounts and len(rows) > _WIDE and _has_zeros(table, body)
    if (two_kinds := len(body) > 1 and bool(indexed or holes)) and not (
        indexed and amounts
    ):
        doubt("the rows and the columns are read as two kinds of node", format="edgelist")
    return two_kinds


def _is_adjacency(table: Table, body: list[int], options: Options) -> bool:
    """Whether the entries are square, and symmetric or with one value on the diagonal."""
    if not (table.header and table.n_index < 2 and len(body) == len(table.lines) >= _WIDE):
        return False
    try:
        values = _entries(table, body, options)
    except ValueError:
        return False
    return any(likeness_to_adjacency(values))


def _starts_with_ends(table: Table, body: list[int], options: Options) -> bool:
    """Whether the first two columns beside the row names are the ends of edges.

    Counts of two things meet as ends do, but they are often 0, and often equal.
    """
    if len(body) < 2 or table.crossed or options.bipartite:
        return False
    if len(body) >= _WIDE and (len(table.lines) < FEWEST_ROWS or _has_zeros(table, body)):
        return False
    return look_like_ends(table, body[0], body[1])


def _lists_edges(table: Table) -> bool:
    weight = find_weight(AUTO, table.names)
    if weight is None:
        weight = find_weight(AUTO, table.names, distances=True)
    return table.named and (bool(end_columns(table.names)) or weight is not None)


def _is_zero(cell: str) -> bool:
    return cell in MISSING or not cell.strip("0.,e+")


def _has_zeros(table: Table, columns: list[int]) -> bool:
    cells = [cell for c in columns for cell in listed(table.columns[c][:200])]
    return sum(_is_zero(as_text(cell)) for cell in cells) > _MANY_ZEROS * len(cells)


def _entries(table: Table, body: list[int], options: Options) -> Array:
    columns = [table.columns[c] for c in body]
    if all(map(is_numeric, columns)):
        cells: Any = np.column_stack(columns).ravel()
    else:
        cells = [cell for row in zip(*map(listed, columns), strict=True) for cell in row]

    def place(i: int) -> str:
        return f"{table.place(i // len(body))}, under {table.names[body[i % len(body)]]!r},"

    weights = Weights(options.decimal, table.usual_mark, options.distances)
    return weights.parse(cells, place, empty=0).reshape(-1, len(body))


def _advice(n: int, width: int) -> str:
    square = f"as an adjacency matrix with {option('format', 'matrix')}, " * (n == width)
    return (
        f"this table of {n} by {width} numbers is no square matrix of the same nodes, as "
        f"far as can be told; read it {square}as links between its rows and its columns "
        f"with {option('bipartite', True)}, or as a list of edges with "
        f"{option('format', 'edgelist')}; if it is a table of data, {CORRELATE}"
    )
