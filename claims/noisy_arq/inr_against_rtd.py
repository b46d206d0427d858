"""INR against RTD: inequality (23), Theorems 1 to 3 and Corollary 2."""

from fractions import Fraction
from functools import cache

from claims.noisy_arq.lemmas.channel import (
    failures_fall,
    inr_fails_less,
    r,
    rtd_by_cdf,
    slow_rtd_fails_less,
    total_power,
)
from claims.noisy_arq.lemmas.comparison import better, higher_rates, less_power, same_metrics
from claims.noisy_arq.long_channel import failure_at, uniform_by_cdf, variable_failures_fall
from claims.noisy_arq.setting import DESIGN, UNIFORM, every_round, inr, link, rtd, x
from claims.noisy_arq.stating import proved, refuted
from verifier.arq.lemmas.matching import inr_match, matches_rtd, rtd_match
from verifier.arq.model import CHANNELS, Link, M, P, R, fading, m, pb
from verifier.language import (
    And,
    Between,
    Eq,
    Exists,
    Iff,
    Implies,
    Lambda,
    Law,
    Table,
    Term,
    exp,
    log,
    reals,
    sequences,
)
from verifier.library.logs import (
    exp_below_chord,
    log_above_pade,
    log_below_tangent,
    log_of_sum,
    log_subadditive,
)
from verifier.library.sums import N, each, k, total
from verifier.proof import Lemma, Proof, at, claim, lemma

a_, b_, y = reals("a b y")
(z,) = sequences("z")


@claim(
    "eq-23",
    [a_ >= 0, b_ >= 0, x >= 0, y >= 0, N >= 0, each(z(k) >= 0)],
    (log(1 + a_ * x) + log(1 + b_ * y) >= log(1 + a_ * x + b_ * y))
    & (total(log(1 + z(k))) >= log(1 + total(z(k)))),
    place="(23)",
    title="log(1 + x) is subadditive, for two terms as printed and for any number.",
)
def eq_23(p: Proof) -> None:
    p.use(log_subadditive, s=a_ * x, t=b_ * y)
    p.use(log_of_sum, x=z)


# Theorem 1 gives INR the rates at which its uniform-power thresholds are RTD's.
matched_rates = Lambda(m, log(1 + (exp(R) - 1) / m), "rate")
tuned_inr = Link(failure_at(matched_rates), "inr", rates=matched_rates)
RATES_FALL = every_round(matched_rates(m) < matched_rates(m - 1), first=2)


@lemma(
    "At the rates of Theorem 1, INR fails as RTD does and sends less",
    [*DESIGN, UNIFORM],
    And(
        every_round(matched_rates(m) > 0),
        RATES_FALL,
        Eq(tuned_inr.feedback_load, rtd.feedback_load),
        Eq(tuned_inr.expected_rounds, rtd.expected_rounds),
        tuned_inr.long_term_throughput >= rtd.long_term_throughput,
        tuned_inr.delay_limited_throughput >= rtd.delay_limited_throughput,
        tuned_inr.channel_uses > 0,
        rtd.channel_uses > 0,
    ),
)
def tuned_rates(p: Proof) -> None:
    above_one = p.have(exp(R) > 1)
    inverse = p.have(
        every_round(Eq(exp(matched_rates(m)), 1 + (exp(R) - 1) / m) & (matched_rates(m) > 0)),
        above_one,
        unfold=[matched_rates],
    )
    p.have(RATES_FALL, name="The rates fall, since (exp(R) - 1)/m does", unfold=[matched_rates])
    with p.step(every_round(matched_rates(m) >= R / m), "So INR's rates are at least RTD's") as s:
        s.qed(s.use(exp_below_chord, s=R, u=m), at(inverse, m))
    p.use(failures_fall("rtd", "long"))
    p.use(variable_failures_fall, rates=matched_rates)
    by_cdf = p.use(rtd_by_cdf), p.use(uniform_by_cdf, rates=matched_rates)
    sums = p.induction(every_round(Eq(total_power(m), m * P(1)), first=0)).qed()
    with p.step(
        every_round(Eq(tuned_inr.a(m), rtd.a(m))),
        "The two thresholds agree, since exp(rate(m)) - 1 is (exp(R) - 1)/m",
    ) as s:
        thresholds = (exp(matched_rates(m)) - 1) / P(1), (exp(R) - 1) / total_power(m)
        facts = (
            s.have(Eq(total_power(m), m * P(1)), at(sums, m)),
            s.have(Eq(exp(matched_rates(m)), 1 + (exp(R) - 1) / m)),
        )
        s.have(Iff(P(1) > 0, total_power(m) > 0), *facts)
        s.have(Implies(P(1) > 0, Eq(*thresholds)), *facts)
        s.qed(*(at(fact, m) for fact in by_cdf))
    p.use(higher_rates, a=rtd.a, b=tuned_inr.a, other_rates=matched_rates)
    alike = "The same a(m) give the same A(m), so the same load and rounds. Higher rates raise (4) and (26)"
    p.have(And(*p.goal.args[2:6]), name=alike)


