"""Finds the names that a claim uses as sequences, or as arbitrary functions."""

from collections.abc import Iterator, Set

from verifier.syntax.brackets import is_factor, numbers_in
from verifier.syntax.passage import Passage
from verifier.syntax.vocabulary import NO_SEQUENCES, OPERATORS, function_named, is_letter


def sequences_in(passage: Passage, numbers: Set[str]) -> set[str]:
    """The names that are not `numbers`, before a square bracket that they cannot multiply."""
    found, local = set(), numbers_in(passage) | {"pi", "e"}
    for at, token in enumerate(passage.tokens):
        name = token.value
        if token.kind not in ("NAME", "QUOTED") or passage[at + 1].value != "[" or name in numbers:
            continue
        if any(passage[inside].kind == "RELATION" for inside in passage.outermost(at + 1)):
            continue
        if token.kind == "QUOTED":
            found.add(name)
        elif function_named(name):  # Gamma[n] is Mathematica's function, and Q[1] may be
            named = any(passage[inside].kind == "NAME" for inside in passage.outermost(at + 1))
            found |= {name} if is_letter(name) and name not in ("Gamma", "E") and named else set()
        elif name not in NO_SEQUENCES and not is_factor(passage, at, at + 1, local, numbers):
            found.add(name)
    return found


def functions_in(passage: Passage, assumed: bool) -> Iterator[str]:
    """The unknown f of Convex(f(y), ...) and its like, if the text is `assumed`, or they are its premise."""
    for at, token in enumerate(passage.tokens):
        operator = token.kind == "NAME" and token.value in OPERATORS and passage.opens_arguments(at + 1)
        if not operator or not (assumed or _in_premise(passage, at)):
            continue
        end = passage.partner[at + 1]
        comma = next((p for p in passage.outermost(at + 1) if passage[p].kind == "COMMA"), end)
        varied = {passage[p].value for p in range(comma, end)}
        for inside in range(at + 2, comma):
            f, opening, argument, closing = (passage[inside + step] for step in range(4))
            known = f.value in (*NO_SEQUENCES, *OPERATORS) or function_named(f.value) or "'" in f.value
            called = (opening.value, closing.value) == ("(", ")") and argument.kind in ("NAME", "QUOTED")
            if (
                called
                and argument.value in varied
                and (f.kind == "QUOTED" or (f.kind == "NAME" and not known))
            ):
                yield f.value


def _in_premise(passage: Passage, position: int) -> bool:
    """Whether this token stands before `==>`, or in the first argument of Implies."""
    last = True
    while passage[position].kind != "END":
        if passage[position].kind == "OPEN":
            position = passage.partner[position]
        elif passage[position].kind == "CLOSE":
            opening = passage.partner[position]
            if not last and function_named(passage[opening - 1].value) == "Implies":
                return True
            last = True
        elif passage[position].kind == "COMMA":
            last = False
        elif last and (passage[position].kind, passage[position].value) == ("ARROW", "implies"):
            return True
        position += 1
    return False
