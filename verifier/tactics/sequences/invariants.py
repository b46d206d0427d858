"""Guesses at what to prove by induction. Each is a formula in an index, with a range for it."""

from collections.abc import Callable, Iterator
from functools import reduce
from itertools import product
from typing import NamedTuple

from verifier.kernel.logical.deduction import assume
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import INTEGER, ONE, RELATIONS, ZERO, Term, conjunction, make, subterms, var
from verifier.tactics.concentration.plain import grouped
from verifier.tactics.inspection import is_finite_sum, is_finite_total
from verifier.tactics.rational import coefficients, tidy
from verifier.tactics.relations import ORDERS, gap_of, low_and_high
from verifier.tactics.sequences.arithmetic import slope_in
from verifier.tactics.sequences.indices import (
    fixed_bounds,
    is_finite_extremum,
    is_member,
    matches,
    members_in,
    neighbours,
    places,
    range_of,
    recursions,
    said_at,
    tidied,
    tidied_indices,
    unknowns_in,
)
from verifier.tactics.steps import implies, open_subterms, replace, variables_of
from verifier.tactics.summation.hypergeometric import difference
from verifier.tactics.summation.laws import between, combined, sequence
from verifier.tactics.summation.members import limits, ordered
from verifier.tactics.symbolic.proof_state import Scope


class Plan(NamedTuple):
    invariant: Term
    start: Term
    end: Term
    direction: int = 1
    order: int = 1  # how many earlier cases a step may use, and so how many base cases there are


