"""Proves a conjecture for every M: by arithmetic from the lemmas on its metrics, or by induction on M."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from verifier.arq.explore.changes import metrics_in
from verifier.arq.explore.designs import law_of
from verifier.arq.explore.every_m.case import EveryCase
from verifier.arq.explore.every_m.citations import Citations
from verifier.arq.explore.every_m.facts import Facts
from verifier.arq.model import M
from verifier.catalogue.changes import has_metric
from verifier.kernel.certificate import NO_POINT, Certificate, Statement
from verifier.kernel.definedness import defined, holds
from verifier.kernel.errors import RuleError
from verifier.kernel.logical.arithmetic import arithmetic
from verifier.kernel.logical.deduction import assume, conjoin, discharge, generalise, label
from verifier.kernel.substitution import apply, body_at, fresh
from verifier.kernel.terms import FALSE, TRUE, Term, conjunction
from verifier.kernel.theorem import Theorem
from verifier.language import ForAll, oo
from verifier.limits.budget import Budget, patience
from verifier.proof import at
from verifier.proof.reductions import by_induction
from verifier.proof.routine import Stuck, routine
from verifier.proof.unsat_cores import by_linear
from verifier.syntax import to_text
from verifier.tactics import steps
from verifier.tactics.closed import prove_closed
from verifier.tactics.prover import prove

Given = tuple[Term, ...]
_GLANCE, _LOOK = 100_000, 3_000_000  # in Z3's own steps, which a busy machine does not change


def certified(statement: Statement, verdict: str, theorem: Theorem) -> Certificate:
    """From a theorem that assumes parts of the hypotheses. Raises RuleError if it falls short."""
    context, parts = assume(statement.context), steps.conjuncts(conjunction(*statement.given))
    given = [steps.follows(part, context) for part in parts if part in theorem.hypotheses]
    whole = discharge(statement.context, steps.cut(theorem, given))
    return Certificate(statement, verdict, steps.follows(statement.obligation(verdict), whole), NO_POINT)


class EveryProver:
    """`thorough` gives Z3 more work, and adds the general prover."""

    def __init__(self, case: EveryCase, budget: Budget, thorough: bool) -> None:
        self.case, self.budget, self.thorough = case, budget, thorough
        self.given = steps.conjuncts(conjunction(*case.statement.given))
        self.assumed_of = list(metrics_in(*case.conjecture.explicit.given))

    def proved(self) -> Certificate | None:
        return self._certificate("proved", self._holds(self.case.conjecture.explicit.show, self.given))

    def vacuous(self) -> Certificate | None:
        return self._certificate("vacuous", self._directly(FALSE, self.given, self.assumed_of))

    def _certificate(self, verdict: str, theorem: Theorem | None) -> Certificate | None:
        with suppress(RuleError):
            return certified(self.case.statement, verdict, theorem) if theorem else None
        return None

    def _holds(self, show: Term, given: Given) -> Theorem | None:
        """That a part of the conjecture is defined and true."""
        if show.op == "and":
            parts = steps.each(show.args, lambda part: self._holds(part, given))
            return conjoin(parts) if parts else None
        if show.op == "forall" and has_metric(show):
            x = fresh(
                show.args[0], [show, *given, *self.case.conjecture.explicit.given, self.case.in_model(show)]
            )
            return (inner := self._holds(body_at(show, x), given)) and generalise(x, inner)
        if show.op == "implies" and not has_metric(show.args[0]) and defined(show.args[0]) is TRUE:
            premise = self.case.in_model(show.args[0])
            inner = self._holds(show.args[1], (*given, *steps.conjuncts(premise)))
            return inner and steps.supposing(premise, inner)
        return self._comparison(_called(show), given)

    def _comparison(self, show: Term, given: Given) -> Theorem | None:
        own = list(metrics_in(show))
        metrics = list(dict.fromkeys(own + self.assumed_of))

        def part_of(goal: Term) -> Theorem | None:
            return self._directly(goal, given, metrics) or self._by_induction(goal, given, metrics)

        parts = steps.each(steps.conjuncts(self.case.in_model(holds(show))), part_of)
        if parts is None or (values := steps.each(own, lambda term: self._defined(term, given))) is None:
            return None
        return steps.deduced(holds(self.case.in_model(show)), [*parts, *values], "linear", 10)

    def _defined(self, metric: Term, given: Given) -> Theorem | None:
        term, citations = self.case.in_model(metric), Citations(given)
        known = [prove_closed(defined(law_of(self.case.conjecture.options)), (), self.budget)]
        if term.args[0].op == "div":
            known.append(self._directly(term.args[0].args[1] > 0, given, [metric]))
        context = replace(citations.context, automatic=True, ambient=citations.context.cited, cited=())
        with suppress(Stuck):
            theorem = routine(defined(term), context.citing(*filter(None, known)))
            return label(theorem, "step", f"{to_text(metric)} has a value")
        return None

    def _directly(
        self, goal: Term, given: Given, metrics: Sequence[Term], earlier: bool = False
    ) -> Theorem | None:
        citations = Citations(given)
        facts = Facts(self.case, citations, metrics, earlier)
        for layer in facts.layers(goal):
            if not self.budget.spent and (
                theorem := by_linear(goal, layer) or self._by_z3(goal, layer, citations)
            ):
                return citations.paid(theorem)
        for layer in facts.layers(goal) if self.thorough and not earlier else ():
            if theorem := prove(goal, layer, self.budget.share(1 / 6)):
                return citations.paid(theorem)
        return None

    def _by_z3(self, goal: Term, facts: list[Theorem], citations: Citations) -> Theorem | None:
        """From as few lemmas as will do, since each must be proved and then read."""

        def attempt(known: list[Theorem], work: int) -> Theorem | None:
            with suppress(RuleError), patience(self.budget.left / 4, work):
                return arithmetic(goal, tuple(known), "real")
            return None

        if (theorem := attempt(facts, _LOOK if self.thorough else _GLANCE)) is None:
            return None
        for lemma in reversed(citations.owed):
            fewer = [fact for fact in facts if lemma not in fact.hypotheses]
            if len(fewer) < len(facts) and (shorter := attempt(fewer, _GLANCE)):
                theorem, facts = shorter, fewer
        return theorem

    def _by_induction(self, goal: Term, given: Given, metrics: Sequence[Term]) -> Theorem | None:
        on_count = conjunction(*(formula for formula in given if M in formula.free))
        reduction = by_induction(ForAll((M, 0, oo), steps.implies(on_count, goal)))
        premise, claim = reduction.goal.args
        if (theorem := self._directly(goal, (*given, premise), metrics, earlier=True)) is None:
            return None
        step = discharge(premise, discharge(claim.args[0], steps.supposing(on_count, theorem)))
        whole = label(reduction.conclude(step), "step", "By induction on M")
        return steps.follows(goal, at(whole, M), *map(assume, steps.conjuncts(on_count)))


def _called(formula: Term) -> Term:
    """With each call of a nameless function carried out, as a trend has them."""
    calls = (
        term for term in steps.open_subterms(formula) if term.op == "call" and term.args[0].op == "lambda"
    )
    return steps.replace(formula, {term: apply(*term.args) for term in calls})
