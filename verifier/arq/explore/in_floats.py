"""A case's metrics and its truth at a batch of designs, in floats. Floats only nominate."""

from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from verifier.arq import fast
from verifier.arq.explore.cases import Case
from verifier.arq.explore.design_space import HIGHEST_RATE, WIDEST, Columns
from verifier.arq.explore.designs import MIXED
from verifier.arq.explore.names import Metric, errors_of, metric_of
from verifier.arq.fast import Floats
from verifier.arq.fast.laws import Discrete
from verifier.arq.model import R
from verifier.catalogue.changes import changed_of
from verifier.kernel.terms import ZERO, Term, conjunction, var
from verifier.numeric import floats
from verifier.numeric.floats import Values
from verifier.numeric.floats.doubles import exact, settled
from verifier.numeric.floats.row_walk import Scope

_TOLERANCE, _INTEGRATION_TOLERANCE = 1e-12, 1e-8
_STEP = 1e-2  # of a difference quotient, relative to its point
Evaluate = Callable[[Term], Values]


class Design(NamedTuple):
    """A row for each design. `powers` has a column for each round."""

    powers: Floats
    rate: Floats
    p_ack: Floats
    p_nack: Floats
    rho: Floats

    @property
    def in_range(self) -> NDArray[np.bool_]:
        """A changed design may leave the model's range in a branch that is not taken."""
        chances = np.column_stack([self.p_ack, self.p_nack, self.rho])
        return (self.powers >= 0).all(1) & ((0 <= chances) & (chances <= 1)).all(1) & (self.rate > 0)


def design_of(case: Case, metric: Metric, evaluate: Evaluate) -> Design:
    """The design of a metric, with its changes made."""
    options, changes = case.conjecture.options, dict(metric.changes)
    errors, rounds = [var(name) for name in errors_of(options)], case.powers[: case.count_of(metric) + 1]
    parameters = (R, errors[0], errors[-1], options.rho or ZERO, *rounds)
    rate, p_ack, p_nack, rho, *powers = (evaluate(changes.get(x, x)).value for x in parameters)
    return Design(np.column_stack(powers), rate, p_ack, p_nack, rho)


def metrics_at(case: Case, law: fast.Fading, columns: Columns) -> dict[Term, Values]:
    """The value of each metric, except those whose design may vary under a binder."""
    fixed = {term: metric for term, metric in case.taken.items() if not (case.varied and metric.changes)}
    fixed = {term: metric for term, metric in fixed.items() if not metric.best}
    return _evaluated(case, law, fixed, floats.Batch(columns).evaluate)


def _evaluated(
    case: Case, law: fast.Fading, metrics: Mapping[Term, Metric], evaluate: Evaluate
) -> dict[Term, Values]:
    @cache
    def on(link: Metric, channel: str) -> fast.Metrics:
        at, tolerance = located(link)[0], _INTEGRATION_TOLERANCE if channel == "short" else _TOLERANCE
        errors = {"p_ack": at.p_ack, "p_nack": at.p_nack}
        return fast.evaluate(
            link.protocol, channel, law, at.powers, rate=at.rate, tolerance=tolerance, **errors
        )

    @cache
    def located(link: Metric) -> tuple[Design, NDArray[np.bool_]]:
        """A design that floats cannot evaluate gives way to one that they can."""
        at = design_of(case, link, evaluate)
        fair = at.in_range & (at.powers < WIDEST).all(1)
        fair &= (1 / WIDEST < at.rate) & (at.rate < HIGHEST_RATE) & (at.powers[:, 0] > 1 / WIDEST)
        return Design(*(np.where(fair, part.T, 1.0).T for part in at)), fair

    found = {}
    for term, metric in metrics.items():
        link, (channel, protocol, name, *_) = metric._replace(name=""), metric
        at, fair = located(link)
        with np.errstate(all="ignore"):
            if case.channel(channel) == MIXED:
                value = _mixed(name, at.rho, on(link, "long"), on(link, "short"))
            else:
                value = on(link, channel)[name]
        integrated = channel == "short" and protocol != "basic" and not isinstance(law, Discrete)
        error = np.abs(value) * (3e-7 if integrated else 1e-9)
        if not isinstance(law, Discrete):  # a tiny value may have come out as 0
            error += 1e-15 * at.rate if name.endswith("throughput") else 1e-250
        found[term] = Values(np.nan_to_num(value), np.where(np.isnan(value) | ~fair, np.inf, error))
    return found


def _mixed(name: str, rho: Floats, kept: fast.Metrics, redrawn: fast.Metrics) -> Floats:
    """An expectation mixes with the weights rho and 1 - rho. In a ratio per round, so do both its parts."""
    first, second = rho, 1 - rho
    if name in ("long_term_throughput", "average_power"):
        first, second = first * kept.expected_rounds, second * redrawn.expected_rounds
    return (first * kept[name] + second * redrawn[name]) / (first + second)


def _supplied(
    case: Case, metrics: Mapping[Term, Values], law: fast.Fading | None, scope: Scope, term: Term
) -> Values | None:
    if term in metrics:
        return metrics[term]
    if law is not None and changed_of(term):
        return _evaluated(case, law, {term: metric_of(term, case.conjecture.options)}, scope.real)[term]
    return _slope(scope, term) if term.op == "derivative" and case.varied else None


def _slope(scope: Scope, derivative: Term) -> Values:
    """By differences, since a metric has too few digits for a limit. Two steps tell the error."""
    x, body, point = derivative.args
    centre = scope.real(point).value
    step, slopes = _STEP * np.minimum(np.abs(centre), np.abs(1 - centre) + (centre >= 1)), []
    for h in (step, step / 2):
        after, before = (scope.within(x, exact(centre + shift)).real(body) for shift in (h, -h))
        slopes.append(Values((after.value - before.value) / (2 * h), (after.error + before.error) / (2 * h)))
    coarse, fine = slopes
    error = np.abs(fine.value - coarse.value) + fine.error + coarse.error
    return settled(np.where(step > 0, fine.value, 1), np.where(step > 0, error, np.inf))


def batch_of(
    case: Case, columns: Columns, metrics: Mapping[Term, Values], law: fast.Fading | None = None
) -> floats.Batch:
    """`law` gives the metrics that are not among `metrics`."""
    return floats.Batch(columns, supplied=partial(_supplied, case, metrics, law))


def judged(
    case: Case, columns: Columns, metrics: Mapping[Term, Values], law: fast.Fading | None = None
) -> tuple[NDArray[np.bool_], floats.Truth]:
    """Which rows meet the hypotheses, and the truth of the conclusion."""
    batch = batch_of(case, columns, metrics, law)
    return batch.judge(conjunction(*case.sampled.given)).holds, batch.judge(case.sampled.show)
