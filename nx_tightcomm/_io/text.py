"""From a path to text: unpacking, limits, encodings and line endings."""

import codecs
import gzip
import re
import unicodedata
import zlib
from pathlib import Path
from typing import IO

MAX_BYTES = 2**30
MAX_LINE = 2**20

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_XML_START = re.compile(rb"[\xef\xbb\xbf\xfe\xff\0\s]*<\0*[?!gG]")
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)")
# Western words have an accent here and there. Other scripts, and other code pages'
# letters read as Western symbols, look like this.
_NOT_WESTERN = re.compile(
    rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]|[A-Za-z][\xa3\xb3\xb9][a-z]"
)
_LINE_END = re.compile(rb"[\r\n]")


def option(name: str, example: str) -> str:
    """An option as a caller of ``read_graph`` and a user of the command would write it."""
    return f"{name}={example!r} (--{name} {example})"


def read_text(path: Path, encoding: str | None) -> tuple[str, str]:
    """The file's text, with lines ending in a line feed, and the encoding that it had."""
    data = _read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError("this is a spreadsheet or a zip archive; save or unpack it as CSV")
    encoding = encoding or _detect_encoding(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise ValueError(f"the encoding {encoding!r} is unknown") from None
    except UnicodeDecodeError as error:
        raise ValueError(
            _encoding_advice(data, error.start, f"is not {encoding}")
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if (nul := text.find("\0")) >= 0:
        line = text.count("\n", 0, nul) + 1
        raise ValueError(f"line {line} holds a NUL character, so this is not a text file")
    # An accent may be a character of its own or part of its letter; it is the same name.
    return unicodedata.normalize("NFC", text), encoding


def _read_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        if file.peek(2)[:2] != b"\x1f\x8b":
            _check_size(path.stat().st_size)
            return _read_within_limits(file)
        try:
            with gzip.open(file) as unpacked:
                return _read_within_limits(unpacked)
        except (OSError, EOFError, zlib.error) as error:
            raise ValueError(f"the gzip data is damaged: {error}") from None


def _read_within_limits(file: IO[bytes] | gzip.GzipFile) -> bytes:
    chunks: list[bytes] = []
    open_line = 0
    while chunk := file.read(MAX_LINE):
        chunks.append(chunk)
        _check_size((len(chunks) - 1) * MAX_LINE + len(chunk))
        end = _LINE_END.search(chunk)
        open_line += end.start() if end else len(chunk)
        if open_line > MAX_LINE and not _XML_START.match(chunks[0]):  # XML needs no lines
            line = sum(earlier.count(b"\n") for earlier in chunks[:-1]) + 1
            raise ValueError(f"line {line} is longer than the limit of {MAX_LINE:,} bytes")
        if end:
            open_line = len(chunk) - 1 - max(chunk.rfind(b"\n"), chunk.rfind(b"\r"))
    return b"".join(chunks)


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise ValueError(
            f"the file is larger, unpacked, than the limit of {MAX_BYTES:,} bytes"
        )


def _detect_encoding(data: bytes) -> str:
    for mark, encoding in _BOMS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > len(start) / 8 > start[1 - offset :: 2].count(0):
            return encoding
    declared = _XML_ENCODING.match(start)
    if declared and not declared[1].lower().startswith(b"utf"):
        return declared[1].decode()
    try:
        data.decode("utf-8")
    except UnicodeDecodeError as error:
        # Some valid UTF-8 means damage or a mixture, not a code page.
        if _NOT_WESTERN.search(data) or not data.decode("utf-8", "ignore").isascii():
            problem = "is neither UTF-8 nor Western European"
            raise ValueError(_encoding_advice(data, error.start, problem)) from None
        return "cp1252"
    return "utf-8"


def _encoding_advice(data: bytes, position: int, problem: str) -> str:
    line = data.count(b"\n", 0, position) + 1
    return f"line {line} {problem}; name the encoding, as in {option('encoding', 'cp1251')}"
