"""Solves equations in one variable, of any degree and in any period. A solution is only a place to look."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from flint import fmpq_poly

from verifier.kernel.logical.normal import Polynomial, from_polynomial, normal, polynomial
from verifier.kernel.terms import PI, ZERO, Term, num, var
from verifier.language import Root, atan, sqrt
from verifier.numeric.rationals import as_fmpq, as_fraction
from verifier.numeric.search.numerals import tidy
from verifier.numeric.solving import preimages

Estimate = Callable[[Term], float]  # a term's value at some typical point, to choose among periods
MAX_DEGREE = 64

_SIXTHS_OF_PI = {0: 0, Fraction(1, 2): 1, 1: 3, Fraction(-1, 2): -1, -1: -3}  # the angle with each sine


def solutions(term: Term, target: Term, x: Term, near: Estimate) -> list[Term]:
    """Values of x, as terms in the other variables, at which `term` may equal `target`."""
    if term is x:
        return [target]
    moving = [argument for argument in term.args if x in argument.free]
    if target is ZERO and term.op in ("mul", "div", "pow"):
        factors = moving if term.op == "mul" else [a for a in term.args[:1] if x in a.free]
        return [value for factor in factors for value in solutions(factor, ZERO, x, near)]
    if len(moving) == 1:
        inner = _preimages(term, target, moving[0], near)
        return [value for y in inner for value in solutions(moving[0], tidy(y), x, near)]
    return _as_polynomial(term, target, x, near) if moving else []


def _preimages(term: Term, y: Term, moving: Term, near: Estimate) -> list[Term]:
    if term.op in ("sin", "cos", "tan"):
        return _angles(term.op, y, near(moving))
    if term.op == "exp" and y.op == "num" and y.data <= 0:
        return []
    return preimages(term, y, term.args[0] is moving)


def _angles(op: str, y: Term, typical: float) -> list[Term]:
    """Solutions in the periods around a typical angle."""
    if op == "tan":
        firsts = [ZERO if y is ZERO else atan(y)]
    else:
        known = y.op == "num" and y.data in _SIXTHS_OF_PI
        arcsine = Fraction(_SIXTHS_OF_PI[y.data], 6) * PI if known else atan(y / sqrt(1 - y**2))
        firsts = [arcsine, PI - arcsine] if op == "sin" else [PI / 2 - arcsine, arcsine - PI / 2]
    halves = 1 if op == "tan" else 2
    turn = round(typical / (halves * math.pi)) if math.isfinite(typical) else 0
    return [normal(first + halves * (turn + k) * PI) for k in (0, -1, 1) for first in firsts]


def _as_polynomial(term: Term, target: Term, x: Term, near: Estimate) -> list[Term]:
    """Solve for the one part that holds x, where the equation is a polynomial in it and its reciprocal."""
    by_power: dict[int, Polynomial] = {}
    unknown = None
    for monomial, coefficient in polynomial(term - target).items():
        degree = 0
        for atom, power in monomial:
            if x in atom.free:
                part = atom.args[1] if atom.op == "div" else atom
                if unknown not in (None, part) or part is term:
                    return []
                unknown, degree = part, degree + (-power if atom.op == "div" else power)
        rest = tuple(factor for factor in monomial if x not in factor[0].free)
        group = by_power.setdefault(degree, {})
        group[rest] = group.get(rest, 0) + coefficient
    if unknown is None or max(by_power) - min(by_power) > MAX_DEGREE:
        return []
    coefficients = [from_polynomial(by_power.get(k, {})) for k in range(min(by_power), max(by_power) + 1)]
    values = [ZERO] * (min(by_power) > 0) + _roots(coefficients)
    if unknown is not x and normal(unknown) is normal(term):
        return []
    return [value for y in values for value in solutions(unknown, tidy(y), x, near)]


def _roots(coefficients: list[Term]) -> list[Term]:
    if all(c.op == "num" for c in coefficients):
        return [root for root, _ in real_roots([c.data for c in coefficients])]
    if len(coefficients) == 2:
        return [-coefficients[0] / coefficients[1]]
    return _quadratic(*coefficients) if len(coefficients) == 3 else []


def _quadratic(c: Term, b: Term, a: Term) -> list[Term]:
    """Both roots, the smaller first if a > 0."""
    centre = normal(-b / (2 * a))
    square = normal(centre**2 - c / a)
    return [centre] if square is ZERO else [centre - sqrt(square), centre + sqrt(square)]


def real_roots(coefficients: list[Fraction]) -> list[tuple[Term, Fraction]]:
    """Each real root of a polynomial, exactly and approximately. The constant coefficient comes first."""
    whole = fmpq_poly([as_fmpq(c) for c in coefficients])
    found: list[tuple[Term, Fraction]] = []
    for factor, _ in whole.factor()[1] if whole.degree() > 0 else ():
        cs = [int(c) for c in factor.numer().coeffs()]
        if len(cs) == 2:
            found.append((num(Fraction(-cs[0], cs[1])), Fraction(-cs[0], cs[1])))
            continue
        roots: Any = factor.complex_roots()  # pairs of a root and its multiplicity, whatever the stubs say
        places = sorted(as_fraction(z.real.mid()) for z, _ in roots if z.imag.is_zero())
        found += [(tidy(_algebraic(cs, place, places)), place) for place in places]
    return found


def _algebraic(cs: list[int], place: Fraction, places: list[Fraction]) -> Term:
    """The root of an irreducible polynomial near `place`: by radicals if that is short, else as a Root."""
    if len(cs) == 3:
        return _quadratic(*map(num, cs))[places.index(place)]
    if not any(cs[1:-1]):
        size = num(abs(Fraction(cs[0], cs[-1]))) ** Fraction(1, len(cs) - 1)
        return size if place > 0 else -size
    step = Fraction(1)
    while any(0 < abs(other - place) < 4 * step for other in places):
        step /= 10
    t, low = var("t"), math.floor(place / step) * step
    body = ZERO
    for k, c in reversed(list(enumerate(cs))):
        monomial = abs(c) * t**k if k else num(abs(c))
        body = body if c == 0 else body + monomial if c > 0 else body - monomial
    return Root(tidy(body), (t, low, low + step))
