"""Proves one comparison. The algebra sees each a(m) as a variable, of which only proved facts are known."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from itertools import permutations

from verifier.arq.explore import events
from verifier.arq.explore.bounds import likely_bounds, likely_ends, outside_terms
from verifier.arq.explore.cases import MIXED, Case
from verifier.arq.explore.designs import Space
from verifier.arq.explore.facts import Facts
from verifier.arq.model import R
from verifier.budget import Budget
from verifier.kernel.definitions import unrolled
from verifier.kernel.errors import RuleError
from verifier.kernel.logic import assume, instantiate, label
from verifier.kernel.terms import Term, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics import schedule
from verifier.tactics.bernstein import by_bernstein
from verifier.tactics.closed import prove_closed
from verifier.tactics.steps import cut, follows, open_subterms, replace, rewritten

Tactic = Callable[[Term, Sequence[Theorem], Budget], Theorem | None]
_SECONDS_FOR_A_BOUND = 4.0
_assumed = lru_cache(maxsize=1 << 12)(assume)  # tactics remember their work by the identity of its facts


def _abstractly(
    tactic: Tactic, goal: Term, facts: Sequence[Theorem], hidden: Sequence[Term], budget: Budget
) -> Theorem | None:
    """The tactic's proof with a variable for each hidden term, and then those terms put back."""
    variables = {term: var(f"a{number}") for number, term in enumerate(dict.fromkeys(hidden))}
    general = tactic(
        replace(goal, variables), [_assumed(replace(f.conclusion, variables)) for f in facts], budget
    )
    return general and cut(instantiate(general, tuple((v, term) for term, v in variables.items())), facts)


def _chances(*terms: Term) -> list[Term]:
    return [term for term in open_subterms(*terms) if term.op == "pr"]


