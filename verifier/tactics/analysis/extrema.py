"""That a Maximum or a Minimum exists, what it is, and how it compares with other terms."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from verifier.intervals import truth
from verifier.kernel.approach import eventually
from verifier.kernel.errors import RuleError
from verifier.kernel.interval import Interval
from verifier.kernel.logical.calculus import derivative
from verifier.kernel.logical.deduction import assume, congruence, discharge, generalise, instance
from verifier.kernel.logical.definitions import unrolled
from verifier.kernel.logical.extrema import extreme_value
from verifier.kernel.logical.limits import eventual
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import (
    EXTREMA,
    LIMIT,
    OO,
    RELATIONS,
    ZERO,
    Term,
    conjunction,
    in_range,
    make,
    num,
    subterms,
    var,
)
from verifier.kernel.theorem import Theorem
from verifier.tactics.analysis.curves import Curve, rising, rising_with
from verifier.tactics.analysis.derivatives import kinks
from verifier.tactics.analysis.peaks import Landscape, Peak
from verifier.tactics.analysis.quantifiers import obtaining, shown, somewhere, with_value
from verifier.tactics.inspection import functions_in, is_explicit
from verifier.tactics.limit_lemmas import beyond
from verifier.tactics.rational import coefficients, factorise
from verifier.tactics.relations import ORDERS, gap_of
from verifier.tactics.steps import (
    conjuncts,
    cut,
    each,
    enclosed_under,
    eq,
    follows,
    if_witness,
    implies,
    open_subterms,
    parts_of,
    replace,
    specialised,
    supposing,
)
from verifier.tactics.suprema import Completeness
from verifier.tactics.symbolic.connectives import by_cases
from verifier.tactics.symbolic.proof_state import Scope

_DIGITS = range(0, 13)  # to which a numerical extremum may be enclosed

_STATIONARY = "The derivative of {f} {sign} {slope}, which is 0 at {x} = {point}"


def by_extremum(goal: Term, scope: Scope) -> Theorem | None:
    stated = goal.args[0] if goal.op == "not" else goal
    if stated.op == "wellposed" and stated.args[0].op in EXTREMA:
        extremum = _Extremum(stated.args[0], scope, _compared_with(stated.args[0], scope))
        return extremum.exists() if goal is stated else extremum.is_lacking()
    present = [part for part in open_subterms(goal, *scope.bearing_on(goal)) if part.op in EXTREMA]
    extrema = [_Extremum(term, scope, _compared_with(term, scope)) for term in present]
    for extremum in extrema:
        split = isinstance(extremum.guess, list)
        if split and (theorem := extremum.compared(goal) or extremum.in_cases(goal)):
            return theorem
        if (value := extremum.evaluated()) and (
            theorem := with_value(goal, scope, follows(value.conclusion.args[1], value))
        ):
            return theorem
    if not goal.free and (theorem := _enclosed(goal, extrema)):
        return theorem
    if goal.op == "eq":
        both = scope.prove((goal.args[0] <= goal.args[1]) & (goal.args[0] >= goal.args[1]))
        return both and follows(goal, both)
    if theorem := next(filter(None, (e.compared(goal) for e in extrema)), None):
        return theorem
    if goal.op in ("not", "or", "ne"):
        return None
    bounds = [e.is_a_bound(posed) for e in extrema if (posed := scope.prove(e.posed))]
    bounds = [bound for bound in bounds if bound.conclusion not in scope.formulas]
    return scope.prove_from(bounds, goal, scope.formulas) if bounds else None


def _solved_for(term: Term, relation: Term) -> tuple[Term, int] | None:
    """The value of a term at which the sides are equal, and the sign with which the gap grows with it."""
    u = fresh(var("u"), [relation])
    if term in relation.args and term not in open_subterms(other := relation.args[relation.args[0] is term]):
        return other, 1 if normal(gap_of(relation)) is normal(term - other) else -1
    parts = coefficients(gap_of(replace(relation, {term: u})), u)
    if parts.keys() - {0} != {1} or parts[1].op != "num" or u in parts.get(0, ZERO).free:
        return None
    return normal(-parts.get(0, ZERO) / parts[1]), 1 if parts[1].data > 0 else -1


def _compared_with(term: Term, scope: Scope) -> list[Term]:
    """What the goals in hand say that it is, or is bounded by."""
    relations = (part for part in open_subterms(*scope.search.goals) if part.op in RELATIONS)
    solved = (_solved_for(term, part) for part in relations if term in open_subterms(part))
    return list(dict.fromkeys(value for value, _ in filter(None, solved) if is_explicit(unrolled(value))))


class _Extremum(Landscape, Completeness):
    def __init__(self, term: Term, scope: Scope, hints: list[Term]) -> None:
        apart = (f for f in scope.formulas if not any(part.op in EXTREMA for part in subterms(f)))
        super().__init__(term, scope.only(apart), hints)  # or each subgoal would come back to the extrema
        Completeness.__init__(self, term)
        self.whole_scope = scope
        self.guess, self.body = self.best(), body_at(term, self.x)

    def is_within(self, bound: Term, below: Theorem | None = None) -> Theorem | None:
        """It exists, and does not pass the bound."""
        below = below or shown(self.below(bound), self.scope)
        if below is None or (inhabited := self.scope.prove(self.inhabited)) is None:
            return None
        steps = if_witness(self.bounded, bound), instance(self.least, bound)
        return follows(self.posed & self.within(self.term, bound), self.meaning, inhabited, below, *steps)

    def in_cases(self, goal: Term) -> Theorem | None:
        return by_cases(goal, self.whole_scope, self.guess) if isinstance(self.guess, list) else None

    def evaluated(self) -> Theorem | None:
        """It exists, and has the closed form that is guessed."""
        if not isinstance(peak := self.guess, Peak):
            return None
        goal, search = self.posed & eq(self.term, peak.value), self.scope.search
        if known := self.scope.known(goal):
            return known
        upper = self.is_within(peak.value, self._by_slopes(peak))
        if upper is None or (lower := self._reached(peak, self.is_a_bound(upper))) is None:
            return None
        where: dict[str, Term | str] = {"x": self.term.args[0].name, "point": peak.point}
        theorem = self.scope.noted(follows(goal, upper, lower), peak.side is not None, **where)
        search.proved.setdefault(goal, []).append(theorem)
        return theorem

    def _by_slopes(self, peak: Peak) -> Theorem | None:
        """That f climbs to the peak from both sides."""
        x, f, c, scope = self.x, self.f if self.sign > 0 else -self.f, peak.point, self.scope
        if x.integer or c.sort == LIMIT or peak.value is not self.at(c):
            return None
        if not self.slopes_towards(c):
            return None
        lower, upper = (conjunction(*(p for p in conjuncts(self.inside) if p.args[k] is x)) for k in (1, 0))
        sides = [(f, lower & (x <= c), (x, c), "+"), (-f, upper & (x >= c), (c, x), "-")]
        facts = [congruence(f, x, x, c), scope.aside(conjunction() if peak.side else in_range(self.term, c))]
        bending = self._bending(f, c) if peak.side is None else []
        for g, bounds, points, side in sides:
            if side != peak.side:
                curve = Curve(g, x, bounds, scope)
                law = rising_with(curve, *bending) if bending else rising(curve)
                facts.append(law and law.at(*points))
        same = None if None in facts else scope.given(self.inside).prove(eq(self.body, self.f))
        if same is None:
            return None
        kept = implies(self.inside, self.within(self.body, peak.value))
        return generalise(x, follows(kept, supposing(self.inside, same), *filter(None, facts)))

    def _bending(self, f: Term, c: Term) -> list[Theorem]:
        """Facts that give a slope's sign, from a term that falls through 0 at c, however awkward c is."""
        x, slope = self.x, derivative(f, self.x)
        if kinks(f, x) or (falling := self._falling(slope)) is None:
            return []
        flat = eq(substitute(falling, {x: c}), 0)
        there = None if self.outer.refutes(flat) else self.scope.aside(in_range(self.term, c) & flat)
        law = rising(Curve(-falling, x, self.inside, self.scope)) if there else None
        if there is None or law is None:
            return []
        sign = "is" if falling is slope else "has the sign of"
        stationary = self.scope.told(
            follows(flat, there), _STATIONARY, f=self.f, sign=sign, slope=self.sign * falling, x=x, point=c
        )
        signs = (implies(self.inside & make(op, falling, 0), make(op, slope, 0)) for op in ("ge", "le"))
        alike = each(signs if falling is not slope else (), self.scope.aside)
        return [] if alike is None else [there, stationary, law.at(x, c), law.at(c, x), *alike]

    def _falling(self, slope: Term) -> Term | None:
        """The slope, or else a factor of it with its sign, if that seems to fall."""
        factored = factorise(slope)
        factors = [base for base, power in (factored.powers if factored else ()) if power == 1]
        signed = (
            side * base for base in filter(functions_in, factors) if (side := self.inner.sign(base * slope))
        )
        for term in (slope, *signed):
            with suppress(RuleError):
                if not self.inner.refutes(derivative(term, self.x) <= 0):
                    return term
        return None

    def _reached(self, peak: Peak, bound: Theorem) -> Theorem | None:
        """The peak's value does not pass the extremum."""
        goal, scope = self.within(peak.value, self.term), self.scope
        if peak.side is None:
            there = scope.prove(
                in_range(self.term, peak.point) & eq(body_at(self.term, peak.point), peak.value)
            )
            return there and follows(goal, there, specialised(bound, peak.point))
        passing = self._passing(peak.point, peak.side, peak.value)
        return passing and follows(goal, passing, bound)

    def _passing(self, end: Term, side: str, limit: Term) -> Theorem | None:
        """If the extremum falls short of the limit at an end, then some value passes it."""
        x, scope = self.x, self.scope
        way = make("tends", x, self.f, end, limit, data=side)
        if not (tending := scope.prove(way)) or not (inside := scope.prove(eventually(way, self.inside))):
            return None
        facts = [inside]
        if self.f is not self.body:
            if (same := scope.given(self.inside).prove(eq(self.body, self.f))) is None:
                return None
            facts.append(eventual(way, cut(same, parts_of(assume(self.inside))), (inside,)))
        law = beyond(tending, self.term, self.sign > 0)
        short, past = law.conclusion.args
        some = make("exists", x, ~implies(self.inside, self.within(self.body, self.term)))
        return discharge(short, somewhere(some, follows(past, law, assume(short)), *facts))

    def exists(self) -> Theorem | None:
        return next((follows(self.posed, theorem) for theorem in self._reasons() if theorem), None)

    def _reasons(self) -> Iterator[Theorem | None]:
        yield self.evaluated()
        yield self._attained()
        if not self.term.free and (found := self.numerically()) and abs(found[1]) < 1e9:
            yield self.is_within(num(self.sign * (int(found[1] + abs(found[1]) / 4) + 2)))
        yield from map(self.is_within, self.hints)
        yield self.in_cases(self.posed)
        both = self.scope.prove(self.inhabited & self.bounded)
        yield both and follows(self.posed, both, self.meaning)

    def _attained(self) -> Theorem | None:
        try:
            law = extreme_value(self.term)
        except RuleError:
            return None
        needed = shown(law.conclusion.args[0], self.scope)
        return needed and follows(law.conclusion.args[1], law, needed)

    def is_lacking(self) -> Theorem | None:
        """The range is empty, or the values pass every bound."""
        if theorem := shown(make("forall", self.x, ~self.inside), self.scope):
            return follows(~self.posed, theorem, self.meaning)
        bound = discharge(self.posed, self.is_a_bound(assume(self.posed)))
        infinity = OO if self.sign > 0 else -OO
        for end, side in self.ends if is_explicit(self.f) else ():
            grows = (end.sort == LIMIT or not self.x.integer) and self.limit_at(end, side) is infinity
            if grows and (passing := self._passing(end, side, infinity)):
                return follows(~self.posed, passing, bound)
        return None

    def compared(self, goal: Term) -> Theorem | None:
        """An inequality with a bound: every value keeps to it, or some value passes it."""
        if goal.op not in ORDERS or (solved := _solved_for(self.term, goal)) is None:
            return None
        (bound, growth), strict, x = solved, goal.op in ("lt", "gt"), self.x
        if growth * self.sign > 0:
            posed = self.whole_scope.prove(self.posed)
            passing = make("exists", x, self.inside & self.within(bound, self.body, strict))
            return posed and self._at_some(goal, self.scope.prove(passing), self.is_a_bound(posed))
        if not strict:
            theorem = self.is_within(bound)
            return theorem and self.scope.noted(follows(goal, theorem), 2)
        if (attained := self._attained()) is None:
            return None
        closure = (self.term.args[2] <= x) & (x <= self.term.args[3])
        every = shown(make("forall", x, implies(closure, self.within(self.body, bound, True))), self.scope)
        return every and self._at_some(goal, parts_of(attained)[1], every)

    def _at_some(self, goal: Term, some: Theorem | None, every: Theorem) -> Theorem | None:
        avoid = [goal, *self.whole_scope.formulas]
        return some and obtaining(some, avoid, lambda z, found: follows(goal, found, specialised(every, z)))

    def between(self, point: Term, bound: Term) -> list[Theorem] | None:
        """It is between the value at a point and a bound on all values."""
        if (upper := self.is_within(bound)) is None:
            return None
        lower = self._reached(Peak(self.at(point), point), self.is_a_bound(upper))
        return None if lower is None else [parts_of(upper)[1], lower]


