"""A file with a table of data: a row or a column for each variable."""

import io
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._checks.arguments import warn
from .._checks.extras import require
from .._checks.memory import check_memory
from .._checks.values import as_text, simplified, some_of
from .._compute.types import Array
from .formats.annotated import HDF5, is_hdf5
from .formats.containers import check_size, damage, read_bytes
from .formats.parquet import parquet_table
from .formats.text import decode
from .formats.workbook import data_rows
from .records import Options, doubt, option
from .tables.cells import Rows, cut
from .tables.frames import table_of
from .tables.numbers import MISSING, Weights, is_number
from .tables.table import TOTAL, Table, listed

_NAMES_OF_ROWS = re.compile(
    r"|x|unnamed0|index|row|no|name|(sample|subject|gene|entrez|respondent)?(id)?"
)
_ROWS_JUDGED = 200


class DataTable(NamedTuple):
    """The numbers of a table, as it stands in its file."""

    format: str
    values: Array
    """(rows, columns) float64, with NaN for a missing value."""
    rows: list[str] | None
    """Their names, if a column holds any."""
    columns: list[str]


def read_data_table(path: Path, options: Options) -> DataTable:
    """Read text, a workbook, Parquet or h5ad. The first column may name the rows."""
    try:
        if is_hdf5(path):
            return _of_h5ad(path)
        data, extension = read_bytes(path)
        if data.startswith(HDF5):  # it was compressed, or came through a pipe
            return _of_h5ad(io.BytesIO(data))
        if data.startswith(b"PAR1"):
            return _numbers_of(table_of(parquet_table(data)), "Parquet", ".")
        if extension == ".xlsx":
            return _numbers_of(_of_rows(data_rows(data, options), options), "xlsx", ".")
        text, encoding = decode(data, options.encoding)
        check_size(len(text), cost=20)
        table = _of_rows(cut(text, options.delimiter), options)
        return _numbers_of(table, f"table, {encoding}", options.decimal)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _of_h5ad(source: Any) -> DataTable:
    anndata = require("anndata", "anndata")
    h5py = require("h5py", "anndata")
    with damage("h5ad file"), h5py.File(source, "r") as file:
        if "X" not in file:
            raise ValueError("it has no matrix X")
        matrix = anndata.io.read_elem(file["X"])
        rows, columns = (
            list(map(str, anndata.io.read_elem(file[side]).index))
            for side in ("obs", "var")
        )
    check_memory(8 * len(rows) * len(columns), f"a table of {len(rows):,} rows")
    values = matrix.toarray() if hasattr(matrix, "toarray") else matrix
    return DataTable("AnnData", np.asarray(values, dtype=float), rows, columns)


def _of_rows(rows: Rows, options: Options) -> Table:
    """The table in these rows, without titles, and with the header apart."""
    while len(rows.rows) > 1 and _is_heading(*rows.rows[:2]):
        rows.drop([0])
    if len(rows.rows) < 2:
        raise ValueError("the file holds no table")
    first = rows.rows[0]
    header = None
    if _is_header(rows) if options.header is None else options.header:
        rows.drop(i for i, row in enumerate(rows.rows) if row == first)
        lacks_corner = all(len(row) == len(first) + 1 for row in rows.rows)  # as R writes
        header = (
            ["", *first] if lacks_corner and any(row[-1] for row in rows.rows) else first
        )
    width = len(header or first)
    for line, row in zip(rows.lines, rows.rows, strict=True):
        if any(row[width:]):
            raise ValueError(f"line {line} has {len(row)} cells where {width} are expected")
    return rows.table(header, width)


def _is_heading(row: list[str], below: list[str]) -> bool:
    """A title, or names for groups of columns above the columns' own."""
    has_gaps = 2 * sum(map(bool, row)) <= sum(map(bool, below))
    is_above_names = not any(map(is_number, below))
    return (
        has_gaps and not any(map(is_number, row)) and (is_above_names or not any(row[1:]))
    )


