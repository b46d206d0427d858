"""What best.PROTOCOL.METRIC means: the least upper bound of the levels that some design reaches.

Outage has the greatest lower bound instead. A level that no design reaches counts as the worst value that the
metric can have, which leaves the bound as it is.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from verifier.arq.explore.changes import metrics_in, varies
from verifier.arq.explore.designs import law_of
from verifier.arq.explore.names import BUDGET, Metric, errors_of, metric_of, round_of
from verifier.arq.explore.options import Options
from verifier.arq.model import Link, M, P, R, failure, m
from verifier.errors import InputError
from verifier.kernel.certificate import Statement
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import fresh, substitute
from verifier.kernel.terms import ONE, ZERO, Term, make, subterms, var
from verifier.language import And, Exists, ForAll, If, Lambda, Maximum, Minimum, Named, oo
from verifier.syntax import to_text

_OBJECTIVES = ("long_term_throughput", "delay_limited_throughput", "outage")


@dataclass(frozen=True)
class Optimum:
    """A design is a rate, unless `rate` fixes it, and powers: a sequence, or if `uniform`, a number."""

    objective: str
    protocol: str
    channel: str
    law: Term
    count: Term
    budget: Term
    p_ack: Term
    p_nack: Term
    rate: Term | None
    uniform: bool
    name: str

    @staticmethod
    def of(written: Term, options: Options, count: Term) -> Optimum:
        """Of a metric, as the conjecture writes it."""
        metric, errors = metric_of(written, options), [var(name) for name in errors_of(options)]
        count, budget, p_ack, p_nack, rate = (
            substitute(dict(metric.changes).get(x, x), {M: count})
            for x in (M, BUDGET, errors[0], errors[-1], R)
        )
        count = count if count.free else normal(count)
        link = metric.name, metric.protocol, metric.channel, law_of(options)
        fixed = rate if metric.name == "outage" else None
        return Optimum(
            *link, count, budget, p_ack, p_nack, fixed, options.powers == "uniform", to_text(written)
        )

    @property
    def minimises(self) -> bool:
        return self.objective == "outage"

    @property
    def worst(self) -> Term:
        return ONE if self.minimises else ZERO

    @property
    def parameters(self) -> tuple[Term, ...]:
        return self.count, self.budget, self.p_ack, self.p_nack, *filter(None, [self.rate])

    def no_worse(self, value: Term, than: Term) -> Term:
        return value <= than if self.minimises else value >= than

    def link(self, rate: Term, powers: Term) -> Link:
        label = self.protocol if self.channel == "long" else f"{self.protocol}_short"
        powers = Lambda(m, powers) if self.uniform else powers
        a = failure(self.protocol, self.channel, powers, rate, self.law, f"a_{label}")
        return Link(a, label, powers, Lambda(m, rate / m), self.p_ack, self.p_nack, self.count)

    def allows(self, rate: Term, powers: Term) -> Term:
        signs = powers >= 0 if self.uniform else ForAll((m, 1, self.count + 1), powers(m) >= 0)
        return signs if self.rate else (rate > 0) & signs

    def reaches(self, rate: Term, powers: Term, level: Term) -> Term:
        link = self.link(rate, powers)
        good = self.no_worse(getattr(link, self.objective), level)
        return And(self.allows(rate, powers), link.average_power <= self.budget, good)

    @cached_property
    def extremum(self) -> Term:
        names = var("level"), var("rate"), var("power") if self.uniform else var("powers", P.kind)
        level, rate, powers = (fresh(name, self.parameters) for name in names)
        reached = Exists(powers, self.reaches(self.rate or rate, powers, level))
        levels = If(reached if self.rate else Exists(rate, reached), level, self.worst)
        return (Minimum if self.minimises else Maximum)(levels, (level, -oo, oo))

    @cached_property
    def term(self) -> Term:
        return Named(self.name, self.extremum)


def optima_among(metrics: Mapping[Term, Metric], options: Options, count: Term) -> dict[Term, Optimum]:
    return {term: Optimum.of(term, options, count) for term, metric in metrics.items() if metric.best}


def finite(optima: Iterable[Optimum]) -> tuple[Term, ...]:
    """The hypotheses that the best throughputs exist. Under a heavy tail they may not."""
    return tuple(dict.fromkeys(make("wellposed", o.extremum) for o in optima if not o.minimises))


def read_by(metrics: Iterable[Metric], statement: Statement, parameter: Term) -> bool:
    """Whether a conclusion or a metric reads this parameter, which an optimum may choose for itself."""
    if parameter in statement.show.free.union(*(v.free for each in metrics for _, v in each.changes)):
        return True
    return any(not _chooses(metric, parameter) for metric in metrics)


def _chooses(metric: Metric, x: Term) -> bool:
    return metric.best and (bool(round_of(x.name)) or (x is R and metric.name != "outage"))


def _asks_if_finite(term: Term) -> bool:
    """As `x in Reals`, `x < oo` and Exists(c, x <= c) do."""
    asks = term.op == "exists" or (term.op == "eq" and term.args[0] is term.args[1])
    names = (changed.name for changed in metrics_in(term).values()) if asks else ()
    return any(name.startswith("best.") and name.endswith("throughput") for name in names)


def unconstrained(statement: Statement, metrics: Mapping[Term, Metric]) -> Iterator[str]:
    """A sentence for each hypothesis that may be taken for a constraint on the optimum."""
    if (shown := metrics_in(statement.show)) and all(metrics[term].best for term in shown):
        for given in statement.given:
            if not all(metrics[term].best for term in metrics_in(given)):
                yield f"`{to_text(given)}` is about one design: only the budget limits those of an optimum."


def check_optima(statement: Statement, options: Options, metrics: Mapping[Term, Metric]) -> None:
    """Refuses what has no meaning for an optimum, or would seem to have another."""
    parts = (*statement.given, statement.show)
    for term, written in metrics_in(*parts).items():
        metric, name = metrics[term], written.name
        if metric.best and metric.name not in _OBJECTIVES:
            raise InputError(
                f"there is no `{name}`: the metrics with an optimum are {', '.join(_OBJECTIVES)}"
            )
        for x, _ in metric.changes:
            if _chooses(metric, x):
                raise InputError(f"`{name}` chooses `{x.name}` for itself, so that cannot change")
            if x is BUDGET and not metric.best:
                raise InputError(f"`P` is the budget of an optimum, and no part of `{name}`: change P1")
    if not any(metric.best for metric in metrics.values()):
        return
    if options.correlation != "none":
        raise InputError("an optimum needs independent gains, or the long channel: leave out the correlation")
    if varies(*parts):
        raise InputError(
            "beside an optimum, no derivative, limit, trend or quantifier may vary a design:"
            " compare two values, as in best.rtd.outage(P=2*P) <= best.rtd.outage"
        )
    if any(map(_asks_if_finite, subterms(*parts))):
        raise InputError(
            "a best throughput is assumed to be finite, so a conjecture cannot ask whether it is"
        )
    for x in statement.variables:
        if not read_by(list(metrics.values()), statement, x):
            raise InputError(
                f"each optimum here chooses `{x.name}` for itself, so a hypothesis on it would have"
                " no effect. The budget is `P`"
            )
