"""Increasing, Decreasing, Convex and Concave: each is a formula about two or three points of a range."""

from itertools import pairwise
from typing import NamedTuple

from verifier.kernel.errors import TermError
from verifier.kernel.substitution import fresh
from verifier.kernel.terms import Term, conjunction, in_range, make, subterms

POINTS = {"Increasing": 2, "Decreasing": 2, "Convex": 3, "Concave": 3}


class Trend(NamedTuple):
    name: str
    x: Term
    body: Term
    low: Term
    high: Term
    strict: bool = False

    @property
    def formula(self) -> Term:
        """The body stands in it as it was written, inside a nameless function."""
        span, f = (
            make("sup", self.x, self.body, self.low, self.high),
            make("lambda", self.x, self.body, data=""),
        )
        points: list[Term] = []
        for _ in range(POINTS[self.name]):
            points.append(fresh(self.x, [span, self.x, *points]))
        ordered = conjunction(
            *(in_range(span, point) for point in points), *(a < b for a, b in pairwise(points))
        )
        a, b, c = points[0], points[1], points[-1]
        sides = [f(a), f(b)] if b is c else [(c - a) * f(b), (c - b) * f(a) + (b - a) * f(c)]
        if self.name in ("Decreasing", "Concave"):
            sides.reverse()
        formula = make("implies", ordered, make("lt" if self.strict else "le", *sides))
        for point in reversed(points):
            formula = make("forall", point, formula)
        return formula


def trend_of(formula: Term) -> Trend | None:
    """The trend that this formula is, if it is one."""
    points, inner = [], formula
    while inner.op == "forall":
        points.append(inner.args[0])
        inner = inner.args[1]
    if len(points) not in (2, 3) or inner.op != "implies" or inner.args[1].op not in ("lt", "le"):
        return None
    guard, relation = inner.args
    calls = [part for part in subterms(relation) if part.op == "call" and part.args[0].op == "lambda"]
    if not calls:
        return None
    bounds = [part.args for part in guard.args if part.op in ("lt", "le")]
    low = next((a for a, b in bounds if b is points[0]), make("-oo"))
    high = next((b for a, b in bounds if a is points[-1]), make("oo"))
    x, body = calls[-1].args[0].args
    for name in (name for name, count in POINTS.items() if count == len(points)):
        trend = Trend(name, x, body, low, high, relation.op == "lt")
        try:
            if trend.formula is formula:
                return trend
        except TermError:
            return None
    return None
