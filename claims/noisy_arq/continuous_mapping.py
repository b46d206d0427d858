"""Theorem 6 in full: a continuous law has the thresholds that `theorem-6` needs. Others may not."""

from fractions import Fraction

from claims.noisy_arq.channel_mapping import LONG_POWERS, MATCHING, theorem_6
from claims.noisy_arq.lemmas.channel import failures_fall, inr_fails_less, one_round
from claims.noisy_arq.lemmas.two_rounds import cdf_rises, two_round_metrics
from claims.noisy_arq.setting import (
    CHANNEL,
    DESIGN,
    UNIFORM,
    F,
    a,
    every_round,
    is_failure,
    j,
    k,
    link,
    up_to,
    x,
)
from claims.noisy_arq.stating import proved, refuted
from verifier.arq.lemmas.channel import at_one_power, independent_rounds, rtd_fails_less
from verifier.arq.lemmas.matching import t
from verifier.arq.model import METRICS, PROTOCOLS, M, P, R, fading, g, m, n, pb
from verifier.arq.scenarios import Recipe
from verifier.language import (
    And,
    Between,
    Discrete,
    Eq,
    Exists,
    ForAll,
    If,
    Implies,
    Independent,
    Lambda,
    Law,
    Min,
    Operand,
    Pr,
    Table,
    Term,
    body_at,
    exp,
    holds,
    log,
    reals,
    sequences,
    substitute,
    unrolled,
)
from verifier.library.continuity import continuous, continuous_tends, intermediate_value, tends_to_value
from verifier.proof import Proof, at, exact_value, lemma, parts, unroll

low, high, level, gain = reals("low high level gain")
(earlier,) = sequences("earlier")
CONTINUOUS = tends_to_value(F)


@lemma(
    "A continuous cdf takes each lower value at a positive gain",
    [CONTINUOUS, low > 0, high > 0, Between(0, level, F(high)), (level > 0) | Eq(F(low), 0)],
    Exists(x, And(0 < x, x <= high, Eq(F(x), level))),
)
def has_quantile(p: Proof) -> None:
    with p.step(Implies(level > 0, p.goal)) as s:
        s.outcomes(Eq(F(0), 0)).qed()
        s.obtain(gain, s.use(intermediate_value, f=F, low=0))
        s.witness(x, gain)
    with p.step(Implies(level <= 0, p.goal)) as s:
        s.use(cdf_rises, x=Min(low, high), y=low)
        s.witness(x, Min(low, high))


def thresholds(sequence: Term, last: Operand) -> Term:
    falls = Implies(m > 1, sequence(m) <= sequence(m - 1))
    return ForAll((m, 1, last), And(sequence(m) > 0, falls, Eq(F(sequence(m)), a(m))))


@lemma(
    "A continuous law has falling thresholds t(m) with F(t(m)) = a(m)",
    [
        M >= 0,
        *is_failure(a),
        CONTINUOUS,
        low > 0,
        high > 0,
        a(1) <= F(high),
        every_round(F(low) ** m <= a(m)),
    ],
    Exists(t, thresholds(t, M + 1)),
)
def has_thresholds(p: Proof) -> None:
    p.use(cdf_rises, x=low, y=low)
    with p.step(
        every_round((a(m) > 0) | Eq(F(low), 0)), "a(m) is 0 only if the weakest gains have no mass"
    ) as s:
        s.qed(s.have(F(low) ** m <= a(m)))
    with p.induction(
        ForAll((j, 0, M + 1), Exists(t, thresholds(t, j))), "each lies below the one before"
    ) as s:
        with s.step(Implies(j <= 0, s.goal)) as none:
            none.witness(t, Lambda(k, 0))
        with s.step(Implies(j > 0, s.goal)) as more:
            before = more.obtain(earlier, more.follows(Exists(t, thresholds(t, j - 1))))
            found = more.obtain(
                gain, more.use(has_quantile, level=a(j), high=If(j > 1, earlier(j - 1), high))
            )
            longer = Lambda(k, If(k < j, earlier(k), gain))
            with more.step(thresholds(longer, j)) as each:
                same = [each.congruent(F(x), x, longer(m), value) for value in (earlier(m), gain)]
                same += [
                    each.congruent(term, k, index, value)
                    for term, index, value in [(a(k), m, j), (earlier(k - 1), m, j)]
                ]
                each.follows(each.goal, at(before, m), found, *same)
            more.witness(t, longer)
        s.follows(s.goal, none, more)
    p.follows(p.goal, at(s.theorem, M + 1), p.have(M >= 0))


