"""How a remark is judged: each of its parts is an inequality, tried at every point of a figure."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import wraps

import numpy as np
from numpy.typing import ArrayLike

from verifier.arq.fast import Floats
from verifier.arq.figures.sweeps import Sweeps
from verifier.arq.remarks.regions import Place, regions

# How the paper's adjectives are read. "Considerable" is above this and "marginal" or "negligible" below
# it; 5% is the tolerance that the paper itself chooses for its beta-region.
NOTABLE = 0.05
SHARP = 2  # "very effective" or "very useful" for outage, which is drawn in decades: it is at least halved
STRAIGHT = 0.05  # "almost linear": no further from a straight line than this share of the curve's rise
_NEARLY = 0.95
READING = (
    "Each remark is tried at every point of its redrawn figure, and is as good as its weakest part. The "
    "paper's source has no plotted values, so the ranges and the thresholds are this project's, not the "
    f"authors': considerable is above {NOTABLE:.0%} and marginal below it, very useful is a factor of "
    f"{SHARP} in outage, and nearly throughout is at {_NEARLY:.0%} of the points."
)
_TIE = 1e-7  # relative; optima are no more exact than this
_EXTENTS = ((_NEARLY, "holds nearly throughout"), (0.5, "holds at most points"), (0, "fails at most points"))


@dataclass(frozen=True)
class Series:
    """`low <= high` is to hold at each `x`. `where` names the curve, with {} for the value of x."""

    where: str
    x: ArrayLike
    low: ArrayLike
    high: ArrayLike

    @staticmethod
    def falling(where: str, x: np.ndarray, y: Floats) -> "Series":
        """`y` does not rise from each `x` to the next."""
        return Series(where, x[1:], y[1:], y[:-1])


@dataclass(frozen=True)
class Finding:
    statement: str
    held: int
    points: int
    numbers: str
    where: str = ""  # the points at which it holds, in words; empty if that is all of them, or none

    @property
    def holds(self) -> bool:
        return self.held == self.points

    @property
    def evidence(self) -> str:
        return f"{self.numbers} {self.where}".rstrip()

    @property
    def extent(self) -> str:
        if self.held in (0, self.points):
            return "holds throughout" if self.held else "fails throughout"
        share = self.held / self.points
        return next(words for least, words in _EXTENTS if share >= least)


@dataclass(frozen=True)
class Remark:
    id: str
    figures: tuple[int, ...]
    statement: str
    findings: tuple[Finding, ...]

    @property
    def outcome(self) -> str:
        if all(finding.holds for finding in self.findings):
            return "reproduced"
        return "in part" if any(finding.held for finding in self.findings) else "not reproduced"

    @property
    def extent(self) -> str:
        """That of its weakest part."""
        weakest = min(self.findings, key=lambda finding: finding.held / finding.points)
        partly = weakest.extent.startswith("fails") and any(
            f.extent.startswith("holds") for f in self.findings
        )
        return f"one part {weakest.extent}" if partly else weakest.extent


Findings = Iterator[Finding]


def remark(name: str, *figures: int) -> Callable[[Callable[[Sweeps], Findings]], Callable[[Sweeps], Remark]]:
    """Makes a check of a function that yields findings. Its docstring is the remark, as users read it."""

    def checking(findings: Callable[[Sweeps], Findings]) -> Callable[[Sweeps], Remark]:
        return wraps(findings)(lambda s: Remark(name, figures, findings.__doc__ or "", tuple(findings(s))))

    return checking


def finding(statement: str, series: Iterable[Series], strict: bool = False, unit: str = "") -> Finding:
    """Counts the points where `low <= high`, or with `strict` `low < high`, and quotes the worst of them."""
    series = list(series)
    rows = [
        (Place(each.where, f"{x:.4g}"), low, high)
        for each in series
        for x, low, high in zip(*np.broadcast_arrays(np.atleast_1d(each.x), each.low, each.high), strict=True)
    ]
    low, high = np.array([row[1:] for row in rows], float).T
    margin = (high - low) / np.maximum(np.maximum(np.abs(low), np.abs(high)), 1e-300)
    passes = margin > _TIE if strict else margin >= -_TIE
    held = int(passes.sum())
    equal = np.abs(margin) <= _TIE
    # Where all is well an equality says little, so the closest of the other points is quoted.
    worst = int(np.where(equal & (held == len(rows)), np.inf, margin).argmin())
    ties = f", with equality at {equal.sum()}" if equal.any() and not strict else ""
    scale = 100 if unit == "%" else 1
    left, right = scale * low[worst], scale * high[worst]
    sign = "=" if equal[worst] else "<" if left < right else ">"
    digits = 9 if sign != "=" and f"{left:.6g}" == f"{right:.6g}" else 6  # enough to tell them apart
    place = f"{'Closest' if held == len(rows) else 'Worst'} at {rows[worst][0]}"
    sides = f"{left:.{digits}g}{unit} {sign} {right:.{digits}g}{unit}"
    numbers = f"True at {held} of {len(rows)} points{ties}. {place}: {sides}."
    by_threshold = any(np.isscalar(side) for each in series for side in (each.low, each.high))
    where = regions({row[0]: bool(ok) for row, ok in zip(rows, passes, strict=True)}, by_threshold)
    return Finding(statement, held, len(rows), numbers, where)


def ratio(top: Floats, bottom: Floats) -> Floats:
    """A quotient in which 0/0 is 1: under a bounded law two outages may both vanish."""
    return (top + 1e-300) / (bottom + 1e-300)


def bend(x: Floats, y: Floats) -> float:
    """The greatest distance from the least-squares line, as a share of the curve's rise."""
    return float(np.abs(y - np.polyval(np.polyfit(x, y, 1), x)).max() / max(np.ptp(y), 1e-300))
