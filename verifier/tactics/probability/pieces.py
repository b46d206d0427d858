"""A body in one variable that changes branch: cuts the support where it does, and weighs each piece."""

from functools import cmp_to_key
from itertools import pairwise

from verifier.kernel.distributions import DISTRIBUTIONS, resolved
from verifier.kernel.expectation import event_of, probability
from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.deduction import assume, conjoin
from verifier.kernel.logical.expectations import cumulative
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import FALSE, LIMIT, ONE, TRUE, ZERO, Term, conjunction, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_explicit
from verifier.tactics.integration import Value
from verifier.tactics.integration.equality import equal
from verifier.tactics.probability.events import Solver, Undecided, Unsolved, plainly
from verifier.tactics.probability.linearity import summands_of
from verifier.tactics.probability.outcomes import Evaluator, Outcomes, inferred, used
from verifier.tactics.probability.wording import Step
from verifier.tactics.relations import PIECEWISE, branches, negated
from verifier.tactics.steps import (
    at,
    eq,
    follows,
    identity,
    implies,
    open_subterms,
    replace,
    rewritten_by,
    supposing,
    transitive,
)
from verifier.tactics.symbolic.proof_state import Scope

MAX_CASES = 8  # nested
_A, _B = var("a"), var("b")


def has_branches(term: Term, x: Term) -> bool:
    return any(part.op in PIECEWISE and x in part.free for part in open_subterms(term))


def by_pieces(outcomes: Outcomes, within: Evaluator, depth: int = 0) -> Value | None:
    """`within` takes the mean of If(a <= x and x <= b, f, 0), with < under a continuous law."""
    try:
        return _Pieces(outcomes).mean(within)
    except Unsolved:
        return None
    except Undecided as undecided:
        condition = undecided.condition
    if depth == MAX_CASES or {condition, negated(condition)} & set(outcomes.outer.formulas):
        return None
    cases = []
    for case in (condition, negated(condition)):
        if (value := by_pieces(outcomes.given(case), within, depth + 1)) is None:
            return None
        cases.append((value.term, supposing(case, conjoin(tuple(value)))))
    (yes, first), (no, second) = cases
    if joined := _at_boundary(condition, yes, no, outcomes.outer):
        return inferred(outcomes.term, yes, first, second, joined)
    return inferred(outcomes.term, yes if yes is no else make("ite", condition, yes, no), first, second)


def _at_boundary(condition: Term, yes: Term, no: Term, scope: Scope) -> Theorem | None:
    """A strict inequality that can fail only by equality needs no case, if the value is continuous there."""
    if condition.op != "gt" or not (weak := plainly(make("ge", *condition.args), scope)):
        return None
    boundary = eq(*condition.args)
    moved = rewritten_by(yes - no, [assume(boundary)])
    same = equal(moved.conclusion.args[1], ZERO, scope.given(boundary))
    return same and follows(condition | eq(yes, no), supposing(boundary, transitive(moved, same)), weak)


