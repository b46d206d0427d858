"""Decides which method to try next, cheap ones first."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from verifier.budget import Budget
from verifier.kernel.arithmetic import arithmetic, patience
from verifier.kernel.certificate import NO_POINT, Certificate, Statement
from verifier.kernel.definedness import holds
from verifier.kernel.errors import RuleError
from verifier.kernel.logic import assume, discharge
from verifier.kernel.terms import FALSE, Term
from verifier.kernel.theorem import Theorem
from verifier.tactics.steps import fact, follows, open_subterms

__all__ = ["Open", "prove", "settle"]


@dataclass(frozen=True)
class Open:
    """Neither proved nor refuted: the methods that were tried, and what stayed open."""

    tried: tuple[str, ...]
    goal: Term
    reason: str


def prove(goal: Term, facts: Sequence[Theorem], budget: Budget) -> Theorem | None:
    premises = list(facts)
    for term in open_subterms(goal, *(f.conclusion for f in facts)):
        names = {"exp": ["exp-positive", "exp-tangent"], "log": ["log-tangent"]}.get(term.op, [])
        premises += [fact(name, x=term.args[0]) for name in names]
    for method in ("linear", "real"):
        try:
            with patience(min(budget.left, 2)):
                return arithmetic(goal, tuple(premises), method)
        except RuleError:
            continue
    return None


def settle(statement: Statement, seed: int, budget: Budget, scenarios: Any = None) -> Certificate | Open:
    context, goal = statement.context, holds(statement.show)
    if absurd := prove(FALSE, [assume(context)], budget):
        return Certificate(statement, "vacuous", follows(~context, discharge(context, absurd)), NO_POINT)
    if theorem := prove(goal, [assume(context)], budget):
        return Certificate(statement, "proved", discharge(context, theorem), NO_POINT)
    return Open(("polynomial arithmetic",), goal, "polynomial arithmetic did not settle it")