SHORT = {protocol: link(protocol, "short", fading) for protocol in PROTOCOLS}
SLOW = R / (M + 2)
WEAKEST, ONE_ROUND = ((exp(rate) - 1) / P(1) for rate in (SLOW, R))


@lemma(
    "The short channel fails if every gain is very weak, and only if the first is too weak",
    [*CHANNEL, UNIFORM, P(1) > 0],
    And(*((h.a(1) <= F(ONE_ROUND)) & every_round(F(WEAKEST) ** m <= h.a(m)) for h in SHORT.values())),
)
def short_failures(p: Proof) -> None:
    p.use(inr_fails_less("short", fading))
    p.use(rtd_fails_less("short"), fading=Independent(fading))
    p.use(failures_fall("basic", "short", fading))
    first = at(p.use(independent_rounds), 1), p.use(one_round, power=P(1))
    p.have(Eq(SHORT["basic"].a(1), F(ONE_ROUND)), *first)
    slow = p.have((SLOW > 0) & ((M + 1) * SLOW < R))
    all_weak = link("basic", "short", fading, Lambda(k, P(1)), SLOW).a
    product = p.use(at_one_power("basic", "short"), power=P(1), R=SLOW)
    single = p.use(one_round, power=P(1), R=SLOW).conclusion.args[0]
    with p.step(every_round(F(WEAKEST) ** m <= SHORT["inr"].a(m)), "very weak gains do not add up to R") as s:
        with s.outcomes(all_weak(m) <= SHORT["inr"].a(m)) as each:
            weak, received = (log(1 + abs(each.drawn(n)) * power) for power in (P(1), P(n)))
            with each.induction(
                ForAll((j, 0, m), Implies(ForAll((n, 1, m), weak < SLOW), up_to(j, received) <= j * SLOW))
            ) as total:
                total.qed(total.congruent(log(1 + abs(each.drawn(j)) * x), x, P(j), P(1)))
            each.qed(at(total.theorem, m), each.have(m * SLOW < R, slow))
        s.qed(at(product, m), s.congruent(x**m, x, single, F(WEAKEST)))


def mapped(protocol: str) -> Term:
    powers = LONG_POWERS[protocol]
    long, short = link(protocol, "long", powers=powers), SHORT[protocol]
    same = (Eq(getattr(long, name), getattr(short, name)) for name in METRICS[:3])
    return Exists(powers, And(every_round((powers(m) >= 0) & Eq(long.a(m), short.a(m))), *same))


QUANTILES = {Law("uniform"): x, Law("gamma", 1): -log(1 - x)}


MODERATE = {  # at extreme designs a(m) is too near 0 or 1 for its quantile to be computed
    R: lambda pick, _: Fraction(pick(range(1, 21)), 10),
    P: lambda pick, point: Table([pick(range(2, 12))] * int(point[M].data + 1)),
}


def matching(protocol: str) -> Recipe:
    """The powers that the proof finds, under a law whose quantiles have a closed form."""
    short = SHORT[protocol].a(m)
    by_law = {law: Lambda(m, substitute(inverse, {x: short}), "t") for law, inverse in QUANTILES.items()}
    return lambda _, point: substitute(MATCHING[protocol], {t: by_law[point[fading]]})


def witnesses(*protocols: str) -> dict[str, object]:
    return {"laws": tuple(QUANTILES), "values": MODERATE | {LONG_POWERS[h]: matching(h) for h in protocols}}


