"""Lemma 2 fails in the paper's own setting: its fading law, 0 dB, and feedback without errors."""

from fractions import Fraction

from claims.noisy_arq.basic_arq import basic, latest_decides, rising
from claims.noisy_arq.lemmas.two_rounds import PAPER_LAW, paper_cdf, two_round_metrics, y
from claims.noisy_arq.power_order import P_rising, lemma_2_step
from claims.noisy_arq.setting import DESIGN, every_round, link, too_weak, x
from claims.noisy_arq.stating import refuted
from verifier.arq.model import M, P, R, fading, m, pb
from verifier.language import (
    And,
    Between,
    Eq,
    Exists,
    ForAll,
    Implies,
    Operand,
    Table,
    Term,
    body_at,
    defined,
    exp,
    gamma,
    holds,
    log,
    reals,
    substitute,
)
from verifier.proof import Lemma, Proof, at, axiom, distribution, enclosed, lemma

budget, R_rising, first, second = reals("budget R_rising P1 P2")
BEST_RISING = Fraction(42, 100)


def suffices(threshold: Term) -> Term:
    """The chance of a gain above the threshold."""
    return (1 + 2 * threshold**2) * exp(-2 * threshold**2)


@lemma("The paper's law in closed form", [x > 0], Eq(paper_cdf(x), 1 - suffices(x)))
def closed_form(p: Proof) -> None:
    level = 2 * x**2
    p.have(level > 0)
    steps = p.use(axiom("lowergamma-step"), y=1, x=level), p.use(axiom("lowergamma-one"), x=level)
    p.have(p.goal, distribution(body_at(paper_cdf, x)), *steps, enclosed(Eq(gamma(2), 1)), unfold=[paper_cdf])


def failing(power: Term) -> Term:
    return substitute(too_weak(power), {fading: PAPER_LAW})


a1, a2 = reals("a1 a2")
needed = exp(R) - 1  # the SNR that a round needs
FALLS_SHORT = R * (2 - a1 - a2) < 2 * BEST_RISING
AT_0_DB = [R > 0, Between(0, first, second), first + a1 * second <= 1 + a1]


THRESHOLDS = (
    [Eq(x * first, needed), Eq(a1, 1 - suffices(x))],
    [Eq(y * second, needed), Eq(a2, 1 - suffices(y))],
)


_scaled = Lemma("A non-negative factor keeps an inequality", [x <= y, first >= 0], x * first <= y * first)


@lemma(
    "If the first threshold x on the gain is at most 3, the rate that the budget allows is too low",
    [*AT_0_DB, *THRESHOLDS[0], *THRESHOLDS[1], Between(Fraction(1, 2), x, 3), y > 0, a1 >= 0],
    FALLS_SHORT,
)
def fair_first_round(p: Proof) -> None:
    lost, both = 1 - suffices(x), suffices(x) + suffices(y)
    highest = (1 + lost) / (1 / x + lost / y)
    known = p.have(And(*AT_0_DB, THRESHOLDS[0][0], THRESHOLDS[1][0], needed > 0, x > 0, y > 0, a1 >= 0))
    box = [p.have(side, known) for side in (y > 0, y <= x, 2 * x >= 1, x <= 3)]
    p.have(needed <= (1 + a1) / (1 / x + a1 / y), known)
    p.know(p.congruent((1 + first) / (1 / x + first / y), first, a1, lost))
    rate = p.have(R <= log(1 + highest))
    p.multiply(p.have(Eq(2 - a1 - a2, both)), R)
    chances = p.have(both >= 0, p.have(suffices(x) >= 0), p.have(suffices(y) >= 0))
    p.use(_scaled, rate, chances, x=R, y=log(1 + highest), P1=both)
    p.qed(enclosed(log(1 + highest) * both < 2 * BEST_RISING, *box))


@lemma("A high threshold is seldom reached", [x >= 3, THRESHOLDS[0][1]], x * (1 - a1) < Fraction(1, 100))
def thin_tail(p: Proof) -> None:
    p.qed(enclosed(x * suffices(x) < Fraction(1, 100), p.have(x >= 3)), p.have(THRESHOLDS[0][1]))


@lemma(
    "One round at the power 2.1 delivers less than 0.83",
    [y > 0, needed <= Fraction(21, 10) * y, THRESHOLDS[1][1], a2 <= 1],
    R * (1 - a2) < Fraction(83, 100),
)
def one_round_only(p: Proof) -> None:
    highest = log(1 + Fraction(21, 10) * y)
    facts = p.have(R <= highest), p.have(THRESHOLDS[1][1]), p.have(a2 <= 1)
    p.qed(enclosed(highest * suffices(y) < Fraction(83, 100), p.have(y > 0)), *facts)


