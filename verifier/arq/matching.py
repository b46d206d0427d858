"""Scenarios in which INR imitates RTD on the short channel, as witnesses for "there is an INR design"."""

from collections import defaultdict
from fractions import Fraction
from functools import partial

import numpy as np

from verifier.arq import model
from verifier.arq.fast import fading_of
from verifier.arq.fast.matching_powers import matching_powers
from verifier.arq.scenarios import CONTINUOUS, designs
from verifier.kernel.certificate import Point
from verifier.kernel.terms import Term
from verifier.language import Table
from verifier.numeric import floats
from verifier.numeric.drawing import Completed

__all__ = ["matched_designs"]

_HEADROOM = 1 + 1e-3  # so that rounding leaves INR's a(m) on the safe side of RTD's
# Where a packet nearly always or never decodes, the two protocols tie, and no evaluator can order them.
_POWERS, _RATES = (1, Fraction(3, 2), 2, 3, 4), (Fraction(3, 4), 1, Fraction(5, 4))


def matched_designs(powers: Term, rate: Term) -> Completed:
    """RTD designs with M = 2 under continuous laws, each with INR's `powers` and `rate` to match its a(m)."""
    strategy = designs(
        [model.M, model.pb, model.fading],
        retransmissions=(2, 2),
        pb=(0, Fraction(9, 10)),
        laws=CONTINUOUS[:3],
        values={
            model.P: lambda pick, _: Table([pick(_POWERS) for _ in range(3)]),
            model.R: lambda pick, _: pick(_RATES),
            rate: lambda _, point: point[model.R],
        },
    )
    return Completed(strategy, partial(_matched, powers))


def _matched(witness: Term, points: list[Point]) -> list[Point]:
    by_law: dict[Term, list[int]] = defaultdict(list)
    for position, point in enumerate(points):
        by_law[point[model.fading]].append(position)
    matched: dict[int, Point] = {}
    for law, positions in by_law.items():
        group = [points[position] for position in positions]
        powers = np.array([[float(power.data) for power in point[model.P].args] for point in group])
        rate = floats.evaluate(model.R, floats.columns(group)).value
        found = matching_powers("short", fading_of(law), powers, rate, tolerance=1e-4) * _HEADROOM
        for position, point, row in zip(positions, group, found, strict=True):
            if np.isfinite(row).all():
                later = [Fraction(f"{power:.6g}") for power in row[1:]]
                matched[position] = {**point, witness: Table([point[model.P].args[0], *later])}
    return [matched[position] for position in sorted(matched)]
