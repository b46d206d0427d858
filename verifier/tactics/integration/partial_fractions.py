"""Guesses the antiderivative of a rational function with parameters, by partial fractions."""

from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import ONE, ZERO, Term, make, num
from verifier.tactics.integration.shapes import HALF, Reader, added, raised, times
from verifier.tactics.rational import coefficients, factorise, product_of, tidy

MAX_FRACTIONS = 24


def of_rational(f: Term, reader: Reader) -> Term | None:
    """None if a divisor has an irreducible factor of degree above 2."""
    x = reader.x
    areas: list[Term] = []
    for _ in range(MAX_FRACTIONS):
        if (factored := factorise(f)) is None:
            return None
        poles = [(base, -power) for base, power in factored.powers if power < 0 and x in base.free]
        if not poles:
            parts = coefficients(factored.term, x).items()
            return added([*areas, *(times(tidy(c / (k + 1)), raised(x, k + 1)) for k, c in parts)])
        base, order = poles[0]
        if (divisor := reader.polynomial(base, 2)) is None:
            return None
        top = num(factored.constant) * product_of((b, k) for b, k in factored.powers if k > 0)
        bottom = product_of((b, -k) for b, k in factored.powers if k < 0 and b is not base)
        a, b = _quotient(_remainder(top, divisor, x), _remainder(bottom, divisor, x), divisor)
        if (area := _of_fraction(a, b, base, order, reader)) is None:
            return None
        areas.append(area)
        f = factored.term - (a + b * x) / base**order
    return None


def _remainder(polynomial: Term, divisor: list[Term], x: Term) -> tuple[Term, Term]:
    """The a and b for which it is a + b*x at each zero of the divisor."""
    (r, q, p), parts, a, b = divisor, coefficients(polynomial, x), ZERO, ZERO
    for k in range(max(parts, default=0), -1, -1):
        a, b = (-a * r / q, ZERO) if p is ZERO else (-b * r / p, tidy(a - b * q / p))
        a = tidy(a + parts.get(k, ZERO))
    return a, b


def _quotient(top: tuple[Term, Term], bottom: tuple[Term, Term], divisor: list[Term]) -> tuple[Term, Term]:
    (a, b), (c, d), (r, q, p) = top, bottom, divisor
    if p is ZERO:
        return tidy(a / c), ZERO
    norm = c**2 * p - c * d * q + d**2 * r
    return tidy((a * (c * p - d * q) + b * d * r) / norm), tidy(p * (b * c - a * d) / norm)


def _of_fraction(a: Term, b: Term, base: Term, order: int, reader: Reader) -> Term | None:
    """For (a + b*x)/base**order."""
    if (quadratic := reader.polynomial(base, 2)) is None:
        return None
    r, q, p = quadratic
    chained = make("log", base) if order == 1 else raised(base, 1 - order) / (1 - order)
    if p is ZERO:
        return times(tidy(a / q), chained)
    rest, areas = tidy(a - b * q / (2 * p)), [times(tidy(b / (2 * p)), chained)]
    slope, gap = 2 * p * reader.x + q, tidy(4 * p * r - q**2)
    for k in range(order - 1, 0, -1):
        areas.append(times(tidy(rest / (k * gap)), slope / raised(base, k)))
        rest = tidy(rest * 2 * p * (2 * k - 1) / (k * gap))
    if rest is ZERO:
        return added(areas)
    if not (sign := reader.sign(gap)):
        return None
    root = square_root(sign * gap, reader)
    if sign > 0:
        return added([*areas, times(tidy(2 * rest / root), make("atan", tidy(slope / root)))])
    return added([*areas, times(tidy(rest / root), make("log", normal(slope - root) / normal(slope + root)))])


def square_root(square: Term, reader: Reader) -> Term:
    """The positive root of a constant, with squares taken out."""
    if (factored := factorise(square)) is None or not factored.constant:
        return make("sqrt", square)
    size = abs(factored.constant)
    inside = size.numerator * size.denominator
    most = max(k for k in range(1, 61) if inside % (k * k) == 0)
    outside = num(most) / size.denominator * product_of((b, k // 2) for b, k in factored.powers if k // 2)
    left = (inside // most**2 if factored.constant > 0 else -inside // most**2) * ONE
    left = normal(left * product_of((b, 1) for b, k in factored.powers if k % 2))
    sign = reader.sign(outside)
    return times(tidy(sign * outside) if sign else abs(outside), raised(left, HALF))
