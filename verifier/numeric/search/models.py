"""Points from Z3's models of the negated statement. Exact where it is polynomial, and a guess elsewhere."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from verifier.kernel.certificate import Point, Statement
from verifier.kernel.definedness import defined, fails
from verifier.kernel.errors import RuleError
from verifier.kernel.logical.arithmetic import Countermodel, arithmetic, patience
from verifier.kernel.logical.definitions import unrolled
from verifier.kernel.terms import ZERO, Term, num
from verifier.limits.budget import Budget
from verifier.numeric.countermodels import assignments
from verifier.numeric.solving import real_roots

SECONDS = 0.4


def models(statement: Statement, budget: Budget) -> Iterator[Point]:
    method = "mixed" if any(v.integer for v in statement.variables) else "real"
    for wrong in (fails(statement.show), ~defined(statement.show)):
        try:
            with patience(min(SECONDS, budget.left / 4)):
                arithmetic(~unrolled(statement.context & wrong), (), method)
        except Countermodel as found:
            model = assignments(found)
            values = {v: _exact(model[v]) if v in model else ZERO for v in statement.variables}
            if all(value is not None for value in values.values()):
                yield {v: value for v, value in values.items() if value is not None}
        except RuleError:
            continue


def _exact(value: Any) -> Term | None:
    import z3

    if not z3.is_algebraic_value(value):
        return num(_fraction(value)) if z3.is_int_value(value) or z3.is_rational_value(value) else None
    place = _fraction(value.approx(40))
    roots = real_roots([_fraction(c) for c in value.poly()])
    return min(roots, key=lambda root: abs(root[1] - place))[0]


def _fraction(numeral: Any) -> Fraction:
    return Fraction(numeral.as_string())
