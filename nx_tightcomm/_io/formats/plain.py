"""Scanning the plain stretches of a large edge list, without a string for each cell."""

from dataclasses import dataclass

import numpy as np

from ..._compute.compile import kernel, prefetch
from ..._compute.types import Array
from ..tables.cells import SPACE

_WORD, _MAX_WORDS = 8, 16  # a name is held in words of 8 bytes
_NEWLINE, _BLANK, _QUOTE, _HASH, _PERCENT, _POINT, _ZERO = b'\n "#%.0'
_EXACT_DIGITS = 15
_MIXER = np.uint64(0x9E3779B97F4A7C15)


@dataclass
class Plain:
    """Lines of equally many cells, with no comment, and no quote inside a cell."""

    data: bytes
    bounds: Array
    """The start and the end of each cell, by row and column."""

    @classmethod
    def of(cls, text: str, delimiter: str, width: int) -> "Plain | None":
        """Cut text that ends with a line feed, if it is plain."""
        if not delimiter.isascii():
            return None
        if delimiter == SPACE:
            text = text.replace("\t", SPACE)
        data, marks = text.encode() + bytes(_WORD), np.zeros(256, dtype=np.bool_)
        marks[[_NEWLINE, _QUOTE, ord(delimiter)]] = True
        bounds = np.empty((len(data) // (2 * width) + 1, width, 2), dtype=np.uint32)
        n_rows = _cut(np.frombuffer(data, np.uint8)[:-_WORD], marks, bounds)
        return cls(data, bounds[:n_rows]) if n_rows else None

    def cells(self, column: int, rows: Array | slice = slice(None)) -> list[str]:
        """Some cells of a column, as the general reader would give them."""
        return _tidy([self.data[a:b] for a, b in self.bounds[rows, column].tolist()])

    def decimals(self, column: int, with_point: bool) -> Array:
        """The numbers that are a few digits, perhaps with a point; NaN for the others."""
        values, own = np.empty(len(self.bounds)), self.bounds[:, column].copy()
        _parse(np.frombuffer(self.data, np.uint8), own, int(with_point), values)
        return values


class Spellings:
    """Numbers for the distinct cells of the ends' columns, as they first appear."""

    def __init__(self) -> None:
        self._table = np.zeros((1, 2), dtype=np.uint64)  # a number from 1, and the words
        self._count = 0

    def of(self, plain: Plain, ends: tuple[int, int]) -> tuple[Array, list[str]] | None:
        """Each row's two numbers, and the new names; None if a name is too long."""
        bounds = plain.bounds.take(ends, axis=1).reshape(-1, 2)
        n_words = -(-int((bounds[:, 1] - bounds[:, 0]).max()) // _WORD)
        if n_words > _MAX_WORDS:
            return None
        self._make_room(len(bounds), n_words)
        keys = np.zeros((len(bounds), self._table.shape[1]), dtype=np.uint64)
        words = np.ndarray(len(plain.data) - _WORD, "<u8", plain.data, strides=(1,))
        _pack(words, bounds, keys)
        first = np.empty(len(keys), dtype=np.intp)
        n_new = _look_up(self._table, keys, self._count, np.empty_like(first), first)
        self._count += n_new
        new = keys[first[:n_new], 1:].astype("<u8").view(f"S{keys[0, 1:].nbytes}")
        return keys[:, 0].view(np.int64).reshape(-1, 2) - 1, _tidy(new.ravel().tolist())

    def _make_room(self, more: int, n_words: int) -> None:
        n_slots, width = self._table.shape
        if 3 * (self._count + more) > 2 * n_slots or n_words >= width:
            known = self._table[self._table[:, 0] > 0]
            known = np.pad(known, ((0, 0), (0, max(n_words + 1 - width, 0))))
            n_slots = 1 << (3 * (self._count + more) // 2).bit_length()
            self._table = np.zeros((n_slots, known.shape[1]), dtype=np.uint64)
            _look_up(self._table, known, 0, *np.empty((2, len(known)), dtype=np.intp))


def _tidy(cells: list[bytes]) -> list[str]:
    text = b"\n".join(cells).decode().replace("\xa0", SPACE)
    return list(map(str.strip, text.split("\n")))[: len(cells)]


@kernel
def _cut(data: Array, marks: Array, bounds: Array) -> int:
    """The number of rows, or 0 if one of them is not plain."""
    at, row, width = np.uint32(0), 0, bounds.shape[1]
    one = np.uint32(1)
    while at < len(data):
        lead = data[at + (data[at] == _QUOTE)]
        if lead <= _BLANK or lead in (_HASH, _PERCENT) or row == len(bounds):
            return 0
        for column in range(width):
            quoted = data[at] == _QUOTE
            at = start = np.uint32(at + quoted)
            while not marks[data[at]] or (quoted and data[at] not in (_QUOTE, _NEWLINE)):
                at += one
            bounds[row, column, 0], bounds[row, column, 1] = start, at
            if quoted != (data[at] == _QUOTE) or (at == start and marks[_BLANK]):
                return 0
            after = data[at + quoted]
            last = column == width - 1
            if not marks[after] or after == _QUOTE or (after == _NEWLINE) != last:
                return 0
            at = np.uint32(at + quoted + 1)
        row += 1
    return row


@kernel
def _pack(words: Array, bounds: Array, keys: Array) -> None:
    for cell in range(len(keys)):
        at, stop = np.int64(bounds[cell, 0]), np.int64(bounds[cell, 1])
        for j in range(1, keys.shape[1]):
            if at < stop:
                spare = np.uint64(8 * (at + _WORD - stop) * (at + _WORD > stop))
                keys[cell, j], at = words[at] << spare >> spare, at + _WORD


@kernel
def _look_up(table: Array, keys: Array, count: int, slots: Array, first: Array) -> int:
    """Fill in the keys' numbers, unless they have them, and list where new ones stand."""
    mask, width, n_new = len(table) - 1, table.shape[1], 0
    for cell in range(len(keys)):
        mixed = np.uint64(0)
        for j in range(1, width):
            mixed = (mixed ^ keys[cell, j]) * _MIXER
            mixed ^= mixed >> np.uint64(32)
        slots[cell] = np.int64(mixed * _MIXER >> np.uint64(32)) & mask
    for cell in range(len(keys)):
        prefetch(table, slots[min(cell + 24, len(keys) - 1)] * width)
        slot, j = slots[cell], 1
        while j < width and table[slot, 0]:
            if table[slot, j] == keys[cell, j]:
                j += 1
            else:
                slot, j = (slot + 1) & mask, 1
        if not table[slot, 0]:
            first[n_new] = cell
            n_new += 1
            if not keys[cell, 0]:
                keys[cell, 0] = count + n_new
            for j in range(width):
                table[slot, j] = keys[cell, j]
        keys[cell, 0] = table[slot, 0]
    return n_new


@kernel
def _parse(data: Array, bounds: Array, most_points: int, values: Array) -> None:
    for cell in range(len(values)):
        whole, scale, n_digits, n_points = 0.0, 1.0, 0, 0
        for at in range(bounds[cell, 0], bounds[cell, 1]):
            if _ZERO <= data[at] <= _ZERO + 9:
                whole, n_digits = 10 * whole + (data[at] - _ZERO), n_digits + 1
                scale *= 10 if n_points else 1
            else:
                n_points += 1 if data[at] == _POINT else 2
        exact = 0 < n_digits <= _EXACT_DIGITS and n_points <= most_points
        values[cell] = whole / scale if exact else np.nan
