"""The coefficients of an expansion: exact where that is possible, so that cancellation is seen.

A coefficient is a rational, a ball, or a sum of rational multiples of products of rational powers of atoms.
An atom is a term, such as pi, log(2) or another variable. Where an identity is missed, a zero is taken for a
small number of unknown sign, which can cost a proof but no more.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from math import floor, prod
from operator import mul
from typing import Any

from flint import arb, fmpq

from verifier.kernel.logical.normal import rank
from verifier.kernel.terms import PI, Term, make, num

Exponent = int | Fraction
Powers = tuple[tuple[Term, Exponent], ...]
Coefficient = Any  # fmpq | arb | dict[Powers, fmpq]

_SQUARED_SINES = {0: fmpq(0), 2: fmpq(1, 4), 3: fmpq(1, 2), 4: fmpq(3, 4), 6: fmpq(1)}  # of k*pi/12
MAX_EXPONENT, MAX_SUMMANDS = 200, 24  # beyond these, a coefficient is kept as a ball


class NoExpansion(ArithmeticError):
    """The term has none of the form sought, or not so far from the centre."""


def rational(value: Exponent) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def fraction(value: fmpq) -> Exponent:
    return int(value.p) if value.q == 1 else Fraction(int(value.p), int(value.q))


def coefficient_of(rate: Exponent | Rate) -> Coefficient:
    return rate.value if isinstance(rate, Rate) else rational(rate)


class Rate:
    """An exponent that is not rational, as in 2**x. It refuses a comparison that balls do not decide."""

    def __init__(self, value: Coefficient, numbers: Coefficients) -> None:
        self.value, self.numbers = value, numbers

    def __add__(self, other: Exponent | Rate) -> Exponent | Rate:
        return self.numbers.rate(self.numbers.plus(self.value, coefficient_of(other)))

    def __mul__(self, other: Exponent) -> Exponent | Rate:
        return self.numbers.rate(self.numbers.times(self.value, rational(other)))

    def __lt__(self, other: Exponent | Rate) -> bool:
        if not (gap := self.numbers.ball(coefficient_of(self + other * -1))) != 0:
            raise NoExpansion
        return bool(gap < 0)

    def __gt__(self, other: Exponent | Rate) -> bool:
        return not self < other

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Rate) and self.value == other.value

    def __hash__(self) -> int:
        return hash(frozenset(self.value))

    __radd__ = __add__


def _raised(ball: arb, n: Exponent) -> arb:
    """Arb's power has no value on a ball whose middle is 0."""
    return reduce(mul, [ball] * n) if type(n) is int and 0 < n < 20 else ball ** rational(n)


def _parts(c: Coefficient) -> dict[Powers, fmpq]:
    return c if type(c) is dict else {(): c} if c else {}