def _is_header(rows: Rows) -> bool:
    """Names stand above numbers. If they are numbers too, they are whole and all differ."""
    first, *below = rows.rows[:_ROWS_JUDGED]
    for column, name in enumerate(first):
        cells = [row[column] for row in below if len(row) > column]
        if name not in MISSING and not is_number(name) and _are_numbers(cells):
            return True

    def could_be_names(row: list[str]) -> bool:
        return len(set(row)) == len(row) and all(map(str.isdecimal, row[1:]))

    if not could_be_names(first):
        return False
    if sum(map(could_be_names, below)) > len(below) / 20:
        is_counted = bool(np.all(np.diff(list(map(int, first[1:]))) == 1))
        reading = "a header" if is_counted else "data"
        doubt(f"line {rows.lines[0]} is read as {reading}", header=not is_counted)
        return is_counted
    return True


def _are_numbers(cells: Any) -> bool:
    """Whether most of the first cells that hold anything are."""
    texts = map(as_text, listed(cells[:_ROWS_JUDGED]))
    filled = [cell for cell in texts if cell not in MISSING]
    return 2 * sum(map(is_number, filled)) >= len(filled)


def _numbers_of(table: Table, format: str, decimal: str | None) -> DataTable:
    is_numeric = [_are_numbers(cells) for cells in table.columns]
    has_row_names = not is_numeric[0] or _numbers_its_rows(table)
    columns = range(max(table.n_index, has_row_names), len(table.columns))
    names = table.names if table.header else [str(c + 1) for c in range(len(is_numeric))]
    if text := [names[c] for c in columns if not is_numeric[c]]:
        warn(f"columns that hold no numbers are left out: {some_of(text)}")
    taken = [c for c in columns if is_numeric[c] and (names[c] or any(table.columns[c]))]
    if not taken:
        raise ValueError(
            f"it has no column of numbers; is the delimiter right, as in "
            f"{option('delimiter', 'tab')}?"
        )
    parser = Weights(decimal, table.usual_mark)
    values = np.column_stack([_parsed(table, c, parser) for c in taken])
    rows = list(map(as_text, listed(table.columns[0]))) if has_row_names else None
    return _without_totals(DataTable(format, values, rows, [names[c] for c in taken]))


def _numbers_its_rows(table: Table) -> bool:
    """Whether a first column of numbers is an index, or has a name that says so."""
    cells = list(map(as_text, listed(table.columns[0])))
    is_named_so = bool(
        table.header and _NAMES_OF_ROWS.fullmatch(simplified(table.names[0]))
    )
    are_ids = len(set(cells)) == len(cells) and all(map(str.isdecimal, cells))
    rise = are_ids and bool(np.all(np.diff(list(map(int, cells))) == 1))
    return bool(table.n_index) or rise or (are_ids and is_named_so)


def _parsed(table: Table, column: int, parser: Weights) -> Array:
    """float64. One parser serves all columns, so that they share a decimal mark."""
    cells = table.columns[column]
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "biuf":
        return cells.astype(float)
    texts = np.array(list(map(as_text, listed(cells))), dtype=object)
    filled = np.flatnonzero([text not in MISSING for text in texts])
    values = np.full(len(texts), np.nan)

    def place(i: int) -> str:
        return f"{table.place(filled[i])}, under {table.names[column]!r},"

    values[filled] = parser.numbers(texts[filled].tolist(), place)
    if not np.isfinite(values[filled]).all():
        bad = int(np.argmin(np.isfinite(values[filled])))
        raise ValueError(
            f"{place(bad)} has {texts[filled[bad]]!r}, which is not a finite number; mend "
            "it, or leave the cell empty"
        )
    return values


def _without_totals(table: DataTable) -> DataTable:
    """A sum is neither a sample nor a variable, and would correlate with them all."""
    if table.rows and _is_total(table.rows[-1], table.values[-1], table.values[:-1]):
        warn(f"the row {table.rows[-1]!r} is left out, as a row of sums")
        table = table._replace(values=table.values[:-1], rows=table.rows[:-1])
    if _is_total(table.columns[-1], table.values[:, -1], table.values[:, :-1].T):
        warn(f"the column {table.columns[-1]!r} is left out, as a column of sums")
        table = table._replace(values=table.values[:, :-1], columns=table.columns[:-1])
    return table


def _is_total(name: str, last: Array, others: Array) -> bool:
    """A sample may be called ALL, so that name alone does not make a sum."""
    if name.casefold() == "all":
        return bool(np.allclose(last, np.nansum(others, axis=0), rtol=1e-3))
    return bool(TOTAL.fullmatch(name))
