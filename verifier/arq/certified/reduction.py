"""Proves that no design within the budget beats a bound, by reducing that to inequalities in the strengths.

The metrics are linear in the a(m), and a(m) depends on the strength x(m) alone. So the variables are the
steps y(m) = x(m) - x(m - 1), and a silent round is a face of their box.

- At a free rate, the strengths say which rate would beat the bound, and so what the powers must be at least.
  One inequality is left: that those break the budget.
- At a fixed rate, a Lagrange multiplier joins the bound and the budget in a term that is flat at the optimum.
- At uniform power, the variables are the rate and the power.

The first rounds may be hopeless: their a(m) are then 1, up to an error. If all are, the law's tail decides.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace as changed
from fractions import Fraction
from functools import cached_property, reduce
from itertools import accumulate, product
from operator import add

from verifier.arq.certified import fading
from verifier.arq.certified.algebra import rewrite, times, u, v, w, z
from verifier.arq.certified.plans import Box, excluded, relative
from verifier.arq.certified.setting import Setting, rounded
from verifier.arq.certified.strengths import Strengths
from verifier.arq.fast import fading_of
from verifier.arq.model import Link, R, m
from verifier.arq.optimize import search
from verifier.kernel.certificate import NO_POINT, Certificate
from verifier.kernel.definedness import defined
from verifier.kernel.enclosures.enclose import enclose
from verifier.kernel.errors import RuleError
from verifier.kernel.logical.deduction import assume, conjoin, generalise, instantiate, label
from verifier.kernel.logical.definitions import unroll, unrolled
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import FALSE, ONE, ZERO, Term, conjunction, num, var
from verifier.kernel.theorem import Theorem
from verifier.language import And, Eq, Iff, Implies, Lambda, Table, exp
from verifier.limits.budget import Budget, patience
from verifier.tactics.steps import at, fact, follows, identity, open_subterms, supposing

_NEGLIGIBLE = Fraction(1, 10**7)  # a chance of success, beside the optimum's
_STEP_DB = 1e-3


def _total(terms: Sequence[Term] | Iterator[Term]) -> Term:
    return reduce(add, terms)


def unbeaten(setting: Setting, bound: Fraction, budget: Budget) -> Certificate | None:
    """A proof of `setting.unbeaten(bound)`, unless that is false or takes too long."""
    with suppress(RuleError), patience(budget.left):  # Z3 may give up on a step
        return Reduction(setting, bound).proved(budget)
    return None


class Forms:
    """The model's sums, each as a linear form in the given a(m), at a rate of 1."""

    def __init__(self, setting: Setting, failures: Sequence[Term]) -> None:
        rounds = range(1, len(failures) + 1)
        unknowns = [var(f"a{k}") for k in rounds]
        a = Lambda(m, Table([ONE, *unknowns])(m + 1))
        errors = {"p_ack": setting.p_ack, "p_nack": setting.p_nack}
        link = Link(a, rates=Lambda(m, 1 / m), retransmissions=num(setting.retransmissions), **errors)

        def form(term: Term) -> Term:
            return substitute(normal(unrolled(term)), dict(zip(unknowns, failures, strict=True)))

        self.sent = [form(_total(link.stops(n) for n in rounds[k - 1 :])) for k in rounds]
        self.rounds, self.outage = form(link.expected_rounds), form(link.outage)
        long_term = setting.objective == "long_term_throughput"
        # A throughput is R * gained / spent.
        self.gained = form(link.delivered if long_term else link.delay_limited_throughput)
        self.spent = self.rounds if long_term else ONE

    def spare(self, budget: Term, powers: Sequence[Term]) -> Term:
        return _total(sent * (budget - power) for sent, power in zip(self.sent, powers, strict=True))