class _Pieces:
    def __init__(self, outcomes: Outcomes) -> None:
        ((self.x, law),) = outcomes.draws.items()
        self.outcomes, self.solver = outcomes, Solver(self.x, outcomes.outer, outcomes.scope)
        self.record = record = DISTRIBUTIONS[resolved(law).data]
        self.discrete, self.support = record.discrete, record.support(*resolved(law).args)
        self.solutions: dict[Term, Term] = {}  # of the first branch's condition, for each part with branches
        self.levels: dict[Term, Term] = {}  # for each bound, the point at which it turns false

    def mean(self, within: Evaluator) -> Value | None:
        outcomes, x = self.outcomes, self.x
        self._solve(outcomes.body)
        cuts, places = self._ordered()
        sure = [] if self.discrete else [self._missed(cut) for cut in cuts]
        if None in sure:
            return None
        ranges = [self._range(low, high) for low, high in pairwise([None, *cuts, None])]
        choices = [
            self._choices(outcomes.body, {b: i <= p for b, p in places.items()}) for i in range(len(ranges))
        ]
        facts = [*self.solver.lemmas, *(assume(f) for f in outcomes.scope.formulas if x in f.free)]
        facts += [] if self.discrete else [assume(make("ne", x, cut)) for cut in cuts]
        values, pointwise = [], []
        for where, choice in zip(ranges, choices, strict=True):
            taken = [follows(eq(part, value), assume(where), *facts) for part, value in choice]
            equation = rewritten_by(outcomes.body, taken)
            values.append(equation.conclusion.args[1])
            pointwise.append(supposing(where, equation))
        constant, summands = self._weighed(cuts, ranges, values, within)
        for weight, summand in summands:
            pointwise += _weighted(weight, summand.total)
        value = outcomes.linear(constant, summands, *pointwise, *facts, sure=list(filter(None, sure)))
        return value and (
            Step.SOLVE.of(value, outcomes.outer, x=x)
            if cuts and event_of(outcomes.term) is not None
            else value
        )

    def _solve(self, term: Term) -> None:
        if self.x not in term.free:
            return
        if term.op not in PIECEWISE:
            for part in _operands(term):
                self._solve(part)
            return
        (condition, yes), (_, no) = branches(term)
        solution = self.solutions[term] = self.solver.solve(condition)
        for bound in open_subterms(solution):
            if bound.op in ("lt", "le") and bound.args[0] is self.x:
                self.levels[bound] = self._level(bound)
        for branch, idle in ((yes, FALSE), (no, TRUE)):
            if solution is not idle:
                self._solve(branch)

    def _level(self, bound: Term) -> Term:
        """For a discrete variable, the last whole number that meets the bound."""
        level = bound.args[1]
        if not self.discrete:
            return level
        if level.integer:
            return normal(level - 1) if bound.op == "lt" else level
        whole = -make("floor", -level) - 1 if bound.op == "lt" else make("floor", level)
        return whole if level.free or normal(whole).op != "num" else normal(whole)

    def _ordered(self) -> tuple[list[Term], dict[Term, int]]:
        """The cuts inside the support, and for each bound the last piece on which it holds."""
        low, high = self.support
        before, after, cuts = set(), set(), []
        for level in dict.fromkeys(self.levels.values()):
            if low.sort != LIMIT and not self._inside(low, level):
                before.add(level)
            elif high.sort != LIMIT and not self._inside(level, high - 1 if self.discrete else high):
                after.add(level)
            else:
                cuts.append(level)
        cuts.sort(key=cmp_to_key(self._order))
        distinct = [cut for i, cut in enumerate(cuts) if not i or self._order(cuts[i - 1], cut)]
        place = dict.fromkeys(before, -1) | dict.fromkeys(after, len(distinct))
        for i, cut in enumerate(cuts):
            place[cut] = distinct.index(cut) if cut in distinct else place[cuts[i - 1]]
        return distinct, {bound: place[level] for bound, level in self.levels.items()}

    def _inside(self, first: Term, second: Term) -> bool:
        """They are in order. A range of whole numbers may be empty, which spares a case."""
        if not self.discrete:
            return self.solver.decide(second > first)
        return not self.solver.holds(second < first) and self.solver.decide(second >= first - 1)

    def _order(self, first: Term, second: Term) -> int:
        if self.solver.holds(first > second):
            return 1
        return -1 if self.solver.decide(first < second) else int(self.solver.decide(first > second))

    def _range(self, low: Term | None, high: Term | None) -> Term:
        x = self.x
        if self.discrete:
            start = self.support[0] if low is None else normal(low + 1)
            return conjunction(start <= x, TRUE if high is None else x <= high)
        return conjunction(TRUE if low is None else low < x, TRUE if high is None else x < high)

    def _choices(self, term: Term, truths: dict[Term, bool]) -> list[tuple[Term, Term]]:
        """The branch that each part takes, outermost first."""
        if self.x not in term.free:
            return []
        if term.op not in PIECEWISE:
            return [choice for part in _operands(term) for choice in self._choices(part, truths)]
        holds = normal(replace(self.solutions[term], {b: TRUE if t else FALSE for b, t in truths.items()}))
        value = branches(term)[holds is FALSE][1]
        return [(term, value), *self._choices(value, truths)]

    def _weighed(
        self, cuts: list[Term], ranges: list[Term], values: list[Term], within: Evaluator
    ) -> tuple[Term, list[tuple[Term, Value]]]:
        """What the last piece can spare is taken throughout: its constant, or all of it if it is discrete."""
        outcomes, summands = self.outcomes, list[tuple[Term, Value | None]]()
        if self.discrete:
            values = [value - values[-1] for value in values[:-1]] + values[-1:]
            ranges = [*ranges[:-1], TRUE]
        split = [summands_of(value, outcomes) for value in values]
        constants = [terms.pop(ONE, ZERO) for terms in (split[-1:] if self.discrete else split)]
        for cut, (here, beyond) in zip(cuts, pairwise(constants), strict=False):
            if normal(here - beyond) is not ZERO:
                summands.append((_less(here, beyond), self._by_tail(cut, within) or self._cdf(self.x < cut)))
        for where, terms in zip(ranges, split, strict=True):
            for body, weight in terms.items():
                mean = outcomes.mean(body if where is TRUE else make("ite", where, body, 0))
                summands.append((weight, within(mean, outcomes.outer)))
        if any(value is None for _, value in summands):
            raise Unsolved
        return constants[-1], [(weight, value) for weight, value in summands if value]

    def _by_tail(self, cut: Term, within: Evaluator) -> Value | None:
        """The cdf of a law that has no formula for it, if its tail has one."""
        outcomes, x = self.outcomes, self.x
        tail = None if self.record.cdf else within(probability(cut < x, outcomes.draws), outcomes.outer)
        if tail is None or not is_explicit(tail.term) or (sure := self._missed(cut)) is None:
            return None
        head = outcomes._replace(term=probability(x < cut, outcomes.draws))
        return head.linear(ONE, [(-ONE, tail)], assume(make("ne", x, cut)), sure=[sure])

    def _cdf(self, bound: Term) -> Value | None:
        outer = self.outcomes.outer
        if (equation := used(cumulative(probability(bound, self.outcomes.draws)), outer)) is None:
            return None
        value = Value(compute(TRUE), equation)
        while value.term.op == "ite":
            taken = [(plainly(condition, outer), branch) for condition, branch in branches(value.term)]
            if (step := next((follows(eq(value.term, b), t) for t, b in taken if t), None)) is None:
                break
            value = value.using(step)
        return value

    def _missed(self, cut: Term) -> Theorem | None:
        """A continuous variable almost surely is not this point."""
        outcomes, x = self.outcomes, self.x
        rules = [cumulative(probability(bound, outcomes.draws)) for bound in (x < cut, x <= cut)]
        below, up_to = (used(rule, outcomes.outer) for rule in rules)
        if below is None or up_to is None:
            return None
        missed = outcomes._replace(term=probability(make("ne", x, cut), outcomes.draws))
        summands = [(ONE, Value(compute(TRUE), below)), (-ONE, Value(compute(TRUE), up_to))]
        value = missed.linear(ONE, summands, compute(TRUE))
        return value and follows(eq(missed.term, 1), value.equation)


def _less(first: Term, second: Term) -> Term:
    return first if second is ZERO else normal(first - second)


def _operands(term: Term) -> tuple[Term, ...]:
    if term.op in ("sum", "product", "integral", "expect"):
        return ()
    return term.args


def _weighted(weight: Term, mean: Term) -> list[Theorem]:
    """What linear arithmetic needs to know of a weight times a conditional body."""
    body = mean.args[0].args[1]
    if body.op != "ite" or normal(weight).op == "num":
        return []
    law = identity(implies(eq(_A, _B), eq(var("c") * _A, var("c") * _B)))
    return [at(law, a=body, b=branch, c=weight) for branch in body.args[1:]]
