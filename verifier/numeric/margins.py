"""Where among its witnesses a statement comes nearest to failing."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from verifier.kernel.certificate import Point, Statement
from verifier.kernel.terms import REAL, Term, conjunction
from verifier.numeric import floats
from verifier.numeric.floats.doubles import Array
from verifier.numeric.numerals import point_length
from verifier.numeric.structure import as_trend, conjuncts, difference
from verifier.numeric.witnesses import Witnesses

_TENTH, _CROWDED = 0.1, 0.3  # of the tightest tenth, so many lie in the outermost tenth, and not by chance
_TIES = 40  # of which the plainest is named


class Least(NamedTuple):
    margin: float
    point: Point
    throughout: bool = False  # the sides are equal at every witness
    edges: tuple[Term, ...] = ()  # the hypotheses at whose edge it lies
    far: tuple[Term, ...] = ()  # the variables that are large there


def least_margin(statement: Statement, proved: Sequence[Term], witnesses: Witnesses) -> Least | None:
    """Among the links that are not proved. Equations count only if there is nothing else."""
    show = statement.show
    # The margin of a trend tells how fine the grid is, and little else.
    links = [h for h in (show.args if show.op == "and" else [show]) if h not in proved and not as_trend(h)]
    if (seen := witnesses.fullest) is None or not links:
        return None
    batch, formula = floats.Batch(seen.columns), conjunction(*([h for h in links if h.op != "eq"] or links))
    margins = seen.margins if formula is show else batch.judge(formula).margin.clip(0)
    order = np.argsort(margins, kind="stable")[: np.isfinite(margins).sum()]
    if not len(order):
        return None
    ties = [row for row in order[:_TIES].tolist() if margins[row] == margins[order[0]]]
    row = min(ties, key=lambda row: point_length(seen.point(row)))
    if not margins[order[-1]]:
        return Least(0.0, seen.point(row), throughout=True)
    tightest = order[: max(len(ties), round(_TENTH * len(order)))]

    def lowest_there(values: Array) -> bool:
        low = values <= np.quantile(np.nan_to_num(values), _TENTH)
        return bool(low[row] and low[tightest].mean() >= _CROWDED > low.mean())

    gaps = {
        h: np.abs(batch.evaluate(difference(h)).value)
        for h in conjuncts(conjunction(*statement.given))
        if h.op in ("lt", "le", "gt", "ge")
    }
    edges = tuple(h for h, gap in gaps.items() if gap[row] == 0 or lowest_there(gap))
    sizes = {x: np.abs(batch.evaluate(x).value) for x in statement.variables if x.sort == REAL}
    far = tuple(x for x, size in sizes.items() if size[row] >= 10 and lowest_there(-size))
    return Least(float(margins[row]), seen.point(row), False, edges, far)
