"""Finds the value of a mean, by the first of several ways that works."""

from collections.abc import Callable
from dataclasses import dataclass

from verifier.kernel.distributions import DISTRIBUTIONS, resolved
from verifier.kernel.expectation import event_of, expectation, pooled, posed
from verifier.kernel.logical.definitions import unroll, unrolled
from verifier.kernel.logical.expectations import expectation_by_law
from verifier.kernel.terms import ONE, SEQUENCE, Term, make
from verifier.kernel.theorem import Theorem
from verifier.tactics import integration, summation
from verifier.tactics.integration import Value
from verifier.tactics.integration.closed_forms import evaluate_plainly
from verifier.tactics.integration.inferences import totals_in
from verifier.tactics.probability.bounds import by_bound
from verifier.tactics.probability.closure import by_named_sum, by_standard_form
from verifier.tactics.probability.expansions import by_expanding
from verifier.tactics.probability.families import by_extremum, by_member, by_quantifier, by_terms
from verifier.tactics.probability.generality import generally
from verifier.tactics.probability.iteration import by_independence, by_iteration
from verifier.tactics.probability.linearity import by_summands
from verifier.tactics.probability.masses import by_masses
from verifier.tactics.probability.outcomes import Evaluator, Outcomes, stated, used
from verifier.tactics.probability.pieces import by_pieces, has_branches
from verifier.tactics.probability.tails import by_tail
from verifier.tactics.probability.totals import by_density
from verifier.tactics.probability.wording import Step, tidied
from verifier.tactics.steps import as_stated, eq, open_subterms, rewritten_by
from verifier.tactics.symbolic.proof_state import Scope, routinely

Ways = tuple[Callable[[Outcomes, Evaluator], Value | None], ...]
_FOR_SEVERAL: Ways = (by_independence, by_named_sum)
_FOR_FAMILIES: Ways = (by_member, by_named_sum, by_terms, by_quantifier, by_extremum, by_independence)


def means_in(*terms: Term) -> list[Term]:
    return [part for part in open_subterms(*terms) if part.op == "expect"]


