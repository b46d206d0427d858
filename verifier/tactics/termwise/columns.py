"""The sums over one range, side by side, and the step from their terms to their totals."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import NamedTuple

from verifier.kernel.logical.deduction import assume, generalise
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, substitute
from verifier.kernel.terms import ONE, ZERO, Term, conjunction, make
from verifier.kernel.theorem import Theorem
from verifier.tactics import steps
from verifier.tactics.concentration.plain import knowing, sums_in
from verifier.tactics.inspection import size
from verifier.tactics.rational import atoms_in
from verifier.tactics.sequences.facts import if_plain
from verifier.tactics.sequences.induction import induct
from verifier.tactics.sequences.invariants import Plan
from verifier.tactics.steps import as_stated, at, deduced, detach, eq, follows, implies, supposing
from verifier.tactics.summation.laws import inherited, sequence, telescoping, term_within
from verifier.tactics.summation.members import index_for, instances, up_to
from verifier.tactics.symbolic.labels import text
from verifier.tactics.symbolic.proof_state import Scope, routinely
from verifier.tactics.termwise import laws
from verifier.tactics.termwise.unknowns import Unknowns
from verifier.tactics.termwise.wording import Step

Prover = Callable[[Term], Theorem | None]


class Column(NamedTuple):
    """A sum and its term. Or a combination of sums, which then has `parts`."""

    total: Term
    term: Term
    parts: tuple[tuple[Term, Column], ...] = ()

    @property
    def summands(self) -> tuple[tuple[Term, Column], ...]:
        return self.parts or (() if self.total is ZERO else ((ONE, self),))

    def compared(self, op: str) -> tuple[Term, Term]:
        """The total and the term against 0, with what has a minus sign on the other side."""
        minus = [(weight, column) for weight, column in self.summands if text(weight).startswith("-")]
        left = combination(*(part for part in self.summands if part not in minus))
        right = combination(*((-weight, column) for weight, column in minus))
        return make(op, left.total, right.total), make(op, left.term, right.term)


def combination(*multiples: tuple[Term, Column]) -> Column:
    weights: dict[Column, Term] = {}
    for factor, column in multiples:
        for weight, part in column.summands:
            share = weight if factor is ONE else factor if weight is ONE else factor * weight
            weights[part] = weights[part] + share if part in weights else share
    parts = tuple((min(normal(w), w, key=size), part) for part, w in weights.items() if normal(w) is not ZERO)
    totals = [c.total if w is ONE else w * c.total for w, c in parts] or [ZERO]
    terms = [c.term if w is ONE else w * c.term for w, c in parts] or [ZERO]
    return Column(sum(totals[1:], totals[0]), sum(terms[1:], terms[0]), parts)


class Fact(NamedTuple):
    """What samples suggest of the sums. It is proved only if the goal turns out to need it."""

    formula: Term
    prove: Callable[[], Theorem | None]


class Table:
    """`known` is what holds of the sums, and `member` adds what holds of their terms at the index k."""

    def __init__(self, like: Term, known: Unknowns, scope: Scope, inhabited: Theorem) -> None:
        self.low, self.high = like.args[2:]
        self.names, self.scope, self._inhabited = known.names, scope, inhabited
        self.k = self.names.spare(like.args[0])
        self._inside = (self.low <= self.k) & (self.k <= self.high)
        self.known = known.given(inhabited)
        self.member = self.known.given(assume(self._inside), *instances(self.k, scope.given(self._inside)))
        self.count = Column(normal(self.high - self.low + 1), ONE)
        self.columns = [self.count]
        self.signs: dict[Column, Theorem] = {}  # that the term is not negative
        self.at_an_end = False  # a tangent was wanted at a mean that may be at an end of its range

    def learn(self, theorem: Theorem) -> None:
        self.known, self.member = self.known.given(theorem), self.member.given(theorem)

    def column(self, total: Term) -> Column:
        return Column(self.names.hidden(total), self.names.hidden(body_at(total, self.k)))

    def over(self, term: Term) -> Term:
        return make("sum", self.k, self.names.real(term), self.low, self.high)

    def moves(self, term: Term) -> bool:
        """It depends on the index."""
        return self.k in self.names.real(term).free

    def entries(self, *terms: Term) -> list[Term]:
        """The variables that stand for something at the index."""
        return [x for x in steps.variables_of(*terms) if x is not self.k and self.moves(x)]

    def inner_sums(self, term: Term) -> list[Term]:
        """Those that make a double sum, and not those up to the index."""
        inner = sums_in(self.names.real(term))
        return [t for t in inner if self.k in t.free and self.k not in t.args[2].free | t.args[3].free]

    def others(self, column: Column) -> list[Column]:
        """The plainest first, and of those the ones that the hypotheses constrain."""
        stated = {x for formula in self.scope.formulas for x in self.names.hidden(formula).free}
        apart = (c for c in self.columns if all(c is not part for _, part in column.summands))
        return sorted(apart, key=lambda c: (c is not self.count, c.total not in stated, size(c.term)))

    def add(self, total: Term) -> Iterator[Theorem]:
        """Takes a total in, and gives what is plain of it."""
        column = self.column(total)
        if total.op == "product":
            yield from self._add_product(total, column)
        elif column.total not in (other.total for other in self.columns):
            self.columns.append(column)
            signs = (self._in_member(if_plain, inner > 0) for inner in self.inner_sums(column.term))
            self.member = self.member.given(*filter(None, signs))
            if each := self.member.deduce(column.term >= 0):
                self.signs[column] = each
                yield self.positive(column) or self.summed(column, each)
                if self.known.values.get(column.total) is ZERO:
                    self.member = self.member.given(*self.ceilings(self.k, self.member))

    def _add_product(self, total: Term, column: Column) -> Iterator[Theorem]:
        """With positive factors it is the exponential of a sum."""
        if weak := self.member.deduce(column.term >= 0):
            self.signs[column] = weak
            yield follows(total >= 0, self._law(inherited("product", "non-negative"), weak, u=column))
            factors = self._law(laws.positive_factors(), weak, self.k, u=column)
            unless_zero = implies(total > 0, body_at(total, self.k) > 0)
            member = self.member.given(follows(unless_zero, factors, *self.member.theorems))
            if each := self.member.deduce(column.term > 0) or member.deduce(column.term > 0):
                self.member, logs = self.member.given(each), self.over(make("log", column.term))
                yield from self._by_induction(total, logs, self._everywhere(each))
                yield from self.add(logs)

    def _by_induction(self, product: Term, logs: Term, every: Theorem) -> Iterator[Theorem]:
        j = index_for(product, logs, *self.scope.formulas)
        plan = Plan(eq(up_to(product, j), make("exp", up_to(logs, j))), normal(self.low - 1), self.high)
        with routinely(self.scope):
            law = knowing([every], self.scope.only([]), partial(induct, plan, j))
        yield from [follows(eq(product, make("exp", logs)), law, self._inhabited)] if law else ()

    def _in_member(self, prove: Callable[[Term, Scope], Theorem | None], goal: Term) -> Theorem | None:
        """By a method that looks inside the terms."""
        return knowing(self.member.theorems, self.scope.given(self._inside), partial(prove, goal))

    def _everywhere(self, each: Theorem) -> Theorem:
        return generalise(self.k, supposing(self._inside, each))

    def _law(self, law: Theorem, each: Theorem, m: Term = ZERO, **columns: Column) -> Theorem:
        """What a law says of the columns, once its premise about every term is met."""
        terms = {name: sequence(self.k, self.names.real(column.term)) for name, column in columns.items()}
        rule = at(law, a=self.low, b=self.high, m=m, **terms)
        every, *rest = steps.conjuncts(rule.conclusion.args[0])
        met = as_stated(self._everywhere(each), every)
        return follows(implies(conjunction(*rest), rule.conclusion.args[1]), rule, met)

    def summed(self, column: Column, each: Theorem) -> Theorem:
        """From `each`, that the term is 0 or is not negative, the same of the total."""
        op, real = "eq" if each.conclusion.op == "eq" else "ge", self.names.real
        parts = [(real(weight), real(c.term)) for weight, c in column.summands if c is not self.count]
        constant = sum((real(weight) for weight, c in column.summands if c is self.count), ZERO)
        values = {f"c{i}": -weight for i, (weight, _) in enumerate(parts)}
        values |= {f"u{i}": sequence(self.k, term) for i, (_, term) in enumerate(parts)}
        law = telescoping(len(parts), "eq" if op == "eq" else "le")
        rule = at(law, **values, G=sequence(self.k, constant * self.k), a=self.low, b=self.high)
        theorem = detach(rule, self._everywhere(each), follows(self.high >= self.low - 1, self._inhabited))
        return as_stated(theorem, make(op, real(column.total), 0))

    def positive(self, column: Column, each: Theorem | None = None) -> Theorem | None:
        """The total is positive, as the term is: everywhere, or wherever that of a positive sum is."""
        each = each or self.member.deduce(column.term > 0)
        facts = [self._law(inherited("sum", "positive"), each, u=column)] if each else []
        for other in () if each else (c for c in self.columns if c in self.signs):
            wanted = (column.term >= 0) & implies(other.term > 0, column.term > 0)
            if (heavy := self.known.deduce(other.total > 0)) and (each := self.member.deduce(wanted)):
                facts = [self._law(laws.positive_with(), each, u=column, w=other), heavy]
                break
        if facts and column.parts:
            gap = combination((ONE, column), (-ONE, self.column(self.over(column.term))))
            facts.append(self.summed(gap, follows(eq(self.names.real(gap.term), 0))))
        return follows(self.names.real(column.total) > 0, *facts, self._inhabited) if facts else None

    def ceilings(self, index: Term, known: Unknowns) -> Iterator[Theorem]:
        """No term exceeds a sum of terms that are not negative, if the index is in the range."""
        for column in (c for c in self.columns if c in self.signs):
            law = self._law(term_within("non-negative"), self.signs[column], index, u=column)
            below = substitute(self.names.real(column.term), {self.k: index}) <= self.names.real(column.total)
            yield from filter(None, [deduced(below, [law, *known.theorems], "linear", 1)])

    @cached_property
    def _ceilings(self) -> dict[Term, Theorem]:
        return {self.names.hidden(t.conclusion): t for t in self.ceilings(self.k, self.member)}

    def noted(self, theorem: Theorem, step: Step, **blanks: Term | str) -> Theorem:
        real = {name: v if isinstance(v, str) else self.names.real(v) for name, v in blanks.items()}
        return self.scope.noted(theorem, list(Step).index(step), k=self.k, **real)

    def facts(self, column: Column, op: str, step: Step, bounded: bool = False, **blanks: Term) -> list[Fact]:
        """That a total compares so with 0 because its term does, unless a sample says otherwise.

        With `bounded`, the term may need that no term exceeds its sum.
        """
        member, (whole, termwise) = self.member, column.compared(op)
        if not member.plausible(termwise):
            fixed = self.known.values.keys() | termwise.free
            bounds = [bound for bound in self._ceilings if bound.args[1] in fixed] if bounded else []
            if not bounds or not member.plausible(termwise, *bounds):
                return []
            member = member.given(*(self._ceilings[bound] for bound in bounds))
        return [Fact(whole, partial(self._added_up, column, termwise, member.explain, step, blanks))]

    def nested(self, column: Column, op: str) -> Iterator[Fact]:
        """The same for a double sum, whose terms are a claim about sums, of which samples say nothing."""
        whole, termwise = column.compared(op)

        def prove(goal: Term) -> Theorem | None:
            return self._in_member(lambda real, scope: scope.prove(real), self.names.real(goal))

        if any(self.names.hidden(inner) in atoms_in(column.term) for inner in self.inner_sums(column.term)):
            yield Fact(whole, partial(self._added_up, column, termwise, prove, Step.SUM, {}))

    def _added_up(
        self, column: Column, termwise: Term, prove: Prover, step: Step, blanks: dict[str, Term]
    ) -> Theorem | None:
        each = prove(termwise)
        theorem = each and (self.positive if termwise.op == "gt" else self.summed)(column, each)
        stated = theorem and as_stated(theorem, self.names.real(column.compared(termwise.op)[0]))
        return stated and self.noted(stated, step, termwise=termwise, **blanks)
