"""Guesses of simpler integrals and series, whose bodies may stay on one side of a given one."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from verifier.kernel.enclosures.enclose import assuming, precision
from verifier.kernel.errors import VerifierError
from verifier.kernel.logical.calculus import derivative
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import LIMIT, ONE, ZERO, Term, in_range, make, num, var
from verifier.language import Lambda
from verifier.limits.budget import Budget
from verifier.numeric.rationals import as_fraction, is_moderate
from verifier.tactics.integration.primitives import primitives
from verifier.tactics.rational import product_of, tidy
from verifier.tactics.relations import ORDERS, low_and_high
from verifier.tactics.samples import draw
from verifier.tactics.steps import conjuncts, open_subterms, replace, variables_of

Guess = tuple[Term, list[Term]]  # a body, and any primitives known for it
Valuation = Callable[[Term], Term | None]  # the closed form of an integral or a series


class Comparand(NamedTuple):
    total: Term
    primitives: list[Term]  # if none is known, the list is empty
    above: bool  # its body is the larger at every sample


class Comparands:
    """For one integral or series, under the bounds `given`. Only guesses that samples bear out are given."""

    def __init__(self, total: Term, given: Term, budget: Budget, avoid: Term) -> None:
        self.total, self.given, self.budget = total, given, budget
        self.t = fresh(total.args[0], [total, given, avoid])
        self.body = body_at(total, self.t)
        formulas = (*conjuncts(given), *conjuncts(in_range(total, self.t)))
        self.samples = draw(formulas, variables_of(*formulas, self.body, avoid), 0)

    def dominating(self) -> Iterator[Comparand]:
        """Those whose body seems no smaller than the size of this one."""
        bounded = all(end.sort != LIMIT for end in self.total.args[2:])
        constant: list[Guess] = [(ONE, [])] if bounded else []
        for body, known in chain(constant, self._simplified(), self._by_antiderivative()):
            if self.samples.finite(body) and not self.samples.refute(abs(self.body) <= body):
                yield Comparand(self._with(body), known, True)

    def bounding(self, goal: Term, value_of: Valuation) -> Iterator[Comparand]:
        """Those whose body seems to stay on one side; the side that helps, if the goal bounds the total."""
        wanted = [{1}, {-1}]
        if goal.op in ORDERS and self.total in goal.args:
            wanted = [{1 if low_and_high(goal)[0] is self.total else -1}]
        plain = chain(self._from_other_side(goal), self._levels(), self._simplified())
        for body, known in chain(plain, self._by_antiderivative(), self._by_tangents(value_of)):
            signs = self.samples.signs(body - self.body)
            if self.samples.finite(body) and signs in wanted:
                yield Comparand(self._with(body), known, 1 in signs)

    def is_too_weak(self, goal: Term, value: Term) -> bool:
        """The goal bounds the total, and would fail with this value in its place."""
        if goal.op not in ORDERS or self.total not in goal.args:
            return False
        low, high = low_and_high(goal)
        return self.samples.refute(replace(low <= high, {self.total: value}))

    def _with(self, body: Term) -> Term:
        return make(self.total.op, self.t, body, *self.total.args[2:])

    def _from_primitive(self, primitive: Term) -> Iterator[Guess]:
        if self.total.op == "sum":
            yield substitute(primitive, {self.t: self.t + 1}) - primitive, [Lambda(self.t, primitive)]
        else:
            with suppress(VerifierError):
                yield derivative(primitive, self.t), [Lambda(self.t, primitive)]

    def _from_other_side(self, goal: Term) -> Iterator[Guess]:
        """Where a limit is a variable, the goal's other side is itself a total over the same range."""
        others = [side for side in goal.args if side is not self.total] if self.total in goal.args else []
        for end, sign in zip(self.total.args[2:], (-1, 1), strict=True):
            if others and end.op == "var" and end.kind == self.t.kind and end in others[0].free:
                yield from self._from_primitive(sign * substitute(others[0], {end: self.t}))

    def _levels(self) -> Iterator[Guess]:
        yield ZERO, [Lambda(self.t, ZERO)]
        with precision(64):
            scope, t = assuming(self.given, 16), self.t
            values = scope and scope.bind(t, scope.allowed(t, in_range(self.total, t)))(self.body)
        for level in (values.lo, values.hi) if values and self.total.op == "integral" else ():
            if is_moderate(level):
                yield num(as_fraction(level)), [Lambda(self.t, as_fraction(level) * t)]

    def _simplified(self) -> Iterator[Guess]:
        """With 1 for each wave, the tangent at 1 for each log or root, or one factor frozen at an end."""
        moving = [part for part in open_subterms(self.body) if self.t in part.free]
        changes = [
            {part: ONE for part in moving if part.op in ("sin", "cos")},
            {part: part.args[0] - 1 for part in moving if part.op == "log"},
            {part: (1 + part.args[0]) / 2 for part in moving if part.op == "sqrt"},
        ]
        ends = [end for end in self.total.args[2:] if end.sort != LIMIT]
        yield from ((replace(self.body, images), []) for images in changes if images)
        for factor, rest in _factors(self.body, self.t):
            yield from ((substitute(factor, {self.t: end}) * rest, []) for end in ends)

    def _by_antiderivative(self) -> Iterator[Guess]:
        """The integral test: a term against the area to its left, to its right, and around it."""
        if self.total.op != "sum":
            return
        x = fresh(var("x"), [self.total, self.given, self.t])
        integral = make("integral", x, replace(self.body, {self.t: x}), *self.total.args[2:])
        for area in primitives(integral, self.given, self.budget)[:1]:
            for shift in (-1, 0, Fraction(-1, 2)):
                yield from self._from_primitive(body_at(area, normal(self.t + shift)))

    def _by_tangents(self, value_of: Valuation) -> Iterator[Guess]:
        """Jensen's inequality: one factor's tangent at the mean of the weight that the others make."""
        t = self.t
        for factor, weight in _factors(self.body, t) if self.total.op == "integral" else ():
            if factor is t or self.budget.spent or (mass := value_of(self._with(weight))) is None:
                continue
            if (moment := value_of(self._with(t * weight))) is None:
                continue
            with suppress(VerifierError, ZeroDivisionError):
                mean = tidy(moment / mass)
                height, slope = (substitute(f, {t: mean}) for f in (factor, derivative(factor, t)))
                yield (height + slope * (t - mean)) * weight, []


def _factors(body: Term, t: Term) -> list[tuple[Term, Term]]:
    """Each factor that varies with t, and the product of the others."""

    def flat(term: Term) -> list[Term]:
        if term.op == "mul":
            return [*flat(term.args[0]), *flat(term.args[1])]
        return [*flat(term.args[0]), *(1 / f for f in flat(term.args[1]))] if term.op == "div" else [term]

    powers = [(factor, 1) for factor in flat(body) if factor is not ONE]
    return [(f, product_of(powers[:i] + powers[i + 1 :])) for i, (f, _) in enumerate(powers) if t in f.free]
