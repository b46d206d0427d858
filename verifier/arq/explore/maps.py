"""Where a conjecture holds and fails over two parameters. A map is made of floats, and certifies nothing."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from verifier.arq.explore.cases import Case
from verifier.arq.explore.conjecture import Conjecture
from verifier.arq.explore.design_space import Columns, Space
from verifier.arq.explore.in_floats import judged, metrics_at
from verifier.arq.explore.names import CHANCES, check_parameter, round_of
from verifier.arq.explore.screen import needs_integrals, usual_laws
from verifier.arq.explore.sweeper import Sweeper
from verifier.arq.fast import fading_of
from verifier.arq.model import R
from verifier.errors import InputError
from verifier.kernel.terms import Term, var
from verifier.numeric import floats
from verifier.syntax.source import shorten

_NUMBER = r"([0-9]*\.?[0-9]+(?:e-?[0-9]+)?)"
_AXIS = re.compile(rf"\s*(\w+)\s*(?:=\s*{_NUMBER}\s*\.\.\s*{_NUMBER}\s*)?")


class Axis(NamedTuple):
    name: str
    values: list[float]
    logarithmic: bool = False


class Cell(NamedTuple):
    """The sampled designs at one point that meet the hypotheses; how many fail, and how many are tied."""

    designs: int
    failing: int
    tied: int  # the sides agree to within rounding, or within their confidence intervals


@dataclass(frozen=True)
class Map:
    conjecture: Conjecture
    x: Axis
    y: Axis
    cells: list[list[Cell]]  # a row for each y

    def csv(self) -> str:
        rows = (
            f"{x:.6g},{y:.6g},{cell.designs},{cell.failing},{cell.tied}\n"
            for y, row in zip(self.y.values, self.cells, strict=True)
            for x, cell in zip(self.x.values, row, strict=True)
        )
        return f"{self.x.name},{self.y.name},designs,failing,tied\n" + "".join(rows)


def _effort(conjecture: Conjecture) -> tuple[int, int]:
    """The points on an axis, and the designs drawn for the other parameters."""
    law, largest = conjecture.options.law, Case(conjecture, conjecture.options.counts[-1])
    if conjecture.simulated or largest.varied:
        return 11, 3
    return (21, 6) if law is not None and law.op != "discrete" and needs_integrals(largest) else (41, 60)


def read_axes(text: str, conjecture: Conjecture) -> tuple[Axis, Axis]:
    """From X,Y, where each may have a range: R=0.5..3,P1."""
    if conjecture.optimised:
        raise InputError("a map would need an optimum at each of its points: use --sweep, as in P=1,10")
    if conjecture.options.endless:
        raise InputError("a map samples each value of M: give --retransmissions a range, such as 1..8")
    matches = [match for part in text.split(",") if (match := _AXIS.fullmatch(part))]
    if len(matches) != 2 or text.count(",") != 1:
        raise InputError(f"`{shorten(text)}` is not a map: name two parameters, as in R,P1 or R=0.5..3,pb")
    x, y = (_axis(match[1], match[2], match[3], conjecture) for match in matches)
    case = Case(conjecture, conjecture.options.counts[0])
    if _variable(case, x) is _variable(case, y):
        raise InputError(f"a map needs two different parameters, and {x.name} and {y.name} are the same here")
    return x, y


def _axis(name: str, first: str | None, last: str | None, conjecture: Conjecture) -> Axis:
    case = Case(conjecture, conjecture.options.counts[0])
    if var(name) not in case.variables:
        check_parameter(name, conjecture.options)
    if name == "M":
        if first is not None:
            raise InputError("the range of M on a map is that of the retransmissions")
        return Axis(name, list(map(float, conjecture.options.counts)))
    like = case.role_of(var(name)).name
    is_power, is_chance = round_of(like) is not None, like in CHANCES
    usual = (0.1, 1000.0) if is_power else (0.0, 1.0) if is_chance else (0.1, 6.1)
    low, high = usual if first is None or last is None else (float(first), float(last))
    if not low < high <= (1 if is_chance else 1e30 if is_power else 100):
        raise InputError(f"the range of {name} on a map must rise, and stay where {name} can be evaluated")
    logarithmic = is_power and low > 0
    values = (np.geomspace if logarithmic else np.linspace)(low, high, _effort(conjecture)[0])
    return Axis(name, [float(f"{value:.12g}") for value in values], logarithmic)


def _variable(case: Case, axis: Axis) -> Term:
    return case.powers[round_ - 1] if (round_ := round_of(axis.name)) else var(axis.name)


def _row(conjecture: Conjecture, x: Axis, y: Axis, height: float, seed: int) -> list[list[int]]:
    totals = np.zeros((len(x.values), 3), int)
    for count in conjecture.options.counts:
        space = Space(case := Case(conjecture, count), seed)
        others = space.draw(_effort(conjecture)[1]).columns
        place = np.repeat(np.arange(len(x.values)), len(others[R]))
        columns = {v: np.tile(column, len(x.values)) for v, column in others.items()}
        columns[_variable(case, x)] = np.array(x.values)[place]
        columns[_variable(case, y)] = np.full(len(place), height)
        if not len(place):
            continue
        rows = np.unique(np.column_stack(list(columns.values())), axis=0, return_index=True)[1]
        inside = floats.judge(space.limits, columns).holds & (columns.pop(var("M"), count) == count)
        rows = np.intersect1d(rows, np.flatnonzero(inside))
        if len(rows):
            for counted in _outcomes(case, {v: column[rows] for v, column in columns.items()}, seed):
                np.add.at(totals, place[rows], counted)
    return totals.tolist()


def _outcomes(case: Case, columns: Columns, seed: int) -> Iterator[NDArray[np.bool_]]:
    """For each law, whether each design counts towards each field of a Cell."""
    if case.conjecture.simulated:
        from verifier.arq.explore.simulated_verdicts import simulated_law, simulated_metrics

        laws, evaluate = [simulated_law(case.conjecture)], partial(simulated_metrics, seed=seed)
    else:
        laws, evaluate = usual_laws(case), partial(metrics_at)
    for law in laws:
        meets, truth = judged(case, columns, evaluate(case, fading_of(law), columns), fading_of(law))
        fails = (truth.fails & truth.sure) | truth.undefined
        yield np.column_stack([meets, meets & fails, meets & ~fails & ~truth.sure])


def mapped(conjecture: Conjecture, axes: tuple[Axis, Axis], sweeper: Sweeper) -> Map:
    """At each point the other parameters, M and the law range over what the conjecture allows."""
    x, y = axes
    tasks = [partial(_row, conjecture, x, y, height, sweeper.settings.seed) for height in y.values]
    rows = sweeper.run("mapping", tasks, None if conjecture.rules else [conjecture.model, x, y])
    return Map(conjecture, x, y, [[Cell(*cell) for cell in row] for row in rows])
