"""A file with a table of data: a row or a column for each variable."""

import io
import re
from collections.abc import Sequence
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._checks.arguments import warn
from .._checks.extras import require
from .._checks.values import as_text, simplified, some_of
from .._compute.types import Array
from .._graph.samples import Columns, columns_in
from .formats.annotated import HDF5, is_hdf5
from .formats.containers import check_size, damage, read_bytes
from .formats.parquet import parquet_table
from .formats.text import decode
from .formats.workbook import data_rows
from .records import Options, option
from .tables.annotation import (
    advice_on_select,
    annotation_among_samples,
    names_an_id,
    selected,
)
from .tables.block import are_numbers, block_of, check_one_level
from .tables.cells import cut
from .tables.frames import table_of
from .tables.numbers import MISSING, Weights
from .tables.table import TOTAL, Table, listed

_NAMES_OF_ROWS = re.compile(
    r"|x|unnamed0|index|row|no|name|(sample|subject|gene|entrez|respondent)?(id)?"
)
_FLAGS = re.compile(r"reverse|decoy|(potential)?contaminant")
"""Columns in which a plus marks the rows that are no measurements."""


class DataTable(NamedTuple):
    """The measurements of n variables in s samples."""

    format: str
    values: Any
    """(s, n) Dense or sparse, with NaN for a missing value."""
    variables: list[str]
    samples: list[str] | None
    """Their names, if they have any."""
    of_samples: Columns
    """What else the file says of the samples, of the names that were wanted."""


class _Numbers(NamedTuple):
    """The numbers of a table, as it stands in its file."""

    values: Array
    """(rows, columns) float64."""
    rows: list[str] | None
    columns: list[str]


class _Request(NamedTuple):
    """The arguments of ``read_data_table``."""

    in_rows: bool
    select: str | None
    wanted: Sequence[str]


def read_data_table(
    path: Path, options: Options, in_rows: bool, select: str | None, wanted: Sequence[str]
) -> DataTable:
    """Read text, a workbook, Parquet or h5ad. The first column may name the rows.

    The variables are ``in_rows``, or else in the columns. ``select`` is a pattern for the
    columns of measurements. ``wanted`` names the covariates, which may be text.
    """
    request = _Request(in_rows, select, wanted)
    try:
        if is_hdf5(path):
            return _of_h5ad(path, request)
        data, extension = read_bytes(path)
        if data.startswith(HDF5):  # it was compressed, or came through a pipe
            return _of_h5ad(io.BytesIO(data), request)
        if data.startswith(b"PAR1"):
            return _of_table(table_of(parquet_table(data)), [], "Parquet", ".", request)
        if extension == ".xlsx":
            block = block_of(data_rows(data, options), options.header)
            return _of_table(*block, "xlsx", ".", request)
        text, encoding = decode(data, options.encoding)
        check_size(len(text), cost=20)
        block = block_of(cut(text, options.delimiter), options.header)
        return _of_table(*block, f"table, {encoding}", options.decimal, request)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _of_h5ad(source: Any, request: _Request) -> DataTable:
    anndata = require("anndata", "anndata")
    h5py = require("h5py", "anndata")
    with damage("h5ad file"), h5py.File(source, "r") as file:
        if "X" not in file:
            raise ValueError("it has no matrix X")
        matrix, obs, var = (anndata.io.read_elem(file[key]) for key in ("X", "obs", "var"))
    if request.select is not None:
        is_taken = np.array(selected(request.select, list(map(str, var.index))))
        matrix, var = matrix[:, is_taken], var[is_taken]
    if request.in_rows:
        matrix, obs, var = matrix.T, var, obs
    variables, samples = (list(map(str, side.index)) for side in (var, obs))
    of_samples = columns_in(obs[[name for name in request.wanted if name in obs]])
    return DataTable("AnnData", matrix, variables, samples, of_samples)


