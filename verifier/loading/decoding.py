"""Reads TOML, and explains the slips that people make in it."""

import re
import tomllib
from typing import Any

from verifier.errors import InputError
from verifier.syntax.source import Source, Token

# Between double quotes TOML reads the start of these LaTeX commands as an escape, and says nothing.
_SWALLOWED = re.compile(
    r"[\b\f][a-z]+|\t(?:heta|au|imes|anh?|ext\w*|frac|ilde|o)\b|\n(?:eq?|u|eg|otin)\b|\r(?:ho|ight|floor|ceil|vert)\b"
)
_ESCAPES = {"\b": r"\b", "\f": r"\f", "\t": r"\t", "\n": r"\n", "\r": r"\r"}
_LATEX_ADVICE = "put LaTeX in 'single quotes', where a backslash is itself"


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
