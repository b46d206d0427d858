"""A conjecture at one M, as a statement about the model's own terms."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from verifier.arq import model
from verifier.arq.explore.names import errors_of, power, round_of
from verifier.arq.explore.question import Question
from verifier.arq.model import Link, M, R, m
from verifier.errors import InputError
from verifier.kernel.certificate import Point, Statement
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import Term, num, var
from verifier.language import Between, Independent, Lambda, Table
from verifier.syntax.inputs import read_point

MIXED = "mixed"  # the channel that keeps its gain for a whole packet with probability rho


def power_range(variable: Term) -> Term:
    return variable > 0 if variable is power(1) else variable >= 0


@dataclass(frozen=True)
class Case:
    conjecture: Question
    count: int  # M

    @cached_property
    def powers(self) -> tuple[Term, ...]:
        uniform = self.conjecture.options.powers == "uniform"
        return tuple(power(1 if uniform else round_) for round_ in range(1, self.count + 2))

    @cached_property
    def chances(self) -> tuple[Term, ...]:
        """The variables that are probabilities: the feedback errors, and perhaps rho."""
        options = self.conjecture.options
        return (*map(var, errors_of(options)), *(options.rho.free if options.rho else ()))

    @cached_property
    def parameters(self) -> tuple[Term, ...]:
        """The variables of a design."""
        return (R, *self.chances, *dict.fromkeys(self.powers))

    @cached_property
    def standing(self) -> tuple[Term, ...]:
        """The hypotheses that the model supplies."""
        chances = (Between(0, chance, 1) for chance in self.chances)
        return (R > 0, *chances, *map(power_range, dict.fromkeys(self.powers)))

    @cached_property
    def law(self) -> Term:
        options = self.conjecture.options
        return options.law or (model.joint_fading if options.correlation == "any" else model.fading)

    @property
    def scope(self) -> dict[str, Any]:
        return {"retransmissions": [self.count], "fading": self.conjecture.options.fading}

    @cached_property
    def plain(self) -> Statement:
        """The conjecture at this M, with each metric still a variable."""
        typed = self.conjecture.typed
        values = {v: self.powers[round_ - 1] for v in typed.variables if (round_ := round_of(v.name))}
        given = (substitute(part, {**values, M: num(self.count)}) for part in (*typed.given, typed.show))
        *hypotheses, show = given
        return Statement((*self.standing, *hypotheses), show)

    @cached_property
    def statement(self) -> Statement:
        """What a certificate for this M is about."""
        *given, show = (substitute(part, self.metrics) for part in (*self.plain.given, self.plain.show))
        return Statement(tuple(given), show)

    @cached_property
    def metrics(self) -> dict[Term, Term]:
        """The model's term for each metric's variable."""
        return {
            variable: getattr(self._link(metric.protocol, self.channel(metric.channel)), metric.name)
            for variable, metric in self.conjecture.metrics.items()
        }

    def channel(self, written: str) -> str:
        return MIXED if written == "short" and self.conjecture.options.rho else written

    def failure(self, protocol: str, channel: str) -> Term:
        """The sequence a(m)."""
        name, rho = f"a_{_label(protocol, channel)}", self.conjecture.options.rho
        if channel == MIXED and rho:
            kept, redrawn = self.failure(protocol, "long"), self.failure(protocol, "short")
            return Lambda(m, rho * kept(m) + (1 - rho) * redrawn(m), name)
        return model.failure(protocol, channel, Table(self.powers), R, self.law, name)

    def _link(self, protocol: str, channel: str) -> Link:
        errors = [var(name) for name in errors_of(self.conjecture.options)]
        return Link(
            self.failure(protocol, channel),
            _label(protocol, channel),
            Table(self.powers),
            p_ack=errors[0],
            p_nack=errors[-1],
            retransmissions=num(self.count),
        )

    def point(self, law: Term, design: Point) -> Point:
        """A counterexample in full: it lists M, the law and every power, even where the case fixes them."""
        powers = {power(round_): design[variable] for round_, variable in enumerate(self.powers, 1)}
        joint = self.law is model.joint_fading
        fading = {self.law: Independent(law)} if joint else {model.fading: law}
        return {M: num(self.count), **fading, **design, **powers}


def _label(protocol: str, channel: str) -> str:
    return protocol if channel == "long" else f"{protocol}_{channel}"


def read_hint(conjecture: Question) -> tuple[Case, Point]:
    """The case and the point of a conjecture's hint."""
    hint, options = conjecture.hint, conjecture.options
    if not isinstance(hint, Mapping):
        raise InputError("`hint` gives a value to M, the fading, R, the feedback errors and the powers")
    count = str(hint.get("M", options.retransmissions)).strip()
    if count not in map(str, options.counts):
        raise InputError(f"the hint needs an M among the retransmissions, {options.retransmissions}")
    case = Case(conjecture, int(count))
    unknowns = [*case.parameters, *map(power, range(1, case.count + 2))]
    every_name = Statement((M >= 0, *(v >= 0 for v in unknowns)), model.failure("rtd", "long")(1) >= 0)
    values = read_point(hint, every_name)
    law = options.law or values.get(model.fading)
    if law is None or (missing := [v.name for v in case.parameters if v not in values]):
        raise InputError(f"the hint gives no value to {'fading' if law is None else ', '.join(missing)}")
    return case, case.point(law, {v: values[v] for v in case.parameters})
