"""What is left of Remark 2: with equal lengths, a budget bounds the delay-limited throughput."""

from claims.noisy_arq.lemmas.channel import failures_fall, inr_fails_less, total_power
from claims.noisy_arq.lemmas.protocol import carrying_on, delivered_or_lost, recursion, signs, spending
from claims.noisy_arq.probabilities import eq_11
from claims.noisy_arq.setting import (
    CHANNEL,
    DESIGN,
    POWERS,
    PROTOCOL,
    A,
    S,
    a,
    d,
    every_round,
    first_decodes,
    fixed,
    inr,
    j,
    k,
    link,
    over_rounds,
    q,
    u,
    up_to,
    x,
)
from claims.noisy_arq.stating import proved
from claims.noisy_arq.throughput import equal_lengths, reached
from verifier.arq.lemmas.channel import rtd_fails_less
from verifier.arq.model import PROTOCOLS, Link, M, P, R, fading, g, m, n, pb
from verifier.language import (
    And,
    Between,
    E,
    Eq,
    ForAll,
    Implies,
    Lambda,
    Pr,
    Term,
    log,
    num,
    reals,
)
from verifier.library.chances import markov
from verifier.library.logs import log_below_tangent
from verifier.library.sums import abel_inequality
from verifier.proof import Proof, at, lemma, parts

(c,) = reals("c")
MEAN = E(g, {g: fading})
THIN_TAIL = ForAll(x, x * Pr(g >= x, g, fading) <= c)
LONG = {protocol: link(protocol, "long") for protocol in PROTOCOLS}


def costs_power(failures: Term) -> Term:
    return every_round(R * (1 - failures(m)) <= c * total_power(m))


def within_bound(design: Link) -> Term:
    return design.delay_limited_throughput <= 2 * (M + 1) * c * design.average_power


@lemma(
    "Decoding within m rounds takes power in proportion to the rate",
    [*CHANNEL, THIN_TAIL],
    costs_power(inr.a) & (c >= 0),
)
def decoding_costs(p: Proof) -> None:
    tail = p.have(THIN_TAIL)
    p.have(c >= 0, at(tail, 0))
    scaled = p.termwise(ForAll(x, Eq(up_to(m, x * P(n)), x * total_power(m))), j).qed()
    with p.step(costs_power(inr.a)) as s:
        total, needed = s.have((total_power(m) >= 0) & (R > 0)), R / total_power(m)
        for case, bound in [(total_power(m) > 0, Pr(g >= needed, g, fading)), (total_power(m) <= 0, num(0))]:
            with s.outcomes(Implies(case, 1 - inr.a(m) <= bound)) as each:
                gain = abs(each.drawn)
                with each.termwise(up_to(m, log(1 + gain * P(n))) <= up_to(m, gain * P(n)), j) as below:
                    below.use(log_below_tangent, s=gain * P(j))
                each.qed(below, at(scaled, gain), total)
            s.have(Implies(case, s.goal), each, total, at(tail, needed))


@lemma(
    "Then so does delivering, by Abel's inequality twice",
    [*PROTOCOL, R > 0, POWERS, c >= 0, costs_power(a)],
    within_bound(fixed) & (fixed.channel_uses > 0),
)
def delivering_costs(p: Proof) -> None:
    heard, pending = Lambda(k, q ** (k - 1)), Lambda(k, q ** (k - 1) * a(k - 1))
    new, doubled = Lambda(k, first_decodes(k)), Lambda(k, 2 * a(k - 1) * first_decodes(k))
    sums = And(
        Eq(up_to(j, new(n)), 1 - a(j)) & Between(0, a(j), 1),
        up_to(j, doubled(n)) >= 1 - a(j) ** 2,
        Eq(up_to(j, R * new(n)), R * (1 - a(j))),
        Eq(up_to(j, c * P(n)), c * total_power(j)),
    )
    with p.induction(ForAll((j, 0, M + 1), sums), "the partial sums") as partial:
        partial.qed(partial.have(Implies(j > 0, a(j) <= a(j - 1)) & Implies(j <= 0, Eq(a(j), 1))))
    falls = Between(0, heard(k), heard(k - 1)) & (pending(k) <= pending(k - 1))
    with p.step(ForAll((k, 2, M + 1), falls), "the weights fall") as s:
        s.qed(s.have(Between(0, a(k - 1), a(k - 2)) & Between(0, q, 1) & (heard(k - 1) >= 0)))
    p.use(abel_inequality, partial, w=heard, x=new, y=doubled, N=M + 1)
    p.use(abel_inequality, w=pending, x=Lambda(k, R * new(k)), y=Lambda(k, c * P(k)), N=M + 1)
    weighted, spent = over_rounds(heard(m) * doubled(m)), over_rounds(P(m) * reached)
    p.termwise(Eq(R * weighted, 2 * over_rounds(pending(m) * R * new(m))), k).qed()
    for fact in (signs, carrying_on, delivered_or_lost, eq_11):
        p.use(fact)
    with p.termwise(over_rounds(pending(m) * c * P(m)) <= c * spent, k, "a pending packet is sent") as s:
        s.have(pb * d(k - 1) >= 0, s.have((d(k - 1) >= 0) & (pb >= 0), step := s.use(recursion)))
        s.have(pending(k) <= u(k) + d(k), at(parts(step)[1], k), unfold=[u])
        s.qed(s.have(And(pending(k) <= 1 - up_to(k - 1, A(n)), P(k) >= 0, c >= 0)))
    throughput, rounds = fixed.delay_limited_throughput, fixed.expected_rounds
    for bound in (throughput >= 0, throughput <= R * fixed.delivered, rounds <= (M + 1) * over_rounds(A(m))):
        with p.termwise(bound, k) as s:
            s.qed(s.have(And(S(k) >= 0, A(k) >= 0, R > 0)))
    p.have(R * fixed.delivered <= R * weighted, p.have((fixed.delivered <= weighted) & (R > 0)))
    p.use(spending, cost=P)
    p.use(equal_lengths)
    known = (
        Between(0, throughput, 2 * c * spent)
        & Eq(R * fixed.energy, spent)
        & Eq(R * fixed.channel_uses, rounds)
    )
    few = p.have(
        Between(1, rounds, M + 1),
        p.have(rounds <= (M + 1) * over_rounds(A(m))),
        p.have(Eq(over_rounds(A(m)), 1)),
    )
    p.have(within_bound(fixed), p.have(known & (R > 0)), few, unfold=[fixed.average_power])


@proved(
    "remark-2-bounded",
    [*DESIGN, Eq(MEAN, c)],
    And(*map(within_bound, LONG.values())),
    place="Remark 2",
    part_of="Remark 2",
    proviso="equal lengths on the long channel, and a gain of finite mean",
    title="With equal lengths on the long channel, a budget bounds each protocol's delay-limited throughput "
    "at every rate, if the gain has a finite mean c.",
    scope={"retransmissions": "all", "fading": "finite mean"},
    draw={"values": {c: MEAN}},
)
def remark_2_bounded(p: Proof) -> None:
    with p.step(THIN_TAIL) as s:
        s.use(markov, law=fading)
    for fact in (decoding_costs, inr_fails_less("long"), rtd_fails_less("long")):
        p.use(fact)
    for protocol, design in LONG.items():
        with p.step(costs_power(design.a)) as s:
            s.qed(s.have(And(R > 0, inr.a(m) <= design.a(m), R * (1 - inr.a(m)) <= c * total_power(m))))
        p.use(failures_fall(protocol, "long"))
        p.use(delivering_costs, a=design.a)
