"""Delay-limited throughput: Theorem 4, Corollary 3, Remark 2, and a remark of Section VII."""

from fractions import Fraction

from claims.noisy_arq.inr_against_rtd import (
    MATCHED,
    between_rtds,
    by_matching,
    low_rate,
    retuned,
    some_inr_design,
    tuned_inr,
    tuned_rates,
)
from claims.noisy_arq.lemmas.channel import failures_fall, rtd_by_cdf, total_power
from claims.noisy_arq.lemmas.protocol import (
    carrying_on,
    delivered_or_lost,
    lost,
    recursion,
    signs,
    uses_positive,
)
from claims.noisy_arq.long_channel import a_variable, delta, delta_unique, variable_failures_fall, weights
from claims.noisy_arq.setting import (
    DESIGN,
    FALLING_RATES,
    PROTOCOL,
    UNIFORM,
    A,
    F,
    S,
    every_round,
    first_decodes,
    fixed,
    k,
    over_rounds,
    rtd,
    too_weak,
    variable,
)
from claims.noisy_arq.stating import proved, refuted
from verifier.arq.model import CHANNELS, Link, M, P, R, fading, failure, g, m, pb, rates
from verifier.language import (
    And,
    Eq,
    ForAll,
    If,
    Iff,
    Implies,
    Lambda,
    Law,
    Pr,
    Table,
    Term,
    defined,
    exp,
    holds,
    log,
    num,
    reals,
    unrolled,
)
from verifier.library.logs import logs_have_root, logs_vanish
from verifier.library.sums import cauchy_schwarz, ends_lowest
from verifier.proof import Proof, at, distribution, lemma, parts, unroll

LT, DL = variable.long_term_throughput, variable.delay_limited_throughput
uses_when_delivered = over_rounds(S(m) / rates(m))


@lemma(
    "Jensen's inequality for the rate of delivered packets",
    [*PROTOCOL, *FALLING_RATES],
    And(
        fixed.delivered**2 <= DL * uses_when_delivered, uses_when_delivered <= variable.channel_uses, DL >= 0
    ),
)
def jensen_for_delivered(p: Proof) -> None:
    p.use(signs)
    each = p.have(every_round(And(S(m) >= 0, S(m) <= A(m), rates(m) > 0)))
    p.termwise(uses_when_delivered <= variable.channel_uses, k, "by (27)").qed(each)
    p.termwise(DL >= 0, k).qed(each)
    squares = p.use(
        cauchy_schwarz, each, w=S, x=Lambda(k, rates(k) * S(k)), y=Lambda(k, S(k) / rates(k)), N=M + 1
    )
    p.have(p.goal.args[0], squares, unfold=[fixed.delivered, DL])


@proved(
    "theorem-4-i",
    [*PROTOCOL, *FALLING_RATES],
    DL >= (1 - fixed.outage) * LT,
    place="Theorem 4 (I), (31)",
    part_of="Theorem 4",
    title="For every protocol and channel, DL >= (1 - outage)*LT.",
)
def theorem_4_i(p: Proof) -> None:
    positive = p.use(uses_positive)
    facts = p.use(jensen_for_delivered), p.use(delivered_or_lost), parts(positive)[0]
    chain = "So delivered**2 <= DL*uses. That is the claim, since LT = delivered/uses"
    p.have(DL >= (1 - fixed.outage) * LT, *facts, name=chain, unfold=[LT])


@proved(
    "theorem-4-ii",
    DESIGN,
    And(
        Implies(UNIFORM, tuned_inr.delay_limited_throughput >= rtd.delay_limited_throughput),
        some_inr_design(retuned.delay_limited_throughput >= rtd.delay_limited_throughput),
        *(between_rtds(channel, "delay_limited_throughput") for channel in CHANNELS),
    ),
    place="Theorem 4 (II)",
    part_of="Theorem 4",
    title="For delay-limited throughput: Theorems 1 and 2 on the long channel, and the bounds of theorem-3, "
    "which have no limit in them.",
    draw=MATCHED,
)
def theorem_4_ii(p: Proof) -> None:
    uniform = next(part for part in p.goal.args if part.op == "implies" and part.args[0] is UNIFORM)
    with p.step(uniform, "That gives the first line, which is Theorem 1 for this throughput") as s:
        s.use(tuned_rates)
    by_matching(p)
    for channel in CHANNELS:
        p.use(low_rate(channel))


