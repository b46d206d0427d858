"""Long-term throughput and average power: Lemma 1, Corollary 1, Remark 1 and equation (8)."""

from claims.noisy_arq.lemmas.protocol import counting_rounds, delivered_or_lost, spending, uses_positive
from claims.noisy_arq.setting import (
    FALLING_RATES,
    PROTOCOL,
    UNIFORM,
    A,
    every_round,
    fixed,
    j,
    k,
    over_rounds,
    up_to,
)
from claims.noisy_arq.stating import proved
from verifier.arq.model import M, P, R, fixed_rates, length, m, n, rates
from verifier.language import And, Eq, If, Lambda, Term, reals, sequences, substitute
from verifier.proof import Proof, at, lemma

nats, L = reals("nats L")  # the paper's Q, and the common length of the rounds
(l,) = sequences("l")
LENGTHS = [nats > 0, every_round(l(m) > 0)]
equivalent_rates = Lambda(m, nats / up_to(m, l(n)), "rate")

reached = 1 - up_to(m - 1, A(n))  # round m is sent


def uses_by_4(schedule: Term) -> Term:
    """The denominator of (4) and (5)."""
    return over_rounds(A(m) / substitute(rates(m), {rates: schedule}))


def throughput_by_4(rates: Term) -> Term:
    return (1 - fixed.outage) / uses_by_4(rates)


def power_by_5(rates: Term) -> Term:
    return over_rounds(P(m) * length(rates, m) * reached) / uses_by_4(rates)


@proved(
    "eq-08",
    [*PROTOCOL, *FALLING_RATES],
    Eq(over_rounds(up_to(m, P(n) * length(rates, n)) * A(m)), over_rounds(P(m) * length(rates, m) * reached)),
    place="(8)",
    part_of="Lemma 1",
    title="The two orders of summation of the expected energy agree.",
)
def eq_08(p: Proof) -> None:
    p.use(spending, cost=Lambda(k, P(k) * length(rates, k)))


@lemma(
    "Lengths and equivalent rates determine each other",
    [M >= 0, *LENGTHS],
    every_round(
        And(
            up_to(m, l(n)) > 0,
            equivalent_rates(m) > 0,
            Eq(nats / equivalent_rates(m), up_to(m, l(n))),
            Eq(nats * length(equivalent_rates, m), l(m)),
        )
    ),
)
def lengths_and_rates(p: Proof) -> None:
    positive = p.induction(every_round(up_to(m, l(n)) > 0)).qed()
    p.have(p.goal, positive, unfold=[equivalent_rates])


mean_uses = over_rounds(up_to(m, l(n)) * A(m))  # (7)
mean_energy = over_rounds(up_to(m, P(n) * l(n)) * A(m))  # the first line of (8)


@proved(
    "lemma-1",
    [*PROTOCOL, *LENGTHS],
    Eq(nats * (1 - fixed.outage) / mean_uses, throughput_by_4(equivalent_rates))
    & Eq(mean_energy / mean_uses, power_by_5(equivalent_rates)),
    place="Lemma 1",
    part_of=["Lemma 1", "Remark 2"],
    title="Throughput and average power, as defined in (2) and (3), equal (4) and (5).",
)
def lemma_1(p: Proof) -> None:
    related = p.use(lengths_and_rates)
    p.use(uses_positive, rates=equivalent_rates)
    uses = p.termwise(Eq(mean_uses, nats * uses_by_4(equivalent_rates)), k, "channel uses").qed(related)
    p.use(spending, cost=Lambda(k, P(k) * l(k)))
    per_nat = power_by_5(equivalent_rates).args[0]
    with p.termwise(Eq(over_rounds(P(m) * l(m) * reached), nats * per_nat), k, "energy") as s:
        s.qed(s.have(Eq(nats * length(equivalent_rates, k), l(k)), at(related, k)))
    energy = p.have(Eq(mean_energy, nats * per_nat))
    p.qed(uses, energy)


@proved(
    "uniform-power",
    [*PROTOCOL, *FALLING_RATES, UNIFORM],
    Eq(power_by_5(rates), P(1)),
    place="after Lemma 1",
    title="With the same power in every round, (5) equals that power.",
    draw={"powers": "uniform"},
)
def uniform_power(p: Proof) -> None:
    p.use(uses_positive)
    p.use(eq_08)
    so_far = Eq(up_to(m, P(n) * length(rates, n)), If(m >= 1, P(1) / rates(m), 0))
    p.induction(every_round(so_far, first=0), "the lengths telescope").qed()
    p.qed(p.have(Eq(power_by_5(rates).args[0], P(1) * uses_by_4(rates))))


rounds = over_rounds(m * A(m))


@lemma(
    "With equal lengths, channel uses and energy are counted in rounds",
    [*PROTOCOL, R > 0],
    And(
        Eq(R * fixed.channel_uses, fixed.expected_rounds),
        Eq(R * fixed.energy, over_rounds(up_to(m, P(n)) * A(m))),
        Eq(fixed.long_term_throughput * fixed.expected_rounds, R * (1 - fixed.outage)),
        fixed.expected_rounds >= 1,
        fixed.channel_uses > 0,
    ),
)
def equal_lengths(p: Proof) -> None:
    p.use(counting_rounds)
    uses = p.termwise(p.goal.args[0], k).qed()
    with p.termwise(p.goal.args[1], k) as s:
        s.qed(s.termwise(Eq(R * up_to(k, P(n) * length(fixed_rates, n)), up_to(k, P(n))), j).qed())
    p.have(p.goal, uses, p.use(delivered_or_lost), unfold=[fixed.long_term_throughput])


@proved(
    "corollary-1",
    [*PROTOCOL, R > 0],
    Eq(throughput_by_4(fixed_rates), R * (1 - fixed.outage) / rounds)
    & Eq(power_by_5(fixed_rates), over_rounds(P(m) * reached) / rounds),
    place="Corollary 1",
    part_of="Corollary 1",
    title="With rounds of equal length, (4) and (5) are (9) and (10).",
)
def corollary_1(p: Proof) -> None:
    p.use(counting_rounds)
    p.have(rounds >= 1, unfold=[fixed.expected_rounds])
    uses = p.termwise(Eq(R * uses_by_4(fixed_rates), rounds), k, "channel uses").qed()
    energy = p.termwise(
        Eq(R * power_by_5(fixed_rates).args[0], over_rounds(P(m) * reached)), k, "energy"
    ).qed()
    p.qed(uses, energy)


@proved(
    "remark-1",
    [*PROTOCOL, L > 0],
    Eq(over_rounds(up_to(m, L) * A(m)), L * fixed.expected_rounds),
    place="Remark 1",
    part_of="Remark 1",
    title="With rounds of length L, expected channel uses are L times expected rounds.",
)
def remark_1(p: Proof) -> None:
    p.termwise(Eq(over_rounds(up_to(m, L) * A(m)), L * fixed.expected_rounds), k).qed()
