"""Goals for the rules that trust intervals. Most are false by a hair at one point, which the oracle picks."""

from fractions import Fraction

from verifier.kernel.enclosures.enclose import precision
from verifier.kernel.enclosures.subdivision import first_case, take
from verifier.kernel.logical.deduction import assume
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import ONE, OO, PI, ZERO, conjunction, make, num

from .balls import Unsure, ball, mp
from .improper import improper_integral, series
from .moves import Moves
from .terms import K, X, Y
from .total import TotalOracle, tree

NUDGES = [Fraction(1, 10**k) for k in (1, 3, 6, 12, 25)]
WIDTHS = [Fraction(1, 10**k) for k in (0, 1, 1, 2, 4, 9)] + [Fraction(1, 2), Fraction(3)]


def exact(value):
    mantissa, exponent = (mid := ball(value).mid).man_exp
    if abs(exponent) > 5000:
        raise Unsure
    return int(mp.sign(mid)) * abs(mantissa) * Fraction(2) ** exponent


class NumericMoves(Moves):
    def _value(self, term, point):
        with mp.workprec(160):
            value = TotalOracle(known=self.known).value(tree(term), point)
            return value if type(value) is Fraction else exact(value)

    def _claim(self, term, scale, point):
        """`term` against a multiple of `scale`. One in four is given slack, so that some are accepted."""
        self.points.append(point)
        ratio, side = self._value(term / scale, point), self.pick([1, -1])
        nudge = self.pick([*NUDGES, 0]) * (abs(ratio) or 1) if self.rng.random() < 0.75 else -abs(ratio) - 1
        if self._value(scale, point) < 0:
            nudge = -nudge
        relation = ("gt" if side > 0 else "lt") if nudge == 0 or self.flag() else ("ge" if side > 0 else "le")
        return make(relation, term, (ratio + side * nudge) * scale)

    def _box(self, variables):
        """Bounds, and a point at a corner of them or inside."""
        bounds, point = [], {}
        for x in variables:
            low = self.number().data * self.pick([1, 1, 1, 1, 10, Fraction(1, 1000)])
            width, share = self.pick(WIDTHS), self.pick([0, 1, Fraction(self.rng.randint(1, 15), 16)])
            if x.integer:
                low, width, share = Fraction(int(low)), 4, Fraction(self.rng.randint(0, 4), 4)
            point[x.data] = low + share * width
            ends = [low <= x if share == 0 or self.flag() else low < x]
            ends += [x <= low + width if share == 1 or self.flag() else x < low + width]
            bounds += [end for end in ends if self.rng.random() < 0.93]
        return bounds, point

    def enclose(self):
        bits, effort = self.pick([2, 5, 12, 30, 64, 64, 128]), self.pick([0, 1, 4, 16])
        term = self.pick([
            lambda: self.explicit(3, (X, X, Y, K)), lambda: self.explicit(2), lambda: self.real(3),
            lambda: improper_integral(self)[0], lambda: improper_integral(self)[0], lambda: series(self)[0],
            self._integral, self.probability, lambda: self.unique_root()[0],
            lambda: make("root", X, self.explicit(2, (X, X, Y)) - self.number(), *self.limits()),
        ])()  # fmt: skip
        bounds, point = self._box(sorted((x for x in term.free if x.sort == "real"), key=repr))
        if term.op in ("integral", "root") or OO in term.args:
            self.points.append(point)
            try:
                self._value(term, point)
            except Unsure:
                posed = make("wellposed", term)
                return make("implies", conjunction(*bounds), self.pick([posed, ~posed])), 64, effort
            if self.rng.random() < 0.25:
                return make("implies", conjunction(*bounds), ~make("wellposed", term)), 64, effort
        claim, box = self._claim(term, ONE, point), conjunction(*bounds)
        if X in term.free and self.rng.random() < 0.15:
            return (
                make("implies", conjunction(*bounds[2:]), make("forall", X, make("implies", box, claim))),
                bits,
                effort,
            )
        return make("implies", box, claim), bits, effort

    def subdivide(self):
        bounds, goal, step, terms = self.pick([self._on_a_box, self._at_a_contact, self._at_infinity])()
        cut = ("cut", (0, self.pick([0, 1, 3]), self.pick([1, 2])))
        narrow = ("narrow", ())
        plan = self.pick([(narrow, step)] * 14 + [(cut, narrow, narrow), (narrow, cut, step, step)])
        plan += (narrow,) if step[0] == "period" else ()
        premises, bits = tuple(map(assume, bounds)), self.pick([8, 30, 64, 64, 128])
        with precision(bits):  # a plan that went on after the last box would be refused, right or wrong
            closed = not take(narrow, first_case(goal, premises), terms)
        return goal, premises, (narrow,) if closed else plan, terms, bits

    def _on_a_box(self):
        variables = self.pick([(X,), (X,), (X, Y), (K, X)])
        bounds, point = self._box(variables)
        term, order = self.explicit(3, variables), self.pick([1, 2, 3, 5, 8])
        if self.rng.random() < 0.2:  # a further premise, true at the point, for narrowing to work on
            side = self.explicit(2, variables)
            bounds.append(make(self.pick(["le", "ge"]), side, self._value(side, point)))
        if self.rng.random() < 0.1:
            wave = make(self.pick(["sin", "cos", "tan"]), self.pick([X, X / 2, X * 3, X**2, PI * X, abs(X)]))
            term = self.explicit(1, (wave, wave, X))
            return (
                [],
                self._claim(term, ONE, point),
                ("period", (0, 0)),
                (self.pick([PI, 2 * PI, ONE, -4 * PI]),),
            )
        step = self.pick(
            [("taylor", (order,)), ("clear", (order,)), ("downhill", (self.pick([1, 2]), order))]
        )
        return bounds, self._claim(term, ONE, point), step, ()

    def _at_a_contact(self):
        """A function, less its value and perhaps a slope, against a power of the distance."""
        centre = self.pick([ZERO, ZERO, ZERO, ONE, num(-1), num(Fraction(1, 2)), PI / 2, make("exp", 1)])
        f, side, reach = (
            self.pick([self.explicit(3), self.smooth(X, 2)]),
            self.pick([1, 1, -1]),
            self.pick(WIDTHS),
        )
        middle, distance = self._value(centre, {}), side * (X - centre)
        term = self.pick(
            [f, f - substitute(f, {X: centre}), f - substitute(f, {X: centre}) - self.number() * distance]
        )
        scale = distance ** self.pick([0, 1, 1, 2, 2, 3, -1, Fraction(1, 2)])
        scale = self.pick([scale] * 5 + [scale * make("log", distance)])
        far = middle + side * reach
        point = {X.data: self.pick([far, far, middle + side * reach * self.pick(NUDGES)])}
        bounds = [X > centre, X <= far] if side > 0 else [X < centre, X >= far]
        bounds[0] = make("ge" if side > 0 else "le", X, centre) if self.rng.random() < 0.3 else bounds[0]
        self.points.append({X.data: middle})
        return bounds, self._claim(term, scale, point), self._expansion(), (centre,)

    def _at_infinity(self):
        side, start = (
            self.pick([1, 1, 1, -1]),
            Fraction(self.pick([1, 2, 3, 4, 10, 50, 1000]), self.pick([1, 1, 2])),
        )
        s = X if side > 0 else -X
        term = self.pick([self.smooth(s, 2), self.smooth(s, 3), self.explicit(3)])
        parts = [part for part in (term, *term.args) if part.sort == "real"]
        scale = self.pick(
            [
                ONE,
                ONE,
                s,
                1 / s,
                s**-2,
                make("log", s),
                make("exp", -s),
                self.pick(parts),
                self.positive(s, 1),
            ]
        )
        point = {X.data: side * start * self.pick([1, 1, 1, Fraction(3, 2), 4, 100, 10**6])}
        bounds = [X >= start if side > 0 else X <= -start]
        return bounds, self._claim(term, scale, point), self._expansion(), (OO if side > 0 else -OO,)

    def _expansion(self):
        return "expand", (0, 0, self.pick([1, 2, 3, 4, 8]))
