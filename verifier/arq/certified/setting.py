"""An optimisation problem in exact terms, and the two statements that certify its optimum."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_EVEN, Context
from fractions import Fraction
from functools import cached_property

from verifier.arq import model
from verifier.arq.optimize import Problem
from verifier.errors import InputError
from verifier.kernel.certificate import Statement
from verifier.kernel.terms import Term, num, var
from verifier.language import And, Lambda, Table
from verifier.numeric import precise

_MOST_ADAPTIVE, _MOST_UNIFORM = 2, 4
_LARGEST_SNR_DB = 100


class Uncertifiable(InputError):
    """No bound can be proved for a problem of this kind."""


@dataclass(frozen=True)
class Setting:
    """The designs whose average power is at most `budget`. Their variables are R and P1, P2 and so on.

    `p_ack` and `p_nack` are numerals, and the other terms have no variable. `rate` takes the place of R.
    If `uniform`, every round has the power P1.
    """

    objective: str
    protocol: str
    channel: str
    law: Term
    retransmissions: int
    budget: Term
    p_ack: Term
    p_nack: Term
    rate: Term | None = None
    uniform: bool = False

    def __post_init__(self) -> None:
        if self.law.op != "law" or self.law.data == "rician":
            raise Uncertifiable(
                "an optimum is certified only under the laws rayleigh, nakagami, paper-nakagami, lognormal "
                "and uniform"
            )
        if self.channel == "short" and self.protocol != "basic" and self.retransmissions:
            raise Uncertifiable("on the short channel an optimum is certified only for basic ARQ")
        if self.retransmissions > (most := _MOST_UNIFORM if self.uniform else _MOST_ADAPTIVE):
            raise Uncertifiable(
                f"an optimum is certified only up to {most} retransmissions"
                + ("" if self.uniform else f", or {_MOST_UNIFORM} at uniform power")
            )
        if not self.p_ack.op == self.p_nack.op == "num":
            raise Uncertifiable("an optimum is certified only at rational feedback errors")
        if self.p_nack.data == 1 and self.retransmissions and self.rate is None:
            raise Uncertifiable("if no NACK ever arrives, an optimum is certified only at a fixed rate")

    @staticmethod
    def of(problem: Problem) -> Setting:
        """Each float is read as the decimal that it prints."""
        if problem.variable_length:
            raise Uncertifiable("an optimum is certified only for rounds of equal length")
        if abs(problem.snr_db) > _LARGEST_SNR_DB:
            raise Uncertifiable(f"an optimum is certified only within {_LARGEST_SNR_DB} dB of 0")
        decades = Fraction(str(problem.snr_db)) / 10
        budget = num(Fraction(10) ** int(decades)) if decades.denominator == 1 else 10 ** num(decades)
        p_ack, p_nack = (num(Fraction(str(chance))) for chance in problem.feedback_errors)
        rate = None if problem.rate is None else num(Fraction(str(problem.rate)))
        kind = problem.objective, problem.protocol, problem.channel, problem.law, problem.retransmissions
        return Setting(*kind, budget, p_ack, p_nack, rate, problem.uniform)

    @cached_property
    def problem(self) -> Problem:
        """The same in floats, for the search."""
        kind = self.objective, self.protocol, self.channel, self.law, self.retransmissions
        return Problem(
            *kind,
            snr_db=10 * math.log10(approximately(self.budget)),
            rate=None if self.rate is None else approximately(self.rate),
            uniform=self.uniform,
            p_ack=float(self.p_ack.data),
            p_nack=float(self.p_nack.data),
        )

    @property
    def minimises(self) -> bool:
        return self.objective == "outage"

    @property
    def first_rate(self) -> Term:
        return model.R if self.rate is None else self.rate

    @cached_property
    def powers(self) -> tuple[Term, ...]:
        return tuple(var(f"P{1 if self.uniform else m}") for m in range(1, self.retransmissions + 2))

    @property
    def ranges(self) -> tuple[Term, ...]:
        rates = [model.R > 0] if self.rate is None else []
        return (*rates, *(power >= 0 for power in dict.fromkeys(self.powers)))

    def link(self, rate: Term, powers: Sequence[Term]) -> model.Link:
        table = Table(list(powers))
        a = model.failure(self.protocol, self.channel, table, rate, self.law)
        rates = Lambda(model.m, rate / model.m)
        return model.Link(a, self.protocol, table, rates, self.p_ack, self.p_nack, num(self.retransmissions))

    def unbeaten(self, bound: Fraction) -> Statement:
        """No design within the budget is better than `bound`."""
        link = self.link(self.first_rate, self.powers)
        metric = getattr(link, self.objective)
        given = (*self.ranges, link.average_power <= self.budget)
        return Statement(given, metric >= num(bound) if self.minimises else metric <= num(bound))

    def reached(self, rate: Term, powers: Sequence[Term], value: Fraction) -> Statement:
        """This design is within the budget, and at least as good as `value`."""
        link = self.link(rate, powers)
        metric = getattr(link, self.objective)
        good = metric <= num(value) if self.minimises else metric >= num(value)
        return Statement((), And(link.average_power <= self.budget, good))


def rounded(value: float | Fraction, digits: int, rounding: str = ROUND_HALF_EVEN) -> Fraction:
    return Fraction(Context(digits, rounding).divide(*value.as_integer_ratio()))


def approximately(constant: Term) -> float:
    return float(precise.values([constant], {}, 17)[0])
