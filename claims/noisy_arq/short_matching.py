"""Theorem 2 on the short channel. With two retransmissions, INR cannot always match an RTD design.

INR cannot help decoding early, and so loses silent rounds that dilute RTD's average power.
"""

from fractions import Fraction
from typing import Any

from claims.noisy_arq.inr_against_rtd import P_inr, no_worse, some_inr_design
from claims.noisy_arq.lemmas.channel import failures_fall
from claims.noisy_arq.setting import DESIGN, every_round, link
from claims.noisy_arq.stating import refuted
from claims.noisy_arq.throughput import equal_lengths
from verifier.arq.model import Link, M, P, R, fading, gains, m, pb
from verifier.language import (
    And,
    Between,
    Discrete,
    Eq,
    Exists,
    ForAll,
    Implies,
    Independent,
    Operand,
    Pr,
    Table,
    Term,
    defined,
    exp,
    log,
    num,
    reals,
    substitute,
    unrolled,
)
from verifier.library.logs import exp_above_tangent
from verifier.proof import Proof, Theorem, at, axiom, enclosed, exact_value, lemma, unroll

(R_inr,) = reals("R_inr")
rtd, inr = link("rtd", "short", fading), link("inr", "short", fading, P_inr, R_inr)
MATCHED = Exists(R_inr, (R_inr > 0) & some_inr_design(no_worse(inr, rtd), design=inr, rival=rtd))

# The counterexample: the gain is nearly always 1. Two WEAK gains decode under INR, but not under RTD.
WEAK = Fraction(9, 20)
LAW = Discrete((0, Fraction(1, 100)), (WEAK, Fraction(1, 1000)), (1, Fraction(989, 1000)))
POINT = {M: num(2), R: log(2), fading: LAW, pb: num(0), P: Table([1, 1, 0])}

X, Y, Z = (P_inr(i) for i in (1, 2, 3))
G1, G2, G3 = (gains(i) for i in (1, 2, 3))
T = exp(R_inr) - 1  # the power at which one round decodes alone, at the gain 1
INR_DESIGN = [R_inr > 0, substitute(every_round(P_inr(m) >= 0), POINT)]


def here(term: Term) -> Term:
    return substitute(term, POINT)


def chance(event: Term) -> Term:
    return Pr(event, gains, Independent(LAW))


def written_out(p: Proof, design: Link, rate: Term, a1: Operand, a2: Operand, a3: Operand) -> list[Theorem]:
    """The four metrics without feedback errors, from the values of a(m)."""
    a, powers, rounds = here(design.a), here(design.powers), num(1) + a1 + a2
    p.outcomes(Eq(unrolled(a(0)), 1)).qed()
    values = [p.have(Eq(unrolled(a(i)), value), unroll(a(i))) for i, value in enumerate([1, a1, a2, a3])]
    formulas = {
        design.outage: num(a3),
        design.delivered: 1 - num(a3),
        design.channel_uses: rounds / rate,
        design.energy: (powers(1) + powers(2) * a1 + powers(3) * a2) / rate,
        design.delay_limited_throughput: rate * (1 - num(a1) / 2 - num(a2) / 6 - num(a3) / 3),
    }
    return [
        p.have(Eq(here(metric), value), unroll(here(metric)), *values) for metric, value in formulas.items()
    ]


RTD_FAILS = Fraction(11, 1000), Fraction(121, 10**6), Fraction(121, 10**6)
RTD_ROUNDS = 1 + RTD_FAILS[0] + RTD_FAILS[1]
RTD_POWER, RTD_LT = (1 + RTD_FAILS[0]) / RTD_ROUNDS, (1 - RTD_FAILS[2]) / RTD_ROUNDS
RTD_DL = 1 - RTD_FAILS[0] / 2 - RTD_FAILS[1] / 6 - RTD_FAILS[2] / 3


