"""Goals with sums, products or series in them."""

from contextlib import suppress

from verifier.kernel.terms import OO, RELATIONS, Term
from verifier.kernel.theorem import Theorem
from verifier.tactics.asymptotics.equations import right
from verifier.tactics.steps import follows, open_subterms, rewritten
from verifier.tactics.summation.convergence import by_power, by_ratio_test
from verifier.tactics.summation.premises import Unproved, shown
from verifier.tactics.summation.series import evaluate
from verifier.tactics.summation.wording import noted
from verifier.tactics.symbolic.proof_state import Scope


def sums_in(goal: Term) -> list[Term]:
    inside = goal.args if goal.op == "wellposed" else open_subterms(goal)
    return [part for part in inside if part.op in ("sum", "product")]


def has_sums(goal: Term) -> bool:
    return goal.op in (*RELATIONS, "wellposed") and bool(sums_in(goal))


def by_summation(goal: Term, scope: Scope) -> Theorem | None:
    with suppress(Unproved):
        return _converges(goal.args[0], scope) if goal.op == "wellposed" else _by_closed_forms(goal, scope)
    return None


def _converges(total: Term, scope: Scope) -> Theorem | None:
    if total.args[3] is not OO:
        return None
    if value := evaluate(total, scope):
        return value.posed
    with suppress(Unproved):
        return noted(by_ratio_test(total, scope), "ratio")
    theorem, power = by_power(total, scope)
    return noted(theorem, "power", power=power)


def _by_closed_forms(goal: Term, scope: Scope) -> Theorem | None:
    steps, rest = [], goal
    for total in sums_in(goal):
        if total.args[3] is OO and (value := evaluate(total, scope)):
            steps.append(rewritten(rest, value.equation))
            rest = right(steps[-1])
    return noted(follows(goal, shown(rest, scope), *steps), "closed") if steps else None
