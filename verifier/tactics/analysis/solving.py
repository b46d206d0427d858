"""Guesses at the zeros of a term, in closed form or as numbers. Whoever uses one proves what it needs."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from math import isqrt

import numpy as np

from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import fresh, substitute
from verifier.kernel.terms import LIMIT, ONE, PI, ZERO, Term, make, num, var
from verifier.language import LambertW, exp
from verifier.numeric import floats
from verifier.numeric.floats.doubles import Array
from verifier.numeric.numerals import rounded, to_float
from verifier.tactics.rational import atoms_in, coefficients, collected, factorise, product_of, root_in, tidy
from verifier.tactics.steps import replace
from verifier.tactics.symbolic.proof_state import Scope

_PLAIN = (ZERO, ONE, -ONE, ONE / 2)
_ANGLES = (PI / 2, PI, PI / 4, PI / 3, PI / 6, 2 * PI / 3, 3 * PI / 4, 3 * PI / 2, -PI / 2, -PI, 2 * PI)
_DEPTH, _GRID, _ZOOMS = 3, 600, 6


def zeros(term: Term, x: Term, scope: Scope, hints: tuple[Term, ...] = ()) -> list[Term]:
    """Values of x at which the term is 0 at a good part of the scope's samples."""
    guesses = [*_solutions(term, x, _DEPTH), *_PLAIN, *hints]
    if any(atom.op in ("sin", "cos", "tan") for atom in atoms_in(term)):
        guesses += _ANGLES
    found = []
    for guess in {normal(guess): guess for guess in reversed(guesses) if x not in guess.free}.values():
        value = substitute(term, {x: guess})
        column = scope.samples(value).values(value)
        if not column or 3 * sum(v.is_finite() and v.contains(0) for v in column) > sum(
            v.is_finite() for v in column
        ):
            found.append(guess)
    return found[::-1]


def _solutions(term: Term, x: Term, depth: int) -> Iterator[Term]:
    factored = factorise(term)
    for base, power in factored.powers if factored and depth else ():
        if power > 0 and x in base.free:
            if (root := root_in(base, x)) is not None:
                yield from (guess for form in (_plainer(root), root) for guess in (form, -form))
            for simpler in _simpler(base, x):
                yield from _solutions(simpler, x, depth - 1)


def _plainer(root: Term) -> Term:
    """A square root, with squares taken out of it and no quotient left under it."""
    if root.op != "sqrt" or (factored := factorise(root.args[0])) is None or factored.constant <= 0:
        return root
    plain = product_of((base, int(power / 2)) for base, power in factored.powers if abs(power) > 1)
    for side, constant in ((1, factored.constant.numerator), (-1, factored.constant.denominator)):
        square = isqrt(constant) ** 2 == constant
        odd = [(base, 1) for base, power in factored.powers if power % 2 and side * power > 0]
        odd += [] if square else [(num(constant), 1)]
        plain *= (make("sqrt", product_of(odd)) if odd else ONE) ** side * num(
            isqrt(constant) if square else 1
        ) ** side
    return tidy(plain)


def _simpler(term: Term, x: Term) -> Iterator[Term]:
    """Terms that are 0 where this polynomial in functions of x is."""
    atoms = [atom for atom in atoms_in(term) if x in atom.free]
    groups = collected(term, lambda atom: x in atom.free)
    parts = coefficients(term, atoms[0]) if atoms else {}
    if len(atoms) == 1 and parts.keys() == {0, 1, 2}:
        root = make("sqrt", normal(parts[1] ** 2 - 4 * parts[2] * parts[0]))
        yield from (2 * parts[2] * atoms[0] + parts[1] - side for side in (root, -root))
    elif len(atoms) == 1 and parts.keys() == {0, 1} and atoms[0] is not x:
        yield from _undone(atoms[0], tidy(-parts[0] / parts[1]))
    elif radical := next((atom for atom in atoms if atom.op == "sqrt"), None):
        if (parts := coefficients(term, radical)).keys() == {0, 1}:
            yield parts[0] ** 2 - parts[1] ** 2 * radical.args[0]
    elif len(groups) == 2 and all(atom.op == "exp" for atom in atoms):
        (first, a), (second, b) = groups.items()
        u, v = (sum((power * atom.args[0] for atom, power in part), ZERO) for part in (first, second))
        yield u - v - make("log", tidy(-b / a))
    elif len(atoms) == 2 and x in atoms and (other := atoms[atoms[0] is x]).op in ("exp", "log"):
        yield from _by_lambert(term, x, other)
    elif len(atoms) == 2 and all(((atom, 1),) in groups for atom in atoms):
        (u, a), (v, b) = ((atom, groups[(atom, 1),]) for atom in atoms)
        rest = groups.get((), ZERO)
        if u.op == v.op == "log" and normal(a + b) is ZERO:
            yield u.args[0] - (ONE if rest is ZERO else make("exp", tidy(-rest / a))) * v.args[0]
        elif {u.op, v.op} == {"sin", "cos"} and u.args == v.args and rest is ZERO:
            yield u.args[0] - make("atan", tidy(-b / a if u.op == "sin" else -a / b))