@proved(
    "theorem-1",
    [*DESIGN, UNIFORM],
    And(
        RATES_FALL,
        Eq(tuned_inr.feedback_load, rtd.feedback_load),
        Eq(tuned_inr.expected_rounds, rtd.expected_rounds),
        tuned_inr.long_term_throughput >= rtd.long_term_throughput,
    ),
    place="Theorem 1",
    part_of="Theorem 1",
    title="On the long channel at uniform power, INR at the rates log(1 + (exp(R) - 1)/m) has RTD's "
    "feedback load and rounds, and no lower long-term throughput.",
    draw={"powers": "uniform"},
)
def theorem_1(p: Proof) -> None:
    p.use(tuned_rates)


def no_worse(first: Link, second: Link) -> Term:
    return And(
        first.outage <= second.outage,
        first.long_term_throughput >= second.long_term_throughput,
        first.delay_limited_throughput >= second.delay_limited_throughput,
    )


def use_channel(p: Proof, channel: str) -> tuple[Link, Link]:
    """Brings in how the two protocols' a(m) compare on a channel."""
    p.use(failures_fall("rtd", channel))
    p.use(failures_fall("inr", channel))
    p.use(inr_fails_less(channel))
    return link("inr", channel), link("rtd", channel)


@cache
def inr_no_worse(channel: str) -> Lemma:
    better_link, worse_link = link("inr", channel), link("rtd", channel)

    def script(p: Proof) -> None:
        use_channel(p, channel)
        p.qed(p.use(better, a=worse_link.a, b=better_link.a, r=R))

    show = And(no_worse(better_link, worse_link), better_link.channel_uses > 0, worse_link.channel_uses > 0)
    return Lemma(f"At the same design INR is no worse than RTD ({channel} channel)", DESIGN, show, script)


@proved(
    "same-design",
    DESIGN,
    And(*(no_worse(link("inr", channel), link("rtd", channel)) for channel in CHANNELS)),
    place="proofs of Theorems 2 and 5",
    part_of=["Theorem 2", "Theorem 5"],
    title="At the same rate and powers, INR has no more outage and no lower throughput than RTD, for every "
    "pb.",
)
def same_design(p: Proof) -> None:
    for channel in CHANNELS:
        p.use(inr_no_worse(channel))


theorem_2_power_step = refuted(
    "theorem-2-power-step",
    DESIGN,
    inr.average_power <= rtd.average_power,
    {fading: Law("uniform"), M: 2, R: log(4), pb: 0, P: Table([6, 6, 1])},
    place="proof of Theorem 2",
    part_of=["Theorem 2", "Corollary 2", "Theorem 4", "Theorem 5"],
    title="At the same rate and powers, INR uses no more average power than RTD.",
    finding="gap in a proof",
    repair="Stopping early can skip a cheap round and so raise the average. The argument fits a receiver "
    "that withholds ACKs, which (13) does not model. On the long channel the result still holds, with other "
    "powers for INR: theorem-2.",
)

(P_inr,) = sequences("P_inr")
retuned = link("inr", "long", powers=P_inr)


def some_inr_design(*conditions: Term, design: Link = retuned, rival: Link = rtd) -> Term:
    """Some INR powers use no more average power than RTD's, and meet the conditions."""
    affordable = design.average_power <= rival.average_power
    return Exists(P_inr, And(every_round(P_inr(m) >= 0), affordable, *conditions))


@lemma(
    "INR has RTD's outage and throughput for no more power",
    DESIGN,
    And(
        every_round(rtd_match(m) >= 0),
        inr_match.average_power <= rtd.average_power,
        no_worse(inr_match, rtd),
        inr_match.channel_uses > 0,
        rtd.channel_uses > 0,
    ),
)
def matched_design(p: Proof) -> None:
    p.use(matches_rtd)
    p.use(failures_fall("rtd", "long"))
    p.use(failures_fall("inr", "long"), P=rtd_match)
    p.use(same_metrics, a=rtd.a, b=inr_match.a)
    p.use(less_power, a=rtd.a, b=inr_match.a, other_powers=rtd_match)
    p.have(no_worse(inr_match, rtd), name="At the same rate, the same a(m) give the same A(m) and S(m)")
    p.have(p.goal.args[1], name="Energy weighs each partial sum of power by A(m), and INR's are no larger")


