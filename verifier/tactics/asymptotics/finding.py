"""Limits and eventual truth along any approach, which a change of variable turns into one to infinity."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from verifier.kernel.approach import tends
from verifier.kernel.logical.arithmetic import compute, restate
from verifier.kernel.logical.deduction import assume, modus_ponens
from verifier.kernel.logical.limits import approaching, change_of_variable, eventual, limit_laws
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import LIMIT, OO, TRUE, ZERO, Term, make, subterms, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.asymptotics.equations import A, law, right
from verifier.tactics.asymptotics.germs import Germs
from verifier.tactics.asymptotics.leading import Plan
from verifier.tactics.asymptotics.tail import Stuck, TooLong, Undecided
from verifier.tactics.limit_lemmas import beyond, reciprocal_limit
from verifier.tactics.steps import as_stated, implies, parts_of, replace
from verifier.tactics.symbolic.proof_state import Scope

MAX_SERIES_ORDER = 3
Answer = TypeVar("Answer")


def sides_of(approach: Term) -> list[Term]:
    """The approach from each side that it has."""
    if approach.data or approach.args[2].sort == LIMIT:
        return [approach]
    return [make(approach.op, *approach.args, data=side) for side in "+-"]


def place_at(side: Term, t: Term) -> Term:
    """Where the variable of a one-sided approach is, as t goes to oo."""
    point = side.args[2]
    if side.data:
        return point + 1 / t if side.data == "+" else point - 1 / t
    return t if point is OO else -t


class Finder:
    """Its answers raise Stuck. Questions about one approach share their work."""

    def __init__(self, scope: Scope, given: Sequence[Theorem] = ()) -> None:
        self.scope, self.given = scope, given  # limits that are known already
        self._germs: dict[tuple[Term, Plan], Germs] = {}

    def limit(self, side: Term) -> Theorem:
        """What the body of a one-sided `limit` or `tends` tends to."""
        return self._along(side, lambda germs, body: germs.limit(body))

    def truth(self, side: Term) -> Theorem:
        """That the body of a one-sided `eventually`, or else its negation, holds eventually."""

        def decided(germs: Germs, body: Term) -> Theorem:
            return germs.always(germs.establish(body if germs.truth(body)[0] else ~body))

        return self._along(side, decided)

    def leading_term(self, side: Term) -> Term:
        """What the body is asymptotic to, for a reader. It is no theorem."""
        term, t = self._at_infinity(side, lambda germs, body: (germs.leading_term(body), germs.t))
        x, point = side.args[0], side.args[2]
        if not side.data:
            return substitute(term, {t: x if point is OO else -x})
        distance = normal(x - point if side.data == "+" else point - x)
        powers = {
            p: distance ** normal(-p.args[1]) for p in subterms(term) if p.op == "pow" and p.args[0] is t
        }
        return substitute(replace(term, powers), {t: 1 / distance})

    def _at_infinity(self, side: Term, find: Callable[[Germs, Term], Answer]) -> Answer:
        """Another plan is tried where the terms grew too long, or the asymptotic series were too short."""
        t = fresh(var("#t", side.args[0].kind), [side, *self.scope.formulas])
        body = body_at(side, place_at(side, t))
        plan = Plan(0, by_classes=True)
        while True:
            if (t, plan) not in self._germs:
                self._germs[t, plan] = Germs(t, self.scope, plan, self.given)
            try:
                return find(self._germs[t, plan], body)
            except TooLong:
                if not plan.by_classes:
                    raise
                plan = plan._replace(by_classes=False)
            except Stuck as stuck:
                longer = self._germs[t, plan].truncated and plan.series_order < MAX_SERIES_ORDER
                if isinstance(stuck, Undecided) or not longer:
                    raise
                plan = plan._replace(series_order=2 * plan.series_order + 1)

    def _along(self, side: Term, find: Callable[[Germs, Term], Theorem]) -> Theorem:
        found, body = self._at_infinity(side, lambda germs, body: (find(germs, body), body))
        way = make("limit", fresh(side.args[0], [side]), ZERO, side.args[2], data=side.data)
        moved = modus_ponens(change_of_variable(found, _to_infinity(way)), eventual(way, compute(TRUE), ()))
        x, stated, point = side.args[:3]
        stated = stated if right(found) is body else ~stated
        return as_stated(
            moved, make(moved.conclusion.op, x, stated, point, *found.conclusion.args[3:], data=side.data)
        )


def _to_infinity(way: Term) -> Theorem:
    """That x, -x or 1/|x - point| tends to oo."""
    x, point = way.args[0], way.args[2]
    arrives, keeps, _ = parts_of(approaching(way))
    if point is OO:
        return arrives
    if point.sort == LIMIT:
        negative = modus_ponens(beyond(arrives, ZERO, False), compute(TRUE))
        small = modus_ponens(reciprocal_limit(arrives, False), negative)
        distance = -(1 / x)
        keeps, positive = negative, law(implies(A < 0, -(1 / A) > 0), assume(x < 0), a=x)
    else:
        small, distance = arrives, x - point if way.data == "+" else point - x
        positive = restate(assume(right(keeps)), distance > 0)
    null = limit_laws(tends(way, distance, 0), (small,))
    null = modus_ponens(null, compute(null.conclusion.args[0]))
    return modus_ponens(reciprocal_limit(null, True), eventual(way, positive, (keeps,)))
