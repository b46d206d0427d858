"""Derivatives and limits of integrals and series that need no closed form."""

from contextlib import suppress
from functools import lru_cache

from verifier.catalogue.formulas import limit_of
from verifier.kernel.approach import difference_quotient, eventually, tends
from verifier.kernel.errors import RuleError
from verifier.kernel.logical.calculus import derivative, differentiate, regular
from verifier.kernel.logical.deduction import congruence, generalise, instantiate, modus_ponens
from verifier.kernel.logical.definitions import unfold, unroll, unrolled
from verifier.kernel.logical.exchanges import dominated_limit
from verifier.kernel.logical.integrals import split_integral
from verifier.kernel.logical.limits import change_of_variable, taylor
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import APPROACHES, LIMIT, OO, REAL, ZERO, Term, make, subterms, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.analysis.derivatives import has_derivative, slope_in
from verifier.tactics.analysis.pieces import from_quotient
from verifier.tactics.analysis.quantifiers import with_value
from verifier.tactics.asymptotics import approaches_in, find_limit
from verifier.tactics.asymptotics.tail import Stuck, revalued, value_of
from verifier.tactics.integration.closed_forms import evaluate_plainly
from verifier.tactics.integration.domination import dominating, throughout
from verifier.tactics.integration.inferences import Inside, applied, totals_in
from verifier.tactics.integration.leibniz import MULTIPLIED, differentiate_total
from verifier.tactics.integration.moving_ends import slope_at_end
from verifier.tactics.integration.neighbourhoods import Neighbourhood, held_nearby, needed, there
from verifier.tactics.outlines import carried
from verifier.tactics.steps import (
    as_stated,
    at,
    eq,
    follows,
    identity,
    implies,
    open_subterms,
    parts_of,
    supposing,
)
from verifier.tactics.symbolic.proof_state import Scope

PASSAGES = (
    "Differentiate under the integral or sum, where {bound} dominates",
    "Differentiate the integral in its limit",
    "Take the limit under the integral or sum, where {bound} dominates",
)
_a, _b, _c, _d, _h, _k = map(var, "abcdhk")


@lru_cache(maxsize=1 << 14)
def _moves(term: Term, x: Term) -> bool:
    """It has an integral or a series that depends on x."""
    if x not in term.free:
        return False
    if term.op == "integral" or (term.op == "sum" and term.args[3] is OO):
        return True
    through_point = term.op == "derivative" and _moves(term.args[1], term.args[0])
    return through_point or any(_moves(part, x) for part in term.args)


@lru_cache(maxsize=1 << 12)
def moving_totals(goal: Term) -> tuple[Term, ...]:
    """The limits and derivatives in the goal whose variable an integral or a series depends on."""
    if goal.op == "eventually" and any(t.op == "expect" and goal.args[0] in t.free for t in subterms(goal)):
        return (goal,)  # a mean is a total under another name
    binders = (part for part in open_subterms(goal) if part.op in (*APPROACHES, "derivative"))
    return tuple(binder for binder in binders if _moves(binder.args[1], binder.args[0]))


def by_passing_inside(goal: Term, scope: Scope) -> Theorem | None:
    plain = scope.only(f for f in scope.formulas if not has_derivative(f) and not approaches_in(f))
    binder = min(moving_totals(goal), key=lambda part: part.op == "eventually")
    with suppress(Stuck, RuleError):  # the second, where a body has no derivative in the language
        if (opened := unrolled(goal)) is not goal:
            return carried(goal, needed(scope.prove(opened)), unroll(goal))
        if goal.op == "eventually":
            return held_nearby(goal, plain)
        if slope := slope_in(goal):
            return follows(goal, _differentiated(slope, plain))
        if binder.op == "derivative":
            return with_value(
                goal,
                scope.only(f for f in scope.formulas if f.op not in APPROACHES),
                parts_of(_differentiated(binder, plain))[1],
            )
        known = {normal(formula) for formula in scope.formulas}
        if binder.op != "eventually" and not has_derivative(goal) and (limits := _limits_in(binder, plain)):
            new = [limit for limit in limits if normal(limit.conclusion) not in known]
            return scope.prove_from(new, goal, scope.formulas) if new else None
    scope.search.limited |= scope.search.effort.level < 2
    return None


def _limits_in(approach: Term, scope: Scope) -> list[Theorem]:
    key = ("limits", normal(limit_of(approach)), scope.formulas)
    if key in scope.search.failed or key in scope.search.derived:
        return scope.search.derived.get(key, [])
    near = Neighbourhood.of(approach, scope)
    totals = [total for total in totals_in(body_at(approach, near.x)) if near.x in total.free]
    try:
        return scope.search.derived.setdefault(key, [_dominated(total, near) for total in totals])
    finally:
        if not scope.search.budget.spent:  # otherwise it may be taken up again
            scope.search.failed.add(key)


