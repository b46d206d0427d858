"""The scale: products of real powers of the variable, of its iterated logs, and of exponentials.

Each class of growth is faster than every power of the next, so monomials are ordered by their exponents.
"""

from abc import abstractmethod
from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from math import lcm

from verifier.kernel.logical.arithmetic import compute, field
from verifier.kernel.logical.deduction import modus_ponens
from verifier.kernel.logical.limits import continuity
from verifier.kernel.logical.normal import polynomial
from verifier.kernel.terms import LIMIT, ONE, ZERO, Term, num
from verifier.kernel.theorem import Theorem
from verifier.language import exp, log
from verifier.tactics.asymptotics.algebra import (
    Algebra,
    Atom,
    Monomial,
    Rate,
    is_arithmetic,
    over,
    product,
    quotient,
    sum_of,
    swapped,
    term_of,
    times,
    total,
)
from verifier.tactics.asymptotics.equations import HOLE, A, B, chain, flipped, inside, itself, law, right
from verifier.tactics.asymptotics.tail import Stuck, Tail, revalued, value_of
from verifier.tactics.steps import eq, fact, implies, walk
from verifier.tactics.symbolic.proof_state import Scope

MAX_LOGS = 12
MAX_INDEX = 72  # of a root that several powers share. Normal forms do not multiply out high powers


