"""What a protocol and a channel contribute: the strengths, and the least powers that give them.

Rounds of strength x suffice exactly when the gain g has g * x >= 1. On the long channel x(m) is that of
rounds 1 to m, and on the short one that of round m alone. Each theorem rests on the ranges of the rate and
the powers, and under INR on the equations of its thresholds, which `without_thresholds` removes.
"""

from collections.abc import Sequence
from functools import cache, cached_property
from itertools import accumulate, pairwise
from operator import mul

from verifier.arq.certified.algebra import product, quotient, times, total, u, v, w, z
from verifier.arq.certified.fading import as_likely, weak
from verifier.arq.certified.setting import Setting
from verifier.arq.model import g, gains
from verifier.kernel.enclosures.enclose import enclose
from verifier.kernel.logical.calculus import intermediate_value
from verifier.kernel.logical.deduction import assume, conjoin, discharge, generalise, instantiate
from verifier.kernel.logical.definitions import unrolled
from verifier.kernel.logical.probability import independence
from verifier.kernel.substitution import body_at, substitute
from verifier.kernel.terms import ONE, ZERO, Term, num, var
from verifier.kernel.theorem import Theorem
from verifier.language import And, Eq, If, Iff, Implies, Max, exp, log
from verifier.tactics.steps import at, fact, follows, identity, rewritten

c, c0 = var("c"), var("c0")  # the excess exp(R) - 1, and no more than that


@cache
def _falls_short() -> Theorem:
    """An SNR of u at the rate v."""
    logs = fact("exp-log", x=1 + u), fact("exp-increasing", x=log(1 + u), y=v)
    return follows(Implies(u >= 0, Iff(log(1 + u) < v, u < exp(v) - 1)), *logs)


@cache
def _below_tangent() -> Theorem:
    logs = fact("exp-log", x=1 + u), fact("exp-tangent", x=log(1 + u))
    return follows(Implies(u >= 0, log(1 + u) <= u), *logs)


def _growth(gain: Term, powers: Sequence[Term]) -> Term:
    """The exponential of the information that INR gathers."""
    return product(1 + gain * power for power in powers)


def _balance(threshold: Term, powers: Sequence[Term], excess: Term) -> Term:
    """It is 0 at INR's threshold. That of silent rounds is 0, since the kernel's 1/0 is their strength."""
    return _growth(threshold, powers) - 1 - If(total(powers) > 0, excess, 0)


def _is_threshold(threshold: Term, powers: Sequence[Term], excess: Term) -> Term:
    top = excess / total(powers)
    return And(0 <= threshold, threshold <= top, Eq(_balance(threshold, powers, excess), 0))


