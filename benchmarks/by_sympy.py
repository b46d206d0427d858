"""Puts a statement to SymPy as its users would: compute both sides, then simplify their difference.

A hypothesis that gives a variable's sign becomes an assumption on its symbol. SymPy is not told the others,
so where there are any, a difference that is not plainly nonzero refutes nothing.
"""

from typing import Any

import sympy

from verifier.catalogue.trends import trend_of
from verifier.errors import InputError
from verifier.kernel.certificate import Statement
from verifier.kernel.terms import EXTREMA, REAL, RELATIONS, Term
from verifier.numeric.structure import conjuncts, stated_bounds
from verifier.syntax import to_sympy

_INFINITIES = (sympy.oo, -sympy.oo)


def ask(statement: Statement) -> str:
    try:
        truth = Question(statement).truth(statement.show)
    except InputError:  # SymPy has no form for it
        return "unknown"
    return {True: "proved", False: "refuted", None: "unknown"}[truth]


def _sign_of(x: Term, given: list[Term]) -> dict[str, bool]:
    for bounds, side, strict, weak in zip(
        stated_bounds(given, x),
        (1, -1),
        ("positive", "negative"),
        ("nonnegative", "nonpositive"),
        strict=True,
    ):
        for bound in (bound for bound in bounds if bound.op == "num" and side * bound.data >= 0):
            is_strict = bound.data or any(h.op in ("lt", "gt") and set(h.args) == {x, bound} for h in given)
            return {strict if is_strict else weak: True}
    return {}


class Question:
    def __init__(self, statement: Statement) -> None:
        self._given = [part for given in statement.given for part in conjuncts(given)]
        signs = {x: _sign_of(x, self._given) for x in statement.variables if x.sort == REAL}
        self._symbols = {
            to_sympy(x): sympy.Symbol(x.name, **{"integer" if x.integer else "real": True}, **sign)
            for x, sign in signs.items()
        }
        self._knows_all = all(
            h.op in RELATIONS
            and any(signs.get(a) and b.op == "num" and not b.data for a, b in (h.args, h.args[::-1]))
            for h in self._given
        )

    def _value(self, term: Term) -> Any:
        if term.op in EXTREMA and not term.args[0].integer:
            x, body, low, high = map(self._value, term.args)
            return (sympy.maximum if term.op == "sup" else sympy.minimum)(
                body, x, sympy.Interval.open(low, high)
            )
        return to_sympy(term).xreplace(self._symbols).doit()

    def truth(self, formula: Term) -> bool | None:
        if formula.op in ("and", "named"):
            truths = [self.truth(part) for part in formula.args]
            return False if False in truths else None if None in truths else True
        if trend := trend_of(formula):
            x, order = sympy.Dummy(real=True), 2 if trend.name in ("Convex", "Concave") else 1
            body = to_sympy(trend.body).xreplace({to_sympy(trend.x): x}).xreplace(self._symbols).doit()
            slope = sympy.diff(body, x, order) * (1 if trend.name in ("Increasing", "Convex") else -1)
            span = sympy.Interval.open(self._value(trend.low), self._value(trend.high))
            return None if trend.x.integer else _throughout(sympy.simplify(slope), trend.strict, x, span)
        return self._relation(formula) if formula.op in RELATIONS else None

    def _relation(self, formula: Term) -> bool | None:
        left, right = map(self._value, formula.args)
        if left.has(sympy.nan) or right.has(sympy.nan):
            return None
        if left in _INFINITIES or right in _INFINITIES:
            return _known(sympy.Rel(left, right, formula.op))
        gap = sympy.simplify(right - left if formula.op in ("lt", "le") else left - right)
        if formula.op in ("eq", "ne"):
            equal = gap.equals(0)
            if equal is None or not (equal or self._knows_all or gap.is_nonzero):
                return None
            return bool(equal) == (formula.op == "eq")
        strict = formula.op in ("lt", "gt")
        known = gap.is_positive if strict else gap.is_nonnegative
        if known is not None or len(formula.free) != 1 or (x := next(iter(formula.free))).kind != REAL:
            return known
        if any(h.free != {x} for h in self._given):
            return None
        span = sympy.And(*(to_sympy(h).doit() for h in self._given)).as_set() & sympy.Reals
        return _throughout(gap, strict, self._symbols[to_sympy(x)], span)


def _known(relation: Any) -> bool | None:
    return bool(relation) if relation in (sympy.true, sympy.false) else None


def _throughout(gap: Any, strict: bool, x: Any, span: Any) -> bool | None:
    """Whether the gap is positive, or not negative, all over a range."""
    failing = gap <= 0 if strict else gap < 0
    if (known := _known(failing)) is not None:
        return not known
    empty: bool | None = sympy.solveset(failing, x, span).is_empty
    return empty
