"""Rules for the trigonometric and error functions. Each gives an equation for its term, or None."""

from fractions import Fraction

from verifier.catalogue.functions import ENTRIES
from verifier.kernel.logical.normal import normal, polynomial
from verifier.kernel.terms import ONE, PI, ZERO, Term
from verifier.kernel.theorem import Theorem
from verifier.tactics.steps import at
from verifier.tactics.symbolic.expansion.rewriter import (
    HALF,
    Rewriter,
    has_compound_divisor,
    stating,
    summand,
    summands_of,
)
from verifier.tactics.symbolic.lemmas import lemma

_ANGLES = {HALF: "half", Fraction(1, 3): "third", Fraction(1, 4): "quarter", Fraction(1, 6): "sixth"}


def is_angle(term: Term) -> bool:
    """A sum of whole multiples of arctangents, by which asin and acos are defined, and a multiple of pi."""
    summands = {m: c for m, c in polynomial(term).items() if m != ((PI, 1),)}
    return bool(summands) and all(
        [(atom.op, power) for atom, power in m] == [("atan", 1)] and c.q == 1 for m, c in summands.items()
    )


def by_definition(rewriter: Rewriter, term: Term) -> Theorem | None:
    if term.op == "tan" and (inner := normal(term.args[0])).op == "atan":
        return rewriter.using("tan-atan", term, x=inner.args[0])
    entry, opposite = ENTRIES[term.op], normal(-term.args[0])
    if entry.family:
        family = [t for t in rewriter.around if t.op in ENTRIES and ENTRIES[t.op].family == entry.family]
        if all(other.op == term.op and normal(other.args[0]) is not opposite for other in family):
            return None
    return rewriter.using(entry.rewrite, term, x=term.args[0])


def expand_sine(rewriter: Rewriter, term: Term) -> Theorem | None:
    op, summands = term.op, summands_of(term.args[0])
    if not summands:
        return rewriter.using(f"{op}-zero", term)
    if (cancelled := rewriter.cancelled(term)) or has_compound_divisor(term.args[0]):
        return cancelled
    turn = dict(summands).get(((PI, 1),), Fraction(0))
    angles = {normal(t.args[0]) for t in rewriter.around if t.op in ("sin", "cos", "tan")}
    monomial, coefficient = (((PI, 1),), turn) if turn else summands[0]
    of_tangent = [(atom.op, power) for atom, power in monomial] == [("atan", 1)] and coefficient in (
        1,
        2,
        3,
        4,
    )
    if of_tangent and len(summands) == coefficient == 1:
        law = at(lemma(f"{op}-atan"), x=monomial[0][0].args[0])
        return stating(law, term, law.conclusion.args[1])
    if of_tangent and len(summands) == 1:
        piece = Fraction(1)
    elif len(summands) > 1:
        if len(angles) == 1 and not (turn and (2 * turn).denominator == 1) and not is_angle(term.args[0]):
            return None
        piece = coefficient
    elif coefficient < 0:
        return rewriter.using("sin-odd" if op == "sin" else "cos-even", term, x=normal(-term.args[0]))
    elif turn in _ANGLES:
        return rewriter.using(f"{op}-{_ANGLES[turn]}-pi", term)
    elif turn:
        piece = HALF if HALF < turn <= 4 else coefficient
    else:
        piece = rewriter.unit(monomial, coefficient, ("sin", "cos", "tan"))
        piece *= max(1, coefficient / piece // 2)
    first = summand(monomial, piece)
    rest = normal(term.args[0] - first)
    return None if rest is ZERO else rewriter.using(f"{op}-sum", term, x=first, y=rest)


def expand_odd(rewriter: Rewriter, term: Term) -> Theorem | None:
    argument = normal(term.args[0])
    if argument is ZERO or (argument is ONE and term.op == "atan"):
        return rewriter.using(f"{term.op}-{'zero' if argument is ZERO else 'one'}", term)
    if argument.op == "tan" and term.op == "atan":
        return rewriter.using("atan-tan", term, x=argument.args[0])
    if all(coefficient < 0 for _, coefficient in summands_of(argument)):
        return rewriter.using(f"{term.op}-odd", term, x=normal(-argument))
    return rewriter.cancelled(term)
