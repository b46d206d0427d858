"""Splits abs, min, max and conditional terms into their branches."""

from verifier.kernel.logical.deduction import assume
from verifier.kernel.terms import Term
from verifier.kernel.theorem import Theorem
from verifier.tactics.relations import PIECEWISE, branches, plain_bounds
from verifier.tactics.steps import eq, follows, open_subterms, replace, rewritten, supposing
from verifier.tactics.symbolic.connectives import CASE, by_cases
from verifier.tactics.symbolic.proof_state import Scope


def by_branches(goal: Term, scope: Scope) -> Theorem | None:
    term = next(part for part in reversed(open_subterms(goal)) if part.op in PIECEWISE)
    options = [(condition, value, replace(goal, {term: value})) for condition, value in branches(term)]
    for condition, value, branch in options:
        if not scope.refutes(condition) and (always := scope.aside(condition)):
            theorem = scope.prove(branch)
            theorem = theorem and scope.told(
                theorem, "Here {term} is {value}, which leaves:", term=term, value=value
            )
            return theorem and follows(goal, theorem, always, _taken(goal, term, condition, value))
    cases = []
    for condition, value, branch in options:
        # A branch that holds everywhere is easier without the condition, which would bend its region.
        theorem = None if scope.refutes(branch) else scope.prove(branch)
        theorem = theorem or scope.given(condition).prove(branch)
        if theorem is None:
            return None
        theorem = scope.told(theorem, CASE, condition=condition)
        needed = condition not in scope.formulas
        cases += [supposing(condition, theorem) if needed else theorem, _taken(goal, term, condition, value)]
    return follows(goal, *cases)


def _taken(goal: Term, term: Term, condition: Term, value: Term) -> Theorem:
    """Under the condition, the goal is its branch."""
    return supposing(condition, rewritten(goal, follows(eq(term, value), assume(condition))))


def by_opening_bounds(goal: Term, scope: Scope) -> Theorem | None:
    """Replaces a hypothesis such as abs(x) < 1 by the plain ones that it amounts to."""
    for formula in scope.bearing_on(goal):
        if lemmas := [follows(bound, assume(formula)) for bound in plain_bounds(formula)]:
            return scope.prove_from(lemmas, goal, scope.without(formula).formulas)
    return None


def by_zero_base(goal: Term, scope: Scope) -> Theorem | None:
    """Sets apart the case in which the base of a power is 0, since the rules for powers want it positive."""
    for term in open_subterms(goal):
        base = term.args[0] if term.op == "pow" and term.args[1].op != "num" else None
        if base is None or not base.free or scope.sign(base) <= 0 or eq(base, 0) in scope.formulas:
            continue
        if not scope.deduce(base > 0) and (weak := scope.deduce(base >= 0)):
            return by_cases(goal, scope, [eq(base, 0), base > 0], weak)
    return None
