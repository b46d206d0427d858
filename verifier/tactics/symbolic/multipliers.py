"""Lagrange's way with a hypothesis that cannot be solved: a multiple of its slack is taken from the gap."""

from fractions import Fraction

from verifier.kernel.logical.deduction import assume
from verifier.kernel.terms import Term, num
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import functions_in
from verifier.tactics.relations import ORDERS, Sign, as_sign
from verifier.tactics.steps import follows
from verifier.tactics.symbolic.proof_state import Scope

_MULTIPLIERS = (Fraction(1), Fraction(1, 2), Fraction(2), Fraction(1, 4), Fraction(3, 4), Fraction(4))


def by_multiplier(goal: Term, scope: Scope) -> Theorem | None:
    """What is left of the gap must keep its sign without that hypothesis."""
    sign = as_sign(goal)
    for formula in scope.bearing_on(goal):
        if (
            formula.op not in ORDERS
            or len(formula.free) < 2
            or not any(f.free for f in functions_in(formula))
        ):
            continue
        slack, others = as_sign(formula), scope.without(formula)
        wanted = Sign(sign.gap, sign.strict and not slack.strict)
        for multiplier in map(num, _MULTIPLIERS):
            rest = wanted.of(sign.gap - multiplier * slack.gap)
            if others.samples(rest).size and not others.refutes(rest):
                if theorem := others.leaving(rest, multiplier=multiplier, hypothesis=formula):
                    return follows(goal, theorem, assume(formula))
                break
    return None
