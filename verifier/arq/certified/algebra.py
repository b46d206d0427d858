"""Small steps on signs and quotients, after which linear arithmetic suffices."""

from collections.abc import Sequence

from verifier.kernel.terms import Operand, Term
from verifier.kernel.theorem import Theorem
from verifier.language import Implies, reals
from verifier.tactics.steps import at, follows, identity, rewritten

u, v, w, z = reals("u v w z")


def times(left: Operand, right: Operand) -> Theorem:
    """If neither is negative, nor is their product."""
    return at(identity(Implies((u >= 0) & (v >= 0), u * v >= 0)), u=left, v=right)


def quotient(top: Operand, bottom: Operand) -> Theorem:
    """Over a positive divisor, a quotient has the sign of its top, and gives it back."""
    signs = Implies(u >= 0, u / v >= 0) & Implies(u > 0, u / v > 0) & Implies(u <= 0, u / v <= 0)
    return at(identity(Implies(v > 0, signs & (u / v * v <= u) & (u / v * v >= u))), u=top, v=bottom)


def rewriting(formula: Term, equations: Sequence[Theorem]) -> tuple[Term, list[Theorem]]:
    """The formula with each right side for its left, and the equivalences that lead there."""
    steps = []
    for equation in equations:
        steps.append(rewritten(formula, equation))
        formula = steps[-1].conclusion.args[1]
    return formula, steps


def rewrite(theorem: Theorem, equations: Sequence[Theorem]) -> Theorem:
    formula, steps = rewriting(theorem.conclusion, equations)
    return follows(formula, theorem, *steps)
