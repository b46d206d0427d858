"""Solves equations in one variable, of any degree and in any period. A solution is only a place to look."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import fmpq_poly

from verifier.catalogue.functions import ENTRIES
from verifier.kernel.logical.definitions import expanded
from verifier.kernel.logical.normal import Polynomial, from_polynomial, normal, polynomial
from verifier.kernel.terms import BINDERS, PI, ZERO, Term, num, subterms, var
from verifier.language import Root, log, sqrt
from verifier.numeric.numerals import tidy
from verifier.numeric.rationals import as_fmpq, as_fraction

Estimate = Callable[[Term], float]  # a term's value at some typical point, to choose among periods
MAX_DEGREE = 64


@lru_cache(maxsize=1 << 10)
def zeros(gap: Term, x: Term, near: Estimate = lambda _: 0.0) -> tuple[Term, ...]:
    """Values of x, as terms in the other variables, at which `gap` may vanish."""
    return tuple(_solutions(expanded(gap), ZERO, x, near))


@lru_cache(maxsize=1 << 10)
def closed_zeros(gap: Term, x: Term) -> tuple[tuple[Term, ...], bool]:
    """Closed forms for where `gap` may change sign, and whether it plainly does so nowhere else."""
    monotone = once = True
    for part in subterms(gap):
        if inner := [a for a in part.args if x in a.free]:
            first = len(inner) == 1 and inner[0] is part.args[0]
            scales = len(inner) == 1 and (part.op == "mul" or (part.op == "div" and first))
            rises = scales or part.op in ("add", "sub", "neg", "exp", "log", "named")
            power = part.op == "pow" and first and part.args[1].op == "num" and part.args[1].data > 0
            monotone &= rises
            once &= len(inner) == 1 and (rises or power or part.op in ("abs", "sqrt", "min", "max"))
    found = zeros(gap, x) if monotone or once else ()
    return found, bool(found)


def _solutions(term: Term, target: Term, x: Term, near: Estimate) -> list[Term]:
    if term is x:
        return [target]
    if term.op in BINDERS:
        return []
    moving = [argument for argument in term.args if x in argument.free]
    if target is ZERO and term.op in ("mul", "div", "pow"):
        factors = moving if term.op == "mul" else [a for a in term.args[:1] if x in a.free]
        return [value for factor in factors for value in _solutions(factor, ZERO, x, near)]
    if len(moving) == 1:
        inner = _preimages(term, target, moving[0] is term.args[0], near)
        return [value for y in inner for value in _solutions(moving[0], tidy(y), x, near)]
    return _as_polynomial(term, target, x, near) if moving else []


def _preimages(term: Term, y: Term, in_first: bool, near: Estimate) -> list[Term]:
    """What the argument that holds the variable must be, for `term` to equal y."""
    if (entry := ENTRIES.get(term.op)) and entry.inverse:
        if not entry.period:
            return entry.inverse(y)
        typical = near(term.args[0])
        turn = round(typical / (entry.period * math.pi)) if math.isfinite(typical) else 0
        return [normal(a + entry.period * (turn + k) * PI) for k in (0, -1, 1) for a in entry.inverse(y)]
    other = term.args[-1 if in_first else 0]
    match term.op:
        case "add":
            return [y - other]
        case "sub":
            return [y + other if in_first else other - y]
        case "neg":
            return [-y]
        case "mul":
            return [y / other]
        case "div":
            return [y * other if in_first else other / y]
        case "min" | "max" | "named":
            return [y]
        case "pow" if not in_first:
            return [log(y) / log(other)]
        case "pow":
            root = sqrt(y) if other is num(2) else abs(y) ** (1 / other)
            return [root, -root] if other.integer else [root]
    return []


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
    return [value for y in values for value in _solutions(unknown, tidy(y), x, near)]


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
        roots: Any = factor.complex_roots()  # pairs of a root and its multiplicity, whatever the stubs say
        places = sorted(as_fraction(z.real.mid()) for z, _ in roots if z.imag.is_zero())
        found += [(tidy(_algebraic(cs, place, places)), place) for place in places]
    return found


def _algebraic(cs: list[int], place: Fraction, places: list[Fraction]) -> Term:
    """The root of an irreducible polynomial near `place`: by radicals if that is short, else as a Root."""
    if len(cs) == 2:
        return num(Fraction(-cs[0], cs[1]))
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
