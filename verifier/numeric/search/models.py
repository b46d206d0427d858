"""Points from Z3's models of the negated statement. Exact where it is polynomial, and a guess elsewhere."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from verifier.kernel.certificate import Point, Statement
from verifier.kernel.definedness import defined, fails
from verifier.kernel.errors import RuleError
from verifier.kernel.logical.arithmetic import Countermodel, arithmetic
from verifier.kernel.logical.definitions import unrolled
from verifier.kernel.terms import ZERO, Term, num
from verifier.limits.budget import Budget, patience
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
            yield {v: _exact(model[v]) if v in model else ZERO for v in statement.variables}
        except RuleError:
            continue


def _exact(value: Any) -> Term:
    import z3

    if not z3.is_algebraic_value(value):
        is_numeral = z3.is_int_value(value) or z3.is_rational_value(value)
        return num(Fraction(value.as_string()) if is_numeral else 0)
    place = value.approx(40).as_fraction()
    roots = real_roots([Fraction(c.as_string()) for c in value.poly()])
    return min(roots, key=lambda root: abs(root[1] - place))[0]
