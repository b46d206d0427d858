"""An optimum between a design and a bound, as close together as time allows."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction
from math import ceil, log10

from verifier.arq.certified.designs import Attained, attained
from verifier.arq.certified.reduction import unbeaten
from verifier.arq.certified.setting import Setting, rounded
from verifier.errors import InputError
from verifier.kernel.certificate import Certificate
from verifier.limits.budget import Budget

GAPS = 1e-6, 0.5  # the least and the greatest
_FOR_THE_GAP = 0.7  # of the time. The rest is for wider gaps, if that one is not reached


@dataclass(frozen=True)
class Bracket:
    """No design beats `bound`, as `certificate` proves. Both are None if no bound was proved."""

    design: Attained
    bound: Fraction | None = None
    certificate: Certificate | None = None

    @property
    def gap(self) -> Fraction | None:
        """As a share of the design's value."""
        return None if self.bound is None else abs(self.bound / self.design.value - 1)

    def is_within(self, gap: float) -> bool:
        return self.gap is not None and self.gap <= Fraction(str(gap))


def check_gap(gap: float) -> None:
    if not GAPS[0] <= gap <= GAPS[1]:
        raise InputError(
            f"the gap is relative, and must lie between {GAPS[0]:g} and {GAPS[1]:g}, not {gap:g}"
        )


def brackets(setting: Setting, gap: float, budget: Budget) -> Iterator[Bracket]:
    """Ever closer ones, as they are proved. The last is within the gap, unless the time ran out."""
    check_gap(gap)
    if (design := attained(setting, budget)) is None:
        return
    yield Bracket(design)

    def within(width: float, time: Budget) -> Bracket | None:
        sign, inwards = (-1, ROUND_CEILING) if setting.minimises else (1, ROUND_FLOOR)
        bound = rounded(design.value * (1 + sign * Fraction(str(width))), 3 + ceil(-log10(width)), inwards)
        certificate = unbeaten(setting, bound, time)
        return Bracket(design, bound, certificate) if certificate else None

    if not design.value:
        return
    if found := within(gap, budget.share(_FOR_THE_GAP)):
        yield found
        return
    for width in (w for w in (0.5, 0.1, 0.03, 0.01, 1e-3, 1e-4, 1e-5) if w > gap):
        if not (found := within(width, budget)):
            return
        yield found
