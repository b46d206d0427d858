"""What enclosures cannot show of sequences at a point: that a recursion is tight, and a largest term."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from verifier.intervals import truth
from verifier.kernel.certificate import Point, Statement
from verifier.kernel.enclosures.enclose import precision
from verifier.kernel.enclosures.interval_scope import Scope
from verifier.kernel.logical.deduction import instance, instantiate
from verifier.kernel.logical.definitions import unfold, unroll, unrolled
from verifier.kernel.substitution import body_at, substitute
from verifier.kernel.terms import RELATIONS, TRUE, Term, num
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.numeric import floats
from verifier.tactics.constants import GLANCE
from verifier.tactics.prover import prove
from verifier.tactics.sequences.indices import is_finite_extremum
from verifier.tactics.steps import (
    conjuncts,
    deduced,
    eq,
    follows,
    open_subterms,
    replace,
    rewritten,
)
from verifier.tactics.suprema import Completeness

Closed = Callable[[Term], Theorem | None]  # a prover of formulas without variables


def with_sequences(closed: Closed, statement: Statement, point: Point, budget: Budget) -> Closed:
    """The prover, for what must hold at this point."""
    if not any(value.op in ("table", "lambda", "rec") for value in point.values()):
        return closed
    steps = list(_recurrences(closed, statement, point, budget))
    return partial(_given, partial(_by_largest_terms, closed), steps)


def _given(closed: Closed, known: list[Theorem], goal: Term) -> Theorem | None:
    rest = closed(replace(goal, {theorem.conclusion: TRUE for theorem in known}))
    return follows(goal, rest, *known) if rest and known else rest


def _recurrences(closed: Closed, statement: Statement, point: Point, budget: Budget) -> Iterator[Theorem]:
    """The hypotheses that a recursion meets with equality, each index by one step of it."""
    own = {x: value for x, value in point.items() if value.op == "rec" and not value.data}
    others = {x: value for x, value in point.items() if x not in own}
    for given in conjuncts(statement.context) if own else ():
        if given.op != "forall" or truth(goal := substitute(given, point)) is not None:
            continue
        opened = instantiate(unroll(substitute(given, others)), tuple(own.items()))
        listed, scope, ties = opened.conclusion.args[1], Scope({}, GLANCE[1]), []
        with precision(GLANCE[0]):
            undecided = [t for t in open_subterms(listed) if t.op in RELATIONS and scope(t) is None]
        for tie in undecided:
            calls = [t for t in open_subterms(tie) if t.op == "call" and t.args[0].op == "rec"]
            last = [unfold(call) for call in sorted(calls, key=lambda call: call.args[1].data or 0)[-1:]]
            if not budget.spent and (theorem := deduced(tie, last, "linear", 1) or prove(tie, last, budget)):
                ties.append(theorem)
        if theorem := _given(closed, ties, listed):
            yield follows(goal, theorem, opened)


def _by_largest_terms(closed: Closed, goal: Term) -> Theorem | None:
    """A finite extremum is one of its terms, which doubles pick."""
    extremum = next((t for t in open_subterms(goal) if is_finite_extremum(t) and not t.free), None)
    ends = [unrolled(end) for end in extremum.args[2:]] if extremum else []
    if (
        extremum is None
        or any(end.op != "num" for end in ends)
        or not 0 <= ends[1].data - ends[0].data < 5000
    ):
        return closed(goal)
    indices = np.arange(int(ends[0].data), int(ends[1].data) + 1)
    values = floats.evaluate(extremum.args[1], {extremum.args[0]: indices}).value
    index = num(int(indices[np.argmax(values if extremum.op == "sup" else -values)]))
    value, rule = body_at(extremum, index), Completeness(extremum)
    below, least = rule.below(value), rule.least
    if (bound := closed(unrolled(below))) is None:
        return closed(goal)
    reasons = bound, unroll(below), *rule.exists_by(index, value)
    posed = follows(rule.posed, *reasons)
    reached = instance(least, extremum), instance(rule.below(extremum), index)
    equal = follows(eq(extremum, value), *reasons, instance(least, value), *reached)
    rest = _given(partial(_by_largest_terms, closed), [posed], replace(goal, {extremum: value}))
    return rest and follows(goal, rest, rewritten(goal, equal))