@dataclass(frozen=True)
class Averager:
    """`total` seeks the closed form of the last integral or series."""

    total: Evaluator
    expands: bool = False  # into finite sums
    contrary: bool = False  # it begins with the variable that would come last

    def __call__(self, term: Term, scope: Scope) -> Value | None:
        search = scope.search
        for converges, equation in search.totals.get((term, self), ()):
            if (converges.hypotheses | equation.hypotheses).issubset(scope.formulas):
                return Value(converges, equation)
        key = (self, term, scope.formulas)
        if key in search.failed or search.budget.spent:
            return None
        search.failed.add(key)
        with routinely(scope):
            value = self._named_apart(term, scope)
            value = value and tidied(value, scope)
        if search.budget.spent:  # it may be taken up again, and then find a closed form
            search.failed.discard(key)
            return None
        if value:
            search.totals.setdefault((term, self), []).append(value)
            search.proved.setdefault(value.posed.conclusion, []).append(value.posed)
        return value

    def _named_apart(self, term: Term, scope: Scope) -> Value | None:
        (body,), draws = pooled(term, avoid=scope.formulas)
        value = generally(expectation(body, draws), scope, self) or self._of(
            Outcomes.of(expectation(body, draws), scope)
        )
        return value and Value(
            as_stated(value.posed, posed(term)), as_stated(value.equation, eq(term, value.term))
        )

    def _of(self, outcomes: Outcomes) -> Value | None:
        body, draws, scope = outcomes.body, outcomes.draws, outcomes.outer
        if not outcomes.is_random(body):
            return outcomes.linear(body, [])
        if not body.free.issuperset(draws):
            return outcomes.alike(self(outcomes.mean(body), scope))
        if (equation := self._simpler(outcomes)).conclusion.args[1] is not body:
            return outcomes.alike(self(expectation(equation.conclusion.args[1], draws), scope), equation)
        event = event_of(outcomes.term)
        if event is not None and not outcomes.scope.refutes(event) and (sure := outcomes.scope.see(event)):
            return outcomes.linear(ONE, [], sure)
        if value := by_summands(outcomes, self):
            return value
        if (
            self.expands
            and len(draws) == 1
            and (value := by_expanding(outcomes, self) or by_terms(outcomes, self))
        ):
            return value
        ways = _FOR_FAMILIES if any(x.sort == SEQUENCE for x in draws) else _FOR_SEVERAL * (len(draws) > 1)
        if value := next(filter(None, (way(outcomes, self) for way in ways)), None):
            return value
        if ways and event is None and (value := by_tail(outcomes, mean_of, self.total)):
            return value
        return (
            by_iteration(outcomes, mean_of, self, self.contrary)
            if len(draws) > 1
            else self._over_one(outcomes)
        )

    def _simpler(self, outcomes: Outcomes) -> Theorem:
        """The body with its definitions opened, or else with the means and integrals in it evaluated."""
        body = outcomes.body
        if unrolled(body) is not body:
            return unroll(body)
        scopes = {m: outcomes.scope if outcomes.is_random(m) else outcomes.outer for m in means_in(body)}
        values = [mean_of(mean, scope) for mean, scope in scopes.items()]
        values += [
            self.total(total, outcomes.scope) for total in totals_in(body) if outcomes.is_random(total)
        ]
        return rewritten_by(body, [value.equation for value in values if value])

    def _over_one(self, outcomes: Outcomes) -> Value | None:
        ((x, law),) = outcomes.draws.items()
        if resolved(law).op == "atoms":
            theorem = used(expectation_by_law(outcomes.term), outcomes.outer)
            return Step.AVERAGE.of(stated(theorem), outcomes.outer, x=x) if theorem else None
        if resolved(law).op != "distribution":
            return None
        if has_branches(outcomes.body, x):
            return by_pieces(outcomes, self._within)
        return by_standard_form(outcomes, self) or by_density(outcomes, self.total)

    def _within(self, term: Term, scope: Scope) -> Value | None:
        outcomes = Outcomes.of(term, scope)
        if outcomes.body.op != "ite" or not outcomes.is_random(outcomes.body.args[0]):
            return self(term, scope)
        ((_, law),) = outcomes.draws.items()
        return (
            by_masses(outcomes)
            if DISTRIBUTIONS[resolved(law).data].discrete
            else by_density(outcomes, self.total)
        )


def _plainly(total: Term, scope: Scope) -> Value | None:
    return (summation.evaluate if total.op == "sum" else evaluate_plainly)(total, scope)


def _thoroughly(total: Term, scope: Scope) -> Value | None:
    return (summation.evaluate if total.op == "sum" else integration.evaluate)(total, scope)


_THOROUGH = Averager(_thoroughly)
in_sums = Averager(_thoroughly, expands=True)  # for a goal with a finite sum
otherwise = Averager(_plainly, contrary=True)
roughly = Averager(_plainly)  # for a goal with an integral of its own, which may have no closed form


def mean_of(term: Term, scope: Scope) -> Value | None:
    """Theorems of `posed(term)`, and that the mean equals a closed form, or else integrals or series."""
    return _THOROUGH(term, scope)


def converges(term: Term, scope: Scope) -> Theorem | None:
    """A theorem of `wellposed(term)`, for an expectation."""
    goal = make("wellposed", term)
    if known := scope.known(goal):
        return known
    (body,), draws = pooled(term, avoid=scope.formulas)
    if bounded := by_bound(Outcomes.of(expectation(body, draws), scope)):
        return as_stated(bounded, goal)
    value = (roughly(term, scope) if len(draws) == 1 else None) or mean_of(term, scope)
    return value.posed if value and value.posed.conclusion is goal else None
