"""The automatic part of a written proof."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace

from verifier.errors import VerifierError
from verifier.kernel.logical.arithmetic import arithmetic, compute
from verifier.kernel.logical.deduction import assume, conjoin, discharge, generalise, instance
from verifier.kernel.logical.normal import normal, polynomial
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import SEQUENCE, TRUE, Term
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.proof.derived import forget, parts
from verifier.proof.instances import Instances
from verifier.proof.reductions import termwise
from verifier.proof.unsat_cores import EFFORT, by_linear, by_nonlinear, is_linear
from verifier.tactics.steps import as_stated, none_of

SECONDS_OF_SEARCH = 3
_WHEN_BUSY = 4  # times as long


class Stuck(VerifierError):
    """The routine methods did not reach `goal`."""

    def __init__(self, goal: Term, context: Context) -> None:
        super().__init__("stuck")
        self.goal, self.context = goal, context


@dataclass(frozen=True)
class Context:
    """What a step may use. Ambient facts are used linearly; cited ones may be multiplied together."""

    assumed: tuple[Term, ...] = ()
    ambient: tuple[Theorem, ...] = ()
    cited: tuple[Theorem, ...] = ()
    opened: tuple[Term, ...] = ()  # definitions to unfold, in normal form
    automatic: bool = True  # a step that is not routine goes to the automatic prover
    effort: int = EFFORT  # Z3's work on a nonlinear step
    script: Callable[..., object] | None = None  # the written proof, whose names a failure speaks in
    witnesses: dict[str, Term] = field(default_factory=dict)
    proved: dict[Term, list[Theorem]] = field(default_factory=dict)  # shared by the whole proof

    def assuming(self, formula: Term) -> Context:
        return replace(self, assumed=(*self.assumed, formula), cited=(*self.cited, *parts(assume(formula))))

    def citing(self, *facts: Theorem) -> Context:
        return replace(self, cited=(*self.cited, *(part for fact in facts for part in parts(fact))))

    def knowing(self, fact: Theorem) -> Context:
        return replace(self, ambient=(*self.ambient, *parts(fact)))

    def arbitrary(self, universal: Term) -> Term:
        """A name for the variable of a "for all": its own, unless an assumption uses that."""
        return fresh(universal.args[0], [universal, *self.assumed])


def routine(goal: Term, context: Context) -> Theorem:
    """Take the goal apart by its connectives, and prove each piece by instances and arithmetic."""
    stated = [fact for fact in context.cited + context.ambient if fact.conclusion is goal]  # with its label
    for earlier in stated[::-1] + context.proved.get(goal, []):
        if earlier.hypotheses.issubset(context.assumed):
            return earlier
    theorem = _known(goal, context) or _by_shape(goal, context)
    context.proved.setdefault(goal, []).append(theorem)
    return theorem


def _known(goal: Term, context: Context) -> Theorem | None:
    for fact in context.cited + context.ambient:
        known = fact.conclusion
        if known.op == goal.op and known.free == goal.free and normal(known) is normal(goal):
            return as_stated(fact, goal)
    return None


def _by_shape(goal: Term, context: Context) -> Theorem:
    if goal.op == "and":
        return as_stated(conjoin(tuple(routine(part, context) for part in goal.args)), goal)
    if goal.op == "implies":
        return discharge(goal.args[0], routine(goal.args[1], context.assuming(goal.args[0])))
    if goal.op == "forall":
        name = context.arbitrary(goal)
        return as_stated(generalise(name, routine(body_at(goal, name), context)), goal)
    if goal.op == "exists" and goal.args[0].name in context.witnesses:
        value = context.witnesses[goal.args[0].name]
        return arithmetic(goal, (instance(none_of(goal), value), routine(body_at(goal, value), context)))
    # A condition of definedness has this shape.
    if goal.op == "or" and goal.args[0].op in ("and", "forall", "implies"):
        with suppress(Stuck):
            return arithmetic(goal, (routine(goal.args[0], replace(context, automatic=False)),))
    return compute(goal) if normal(goal) is TRUE else _by_arithmetic(goal, context)


def _by_arithmetic(goal: Term, context: Context) -> Theorem:
    instances = Instances(goal, list(context.cited), list(context.ambient), context.opened)

    def linearly() -> Theorem | None:
        return by_linear(goal, list(instances.relevant().values()))

    def multiplying(effort: int) -> Theorem | None:
        relevant = instances.relevant()
        return by_nonlinear(
            goal, [relevant[f] for f in relevant if f in instances.cited or is_linear(f)], effort
        )

    theorem = linearly()
    if theorem is None and (signs := _signs_of_sums(goal, context)):
        for sign in signs:
            instances.add(sign, True)
        theorem = linearly()
    if theorem is None and instances.add_congruences():
        theorem = linearly()
    theorem = theorem or multiplying(context.effort)
    if theorem is None and context.automatic:
        theorem = _by_search(goal, context)
    if theorem is None:
        raise Stuck(goal, context)
    for case, name in reversed(instances.cases):
        theorem = forget(case, name, theorem)
    return theorem


def _by_search(goal: Term, context: Context) -> Theorem | None:
    """The automatic prover. A "for all" can lead it astray, so its last try is without them."""
    facts = context.cited + context.ambient
    plain = tuple(fact for fact in facts if fact.conclusion.op != "forall")
    general = plain != facts and any(x.sort == SEQUENCE for x in goal.free)
    return (_patiently(goal, facts) if general else None) or _patiently(goal, plain)


def _patiently(goal: Term, facts: tuple[Theorem, ...]) -> Theorem | None:
    """A search that ran out of time on less than half a processor is repeated with more."""
    from verifier.tactics.prover import prove

    budget, before = Budget.of(SECONDS_OF_SEARCH), sum(os.times()[:4])  # Z3 may run in a child process
    theorem = prove(goal, facts, budget)
    elapsed, worked = SECONDS_OF_SEARCH - budget.left, sum(os.times()[:4]) - before
    if theorem is None and elapsed > max(SECONDS_OF_SEARCH / 2, 2 * worked):
        return prove(goal, facts, Budget.of(_WHEN_BUSY * SECONDS_OF_SEARCH))
    return theorem


def _signs_of_sums(goal: Term, context: Context) -> list[Theorem]:
    """That each sum is not negative, if the goal bounds them by a number, as 1 + Sum(...) > 0 does."""
    gap = polynomial(normal(goal).args[0]) if normal(goal).op in ("lt", "le") else {}
    if any([atom.op for atom, _ in monomial] != ["sum"] or c > 0 for monomial, c in gap.items() if monomial):
        return []
    signs = []
    for atom in (atom for monomial in gap for atom, _ in monomial if atom.args[3].op != "oo"):
        reduction = termwise(atom >= 0, fresh(atom.args[0], [atom, *context.assumed]))
        with suppress(Stuck):
            signs.append(reduction.conclude(routine(reduction.goal, replace(context, automatic=False))))
    return signs
