"""Guesses of closed forms and bounds. None is trusted: each is proved by induction before it is used."""

from collections.abc import Iterator
from fractions import Fraction
from math import factorial

from verifier.errors import VerifierError
from verifier.kernel.normal import from_polynomial, normal, polynomial
from verifier.kernel.substitution import body_at, substitute
from verifier.kernel.terms import ONE, ZERO, Term, make

MAX_DEGREE = 30


def antidifference(total: Term, j: Term) -> Term | None:
    """F(j) with F(j) - F(j - 1) the sum's j-th term, where that is polynomial, geometric or telescopes."""
    left, found = dict(polynomial(body_at(total, j))), ZERO
    while left:
        monomial = next(iter(left))
        term = from_polynomial({monomial: left.pop(monomial)})
        before, after = (normal(-substitute(term, {j: j + shift})) for shift in (-1, 1))
        moving = [(atom, power) for atom, power in monomial if j in atom.free]
        if all(atom is j for atom, _ in moving):
            part = _interpolated(term, j, sum(power for _, power in moving))
        elif _take(left, before):
            part = term
        elif _take(left, after):
            part = after
        else:
            part = _geometric(term, j, moving)
        if part is None:
            return None
        found += part
    return normal(found)


def _take(poly: dict, term: Term) -> bool:  # type: ignore[type-arg]
    """Remove the term from the polynomial, if it is there."""
    wanted = polynomial(term)
    if any(poly.get(monomial) != coefficient for monomial, coefficient in wanted.items()):
        return False
    for monomial in wanted:
        del poly[monomial]
    return True


def _interpolated(term: Term, j: Term, degree: int) -> Term | None:
    """Newton's forward formula: the sum of a polynomial up to j is a combination of binomial coefficients."""
    if degree > MAX_DEGREE:
        return None
    row = [normal(substitute(term, {j: normal(ONE + k)})) for k in range(degree + 1)]
    total, falling = ZERO, ONE
    for k in range(degree + 1):
        falling = normal(falling * (j - k))
        total += row[0] * falling / factorial(k + 1)
        row = [normal(b - a) for a, b in zip(row, row[1:], strict=False)]
    return total


def _geometric(term: Term, j: Term, moving: list[tuple[Term, int]]) -> Term | None:
    ratio = ONE
    for atom, power in moving:
        inverted = atom.op == "div"
        atom = atom.args[1] if inverted else atom
        if atom.op != "pow" or j in atom.args[0].free:
            return None
        slope = normal(substitute(atom.args[1], {j: j + 1}) - atom.args[1])
        if slope.op != "num" or not slope.integer:
            return None
        ratio = normal(ratio * atom.args[0] ** normal(slope * (-power if inverted else power)))
    return None if ratio is ONE else term * ratio / (ratio - 1)


def closed_form_by_sympy(total: Term, j: Term) -> Term | None:
    """The sum or product up to j, by Gosper's algorithm or as a rational function."""
    import sympy
    from sympy.concrete.gosper import gosper_term

    from verifier.syntax import from_sympy, to_sympy

    try:
        term, index, low = to_sympy(body_at(total, j)), to_sympy(j), to_sympy(total.args[2])
        if total.op == "product":
            k = sympy.Dummy(integer=True)
            closed = sympy.gammasimp(sympy.product(term.subs(index, k), (k, low, index)).rewrite(sympy.gamma))
        elif (multiplier := gosper_term(term, index)) is not None:
            through = sympy.factor(multiplier + 1) * term
            closed = through - through.subs(index, low) + term.subs(index, low)
        else:
            return None
        return from_sympy(closed)
    except (VerifierError, ArithmeticError, NotImplementedError, ValueError, sympy.PolynomialError):
        return None


def majorants(total: Term, j: Term) -> Iterator[Term]:
    """Functions F whose differences F(j) - F(j - 1) may stay on one side of the sum's terms."""
    term = body_at(total, j)
    for end in total.args[2:]:
        yield j * body_at(total, end)
    if (area := _antiderivative(term, j)) is not None:
        for shift in (0, 1, Fraction(1, 2)):
            yield substitute(area[0], {area[1]: normal(j + shift)})
    for multiple in (1, 10, j):  # a tail is at most some multiple of the term before it
        yield -(term * multiple)


def _antiderivative(term: Term, j: Term) -> tuple[Term, Term] | None:
    """An antiderivative, and the real variable that it is written in."""
    import sympy
    from sympy.integrals.manualintegrate import manualintegrate

    from verifier.kernel.substitution import fresh
    from verifier.syntax import from_sympy, to_sympy
    from verifier.tactics.steps import replace

    t = fresh(make("var", data=("t", "real")), [term])
    try:
        found = manualintegrate(to_sympy(replace(term, {j: t})), to_sympy(t))
        return None if found.has(sympy.Integral) else (from_sympy(found), t)
    except (VerifierError, ArithmeticError, NotImplementedError, ValueError, sympy.PolynomialError):
        return None