class Reduction:
    """Its theorems are about a design that is within the budget, and better than the bound."""

    def __init__(self, setting: Setting, bound: Fraction) -> None:
        self.setting, self.bound, self.law = setting, num(bound), setting.law
        self.statement, self.strengths = setting.unbeaten(bound), Strengths(setting)
        self.rate, self.count = setting.first_rate, len(setting.powers)
        self.chances = [fading.weak(self.law, x) for x in self.strengths.values]
        self.forms = Forms(setting, self.chances)
        self.eliminates_rate = setting.rate is None and not setting.uniform
        self.steps = [var(f"y{k}") for k in range(1, self.count + 1)]
        self.within, self.better = unrolled(self.statement.given[-1]), ~unrolled(self.statement.show)
        self._estimate()

    def _estimate(self) -> None:
        """In floats: the price of power, and the strength up to which a round is hopeless."""
        problem = self.setting.problem
        shifts = (0, -_STEP_DB, _STEP_DB) if problem.rate and not problem.uniform else (0,)
        problems = [changed(problem, snr_db=problem.snr_db + shift) for shift in shifts]
        self.best, *near = search(problems)
        if near:
            price = abs(near[1].value - near[0].value) / (problems[2].budget - problems[1].budget)
            rounds = (
                1 if problem.objective == "long_term_throughput" else self.best.metrics["expected_rounds"]
            )
            self.price = num(rounded(price / rounds, 6))
        self.ceiling = rounded(problem.budget * (1 + 1e-11), 13)
        success = self.best.value / (1 if self.setting.minimises else self.best.rate)
        self.error = _NEGLIGIBLE * rounded(max(success, 1e-30) if not self.setting.minimises else 1, 1)
        threshold = float(fading_of(self.law).quantile([float(self.error) / 4], upper=True)[0])
        self.faint = Fraction(1) if self.law.data == "uniform" else rounded(1 / threshold / 1.01, 3)

    def _lead(self, forms: Forms) -> Term:
        """It is positive where the bound is beaten."""
        if self.setting.minimises:
            return self.bound - forms.outage
        return self.rate * forms.gained - self.bound * forms.spent

    def _least_excess(self, forms: Forms) -> Term:
        return exp(self.bound * forms.spent / forms.gained if self.eliminates_rate else self.rate) - 1

    def _conditions(
        self, steps: Sequence[Term], chances: Sequence[Term], useful: Sequence[bool]
    ) -> list[Term]:
        """What such a design meets, the most telling first."""
        forms = Forms(self.setting, chances)
        if self.setting.uniform:
            return [self._lead(forms) > 0]
        powers = self.strengths.least_powers(steps, self._least_excess(forms), useful)
        spare = forms.spare(num(self.ceiling), powers)
        if self.eliminates_rate:
            return [spare >= 0]
        return [self._lead(forms) + self.price * spare > 0, self._lead(forms) > 0, spare >= 0]

    @cached_property
    def _order(self) -> Theorem:
        """1 >= a(1) >= a(2) >= ... >= 0."""
        values, law = self.strengths.values, self.law
        facts = [at(fading.is_a_chance(law), x=x) for x in values]
        facts += [at(fading.falls(law), u=x, v=later) for x, later in zip(values, values[1:], strict=False)]
        chain = zip([ONE, *self.chances], [*self.chances, ZERO], strict=True)
        return follows(And(*(earlier >= later for earlier, later in chain)), self.strengths.rising, *facts)

    @cached_property
    def _cleared(self) -> Theorem:
        """The budget and the bound in the strengths, with no divisor."""
        setting, forms, rate, ceiling = self.setting, self.forms, self.rate, num(self.ceiling)
        known = [rewrite(assume(formula), self.strengths.chances) for formula in (self.within, self.better)]
        known += [self._order, self.strengths.ranges, enclose(setting.budget <= ceiling, 256)]
        ratio = identity(Implies((z > 0) & (v > 0), Iff(u / (v / z) <= w, u * z <= w * v)))
        power = identity(Implies((z > 0) & (v > 0), Iff((u / z) / (v / z) <= w, u <= w * v)))
        energy = -forms.spare(ZERO, setting.powers)
        known.append(at(power, u=energy, v=forms.rounds, w=ceiling, z=rate))
        known.append(at(ratio, u=forms.gained, v=forms.rounds, w=self.bound, z=rate))
        cleared = follows((forms.spare(ceiling, setting.powers) >= 0) & (self._lead(forms) > 0), *known)
        return label(
            cleared, "step", "Write the a(m) by the strengths x(m), the reciprocals of the thresholds"
        )

    @cached_property
    def _excess(self) -> Theorem:
        """The rate is no less than the one that the strengths need."""
        least, forms = self._least_excess(self.forms), self.forms
        claim = (0 < least) & (least <= self.strengths.excess)
        if not self.eliminates_rate:
            return follows(claim, self.strengths.ranges)
        needed, rate = self.bound * forms.spent, least.args[0].args[0]
        law = identity(Implies(And(z > 0, u > 0, z * v > u), (0 < u / v) & (u / v < z)))
        facts = fact("exp-tangent", x=rate), fact("exp-increasing", x=rate, y=R)
        divided = at(law, u=needed, v=forms.gained, z=R)
        return follows(claim, self._cleared, self._order, self.strengths.ranges, divided, *facts)

    def _met(self, useful: Sequence[bool], pattern: Sequence[Term]) -> Theorem:
        """The conditions, in the design's own terms."""
        strengths, forms, powers = self.strengths, self.forms, self.setting.powers
        conditions = conjunction(*self._conditions(strengths.steps, self.chances, useful))
        known = [self._cleared, self._order]
        if self.setting.uniform:
            within = at(
                identity(Implies((u > 0) & (u * v >= 0), v >= 0)),
                u=forms.rounds,
                v=num(self.ceiling) - powers[0],
            )
            return follows(conditions & (powers[0] <= num(self.ceiling)), within, *known)
        excess = self._least_excess(forms)
        known += [self._excess, at(strengths.enough_power(useful), c0=excess)]
        least = strengths.least_powers(strengths.steps, excess, useful)
        known += [
            times(sent, power - low) for sent, power, low in zip(forms.sent, powers, least, strict=True)
        ]
        return follows(Implies(conjunction(*pattern), conditions), *known)

    def _widths(self, box: Box) -> dict[Term, float]:
        if self.setting.uniform:
            return {x: relative(box[x], Fraction(0)) for x in (R, self.setting.powers[0]) if x in box}
        offset, widths = Fraction(0), {}
        for step in self.steps:
            if box[step][0] < box[step][1]:
                widths[step] = relative(box[step], max(offset, self.faint - box[step][1]))
            offset += box[step][0]
        return widths

    def _case(self, hopeless: int, useful: Sequence[bool], budget: Budget) -> Theorem | None:
        """No design has so many hopeless rounds, and this pattern of useful ones."""
        setting, strengths, faint, error = self.setting, self.strengths, num(self.faint), num(self.error)
        values = strengths.values if setting.uniform else list(accumulate(self.steps))
        ranges = [x <= faint if k < hopeless else x > faint for k, x in enumerate(values)]
        pattern = [step > 0 if pays else step <= 0 for step, pays in zip(self.steps, useful, strict=True)][1:]
        pattern = pattern if len(self._patterns) > 1 else []
        own = dict(zip(self.steps, strengths.steps, strict=True))
        if setting.uniform:
            signs = [*setting.ranges, setting.powers[0] <= num(self.ceiling)]
        else:
            signs = [step >= 0 for step in self.steps]
        region = substitute(conjunction(*pattern, *ranges), own)
        # An unbounded variable is no dimension of a Taylor form, so it holds the error of a hopeless round.
        errors = {chance: var(f"e{k}") for k, chance in enumerate(self.chances[:hopeless])}
        own |= {e: error / (chance - 1 + error) - 1 for chance, e in errors.items()}
        near_one = identity(
            Implies(And(u <= 1, u > 1 - v), And(v / (u - 1 + v) >= 1, Eq(u, 1 - v + v / (v / (u - 1 + v)))))
        )
        known = [assume(region), self._order, strengths.rising, strengths.ranges]
        known += [at(self._hopeless, x=x) for x in strengths.values[:hopeless]]
        known += [at(near_one, u=chance, v=error) for chance in errors]
        met = self._met(useful, [substitute(part, own) for part in pattern])
        versions = []
        for closed_form in (fading.by_series(self.law), fading.by_cdf(self.law)):
            live = [at(closed_form, x=x).conclusion.args[1].args[1] for x in values[hopeless:]]
            forms = [*(1 - error + error / (1 + errors[chance]) for chance in self.chances[:hopeless]), *live]
            facts = [at(closed_form, x=x) for x in strengths.values[hopeless:]]
            equations = [
                follows(Eq(chance, substitute(form, own)), *known, *facts)
                for chance, form in dict(zip(self.chances, forms, strict=True)).items()
            ]
            versions.append((self._conditions(self.steps, forms, useful), rewrite(met, equations)))
        bounds = [*signs, *(e >= 0 for e in errors.values()), *pattern, *ranges]
        if not (none := excluded(bounds, versions[0][0], versions[1][0], self._widths, budget)):
            return None
        there = instantiate(none, tuple(own.items()))
        return supposing(region, follows(FALSE, there, *known, *(theorem for _, theorem in versions)))

    @cached_property
    def _hopeless(self) -> Theorem:
        return fading.hopeless(self.law, self.faint, self.error)

    @cached_property
    def _patterns(self) -> list[tuple[bool, ...]]:
        if self.setting.protocol != "basic" or self.setting.uniform:
            return [(True,) * self.count]
        return [(True, *later) for later in product((False, True), repeat=self.count - 1)]

    def _tail(self, budget: Budget) -> Theorem | None:
        """Not all rounds are hopeless at a free rate: each is then sent, so that the powers are bounded."""
        setting, strengths, forms = self.setting, self.strengths, self.forms
        strength, faint = strengths.values[-1], num(self.faint)
        sent = (1 - setting.p_nack.data) ** setting.retransmissions * (1 - self.error)
        slope = rounded(float(self.bound.data * sent / (self.count * self.ceiling)) * 0.9, 2)
        if not slope or not (thin := fading.thin_tail(self.law, self.faint, slope, budget)):
            return None
        rest = 1 - self.chances[-1]
        known = [self._cleared, self._order, strengths.rising, strengths.ranges, strengths.shannon]
        known += [at(self._hopeless, x=x) for x in strengths.values]
        known += [
            times(chance - num(sent), power) for chance, power in zip(forms.sent, setting.powers, strict=True)
        ]
        known += [at(thin, x=strength), times(R, rest - forms.gained), times(R, num(slope) * strength - rest)]
        return label(follows(strength > faint, *known), "step", "By the law's tail, some round has a chance")

    def _defined(self) -> Iterator[Theorem]:
        """Every event has a truth value, and no divisor is 0."""
        ranges = self.strengths.ranges
        for part in open_subterms(unrolled(defined(self.statement.show))):
            if part.op == "forall":
                drawn, body = part.args
                signs = (times(abs(drawn), power) for power in self.setting.powers)
                yield generalise(drawn, follows(body, ranges, *signs))

    def proved(self, budget: Budget) -> Certificate | None:
        gain = (self.best.value - float(self.bound.data)) * (-1 if self.setting.minimises else 1)
        if gain > 1e-9 * self.best.value:
            return None
        free = self.setting.rate is None
        cases = [self._tail(budget)] if free else []
        for hopeless, useful in product(range(self.count + (not free)), self._patterns):
            if not all(cases):
                return None
            cases.append(self._case(hopeless, useful, budget))
        if not all(cases):
            return None
        absurd = label(
            follows(FALSE, self.strengths.rising, *filter(None, cases)),
            "step",
            "Branch and bound over the strengths",
        )
        absurd = self.strengths.without_thresholds(absurd)
        bounded = follows(self.better.args[0], supposing(self.better, absurd))
        conditional = supposing(And(*self.setting.ranges, self.within), conjoin((bounded, *self._defined())))
        obligation = self.statement.obligation("proved")
        return Certificate(
            self.statement, "proved", follows(obligation, unroll(obligation), conditional), NO_POINT
        )
