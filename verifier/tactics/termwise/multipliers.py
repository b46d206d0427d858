"""Linear relations between sums: those that hold term by term, once multiples of others are added."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations, islice, permutations, product

from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import ONE, RELATIONS, ZERO, Term, disjunction
from verifier.tactics.rational import coefficients, collected, factorise, product_of, tidy
from verifier.tactics.relations import ORDERS, gap_of, plain_bounds
from verifier.tactics.samples import limit_on
from verifier.tactics.steps import eq, open_subterms, replace, variables_of
from verifier.tactics.termwise.columns import Column, Fact, Table, combination
from verifier.tactics.termwise.fitting import fitted, pieces, slope
from verifier.tactics.termwise.wording import Step

MAX_GUESSES = 30
Constraint = tuple[Column, Term]  # its sums, and the rest of its gap


def _linear_part(gap: Term, table: Table) -> tuple[Column | None, Term]:
    """The multiples of sums in a gap, and the rest of it. In a product of two, one is the other's weight."""
    columns = {column.total: column for column in table.columns[1:]}
    multiples, rest = [], ZERO
    for monomial, weight in collected(gap, lambda atom: not atom.free.isdisjoint(columns)).items():
        if monomial and all(atom in columns and power == 1 for atom, power in monomial):
            multiples.append((weight * product_of(monomial[1:]), columns[monomial[0][0]]))
        else:
            rest += weight * product_of(monomial)
    return combination(*multiples) if multiples else None, normal(rest)


def _constraints(table: Table) -> list[Constraint]:
    stated = (table.names.hidden(f) for f in table.scope.formulas if f.op in RELATIONS and f.op != "ne")
    return [(sums, slack) for sums, slack in (_linear_part(gap_of(f), table) for f in stated) if sums]


def _priced(rest: Term, constraints: Sequence[Constraint]) -> Iterator[tuple[Term, Constraint]]:
    """The multiple of a constraint that takes one of its parameters out of a gap."""
    for constraint, x in product(constraints, variables_of(rest)):
        if x in constraint[1].free and (price := coefficients(rest, x).get(1)):
            yield tidy(price * x / constraint[1]), constraint


def targets(gap: Term, table: Table) -> list[Column]:
    """What to bound: the gap's sums together, also with those for which its parameters stand; then each."""
    sums, rest = _linear_part(gap, table)
    together = [sums] if sums and sums.parts[1:] else []
    for price, (column, _) in _priced(rest, _constraints(table)):
        together += [combination((ONE, sums), (-price, column))] if sums else []
    return [*together, *sorted(table.columns[1:], key=lambda column: column.total not in gap.free)]


def _equal(wanted: Term, term: Term) -> list[Term]:
    return [wanted - term]


def identities(table: Table) -> Iterator[Fact]:
    """Each sum whose terms are a combination of those of plainer sums."""
    basis = [table.count]
    for column in table.others(table.count):
        same = fitted(table, basis, partial(_equal, column.term))
        if same and (facts := table.facts(combination((ONE, column), (-ONE, same)), "eq", Step.SUM)):
            yield from facts
        else:
            basis.append(column)


def hypotheses(table: Table) -> Iterator[Fact]:
    """What is assumed of every term, added up, where it is a combination of those of the sums."""
    for formula in table.member.scope.formulas:
        relates = formula.op in ORDERS and len(table.entries(formula)) > 1
        if relates and (same := fitted(table, table.columns, partial(_equal, gap_of(formula)))):
            yield from table.facts(same, "ge", Step.SUM)


def guesses(goal: Term, table: Table) -> Iterator[Fact]:
    """The gap less multiples of the constraints: those that use up its constant, and other plain ones."""
    op = {"eq": "eq", "le": "ge", "ge": "ge"}.get(goal.op, "gt")
    for gap in dict.fromkeys(_gaps(goal, table)):
        sums, rest = _linear_part(gap, table)
        for multiples in islice(_multiples(rest, _constraints(table), table), MAX_GUESSES if sums else 0):
            left = rest - sum((weight * slack for weight, (_, slack) in multiples), ZERO)
            taken = [(-weight, column) for weight, (column, _) in multiples]
            constant = tidy(left / table.count.total), table.count
            column = combination((ONE, sums or table.count), *taken, constant)
            if facts := table.facts(column, op, Step.SUM, bounded=True):
                yield from facts
                break
            if len(multiples) < 2 and left.free.isdisjoint(table.names.meanings):
                yield from table.nested(column, op)


