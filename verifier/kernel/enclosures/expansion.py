"""Expansions with a rigorous remainder, to one side of a point or towards infinity.

They are written in s, which runs from some `start` > 0 to infinity: x is `centre + side/s`, or `side*s`. An
expansion maps scales (p, q, a, b) to coefficients. At each point, its term is the sum of

    coefficient * exp(p*s**2 + q*s) * s**a * log(s)**b,

for some choice of a number from each ball. A larger scale grows faster. Each is positive, so the sign of the
whole is that of the first coefficient, once the others have been folded into it. A term that has no such
expansion, such as sin(s), is a coefficient of its own.
"""

from collections.abc import Callable
from fractions import Fraction
from math import factorial, prod
from typing import Any

from flint import arb, fmpq

from verifier.kernel.enclosures.coefficients import (
    MAX_EXPONENT,
    Coefficient,
    Coefficients,
    Exponent,
    NoExpansion,
    coefficient_of,
    fraction,
    rational,
)
from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.terms import PI, Term

Scale = tuple[Any, ...]  # each an Exponent or a Rate
Expansion = dict[Scale, Coefficient]

UNIT, S, SQUARE, LOG = (0, 0, 0, 0), (0, 0, 1, 0), (0, 0, 2, 0), (0, 0, 0, 1)
_SPELT_OUT: dict[str, Callable[..., Term]] = {
    "neg": lambda u: -1 * u,
    "named": lambda u: u,
    **{name: function.definition for name, function in FUNCTIONS.items() if function.definition},
}


