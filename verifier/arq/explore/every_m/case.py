"""A conjecture for every M, as one statement in which M is free and the powers are a sequence."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from verifier.arq.explore.cases import Case
from verifier.arq.explore.changes import metrics_in, with_metrics
from verifier.arq.explore.designs import term_of
from verifier.arq.explore.names import metric_of, power, range_of, round_of
from verifier.arq.explore.optimum import Optimum, finite, optima_among
from verifier.arq.explore.question import Question
from verifier.arq.model import M, P, R, m
from verifier.errors import InputError
from verifier.evidence.coverage import RESTRICTED, scope_of
from verifier.kernel.certificate import Statement
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import Term
from verifier.language import ForAll, Lambda, oo
from verifier.syntax import to_text


@dataclass(frozen=True)
class EveryCase:
    conjecture: Question

    @cached_property
    def powers(self) -> Term:
        return Lambda(m, power(1)) if self.conjecture.options.powers == "uniform" else P

    @cached_property
    def _named_powers(self) -> dict[Term, Term]:
        named = {x: round_of(x.name) for x in self.conjecture.explicit.variables}
        return {x: P(round_) for x, round_ in named.items() if round_ and self.powers is P}

    def in_model(self, formula: Term) -> Term:
        """A part of the conjecture, with the model's terms for its metrics and its powers."""
        options = self.conjecture.options

        def image(term: Term) -> Term:
            optimum = self.optima.get(term)
            return optimum.term if optimum else term_of(metric_of(term, options), options, M, self.powers)

        return substitute(with_metrics(formula, image), self._named_powers)

    @cached_property
    def optima(self) -> dict[Term, Optimum]:
        return optima_among(self.conjecture.metrics, self.conjecture.options, M)

    @cached_property
    def standing(self) -> tuple[Term, ...]:
        """The hypotheses that the model supplies."""
        least = Case(self.conjecture, self.conjecture.options.counts[0])
        if self.optima:
            return (M >= least.count, *least.standing)
        powers = (P(1) > 0, ForAll((m, 1, oo), P(m) >= 0)) if self.powers is P else (power(1) > 0,)
        return (M >= least.count, *map(range_of, (R, *least.chances)), *powers)

    @cached_property
    def statement(self) -> Statement:
        explicit = self.conjecture.explicit
        given = dict.fromkeys((*self.standing, *map(self.in_model, explicit.given)))
        return Statement((*given, *finite(self.optima.values())), self.in_model(explicit.show))

    @cached_property
    def scope(self) -> dict[str, Any]:
        options = self.conjecture.options
        first, explicit = options.counts[0], self.conjecture.explicit
        declared = {"retransmissions": "all" if first == 1 else f"M >= {first}"}
        whole = scope_of(Statement((*self.standing, *explicit.given), M >= first), declared) == declared
        return {**(declared if whole else {"retransmissions": RESTRICTED}), "fading": options.fading}


def check_endless(conjecture: Question) -> None:
    """Refuses what has no meaning for every M."""
    if conjecture.simulated:
        raise InputError("a simulation cannot cover every M: give the retransmissions a range, such as 1..8")
    explicit = conjecture.explicit
    named = [x for x in explicit.variables if round_of(x.name)]
    if conjecture.optimised and (named or not all(metric.best for metric in conjecture.metrics.values())):
        raise InputError("an optimum is compared with one design at each M: give the retransmissions a range")
    for changed in metrics_in(*explicit.given, explicit.show).values():
        count = dict(changed.changes).get("M", M)
        if not count.integer:
            raise InputError(f"`M={to_text(count)}` must be an integer for every M")
