"""What is known at one place in a proof, and the state that one search shares between its subgoals."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from verifier.kernel.certificate import Point
from verifier.kernel.errors import RuleError
from verifier.kernel.logical.deduction import assume, modus_ponens
from verifier.kernel.terms import FALSE, Term
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.tactics.samples import Samples, draw
from verifier.tactics.steps import Tactic, conjuncts, cut, parts_of, variables_of
from verifier.tactics.symbolic.labels import labelled

MAX_NESTING = 36


class Effort(NamedTuple):
    """How hard one pass tries."""

    level: int
    solver_work: int  # in Z3's own units, for a small problem
    solver_seconds: float  # for a large one
    boxes_seconds: float
    derivatives: int  # in a row
    choices: int  # alternatives that a method follows up


Attempt = Callable[[Term, "Scope"], Theorem | None]


@dataclass
class Search:
    """`strategy` uses any method, `arithmetic` makes no subgoals, and `glance` uses the cheapest alone."""

    strategy: Attempt
    arithmetic: Attempt
    glance: Attempt
    afresh: Tactic  # the whole prover with a new state, for a tactic that brings its own facts and budget
    series: Callable[[Term, Scope], Any]  # the value of a series, for the methods that summation builds on
    seed: int
    budget: Budget
    effort: Effort
    goals: list[Term] = field(default_factory=list)  # those being worked on, outermost first
    limited: bool = False  # something stopped for want of effort, so a harder pass might get further
    roomy: bool = False  # a goal in several variables had a margin, so boxes may need only more time
    inhabited: bool = False  # a point was seen to meet the hypotheses from which `false` was wanted
    wordings: Sequence[str] = ()  # of the method that is running
    routine: bool = False  # what is being proved is a side condition, whose steps a reader is spared
    tried: dict[str, None] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    false: set[tuple[Term, frozenset[Term]]] = field(default_factory=set)
    expansions: dict[object, dict[Term, Theorem]] = field(default_factory=dict)
    leads: list[Point] = field(default_factory=list)
    stuck: dict[Term, Point] = field(default_factory=dict)  # for a goal, a box that stayed open
    proved: dict[Term, list[Theorem]] = field(default_factory=dict)
    totals: dict[object, list[tuple[Theorem, Theorem]]] = field(default_factory=dict)  # converges, and equals
    derived: dict[object, list[Theorem]] = field(default_factory=dict)  # where the result is not a goal
    failed: set[object] = field(default_factory=set)  # in this pass
    hopeless: set[object] = field(default_factory=set)  # in any pass
    drawn: dict[tuple[Term, ...], Samples] = field(default_factory=dict)


class Scope:
    """Formulas that may be assumed. A theorem proved in a scope has its hypotheses among them."""

    def __init__(self, search: Search, formulas: Iterable[Term], derivatives: int = 0) -> None:
        self.search, self.derivatives = search, derivatives
        self.formulas = tuple(dict.fromkeys(part for formula in formulas for part in conjuncts(formula)))
        self._set = frozenset(self.formulas)

    def given(self, *formulas: Term) -> Scope:
        return self.only((*self.formulas, *formulas))

    def only(self, formulas: Iterable[Term]) -> Scope:
        return Scope(self.search, formulas, self.derivatives)

    def without(self, *formulas: Term) -> Scope:
        return self.only(formula for formula in self.formulas if formula not in formulas)

    def bearing_on(self, *terms: Term) -> list[Term]:
        """The formulas linked to the terms through shared variables; all of them, for no variable."""
        linked = set(variables_of(*terms))
        while more := {v for f in self.formulas if not linked.isdisjoint(f.free) for v in f.free} - linked:
            linked |= more
        return [f for f in self.formulas if not linked or not f.free or not linked.isdisjoint(f.free)]

    def samples(self, *terms: Term) -> Samples:
        """Points of the scope, with values for the variables of `terms` too."""
        variables = variables_of(*self.formulas, *terms)
        key = (*self.formulas, *variables)
        if key not in self.search.drawn:
            self.search.drawn[key] = draw(self.formulas, variables, self.search.seed)
        return self.search.drawn[key]

    def sign(self, term: Term) -> int:
        """The sign that the term seems to keep, or 0."""
        samples = self.samples(term)
        if samples.size:
            return sum(samples.signs(term))
        return 1 if self.see(term >= 0) else -1 if self.see(term <= 0) else 0

    def vanishes(self, term: Term) -> bool:
        """The term seems to be 0 throughout."""
        samples = self.samples(term)
        return samples.finite(term) and not samples.signs(term)

    def refutes(self, formula: Term) -> bool:
        return self.samples(formula).refute(formula)

    def is_false(self, goal: Term) -> bool:
        """The solver has found a real counterexample to the goal."""
        return (goal, self._set) in self.search.false or (goal is FALSE and self.search.inhabited)

    def note_false(self, goal: Term) -> None:
        self.search.false.add((goal, self._set))
        self.search.inhabited |= goal is FALSE

    def prove(self, goal: Term) -> Theorem | None:
        return self._attempt(self.search.strategy, goal)

    def deduce(self, goal: Term) -> Theorem | None:
        """The goal if it follows by a little arithmetic."""
        return self._attempt(self.search.arithmetic, goal)

    def see(self, goal: Term) -> Theorem | None:
        """The goal if it is plain. For guesses, which are not worth a search."""
        return self._attempt(self.search.glance, goal)

    def aside(self, goal: Term) -> Theorem | None:
        """Proves a side condition, whose steps a reader is spared."""
        with routinely(self):
            return self.prove(goal)

    def use(self, implication: Theorem) -> Theorem | None:
        """The conclusion of an implication whose premise can be proved here."""
        premise = self.aside(implication.conclusion.args[0])
        return None if premise is None else modus_ponens(implication, premise)

    def prove_from(
        self, lemmas: Iterable[Theorem], goal: Term, keep: Iterable[Term], attempt: Attempt | None = None
    ) -> Theorem | None:
        """The goal, from the lemmas and the formulas `keep` alone."""
        lemmas = [part for lemma in lemmas for part in parts_of(lemma)]
        inner = self.only([*keep, *(lemma.conclusion for lemma in lemmas)])
        theorem = attempt(goal, inner) if attempt else inner.prove(goal)
        return theorem and cut(theorem, [lemma for lemma in lemmas if lemma.conclusion not in self._set])

    def noted(self, theorem: Theorem, wording: int = 0, **blanks: Term | str) -> Theorem:
        """The same theorem, labelled in the words that the running method has in its row."""
        return theorem if self.search.routine else labelled(theorem, self.search.wordings[wording], **blanks)

    def told(self, theorem: Theorem, words: str, **blanks: Term | str) -> Theorem:
        """The same, for a step that several methods share."""
        return theorem if self.search.routine else labelled(theorem, words, **blanks)

    def leaving(self, goal: Term, wording: int = 0, **blanks: Term | str) -> Theorem | None:
        """Proves what the running method leaves to show, and announces it."""
        theorem = self.prove(goal)
        return theorem and self.noted(theorem, wording, **blanks)

    def known(self, goal: Term) -> Theorem | None:
        """The goal if it is assumed here, or has been proved from what is."""
        if goal in self._set:
            return assume(goal)
        return next((t for t in self.search.proved.get(goal, ()) if t.hypotheses <= self._set), None)

    def _attempt(self, method: Attempt, goal: Term) -> Theorem | None:
        search = self.search
        if known := self.known(goal):
            return known
        key = (method, goal, self._set)
        if key in search.failed or len(search.goals) >= MAX_NESTING or search.budget.spent:
            return None
        search.failed.add(key)  # also stops a search that comes back to this goal
        search.goals.append(goal)
        try:
            theorem = method(goal, self)
        finally:
            search.goals.pop()
        if theorem is None:
            if search.budget.spent:  # it was cut short, so it may be taken up again
                search.failed.discard(key)
            return None
        if theorem.conclusion is not goal or not theorem.hypotheses <= self._set:
            raise RuleError(f"a method answered {goal!r} with {theorem!r}")
        search.proved.setdefault(goal, []).append(theorem)
        return theorem


@contextmanager
def routinely(scope: Scope) -> Iterator[None]:
    """What the other methods prove meanwhile are side conditions."""
    outer, scope.search.routine = scope.search.routine, True
    try:
        yield
    finally:
        scope.search.routine = outer
