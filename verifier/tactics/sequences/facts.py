"""What the hypotheses say of the members, totals and extrema that a goal mentions."""

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from itertools import combinations, permutations

from verifier.kernel.definedness import defined
from verifier.kernel.logical.deduction import assume, generalise
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import FALSE, RELATIONS, TRUE, Term, in_range, make
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_explicit, is_finite_total
from verifier.tactics.relations import ORDERS, low_and_high, plain_bounds
from verifier.tactics.sequences.arithmetic import by_arithmetic
from verifier.tactics.sequences.indices import (
    is_finite_extremum,
    is_member,
    matches,
    members_in,
    places,
    range_of,
    recursions,
    tidied_indices,
    unknowns_in,
)
from verifier.tactics.sequences.pieces import alike, in_pieces, power_steps, written_out
from verifier.tactics.sequences.wording import Wording, is_routine
from verifier.tactics.steps import (
    as_stated,
    at,
    congruent,
    conjuncts,
    deduced,
    detach,
    follows,
    implies,
    parts_of,
    specialised,
    supposing,
    variables_of,
)
from verifier.tactics.summation.hypergeometric import difference
from verifier.tactics.summation.laws import PROPERTIES, between, sequence, telescoping, term_within
from verifier.tactics.summation.members import index_for, ordered, passed_on, reached, terms_of, throughout
from verifier.tactics.suprema import Completeness
from verifier.tactics.symbolic.labels import text
from verifier.tactics.symbolic.proof_state import Scope

ROUNDS, MAX_UNKNOWNS = 4, 40
_SECONDS = 1.0  # for one linear problem


def directly(goal: Term, scope: Scope, hard: bool = True) -> Theorem | None:
    """The goal, from the facts about what it mentions."""
    key = ("members", goal, scope.formulas, hard)
    if key in scope.search.failed or scope.search.budget.spent:
        return None
    if theorem := scope.known(goal) or Facts(goal, scope).prove(hard):
        scope.search.proved.setdefault(goal, []).append(theorem)
    elif not scope.search.budget.spent:
        scope.search.failed.add(key)
    return theorem


