"""Roots, integrals and series."""

from collections.abc import Callable
from fractions import Fraction
from itertools import accumulate, pairwise
from math import comb

from mpmath.libmp import finf, fninf, to_rational

from verifier.kernel.terms import LIMIT, Term, subterms
from verifier.numeric.precise.numbers import (
    ZERO,
    Imprecise,
    Interval,
    Number,
    Real,
    Undefined,
    Unevaluated,
    around,
    between,
    bounds,
    centre,
    context,
    sign,
)
from verifier.numeric.precise.point_walk import Scope
from verifier.numeric.precise.sign_changes import Span, breaks, zeros
from verifier.numeric.precise.tanh_sinh import integrate

_MAX_TERMS = 4000  # of a series that is summed directly


def _limits(scope: Scope, binder: Term) -> list[Number]:
    infinite = {"oo": Interval((finf, finf)), "-oo": Interval((fninf, fninf))}
    return [infinite.get(end.op) or scope.number(end) for end in binder.args[2:]]


def root(scope: Scope, term: Term) -> Number:
    x, body = term.args[:2]
    low, high = _limits(scope, term)
    if scope.order(low, high) > 0:
        raise Undefined("the range of a Root is empty")
    finite = [end for end, limit in zip((low, high), term.args[2:], strict=True) if limit.sort != LIMIT]
    at_ends = [end for end in finite if scope.order(scope.within(x, end).number(body), ZERO) == 0]
    scope.run.iterated = True
    found = zeros(scope, body, x, bounds(low, scope.bits)[1], bounds(high, scope.bits)[0])
    roots = [*dict.fromkeys(at_ends)]
    for bracket in found.brackets:
        candidate = _simplest(scope, term, bracket)
        if all(scope.order(candidate, end) for end in at_ends):
            roots.append(candidate)
    if len(roots) > 1 or not (roots or found.unsearched):
        raise Undefined(f"a Root has {'more than one zero' if roots else 'no zero'} in its range")
    if not roots:
        raise Unevaluated("no zero of a Root was found")
    scope.run.estimated |= bool(found.unsearched)
    return roots[0]


def _simplest(scope: Scope, term: Term, bracket: Span) -> Number:
    """The zero in a bracket: exact if it is a short fraction. A jump or a pole is no zero."""
    x, body = term.args[:2]
    zero, mp = between(*bracket), context(scope.bits)
    if abs(mp.mag(bracket[1]) if bracket[1] else 0) < 60:
        short = Fraction(*to_rational(bracket[1]._mpf_)).limit_denominator(10**6)
        close = sign(scope.operate("sub", short, zero)) in (0, None)
        if close and sign(scope.within(x, short).number(body)) == 0:
            return short
    scope.within(x, zero, ranged=True).number(body)  # this refuses a pole, and a conditional that switches
    if any(part.op == "floor" for part in subterms(body)):
        raise Unevaluated("a Root's function may jump")
    return zero


def integral(scope: Scope, term: Term) -> Number:
    x, body = term.args[:2]
    first, last = _limits(scope, term)
    direction = scope.order(last, first)
    if direction == 0:
        return ZERO
    low, high = (first, last) if direction > 0 else (last, first)
    # Rounded inwards, as the integrand may have no value beyond an end.
    a, b = bounds(low, scope.bits)[1], bounds(high, scope.bits)[0]
    kinks = breaks(scope, body, x, a, b).brackets
    result = piecewise(scope, lambda t: scope.within(x, t).number(body), a, b, kinks)
    return result if direction > 0 else scope.operate("neg", result)


def piecewise(
    scope: Scope, f: Callable[[Interval], Number], a: Real, b: Real, kinks: list[Span], rough: bool = False
) -> Number:
    """The integral of `f` from a to b, taken between the kinks. If `rough`, to a third of the digits."""
    scope.run.rough |= rough
    bits = max(scope.bits // 3, 72) if rough else scope.bits
    scope.run.iterated = scope.run.estimated = True

    def sampled(t: Real) -> tuple[Real, Real]:
        scope.run.spend(10)
        low, high = bounds(f(between(t, t)), scope.bits)
        return (low + high) / 2, high - low

    result: Number = ZERO
    for (_, start), (end, _) in pairwise([(a, a), *kinks, (b, b)]):
        if start < end:
            result = scope.operate("add", result, around(*integrate(sampled, start, end, bits)))
    return result


def series(scope: Scope, term: Term) -> Number:
    (k, body), first = term.args[:2], scope.integer(term.args[2])
    return summed(scope, lambda position: scope.within(k, Fraction(first + position)).number(body))


def summed(scope: Scope, term_at: Callable[[int], Number]) -> Number:
    """Term by term while they fall fast; otherwise by Levin's transformation, if far terms fall enough."""
    scope.run.iterated = scope.run.estimated = True
    mp = context(scope.bits)

    def at(position: int) -> Number:
        scope.run.spend(3)
        return term_at(position)

    def size(*positions: int) -> Real:
        return max(abs(end) for position in positions for end in bounds(at(position), scope.bits))

    total: Number = ZERO
    largest, count = mp.zero, 0
    while count < _MAX_TERMS:
        for position in range(count, 2 * count + 16):
            total = scope.operate("add", total, at(position))
        count = 2 * count + 16
        largest = max(largest, abs(centre(total, scope.bits)), size(0, 1))
        rest = max(n * size(n, n + 1) for n in (count, 2 * count, 8 * count))
        if rest <= mp.ldexp(largest, -scope.bits):
            return scope.operate("add", total, around(mp.zero, 4 * rest))
        if size(_MAX_TERMS, _MAX_TERMS + 1) > mp.ldexp(largest, -scope.bits - 16):
            break
    far = 1 << 24
    alternates = sign(at(far)) != sign(at(far + 1))
    if size(2 * far, 2 * far + 1) > (0.95 if alternates else 0.48) * size(far, far + 1):
        raise Unevaluated("a series does not settle: it may diverge")
    terms = [centre(at(position), scope.bits) for position in range(scope.bits // 4)]
    while terms and not terms[0]:
        del terms[0]
    if len(terms) < 16 or not all(terms):
        raise Unevaluated("a series has too many zero terms to extrapolate")
    late, early = _levin(terms), _levin(terms[:-4])
    if abs(late - early) > abs(late) * 1e-12:
        raise Imprecise("a series does not settle")
    return around(late, 16 * abs(late - early) + mp.ldexp(abs(late), 8 - scope.bits))


def _levin(terms: list[Real]) -> Real:
    """The u-transformation, in one pass: mpmath's builds every lower order on the way."""
    n = len(terms) - 1
    weights = [(-1) ** j * comb(n, j) * (j + 1) ** (n - 2) / term for j, term in enumerate(terms)]
    return sum(w * partial for w, partial in zip(weights, accumulate(terms), strict=True)) / sum(weights)
