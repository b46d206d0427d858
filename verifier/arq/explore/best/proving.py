"""Decides a formula about optima from what is proved of each, with the optima and metrics as unknowns."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction
from itertools import product

from verifier.arq.certified.setting import rounded
from verifier.arq.explore.best import extrema
from verifier.arq.explore.best.bounds import Bounds, Numbers
from verifier.arq.explore.best.matches import Design, Matcher, written_out
from verifier.arq.explore.cases import Case
from verifier.arq.explore.every_m.case import EveryCase
from verifier.arq.explore.every_m.proving import certified
from verifier.arq.explore.optimum import Optimum
from verifier.arq.model import PROTOCOLS, R, fading
from verifier.catalogue.chances import has_probability
from verifier.intervals import enclosure, truth
from verifier.kernel.certificate import Certificate, Point
from verifier.kernel.definedness import fails, holds
from verifier.kernel.errors import RuleError
from verifier.kernel.interval import Interval
from verifier.kernel.logical.deduction import assume, conjoin, instantiate, label
from verifier.kernel.logical.definitions import unrolled
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import FALSE, REAL, Term, conjunction, num, var
from verifier.kernel.theorem import Theorem
from verifier.language import Between, Eq, Table
from verifier.limits.budget import Budget
from verifier.proof.routine import Stuck
from verifier.syntax import to_text
from verifier.tactics import steps
from verifier.tactics.boxes.geometry import FAR, ends
from verifier.tactics.closed import prove_closed
from verifier.tactics.prover import prove

_WIDTHS = (0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 5e-3, 2e-3, 1e-3, 5e-4, 2e-4, 1e-4, 3e-5, 1e-5, 3e-6, 1e-6)
_TO_FINISH = 5  # seconds for each small step after the bounds, which would otherwise be wasted
_TELLING = 0.01  # a counterexample shows its optima to this share at least, where that is cheap


class BestProver:
    """`thorough` adds the certified bounds."""

    def __init__(self, case: Case | EveryCase) -> None:
        self.case, self.statement = case, case.statement
        self.given = steps.conjuncts(conjunction(*self.statement.given))

    def proved(self, budget: Budget, thorough: bool) -> Certificate | None:
        with suppress(RuleError, Stuck):
            argument = _Argument(self.case, self.given, {})
            goal = holds(argument.hidden(self.statement.show))
            shown = argument.by_bounds(goal, budget) if thorough else argument.by_matching(goal, budget)
            if shown:
                return certified(
                    self.statement, "proved", conjoin((shown, *argument.values(self.statement.show)))
                )
        return None

    def vacuous(self, budget: Budget, thorough: bool) -> Certificate | None:
        """Only by the hypotheses on the parameters: that an optimum is infinite earns no verdict."""
        absurd = prove(FALSE, [assume(part) for part in self.given if not has_probability(part)], budget)
        return certified(self.statement, "vacuous", absurd) if absurd else None

    def refuted(self, point: Point, budget: Budget) -> Certificate | None:
        statement = self.statement
        law = {x: point[x] for x in statement.variables if x is fading}
        values = {x: point[x] for x in statement.variables if x.sort == REAL}
        plain = [part for part in self.given if not has_probability(part)]
        known = [*(Eq(x, value) for x, value in values.items()), *plain]
        with suppress(RuleError, Stuck):
            argument, show = _Argument(self.case, known, law), substitute(statement.show, law)
            asked = [substitute(h, law) for h in self.given if h not in plain and h.op != "wellposed"]
            goal = conjunction(*(holds(argument.hidden(h)) for h in asked), fails(argument.hidden(show)))
            if not (shown := argument.by_bounds(goal, budget, refuting=True)):
                return None
            whole = steps.cut(conjoin((shown, *argument.values(show, *asked))), argument.existence)
            obligation = statement.obligation("refuted", point)
            closed = [substitute(holds(h), values) for h in known]
            closed += [part for part in steps.conjuncts(obligation) if not has_probability(part)]
            if met := prove_closed(conjunction(*closed), (), Budget.of(_TO_FINISH)):
                there = instantiate(whole, tuple(values.items()))
                there = steps.cut(there, [steps.follows(h, met) for h in sorted(there.hypotheses, key=repr)])
                return Certificate(statement, "refuted", steps.follows(obligation, there, met), point)
        return None


class _Argument:
    """Its theorems assume `given`, and that the best throughputs exist."""

    def __init__(self, case: Case | EveryCase, given: Sequence[Term], law: Mapping[Term, Term]) -> None:
        self.given, self.plain = given, [part for part in given if not has_probability(part)]
        self.numbers, self.existence = Numbers(self.plain), list[Theorem]()
        optima = (replace(optimum, law=substitute(optimum.law, law)) for optimum in case.optima.values())
        self.optima = {optimum.term: optimum for optimum in optima}
        self.designs = dict(_designs(case, law)) if isinstance(case, Case) else {}
        self.names = {term: var(f"metric {n}") for n, term in enumerate([*self.optima, *self.designs])}
        self.floors = [self._floor(optimum) for optimum in self.optima.values() if optimum.minimises]
        self.existence += [steps.parts_of(floor)[0] for floor in self.floors]

    def hidden(self, formula: Term) -> Term:
        return steps.replace(formula, self.names, within=True)

    def _assuming(self, formula: Term, design: Design) -> Matcher:
        return Matcher([*self.plain, *steps.conjuncts(formula)], design)

    def _floor(self, optimum: Optimum) -> Theorem:
        def limit(design: Design, level: Term) -> Theorem:
            matcher = self._assuming(optimum.reaches(design.rate, design.powers, level), design)
            return matcher.shown(level >= 0)

        theorem = extrema.within(optimum, num(0), self.numbers.given, limit)
        return label(theorem, "step", "No outage is negative, so there is a least one")

    def values(self, *formulas: Term) -> Iterator[Theorem]:
        """That each optimum and metric has a value."""
        for term in steps.open_subterms(*formulas):
            if optimum := self.optima.get(term):
                theorem = extrema.has_value(optimum, self.given, self._has_values)
                yield label(steps.cut(theorem, self.existence), "step", f"{to_text(term)} has a value")
            elif design := self.designs.get(term):
                yield Matcher(self.plain, design).has_value(term)

    def _has_values(self, design: Design) -> Theorem:
        allowed, power = design.optimum.allows(design.rate, design.powers), design.state.link.average_power
        matcher = self._assuming(allowed, design)
        terms = power <= design.optimum.budget, design.value
        return steps.supposing(allowed, conjoin(tuple(map(matcher.has_value, terms))))

    def _follows(self, goal: Term, facts: Sequence[Theorem], budget: Budget | None = None) -> Theorem | None:
        """By linear arithmetic, or with a budget, by the general prover."""
        known = [*facts, *(assume(part) for part in self.given if part.op != "wellposed")]
        known = [part for fact in known for part in steps.parts_of(fact) if part.conclusion.op != "wellposed"]
        general = [assume(self.hidden(fact.conclusion)) for fact in known]
        theorem = steps.deduced(goal, [*general, self.numbers.moved(goal)[1]], "linear", 5)
        if not (theorem := theorem or (prove(goal, general, budget) if budget else None)):
            return None
        back = instantiate(theorem, tuple((x, term) for term, x in self.names.items()))
        return steps.cut(steps.cut(back, known), self.existence)

    def by_matching(self, goal: Term, budget: Budget) -> Theorem | None:
        """Its work is bounded, and mostly goes into lemmas that serve every M, so it does not stop early."""
        facts = [*self.floors, *(extrema.covers(o, o.worst) for o in self.optima.values())]
        kinds = self.optima | {term: design.optimum for term, design in self.designs.items()}
        pairs = {
            target.no_worse(target.term, term): (term, target)
            for (term, kind), target in product(kinds.items(), self.optima.values())
            if term is not target.term and _may_match(kind, target)
        }
        for wanted in sorted(pairs, key=lambda wanted: not self._follows(goal, [*facts, assume(wanted)])):
            if self._follows(goal, facts):
                break
            with suppress(RuleError):
                facts.append(label(self._matched(*pairs[wanted]), "step", "By a matching design"))
        return self._follows(goal, facts, budget.at_most(1))

    def _matched(self, term: Term, target: Optimum) -> Theorem:
        """The target is no worse than this optimum or metric."""

        def covered(matcher: Matcher, level: Term) -> Theorem:
            matcher.move_to(target)
            found = matcher.design._replace(optimum=target)
            return extrema.covers(target, level, found, matcher.shown(target.reaches(*found[1:], level)))

        if source := self.designs.get(term):
            matcher = Matcher([part for part in self.given if part.op != "wellposed"], source)
            link = source.state.link
            matcher.facts += [
                written_out(Eq(other, getattr(link, design.optimum.objective)))
                for other, design in self.designs.items()
                if design.state == source.state
            ]
            return covered(matcher, term)

        def limit(design: Design, level: Term) -> Theorem:
            return covered(
                self._assuming(design.optimum.reaches(design.rate, design.powers, level), design), level
            )

        return extrema.within(
            self.optima[term], target.term, [*self.numbers.given, extrema.covers(target, target.worst)], limit
        )

    def by_bounds(self, goal: Term, budget: Budget, refuting: bool = False) -> Theorem | None:
        """Intervals find the widest bounds that will do, and only those are proved."""
        bounds = {term: Bounds(optimum, self.numbers) for term, optimum in self.optima.items()}
        spans = {term: span for term in self.designs if (span := self._span(term))}
        fixed = self.numbers.put_in(goal)

        def suffice(widths: Mapping[Term, float | None]) -> bool:
            box = spans | {term: _between(bounds[term], width) for term, width in widths.items()}
            return bool(truth(fixed, {self.names[term]: Interval.of(*span) for term, span in box.items()}))

        def choices(term: Term) -> Sequence[float | None]:
            """A refutation shows that a throughput is bounded, whether or not it needs the bound."""
            optimum = self.optima[term]
            if refuting and optimum.count.data <= 1 and bounds[term].limit(_TELLING):
                return [width for width in _WIDTHS if width <= _TELLING]
            return _WIDTHS if refuting and not optimum.minimises else (None, *_WIDTHS)

        widths = next((w for width in _WIDTHS if suffice(w := dict.fromkeys(bounds, width))), None)
        if widths is None:
            return None
        chosen: dict[Term, float | None] = {**widths}
        facts = [*self.floors, *(extrema.covers(o, o.worst) for o in self.optima.values())]
        for term, each in bounds.items():
            chosen[term] = width = next(
                (w for w in choices(term) if suffice(chosen | {term: w})), chosen[term]
            )
            if width and (each.limit(width) or (refuting and not each.optimum.minimises)):
                if not (limited := each.on_all_designs(width, budget)):
                    return None
                facts.append(limited)
                self.existence.append(steps.parts_of(limited)[0])
            facts += filter(None, [each.by_a_design()])
        for term, span in spans.items():
            between = Between(span[0], term, span[1])
            if enclosed := prove_closed(unrolled(self.numbers.put_in(between)), (), Budget.of(_TO_FINISH)):
                facts.append(self.numbers.carried(between, enclosed))
        shown = self._follows(goal, facts, Budget.of(_TO_FINISH))
        return shown and steps.cut(conjoin((shown, *facts)), self.existence)  # the report shows the bounds

    def _span(self, metric: Term) -> tuple[Fraction, Fraction] | None:
        if (there := self.numbers.put_in(metric)).free:
            return None
        low, high = ends(enclosure(unrolled(there)))
        return rounded(low, 12, ROUND_FLOOR), rounded(high, 12, ROUND_CEILING)


def _designs(case: Case, law: Mapping[Term, Term]) -> Iterator[tuple[Term, Design]]:
    """The metrics that are no optima, each with its design."""
    for term, metric in case.taken.items():
        if not metric.best:
            kind = Optimum.of(term, case.conjecture.options, num(case.count))
            powers = case.powers[0] if kind.uniform else Table(case.powers[: case.count_of(metric) + 1])
            design = (substitute(part, dict(metric.changes)) for part in (R, powers))
            yield (
                substitute(case.metrics[term], law),
                Design(replace(kind, law=substitute(kind.law, law)), *design),
            )


def _may_match(source: Optimum, target: Optimum) -> bool:
    ranks = [PROTOCOLS.index(optimum.protocol) for optimum in (source, target)]
    return source.objective == target.objective and ranks[0] <= ranks[1]


def _between(bounds: Bounds, width: float | None) -> tuple[Fraction, Fraction]:
    worst, best = (Fraction(1), Fraction(0)) if bounds.optimum.minimises else (Fraction(0), FAR)
    reached, limit = bounds.reached, bounds.limit(width) if width else None
    low, high = sorted((worst if reached is None else reached, limit or best))
    return low, high