def _dominated(total: Term, near: Neighbourhood) -> Theorem:
    """Lebesgue's theorem."""
    if any(near.x in end.free for end in total.args[2:]):
        raise Stuck
    inside = Inside.of(total, near.scope)
    fixed = Inside.of(inside.over(ZERO), near.outer)
    pointwise = needed(find_limit(tends(near.way, body_at(total, fixed.x), ZERO), fixed.scope))
    if (value := pointwise.conclusion.args[3]).sort == LIMIT:
        raise Stuck
    bound, posed, held = dominating(inside, inside.body, near, near.scope)
    claim = tends(near.way, total, fixed.over(value))
    steps = posed, near.always(held), throughout(fixed, pointwise, near.outer)
    limit = follows(claim, dominated_limit(claim, bound), *steps)
    if closed := evaluate_plainly(claim.args[3], near.outer):
        limit = revalued(limit, closed.equation)
    return near.outer.noted(limit, 2, bound=body_at(bound, inside.x))


def _differentiated(slope: Term, scope: Scope) -> Theorem:
    """That a derivative exists, and its value."""
    key, filed = ("slope", normal(slope)), scope.search.derived
    limit = next((t for t in filed.get(key, ()) if t.hypotheses.issubset(scope.formulas)), None)
    if limit is None:
        near = Neighbourhood.of(difference_quotient(slope), scope)
        limit = _Quotients(near).limit(body_at(slope, near.x))
        filed.setdefault(key, []).append(limit)
    way = difference_quotient(slope)
    return from_quotient(slope, as_stated(limit, tends(way, way.args[1], value_of(limit))))