class Expansions:
    """Expands to `length` scales about oo or a term without x. With side 0, x is that term."""

    def __init__(
        self, x: Term, centre: Term, side: int, start: arb, length: int, numbers: Coefficients
    ) -> None:
        self.start, self.length, self.numbers = start, length, numbers
        self._ratios: dict[Scale, arb] = {}
        self._known: dict[Term, Expansion] = {}
        if centre.op == "oo":
            self._known[x] = {S: fmpq(side)}
        else:
            self._known[x] = self._plus(self.of(centre), {(0, 0, -1, 0): fmpq(side)})

    def of(self, term: Term) -> Expansion:
        if term not in self._known:
            try:
                self._known[term] = self._expand(term)
            except NoExpansion:
                self._known[term] = {UNIT: self.numbers.atom(term)}
        return self._known[term]

    def leading(self, u: Expansion) -> arb:
        """A ball that holds u divided by its first scale."""
        return self._folded(u, max(u, default=UNIT))

    def _expand(self, term: Term) -> Expansion:
        op = term.op
        if op == "num":
            return self._trimmed({UNIT: rational(term.data)})
        if op in _SPELT_OUT:
            return self.of(_SPELT_OUT[op](*term.args))
        if op not in ("add", "sub", "mul", "div", "pow", "exp", "log", "sin", "cos", "atan", "erfc"):
            raise NoExpansion
        u, v = self.of(term.args[0]), self.of(term.args[-1])
        if op in ("add", "sub"):
            return self._plus(u, v if op == "add" else self._scaled(v, fmpq(-1)))
        if op in ("mul", "div"):
            return self._times(u, v if op == "mul" else self._power(v, -1))
        if op == "pow":
            if set(v) <= {UNIT} and type(n := v.get(UNIT, fmpq(0))) is fmpq:
                return self._power(u, fraction(n))
            return self._exp(self._times(v, self._log(u)))
        if op in ("sin", "cos"):
            return self._wave(op, u)
        return {"exp": self._exp, "log": self._log, "atan": self._atan, "erfc": self._erfc}[op](u)

    def _ratio(self, scale: Scale) -> arb:
        """The range of a scale below UNIT: from 0 to its value where it starts to fall for good."""
        if scale not in self._ratios:
            (p, q, a, b), s = (self.numbers.ball(coefficient_of(rate)) for rate in scale), self.start
            if p == 0 and q < 0 < a and b == 0:
                s = s.max(-a / q)
            elif p == q == 0 and a < 0 < b:
                s = s.max(arb(-b / a).exp())
            elif not ((rate := q + 2 * p * s) <= 0 and a + rate * s + (0 if b <= 0 else b / s.log()) <= 0):
                raise NoExpansion  # that is d log(scale) / d log(s), and no part of it rises with s
            self._ratios[scale] = (((p * s + q) * s).exp() * s**a * (1 if b == 0 else s.log() ** b)).union(0)
        return self._ratios[scale]

    def _folded(self, u: Expansion, top: Scale) -> arb:
        """A ball that holds u divided by a scale that none of its own exceeds."""
        total = arb(0)
        for scale, c in u.items():
            ratio = (
                1 if scale == top else self._ratio(tuple(i + j * -1 for i, j in zip(scale, top, strict=True)))
            )
            total += self.numbers.ball(c) * ratio
        return total

    def _trimmed(self, u: Expansion) -> Expansion:
        """Without zeros, and with all that follows the first ball, or the last place, folded into it."""
        scales = sorted((scale for scale, c in u.items() if not self.numbers.is_zero(c)), reverse=True)
        kept = {}
        for place, scale in enumerate(scales):
            kept[scale] = u[scale]
            if place + 1 < len(scales) and (place == self.length or type(u[scale]) is arb):
                kept[scale] = self._folded({later: u[later] for later in scales[place:]}, scale)
                break
        return kept

    def _plus(self, u: Expansion, v: Expansion) -> Expansion:
        return self._trimmed(
            u | {scale: self.numbers.plus(u[scale], c) if scale in u else c for scale, c in v.items()}
        )

    def _times(self, u: Expansion, v: Expansion) -> Expansion:
        total: Expansion = {}
        for (p, q, a, b), c in u.items():
            for (i, j, k, l), d in v.items():
                scale, product = (p + i, q + j, a + k, b + l), self.numbers.times(c, d)
                total[scale] = self.numbers.plus(total[scale], product) if scale in total else product
        return self._trimmed(total)

    def _scaled(self, u: Expansion, c: Coefficient, scale: Scale = UNIT) -> Expansion:
        return self._times(u, {scale: c})

    def _series(self, w: Expansion, coefficient: Callable[[int], fmpq], rest: arb | None = None) -> Expansion:
        """A power series in w. Its remainder is the first term left out times `rest`, by default [-1, 1]."""
        total = {UNIT: coefficient(self.length) * (arb(0, 1) if rest is None else rest)}
        for k in reversed(range(self.length if w else 1)):
            total = self._plus(self._times(total, w), {UNIT: coefficient(k)})
        return total

    def _odd_series(self, w: Expansion, divisor: Callable[[int], int]) -> Expansion:
        """That of sin, atan or erf: at every real w, the remainder is at most the first term left out."""
        return self._times(w, self._series(self._times(w, w), lambda k: fmpq((-1) ** k, divisor(k))))

    def _lagrange(self, w: Expansion, n: Exponent) -> arb:
        """The range of (1 + t)**n for t between 0 and w, which must stay above -1."""
        base = 1 + self._folded(w, UNIT).union(0)
        if not base > 0:
            raise NoExpansion
        return (base.lower() ** rational(n)).union(base.upper() ** rational(n))

    def _factored(self, u: Expansion, positive: bool) -> tuple[Scale, Coefficient, Expansion]:
        """u as scale * c * (1 + w), where c is not 0 and w is small."""
        top = max(u, default=UNIT)
        first = self.numbers.ball(u.get(top, fmpq(0)))
        if not (first > 0 or (first < 0 and not positive)):
            raise NoExpansion
        others = {scale: c for scale, c in u.items() if scale != top}
        return top, u[top], self._scaled(others, self.numbers.power(u[top], -1), tuple(i * -1 for i in top))

    def _split(self, u: Expansion) -> tuple[Expansion, Coefficient, Expansion]:
        """The growing part, the constant and the vanishing part."""
        large, small = (
            {scale: c for scale, c in u.items() if side(scale)} for side in (UNIT.__lt__, UNIT.__gt__)
        )
        return large, u.get(UNIT, fmpq(0)), small

    def _power(self, u: Expansion, n: Exponent) -> Expansion:
        if type(n) is int and 0 <= n <= MAX_EXPONENT:
            half = self._power(u, n // 2) if n else {UNIT: fmpq(1)}
            return self._times(self._times(half, half), u if n % 2 else {UNIT: fmpq(1)})
        if not u and n > 0:
            return u
        top, c, w = self._factored(u, positive=type(n) is not int)
        rest = self._lagrange(w, n - self.length)
        series = self._series(
            w, lambda k: prod((rational(n - i) / (i + 1) for i in range(k)), start=fmpq(1)), rest
        )
        return self._scaled(series, self.numbers.power(c, n), tuple(i * n for i in top))

    def _log(self, u: Expansion) -> Expansion:
        top, c, w = self._factored(u, positive=True)
        p, q, a, b = map(coefficient_of, top)
        if (a and not self.start > 1) or (b and not self.start > 3):  # log(s) is a scale only where positive
            raise NoExpansion
        rest = self._lagrange(w, -self.length)
        series = self._series(w, lambda k: fmpq(-((-1) ** k), k) if k else fmpq(0), rest)
        slowest = {(0, 0, 0, Fraction(1, 4)): b * arb(0).union(1.5)}  # 0 <= log(t) <= 1.5*t**(1/4) for t >= 1
        return self._plus(series, {SQUARE: p, S: q, LOG: a, UNIT: self.numbers.log(c)} | slowest)

    def _exp(self, u: Expansion) -> Expansion:
        large, c, w = self._split(u)
        if not all(scale in (SQUARE, S, LOG) and type(rate) is not arb for scale, rate in large.items()):
            return self._decay(u)
        scale = (*(self.numbers.rate(large.get(scale, fmpq(0))) for scale in (SQUARE, S, LOG)), 0)
        series = self._series(w, lambda k: fmpq(1, factorial(k)), self._folded(w, UNIT).union(0).exp())
        return self._scaled(series, self.numbers.exp(c), scale)

    def _decay(self, u: Expansion) -> Expansion:
        """If u <= -k*s, then exp(u) is between 0 and exp(-k*s)."""
        if max(u) < S or not self.leading(u) < 0:
            raise NoExpansion
        rate = self.leading(u).upper() / self._folded({S: fmpq(1)}, max(u)).upper()
        for k in (Fraction(2) ** n for n in range(8, -40, -4)):
            if rate <= -rational(k):
                return {(0, -k, 0, 0): arb(0).union(1)}
        raise NoExpansion

    def _wave(self, op: str, u: Expansion) -> Expansion:
        large, c, w = self._split(u)
        if large:
            raise NoExpansion
        even = self._series(self._times(w, w), lambda k: fmpq((-1) ** k, factorial(2 * k)))
        odd = self._odd_series(w, lambda k: factorial(2 * k + 1))
        sin, cos = self.numbers.wave("sin", c), self.numbers.wave("cos", c)
        value, slope = (sin, cos) if op == "sin" else (cos, self.numbers.times(sin, fmpq(-1)))
        return self._plus(self._scaled(even, value), self._scaled(odd, slope))

    def _atan(self, u: Expansion) -> Expansion:
        large, c, w = self._split(u)
        if large:  # atan(u) = +-pi/2 + atan(-1/u)
            w = self._scaled(self._power(u, -1), fmpq(-1))
            value = self.numbers.times(self.numbers.atom(PI), fmpq(self._sign(u), 2))
        else:  # atan(u) = atan(c) + atan(w/(1 + c*u)), where the divisor is positive
            divisor = self._plus(self._scaled(u, c), {UNIT: fmpq(1)})
            if self._sign(divisor) < 0:
                raise NoExpansion
            w, value = self._times(w, self._power(divisor, -1)), self.numbers.atan(c)
        return self._plus(self._odd_series(w, lambda k: 2 * k + 1), {UNIT: value})

    def _erfc(self, u: Expansion) -> Expansion:
        factor = self.numbers.power(self.numbers.atom(PI), Fraction(-1, 2))
        if UNIT in u and max(u) == UNIT:
            raise NoExpansion
        if not u or max(u) < UNIT:
            series = self._odd_series(u, lambda k: factorial(k) * (2 * k + 1))
            return self._plus(self._scaled(series, self.numbers.times(factor, fmpq(-2))), {UNIT: fmpq(1)})
        # The asymptotic series (DLMF 7.12.1), with erfc(-u) = 2 - erfc(u).
        inverse, bell = self._power(u, -1), self._exp(self._scaled(self._times(u, u), fmpq(-1)))
        series = self._series(
            self._times(inverse, inverse), lambda k: fmpq(prod(range(1, 2 * k, 2)), (-2) ** k)
        )
        tail = self._scaled(self._times(self._times(bell, inverse), series), factor)
        return self._plus(tail, {UNIT: fmpq(1 - self._sign(u))})

    def _sign(self, u: Expansion) -> int:
        if not self.leading(u) != 0:
            raise NoExpansion
        return 1 if self.leading(u) > 0 else -1