class Guesses:
    def __init__(self, goal: Term, j: Term, scope: Scope) -> None:
        self.goal, self.j, self.scope = goal, j, scope
        self.formulas = scope.bearing_on(goal)
        self.universals = [formula for formula in self.formulas if formula.op == "forall"]
        self.totals = list(filter(is_finite_total, open_subterms(goal)))
        indexing = variables_of(*(index for _, index in places(unknowns_in(goal))))
        self.indices = [n for n in indexing if n.integer]

    def plain(self) -> Iterator[Plan]:
        """The goal as it stands, with j for an integer wherever that stands, or else in the indices alone."""
        unknowns = unknowns_in(self.goal)
        for n in self.indices:
            lows = limits(n, list(map(assume, self.formulas)))[0]
            lows.sort(key=lambda low: low.free.isdisjoint(self.goal.free))
            empty = [normal(n + t.args[2] - 1 - t.args[3]) for t in self.totals]
            for start in [start for start in (*lows, *empty) if n not in start.free][:1]:
                moved = {t: t if is_finite_extremum(t) else substitute(t, {n: self.j}) for t in unknowns}
                yield Plan(replace(self.goal, moved | {n: self.j}), start, n)
                yield Plan(replace(self.goal, moved), start, n)

    def likely(self) -> Iterator[Plan]:
        """Those that the form of a hypothesis suggests, and the plain ones."""
        plain = list(dict.fromkeys(self.plain()))
        yield from _changed(
            plain, self._with_potential, self._with_last_value, self._through_bound, self._reciprocal
        )
        yield from plain
        yield from self._solved_recursions()

    def others(self) -> Iterator[Plan]:
        plain = list(self.plain())
        yield from _changed(plain[:1], self._by_parts, _squared)
        yield from self._over_ranges()
        for n in self.indices:
            highs = limits(n, list(map(assume, self.formulas)))[1]
            yield from (Plan(substitute(self.goal, {n: self.j}), high, n, -1) for high in highs[:1])
        if any(map(recursions, self.universals)):
            yield from (plan._replace(order=2) for plan in plain[:1])

    def _over_ranges(self) -> Iterator[Plan]:
        """Only one limit of the totals moves, whatever else mentions it."""
        for total in self.totals[:1]:
            low, high = total.args[2:]
            start = low if ordered(low <= high, self.scope) else normal(low - 1)
            so_far = self._moved(self.goal, 3, high)
            yield Plan(so_far, start, high)
            assumed = (_weakened(f) for f in self.formulas if f.op in RELATIONS)
            if prefixes := [g for f in assumed if (g := self._moved(f, 3, high)) is not f]:
                yield Plan(implies(conjunction(*prefixes), so_far), start, high)
            if any(
                is_finite_total(t) and t.args[2].free for t in subterms(*(t.args[1] for t in self.totals))
            ):
                yield Plan(self._moved(self.goal, 2, low), normal(high + 1), low, -1)

    def _moved(self, formula: Term, side: int, limit: Term) -> Term:
        images = {}
        for total in filter(is_finite_total, open_subterms(formula)):
            if (offset := difference(total.args[side], limit)) is not None:
                ends = [normal(self.j + offset) if i == side else total.args[i] for i in (2, 3)]
                images[total] = between(total, *ends)
        return replace(formula, images)

    def _said_about(self, term: Term) -> Iterator[Term]:
        """The relations that the hypotheses have about its members, whether or not the index is in range."""
        for universal in self.universals:
            for index in matches(universal, places(members_in(term))):
                yield from (part for part in said_at(universal, index) if part.op in (*ORDERS, "eq"))

    def _with_potential(self, formula: Term) -> Iterator[Term]:
        """The gap keeps in reserve what the bound on the next term will take back."""
        gap, j = gap_of(formula), self.j
        sums = [t for t in open_subterms(gap) if is_finite_sum(t) and j in t.args[3].free]
        gain = sum((coefficients(gap, normal(t)).get(1, ZERO) * body_at(t, t.args[3]) for t in sums), ZERO)
        for step in self._said_about(gain):
            near = neighbours(step, j)
            for member in (member for member in members_in(gain) if member.args[0] not in near):
                wanted, given = (coefficients(term, normal(member)) for term in (gain, gap_of(step)))
                power = max(wanted, default=0)
                for *_, last in near.values() if power and power in given else ():
                    floor = next((bound for _, bound in fixed_bounds(self.universals, last, j)), ZERO)
                    slack = gap_of(replace(step, {last: floor})) - gap_of(step)
                    yield _keeping(formula, tidied(tidy(slack * wanted[power] / given[power]), step))

    def _with_last_value(self, formula: Term) -> Iterator[Term]:
        """A part of the bound in first terms is what remains of a telescope, whose last value was dropped."""
        low, high = low_and_high(formula)
        moving = {x for universal in self.universals for x in recursions(universal)}
        for total in [t for t in open_subterms(low) if is_finite_sum(t) and self.j in t.args[3].free][:1]:
            count = total.args[3] - total.args[2] + 1
            firsts = (m for m in members_in(high) if m.args[0] in moving and m.args[1].op == "num")
            later = {m: m.args[0](m.args[1] + count) for m in firsts}
            own = (t for t in _summands(high) if members_in(t) and later.keys() >= {*members_in(t)})
            parts = [replace(part, later) for part in own]
            if parts and not members_in(low):
                yield _keeping(formula, tidied_indices(reduce(Term.__add__, parts)))

    def _by_parts(self, formula: Term) -> Iterator[Term]:
        """Abel's argument: with monotone weights, the sums are no worse than with the last weight for all."""
        sums = [t for t in open_subterms(formula) if is_finite_sum(t) and self.j in t.args[3].free]
        for x in dict.fromkeys(x for universal in self.universals for x in recursions(universal)):
            images = {}
            for total in sums:
                k, term, low, high = total.args
                if (parts := coefficients(term, x(k))).keys() == {1}:
                    images[total] = x(high) * make("sum", k, tidied(parts[1], term), low, high)
            if images:
                yield _keeping(formula, gap_of(replace(formula, images)))

    def _through_bound(self, formula: Term) -> Iterator[Term]:
        """As in Gronwall's lemma, a member gives way to its bound by the earlier ones."""
        for member in (member for member in members_in(formula) if self.j in member.free):
            for step in self._said_about(member):
                if member in step.args and any(map(is_finite_total, open_subterms(step))):
                    yield replace(formula, {member: step.args[step.args[0] is member]})

    def _reciprocal(self, formula: Term) -> Iterator[Term]:
        """A recursion that takes off a square adds a constant to the reciprocal."""
        low, high = low_and_high(formula)
        if low.op == high.op == "div" and self.j not in variables_of(low.args[0], high.args[0]):
            yield make(formula.op, *(side.args[1] / side.args[0] for side in formula.args[::-1]))
        if is_member(low) and high.op == "div" and self.j in high.args[1].free:
            steps = (step for step in self._said_about(low) if neighbours(step, self.j))
            if any(not slope_in(step, normal(low)) for step in steps):
                parts = grouped(high.args[1], lambda atom: self.j in atom.free).items()
                flipped = reduce(Term.__add__, (tidy(weight * part / high.args[0]) for part, weight in parts))
                yield make(formula.op, *(1 / low if side is high else flipped for side in formula.args))

    def _solved_recursions(self) -> Iterator[Plan]:
        """V[k + 1] <= rate*V[k] + c, solved for whatever V is made of, up to where V is mentioned."""
        j, mentioned = self.j, list(places(members_in(self.goal, *self.formulas)))
        for universal in self.universals:
            start = range_of(universal)[0]
            for step in said_at(universal, j - 1) if start else ():
                if start is None or (form := _linear_form(step, j)) is None:
                    continue
                potential, rate, fixed = form
                first = tidied(substitute(potential, {j: start}) - fixed)
                ends = [end for end in matches(sequence(j, potential), mentioned) if end.free]
                for factor in self._growths(rate, start):
                    bound = factor * first if fixed is ZERO else factor * first + fixed
                    invariant = make("eq" if step.op == "eq" else "le", potential, bound)
                    yield from (Plan(invariant, start, end) for end in ends)

    def _growths(self, rate: Term, start: Term) -> list[Term]:
        """The product of the rates after the start, or a bound on it."""
        j, count = self.j, normal(self.j - start)
        exponent = tidied(rate.args[0] if rate.op == "exp" else rate - 1)
        if j in rate.free:
            k = fresh(var("k", INTEGER), [j, rate])
            terms = tidied_indices(substitute(exponent, {j: k + 1}))
            return [make("exp", make("sum", k, terms, start, j - 1))]
        rough = any(part.op == "log" for part in open_subterms(*self.formulas))
        return [*([make("exp", exponent * count)] if rough else []), rate**count]

    def lasting(self) -> Iterator[tuple[list[Term], Term, Term | None]]:
        """For each recursion, what may hold of all its terms since it does of the first, and their range."""
        for universal in self.universals:
            k, (low, high) = universal.args[0], range_of(universal)
            for x, near in recursions(universal).items() if low else ():
                first, last = (normal(near[i].args[1] - k + (end or k)) for i, end in ((0, low), (-1, high)))
                start = {t: x(self.j) for t in members_in(*self.formulas) if normal(t) is x(first)}
                stated = [
                    replace(f, start) for f in self.formulas if f.op in ORDERS and start.keys() & f.args
                ]
                if start and not fixed_bounds(self.universals, x(self.j), self.j):
                    together = [conjunction(*stated)] if stated[1:] else []
                    yield [*together, *stated, x(self.j) > 0, x(self.j) >= 0], first, high and last


