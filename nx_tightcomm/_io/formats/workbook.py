"""Excel workbooks."""

import io
import zipfile
from dataclasses import replace

from ..._checks.extras import require
from ..._checks.memory import check_memory
from ..records import Options, Records
from ..tables.cells import Table
from ..tables.numbers import as_text
from .containers import CELL_BYTES, check_size, damage, unpacked_size
from .delimited import read_rows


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
    with damage("workbook"):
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
                        check_memory(CELL_BYTES * n_cells, f"a sheet of {n_cells:,} cells")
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
