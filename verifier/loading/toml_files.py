"""Claims from a TOML file. A key that may be a slip is an error, so that no hypothesis is ever dropped."""

from __future__ import annotations

import re
import unicodedata
from difflib import get_close_matches
from functools import lru_cache
from importlib import import_module
from pathlib import Path
from typing import Any

from verifier.claim import VERDICTS, AnyClaim, Claim, checked_id, one_of
from verifier.errors import InputError
from verifier.loading.decoding import parse_toml, read_text, refuse_swallowed_latex
from verifier.syntax.parser import variable_names
from verifier.syntax.source import located, shorten

FORMAT = 1

_PROSE = ("title", "place", "finding", "repair")
_KEYS = ("id", "show", "given", "integers", "expect", "hint", "arq", *_PROSE)
_SYNONYMS = {
    "given": "assume assumes assuming assumption assumptions hypothesis hypotheses hyp hyps if when where "
    "suppose premise premises condition conditions constraint constraints domain require requires provided",
    "integers": "int ints",
    "expect": "verdict",
    "arq": "arg ar aqr",
}
_MEANT = {word: key for key, words in _SYNONYMS.items() for word in words.split()}
_MODEL_OPTIONS = ("channel", "fading", "retransmissions", "feedback", "powers")


def may_hold_claims(path: Path) -> bool:
    """Whether a file met in a directory is a claim file, and not, say, a pyproject.toml."""
    if path.name.lower().endswith("claims.toml"):
        return True
    with located(str(path)):
        return re.search(r"(?im)^\s*(\[+\s*claim|claims?\s*=|show\s*=)", read_text(path)) is not None


def load_toml(path: Path) -> list[AnyClaim]:
    text = read_text(path)
    tables = _claim_tables(parse_toml(text))
    return [_claim(table, number, path, text) for number, table in enumerate(tables, 1)]


def _standard(key: str) -> str:
    return unicodedata.normalize("NFKC", key).strip().lower()


def _claim_tables(document: dict[str, Any]) -> list[Any]:
    tables: list[Any] = []
    for key, value in document.items():
        entries = value if isinstance(value, list) else [value]
        if _standard(key) in ("claim", "claims"):
            tables += entries
        elif _standard(key) == "format":
            if str(value) != str(FORMAT):
                raise InputError(
                    f"the file has format {shorten(str(value))}; this verifier reads format {FORMAT}"
                )
        elif any(isinstance(entry, dict) and _holds_statement(entry) for entry in entries):
            raise InputError(f"the table `{shorten(key)}` would be ignored. Did you mean `[[claim]]`?")
        elif _is_key_of_a_statement(_standard(key)):
            raise InputError(f"`{shorten(key)}` stands outside any claim: put it under a [[claim]] line")
    return tables


def _is_key_of_a_statement(key: str) -> bool:
    return (key if key in _KEYS else _near_key(key)) not in (None, *_PROSE)


def _holds_statement(table: dict[str, Any]) -> bool:
    return any(_standard(key) in ("show", "given", "integers") for key in table)


@lru_cache(maxsize=1024)
def _near_key(key: str) -> str | None:
    """The key that an unknown one was probably meant to be."""
    if key in _MEANT or key in _MODEL_OPTIONS:
        return _MEANT.get(key, "arq")
    words = re.findall("[a-z]+", key[:100])
    for known in ("given", "show", "integers"):
        if known in words:  # given2, also_given
            return known
    anagrams = [known for known in _KEYS if sorted(known) == sorted(key)]
    nearest = anagrams or get_close_matches(
        key[:100], [*_KEYS, "assumptions", "hypotheses"], n=1, cutoff=0.75
    )
    return _MEANT.get(nearest[0], nearest[0]) if nearest else None


def _claim(table: Any, number: int, path: Path, file_text: str) -> AnyClaim:
    if not isinstance(table, dict):
        raise InputError("each claim is a table: start it with a [[claim]] line")
    name = next((value for key, value in table.items() if _standard(key) == "id"), None)
    place = f"claim {number}" if name in (None, "") else f"claim `{shorten(str(name))}`"
    with located(place):
        fields = _fields(table)
        for statement in (fields["show"], *fields["given"]):
            refuse_swallowed_latex(statement, file_text)
        if "arq" in fields:
            # The engine knows nothing of the model, so it is looked up only when a claim asks for it.
            conjecture: AnyClaim = import_module("verifier.arq.explore").from_table(fields, str(path))
            return conjecture
    return Claim(**fields, source=str(path))


def _fields(table: dict[str, Any]) -> dict[str, Any]:
    known, notes = _split(table)
    if "show" not in known:
        raise InputError('`show` is missing: it is the statement, such as show = "x**2 >= 0"')
    name = known.get("id")
    fields = {
        "id": checked_id(str(name) if type(name) is int else name).strip(),
        "show": _text("show", known["show"]),
        "given": _texts("given", known.get("given", [])),
        "integers": tuple(variable_names(_texts("integers", known.get("integers", [])))),
        "expect": one_of("expect", known.get("expect", "proved"), VERDICTS),
        "hint": None,
        "notes": notes,
        **{key: _text(key, known.get(key, "")) for key in _PROSE},
    }
    for key in known.keys() & {"hint", "arq"}:
        if not isinstance(known[key], dict):
            raise InputError(f'`{key}` must be a table, as in {key} = {{name = "value"}}')
    if "hint" in known:
        fields["hint"] = {k: v if isinstance(v, list) else _text("hint", v) for k, v in known["hint"].items()}
    if "arq" in known:
        fields["arq"] = {_standard(key).replace("-", "_"): value for key, value in known["arq"].items()}
    return fields


def _split(table: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The known keys, in lower case, and the notes."""
    known, notes = {}, {}
    for written, value in table.items():
        key = _standard(written)
        if key in known:
            raise InputError(f"`{key}` is given twice, in different cases")
        if key in _KEYS:
            known[key] = value
        elif meant := _near_key(key):
            advice = "It belongs in the `arq` table." if key in _MODEL_OPTIONS else f"Did you mean `{meant}`?"
            raise InputError(f"unknown key `{shorten(written)}`. {advice} For a remark, use `note`.")
        elif isinstance(value, dict) and _holds_statement(value):
            raise InputError(
                f"part of the statement stands inside `{shorten(written)}`: move it above that table"
            )
        else:
            notes[written] = value
    return known, notes


def _text(key: str, value: Any) -> str:
    if type(value) not in (str, int):
        raise InputError(f'`{key}` must be text, in "quotes", not a {type(value).__name__}')
    return str(value)


def _texts(key: str, value: Any) -> tuple[str, ...]:
    return tuple(_text(key, entry) for entry in (value if isinstance(value, list) else [value]))