class Facts:
    def __init__(self, goal: Term, scope: Scope, lemmas: Sequence[Theorem] = ()) -> None:
        self.goal, self.scope = goal, scope
        self.sure: dict[Term, Theorem] = {}
        self.guarded: dict[Term, Theorem] = {}  # they hold if an index is in a range, or equals another
        self.universals: list[Theorem] = []
        self.unknowns: dict[Term, Term] = {}  # by normal form
        self._pieces: set[Term] = set()  # of the totals that have been cut
        self._done: set[object] = set()
        self.meet(goal)
        for theorem in (*lemmas, *map(assume, scope.bearing_on(goal)), *signs_of_bounds(goal, scope)):
            self.add(theorem)
        self.grow()

    def add(self, theorem: Theorem | None) -> None:
        for part in parts_of(theorem) if theorem else ():
            formula = part.conclusion
            if formula.op == "forall":
                self.universals.append(part)
            elif normal(formula) is not TRUE and normal(formula) not in self.sure:
                self.sure[normal(formula)] = part = as_stated(part, tidied_indices(formula))
                self.meet(part.conclusion)
                for side in plain_bounds(formula):
                    self.add(follows(side, part))

    def grow(self) -> None:
        self._stated = [term for term in self.unknowns.values() if term not in self._pieces]
        for turn in range(ROUNDS):
            self._open_totals()
            mentioned = list(places(self.unknowns.values()))
            for universal in self.universals:  # the list grows where quantifiers are nested
                for value in matches(universal.conclusion, mentioned):
                    if len(self.unknowns) < MAX_UNKNOWNS and self._is_new(universal.conclusion, value):
                        widely = not turn if value.free else self._has_latest(universal.conclusion, value)
                        self._add_instance(specialised(universal, value), widely)
        for first, second in combinations(filter(is_member, self.unknowns.values()), 2):
            if first.args[0] is second.args[0] and self._is_new(first, second):
                self.guarded |= {law.conclusion: law for law in congruent(first, second)}

    def prove(self, hard: bool = True) -> Theorem | None:
        """Signs and trends cost proofs of their own, so a goal that is worth a search first does without."""
        for condition in conjuncts(defined(self.goal)):  # as a rule, these have just been proved
            self.add(self.scope.known(condition))
        for step in power_steps([self.goal, *(fact.conclusion for fact in self.sure.values())], self.scope):
            self.add(step)
        if hard and (theorem := self._finished(hard)):
            return theorem
        count = len(self.sure)
        self._add_signs(list(self.unknowns.values()) if hard else self._stated)
        self._add_trends()
        return self._finished(hard) if len(self.sure) > count or not hard else None

    def _finished(self, hard: bool) -> Theorem | None:
        if theorem := self._linearly(self.goal):
            return self._told(theorem)
        self._lift_guards()
        return by_arithmetic(self.goal, self.scope, list(self.sure.values()), hard)

    def _told(self, theorem: Theorem) -> Theorem:
        """Names the facts without which a linear proof would fail."""
        if self.scope.search.routine or len(self.scope.search.goals) > 4:
            return theorem
        facts = [*self.sure.values(), *self.guarded.values()]
        for fact in [fact for fact in reversed(facts) if not is_explicit(fact.conclusion)]:
            fewer = [other for other in facts if other is not fact]
            if shorter := deduced(self.goal, fewer, "linear", _SECONDS):
                theorem, facts = shorter, fewer
        named = [
            f.conclusion for f in facts if not is_explicit(f.conclusion) and not is_routine(f.conclusion)
        ]
        words = " and ".join(map(text, named))
        return (
            Wording.COMBINED.on(theorem, self.scope, facts=words)
            if named and named != [self.goal]
            else theorem
        )

    def _linearly(self, goal: Term) -> Theorem | None:
        return deduced(goal, [*self.sure.values(), *self.guarded.values()], "linear", _SECONDS)

    def _is_new(self, *key: object) -> bool:
        new = key not in self._done
        self._done.add(key)
        return new

    def meet(self, formula: Term) -> None:
        for term in unknowns_in(formula):
            self.unknowns.setdefault(normal(term), term)

    def has(self, formula: Term) -> bool:
        return all(normal(term) in self.unknowns for term in unknowns_in(formula))

    def _has_latest(self, universal: Term, index: Term) -> bool:
        """At numerals a recursion is followed backwards alone, where it comes to an end."""
        latest = (near[-1] for near in recursions(universal).values())
        return all(self.has(substitute(member, {universal.args[0]: index})) for member in latest)

    def _add_instance(self, theorem: Theorem, widely: bool) -> None:
        """Only the first round may bring in further terms of a sequence, or a recursion would never end."""
        formula = theorem.conclusion
        guard, body = formula.args if formula.op == "implies" else (TRUE, formula)
        known = {member.args[0] for member in filter(is_member, self.unknowns.values())}
        parts = [
            part
            for part in conjuncts(body)
            if widely or all(self.has(member) or member.args[0] not in known for member in members_in(part))
        ]
        if not parts or normal(guard) is FALSE:
            return
        integers = all(x.integer for x in guard.free)
        if met := ordered(guard, self.scope) if integers else self._linearly(guard):
            whole = theorem if body is formula else detach(theorem, met)
            for part in (part for part in parts_of(whole) if part.conclusion in parts):
                self._add_instance(part, widely) if part.conclusion.op == "implies" else self.add(part)
        else:
            self.guarded[formula] = theorem

    def _lift_guards(self) -> None:
        """What a guarded fact says may hold anyway, as when the first term has a hypothesis of its own."""
        for formula in list(self.guarded):
            for part in conjuncts(formula.args[1]):
                if (
                    part.op in RELATIONS
                    and part.op != "eq"
                    and self.has(part)
                    and normal(part) not in self.sure
                ):
                    self.add(self._linearly(part))

    def _open_totals(self) -> None:
        for term in list(self.unknowns.values()):
            if is_finite_total(term) and self._is_new(term):
                self.add(written_out(term, self.scope))
            elif is_finite_extremum(term) and self._is_new(term):
                self.add(bounds_all(term, self.scope))
        for whole, part in permutations(filter(is_finite_total, list(self.unknowns.values())), 2):
            near = None not in map(difference, whole.args[2:], part.args[2:])
            asked = part not in self._pieces and (whole in self._stated or part in self._stated)
            if (near or asked) and self._is_new(whole, part) and alike(whole, part):
                count = len(self.unknowns)
                self.add(in_pieces(whole, part, self.scope))
                self._pieces.update(list(self.unknowns.values())[count:])

    def _add_signs(self, terms: list[Term]) -> None:
        """A total has the sign of its terms, and a sum of terms of one sign is beyond each of them."""
        for total in filter(is_finite_total, terms):
            for kind, every in _properties(total, self.scope) if self._is_new("sign", total) else ():
                low, high = total.args[2:]
                values = {"u": terms_of(total), "a": low, "b": high}
                kept = passed_on(total, kind, every)
                if kind == "positive" and total.op == "sum":
                    kept = (
                        follows(total > 0, kept, some) if (some := ordered(low <= high, self.scope)) else kept
                    )
                stated = every.conclusion.args[1].args[1]
                self.add(Wording.EACH.on(kept, self.scope, property=stated))
                for index in matches(total, places(self.unknowns.values())) if total.op == "sum" else ():
                    inside = ordered(in_range(total, index), self.scope)
                    if inside and self.has(body_at(total, index)):
                        self.add(detach(at(term_within(kind), **values, m=index), every, inside))

    def _add_trends(self) -> None:
        """A sequence that moves one way from each index to the next does so between any two."""
        members = list(filter(is_member, self.unknowns.values()))
        for first, last in permutations(members, 2):
            (x, low), high = first.args, last.args[1]
            if x is last.args[0] and difference(high, low) is None:
                for steps in _trends(x, self.scope):
                    self.add(_chained(steps, low, high, self.scope))


