"""A stretch on the way to a point, and what holds along it."""

from __future__ import annotations

from typing import NamedTuple

from verifier.kernel.approach import tends
from verifier.kernel.logical.deduction import assume, modus_ponens
from verifier.kernel.logical.limits import approaching, eventual, limit_laws
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import LIMIT, ONE, OO, ZERO, Term, make, num
from verifier.kernel.theorem import Theorem
from verifier.tactics.asymptotics.tail import Stuck
from verifier.tactics.limit_lemmas import beyond, squeeze
from verifier.tactics.relations import ORDERS
from verifier.tactics.steps import as_stated, conjuncts, follows, parts_of
from verifier.tactics.symbolic.proof_state import Scope

_FAR = num(2)


class Neighbourhood(NamedTuple):
    """The variable of `way` is eventually between the ends, as `facts` say. `outer` does not mention it."""

    way: Term
    low: Term
    high: Term
    facts: tuple[Theorem, ...]
    outer: Scope

    @staticmethod
    def of(approach: Term, scope: Scope) -> Neighbourhood:
        x, point, side = fresh(approach.args[0], [approach, *scope.formulas]), approach.args[2], approach.data
        way = make("limit", x, x, point, data=side)
        if point.sort == LIMIT:
            low, high = (_FAR, OO) if point is OO else (-OO, -_FAR)
        else:
            low = point if side == "+" else _short_of_an_edge(point, -1, scope)
            high = point if side == "-" else _short_of_an_edge(point, 1, scope)
        arrives, apart, _ = parts_of(approaching(way))
        laws = [
            beyond(arrives, end, end is low) for end in (low, high) if end is not point and end.sort != LIMIT
        ]
        facts = [needed(scope.use(law)) for law in laws] + ([] if point.sort == LIMIT else [apart])
        return Neighbourhood(way, low, high, tuple(facts), scope)

    @property
    def x(self) -> Term:
        return self.way.args[0]

    @property
    def point(self) -> Term:
        return self.way.args[2]

    @property
    def scope(self) -> Scope:
        return self.outer.given(*(fact.conclusion.args[1] for fact in self.facts))

    @property
    def stretch(self) -> Term:
        return (self.x > self.low) & (self.x < self.high)

    @property
    def around(self) -> Scope:
        """With the point itself, for an approach from both sides."""
        return self.outer.given(self.stretch)

    def always(self, theorem: Theorem, *more: Theorem) -> Theorem:
        """What follows along the stretch from more facts that hold eventually, holds eventually."""
        return eventual(self.way, theorem, (*self.facts, *more))

    def holds(self, formula: Term) -> Theorem:
        """That the formula holds eventually, since it can be proved along the stretch."""
        return self.always(needed(self.scope.prove(formula)))

    def restated(self, limit: Theorem, body: Term) -> Theorem:
        return as_stated(limit, tends(self.way, body, limit.conclusion.args[3]))

    def combined(self, body: Term, value: Term, *known: Theorem) -> Theorem:
        """The limit of a sum or a product of terms whose limits are known."""
        arrives = parts_of(approaching(self.way))[0]
        return needed(self.outer.use(limit_laws(tends(self.way, body, value), (arrives, *known))))

    def likewise(self, limit: Theorem, body: Term, equation: Theorem, *more: Theorem) -> Theorem:
        """The same limit for another body, which the equation shows to be equal along the stretch."""
        law = squeeze(limit, body)
        nearer = follows(law.conclusion.args[0].args[1], equation)
        return self.restated(modus_ponens(law, self.always(nearer, *more)), body)


def needed(theorem: Theorem | None) -> Theorem:
    if theorem is None:
        raise Stuck
    return theorem


def there(fact: Theorem) -> Theorem:
    """What holds eventually, assumed at one place."""
    return assume(fact.conclusion.args[1])


def _short_of_an_edge(point: Term, direction: int, scope: Scope) -> Term:
    """Halfway to the nearest place on that side at which an integral may well stop converging."""
    stated = [f.args[f.args[0] is point] for f in scope.formulas if f.op in ORDERS and point in f.args]
    nearest = None
    for edge in (*stated, ZERO, ONE, -ONE):
        apart = direction * (edge - point) > 0
        nearer = nearest is None or not scope.refutes(direction * (nearest - edge) > 0)
        if nearer and not scope.refutes(apart) and scope.see(apart):
            nearest = edge
    return normal(point + direction if nearest is None else (point + nearest) / 2)


def held_nearby(goal: Term, scope: Scope) -> Theorem:
    near = Neighbourhood.of(goal, scope)
    parts = conjuncts(formula := body_at(goal, near.x))
    for part in parts if near.point.sort != LIMIT and not goal.data else ():
        if part.op == "wellposed" and near.x in part.free and substitute(part, {near.x: near.point}) in parts:
            near.around.prove(part)  # once, for the point and for its neighbours
    return as_stated(near.holds(formula), goal)
