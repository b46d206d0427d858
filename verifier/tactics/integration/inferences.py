"""The kernel's rules for integrals and series, with their side conditions proved in a scope."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from verifier.kernel.logical.deduction import congruence, conjoin, modus_ponens
from verifier.kernel.logical.integrals import (
    add_totals,
    reverse_integral,
    scale_total,
    split_integral,
)
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import LIMIT, ONE, OO, Operand, Term, in_range, make, num
from verifier.kernel.theorem import Theorem
from verifier.tactics.asymptotics import approaches_in
from verifier.tactics.integration.equality import equal, simplified
from verifier.tactics.integration.shapes import Reader
from verifier.tactics.rational import tidy
from verifier.tactics.relations import negated
from verifier.tactics.steps import (
    as_stated,
    conjuncts,
    each_part,
    eq,
    follows,
    for_any,
    open_subterms,
    parts_of,
    rewritten,
    supposing,
    transitive,
)
from verifier.tactics.symbolic.proof_state import Scope


class Value(NamedTuple):
    """That an integral or a series converges, and that it equals `term`."""

    posed: Theorem
    equation: Theorem

    @property
    def total(self) -> Term:
        return self.equation.conclusion.args[0]

    @property
    def term(self) -> Term:
        return self.equation.conclusion.args[1]

    def using(self, *equations: Theorem) -> Value:
        """With the right sides of these equations for their left sides."""
        value = self
        for equation in equations:
            value = Value(self.posed, transitive(value.equation, rewritten(value.term, equation)))
        return value

    def between(self, low: Term, high: Term) -> Value:
        """With another spelling of its limits."""
        total = make(self.total.op, *self.total.args[:2], low, high)
        return Value(
            as_stated(self.posed, make("wellposed", total)), as_stated(self.equation, eq(total, self.term))
        )


Evaluator = Callable[[Term, Scope], Value | None]


def totals_in(goal: Term) -> list[Term]:
    inside = goal.args if goal.op == "wellposed" else open_subterms(goal)
    return [t for t in inside if t.op == "integral" or (t.op == "sum" and t.args[3] is OO)]


def value_of(theorem: Theorem | None) -> Value | None:
    return None if theorem is None else Value(*parts_of(theorem))


def deduced_value(total: Term, term: Term, *premises: Theorem) -> Value:
    return Value(*parts_of(follows(make("wellposed", total) & eq(total, term), *premises)))


class Inside(NamedTuple):
    """The body of a total at a new variable, which its scope keeps in the range."""

    total: Term
    x: Term
    body: Term
    scope: Scope

    @staticmethod
    def of(total: Term, scope: Scope) -> Inside:
        x = fresh(total.args[0], [total, *scope.formulas])
        ways = ways_through(in_range(total, x))
        inside = next((way for way in ways if scope.given(way).samples().size), ways[0])
        return Inside(total, x, body_at(total, x), scope.given(inside))

    @property
    def reader(self) -> Reader:
        return Reader(self.x, self.scope.sign)

    @property
    def middle(self) -> Term:
        """Some point of the range."""
        low, high = self.total.args[2:]
        if LIMIT in (low.sort, high.sort):
            return ONE if low.sort == high.sort else normal(high - 1 if low.sort == LIMIT else low + 1)
        return normal((low + high) / 2)

    def tidied(self, term: Term) -> Term:
        return tidy(simplified(term, self.scope).conclusion.args[1])

    def over(self, body: Term) -> Term:
        """Another total over the same range."""
        return make(self.total.op, self.x, body, *self.total.args[2:])

    def function(self, body: Term) -> Term:
        return make("lambda", self.x, body, data="")


def ways_through(where: Term) -> tuple[Term, ...]:
    """A range may run up or down."""
    if [part.op for part in conjuncts(where)] == ["le", "le"]:
        (least, t), most = where.args[0].args, where.args[1].args[1]
        if (least.op, most.op) == ("min", "max") and least.args == most.args:
            low, high = least.args
            return (low <= t) & (t <= high), (high <= t) & (t <= low)
    return where.args if where.op == "or" else (where,)


def shown(goal: Term, scope: Scope, known: Sequence[Theorem] = ()) -> Theorem | None:
    """A side condition. Its equations are taken for identities."""
    again = partial(shown, scope=scope, known=known)
    if at_hand := next((theorem for theorem in known if _states(theorem, goal)), None):
        return as_stated(at_hand, goal)
    if goal.op == "and":
        return each_part(goal, again)
    if goal.op == "forall":
        return for_any(goal, scope.formulas, again)
    if goal.op == "implies":
        return _in_each_direction(goal, scope)
    is_identity = goal.op == "eq" and not approaches_in(goal)
    return equal(goal.args[0], goal.args[1], scope) if is_identity else scope.prove(goal)


def _states(theorem: Theorem, goal: Term) -> bool:
    return theorem.conclusion.op == goal.op and normal(theorem.conclusion) is normal(goal)


def _in_each_direction(goal: Term, scope: Scope) -> Theorem | None:
    cases, ways = [], ways_through(goal.args[0])
    for position, way in enumerate(ways):
        if len(ways) == 2 and [part.op for part in conjuncts(way)] in (["lt", "lt"], ["le", "le"]):
            start, end = way.args[0].args[0], way.args[1].args[1]
            needless = end <= start if position or way.args[0].op == "lt" else end < start
            if not scope.refutes(needless) and (theorem := scope.prove(needless)):
                cases.append(theorem)
                continue
        if (theorem := shown(goal.args[1], scope.given(way))) is None:
            return None
        cases.append(supposing(way, theorem))
    return cases[0] if cases[0].conclusion is goal else follows(goal, *cases)


def applied(rule: Theorem, scope: Scope, *known: Theorem) -> Theorem | None:
    """The conclusion of an implication whose premise can be shown."""
    premise = shown(rule.conclusion.args[0], scope, known)
    return premise and modus_ponens(rule, premise)


def scaled(total: Term, factor: Operand, part: Value | None, scope: Scope) -> Value | None:
    """A total whose body is a constant times that of another."""
    if part is None or (part.total is total and factor is ONE):
        return part
    value = value_of(applied(scale_total(total, num(factor), part.total), scope, part.posed))
    return value and value.using(part.equation)


def summed(total: Term, parts: Sequence[Value], scope: Scope) -> Value | None:
    """A total whose body is the sum of the others' bodies."""
    if len(parts) == 1:
        return scaled(total, ONE, parts[0], scope)
    inside = Inside.of(total, scope)
    bodies = [body_at(part.total, inside.x) for part in parts[:-1]]
    first = (
        parts[0] if len(parts) == 2 else summed(inside.over(sum(bodies[1:], bodies[0])), parts[:-1], scope)
    )
    if first is None:
        return None
    last = parts[-1]
    added = applied(add_totals(total, first.total, last.total), scope, first.posed, last.posed)
    if added is None:
        return None
    return deduced_value(total, first.term + last.term, added, first.equation, last.equation)


