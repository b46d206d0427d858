"""The leading term of a rational function of atoms, and from it the sign and the limit.

Where the largest summands cancel, atoms are expanded one order further, those of the fastest class first.
That is Gruntz's order: it never expands a slow function that a fast remainder is waiting behind.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

from verifier.kernel.enclosures.enclose import assuming, precision
from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.deduction import assume, modus_ponens
from verifier.kernel.terms import ONE, RELATIONS, ZERO, Operand, Term, conjunction, make, num
from verifier.kernel.theorem import Theorem
from verifier.language import exp
from verifier.numeric.rationals import as_fraction
from verifier.tactics.asymptotics.algebra import (
    Atom,
    Monomial,
    Rate,
    Summand,
    over,
    product,
    quotient,
    sum_of,
    swapped,
    term_of,
    total,
)
from verifier.tactics.asymptotics.equations import A, B, C, chain, inside, law, right
from verifier.tactics.asymptotics.scale import Scale
from verifier.tactics.asymptotics.tail import Stuck, value_of
from verifier.tactics.inspection import is_explicit
from verifier.tactics.limit_lemmas import reciprocal_limit
from verifier.tactics.steps import at, enclosed_under, eq, follows, implies, parts_of
from verifier.tactics.symbolic.proof_state import Scope

FEW_EXPANSIONS, MAX_EXPANSIONS = 24, 120
_NEAR = Fraction(1, 2**20)


class Plan(NamedTuple):
    series_order: int  # of the asymptotic series
    by_classes: bool  # or else about each argument's limit, which is shorter but may never end


class Lead(NamedTuple):
    """A term is `term_of(monomial) * unit`. The unit has a `limit`, or else swings as `known` allows."""

    monomial: Monomial
    equation: Theorem
    limit: Theorem | None
    known: Callable[[], list[Theorem]] = list

    @property
    def unit(self) -> Term:
        return right(self.equation).args[1]


class Leading(Scale):
    def __init__(self, t: Term, scope: Scope, plan: Plan) -> None:
        super().__init__(t, scope)
        self.plan, self.truncated = plan, False  # whether an asymptotic series was used
        self.expansions = 0
        self.sloping = False  # a slope is being bounded, which its own slope must not refine without end
        self._leads: dict[tuple[Term, bool], Lead] = {}
        self._signs_nearby: dict[Term, tuple[int, Theorem]] = {}

    @abstractmethod
    def rewrite(self, term: Term) -> Theorem:
        """That the term equals some arithmetic on atoms."""

    @abstractmethod
    def truth(self, formula: Term) -> tuple[bool, list[Theorem]]:
        """Its truth value for large values, and theorems that give it by linear arithmetic."""

    def reduced(self, term: Term) -> Theorem:
        equation = self.rewrite(term)
        equation = chain(equation, self.current(right(equation)))
        return chain(equation, self.same(right(equation), self.algebra.lowest(right(equation))))

    def lead(self, term: Term, sharp: bool = True) -> Lead:
        """Unless it is `sharp`, a term that does not grow is its own unit, whose limit may be 0."""
        if (term, sharp) not in self._leads:
            equation = self._expanded(term, lambda form: self._sharper(form, sharp))
            self._leads[term, sharp] = self._factored(equation, sharp)
        return self._leads[term, sharp]

    def fastest_in(self, form: Term) -> Rate | None:
        rates = {atom.rate for atom in self.algebra.atoms_in(form)}
        return next((rate for rate in self.rates if rate in rates), None)

    def leading_term(self, term: Term) -> Term:
        """For a reader, so it is not worth doing long work twice."""
        if self.expansions > FEW_EXPANSIONS or (lead := self.lead(term)).limit is None:
            raise Stuck
        powers = [(rate, self.exponent(lead.monomial, rate)) for rate in self.rates]
        factors = [
            r.base**k if r.base else exp(product([k, self.log_of(r)])) for r, k in powers if k is not ZERO
        ]
        return product([value_of(lead.limit), *factors])

    def parted(self, term: Term, rate: Rate) -> tuple[Theorem, Term]:
        """A form of the term, and the part of it that is left when a class, which does not grow, vanishes."""

        def step(form: Term) -> Atom | None:
            return next((a for side in self.algebra.sides(form) for a in self._expandable(side, rate)), None)

        equation = self._expanded(term, step)
        top, bottom = (self._front(side, rate) for side in self.algebra.sides(right(equation)))
        order = self.order(over(top[0].scale, bottom[0].scale), rate) if top else -1
        if order > 0:
            raise Stuck
        equation = chain(equation, self.same(right(equation), self.algebra.lowest(right(equation))))
        return equation, ZERO if order else self.algebra.lowest(sum_of(top) / sum_of(bottom))

    def _expanded(self, term: Term, step: Callable[[Term], Atom | Theorem | None]) -> Theorem:
        equation, expansions = self.rewrite(term), list[Theorem]()
        for _ in range(MAX_EXPANSIONS):
            if self.scope.search.budget.spent:
                break
            equation = chain(equation, self.current(right(equation), expansions))
            if (further := step(right(equation))) is None:
                return equation
            if isinstance(further, Theorem):
                equation = chain(equation, further)
            elif further.expansion:
                expansions.append(further.expansion())
                self.expansions += 1
        raise Stuck

    def _front(self, summands: list[Summand], down_to: Rate | None = None) -> list[Summand]:
        """The largest summands."""
        front: list[Monomial] = []
        for scale in dict.fromkeys(summand.scale for summand in summands):
            order = self.order(over(scale, front[0]), down_to) if front else 1
            front = [scale] if order > 0 else front if order else [*front, scale]
        return [summand for scale in front for summand in summands if summand.scale == scale]

    def _expandable(self, summands: list[Summand], rate: Rate) -> list[Atom]:
        atoms = {atom for summand in self._front(summands, rate) for atom, _ in summand.others}
        return sorted((a for a in atoms if a.rate is rate and a.expansion), key=lambda atom: atom.index)

    def _coefficient(self, summands: list[Summand]) -> Term:
        """Their sum without the scale, and with each atom that has a limit at that limit."""
        ends = [[(value_of(a.limit) if a.limit else a.term) ** k for a, k in s.others] for s in summands]
        return self.algebra.lowest(
            total(product([num(s.coefficient), *e]) for s, e in zip(summands, ends, strict=True))
        )

    def _sharper(self, form: Term, sharp: bool) -> Atom | Theorem | None:
        """An atom to expand or a simpler form, if the largest summands above or below the line cancel."""
        top, bottom = self.algebra.sides(form)
        for side in (bottom, top) if top else ():
            front = self._front(side)
            if (
                side is top
                and not sharp
                and self.order(over(front[0].scale, self._front(bottom)[0].scale)) <= 0
            ):
                return None
            coefficient = self._coefficient(front)
            if self.t in coefficient.free or self.sign_of_constant(coefficient)[0]:
                continue
            if not self.plan.by_classes and (step := self._front_expanded(form, side, front)):
                return step
            for atom in (atom for rate in self.rates for atom in self._expandable(side, rate)):
                return atom
            return self._without_zero(form, side, front)
        return None

    def _front_expanded(self, form: Term, side: list[Summand], front: list[Summand]) -> Theorem | None:
        """Expands an atom in the largest summands alone, which keeps the others short."""
        expansion = next((atom.expansion for s in front for atom, _ in s.others if atom.expansion), None)
        if expansion is None:
            return None
        self.expansions += 1
        largest, rest = sum_of(front), sum_of(s for s in side if s.scale not in {f.scale for f in front})
        lowest, longer = self.algebra.lowest(form), inside(lambda a: a + rest, swapped(largest, expansion()))
        step = chain(compute(eq(sum_of(side), largest + rest)), longer)
        return chain(self.same(form, lowest), swapped(lowest, step))

    def _without_zero(self, form: Term, side: list[Summand], front: list[Summand]) -> Theorem:
        """Drops a coefficient that is 0, but not as a rational function of the constants."""
        constant = sum_of(summand._replace(scale=()) for summand in front if summand.scale == front[0].scale)
        if self.t in constant.free or (found := self.sign_of_constant(constant))[0]:
            raise Stuck
        whole, lowest = sum_of(side), self.algebra.lowest(form)
        dropped = law(
            implies(eq(A, 0), eq(B, B - A * C)), found[1], a=constant, b=whole, c=term_of(front[0].scale)
        )
        return chain(self.same(form, lowest), swapped(lowest, dropped))

    def _factored(self, equation: Theorem, sharp: bool) -> Lead:
        top, bottom = self.algebra.sides(right(equation))
        below = self._front(bottom)[0].scale
        above = self._front(top)[0].scale if top else below
        swing_below, limit_below = self._settled(bottom, below)
        if not sharp and swing_below is ZERO and self.order(over(above, below)) <= 0:
            above = below
        swing_above, limit_above = self._settled(top, above)
        monomial, limits = over(above, below), (limit_above, limit_below)
        if swing_above is ZERO and swing_below is ZERO:
            unit = quotient(*map(right, limits))
            limit = self.by_laws(unit, self.algebra.lowest(quotient(*map(value_of, limits))), *limits)
            return Lead(
                monomial, chain(equation, self.same(right(equation), term_of(monomial) * unit)), limit
            )
        unit = (swing_above + right(limit_above)) / (swing_below + right(limit_below))

        def known() -> list[Theorem]:
            atoms = self.algebra.atoms_in(swing_above) + self.algebra.atoms_in(swing_below)
            return [*(a.bounds for a in atoms if a.bounds), *(b for end in limits for b in self._near(end))]

        return Lead(
            monomial, chain(equation, self.same(right(equation), term_of(monomial) * unit)), None, known
        )

    def _settled(self, summands: list[Summand], largest: Monomial) -> tuple[Term, Theorem]:
        """A sum over its largest monomial, as a part that swings, and a part with its limit."""
        groups: dict[Monomial, list[Summand]] = {(): []}
        for c, scale, others in summands:
            steady = tuple(factor for factor in others if not factor[0].bounds)
            groups.setdefault(over(others, steady), []).append(Summand(c, over(scale, largest), steady))
        swings, limits = [], [self._converging(groups.pop(()))]
        for swinging, group in groups.items():
            limit, factor = self._converging(group), term_of(swinging)
            if (value := value_of(limit)) is not ZERO:
                swings.append(value * factor)
                limit = self.by_laws(right(limit) - value, ZERO, limit)
            limits.append(
                self.damped(limit, self.bounds(factor, [a.bounds for a, _ in swinging if a.bounds]))
            )
        whole = self.by_laws(total(map(right, limits)), value_of(limits[0]), *limits) if groups else limits[0]
        return total(swings), whole

    def _converging(self, summands: list[Summand]) -> Theorem:
        atoms = dict.fromkeys(atom.limit for summand in summands for atom, _ in summand.others)
        scales = {s.scale: self.monomial_limit(s.scale) for s in summands if s.scale}
        lasting = [s for s in summands if not s.scale or value_of(scales[s.scale]) is ONE]
        return self.by_laws(
            sum_of(summands), self._coefficient(lasting), *filter(None, atoms), *scales.values()
        )

    def _near(self, limit: Theorem) -> Iterator[Theorem]:
        if self.t in right(limit).free:
            yield self.past(limit, value_of(limit) - _NEAR, True)
            yield self.past(limit, value_of(limit) + _NEAR, False)

    def bounds(self, term: Term, known: list[Theorem]) -> Theorem:
        """That `low <= term <= high` for two numerals, by intervals."""
        known = [part for theorem in (*known, *self.plain_hypotheses) for part in parts_of(theorem)]
        with precision(64):
            ranges = assuming(conjunction(*(theorem.conclusion for theorem in known)), 0)
            if ranges is None or not (values := ranges(term)).bounded:
                raise Stuck
            low, high = (as_fraction(end) for end in (values.lo, values.hi))
        if (theorem := enclosed_under(within(low, term, high), known)) is None:
            raise Stuck
        return theorem

    @property
    def plain_hypotheses(self) -> list[Theorem]:
        return [assume(f) for f in self.scope.formulas if f.op in RELATIONS and is_explicit(f)]

    def sign(self, term: Term) -> tuple[int, Theorem]:
        """Its sign for large values, and that it is above, below or equal to 0 there."""
        if self.t not in term.free:
            return self.sign_of_constant(term)
        if term not in self._signs_nearby:
            self._signs_nearby[term] = self._sign_of_lead(term, self.lead(term))
        return self._signs_nearby[term]

    def _sign_of_lead(self, term: Term, lead: Lead) -> tuple[int, Theorem]:
        if lead.unit is ZERO:
            return 0, chain(lead.equation, compute(eq(right(lead.equation), 0)))
        if lead.limit:
            up = self.sign_of_constant(value_of(lead.limit))[0] > 0
            unit = self.past(lead.limit, 0, up) if self.t in lead.unit.free else self.sign(lead.unit)[1]
        else:
            bounds = self.bounds(lead.unit, lead.known())
            low, high = ends_of(bounds)
            if low <= 0 <= high:
                raise Stuck
            up = low > 0
            unit = follows(lead.unit > 0 if up else lead.unit < 0, bounds)
        op, size = "gt" if up else "lt", term_of(lead.monomial)
        formula = implies(eq(A, B * C) & (B > 0) & make(op, C, 0), make(op, A, 0))
        positive = self.positive(lead.monomial) if lead.monomial else compute(ONE > 0)
        return 1 if up else -1, law(formula, lead.equation, positive, unit, a=term, b=size, c=lead.unit)

    def limit(self, term: Term) -> Theorem:
        lead = self.lead(term, sharp=False)
        order, size = self.order(lead.monomial), term_of(lead.monomial)
        if order > 0:
            return self._infinite(term, lead)
        if order < 0:
            null = self.damped(self.monomial_limit(lead.monomial), self.bounds(lead.unit, lead.known()))
            return self.along(lead.equation, null)
        if lead.limit is None:
            raise Stuck
        return self.along(lead.equation, self.by_laws(size * lead.unit, value_of(lead.limit), lead.limit))

    def _infinite(self, term: Term, lead: Lead) -> Theorem:
        """Its reciprocal tends to 0, and keeps a sign."""
        sign, signed = self._sign_of_lead(term, lead)
        size, small, op = term_of(lead.monomial), over((), lead.monomial), "gt" if sign > 0 else "lt"
        null = self.along(compute(eq(1 / size, term_of(small))), self.monomial_limit(small))
        if lead.limit:
            null = self.by_laws(1 / size * (1 / lead.unit), ZERO, null, lead.limit)
        else:
            null = self.damped(null, self.bounds(1 / lead.unit, lead.known()))
        apart = at(compute(eq(1 / (A * B), 1 / A * (1 / B))), a=size, b=lead.unit)
        null = self.along(chain(inside(lambda a: 1 / a, lead.equation), apart), null)
        kept = law(implies(make(op, A, 0), make(op, 1 / A, 0)), signed, a=term)
        infinite = modus_ponens(reciprocal_limit(null, sign > 0), self.always(kept))
        return self.along(at(compute(eq(A, 1 / (1 / A))), a=term), infinite)


def within(low: Operand, term: Term, high: Operand) -> Term:
    return (num(low) <= term) & (term <= high)


def ends_of(bounds: Theorem) -> tuple[Fraction, Fraction]:
    below, above = bounds.conclusion.args
    return below.args[0].data, above.args[1].data
