"""Small steps on signs and quotients, after which linear arithmetic suffices."""

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import add, mul

from verifier.kernel.terms import Operand, Term
from verifier.kernel.theorem import Theorem
from verifier.language import Implies, reals
from verifier.tactics.steps import at, follows, identity, rewriting

u, v, w, z = reals("u v w z")


def total(terms: Iterable[Term]) -> Term:
    return reduce(add, terms)


def product(terms: Iterable[Term]) -> Term:
    return reduce(mul, terms)


def times(left: Operand, right: Operand) -> Theorem:
    """If neither is negative, nor is their product."""
    return at(identity(Implies((u >= 0) & (v >= 0), u * v >= 0)), u=left, v=right)


def quotient(top: Operand, bottom: Operand) -> Theorem:
    """Over a positive divisor, a quotient has the sign of its top, and gives it back."""
    signs = Implies(u >= 0, u / v >= 0) & Implies(u > 0, u / v > 0) & Implies(u <= 0, u / v <= 0)
    return at(identity(Implies(v > 0, signs & (u / v * v <= u) & (u / v * v >= u))), u=top, v=bottom)


def rewrite(theorem: Theorem, equations: Sequence[Theorem]) -> Theorem:
    """The theorem with each right side in the place of its left, in this order."""
    steps, formula = rewriting(theorem.conclusion, equations)
    return follows(formula, theorem, *steps)
