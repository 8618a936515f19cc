"""From bytes to text: encodings and line endings."""

import codecs
import re

from ..records import composed, option

MAX_LINE = 2**20

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)")
# Western words have an accent here and there. Other scripts, and other code pages'
# letters read as Western symbols, look like this.
_NOT_WESTERN = re.compile(
    rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]|[A-Za-z][\xa3\xb3\xb9][a-z]"
)


def decode(data: bytes, encoding: str | None) -> tuple[str, str]:
    """The text, with lines ending in a line feed, and the encoding that it had."""
    encoding = encoding or _detect_encoding(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise ValueError(f"the encoding {encoding!r} is unknown") from None
    except UnicodeDecodeError as error:
        raise ValueError(
            _encoding_advice(data, error.start, f"is not {encoding}")
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if (nul := text.find("\0")) >= 0:
        line = text.count("\n", 0, nul) + 1
        raise ValueError(f"line {line} holds a NUL character, so this is not a text file")
    return composed(text), encoding


def check_lines(text: str) -> None:
    """Refuse a line that is too long to be one: it spans one of these stretches."""
    for start in range(0, len(text), MAX_LINE // 2):
        if text.find("\n", start, start + MAX_LINE // 2) < 0:
            first, end = text.rfind("\n", 0, start) + 1, text.find("\n", start)
            if (len(text) if end < 0 else end) - first > MAX_LINE:
                line = text.count("\n", 0, first) + 1
                raise ValueError(
                    f"line {line} is longer than the limit of {MAX_LINE:,} bytes"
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
        if not data.isascii():
            data.decode("utf-8")
    except UnicodeDecodeError as error:
        if b"\0" in data:
            raise ValueError(
                "this is not a text file, and no other format that can be read; save the "
                "edges as CSV or Parquet"
            ) from None
        # Some valid UTF-8 means damage or a mixture, not a code page.
        if _NOT_WESTERN.search(data) or not data.decode("utf-8", "ignore").isascii():
            problem = "is neither UTF-8 nor Western European"
            raise ValueError(_encoding_advice(data, error.start, problem)) from None
        return "cp1252"
    return "utf-8"


def _encoding_advice(data: bytes, position: int, problem: str) -> str:
    line = data.count(b"\n", 0, position) + 1
    return f"line {line} {problem}; name the encoding, as in {option('encoding', 'cp1251')}"
