"""What a protocol contributes: the strength of rounds 1 to m, and the least power that gives it.

Rounds of strength x suffice exactly when the gain g has g * x >= 1. Each theorem rests on the ranges of the
rate and the powers, and under INR on the equations of its thresholds, which `without_thresholds` removes.
"""

from collections.abc import Sequence
from functools import cache, cached_property, reduce
from itertools import accumulate
from operator import add, mul

from verifier.arq.certified.algebra import quotient, times, u, v, w, z
from verifier.arq.certified.fading import as_likely, weak
from verifier.arq.certified.setting import Setting
from verifier.arq.model import g
from verifier.kernel.enclosures.enclose import enclose
from verifier.kernel.logical.calculus import intermediate_value
from verifier.kernel.logical.deduction import assume, conjoin, discharge, generalise
from verifier.kernel.logical.definitions import unrolled
from verifier.kernel.substitution import body_at
from verifier.kernel.terms import ONE, ZERO, Term, var
from verifier.kernel.theorem import Theorem
from verifier.language import And, Eq, If, Iff, Implies, Max, exp, log
from verifier.tactics.steps import at, fact, follows, identity

c, least_c = var("c"), var("c0")  # exp(R) - 1, and no more than that


@cache
def _falls_short() -> Theorem:
    """An SNR of u at the rate v."""
    logs = fact("exp-log", x=1 + u), fact("exp-increasing", x=log(1 + u), y=v)
    return follows(Implies(u >= 0, Iff(log(1 + u) < v, u < exp(v) - 1)), *logs)


@cache
def _below_tangent() -> Theorem:
    facts = at(_falls_short(), v=log(1 + u)), fact("exp-log", x=1 + u), fact("exp-tangent", x=log(1 + u))
    return follows(Implies(u >= 0, log(1 + u) <= u), *facts)


def _growth(gain: Term, powers: Sequence[Term]) -> Term:
    """The exponential of the information that INR gathers."""
    return reduce(mul, (1 + gain * power for power in powers))


def _balance(threshold: Term, powers: Sequence[Term], excess: Term) -> Term:
    """It is 0 at INR's threshold. Of silent rounds that is 0, whose reciprocal is their strength."""
    return _growth(threshold, powers) - 1 - If(reduce(add, powers) > 0, excess, 0)


def _is_threshold(threshold: Term, powers: Sequence[Term], excess: Term) -> Term:
    top = excess / reduce(add, powers)
    return And(0 <= threshold, threshold <= top, Eq(_balance(threshold, powers, excess), 0))


