"""Takes each sum for an unknown, and looks for facts between the sums from which the goal follows."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import combinations, product

from verifier.catalogue.arguments import indices_of
from verifier.kernel.definedness import defined
from verifier.kernel.logical.deduction import assume
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import RELATIONS, SEQUENCE, ZERO, Term, make
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import functions_in, is_explicit, is_finite_total
from verifier.tactics.rational import collected, product_of, tidy
from verifier.tactics.relations import gap_of
from verifier.tactics.sequences.facts import bounds_all, signs_of_bounds
from verifier.tactics.sequences.indices import is_finite_extremum, members_in, unknowns_in
from verifier.tactics.sequences.method import by_plain_induction
from verifier.tactics.steps import (
    as_stated,
    conjuncts,
    cut,
    deduced,
    each,
    eq,
    follows,
    open_subterms,
    supposing,
)
from verifier.tactics.summation.members import instances
from verifier.tactics.symbolic.labels import readable
from verifier.tactics.symbolic.proof_state import Scope, routinely
from verifier.tactics.termwise.choice import Choice
from verifier.tactics.termwise.columns import Column, Fact, Table
from verifier.tactics.termwise.jensen import jensen
from verifier.tactics.termwise.multipliers import chords, guesses, hypotheses, identities, tangents, targets
from verifier.tactics.termwise.schwarz import curvatures, schwarz
from verifier.tactics.termwise.unknowns import Names, Unknowns
from verifier.tactics.termwise.wording import Step

MAX_SUMS = 9
Source = Callable[[Column, Table], Iterator[Fact]]


@lru_cache(maxsize=1 << 12)
def _totals(formula: Term) -> tuple[Term, ...]:
    """Those of symbolic length over a sequence, each after the constant ones in its terms."""
    found: list[Term] = []
    for total in filter(is_finite_total, open_subterms(formula)):
        k, body, low, high = total.args
        if normal(high - low).op != "num" and any(x.sort == SEQUENCE for x in body.free):
            found += [*(inner for inner in _totals(body) if k not in inner.free), total]
    return tuple(found)


def sums_sequences(goal: Term, formulas: Sequence[Term]) -> bool:
    stated = (formula for formula in formulas if formula.op in RELATIONS)
    return goal.op in (*RELATIONS, "or", "not") and any(map(_totals, [goal, *stated]))


def by_terms(goal: Term, scope: Scope) -> Theorem | None:
    relations = [*(f for f in scope.bearing_on(goal) if f.op in RELATIONS), goal]
    totals = list({normal(t): t for formula in relations for t in _totals(formula)}.values())
    if not 0 < len(totals) <= MAX_SUMS:
        return None
    extrema = filter(is_finite_extremum, unknowns_in(*relations))
    bounds = list(filter(None, (bounds_all(extremum, scope) for extremum in extrema)))
    bounds += signs_of_bounds(goal, scope)
    theorem = _by_tables(goal, totals, members_in(*relations), scope.given(*(t.conclusion for t in bounds)))
    return theorem and cut(as_stated(theorem, goal), bounds)


def _by_tables(goal: Term, totals: Sequence[Term], members: Sequence[Term], scope: Scope) -> Theorem | None:
    names = Names([goal, *scope.formulas])
    if not is_explicit(plain := names.hidden(goal)):
        return None
    conditions = filter(None, (scope.known(names.real(part)) for part in conjuncts(defined(plain))))
    known = Unknowns(names, scope, [*map(assume, scope.formulas), *conditions])
    ranges: dict[Term, list[Term]] = {}
    for total in totals:
        ranges.setdefault(make("le", *map(normal, total.args[2:])), []).append(total)
    table_of: dict[Term, Table] = {}
    for span, alike in ranges.items():
        if (inhabited := deduced(span, [*known.theorems, *map(unfold, alike)], "linear", 1)) is None:
            return _even_if_empty(goal, alike, known, scope)
        table_of |= dict.fromkeys(alike, Table(alike[0], known, scope, inhabited))
    tables = list(dict.fromkeys(table_of.values()))
    for total in totals:
        _share(table_of[total].add(total), tables)
    indices = [index for member in members for index in indices_of(member) if index.integer]
    for index in dict.fromkeys(indices if indices or _totals(goal) else [tables[0].low]):
        _share(instances(index, scope), tables)
        _share([theorem for table in tables for theorem in table.ceilings(index, table.known)], tables)
    choice = Choice(plain, tables[0])
    return (
        _unless_zero(goal, tables)
        or choice.first_proof(_plain_facts(plain, tables))
        or by_plain_induction(goal, scope)
        or choice.first_proof(_facts(plain, tables))
        or choice.last_try()
        or _unless_zero(goal, tables)
    )


def _share(theorems: Iterable[Theorem], tables: Sequence[Table]) -> None:
    for theorem in theorems:
        for table in tables:
            table.learn(theorem)


def _even_if_empty(goal: Term, totals: Sequence[Term], known: Unknowns, scope: Scope) -> Theorem | None:
    low, high = totals[0].args[2:]
    values = [follows(eq(t, int(t.op == "product")), unfold(t), assume(high < low)) for t in totals]
    nothing = known.given(assume(high < low), *values).prove(known.names.hidden(goal))
    something = nothing and _in_case(goal, scope, low <= high)
    return nothing and something and follows(goal, supposing(high < low, nothing), something)


def _unless_zero(goal: Term, tables: Sequence[Table]) -> Theorem | None:
    """Cases on a total that may be 0, where a product has no log and a function may have no tangent."""
    for table, column in [(t, c) for t in tables for c in t.signs]:
        total = table.names.real(column.total)
        if (table.at_an_end or total.op == "product") and {True, False} <= {
            *table.known.truths(column.total > 0)
        }:
            cases = each([total > 0, eq(total, 0)], partial(_in_case, goal, table.scope))
            weak = table.known.deduce(column.total >= 0)
            return follows(goal, weak, *cases) if cases and weak else None
    return None


def _in_case(goal: Term, scope: Scope, case: Term) -> Theorem | None:
    theorem = None if case in scope.formulas else by_terms(goal, scope.given(case))
    return theorem and supposing(case, theorem)


def _plain_facts(goal: Term, tables: Sequence[Table]) -> Iterator[Fact]:
    for table in tables:
        yield from guesses(goal, table)
        yield from identities(table)
        yield from hypotheses(table)


def _facts(goal: Term, tables: Sequence[Table]) -> Iterator[Fact]:
    """The cheapest and likeliest first."""
    gap = gap_of(goal) if goal.op in RELATIONS else ZERO
    for table in tables if goal.op != "eq" else ():
        yield from _inequalities(gap, table, (tangents, schwarz, jensen, chords, curvatures))
        count = len(table.columns)
        for term in list(_between(table))[: MAX_SUMS - count]:
            _share(table.add(table.over(term)), tables)
        for column in table.columns[count:]:
            yield from _marginal(column, table)
        if table.columns[count:]:
            yield from identities(table)
            yield from _inequalities(gap, table, (schwarz, jensen, curvatures))


def _between(table: Table) -> Iterator[Term]:
    """The terms of sums that the claim does not mention, but that lie between those that it does.

    They are what a square multiplies out to, a divisor, a marginal, and the geometric mean of two.
    """
    for column in table.columns[1:]:
        if len(parts := collected(column.term, table.moves)) > 1 and not functions_in(column.term):
            yield from (readable(tidy(product_of(monomial))) for monomial in parts if monomial)
        divisors = (part.args[1] for part in open_subterms(column.term) if part.op == "div")
        yield from (d for d in divisors if d.op in ("add", "sub") and table.entries(d)[1:])
        yield from map(table.names.hidden, table.inner_sums(column.term))
    for u, v in combinations((c.term for c in table.columns if c in table.signs and c.term.op == "var"), 2):
        yield make("sqrt", u) * make("sqrt", v)


def _marginal(column: Column, table: Table) -> Iterator[Fact]:
    """It may add up to 1, in the other order."""
    total, scope = table.names.real(column.total), table.scope

    def prove() -> Theorem | None:
        (i, inner), j = total.args[:2], total.args[1].args[0]
        other = make("sum", j, make("sum", i, inner.args[1], *total.args[2:]), *inner.args[2:])
        with routinely(scope):
            whole = scope.prove(eq(other, 1))
            same = whole and by_plain_induction(
                eq(total, other), scope.only(filter(is_explicit, scope.formulas))
            )
        return same and whole and table.noted(follows(eq(total, 1), same, whole), Step.EXCHANGE)

    if table.inner_sums(column.term) == [total.args[1]]:
        yield Fact(eq(column.total, 1), prove)


def _inequalities(gap: Term, table: Table, sources: Sequence[Source]) -> Iterator[Fact]:
    for source, target in product(sources, targets(gap, table)):
        yield from () if table.scope.search.budget.spent else source(target, table)
