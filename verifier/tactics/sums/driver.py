"""Takes a goal apart, and tries the methods for sums on each relation."""

from collections.abc import Sequence
from functools import partial

from verifier.kernel.enclosures.enclose import enclose, truth
from verifier.kernel.logical.definitions import MAX_UNROLLED
from verifier.kernel.terms import Term, make, subterms
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.tactics.inspection import has_factorial
from verifier.tactics.relations import ORDERS, low_and_high
from verifier.tactics.steps import each_part, for_any, formulas_in, parts_of
from verifier.tactics.sums import techniques
from verifier.tactics.sums.inferences import implication, linear
from verifier.tactics.sums.plain import prove_plain
from verifier.tactics.sums.tail_bounds import by_bound

MAX_DEPTH = 3  # inductions within inductions


def by_sums(goal: Term, facts: Sequence[Theorem], budget: Budget) -> Theorem | None:
    """Prove a goal about finite sums, products or integers."""
    return _solve(goal, facts, budget, MAX_DEPTH) if _about_integers(goal, facts) else None


def _about_integers(goal: Term, facts: Sequence[Theorem]) -> bool:
    summed = techniques.totals(*(fact.conclusion for fact in facts))
    return any(term.op == "var" and term.integer for term in subterms(goal, *summed))


def _solve(goal: Term, facts: Sequence[Theorem], budget: Budget, depth: int) -> Theorem | None:
    if budget.spent:
        return None
    facts = [part for fact in facts for part in parts_of(fact)]
    if proof := _evident(goal, facts):
        return proof
    solve = partial(_solve, depth=depth)
    lengths = techniques.numeric_lengths(goal, facts)
    if goal.op == "and":
        return each_part(goal, lambda part: solve(part, facts, budget))
    if goal.op == "implies":
        return implication(goal.args[0], goal.args[1], facts, budget, solve)
    if lengths and max(lengths) < techniques.FEW and goal.op != "forall":
        return techniques.written_out(goal, facts, budget, solve)
    if goal.op == "forall":
        return for_any(goal, formulas_in(facts), lambda body: solve(body, facts, budget))
    if not _about_integers(goal, facts):
        return prove_plain(goal, facts, budget)
    if (both := _without_abs(goal)) is not None:
        proof = solve(both, facts, budget)
        return proof and linear(goal, [proof])
    return _relation(goal, facts, budget, depth)


def _evident(goal: Term, facts: Sequence[Theorem]) -> Theorem | None:
    short = not goal.free and max(techniques.numeric_lengths(goal, []), default=0) <= MAX_UNROLLED
    return enclose(goal) if short and truth(goal) else linear(goal, facts)


def _without_abs(goal: Term) -> Term | None:
    """The two bounds that |sum| <= c stands for."""
    if goal.op not in ORDERS:
        return None
    small, large = low_and_high(goal)
    if small.op != "abs" or not techniques.totals(small):
        return None
    relation = "lt" if goal.op in ("lt", "gt") else "le"
    return make(relation, small.args[0], large) & make(relation, -large, small.args[0])


def _relation(goal: Term, facts: Sequence[Theorem], budget: Budget, depth: int) -> Theorem | None:
    same, deeper = partial(_solve, depth=depth), partial(_solve, depth=depth - 1)
    if techniques.needs_simplifying(goal, facts):
        return techniques.simplified(goal, facts, budget, same)
    inductive = [techniques.by_induction, techniques.elementary_closed_form, techniques.termwise]
    costly = [techniques.algebraic_closed_form, by_bound]
    plan = [
        (techniques.for_reals, same),
        *((method, deeper) for method in (inductive if depth else [])),
        (techniques.enumerated, same),
        (techniques.written_out, same),
        *((method, deeper) for method in (costly if depth > MAX_DEPTH - 2 else [])),
    ]
    if depth and has_factorial(goal):
        plan[:2] = reversed(plan[:2])  # little is known of a factorial between the integers
    for method, solve in plan:
        if proof := method(goal, facts, budget.share(0.6), solve):
            return proof
    return None