class Strengths:
    def __init__(self, setting: Setting) -> None:
        self.setting, self.powers, self.rate = setting, setting.powers, setting.first_rate
        self.rounds = range(1, len(self.powers) + 1)
        self.excess = exp(self.rate) - 1
        implicit = setting.protocol == "inr" and not setting.uniform
        self.thresholds = {m: var(f"t{m}") for m in self.rounds[1:] if implicit}
        ranges = [assume(formula) for formula in setting.ranges]
        ranges += [] if self.rate.free else [enclose(self.rate > 0)]
        self.ranges = conjoin((*ranges, *(fact("exp-tangent", x=self._share(m)) for m in self.rounds)))
        a = setting.link(self.rate, self.powers).a
        self.failures = [unrolled(a(m)) for m in (0, *self.rounds)]

    def _share(self, m: int) -> Term:
        """The rate that an explicit strength has to carry."""
        return self.rate / m if self.setting.protocol == "inr" and m > 1 else self.rate

    def _power(self, m: int) -> Term:
        """The power that carries it."""
        if self.setting.protocol == "rtd":
            return reduce(add, self.powers[:m])
        return Max(*self.powers[:m]) if m > 1 and not self.setting.uniform else self.powers[0]

    @cached_property
    def values(self) -> list[Term]:
        return [
            1 / self.thresholds[m] if m in self.thresholds else self._power(m) / (exp(self._share(m)) - 1)
            for m in self.rounds
        ]

    def _by_algebra(self, m: int, claim: Term) -> Theorem:
        """A claim on rounds 1 to m, with c for the excess, from the equations of INR's thresholds."""
        equations = [_is_threshold(t, self.powers[:n], c) for n, t in self.thresholds.items() if n <= m]
        signs = [power >= 0 for power in self.powers[:m]]
        general = at(identity(Implies(And(c > 0, *signs, *equations), claim)), c=self.excess)
        known = [_is_threshold(t, self.powers[:n], self.excess) for n, t in self.thresholds.items() if n <= m]
        return follows(general.conclusion.args[1], general, self.ranges, *map(assume, known))

    @cached_property
    def _decodings(self) -> list[Theorem]:
        return [self._decoding(m) for m in self.rounds]

    def _decoding(self, m: int) -> Theorem:
        """At a gain z, the rounds fail exactly when z times their strength is below 1."""
        powers, strength = self.powers[:m], self.values[m - 1]
        facts = [self.ranges, *(times(z, power) for power in powers)]
        if m in self.thresholds:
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
        return follows(Implies(z >= 0, Iff(body_at(self.failures[m], z), z * strength < 1)), *facts)

    @cached_property
    def chances(self) -> list[Theorem]:
        """a(0) == 1, and each later a(m) is the chance of a gain too weak for its strength."""
        found = [as_likely(self.failures[0], ONE, self.ranges, fact("log-one"))]
        for failure, strength, decoding in zip(self.failures[1:], self.values, self._decodings, strict=True):
            found.append(as_likely(failure, weak(self.setting.law, strength), at(decoding, z=abs(g))))
        return found

    @cached_property
    def rising(self) -> Theorem:
        """0 <= x1 <= x2 and so on: a gain at which fewer rounds suffice serves more."""
        facts = [self.ranges, quotient(*self.values[0].args)]
        for m, (earlier, later) in enumerate(zip(self.values, self.values[1:], strict=False), 2):
            if m in self.thresholds:
                before = earlier if m > 2 else self.powers[0] / c
                facts.append(self._by_algebra(m, before <= later))
            else:
                (low, over), (high, under) = earlier.args, later.args
                law = Implies(And(0 <= u, u <= v, 0 < z, z <= w), u / w <= v / z)
                facts.append(at(identity(law), u=low, v=high, w=over, z=under))
                facts.append(fact("exp-increasing", x=self._share(m - 1), y=self._share(m)))
        steps = zip([ZERO, *self.values], self.values, strict=False)
        return follows(And(*(earlier <= later for earlier, later in steps)), *facts)

    @cached_property
    def shannon(self) -> Theorem:
        """The rate times the last strength is at most the sum of the powers, as log(1 + u) <= u."""
        strength, total = self.values[-1], reduce(add, self.powers)
        gain = 1 / strength
        facts = [self.ranges, self.rising, at(self._decodings[-1], z=gain), quotient(1, strength)]
        for power in (total, *self.powers):
            facts += [times(gain, power), at(_below_tangent(), u=gain * power)]
        law = Implies(And(u >= 0, v >= 0, Implies(u > 0, w <= 1 / u * v)), w * u <= v)
        facts.append(at(identity(law), u=strength, v=total, w=self.rate))
        return follows(self.rate * strength <= total, *facts)

    def least_powers(self, steps: Sequence[Term], excess: Term, useful: Sequence[bool]) -> list[Term]:
        """What the strength needs to rise by these steps. Basic ARQ pays in full for each useful round."""
        strengths = list(accumulate(steps))
        if self.setting.protocol == "basic":
            return [excess * x if pays else ZERO for x, pays in zip(strengths, useful, strict=True)]
        if self.setting.protocol == "rtd":
            return [excess * step for step in steps]
        later = [step / (1 / excess + steps[0] / x) for step, x in zip(steps[1:], strengths[1:], strict=True)]
        return [excess * steps[0], *later]

    @cached_property
    def steps(self) -> list[Term]:
        return [later - earlier for earlier, later in zip([ZERO, *self.values], self.values, strict=False)]

    def enough_power(self, useful: Sequence[bool]) -> Theorem:
        """The powers are no less than `least_powers`, at any positive c0 up to the excess."""
        values = [x if m in self.thresholds else x.args[0] / c for m, x in enumerate(self.values, 1)]
        steps = [later - earlier for earlier, later in zip([ZERO, *values], values, strict=False)]
        facts = []
        for m, least in enumerate(self.least_powers(steps, least_c, useful), 1):
            pays = [steps[m - 1] > 0] if self.setting.protocol == "basic" and m > 1 and useful[m - 1] else []
            claim = Implies(And(0 < least_c, least_c <= c, *pays), least <= self.powers[m - 1])
            facts.append(self._by_algebra(m, claim))
        return conjoin(tuple(facts))

    def without_thresholds(self, theorem: Theorem) -> Theorem:
        """They exist by the intermediate value theorem."""
        for m, threshold in self.thresholds.items():
            powers = self.powers[:m]
            equation, top = _is_threshold(threshold, powers, self.excess), c / reduce(add, powers)
            exists = intermediate_value(_balance(threshold, powers, c), threshold, ZERO, top)
            crossing = And(0 <= top, _balance(ZERO, powers, c) <= 0, _balance(top, powers, c) >= 0)
            crosses = identity(Implies(And(c > 0, *(power >= 0 for power in powers)), crossing))
            denied = discharge(~theorem.conclusion, self._denial(theorem, equation, threshold))
            facts = (at(each, c=self.excess) for each in (exists, crosses))
            theorem = follows(theorem.conclusion, denied, self.ranges, *facts)
        return theorem

    def _denial(self, theorem: Theorem, equation: Term, threshold: Term) -> Theorem:
        return generalise(
            threshold, follows(~equation, discharge(equation, theorem), assume(~theorem.conclusion))
        )
