"""Terms as rational functions of their atoms: factors, coefficients and roots."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any, NamedTuple

from flint import fmpq_mpoly_ctx

from verifier.kernel.logical.normal import Monomial, Polynomial, from_polynomial, normal, polynomial, rank
from verifier.kernel.terms import ONE, ZERO, Term, make, num
from verifier.numeric.rationals import as_fraction
from verifier.tactics.inspection import is_whole_power
from verifier.tactics.steps import walk

MAX_TERMS, MAX_EXPONENT = 1500, 60
Powers = tuple[tuple[Term, int], ...]


class Factored(NamedTuple):
    """A constant times powers, perhaps negative, of irreducible polynomials in atoms."""

    constant: Fraction
    powers: Powers

    @property
    def term(self) -> Term:
        return product_of([*([(num(self.constant), 1)] if self.constant != 1 else []), *self.powers])


def product_of(powers: Iterable[tuple[Term, int]]) -> Term:
    factors = [base if power == 1 else base**power for base, power in powers]
    return reduce(Term.__mul__, factors) if factors else ONE


def _is_rational(term: Term) -> bool:
    small = is_whole_power(term) and abs(term.args[1].data) <= MAX_EXPONENT
    return small or term.op in ("num", "add", "sub", "neg", "mul", "div")


def _operands(term: Term) -> tuple[Term, ...]:
    """None, for an atom."""
    return term.args if _is_rational(term) else () if normal(term) is term else (normal(term),)


@lru_cache(maxsize=1 << 12)
def factorise(term: Term) -> Factored | None:
    """None if the term is too large, or divides by something that is always 0."""
    atoms = sorted((t for t in walk([term], _operands) if t.op != "num" and not _operands(t)), key=rank)
    if any(is_whole_power(atom) for atom in atoms):
        return None
    ring = fmpq_mpoly_ctx.get(("x", len(atoms) or 1), "lex")
    known = {atom: (generator, ring.constant(1)) for atom, generator in zip(atoms, ring.gens(), strict=False)}
    try:
        top, bottom = _quotient(term, known, ring)
    except (OverflowError, ZeroDivisionError):
        return None
    (above, upper), (below, lower) = top.factor(), bottom.factor()
    factors = [*upper, *((factor, -power) for factor, power in lower)]
    powers = tuple((as_term(factor, atoms), int(power)) for factor, power in factors)
    return Factored(as_fraction(above / below), powers if above != 0 else ())


def _quotient(term: Term, known: dict[Term, tuple[Any, Any]], ring: Any) -> tuple[Any, Any]:
    if term in known:
        return known[term]
    if term.op == "num":
        return ring.constant(term.data.numerator), ring.constant(term.data.denominator)
    if not _is_rational(term):
        return _quotient(normal(term), known, ring)
    a, b = _quotient(term.args[0], known, ring)
    if term.op == "pow":
        power = int(term.args[1].data)
        if max(len(a), len(b)) ** min(abs(power), 4) > 40 * MAX_TERMS:
            raise OverflowError
        top, bottom = (a**power, b**power) if power >= 0 else (b**-power, a**-power)
    elif term.op == "neg":
        top, bottom = -a, b
    else:
        c, d = _quotient(term.args[1], known, ring)
        if term.op in ("add", "sub"):
            top, bottom = a * d + (c * b if term.op == "add" else -c * b), b * d
        else:
            top, bottom = (a * c, b * d) if term.op == "mul" else (a * d, b * c)
    if bottom.is_zero():
        raise ZeroDivisionError
    shared = top.gcd(bottom)
    known[term] = top / shared, bottom / shared
    if max(map(len, known[term])) > MAX_TERMS:
        raise OverflowError
    return known[term]


def as_term(factor: Any, atoms: list[Term]) -> Term:
    """A FLINT polynomial as a term in normal form."""
    order = sorted(range(len(atoms)), key=lambda i: rank(atoms[i]))
    terms = {tuple((atoms[i], int(powers[i])) for i in order if powers[i]): c for powers, c in factor.terms()}
    return from_polynomial(terms)


def atoms_in(term: Term) -> list[Term]:
    """The atoms of a term as a polynomial."""
    return sorted({atom for monomial in polynomial(term) for atom, _ in monomial}, key=rank)


def collected(term: Term, moves: Callable[[Term], bool]) -> dict[Monomial, Term]:
    """A term as a polynomial in some of its atoms: the coefficient of each monomial in those."""
    groups: dict[Monomial, Polynomial] = {}
    for monomial, coefficient in polynomial(term).items():
        moving = tuple(factor for factor in monomial if moves(factor[0]))
        groups.setdefault(moving, {})[tuple(f for f in monomial if f not in moving)] = coefficient
    return {moving: from_polynomial(part) for moving, part in groups.items()}


def coefficients(term: Term, atom: Term) -> dict[int, Term]:
    """A term as a polynomial in one of its atoms: the coefficient of each power."""
    parts = collected(term, lambda other: other is atom)
    return dict(sorted((dict(monomial).get(atom, 0), part) for monomial, part in parts.items()))


def tidy(term: Term) -> Term:
    """An equal term in factors, where it has them."""
    factored = factorise(term)
    return term if factored is None else factored.term


def root_in(term: Term, x: Term) -> Term | None:
    """A guess at a value of x that makes the term 0, found by undoing one operation after another."""
    atoms = [atom for atom in atoms_in(term) if x in atom.free]
    parts = coefficients(term, atoms[0]) if len(atoms) == 1 else {}
    if len(parts.keys() - {0}) != 1:
        return _root_of_binomial(term, x)
    atom, power = atoms[0], max(parts)
    value = tidy(-parts.get(0, num(0)) / parts[power])
    if power > 1 and value not in (ZERO, ONE, -ONE):
        value = make("sqrt", value) if power == 2 else value ** Fraction(1, power)
    if atom is x:
        return value
    if atom.op == "pow" and x not in atom.args[1].free:
        return root_in(atom.args[0] - value ** (1 / atom.args[1]), x)
    inverse = {"exp": make("log", value), "log": make("exp", value), "sqrt": value**2}.get(atom.op)
    return None if inverse is None else root_in(atom.args[0] - inverse, x)


def _root_of_binomial(term: Term, x: Term) -> Term | None:
    """For a*x**m + b*x**n, however the powers are written."""
    groups = collected(term, lambda atom: x in atom.free)
    exponents = {atom: _exponent_of(x, atom) for moving in groups for atom, _ in moving}
    if len(groups) != 2 or None in exponents.values():
        return None
    a, b = groups.values()
    m, n = (sum((power * (exponents[atom] or ZERO) for atom, power in moving), ZERO) for moving in groups)
    return tidy(-b / a) ** tidy(1 / (m - n))


def _exponent_of(x: Term, atom: Term) -> Term | None:
    if atom is x or atom is make("sqrt", x):
        return ONE if atom is x else ONE / 2
    if atom.op == "exp":
        parts = coefficients(atom.args[0], make("log", x))
        return parts[1] if parts.keys() == {1} and x not in parts[1].free else None
    return atom.args[1] if atom.op == "pow" and atom.args[0] is x and x not in atom.args[1].free else None


def cancels(term: Term) -> bool:
    return normal(term) is ZERO or ((form := factorise(term)) is not None and not form.constant)
