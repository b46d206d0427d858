"""The standard power series, for any sequence whose terms have their ratio.

Each is Taylor's theorem. As t goes from 0 to 1, the function `start` + the sum of u(k) * `path` goes from the
series' value to its partial sum. Its derivative telescopes to one term, which is small.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from verifier.kernel.formulas import everywhere
from verifier.kernel.logical.calculus import derivative, monotone
from verifier.kernel.logical.deduction import assume, generalise
from verifier.kernel.logical.extrema import extreme_value
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import ONE, TRUE, ZERO, Term, conjunction, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.asymptotics import find_limit
from verifier.tactics.asymptotics.equations import right
from verifier.tactics.steps import (
    at,
    conjuncts,
    eq,
    fact,
    follows,
    identity,
    implies,
    rewritten,
    specialised,
    supposing,
)
from verifier.tactics.summation.hypergeometric import shifted
from verifier.tactics.summation.laws import a, first_term, k, n, sequence, telescoping, total, u
from verifier.tactics.summation.premises import granted, needed, shown
from verifier.tactics.summation.series_laws import (
    by_laws,
    c,
    d,
    goes_to,
    once,
    past,
    series,
    squeezed,
    summed,
    x,
    y,
    z,
)
from verifier.tactics.suprema import Completeness
from verifier.tactics.symbolic.proof_state import Scope

t, j = var("t"), k - a


class PowerSeries(NamedTuple):
    """Its terms are u(k) from k = a on, with parameters z, and perhaps d."""

    name: str
    ratio: Term  # u(k + 1)/u(k)
    first: Term  # u(a)
    value: Term
    path: Term
    start: Term
    slope: tuple[Term, Term, Term]  # e, p and g, where the derivative up to k is u(k) * e * t**p * g(t)
    valid: Term = TRUE


def _wave(name: str, odd: int, sign: int, even_part: str, odd_part: str) -> PowerSeries:
    p, (cos, sin) = 2 * j + odd + 1, (make(op, z * (1 - t)) for op in (even_part, odd_part))
    path, value = t ** (p - 1) * (cos + sign * z * t * sin / p), c * make(odd_part if odd else even_part, z)
    slope = -sign * z**2 / p, p, cos
    return PowerSeries(
        name, sign * z**2 / (p * (p + 1)), c * z if odd else c, value, path, odd * c * sin, slope
    )


def _table() -> list[PowerSeries]:
    exp, log, atan = (partial(make, op) for op in ("exp", "log", "atan"))
    fading, rest, p = exp(z * (1 - t)), (1 - z * t) ** d / (1 - z) ** d, 2 * j + 1

    def atanh(x: Term) -> Term:
        return (log(1 + x) - log(1 - x)) / 2

    # fmt: off
    return [
        PowerSeries("exponential", z / (j + 1), c, c * exp(z), t**j * fading, ZERO, (-z, j, fading)),
        PowerSeries("logarithmic", z * (j + 1) / (j + 2), c * z, -c * log(1 - z), t ** (j + 1),
                    c * (log(1 - z * t) - log(1 - z)), (-z * (j + 1), j + 1, 1 / (1 - z * t)), z < 1),
        PowerSeries("binomial", z * (j + d) / (j + 1), c, c / (1 - z) ** d, t**j * rest, ZERO,
                    (-z * (j + d), j, rest / (1 - z * t)), z < 1),
        PowerSeries("arctangent", -(z**2) * p / (p + 2), c * z, c * atan(z), t**p,
                    c * (atan(z) - atan(z * t)), (z**2 * p, p + 1, 1 / (1 + z**2 * t**2))),
        PowerSeries("inverse hyperbolic tangent", z**2 * p / (p + 2), c * z, c * atanh(z),
                    t**p, c * (atanh(z) - atanh(z * t)),
                    (-(z**2) * p, p + 1, 1 / ((1 - z * t) * (1 + z * t))), (z > -1) & (z < 1)),
        _wave("cosine", 0, -1, "cos", "sin"),
        _wave("sine", 1, -1, "cos", "sin"),
        _wave("hyperbolic cosine", 0, 1, "cosh", "sinh"),
        _wave("hyperbolic sine", 1, 1, "cosh", "sinh"),
    ]
    # fmt: on


def _proof(row: PowerSeries, scope: Scope) -> Theorem:
    each = everywhere(k, a <= k, eq(u(k + 1), row.ratio * u(k)))
    premise = conjunction(row.valid, eq(u(a), row.first), each, goes_to(u(k), 0))
    scope, (e, p, g) = scope.given(row.valid), row.slope
    largest = make("sup", t, abs(g), 0, 1)
    weight = needed(find_limit(goes_to(e / (p + 1), 0), scope))
    error = by_laws(row.value + largest * u(k) * right(weight), row.value, assume(goes_to(u(k), 0)), weight)
    close = at(supposing(n > a, _remainder(row, each, largest, scope.given(n > a))), n=k)
    value = summed(series(u(k)), squeezed(error, total(u(k), a, k), [past(a)], close))
    return supposing(premise, value)


def _added(scope: Scope, parts: list[Term], primitive: Term, *known: Theorem) -> Theorem:
    values = {f"u{i}": sequence(k, part) for i, part in enumerate(parts)}
    rule = at(telescoping(len(parts), "eq"), c0=1, c1=-1, a=a + 1, b=n, G=sequence(k, primitive), **values)
    return granted(rule, scope, *known)


def _using(equation: Theorem, goal: Term, scope: Scope) -> Theorem:
    link = rewritten(normal(goal), equation)
    return follows(goal, link, shown(right(link), scope))


def _at_most(largest: Term, scope: Scope) -> Theorem:
    """A continuous function of t is at most its supremum."""
    return specialised(Completeness(largest).is_a_bound(granted(extreme_value(largest), scope)), t)


def _remainder(row: PowerSeries, each: Term, largest: Term, scope: Scope) -> Theorem:
    """How near the sum up to n is to the value."""
    (e, p, g), term, first = row.slope, u(k) * row.path, assume(eq(u(a), row.first))
    head = normal(row.start + row.first * substitute(row.path, {k: a}))
    whole, slope = head + total(term, a + 1, n), u(k) * e * t**p * g
    inside, ranged = (0 < t) & (t < 1), (a + 1 <= k) & (k <= n)
    within = scope.given(inside)
    step = follows(
        eq(u(k), shifted(row.ratio * u(k), k, -1)), specialised(assume(each), k - 1), assume(ranged)
    )
    gain = _using(step, eq(derivative(term, t), slope - shifted(slope, k, -1)), within.given(ranged))
    slopes = [
        _added(within, [derivative(term, t)], shifted(slope, k, -1), generalise(k, supposing(ranged, gain))),
        _using(first, eq(derivative(head, t), substitute(slope, {k: a})), within),
    ]
    size, p = substitute(u(k) * e / (p + 1), {k: n}), substitute(p, {k: n})
    bound = abs(largest * size)
    product = identity(implies((abs(x) <= y) & (c > 0) & (d > 0), abs(z * c * d * x) <= abs(y * z) * c * d))
    slopes += [
        _at_most(largest, scope),
        at(product, x=g, y=largest, z=size, c=p + 1, d=t**p),
        fact("power-positive", x=t, y=p),
    ]
    slopes += [
        shown(eq(size * (p + 1) * t**p * g, substitute(slope, {k: n})), within),
        assume(inside),
        assume(n > a),
    ]
    facts = [at(first_term(), b=n), first, assume(n > a)]
    for sign in (1, -1):
        rule = monotone(bound * t ** (p + 1) + sign * whole, t, ZERO, ONE, False)
        *smooth, rising = conjuncts(rule.conclusion.args[0].args[-1].args[1].args[1])
        there = follows(conjunction(*smooth, rising), *slopes, shown(conjunction(*smooth), within))
        facts.append(granted(rule, scope, generalise(t, supposing(inside, there))))
    for end, parts, value in ((ZERO, [], row.value), (ONE, [u(k)], row.first)):
        facts.append(_added(scope, [substitute(term, {t: end}), *parts], ZERO))
        facts.append(shown(eq(substitute(head, {t: end}), value), scope))
        facts.append(shown(eq(bound * end ** (p + 1), bound * end), scope))
    return follows(abs(total(u(k), a, n) - row.value) <= bound, *facts)


POWER_SERIES: dict[PowerSeries, Callable[[Scope], Theorem]] = {
    row: once(partial(_proof, row)) for row in _table()
}