class _Quotients:
    """The limits of difference quotients at one point, by the rules for sums, products and compositions."""

    def __init__(self, near: Neighbourhood) -> None:
        self.near, self.x, self.scope = near, near.x, near.outer
        self.step, self.apart = near.x - near.point, there(near.facts[-1])

    def first(self, term: Term) -> Term:
        return substitute(term, {self.x: self.near.point})

    def quotient(self, term: Term) -> Term:
        return (term - self.first(term)) / self.step

    def limit(self, term: Term) -> Theorem:
        slope = make("derivative", self.x, term, self.near.point)
        if not _moves(term, self.x):
            return self._from_value(slope, needed(self.scope.use(differentiate(slope))))
        if term.op == "derivative":
            return self._of_derivative(term)
        if term in totals_in(term):
            moving = [self.x in part.free for part in term.args[1:]]
            if moving == [False, True, True]:
                return self._between_limits(term)
            if sum(moving) > 1:
                raise Stuck
            return self._under(slope) if moving[0] else self._in_limit(term, moving[2])
        if term.op == "ite":
            return self._on_first_branch(term)
        if term.op in ("add", "sub", "neg", "mul"):
            return self._of_arithmetic(term)
        if term.op == "div" and self.x in term.args[0].free:
            return self.near.restated(self.limit(term.args[0] * (1 / term.args[1])), self.quotient(term))
        return self._of_function(term)

    def _from_value(self, slope: Term, theorem: Theorem) -> Theorem:
        value = next(p.conclusion.args[1] for p in parts_of(theorem) if p.conclusion.op == "eq")
        way, hole = difference_quotient(slope), fresh(var("hole"), [slope, value, self.x])
        same = congruence(tends(way, way.args[1], hole), hole, way, value)
        return follows(
            tends(self.near.way, self.quotient(slope.args[1]), value), theorem, unfold(slope), same
        )

    def _under(self, slope: Term) -> Theorem:
        """Leibniz's rule."""
        near, total = self.near, slope.args[1]
        inside = Inside.of(total, near.around)
        smooth = needed(inside.scope.prove(regular(inside.body, self.x, True)))
        bound, posed, held = dominating(inside, derivative(inside.body, self.x), near, near.around)
        law = differentiate_total(slope, near.low, near.high, bound)
        nearby = law.conclusion.args[0].args[-1]
        both = follows(body_at(nearby, self.x).args[1], throughout(inside, smooth, near.around), held)
        each = as_stated(generalise(self.x, supposing(near.stretch, both)), nearby)
        converges, limit = parts_of(needed(applied(law, self.scope, posed, each)))
        self.scope.search.proved.setdefault(converges.conclusion, []).append(converges)
        return self.scope.noted(near.restated(limit, self.quotient(total)), 0, bound=body_at(bound, inside.x))

    def _in_limit(self, integral: Term, upper: bool) -> Theorem:
        near, end = self.near, integral.args[3 if upper else 2]
        if integral.op != "integral":
            raise Stuck
        start = self.first(integral)
        way = make("limit", self.x, body_at(integral, self.x), self.first(end), data="")
        continuous = needed(find_limit(way, self.scope))
        if value_of(continuous).sort == LIMIT:
            raise Stuck
        outer = needed(applied(slope_at_end(start, upper, value_of(continuous)), self.scope, continuous))
        inner, change = self.limit(end), end - self.first(end)
        moved = change_of_variable(outer, self._continuous(end, inner))
        apart = near.holds(make("ne", end, self.first(end))) if end is not self.x else near.facts[-1]
        gain = integral - start if upper else start - integral
        mean = near.restated(modus_ponens(moved, as_stated(apart, moved.conclusion.args[0])), gain / change)
        body, value = gain / change * self.quotient(end), value_of(mean) * value_of(inner)
        product = near.combined(body if upper else -body, normal(value if upper else -value), mean, inner)
        law = identity(implies(make("ne", _k, 0) & make("ne", _h, 0), eq(_a / _k * (_k / _h), _a / _h)))
        same = follows(
            eq(body, gain / self.step), at(law, a=gain, k=change, h=self.step), there(apart), self.apart
        )
        return self.scope.noted(near.likewise(product, self.quotient(integral), same, apart), 1)

    def _continuous(self, term: Term, limit: Theorem) -> Theorem:
        """A term with a derivative tends to its value."""
        start = self.first(term)
        body = start + self.step * self.quotient(term)
        same = follows(eq(term, body), at(identity(MULTIPLIED), a=start, b=term, h=self.step), self.apart)
        return self.near.likewise(self.near.combined(body, start, limit), term, same)

    def _of_arithmetic(self, term: Term) -> Theorem:
        limits = [self.limit(part) for part in term.args]
        quotients, values = [self.quotient(part) for part in term.args], list(map(value_of, limits))
        if term.op != "mul":
            body, value = make(term.op, *quotients), make(term.op, *values)
        else:
            u, v = term.args
            body = quotients[0] * v + self.first(u) * quotients[1]
            value = values[0] * self.first(v) + self.first(u) * values[1]
            limits += [self._continuous(v, limits[1])] if self.x in v.free else []
        same = follows(eq(self.quotient(term), body))
        return self.near.likewise(self.near.combined(body, value, *limits), self.quotient(term), same)

    def _of_function(self, term: Term) -> Theorem:
        """The chain rule, from Taylor's theorem."""
        near, y = self.near, fresh(var("y"), [term, self.near.way])
        u, *others = [part for part in term.args if self.x in part.free]
        if others or u.sort != REAL:
            raise Stuck
        f = make(term.op, *(y if part is u else part for part in term.args), data=term.data)
        inner, start = self.limit(u), self.first(u)
        end = self._continuous(u, inner)
        law = taylor(f, y, 1, end, near.combined(u - start, ZERO, end))
        expanded, small = parts_of(needed(self.scope.use(law)))
        rest, slope = small.conclusion.args[1], substitute(normal(derivative(f, y)), {y: start})
        body = (slope + rest) * self.quotient(u)
        scaling = at(
            identity(implies(eq(_a, _b), eq(_a * _k, _b * _k))),
            a=term - self.first(term),
            b=(slope + rest) * (u - start),
            k=1 / self.step,
        )
        same = follows(eq(self.quotient(term), body), scaling, there(expanded))
        return near.likewise(
            near.combined(body, slope * value_of(inner), small, inner), self.quotient(term), same, expanded
        )

    def _of_derivative(self, term: Term) -> Theorem:
        """The inner derivative has one formula all around the point."""
        near = self.near
        equation = parts_of(_differentiated(term, near.around))[1]
        first = needed(
            self.scope.use(instantiate(supposing(near.stretch, equation), ((self.x, near.point),)))
        )
        return self._alike(equation, first)

    def _on_first_branch(self, term: Term) -> Theorem:
        """This is the form in which averaging leaves a mean that is an integral near the point."""
        condition, same = term.args[0], eq(term, term.args[1])
        first = follows(self.first(same), needed(self.scope.prove(self.first(condition))))
        return self._alike(follows(same, needed(self.near.scope.prove(condition))), first)

    def _between_limits(self, integral: Term) -> Theorem:
        """Where both limits move, it is split at a fixed place between them."""
        near, (t, f, low, high) = self.near, integral.args
        middle = normal(self.first(low + high) / 2)
        halves = make("integral", t, f, low, middle) + make("integral", t, f, middle, high)
        inside = needed(self.scope.prove(eventually(near.way, (low < middle) & (middle < high))))
        posed = near.holds(make("wellposed", integral))
        split = follows(eq(integral, halves), split_integral(integral, middle), there(inside), there(posed))
        start = self.first(integral)
        known = needed(self.scope.prove(self.first(there(inside).conclusion) & make("wellposed", start)))
        first = follows(self.first(split.conclusion), split_integral(start, middle), known)
        return self._alike(split, first, inside, posed)

    def _alike(self, equation: Theorem, first: Theorem, *facts: Theorem) -> Theorem:
        """From an equation that holds near the point, given the facts, and from the same at the point."""
        near, (term, value) = self.near, equation.conclusion.args
        law = identity(implies(eq(_a, _b) & eq(_c, _d), eq((_a - _c) * _k, (_b - _d) * _k)))
        link = at(law, a=term, b=value, c=self.first(term), d=self.first(value), k=1 / self.step)
        same = follows(eq(self.quotient(term), self.quotient(value)), link, equation, first)
        return near.likewise(self.limit(value), self.quotient(term), same, *facts)
