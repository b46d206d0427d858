"""Limits for the fuzzers: the oracle's reading of them, and arguments for their rules."""

from fractions import Fraction

from verifier.kernel.logical.deduction import assume
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import OO, ZERO, make, num, var

from .balls import Unsure, arithmetic, ball, mp
from .oracle import UNSURE, decided_by
from .terms import X, Y

FAR = [Fraction(n) for n in (2**30, 3**20 + 2, 2**36 + 1, 5**16 + 2)]
U = var("u")


class Approaches:
    """It looks at a few places far along the way, and answers only where they all plainly agree."""

    def _sides(self, point, side, bound, end):
        if end[0] in ("oo", "-oo"):
            ways = [[far if end[0] == "oo" else -far for far in FAR]]
        else:
            signs, centre = {"+": [1], "-": [-1], "": [1, -1]}[side], self.value(end, point)
            ways = [[arithmetic("add", centre, sign / far) for far in FAR] for sign in signs]
        return [[{**point, bound[1]: place} for place in way] for way in ways]

    def approach_truth(self, point, op, side, bound, body, end, *value):
        def eventually(places):
            truths = {self.truth(body, place) for place in places}
            return truths.pop() if len(truths) == 1 else UNSURE

        def tends(places):
            values = [ball(self.value(body, place)) for place in places]
            ending = _ending(values)
            said = {"oo": mp.inf, "-oo": -mp.inf}.get(value[0][0]) or ball(self.value(value[0], point)).mid
            if ending == said or abs(ending - said) < 1e-6:
                return True
            return UNSURE if abs(ending - said) < 1e-3 else False

        each = eventually if op == "eventually" else tends
        return decided_by(False, map(each, self._sides(point, side, bound, end)))

    def _limit(self, point, side, bound, body, end):
        ways = self._sides(point, side, bound, end)
        endings = [_ending([ball(self.value(body, place)) for place in way]) for way in ways]
        if not all(map(mp.isfinite, endings)):
            raise Unsure
        guess = Fraction(float(endings[0])).limit_denominator(200)
        if any(abs(ending - float(guess)) > 1e-7 for ending in endings):
            raise Unsure
        return guess


def _ending(values):
    """The number on which the values have settled, or the infinity to which they are climbing."""
    first, last = values[0].mid, values[-1].mid
    if all(abs(v.mid - last) + v.radius < 1e-7 for v in values):
        return last
    if (
        abs(first) > 1e4
        and all(v.mid / first >= 1 > v.radius / abs(v.mid) for v in values)
        and last / first > 8
    ):
        return mp.inf * first
    raise Unsure


def _claims(x, point, side, bodies, values):
    return [assume(make("tends", x, body, point, value, data=side)) for body in bodies for value in values]


class ApproachScenes:
    """The body as x goes to each end of the range, and as u does, since the end may mention x."""

    def _ways(self):
        for x, end, side in [(X, self.low, "+"), (U, self.low, "+"), (U, self.high, ""), (U, OO, "")]:
            yield make("limit", x, substitute(self.body, {X: x}), end, data=side)

    def _limits(self):
        """True and false statements of them."""
        for way in self._ways():
            x, body, end = way.args
            there = ZERO if end is OO else substitute(body, {x: end})
            yield from _claims(x, end, way.data, [body], [there, OO])

    def _arrivals(self):
        return [_claims(U, end, "+", [U], [end])[0] for end in (self.low, self.high)]

    def approaching(self):
        yield from ((way,) for way in self._ways())

    def eventual(self):
        for way in self._ways():
            x, body, end = way.args
            known = assume(make("eventually", x, body > 0, end, data=way.data))
            yield from ((way, assume(body > 0), facts) for facts in ((known,), ()))

    def unique_limit(self):
        yield from ((limit,) for limit in self._limits())

    def both_sides(self):
        yield from ((limit.conclusion,) for limit in self._limits())

    def change_of_variable(self):
        for inner in _claims(Y, ZERO, "+", [self.low + Y, self.low - Y, self.low], [self.low]):
            yield from ((outer, inner) for outer in list(self._limits())[:4])

    def limit_laws(self):
        for known in self._arrivals():
            end = known.conclusion.args[2]
            for f in (self.body, X / X):
                there = substitute(f, {X: end})
                yield make("tends", U, substitute(f, {X: U}), end, there, data="+"), (known,)

    def continuity(self):
        yield from ((f, X, known) for f in (self.body, make("sqrt", -X)) for known in self._arrivals())

    def taylor(self):
        for known in self._arrivals():
            end = known.conclusion.args[2]
            for f in (self.body, X**3):
                yield f, X, 2, known, *_claims(U, end, "+", [U - end], [ZERO])


class ApproachMoves:
    def _way(self):
        end = self.pick([self.number(), self.number(), ZERO, Y, OO, -OO])
        side = "" if end.sort == "limit" else self.pick(["+", "-", ""])
        return make("limit", X, self.pick([X, self.explicit(1, (X, X, Y))]), end, data=side)

    def _tends(self, way=None, body=None):
        """A statement that is often true."""
        way = way or self._way()
        end, body = way.args[2], body or way.args[1]
        values = [ZERO, OO, -OO] if end.sort == "limit" else [substitute(body, {X: end})] * 5 + [ZERO, OO]
        return _claims(X, end, way.data, [body], [self.pick(values)])[0]

    def approaching(self):
        return (self._way(),)

    def eventual(self):
        way, other = self._way(), self._way()
        formula, other = way.args[1] > Y, self.pick([way, way, other])
        known = make("eventually", X, self.near(formula), other.args[2], data=other.data)
        return way, assume(formula), (assume(known),)

    def unique_limit(self):
        return (self._tends(),)

    def both_sides(self):
        return (self._tends().conclusion,)

    def change_of_variable(self):
        inner = self._tends()
        end = inner.conclusion.args[3]
        side = "" if end.sort == "limit" else self.pick(["+", "-", ""])
        jump = make("ite", X > (0 if end.sort == "limit" else end), 1, 0)
        return *_claims(X, end, side, [jump], [num(self.pick([0, 1]))]), inner

    def limit_laws(self):
        way = self._way()
        body = make(self.pick(["add", "mul", "div"]), self.pick([X, Y, X**2]), self.pick([X, X - Y]))
        return self._tends(way, body).conclusion, (self._tends(self.pick([way] * 4 + [self._way()]), X),)

    def continuity(self):
        return self.explicit(1, (Y, Y, Y, X)), Y, self._tends()

    def taylor(self):
        end = self._tends(way := self._way())
        u, c = end.conclusion.args[1::2]
        step = _claims(X, way.args[2], way.data, [u - self.pick([c, c, 2 * u - c])], [ZERO])
        return self.explicit(1, (Y,)), Y, self.pick([1, 2]), end, *step
