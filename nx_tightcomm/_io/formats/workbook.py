"""Excel workbooks."""

import io
import re
import warnings
import zipfile
from copy import deepcopy
from dataclasses import replace
from typing import NamedTuple, NoReturn

from ..._checks.extras import require
from ..._checks.memory import check_memory
from ..._checks.values import as_text
from ..layers import joined
from ..records import AUTO, Options, Records, composed, find_weight, option
from ..tables.cells import Rows
from ..tables.header import end_columns
from ..tables.table import TOTAL
from .containers import CELL_BYTES, check_size, damage, unpacked_size
from .delimited import read_rows

# Programs other than spreadsheets store no value with a formula, or 0 for every one.
_FORMULA = re.compile(rb'<c r="([A-Z]+)(\d+)"([^>]*)><f(?:[^>]*/>|.*?</f>)(?:<v>([^<]*))?')


class _Sheet(NamedTuple):
    rows: Rows
    unknown: dict[str, tuple[int, int]]
    """The column and the line of each formula that has no value."""


def read_workbook(data: bytes, options: Options) -> Records:
    """The sheet that is asked for, the one called edges, or the only one with edges."""
    options = replace(options, decimal=options.decimal or ".")
    sheets = _sheets(data)
    if options.sheet is not None:
        return _read_sheet(sheets[_find_sheet(options.sheet, list(sheets))], options)
    filled = [title for title, sheet in sheets.items() if sheet.rows.rows]
    titles = [title for title in filled if title.casefold() in ("edges", "links")] or filled
    if len(titles) > 1:
        titles = [
            title for title in titles if _holds_edges(sheets[title], options)
        ] or titles
    if len(titles) > 1 and options.layer == AUTO:
        flat = replace(options, layer=None)
        return joined({title: _read_sheet(sheets[title], flat) for title in titles})
    if len(titles) > 1:
        raise ValueError(
            f"the workbook has the sheets {', '.join(titles)}; choose the one with the "
            f"edges, as in {option('sheet', titles[0])}, or take them as layers with "
            "read_layers (--layers)"
        )
    if not titles:
        raise ValueError("the file lists no edges")
    return _read_sheet(sheets[titles[0]], options)


def _find_sheet(wanted: str | int, titles: list[str]) -> str:
    for title in titles:
        if title.casefold() == str(wanted).casefold():
            return title
    if str(wanted).isdecimal() and 1 <= int(wanted) <= len(titles):
        return titles[int(wanted) - 1]
    raise ValueError(f"there is no sheet {wanted!r}; the sheets are: {', '.join(titles)}")


def _holds_edges(sheet: _Sheet, options: Options) -> bool:
    """Whether it can be read, as anything but a table of nodes or of notes."""
    try:
        with warnings.catch_warnings(action="ignore"):
            records = _read_sheet(deepcopy(sheet), replace(options, layer=None))
    except ValueError:
        return any(map(end_columns, sheet.rows.rows[:3]))
    tails = records.ends[:, 0]
    is_table_of_nodes = len(set(tails)) == len(tails) and set(tails).isdisjoint(
        records.ends[:, 1]
    )
    return not is_table_of_nodes or any(map(end_columns, sheet.rows.rows[:3]))


def _read_sheet(sheet: _Sheet, options: Options) -> Records:
    rows, unknown = sheet
    if unknown:  # they do no harm in a column that is not read, or in a row of sums
        top = min(line for _, line in unknown.values())
        named = rows.lines[0] < top and end_columns(rows.rows[0]) if rows.rows else None
        weight = find_weight(options.weight, rows.rows[0]) if named else None
        sums = _lines_of_sums(rows)
        for cell, (column, line) in unknown.items():
            if line not in sums and (
                not named or options.columns or column in (*named, weight)
            ):
                _refuse(cell)
    records = read_rows(rows, options)
    records.format = "xlsx"
    return records


def workbook_rows(data: bytes) -> Rows:
    """The sheet of nodes, as text. A number has a decimal point, however it is shown."""
    sheets = {title: sheet for title, sheet in _sheets(data).items() if sheet.rows.rows}
    titles = [title for title in sheets if title.casefold() in ("nodes", "vertices")]
    titles = titles or [t for t in sheets if max(map(_n_filled, sheets[t].rows.rows)) > 1]
    if len(titles) != 1:
        raise ValueError(
            "call the workbook's sheet of nodes 'nodes', or save it on its own"
        )
    return _stored_rows(sheets[titles[0]])


def data_rows(data: bytes, options: Options) -> Rows:
    """The sheet that is asked for, or the only one with a table, as text."""
    sheets = _sheets(data)
    titles = [t for t in sheets if max(map(_n_filled, sheets[t].rows.rows), default=0) > 2]
    if options.sheet is not None:
        titles = [_find_sheet(options.sheet, list(sheets))]
    if len(titles) != 1:
        titles = titles or list(sheets)
        raise ValueError(
            f"the workbook has the sheets {', '.join(titles)}; choose the one with the "
            f"table, as in {option('sheet', titles[0])}"
        )
    return _stored_rows(sheets[titles[0]])


def _stored_rows(sheet: _Sheet) -> Rows:
    """The rows, unless a formula outside a row of sums has no stored value."""
    for cell, (_, line) in sheet.unknown.items():
        if line not in _lines_of_sums(sheet.rows):
            _refuse(cell)
    return sheet.rows


def _lines_of_sums(rows: Rows) -> set[int]:
    pairs = zip(rows.lines, rows.rows, strict=True)
    return {line for line, row in pairs if TOTAL.fullmatch(row[0])}


def _n_filled(row: list[str]) -> int:
    return sum(map(bool, row))


def _refuse(cell: str) -> NoReturn:
    raise ValueError(
        f"cell {cell} has a formula without a stored value; open the file in a "
        "spreadsheet, and save it again"
    )


def _sheets(data: bytes) -> dict[str, _Sheet]:
    """Each sheet by its title."""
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
                    rows.rows.append([composed(as_text(cell)) for cell in row])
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
            sheets[sheet.title] = _Sheet(rows, unknown)
    return sheets
