"""Improper integrals and series whose values the oracle knows, on both sides of the edge of convergence.

Each function gives the term and a primitive, and records the value in `moves.known`.
"""

from fractions import Fraction

from verifier.kernel.logical.calculus import derivative
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import OO, make, num

from .balls import Ball, Unsure, ball, minus, mp
from .terms import K, X, Y
from .total import ILL_POSED, tree

POWERS = [Fraction(n, 4) for n in (-8, -4, -1, 0, 1, 2, 3, 4, 4, 5, 6, 8, 12)] + [Fraction(1001, 1000)]
FAR = [1000, 1001, 10**6, 10**6 + 1, 3 * 10**8 + 1, 7 * 10**8, 10**9 + 3]


def _limit(oracle, f, variable, point, end):
    """Where f goes at 0 or at infinity, if that is plain to see from afar."""
    places = [Fraction(far) if end is OO else Fraction(1, far) for far in FAR]
    values = [ball(oracle.value(tree(f), {**point, variable.data: x})) for x in places]
    if any(value.radius > 1e-9 * (1 + abs(value.mid)) for value in values):
        raise Unsure
    near, middle, far = (max(abs(v.mid - values[-1].mid) for v in values[i:]) for i in (0, 2, 4))
    if middle <= near / 20 and middle < 1e-3:
        return Ball(values[-1].mid, 10 * middle + values[-1].radius + mp.mpf(1e-12))
    if far > 0.1 and middle > near / 2:
        return ILL_POSED
    raise Unsure


def _change(f, variable, low, high):
    def value(oracle, point):
        if Y in f.free and point[Y.data] <= 0:
            raise Unsure
        ends = [
            _limit(oracle, f, variable, point, end)
            if end is OO or end.data == 0
            else oracle.value(tree(f), {**point, variable.data: end.data})
            for end in (high, low)
        ]
        return ILL_POSED if ILL_POSED in ends else minus(*ends)

    return value


def _primitive(moves, x):
    f = moves.smooth(x, moves.pick([1, 2, 2]))
    return moves.pick([f, f, f, f * x ** (1 - Y), f * make("exp", (1 - Y) * x)])


def _fixed(converges, value):
    """`value` is called with 80 bits."""

    def known(oracle, point):
        with mp.workprec(80):
            return Ball(exact := mp.re(value()), abs(exact) * 1e-17 + 1e-20) if converges else ILL_POSED

    return known


def improper_integral(moves, start=None):
    primitive = _primitive(moves, X)
    low, high = map(num, (start, OO) if start else moves.pick([(0, OO), (1, OO), (2, OO), (0, 1), (0, 3)]))
    body, known = derivative(primitive, X), _change(primitive, X, low, high)
    if start is None and moves.rng.random() < 0.4:
        body, low, high, known = _tabulated_integral(moves)
    integral = make("integral", X, body, low, high)
    moves.known[tree(integral)] = known
    return integral, make("lambda", X, primitive, data="")


def _tabulated_integral(moves):
    p, q = moves.pick(POWERS), moves.pick(POWERS)
    a, b, log, exp = ball(p).mid, ball(q).mid, make("log", X), make("exp", -q * X)
    return moves.pick([
        (X ** (p - 1) * exp, 0, OO, _fixed(p > 0 and q > 0, lambda: mp.gamma(a) / b**a)),
        (X ** (p - 1) * (1 - X) ** (q - 1), 0, 1, _fixed(p > 0 and q > 0, lambda: mp.beta(a, b))),
        (X ** (p - 1) / (1 + X) ** (p + q), 0, OO, _fixed(p > 0 and q > 0, lambda: mp.beta(a, b))),
        (1 / (X * log**p), 2, OO, _fixed(p > 1, lambda: mp.log(2) ** (1 - a) / (a - 1))),
        (log ** abs(q) / X**p, 1, OO, _fixed(p > 1, lambda: mp.gamma(abs(b) + 1) / (a - 1) ** (abs(b) + 1))),
        (abs(X - 1) ** -p, 0, 2, _fixed(p < 1, lambda: 2 / (1 - a))),
        ((1 + X**2) ** -p, -OO, OO, _fixed(2 * p > 1, lambda: mp.beta(0.5, a - 0.5))),
        (X * (1 + X**2) ** -p, -OO, OO, _fixed(p > 1, lambda: mp.mpf(0))),
        (make("sin", X) * exp, 0, OO, _fixed(q > 0, lambda: 1 / (1 + b**2))),
        (make("sin", X) / X**p, 0, OO, _fixed(0 < p < 2, lambda: mp.pi / 2 / mp.gamma(a) / mp.sinpi(a / 2))),
        ((make("exp", -X) - exp) / X, 0, OO, _fixed(q > 0, lambda: mp.log(b))),
        (X**-p, 1, 0, _fixed(p < 1, lambda: 1 / (a - 1))),
    ])  # fmt: skip


def series(moves, start=None):
    primitive, low = _primitive(moves, K), num(start or moves.pick([1, 2, 40]))
    body, known = substitute(primitive, {K: K + 1}) - primitive, _change(primitive, K, low, OO)
    if start != 2 and moves.rng.random() < 0.5:
        low, (body, known) = 1, _tabulated_series(moves)
    total = make("sum", K, body, low, OO)
    moves.known[tree(total)] = known
    return total, make("lambda", K, primitive, data="")


def _tabulated_series(moves):
    p, r = moves.pick(POWERS), moves.pick([Fraction(n, 8) for n in (-9, -7, -4, 1, 4, 7, 9)])
    a, ratio, flip = ball(p).mid, ball(r).mid, (-1) ** K
    return moves.pick([
        (K**-p, _fixed(p > 1, lambda: mp.zeta(a))),
        ((K + abs(r)) ** -p, _fixed(p > 1, lambda: mp.zeta(a, 1 + abs(ratio)))),
        (make("log", K) / K**p, _fixed(p > 1, lambda: -mp.zeta(a, 1, 1))),
        (flip / K**p, _fixed(p > 0, lambda: -mp.altzeta(a))),
        (flip * (-1) ** (K + 1) / K**p, _fixed(p > 1, lambda: -mp.zeta(a))),
        ((-1) ** (2 * K) / K**p, _fixed(p > 1, lambda: mp.zeta(a))),
        (flip / K**p + 1 / K**2, _fixed(p > 0, lambda: mp.zeta(2) - mp.altzeta(a))),
        (r**K / K**p, _fixed(abs(r) < 1, lambda: mp.fsum(ratio**k / mp.mpf(k) ** a for k in range(1, 500)))),
        ((8 * r) ** K / make("gamma", K + 1), _fixed(True, lambda: mp.expm1(8 * ratio))),
        (make("sin", K) / K, _fixed(True, lambda: (mp.pi - 1) / 2)),
    ])  # fmt: skip
