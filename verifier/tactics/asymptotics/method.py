"""The method that replaces the limits in a goal and its hypotheses by what they are."""

from collections.abc import Iterator

from verifier.catalogue.formulas import limit_of
from verifier.kernel.approach import tends
from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.deduction import assume, discharge, modus_ponens
from verifier.kernel.logical.definitions import unrolled
from verifier.kernel.logical.limits import approaching, both_sides, eventual, unique_limit
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import (
    APPROACHES,
    FALSE,
    LIMIT,
    OO,
    TRUE,
    ZERO,
    Term,
    conjunction,
    disjunction,
    make,
)
from verifier.kernel.theorem import Theorem
from verifier.tactics.asymptotics.equations import right
from verifier.tactics.asymptotics.finding import Finder, sides_of
from verifier.tactics.asymptotics.oscillation import subsequences
from verifier.tactics.asymptotics.tail import Stuck, Undecided, revalued, value_of
from verifier.tactics.inspection import is_explicit
from verifier.tactics.limit_lemmas import beyond
from verifier.tactics.outlines import carried
from verifier.tactics.relations import negated
from verifier.tactics.steps import (
    as_stated,
    deduced,
    eq,
    follows,
    implies,
    open_subterms,
    parts_of,
    provided,
    replace,
    rewritten,
)
from verifier.tactics.symbolic.connectives import by_cases
from verifier.tactics.symbolic.labels import text
from verifier.tactics.symbolic.proof_state import Scope


def approaches_in(*terms: Term) -> list[Term]:
    return [part for part in open_subterms(*terms) if part.op in APPROACHES]


def find_limit(approach: Term, scope: Scope) -> Theorem | None:
    """That the body of a `limit` or a `tends` tends to some number or infinity, along the same approach."""
    finder = Finder(scope, list(_given([f for f in scope.formulas if approaches_in(f)], scope)))
    try:
        return _joined(approach, [finder.limit(side) for side in sides_of(approach)], scope)
    except Stuck:
        return None


def by_limits(goal: Term, scope: Scope) -> Theorem | None:
    """Whatever cannot be found is left as it is."""
    hypotheses = [formula for formula in scope.bearing_on(goal) if approaches_in(formula)]
    whole = provided(hypotheses, goal)
    limits = _Limits(scope.without(*hypotheses), list(_given(hypotheses, scope)))
    try:
        rest = limits.resolved(whole)
    except Undecided as undecided:
        excluded = {case: no for case in undecided.cases if (no := scope.see(negated(case)))}
        possible = [case for case in undecided.cases if case not in excluded]
        return by_cases(goal, scope, possible, *excluded.values())
    if rest is whole:
        return None
    if rest is FALSE and not hypotheses and scope.samples(goal).size:
        scope.note_false(goal)  # so that its parts are not taken up one by one
        return None
    theorem = compute(rest) if normal(rest) is TRUE else limits.scope.prove(rest)
    return theorem and follows(goal, theorem, *limits.lemmas, *map(assume, hypotheses))


def _given(hypotheses: list[Term], scope: Scope) -> Iterator[Theorem]:
    """The limits, of terms with no formula, that the hypotheses assert."""
    for claim in approaches_in(*hypotheses):
        if claim.op == "tends" and not is_explicit(unrolled(claim.args[1])):
            premises = [assume(formula) for formula in hypotheses]
            if theorem := deduced(_clear(claim), premises, "real", min(1, scope.search.budget.left)):
                yield theorem


