"""The winner of the search, checked at high precision."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import accumulate
from math import nextafter
from typing import Any

import mpmath
import numpy as np

from verifier.arq import evaluate
from verifier.arq.optimize.problem import Problem
from verifier.arq.optimize.search import FINAL_TOLERANCE, Design, search
from verifier.arq.optimize.space import LONGEST_ROUND, SHORTEST_ROUND, SMALLEST
from verifier.errors import VerifierError

FORMAT = 1
DIGITS = 20
_AGREEMENT = 1e-6
_UNCONFIRMED = (
    "Not confirmed at high precision, which {}. The metrics are floats, with integrals to a relative "
    f"tolerance of {FINAL_TOLERANCE:g}."
)


@dataclass(frozen=True)
class Optimum:
    """The best design found. That none is better rests on the search: it is not proved.

    If `confirmed`, the metrics are those of the decimals that `rates` and `powers` print as, computed to 20
    digits, and the average power is within the budget at that precision.
    """

    problem: Problem
    rates: tuple[float, ...]
    powers: tuple[float, ...]
    metrics: dict[str, float]
    confirmed: bool
    notes: tuple[str, ...]

    @property
    def value(self) -> float:
        return self.metrics[self.problem.objective]

    @property
    def rate(self) -> float:
        return self.rates[0]

    def to_json(self) -> dict[str, Any]:
        rates = {"rates": list(self.rates)} if self.problem.variable_length else {"rate": self.rate}
        design = {"value": self.value, **rates, "powers": list(self.powers)}
        status = {"confirmed": self.confirmed, "notes": list(self.notes)}
        return {"format": FORMAT, "objective": self.problem.objective, **design, **self.metrics, **status}


def optimize(problem: Problem, seed: int = 0, meanwhile: Callable[[Optimum], None] | None = None) -> Optimum:
    """Searches globally, then confirms the winner. `meanwhile` gets it before the confirmation begins.

    >>> best = optimize(Problem("outage", "basic", "long", "uniform", 1, snr_db=10, pb=0.5, rate=1))
    >>> round(best.value, 6), best.powers[1], best.confirmed
    (0.114552, 0.0, True)
    """
    (design,) = search([problem], seed)
    rates = tuple(accumulate(design.rates, lambda earlier, rate: min(rate, nextafter(earlier, 0))))
    found = Optimum(problem, rates, design.powers, design.metrics, False, _notes(problem, design))
    if meanwhile:
        meanwhile(replace(found, notes=(*found.notes, _UNCONFIRMED.format("did not finish in time"))))
    try:
        return _confirmed(found)
    except evaluate.OutOfReach:
        return replace(found, notes=(*found.notes, _UNCONFIRMED.format("is out of reach for this design")))


def _confirmed(found: Optimum) -> Optimum:
    problem, powers = found.problem, found.powers
    p_ack, p_nack = problem.feedback_errors
    rate, rates = (None, found.rates) if problem.variable_length else (found.rate, None)
    model = problem.protocol, problem.channel, problem.law
    with mpmath.workdps(2 * DIGITS):
        budget = 10 ** (mpmath.mpf(str(problem.snr_db)) / 10)
        while len(set(powers)) == 1 and mpmath.mpf(str(powers[0])) > budget:  # the float was rounded up
            powers = (nextafter(powers[0], 0),) * len(powers)
        ceiling = budget * (1 + mpmath.mpf(10) ** (1 - DIGITS))
    for shrink in (1e-14, 1e-12, 1e-10, 1e-8, 1e-6):
        exact = evaluate.metrics(*model, None, powers, rate, rates, DIGITS, p_ack=p_ack, p_nack=p_nack)
        value = float(exact[problem.objective])
        if abs(value - found.value) > _AGREEMENT * value + SMALLEST:
            break
        if exact["average_power"] <= ceiling:
            return replace(
                found, powers=powers, metrics={k: float(v) for k, v in exact.items()}, confirmed=True
            )
        powers = tuple(power * (1 - shrink) for power in powers)
    raise VerifierError(
        f"high precision contradicts the search, a fault in the fast model: at rates {found.rates} "
        f"and powers {powers} it gives {value!r}, not {found.value!r}, "
        f"and average power {float(exact['average_power'])!r}"
    )


def _notes(problem: Problem, design: Design) -> tuple[str, ...]:
    notes = []
    if design.value < 10 * SMALLEST:
        notes.append(
            f"The value is below {10 * SMALLEST:g}, where floats cannot rank designs. "
            "Unless it is exactly 0, a better design may exist."
        )
    if problem.variable_length:
        ratios = np.diff(design.rate / np.array(design.rates), prepend=0)
        for m, ratio in enumerate(ratios, 1):
            if ratio < 1e3 * SHORTEST_ROUND:
                notes.append(f"Round {m} is all but empty: the value is approached as its length goes to 0.")
            elif ratio > LONGEST_ROUND / 10:
                notes.append(
                    f"Round {m} is {ratio:.2g} times as long as the first, near the end of the search. There "
                    "may be no optimum, only a bound that is approached as this round grows."
                )
    return tuple(notes)
