"""The numbers that guide a proof. They come from floats, and a poor one can only cost the proof."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

from verifier.arq.certified.setting import Setting, rounded
from verifier.arq.fast import fading_of
from verifier.arq.optimize import search

_NEGLIGIBLE = Fraction(1, 10**8)  # a chance of success, beside the optimum's
_STEP_DB, _LEAST = 1e-3, 1e-100


@dataclass(frozen=True)
class Estimates:
    optimum: float
    ceiling: Fraction  # just above the budget
    price: Fraction  # the budget's Lagrange multiplier, at a fixed rate
    faint: Fraction  # a round is hopeless up to this strength,
    error: Fraction  # and then succeeds with less than this chance
    sent: Fraction  # if all are hopeless, each is sent with at least this chance,
    slope: Fraction  # and chances of success below this times the strength cannot reach the optimum


@lru_cache(maxsize=64)
def estimates(setting: Setting) -> Estimates:
    problem, price = setting.problem, 0.0
    shifts = (0, -_STEP_DB, _STEP_DB) if problem.rate and not problem.uniform else (0,)
    problems = [replace(problem, snr_db=problem.snr_db + shift) for shift in shifts]
    best, *near = search(problems)
    if near:
        price = abs(near[1].value - near[0].value) / (problems[2].budget - problems[1].budget)
        price /= 1 if problem.objective == "long_term_throughput" else best.metrics["expected_rounds"]
    sent, count = Fraction(9, 10) * (1 - setting.p_nack.data) ** setting.retransmissions, len(setting.powers)
    slope = rounded(best.value * sent / (count * problem.budget) / 2, 2)
    error = _NEGLIGIBLE * rounded(1 if setting.minimises else max(best.value / best.rate, 1e-30), 1)
    while (faint := _faint(setting, error)) * slope < error and setting.rate is None and error > _LEAST:
        error /= 100
    ceiling = rounded(problem.budget * (1 + 1e-11), 13)
    return Estimates(best.value, ceiling, rounded(price, 6), faint, error, sent, slope)


def _faint(setting: Setting, error: Fraction) -> Fraction:
    threshold = float(fading_of(setting.law).quantile([float(error) / 4], upper=True)[0])
    return Fraction(1) if setting.law.data == "uniform" else rounded(0.99 / threshold, 3)
