"""What a change of design means. A metric depends on every parameter, within its range."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from math import prod
from typing import NamedTuple

from verifier.arq.explore.names import CHANCES, parameter, range_of, round_of
from verifier.arq.explore.options import MOST_RETRANSMISSIONS, Options
from verifier.arq.model import M
from verifier.catalogue.changes import Changed, changed_of, has_metric
from verifier.catalogue.trends import trend_of
from verifier.errors import InputError
from verifier.intervals import truth
from verifier.kernel.certificate import Statement
from verifier.kernel.errors import RuleError
from verifier.kernel.logical.arithmetic import arithmetic
from verifier.kernel.logical.deduction import assume
from verifier.kernel.logical.definitions import integer_range
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import (
    BINDERS,
    LIMIT,
    ONE,
    OO,
    REAL,
    TRUE,
    ZERO,
    Term,
    conjunction,
    disjunction,
    in_range,
    make,
    num,
    subterms,
    var,
)
from verifier.syntax import to_text
from verifier.syntax.reach import facts_of
from verifier.syntax.source import shorten

_MOST = 2 * MOST_RETRANSMISSIONS
_NEAR = num(1) / 10**9  # a limit must keep the design in range once it is this close

_JOINS: dict[str, Callable[..., Term]] = {
    "forall": conjunction,
    "exists": disjunction,
    "sum": lambda *parts: sum(parts, ZERO),
    "product": lambda *parts: prod(parts, start=ONE),
}


def metrics_in(*formulas: Term) -> dict[Term, Changed]:
    return {term: changed for term in subterms(*formulas) if (changed := changed_of(term))}


def varies(*formulas: Term) -> bool:
    binders = (term for term in subterms(*formulas) if term.op in BINDERS)
    return any(binder.args[0] in metric.free for binder in binders for metric in metrics_in(binder.args[1]))


def with_metrics(formula: Term, image: Callable[[Term], Term]) -> Term:
    """The formula with each metric replaced. Its binders capture the variables of the images."""
    if not has_metric(formula) or changed_of(formula):
        return image(formula) if has_metric(formula) else formula
    return make(formula.op, *(with_metrics(part, image) for part in formula.args), data=formula.data)


def spelt_out(term: Term, options: Options, bound: Mapping[Term, Term]) -> Term:
    """With one name for each power, and the change x=x for each parameter x that is bound around a metric.

    After this, substitution is safe. `bound` maps each name that is bound, as a parameter, to its variable.
    """
    if changed := changed_of(term):
        varying = {x.name: value for x, value in bound.items() if range_of(x) is not TRUE}
        given = {_changeable(name, options).name: value for name, value in changed.changes}
        if len(given) < len(changed.changes) or any(map(has_metric, given.values())):
            raise InputError(f"in `{_shown(term)}`, each parameter may change once, and not to a metric")
        changes = varying | {name: spelt_out(value, options, bound) for name, value in given.items()}
        return Changed(changed.name, tuple(sorted(changes.items()))).term
    if term.op == "var":
        plain = term.kind == REAL and term not in bound.values()
        return bound.get(x := parameter(term.name, options), x) if plain and round_of(term.name) else term
    if trend := trend_of(term):
        span = spelt_out(make("sup", trend.x, trend.body, trend.low, trend.high), options, bound)
        if trend.x.integer and has_metric(term):
            raise InputError(
                f"compare a metric at {trend.x.name} and at {trend.x.name} + 1, in place of a trend"
            )
        x = (
            fresh(var("power"), [span]) if round_of(trend.x.name) else trend.x
        )  # its points are no P_1 and P_2
        return trend._replace(x=x, body=body_at(span, x), low=span.args[2], high=span.args[3]).formula
    parts = [spelt_out(part, options, bound) for part in term.args[2 * (term.op in BINDERS) :]]
    if term.op in BINDERS:
        x, body = term.args[:2]
        named = parameter(x.name, options)
        if has_metric(body) and (x.sort != REAL or _changeable(x.name, options).name != x.name):
            advice = f"write `{named.name}`" if x.sort == REAL else "only a number can"
            raise InputError(f"`{x.name}` cannot vary around a metric: {advice}")
        if has_metric(body) and x not in body.free and range_of(x) is TRUE:
            raise InputError(
                f"`{_shown(body)}` does not depend on `{x.name}`: write a change, as in (R={x.name})"
            )
        parts[:0] = x, spelt_out(body, options, {**bound, named if named.name == x.name else x: x})
        if term.op == "limit" and has_metric(body) and not term.data:
            return make("limit", *parts, data=_inside(x, parts[2]))
    return make(term.op, *parts, data=term.data)


def listed(term: Term) -> Term:
    """With each sum, product or quantifier written out in which the M of a metric varies."""
    if not any(map(_moves_count, metrics_in(term).items())):
        return term
    ends = integer_range(term) if term.op in ("forall", "exists") else term.args[2:]
    if term.op not in _JOINS or not term.args[0].integer or not ends or any(e.free or e is OO for e in ends):
        return make(term.op, *map(listed, term.args), data=term.data)
    low, high = (count_at(end, 0) for end in ends)
    return _JOINS[term.op](*(listed(body_at(term, num(k))) for k in range(low, high + 1)))


def _moves_count(metric: tuple[Term, Changed]) -> bool:
    return M in metric[0].free or bool(dict(metric[1].changes).get("M", ZERO).free)


def at_count(statement: Statement, count: int) -> list[Term]:
    """The hypotheses and the conclusion at one M, where the M of each metric is then a number."""
    parts = [listed(substitute(part, {M: num(count)})) for part in (*statement.given, statement.show)]
    if any(map(_moves_count, metrics_in(*parts).items())):
        raise InputError(
            "the M of a metric must be an integer in terms of M, or run through a finite sum or quantifier,"
            " as k does in ForAll((k: integer, 1, M), ...)"
        )
    return parts


def count_at(value: Term, count: int) -> int:
    """The M of a changed design, where that of the conjecture is `count`."""
    found = normal(substitute(value, {M: num(count)}))
    if found.op != "num" or not found.integer or not 0 <= found.data <= _MOST:
        raise InputError(f"`M={_shown(value)}` must be an integer from 0 to {_MOST} when M = {count}")
    return int(found.data)


def _changeable(name: str, options: Options) -> Term:
    if options.powers == "uniform" and (round_of(name) or 0) > 1:
        raise InputError(f"`{name}` cannot change alone when the powers are uniform: `P1` changes them all")
    return parameter(name, options)


def _shown(term: Term) -> str:
    return shorten(to_text(term))


def unchanged(variables: Iterable[Term], *formulas: Term) -> set[Term]:
    """Those of the variables that are parameters, and that some metric takes as they are."""
    changes = [dict(changed.changes) for changed in metrics_in(*formulas).values()]
    return {x for x in variables if range_of(x) is not TRUE and any(x.name not in each for each in changes)}


def left_behind(statement: Statement) -> Iterator[str]:
    """A hypothesis such as P2 == 2*P1 is about the first design. A sentence for each that a change undoes."""
    show = statement.show
    changes = [dict(changed.changes) for changed in metrics_in(show).values()]
    for given in facts_of(statement) if changes else ():
        tied = {x for x in given.free if range_of(x) is not TRUE}
        names = {x.name for x in tied}
        if given.op == "eq" and any(set() < names & changed.keys() < names for changed in changes):
            yield f"`{_shown(given)}` ties no changed design: a parameter that is not changed stays as it is."
        elif lost := sorted(x.name for x in tied - unchanged(tied, show) - show.free):
            yield f"`{_shown(given)}` does not reach the conclusion's `{lost[0]}`, which is bound or changed."


def ranges_to_assume(statement: Statement, options: Options) -> list[Term]:
    """The hypotheses that keep the changed designs in the model's range, where the others do not.

    Each asks that only of the branch in which its metric stands. No hypothesis reaches a bound variable, so
    one that may take a design out of range is refused.
    """
    parts = (*statement.given, statement.show)
    if not any(changed.changes for changed in metrics_in(*parts).values()):
        return []
    hidden = (var(name) for changed in metrics_in(*parts).values() for name, _ in changed.changes)
    known = [M >= options.counts[0], *(range_of(x) for x in (*statement.variables, *hidden))]
    known += [fact for fact in facts_of(statement) if not has_metric(fact)]
    assumed: list[Term] = []
    for name, value, place in (found for part in parts for found in _changes(part, _Place(), parts)):
        needed = range_of(var(name), value)
        if (name == "M" and not options.endless) or _follows(needed, [*known, *assumed, *place.known]):
            continue
        if name == "M":
            raise InputError("the M of a metric must be an integer, and not negative, for every M")
        if not needed.free or not needed.free.isdisjoint(place.bound):
            raise InputError(
                f"a metric needs {to_text(range_of(var(name)))}, and this takes `{name}` where that may fail."
                + " Narrow its range, or give the side of its limit" * bool(place.bound)
            )
        branch = conjunction(*(fact for fact in place.known if fact.free.isdisjoint(place.bound)))
        assumed.append(needed if branch is TRUE else make("implies", branch, needed))
    return assumed


class _Place(NamedTuple):
    """Where a term stands: the variables that are bound there, and what holds wherever its value matters."""

    bound: tuple[Term, ...] = ()
    known: tuple[Term, ...] = ()

    def where(self, *conditions: Term) -> "_Place":
        facts = facts_of(Statement(conditions, TRUE))
        return self._replace(known=(*self.known, *(fact for fact in facts if not has_metric(fact))))


def _changes(term: Term, place: _Place, avoid: Sequence[Term]) -> Iterator[tuple[str, Term, _Place]]:
    if changed := changed_of(term):
        yield from ((name, value, place) for name, value in changed.changes)
    elif not has_metric(term):
        return
    elif trend := trend_of(term):
        yield from _changes(make("sup", trend.x, trend.body, trend.low, trend.high), place, avoid)
    elif term.op in BINDERS:
        x = fresh(var("bound", term.args[0].kind), [*avoid, *place.bound])
        inside = place._replace(bound=(*place.bound, x)).where(_reach(term, x))
        yield from _changes(body_at(term, x), inside, avoid)
        yield from (found for end in term.args[2:] for found in _changes(end, place, avoid))
    else:
        for position, part in enumerate(term.args):
            yield from _changes(part, place.where(*_guards(term, position)), avoid)


def _guards(term: Term, position: int) -> Sequence[Term]:
    """What holds wherever the argument at this position matters."""
    if term.op in ("ite", "implies") and position:
        return [term.args[0] if position == 1 else ~term.args[0]]
    return term.args if term.op == "and" else [~part for part in term.args] if term.op == "or" else ()


def _inside(x: Term, point: Term) -> str:
    """The only side from which a parameter can approach this point, if it is an end of its range."""
    if point is ZERO and range_of(x) is not TRUE:
        return "+"
    return "-" if point is ONE and x.name in CHANCES else ""


def _reach(binder: Term, x: Term) -> Term:
    """Where a binder takes x. At an end of a closed range, a derivative or limit is that from inside."""
    if binder.op not in ("derivative", "limit", "tends", "eventually"):
        return in_range(binder, x) if len(binder.args) == 4 else TRUE
    point = binder.args[2]
    if point.sort == LIMIT:
        return x > 1 / _NEAR if point is OO else x < -1 / _NEAR
    gap = point - x if binder.data == "-" else x - point
    return (gap > 0) & (gap < _NEAR) if binder.data else make("eq", x, point)


def _follows(goal: Term, known: Sequence[Term]) -> bool:
    positive = [part > 0 for part in subterms(goal) if part.op == "exp" or _has_positive_base(part)]
    for method in ("linear", "real"):
        with suppress(RuleError):
            return bool(arithmetic(goal, tuple(map(assume, [*known, *positive])), method))
    return not goal.free and bool(truth(goal))


def _has_positive_base(term: Term) -> bool:
    return term.op == "pow" and term.args[0].op == "num" and term.args[0].data > 0
