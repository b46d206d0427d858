"""Patterns in a tree that both printers write in a short form."""

from collections.abc import Sequence

from verifier.kernel.terms import OO, Term, conjunction, disjunction
from verifier.language import Exists, ForAll
from verifier.syntax.source import MAX_ORDER

_DIRECTIONS = {"lt": "up", "le": "up", "gt": "down", "ge": "down", "eq": "level"}


def is_flat(junction: Term) -> bool:
    """Whether writing the parts of an `and` or an `or` in a row loses nothing of the tree."""
    return (conjunction if junction.op == "and" else disjunction)(*junction.args) is junction


def chains(parts: Sequence[Term]) -> list[list[Term]]:
    """The parts of a conjunction, with runs such as a < b, b <= c gathered."""
    runs: list[list[Term]] = []
    for part in parts:
        last = runs[-1][-1] if runs else part
        alike = part.op in _DIRECTIONS and _DIRECTIONS[part.op] == _DIRECTIONS.get(last.op)
        if runs and alike and last.args[1] is part.args[0]:
            runs[-1].append(part)
        else:
            runs.append([part])
    return runs


def repeated_derivative(derivative: Term) -> tuple[Term, int]:
    """What is differentiated, and how many times in this variable."""
    x, body, order = *derivative.args[:2], 1
    while body.op == "derivative" and body.args[0] is x is body.args[2] and order < MAX_ORDER:
        body, order = body.args[1], order + 1
    return body, order


def quantified_range(quantifier: Term) -> tuple[Term, Term, Term] | None:
    """The low end, the high end and the formula, if the quantifier is one over a range."""
    variable, body = quantifier.args
    if body.op != ("implies" if quantifier.op == "forall" else "and"):
        return None
    rest = list(body.args)
    if body.op == "implies":
        rest = [*(rest[0].args if rest[0].op == "and" else rest[:1]), rest[1]]
    low, high = -OO, OO
    if len(rest) > 1 and rest[0].op == "le" and rest[0].args[1] is variable:
        low = rest.pop(0).args[0]
    if len(rest) > 1 and rest[0].op == "le" and rest[0].args[0] is variable:
        high = rest.pop(0).args[1]
    if len(rest) != 1 or variable in low.free | high.free or (low.op, high.op) == ("-oo", "oo"):
        return None
    build = ForAll if quantifier.op == "forall" else Exists
    return (low, high, rest[0]) if build((variable, low, high), rest[0]) is quantifier else None
