"""An integrand as a sum of products of powers. It guides guesses, and proves nothing."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.logical.normal import balanced, normal
from verifier.kernel.terms import ONE, ZERO, Operand, Term, make, num
from verifier.tactics.integration.radicals import without_squares
from verifier.tactics.rational import MAX_EXPONENT, coefficients, collected, factorise, tidy

MAX_MULTIPLIED, MAX_SHAPES = 12, 200
HALF = ONE / 2
_BY_DEFINITION = ("tan", "cot", "sec", "csc", "sinh", "cosh", "tanh")


class Shape(NamedTuple):
    """constant * exp(growth) * the product of base**exponent. Only growth and the bases vary."""

    constant: Term
    powers: dict[Term, Term]
    growth: Term = ZERO

    def times(self, other: Shape) -> Shape:
        powers = dict(self.powers)
        for base, exponent in other.powers.items():
            powers[base] = normal(powers.get(base, ZERO) + exponent)
        powers = {base: exponent for base, exponent in powers.items() if exponent is not ZERO}
        return Shape(times(self.constant, other.constant), powers, normal(self.growth + other.growth))

    def without(self, *bases: Term) -> Shape:
        return self._replace(powers={b: e for b, e in self.powers.items() if b not in bases})

    @property
    def varying(self) -> Term:
        factors = [raised(base, exponent) for base, exponent in self.powers.items()]
        return times(*factors, ONE if self.growth is ZERO else make("exp", self.growth))

    @property
    def term(self) -> Term:
        return times(self.constant, self.varying)


def times(*factors: Term) -> Term:
    proper = [factor for factor in factors if factor is not ONE]
    if ZERO in proper or all(factor.op == "num" for factor in proper):
        return normal(reduce(Term.__mul__, proper, ONE))
    return reduce(Term.__mul__, proper)


def added(terms: Iterable[Term]) -> Term:
    return balanced("add", [term for term in terms if term is not ZERO] or [ZERO])


def raised(base: Term, exponent: Operand) -> Term:
    exponent = normal(num(exponent))
    if ONE in (base, exponent) or exponent is ZERO:
        return ONE if exponent is ZERO else base
    if exponent.op == "num" and exponent.data < 0:
        return 1 / raised(base, -exponent)
    if exponent.op == "num" and exponent.data.denominator == 2:
        return raised(make("sqrt", base), 2 * exponent)
    return base**exponent


def whole(term: Term) -> int | None:
    return int(term.data) if term.op == "num" and term.integer else None


def natural(term: Term, most: int = 40) -> bool:
    return (n := whole(term)) is not None and 0 <= n <= most


@dataclass(frozen=True)
class Reader:
    """Reads terms in `x`. `sign` tells the sign that a term seems to keep on the range, or 0."""

    x: Term
    sign: Callable[[Term], int]

    def polynomial(self, term: Term, degree: int) -> list[Term] | None:
        """The coefficients from the constant up to that degree, if the term is such a polynomial."""
        parts = coefficients(term, self.x)
        if max(parts, default=0) > degree or any(self.x in part.free for part in parts.values()):
            return None
        return [tidy(parts.get(k, ZERO)) for k in range(degree + 1)]

    def shapes(self, term: Term) -> list[Shape]:
        """With like terms gathered. Raises OverflowError if there are too many."""
        gathered: dict[object, Shape] = {}
        for shape in self._shapes(term):
            key = frozenset(shape.powers.items()), shape.growth
            like = gathered.get(key)
            gathered[key] = shape._replace(constant=tidy(like.constant + shape.constant)) if like else shape
        return [shape for shape in gathered.values() if normal(shape.constant) is not ZERO]

    def plain(self, term: Term) -> Term:
        return added(shape.term for shape in self.shapes(term)) if self.x in term.free else term

    def _shapes(self, term: Term) -> list[Shape]:
        op, args, x = term.op, term.args, self.x
        if x not in term.free:
            return [Shape(term, {})]
        if op in ("add", "sub"):
            return self._shapes(args[0]) + self._shapes(args[1] if op == "add" else -args[1])
        if op == "neg":
            return [shape._replace(constant=times(-ONE, shape.constant)) for shape in self._shapes(args[0])]
        if op in ("mul", "div"):
            second = self.shapes(args[1]) if op == "mul" else self._power(args[1], -ONE)
            return _product(self.shapes(args[0]), second)
        if op == "sqrt" or (op == "pow" and x not in args[1].free):
            return self._power(args[0], HALF if op == "sqrt" else normal(args[1]))
        if op in ("exp", "pow"):
            return self._exponential(args[0] if op == "exp" else args[1] * make("log", args[0]))
        if op in _BY_DEFINITION and (definition := FUNCTIONS[op].definition):
            return self._shapes(definition(*args))
        if op == "log":
            return self._logarithm(args[0])
        if op in FUNCTIONS:
            term = make(op, *args[:-1], normal(self.plain(args[-1])))
            if x not in term.free:
                return [] if normal(term) is make("sin", 0) else [Shape(term, {})]
        return [Shape(ONE, {term: ONE})]

    def _exponential(self, argument: Term) -> list[Shape]:
        found, growth = [Shape(ONE, {})], []
        for shape in self.shapes(argument):
            (base, exponent), *others = shape.powers.items() or [(ONE, ONE)]
            if base.op == "log" and exponent is ONE and not others and shape.growth is ZERO:
                found = _product(found, self._power(base.args[0], normal(tidy(shape.constant))))
            elif shape.varying is ONE:
                found = _product(found, [Shape(make("exp", shape.constant), {})])
            else:
                growth.append(times(without_squares(shape.constant), shape.varying))
        return _product(found, [Shape(ONE, {}, normal(added(growth)))])

    def _logarithm(self, argument: Term) -> list[Shape]:
        product = self.factored(argument, HALF)  # a root has the positive factors that a log needs
        logs = [Shape(normal(2 * e), {make("log", base): ONE}) for base, e in product.powers.items()]
        if product.constant is not ONE:
            logs.append(Shape(2 * make("log", product.constant), {}))
        return logs + self.shapes(2 * product.growth)

    def _power(self, base: Term, exponent: Term) -> list[Shape]:
        if natural(exponent, MAX_MULTIPLIED):
            return reduce(_product, [self.shapes(base)] * int(exponent.data), [Shape(ONE, {})])
        return [self.factored(base, exponent)]

    def factored(self, base: Term, exponent: Term = ONE) -> Shape:
        """A power as one product. A root has factors that are positive, where their signs are steady."""
        if (whole(exponent) or 0) > MAX_EXPONENT:  # no rule turns the base of such a power round
            return Shape(ONE, {base: exponent})
        parts, rooted = self.shapes(base), whole(exponent) is None
        if len(parts) == 1:
            constant, pieces, growth = parts[0].constant, list(parts[0].powers.items()), parts[0].growth
        elif found := factorise(added(part.term for part in parts)):
            constant, pieces, growth = num(found.constant), [(b, num(e)) for b, e in found.powers], ZERO
        else:
            constant, pieces, growth = ONE, [(normal(base), ONE)], ZERO
        product = Shape(ONE, {}, normal(growth * exponent))
        for piece, power in pieces:
            if self.x not in piece.free:
                constant = times(constant, raised(piece, power))
            elif len(parts) > 1 and piece.op in ("exp", "sqrt", "pow"):
                product = product.times(self.factored(piece, normal(power * exponent)))
            else:
                if rooted and whole(power) is not None and self.sign(piece) < 0:
                    piece, constant = normal(-piece), times(constant, normal((-ONE) ** power))
                product = product.times(Shape(ONE, {piece: normal(power * exponent)}))
        return product._replace(constant=times(product.constant, raised(constant, exponent)))

    def power_law(self, term: Term) -> dict[Term, Term] | None:
        """The coefficient of each power of x, if the term is a sum of such."""
        shapes = self.shapes(term)
        if any(shape.growth is not ZERO or shape.powers.keys() - {self.x} for shape in shapes):
            return None
        return {shape.powers.get(self.x, ZERO): tidy(shape.constant) for shape in shapes}

    def is_rational(self, term: Term) -> bool:
        atoms = {a for monomial in collected(term, lambda a: self.x in a.free) for a, _ in monomial}
        return all(a is self.x or (a.op == "div" and all(map(self.is_rational, a.args))) for a in atoms)


def _product(left: list[Shape], right: list[Shape]) -> list[Shape]:
    if len(left) * len(right) > MAX_SHAPES:
        raise OverflowError
    return [a.times(b) for a in left for b in right]
