"""Optima over the ranges that the figures and the remarks share."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from verifier.arq.fast import Floats, evaluate
from verifier.arq.fast.fading import Indices
from verifier.arq.optimize import Design, Problem, search
from verifier.catalogue.laws import Gamma, record_of
from verifier.kernel.terms import Term
from verifier.language import Law
from verifier.syntax import law_name

PAPER_LAW = Law("nakagami", 2)
LT, DL = "long_term_throughput", "delay_limited_throughput"
THROUGHPUTS = {DL: "delay-limited", LT: "long-term"}
ALLOCATIONS = {True: "uniform power", False: "optimal power"}

# The paper's source has captions but no plotted values, so the ranges below are this project's choice.
PB = np.linspace(0, 0.5, 21)
OPEN_SNRS = (0, 10)  # dB, where a caption names none
THROUGHPUT_SNRS = np.linspace(0, 10, 21)
BUDGETS = np.linspace(1, 20, 20)
OUTAGE_SNRS = np.linspace(-6, 10, 33)
REGION_SNRS = np.linspace(-6, 10, 25)
USEFULNESS_SNRS = np.linspace(0, 10, 41)
POWER_PBS = (0, 0.1, 0.2)
OUTAGE_PBS = (0, 0.01, 0.1)
# These are the paper's.
OUTAGE_RATE, USEFULNESS_RATE, BETA, FIGURE_2_PB = 0.4, 1.0, 0.05, 0.04


class Optima(NamedTuple):
    """An entry for each point of a sweep; `powers` has a column for each round."""

    value: Floats
    rate: Floats
    powers: Floats


class Sweeps:
    """Optima under one law. Unless told otherwise: the long channel, M = 1, optimal power, a free rate."""

    def __init__(self, law: Term, seed: int) -> None:
        self.law, self.seed = law, seed
        self._found: dict[tuple[Problem, ...], list[Design]] = {}

    @property
    def compared_laws(self) -> dict[str, Term]:
        """For Figs. 10 to 12: the shapes 1 to 3 of a Nakagami law, or any other law beside Rayleigh's."""
        laws = [Law("gamma", 1), self.law]
        if self.law.op == "law" and isinstance(record_of(self.law), Gamma):
            shape = self.law.args[0].data
            laws = [Law(self.law.data, n) for n in sorted({1, 2, 3 if shape in (1, 2) else shape})]
        return {law_name(law): law for law in laws}

    @property
    def usefulness_law(self) -> Term:
        return Law("nakagami", 1) if self.law is PAPER_LAW else self.law

    def optima(
        self, objective: str, protocol: str, snr_db: ArrayLike, pb: ArrayLike, **options: Any
    ) -> Optima:
        options = {"channel": "long", "fading": self.law, "retransmissions": 1, **options}
        points = zip(*np.broadcast_arrays(np.atleast_1d(snr_db), pb), strict=True)
        problem = partial(Problem, objective, protocol, **options)
        problems = tuple(problem(snr_db=float(s), pb=float(p)) for s, p in points)
        if problems not in self._found:
            self._found[problems] = search(problems, self.seed)
        designs = self._found[problems]
        return Optima(*(np.array([getattr(d, name) for d in designs]) for name in Optima._fields))

    def best(self, objective: str, protocol: str, snr_db: ArrayLike, pb: ArrayLike, **options: Any) -> Floats:
        return self.optima(objective, protocol, snr_db, pb, **options).value

    def outage(self, protocol: str, pb: float, **options: Any) -> Floats:
        """Figs. 9 and 10."""
        return self.best("outage", protocol, OUTAGE_SNRS, pb, rate=OUTAGE_RATE, **options)

    def rtd_powers(self, pb: float, **options: Any) -> Floats:
        """Figs. 6 and 8."""
        return self.optima(DL, "rtd", 10 * np.log10(BUDGETS), pb, **options).powers

    def inr_powers(self, channel: str) -> Floats:
        """Fig. 7."""
        return self.optima(LT, "inr", 0, PB, channel=channel).powers

    def relative_gain(self, law: Term, snr_db: float) -> Floats:
        """Fig. 12's zeta, as a fraction."""
        reference = self.best(LT, "rtd", snr_db, 0, fading=law, uniform=True)
        return self.best(LT, "rtd", snr_db, PB, fading=law) / reference - 1

    def beta_region(self, law: Term, uniform: bool, uniform_reference: bool) -> Floats:
        """Fig. 11: at each SNR, the pb up to which outage is within beta of its value at pb = 0."""
        outage = partial(self.best, "outage", "inr", fading=law, rate=OUTAGE_RATE)
        allowed = (1 + BETA) * outage(REGION_SNRS, 0, uniform=uniform_reference)
        logs = np.array([-280, -30, -4, -1, np.log10(PB[-1])])
        edge = _first_failure(
            lambda at, x: outage(REGION_SNRS[at], 10**x, uniform=uniform) <= allowed[at], allowed.size, logs
        )
        return np.where(edge > logs[0], 10**edge, 0.0)

    def usefulness_region(self, objective: str, uniform: bool) -> Floats:
        """Fig. 13: at each SNR, the pb up to which ARQ beats one transmission with no feedback."""
        law, snrs = self.usefulness_law, USEFULNESS_SNRS
        open_loop = evaluate("inr", "long", law, 10 ** (snrs[:, None] / 10), rate=USEFULNESS_RATE)[objective]
        arq = partial(self.best, objective, "inr", fading=law, rate=USEFULNESS_RATE, uniform=uniform)
        grid = np.linspace(0, PB[-1], 6)
        return _first_failure(lambda at, pb: arq(snrs[at], pb) > open_loop[at] * (1 + 1e-9), snrs.size, grid)


def _first_failure(holds: Callable[[Indices, Floats], np.ndarray], count: int, grid: Floats) -> Floats:
    """For each of `count` conditions, where along `grid` it first fails, refined by bisection."""
    everyone = np.arange(count)
    scan = holds(np.repeat(everyone, grid.size), np.tile(grid, count)).reshape(count, -1)
    passed = np.cumprod(scan, axis=1).sum(axis=1)
    low, high = grid[np.maximum(passed - 1, 0)], grid[np.minimum(passed, grid.size - 1)]
    while (at := everyone[high - low > 2e-4 * np.maximum(1, np.abs(low))]).size:
        middle = (low[at] + high[at]) / 2
        good = holds(at, middle)
        low[at], high[at] = np.where(good, middle, low[at]), np.where(good, high[at], middle)
    return (low + high) / 2
