"""Guesses of closed forms and bounds. None is trusted: each is proved by induction before it is used."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

from flint import fmpq_poly

from verifier.kernel.logical.normal import Polynomial, from_polynomial, normal, polynomial
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import ONE, ZERO, Term, subterms, var
from verifier.numeric.rationals import as_fraction
from verifier.syntax import from_sympy, to_sympy
from verifier.tactics.rational import product_of
from verifier.tactics.steps import open_subterms, replace

MAX_DEGREE = 30


def shifted(term: Term, j: Term, shift: int) -> Term:
    return normal(substitute(term, {j: j + shift}))


def elementary_closed_form(total: Term, j: Term) -> Term | None:
    """The sum up to j, if each part of its term is polynomial, geometric, or cancels against another."""
    found = elementary_antidifference(body_at(total, j), j) if total.op == "sum" else None
    return found and _from_first_term(total, j, found)


def elementary_antidifference(summand: Term, j: Term) -> Term | None:
    """An F for which F(j) - F(j - 1) may be the summand."""
    left, found = dict(polynomial(summand)), ZERO
    while left:
        monomial = next(iter(left))
        term = from_polynomial({monomial: left.pop(monomial)})
        degree = dict(monomial).get(j, 0)
        others = [(atom, power) for atom, power in monomial if j in atom.free and atom is not j]
        steady = from_polynomial({tuple(f for f in monomial if f not in others): polynomial(term)[monomial]})
        if degree > MAX_DEGREE:
            return None
        if not others:  # Faulhaber's formula
            bernoulli = fmpq_poly.bernoulli_poly(degree + 1) / (degree + 1)
            powers = (as_fraction(c) * (j + 1) ** k for k, c in enumerate(bernoulli.coeffs()))
            found += substitute(term, {j: ONE}) * sum(powers, ZERO)
        elif _take(left, shifted(-term, j, -1)):
            found += term
        elif _take(left, shifted(-term, j, 1)):
            found += shifted(-term, j, 1)
        elif (ratio := _ratio(others, j)) not in (None, ONE):
            found += _geometric_factor(steady, j, degree, ratio) * product_of(others)
        else:
            return None
    return found


def _from_first_term(total: Term, j: Term, antidifference: Term) -> Term:
    low = total.args[2]
    return normal(antidifference - substitute(antidifference, {j: low}) + body_at(total, low))


def _take(poly: Polynomial, term: Term) -> bool:
    """Remove the term from the polynomial, if it is there."""
    wanted = polynomial(term)
    if any(poly.get(monomial) != coefficient for monomial, coefficient in wanted.items()):
        return False
    for monomial in wanted:
        del poly[monomial]
    return True


def _ratio(factors: list[tuple[Term, int]], j: Term) -> Term | None:
    """What a product of exponentials is multiplied by as j grows by 1."""
    ratio = ONE
    for atom, power in factors:
        if atom.op == "div":
            atom, power = atom.args[1], -power
        slope = normal(shifted(atom.args[-1], j, 1) - atom.args[-1]) if atom.op in ("pow", "exp") else None
        if slope is None or j in slope.free:
            return None
        step = replace(atom, {atom.args[-1]: normal(slope * power)})
        if j in step.free:
            return None
        ratio = normal(ratio * step)
    return ratio


def _geometric_factor(p: Term, j: Term, degree: int, ratio: Term) -> Term:
    """The polynomial q with q(j) - q(j - 1)/ratio = p(j). Each round fixes one more coefficient."""
    q = ZERO
    for _ in range(degree + 1):
        q = normal((ratio * p - q + shifted(q, j, -1)) / (ratio - 1))
    return q


def _by_sympy(compute: Callable[..., Any], *terms: Term) -> Term | None:
    """SymPy's answer, if it has one that the statement language can say."""
    import sympy

    try:
        answer = compute(sympy, *map(to_sympy, terms))
        return None if answer is None or answer.has(sympy.Integral, sympy.Product) else from_sympy(answer)
    except Exception:  # SymPy declines in many ways, and a guess is optional
        return None


def majorants(term: Term, j: Term, low: Term, high: Term) -> Iterator[Term]:
    """Functions F whose differences F(j) - F(j - 1) may stay on one side of the term."""
    moving = [part for part in open_subterms(term) if j in part.free]
    waves = [t for t in moving if t.op in ("sin", "cos") or (t.op == "pow" and t.args[0] is -ONE)]
    envelope = replace(term, dict.fromkeys(waves, ONE))
    for majorant in _majorants(envelope, j, low, high):
        yield majorant
        if envelope is not term:
            yield -majorant


def _majorants(term: Term, j: Term, low: Term, high: Term) -> Iterator[Term]:
    for end in (low, high):
        yield j * substitute(term, {j: end})
    for multiple in (ONE, 10 * ONE, j):  # a tail is at most some multiple of the term before it
        yield normal(-term * multiple)
    if any(part.op in ("call", "sum", "product") and j in part.free for part in subterms(term)):
        return  # it has no value between the integers
    t = fresh(var("t"), [term])
    if (area := _by_sympy(_antiderivative, replace(term, {j: t}), t)) is not None:
        for shift in (0, 1, Fraction(1, 2)):
            yield substitute(area, {t: normal(j + shift)})


def _antiderivative(sympy: Any, term: Any, t: Any) -> Any:
    from sympy.integrals.manualintegrate import manualintegrate

    area = manualintegrate(term, t)
    return area.replace(sympy.Piecewise, lambda *cases: cases[0][0])
