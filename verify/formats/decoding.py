"""Bytes to text, however an editor, a shell or a spreadsheet saved them."""

import codecs
import re
from collections.abc import Callable

from verify.model.errors import InputError
from verify.model.rational import quote

Note = Callable[[str], None]

_MARKS = {  # UTF-32 first, since its little-endian mark begins with UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive; save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save the sheet as CSV or .xlsx",
    b"\x1f\x8b": "compressed; unpack it first",
    b"\xfd7zXZ": "compressed; unpack it first",
}
# The five bytes that cp1252 leaves undefined keep their number, so distinct labels stay distinct.
_WINDOWS = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}


def decode(data: bytes, encoding: str | None, note: Note) -> str:
    """Text with plain newlines, and without a byte-order mark or a Markdown fence."""
    for start, what in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(f"the file is {what}")
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    known = marked or encoding or _evident(data)
    text = _strictly(data, known) if known else _leniently(data, note)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {line} holds a NUL, so this is not text; is --encoding needed?")
    return _unfenced(text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"))


def _evident(data: bytes) -> str | None:
    """UTF-16 without a mark shows in its zero bytes, and XML declares its encoding."""
    if re.match(rb"[^\0]\0[^\0]\0", data):
        return "utf-16-le"
    if re.match(rb"\0[^\0]\0[^\0]", data):
        return "utf-16-be"
    declared = re.match(rb"""<\?xml[^>]{0,99}encoding=["'](?!utf)([\w-]{1,40})""", data, re.I)
    return declared[1].decode() if declared else None


def _strictly(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding).encode().decode()  # some codecs let surrogates through
    except UnicodeError as error:
        raise InputError(f"the text is not valid {encoding}: {error}") from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {quote(encoding)}; try cp1252 or utf-8") from None


def _leniently(data: bytes, note: Note) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    note(f"line {line} is not UTF-8 and was read as cp1252; if labels look wrong, give --encoding")
    return data.decode(errors="surrogateescape").translate(_WINDOWS)


def _unfenced(text: str) -> str:
    """The opening line is left blank, which keeps the line numbers of messages."""
    opening = re.match(r"(\s*+)```[^\n]*", text)
    if opening and (rest := text[opening.end() :].rstrip()).endswith("\n```"):
        return opening[1] + rest.removesuffix("```")
    return text
