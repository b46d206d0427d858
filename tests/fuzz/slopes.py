"""Derivatives and extrema for the fuzzers: the oracle's reading of them, and arguments for their rules."""

from fractions import Fraction
from math import ceil, floor

from verifier.kernel.substitution import substitute
from verifier.kernel.terms import OO, ZERO, make

from .balls import Ball, Unsure, ball, minus, sign
from .terms import K, T, X, Y

ILL_POSED = "ill-posed"
LONGEST_RANGE = 40
STEP = ("var", ("#step", "real"))


class Slopes:
    def _derivative(self, point, bound, body, at):
        """The limit of the difference quotient."""
        f = ("lambda", bound, body)
        change = ("sub", ("call", f, ("add", at, STEP)), ("call", f, at))
        return self._limit(point, "", STEP, ("div", change, STEP), ("num", Fraction(0)))

    def _sup(self, point, *binder):
        return self._extremum(1, point, *binder)

    def _inf(self, point, *binder):
        return self._extremum(-1, point, *binder)

    def _extremum(self, side, point, bound, body, *limits):
        """Exact over a few integers. Over reals, only where the range is empty or the body is constant."""
        if ("oo",) in limits or ("-oo",) in limits:
            raise Unsure
        (low, high), f = self.values(limits, point), self.function(point, bound, body)
        if Ball in (type(low), type(high)) or high - low > LONGEST_RANGE:
            raise Unsure
        if bound[1][1] == "integer":
            values = [f(Fraction(k)) for k in range(ceil(low), floor(high) + 1)]
            return max(values, key=lambda value: side * ball(value).mid, default=ILL_POSED)
        if sign(minus(high, low)) <= 0:
            return ILL_POSED
        if body[0] != "num":
            raise Unsure
        return body[1]


class SlopeScenes:
    def _extrema(self):
        for op in ("sup", "inf"):
            yield make(op, X, self.body, self.low, self.high)
            yield make(op, K, self.summand, self.first, self.last)

    def completeness(self):
        yield from ((extremum,) for extremum in self._extrema())

    def extreme_value(self):
        yield from self.completeness()

    def differentiate(self):
        for point in (self.low, self.high):
            yield (make("derivative", X, self.body, point),)
        yield (make("derivative", X, abs(X - 2), self.high),)

    def smooth_nearby(self):
        yield from ((f, X, self.low) for f in (self.body, make("sqrt", X - T)))

    def mean_value(self):
        yield from self._ranges()


class SlopeMoves:
    def _extremum(self):
        x = self.pick([K, K, K, X])
        body = substitute(self.pick([self.explicit(1, (X, X, Y)), self.number()]), {X: x})
        return (make(self.pick(["sup", "inf"]), x, body, *self.limits(0.1)),)

    completeness = extreme_value = _extremum

    def differentiate(self):
        point, body = self.pick([self.number(), ZERO, X, Y]), self.explicit(1, (X, X, Y))
        return (make("derivative", X, self.pick([body, body + abs(X - point)]), point),)

    def smooth_nearby(self):
        return self.explicit(2, (X, X, Y)), self.pick([X] * 8 + [K]), self.pick([self.number(), ZERO, X, OO])

    def mean_value(self):
        return self.pick([self.explicit(1, (X, X, Y)), self.number() * X]), X, *self.limits()