def by_matching(p: Proof) -> None:
    p.use(matched_design)
    chosen = "So take P_match for P_inr: it has RTD's thresholds t(m), so RTD's metrics, for no more power"
    p.have(every_round(rtd_match(m) >= 0), name=chosen)
    p.witness(P_inr, rtd_match)


MATCHED = {"values": {P_inr: rtd_match}}

theorem_2 = proved(
    "theorem-2",
    DESIGN,
    some_inr_design(retuned.long_term_throughput >= rtd.long_term_throughput),
    place="Theorem 2",
    part_of="Theorem 2",
    title="On the long channel, for each RTD design some INR powers give no lower long-term throughput with "
    "no more average power.",
    draw=MATCHED,
)(by_matching)

corollary_2 = proved(
    "corollary-2",
    DESIGN,
    some_inr_design(retuned.outage <= rtd.outage),
    place="Corollary 2",
    part_of="Corollary 2",
    title="On the long channel, for each RTD design some INR powers give no more outage with no more "
    "average power.",
    draw=MATCHED,
)(by_matching)


def between_rtds(channel: str, metric: str) -> Term:
    """INR's throughput lies between RTD's, and R/r times RTD's at the lower rate r = log(1 + R)."""
    links = link("rtd", channel), link("inr", channel), link("rtd", channel, rate=r, tag="r")
    low, middle, slow = (getattr(each_link, metric) for each_link in links)
    return Between(low, middle, R / r * slow)


def failures_between(channel: str) -> Term:
    slow, middle, high = link("rtd", channel, rate=r, tag="r"), link("inr", channel), link("rtd", channel)
    return every_round(Between(slow.a(m), middle.a(m), high.a(m))) & Between(
        slow.outage, middle.outage, high.outage
    )


@cache
def low_rate(channel: str) -> Lemma:
    slow, middle, high = link("rtd", channel, rate=r, tag="r"), link("inr", channel), link("rtd", channel)

    def script(p: Proof) -> None:
        positive = p.have(r > 0)
        use_channel(p, channel)
        p.use(inr_no_worse(channel))
        p.use(failures_fall("rtd", channel), R=r)
        p.use(slow_rtd_fails_less(channel))
        p.qed(p.use(better, a=middle.a, b=slow.a, r=r), positive)

    show = And(
        failures_between(channel),
        between_rtds(channel, "long_term_throughput"),
        between_rtds(channel, "delay_limited_throughput"),
        *(each_link.channel_uses > 0 for each_link in (slow, middle, high)),
    )
    return Lemma(f"INR lies between RTD at R and RTD at log(1 + R) ({channel} channel)", DESIGN, show, script)


@proved(
    "theorem-3",
    DESIGN,
    And(
        *(failures_between(channel) & between_rtds(channel, "long_term_throughput") for channel in CHANNELS),
        Between(1, R / r, 1 + R / 2),
    ),
    place="Theorem 3, (24), (25)",
    part_of="Theorem 3",
    title="A step towards Theorem 3, with no limit and no optimum in it: at the same powers, INR at rate R "
    "lies between RTD at R and RTD at r = log(1 + R) in outage, and within a factor R/r <= 1 + R/2 of them "
    "in long-term throughput.",
)
def theorem_3(p: Proof) -> None:
    for channel in CHANNELS:
        p.use(low_rate(channel))
    bounds = p.use(log_below_tangent, s=R), p.use(log_above_pade, s=R)
    p.have(Between(1, R / r, 1 + R / 2), *bounds, name="the two rates agree as R falls")


theorem_3_fixed_rate = refuted(
    "theorem-3-fixed-rate",
    [*DESIGN, UNIFORM, P(1) <= Fraction(1, 10)],
    inr.long_term_throughput <= 2 * rtd.long_term_throughput,
    {
        fading: Law("nakagami", 2),
        M: 1,
        R: Fraction(2, 5),
        pb: Fraction(1, 10),
        P: Table([Fraction(1, 10)] * 2),
    },
    place="Theorem 3, read at a fixed rate",
    variant=True,
    title="At or below -10 dB, INR's throughput is at most twice RTD's.",
    finding="limit of an informal statement",
    repair="The paper does not assert this at a fixed rate. (24) and (25) need the rate to fall with the "
    "SNR: theorem-3.",
    draw={"powers": "uniform"},
)