def _changed(plans: list[Plan], *changes: Callable[[Term], Iterator[Term]]) -> Iterator[Plan]:
    for change, plan in product(changes, plans):
        if plan.invariant.op in ORDERS:
            yield from (plan._replace(invariant=invariant) for invariant in change(plan.invariant))


def _squared(formula: Term) -> Iterator[Term]:
    if any(side.op == "sqrt" for side in formula.args):
        yield make(formula.op, *(side.args[0] if side.op == "sqrt" else side**2 for side in formula.args))


def _summands(term: Term) -> list[Term]:
    return [part for side in term.args for part in _summands(side)] if term.op == "add" else [term]


def _keeping(inequality: Term, reserve: Term) -> Term:
    low, high = low_and_high(inequality)
    return make("le", low + reserve, high)


def _linear_form(step: Term, j: Term) -> tuple[Term, Term, Term] | None:
    """V, the rate and the fixed point, if the step says that V(j) <= rate*V(j - 1) + c."""
    if step.op not in (*ORDERS, "eq") or not (near := neighbours(step, j)):
        return None
    latest = {normal(members[-1]) for members in near.values()}
    parts = grouped(gap_of(step) * (-1 if step.op == "eq" else 1), lambda atom: j in atom.free)
    constant = parts.pop(ONE, ZERO)
    new = sum((w * p for p, w in parts.items() if not latest.isdisjoint(map(normal, members_in(p)))), ZERO)
    old = combined(list(parts.values()), list(parts)) - new
    rate = tidy(-old / substitute(new, {j: j - 1}))
    varies = j in rate.free and (constant is not ZERO or not rate.free.isdisjoint(near))
    if varies or normal(rate) in (ZERO, ONE):
        return None
    return tidied(-new), rate, tidy(constant / (1 - rate))


def _weakened(formula: Term) -> Term:
    """Of weights that add up to 1, a prefix can at best have a positive sum."""
    return formula.args[0] > 0 if formula.op == "eq" and formula.args[1] is ONE else formula
