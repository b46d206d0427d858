"""Theorems 2 and 3 under asymmetric feedback, at M = 2.

They compare two designs, which a conjecture cannot. The paper's lemmas on the a(m) do not involve the
feedback, so they carry over; the step from the a(m) to the metrics is new, and is a polynomial inequality.
"""

from claims.noisy_arq.lemmas.channel import failures_fall, r, slow_rtd_fails_less
from claims.noisy_arq.lemmas.matching import inr_match, matches_rtd, rtd_match
from claims.noisy_arq.setting import CHANNEL, a, b, every_round, is_failure, link, up_to
from claims.noisy_arq.stating import proved
from verifier.arq.model import Link, M, P, R, m, n, p_ack, p_nack
from verifier.language import And, Between, Eq, Exists, Lambda, Term, num, reals, sequences, substitute
from verifier.proof import Proof, lemma

COUNT = num(2)
SCOPE = {"retransmissions": [2], "fading": "any"}
(P_inr,) = sequences("P_inr")
(slow_rate,) = reals("slow_rate")


def at_count(*formulas: Term) -> list[Term]:
    return [substitute(formula, {M: COUNT}) for formula in formulas]


def asymmetric(symmetric: Link) -> Link:
    return Link(symmetric.a, symmetric.label, symmetric.powers, symmetric.rates, p_ack, p_nack, COUNT)


ERRORS = [Between(0, p_ack, 1), Between(0, p_nack, 1)]
DESIGN = [*ERRORS, *at_count(*CHANNEL[1:])]
BOTH = [*ERRORS, R > 0, *at_count(*is_failure(a), *is_failure(b))]


def as_good_for_less(new: Link, old: Link) -> Term:
    return And(
        new.average_power <= old.average_power,
        Eq(new.outage, old.outage),
        Eq(new.long_term_throughput, old.long_term_throughput),
    )


def sending(*links: Link) -> Term:
    return And(*(each.channel_uses > 0 for each in links))


first, cheaper = asymmetric(Link(a)), asymmetric(Link(b, "b", P_inr))
less_power = lemma(
    "With the same failures, smaller partial sums of power use less",
    [*BOTH, *at_count(every_round(Eq(b(m), a(m))), every_round(up_to(m, P_inr(n)) <= up_to(m, P(n))))],
    as_good_for_less(cheaper, first) & sending(cheaper, first),
)(Proof.by_coefficients)

rtd, retuned = asymmetric(link("rtd", "long")), asymmetric(link("inr", "long", powers=P_inr))
(matched_powers,) = at_count(rtd_match)


@proved(
    "asymmetric-theorem-2",
    DESIGN,
    Exists(P_inr, And(*at_count(every_round(P_inr(m) >= 0)), as_good_for_less(retuned, rtd))),
    place="Theorem 2 and Corollary 2",
    title="Whatever the two errors are, INR matches the outage and throughput of any RTD design on the long "
    "channel, with no more average power.",
    scope=SCOPE,
    draw={"retransmissions": (2, 2), "values": {P_inr: matched_powers}},
)
def theorem_2(p: Proof) -> None:
    p.use(matches_rtd, M=COUNT)
    p.use(failures_fall("rtd", "long"), M=COUNT)
    p.use(failures_fall("inr", "long"), M=COUNT, P=matched_powers)
    p.use(less_power, a=rtd.a, b=inr_match.a, P_inr=matched_powers)
    p.witness(P_inr, matched_powers)


def within_the_ratio(fast: Link, slow: Link, rate: Term) -> Term:
    return (slow.outage <= fast.outage) & (fast.long_term_throughput <= R / rate * slow.long_term_throughput)


slower = asymmetric(Link(b, "b", rates=Lambda(m, slow_rate / m)))
fewer_failures = lemma(
    "Fewer failures give more throughput for each nat of the rate",
    [*BOTH, slow_rate > 0, *at_count(every_round(b(m) <= a(m)))],
    within_the_ratio(first, slower, slow_rate) & sending(first, slower),
)(Proof.by_coefficients)

inr, slow_rtd = asymmetric(link("inr", "short")), asymmetric(link("rtd", "short", rate=r, tag="r"))


@proved(
    "correlated-theorem-3",
    DESIGN,
    within_the_ratio(inr, slow_rtd, r),
    place="Theorem 3",
    title="With dependent gains and unequal errors, RTD at the rate r = log(1 + R) fails no more often than "
    "INR at R, and INR's throughput is at most R/r times its own.",
    scope=SCOPE,
    draw={"retransmissions": (2, 2)},
)
def theorem_3(p: Proof) -> None:
    p.have(r > 0)
    p.use(failures_fall("inr", "short"), M=COUNT)
    p.use(failures_fall("rtd", "short"), M=COUNT, R=r)
    p.use(slow_rtd_fails_less("short"), M=COUNT)
    p.use(fewer_failures, a=inr.a, b=slow_rtd.a, slow_rate=r)
