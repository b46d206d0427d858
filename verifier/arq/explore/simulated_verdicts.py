"""What only simulation can evaluate gets confidence intervals, and never a certified verdict."""

from collections.abc import Mapping
from dataclasses import replace
from enum import IntEnum
from functools import cache, lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit

from verifier.arq import fast
from verifier.arq.explore.cases import Case
from verifier.arq.explore.design_space import Columns, Designs, Space
from verifier.arq.explore.in_floats import batch_of, design_of, judged
from verifier.arq.explore.names import Metric
from verifier.arq.explore.options import GAUSS_MARKOV
from verifier.arq.explore.question import Question
from verifier.arq.fast import Floats
from verifier.arq.fast.laws import Discrete
from verifier.arq.model import METRICS, R
from verifier.arq.simulator import Estimate, Gains, Rule, held, simulate
from verifier.deciding.decide import with_witnesses
from verifier.errors import InputError
from verifier.kernel.terms import Term, conjunction
from verifier.limits.budget import Budget
from verifier.numeric import floats
from verifier.numeric.floats.doubles import exact
from verifier.numeric.witnesses import Witnesses
from verifier.report import wording
from verifier.result import Result, Verdict
from verifier.syntax import law_name, parse_law, point_to_text, to_text
from verifier.tactics.steps import conjuncts

CONFIDENCE = 0.999
_DESIGNS, _SCREENING_PACKETS, _PACKETS, _SECOND_LOOKS = 72, 10_000, 400_000, 3
_LEVELS = np.linspace(-25, 25, 5001)  # in log-odds
_SHARP = 0.05  # sides that overlap count as equal only if every interval is this narrow, for its estimate


class _Standing(IntEnum):
    """What a simulation says of one design, the worst first."""

    FAILS = 0  # all over the intervals
    ESTIMATE_FAILS = 1
    UNRESOLVED = 2  # the intervals are too wide to tell
    HOLDS = 3
    OUTSIDE = 4  # it was not seen to meet the hypotheses


class _Trial(NamedTuple):
    standing: _Standing
    margin: float  # at the estimates
    space: Space
    design: Designs
    found: dict[Term, Estimate]