class Scale(Tail):
    def __init__(self, t: Term, scope: Scope) -> None:
        super().__init__(t, scope)
        self.algebra = Algebra()
        self.rates: list[Rate] = []  # the fastest first
        self._roots: dict[tuple[Rate, Term], tuple[Atom, int]] = {}  # exp(constant * log / index)
        self.outdated: dict[Term, Theorem] = {}  # elements that have become powers of a finer root
        self._limits: dict[Monomial, Theorem] = {}
        self._add_base(Rate(base=t, grows=self.variable_grows))

    @abstractmethod
    def limit(self, term: Term) -> Theorem:
        """What the term tends to. Raises Stuck."""

    def _add_base(self, rate: Rate) -> None:
        if rate.base is None or sum(r.base is not None for r in self.rates) == MAX_LOGS:
            raise Stuck
        self.rates.append(rate)
        self._roots[rate, ONE] = self.algebra.add(Atom(rate.base, rate, ONE)), 1

    def log_of(self, rate: Rate) -> Term:
        if rate.log is None:
            assert rate.base is not None
            rate.log = log(rate.base)
            self._add_base(Rate(base=rate.log, grows=cache(lambda: self.log_grows(_grows(rate)))))
            rate.leading = ((self._roots[self.rates[-1], ONE][0], 1),)
        return rate.log

    def rate_with(self, leading: Monomial, logarithm: Term) -> Rate:
        """The class whose log is of the order `leading`. If it is new, its log is the one given."""
        for position, rate in enumerate(self.rates):
            order = 1 if rate.log is None else self.order(over(leading, rate.leading))
            if order > 0:
                self.rates.insert(position, Rate(logarithm, leading))
            if order >= 0:
                return self.rates[position]
        raise Stuck

    def power(self, rate: Rate, exponent: Term) -> Monomial:
        """exp(exponent * rate.log). Each rational multiple of a constant is a power of one root."""
        top, bottom = self.algebra.sides(exponent)
        factors = []
        for part in [[summand] for summand in top] if len(bottom) == 1 else [top]:
            multiple = part[0].coefficient
            constant = self.algebra.lowest(quotient(sum_of(part), sum_of(bottom)) / multiple)
            root, index = self._root(rate, constant, multiple.denominator)
            factors.append(((root, int(multiple * index)),))
        return times(*factors)

    def _root(self, rate: Rate, constant: Term, needed: int) -> tuple[Atom, int]:
        old, index = self._roots.get((rate, constant), (None, 1))
        if old is not None and index % needed and lcm(index, needed) > MAX_INDEX:
            return self._root(rate, self.algebra.lowest(constant / needed), 1)[0], needed
        if old is None or index % needed:
            finer = lcm(index, needed)
            exponent = quotient(constant, num(finer))
            root = self.algebra.add(Atom(exp(exponent * self.log_of(rate)), rate, exponent))
            self._roots[rate, constant] = root, finer
            if old is not None:
                power = self.as_exp(((root, finer // index),))
                self.outdated[old.term] = chain(self.as_exp(((old, 1),)), flipped(power))
        return self._roots[rate, constant]

    def current(self, term: Term, expansions: Iterable[Theorem] = ()) -> Theorem:
        """The term in the finest roots and without the expanded atoms, so that equals look alike."""
        equation = itself(term)
        newer = self.outdated | {expansion.conclusion.args[0]: expansion for expansion in expansions}
        while newer:
            present = set(walk([right(equation)], lambda part: part.args if is_arithmetic(part) else ()))
            if (old := next((old for old in newer if old in present), None)) is None:
                break
            equation = chain(equation, swapped(right(equation), newer[old]))
        return equation

    def same(self, first: Term, second: Term) -> Theorem:
        """Two forms of one rational function of the atoms are equal."""
        if first is second:
            return itself(first)
        before, after = self.current(first), self.current(second)
        goal = eq(right(before), right(after))
        equal = self.use(field(*goal.args)) if polynomial(right(before) - right(after)) else compute(goal)
        return chain(before, equal, after if right(after) is second else flipped(after))

    def exponent(self, monomial: Monomial, rate: Rate) -> Term:
        powers = [(atom.exponent, k) for atom, k in monomial if atom.rate is rate and atom.exponent]
        if all(exponent.op == "num" for exponent, _ in powers):
            return num(sum((exponent.data * k for exponent, k in powers), Fraction(0)))
        return self.algebra.lowest(total(k * exponent for exponent, k in powers))

    def order(self, monomial: Monomial, down_to: Rate | None = None) -> int:
        """1 if it grows, -1 if it vanishes, and 0 if it is 1, as far as the classes `down_to` one tell."""
        present = {atom.rate for atom, _ in monomial}
        for rate in self.rates:
            if rate in present and (sign := self.sign_of_constant(self.exponent(monomial, rate))[0]):
                return sign
            if rate is down_to:
                break
        return 0

    def as_exp(self, monomial: Monomial) -> Theorem:
        """That a monomial is the exponential of a sum of the classes' logs."""
        if not monomial:
            return flipped(fact("exp-zero"))
        (atom, k), others = monomial[-1], monomial[:-1]
        assert atom.rate is not None
        last = itself(atom.term)
        if atom.term is atom.rate.base:
            self.log_of(atom.rate)
            last = flipped(modus_ponens(fact("exp-log", x=atom.term), self.past(_grows(atom.rate), 0, True)))
        if k != 1:
            last = chain(inside(lambda a: a**k, last), flipped(fact("exp-power", x=right(last).args[0], y=k)))
        if not others:
            return last
        first = self.as_exp(others)
        return chain(
            inside(lambda a: a * last.conclusion.args[0], first),
            inside(lambda a: right(first) * a, last),
            flipped(fact("exp-sum", x=right(first).args[0], y=right(last).args[0])),
        )

    def positive(self, monomial: Monomial) -> Theorem:
        if len(monomial) == 1 and (rate := monomial[0][0].rate) and term_of(monomial) is rate.base:
            return self.past(_grows(rate), 0, True)
        equation = self.as_exp(monomial)
        positive = fact("exp-positive", x=right(equation).args[0])
        return law(
            implies(eq(A, B) & (B > 0), A > 0), equation, positive, a=term_of(monomial), b=right(equation)
        )

    def monomial_limit(self, monomial: Monomial) -> Theorem:
        """Of one that does not grow."""
        if monomial not in self._limits:
            self._limits[monomial] = self._by_basic_limits(monomial) or self._by_its_log(monomial)
        return self._limits[monomial]

    def _by_basic_limits(self, monomial: Monomial) -> Theorem | None:
        """For whole powers of 1/t, 1/log(t) and so on, and for one of those logs over a faster one."""
        rates = [rate for rate in self.rates if any(atom.rate is rate for atom, _ in monomial)]
        powers = [self.exponent(monomial, rate) for rate in rates]
        if not all(rate.base for rate in rates) or not all(k.op == "num" and k.integer for k in powers):
            return None
        if all(k.data < 0 for k in powers):
            known = [self.inverse(_grows(rate)) for rate in rates]
            body = product(right(small) ** -k for small, k in zip(known, powers, strict=True))
        elif [k.data for k in powers] == [-1, 1]:
            steps = self.rates[self.rates.index(rates[0]) : self.rates.index(rates[1])]
            known = [self.log_is_slower(_grows(rate)) for rate in steps if rate.base]
            body = product(map(right, known))
        else:
            return None
        return self.along(self.same(term_of(monomial), body), self.by_laws(body, ZERO, *known))

    def _by_its_log(self, monomial: Monomial) -> Theorem:
        equation = self.as_exp(monomial)
        inner = self.limit(right(equation).args[0])
        if value_of(inner).sort == LIMIT:
            return self.along(equation, self.exp_vanishes(inner))
        zero = self.sign_of_constant(value_of(inner))[1]  # the exponents cancel for these parameters
        limit = self.continuous(exp(HOLE), inner)
        return self.along(equation, revalued(limit, chain(inside(exp, zero), fact("exp-zero"))))

    def continuous(self, f: Term, limit: Theorem) -> Theorem:
        """The limit of f, a term in HOLE, at a term with a finite limit."""
        return self.use(continuity(f, HOLE, limit))


def _grows(rate: Rate) -> Theorem:
    assert rate.grows is not None
    return rate.grows()
