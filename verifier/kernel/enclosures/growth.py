"""How a term behaves as a variable s tends to infinity: its size from some point on, and its limit."""

from __future__ import annotations

from typing import NamedTuple

from verifier.kernel.enclosures.interval_scope import OPERATIONS, Scope
from verifier.kernel.errors import RuleError
from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.interval import HALF, INF, ONE, UNIT, ZERO, Interval, exp, log, power
from verifier.kernel.logical.calculus import derivative, regular
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import OO, Term, make, num

_CONTINUOUS = (  # on the whole line. A square root is, as it is 0 to the left of 0
    *("add", "sub", "mul", "neg", "min", "max", "sqrt"),
    *(name for name, f in FUNCTIONS.items() if not (f.domain or f.continuous or f.jumps or f.arity > 1)),
)


class Growth(NamedTuple):
    """At each s the value is c * exp(r*s) * s**p * log(s)**q, for some numbers in these four intervals.

    An end is open only if, whatever the other variables are, the numbers stay some distance from it.
    """

    c: Interval
    r: Interval = ZERO
    p: Interval = ZERO
    q: Interval = ZERO

    def times(self, other: Growth) -> Growth:
        return Growth(self.c * other.c, self.r + other.r, self.p + other.p, self.q + other.q)

    def to(self, n: Interval) -> Growth:
        """For a positive c or a fixed n."""
        return Growth(_closed(power(self.c, n)), self.r * n, self.p * n, self.q * n)

    @property
    def fades(self) -> bool:
        """The scale, which is all but c, tends to 0."""
        orders = [order for order in self[1:] if order.exact != 0]
        return bool(orders) and orders[0].sign < 0 and all(order.hi is not INF for order in orders)


def _closed(x: Interval) -> Interval:
    return Interval(x.lo, x.hi)


