"""Reads a TOML file however an editor saved it."""

import codecs
import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from verifier.errors import InputError
from verifier.syntax.source import Source, Token

MAX_FILE_BYTES = 50_000_000

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Western words do not have four accented letters in a row, but Cyrillic or Greek read as Windows-1252 does.
_OTHER_ALPHABET = re.compile(rb"[\xc0-\xff]{4}")
# Between double quotes TOML reads the start of these LaTeX commands as an escape, and says nothing.
_SWALLOWED = re.compile(
    r"[\b\f][a-z]+|\t(?:heta|au|imes|anh?|ext\w*|frac|ilde|o)\b|\n(?:eq?|u|eg|otin)\b|\r(?:ho|ight|floor|ceil|vert)\b"
)
_ESCAPES = {"\b": r"\b", "\f": r"\f", "\t": r"\t", "\n": r"\n", "\r": r"\r"}
_LATEX_ADVICE = "put LaTeX in 'single quotes', where a backslash is itself"


def read_text(path: Path) -> str:
    with path.open("rb") as file:
        data = file.read(MAX_FILE_BYTES + 1)
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"the file is too large: the limit is {MAX_FILE_BYTES // 10**6} MB")
    try:
        text = data.decode(encoding := _encoding(data))
    except UnicodeDecodeError as error:
        raise _unknown_encoding(data, error.start) from None
    if encoding == "cp1252" and (word := _OTHER_ALPHABET.search(data)):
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


def parse_toml(text: str, lines_before: int = 0) -> dict[str, Any]:
    """Decimals stay text, so that they stay exact."""
    try:
        return tomllib.loads(text, parse_float=str)
    except tomllib.TOMLDecodeError as error:
        raise _pointed(text, str(error), lines_before) from None
    except (RecursionError, ValueError):
        raise InputError("this is not valid TOML: a value is nested too deeply, or is too long") from None


def _pointed(text: str, message: str, lines_before: int) -> InputError:
    place = re.fullmatch(r"(.*) \(at line (\d+), column (\d+)\)", message, re.DOTALL)
    if place is None:
        return InputError(f"this is not valid TOML: {message}")
    cause, line, column = place[1], text.split("\n")[int(place[2]) - 1], int(place[3]) - 1
    if "\\" in line[: column + 1]:
        cause += f"; {_LATEX_ADVICE}"
    elif re.search("[“”‘’„]", line):
        cause += '; write straight quotes, "like these"'
    elif line.lstrip().startswith("```"):
        cause = "it is a Markdown fence; delete it"
    elif cause == "Cannot overwrite a value":
        cause = "this key is given twice; list hypotheses together, and start each claim with [[claim]]"
    elif "=" in line and not re.search("[\"']", line):
        cause += '; text goes in "quotes"'
    return Source(line).error(
        f"line {lines_before + int(place[2])} is not valid TOML: {cause}", Token("", "", column, column + 1)
    )


def refuse_swallowed_latex(value: str, file_text: str) -> None:
    for match in _SWALLOWED.finditer(value):
        command = _ESCAPES[match[0][0]] + match[0][1:]
        if command in file_text:
            raise InputError(f"TOML reads the `{command[:2]}` of `{command}` as an escape: {_LATEX_ADVICE}")
