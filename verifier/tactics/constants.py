"""Proves formulas without variables: by enclosures, and by exact reasoning on what they leave open."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from verifier.catalogue.chances import has_probability
from verifier.intervals import enclosure
from verifier.kernel.enclosures.enclose import decide, enclose, precision
from verifier.kernel.enclosures.interval_scope import Scope
from verifier.kernel.errors import RuleError
from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.definitions import unroll, unrolled
from verifier.kernel.logical.normal import normal
from verifier.kernel.logical.probability import total_probability
from verifier.kernel.terms import RELATIONS, TRUE, ZERO, Term, num, subterms
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.tactics.divergence import diverges
from verifier.tactics.identities import nearest_fraction, prove_equal
from verifier.tactics.inspection import is_beyond_enclosures
from verifier.tactics.steps import Level, Tactic, enclosed_under, eq, follows, open_subterms, under

GLANCE = 64, 24
MORE_BITS = (256, 64), (2048, 256), (16384, 256)
MORE_EFFORT = (128, 96), (128, 320), (256, 1024), (512, 4096), (512, 16384)
MORE_CELLS = (64, 64), (64, 192), (128, 768), (256, 4096), (256, 16384)
MAX_EXPANSIONS = 400

_open_goals: ContextVar[frozenset[Term]] = ContextVar("open_goals", default=frozenset())


@contextmanager
def _working_on(goal: Term) -> Iterator[None]:
    token = _open_goals.set(_open_goals.get() | {goal})
    try:
        yield
    finally:
        _open_goals.reset(token)


def _has_total(goal: Term) -> bool:
    return any(part.op in ("integral", "sum", "wellposed") for part in open_subterms(goal))


@dataclass(frozen=True)
class Constants:
    budget: Budget
    general: Tactic  # for what enclosures cannot settle

    def prove(self, goal: Term) -> Theorem | None:
        """The goal, from no hypothesis: a variable in it is arbitrary."""
        if self.budget.spent or goal in _open_goals.get():  # the general prover may hand a goal back
            return None
        if is_beyond_enclosures(goal):
            with _working_on(goal):
                return self.general(goal, (), self.budget)
        if (known := decide(under([], goal), *GLANCE)) is not None:
            return enclosed_under(goal, [], GLANCE) if known else None
        with _working_on(goal), precision(GLANCE[0]):
            lemmas = self._lemmas(goal, True, Scope({}, GLANCE[1]))
        if lemmas and [theorem.conclusion for theorem in lemmas] == [goal]:
            return lemmas[0]
        return None if lemmas is None else enclosed_under(goal, lemmas, GLANCE)

    def _lemmas(self, formula: Term, wanted: bool, scope: Scope) -> list[Theorem] | None:
        """Theorems on the undecided atoms of a formula, that give it the wanted truth value."""
        op, args = formula.op, formula.args
        if scope(formula) is not None:
            return [] if scope(formula) is wanted else None
        if op in ("not", "named"):
            return self._lemmas(args[0], wanted != (op == "not"), scope)
        if op in ("implies", "iff"):
            a, b = args
            return self._lemmas(~a | b if op == "implies" else (a & b) | (~a & ~b), wanted, scope)
        if op not in ("and", "or"):
            theorem = None if self.budget.spent else self._atom(formula, wanted)
            return None if theorem is None else [theorem]
        every, found = (op == "and") == wanted, []
        # Nothing is known of an integral that may diverge, and a quantifier takes longest.
        for part in sorted(args, key=lambda part: (part.op != "wellposed", part.op in ("forall", "exists"))):
            lemmas = self._lemmas(part, wanted, scope)
            if (lemmas is None) == every:
                return lemmas
            found += lemmas or []
        return found if every else None

    def _atom(self, formula: Term, wanted: bool) -> Theorem | None:
        goal, levels = formula if wanted else ~formula, _levels(formula)
        if formula.op == "wellposed" and (divergent := diverges(formula.args[0], self.budget)):
            return None if wanted else divergent
        if (known := decide(goal, *levels[0])) is not None:
            return enclose(goal, *levels[0]) if known else None
        if formula.op not in RELATIONS:
            return self._climb(goal, [], levels[1:2]) if wanted or formula.op != "wellposed" else None
        if normal(goal).op in ("true", "false"):
            return compute(goal) if normal(goal) is TRUE else None
        if levels is MORE_CELLS:  # ties have no probability under a continuous law
            return self._climb(goal, [], levels[1:])
        if (plain := unrolled(goal)) is not goal:
            theorem = self.prove(plain)
            return theorem and follows(goal, theorem, unroll(goal))
        lemmas = list(self._hidden_values(formula))
        if lemmas and decide(under(lemmas, goal), *levels[0]) is not None:
            return enclosed_under(goal, lemmas, levels[0])
        left, right = formula.args
        true_at_a_tie = (formula.op in ("eq", "le", "ge")) == wanted
        needs_a_tie = true_at_a_tie and formula.op in ("eq", "ne")
        gap = enclosure(left - right, {}, *levels[0])
        narrow = (gap.hi - gap.lo) * 2**40 < 1
        if (needs_a_tie or narrow) and (equal := self._equality(left, right)):
            return follows(goal, equal) if true_at_a_tie else None
        if needs_a_tie or (levels is MORE_EFFORT and not gap.bounded):
            return self._by_other_tactics(goal)
        return self._climb(goal, lemmas, levels)

    def _climb(self, goal: Term, lemmas: list[Theorem], levels: Sequence[Level]) -> Theorem | None:
        """Enclosures at rising levels, while the next can be afforded. Then the other tactics."""
        spent = 0.0
        for level in levels:
            if (before := self.budget.left) <= 5 * spent:
                break
            if decide(under(lemmas, goal), *level) is not None:
                return enclosed_under(goal, lemmas, level)
            spent = before - self.budget.left
        return self._by_other_tactics(goal)

    def _by_other_tactics(self, goal: Term) -> Theorem | None:
        if has_probability(goal):
            return None
        with _working_on(goal):
            return self.general(goal, (), self.budget.share(1 if _has_total(goal) else 1 / 3))

    def _equality(self, left: Term, right: Term) -> Theorem | None:
        """Integrals and series are given closed forms first."""
        if _has_total(goal := eq(left, right)):
            with _working_on(goal):
                return self.general(goal, (), self.budget.share(1 / 2))
        return None if left.free or right.free else prove_equal(left, right, self.budget)

    def _hidden_values(self, formula: Term) -> Iterator[Theorem]:
        """Exact facts at the jumps and edges inside a formula, inner ones first."""
        expansions: list[Theorem] = []
        parts = open_subterms(*formula.args)
        for part in parts:
            if part.free or self.budget.spent:
                continue
            if part.op == "pr" and len(expansions) < MAX_EXPANSIONS:
                new = _expanded(part, expansions)
                parts += [inner for inner in open_subterms(*new) if inner not in parts]
            elif part.op in RELATIONS and decide(part, *MORE_BITS[0]) is None:
                holds_at_a_tie = part.op in ("eq", "le", "ge")
                if theorem := self.prove(part if holds_at_a_tie else ~part):
                    yield theorem
            elif part.op in ("floor", "sqrt", "pow", "log", "gamma", "div"):
                u = part.args[part.op == "div"]
                value = enclosure(part)
                if not value.bounded or (part.op == "floor" and value.exact is None):
                    guess = nearest_fraction(u) if enclosure(u).exact is None else None
                    if guess is not None and (theorem := prove_equal(u, num(guess), self.budget)):
                        yield theorem
        yield from reversed(expansions)


def _levels(formula: Term) -> tuple[Level, ...]:
    parts = subterms(formula)
    if any(part.op in ("law", "density") for part in parts):
        return MORE_CELLS
    limits = [normal(part.args[3]) for part in parts if part.op in ("sum", "product")]
    long = any(limit.op == "oo" or (limit.op == "num" and limit.data > 1000) for limit in limits)
    return MORE_EFFORT if long or any(part.op in ("integral", "forall") for part in parts) else MORE_BITS


def _expanded(probability: Term, expansions: list[Theorem]) -> list[Term]:
    """Averages over one draw of a discrete law, if an atom may lie on a threshold. Gives the new terms."""
    drawn, event, law = probability.args
    if drawn not in event.free:
        return [event]
    discrete = (law.args[0] if law.op == "iid" else law).op == "discrete"
    value = enclosure(probability, bits=MORE_BITS[0][0])
    if not discrete or value.exact is not None:
        return []
    reads = [part.args[1] for part in subterms(event) if part.op == "call" and part.args[0] is drawn]
    try:
        average = total_probability(probability, reads[0] if reads else ZERO)
    except RuleError:
        return []
    opened = unroll(average.conclusion.args[1])
    expansions.append(follows(eq(probability, opened.conclusion.args[1]), average, opened))
    return [opened.conclusion.args[1]]