class Strengths:
    def __init__(self, setting: Setting) -> None:
        self.setting, self.powers, self.rate = setting, setting.powers, setting.first_rate
        self.rounds, self.long = range(1, len(self.powers) + 1), setting.channel == "long"
        self.excess = exp(self.rate) - 1
        implicit = setting.protocol == "inr" and not setting.uniform
        self._thresholds = {m: var(f"t{m}") for m in self.rounds[1:] if implicit}
        ranges = [assume(formula) for formula in setting.ranges]
        ranges += [] if self.rate.free else [enclose(self.rate > 0)]
        self.ranges = conjoin((*ranges, *(fact("exp-tangent", x=self._share(m)) for m in self.rounds)))
        a = setting.link(self.rate, self.powers).a
        self._failures = [unrolled(a(m)) for m in (0, *self.rounds)]
        self.values = [self._value(m, exp(self._share(m)) - 1) for m in self.rounds]
        self.chances = [weak(setting.law, x) for x in self.values]
        self.steps = self._steps(self.values)
        self.variables = [var(f"y{m}") for m in self.rounds]  # they stand for the steps

    def _combined(self, m: int) -> Sequence[Term]:
        return self.powers[:m] if self.long else self.powers[m - 1 : m]

    def _share(self, m: int) -> Term:
        """At uniform power, INR's rounds share the rate."""
        return self.rate / m if self.setting.protocol == "inr" and m > 1 else self.rate

    def _value(self, m: int, excess: Term) -> Term:
        if m in self._thresholds:
            return 1 / self._thresholds[m]
        powers = self._combined(m)
        return (total(powers) if self.setting.protocol == "rtd" else Max(*dict.fromkeys(powers))) / excess

    def _steps(self, values: Sequence[Term]) -> list[Term]:
        return [later - earlier for earlier, later in pairwise([ZERO, *values])] if self.long else [*values]

    def from_steps(self, steps: Sequence[Term]) -> list[Term]:
        return list(accumulate(steps) if self.long else steps)

    def failures(self, chances: Sequence[Term]) -> list[Term]:
        """a(1), a(2) and so on, from the chance that the gain is too weak for each strength."""
        return list(chances if self.long else accumulate(chances, mul))

    def _by_algebra(self, m: int, claim: Term) -> Theorem:
        """A claim on rounds 1 to m, with c for the excess, from the equations of INR's thresholds."""
        equations = [_is_threshold(t, self.powers[:n], c) for n, t in self._thresholds.items() if n <= m]
        premise = And(c > 0, *(power >= 0 for power in self.powers[:m]), *equations)
        law = at(identity(Implies(premise, claim)), c=self.excess)
        known = [
            _is_threshold(t, self.powers[:n], self.excess) for n, t in self._thresholds.items() if n <= m
        ]
        return follows(law.conclusion.args[1], law, self.ranges, *map(assume, known))

    @cached_property
    def _decodings(self) -> list[Theorem]:
        return [self._decoding(m) for m in self.rounds]

    def _decoding(self, m: int) -> Theorem:
        """At a gain z, the rounds fail exactly when z times their strength is below 1."""
        powers, strength = self._combined(m), self.values[m - 1]
        facts = [self.ranges, *(times(z, power) for power in powers)]
        if m in self._thresholds:
            for n in range(1, m):
                before, snr = _growth(z, powers[:n]), z * powers[n]
                facts += [fact("log-product", x=before, y=1 + snr), times(before, snr)]
            snr = _growth(z, powers) - 1
            facts.append(at(_falls_short(), u=snr, v=self.rate))
            facts.append(self._by_algebra(m, Implies(z >= 0, Iff(snr < c, z * strength < 1))))
        else:
            power, excess = strength.args
            facts.append(at(identity(Implies(v > 0, Iff(z * (u / v) < 1, z * u < v))), u=power, v=excess))
            for each in dict.fromkeys([power, *powers]):
                facts += [times(z, power - each), times(z, each - power)]
                facts.append(at(_falls_short(), u=z * each, v=self._share(m)))
        fails = body_at(self._failures[m], z) if self.long else log(1 + z * powers[0]) < self.rate
        return follows(Implies(z >= 0, Iff(fails, z * strength < 1)), *facts)

    @cached_property
    def equations(self) -> list[Theorem]:
        """The model's a(0) is 1, and its later a(m) are the `failures`."""
        found = [as_likely(self._failures[0], ONE, self.ranges, fact("log-one"))]
        for m, chance, decoding in zip(self.rounds, self.chances, self._decodings, strict=True):
            earlier, failure = self._failures[m - 1 : m + 1]
            if self.long:
                found.append(as_likely(failure, chance, at(decoding, z=abs(g))))
                continue
            rule = independence(earlier, chance, num(m))
            both, factored = rule.conclusion.args
            joint = as_likely(failure, both, at(decoding, z=abs(gains(m))), self.ranges, fact("log-one"))
            known = found[-1].conclusion.args[1]
            before = follows(Eq(factored.args[0], known), as_likely(factored.args[0], earlier), found[-1])
            found.append(follows(Eq(failure, known * chance), rule, joint, rewritten(factored, before)))
        return found

    @cached_property
    def rising(self) -> Theorem:
        """No step is negative."""
        facts = [self.ranges, *(quotient(*x.args) for x in self.values)]
        for m in self.rounds[1:] if self.long else ():
            if m in self._thresholds:
                facts.append(self._by_algebra(m, self._value(m - 1, c) <= self._value(m, c)))
            else:
                (low, over), (high, under) = self.values[m - 2].args, self.values[m - 1].args
                law = Implies(And(0 <= u, u <= v, 0 < z, z <= w), u / w <= v / z)
                facts.append(at(identity(law), u=low, v=high, w=over, z=under))
                facts.append(fact("exp-increasing", x=self._share(m - 1), y=self._share(m)))
        return follows(And(*(step >= 0 for step in self.steps)), *facts)

    def shannon(self, m: int) -> Theorem:
        """The rate times a strength is at most the sum of the powers, as log(1 + u) <= u."""
        strength, power = self.values[m - 1], total(self._combined(m))
        gain = 1 / strength
        facts = [self.ranges, self.rising, at(self._decodings[m - 1], z=gain), quotient(1, strength)]
        for each in (power, *self._combined(m)):
            facts += [times(gain, each), at(_below_tangent(), u=gain * each)]
        law = Implies(And(u >= 0, v >= 0, Implies(u > 0, w <= 1 / u * v)), w * u <= v)
        facts.append(at(identity(law), u=strength, v=power, w=self.rate))
        return follows(self.rate * strength <= power, *facts)

    def least_powers(self, steps: Sequence[Term], excess: Term, paid: Sequence[bool]) -> list[Term]:
        """What these steps cost at least. The power of a round that is not `paid` for counts as 0.

        The excess occurs so that each power plainly rises with it, which keeps intervals tight.
        """
        x, y = self.from_steps(steps), steps
        powers = [excess * each for each in (x if self.setting.protocol == "basic" else y)]
        if self.setting.protocol == "inr":
            powers[1:] = [y[m] / (1 / excess + x[m - 1] / x[m]) for m in self.rounds[:-1]]
            if len(y) == 3 and paid[1]:  # that is exact for two rounds, and this for three
                spread = x[1] + (y[1] + y[2]) * y[0] / (x[2] / excess + y[0])
                powers[2] = y[2] / (1 / excess + y[0] / x[2] + y[1] * y[1] / (x[2] * spread))
        return [power if counts else ZERO for power, counts in zip(powers, paid, strict=True)]

    def enough_power(self, paid: Sequence[bool]) -> Theorem:
        """The powers are no less than `least_powers` at any positive c0 up to the excess.

        Basic ARQ on the long channel pays in full for a round, but only if its step is positive.
        """
        x, y, powers = self.from_steps(self.variables), self.variables, self.powers
        own = dict(zip(y, self.steps, strict=True)) | {c: self.excess}
        signs, smaller = And(c > 0, *(step >= 0 for step in y)), (0 < c0) & (c0 <= c)
        exact = self.least_powers(y, c, [True] * len(y))
        values = [self._value(m, c) for m in self.rounds]
        facts, claims = [self.ranges, self.rising], []
        for m, least in zip(self.rounds, self.least_powers(y, c0, paid), strict=True):
            useful = y[m - 1] > 0 if self.setting.protocol == "basic" and self.long and m > 1 else c > 0
            enough = Implies(useful, exact[m - 1] <= powers[m - 1])
            ties = And(*(self._tie(n, x[n - 1]) for n in self.rounds[:m]), *(p >= 0 for p in powers[:m]))
            laws = Implies(signs & ties, enough), Implies(signs & smaller, least <= exact[m - 1])
            facts += [instantiate(identity(law), tuple(own.items())) for law in laws]
            facts.append(self._by_algebra(m, self._tie(m, values[m - 1])))
            claims.append(Implies(smaller & useful if paid[m - 1] else smaller, least <= powers[m - 1]))
        return follows(substitute(And(*claims), own), *facts)

    def _tie(self, m: int, strength: Term) -> Term:
        """How a strength depends on the powers, with no divisor."""
        if m not in self._thresholds:
            return Eq(c * strength, self._value(m, c).args[0])
        balance = Eq(product(strength + power for power in self.powers[:m]), (1 + c) * strength**m)
        return balance & Implies(strength <= 0, self.powers[m - 1] <= 0)

    def without_thresholds(self, theorem: Theorem) -> Theorem:
        """They exist by the intermediate value theorem."""
        for m, threshold in self._thresholds.items():
            powers, claim = self.powers[:m], theorem.conclusion
            equation, top = _is_threshold(threshold, powers, self.excess), c / total(powers)
            exists = intermediate_value(_balance(threshold, powers, c), threshold, ZERO, top)
            crossing = And(0 <= top, _balance(ZERO, powers, c) <= 0, _balance(top, powers, c) >= 0)
            crosses = identity(Implies(And(c > 0, *(power >= 0 for power in powers)), crossing))
            none = generalise(threshold, follows(~equation, discharge(equation, theorem), assume(~claim)))
            facts = (at(each, c=self.excess) for each in (exists, crosses))
            theorem = follows(claim, discharge(~claim, none), self.ranges, *facts)
        return theorem
