"""Parses what a report prints, and requires the very terms of the proof.

The proof supplies only a table that gives each name one meaning. Nothing in that table is taken on trust:
each definition must have its line, each integer must be listed, and each line must parse to its term.
"""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from verifier.errors import InputError, VerifierError
from verifier.kernel.certificate import Point, Statement
from verifier.kernel.terms import JOINT, LAW, Term
from verifier.syntax import law_name, parse
from verifier.syntax.escapes import appearance, escaped, unescaped
from verifier.syntax.names import Names, names_for, opened, visible
from verifier.syntax.statements import definition_frame, point_entries, point_key
from verifier.syntax.text import write

_QUOTED = re.compile(r"`([^`]+)`")
# Outside backquotes, only what the printer writes: the parser would pass over LaTeX labels and hidden marks.
_PLAIN = re.compile(r"(?:`[^`]+`|[A-Za-z0-9_.' ()\[\],:<>=!+*/-])*")


class Mismatch(VerifierError):
    """The report says something that its proofs do not show."""


def require(name: str, reported: object, proved: object) -> None:
    if reported != proved:
        raise mismatch(name, reported, proved)


def mismatch(name: str, reported: object, proved: object) -> Mismatch:
    first, second = (json.dumps(value)[:300] for value in (reported, proved))
    return Mismatch(f"the report has the {name} {first}, but the proof has {second}")


def says(text: str, term: Term, statement: Statement) -> bool:
    """Whether `text` is `term`, with the names that its parts have in `statement`."""
    return _reads_as(text, term, names_for(term, (*statement.given, statement.show)))


def require_statement(shown: Mapping[str, Any], statement: Statement) -> None:
    names = Names(*statement.given, statement.show)
    _require_terms("conclusion", [shown["show"]], [statement.show], names)
    _require_terms("hypotheses", shown["given"], statement.given, names)
    _require_terms("integers", shown["integers"], [v for v in statement.variables if v.integer], names)
    lines = [_respelt(line, names) for line in shown["where"]]
    require("number of definitions", len(lines), len(names.definitions))
    for definition in names.definitions:
        (head, tail), body = definition_frame(definition, names), opened(definition)[1]
        line = next((line for line in lines if line.startswith(head) and line.endswith(tail)), "")
        if not line or not _reads_as(line.removeprefix(head).removesuffix(tail), body, names):
            raise mismatch("definition", line or None, head + write(body, names) + tail)


def require_point(shown: Mapping[str, str], point: Point, statement: Statement) -> None:
    entries, names = point_entries(point, (*statement.given, statement.show))
    defined = Names(*statement.given, statement.show).definitions
    for variable, value in point.items():
        circular = any(point[other].free for other in value.free & point.keys())
        if circular or not value.free.issubset(statement.variables):
            raise Mismatch(f"its counterexample leaves the value of {names[variable]} unexplained")
    keys = [key if key in entries else point_key(_unmistakable(key, names)) for key in shown]
    require("counterexample's variables", sorted(keys), sorted(entries))
    for key, text in zip(keys, shown.values(), strict=True):
        value, is_law = entries[key], entries[key].sort in (LAW, JOINT)
        unlisted = set(Names(value).definitions).difference(() if is_law else defined)
        if (unlisted and value.op != "rec") or (is_law and value.free):  # a recursion has only its name
            raise Mismatch(f"its counterexample leaves the value of {key} unexplained")
        if is_law:
            require(f"law for {key}", text, law_name(value))
        else:
            _require_terms(f"value for {key}", [text], [value], names)


def _require_terms(name: str, texts: Sequence[str], terms: Sequence[Term], names: Names) -> None:
    if not isinstance(texts, list) or len(texts) != len(terms):
        raise mismatch(name, texts, [write(term, names) for term in terms])
    for text, term in zip(texts, terms, strict=True):
        if not _reads_as(text, term, names):
            raise mismatch(name, text, write(term, names))


def _reads_as(text: str, term: Term, names: Names) -> bool:
    text = _respelt(text, names)
    meanings = names.meanings() | {names[variable]: variable for variable in term.free}
    # A prime tells namesakes apart. The parser would accept a binder that is written without its own.
    primed = any(names[part] != part.name for part in visible(term) if part.op == "var")
    if primed and text != write(term, names):
        return False
    try:
        return bool(_PLAIN.fullmatch(text)) and parse(text, known=meanings, dotted=True) is term
    except InputError:  # the parser has limits that terms built in Python have not
        return text == write(term, names)


def _respelt(text: str, names: Names) -> str:
    """A report may have any character raw between backquotes, where the printer spells some out."""

    def quoted(found: re.Match[str]) -> str:
        name = unescaped(found[1])
        return found[0] if escaped(name) == found[1] else f"`{escaped(_unmistakable(name, names))}`"

    return _QUOTED.sub(quoted, text)


def _unmistakable(name: str, names: Names) -> str:
    looks = appearance(name)
    if not name.isprintable() or not looks:
        raise Mismatch(f"the name `{escaped(name)}` is printed with characters that cannot be seen")
    if twins := [other for other in names if other != name and appearance(other) == looks]:
        raise Mismatch(f"the names `{escaped(name)}` and `{escaped(twins[0])}` are printed alike")
    return name