def _by_lambert(term: Term, x: Term, atom: Term) -> Iterator[Term]:
    """For (p*u + q)*f(u) + r*u + s, where u is linear in x and one of the four constants is 0."""
    u, y = (fresh(var(name), [term]) for name in "uy")
    if (place := root_in(atom.args[0] - u, x)) is None:
        return
    parts = collected(substitute(replace(term, {atom: y}), {x: place}), lambda a: a in (u, y))
    shape = {frozenset(monomial): tidy(factor) for monomial, factor in parts.items()}
    p, q, r, s = (shape.pop(frozenset((a, 1) for a in m), ZERO) for m in ((u, y), (y,), (u,), ()))
    if shape:
        return
    if atom.op == "log" and q is ZERO and p is not ZERO:
        yield atom.args[0] - exp(LambertW(tidy(-s / p) * exp(tidy(r / p))) - tidy(r / p))
    elif atom.op == "log" and p is ZERO and r is not ZERO:
        yield atom.args[0] - tidy(q / r) * LambertW(tidy(r / q) * exp(tidy(-s / q)))
    elif atom.op == "exp" and r is ZERO and p is not ZERO:
        yield atom.args[0] + tidy(q / p) - LambertW(tidy(-s / p) * exp(tidy(q / p)))
    elif atom.op == "exp" and p is ZERO and r is not ZERO:
        yield atom.args[0] + tidy(s / r) + LambertW(tidy(q / r) * exp(tidy(-s / r)))


def _undone(atom: Term, value: Term) -> Iterator[Term]:
    u = fresh(var("u"), [atom, value])
    if atom.op == "abs":
        yield from (atom.args[0] - value, atom.args[0] + value)
    elif atom.op == "pow" and atom.args[1].free:
        yield atom.args[1] * make("log", atom.args[0]) - make("log", value)
    elif (inverse := root_in(make(atom.op, u, *atom.args[1:], data=atom.data) - value, u)) is not None:
        yield atom.args[0] - inverse


def grid(low: Term, high: Term, whole: bool) -> Array:
    """Numbers in a range, in order: evenly spread, and at all distances from its ends."""
    start, end = (
        to_float(t) if t.sort != LIMIT else np.inf if t.op == "oo" else -np.inf for t in (low, high)
    )
    steps = 10 ** np.linspace(-12, 12, _GRID)
    centres = [c for c in (start, end, 0) if np.isfinite(c)]
    points = [c + side * steps for c in centres for side in (1, -1, 0)]
    first = start if np.isfinite(start) else min(end, 0) - 40
    points.append(np.linspace(first, end if np.isfinite(end) else max(first, 0) + 40, 3 * _GRID))
    found = np.unique(np.rint(np.concatenate(points)) if whole else np.concatenate(points))
    inside: Array = found[(start <= found) & (found <= end) if whole else (start < found) & (found < end)]
    return inside


def heights(term: Term, x: Term, points: Array) -> Array:
    """What the values of a term in x alone are at least. NaN where doubles cannot tell."""
    values = floats.evaluate(term, {x: points})
    with np.errstate(all="ignore"):
        least: Array = np.where(np.isfinite(values.value - values.error), values.value - values.error, np.nan)
    return least


def bracket(term: Term, x: Term, low: Term, high: Term) -> tuple[Term, Term] | None:
    """Two near numbers, between which a term in x alone seems to pass through 0."""
    points = grid(low, high, False)
    above, below = heights(term, x, points), heights(-term, x, points)
    sure = np.flatnonzero((above > 0) | (below > 0))
    changes = [(i, j) for i, j in pairwise(sure) if (above[i] > 0) != (above[j] > 0)]
    if not changes:
        return None
    i, j = min(changes, key=lambda change: abs(above[change[0]] - above[change[1]]))  # not a pole
    return _exact(points[i]), _exact(points[j])


def _exact(value: float) -> Term:
    return rounded(Fraction(repr(float(value))), 17)


def highest(term: Term, x: Term, low: Term, high: Term) -> tuple[Term, float] | None:
    """Where a term in x alone seems to be greatest, and its value there."""
    points, best = grid(low, high, x.integer), None
    for _ in range(_ZOOMS):
        if not points.size or np.isnan(values := heights(term, x, points)).all():
            break
        i = int(np.nanargmax(values))
        best = _exact(points[i]), float(values[i])
        points = np.linspace(points[max(i - 1, 0)], points[min(i + 1, points.size - 1)], 41)
        points = np.unique(np.rint(points)) if x.integer else points
    return best
