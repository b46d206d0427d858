"""Exact arithmetic: a normal form that has the same value as the term, everywhere.

Sums and products are multiplied out over atoms, a/b is a*(1/b), bound variables and definitions get standard
names, and "there is" becomes "not for all not". Whatever is too large to multiply out stays an atom.
"""

from fractions import Fraction
from functools import lru_cache, reduce
from zlib import crc32

from flint import fmpq

from verifier.kernel.substitution import apply, fresh, substitute
from verifier.kernel.terms import (
    BINDERS,
    BOOL,
    FALSE,
    ONE,
    REAL,
    TRUE,
    ZERO,
    Term,
    conjunction,
    disjunction,
    make,
    num,
    var,
)

Monomial = tuple[tuple[Term, int], ...]
Polynomial = dict[Monomial, fmpq]  # shared through caches: never change one in place

MAX_PRODUCTS, MAX_DEGREE, MAX_BITS = 20_000, 1_000, 200_000
_cache = lru_cache(maxsize=1 << 16)


@_cache
def normal(term: Term) -> Term:
    if term.sort == REAL:
        return from_polynomial(polynomial(term))
    return _formula(term) if term.sort == BOOL else _inside(term)


def from_polynomial(poly: Polynomial) -> Term:
    summands = []
    for monomial in sorted(poly, key=lambda m: [(rank(atom), power) for atom, power in m]):
        factors = [atom if power == 1 else atom**power for atom, power in monomial]
        if poly[monomial] != 1 or not factors:
            factors.insert(0, num(Fraction(int(poly[monomial].p), int(poly[monomial].q))))
        summands.append(reduce(Term.__mul__, factors))
    return balanced("add", summands) if summands else ZERO


def balanced(op: str, parts: list[Term]) -> Term:
    """The parts joined in a shallow tree, since a long chain would exhaust the stack."""
    half = (len(parts) + 1) // 2
    return parts[0] if len(parts) == 1 else make(op, balanced(op, parts[:half]), balanced(op, parts[half:]))


