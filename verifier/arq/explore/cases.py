"""A conjecture at one M, as a statement about the model's own terms."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from verifier.arq import model
from verifier.arq.explore.changes import at_count, count_at, metrics_in, varies, with_metrics
from verifier.arq.explore.designs import channel_of, law_of, term_of
from verifier.arq.explore.names import (
    BUDGET,
    Metric,
    errors_of,
    is_new,
    metric_of,
    parameter,
    power,
    range_of,
)
from verifier.arq.explore.optimum import Optimum, finite, optima_among, read_by
from verifier.arq.explore.question import Question
from verifier.arq.model import M, R
from verifier.catalogue.quantifiers import openings
from verifier.errors import InputError
from verifier.kernel.certificate import Point, Statement
from verifier.kernel.logical.definitions import unrolled
from verifier.kernel.terms import TRUE, Term, num, var
from verifier.language import Independent, Named, Table
from verifier.syntax import to_text
from verifier.syntax.inputs import read_point


@dataclass(frozen=True)
class Case:
    conjecture: Question
    count: int  # M

    def count_of(self, metric: Metric) -> int:
        """The M of a metric's design."""
        changes = dict(metric.changes)
        return count_at(changes[M], self.count) if M in changes else self.count

    @cached_property
    def powers(self) -> tuple[Term, ...]:
        """Of every round that some design has."""
        rounds = max([self.count, *map(self.count_of, self.taken.values())]) + 1
        return tuple(parameter(f"P{round_}", self.conjecture.options) for round_ in range(1, rounds + 1))

    @cached_property
    def chances(self) -> tuple[Term, ...]:
        """The variables that are probabilities: the feedback errors, and perhaps rho."""
        options = self.conjecture.options
        return (*map(var, errors_of(options)), *(options.rho.free if options.rho else ()))

    @cached_property
    def parameters(self) -> tuple[Term, ...]:
        """The variables of a design."""
        conjecture, every = self.conjecture, (R, *self.chances, *dict.fromkeys(self.powers))
        if not conjecture.optimised:
            return every
        return (BUDGET, *(x for x in every if read_by(conjecture.metrics.values(), conjecture.explicit, x)))

    @cached_property
    def variables(self) -> tuple[Term, ...]:
        """Those, the user's own, and the points that are sampled."""
        own = (x for x in self.conjecture.typed.variables if "." not in x.name and is_new(x.name, True))
        return (*self.parameters, *own, *(self.points if self.sampled is not self.plain else ()))

    def role_of(self, variable: Term) -> Term:
        """The parameter for which a variable of the user's stands in, or else the variable."""
        metrics = metrics_in(*self.sampled.given, self.sampled.show).values()
        roles = {value: var(name) for metric in metrics for name, value in metric.changes}
        return variable if variable in self.parameters else roles.get(variable, variable)

    @cached_property
    def standing(self) -> tuple[Term, ...]:
        """The hypotheses that the model supplies."""
        return tuple(map(range_of, self.parameters))

    @cached_property
    def law(self) -> Term:
        return law_of(self.conjecture.options)

    @property
    def scope(self) -> dict[str, Any]:
        return {"retransmissions": [self.count], "fading": self.conjecture.options.fading}

    @cached_property
    def _formulas(self) -> list[Term]:
        return at_count(self.conjecture.explicit, self.count)

    @cached_property
    def taken(self) -> dict[Term, Metric]:
        """The metrics of `plain`."""
        options, rules = self.conjecture.options, self.conjecture.rules
        return {term: metric_of(term, options, rules) for term in metrics_in(*self._formulas)}

    @cached_property
    def varied(self) -> bool:
        """Whether a derivative, a limit or the like varies the design of a metric."""
        return varies(*self._formulas)

    @cached_property
    def plain(self) -> Statement:
        """The conjecture at this M, with each metric still a name."""
        return Statement((*self.standing, *self._formulas[:-1]), self._formulas[-1])

    @cached_property
    def points(self) -> tuple[Term, ...]:
        """The variables of a "for all" in the conclusion, such as a trend, which a counterexample names."""
        return tuple(dict.fromkeys(x for opened in openings(self.plain) for _, x in opened.names))

    @cached_property
    def sampled(self) -> Statement:
        """`plain`, where those variables are free."""
        plain = self.plain
        opened = next(openings(plain), None) if plain.show.op == "forall" else None
        if opened is None or any(x.integer for x in self.points):
            return plain
        show = unrolled(opened.statement.show)
        guard, show = show.args if show.op == "implies" else (TRUE, show)
        return Statement((*plain.given, guard), show)

    @cached_property
    def statement(self) -> Statement:
        """What a certificate for this M is about."""
        plain = self.plain
        *given, show = (with_metrics(part, self.metrics.__getitem__) for part in (*plain.given, plain.show))
        return Statement((*given, *finite(self.optima.values())), show)

    @cached_property
    def optima(self) -> dict[Term, Optimum]:
        return optima_among(self.taken, self.conjecture.options, num(self.count))

    @cached_property
    def metrics(self) -> dict[Term, Term]:
        """The model's term for each metric."""
        options = self.conjecture.options
        found = {}
        for term, metric in self.taken.items():
            whole = term_of(metric, options, num(self.count), Table(self.powers[: self.count_of(metric) + 1]))
            is_changed = any(x is not value for x, value in metric.changes)
            found[term] = Named(to_text(term), whole.args[0]) if is_changed else whole
        return found | {term: optimum.term for term, optimum in self.optima.items()}

    def channel(self, written: str) -> str:
        return channel_of(written, self.conjecture.options)

    def point(self, law: Term, design: Point) -> Point:
        """A counterexample in full: it lists M, the law and every power, even where the case fixes them."""
        powers = {power(round_): design[x] for round_, x in enumerate(self.powers, 1) if x in design}
        joint = self.law is model.joint_fading
        fading = {self.law: Independent(law)} if joint else {model.fading: law}
        return {M: num(self.count), **fading, **design, **powers}


def read_hint(conjecture: Question) -> tuple[Case, Point]:
    """The case and the point of a conjecture's hint."""
    hint, options = conjecture.hint, conjecture.options
    if not isinstance(hint, Mapping):
        raise InputError("`hint` gives a value to M, the fading, R, the feedback errors and the powers")
    count = str(hint.get("M", options.retransmissions)).strip()
    if count not in map(str, options.reach):
        raise InputError(f"the hint needs an M among the retransmissions, {options.retransmissions}")
    case = Case(conjecture, int(count))
    unknowns = [*case.variables, *case.points, *map(power, range(1, len(case.powers) + 1))]
    every_name = Statement(
        (M >= 0, *(v >= 0 for v in unknowns)), model.failure("rtd", "long", Table([1]))(1) >= 0
    )
    values = read_point(hint, every_name)
    law = options.law or values.get(model.fading)
    if law is None or (missing := [v.name for v in case.variables if v not in values]):
        raise InputError(f"the hint gives no value to {'fading' if law is None else ', '.join(missing)}")
    return case, case.point(law, {v: values[v] for v in case.variables})