@lemma(
    "At 0 dB, non-decreasing powers keep the delay-limited throughput below 0.42 at every rate",
    [*AT_0_DB, Eq(a1, failing(first)), Eq(a2, failing(second)), Between(0, a2, a1), a1 <= 1],
    FALLS_SHORT,
)
def rising_falls_short(p: Proof) -> None:
    known = p.have(
        And(*AT_0_DB, Between(0, a2, a1), a1 <= 1, needed >= R), p.instance(axiom("exp-tangent"), x=R)
    )
    weak = p.have(first <= 1, known)
    with p.step(Implies(2 * needed <= 1, p.goal), "a low rate is itself below 0.42") as s:
        s.qed(known, s.have(R <= BEST_RISING, enclosed(exp(BEST_RISING) > Fraction(3, 2))))
    levels = needed / first, needed / second
    for power, level, chance in zip((first, second), levels, (a1, a2), strict=True):
        with p.step(
            Implies(power > 0, And(level > 0, Eq(level * power, needed), Eq(chance, 1 - suffices(level))))
        ) as s:
            s.use(closed_form, s.have(level > 0, known), x=level)
    with p.step(Implies((2 * needed > 1) & (3 * first >= needed), p.goal)) as s:
        s.use(fair_first_round, s.have(Between(Fraction(1, 2), levels[0], 3), weak), x=levels[0], y=levels[1])
    with p.step(
        Implies(3 * first < needed, p.goal), "after a hopeless first round, the second is too weak"
    ) as s:
        hopeless = (R * (1 - a1) <= Fraction(1, 100)) & (a1 >= Fraction(99, 100))
        with s.step(Implies(first > 0, hopeless)) as t:
            far = t.have((levels[0] >= 3) & (levels[0] >= R), known, weak)
            t.qed(t.use(thin_tail, x=levels[0], a1=a1), far, known)
        faint = s.have(hopeless, t, s.have(Implies(first <= 0, Eq(a1, 1))))
        with s.step(Implies(second > 0, R * (1 - a2) < Fraction(83, 100))) as t:
            t.have(
                needed <= Fraction(21, 10) * levels[1],
                t.have(second <= Fraction(21, 10), faint, known),
                known,
            )
            t.use(one_round_only, y=levels[1])
        s.qed(t, faint, s.have(Implies(second <= 0, Eq(a2, 1))))


rival = link("basic", "long", powers=P_rising, rate=R_rising, tag="rising")
ALLOWED = And(R_rising > 0, every_round(P_rising(m) >= 0), rising(P_rising))
FRONT_LOADED: dict[Term, Operand] = {
    M: 1,
    R: log(2),
    fading: PAPER_LAW,
    pb: 0,
    P: Table([Fraction(131, 100), 0]),
    budget: 1,
}
SETTING: dict[str, Operand] = {"M": 1, "fading": PAPER_LAW}


def here(term: Term) -> Term:
    return substitute(term, FRONT_LOADED)


def no_rising_design_matches(p: Proof) -> None:
    power, throughput = here(basic.average_power), here(basic.delay_limited_throughput)
    with p.step(
        holds((power <= 1) & (throughput > Fraction(46, 100))), "the powers (1.31, 0) reach 0.46"
    ) as front:
        metrics = two_round_metrics(front, "basic", "long", P=here(P), R=log(2), **SETTING)
        front.use(lemma_2_step, P=here(P), m=2, j=1, R=log(2), **SETTING)
        failure = here(basic.a)
        bounds = enclosed(Between(Fraction(32, 100), failure(1), Fraction(33, 100)))
        front.qed(metrics, bounds, enclosed(log(2) > Fraction(69, 100)))
    power, throughput = here(rival.average_power), here(rival.delay_limited_throughput)
    short = And(defined(power), defined(throughput), Implies(power <= 1, throughput < BEST_RISING))
    with p.step(
        ForAll(R_rising, ForAll(P_rising, Implies(here(ALLOWED), short))),
        "no non-decreasing powers reach 0.42",
    ) as bound:
        metrics = two_round_metrics(bound, "basic", "long", P=P_rising, R=R_rising, **SETTING)
        latest = bound.use(latest_decides, P=P_rising, R=R_rising, **SETTING)
        chances = {f"a{i}": here(rival.a)(i) for i in (1, 2)}
        with bound.step(short.args[-1]) as s:
            s.have(
                P_rising(1) + chances["a1"] * P_rising(2) <= 1 + chances["a1"],
                metrics,
                s.have(chances["a1"] >= 0),
            )
            s.use(
                rising_falls_short,
                at(latest, 1),
                at(latest, 2),
                R=R_rising,
                P1=P_rising(1),
                P2=P_rising(2),
                **chances,
            )
    with p.step(p.goal.args[-1]) as last:
        last.follows(last.goal, at(bound.theorem, R_rising, P_rising), front)


lemma_2_noise_free = refuted(
    "lemma-2-noise-free",
    [*DESIGN, Eq(pb, 0), basic.average_power <= budget],
    Exists(
        R_rising,
        Exists(
            P_rising,
            And(
                ALLOWED,
                rival.average_power <= budget,
                rival.delay_limited_throughput >= basic.delay_limited_throughput,
            ),
        ),
    ),
    FRONT_LOADED,
    disproof=no_rising_design_matches,
    place="Lemma 2",
    part_of="Lemma 2",
    title="Without feedback errors, basic ARQ on the long channel loses no delay-limited throughput by "
    "non-decreasing powers, at a rate of their own.",
    finding="false",
    repair="At 0 dB under the paper's law, the powers (1.31, 0) reach 0.46 and no non-decreasing ones "
    "reach 0.42. A useless round may be silenced instead of strengthened: lemma-2-repaired.",
    draw={
        "pb": 0,
        "powers": "non-decreasing",
        "values": {P_rising: P, R_rising: R, budget: basic.average_power + 1},
    },
)
