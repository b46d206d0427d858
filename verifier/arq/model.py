"""Noisy ARQ from first principles, as terms.

A packet has at most M + 1 rounds. Protocol, channel and fading enter through one sequence: a(m), the
probability that the first m rounds do not suffice to decode. `Link` derives every metric from it.
"""

from dataclasses import dataclass
from functools import cached_property

from verifier.kernel.substitution import apply
from verifier.kernel.terms import Operand, Term
from verifier.language import (
    ForAll,
    If,
    Independent,
    Lambda,
    Named,
    Pr,
    Recursion,
    Sum,
    integers,
    joint_laws,
    laws,
    log,
    reals,
    sequences,
)

PROTOCOLS = ("basic", "rtd", "inr")
CHANNELS = ("long", "short")
METRICS = (
    "outage",
    "long_term_throughput",
    "delay_limited_throughput",
    "average_power",
    "feedback_load",
    "expected_rounds",
)

M, m, n = integers("M m n")
R, pb, p_ack, p_nack, g = reals("R pb p_ack p_nack g")
P, rates, gains = sequences("P rates g")  # rates(m) is the paper's R^(m)
(fading,) = laws("fading")
(joint_fading,) = joint_laws("fading")  # any dependence between the rounds' gains

fixed_rates = Lambda(m, R / m)


def length(rates: Term, round_: Term) -> Term:
    """A round's channel uses per nat of information. 1/R^(0) is 0."""
    return 1 / apply(rates, round_) - If(round_ <= 1, 0, 1 / apply(rates, round_ - 1))


def undecoded(protocol: str, gain: Term, powers: Term = P, rate: Term = R) -> Term:
    """The event that rounds 1 to m do not suffice.

    `gain` is one number for all rounds, or a sequence. `rate` is the first round's rate, with rounds of
    equal length, or for INR a sequence of equivalent rates.
    """
    snr = (gain(n) if gain.sort == gains.sort else gain) * apply(powers, n)
    if protocol == "inr" and rate.sort == rates.sort:
        return Sum(length(rate, n) * log(1 + snr), (n, 1, m)) < 1
    return {
        "basic": ForAll((n, 1, m), log(1 + snr) < rate),
        "rtd": log(1 + Sum(snr, (n, 1, m))) < rate,
        "inr": Sum(log(1 + snr), (n, 1, m)) < rate,
    }[protocol]


def failure(
    protocol: str, channel: str, powers: Term = P, rate: Term = R, law: Term = fading, name: str = ""
) -> Term:
    """The sequence a(m). In the short channel `law` is a joint law, or the law of independent gains."""
    gain = g if channel == "long" else gains
    if channel == "short" and law.sort == fading.sort:
        law = Independent(law)
    return Lambda(m, Pr(undecoded(protocol, gain, powers, rate), gain, law), name or f"a_{protocol}")


@dataclass(frozen=True)
class Link:
    """The protocol, given a(m). `label` tells one link's definitions from another's when printed."""

    a: Term
    label: str = ""
    powers: Term = P
    rates: Term = fixed_rates
    p_ack: Term = pb  # an ACK is read as a NACK
    p_nack: Term = pb  # a NACK is read as an ACK
    retransmissions: Term = M

    def _name(self, symbol: str) -> str:
        return f"{symbol}_{self.label}" if self.label else symbol

    def _total(self, symbol: str, term: Operand) -> Term:
        return Named(self._name(symbol), Sum(term, (m, 1, self.retransmissions + 1)))

    def _heard(self) -> Term:
        """The chance that the NACKs before round m all arrive."""
        return (1 - self.p_nack) ** (m - 1)

    @cached_property
    def undecoded(self) -> Term:
        """u(m): round m is sent, and the packet is still undecoded after it."""
        return Lambda(m, self._heard() * self.a(m), self._name("u"))

    @cached_property
    def decoded(self) -> Term:
        """d(m): round m is sent, and the packet is decoded by now."""
        newly = self._heard() * (self.a(m - 1) - self.a(m))
        return Recursion(self._name("d"), m, 0, lambda d: If(m <= 0, 0, self.p_ack * d(m - 1) + newly))

    @cached_property
    def succeeds(self) -> Term:
        """Pr(S_m): sending stops after round m, with the packet decoded."""
        d = self.decoded(m)
        return Lambda(m, If(m <= self.retransmissions, (1 - self.p_ack) * d, d), self._name("S"))

    @cached_property
    def gives_up(self) -> Term:
        """Sending stops after round m, with the packet undecoded."""
        u = self.undecoded(m)
        return Lambda(m, If(m <= self.retransmissions, self.p_nack * u, u), self._name("lost"))

    @cached_property
    def stops(self) -> Term:
        """Pr(A_m): sending stops after round m."""
        return Lambda(m, self.succeeds(m) + self.gives_up(m), self._name("A"))

    @cached_property
    def outage(self) -> Term:
        return self._total("outage", self.gives_up(m))

    @cached_property
    def delivered(self) -> Term:
        """The probability of success, summed directly: 1 - outage cancels when outage is near 1."""
        return self._total("delivered", self.succeeds(m))

    @cached_property
    def channel_uses(self) -> Term:
        """Expected channel uses per nat."""
        return self._total("uses", self.stops(m) / apply(self.rates, m))

    @cached_property
    def energy(self) -> Term:
        """Expected energy per nat."""
        return self._total(
            "energy", Sum(apply(self.powers, n) * length(self.rates, n), (n, 1, m)) * self.stops(m)
        )

    @cached_property
    def long_term_throughput(self) -> Term:
        return Named(self._name("LT"), self.delivered / self.channel_uses)

    @cached_property
    def delay_limited_throughput(self) -> Term:
        return self._total("DL", apply(self.rates, m) * self.succeeds(m))

    @cached_property
    def average_power(self) -> Term:
        return Named(self._name("power"), self.energy / self.channel_uses)

    @cached_property
    def feedback_load(self) -> Term:
        """Expected feedback bits: one after every round but the last possible one."""
        return self._total("load", If(m <= self.retransmissions, m, self.retransmissions) * self.stops(m))

    @cached_property
    def expected_rounds(self) -> Term:
        return self._total("rounds", m * self.stops(m))
