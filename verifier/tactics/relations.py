"""Reads a relation the same way whichever way round it is written."""

from typing import NamedTuple

from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import RELATIONS, ZERO, Operand, Term, conjunction, disjunction, make

ORDERS = ("lt", "le", "gt", "ge")
PIECEWISE = ("abs", "min", "max", "ite")
OPPOSITE = {"lt": "ge", "le": "gt", "gt": "le", "ge": "lt", "eq": "ne", "ne": "eq"}


class Sign(NamedTuple):
    """An inequality, read as `gap > 0` or `gap >= 0`."""

    gap: Term
    strict: bool

    def of(self, term: Term) -> Term:
        """The same demand on another term."""
        return term > 0 if self.strict else term >= 0


def low_and_high(inequality: Term) -> tuple[Term, ...]:
    """The two sides, the smaller first."""
    return inequality.args if inequality.op in ("lt", "le") else inequality.args[::-1]


def as_sign(inequality: Term) -> Sign:
    low, high = low_and_high(inequality)
    return Sign(high if low is ZERO else high - low, inequality.op in ("lt", "gt"))


def gap_of(relation: Term) -> Term:
    """The difference of the two sides, the larger first."""
    return as_sign(relation).gap if relation.op in ORDERS else relation.args[0] - relation.args[1]


def with_gap(relation: Term, gap: Term) -> Term:
    """The same demand on another gap."""
    return as_sign(relation).of(gap) if relation.op in ORDERS else make(relation.op, gap, 0)


def negated(formula: Term) -> Term:
    """The negation, moved inside the outermost connective."""
    op, args = formula.op, formula.args
    if op in RELATIONS:
        return make(OPPOSITE[op], *args)
    if op in ("and", "or"):
        return (disjunction if op == "and" else conjunction)(*map(negated, args))
    if op == "implies":
        return args[0] & negated(args[1])
    if op in ("forall", "exists"):
        return make("exists" if op == "forall" else "forall", args[0], ~args[1])
    return args[0] if op == "not" else ~formula


def tightened(formula: Term) -> Term:
    """Between integers, a < b is a + 1 <= b, which says more once they are reals."""
    if formula.op in ("lt", "gt") and all(side.integer for side in formula.args):
        low, high = low_and_high(formula)
        return normal(low + 1) <= high
    return formula


def ordered_alike(a: Term, b: Operand, c: Term, d: Operand) -> Term:
    """That c compares with d as a does with b."""
    return make("iff", a < b, c < d) & make("iff", a > b, c > d)


def branches(term: Term) -> list[tuple[Term, Term]]:
    """Conditions that cover every case, each with the term's value there."""
    match term.op, term.args:
        case "abs", (a,):
            return [(a >= 0, a), (a <= 0, -a)]
        case "min", (a, b):
            return [(a <= b, a), (b <= a, b)]
        case "max", (a, b):
            return [(a >= b, a), (b >= a, b)]
    condition, yes, no = term.args
    return [(condition, yes), (negated(condition), no)]


def plain_bounds(formula: Term) -> list[Term]:
    """The two inequalities that one such as abs(x) < 1 or y <= min(a, b) amounts to; otherwise none."""
    if formula.op not in ORDERS:
        return []
    low, high = low_and_high(formula)
    term = low if low.op in ("abs", "max") else high if high.op == "min" else None
    values = [] if term is None else [value for _, value in branches(term)]
    return [make(formula.op, *(value if side is term else side for side in formula.args)) for value in values]
