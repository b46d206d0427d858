"""Rational functions of atoms, where an atom is a term whose behaviour for large values is known."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from operator import add, mul, neg, sub, truediv
from typing import Any, NamedTuple

from flint import fmpq_mpoly_ctx

from verifier.kernel.logical.normal import balanced, normal
from verifier.kernel.terms import ONE, ZERO, Term, make, num
from verifier.kernel.theorem import Theorem
from verifier.numeric.rationals import as_fmpq, as_fraction
from verifier.tactics.asymptotics.equations import HOLE, inside
from verifier.tactics.asymptotics.tail import Stuck, TooLong
from verifier.tactics.inspection import is_whole_power

MAX_ATOMS, MAX_SUMMANDS = 120, 600
_RING = fmpq_mpoly_ctx.get(("atom", MAX_ATOMS), "lex")
_GENERATORS, _ONE = _RING.gens(), _RING.constant(1)
_OPERATIONS: dict[str, Any] = {"add": add, "sub": sub, "mul": mul, "div": truediv, "neg": neg}


@dataclass(eq=False)
class Rate:
    """A class of growth: the powers of exp(log). Either `log` is given, or it is the log of `base`."""

    log: Term | None = None
    leading: Monomial = ()  # `log` is asymptotic to this
    base: Term | None = None  # the variable, or one of its iterated logs
    grows: Callable[[], Theorem] | None = None  # that the base tends to oo


@dataclass(eq=False)
class Atom:
    """A constant, unless it has an `exponent`, a `limit` or `bounds`."""

    term: Term
    rate: Rate | None = None  # the fastest on which it depends
    exponent: Term | None = None  # it is exp(exponent * rate.log), an element of the scale
    limit: Theorem | None = None  # a finite one
    expansion: Callable[[], Theorem] | None = None  # its value with a smaller remainder
    bounds: Theorem | None = None  # low <= it <= high, for two numerals
    index: int = 0


Monomial = tuple[tuple[Atom, int], ...]


class Summand(NamedTuple):
    coefficient: Fraction
    scale: Monomial
    others: Monomial


@dataclass(frozen=True)
class Ratio:
    """Of two polynomials, in lowest terms."""

    top: Any
    bottom: Any

    @staticmethod
    def of(top: Any, bottom: Any) -> Ratio:
        if bottom.is_zero() or max(len(top), len(bottom)) > MAX_SUMMANDS:
            raise TooLong if bottom else Stuck
        shared = top.gcd(bottom) * bottom.leading_coefficient()
        return Ratio(top / shared, bottom / shared)

    def __add__(self, other: Ratio) -> Ratio:
        return Ratio.of(self.top * other.bottom + other.top * self.bottom, self.bottom * other.bottom)

    def __sub__(self, other: Ratio) -> Ratio:
        return self + -other

    def __neg__(self) -> Ratio:
        return Ratio(-self.top, self.bottom)

    def __mul__(self, other: Ratio) -> Ratio:
        return Ratio.of(self.top * other.top, self.bottom * other.bottom)

    def __truediv__(self, other: Ratio) -> Ratio:
        return Ratio.of(self.top * other.bottom, self.bottom * other.top)

    def __pow__(self, k: int) -> Ratio:
        if max(len(self.top), len(self.bottom)) > 1 and abs(k) > 60:
            raise Stuck
        return Ratio.of(self.top**k, self.bottom**k) if k >= 0 else Ratio.of(self.bottom**-k, self.top**-k)


def is_arithmetic(term: Term) -> bool:
    return term.op == "num" or term.op in _OPERATIONS or is_whole_power(term)


def times(*monomials: Monomial) -> Monomial:
    powers: dict[Atom, int] = {}
    for atom, power in (factor for monomial in monomials for factor in monomial):
        powers[atom] = powers.get(atom, 0) + power
    return tuple(sorted(((a, k) for a, k in powers.items() if k), key=lambda factor: factor[0].index))


def over(top: Monomial, bottom: Monomial) -> Monomial:
    return times(top, tuple((atom, -power) for atom, power in bottom))


def product(factors: Iterable[Term]) -> Term:
    return reduce(mul, [factor for factor in factors if factor is not ONE] or [ONE])


def total(parts: Iterable[Term]) -> Term:
    return balanced("add", list(parts) or [ZERO])


def quotient(top: Term, bottom: Term) -> Term:
    return top if bottom is ONE else top / bottom


def term_of(monomial: Monomial) -> Term:
    return product(atom.term if power == 1 else atom.term**power for atom, power in monomial)


def sum_of(summands: Iterable[Summand]) -> Term:
    return total(product([num(c), term_of(others), term_of(scale)]) for c, scale, others in summands)


def swapped(term: Term, equation: Theorem) -> Theorem:
    """That the term equals itself with the equation's right side for its left, outside any atom."""
    done = {equation.conclusion.args[0]: HOLE}

    def visit(part: Term) -> Term:
        if part not in done:
            opened = part.args and is_arithmetic(part)
            done[part] = make(part.op, *map(visit, part.args)) if opened else part
        return done[part]

    return inside(lambda _: visit(term), equation)


class Algebra:
    def __init__(self) -> None:
        self.atoms: list[Atom] = []
        self._by_form: dict[Term, Atom] = {}
        self._ratios: dict[Term, Ratio] = {}

    def find(self, term: Term) -> Atom | None:
        return self._by_form.get(normal(term))

    def add(self, atom: Atom) -> Atom:
        if known := self.find(atom.term):
            return known
        if len(self.atoms) == MAX_ATOMS:
            raise Stuck
        atom.index = len(self.atoms)
        self.atoms.append(atom)
        self._by_form[normal(atom.term)], self._ratios[atom.term] = atom, Ratio(_GENERATORS[atom.index], _ONE)
        return atom

    def ratio(self, term: Term) -> Ratio:
        """The value of arithmetic on atoms."""
        if term not in self._ratios:
            if term.op == "num":
                value = Ratio(_RING.constant(as_fmpq(term.data)), _ONE)
            elif is_whole_power(term):
                value = self.ratio(term.args[0]) ** int(term.args[1].data)
            else:
                value = _OPERATIONS[term.op](*map(self.ratio, term.args))
            self._ratios[term] = value
        return self._ratios[term]

    def summands(self, polynomial: Any) -> list[Summand]:
        found = []
        for powers, c in polynomial.terms():
            factors = [(atom, int(power)) for atom, power in zip(self.atoms, powers, strict=False) if power]
            scale, others = (
                tuple(f for f in factors if (f[0].exponent is None) == plain) for plain in (False, True)
            )
            found.append(Summand(as_fraction(c), scale, others))
        return found

    def sides(self, term: Term) -> tuple[list[Summand], list[Summand]]:
        """The numerator and the denominator."""
        ratio = self.ratio(term)
        return self.summands(ratio.top), self.summands(ratio.bottom)

    def lowest(self, term: Term) -> Term:
        """The one way in which this rational function is written."""
        return quotient(*map(sum_of, self.sides(term)))

    def atoms_in(self, term: Term) -> list[Atom]:
        ratio = self.ratio(term)
        degrees = zip(self.atoms, ratio.top.degrees(), ratio.bottom.degrees(), strict=False)
        return [atom for atom, above, below in degrees if above > 0 or below > 0]
