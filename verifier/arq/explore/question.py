"""A conjecture as it was read: its statement, its metrics, and the options that choose its model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from verifier.arq.explore.changes import (
    at_count,
    count_at,
    left_behind,
    metrics_in,
    ranges_to_assume,
    spelt_out,
    unchanged,
    varies,
)
from verifier.arq.explore.names import Metric, check_parameter, is_new, metric_of, range_of, round_of
from verifier.arq.explore.optimum import check_optima, unconstrained
from verifier.arq.explore.options import GAUSS_MARKOV, NAMES, Options
from verifier.arq.model import CHANNELS, PROTOCOLS, M
from verifier.catalogue.changes import has_metric
from verifier.claim import VERDICTS, Marked, checked_id, one_of
from verifier.errors import InputError
from verifier.kernel.certificate import Statement
from verifier.kernel.terms import BINDERS, REAL, TRUE, Term, subterms
from verifier.syntax import to_text
from verifier.syntax.declarations import Declarations
from verifier.syntax.inputs import read_with_cautions
from verifier.syntax.reach import facts_of, refuse_unreached

if TYPE_CHECKING:
    from verifier.arq.simulator import Rule

FORMAT = 1


@dataclass(frozen=True, eq=False, repr=False)
class Question(Marked):
    """All of a `Conjecture` but the means to decide it."""

    id: str
    show: str
    given: str | Sequence[str] = ()
    _: KW_ONLY
    channel: str | None = None
    fading: str | None = None
    retransmissions: int | str | Sequence[int] | None = None
    feedback: str | None = None
    powers: str | None = None
    correlation: float | str | None = None
    rules: Mapping[str, Rule] = field(default_factory=dict)  # more protocols, which only simulation reaches
    expect: str = "proved"
    hint: Mapping[str, Any] | None = None  # a counterexample, as results give it, for the kernel to check
    title: str = ""
    place: str = ""
    finding: str = ""
    repair: str = ""
    notes: Mapping[str, Any] = field(default_factory=dict)
    source: str = ""
    typed: Statement = field(init=False)  # as it was read: with the ranges that its changes need
    explicit: Statement = field(init=False)  # the same, where a metric shows the bound variables that it has
    cautions: tuple[str, ...] = field(init=False)  # sentences on readings that may surprise
    options: Options = field(init=False)
    metrics: Mapping[Term, Metric] = field(init=False)  # those of `explicit`

    def __post_init__(self) -> None:
        checked_id(self.id)
        given = tuple(self.given) if isinstance(self.given, list | tuple) else (self.given,)
        if not all(isinstance(part, str) for part in (self.show, *given)):
            raise InputError('a conjecture and its hypotheses are text, such as "inr.outage <= rtd.outage"')
        for name, decodes in self.rules.items():
            if name in (*PROTOCOLS, *CHANNELS) or not str(name).isidentifier() or not callable(decodes):
                raise InputError(f"the rule `{name}` must be a function, under a name that is not yet in use")
        written, cautions = read_with_cautions(self.show, given, Declarations("M"), dotted=True)
        typed, options, explicit = self._checked(written)
        added = [
            f"`{to_text(needed)}` is added to the hypotheses, to keep a changed design in the model's range."
            for needed in typed.given[len(written.given) :]
            if any(range_of(x) is not TRUE for x in needed.free)
        ]
        metrics = {
            term: metric_of(term, options, self.rules) for term in metrics_in(*explicit.given, explicit.show)
        }
        check_optima(explicit, options, metrics)
        _check_channels({metric.channel for metric in metrics.values()}, options)
        read = {
            "given": given,
            "typed": typed,
            "explicit": explicit,
            "cautions": (*cautions, *added, *left_behind(explicit), *unconstrained(explicit, metrics)),
            "options": options,
            "metrics": metrics,
            "expect": one_of("expect", self.expect, VERDICTS),
            **self._read_marks(self.finding),
        }
        for name, value in read.items():
            object.__setattr__(self, name, value)
        if self.simulated and varies(*explicit.given, explicit.show):
            raise InputError("a simulation cannot vary a parameter: compare designs, as in rtd.outage(R=2*R)")

    def _checked(self, typed: Statement) -> tuple[Statement, Options, Statement]:
        parts = (*typed.given, typed.show)
        changes = [change for changed in metrics_in(*parts).values() for change in changed.changes]
        binders = [term for term in subterms(*parts) if term.op in BINDERS and has_metric(term.args[1])]
        valued = {x for _, value in changes for x in value.free}
        valued.update(*(end.free for binder in binders for end in binder.args[2:]))
        introduced = valued.union(*(given.free for given in typed.given))
        own = {x for x in introduced if x.kind == REAL and not has_metric(x) and is_new(x.name, x in valued)}
        names = [x.name for x in typed.variables if "." not in x.name and x not in own]
        bound = [b.args[0].name for b in binders if not is_new(b.args[0].name, True) and not _is_point(b)]
        options = self._options([*names, *bound, *(name for name, _ in changes)])
        on_design = [fact for fact in facts_of(typed) if not has_metric(fact)]
        options = options.meeting(on_design, chosen=self.retransmissions is not None)
        *given, show = (spelt_out(part, options, {}) for part in parts)
        rounds = min(_rounds(Statement(tuple(given), show), count) for count in options.counts)
        ranges = ranges_to_assume(Statement(tuple(given), show), options)
        for name in (*names, *bound, *(name for name, _ in changes)):
            if name != "P" or not any(each.name.startswith("best.") for each in metrics_in(*parts).values()):
                check_parameter(name, options, rounds)
        refuse_unreached(typed, unchanged(typed.variables, *given, show))
        _refuse_loose(own.intersection(typed.variables), typed)
        return Statement((*typed.given, *ranges), typed.show), options, Statement((*given, *ranges), show)

    def _options(self, names: list[str]) -> Options:
        """Where an option is left out, the names in use choose it."""
        chosen = {name: getattr(self, name) for name in NAMES}
        if self.feedback is None and {"p_ack", "p_nack"} & set(names):
            chosen["feedback"] = "asymmetric"
        if self.retransmissions is None:
            least = max([1, *((round_of(name) or 0) - 1 for name in names)])
            chosen["retransmissions"] = f"{least}..3" if least < 3 else least if least <= 4 else None
        return Options.read(chosen)

    @property
    def simulated(self) -> bool:
        """Whether only simulation can evaluate it."""
        own_rule = any(metric.protocol in self.rules for metric in self.metrics.values())
        return own_rule or self.options.correlation.startswith(GAUSS_MARKOV)

    @property
    def optimised(self) -> bool:
        return any(metric.best for metric in self.metrics.values())

    @property
    def setting(self) -> str:
        """The model in words."""
        options = self.options
        channels = " and ".join(sorted({m.channel for m in self.metrics.values()})) or options.channel
        correlation = "" if options.correlation == "none" else f", correlation {options.correlation}"
        more = "; optima at an average power of at most P" * self.optimised
        if any(metric.best and metric.name != "outage" for metric in self.metrics.values()):
            more += ", where they are finite"
        return f"{channels} channel, {options.feedback} feedback, {options.powers} powers{correlation}{more}"

    @property
    def model(self) -> dict[str, Any]:
        """The conjecture as JSON data, from which `recheck` states its cases again."""
        options = asdict(self.options)
        return {"format": FORMAT, "show": self.show, "given": list(self.given), "options": options}


def _rounds(statement: Statement, count: int) -> int:
    """The most rounds that a metric's design has at this M."""
    counts = (dict(each.changes).get("M", M) for each in metrics_in(*at_count(statement, count)).values())
    return max([count, *(count_at(value, count) for value in counts if value is not M)]) + 1


def _refuse_loose(own: set[Term], statement: Statement) -> None:
    """A hypothesis such as snr >= 100 is meant for the design, and would restrict nothing."""
    loose, facts = own - statement.show.free, facts_of(statement)
    while tied := {x for fact in facts if not fact.free <= loose for x in fact.free & loose}:
        loose -= tied
    if loose:
        raise InputError(
            f"given: the model has no `{min(x.name for x in loose)}`, and nothing ties it to the conclusion."
            " A design has the rate R, the powers P1, P2 and so on, M and the feedback errors"
        )


def _is_point(binder: Term) -> bool:
    """A trend in P1 names its points P_1, P_2 and P_3, which are no powers."""
    return binder.op == "forall" and binder.args[0].name.startswith("P_")


def _check_channels(channels: set[str], options: Options) -> None:
    if options.correlation != "none" and channels == {"long"}:
        raise InputError("a correlation between rounds needs the short channel: the long one keeps its gain")
    if options.correlation == "any" and len(channels) > 1:
        raise InputError("the correlation `any` ties no law to the long channel: compare them under `rho`")
