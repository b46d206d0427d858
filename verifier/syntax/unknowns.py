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
            named |= name == "beta" and passage.shape(at + 1) == "1"  # the function has two arguments
            called = any(other == name and passage[p + 1].value == "(" for p, other in passage.names())
            found |= (
                {name} if is_letter(name) and name not in ("Gamma", "E") and named and not called else set()
            )
        elif name not in NO_SEQUENCES and not is_factor(passage, at, at + 1, local, numbers):
            found.add(name)
    return found


def functions_in(passage: Passage, assumed: bool) -> Iterator[str]:
    """The unknown f of Convex(f(y), ...), f'(y) and their like, where they are `assumed`, or a premise."""
    for at in range(len(passage.tokens)):
        places, varied = _operand(passage, at)
        for place in places if places and (assumed or _in_premise(passage, at)) else ():
            f, opening, argument, closing = (passage[place + step] for step in range(4))
            name = f.value.rstrip("'") if f.kind == "NAME" else f.value
            unknown = (
                f.kind == "NAME" and name not in (*NO_SEQUENCES, *OPERATORS) and not function_named(name)
            )
            called = (opening.value, closing.value) == ("(", ")") and argument.kind in ("NAME", "QUOTED")
            if called and argument.value in varied and (unknown or f.kind == "QUOTED"):
                yield name


def _operand(passage: Passage, at: int) -> tuple[range, set[str]]:
    """If this token is an operator of analysis, the positions of what it acts on, and what may vary."""
    token, opening = passage[at], at + 1
    if passage[opening].kind != "OPEN":
        return range(0), set()
    end = passage.partner[opening]
    if token.kind == "NAME" and token.value.endswith("'") and is_letter(token.value):
        return range(at, opening), {passage[opening + 1].value}
    if token.kind == "OPERATOR":  # in LaTeX, the variables come first
        return range(end + 1, max(passage.partner.get(end + 1, 0), end + 2)), _values(passage, opening, end)
    comma = next((p for p in passage.outermost(opening) if passage[p].kind == "COMMA"), end)
    is_operator = token.kind == "NAME" and token.value in OPERATORS
    return (range(opening + 1, comma), _values(passage, comma, end)) if is_operator else (range(0), set())


def _values(passage: Passage, start: int, end: int) -> set[str]:
    return {token.value for token in passage.tokens[start:end]}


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
