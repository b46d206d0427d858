"""Which facts on the a(m) a case offers to the prover, the cheapest first."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from itertools import permutations

from verifier.arq.explore import events
from verifier.arq.explore.combining import TwoRounds, averaged
from verifier.arq.explore.design_space import Space
from verifier.arq.explore.designs import MIXED
from verifier.arq.explore.failure_facts import Facts, Failure
from verifier.arq.explore.likely_bounds import likely_bounds, likely_ends, outside_terms
from verifier.arq.explore.several_designs import designs_in, inclusions
from verifier.arq.model import R
from verifier.kernel.definedness import defined
from verifier.kernel.errors import RuleError
from verifier.kernel.logical.deduction import modus_ponens
from verifier.kernel.logical.definitions import unroll, unrolled
from verifier.kernel.terms import Term, make
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.tactics.closed import prove_closed
from verifier.tactics.prover import prove
from verifier.tactics.steps import by_outcomes, follows, open_subterms
from verifier.tactics.supplied import SECONDS_FOR_A_GUESS, Lemmas, Source, assumed, probabilities, routinely


class CaseLemmas:
    quick: Sequence[Source]
    thorough: Sequence[Source]

    def __init__(self, space: Space, given: tuple[Term, ...]) -> None:
        case = space.case
        self.case, self.space, self.given = case, space, [assumed(formula) for formula in given]
        self.links = tuple((m.protocol, case.channel(m.channel)) for m in case.taken.values())
        # Where an a(m) has no closed form, a worse protocol's has one, and bounds it.
        self.worse = tuple(
            ("rtd", "long") if link == ("inr", "long") else ("basic", "short") if link[1] == "short" else link
            for link in self.links
        )
        self._designs = cache(partial(designs_in, case, self.given))
        self._facts_of = cache(partial(Facts, case, self.given))
        self.quick = (self._order, self._ties, self._products, self._parts_of_the_mixture)
        self.thorough = (
            self._related,
            self._bounds,
            self._thresholds,
            self._averaged,
            self._integrated,
            self._metrics,
            self._cdf,
            self._all,
        )

    def _facts(self, goal: Term, wider: bool = False) -> Facts:
        return self._facts_of(self.links + self.worse * wider, self._designs(goal))

    def definedness(self, needed: Term, budget: Budget) -> Iterator[Theorem]:
        """Every event has a truth value, and the law is a law."""
        for part in open_subterms(needed):
            lemma = self.sufficient(part, frozenset()) if part.op == "forall" and part.free else None
            if lemma and (signs := routinely(lemma.conclusion.args[0], self.given)):
                yield modus_ponens(lemma, signs)
        if self.case.law.op == "density" and (lawful := prove_closed(defined(self.case.law), (), budget)):
            yield from (lawful, unroll(lawful.conclusion))

    def sufficient(self, needed: Term, moving: frozenset[Term]) -> Theorem | None:
        with suppress(RuleError):
            return events.has_a_truth_value(needed, moving) if needed.args[0].name.startswith("g") else None
        return None

    def _known(self, goal: Term, *more: Theorem) -> list[Theorem]:
        return [*self._facts(goal, True).order, *self._facts(goal).ties, *more]

    def _opening(self, goal: Term, equations: Sequence[Theorem], *more: Theorem, share: float = 0) -> Lemmas:
        starts = self._facts(goal, True).starts
        return Lemmas(self._known(goal, *more), equations=[*equations, *starts], share=share)

    def _order(self, goal: Term, budget: Budget) -> Lemmas:
        facts = self._facts(goal)
        return Lemmas(facts.order, facts.terms)

    def _ties(self, goal: Term, budget: Budget) -> Lemmas | None:
        facts = self._facts(goal)
        return Lemmas(facts.order + facts.ties, facts.terms) if facts.ties else None

    def _products(self, goal: Term, budget: Budget) -> Lemmas | None:
        equations, facts = self._facts(goal, True).products
        return self._opening(goal, equations, *facts) if equations else None

    def _parts_of_the_mixture(self, goal: Term, budget: Budget) -> Lemmas | None:
        links = tuple(
            (p, part) for p, c in self.links for part in (("long", "short") if c == MIXED else (c,))
        )
        parts = self._facts_of(links, self._designs(goal))
        return None if links == self.links else Lemmas(parts.order + parts.ties, parts.terms)

    def _related(self, goal: Term, budget: Budget) -> Lemmas | None:
        """Events of two designs that the general prover finds to lie one within the other."""
        facts = self._facts(goal)
        found = inclusions(facts, goal, budget.share(1 / 2))
        return Lemmas(facts.order + facts.ties + found, facts.terms) if found else None

    def _combined(self, goal: Term) -> list[Failure]:
        """The a(m) of the goal that combine independent gains of a named law, which no cdf gives."""
        facts, used = self._facts(goal), probabilities(goal)
        short = (f for f in facts.failures if f.channel == "short" and f.protocol != "basic" and f.round > 1)
        return list(
            {facts.term(f): f for f in short if facts.term(f) in used and self.case.law.op == "law"}.values()
        )

    def _averaged(self, goal: Term, budget: Budget) -> Lemmas | None:
        facts, sums = self._facts(goal), [f for f in self._combined(goal) if f.protocol == "rtd"]
        equations = averaged(facts, sums, budget.share(1 / 2))
        return self._opening(goal, [*facts.closed_forms, *equations], share=0.4) if equations else None

    def _integrated(self, goal: Term, budget: Budget) -> Lemmas | None:
        """Two rounds' a(2) as an integral if the goal has one, and otherwise a bound on that."""
        facts, exact = self._facts(goal), [part for part in open_subterms(goal) if part.op == "integral"]
        pairs = (TwoRounds(facts, f, budget.share(1 / 2)) for f in self._combined(goal) if f.round == 2)
        found = [theorem for pair in pairs if (theorem := pair.equation(*exact) if exact else pair.bound())]
        equations, bounds = (found, []) if exact else ([], found)
        stated = [integral for integral in exact if any(integral in e.conclusion.args for e in equations)]
        if not found:
            return None
        lemmas = self._opening(goal, [*facts.closed_forms, *equations], *bounds, share=0.3)
        return lemmas._replace(hidden=[*facts.terms, *stated])

    def _bounds(self, goal: Term, budget: Budget) -> Lemmas | None:
        """Bounds on the a(m) that samples suggest, each to be proved from the cdf."""
        wider = self._facts(goal, True)
        forms = {form.conclusion.args[0]: form for form in wider.closed_forms}
        outside = outside_terms(goal)
        likely = {
            bound: self._opening(goal, [forms[chance] for chance in probabilities(bound)], share=1)
            for bound in likely_bounds(self.space, [form.conclusion for form in forms.values()], outside)
        }
        return Lemmas(self._known(goal), wider.terms + outside, likely=likely) if likely else None

    def _thresholds(self, goal: Term, budget: Budget) -> Lemmas | None:
        """Where the hypotheses confine a threshold, the law's cdf at the ends bounds a(m)."""
        bounds, wider = [], self._facts(goal, True)
        for equation in () if self.case.law.op == "var" else wider.thresholds:
            chance, below = equation.conclusion.args
            drawn, event, law = below.args
            for relation, end, limit in likely_ends(self.space, below):
                share, at_end = budget.at_most(SECONDS_FOR_A_GUESS), make("pr", drawn, drawn < end, law)
                confined = prove(make(relation, event.args[1], end), self.given, share)
                if confined and (value := prove_closed(make(relation, at_end, limit), (), share)):
                    pair = (below, at_end) if relation == "le" else (at_end, below)
                    order = by_outcomes(*pair, confined)
                    bounds.append(follows(make(relation, chance, limit), equation, order, value))
        return Lemmas(self._known(goal, *bounds), wider.terms) if bounds else None

    def _metrics(self, goal: Term, budget: Budget) -> Lemmas:
        """Plain facts on whole metrics. That serves where they stand in a min, a log or a product."""
        case = self.case
        metrics = {unrolled(case.metrics[v]): metric.name for v, metric in case.taken.items()}
        rounds = len(case.powers)
        limits = {"outage": 1, "feedback_load": rounds - 1, "expected_rounds": rounds}
        guesses = [a <= b for a, b in permutations(metrics, 2) if metrics[a] == metrics[b]]
        for metric, name in metrics.items():
            guesses += [metric >= int(name == "expected_rounds"), metric > 0]
            guesses += [] if name == "average_power" else [metric <= limits.get(name, R)]
        return Lemmas(hidden=list(metrics), plain=guesses, share=1 / 8)

    def _cdf(self, goal: Term, budget: Budget) -> Lemmas | None:
        forms = self._facts(goal, True).closed_forms
        return self._opening(goal, forms, share=0.6) if forms else None

    def _all(self, goal: Term, budget: Budget) -> Lemmas:
        facts = self._facts(goal)
        return Lemmas(facts.order + facts.ties, facts.terms, share=1)
