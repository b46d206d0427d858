"""Small inferences that the methods for sums share."""

from collections.abc import Callable, Sequence
from math import ceil, floor

from verifier.kernel.errors import RuleError
from verifier.kernel.logical.arithmetic import arithmetic, compute, patience
from verifier.kernel.logical.deduction import assume, congruence, modus_ponens
from verifier.kernel.logical.normal import normal, polynomial
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import TRUE, Term, conjunction, make, num
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.tactics.steps import Tactic, parts_of, supposing


def is_finite_range(term: Term) -> bool:
    return term.op in ("sum", "product") and term.args[3].op != "oo"


def linear(goal: Term, facts: Sequence[Theorem]) -> Theorem | None:
    """The goal, if it follows by logic and linear arithmetic."""
    try:
        with patience(1):
            return compute(goal) if normal(goal) is TRUE else arithmetic(goal, tuple(facts))
    except RuleError:
        return None


def consequence(theorem: Theorem, facts: Sequence[Theorem]) -> Theorem | None:
    """The consequence of an implication whose premise follows linearly from the facts."""
    premise = linear(theorem.conclusion.args[0], facts)
    return premise and modus_ponens(theorem, premise)


def implication(
    premise: Term, goal: Term, facts: Sequence[Theorem], budget: Budget, solve: Tactic
) -> Theorem | None:
    """The theorem "premise implies goal"."""
    proof = solve(goal, [*facts, *parts_of(assume(premise))], budget)
    return proof and supposing(premise, proof)


def at_value(
    goal: Term, variable: Term, value: Term, facts: Sequence[Theorem], budget: Budget, solve: Tactic
) -> list[Theorem] | None:
    """Theorems from which, with the facts, the goal follows linearly where `variable` equals `value`."""
    about = conjunction(*(f.conclusion for f in facts if variable in f.conclusion.free))
    others = [f for f in facts if variable not in f.conclusion.free]
    there = {variable: value}
    case = implication(substitute(about, there), substitute(goal, there), others, budget, solve)
    if case is None:
        return None
    return [case, congruence(make("implies", about, goal), variable, variable, value)]


def by_cases(
    goal: Term, variable: Term, values: range, facts: Sequence[Theorem], budget: Budget, solve: Tactic
) -> Theorem | None:
    """The goal at each of these values of an integer variable, and then above them."""
    cases: list[Theorem] = []
    for value in values:
        case = None if budget.spent else at_value(goal, variable, num(value), facts, budget, solve)
        if case is None:
            return None
        cases += case
    above = implication(variable >= values.stop, goal, facts, budget, solve)
    return above and linear(goal, [*cases, above, *facts])


def limits(variable: Term, facts: Sequence[Theorem]) -> tuple[list[Term], list[Term]]:
    """Lower and upper limits that the facts state for an integer variable, the tightest numeral first."""
    lows: list[Term] = []
    highs: list[Term] = []
    for fact in facts:
        relation = normal(fact.conclusion)
        if relation.op == "not" and relation.args[0].op in ("lt", "le"):
            relation = normal(make("ge" if relation.args[0].op == "lt" else "gt", *relation.args[0].args))
        if relation.op not in ("lt", "le", "eq"):
            continue
        slope = polynomial(relation.args[0]).get(((variable, 1),))
        if slope is None:
            continue
        limit = normal(variable - relation.args[0] * int(slope.q) / int(slope.p))
        if variable in limit.free or not (limit.integer or limit.op == "num"):
            continue
        strict = relation.op == "lt"
        if slope < 0 or relation.op == "eq":
            lows.append(_rounded(limit, floor, 1) if strict else _rounded(limit, ceil, 0))
        if slope > 0 or relation.op == "eq":
            highs.append(_rounded(limit, ceil, -1) if strict else _rounded(limit, floor, 0))
    lows.sort(key=lambda low: (0, -low.data) if low.op == "num" else (1, 0))
    highs.sort(key=lambda high: (0, high.data) if high.op == "num" else (1, 0))
    return lows, highs


def _rounded(limit: Term, rounding: Callable[..., int], shift: int) -> Term:
    return num(rounding(limit.data) + shift) if limit.op == "num" else normal(limit + shift)
