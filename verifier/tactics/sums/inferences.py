"""Small inferences that the methods for sums share."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.deduction import assume, congruence, modus_ponens
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import TRUE, Term, conjunction, make, num
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.tactics.inspection import is_finite_total
from verifier.tactics.steps import Tactic, deduced, open_subterms, parts_of, supposing


def totals(*formulas: Term) -> list[Term]:
    return [term for term in open_subterms(*formulas) if is_finite_total(term)]


def linear(goal: Term, facts: Sequence[Theorem]) -> Theorem | None:
    """The goal, if it follows by logic and linear arithmetic."""
    return compute(goal) if normal(goal) is TRUE else deduced(goal, facts, "linear", 1)


def consequence(theorem: Theorem, facts: Sequence[Theorem]) -> Theorem | None:
    """The consequence of an implication whose premise follows linearly from the facts."""
    premise = linear(theorem.conclusion.args[0], facts)
    return premise and modus_ponens(theorem, premise)


class Setting(NamedTuple):
    """The facts from which a method works, its time, and the tactic that takes its subgoals."""

    facts: Sequence[Theorem]
    budget: Budget
    tactic: Tactic

    def given(self, *facts: Theorem) -> Self:
        return self._replace(facts=[*self.facts, *facts])

    def solve(self, goal: Term) -> Theorem | None:
        return self.tactic(goal, self.facts, self.budget)

    def implication(self, premise: Term, goal: Term) -> Theorem | None:
        """The theorem "premise implies goal"."""
        proof = self.given(*parts_of(assume(premise))).solve(goal)
        return proof and supposing(premise, proof)

    def at_values(self, goal: Term, variable: Term, values: Iterable[Term]) -> list[Theorem] | None:
        """Theorems from which, with the facts, the goal follows linearly at these values of `variable`."""
        about = conjunction(*(f.conclusion for f in self.facts if variable in f.conclusion.free))
        others = self._replace(facts=[f for f in self.facts if variable not in f.conclusion.free])
        claim, cases = make("implies", about, goal), []
        for value in values:
            if (case := others.implication(*substitute(claim, {variable: value}).args)) is None:
                return None
            cases += [case, congruence(claim, variable, variable, value)]
        return cases

    def by_cases(self, goal: Term, variable: Term, values: range) -> Theorem | None:
        """The goal at each of these values of an integer variable, and then above them."""
        if (cases := self.at_values(goal, variable, map(num, values))) is None:
            return None
        above = self.implication(variable >= values.stop, goal)
        return above and linear(goal, [*cases, above, *self.facts])