@lemma(
    "The metrics of the RTD design that INR cannot match",
    [],
    here(
        And(
            Eq(rtd.outage, RTD_FAILS[2]),
            Eq(rtd.average_power, RTD_POWER),
            Eq(rtd.long_term_throughput, RTD_LT * R),
            Eq(rtd.delay_limited_throughput, RTD_DL * R),
        )
    ),
)
def rtd_metrics(p: Proof) -> None:
    for i, received in enumerate([G1, G1 + G2, G1 + G2], 1):
        p.outcomes(Eq(unrolled(here(rtd.a)(i)), chance(received < 1))).qed()
        p.know(exact_value(chance(received < 1)))
    facts = written_out(p, rtd, log(2), *RTD_FAILS)
    p.have(p.goal, *facts, unfold=[here(rtd.average_power), here(rtd.long_term_throughput)])


a1, a2, a3 = (here(inr.a)(i) for i in (1, 2, 3))
SHORT_OF = [X < T, Y < T, Z < T]
ALONE = [(G2 <= 0) & (G3 <= 0), (G1 <= 0) & (G3 <= 0), (G1 <= 0) & (G2 <= 0)]  # only that round has a gain
ONE_WEAK = ((G1 <= 0) & (G2 <= WEAK)) | ((G1 <= WEAK) & (G2 <= 0))
AT_MOST_ONE = And(G1 <= 1, G2 <= 1, G3 <= 1)
TIGHT = And(X <= 11 * T / 10, Y <= 11 * T / 10, Z <= T / 4, T <= Fraction(3, 2))

# Under a condition on the powers, INR still fails after so many rounds wherever an event happens.
FAILS_ON = [
    (And(), 1, G1 <= 0),
    (X * WEAK < T, 1, G1 <= WEAK),
    (X < T, 1, G1 <= 1),
    (Y < T, 2, (G1 <= 0) & (G2 <= 1)),
    ((X * WEAK < T) & (Y * WEAK < T), 2, ONE_WEAK),
    (Z < T, 3, ALONE[2] & AT_MOST_ONE),
    (TIGHT, 3, ONE_WEAK & AT_MOST_ONE),
    *((SHORT_OF[i] & SHORT_OF[i - 1], 3, (ALONE[i] | ALONE[i - 1]) & AT_MOST_ONE) for i in range(3)),
]
# Under a condition, it fails only where an event happens.
FAILS_ONLY_ON = [
    (X >= T, 1, G1 < 1),
    (And(X >= T, Y >= T, T >= Fraction(1, 2)), 2, And(G1 < 1, G2 < 1, (G1 < WEAK) | (G2 < WEAK))),
]


def bounds_on_failures(p: Proof) -> Theorem:
    """What INR's a(m) can be, by the sizes of its powers."""
    factors = [1 + G1 * X, 1 + G2 * Y, 1 + G3 * Z]
    products = [factors[0], factors[0] * factors[1], factors[0] * factors[1] * factors[2]]
    fails = {i: chance(product < exp(R_inr)) for i, product in enumerate(products, 1)}
    for i in fails:
        with p.outcomes(Eq(unrolled(here(inr.a)(i)), fails[i])) as s:
            each = [1 + abs(s.drawn(j)) * P_inr(j) for j in range(1, i + 1)]
            product, facts = each[0], [s.have(each[0] > 0)]
            for factor in each[1:]:
                facts.append(s.use(axiom("log-product"), facts[-1], x=product, y=factor))
                facts.append(s.have(product * factor > 0, facts[-2], s.have(factor > 0)))
                product *= factor
            s.qed(*facts)
        p.have(Eq(here(inr.a)(i), fails[i]), unroll(here(inr.a)(i)))
    bounds = []
    for table, relation in [(FAILS_ON, Term.__le__), (FAILS_ONLY_ON, Term.__ge__)]:
        for condition, i, event in table:
            with p.outcomes(Implies(condition, relation(chance(event), fails[i]))) as s:
                s.qed(s.have(And(X >= 0, Y >= 0, Z >= 0, T > 0)))
            value = exact_value(chance(event))
            bounds.append(
                p.have(Implies(condition, relation(value.conclusion.args[1], here(inr.a)(i))), value)
            )
    return p.have(
        And(*(bound.conclusion for bound in bounds)), name="which gains fail, by the size of each power"
    )


NO_BETTER = here(~And(inr.average_power <= rtd.average_power, no_worse(inr, rtd)))


