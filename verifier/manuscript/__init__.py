"""Takes formulas from a LaTeX manuscript, which is read as text, and never compiled or run."""

import re
from bisect import bisect_left
from collections.abc import Mapping
from itertools import accumulate
from pathlib import Path
from typing import Any

from verifier.errors import InputError
from verifier.kernel.certificate import Statement
from verifier.kernel.errors import TermError
from verifier.manuscript.displays import Equation
from verifier.manuscript.document import Document
from verifier.manuscript.expansion import Expander
from verifier.manuscript.files import contents
from verifier.manuscript.macros import Macro, Macros
from verifier.manuscript.tokens import END, Stream, spelt, text_of
from verifier.syntax.declarations import Declarations
from verifier.syntax.inputs import read_with_cautions
from verifier.syntax.source import Guess, TextError, located, shorten, suggest

_READ: dict[tuple[Path, str], Document] = {}


def read(path: Path, name: str) -> Document:
    """The manuscript as it is now. It is gone through again only if one of its files has changed."""
    known = _READ.get(key := (path.absolute(), name))
    if known is None or known.files.changed():
        with located(name):
            if contents(path) is None:
                raise InputError("there is no such manuscript, or it cannot be read")
            known = _READ[key] = Document(*key)
    return known


def find(document: Document, wanted: str) -> Equation:
    """By its label or its number. `\\ref{3}` is a label alone, and `(3)` a number alone."""
    cited, bracketed = re.fullmatch(r"\\(?:eq)?ref\{(.*)\}", wanted), re.fullmatch(r"\((.*)\)", wanted)
    label, number = (cited[1].strip(), None) if cited else (wanted, (bracketed[1] if bracketed else wanted))
    if len(places := document.labels.get(label, ())) > 1:
        raise InputError(f"the label `{shorten(label)}` is used more than once: at {', '.join(places[:5])}")
    found = [e for e in document.equations if label in e.labels or (number and number == e.row.number)]
    found = found or document.groups.get(label) or document.groups.get(number or "") or []
    if len(found) == 1:
        return found[0]
    if found:
        listed = " or ".join(f"{equation.name} at {equation.place}" for equation in found[:5])
        both = bool(places) and number == label
        advice = f". Write `({label})` for the number, or `\\ref{{{label}}}` for the label" * both
        raise InputError(f"`{shorten(wanted)}` is ambiguous: it may be {listed}{advice}")
    if places:
        raise InputError(f"the label `{shorten(label)}` at {places[0]} is in no display that can be read")
    doubtful = next((equation for equation in document.equations if equation.row.doubt), None)
    if doubtful and re.fullmatch(r"[A-Z.\-]*[0-9][\w.\-']*", number or ""):
        raise InputError(
            f"({shorten(str(number))}) cannot be found by its number, as the count is not sure at"
            f" {doubtful.place}: {doubtful.row.doubt}. Name the equation by a label"
        )
    labels = [label for equation in document.equations for label in equation.labels]
    gap = f" Some of it was not read: {document.gaps[0]}." if document.gaps else ""
    raise InputError(f"{document.name} has no equation `{shorten(wanted)}`.{suggest(label, labels)}{gap}")


def formula(equation: Equation) -> str:
    """Dollars make it LaTeX, in which `xy` is a product, even if it has no command."""
    if equation.faults:
        raise InputError(equation.faults[0])
    return f"${''.join(spelt(equation.tokens))}$"


def statement_of(equation: Equation, given: Any, declared: Declarations) -> tuple[Statement, tuple[str, ...]]:
    """As `read_with_cautions` gives it. A fault in the formula is told with its own line."""
    try:
        statement, cautions = read_with_cautions(formula(equation), given, declared)
    except (InputError, TermError) as error:
        place = equation.place
        if isinstance(error, TextError) and error.text == formula(equation):
            ends = list(accumulate(map(len, spelt(equation.tokens))))
            place = equation.tokens[min(bisect_left(ends, error.start), len(ends) - 1)].place
        raise InputError(f"{place}: {str(error).removeprefix('show: ')}") from None
    if guess := next((caution for caution in cautions if isinstance(caution, Guess)), None):
        raise InputError(f"{equation.place}: this reading would be a guess: {guess} {guess.advice}")
    return statement, (*cautions, *equation.cautions)


def read_claim(claim: Any, folder: Path) -> dict[str, Any]:
    """The fields that a claim takes from its manuscript, whose path starts from `folder`."""
    tex = Path(claim.tex)
    document = read(folder / tex, tex.name if tex.is_absolute() else tex.as_posix())
    equation = find(document, str(claim.equation).strip()) if claim.show is None else None
    macros = equation.row.macros if equation else _settled_macros(document)
    declared = Declarations(
        _expanded(claim.integers, macros, False),
        _expanded(claim.define, macros),
        _expanded(claim.random, macros),
    )
    given, found = _expanded(claim.given, macros), {"hint": _expanded(claim.hint, macros)}
    if equation is None:
        statement, cautions = read_with_cautions(_expanded(claim.show, macros), given, declared)
    else:
        statement, cautions = statement_of(equation, given, declared)
        found["link_places"] = equation.link_places(len(statement.show.args) * (statement.show.op == "and"))
        found["place"] = f"{claim.place}; " * bool(claim.place) + f"{equation.name} at {equation.place}"
    gaps = [f"Some of the manuscript was not read: {gap}." for gap in document.gaps[:1]]
    return {"statement": statement, "cautions": (*cautions, *gaps), **found}


def _settled_macros(document: Document) -> Macros:
    """Those that serve a claim with no place in the manuscript: the ones that mean one thing throughout."""
    macros = dict(document.macros)
    for equation in document.equations:
        for name, macro in equation.row.macros.items():
            if (other := macros.setdefault(name, macro)) is not macro and other.meaning != macro.meaning:
                macros[name] = Macro((), doubt=f"`{name}` has more than one meaning in {document.name}")
    return macros


def _expanded(value: Any, macros: Macros, wrap: bool = True) -> Any:
    """A claim's text, or each of its texts, with the author's macros expanded."""
    if isinstance(value, Mapping):
        return {_expanded(key, macros, False): _expanded(entry, macros) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_expanded(entry, macros, wrap) for entry in value]
    if not isinstance(value, str) or macros.keys().isdisjoint(re.findall(r"\\(?:[A-Za-z@]+|.)", value)):
        return value
    stream = Stream(value.replace("%", r"\%"), "the claim")
    text = text_of(Expander(stream, macros).expanded(list(iter(stream.next, END)), math=True))
    return type(value)(f"${text}$" if wrap and "\\" not in text else text)
