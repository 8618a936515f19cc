"""From a path to bytes: standard input, archives and limits."""

import bz2
import gzip
import io
import lzma
import re
import sys
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

from ..._checks.memory import check_memory

MAX_BYTES = 2**30
CELL_BYTES = 100
STANDARD_STREAM = Path("-")

_CHUNK = 2**20
_LEAST_COST = 4  # bytes of memory for each byte of any file
_PACKERS: tuple[tuple[re.Pattern[bytes], str, Callable[[Any], Any]], ...] = (
    (re.compile(rb"\x1f\x8b"), "gzip", gzip.open),
    (re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P)"), "bz2", bz2.open),
    (re.compile(rb"\xfd7zXZ\0"), "xz", lzma.open),
)
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, RuntimeError)
_ZIP = b"PK\x03\x04"


def read_bytes(path: Path) -> tuple[bytes, str]:
    """The unpacked content, and the extension that it has without its wrapping.

    A workbook or a ``.npz`` file is an archive too, and stays one.
    """
    if path == STANDARD_STREAM:
        data = _within_limits(sys.stdin.buffer)
    else:
        with path.open("rb") as file:
            check_size(path.stat().st_size)
            data = _within_limits(file)
    name = re.sub(r"\.(gz|bz2|xz|zip)$", "", path.name.lower())
    kind = next(((k, opener) for mark, k, opener in _PACKERS if mark.match(data)), None)
    try:
        if kind:
            with kind[1](io.BytesIO(data)) as file:
                data = _within_limits(file)
        elif data.startswith(_ZIP):
            return _unzipped(data)
    except _DAMAGE as error:
        what = f"{kind[0]} data" if kind else "zip archive or spreadsheet"
        raise ValueError(f"the {what} is damaged: {error}") from None
    if data[257:262] == b"ustar":
        raise ValueError("this is a tar archive; unpack it, and give the file of edges")
    return data, Path(name).suffix


def check_size(size: int, cost: int = _LEAST_COST) -> None:
    """Refuse so many unpacked bytes if, at ``cost`` bytes each, they could not fit."""
    if size > MAX_BYTES:
        raise ValueError(
            f"the file is larger, unpacked, than the limit of {MAX_BYTES:,} bytes"
        )
    check_memory(cost * size, f"reading {size:,} bytes")


def unpacked_size(data: bytes) -> int:
    """What a zip archive declares. Python's reader gives no more than that."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return sum(member.file_size for member in archive.infolist())


def _unzipped(data: bytes) -> tuple[bytes, str]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = [
            name
            for name in archive.namelist()
            if not re.search(
                r"/$|(^|/)(\.|__MACOSX|readme|licen[cs]e)", name, re.IGNORECASE
            )
        ]
        check_size(unpacked_size(data))
        if "xl/workbook.xml" in names:
            return data, ".xlsx"
        if names and all(name.endswith(".npy") for name in names):
            return data, ".npz"
        if "mimetype" in names:
            raise ValueError("this is an OpenDocument file; save it as xlsx or CSV")
        if len(names) != 1:
            raise ValueError(
                f"the archive holds {len(names)} files ({', '.join(names[:5])}); "
                "unpack it, and give the file of edges"
            )
        with archive.open(names[0]) as file:
            return _within_limits(file), PurePosixPath(names[0].lower()).suffix


def _within_limits(file: Any) -> bytes:
    content = io.BytesIO()
    while chunk := file.read(16 * _CHUNK):
        content.write(chunk)
        check_size(content.tell())
    return content.getvalue()


@contextmanager
def damage(what: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles that are skipped
            yield
    except MemoryError:
        raise
    except Exception as error:  # these libraries meet damage with errors of every type
        raise ValueError(f"this {what} cannot be read: {error}") from error
