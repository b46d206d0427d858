"""Chains of equations, made by instantiating small laws so that large terms are never multiplied out."""

from collections.abc import Callable
from functools import reduce

from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.deduction import congruence, modus_ponens
from verifier.kernel.terms import Operand, Term, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.steps import at, detach, eq, identity, implies, transitive

A, B, C, D, E = map(var, "abcde")  # the variables of laws
HOLE = var("#hole")


def law(formula: Term, *premises: Theorem, **values: Operand) -> Theorem:
    """The conclusion of a truth of polynomial arithmetic, at the given terms."""
    return detach(at(identity(formula), **values), *premises)


def right(equation: Theorem) -> Term:
    return equation.conclusion.args[1]


def itself(term: Term) -> Theorem:
    return at(compute(eq(A, A)), a=term)


def chain(*equations: Theorem) -> Theorem:
    steps = [step for step in equations if step.conclusion.args[0] is not right(step)]
    return reduce(transitive, steps) if steps else equations[0]


def flipped(equation: Theorem) -> Theorem:
    return law(implies(eq(A, B), eq(B, A)), equation, a=equation.conclusion.args[0], b=right(equation))


def inside(context: Callable[[Term], Term], equation: Theorem) -> Theorem:
    """From a = b infer context(a) = context(b)."""
    old, new = equation.conclusion.args
    if old is new:
        return itself(context(old))
    return modus_ponens(congruence(context(HOLE), HOLE, old, new), equation)