@proved(
    "theorem-6-continuous",
    [*DESIGN, UNIFORM, P(1) > 0, continuous(F)],
    And(*map(mapped, PROTOCOLS)),
    place="Theorem 6",
    part_of="Theorem 6",
    title="Under a continuous law, each protocol at uniform power on the short channel, with independent "
    "gains, has the same a(m), outage and throughput as at some powers on the long one. Fixed powers "
    "suffice, where the paper draws random ones.",
    scope={"retransmissions": "all", "fading": "continuous"},
    draw=witnesses(*PROTOCOLS),
)
def theorem_6_continuous(p: Proof) -> None:
    p.use(continuous_tends, f=F)
    p.use(short_failures)
    p.have(
        (WEAKEST > 0) & (ONE_ROUND > 0), p.have((exp(SLOW) > 1) & (exp(R) > 1) & (P(1) > 0), p.have(SLOW > 0))
    )
    for place, (protocol, powers) in enumerate(LONG_POWERS.items()):
        with p.step(
            holds(mapped(protocol)), f"at those thresholds, theorem-6 gives the powers of {protocol}"
        ) as s:
            s.use(failures_fall(protocol, "short", fading))
            found = s.obtain(t, s.use(has_thresholds, a=SHORT[protocol].a, low=WEAKEST, high=ONE_ROUND))
            at_thresholds, conditional = parts(s.obtain(powers, parts(s.use(theorem_6))[place]))
            differ = conditional.conclusion.args[0].args[0]
            with s.step(ForAll(m, ~body_at(differ, m))) as never:
                never.follows(never.goal, at(found, m))
            s.follows(~differ, never)
            same = parts(s.use(conditional))
            with s.step(body_at(s.goal, powers).args[0]) as each:
                each.follows(each.goal, at(at_thresholds, m), at(same[0], m))
            s.witness(powers, powers)


COIN_LAW = Discrete((0, Fraction(1, 2)), (1, Fraction(1, 2)))
COIN: dict[Term, Operand] = {fading: COIN_LAW, M: 1, R: 1, pb: 0, P: Table([2, 2])}
long_powers = LONG_POWERS["inr"]
long_inr = link("inr", "long", powers=long_powers)


def no_powers_match(p: Proof) -> None:
    long, short = (substitute(design.a, COIN) for design in (long_inr, SHORT["inr"]))
    outages = [substitute(design.outage, COIN) for design in (long_inr, SHORT["inr"])]
    setting: dict[str, Operand] = {"M": 1, "R": 1, "fading": COIN_LAW}
    with p.step(Eq(outages[1], Fraction(1, 4)), "the short channel fails if both gains are 0") as s:
        two_round_metrics(s, "inr", "short", P=COIN[P], **setting)
        s.qed(exact_value(short(2)))
    with p.step(
        ForAll(
            long_powers,
            Implies(substitute(every_round(long_powers(m) >= 0), COIN), outages[0] >= Fraction(1, 2)),
        ),
        "the long channel fails if its one gain is 0",
    ) as bound:
        two_round_metrics(bound, "inr", "long", P=long_powers, **setting)
        dead = Pr(g <= 0, g, COIN_LAW)
        with bound.outcomes(dead <= unrolled(long(2))) as each:
            each.qed(
                *(
                    each.have(Implies(abs(each.drawn) <= 0, Eq(abs(each.drawn) * long_powers(i), 0)))
                    for i in (1, 2)
                )
            )
        bound.qed(exact_value(dead), unroll(long(2)))
    with p.step(p.goal.args[-1]) as last:
        last.qed(at(bound.theorem, long_powers))


theorem_6_atoms = refuted(
    "theorem-6-atoms",
    [*DESIGN, UNIFORM, P(1) > 0],
    Exists(long_powers, every_round(long_powers(m) >= 0) & Eq(long_inr.outage, SHORT["inr"].outage)),
    COIN,
    disproof=no_powers_match,
    place="Theorem 6, without its hypothesis",
    variant=True,
    title="Under any law, some powers give INR the outage on the long channel that uniform power gives "
    "it on the short one.",
    finding="hypothesis needed",
    repair="Keep the law continuous, as the paper's pdf makes it: theorem-6-continuous. No power helps "
    "a gain of 0, but a new gain does.",
    draw=witnesses("inr"),
)