@lemma(
    "Without feedback errors, sending stops when the packet is decoded",
    [*PROTOCOL, Eq(pb, 0)],
    every_round(Eq(S(m), first_decodes(m))) & ForAll((m, 1, M), Eq(lost(m), 0)),
)
def noise_free(p: Proof) -> None:
    p.have(every_round(Eq(fixed.decoded(m), first_decodes(m))), p.use(recursion))
    p.have(p.goal, unfold=[S, lost])


def below_delta(round_: Term) -> Term:
    """F(Delta_m), which is 1 until some power is positive."""
    return If(total_power(round_) > 0, F(delta(round_)), 1)


any_inr = Link(a_variable, "inr", rates=rates)
BY_29 = over_rounds(R / m * (too_weak(total_power(m - 1)) - too_weak(total_power(m))))
BY_30 = over_rounds(rates(m) * (below_delta(m - 1) - below_delta(m)))


@proved(
    "theorem-4-iii",
    [*DESIGN, *FALLING_RATES, Eq(pb, 0)],
    Eq(rtd.delay_limited_throughput, BY_29) & Eq(any_inr.delay_limited_throughput, BY_30),
    place="Theorem 4 (III), (29), (30)",
    part_of="Theorem 4",
    title="On the long channel without feedback errors, delay-limited throughput is (29) for RTD and (30) "
    "for INR.",
    draw={"pb": 0},
)
def theorem_4_iii(p: Proof) -> None:
    p.use(failures_fall("rtd", "long"))
    p.use(noise_free, a=rtd.a)
    by_cdf = p.use(rtd_by_cdf)
    with p.termwise(Eq(rtd.delay_limited_throughput, BY_29), k, "So RTD has (29), term by term") as s:
        share = too_weak(total_power(k - 1)) - too_weak(total_power(k))
        s.qed(s.have(Eq(rtd.succeeds(k), share), at(by_cdf, k), at(by_cdf, k - 1)))
    positive = parts(p.use(variable_failures_fall))[0]
    p.use(noise_free, a=a_variable)
    with p.step(every_round(holds(Eq(a_variable(m), below_delta(m))), first=0)) as by_delta:
        powered = total_power(m) > 0
        with by_delta.step(Implies(powered, defined(delta(m)) & Eq(a_variable(m), F(delta(m))))) as s:
            s.use(logs_have_root, positive, w=weights, x=P, level=1, N=m)
            s.use(delta_unique)
        with by_delta.outcomes(Implies(~powered, Eq(a_variable(m), 1))) as s:
            s.use(logs_vanish, w=weights, x=P, s=abs(s.drawn), N=m)
    with p.termwise(Eq(any_inr.delay_limited_throughput, BY_30), k, "So INR has (30), term by term") as s:
        known = [at(by_delta.theorem, last) for last in (k, k - 1)]
        s.qed(s.have(Eq(any_inr.succeeds(k), below_delta(k - 1) - below_delta(k)), *known))


@proved(
    "corollary-3",
    [*PROTOCOL, *FALLING_RATES],
    LT <= over_rounds(rates(m) * A(m)),
    place="Corollary 3",
    part_of="Corollary 3",
    title="Long-term throughput is at most the mean rate at which sending stops.",
    notes={"slip": "The proof needs outage >= 0, where the paper cites outage <= 1."},
)
def corollary_3(p: Proof) -> None:
    p.use(signs)
    p.use(delivered_or_lost)
    each = p.have(every_round((A(m) >= 0) & (rates(m) > 0)))
    squares = p.use(
        cauchy_schwarz, each, w=A, x=Lambda(k, rates(k) * A(k)), y=Lambda(k, A(k) / rates(k)), N=M + 1
    )
    facts = squares, parts(p.use(carrying_on))[-1], parts(p.use(uses_positive))[0]
    p.have(LT <= over_rounds(rates(m) * A(m)), *facts, unfold=[LT, variable.channel_uses])


(peak, bound) = reals("k bound")
first_rate = log(1 + peak / 2)
# The second round is silent, and 2(k - 1) times as long as the first.
spike_rates, spike_powers = Table([first_rate, first_rate / (2 * peak - 1)]), Table([peak, 0])
spike_failure = failure("inr", "long", spike_powers, spike_rates, Law("uniform"), "a")
spike = Link(spike_failure, "", spike_powers, spike_rates, num(0), num(0), num(1))


