"""What only simulation can evaluate gets confidence intervals, and never a certified verdict."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit

from verifier.arq import fast
from verifier.arq.explore.cases import Case, written
from verifier.arq.explore.conjecture import Conjecture
from verifier.arq.explore.designs import Columns, Designs, Space, errors, judged, strength
from verifier.arq.explore.options import GAUSS_MARKOV
from verifier.arq.fast import Floats
from verifier.arq.fast.laws import Discrete
from verifier.arq.model import R
from verifier.arq.simulator import Estimate, Gains, Rule, held, simulate
from verifier.budget import Budget
from verifier.decide import with_witnesses
from verifier.errors import InputError
from verifier.kernel.terms import Term
from verifier.numeric import floats
from verifier.numeric.witnesses import Witnesses
from verifier.result import Result, Verdict
from verifier.syntax import law_name, parse_law

CONFIDENCE = 0.999
_DESIGNS, _SCREENING_PACKETS, _PACKETS, _SECOND_LOOKS = 72, 10_000, 400_000, 3
_LEVELS = np.linspace(-25, 25, 5001)  # in log-odds
_TIE = 2.0  # above every margin: a gap within the intervals tells least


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
    conjecture, (p_ack, p_nack) = case.conjecture, errors(case, design)
    links = {}
    for channel, protocol in dict.fromkeys(metric[:2] for metric in conjecture.metrics.values()):
        links[channel, protocol] = simulate(
            partial(_guarded, protocol, conjecture.rules[protocol])
            if protocol in conjecture.rules
            else protocol,
            _gains(case, channel, law, strength(case, design)[0]),
            [design[power][0] for power in case.powers],
            rate=design[R][0],
            p_ack=p_ack[0],
            p_nack=p_nack[0],
            packets=packets,
            confidence=CONFIDENCE,
            seed=seed,
        )
    return {
        x: links[metric.channel, metric.protocol][metric.name] for x, metric in conjecture.metrics.items()
    }


def _intervals(rows: list[dict[Term, Estimate]]) -> dict[Term, floats.Values]:
    """With a confidence interval as its error, a comparison is `sure` only if it holds all over that."""
    return {
        x: floats.Values(*np.array([(row[x].value, row[x].high - row[x].value) for row in rows]).T)
        for x in rows[0]
    }


def simulated_metrics(case: Case, law: fast.Fading, columns: Columns, seed: int) -> dict[Term, floats.Values]:
    designs = ({x: column[row : row + 1] for x, column in columns.items()} for row in range(len(columns[R])))
    return _intervals([estimates(case, law, design, seed, _SCREENING_PACKETS) for design in designs])


def simulated_law(conjecture: Conjecture) -> Term:
    """A simulation needs one law, so Rayleigh fading stands in for `any`."""
    return conjecture.options.law or parse_law("rayleigh")


def simulated(conjecture: Conjecture, blank: Result, budget: Budget) -> Result:
    """`supported` if no design fails beyond its confidence intervals, and otherwise `unknown`."""
    law, counts = simulated_law(conjecture), conjecture.options.counts
    fading, passed, tested = fast.fading_of(law), list[float](), list[int]()
    tight: list[tuple[float, Case, Space, Designs]] = []
    screening = budget.at_most(budget.left * 0.7)
    for count in counts:
        space = Space(case := Case(conjecture, count), blank.seed)
        designs = space.draw(_DESIGNS)
        for design in (designs.take(np.array([row])) for row in range(len(designs)) if not screening.spent):
            meets, truth = judged(
                case, design.columns, simulated_metrics(case, fading, design.columns, blank.seed)
            )
            if meets[0] and not truth.undefined[0]:
                margin = float(np.nan_to_num(truth.margin[0]))
                tight.append((margin if truth.sure[0] else _TIE, case, space, design))
                passed += [max(margin, 0.0)] if truth.holds[0] or not truth.sure[0] else []
                tested.append(count)
    scope = {"retransmissions": sorted(set(tested)) or list(counts), "fading": law_name(law)}
    result = with_witnesses(replace(blank, scope=scope), Witnesses(tuple(passed)))
    verdict, account = Verdict.UNKNOWN, "No sampled design was seen to meet the hypotheses."
    tight.sort(key=lambda entry: entry[0])
    # Among many designs some fail by chance, so the worst are simulated afresh, with more packets.
    for _, case, space, design in tight[:_SECOND_LOOKS]:
        found = estimates(case, fading, design.columns, blank.seed + 1, _PACKETS)
        meets, truth = judged(case, design.columns, _intervals([found]))
        fails = meets[0] and truth.fails[0] and truth.sure[0]
        if fails or verdict is Verdict.UNKNOWN:
            values = "; ".join(
                f"{x.name} = {e.value:.5g} in [{e.low:.5g}, {e.high:.5g}]" for x, e in found.items()
            )
            at = written(case.point(law, space.exact(design, 0)))
            account = f"{'It seems to fail' if fails else 'It is tightest'} at {at}. There {values}."
            verdict = Verdict.UNKNOWN if fails else Verdict.SUPPORTED
        if fails or budget.spent:
            break
    caveat = (
        f"Only simulation can evaluate this model, so nothing is proved or refuted. {len(tested)} designs"
        f" were simulated; the intervals are at {CONFIDENCE:.1%} confidence, from {_PACKETS:,} packets."
    )
    return replace(result, verdict=verdict, remarks=(caveat, account))