def gauss_markov(law: fast.Fading, rho: float) -> Gains:
    """Gains that follow h' = rho*h + sqrt(1 - rho**2)*noise, for a complex Gaussian h.

    |h|**2 is Rayleigh fading. Any other law is reached through its quantiles, which keeps their order.
    """

    def draw(generator: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        h = generator.standard_normal((2, *shape))
        for n in range(1, shape[1]):
            h[:, :, n] = rho * h[:, :, n - 1] + np.sqrt(1 - rho**2) * h[:, :, n]
        levels = -np.expm1(-(h**2).sum(axis=0) / 2)
        if isinstance(law, Discrete):
            return law.values[np.searchsorted(np.cumsum(law.weights)[:-1], levels)]
        return np.interp(logit(levels), _LEVELS, _quantiles(law))

    return draw


@lru_cache(maxsize=8)
def _quantiles(law: fast.Fading) -> Floats:
    return law.quantile(expit(_LEVELS))


def _gains(case: Case, channel: str, law: fast.Fading, rho: float) -> Gains:
    if channel == "long":
        return held(law.sample)
    if case.conjecture.options.correlation.startswith(GAUSS_MARKOV):
        return gauss_markov(law, rho)

    def kept_or_redrawn(generator: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        fresh = law.sample(generator, shape)
        return np.where(generator.random((shape[0], 1)) < rho, fresh[:, :1], fresh)

    return kept_or_redrawn


def _guarded(name: str, rule: Rule, snr: Floats, lengths: Floats) -> NDArray[np.bool_]:
    try:
        return rule(snr, lengths)
    except Exception as error:
        raise InputError(f"the rule `{name}(snr, lengths)` raised {type(error).__name__}: {error}") from error


def estimates(case: Case, law: fast.Fading, design: Columns, seed: int, packets: int) -> dict[Term, Estimate]:
    """Each metric of the one design in `design`. All protocols meet the same gains and errors."""
    rules = {name: partial(_guarded, name, rule) for name, rule in case.conjecture.rules.items()}

    @cache
    def simulation(metric: Metric) -> Mapping[str, Estimate]:
        at = design_of(case, metric, floats.Batch(design).evaluate)
        if not at.in_range[0]:
            return dict.fromkeys(METRICS, Estimate(0, -np.inf, np.inf))
        return simulate(
            rules.get(metric.protocol, metric.protocol),
            _gains(case, metric.channel, law, at.rho[0]),
            at.powers[0].tolist(),
            rate=at.rate[0],
            p_ack=at.p_ack[0],
            p_nack=at.p_nack[0],
            packets=packets,
            confidence=CONFIDENCE,
            seed=seed,
        )

    return {x: simulation(metric._replace(name=""))[metric.name] for x, metric in case.taken.items()}


def _intervals(rows: list[dict[Term, Estimate]]) -> dict[Term, floats.Values]:
    """With a confidence interval as its error, a comparison is `sure` only if it holds all over that."""
    return {
        x: floats.Values(*np.array([(row[x].value, row[x].high - row[x].value) for row in rows]).T)
        for x in rows[0]
    }


def simulated_metrics(case: Case, law: fast.Fading, columns: Columns, seed: int) -> dict[Term, floats.Values]:
    designs = ({x: column[row : row + 1] for x, column in columns.items()} for row in range(len(columns[R])))
    return _intervals([estimates(case, law, design, seed, _SCREENING_PACKETS) for design in designs])


def simulated_law(conjecture: Question) -> Term:
    """A simulation needs one law, so Rayleigh fading stands in for `any`."""
    return conjecture.options.law or parse_law("rayleigh")


def _trial(space: Space, law: fast.Fading, design: Designs, seed: int, packets: int) -> _Trial:
    case, found = space.case, estimates(space.case, law, design.columns, seed, packets)
    meets, truth = judged(case, design.columns, _intervals([found]))
    estimated = batch_of(case, design.columns, {x: exact(np.array([e.value])) for x, e in found.items()})
    # Estimates never meet an equation exactly, so only the intervals can speak against one.
    bounds = conjunction(*(part for part in conjuncts(case.plain.show) if part.op != "eq"))
    at_estimates = estimated.judge(case.plain.show)
    sharp = all(e.high - e.value <= _SHARP * e.value for e in found.values())
    if not meets[0]:
        standing = _Standing.OUTSIDE
    elif truth.undefined[0] or (truth.fails[0] and truth.sure[0]):
        standing = _Standing.FAILS
    elif estimated.judge(bounds).fails[0]:
        standing = _Standing.ESTIMATE_FAILS
    else:
        agrees = truth.holds[0] or (sharp and at_estimates.degree[0])
        standing = _Standing.HOLDS if agrees else _Standing.UNRESOLVED
    return _Trial(standing, float(np.nan_to_num(at_estimates.margin[0])), space, design, found)


def _account(trial: _Trial, law: Term) -> str:
    opening = {
        _Standing.FAILS: "It seems to fail",
        _Standing.ESTIMATE_FAILS: "The estimates go against it, though within their intervals,",
        _Standing.UNRESOLVED: "The intervals are too wide to tell",
    }.get(trial.standing, "It is tightest")
    values = "; ".join(
        f"{to_text(x)} = {e.value:.5g} in [{e.low:.5g}, {e.high:.5g}]"
        for x, e in trial.found.items()
        if e.high < np.inf
    )
    at = wording.values(point_to_text(trial.space.case.point(law, trial.space.exact(trial.design, 0))))
    return f"{opening} at {at}. There {values}."


def simulated(conjecture: Question, blank: Result, budget: Budget) -> Result:
    """`supported` if the intervals bear it out at some designs, and no estimate goes against it."""
    law, counts = simulated_law(conjecture), conjecture.options.counts
    fading, trials = fast.fading_of(law), list[_Trial]()
    screening = budget.at_most(budget.left * 0.7)
    for count in counts:
        space = Space(Case(conjecture, count), blank.seed)
        designs = space.draw(_DESIGNS)
        for design in (designs.take(np.array([row])) for row in range(len(designs)) if not screening.spent):
            trials.append(_trial(space, fading, design, blank.seed, _SCREENING_PACKETS))
    # Among many designs some fail by chance, so the worst are simulated afresh, with more packets.
    trials.sort(key=lambda trial: trial[:2])
    looked: list[_Trial] = []
    for trial in trials:
        enough = len(looked) >= _SECOND_LOOKS and trial.standing >= _Standing.UNRESOLVED
        if enough or (looked and (budget.spent or looked[-1].standing is _Standing.FAILS)):
            break
        looked.append(_trial(trial.space, fading, trial.design, blank.seed + 1, _PACKETS))
    trials = [t for t in [*looked, *trials[len(looked) :]] if t.standing is not _Standing.OUTSIDE]
    passed = tuple(max(t.margin, 0.0) for t in trials if t.standing is _Standing.HOLDS)
    unresolved = sum(t.standing is _Standing.UNRESOLVED for t in trials)
    worst = min(trials, key=lambda trial: trial.standing, default=None)
    tested = sorted({t.space.case.count for t in trials})
    scope = {"retransmissions": tested or list(counts), "fading": law_name(law)}
    caveat = (
        f"Only simulation can evaluate this model, so nothing is proved or refuted. {len(trials)} designs"
        f" were simulated, and at {unresolved} the intervals were too wide to tell. They are at"
        f" {CONFIDENCE:.1%} confidence, from {_SCREENING_PACKETS:,} packets, or {_PACKETS:,} for the worst."
    )
    account = _account(worst, law) if worst else "No sampled design was seen to meet the hypotheses."
    supported = passed and len(passed) + unresolved == len(trials)
    return replace(
        with_witnesses(blank, Witnesses(passed)),
        verdict=Verdict.SUPPORTED if supported else Verdict.UNKNOWN,
        scope=scope,
        remarks=(caveat, account),
    )
