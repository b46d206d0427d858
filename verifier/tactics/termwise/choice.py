"""Waits until the samples say that some facts suffice for a goal, and then proves as few as will do."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import Term
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import functions_in
from verifier.tactics.steps import as_stated, cut, eq
from verifier.tactics.termwise.columns import Fact, Table
from verifier.tactics.termwise.fitting import expanded
from verifier.tactics.termwise.wording import Step

MAX_FAILURES = 2  # in the first pass


class Choice:
    def __init__(self, goal: Term, table: Table) -> None:
        self.goal, self.table = goal, table
        self.facts: dict[Term, Fact] = {}
        self.seen: set[Term] = set()
        self.failed: list[set[Term]] = []
        self.postponed: list[list[Term]] = []  # samples often miss where two facts fall short

    def first_proof(self, candidates: Iterable[Fact]) -> Theorem | None:
        search, seen = self.table.scope.search, self.seen
        if theorem := self._attempt([]):
            return theorem
        for found in candidates:
            idle = found.formula.op != "eq" and all(self.table.known.truths(found.formula) or [False])
            for fact in () if idle or normal(found.formula) in seen else (*self._carried(found), found):
                seen.add(normal(fact.formula))
                if theorem := self._with(fact):
                    return theorem
            if len(self.failed) > MAX_FAILURES + search.effort.choices or search.budget.spent:
                search.limited = True
                return None
        return None

    def last_try(self) -> Theorem | None:
        postponed = self.postponed[: 1 + self.table.scope.search.effort.choices]
        return next(filter(None, map(self._attempt, [*postponed, list(self.facts)])), None)

    def _with(self, fact: Fact) -> Theorem | None:
        """Tries a new fact beside the equations, and then beside one earlier inequality too."""
        equations = [formula for formula in self.facts if formula.op == "eq"]
        partners = [[], *([formula] for formula in self.facts if formula.op != "eq")]
        self.facts[fact.formula] = fact
        if not self.table.known.plausible(self.goal, *self.facts):
            return None
        attempts = (self._attempt([*equations, *other, fact.formula], hard=not other) for other in partners)
        return next(filter(None, attempts), None)

    def _carried(self, fact: Fact) -> Iterator[Fact]:
        """A bound on a sum, taken through the goal's exp of that sum, where that undoes a log."""
        known, (total, bound) = self.table.known, fact.formula.args
        for value in functions_in(self.goal) if total.op == "var" else ():
            if value.op == "exp" and total in value.free:
                other = expanded(substitute(value, {total: bound}), known.scope)
                for formula in () if functions_in(other) else (value <= other, value >= other):
                    if known.plausible(formula, fact.formula):
                        yield Fact(formula, partial(self._from, formula, [fact]))

    def _from(self, goal: Term, facts: Sequence[Fact], hard: bool = True) -> Theorem | None:
        """A fact that turns out to have no proof is forgotten."""
        known, lemmas = self.table.known, []
        if (theorem := known.supposing(*(fact.formula for fact in facts)).prove(goal, hard, 1)) is None:
            formulas = [fact.formula for fact in facts]
            self.failed.append(set(formulas)) if hard else self.postponed.append(formulas)
            return None
        for fact in facts:
            if (lemma := fact.prove()) is None:
                self.facts.pop(fact.formula, None)
                return None
            lemmas.append(as_stated(lemma, known.names.real(fact.formula)))
        theorem = cut(theorem, lemmas)
        restated = len(facts) == 1 and normal(facts[0].formula) is normal(goal)
        return self.table.noted(theorem, Step.UNKNOWNS) if facts and not restated else theorem

    def _suffice(self, formulas: Sequence[Term]) -> bool:
        """The goal is likeliest to fail where one of the facts is tight."""
        if any(set(formulas) <= failure for failure in self.failed):
            return False
        tight = [[eq(*f.args) if f is g else f for f in formulas] for g in formulas if g.op in ("le", "ge")]
        return all(self.table.known.plausible(self.goal, *some) for some in (formulas, *tight))

    def _attempt(self, formulas: list[Term], hard: bool = True) -> Theorem | None:
        if not self.facts.keys() >= set(formulas) or not self._suffice(formulas):
            return None
        chosen = formulas
        for formula in formulas[:-1]:
            fewer = [other for other in chosen if other is not formula]
            if self._suffice(fewer) and self.table.known.truths(self.goal, *fewer):
                chosen = fewer
        return self._from(self.goal, [self.facts[formula] for formula in chosen], hard)