class _Limits:
    """What has been found of the limits in one formula, with `lemmas` that say so."""

    def __init__(self, scope: Scope, given: list[Theorem]) -> None:
        self.scope, self.finder = scope, Finder(scope, given)
        self.lemmas: list[Theorem] = []
        self._reasons: dict[Term, list[Theorem]] = {}  # the lemmas that give each its meaning
        self._found: dict[Term, list[Theorem]] = {}

    def resolved(self, formula: Term) -> Term:
        """A formula that is equivalent by the lemmas and linear arithmetic."""
        meanings: dict[Term, Term] = {}
        for part in approaches_in(formula):
            if part.op == "eventually":
                meanings[part] = self._meaning(part)
        if (formula := _simplified(replace(formula, meanings))) in (TRUE, FALSE):
            return formula
        meanings = {part: self._meaning(part) for part in approaches_in(formula) if part not in meanings}
        while (step := self._inner_step(formula, meanings)) is not None:
            self.lemmas.append(rewritten(formula, step))
            formula = right(self.lemmas[-1])
        return _simplified(replace(formula, {k: v for k, v in meanings.items() if k.op != "limit"}))

    def _inner_step(self, formula: Term, meanings: dict[Term, Term]) -> Theorem | None:
        """An equation for a limit or a decided choice, which may stand where arithmetic does not see it."""
        for part in open_subterms(formula):
            if part.op == "limit" and meanings.get(part, part) is not part:
                return follows(eq(part, meanings[part]), *self._reasons[part])
            if part.op == "ite" and (taken := normal(_simplified(replace(part.args[0], meanings)))) in (
                TRUE,
                FALSE,
            ):
                reasons = (lemma for a in approaches_in(part.args[0]) for lemma in self._reasons.get(a, ()))
                return follows(eq(part, part.args[1 if taken is TRUE else 2]), *reasons)
        return None

    def found(self, approach: Term) -> list[Theorem]:
        """The limit from each side."""
        key = limit_of(approach)
        if key not in self._found:
            self._found[key] = []
            self._found[key] = [self._limit_from(side) for side in sides_of(key)]
        if not self._found[key]:
            raise Stuck
        return self._found[key]

    def _limit_from(self, side: Term) -> Theorem:
        """It is filed with the search's theorems, under the limit, for other goals and later passes."""
        if (theorem := self.scope.known(side)) is None:
            theorem = self._noted(self.finder.limit(side))
            self.scope.search.proved.setdefault(side, []).append(theorem)
        return theorem

    def _meaning(self, approach: Term) -> Term:
        key = ("limit", approach, self.scope.formulas, *(t.conclusion for t in self.finder.given))
        if key in self.scope.search.hopeless:
            return approach
        try:
            find = {"eventually": self._eventually, "tends": self._tends, "limit": self._limit}[approach.op]
            start, meaning = len(self.lemmas), find(_clear(approach))
            self._reasons[approach] = self.lemmas[start:]
            return meaning
        except Undecided:
            raise
        except Stuck:
            if not self.scope.search.budget.spent:
                self.scope.search.hopeless.add(key)
            return approach

    def _eventually(self, claim: Term) -> Term:
        if len(sides := sides_of(claim)) > 1:
            self.lemmas.append(both_sides(claim))
        for side in sides:
            theorem = self.finder.truth(side)
            if theorem.conclusion is not side:
                self.lemmas += _excluded(side, assume(side), theorem)
                return FALSE
            self.lemmas.append(theorem)
        return TRUE

    def _limit(self, limit: Term) -> Term:
        theorem = _joined(limit, self.found(limit), self.scope)
        if value_of(theorem).sort == LIMIT or normal(value_of(theorem)) is normal(limit):
            raise Stuck
        self.lemmas.append(unique_limit(theorem))
        return value_of(theorem)

    def _tends(self, claim: Term) -> Term:
        if len(sides := sides_of(claim)) > 1:
            self.lemmas.append(both_sides(claim))
        try:
            found, value = self.found(claim), claim.args[3]
        except Stuck as stuck:
            if isinstance(stuck, Undecided) or not any(map(self._swings, sides)):
                raise
            return FALSE
        meanings = [self._compared(side, theorem) for side, theorem in zip(sides, found, strict=True)]
        if FALSE in meanings:
            return FALSE
        if normal(value) is not normal(limit_of(claim)):
            return conjunction(*meanings)
        if normal(value) is normal(value_of(found[0])):  # a hypothesis says so
            return conjunction(*meanings)
        # It says that the limit exists, which is so if the sides agree.
        candidate = tends(claim, claim.args[1], value_of(found[0]))
        self._tends(candidate)
        self.lemmas.append(discharge(candidate, unique_limit(assume(candidate))))
        return eq(value_of(found[0]), value_of(found[-1]))

    def _swings(self, claim: Term) -> bool:
        """Whether a one-sided claim is shown to fail along some sequences of places."""
        needs, premises = TRUE, []
        for said, found in subsequences(claim, self.finder):
            needs &= self._compared(said.conclusion, found)
            premises.append(discharge(claim, said))
            if never := self.scope.see(~needs):
                self.lemmas += [*premises, never]
                return True
        return False

    def _compared(self, claim: Term, found: Theorem) -> Term:
        """When a one-sided claim is true, given the limit."""
        said, value = claim.args[3], value_of(found)
        self.lemmas.append(found)
        if said is value:
            return TRUE
        if LIMIT in (said.sort, value.sort):
            up = said is OO or value is -OO  # the claimed limit is the greater
            finite = next((end for end in (said, value) if end.sort != LIMIT), ZERO)
            bound = finite + (1 if finite is not said and up or finite is said and not up else -1)
            above, below = (beyond(t, bound, side) for t, side in ((assume(claim), up), (found, not up)))
            self.lemmas += _excluded(
                claim, *(modus_ponens(t, compute(t.conclusion.args[0])) for t in (above, below))
            )
            return FALSE
        equal = eq(value, said)
        self.lemmas += [discharge(claim, unique_limit(assume(claim))), unique_limit(found)]
        self.lemmas.append(discharge(equal, revalued(found, assume(equal))))
        return equal

    def _noted(self, theorem: Theorem) -> Theorem:
        """Labelled with its leading term, or for a quotient or a power with the two."""
        x, body, point = theorem.conclusion.args[:3]
        side = theorem.conclusion.data
        end = text(point) + {"+": " from above", "-": " from below", "": ""}[side]
        parts, wording = tuple[Term, ...]([body]), 0
        if body.op in ("div", "pow") and all(x in a.free for a in body.args):
            first, second = body.args
            parts, wording = (body.args, 1) if body.op == "div" else ((second, make("log", first)), 3)
        try:
            leads = [self.finder.leading_term(make("limit", x, part, point, data=side)) for part in parts]
        except Stuck:
            return self.scope.noted(theorem, 2, x=x, point=end)
        return self.scope.noted(theorem, wording, x=x, point=end, lead=leads[0], below=leads[-1])


