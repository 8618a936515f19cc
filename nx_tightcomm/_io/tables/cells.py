"""Cutting the lines of an edge list into cells."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import compress, islice, zip_longest
from typing import Any

import numpy as np

from ..._checks.memory import check_memory
from ..records import option
from .table import Table

SPACE = " "
_DELIMITERS = ("\t", ";", ",", "|")
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": SPACE}
_SAMPLE = 200
_PIECE = 2**20
_CHARACTER_BYTES = 40  # while a piece is a list of lists
_PADDED = re.compile(r"[^\S\n]")
_COMMENT = re.compile(r"\s*[#%]+(\s|$)")
_SPACED_WITH_DECIMAL_COMMA = re.compile(r"\s*([^\s,]+\s+){2}\d+,\d+\s*")


@dataclass
class Rows:
    """The rows that hold anything, with the line on which each starts."""

    rows: list[list[str]]
    lines: list[int]
    comments: list[str]
    """Those above the first row."""
    delimiter: str
    skipped: list[int] = field(default_factory=list)
    """The lines of the rows and comments that are left out."""
    header_row: list[str] | None = None

    def skip(self, unwanted: Iterable[int]) -> None:
        """Remove the rows at these positions, and remember that."""
        unwanted = list(unwanted)
        self.skipped += [self.lines[position] for position in unwanted]
        self.drop(unwanted)

    def table(self, header: list[str] | None, width: int) -> Table:
        """The first so many columns, with short rows filled up."""
        columns: list[Any] = list(islice(zip_longest(*self.rows, fillvalue=""), width))
        columns += [[""] * len(self.rows)] * (width - len(columns))
        header = header and (header + [""] * width)[:width]
        return Table(header, columns, self.lines, usual_mark=self.usual_mark)

    @property
    def usual_mark(self) -> str:
        """The decimal mark that goes with the delimiter."""
        return "," if self.delimiter == ";" else "."

    def drop(self, unwanted: Iterable[int]) -> None:
        """Remove the rows at these positions."""
        keep = [True] * len(self.rows)
        for position in unwanted:
            keep[position] = False
        if not all(keep):
            self.rows = list(compress(self.rows, keep))
            self.lines = list(compress(self.lines, keep))


def advice_on_delimiter(cells: list[str]) -> str:
    """Advice for a row that was cut wrongly: any delimiter that its cells still hold."""
    line = "".join(cells)
    for delimiter in (*_DELIMITERS, SPACE, *":~^!"):
        if delimiter in line:
            name = {"\t": "tab", SPACE: "space"}.get(delimiter, delimiter)
            return f", or set the delimiter, as in {option('delimiter', name)}"
    return ""


def count_lines(text: str) -> int:
    """Several times as fast as ``text.count``."""
    stretches = (text[at : at + _PIECE].encode() for at in range(0, len(text), _PIECE))
    return sum(
        int(np.count_nonzero(np.frombuffer(s, "u1") == ord("\n"))) for s in stretches
    )


def pieces(text: str, n_lines: int) -> Iterator[tuple[str, int]]:
    """So many lines, then stretches of whole rows; each with its first line's number."""
    start, line, end = 0, 1, 0
    for _ in range(n_lines):
        end = text.find("\n", end) + 1 or len(text)
    check_memory(_CHARACTER_BYTES * end, f"a table of {end:,} characters")
    while start < len(text):
        # A quoted cell may hold a line break, but a stray quote must not join all the rest.
        if (
            text.find('"', start, end) >= 0
            and text.count('"', start, end) % 2
            and (quote := text.find('"', end, end + 2**16)) >= 0
        ):
            end = text.find("\n", quote) + 1 or len(text)
        piece = text[start:end]
        yield piece if piece.endswith("\n") else piece + "\n", line
        start, line = end, line + count_lines(piece)
        end = text.find("\n", start + _PIECE) + 1 or len(text)


def cut(text: str, delimiter: str | None, first_line: int = 1) -> Rows:
    """Cut text at the delimiter, which is detected if it is None."""
    lines = text.split("\n")
    remarks = []
    if "#" in text or "%" in text:
        remarks = [i for i, line in enumerate(lines) if _COMMENT.match(line)]
    comments = {i: lines[i] for i in remarks}
    for i in remarks:
        lines[i] = ""
    delimiter = _DELIMITER_NAMES.get(delimiter or "", delimiter) or _detect(lines)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise ValueError(
            f"delimiter must be one character, 'tab' or 'space', not {delimiter!r}"
        )
    table = Rows([], [], [], delimiter, [first_line + i for i in remarks])
    if '"' in text or (
        _PADDED.search(text.replace(delimiter, "").replace("\t" * (delimiter == SPACE), ""))
    ):
        for number, cells in split(lines, delimiter, first_line):
            table.rows.append(cells)
            table.lines.append(number)
    else:  # nothing to unquote or to strip, as in most large files
        table.rows = [
            line.split(None if delimiter == SPACE else delimiter) for line in lines
        ]
        table.lines = list(range(first_line, first_line + len(lines)))
    table.drop(i for i, row in enumerate(table.rows) if not any(row))
    first = table.lines[0] if table.lines else len(lines)
    table.comments = [comment for i, comment in comments.items() if i < first]
    return table


def split(
    lines: list[str], delimiter: str, first_line: int = 1
) -> Iterator[tuple[int, list[str]]]:
    """Each row's first line number and its cells, without the spaces around them."""
    if delimiter == SPACE:
        lines = [line.replace("\t", SPACE).strip() for line in lines]
    # Spaces after a closing quote would be an error to the strict reader.
    padding = re.compile(rf'" +(?={re.escape(delimiter)}|$)')
    if delimiter != SPACE:
        lines = [padding.sub('"', line) if '" ' in line else line for line in lines]
    reader = csv.reader(
        (line + "\n" for line in lines),
        delimiter=delimiter,
        skipinitialspace=True,
        strict=True,
    )
    number = first_line
    try:
        for cells in reader:
            yield number, [cell.strip().replace("\xa0", SPACE) for cell in cells]
            number = reader.line_num + first_line
    except csv.Error as error:
        raise ValueError(
            f"line {number} has a quote out of place, or an overlong cell ({error}); "
            f"check its quotes, or the delimiter, as in {option('delimiter', 'tab')}"
        ) from None


def _detect(lines: list[str]) -> str:
    """The first delimiter that gives most lines two cells."""
    sample = list(islice((line for line in lines if line.strip(" \t;,|")), _SAMPLE))
    bare = [re.sub(r'"[^"]*"', "x", line) for line in sample]
    bare = [line for line in bare if not line.startswith(("#", "%"))] or bare
    for delimiter in _DELIMITERS:
        cut_lines = [line for line in bare if delimiter in line.strip()]
        if delimiter == "," and all(map(_SPACED_WITH_DECIMAL_COMMA.fullmatch, cut_lines)):
            continue
        # A title may outnumber the rows of a tiny file, but it is not the last line.
        if cut_lines and (
            2 * len(cut_lines) > len(bare)
            or (len(bare) <= 6 and cut_lines[-2:] == bare[-2:])
        ):
            return delimiter
    return SPACE
