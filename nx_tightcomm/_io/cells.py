"""Cutting the lines of an edge list into cells."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from .text import option

SPACE = " "
_DELIMITERS = ("\t", ";", ",", "|")
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": SPACE}
_SAMPLE = 200
_COMMENT = re.compile(r"\s*[#%]+(\s|$)")
_SPACED_WITH_DECIMAL_COMMA = re.compile(r"\s*([^\s,]+\s+){2}\d+,\d+\s*")


@dataclass
class Table:
    """The rows that hold anything, with the line on which each starts."""

    rows: list[list[str]]
    lines: list[int]
    comments: list[str]
    """Those above the first row."""
    delimiter: str

    def drop(self, unwanted: Iterable[int]) -> None:
        """Remove the rows at these positions."""
        if gone := set(unwanted):
            self.rows = [row for i, row in enumerate(self.rows) if i not in gone]
            self.lines = [line for i, line in enumerate(self.lines) if i not in gone]


def cut(text: str, delimiter: str | None) -> Table:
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
    table = Table([], [], [], delimiter)
    for number, cells in split(lines, delimiter, quoted='"' in text):
        if any(cells):
            table.rows.append(cells)
            table.lines.append(number)
    first = table.lines[0] if table.lines else len(lines)
    table.comments = [comment for i, comment in comments.items() if i < first]
    return table


def split(
    lines: list[str], delimiter: str, quoted: bool = True
) -> Iterator[tuple[int, list[str]]]:
    """Each row's first line number and its cells, without the spaces around them."""
    if delimiter == SPACE and not quoted:
        yield from enumerate(map(str.split, lines), 1)
        return
    if delimiter == SPACE:
        lines = [line.replace("\t", SPACE).strip() for line in lines]
    # Spaces after a closing quote would be an error to the strict reader.
    padding = re.compile(rf'" +(?={re.escape(delimiter)}|$)')
    if quoted and delimiter != SPACE:
        lines = [padding.sub('"', line) for line in lines]
    reader = csv.reader(
        (line + "\n" for line in lines),
        delimiter=delimiter,
        skipinitialspace=True,
        strict=True,
    )
    number = 1
    try:
        for cells in reader:
            yield number, list(map(str.strip, cells))
            number = reader.line_num + 1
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
