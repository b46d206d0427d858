"""Hypotheses that seem to speak of a bound variable, which they do not reach."""

from collections.abc import Iterator, Set
from itertools import permutations

from verifier import language
from verifier.catalogue.changes import has_metric
from verifier.catalogue.trends import trend_of
from verifier.errors import InputError
from verifier.kernel.certificate import Statement
from verifier.kernel.terms import EXTREMA, RELATIONS, Term, make
from verifier.syntax.names import visible
from verifier.syntax.source import shorten
from verifier.syntax.text import to_text


def _varying(*formulas: Term) -> Iterator[tuple[Term, Term]]:
    """The variable and the body of each derivative, limit, extremum and trend."""
    for term in visible(*formulas):
        if trend := trend_of(term):
            yield trend.x, trend.body
        elif term.op in ("derivative", "limit", *EXTREMA):
            yield term.args[0], term.args[1]


def _ties(statement: Statement, x: Term, body: Term) -> list[Term]:
    """The variables of `body` that a hypothesis such as y == x**2 gives in terms of x."""
    sides = (
        pair for part in visible(*statement.given) if part.op == "eq" for pair in permutations(part.args)
    )
    return [y for y, other in sides if y is not x and y in body.free and x in other.free]


def _lacks(body: Term, x: Term) -> bool:
    return x not in body.free and not has_metric(body)


def _letters(x: Term) -> str:
    return x.name.lower().replace("_", "")


def held_fixed(statement: Statement) -> Iterator[str]:
    """After the hypothesis y == x**2, a derivative or a limit in x still leaves y where it is."""
    for x, body in _varying(statement.show, *statement.given):
        if has_metric(body):
            for y in (y for y in _ties(statement, x, body) if not has_metric(y)):
                yield f"`{y.name}` stays fixed while `{x.name}` varies. To make it follow, write its value."
            continue
        fixed = _ties(statement, x, body) or ([body] if body.op == "var" and body is not x else [])
        if not fixed and body.op != "num" and _lacks(body, x):
            yield f"`{shorten(to_text(body))}` does not depend on `{x.name}`."
        for y in fixed:
            yield f"`{y.name}` stays fixed while `{x.name}` varies. To make it follow, put it under `define`."


def refuse_lost_hypotheses(statement: Statement) -> None:
    """Refuses a hypothesis or a name that is plainly meant for a bound variable, and is apart from it."""
    for x, body in _varying(statement.show):
        if not _lacks(body, x):
            continue
        if twins := sorted(y.name for y in body.free if _letters(y) == _letters(x)):
            raise InputError(
                f"show: `{x.name}` varies in a term that has only `{twins[0]}`: spell them alike"
            )
        if tied := _ties(statement, x, body):
            raise InputError(
                f"given: `{tied[0].name}` would stay fixed while `{x.name}` varies, and so would all that"
                " depends on it. To make it follow, put it under `define`"
            )
    if not has_metric(statement.show):
        refuse_unreached(statement)


def facts_of(statement: Statement) -> list[Term]:
    return [part for given in statement.given for part in (given.args if given.op == "and" else [given])]


def refuse_unreached(statement: Statement, hidden: Set[Term] = frozenset()) -> None:
    """Refuses a bound on a variable that is nowhere free. Those in `hidden` are free, though not shown."""
    facts = facts_of(statement)
    free = statement.show.free.union(hidden, *(fact.free for fact in facts if len(fact.free) > 1))
    facts = [fact for fact in facts if not fact.free <= free]
    for term in visible(statement.show):
        for fact in facts:
            if advice := _against(fact, term, free):
                raise InputError(
                    f"given: `{shorten(to_text(fact))}` does not reach the bound variable: {advice}"
                )


def _against(fact: Term, term: Term, free: Set[Term]) -> str:
    """What to write, if `term` binds the variable of `fact`, and takes it where `fact` is false."""
    if trend := trend_of(term):
        x, low, high = trend.x, trend.low, trend.high
    elif term.op in ("limit", *EXTREMA):
        x, low, high = term.args[0], term.args[2], term.args[-1]
    else:
        return ""
    if x in free or fact.free != {x} or fact.op not in RELATIONS:
        return ""
    if fact is make("eq", language.floor(x), x):
        return "" if x.integer else f"write `{x.name}: integer` where it is bound"
    bound = fact.args[fact.args[0] is x]
    if x not in fact.args or bound.op != "num" or fact.op in ("eq", "ne"):
        return ""
    is_lower = (fact.op in ("gt", "ge")) == (fact.args[0] is x)
    end, side, infinite = (low, "+", "-oo") if is_lower else (high, "-", "oo")
    beyond = end.op == infinite or (
        end.op == "num" and end is not bound and (end.data < bound.data) == is_lower
    )
    if term.op == "limit" and end is bound and not term.data:
        return f'write the side of the limit, "{side}", or leave the hypothesis out'
    return "narrow its range, or leave the hypothesis out" if beyond else ""
