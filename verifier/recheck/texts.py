"""Parses what a report prints, and requires the very terms of the proof.

The proof supplies only a table that gives each name one meaning. Nothing in that table is taken on trust:
each definition must have its line, each integer must be listed, and each line must parse to its term.
"""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence, Set
from graphlib import CycleError, TopologicalSorter
from typing import Any

from verifier.errors import InputError, VerifierError
from verifier.evidence.ideas import meaning
from verifier.kernel.certificate import Point, Statement
from verifier.kernel.terms import JOINT, LAW, REAL, Term
from verifier.syntax import law_name, parse
from verifier.syntax.escapes import appearance, escaped, unescaped
from verifier.syntax.names import Names, is_definition, names_for, opened, visible
from verifier.syntax.statements import definition_frame, laws_listed, point_entries, point_key
from verifier.syntax.text import write
from verifier.syntax.tidying import tidied
from verifier.syntax.vocabulary import is_recent, quoted

_QUOTED = re.compile(r"`([^`]+)`")
# Outside backquotes, only what the printer writes: the parser would pass over LaTeX labels and hidden marks.
_PLAIN = re.compile(r"(?:`[^`]+`|[A-Za-z0-9_.' ()\[\],:<>=!+*/\"-])*")
_WORD = re.compile(r"`[^`]+`|(?<![\w.'])([A-Za-z]\w*)(?![\w.'])(?=(\(?))")
_SQUARE, _ROUND = re.compile(r"`[^`]+`|[\[\]]"), {"[": "(", "]": ")"}
_FORMULAS = ("statement", "formula", "counterexample", "sides", "undefined_term")
# Mathematicians tell these from v, φ, ε, θ and ρ, which Unicode takes them for.
_OWN_SHAPES = {ord(letter): escaped(letter) for letter in "νϕϵϑϱ"}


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


def says_alike(text: str | None, own: str | None, statement: Statement) -> bool:
    """Whether `text` is our `own` formula, however each was tidied."""
    if text is None or own is None or text == own or not _PLAIN.fullmatch(text):
        return text == own
    known = Names(*statement.given, statement.show).meanings()
    try:
        first, second = (meaning(tidied(parse(line, known=known, dotted=True))) for line in (text, own))
    except InputError:
        return False
    return first is second


def require_statement(shown: Mapping[str, Any], statement: Statement) -> None:
    names = Names(*statement.given, statement.show)
    _require_terms("conclusion", [shown["show"]], [statement.show], names)
    _require_terms("hypotheses", shown["given"], statement.given, names)
    _require_terms("integers", shown["integers"], [v for v in statement.variables if v.integer], names)
    lines = [_respelt(line, names) for line in shown["where"]]
    require("number of definitions", len(lines), len(names.definitions) + len(names.random))
    for law in laws_listed(names):
        require("law", law.text if law.text in lines else None, law.text)
    for definition in names.definitions:
        (head, tail), body = definition_frame(definition, names), opened(definition)[1]
        line = next((line for line in lines if line.startswith(head) and line.endswith(tail)), "")
        if not line or not _reads_as(line.removeprefix(head).removesuffix(tail), body, names):
            raise mismatch("definition", line or None, head + write(body, names) + tail)


def require_point(shown: Mapping[str, str], point: Point, statement: Statement) -> None:
    roots = (*statement.given, statement.show)
    entries, names = point_entries(point, roots)
    try:
        TopologicalSorter({variable: value.free for variable, value in point.items()}).prepare()
    except CycleError as error:
        raise Mismatch(f"its counterexample gives {names[error.args[1][0]]} in terms of itself") from None
    keys = [key if key in entries else point_key(_unmistakable(key, names)) for key in shown]
    require("counterexample's variables", sorted(keys), sorted(entries))
    # A value may be printed as the proof has it, with its abbreviations, or with those written out.
    parts, own_names = point_entries(point, roots, spelt=False)
    abbreviated = dict(zip(entries, parts.values(), strict=True))
    for key, text in zip(keys, shown.values(), strict=True):
        value, short = entries[key], abbreviated[key]
        if value.sort in (LAW, JOINT):
            if not all(_stands_in_a_law(part, names) for part in (*value.free, *Names(value).definitions)):
                raise Mismatch(f"its counterexample leaves the value of {key} unexplained")
            require(f"law for {key}", text, law_name(value))
        elif not (_plainly_named(short, keys) and _reads_as(text, short, own_names)):
            _require_terms(f"value for {key}", [text], [value], names)