def split(integral: Term, point: Term, scope: Scope, evaluate: Evaluator) -> Value | None:
    """From the integrals on both sides of an inner point."""
    t, f, low, high = integral.args
    if (additive := applied(split_integral(integral, point), scope)) is None:
        return None
    left = evaluate(make("integral", t, f, low, point), scope)
    right = left and evaluate(make("integral", t, f, point, high), scope)
    return left and right and deduced_value(integral, left.term + right.term, additive, *left, *right)


def reversed_(integral: Term, scope: Scope, evaluate: Evaluator) -> Value | None:
    back = evaluate(make("integral", *integral.args[:2], *integral.args[:1:-1]), scope)
    return back and deduced_value(integral, -back.term, reverse_integral(integral), *back)


def in_cases(total: Term, condition: Term, scope: Scope, evaluate: Evaluator) -> Value | None:
    """One value where the condition holds, and another where it does not."""
    if condition in scope.formulas or negated(condition) in scope.formulas:
        return None
    cases = []
    for case in (condition, negated(condition)):
        if (value := evaluate(total, scope.given(case))) is None:
            return None
        cases.append((value.term, supposing(case, conjoin(tuple(value)))))
    (yes, first), (no, second) = cases
    return deduced_value(total, make("ite", condition, yes, no), first, second)


def renamed(total: Term, hole: Term, template: Term, equation: Theorem, value: Value) -> Value:
    """From the value of `template` at the equation's right side, that of `total`, which is at its left."""
    sides = equation.conclusion.args
    steps = [congruence(part, hole, *sides) for part in (template, make("wellposed", template))]
    return deduced_value(total, value.term, *steps, equation, *value)
