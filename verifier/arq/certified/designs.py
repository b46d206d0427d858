"""An exact design that is all but optimal, with the theorem that it is within the budget."""

from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction

from verifier.arq.certified.setting import Setting, rounded
from verifier.arq.optimize import search
from verifier.kernel.certificate import NO_POINT, Certificate
from verifier.kernel.terms import Term, num
from verifier.limits.budget import Budget
from verifier.tactics.closed import prove_closed

_SPARE_DB = 2e-8  # of the budget, left unspent so that rounding cannot overdraw it
_DESIGN_DIGITS, _VALUE_DIGITS = 11, 8


@dataclass(frozen=True)
class Attained:
    """The design is at least as good as `value`. `certificate` proves `Setting.reached` of it."""

    rate: Term
    powers: tuple[Term, ...]
    value: Fraction
    certificate: Certificate


def attained(setting: Setting, budget: Budget) -> Attained | None:
    """The best design that the search finds, with a value that is within about 1e-7 of its own."""
    (best,) = search([replace(setting.problem, snr_db=setting.problem.snr_db - _SPARE_DB)])
    rate = num(rounded(best.rate, _DESIGN_DIGITS)) if setting.rate is None else setting.rate
    powers = tuple(num(rounded(power, _DESIGN_DIGITS)) for power in best.powers)
    margin, rounding = (1 + 1e-8, ROUND_CEILING) if setting.minimises else (1 - 1e-8, ROUND_FLOOR)
    value = rounded(best.value * margin, _VALUE_DIGITS, rounding)
    statement = setting.reached(rate, powers, value)
    if (theorem := prove_closed(statement.obligation("proved"), (), budget)) is None:
        return None
    return Attained(rate, powers, value, Certificate(statement, "proved", theorem, NO_POINT))
