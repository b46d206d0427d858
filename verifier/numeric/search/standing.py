"""How a statement fares at exact points: on intervals of any precision and range, or else in floats."""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from verifier.kernel.certificate import Point, Statement
from verifier.kernel.definedness import Events, defined, fails
from verifier.kernel.enclosures.enclose import precision
from verifier.kernel.enclosures.interval_scope import Scope
from verifier.kernel.terms import RELATIONS, Term, conjunction, num, subterms
from verifier.numeric import floats
from verifier.numeric.numerals import to_float
from verifier.numeric.search.space import Space
from verifier.numeric.structure import difference

PRECISIONS = (128, 1024, 8192)
FEW = 8  # points, which are worth a simulation


class Standing(IntEnum):
    """From the best reason to ask for a certificate to none. A tie is two sides that no precision parts."""

    FALSE = 0
    FALSE_BY_TIE = 1
    UNDEFINED = 2
    UNDEFINED_BY_TIE = 3
    FINE = 4


def scope_at(point: Point) -> Scope:
    """Use it inside `precision`."""
    outside = Scope({}, 64)
    return Scope({variable: outside(value) for variable, value in point.items()}, 64)


def in_floats(statement: Statement, points: Sequence[Point]) -> tuple[list[Standing], list[float]]:
    """Each point's standing, and its margin, which is infinite where the hypotheses are not met."""
    if not points:
        return [], []
    batch = floats.Batch(floats.columns(points), len(points), simulates=len(points) <= FEW)
    given, show = batch.judge(conjunction(*statement.given)), batch.judge(statement.show)
    cases = [~given.holds, show.fails & show.sure, show.fails, show.undefined]
    kinds = [Standing.FINE, Standing.FALSE, Standing.FALSE_BY_TIE, Standing.UNDEFINED]
    codes = np.select(cases, kinds, Standing.FINE)
    margins = np.where(given.holds & ~np.isnan(show.margin), show.margin, np.inf)
    return [Standing(code) for code in codes], list(margins)


def standing(space: Space, point: Point, precisions: tuple[int, ...] = PRECISIONS) -> Standing:
    """An equality that was solved for a variable counts as met unless it is seen not to be."""
    context, show = space.context, space.statement.show
    false, has_value = fails(show, Events.ALMOST_SURELY), defined(show, Events.ALMOST_SURELY)
    if space.nested and any(abs(to_float(point[x])) > 4 * space.largest_integer for x in point if x.integer):
        return Standing.FINE  # too many terms to add
    if any(part.op == "root" for part in subterms(*point.values())):
        precisions = precisions[:1]  # a root is found by bisection, a bit at a time
    for bits in precisions:
        with precision(bits):
            scope = scope_at(point)
            met = scope(context)
            if met is False or (scope(has_value) is True and scope(false) is False):
                return Standing.FINE
            if scope(space.equalities) is False:
                return Standing.FINE
            if met and (scope(false) or scope(has_value) is False):
                return Standing.FALSE if scope(false) else Standing.UNDEFINED
            if bits == precisions[-1] and not _extreme(point) and _with_ties(scope, context):
                if _with_ties(scope, has_value) is False:
                    return Standing.UNDEFINED_BY_TIE
                if _with_ties(scope, false):
                    return Standing.FALSE_BY_TIE
    return Standing.FINE


def _extreme(point: Point) -> bool:
    """At a vast or minute number, sides that cannot be told apart show only that precision ran out."""
    parts = subterms(*point.values())
    return any(part.op == "pow" and part.args[0] is num(10) and part.args[1].integer for part in parts)


def _with_ties(scope: Scope, formula: Term) -> bool | None:
    """The truth of a formula, if sides that are bounded and cannot be told apart are equal."""
    op, args = formula.op, formula.args
    known: bool | None = scope(formula)
    if known is not None:
        return known
    if op in RELATIONS:
        gap = scope(difference(formula))
        return op in ("le", "ge", "eq") if gap.bounded and gap.ball.rad() < 2.0**-40 else None
    if op not in ("not", "implies", "and", "or"):
        return None
    truths = [_with_ties(scope, a) for a in args]
    if op in ("not", "implies"):
        truths[0] = None if truths[0] is None else not truths[0]
    decisive = op != "and"
    return decisive if decisive in truths else None if None in truths else not decisive