@_cache
def polynomial(term: Term) -> Polynomial:
    """A real term as a polynomial in atoms that are themselves in normal form."""
    op, args = term.op, term.args
    result: Polynomial | None = None
    if op == "num":
        return {(): fmpq(term.data.numerator, term.data.denominator)} if term.data else {}
    if op in ("add", "sub", "neg"):
        result = {} if op == "neg" else dict(polynomial(args[0]))
        for monomial, coefficient in polynomial(args[-1]).items():
            result[monomial] = result.get(monomial, 0) + (coefficient if op == "add" else -coefficient)
        return {monomial: c for monomial, c in result.items() if c != 0}
    if op == "mul":
        result = _times(polynomial(args[0]), polynomial(args[1]))
    elif op == "div":
        result = _times(polynomial(args[0]), _reciprocal(polynomial(args[1])))
    elif op == "pow" and (exponent := normal(args[1])).op == "num" and exponent.integer:
        base = polynomial(args[0])
        result = _power(_reciprocal(base) if exponent.data < 0 else base, abs(int(exponent.data)))
    elif op == "call" and (value := apply(args[0], normal(args[1]))) is not args[0](normal(args[1])):
        return polynomial(value)
    elif op == "ite" and (condition := normal(args[0])) in (TRUE, FALSE):
        return polynomial(args[1 if condition is TRUE else 2])
    elif op in ("abs", "min", "max", "floor") and all(normal(a).op == "num" for a in args):
        values = [normal(a).data for a in args]
        results = {"abs": abs(values[0]), "min": min(values), "max": max(values), "floor": values[0] // 1}
        return polynomial(num(results[op]))
    return {((_inside(term), 1),): fmpq(1)} if result is None else result


def _times(left: Polynomial, right: Polynomial) -> Polynomial | None:
    if len(left) * len(right) > MAX_PRODUCTS:
        return None
    product: Polynomial = {}
    for first, a in left.items():
        for second, b in right.items():
            powers = dict(first)
            for atom, power in second:
                powers[atom] = powers.get(atom, 0) + power
            monomial = tuple(sorted(powers.items(), key=lambda item: rank(item[0])))
            product[monomial] = product.get(monomial, 0) + a * b
    return {monomial: c for monomial, c in product.items() if c != 0}


def _power(base: Polynomial, exponent: int) -> Polynomial | None:
    degree = max((power for monomial in base for _, power in monomial), default=0)
    bits = max((c.height_bits() for c in base.values()), default=1)
    if degree * exponent > MAX_DEGREE or bits * exponent > MAX_BITS:
        return None
    if exponent <= 1:
        return base if exponent else {(): fmpq(1)}
    half = _power(base, exponent // 2)
    square = None if half is None else _times(half, half)
    return _times(square, base) if square is not None and exponent % 2 else square


def _reciprocal(poly: Polynomial) -> Polynomial:
    """Since 1/0 is 0, the reciprocal of a product is the product of the reciprocals."""
    if len(poly) > 1:
        scale = abs(poly[min(poly, key=lambda m: [(rank(atom), power) for atom, power in m])])
        divisor = from_polynomial({monomial: c / scale for monomial, c in poly.items()})
        return {((make("div", 1, divisor), 1),): 1 / scale}
    if not poly:
        return {}
    ((monomial, coefficient),) = poly.items()
    inverted: Polynomial | None = {(): 1 / coefficient}
    for atom, power in monomial:
        twice = atom.op == "div" and atom.args[0] is ONE
        part: Polynomial = (
            polynomial(atom.args[1] ** power) if twice else {((make("div", 1, atom), power),): fmpq(1)}
        )
        inverted = inverted and _times(inverted, part)
    return inverted or {((make("div", 1, from_polynomial(poly)), 1),): fmpq(1)}


def _formula(formula: Term) -> Term:
    op, args = formula.op, formula.args
    if op in ("gt", "ge"):
        return normal(make("lt" if op == "gt" else "le", args[1], args[0]))
    if op in ("lt", "le", "eq"):
        gap = normal(args[0] - args[1])
        if gap.op == "num":
            return TRUE if {"lt": gap.data < 0, "le": gap.data <= 0, "eq": gap.data == 0}[op] else FALSE
        return make(op, min(gap, normal(-gap), key=rank) if op == "eq" else gap, 0)
    if op == "ne":
        return normal(~make("eq", *args))
    if op == "not":
        inner = normal(args[0])
        return {TRUE: FALSE, FALSE: TRUE}.get(inner, inner.args[0] if inner.op == "not" else ~inner)
    if op in ("and", "or"):
        parts = [normal(a) for a in args]
        join, decisive = (conjunction, FALSE) if op == "and" else (disjunction, TRUE)
        return decisive if decisive in parts else join(*parts)
    if op == "implies":
        return normal(~args[0] | args[1])
    if op == "exists":
        return normal(~make("forall", args[0], ~args[1]))
    if op == "wellposed":
        return make(op, _inside(args[0]))
    formula = _inside(formula)
    return formula.args[1] if op == "forall" and formula.args[0] not in formula.args[1].free else formula


def _inside(term: Term) -> Term:
    """The same operation on arguments in normal form."""
    data = "_" if term.op in ("named", "lambda", "rec") and term.data else term.data
    args = [normal(a) for a in term.args]
    if term.op in BINDERS:
        bound = fresh(var(f"#{_depth(args[1])}", args[0].kind), [term])
        args[:2] = bound, normal(substitute(args[1], {args[0]: bound}))
    return make(term.op, *args, data=data)


@_cache
def _depth(term: Term) -> int:
    return (term.op in BINDERS) + max(map(_depth, term.args), default=0)


@_cache
def rank(term: Term) -> int:
    """An order on terms that is the same in every process. A tie can cost a proof, but no more."""
    data = f"{term.data.numerator:x}/{term.data.denominator:x}" if term.op == "num" else term.data
    return 0 if term is ONE else crc32(f"{term.op} {data} {[rank(a) for a in term.args]}".encode())
