"""Double-exponential quadrature, which copes with singular ends and says how far it got."""

from collections.abc import Callable
from functools import lru_cache

from verifier.numeric.precise.numbers import Imprecise, Real, Unevaluated, context

_LEVELS = 7
_REACH = 6.5  # the last node is about exp(-1000) from its end


@lru_cache(maxsize=1 << 14)
def _node(t: float, bits: int) -> tuple[Real, Real]:
    mp = context(bits)
    return mp.exp(mp.pi * mp.sinh(t)), mp.pi * mp.cosh(t)


def _place(t: float, a: Real, b: Real, bits: int) -> tuple[Real, Real]:
    """A node and its weight. Sums are exact, so that a node stays clear of the end that it approaches."""
    mp, (growth, weight) = context(bits), _node(t, bits)
    if mp.isinf(a) or mp.isinf(b):
        end, step = (a, growth) if mp.isinf(b) else (b, -growth)
        return mp.fadd(end, step, exact=True), growth * weight
    near = (b - a) / (1 + growth)
    place = mp.fsub(b, near, exact=True) if t > 0 else mp.fadd(a, near * growth, exact=True)
    return place, near * growth / (1 + growth) * weight


def integrate(f: Callable[[Real], tuple[Real, Real]], a: Real, b: Real, bits: int) -> tuple[Real, Real]:
    """The integral over (a, b), of which one end may be infinite, and an estimate of its error.

    `f` gives a value and its error.
    """
    mp = context(bits)
    if mp.isinf(a) and mp.isinf(b):
        left, right = integrate(f, a, mp.zero, bits), integrate(f, mp.zero, b, bits)
        return left[0] + right[0], left[1] + right[1]
    tolerance = mp.ldexp(1, 28 - bits)
    total = size = noise = estimate = change = mp.zero
    reach, tail = dict.fromkeys((1, -1), _REACH), dict.fromkeys((1, -1), mp.zero)
    for level in range(1, _LEVELS + 1):
        step = 2.0**-level
        for side in (1, -1):
            t = 0.0 if level == 1 and side == 1 else step
            while t <= reach[side]:
                place, weight = _place(side * t, a, b, bits)
                try:
                    value, error = (part * weight for part in f(place))
                    lost = not mp.isfinite(value + error) or (t > 2 and error > abs(value) + size)
                except Imprecise:
                    lost = True
                if lost:  # rounding has swallowed the distance to the end
                    if t < 2:
                        raise Imprecise("the integrand cannot be evaluated")
                    reach[side] = t - step
                    break
                total, size, noise = total + value, size + abs(value), noise + error
                if t + 2 * step > reach[side] or level == 1:
                    tail[side] = abs(value)
                if level == 1 and t > 2 and abs(value) < size * tolerance / 1024:
                    reach[side] = t
                t += step if level == 1 else 2 * step
        change, estimate = abs(total * step - estimate), total * step
        if size:  # each level about doubles the digits, once it has some
            share = change / (size * step)
            change *= mp.sqrt(share) if share < 1e-10 else 1
        floor = (noise + size * tolerance) * step + tail[1] + tail[-1]
        if level > 2 and change <= floor:
            break
    if change + floor > size * step * 1e-8:
        raise Unevaluated("an integral does not settle: it may diverge")
    return estimate, change + floor