class Goals:
    """The methods for a single comparison, under fixed hypotheses."""

    def __init__(self, case: Case, space: Space, given: tuple[Term, ...]) -> None:
        self.case, self.space, self.given = case, space, [assume(formula) for formula in given]
        self.links = [(m.protocol, case.channel(m.channel)) for m in case.conjecture.metrics.values()]
        self.facts = Facts(case, self.given, self.links)
        # Where an a(m) has no closed form, a worse protocol's has one, and bounds it.
        worse = [
            ("rtd", "long") if link == ("inr", "long") else ("basic", "short") if link[1] == "short" else link
            for link in self.links
        ]
        self.wider = Facts(case, self.given, self.links + worse)
        self._known: dict[Term, Theorem] = {}
        self._failed: set[tuple[Term, str]] = set()

    def prove(self, goal: Term, budget: Budget, thorough: bool) -> Theorem | None:
        quick = [self._by_order, self._by_ties, self._by_products, self._by_parts_of_the_mixture]
        slow = [
            self._by_bounds,
            self._by_thresholds,
            self._by_metrics,
            self._by_closed_forms,
            self._by_arithmetic,
        ]
        for method in quick + slow * thorough:
            if goal in self._known or budget.spent:
                break
            if (goal, method.__name__) in self._failed:
                continue
            with suppress(RuleError):  # Z3 may give up on a step
                if theorem := method(goal, budget):
                    self._known[goal] = theorem
            if not budget.spent:
                self._failed.add((goal, method.__name__))
        return self._known.get(goal)

    @cached_property
    def _everything(self) -> list[Theorem]:
        return [*self.given, *self.facts.order, *self.facts.ties]

    @cached_property
    def _more(self) -> list[Theorem]:
        return [*self.given, *self.wider.order, *self.facts.ties]

    def _by_order(self, goal: Term, budget: Budget) -> Theorem | None:
        return _abstractly(by_bernstein, goal, [*self.given, *self.facts.order], self.facts.terms, budget)

    def _by_ties(self, goal: Term, budget: Budget) -> Theorem | None:
        if not self.facts.ties:
            return None
        return _abstractly(by_bernstein, goal, self._everything, self.facts.terms, budget)

    def _by_parts_of_the_mixture(self, goal: Term, budget: Budget) -> Theorem | None:
        if all(channel != MIXED for _, channel in self.facts.links):
            return None
        links = [(p, part) for p, c in self.links for part in (("long", "short") if c == MIXED else (c,))]
        parts = Facts(self.case, self.given, links)
        return _abstractly(by_bernstein, goal, [*self.given, *parts.order, *parts.ties], parts.terms, budget)

    def _by_products(self, goal: Term, budget: Budget) -> Theorem | None:
        equations, facts = self.wider.products
        return self._rewriting(by_bernstein, goal, equations, facts, budget) if equations else None

    def _by_closed_forms(self, goal: Term, budget: Budget) -> Theorem | None:
        if not (forms := self.wider.closed_forms):
            return None

        return self._rewriting(schedule.prove, goal, forms, [], budget.at_most(budget.left * 0.6))

    def _rewriting(
        self, tactic: Tactic, goal: Term, equations: list[Theorem], facts: list[Theorem], budget: Budget
    ) -> Theorem | None:
        """The tactic, with each equation's right side for its left in the goal and the hypotheses."""
        equations = [*equations, *self.wider.starts]

        def opened(formula: Term) -> tuple[Term, list[Theorem]]:
            steps = []
            for equation in equations:
                if equation.conclusion.args[0] in _chances(formula):
                    steps.append(rewritten(formula, equation))
                    formula = steps[-1].conclusion.args[1]
            return formula, steps

        target, steps = opened(goal)
        known = facts + self._more if _chances(target) else list(self.given)
        for fact in list(known):
            formula, by = opened(fact.conclusion)
            known += [follows(formula, fact, *by)] if by else []
        theorem = _abstractly(tactic, target, known, _chances(target, *(f.conclusion for f in known)), budget)
        return theorem and follows(goal, theorem, *steps)

    def _by_bounds(self, goal: Term, budget: Budget) -> Theorem | None:
        """Bounds on the a(m) that samples suggest. Only those that the goal needs are then proved."""
        forms = {form.conclusion.args[0]: form for form in self.wider.closed_forms}
        outside = outside_terms(goal)
        bounds = likely_bounds(self.space, [form.conclusion for form in forms.values()], outside)

        def attempt(facts: Sequence[Theorem]) -> Theorem | None:
            return _abstractly(by_bernstein, goal, [*self._more, *facts], self.wider.terms + outside, budget)

        proofs: dict[Term, Theorem | None] = {}
        while bounds and attempt([*map(assume, bounds)]):
            needed = list(bounds)
            for bound in reversed(bounds):
                if attempt([assume(other) for other in needed if other is not bound]):
                    needed.remove(bound)
            for bound in needed:
                used = [forms[chance] for chance in _chances(bound)]
                share = budget.at_most(_SECONDS_FOR_A_BOUND)
                proofs[bound] = proofs.get(bound) or self._rewriting(schedule.prove, bound, used, [], share)
                if proofs[bound] is None:
                    bounds.remove(bound)
                    break
            else:
                return attempt([label(p, "step", "A bound from the cdf") for b in needed if (p := proofs[b])])
        return None

    def _by_thresholds(self, goal: Term, budget: Budget) -> Theorem | None:
        """Where the hypotheses confine a threshold, the law's cdf at the ends bounds a(m)."""
        if self.case.law.op == "var":
            return None
        bounds = []
        for equation in self.wider.thresholds:
            chance, below = equation.conclusion.args
            drawn, event, law = below.args
            for relation, end, limit in likely_ends(self.space, below):
                share, at_end = budget.at_most(_SECONDS_FOR_A_BOUND), make("pr", drawn, drawn < end, law)
                confined = schedule.prove(make(relation, event.args[1], end), self.given, share)
                if confined and (value := prove_closed(make(relation, at_end, limit), (), share)):
                    pair = (below, at_end) if relation == "le" else (at_end, below)
                    order = events.by_order_of_thresholds(*pair, confined)
                    bounds.append(follows(make(relation, chance, limit), equation, order, value))
        return (
            _abstractly(by_bernstein, goal, self._more + bounds, self.wider.terms, budget) if bounds else None
        )

    def _by_metrics(self, goal: Term, budget: Budget) -> Theorem | None:
        """Plain facts on whole metrics first. That serves where they stand in a min, a log or a product."""
        metrics = {
            unrolled(self.case.metrics[v]): metric.name for v, metric in self.case.conjecture.metrics.items()
        }
        guesses = [a <= b for a, b in permutations(metrics, 2) if metrics[a] == metrics[b]]
        for metric, name in metrics.items():
            lowest, highest = int(name == "expected_rounds"), _highest(name, self.case.count)
            guesses += [metric >= lowest, metric > 0, *([] if highest is None else [metric <= highest])]
        facts = [fact for guess in guesses if (fact := self.prove(guess, budget, False))]
        return _abstractly(
            schedule.prove, goal, self.given + facts, list(metrics), budget.at_most(budget.left / 8)
        )

    def _by_arithmetic(self, goal: Term, budget: Budget) -> Theorem | None:
        return _abstractly(schedule.prove, goal, self._everything, self.facts.terms, budget)


def _highest(metric: str, count: int) -> Term | int | None:
    limits: dict[str, Term | int] = {"outage": 1, "feedback_load": count, "expected_rounds": count + 1}
    return R if metric.endswith("throughput") else limits.get(metric)