class Coefficients:
    """Arithmetic that holds at each point of a box, over which `enclose` bounds a term."""

    def __init__(self, enclose: Callable[[Term], arb]) -> None:
        self.enclose = enclose
        self._sums: dict[Term, Coefficient] = {}  # the atoms that stand for a whole coefficient
        self._arguments: dict[Term, Coefficient] = {}  # those of the atoms f(argument)

    def rate(self, c: Coefficient) -> Exponent | Rate:
        if type(c) is arb:
            raise NoExpansion
        return Rate(c, self) if type(c) is dict else fraction(c)

    def atom(self, term: Term) -> Coefficient:
        return {((term, 1),): fmpq(1)}

    def ball(self, c: Coefficient) -> arb:
        if type(c) is not dict:
            return arb(c)
        return sum((prod((_raised(self.enclose(a), n) for a, n in m), start=q) for m, q in c.items()), arb(0))

    def is_zero(self, c: Coefficient) -> bool:
        """Sums that divide are cleared first. None of them is 0, or it would not have been divided by."""
        if type(c) is not dict:
            return bool(c == 0)
        for atom, n in (factor for m in c for factor in m):
            if n < 0 and atom in self._sums:
                return self.ball(c).contains(0) and self.is_zero(
                    self.times(c, {((atom, -floor(n)),): fmpq(1)})
                )
        return False

    def plus(self, a: Coefficient, b: Coefficient) -> Coefficient:
        if type(a) is not dict and type(b) is not dict:
            return a + b
        if arb in (type(a), type(b)):
            return self.ball(a) + self.ball(b)
        total = dict(_parts(a))
        for m, q in _parts(b).items():
            total[m] = total.get(m, 0) + q
        total = {m: q for m, q in total.items() if q}
        if len(total) > MAX_SUMMANDS:
            return self.ball(total)
        return total if any(total) else total.get((), fmpq(0))

    def times(self, a: Coefficient, b: Coefficient) -> Coefficient:
        if type(a) is not dict and type(b) is not dict:
            return a * b
        if arb in (type(a), type(b)) or len(_parts(a)) * len(_parts(b)) > 3 * MAX_SUMMANDS:
            return self.ball(a) * self.ball(b)
        products = (self._product(p * q, m + n) for m, p in _parts(a).items() for n, q in _parts(b).items())
        return reduce(self.plus, products, fmpq(0))

    def power(self, c: Coefficient, n: Exponent) -> Coefficient:
        """For c > 0, or c != 0 and a whole n."""
        if type(c) is arb or not -MAX_EXPONENT <= n <= MAX_EXPONENT:
            return self.ball(c) ** rational(n)
        if n.denominator == 1 and len(_parts(c)) == 1:
            ((m, q),) = _parts(c).items()
            return self._product(q ** int(n), tuple((atom, k * n) for atom, k in m))
        return self._product(fmpq(1), tuple((atom, k * n) for atom, k in self._factors(c)))

    def exp(self, c: Coefficient) -> Coefficient:
        if type(c) is arb:
            return c.exp()
        result = fmpq(1)
        for m, q in _parts(c).items():
            is_log = len(m) == 1 and m[0][1] == 1 and m[0][0].op == "log" and m[0][0] in self._arguments
            base = self._arguments[m[0][0]] if is_log else self._applied("exp", self._product(fmpq(1), m))
            result = self.times(result, self.power(base, fraction(q)))
        return result

    def log(self, c: Coefficient) -> Coefficient:
        """For c > 0."""
        if type(c) is arb:
            return c.log()
        result = fmpq(0)
        for atom, n in self._factors(c):
            is_exp = atom.op == "exp" and atom in self._arguments
            each = (
                self._arguments[atom]
                if is_exp
                else self._applied("log", self._product(fmpq(1), ((atom, 1),)))
            )
            result = self.plus(result, self.times(each, rational(n)))
        return result

    def wave(self, op: str, c: Coefficient) -> Coefficient:
        """The sine or the cosine."""
        turn = self.times(c, {((PI, -1),): fmpq(12)})
        if type(turn) is fmpq and turn.q == 1:
            k = (int(turn.p) + (6 if op == "cos" else 0)) % 24
            if (square := _SQUARED_SINES.get(min(k % 12, -k % 12))) is not None:
                return square and self.times(self.power(square, Fraction(1, 2)), fmpq(1 if k < 12 else -1))
        return self._applied(op, c)

    def atan(self, c: Coefficient) -> Coefficient:
        if type(c) is fmpq and c in (-1, 0, 1):
            return self.times(self.atom(PI), c / 4)
        return self._applied("atan", c)

    def _applied(self, op: str, c: Coefficient) -> Coefficient:
        if type(c) is arb:
            return getattr(c, op)()
        atom = make(op, self._term(c))
        self._arguments[atom] = c
        return self.atom(atom)

    def _factors(self, c: Coefficient) -> Powers:
        """c as a product of powers of atoms, which are positive if c is."""
        (m, q), *others = sorted(_parts(c).items(), key=lambda part: [(rank(a), n) for a, n in part[0]])
        if others or q < 0 or not all(self.enclose(atom) > 0 for atom, _ in m):
            scaled = self.times(c, 1 / abs(q))
            m = ((self._term(scaled), 1),)
            self._sums[m[0][0]] = scaled
        primes = [(p, sign * k) for sign, n in ((1, abs(q.p)), (-1, q.q)) for p, k in n.factor_smooth(10)]
        return m + tuple((num(int(p)), k) for p, k in primes)

    def _product(self, q: fmpq, factors: Powers) -> Coefficient:
        """q times the factors, with whole powers of numerals and of sums multiplied out."""
        powers: dict[Term, Exponent] = {}
        for atom, n in factors:
            powers[atom] = powers.get(atom, 0) + n
        sums: list[Coefficient] = []
        for atom, n in powers.items():
            if atom.op == "num":
                q, powers[atom] = q * rational(atom.data) ** floor(n), n - floor(n)
            elif atom in self._sums and n >= 1:
                sums, powers[atom] = sums + [self._sums[atom]] * floor(n), n - floor(n)
        m = tuple(sorted(((atom, n) for atom, n in powers.items() if n), key=lambda item: rank(item[0])))
        return reduce(self.times, sums, {m: q} if m else q)

    def _term(self, c: Coefficient) -> Term:
        products = [prod((a**n for a, n in m), start=num(fraction(q))) for m, q in _parts(c).items()]
        return reduce(Term.__add__, sorted(products, key=rank)) if products else num(0)
