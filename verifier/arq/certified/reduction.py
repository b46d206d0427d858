"""Proves that no design within the budget beats a bound, by reducing that to inequalities in the strengths.

The metrics are linear in the a(m), which depend on the strengths alone. The variables are the steps from one
strength to the next, so a silent round is a face of their box.

- At a free rate, the strengths say which rate would beat the bound, and so what the powers must be at least.
  One inequality is left: that those break the budget.
- At a fixed rate, a Lagrange multiplier joins the bound and the budget in a term that is flat at the optimum.
- At uniform power, the variables are the rate and the power.

Each case takes some rounds to be hopeless, and their chances of failure to be 1 up to an error. Where all are
hopeless and the rate is free, the law's tail decides.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from itertools import pairwise, product

from verifier.arq.certified import fading
from verifier.arq.certified.algebra import rewrite, times, total, u, v, w, z
from verifier.arq.certified.estimates import estimates
from verifier.arq.certified.forms import Forms, forms_of
from verifier.arq.certified.plans import Box, excluded, relative
from verifier.arq.certified.setting import Setting
from verifier.arq.certified.strengths import Strengths
from verifier.arq.model import R
from verifier.kernel.certificate import NO_POINT, Certificate
from verifier.kernel.definedness import defined
from verifier.kernel.enclosures.enclose import enclose
from verifier.kernel.errors import RuleError
from verifier.kernel.logical.deduction import assume, conjoin, generalise, instantiate, label
from verifier.kernel.logical.definitions import unroll, unrolled
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import FALSE, ONE, ZERO, Term, conjunction, num, var
from verifier.kernel.theorem import Theorem
from verifier.language import And, Eq, Iff, Implies, exp
from verifier.limits.budget import Budget, patience
from verifier.tactics.steps import at, fact, follows, identity, open_subterms, supposing

Flags = tuple[bool, ...]  # one for each round


def unbeaten(setting: Setting, bound: Fraction, budget: Budget) -> Certificate | None:
    """A proof of `setting.unbeaten(bound)`, unless that is false or takes too long."""
    if (conditional := bounding(setting, bound, budget)) is None:
        return None
    obligation = (statement := setting.unbeaten(bound)).obligation("proved")
    return Certificate(statement, "proved", follows(obligation, unroll(obligation), conditional), NO_POINT)


def bounding(setting: Setting, bound: Fraction, budget: Budget) -> Theorem | None:
    """That its hypotheses imply its conclusion, with both written out."""
    optimum = estimates(setting).optimum
    if bound >= optimum if setting.minimises else bound <= optimum:
        return None
    with suppress(RuleError), patience(budget.left):  # Z3 may give up on a step
        return Reduction(setting, bound).proved(budget)
    return None


class Reduction:
    """Its theorems are about a design that is within the budget, and better than the bound."""

    def __init__(self, setting: Setting, bound: Fraction) -> None:
        self.setting, self.bound, self.law = setting, num(bound), setting.law
        self.statement, self.strengths = setting.unbeaten(bound), Strengths(setting)
        self.within, self.better = unrolled(self.statement.given[-1]), ~unrolled(self.statement.show)
        self.forms = forms_of(setting, self.strengths.failures(self.strengths.chances))
        self.guide = guide = estimates(setting)
        self.ceiling, self.faint, self.error = num(guide.ceiling), num(guide.faint), num(guide.error)
        self.hopeless = fading.hopeless(self.law, guide.faint, guide.error)

    def proved(self, budget: Budget) -> Theorem | None:
        cases = []
        for case in self._cases(budget):
            if case is None:
                return None
            cases.append(case)
        absurd = self.strengths.without_thresholds(follows(FALSE, self.strengths.rising, *cases))
        bounded = follows(self.better.args[0], supposing(self.better, absurd))
        return supposing(And(*self.setting.ranges, self.within), conjoin((bounded, *self._defined())))

    def _cases(self, budget: Budget) -> Iterator[Theorem | None]:
        setting, long = self.setting, self.strengths.long
        flags = list(product((False, True), repeat=len(setting.powers)))
        by_pattern = setting.protocol == "basic" and long and not setting.uniform
        patterns = [paid for paid in flags if all(paid) or (by_pattern and paid[0])]
        if setting.uniform and setting.protocol == "basic":  # all strengths are the same
            flags = [flags[0], flags[-1]]
        for hopeless in reversed(flags):
            if all(hopeless) and setting.rate is None:
                yield self._tail(budget)
            elif not long or all(earlier >= later for earlier, later in pairwise(hopeless)):
                yield from (self._case(hopeless, paid, by_pattern, budget) for paid in patterns)

    def _lead(self, forms: Forms) -> Term:
        """It is positive where the bound is beaten."""
        if self.setting.minimises:
            return self.bound - forms.outage
        return self.setting.first_rate * forms.gained - self.bound * forms.spent

    def _least_excess(self, forms: Forms) -> Term:
        rate = self.setting.rate
        return exp(self.bound * forms.spent / forms.gained if rate is None else rate) - 1

    def _conditions(self, steps: Sequence[Term], chances: Sequence[Term], paid: Flags) -> list[Term]:
        """What such a design meets, the most telling first."""
        forms = forms_of(self.setting, self.strengths.failures(chances))
        if self.setting.uniform:
            return [self._lead(forms) > 0]
        spare = forms.spare(self.ceiling, self.strengths.least_powers(steps, self._least_excess(forms), paid))
        if self.setting.rate is None:
            return [spare >= 0]
        return [self._lead(forms) + num(self.guide.price) * spare > 0, self._lead(forms) > 0, spare >= 0]

    @cached_property
    def _order(self) -> Theorem:
        """Each chance is one, and 1 >= a(1) >= a(2) >= ... >= 0."""
        values, chances = self.strengths.values, self.strengths.chances
        failures = self.strengths.failures(chances)
        bounds = [at(fading.is_a_chance(self.law), x=x) for x in values]
        if self.strengths.long:
            facts = [at(fading.falls(self.law), u=x, v=later) for x, later in pairwise(values)]
        else:
            facts = [times(a, p) for a, f in zip(failures, chances[1:], strict=False) for p in (f, 1 - f)]
        chain = And(*(earlier >= later for earlier, later in pairwise([ONE, *failures, ZERO])))
        return conjoin((*bounds, follows(chain, self.strengths.rising, *bounds, *facts)))

    @cached_property
    def _cleared(self) -> Theorem:
        """The budget and the bound in the strengths, with no divisor."""
        setting, forms, rate = self.setting, self.forms, self.setting.first_rate
        known = [rewrite(assume(formula), self.strengths.equations) for formula in (self.within, self.better)]
        known += [self._order, self.strengths.ranges, enclose(setting.budget <= self.ceiling, 256)]
        ratio = identity(Implies((z > 0) & (v > 0), Iff(u / (v / z) <= w, u * z <= w * v)))
        power = identity(Implies((z > 0) & (v > 0), Iff((u / z) / (v / z) <= w, u <= w * v)))
        known.append(at(power, u=-forms.spare(ZERO, setting.powers), v=forms.rounds, w=self.ceiling, z=rate))
        known.append(at(ratio, u=forms.gained, v=forms.rounds, w=self.bound, z=rate))
        cleared = follows((forms.spare(self.ceiling, setting.powers) >= 0) & (self._lead(forms) > 0), *known)
        return label(cleared, "step", "Suppose that some design is better, and write its a(m) by thresholds")

    @cached_property
    def _excess(self) -> Theorem:
        """The rate is no less than the one that the strengths need."""
        least, forms, known = self._least_excess(self.forms), self.forms, [self.strengths.ranges]
        if self.setting.rate is None:
            needed = self.bound * forms.spent / forms.gained
            law = identity(Implies(And(z > 0, u > 0, z * v > u), (0 < u / v) & (u / v < z)))
            known += [self._cleared, self._order, at(law, u=needed.args[0], v=forms.gained, z=R)]
            known += [fact("exp-tangent", x=needed), fact("exp-increasing", x=needed, y=R)]
        return follows((0 < least) & (least <= self.strengths.excess), *known)

    def _met(self, paid: Flags, region: Term) -> Theorem:
        """The conditions in the design's own terms, where it lies in the region."""
        strengths, forms, powers = self.strengths, self.forms, self.setting.powers
        conditions = conjunction(*self._conditions(strengths.steps, strengths.chances, paid))
        known = [self._cleared, self._order, assume(region)]
        if self.setting.uniform:
            law = identity(Implies((u > 0) & (u * v >= 0), v >= 0))
            within = at(law, u=forms.rounds, v=self.ceiling - powers[0])
            return follows(conditions & (powers[0] <= self.ceiling), within, *known)
        excess = self._least_excess(forms)
        known += [self._excess, at(strengths.enough_power(paid), c0=excess)]
        least = strengths.least_powers(strengths.steps, excess, paid)
        known += [
            times(sent, more - less) for sent, more, less in zip(forms.sent, powers, least, strict=True)
        ]
        return follows(conditions, *known)

    def _widths(self, box: Box) -> dict[Term, float]:
        if self.setting.uniform:
            return {x: relative(box[x], Fraction(0)) for x in (R, self.setting.powers[0]) if x in box}
        before, widths = Fraction(0), {}
        for step in self.strengths.variables:
            low, high = box[step]
            if low < high:
                widths[step] = relative(box[step], max(before, self.guide.faint - high))
            before += low if self.strengths.long else 0
        return widths

    def _case(self, hopeless: Flags, paid: Flags, by_pattern: bool, budget: Budget) -> Theorem | None:
        """No design has just these hopeless rounds, and if `by_pattern`, just these that add strength."""
        setting, strengths, error = self.setting, self.strengths, self.error
        steps, own = strengths.variables, dict(zip(strengths.variables, strengths.steps, strict=True))
        if setting.uniform:
            values, ranges = strengths.values, [*setting.ranges, setting.powers[0] <= self.ceiling]
        else:
            values, ranges = strengths.from_steps(steps), [step >= 0 for step in steps]
        case = [y > 0 if adds else y <= 0 for y, adds in zip(steps[1:], paid[1:], strict=True) if by_pattern]
        case += [
            x <= self.faint if lost else x > self.faint for x, lost in zip(values, hopeless, strict=True)
        ]
        region = substitute(conjunction(*case), own)
        known = [assume(region), self._order, strengths.rising, strengths.ranges]
        forms: dict[Term, tuple[Term, ...]] = {}  # of each chance: for Taylor forms, and for intervals
        for k, (x, chance) in enumerate(zip(values, strengths.chances, strict=True)):
            if chance in forms:
                continue
            if hopeless[k]:  # an unbounded variable is no dimension of a Taylor form, so one holds the error
                e = var(f"e{k + 1}")
                own[e], forms[chance] = error / (chance - 1 + error) - 1, (1 - error + error / (1 + e),) * 2
                near_one = identity(Implies(And(u <= 1, u > 1 - v), v / (u - 1 + v) >= 1))
                known += [at(self.hopeless, x=strengths.values[k]), at(near_one, u=chance, v=error)]
                ranges.append(e >= 0)
            else:
                closed = fading.by_series(self.law), fading.by_cdf(self.law)
                forms[chance] = tuple(at(each, x=x).conclusion.args[1].args[1] for each in closed)
                known += [at(each, x=strengths.values[k]) for each in closed]

        def conditions(version: int, paid: Flags) -> list[Term]:
            equations = [
                follows(Eq(chance, substitute(form[version], own)), *known) for chance, form in forms.items()
            ]
            met.append(rewrite(self._met(paid, region), equations))
            return self._conditions(steps, [forms[chance][version] for chance in strengths.chances], paid)

        met: list[Theorem] = []
        smooth = conditions(0, paid)
        tight = conditions(1, paid) if any(a is not b for a, b in forms.values()) else [*smooth]
        if setting.protocol == "inr" and not setting.uniform and hopeless == (True, True, False):
            tight += conditions(1, (True, False, True))  # the exact powers are 0/0 where both are silent
        bits = 128 + self.bound.data.denominator.bit_length()  # a tiny outage is a difference from 1
        if not (none := excluded([*ranges, *case], smooth, tight, self._widths, bits, budget)):
            return None
        absurd = follows(FALSE, instantiate(none, tuple(own.items())), *known, *met)
        return label(follows(~region, supposing(region, absurd)), "step", "Branch and bound")

    def _tail(self, budget: Budget) -> Theorem | None:
        """Not all rounds are hopeless. Each would be sent, so that the powers would be bounded."""
        setting, strengths, forms = self.setting, self.strengths, self.forms
        chances, sent, slope = strengths.chances, self.guide.sent, self.guide.slope
        if not (thin := fading.thin_tail(self.law, self.guide.faint, slope, budget)):
            return None
        region = conjunction(*(x <= self.faint for x in strengths.values))
        known = [assume(region), self._cleared, self._order, strengths.rising, strengths.ranges]
        known += [at(self.hopeless, x=x) for x in strengths.values]
        known += [
            times(each - num(sent), power) for each, power in zip(forms.sent, setting.powers, strict=True)
        ]
        rounds = strengths.rounds[-1:] if strengths.long else strengths.rounds
        for k in rounds:
            x, rest = strengths.values[k - 1], 1 - chances[k - 1]
            known += [strengths.shannon(k), at(thin, x=x), times(R, num(slope) * x - rest)]
        known += [times(1 - a, 1 - f) for a, f in zip(strengths.failures(chances), chances[1:], strict=False)]
        known.append(times(R, total(1 - chances[k - 1] for k in rounds) - forms.gained))
        absurd = supposing(region, follows(FALSE, *known))
        return label(follows(~region, absurd), "step", "By the law's tail, some round is not hopeless")

    def _defined(self) -> Iterator[Theorem]:
        """Every event has a truth value."""
        for part in open_subterms(unrolled(defined(self.statement.show))):
            if part.op == "forall":
                drawn, body = part.args
                gains = (drawn if self.strengths.long else drawn(k) for k in self.strengths.rounds)
                signs = map(times, map(abs, gains), self.setting.powers)
                yield generalise(drawn, follows(body, self.strengths.ranges, *signs))
