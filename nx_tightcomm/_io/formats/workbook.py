"""Excel workbooks."""

import io
import re
import zipfile
from dataclasses import replace
from typing import NoReturn

from ..._checks.extras import require
from ..._checks.memory import check_memory
from ..records import Options, Records, as_text, find_weight
from ..tables.cells import Rows
from ..tables.header import end_columns
from ..tables.table import TOTAL
from .containers import CELL_BYTES, check_size, damage, unpacked_size
from .delimited import read_rows

# Programs other than spreadsheets store no value with a formula, or 0 for every one.
_FORMULA = re.compile(rb'<c r="([A-Z]+)(\d+)"([^>]*)><f(?:[^>]*/>|.*?</f>)(?:<v>([^<]*))?')


def read_workbook(data: bytes, options: Options) -> Records:
    """The one sheet that holds anything, or the one that is called edges."""
    options = replace(options, decimal=options.decimal or ".")
    rows, unknown = _sheet(data)
    if unknown:  # they do no harm in a column that is not read, or in a row of sums
        top = min(line for _, line in unknown.values())
        named = rows.lines[0] < top and end_columns(rows.rows[0]) if rows.rows else None
        weight = find_weight(options.weight, rows.rows[0]) if named else None
        sums = {
            n
            for n, row in zip(rows.lines, rows.rows, strict=True)
            if TOTAL.fullmatch(row[0])
        }
        for cell, (column, line) in unknown.items():
            if line not in sums and (
                not named or options.columns or column in (*named, weight)
            ):
                _refuse(cell)
    records = read_rows(rows, options)
    records.format = "xlsx"
    return records


def workbook_rows(data: bytes) -> Rows:
    """The cells as text. A number has a decimal point, however it is shown."""
    rows, unknown = _sheet(data)
    return _refuse(next(iter(unknown))) if unknown else rows


def _refuse(cell: str) -> NoReturn:
    raise ValueError(
        f"cell {cell} has a formula without a stored value; open the file in a "
        "spreadsheet, and save it again"
    )


def _sheet(data: bytes) -> tuple[Rows, dict[str, tuple[int, int]]]:
    """The rows, and the column and the line of each formula that has no value."""
    openpyxl = require("openpyxl", "xlsx")
    with damage("workbook"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_size(unpacked_size(data), cost=10)
        for name in archive.namelist():
            with archive.open(name) as part:
                if b"<!DOCTYPE" in part.read(4096):
                    raise ValueError(f"{name} may declare XML entities")
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheets, n_cells = {}, 0
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # what a sheet declares may be far too much
            rows = Rows([], [], [], "\t")
            for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
                if any(cell is not None for cell in row):
                    n_cells += len(row)
                    if number % 256 == 0:
                        check_memory(CELL_BYTES * n_cells, f"a sheet of {n_cells:,} cells")
                    rows.rows.append([as_text(cell) for cell in row])
                    rows.lines.append(number)
            formulas = _FORMULA.findall(archive.read(sheet._worksheet_path))
            stored = {b"0"} if any(own[3].strip(b"0") for own in formulas) else set()
            unknown = {
                (a + n).decode(): (
                    openpyxl.utils.column_index_from_string(a.decode()) - 1,
                    int(n),
                )
                for a, n, kind, value in formulas
                if not (value.strip(b"0") or value in stored or b'"str"' in kind)
            }
            if rows.rows:
                sheets[sheet.title] = rows, unknown
    named = [title for title in sheets if title.casefold() in ("edges", "links")]
    if len(sheets) > 1 and len(named) != 1:
        raise ValueError(
            f"the workbook has the sheets {', '.join(sheets)}; name the one with the "
            "edges 'edges', or save it on its own"
        )
    return sheets[(named or list(sheets))[0]] if sheets else (Rows([], [], [], "\t"), {})
