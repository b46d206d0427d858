"""Finds the witness of a "there is"."""

from collections.abc import Iterator
from itertools import islice

from verifier.kernel.certificate import Statement
from verifier.kernel.logical.deduction import generalise
from verifier.kernel.logical.definitions import unrolled
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import LIMIT, ONE, OO, REAL, ZERO, Term, conjunction, make, num
from verifier.kernel.theorem import Theorem
from verifier.numeric.search import suspects
from verifier.tactics.analysis.quantifiers import (
    obtaining,
    sampled,
    seems_false,
    shown,
    somewhere,
    witnessed,
)
from verifier.tactics.analysis.solving import bracket, zeros
from verifier.tactics.analysis.unnamed_points import by_threshold, some_zero
from verifier.tactics.inspection import is_explicit
from verifier.tactics.relations import ORDERS, gap_of, negated
from verifier.tactics.samples import limit_on
from verifier.tactics.steps import (
    conjuncts,
    eq,
    open_subterms,
    specialised,
    supposing,
    variables_of,
)
from verifier.tactics.symbolic.proof_state import Scope

_TRIES = 2  # guesses that are followed up, besides those that a pass allows any method


class _Search:
    """A "there is", with its variable made new. `lows` and `highs` are the plain bounds on it."""

    def __init__(self, goal: Term, scope: Scope) -> None:
        self.goal, self.scope = goal, scope
        self.x = x = fresh(goal.args[0], [goal, *scope.formulas])
        self.body = body_at(goal, x)
        self.parts = conjuncts(_pushed(unrolled(self.body)))
        limits = {p: limit for p in self.parts if (limit := limit_on(x, p)) and limit.slope.op == "num"}
        self.bounds = conjunction(*limits)
        self.lows, self.highs = (
            [normal(-rest / slope) for slope, rest in limits.values() if side * slope.data > 0]
            for side in (1, -1)
        )
        self.equations = [gap_of(part) for part in self.parts if part.op == "eq" and x in part.free]

    @property
    def ends(self) -> tuple[Term, Term]:
        inside = sampled(self.scope)
        low = next((a for a in self.lows if not any(inside.refutes(a >= b) for b in self.lows)), -OO)
        return low, next((a for a in self.highs if not any(inside.refutes(a <= b) for b in self.highs)), OO)

    def at(self, guesses: Iterator[Term]) -> Theorem | None:
        search, tries = self.scope.search, _TRIES + self.scope.search.effort.choices
        for guess in _distinct(guesses):
            if self.x.integer and not guess.integer:
                guess = normal(make("floor", guess) + 1)
            if search.budget.spent or not tries:
                search.limited = True
                break
            if not seems_false(there := body_at(self.goal, guess), self.scope) and self._has_value(guess):
                if theorem := shown(there, self.scope):
                    noted = self.scope.noted(theorem, x=self.goal.args[0].name, value=guess)
                    return witnessed(self.goal, guess, noted)
                tries -= 1
        return None

    def _has_value(self, guess: Term) -> bool:
        samples = sampled(self.scope).samples(guess)
        return not samples.size or not is_explicit(guess) or samples.finite(guess)

    def solutions(self) -> Iterator[Term]:
        for gap in self.equations:
            yield from zeros(gap, self.x, sampled(self.scope)) if not self.x.integer else ()

    def plain_points(self) -> Iterator[Term]:
        low, high = self.ends
        if LIMIT not in (low.sort, high.sort):
            yield from (low, high) if self.x.integer else (normal((low + high) / 2), low, high)
        for end, side in ((low, 1), (high, -1)):
            yield from (normal(end + side), end) if end.sort != LIMIT else ()
        yield from map(num, (0, 1, -1, 2))
        yield from (
            part
            for part in open_subterms(*self.parts)
            if part.op == "var" and part.sort == REAL and part is not self.x
        )

    def turning_points(self) -> Iterator[Term]:
        """Where an inequality becomes an equation, and beyond."""
        for part in self.parts if not self.x.integer else ():
            if part.op in ORDERS and self.x in part.free and is_explicit(part):
                for point in zeros(gap_of(part), self.x, sampled(self.scope)):
                    yield from (point, point + 1, point - 1, point / 2)

    def large_points(self) -> Iterator[Term]:
        """Constants, then terms in the parameters, and their reciprocals where a small one may be wanted."""
        inside = sampled(self.scope)
        names = [v for v in variables_of(self.goal) if v.sort == REAL]
        sizes = [v if inside.sign(v) > 0 else abs(v) for v in names]
        total = sum(sizes, ONE)
        both_ways = sum((1 / v for v in sizes if v.op == "var"), total)
        larger = [total, 10 * total, both_ways, total**2, both_ways**2, make("exp", total)] if names else []
        for size in (num(10), num(1000), *larger, num(10**6), num(10**12)):
            yield from (size, 1 / size, -size)

    def numbers(self) -> Iterator[Term]:
        """Where the search for counterexamples finds the denial false."""
        body = _pushed(self.body)
        while body.op == "exists":
            body = _pushed(body_at(body, fresh(body.args[0], [body, self.x])))
        if self.goal.free or _has_a_universal(body):
            return
        search, (*given, last) = self.scope.search, conjuncts(body) or (body,)
        found = suspects(Statement(tuple(given), ~last), search.seed, search.budget.share(1 / 2))
        yield from (point[self.x] for point in islice(found, _TRIES) if self.x in point)

    def near_an_end(self) -> Theorem | None:
        """What holds all the way in to an end of the range, or to 0, holds somewhere."""
        if self.equations or any(part.op in ("forall", "exists") for part in self.parts):
            return None
        low, high = self.ends
        for end, side in [(low, "+"), (high, "-"), *((ZERO, side) for side in "+-" if self.goal.free)]:
            if end.sort == LIMIT or not self.x.integer:
                nearby = make("eventually", self.x, self.body, end, data="" if end.sort == LIMIT else side)
                if theorem := self.scope.prove(nearby):
                    return somewhere(self.goal, theorem)
        return None

    def by_sign_change(self) -> Theorem | None:
        if self.x.integer or len(self.equations) != 1:
            return None
        x, f, bounds = self.x, self.equations[0], self.bounds
        if not self.goal.free and (ends := bracket(f, x, *self.ends)):
            bounds &= (ends[0] <= x) & (x <= ends[1])
        if (enough := shown(self.body, self.scope.given(bounds, eq(f, 0)))) is None:
            return None
        solves = generalise(x, supposing(bounds & eq(f, 0), enough))
        zero = some_zero(f, x, bounds, self.scope)
        avoid = [self.goal, *self.scope.formulas]
        theorem = zero and obtaining(
            zero, avoid, lambda z, at: witnessed(self.goal, z, at, specialised(solves, z))
        )
        return theorem and self.scope.noted(theorem, 1)

    def as_a_threshold(self) -> Theorem | None:
        theorem = by_threshold(self.goal, self.x, [*self.lows, *self.highs], self.scope)
        return theorem and self.scope.noted(theorem, 2)