class Tail:
    """The range of s from `start` on. That is 16 or more, where log(s)/s and log(log(s))/log(s) fall."""

    def __init__(self, scope: Scope, s: Term, start: int, depth: int = 3) -> None:
        self.s, self.start, self.depth, self._sizes = s, start, depth, dict[Term, Growth]()
        self.span, first = Interval(Interval.of(start).lo, INF), Interval.of(start)
        self.scope = scope.bind(s, self.span)
        self._log_by_s = ZERO.hull(log(first) / first)
        self._loglog_by_log = ZERO.hull(log(log(first)) / log(first))

    def scale(self, g: Growth) -> Interval:
        """The values of exp(r*s) * s**p * log(s)**q."""
        by_log = g.p + g.q * self._loglog_by_log
        if g.r.exact != 0:
            return _closed(exp(self.span * (g.r + by_log * self._log_by_s)))
        return _closed(exp(log(self.span) * by_log if g.p.exact != 0 else log(log(self.span)) * g.q))

    def values(self, g: Growth) -> Interval:
        return g.c * self.scale(g)

    def total(self, g: Growth, start: Interval) -> Interval | bool | None:
        """The integral from `start` on, as for exp(r*s), s**p or log(s)**q/s. False if it diverges."""
        if g.c.sign and self.scale(g.times(Growth(ONE, ZERO, ONE, ONE))).lo > 0:
            return False
        if g.r.exact == 0 and g.p.hi < -1 and g.q.lo > 0 and g.q.hi <= 2 and g.c.bounded:  # it falls, too
            decay, shape = -g.p - ONE, g.q + ONE
            return g.c * FUNCTIONS["uppergamma"].enclose(shape, decay * log(start)) / power(decay, shape)
        order = g.p + g.q * self._loglog_by_log
        if g.r.exact != 0:
            order = g.r + order * self._log_by_s
            top = exp(start * order)
        else:
            start, order = (log(start), g.q + ONE) if g.p.exact == -1 else (start, order + ONE)
            top = power(start, order)
        return g.c * top / -order if order.hi < 0 and g.c.bounded else None

    def size(self, term: Term) -> Growth:
        if term not in self._sizes:
            g = self._sizes[term] = self._size(term) if self.s in term.free else Growth(self.scope(term))
            if self.s in term.free and not g.c.sign and self.depth:
                self._sizes[term] = self._from_slope(term) or g
        return self._sizes[term]

    def _size(self, term: Term) -> Growth:
        op, args = term.op, term.args
        if term is self.s or op == "named":
            return self.size(args[0]) if args else Growth(ONE, ZERO, ONE)
        if op not in OPERATIONS:
            taken = self.scope(args[0]) if op == "ite" else None
            return Growth(_closed(self.scope(term))) if taken is None else self.size(args[1 if taken else 2])
        u, v = self.size(args[0]), self.size(args[-1])
        if op in ("add", "sub", "neg"):
            return self._sum(Growth(ZERO) if op == "neg" else u, v if op == "add" else v._replace(c=-v.c))
        if op in ("mul", "div"):
            return u.times(
                v if op == "mul" else v.to(-ONE) if self.s in args[1].free else self.size(1 / args[1])
            )
        if op == "sqrt" or (op == "pow" and self.s not in args[1].free):
            return u.to(HALF if op == "sqrt" else v.c)
        if op == "pow" and (u.c.sign > 0 or (u.c.sign < 0 and args[1].integer)):
            magnitude = self.size(make("exp", args[1] * make("log", args[0] if u.c.sign > 0 else -args[0])))
            return magnitude if u.c.sign > 0 else magnitude._replace(c=magnitude.c * UNIT)
        if op == "pow" and self.s not in args[0].free and v.c.lo >= 0:  # a positive base that is no smaller
            return Growth(UNIT).times(self.size(((1 + args[0] ** 2) / 2) ** args[1]))
        if op in ("exp", "log", "abs"):
            return self._exp(u) if op == "exp" else self._log(u) if op == "log" else u._replace(c=abs(u.c))
        if f := FUNCTIONS.get(op):
            if f.definition and not f.asymptotes and (f.domain or not self.values(v).bounded):
                return self.size(f.definition(*args))
            if (size := f.size) and self.values(v).lo >= size.start:
                slower = self._sum(Growth(size.b).times(self._log(v)), Growth(size.d))
                return Growth(size.c).times(self._exp(v.times(self._sum(Growth(size.a).times(v), slower))))
        return Growth(_closed(OPERATIONS[op](*(self.values(self.size(a)) for a in args))))

    def _sum(self, u: Growth, v: Growth) -> Growth:
        if u.c.exact == 0 or v.c.exact == 0:
            return v if u.c.exact == 0 else u
        for a, b in ((u, v), (v, u)):
            ratio = self.scale(Growth(ONE, b.r - a.r, b.p - a.p, b.q - a.q))
            if ratio.bounded:
                return a._replace(c=a.c + b.c * ratio)
        # Between two scales lies a mean of them, and the larger is at least as large as both.
        c = u.c + v.c if u.c.sign * v.c.sign > 0 else UNIT * (abs(u.c) + abs(v.c))
        return Growth(c, u.r.hull(v.r), u.p.hull(v.p), u.q.hull(v.q))

    def _exp(self, u: Growth) -> Growth:
        if self.values(u).bounded:
            return Growth(_closed(exp(self.values(u))))
        rate = self.values(u._replace(p=u.p - ONE))
        return Growth(ONE, rate) if rate.sign else Growth(ONE, ZERO, self.values(u._replace(q=u.q - ONE)))

    def _log(self, u: Growth) -> Growth:
        rest = self._sum(Growth(u.p + u.q * self._loglog_by_log, ZERO, ZERO, ONE), Growth(_closed(log(u.c))))
        return self._sum(Growth(u.r, ZERO, ONE), rest) if u.c.sign > 0 else Growth(log(u.c))

    def _from_slope(self, term: Term) -> Growth | None:
        """A term that tends to 0 is minus the integral of its derivative from s on."""
        try:
            if self.scope(normal(self._limit_by_parts(term))).exact != 0:
                return None
            slope = Tail(self.scope, self.s, self.start, self.depth - 1).size(derivative(term, self.s))
            smooth = self.scope(regular(term, self.s, True))
        except RuleError:
            return None
        if smooth and slope.r.exact == slope.q.exact == 0 and slope.p.exact is not None and slope.p.hi < -1:
            return Growth(slope.c / (slope.p + ONE), ZERO, slope.p + ONE)
        return None

    def limit(self, term: Term) -> Term:
        """The limit, which is finite, or RuleError."""
        if self.s not in term.free:
            return term
        g = self.size(term)
        return num(0) if g.c.bounded and g.fades else self._limit_by_parts(term)

    def _limit_by_parts(self, term: Term) -> Term:
        op, args = term.op, term.args
        asymptotes = FUNCTIONS[op].asymptotes if op in FUNCTIONS else None
        if asymptotes and (u := self.size(args[0])).c.sign and u.to(-ONE).fades:
            return num(asymptotes()[u.c.sign > 0])
        if op in _CONTINUOUS or op in ("div", "log", "pow"):
            limits = [self.limit(a) for a in args]
            sign = self.scope(limits[op == "div"]).sign
            natural = op == "pow" and args[1].op == "num" and args[1].data > 0
            if op in _CONTINUOUS or natural or sign > 0 or (op == "div" and sign):
                return make(op, *limits)
        raise RuleError(f"no limit of {term!r} is known")


def approach(end: Term, side: int, s: Term) -> Term:
    """A point that tends to `end` as s grows: from above if `side` is 1, from below if it is -1."""
    return s if end is OO else -s if end.op == "-oo" else end + side / s
