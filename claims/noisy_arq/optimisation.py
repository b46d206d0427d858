"""The shape of the optimisation problems: the remark after Lemma 1, and Section III-C."""

from fractions import Fraction
from itertools import product

from claims.noisy_arq.lemmas.channel import failures_fall, one_round
from claims.noisy_arq.lemmas.comparison import better
from claims.noisy_arq.lemmas.two_rounds import PAPER_LAW, TWO_ROUNDS, cdf_rises, paper_cdf, two_round_metrics
from claims.noisy_arq.setting import (
    FALLING_RATES,
    FEEDBACK,
    PROTOCOL,
    A,
    every_round,
    fixed,
    k,
    link,
    over_rounds,
    up_to,
)
from claims.noisy_arq.stating import proved, refuted
from claims.noisy_arq.throughput import equal_lengths
from verifier.arq.lemmas.channel import at_one_power, easier_fails_less, first_round
from verifier.arq.model import CHANNELS, PROTOCOLS, Link, M, P, R, fading, failure, m, pb, rates
from verifier.language import (
    And,
    Between,
    Discrete,
    Eq,
    Implies,
    Lambda,
    Operand,
    Table,
    Term,
    exp,
    holds,
    log,
    num,
    reals,
    substitute,
)
from verifier.proof import Lemma, Proof, at, axiom, enclosed, lemma

budget, less = reals("budget P_less")
FULL, LESS = Lambda(k, budget), Lambda(k, less)
WITHIN_BUDGET = {"values": {less: lambda pick, point: point[budget].data * Fraction(pick(range(11)), 10)}}


@lemma(
    "With equal lengths and uniform power, average power is that power",
    [*PROTOCOL, R > 0],
    Eq(substitute(fixed.average_power, {P: FULL}), budget),
)
def spends_its_power(p: Proof) -> None:
    uniform = Link(fixed.a, powers=FULL)
    counted = p.use(equal_lengths, P=FULL)
    copies = p.induction(every_round(Eq(up_to(m, budget), m * budget), first=0)).qed()
    with p.termwise(Eq(over_rounds(up_to(m, budget) * A(m)), budget * fixed.expected_rounds), k) as s:
        s.multiply(s.have(Eq(up_to(k, budget), k * budget), at(copies, k)), A(k))
    p.have(p.goal, s, counted, unfold=[uniform.average_power])


def full_and_less(protocol: str, channel: str) -> list[Link]:
    return [
        link(protocol, channel, powers=powers, tag=tag) for powers, tag in [(FULL, "full"), (LESS, "less")]
    ]


def budget_is_best(full: Link, lower: Link) -> Term:
    return Eq(full.average_power, budget) & (lower.long_term_throughput <= full.long_term_throughput)


@proved(
    "uniform-power-spends-budget",
    [*FEEDBACK, R > 0, Between(0, less, budget)],
    And(*(budget_is_best(*full_and_less(*case)) for case in product(PROTOCOLS, CHANNELS))),
    place="after Lemma 1",
    title="At uniform power and equal lengths, sending at the budget spends exactly the budget, and no lower "
    "power gives more throughput: for each protocol, on both channels, for every pb.",
    draw=WITHIN_BUDGET,
)
def uniform_power_spends_budget(p: Proof) -> None:
    for case in product(PROTOCOLS, CHANNELS):
        full, lower = full_and_less(*case)
        with p.step(holds(budget_is_best(full, lower)), "{}, {} channel".format(*case)) as s:
            for design in (full, lower):
                s.use(failures_fall(*case), P=design.powers)
            s.use(easier_fails_less(*case), P=LESS, higher_powers=FULL, lower_rate=R)
            s.use(spends_its_power, a=full.a)
            s.qed(s.use(better, a=lower.a, b=full.a, r=R))


def variable_inr(power: Term, label: str) -> Link:
    powers = Lambda(k, power)
    return Link(failure("inr", "long", powers, rates, name=f"a_{label}"), label, powers, rates)


uniform_power_any_lengths = refuted(
    "uniform-power-any-lengths",
    [*FEEDBACK, *FALLING_RATES, Between(0, less, budget)],
    variable_inr(less, "less").long_term_throughput <= variable_inr(budget, "full").long_term_throughput,
    {
        fading: Discrete((Fraction(1, 10), Fraction(1, 10)), (1, Fraction(9, 10))),
        M: 2,
        pb: Fraction(3, 4),
        rates: Table([2, 1, Fraction(1, 100)]),
        less: 10,
        budget: 20,
    },
    place="after Lemma 1, at given rates",
    variant=True,
    title="At uniform power and given rates of variable lengths, more power never lowers throughput.",
    finding="hypothesis needed",
    repair="Keep the lengths equal: uniform-power-spends-budget. With pb above 1/2, a packet that is decoded "
    "sooner is more often sent again, and the last round may be very long.",
    draw=WITHIN_BUDGET,
)


(along,) = reals("s")  # the place on a line segment of designs
HALF, LOW_RATE, HIGH_RATE = Fraction(1, 2), log(1 + budget / 4), log(1 + budget / 2)


def on_power_line(protocol: str, place: Operand) -> Link:
    powers = Table([place * budget / 2, (2 + 4 * num(place)) * budget])
    return link(protocol, "long", PAPER_LAW, powers, LOW_RATE, "line")