def _pushed(formula: Term) -> Term:
    """With an outer negation moved inside."""
    if formula.op == "and":
        return conjunction(*map(_pushed, formula.args))
    inside = negated(formula.args[0]) if formula.op == "not" else formula
    return formula if inside is formula else _pushed(inside)


def _distinct(guesses: Iterator[Term]) -> Iterator[Term]:
    seen = set()
    for guess in guesses:
        if normal(guess) not in seen:
            seen.add(normal(guess))
            yield guess


def _has_a_universal(formula: Term) -> bool:
    formula = _pushed(formula)
    return formula.op == "forall" or (
        formula.op in ("and", "exists") and any(map(_has_a_universal, formula.args))
    )


def by_witness(goal: Term, scope: Scope) -> Theorem | None:
    if goal.args[0].sort != REAL:
        return None
    search = _Search(goal, scope)
    if search.equations:
        return (
            search.at(search.solutions())
            or search.by_sign_change()
            or search.at(search.numbers())
            or search.at(search.plain_points())
        )
    if _has_a_universal(conjunction(*search.parts)):
        return search.as_a_threshold() or search.at(search.large_points()) or search.at(search.plain_points())
    stages = [search.plain_points, search.numbers, search.turning_points]
    if any(part.op == "exists" for part in search.parts):  # samples cannot screen a guess then
        stages.insert(0, stages.pop(1))
    return (
        next(filter(None, (search.at(stage()) for stage in stages)), None)
        or search.near_an_end()
        or search.at(search.large_points())
    )