def _of_table(
    table: Table,
    headers: list[list[str]],
    format: str,
    decimal: str | None,
    request: _Request,
) -> DataTable:
    """``headers`` are the table's rows of headers, if it has several."""
    if not request.in_rows and request.select is None:
        check_one_level(table, headers)
    passed = [
        row for row in headers if row != table.header and row[0] not in request.wanted
    ]
    if passed and table.header in headers:
        warn(f"further rows of headers are passed over: {some_of([r[0] for r in passed])}")
    names = table.names if table.header else [str(c + 1) for c in range(len(table.columns))]
    has_row_names = not are_numbers(table.columns[0]) or _numbers_its_rows(table)
    taken = _numeric_columns(table, names, max(table.n_index, has_row_names), request)
    parser = Weights(decimal, table.usual_mark)
    try:
        values = np.column_stack([_parsed(table, c, parser) for c in taken])
    except ValueError as error:
        advice = f"; or choose the columns of measurements {advice_on_select(names)}"
        raise ValueError(f"{error}{advice * (request.select is None)}") from None
    rows = list(map(as_text, listed(table.columns[0]))) if has_row_names else None
    numbers = _Numbers(values, rows, [names[c] for c in taken])
    numbers = _without_totals(_without_other_rows(numbers, table))

    if not request.in_rows:
        text = {
            name: _as_categories(cells)[_is_measurement(values, table)][
                : len(numbers.values)
            ]
            for name, cells in zip(names, table.columns, strict=True)
            if name in request.wanted and name not in numbers.columns
        }
        return DataTable(format, numbers.values, numbers.columns, numbers.rows, text)

    is_sample = np.ones(len(numbers.columns), dtype=bool)
    if request.select is None:
        is_sample = ~annotation_among_samples(numbers.columns, numbers.values)
    if others := list(compress(numbers.columns, ~is_sample)):
        warn(
            f"columns that look like annotation are no samples: {some_of(others)}; "
            "--select PATTERN chooses the samples"
        )
    text = {
        row[0]: _as_categories(list(compress((row[c] for c in taken), is_sample)))
        for row in headers
        if row[0] in request.wanted
    }
    variables = numbers.rows or [str(row + 1) for row in range(len(numbers.values))]
    samples = list(compress(numbers.columns, is_sample))
    return DataTable(format, numbers.values[:, is_sample].T, variables, samples, text)


def _numeric_columns(
    table: Table, names: list[str], first: int, request: _Request
) -> list[int]:
    """Those from the ``first`` on that are selected, and hold numbers."""
    columns = list(range(first, len(names)))
    if request.select is not None:
        fits = selected(request.select, names[first:])
        columns = [c for c in columns if fits[c - first] or names[c] in request.wanted]
    is_numeric = {c: are_numbers(table.columns[c]) for c in columns}
    taken = [c for c in columns if is_numeric[c] and (names[c] or any(table.columns[c]))]
    if not taken and len(names) > 1:
        cells = dict.fromkeys(map(as_text, listed(table.columns[-1])))
        raise ValueError(
            f"its cells are text, such as {some_of(list(cells)[:3])}, and correlations "
            "need numbers; code them as numbers first"
        )
    if not taken:
        raise ValueError(
            f"it has no column of numbers; is the delimiter right, as in "
            f"{option('delimiter', 'tab')}?"
        )
    text = [
        names[c] for c in columns if not is_numeric[c] and names[c] not in request.wanted
    ]
    if text:
        warn(f"columns that hold no numbers are left out: {some_of(text)}")
    return taken


def _as_categories(cells: Any) -> Array:
    texts = map(as_text, listed(cells))
    return np.array([None if own in MISSING else own for own in texts], dtype=object)


def _is_measurement(values: Array, table: Table) -> Array:
    """(rows,) The others are flagged as decoys, or are notes below the last numbers."""
    has_numbers = np.sum(~np.isnan(values), axis=1)
    is_kept = np.cumsum(has_numbers[::-1])[::-1] > 0
    for name, cells in zip(table.names, table.columns, strict=True):
        if _FLAGS.fullmatch(simplified(name)):
            is_kept &= _as_categories(cells) != "+"
    return is_kept


def _without_other_rows(numbers: _Numbers, table: Table) -> _Numbers:
    is_kept = _is_measurement(numbers.values, table)
    if is_kept.all():
        return numbers
    names = numbers.rows or list(map(table.place, range(len(is_kept))))
    warn(
        "rows that are flagged as decoys or contaminants, or stand below the last numbers, "
        f"are left out: {some_of(list(compress(names, ~is_kept)))}"
    )
    rows = numbers.rows and list(compress(numbers.rows, is_kept))
    return _Numbers(numbers.values[is_kept], rows, numbers.columns)


def _numbers_its_rows(table: Table) -> bool:
    """Whether a first column of numbers is an index, or has a name that says so."""
    cells = list(map(as_text, listed(table.columns[0])))
    is_named_so = bool(
        table.header and _NAMES_OF_ROWS.fullmatch(simplified(table.names[0]))
    )
    are_ids = len(set(cells)) == len(cells) and all(map(str.isdecimal, cells))
    rise = are_ids and bool(np.all(np.diff(list(map(int, cells))) == 1))
    return (
        bool(table.n_index)
        or rise
        or (are_ids and is_named_so)
        or names_an_id(table.names[0])
    )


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


def _without_totals(table: _Numbers) -> _Numbers:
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