def on_rate_line(place: Operand) -> Link:
    return link("inr", "long", PAPER_LAW, FULL, (1 + num(place)) * HIGH_RATE, "uniform")


phi = {h: Lambda(along, on_power_line(h, along).average_power, f"phi_{h}") for h in ("rtd", "inr")}
eta = Lambda(along, on_rate_line(along).long_term_throughput, "eta_inr")
PLACES: tuple[Operand, ...] = (0, 1, HALF)
SIMPLEST = [*TWO_ROUNDS, budget > 0]


def spends(protocol: str, place: Operand) -> Term:
    return phi[protocol](place) > budget if place is HALF else phi[protocol](place) <= budget


def power_on_line(protocol: str, place: Operand) -> Lemma:
    design, first = on_power_line(protocol, place), place * budget / 2

    def script(p: Proof) -> None:
        p.have(LOW_RATE > 0)
        needed, setting = p.have(Eq(exp(LOW_RATE), 1 + budget / 4)), {"R": LOW_RATE, "fading": PAPER_LAW}
        metrics = two_round_metrics(p, protocol, "long", P=design.powers, **setting)
        p.use(first_round(protocol, "long"), P=design.powers, **setting)
        p.use(one_round, power=first, **setting)
        if place:
            p.have(Eq((exp(LOW_RATE) - 1) / first, HALF / place), needed)
            p.know(enclosed((paper_cdf(HALF) < Fraction(1, 10)) & (paper_cdf(1) > HALF)))
        fails = p.have(Eq(design.a(1), paper_cdf(HALF / place) if place else 1))
        p.have(spends(protocol, place), fails, metrics, unfold=[phi[protocol]])

    reason = {
        0: "the first round is silent, so that both are sent",
        1: "the first round fails less than one time in ten, so that the costly second is rare",
        HALF: "the first round fails more than half the time, so that the second overspends",
    }[place]
    show = spends(protocol, place) & (design.channel_uses > 0)
    return Lemma(f"At s = {place}, {reason} ({protocol})", SIMPLEST, show, script)


def throughput_on_line(place: Operand) -> Lemma:
    design, rate, rounds = on_rate_line(place), (1 + num(place)) * HIGH_RATE, 2 if place == 1 else 1
    a, between = design.a, HIGH_RATE * Fraction(9, 11)
    bound = eta(place) < between if place is HALF else eta(place) > between

    def script(p: Proof) -> None:
        positive, needed = p.have(HIGH_RATE > 0), p.have(Eq(exp(HIGH_RATE), 1 + budget / 2))
        metrics = two_round_metrics(p, "inr", "long", P=FULL, R=rate, fading=PAPER_LAW)
        p.know(at(p.use(at_one_power("inr", "long"), power=budget, R=rate, fading=PAPER_LAW), rounds))
        p.use(one_round, power=budget, R=rate / rounds, fading=PAPER_LAW)
        threshold, hard = (exp(rate / rounds) - 1) / budget, Fraction(4, 3)
        if place is HALF:
            products = [p.instance(axiom("exp-sum"), x=rate / 3, y=y) for y in (rate / 3, HIGH_RATE)]
            p.use(
                cdf_rises, p.have(threshold >= hard, *products, needed), x=hard, y=threshold, fading=PAPER_LAW
            )
            fails = p.have(a(1) > Fraction(17, 20), enclosed(paper_cdf(hard) > Fraction(17, 20)))
        else:
            p.have(Eq(threshold, HALF), needed)
            fails = p.have(a(rounds) < Fraction(1, 10), enclosed(paper_cdf(HALF) < Fraction(1, 10)))
        p.have(bound, metrics, fails, positive, p.have(Between(0, a(2), a(1)) & (a(1) <= 1)), unfold=[eta])

    reason = {
        0: "one round suffices nine times in ten",
        1: "the rate is doubled, and two rounds suffice nine times in ten",
        HALF: "the rate is only half as high again, and 85% of packets take two rounds",
    }[place]
    return Lemma(
        f"At s = {place}, {reason}", [*TWO_ROUNDS, budget >= 10], bound & (design.channel_uses > 0), script
    )


DIP = (eta(HALF) < eta(0)) & (eta(HALF) < eta(1))


@proved(
    "nonconvex",
    SIMPLEST,
    And(*(spends(*case) for case in product(phi, PLACES)), Implies(budget >= 10, DIP)),
    place="Section III-C",
    title="Neither the throughput nor the outage problem is convex, even at pb = 0: the powers (0, 2) and "
    "(1/2, 6) times the budget keep to it, and their midpoint does not. From 10 dB on, INR's throughput at "
    "uniform power also dips between two rates.",
    scope={"retransmissions": [1], "fading": "paper-nakagami:2"},
    scenarios=None,
)
def nonconvex(p: Proof) -> None:
    p.have((LOW_RATE > 0) & (HIGH_RATE > 0))
    for case in product(phi, PLACES):
        p.use(power_on_line(*case))
    with p.step(Implies(budget >= 10, holds(DIP))) as s:
        for place in PLACES:
            s.use(throughput_on_line(place))