@proved(
    "remark-2-unbounded",
    [peak >= 2],
    And(
        Eq(spike.average_power, 1),
        Eq(spike.delay_limited_throughput, first_rate / 2),
        Implies(peak >= 2 * exp(2 * bound), spike.delay_limited_throughput > bound),
    ),
    place="Remark 2",
    part_of="Remark 2",
    objection=True,
    finding="hypothesis needed",
    title="With variable lengths, delay-limited throughput at average power 1 exceeds any bound: under a "
    "uniform gain it has no maximum.",
    repair="Remark 2 holds where a maximum exists, by (26) and lemma-1. Equal lengths bound the problem: "
    "remark-2-bounded. Uniform power, or a limit on peak power, would exclude these designs too.",
    scope={"retransmissions": [1], "fading": "uniform"},
    scenarios=None,
)
def remark_2_unbounded(p: Proof) -> None:
    positive = p.have(first_rate > 0)
    half = Pr(g < Fraction(1, 2), g, Law("uniform"))
    p.use(distribution(half))
    p.outcomes(Eq(unrolled(spike_failure(0)), 1)).qed()
    for last in (1, 2):
        with p.outcomes(Eq(unrolled(spike_failure(last)), half), f"a({last}) is 1/2") as s:
            received = log(1 + abs(s.drawn) * peak)
            order = s.have(Iff(received < first_rate, abs(s.drawn) < Fraction(1, 2)))
            s.qed(order, positive, s.have(Eq(log(1), 0)))
    values = [p.have(Eq(unrolled(spike_failure(last)), Fraction(1, 2) if last else 1)) for last in range(3)]
    for metric, value in [
        (spike.channel_uses, peak / first_rate),
        (spike.energy, peak / first_rate),
        (spike.delay_limited_throughput, first_rate / 2),
    ]:
        p.have(Eq(metric, value), unroll(metric), positive, *values)
    p.have(
        Eq(spike.average_power, 1) & (spike.channel_uses > 0),
        positive,
        p.have(Eq(spike.channel_uses, peak / first_rate) & Eq(spike.energy, spike.channel_uses)),
        unfold=[spike.average_power],
    )
    p.have(Implies(peak >= 2 * exp(2 * bound), first_rate > 2 * bound))


dl_above_lt = refuted(
    "dl-above-lt",
    DESIGN,
    rtd.delay_limited_throughput >= rtd.long_term_throughput,
    {fading: Law("uniform"), M: 1, R: log(4), pb: Fraction(1, 4), P: Table([3, 3])},
    place="end of Section VII",
    variant=True,
    title="Delay-limited throughput is at least long-term throughput, at every design.",
    finding="limit of an informal statement",
    repair="The paper observes this at its optimised designs. At any design it holds when pb = 0 "
    "(dl-above-lt-noise-free), and up to the factor 1 - outage otherwise (theorem-4-i).",
)


@proved(
    "dl-above-lt-noise-free",
    [*PROTOCOL, *FALLING_RATES, Eq(pb, 0)],
    DL >= LT,
    place="end of Section VII",
    variant=True,
    title="Without feedback errors, delay-limited throughput is at least long-term throughput.",
    draw={"pb": 0},
)
def dl_above_lt_noise_free(p: Proof) -> None:
    p.use(signs)
    p.use(noise_free)
    jensen, shares, positive = p.use(jensen_for_delivered), p.use(delivered_or_lost), p.use(uses_positive)
    last = rates(M + 1)
    lowest = p.use(ends_lowest, x=rates, N=M + 1)
    with p.termwise(
        DL >= last * fixed.delivered, k, "no delivered packet is slower than the last rate"
    ) as slowest:
        slowest.qed(at(lowest, k), slowest.have(S(k) >= 0))
    with p.termwise(
        Eq(variable.channel_uses, uses_when_delivered + fixed.outage / last),
        k,
        "a lost packet takes every round",
    ) as split:
        split.qed(split.have(Eq(A(k), S(k) + lost(k)) & (Eq(lost(k), 0) | Eq(rates(k), last))))
    wasted = p.have(
        DL * fixed.outage / last >= fixed.delivered * fixed.outage, slowest, shares, p.have(last > 0)
    )
    enough = p.have(DL * variable.channel_uses >= fixed.delivered, wasted, split, parts(jensen)[0], shares)
    p.have(DL >= LT, enough, parts(positive)[0], unfold=[LT])
