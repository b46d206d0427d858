"""Marks the main steps of a proof for its readers, with each formula in a form that they can read."""

from fractions import Fraction
from functools import reduce

from verifier.catalogue.arguments import indices_of, position
from verifier.kernel.logical.arithmetic import restate
from verifier.kernel.logical.deduction import label
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import BINDERS, ONE, Term, make, num
from verifier.kernel.theorem import Theorem
from verifier.syntax import to_text

_LONGEST_SUM = 60  # a chain of more summands is left balanced, to keep the tree shallow


def labelled(theorem: Theorem, words: str) -> Theorem:
    goal, shown = theorem.conclusion, readable(theorem.conclusion)
    if shown is goal or normal(shown) is not normal(goal):
        return label(theorem, "step", words)
    return restate(label(restate(theorem, shown), "step", words), goal)


def text(term: Term) -> str:
    return to_text(readable(term))


def readable(term: Term) -> Term:
    """An equal term, without the factors of -1 and the reciprocals that normal forms leave."""
    if term.op == "add" and len(parts := _flattened(term, "add")) <= _LONGEST_SUM:
        signed = sorted(map(_product, parts), key=lambda part: part[0])
        first = -signed[0][1] if signed[0][0] else signed[0][1]
        return reduce(lambda total, part: total - part[1] if part[0] else total + part[1], signed[1:], first)
    if term.op == "mul" or (term.op == "pow" and term.args[1] is num(-1)):
        negative, size = _product(term)
        return -size if negative else size
    if term.op == "call" and (indices := indices_of(term))[1:]:
        return term.args[0](position(*map(readable, indices)))
    if term.op in ("sum", "product"):
        return make(term.op, *map(readable, term.args))
    if term.op in BINDERS or term.op == "wellposed" or not term.args:
        return term
    return make(term.op, *map(readable, term.args), data=term.data)


def _flattened(term: Term, op: str) -> list[Term]:
    return [part for a in term.args for part in _flattened(a, op)] if term.op == op else [term]


def _product(term: Term) -> tuple[bool, Term]:
    """Whether a summand has a minus sign, and the summand without it."""
    coefficient, above, below = Fraction(1), list[Term](), list[Term]()
    for factor in _flattened(term, "mul"):
        if factor.op == "num":
            coefficient *= factor.data
        elif factor.op == "div" and factor.args[0] is ONE:
            below.append(readable(factor.args[1]))
        elif factor.op == "pow" and factor.args[1] in (ONE, num(-1)):
            (above if factor.args[1] is ONE else below).append(readable(factor.args[0]))
        else:
            above.append(readable(factor))
    if abs(coefficient.numerator) != 1 or not above:
        above.insert(0, num(abs(coefficient.numerator)))
    if coefficient.denominator != 1:
        below.append(num(coefficient.denominator))
    return coefficient < 0, reduce(Term.__truediv__, below, reduce(Term.__mul__, above))
