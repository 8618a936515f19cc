"""Adjacency and correlation matrices in tables, with or without names."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from ..._compute.types import Array
from ..records import Options, Records, find_weight, option
from .cells import SPACE, Table, split
from .numbers import Weights, is_number

_NO_EDGE = {"", "NA", "NaN", "nan", "N/A"}
_NARROWEST = 5  # a list of edges can have up to four columns of numbers
_ROUNDING = 1e-6


def read_matrix(table: Table, options: Options) -> Records | None:
    """The table's entries as edges, if it is a matrix."""
    rows, forced = table.rows, options.format == "matrix"
    while len(rows) > 1 and sum(map(bool, rows[0])) == 1 and len(rows[0]) < len(rows[1]):
        rows = rows[1:]  # a title
    width = max(map(len, rows[:50]), default=0)
    if not rows or (
        not forced and len(rows) > width + 1 and (rows[0][0] or width <= _NARROWEST + 1)
    ):
        return None
    columns, names, body = _frame(_tidied(rows), table, options.header)
    if not (body and all(is_number(c) or c in _NO_EDGE for row in body[:50] for c in row)):
        if forced:
            raise ValueError(
                "this is no matrix: its cells, apart from names, must be numbers"
            )
        return None
    n, lines = len(body), table.lines[-len(body) :]
    width = len(columns) if columns else max(map(len, body))
    same_names = bool(names and columns) and set(names or ()) == set(columns or ())
    if not (forced or same_names or width >= _NARROWEST or (columns and width == n > 3)):
        return None
    for line, row in zip(lines, body, strict=True):
        if len(row) > width and any(row[width:]):
            raise ValueError(f"line {line} has {len(row)} entries, in a matrix of {width}")
    weights = Weights(options.decimal, "," if table.delimiter == ";" else ".")
    cells = [
        "0" if cell in _NO_EDGE else cell
        for row in body
        for cell in (row + [""] * width)[:width]
    ]
    values = weights.parse(cells, lambda i: f"line {lines[i // width]}").reshape(n, width)

    if same_names and names and columns and width == n:
        place = {name: i for i, name in enumerate(columns)}
        values = values[:, [place[name] for name in names]]
    elif not options.bipartite and (width != n or not (forced or _looks_square(values))):
        if not (forced or (names and columns and not rows[0][0]) or width == n):
            return None
        raise ValueError(_advice(n, width))
    records = records_of(
        sparse.coo_array(values),
        names or (None if options.bipartite else columns),
        columns,
        options,
        lambda row: f"line {lines[row]}",
    )
    records.skipped = sorted(table.skipped + table.lines[: len(table.rows) - len(rows)])
    return records


def records_of(
    matrix: Any,
    names: Sequence[Any] | None,
    columns: Sequence[Any] | None,
    options: Options,
    place_of_row: Callable[[int], str],
) -> Records:
    """A matrix's entries off the diagonal. It is directed unless it is symmetric."""
    n, width = matrix.shape
    names = list(names or map(str, range(1, n + 1)))
    if len(set(names)) < n:
        raise ValueError("two rows of the matrix have the same name")
    matrix = sparse.csr_array(matrix, dtype=float)
    matrix.eliminate_zeros()
    if options.bipartite:
        entries, directed, offset = matrix.tocoo(), False, n
        names += columns or map(str, range(1, width + 1))
    elif n != width:
        raise ValueError(_advice(n, width))
    else:
        largest = abs(matrix.data).max(initial=0)
        directed = bool(abs((matrix - matrix.T).data).max(initial=0) > _ROUNDING * largest)
        entries, offset = (
            (sparse.triu(matrix, 1) + directed * sparse.tril(matrix, -1)).tocoo(),
            0,
        )
    ends = np.column_stack([entries.row, entries.col + offset]).astype(np.int32)
    records = Records("matrix", names, ends, lambda i: place_of_row(ends[i, 0]), directed)
    records.two_sided = bool(options.bipartite)
    if find_weight(options.weight, ["weight"]) is not None:
        if not np.isfinite(entries.data).all():
            bad = int(np.argmin(np.isfinite(entries.data)))
            raise ValueError(f"{records.place(bad)} has the weight {entries.data[bad]}")
        records.weights, records.weight_name = entries.data, "weight"
    return records


def _tidied(rows: list[list[str]]) -> list[list[str]]:
    """Without the separators that end every row, and with any column of names first."""
    while len(rows[0]) > 2 and not any(row[-1] for row in rows):
        rows = [row[:-1] or row for row in rows]
    header = rows[0]
    if len(header) == len(rows) > 3 and all(len(row) == len(header) for row in rows):
        for c in range(1, len(header)):
            names = rows[1][c] not in _NO_EDGE and not is_number(rows[1][c])
            if names and {row[c] for row in rows[1:]} == {*header[:c], *header[c + 1 :]}:
                return [[row[c], *row[:c], *row[c + 1 :]] for row in rows]
    return rows


def _frame(
    rows: list[list[str]], table: Table, header: bool | None
) -> tuple[list[str] | None, list[str] | None, list[list[str]]]:
    """The names of the columns and of the rows, and the cells between them."""
    first, below = rows[0], rows[1:]
    counted = list(map(str, range(len(below))))
    has_header = not all(is_number(c) or c in _NO_EDGE for c in first[1:]) or (
        not first[0] and bool(below) and bool(below[0][0])
    )
    has_header |= first == counted or (
        not is_number(first[0]) and first[1:] == [row[0] for row in below]
    )
    columns = None
    if has_header if header is None else header:
        columns, rows = [first[0].lstrip("#%"), *first[1:]], below
    if not rows:
        return columns, None, rows
    width = max(map(len, rows[:50]))
    labelled = not all(is_number(row[0]) or row[0] in _NO_EDGE for row in rows[:50])
    if labelled or (
        columns and (not columns[0] or len(columns) < width or width == len(rows) + 1)
    ):
        columns = columns and (columns if len(columns) < width else columns[1:])
        return columns, [row[0] for row in rows], [row[1:] for row in rows]
    for comment in (
        table.comments[-1:] if columns is None else ()
    ):  # as numpy writes a header
        for delimiter in (table.delimiter, SPACE):
            [(_, cells)] = split([comment.strip().lstrip("#%").strip()], delimiter)
            if len(cells) == width == len(set(cells)):
                return cells, None, rows
    return columns, None, rows


def _looks_square(values: Array) -> bool:
    """Whether rows and columns seem to be the same nodes, where no names say so."""
    diagonal = values.diagonal()
    return bool(
        np.mean(np.isclose(diagonal, diagonal[0])) > 0.8 or np.allclose(values, values.T)
    )


def _advice(n: int, width: int) -> str:
    square = f"as an adjacency matrix with {option('format', 'matrix')}, " * (n == width)
    return (
        f"this table of {n} by {width} numbers is no square matrix of the same nodes, as "
        f"far as can be told; read it {square}as links between its rows and its columns "
        f"with {option('bipartite', True)}, or as a list of edges with "
        f"{option('format', 'edgelist')}"
    )
