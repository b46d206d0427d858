"""Mapping the short channel to the long one: Theorem 6 and equation (48)."""

from fractions import Fraction

from claims.noisy_arq.basic_arq import latest_decides, rising
from claims.noisy_arq.lemmas.channel import failures_fall, rtd_by_cdf
from claims.noisy_arq.lemmas.comparison import same_metrics
from claims.noisy_arq.setting import DESIGN, FEEDBACK, UNIFORM, F, every_round, inr, link, up_to
from claims.noisy_arq.stating import proved, refuted
from verifier.arq.lemmas.matching import fails_below_thresholds, matching_powers, t
from verifier.arq.model import PROTOCOLS, M, P, R, fading, m, n, pb
from verifier.arq.scenarios import falling_rates, probability
from verifier.language import (
    And,
    Between,
    Eq,
    Exists,
    If,
    Implies,
    Lambda,
    Law,
    Table,
    Term,
    body_at,
    defined,
    exp,
    holds,
    log,
    reals,
    sequences,
)
from verifier.proof import Proof, at

theorem_6_marginals = refuted(
    "theorem-6-marginals",
    [*DESIGN, UNIFORM, Between(1, m, M + 1)],
    Eq(inr.a(m), link("inr", "short", fading).a(m)),
    {fading: Law("uniform"), M: 1, m: 2, R: log(4), pb: 0, P: Table([3, 3])},
    place="proof of Theorem 6, (46), (47)",
    part_of="Theorem 6",
    title="If each round's SNR has the same law on both channels, as at constant power, the a(m) agree.",
    finding="gap in a proof",
    repair="Matching each round's law does not match the joint law. Match the a(m) themselves: theorem-6.",
    draw={"powers": "uniform"},
)

low, high, chance = reals("P_low P_high chance_low")
weak, strong = (
    link("inr", "long", powers=Lambda(n, level), tag=tag) for level, tag in [(low, "low"), (high, "high")]
)


def mean(metric: str) -> Term:
    """Over a power that is drawn once for each packet, low or high."""
    return chance * getattr(weak, metric) + (1 - chance) * getattr(strong, metric)


eq_48 = refuted(
    "eq-48",
    [*FEEDBACK, R > 0, low > 0, high > 0, Between(0, chance, 1)],
    Eq(mean("energy") / mean("channel_uses"), mean("average_power")),
    {fading: Law("uniform"), M: 1, R: log(2), pb: 0, low: 1, high: 4, chance: Fraction(1, 2)},
    place="(48)",
    variant=True,
    title="If one random power serves a whole packet, average power is the mean of (10) over its law.",
    finding="limit of an informal statement",
    repair="This is not the likelier reading of (48), in which each round draws its own power, as the "
    "paper's index suggests: eq-48-per-round. Only with one power for a packet does a mean of ratios differ "
    "from (3).",
    draw={"values": {chance: probability}},
)

LONG_POWERS = dict(zip(PROTOCOLS, sequences("P_basic P_rtd P_inr"), strict=True))
MATCHING = {
    "basic": Lambda(m, (exp(R) - 1) / t(m), "P_basic"),
    "rtd": Lambda(m, (exp(R) - 1) * (1 / t(m) - If(m > 1, 1 / t(m - 1), 0)), "P_rtd"),
    "inr": matching_powers(t),
}


def maps_to_long(protocol: str) -> Term:
    """Some long-channel powers fail below the thresholds; if those give the short channel's a(m), all
    agrees."""
    powers = LONG_POWERS[protocol]
    long, short = link(protocol, "long", powers=powers), link(protocol, "short", fading)
    same = And(
        every_round(Eq(long.a(m), short.a(m))),
        Eq(long.outage, short.outage),
        Eq(long.long_term_throughput, short.long_term_throughput),
        Eq(long.delay_limited_throughput, short.delay_limited_throughput),
    )
    at_thresholds = every_round((powers(m) >= 0) & Eq(long.a(m), F(t(m))))
    return Exists(powers, at_thresholds & Implies(every_round(Eq(F(t(m)), short.a(m))), same))


@proved(
    "theorem-6",
    [*DESIGN, every_round(t(m) > 0), every_round(t(m) <= t(m - 1), first=2)],
    And(*map(maps_to_long, PROTOCOLS)),
    place="Theorem 6",
    part_of="Theorem 6",
    title="A step towards Theorem 6, which assumes its thresholds: if falling t(m) have F(t(m)) equal to "
    "the short channel's a(m), some fixed powers give the long channel the same a(m), outage and "
    "throughput.",
    draw={"values": {t: falling_rates, **{LONG_POWERS[h]: MATCHING[h] for h in PROTOCOLS}}},
)
def theorem_6(p: Proof) -> None:
    basic, rtd = MATCHING["basic"], MATCHING["rtd"]
    above_one = p.have(exp(R) > 1)
    ordered = p.have(every_round((t(m) > 0) & Implies(m > 1, t(m) <= t(m - 1))))
    for powers, condition in [(basic, basic(m) > 0), (rtd, rtd(m) >= 0)]:
        with p.step(every_round(condition), unfold=[powers]) as s:
            s.qed(above_one, at(ordered, m))
    with p.step(rising(basic), unfold=[basic]) as s:
        s.qed(above_one, at(ordered, m))
    with p.induction(
        every_round(Eq(up_to(m, rtd(n)), basic(m))), "RTD's powers telescope", [basic, rtd]
    ) as s:
        s.qed(s.have(Eq(up_to(m, rtd(n)), up_to(m - 1, rtd(n)) + rtd(m))))
    by_cdf = {
        "basic": p.use(latest_decides, P=basic),
        "rtd": p.use(rtd_by_cdf, P=rtd),
        "inr": p.use(fails_below_thresholds),
    }
    for protocol, powers in MATCHING.items():
        long, short = link(protocol, "long", powers=powers), link(protocol, "short", fading)
        with p.step(
            every_round((powers(m) >= 0) & Eq(long.a(m), F(t(m)))), f"the thresholds of {protocol}"
        ) as s:
            if protocol != "inr":
                power = basic(m) if protocol == "basic" else up_to(m, rtd(n))
                agrees = s.have(Eq(power, basic(m)) & (power > 0))
                s.have(Eq((exp(R) - 1) / power, t(m)), agrees, above_one, unfold=[basic(m)])
            s.qed(at(by_cdf[protocol], m))
        p.use(failures_fall(protocol, "long"), P=powers)
        p.use(failures_fall(protocol, "short", fading))
        p.witness(LONG_POWERS[protocol], powers)
        conclusion = body_at(holds(maps_to_long(protocol)), powers).args[-1]
        agree = every_round(Eq(F(t(m)), short.a(m)))
        with p.step(Implies(agree, conclusion.args[1]), "the same a(m) give the same metrics") as same:
            same.use(same_metrics, a=short.a, b=long.a)
        # The claim's premise is "F(t(m)) and a(m) never differ". Both are defined, so they agree.
        unrefuted, exist = conclusion.args[0], p.have(every_round(defined(short.a(m))))
        with p.step(Implies(unrefuted, agree)) as s:
            s.follows(s.goal, at(exist, m), at(s.have(unrefuted), m))
        p.follows(conclusion, s, same)
