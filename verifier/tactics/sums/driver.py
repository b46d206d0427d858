"""Takes a goal apart, and tries the methods for sums on each relation."""

from collections.abc import Sequence
from functools import partial

from verifier.intervals import truth
from verifier.kernel.enclosures.enclose import enclose
from verifier.kernel.logical.definitions import MAX_UNROLLED
from verifier.kernel.terms import Term, conjunction, subterms
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.tactics.inspection import has_factorial
from verifier.tactics.relations import low_and_high, plain_bounds
from verifier.tactics.steps import Tactic, each_part, for_any, formulas_in, parts_of
from verifier.tactics.sums import techniques
from verifier.tactics.sums.inferences import Setting, linear, totals
from verifier.tactics.sums.plain import prove_plain
from verifier.tactics.sums.tail_bounds import by_bound

MAX_DEPTH = 3  # inductions within inductions
_INDUCTIVE = techniques.by_induction, techniques.by_closed_form, techniques.termwise


def by_sums(goal: Term, facts: Sequence[Theorem], budget: Budget) -> Theorem | None:
    """Prove a goal about finite sums, products or integers."""
    return _solve(goal, facts, budget, MAX_DEPTH) if _about_integers(goal, facts) else None


def _about_integers(goal: Term, facts: Sequence[Theorem]) -> bool:
    summed = totals(*(fact.conclusion for fact in facts))
    return any(term.op == "var" and term.integer for term in subterms(goal, *summed))


def _solve(goal: Term, facts: Sequence[Theorem], budget: Budget, depth: int) -> Theorem | None:
    if budget.spent:
        return None
    facts = [part for fact in facts for part in parts_of(fact)]
    if proof := _evident(goal, facts):
        return proof
    setting = Setting(facts, budget, partial(_solve, depth=depth))
    lengths = techniques.numeric_lengths(goal, facts)
    if goal.op == "and":
        return each_part(goal, setting.solve)
    if goal.op == "implies":
        return setting.implication(*goal.args)
    if lengths and max(lengths) < techniques.FEW and goal.op != "forall":
        return techniques.written_out(goal, setting)
    if goal.op == "forall":
        return for_any(goal, formulas_in(facts), setting.solve)
    if not _about_integers(goal, facts):
        return prove_plain(goal, facts, budget)
    if (both := plain_bounds(goal)) and (small := low_and_high(goal)[0]).op == "abs" and totals(small):
        proof = setting.solve(conjunction(*both))
        return proof and linear(goal, [proof])
    return _relation(goal, setting, depth)


def _evident(goal: Term, facts: Sequence[Theorem]) -> Theorem | None:
    short = not goal.free and max(techniques.numeric_lengths(goal, []), default=0) <= MAX_UNROLLED
    return enclose(goal) if short and truth(goal) else linear(goal, facts)


def _relation(goal: Term, setting: Setting, depth: int) -> Theorem | None:
    facts, budget, same = setting
    if equation := techniques.short_range(goal, facts):
        return techniques.using(equation, goal, setting)
    for total in totals(goal):
        if not linear(total.args[3] >= total.args[2] - 1, facts):  # no closed form holds if it runs backwards
            return techniques.by_emptiness(total, goal, setting)
    deeper: Tactic = partial(_solve, depth=depth - 1)
    plan = [
        (techniques.for_reals, same),
        *((method, deeper) for method in (_INDUCTIVE if depth else [])),
        (techniques.enumerated, same),
        (techniques.written_out, same),
        *([(by_bound, deeper)] if depth > MAX_DEPTH - 2 else []),
    ]
    if depth and has_factorial(goal) and (goal.op != "eq" or totals(goal)):  # its recurrence suits equations
        plan[:2] = reversed(plan[:2])  # little is known of a factorial between the integers
    for method, solve in plan:
        if proof := method(goal, Setting(facts, budget.share(0.6), solve)):
            return proof
    return None
