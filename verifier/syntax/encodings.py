"""Reads a file of text however an editor saved it."""

import codecs
import re
import unicodedata
from pathlib import Path

from verifier.errors import InputError

MAX_FILE_BYTES = 50_000_000

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Western words do not have four accented letters in a row, but Cyrillic or Greek read as Windows-1252 does.
_OTHER_ALPHABET = re.compile(rb"[\xc0-\xff]{4}")


def read_text(path: Path, lenient: bool = False) -> str:
    """With `lenient`, stray bytes become a character that no formula may hold, and cost the rest nothing."""
    with path.open("rb") as file:
        data = file.read(MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"the file is too large: the limit is {MAX_FILE_BYTES // 10**6} MB")
    try:
        text = data.decode(encoding := _encoding(data), "replace" if lenient else "strict")
    except UnicodeDecodeError as error:
        raise _unknown_encoding(data, error.start) from None
    if encoding == "cp1252" and not lenient and (word := _OTHER_ALPHABET.search(data)):
        raise _unknown_encoding(data, word.start())
    text = re.sub(r"(?m)^\ufeff+", "", re.sub(r"\r+\n|\r", "\n", text))  # joined files keep their marks
    return re.sub("[\xa0\u2009\u202f]", " ", unicodedata.normalize("NFC", text)).rstrip("\x1a\0")


def _unknown_encoding(data: bytes, position: int) -> InputError:
    line = data.count(b"\n", 0, position) + 1
    return InputError(f"line {line} is not text in a known encoding: save the file as UTF-8")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    if data[:200].count(0) > len(data[:200]) // 4:
        return "utf-16-be" if data[:200:2].count(0) > data[1:200:2].count(0) else "utf-16-le"
    # A file with any UTF-8 in it is UTF-8, even if it is damaged: as Windows-1252 it would be misread.
    return "utf-8" if data.isascii() or not data.decode("utf-8", "ignore").isascii() else "cp1252"
