"""The least power budget at which the best design meets a target outage."""

import math
from dataclasses import replace
from functools import cache

from scipy.optimize import brentq

from verifier.arq.optimize.problem import LARGEST_SNR_DB, NoOptimum, Problem
from verifier.arq.optimize.search import search
from verifier.arq.optimize.space import SMALLEST
from verifier.errors import InputError

_TOLERANCE_DB = 1e-4
_FIRST_STEP_DB = 10
_MARGIN = 2e-6  # relative; more than high precision may differ from the search
_LEAST_TARGET = 1e-200


def least_budget(problem: Problem, target: float, seed: int = 0) -> Problem:
    """The outage problem, at the least SNR for which the search finds a design that meets the target."""
    if not _LEAST_TARGET <= target < 1:
        raise InputError(f"the target outage must be below 1 and at least {_LEAST_TARGET:g}, not {target:g}")

    @cache
    def excess(snr_db: float) -> float:
        (design,) = search([replace(problem, snr_db=snr_db)], seed)
        return math.log(max(design.value, SMALLEST) / target) + _MARGIN

    # The best outage never rises with the budget, so one change of sign brackets the answer.
    near, step = problem.snr_db, math.copysign(_FIRST_STEP_DB, excess(problem.snr_db))
    while (excess(far := max(-LARGEST_SNR_DB, min(LARGEST_SNR_DB, near + step))) > 0) == (step > 0):
        if abs(far) == LARGEST_SNR_DB:
            fact = "no design was found that meets it" if step > 0 else "it is already met"
            raise NoOptimum(f"the target outage has no least power within range: at {far:g} dB {fact}")
        near, step = far, 2 * step
    crossing = brentq(excess, near, far, xtol=_TOLERANCE_DB / 10)
    snr_db = math.ceil(crossing / _TOLERANCE_DB) * _TOLERANCE_DB
    while excess(snr_db := round(snr_db, 4)) > 0:
        snr_db += _TOLERANCE_DB
    return replace(problem, snr_db=snr_db)