def _enclosed(goal: Term, extrema: list[_Extremum]) -> Theorem | None:
    """Numerical extrema are enclosed as loosely as the goal allows, since a tight bound costs more boxes."""
    found = {e: best for e in extrema if not e.term.free and (best := e.numerically())}
    for digits in _DIGITS if found else ():
        slack = {e: Fraction(max(abs(top), 1e-30)) / 10**digits for e, (_, top) in found.items()}
        bounds = {
            e: e.sign * _rounded_up(Fraction(top) + slack[e], slack[e]) for e, (_, top) in found.items()
        }
        box = {
            e.term: Interval.of(*sorted([e.sign * Fraction(top), bounds[e]])) for e, (_, top) in found.items()
        }
        if (known := truth(goal, box)) is None:
            continue
        lemmas = [e.between(found[e][0], num(bounds[e])) for e in found] if known else [None]
        if None in lemmas:
            return None
        theorem = enclosed_under(goal, [lemma for pair in lemmas for lemma in pair or ()])
        return theorem and extrema[0].scope.noted(theorem, 3)
    return None


def _rounded_up(value: Fraction, slack: Fraction) -> Fraction:
    unit = Fraction(10) ** (len(str(slack.numerator)) - len(str(slack.denominator)) - 1)
    return -(-value // unit) * unit
