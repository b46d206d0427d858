"""Goals with integrals or infinite series: by a closed form, by parts, or by comparison."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial

from verifier.kernel.enclosures.enclose import decide, enclosure
from verifier.kernel.enclosures.primitives import fundamental_theorem, telescoping_series
from verifier.kernel.errors import VerifierError
from verifier.kernel.logical.calculus import derivative
from verifier.kernel.logical.deduction import conjoin, modus_ponens
from verifier.kernel.logical.integrals import (
    add_totals,
    compare_totals,
    continuous_integrand,
    dominated,
    split_integral,
)
from verifier.kernel.terms import LIMIT, ONE, OO, RELATIONS, TRUE, Term, conjunction, make
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.tactics.comparands import Comparands
from verifier.tactics.divergence import poles
from verifier.tactics.primitives import primitives
from verifier.tactics.relations import branches, gap_of
from verifier.tactics.steps import (
    Tactic,
    conjuncts,
    each,
    enclosed_under,
    eq,
    follows,
    for_any,
    formulas_in,
    implies,
    open_subterms,
    parts_of,
    replace,
    rewritten,
)

_in_hand: ContextVar[frozenset[Term]] = ContextVar("in_hand", default=frozenset())


def prove_of_totals(goal: Term, facts: Sequence[Theorem], budget: Budget, general: Tactic) -> Theorem | None:
    """`general` proves the side conditions, and what remains once the totals are gone."""
    inside = goal.args if goal.op == "wellposed" else open_subterms(goal)
    totals = [t for t in inside if t.op == "integral" or (t.op == "sum" and t.args[3] is OO)]
    if not totals or _in_hand.get().issuperset(totals):  # the general prover may hand a goal back
        return None
    with working_on(_in_hand, totals):
        context = _Context([part for fact in facts for part in parts_of(fact)], budget, general)
        return context.converges(totals[0]) if goal.op == "wellposed" else context.settle(goal, totals)


@contextmanager
def working_on(in_hand: ContextVar[frozenset[Term]], terms: list[Term]) -> Iterator[None]:
    token = in_hand.set(in_hand.get().union(terms))
    try:
        yield
    finally:
        in_hand.reset(token)


def _kinks(total: Term) -> list[Term]:
    """The points inside a closed integral's range at which abs, min or max changes branch, in order."""
    t, body, *ends = total.args
    if total.op != "integral" or total.free:
        return []
    gaps = [gap_of(branches(part)[0][0]) for part in open_subterms(body) if part.op in ("abs", "min", "max")]
    points = dict.fromkeys(point for gap in gaps for point in poles(make("integral", t, 1 / gap, *ends)))
    return sorted(points, key=lambda point: float(enclosure(point).lo))