def _clear(approach: Term) -> Term:
    """The same, with a variable that occurs nowhere else."""
    x = fresh(approach.args[0], [approach])
    return make(approach.op, x, body_at(approach, x), *approach.args[2:], data=approach.data)


def _joined(approach: Term, sides: list[Theorem], scope: Scope) -> Theorem:
    """The two-sided limit, if the sides agree."""
    if len(sides) == 1:
        return sides[0]
    above, below = (as_stated(side, _clear(side.conclusion)) for side in sides)
    if value_of(above) is not value_of(below):
        ends = value_of(below), value_of(above)
        if any(end.sort == LIMIT for end in ends) or (equal := scope.prove(eq(*ends))) is None:
            raise Stuck
        below = revalued(below, equal)
    claim = tends(approach, approach.args[1], value_of(above))
    return follows(claim, both_sides(_clear(claim)), above, below)


def _excluded(claim: Term, first: Theorem, second: Theorem) -> list[Theorem]:
    """Lemmas by which an assumed claim is false: two things that cannot both hold would hold eventually."""
    absurd = carried(FALSE, assume(right(first)), assume(right(second)))
    never = parts_of(approaching(claim))[-1]
    return [discharge(claim, eventual(claim, absurd, (first, second))), never]


def _simplified(formula: Term) -> Term:
    """Without the parts that `true` and `false` settle."""
    op = formula.op
    if op not in ("and", "or", "not", "implies"):
        return formula
    parts = [_simplified(part) for part in formula.args]
    if op == "not":
        return {TRUE: FALSE, FALSE: TRUE}.get(parts[0], ~parts[0])
    if op == "implies":
        premise, conclusion = parts
        return (
            TRUE
            if premise is FALSE or conclusion is TRUE
            else conclusion
            if premise is TRUE
            else implies(*parts)
        )
    join, decisive = (conjunction, FALSE) if op == "and" else (disjunction, TRUE)
    return decisive if decisive in parts else join(*parts)