@lemma("No INR design, at any rate, matches that RTD design", INR_DESIGN, NO_BETTER)
def inr_falls_short(p: Proof) -> None:
    p.use(failures_fall("inr", "short", fading), M=2, R=R_inr, P=P_inr, fading=LAW)
    ordered = p.have(And(0 <= a3, a3 <= a2, a2 <= a1, a1 <= 1, X >= 0, Y >= 0, Z >= 0))
    bounds = bounds_on_failures(p)
    tangent = p.use(exp_above_tangent, s=log(2), t=R_inr)
    rate = p.have(
        T >= 1 + 2 * (R_inr - log(2)), tangent, p.have(Eq(exp(log(2)), 2)), name="a higher rate costs power"
    )
    log_two = enclosed(Between(Fraction(693, 1000), log(2), Fraction(694, 1000)))
    rounds = 1 + a1 + a2
    power = X + a1 * Y + a2 * Z <= RTD_POWER * rounds
    long_term = R_inr * (1 - a3) >= RTD_LT * log(2) * rounds
    delay_limited = R_inr * (1 - a1 / 2 - a2 / 6 - a3 / 3) >= RTD_DL * log(2)
    needs = And(power, long_term, delay_limited, a3 <= RTD_FAILS[2])
    p.use(rtd_metrics)
    _, delivered, uses, energy, _ = written_out(p, inr, R_inr, a1, a2, a3)
    with p.step(Implies(~NO_BETTER, needs), "what a match needs") as s:
        positive = s.have(rounds >= 1)
        s.have(power, uses, energy, positive, unfold=[here(inr.average_power)])
        s.have(long_term, delivered, uses, positive, unfold=[here(inr.long_term_throughput)])
    cases = {
        "a weak first round halves the rate": X < T,
        "a weak second round costs throughput": (X >= T) & (Y < T),
        "two strong rounds decode too early": (X >= T) & (Y >= T),
    }
    for name, case in cases.items():
        with p.step(Implies(case, ~needs), name) as s:
            s.qed(ordered, bounds, rate, log_two)


def no_inr_design_matches(p: Proof) -> None:
    metrics = ["outage", "average_power", "long_term_throughput", "delay_limited_throughput"]
    compared = And(*(defined(here(getattr(design, metric))) for design in (inr, rtd) for metric in metrics))
    with p.step(ForAll(R_inr, ForAll(P_inr, Implies(And(*INR_DESIGN), compared & NO_BETTER)))) as each:
        each.use(inr_falls_short)
        for protocol, design, rate in [("inr", inr, R_inr), ("rtd", rtd, log(2))]:
            powers = here(design.powers)
            each.use(failures_fall(protocol, "short", fading), M=2, R=rate, P=powers, fading=LAW)
            each.use(equal_lengths, a=here(design.a), P=powers, M=2, R=rate, pb=0)
    with p.step(p.goal.args[-1]) as any_rate:
        with any_rate.step(Implies(R_inr > 0, any_rate.goal.args[-1])) as any_powers:
            facts = at(each.theorem, R_inr, P_inr), any_powers.have(R_inr > 0)
            any_powers.follows(any_powers.goal, *facts)
        any_rate.follows(any_rate.goal, any_powers)


def matched_scenarios() -> Any:
    from verifier.arq.matching import matched_designs  # late, because SciPy is slow to import

    return matched_designs(P_inr, R_inr)


theorem_2_short = refuted(
    "theorem-2-short",
    [*DESIGN, M >= 2],
    MATCHED,
    POINT,
    disproof=no_inr_design_matches,
    scenarios=matched_scenarios,
    place="Theorem 2 by Theorem 5, widened",
    variant=True,
    title="On the short channel with M >= 2, each RTD design is matched in four metrics at once by some INR "
    "design: average power, outage and both throughputs.",
    finding="limit of an informal statement",
    repair="The paper asserts less: it compares optima, one metric at a time. No INR design has all these "
    "values of RTD's, but the law has atoms, and the design is not optimal. For M = 1 it holds: "
    "theorem-2-short-one.",
)
