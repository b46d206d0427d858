"""Takes a goal apart, and tries the methods for sums on each relation."""

from collections.abc import Sequence
from contextvars import ContextVar
from functools import partial

from verifier.budget import Budget
from verifier.kernel.arithmetic import restate
from verifier.kernel.definitions import MAX_UNROLLED
from verifier.kernel.enclosure import enclose, truth
from verifier.kernel.logic import generalise
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import Term, make, subterms
from verifier.kernel.theorem import Theorem
from verifier.tactics.relations import ORDERS, low_and_high
from verifier.tactics.steps import each_part, formulas_in, parts_of
from verifier.tactics.sums import methods
from verifier.tactics.sums.bounds import by_bound
from verifier.tactics.sums.plain import prove_plain
from verifier.tactics.sums.steps import implication, linear
from verifier.tactics.symbolic.terms import has_factorial

MAX_DEPTH = 3  # inductions within inductions

_running: ContextVar[bool] = ContextVar("running", default=False)


def by_sums(goal: Term, facts: Sequence[Theorem], budget: Budget) -> Theorem | None:
    """Prove a goal about finite sums, products or integers."""
    if _running.get() or not _about_integers(goal, facts):
        return None
    token = _running.set(True)  # the real methods, which this one calls, must not call it back
    try:
        return _solve(goal, facts, budget, MAX_DEPTH)
    finally:
        _running.reset(token)


def _about_integers(goal: Term, facts: Sequence[Theorem]) -> bool:
    summed = methods.totals(*(fact.conclusion for fact in facts))
    return any(term.op == "var" and term.integer for term in subterms(goal, *summed))


def _solve(goal: Term, facts: Sequence[Theorem], budget: Budget, depth: int) -> Theorem | None:
    if budget.spent:
        return None
    facts = [part for fact in facts for part in parts_of(fact)]
    if proof := _evident(goal, facts):
        return proof
    solve = partial(_solve, depth=depth)
    lengths = methods.numeric_lengths(goal, facts)
    if goal.op == "and":
        return each_part(goal, lambda part: solve(part, facts, budget))
    if goal.op == "implies":
        return implication(goal.args[0], goal.args[1], facts, budget, solve)
    if lengths and max(lengths) < methods.FEW and goal.op != "forall":
        return methods.written_out(goal, facts, budget, solve)
    if goal.op == "forall":
        index = fresh(goal.args[0], [goal, *formulas_in(facts)])
        proof = solve(body_at(goal, index), facts, budget)
        return proof and restate(generalise(index, proof), goal)
    if not _about_integers(goal, facts):
        return prove_plain(goal, facts, budget)
    if (both := _without_abs(goal)) is not None:
        proof = solve(both, facts, budget)
        return proof and linear(goal, [proof])
    return _relation(goal, facts, budget, depth)


def _evident(goal: Term, facts: Sequence[Theorem]) -> Theorem | None:
    short = not goal.free and max(methods.numeric_lengths(goal, []), default=0) <= MAX_UNROLLED
    return enclose(goal) if short and truth(goal) else linear(goal, facts)


def _without_abs(goal: Term) -> Term | None:
    """The two bounds that |sum| <= c stands for."""
    if goal.op not in ORDERS:
        return None
    small, large = low_and_high(goal)
    if small.op != "abs" or not methods.totals(small):
        return None
    relation = "lt" if goal.op in ("lt", "gt") else "le"
    return make(relation, small.args[0], large) & make(relation, -large, small.args[0])


def _relation(goal: Term, facts: Sequence[Theorem], budget: Budget, depth: int) -> Theorem | None:
    same, deeper = partial(_solve, depth=depth), partial(_solve, depth=depth - 1)
    if methods.needs_simplifying(goal, facts):
        return methods.simplified(goal, facts, budget, same)
    inductive = [methods.by_induction, methods.elementary_closed_form, methods.termwise]
    costly = [methods.algebraic_closed_form, by_bound]
    plan = [
        (methods.for_reals, same),
        *((method, deeper) for method in (inductive if depth else [])),
        (methods.enumerated, same),
        (methods.written_out, same),
        *((method, deeper) for method in (costly if depth > MAX_DEPTH - 2 else [])),
    ]
    if depth and has_factorial(goal):
        plan[:2] = reversed(plan[:2])  # little is known of a factorial between the integers
    for method, solve in plan:
        if proof := method(goal, facts, budget.share(0.6), solve):
            return proof
    return None
