"""Encloses an integral: by Arb's quadrature, and by comparison near an infinite or singular end.

An integral is the limit of integrals over inner compact intervals, and changes sign with its direction.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, lru_cache
from operator import add, mul, neg, sub, truediv
from typing import Any

from flint import acb, arb, ctx, fmpq

from verifier.kernel.enclosures.growth import Tail, approach
from verifier.kernel.enclosures.interval_scope import SOLVERS, Scope
from verifier.kernel.errors import RuleError
from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.interval import ONE, WHOLE, ZERO, End, Interval
from verifier.kernel.logical.definitions import unrolled
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import LIMIT, RELATIONS, Term, measurable, subterms, var

# As `Function.extend`.
_ANALYTIC: dict[str, Any] = {
    "add": add, "sub": sub, "mul": mul, "div": truediv, "neg": neg,
    "pow": lambda z, w: z**w if w.imag == 0 and w.real.is_integer() else (z.log(analytic=True) * w).exp(),
    "min": lambda z, w: z.real_min(w, analytic=True),
    "max": lambda z, w: z.real_max(w, analytic=True),
    **{name: function.extend for name, function in FUNCTIONS.items() if function.extend},
}  # fmt: skip


def _proper(scope: Scope, t: Term, f: Term, low: End, high: End) -> Interval:
    """Finite only if f is bounded between the two points."""
    path, constant = Interval(low, low).hull(Interval(high, high)), cache(lambda term: acb(scope(term).ball))

    def extend(term: Term, known: dict[Term, acb]) -> acb:
        """An analytic function on the ball known[t] that is `term` on the real line, or ArithmeticError."""
        if term not in known:
            op, args = term.op, term.args
            value: acb | None
            if t not in term.free:
                value = constant(term)
            elif op in FUNCTIONS and op not in _ANALYTIC and (meaning := FUNCTIONS[op].definition):
                value = extend(meaning(*args), known)
            elif op == "ite" and args[0].op in RELATIONS[:4]:
                gap = extend(args[0].args[0], known).real - extend(args[0].args[1], known).real
                taken = (gap < 0) == (args[0].op in ("lt", "le"))
                value = extend(args[1 if taken else 2], known) if gap != 0 else None
            else:
                value = _ANALYTIC[op](*[extend(a, known) for a in args]) if op in _ANALYTIC else None
            if value is None or not value.is_finite():
                raise ArithmeticError
            known[term] = value
        return known[term]

    def integrand(z: acb, analytic: bool) -> acb:
        if analytic or z.rel_accuracy_bits() > ctx.prec // 2:
            with suppress(ArithmeticError):
                return extend(f, {t: z})
        return acb(arb.nan() if analytic else scope.bind(t, Interval.of(z.real).meet(path))(f).ball)

    nested = any(part.op in SOLVERS and t in part.free for part in subterms(f))
    calls, goal = (scope.effort + 1) * (1 if nested else 64), arb(2) ** (-ctx.prec * 3 // 4)
    limits = {"eval_limit": calls, "depth_limit": calls, "rel_tol": goal, "abs_tol": goal}
    return Interval.of(_integrate(integrand, arb(low), arb(high), limits).real)


def _integrate(integrand: Callable[[acb, bool], acb], low: arb, high: arb, limits: dict[str, Any]) -> acb:
    """Arb's integral, unless a call of the integrand fails: Arb would use whatever its memory held.

    An interrupt can land outside any `try`, so the calls that end are held against those that start, which
    `lru_cache` counts before any Python runs.
    """
    errors: list[BaseException] = []
    ended = 0

    @lru_cache(maxsize=0)
    def guarded(z: acb, analytic: bool) -> acb:
        nonlocal ended
        try:
            if not errors and guarded.cache_info().misses == ended + 1:
                return (integrand(z, analytic), ended := ended + 1)[0]  # nothing runs after the count
        except BaseException as error:
            errors.append(error)
        return acb(0)  # Arb has done with this at once

    try:
        value = acb.integral(guarded, low, high, use_heap=True, **limits)
    except SystemError as error:
        errors.append(error)
    if errors:
        first = errors[0]
        while isinstance(first, SystemError) and first.__cause__:  # how Python reports one that escaped
            first = first.__cause__
        raise first
    if guarded.cache_info().misses != ended:
        raise RuleError("enclose: a quadrature was interrupted")
    return value


def _near(scope: Scope, term: Term, side: int, end: Term) -> tuple[End, Interval | bool | None]:
    """A point next to an end, and the integral upwards between the two. `side` is 1 at the lower end."""
    t, f = term.args[:2]
    total: Interval | bool | None = ZERO
    edge, start = WHOLE if end.sort == LIMIT else scope(end), 2 ** max(4, min(ctx.prec // 2, 256))
    if not (edge.bounded and scope.bind(t, edge.hull(edge + Interval.of(fmpq(side, start))))(f).bounded):
        s = fresh(var("s"), [term])
        tail, point = Tail(scope, s, start), approach(end, side, s)
        stretched = body_at(term, point) if end.sort == LIMIT else body_at(term, point) / s**2
        total = tail.total(tail.size(stretched), Interval.of(start))
        edge = scope.bind(s, Interval.of(start))(point)
    if not isinstance(total, Interval) or not edge.bounded:
        return None, False if total is False else None
    cut = edge.hi if side > 0 else edge.lo
    return cut, total + abs(Interval(cut, cut) - edge) * scope.bind(t, edge)(f)


def integral(scope: Scope, term: Term) -> Interval | bool | None:
    t, f, low, high = term.args
    if not measurable(f):
        return None
    direction = ONE
    if LIMIT not in (low.sort, high.sort) and not (a := scope(low)).below(b := scope(high)):
        if not b.below(a):
            value = ZERO if low is high else (b - a) * (each := scope.bind(t, a.hull(b))(f))
            return value if low is high or each.bounded else None
        direction, low, high = -ONE, high, low
    (first, head), (last, foot) = _near(scope, term, 1, low), _near(scope, term, -1, high)
    if not (isinstance(head, Interval) and isinstance(foot, Interval)):
        return False if head is False or foot is False else None
    value = head + _proper(scope, t, unrolled(f), first, last) + foot
    return direction * value if value.bounded else None