@dataclass(frozen=True)
class _Context:
    facts: list[Theorem]
    budget: Budget
    general: Tactic

    @property
    def bounds(self) -> list[Theorem]:
        """The facts that intervals can use."""
        return [fact for fact in self.facts if fact.conclusion.op in RELATIONS]

    @property
    def given(self) -> Term:
        return conjunction(*(fact.conclusion for fact in self.bounds))

    def prove(self, goal: Term, lemmas: Sequence[Theorem] = (), share: float = 0.5) -> Theorem | None:
        known = [*self.facts, *lemmas]
        at_hand = next((theorem for theorem in known if theorem.conclusion is goal), None)
        if at_hand or self.budget.spent:
            return at_hand
        if goal.op == "forall" and goal.args[1].op == "implies" and goal.args[1].args[0].op == "or":
            return for_any(goal, formulas_in(self.facts), partial(self._in_each_direction, share=share))
        return self.enclosed(goal) or self.general(goal, known, self.budget.share(share))

    def _in_each_direction(self, goal: Term, share: float) -> Theorem | None:
        """A range may run up or down. The facts usually rule one out, and the other is then a plain range."""
        ranges, body = goal.args
        cases = each((implies(case, body) for case in ranges.args), partial(self.prove, share=share))
        return follows(goal, *cases) if cases else None

    def enclosed(self, goal: Term) -> Theorem | None:
        return enclosed_under(goal, self.bounds, (64, 16))

    def apply(self, rule: Theorem, *lemmas: Theorem, share: float = 0.5) -> Theorem | None:
        """The conclusion of an implication, if each part of its premise can be proved."""
        premises = each(conjuncts(rule.conclusion.args[0]), lambda part: self.prove(part, lemmas, share))
        return None if premises is None else modus_ponens(rule, conjoin(premises))

    def evaluate(self, total: Term, guesses: Sequence[Term] = ()) -> list[Theorem]:
        """That it converges, and that it equals something simpler; or nothing."""
        if not guesses and (kinks := _kinks(total)):
            return self._in_pieces(total, kinks)
        return self._whole(total, guesses) if guesses else self._by_parts(total) or self._whole(total)

    def _by_parts(self, integral: Term) -> list[Theorem]:
        """An oscillating tail that converges too slowly to enclose, as a closed form and a faster tail."""
        t, f, low, high = integral.args
        waves = [part for part in open_subterms(f) if part.op in ("sin", "cos") and t in part.free]
        is_tail = integral.op == "integral" and high is OO and low.sort != LIMIT
        if not is_tail or integral.free or len(waves) != 1:
            return []
        if decide(make("wellposed", integral), 64, 16) is not None:
            return []
        (phase,), start = waves[0].args, abs(low) + 1
        turned = -make("cos", phase) if waves[0].op == "sin" else make("sin", phase)
        try:
            size = replace(f, {waves[0]: ONE}) / derivative(phase, t)
            bodies = derivative(turned * size, t), -turned * derivative(size, t)
        except VerifierError:
            return []
        head, tail = make("integral", t, f, low, start), make("integral", t, f, start, OO)
        exact, faster = (make("integral", t, body, start, OO) for body in bodies)
        value = self._whole(exact, [make("lambda", t, turned * size, data="")])
        parts = value and self.apply(add_totals(tail, exact, faster), *value)
        split, posed = self.apply(split_integral(integral, start)), self.enclosed(make("wellposed", head))
        if not (parts and split and posed):
            return []
        total = eq(integral, head + value[1].conclusion.args[1] + faster)
        return [follows(part, split, parts, posed, *value) for part in (make("wellposed", integral), total)]

    def _in_pieces(self, integral: Term, points: list[Term]) -> list[Theorem]:
        if not points:
            return self._whole(integral)
        t, f, low, high = integral.args
        split = self.apply(split_integral(integral, points[0]))
        left = split and self._whole(make("integral", t, f, low, points[0]))
        right = left and self._in_pieces(make("integral", t, f, points[0], high), points[1:])
        if not (split and left and right):
            return []
        value = eq(integral, left[1].conclusion.args[1] + right[1].conclusion.args[1])
        return [follows(part, split, *left, *right) for part in (make("wellposed", integral), value)]

    def _whole(self, total: Term, guesses: Sequence[Term] = ()) -> list[Theorem]:
        given = self.given
        for primitive in guesses or primitives(total, given, self.budget):
            for improper in (False, True) if total.op == "integral" else (True,):
                try:
                    if total.op == "sum":
                        rule = telescoping_series(total, primitive, given)
                    else:
                        rule = fundamental_theorem(total, primitive, improper, given if improper else TRUE)
                except VerifierError:
                    continue
                if theorem := self.apply(rule, share=0.3):
                    return parts_of(theorem)
        return []

    def converges(self, total: Term) -> Theorem | None:
        posed = make("wellposed", total)
        if theorem := next((f for f in self.facts if f.conclusion is posed), None) or self.enclosed(posed):
            return theorem
        if all(end.sort != LIMIT for end in total.args[2:]):
            with suppress(VerifierError):
                theorem = self.apply(continuous_integrand(total), share=0.2)
        return theorem or next(iter(self.evaluate(total)), None) or self._dominated(total)

    def _dominated(self, total: Term) -> Theorem | None:
        for bound in Comparands(total, self.given, self.budget, total).dominating():
            posed = self.enclosed(make("wellposed", bound.total))
            posed = posed or next(iter(self.evaluate(bound.total, bound.primitives)), None)
            if posed and (theorem := self.apply(dominated(total, bound.total), posed, share=0.3)):
                return theorem
        return None

    def settle(self, goal: Term, totals: list[Term]) -> Theorem | None:
        if decide(implies(self.given, goal), 64, 16) is not None:
            return self.enclosed(goal)
        steps, left, rest = [], [], goal
        for total in totals:
            if value := self.evaluate(total):
                steps.append(rewritten(rest, value[1]))
                rest = steps[-1].conclusion.args[1]
            else:
                left.append(total)
        if steps and (theorem := self.prove(rest, share=0.3 if left else 0.7)):
            return follows(goal, theorem, *steps)
        lemmas: list[Theorem] = []
        for lemma in self._comparisons(goal, totals):
            lemmas += lemma
            if theorem := self.prove(goal, lemmas, 0.2):
                return theorem
        return None

    def _comparisons(self, goal: Term, totals: list[Term]) -> Iterator[list[Theorem]]:
        for position, total in enumerate(totals):
            if (posed := self.converges(total)) is None:
                continue
            for other in totals[:position]:
                same_range = other.op == total.op and other.args[2:] == total.args[2:]
                if same_range and (too := self.converges(other)):
                    yield from self._ordered(goal, (total, other), [posed, too])
                    yield from self._ordered(goal, (other, total), [posed, too])
            comparands = Comparands(total, self.given, self.budget, goal)
            for other, known, above in comparands.bounding(goal, self._closed_form):
                value = self.evaluate(other, known)
                if value and not comparands.is_too_weak(goal, value[1].conclusion.args[1]):
                    pair = (total, other) if above else (other, total)
                    yield from self._ordered(goal, pair, [posed, *value])

    def _closed_form(self, total: Term) -> Term | None:
        value = self.evaluate(total)
        return value[1].conclusion.args[1] if value else None

    def _ordered(self, goal: Term, pair: tuple[Term, Term], known: list[Theorem]) -> Iterator[list[Theorem]]:
        if weak := self.apply(compare_totals(*pair, False), *known, share=0.3):
            strict = None if goal.op in ("le", "ge") else compare_totals(*pair, True)
            yield [*known, (strict and self.apply(strict, *known, share=0.2)) or weak]
