"""Workbooks, Parquet, and the matrices of numpy and scipy, each read by its library."""

import io
import math
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from scipy import sparse

from .._checks.extras import require
from .._checks.memory import check_memory
from .cells import Table
from .containers import check_size, unpacked_size
from .edge_list import read_rows
from .frames import read_frame
from .matrix import records_of
from .numbers import as_text
from .records import Options, Records, check_declared

_CELL_BYTES = 100


def read_workbook(data: bytes, options: Options) -> Records:
    """The one sheet that holds anything, or the one that is called edges."""
    records = read_rows(
        workbook_rows(data), replace(options, decimal=options.decimal or ".")
    )
    records.format = "xlsx"
    return records


def workbook_rows(data: bytes) -> Table:
    """The cells as text. A number has a decimal point, however it is shown."""
    openpyxl = require("openpyxl", "xlsx")
    with _damage("workbook"):
        check_size(unpacked_size(data), cost=10)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for name in archive.namelist():
                with archive.open(name) as part:
                    if b"<!DOCTYPE" in part.read(4096):
                        raise ValueError(f"{name} may declare XML entities")
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        tables, n_cells = {}, 0
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # what a sheet declares may be far too much
            table = Table([], [], [], "\t")
            for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
                if any(cell is not None for cell in row):
                    n_cells += len(row)
                    if number % 256 == 0:
                        check_memory(_CELL_BYTES * n_cells, f"a sheet of {n_cells:,} cells")
                    table.rows.append([as_text(cell) for cell in row])
                    table.lines.append(number)
            if table.rows:
                tables[sheet.title] = table
    if len(tables) > 1:
        named = [title for title in tables if title.casefold() in ("edges", "links")]
        if len(named) != 1:
            raise ValueError(
                f"the workbook has the sheets {', '.join(tables)}; name the one with the "
                "edges 'edges', or save it on its own"
            )
        return tables[named[0]]
    return next(iter(tables.values()), Table([], [], [], "\t"))


def read_parquet(data: bytes, options: Options) -> Records:
    """A table of edges, or a labelled square one."""
    parquet = require("pyarrow.parquet", "parquet")
    with _damage("Parquet file"):
        file = parquet.ParquetFile(io.BytesIO(data))
        facts = file.metadata
        unpacked = sum(
            facts.row_group(i).total_byte_size for i in range(facts.num_row_groups)
        )
        needed = _CELL_BYTES * facts.num_rows * facts.num_columns + 2 * unpacked
        check_memory(needed, f"a table of {facts.num_rows:,} rows")
        table = file.read()
    if index := [name for name in table.column_names if name.startswith("__index_level_")]:
        others = [name for name in table.column_names if name not in index]
        table = table.select(index * (len(others) == table.num_rows) + others)
    records = read_frame(table, options, as_text=True)
    records.format = "Parquet"
    return records


def read_arrays(data: bytes, options: Options) -> Records:
    """A sparse matrix, or one dense array. Nodes are numbered from 0."""
    with _damage("numpy file"):
        if not data.startswith(b"PK"):
            shape = np.lib.format.read_array_header_1_0(io.BytesIO(data[8:]))[0]
            check_memory(8 * math.prod(shape), f"an array of shape {shape}")
        arrays = np.load(io.BytesIO(data), allow_pickle=False)
        if isinstance(arrays, np.ndarray):
            matrix = arrays
        elif "format" in arrays:
            check_size(unpacked_size(data), cost=15)
            check_declared(int(arrays["shape"].max()), "the matrix", unpacked_size(data))
            matrix = sparse.load_npz(io.BytesIO(data))
            if hasattr(matrix, "check_format"):
                matrix.check_format()
        elif len(arrays.files) == 1:
            check_size(unpacked_size(data), cost=15)
            matrix = arrays[arrays.files[0]]
        else:
            raise ValueError(
                f"it holds the arrays {', '.join(arrays.files)}, and not one matrix"
            )
        if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
            raise ValueError("it holds no matrix of real numbers")
    names, columns = (list(map(str, range(size))) for size in matrix.shape)
    return records_of(matrix, names, columns, options, lambda row: f"row {row}")


@contextmanager
def _damage(what: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles that are skipped
            yield
    except MemoryError:
        raise
    except Exception as error:  # these libraries meet damage with errors of every type
        raise ValueError(f"this {what} cannot be read: {error}") from error
