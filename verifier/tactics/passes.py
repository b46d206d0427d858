"""Passes of growing effort over the table of methods."""

from collections.abc import Sequence
from functools import partial

from verifier.kernel.logical.deduction import assume
from verifier.kernel.terms import Term, conjunction, subterms
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.limits.watchdog import watched
from verifier.tactics.methods import arithmetic_alone, glance, in_order
from verifier.tactics.steps import Tactic, conjuncts, cut, follows, parts_of
from verifier.tactics.summation import evaluate
from verifier.tactics.symbolic.proof_state import Effort, Scope, Search

QUICK = Effort(0, solver_work=60_000, solver_seconds=0, boxes_seconds=0.2, derivatives=3, choices=1)
STEADY = Effort(1, solver_work=300_000, solver_seconds=0.3, boxes_seconds=0.8, derivatives=5, choices=2)
UTMOST = Effort(2, solver_work=300_000, solver_seconds=600, boxes_seconds=600, derivatives=8, choices=4)


def in_passes(
    goal: Term, facts: Sequence[Theorem], budget: Budget, induction: Tactic | None = None
) -> Theorem | None:
    """The goal from the facts. An induction proves its own steps here, and so passes no `induction`."""
    parts = {part.conclusion: part for fact in facts for part in parts_of(fact)}
    prover = Prover(list(parts), 0, budget, induction)
    theorem = prover.attempt(goal, QUICK, budget.share(0.6)) or prover.induct(goal, budget.share(0.7))
    for effort, share in ((STEADY, 0.6), (UTMOST, 1)):
        if theorem is None and prover.search.limited:
            theorem = prover.attempt(goal, effort, budget.share(share))
    return theorem and cut(theorem, parts.values())


class Prover:
    """Proves goals from fixed formulas, and remembers from pass to pass what has been shown."""

    def __init__(self, formulas: Sequence[Term], seed: int, budget: Budget, induction: Tactic | None) -> None:
        afresh = partial(in_passes, induction=induction)
        self.search = Search(in_order, arithmetic_alone, glance, afresh, evaluate, seed, budget, QUICK)
        self.scope, self._induction = Scope(self.search, formulas), induction

    def attempt(self, goal: Term, effort: Effort, budget: Budget) -> Theorem | None:
        search = self.search
        if effort is not search.effort:
            search.limited = False
            search.failed.clear()
        search.effort, search.budget = effort, budget
        search.expansions.clear()
        theorem = self.scope.prove(goal)
        search.limited |= budget.spent
        return theorem

    def induct(self, goal: Term, budget: Budget) -> Theorem | None:
        if (
            self._induction is None
            or not any(term.op == "var" and term.integer for term in subterms(goal, *self.scope.formulas))
            or any(term.op in ("pr", "exists", "derivative") for term in subterms(goal))
            or self.scope.refutes(goal)
        ):
            return None
        self.search.tried["induction and closed forms"] = None
        facts = list(map(assume, self.scope.formulas))
        shown = {part: theorem for part in conjuncts(goal) if (theorem := self.scope.known(part))}
        rest = conjunction(*(part for part in conjuncts(goal) if part not in shown))
        theorem = watched(partial(self._induction, rest, facts), budget)
        return theorem if theorem is None or rest is goal else follows(goal, theorem, *shown.values())

    @property
    def tried(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*filter(None, self.search.tried), *self.search.faults]))