def _gaps(goal: Term, table: Table) -> Iterator[Term]:
    """What may be linear in the sums: the gap, the same with u - 1 for log(u), and its numerator."""
    sides = [goal.args[0] > goal.args[1], goal.args[0] < goal.args[1]] if goal.op == "ne" else [goal]
    for side in plain_bounds(goal) or sides if goal.op in RELATIONS else ():
        yield (gap := gap_of(side))
        logs = [t for t in open_subterms(gap) if t.op == "log" and _linear_part(t.args[0], table)[0]]
        yield replace(gap, {t: t.args[0] - 1 for t in logs})
        below = (
            [(base, -power) for base, power in form.powers if power < 0] if (form := factorise(gap)) else []
        )
        if side.op != "eq" and any(_linear_part(base, table)[0] for base, _ in below):
            yield tidy(gap * product_of(below) * (table.known.solved(gap)[0].sign(product_of(below)) or 1))


def _multiples(
    rest: Term, constraints: Sequence[Constraint], table: Table
) -> Iterator[list[tuple[Term, Constraint]]]:
    for size in range(1 if rest is ZERO else 3):
        for chosen in combinations([c for c in constraints if c[1] is not ZERO], size):
            yield [(tidy(rest / c[1] / size), c) for c in chosen]
    yield from ([multiple] for multiple in _priced(rest, constraints))
    about_terms = [formula for formula in table.member.scope.formulas if table.entries(formula)]
    prices = [x for x in variables_of(*about_terms) if not x.integer and not table.moves(x)]
    for price, sign, c in product([ONE, *prices, *(1 / x for x in prices)], (1, -1), constraints):
        yield [(sign * price, c)]
    alike = [(c, d) for c, d in permutations(constraints, 2) if c[1] is d[1]]  # as for two distributions
    for share, (c, d) in product([ONE / 2, *prices, *(x / 2 for x in prices)], alike):
        yield [(share, c), (-share, d)]


def contacts(target: Column, table: Table) -> list[tuple[Term, Term]]:
    """Where the terms may be extreme: at what another sum has in the same place, or at another sequence."""
    entries = table.entries(target.term)
    matches = [
        (x, place)
        for (_, own), other, x in product(target.summands, table.columns, entries)
        if (place := _in_place_of(x, own.term, other.term))
    ]
    return list(dict.fromkeys([*matches, *combinations(entries, 2)]))


def _in_place_of(x: Term, pattern: Term, term: Term) -> Term | None:
    def places(part: Term, other: Term) -> Iterator[Term]:
        if part is x:
            yield other
        elif part.op == other.op:
            for pair in zip(part.args, other.args, strict=False):
                yield from places(*pair)

    fits = (p for p in places(pattern, term) if normal(substitute(pattern, {x: p})) is normal(term))
    return next((place for place in fits if x not in place.free), None)


def above_tangent(target: Column, x: Term, contact: Term, table: Table) -> Column | None:
    """The gap between the target and the combination of the other sums that touches it at a contact."""

    def touching(smooth: Term, term: Term) -> list[Term | None]:
        gap = target.term - term
        tilt = slope(next(pieces(gap, scope, lambda kink: x in kink.free))[0], x)
        return [tilt and substitute(tilt, {x: smooth}), substitute(gap, {x: contact})]

    scope, others = table.member.solved(target.term, only=table.moves)[0], table.others(target)
    # Where the contact is clipped, as in water-filling, the slopes agree on one of its branches only.
    lines = (fitted(table, others, partial(touching, s)) for s, _ in pieces(contact, scope, table.moves))
    return next(filter(None, (_gap_to(target, line, table) for line in lines)), None)


def _gap_to(target: Column, line: Column | None, table: Table) -> Column | None:
    if line is None or table.member.vanishes(target.term - line.term):
        return None
    gaps = (combination((sign, target), (-sign, line)) for sign in (ONE, -ONE))
    return next((gap for gap in gaps if table.member.plausible(gap.term >= 0)), None)


def tangents(target: Column, table: Table) -> Iterator[Fact]:
    for x, contact in contacts(target, table):
        if gap := above_tangent(target, x, contact, table):
            yield from table.facts(gap, "ge", Step.CONTACT, contact=eq(x, contact))


def chords(target: Column, table: Table) -> Iterator[Fact]:
    """The same with contact at the constant bounds of a sequence: at two of them, or at one."""

    def meeting(x: Term, places: Sequence[Term], term: Term) -> list[Term]:
        return [substitute(target.term - term, {x: place}) for place in places]

    for x in table.entries(target.term):
        limits = filter(None, (limit_on(x, formula) for formula in table.member.scope.formulas))
        ends = dict.fromkeys(end for a, b in limits if not table.moves(end := tidy(-b / a)))
        for places in (*combinations(ends, 2), *((end,) for end in ends if end is not ZERO)):
            if gap := _gap_to(
                target, fitted(table, table.others(target), partial(meeting, x, places)), table
            ):
                yield from table.facts(
                    gap, "ge", Step.CONTACT, contact=disjunction(*map(partial(eq, x), places))
                )
