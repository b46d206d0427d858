"""Replaces a special function by a bound from its record.

If the gap is c*A + d in a value A, and a fact says that a*A + b is positive, then the gap is that times c/a,
plus a rest without A. Samples pick the facts whose rest seems not to be negative.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import islice, permutations
from typing import NamedTuple

from verifier.catalogue.functions import ENTRIES
from verifier.kernel.functions.record import ORDERS as SERIES_ORDERS
from verifier.kernel.logical.deduction import modus_ponens
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import ONE, ZERO, Term, num, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.rational import tidy
from verifier.tactics.relations import Sign, as_sign, negated
from verifier.tactics.steps import (
    at,
    conjuncts,
    eq,
    follows,
    identity,
    implies,
    open_subterms,
    parts_of,
    replace,
)
from verifier.tactics.symbolic.connectives import by_cases
from verifier.tactics.symbolic.factoring import equate, through
from verifier.tactics.symbolic.lemmas import lemma
from verifier.tactics.symbolic.proof_state import Scope

MAX_VALUES = 6
_LARGE, _SMALL = (1, 2, 4, 16), (1, Fraction(1, 4), Fraction(1, 64))
_RATIO, _SLACK, _REST = var("a"), var("b"), var("c")


class Bound(NamedTuple):
    """Part `side` of the conclusion of `law` makes `slack` positive, and the gap is `ratio*slack + rest`."""

    value: Term
    law: Theorem
    side: int
    slack: Sign
    ratio: Term
    rest: Term

    @property
    def condition(self) -> Term:
        return self.law.conclusion.args[0]

    @property
    def needs(self) -> Term:
        return self.condition & (self.ratio >= 0) & (self.rest >= 0)


def _function_of(term: Term) -> str:
    return "loggamma" if term.op == "log" and term.args[0].op == "gamma" else term.op


def bounded_values(goal: Term) -> list[Term]:
    """The values in a goal for which there are standard bounds."""
    found = [
        t for t in open_subterms(goal) if t.free and (entry := ENTRIES.get(_function_of(t))) and entry.bounds
    ]
    return list(dict.fromkeys(map(normal, found)))[:MAX_VALUES]


@cache
def _laws(function: str) -> list[tuple[Theorem, list[Term]]]:
    """Each bound, tightest last, with the values of the function in it."""
    names = dict.fromkeys(name.format(k) for name in ENTRIES[function].bounds.split() for k in SERIES_ORDERS)
    laws = [lemma(name) for name in names]
    return [(law, [t for t in open_subterms(law.conclusion) if _function_of(t) == function]) for law in laws]


def _fits(pattern: Term, term: Term, values: dict[str, Term]) -> bool:
    if pattern.op == "var":
        return values.setdefault(pattern.name, term) is term and (term.integer or not pattern.integer)
    if pattern.op != term.op or not pattern.args:
        return pattern is term
    return all(_fits(a, b, values) for a, b in zip(pattern.args, term.args, strict=True))


def _instances(value: Term, others: list[Term]) -> Iterator[Theorem]:
    for law, patterns in _laws(_function_of(value)):
        for chosen in permutations(others, len(patterns)):
            values: dict[str, Term] = {}
            if value in chosen and all(_fits(*pair, values) for pair in zip(patterns, chosen, strict=True)):
                yield at(law, **values)


def _linear(gap: Term, value: Term) -> tuple[Term, Term] | None:
    """c and d, if the gap is c*value + d."""
    d, both = (replace(normal(gap), {value: end}) for end in (ZERO, ONE))
    c = normal(both - d)
    return (c, normal(d)) if c is not ZERO and normal(c * value + d - gap) is ZERO else None


def _bounds_for(gap: Term) -> Iterator[Bound]:
    values = bounded_values(gap)
    for value in values:
        if not (own := _linear(gap, value)):
            continue
        for law in _instances(value, values):
            for side, relation in enumerate(conjuncts(law.conclusion.args[1])):
                slack = as_sign(relation)
                if known := _linear(slack.gap, value):
                    ratio = own[0] / known[0]
                    yield Bound(value, law, side, slack, ratio, own[1] - ratio * known[1])


def by_standard_bounds(goal: Term, scope: Scope) -> Theorem | None:
    samples, sign = scope.samples(goal), as_sign(goal)
    if not samples.size:
        return None
    bounds = [bound for bound in _bounds_for(sign.gap) if -1 not in samples.signs(bound.ratio)]
    likely = (b for b in bounds if not samples.refute(b.needs) and samples.finite(b.rest))
    for bound in islice(likely, scope.search.effort.choices + 2):
        if theorem := _through_bound(goal, bound, scope):
            return theorem
    cut = next((cut for cut in _cuts(bounds, goal, scope) if _worth_cutting(cut, bounds, goal, scope)), None)
    return None if cut is None else by_cases(goal, scope, [*_opposites(cut), cut])


def _opposites(cut: Term) -> list[Term]:
    """The other cases. A few integers are taken singly, since the sides may be equal at one."""
    u, start = cut.args[0], cut.args[-1]
    if cut.op == "ge" and u.integer and start.op == "num" and start.data in range(2, 5):
        return [u < 1, *(eq(u, k) for k in range(1, int(start.data)))]
    return [negated(cut)]


def _cuts(bounds: list[Bound], goal: Term, scope: Scope) -> list[Term]:
    """Parts of the range on which a bound may serve: its own condition, and large or small arguments."""
    arguments = dict.fromkeys(_argument(bound.value) for bound in bounds)
    cuts = list(dict.fromkeys(part for bound in bounds for part in conjuncts(bound.condition) if part.free))
    for u in arguments if len(goal.free) == 1 else ():
        for group in ([u >= start for start in _LARGE], [u <= num(end) for end in _SMALL if not u.integer]):
            if not any(cut in scope.formulas or negated(cut) in scope.formulas for cut in group):
                cuts += group
    return [cut for cut in cuts if cut not in scope.formulas and scope.refutes(cut)]


def _argument(value: Term) -> Term:
    return (value.args[0] if value.op == "log" else value).args[-1]


def _worth_cutting(cut: Term, bounds: list[Bound], goal: Term, scope: Scope) -> bool:
    if True not in scope.samples(goal).truths(cut):
        return False
    samples = scope.given(cut).samples(goal)
    return any(not samples.refute(bound.needs) and samples.finite(bound.rest) for bound in bounds)


def _through_bound(goal: Term, bound: Bound, scope: Scope) -> Theorem | None:
    if (condition := scope.deduce(bound.condition)) is None:  # it may fail at an end, which samples miss
        edge = next((part for part in conjuncts(bound.condition) if not scope.deduce(part)), None)
        if not (condition := scope.prove(bound.condition)):
            fresh = edge is not None and not {edge, negated(edge)} & set(scope.formulas)
            return by_cases(goal, scope, [negated(edge), edge]) if edge is not None and fresh else None
    sign, slack, ratio, rest = as_sign(goal), bound.slack, tidy(bound.ratio), tidy(bound.rest)
    by_slack = sign.strict and slack.strict and scope.deduce(ratio > 0) is not None
    factor, remainder = Sign(_RATIO, by_slack), Sign(_REST, sign.strict and not by_slack)
    if not (positive := scope.prove(factor.of(ratio))) or not (left := scope.prove(remainder.of(rest))):
        return None
    equation = equate(sign.gap, ratio * slack.gap + rest, scope)
    premises = factor.of(_RATIO) & slack.of(_SLACK) & remainder.of(_REST)
    law = at(identity(implies(premises, sign.of(_RATIO * _SLACK + _REST))), a=ratio, b=slack.gap, c=rest)
    known = scope.noted(parts_of(modus_ponens(bound.law, condition))[bound.side])
    total = follows(law.conclusion.args[1], law, positive, known, scope.noted(left, 1))
    return equation and through(goal, equation, total)