def _stands_in_a_law(part: Term, names: Names) -> bool:
    """A law is printed apart from the statement, in the variable g, and an unknown law as `any`."""
    return part.sort not in (LAW, JOINT) and names[part] == part.name != "g" and part.name.isidentifier()


def _plainly_named(value: Term, keys: Sequence[str]) -> bool:
    """No abbreviation in it can be taken for a numeral, a formula or another value of the counterexample."""
    abbreviations = [part.name for part in visible(value) if is_definition(part)]
    return all(name.isidentifier() and _looks(name) not in map(_looks, keys) for name in abbreviations)


def is_bystander(variable: Term, statement: Statement) -> bool:
    """Whether a variable that the statement lacks can be taken for none that it has, nor for an entry."""
    names, looks = Names(*statement.given, statement.show), _looks(variable.name)
    sequences = {_looks(v.name) for v in statement.variables if v.sort != REAL}
    twin = looks in map(_looks, names) or re.sub(r"_?[0-9]+$", "", looks) in sequences
    return variable.name.isidentifier() and not twin


def from_format_1(told: Any, used: Set[str], is_formula: bool = False) -> Any:
    """A result, or a part of one, with backquotes on each of its author's names that has gained a meaning.

    `used` are the operations in its statement, whose names are not the author's.
    """
    if isinstance(told, dict):
        return {
            key: part
            if key in ("model", "scope")
            else from_format_1(part, used, is_formula or key in _FORMULAS)
            for key, part in told.items()
        }
    if isinstance(told, list):
        return [from_format_1(part, used, is_formula) for part in told]

    def respelt(found: re.Match[str]) -> str:
        word, bracket = found.groups()
        return quoted(word, bool(bracket)) if word and is_recent(word) and word not in used else found[0]

    if is_formula and isinstance(told, str):
        return _WORD.sub(respelt, told)
    return told


def _require_terms(name: str, texts: Sequence[str], terms: Sequence[Term], names: Names) -> None:
    if not isinstance(texts, list) or len(texts) != len(terms):
        raise mismatch(name, texts, [write(term, names) for term in terms])
    for text, term in zip(texts, terms, strict=True):
        if not _reads_as(text, term, names):
            raise mismatch(name, text, write(term, names))


def _reads_as(text: str, term: Term, names: Names) -> bool:
    text = _respelt(text, names)
    parameter = term.args[:1] if term.op == "lambda" and not is_definition(term) else ()
    meanings = names.meanings() | {names[variable]: variable for variable in (*parameter, *term.free)}
    # A prime tells namesakes apart. The parser would accept a binder that is written without its own.
    primed = any(names[part] != part.name for part in visible(term) if part.op == "var")
    if primed and not _printed_as(text, term, names):
        return False
    try:
        return bool(_PLAIN.fullmatch(text)) and parse(text, known=meanings, dotted=True) is term
    except InputError:  # the parser has limits that terms built in Python have not
        return _printed_as(text, term, names)


def _printed_as(text: str, term: Term, names: Names) -> bool:
    """A report may have a sequence's index in round brackets."""
    return text in (printed := write(term, names), _SQUARE.sub(lambda m: _ROUND.get(m[0], m[0]), printed))


def _respelt(text: str, names: Names) -> str:
    """A report may have any character raw between backquotes, where the printer spells some out."""

    def spelt(found: re.Match[str]) -> str:
        name = unescaped(found[1])
        return found[0] if escaped(name) == found[1] else f"`{escaped(_unmistakable(name, names))}`"

    return _QUOTED.sub(spelt, text)


def _looks(name: str) -> str:
    return appearance(name.translate(_OWN_SHAPES))


def _unmistakable(name: str, names: Names) -> str:
    looks = _looks(name)
    if not name.isprintable() or not looks:
        raise Mismatch(f"the name `{escaped(name)}` is printed with characters that cannot be seen")
    if twins := [other for other in names if other != name and _looks(other) == looks]:
        raise Mismatch(f"the names `{escaped(name)}` and `{escaped(twins[0])}` are printed alike")
    return name