def signs_of_bounds(goal: Term, scope: Scope) -> Iterator[Theorem]:
    """A parameter that bounds the terms from above has its sign from the first of them."""
    for universal in (formula for formula in scope.formulas if formula.op == "forall"):
        for sign in _signs_from_first(universal):
            guard, stated = sign.conclusion.args
            if stated.free <= goal.free and (met := ordered(guard, scope)):
                yield detach(sign, met)


@lru_cache(maxsize=256)
def _signs_from_first(universal: Term) -> list[Theorem]:
    if (low := range_of(universal)[0]) is None:
        return []
    first = specialised(assume(universal), low)
    guard, body = first.conclusion.args
    bounds = {low_and_high(part)[1]: None for part in conjuncts(body) if part.op in ORDERS}
    signs = (
        deduced(implies(guard, x > 0), [first], "linear", 1)
        or deduced(implies(guard, x >= 0), [first], "linear", 1)
        for x in bounds
        if x.op == "var"
    )
    return list(filter(None, signs))


def bounds_all(extremum: Term, scope: Scope) -> Theorem | None:
    attained = reached(extremum, scope)
    return attained and Completeness(extremum).is_a_bound(attained)


def _trends(x: Term, scope: Scope) -> list[Theorem]:
    scope = _lasting(scope)
    known, key = scope.search.derived, ("trends", x, scope.formulas)
    if key not in known:
        known[key] = []  # its own proof cannot use it
        known[key] = list(_steady_steps(x, scope))
        if scope.search.budget.spent:
            return known.pop(key)
    return known[key]


def _steady_steps(x: Term, scope: Scope) -> Iterator[Theorem]:
    """That a sequence rises, or else falls, at each step of a recursion."""
    for universal in (f for f in scope.formulas if x in recursions(f) and f.args[1].op == "implies"):
        k = index_for(*scope.formulas)
        guard = body_at(universal, k).args[0]
        later = substitute(recursions(universal)[x][-1].args[1], {universal.args[0]: k})
        for op in ("le", "ge"):
            if step := if_plain(make(op, x(normal(later - 1)), x(normal(later))), scope.given(guard)):
                yield generalise(k, supposing(guard, step))
                break


def _lasting(scope: Scope) -> Scope:
    """Without the indices that are only passing, so that what is found serves every case of a proof."""
    universals = [formula for formula in scope.formulas if formula.op == "forall"]
    stated = variables_of(*universals)
    return scope.only(f for f in scope.formulas if all(x in stated or not x.integer for x in f.free))


def _chained(steps: Theorem, low: Term, high: Term, scope: Scope) -> Theorem | None:
    i, (_, step) = steps.conclusion.args[0], steps.conclusion.args[1].args
    (x, index), k, last = step.args[0].args, index_for(low, high, *scope.formulas), normal(high - 1)
    if (forwards := ordered(low <= high, scope)) is None:
        return None
    link, here = make(step.op, x(k), x(k + 1)), specialised(steps, normal(k + i - index))
    if (every := throughout(link, k, low, last, scope, partial(in_range_of, here))) is None:
        return None
    rule = at(telescoping(0, "le"), G=sequence(k, x(k) if step.op == "le" else -x(k)), a=low, b=last)
    theorem = follows(make(step.op, x(low), x(high)), rule, every, forwards)
    return Wording.NEIGHBOURS.on(theorem, scope, step=link, k=k, low=low, high=last)


def in_range_of(instance: Theorem, goal: Term, scope: Scope) -> Theorem | None:
    """The goal from an instance of a "for all", if the index is in its range."""
    if instance.conclusion.op != "implies":
        return follows(goal, instance)
    met = ordered(instance.conclusion.args[0], scope)
    return met and follows(goal, instance, met)


def if_plain(goal: Term, scope: Scope) -> Theorem | None:
    """For a guess, from a scope that is too small to lead back to the question."""
    routine, scope.search.routine = scope.search.routine, True
    try:
        return directly(goal, scope, hard=False)
    finally:
        scope.search.routine = routine


def _properties(total: Term, scope: Scope) -> Iterator[tuple[str, Theorem]]:
    """What all the terms of a total are seen to be, and why."""
    useful = (f for f in scope.formulas if f.op == "forall" or len(unknowns_in(f)) <= 1)
    scope = scope.only(f for f in useful if normal(total) not in map(normal, unknowns_in(f)))
    k, (low, high) = fresh(total.args[0], [total, *scope.formulas]), total.args[2:]
    lasting = _lasting(scope).formulas
    end = high if high.free <= set(variables_of(*lasting)) else low
    for group in PROPERTIES[total.op]:
        for kind, holds in group.items():
            key = (kind, normal(between(total, low, end)), lasting)  # a guess is not repeated at each index
            if key in scope.search.failed or scope.search.budget.spent:
                continue
            if every := throughout(holds(body_at(total, k)), k, low, high, scope, if_plain):
                yield kind, every
                break
            if not scope.search.budget.spent:
                scope.search.failed.add(key)
