"""What a supported claim tells its author: where it is tightest, and what to try next."""

from collections.abc import Iterator

from verifier.kernel.certificate import Point, Statement
from verifier.kernel.definedness import defined
from verifier.kernel.terms import REAL, RELATIONS, Term
from verifier.numeric.margins import Least
from verifier.numeric.numerals import to_float
from verifier.numeric.structure import conjuncts
from verifier.syntax import point_to_text, to_text
from verifier.syntax.cautions import NAMED_LIKE_AN_INTEGER
from verifier.syntax.source import shorten

_WIDE = 0.5  # such a margin says little about where a claim is tight
_MOST_ADVICE = 2  # besides a written proof


def advice(statement: Statement, goal: Term, least: Least | None, out_of_time: bool) -> str:
    """`goal` is the part that stayed open."""
    options = list(_options(statement, goal, least, out_of_time))[:_MOST_ADVICE]
    steps = "; ".join([*options, "or write a proof"]) if options else "write a proof"
    return f"{_where_least(least, statement) if least else ''} Next: {steps}.".lstrip()


def _rounded(point: Point, *among: Term) -> str:
    texts = {x.name: f"{to_float(value):.6g}" for x, value in point.items() if x.sort == REAL}
    return ", ".join(
        f"{name} = {texts.get(name) or shorten(text)}" for name, text in point_to_text(point, among).items()
    )


def _where_least(least: Least, statement: Statement) -> str:
    if least.throughout:
        return f"The two sides are equal to within rounding{' at every witness' * bool(least.point)}."
    if not least.point:
        return f"The margin is {least.margin:.3g}."
    if least.margin > _WIDE:
        return f"The margin is wide at every witness, {least.margin:.3g} or more."
    places = [f"at the edge of {shorten(to_text(h))}" for h in least.edges[:2]]
    places += [f"towards infinity in {x.name}" for x in least.far[:2]]
    where = f": {' and '.join(places)}" if places else ""
    point = _rounded(least.point, *statement.given, statement.show)
    return f"The margin is least, {least.margin:.3g}, at {point}{where}."


def _options(statement: Statement, goal: Term, least: Least | None, out_of_time: bool) -> Iterator[str]:
    needed = conjuncts(defined(statement.show))
    if goal.op in (*RELATIONS, "wellposed") and goal in needed:
        yield f"add the hypothesis {shorten(to_text(goal))}, which it needs to have a value"
    reals = [x for x in statement.variables if x.kind == REAL]
    if counters := [x.name for x in reals if NAMED_LIKE_AN_INTEGER.fullmatch(x.name)]:
        yield f"if {counters[0]} is an integer, declare it so"
    if out_of_time:
        yield "allow more time"
    if least and not least.throughout and least.margin <= _WIDE:
        tight = [x for x in reals if x in least.far or any(x in h.free for h in least.edges)]
        if tight:
            yield f"split the range of {tight[0].name}, to take that end apart"
        elif len(reals) == 1:
            yield f"split the range at {_rounded({reals[0]: least.point[reals[0]]})}"
    if unbounded := [x.name for x in reals if all(x not in h.free for h in statement.given)]:
        yield f"state the sign or the range of {unbounded[0]}, if it has one"
    if any(link.op in RELATIONS for link in conjuncts(statement.show)):
        yield "put the steps between the two sides in a chain"
