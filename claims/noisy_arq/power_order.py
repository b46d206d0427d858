"""Lemma 2, on the order of basic ARQ's powers: what holds, what does not, and the repair."""

from fractions import Fraction

from claims.noisy_arq.basic_arq import basic, fails, latest_decides, rising
from claims.noisy_arq.lemmas.channel import failures_fall
from claims.noisy_arq.lemmas.comparison import less_power
from claims.noisy_arq.setting import CHANNEL, DESIGN, F, every_round, j, k, link, too_weak, up_to
from claims.noisy_arq.stating import proved, refuted
from claims.noisy_arq.throughput import equal_lengths
from verifier.arq.model import Link, M, P, R, fading, g, m, n, pb
from verifier.language import (
    And,
    Between,
    Eq,
    Exists,
    ForAll,
    If,
    Implies,
    Lambda,
    Law,
    Operand,
    Pr,
    Table,
    Term,
    defined,
    exp,
    log,
    num,
    sequences,
    substitute,
    unrolled,
)
from verifier.proof import Proof, Theorem, at, distribution, unroll

NO_STRONGER = [Between(1, j, m - 1), m <= M + 1, P(m) <= P(j)]


@proved(
    "lemma-2-step",
    [*CHANNEL, *NO_STRONGER],
    Eq(basic.a(m), basic.a(m - 1)),
    place="proof of Lemma 2",
    part_of="Lemma 2",
    title="On the long channel, a round of basic ARQ no stronger than an earlier one decodes nothing new.",
)
def lemma_2_step(p: Proof) -> None:
    with p.outcomes(Eq(basic.a(m), basic.a(m - 1))) as s:
        gain = abs(s.drawn)
        s.qed(s.have(Between(0, gain * P(m), gain * P(j))))


(P_rising,) = sequences("P_rising")
rival = link("basic", "long", powers=P_rising, tag="rising")
AFFORDABLE = [every_round(P_rising(m) >= 0), rising(P_rising), rival.average_power <= basic.average_power]

# The counterexample: one retransmission, feedback that says nothing, and all the power in the first round.
SETTING = {"M": num(1), "R": log(2), "fading": Law("uniform")}
FRONT_LOADED = {M: num(1), R: log(2), fading: Law("uniform"), pb: num(Fraction(1, 2)), P: Table([3, 0])}


def here(term: Term) -> Term:
    return substitute(term, FRONT_LOADED)


def one_round_here(p: Proof, power: Term) -> Theorem:
    """Under the uniform law at the rate log(2), a round fails with probability min(1, 1/power)."""
    cdf = distribution(here(Pr(g < (exp(R) - 1) / power, g, fading)))
    simple = Eq(here(too_weak(power)), If(power > 1, 1 / power, 1))
    return p.have(simple, cdf, p.have(Eq(exp(log(2)), 2)), unfold=[here(F)])


def metrics_here(p: Proof, design: Link, failures: list[Operand]) -> tuple[Theorem, Theorem]:
    """Outage and average power, written out from the values of a(0), a(1) and a(2)."""
    a, powers, outage, power = map(here, (design.a, design.powers, design.outage, design.average_power))
    values = [p.have(Eq(unrolled(a(i)), value), unroll(a(i))) for i, value in enumerate(failures)]
    return (
        p.have(Eq(outage, (num(failures[1]) + failures[2]) / 2), unroll(outage), *values),
        p.have(Eq(power, (2 * powers(1) + powers(2)) / 3), unroll(power), *values, p.have(log(2) > 0)),
    )


def no_rising_design_matches(p: Proof) -> None:
    third = Fraction(1, 3)
    with p.step(here(Eq(basic.outage, third) & Eq(basic.average_power, 2)), "the powers (3, 0)") as front:
        front.use(failures_fall("basic", "long"), P=here(P), **SETTING)
        front.use(lemma_2_step, P=here(P), m=2, j=1, **SETTING)
        front.use(latest_decides, P=here(P), **SETTING | {"M": num(0)})
        front.have(Eq(here(basic.a)(1), third), one_round_here(front, num(3)))
        metrics_here(front, basic, [1, third, third])
    worse = here(ForAll(P_rising, Implies(And(*AFFORDABLE), rival.outage > Fraction(12, 25))))
    with p.step(worse, "no non-decreasing powers within that budget get outage down to 0.48") as bound:
        bound.use(failures_fall("basic", "long"), P=P_rising, **SETTING)
        latest = bound.use(latest_decides, P=P_rising, **SETTING)
        first, second = (If(P_rising(i) > 1, 1 / P_rising(i), 1) for i in (1, 2))
        for i, failure in [(1, first), (2, second)]:
            bound.have(Eq(here(rival.a)(i), failure), at(latest, i), one_round_here(bound, P_rising(i)))
        ordered = bound.have(Between(0, P_rising(1), P_rising(2)))
        bound.qed(*metrics_here(bound, rival, [1, first, second]), ordered)
    compared = [defined(here(metric)) for x in (rival, basic) for metric in (x.average_power, x.outage)]
    with p.step(ForAll(P_rising, Implies(here(And(*AFFORDABLE[:2])), And(*compared)))) as valid:
        for design in (basic, rival):
            a, powers = here(design.a), here(design.powers)
            valid.use(failures_fall("basic", "long"), P=powers, **SETTING)
            valid.use(equal_lengths, a=a, P=powers, M=here(M), R=here(R), pb=here(pb))
    with p.step(p.goal.args[-1]) as last:
        facts = at(bound.theorem, P_rising), at(valid.theorem, P_rising), front.theorem
        last.follows(last.goal, *facts)


lemma_2 = refuted(
    "lemma-2",
    DESIGN,
    Exists(P_rising, And(*AFFORDABLE, rival.outage <= basic.outage)),
    FRONT_LOADED,
    disproof=no_rising_design_matches,
    place="Lemma 2",
    part_of="Lemma 2",
    title="On the long channel, basic ARQ loses nothing in outage by non-decreasing powers of no more "
    "average power.",
    finding="false",
    repair="A useless round may be silenced instead of strengthened. Each power may be taken zero, or above "
    "all earlier ones: lemma-2-repaired.",
    draw={"powers": "non-decreasing", "values": {P_rising: P}},  # samples cannot refute a "there is"
)

P_silenced = Lambda(m, If(Exists((j, 1, m - 1), P(m) <= P(j)), 0, P(m)), "P_silenced")
silenced = link("basic", "long", powers=P_silenced, tag="silenced")


@proved(
    "lemma-2-repaired",
    DESIGN,
    And(
        every_round(Eq(P_silenced(m), 0) | ForAll((k, 1, m - 1), P_silenced(k) < P_silenced(m))),
        every_round(Eq(silenced.a(m), basic.a(m))),
        silenced.average_power <= basic.average_power,
    ),
    place="Lemma 2",
    part_of="Lemma 2",
    title="Silencing the useless rounds changes no probability and adds no power, so each power may be taken "
    "zero or above all earlier ones.",
)
def lemma_2_repaired(p: Proof) -> None:
    smaller = p.have(every_round(Between(0, P_silenced(m), P(m))), unfold=[P_silenced])
    p.have(
        every_round(Eq(P_silenced(m), 0) | ForAll((k, 1, m - 1), P_silenced(k) < P_silenced(m))),
        smaller,
        unfold=[P_silenced(m)],
    )
    with p.outcomes(every_round(Eq(silenced.a(m), basic.a(m))), "the same gains fail") as s:
        gain = abs(s.drawn)

        def all_of(powers: Term, last: Term) -> Term:
            return ForAll((n, 1, last), fails(gain, powers(n)))

        with s.step(ForAll((k, 1, m), Implies(fails(gain, P(k)), fails(gain, P_silenced(k))))) as weaker:
            weaker.qed(weaker.have(Between(0, gain * P_silenced(k), gain * P(k)), at(smaller, k)))
        with s.induction(ForAll((k, 0, m), Implies(all_of(P_silenced, m), all_of(P, k)))) as back:
            # The goal is now that round n <= k fails. If it was silenced, a stronger one failed before it.
            with back.step(Implies(Exists((j, 1, n - 1), P(n) <= P(j)), back.goal)) as covered:
                covered.obtain(j, covered.have(Exists((j, 1, n - 1), P(n) <= P(j))))
                earlier = covered.have(fails(gain, P(j)))
                covered.qed(earlier, covered.have(Between(0, gain * P(n), gain * P(j))))
            back.have(back.goal, covered, back.have(fails(gain, P_silenced(n))), unfold=[P_silenced(n)])
        s.qed(weaker, at(back.theorem, m))
    p.use(failures_fall("basic", "long"))
    p.use(failures_fall("basic", "long"), P=P_silenced)
    p.termwise(every_round(up_to(m, P_silenced(n)) <= up_to(m, P(n))), k).qed()
    p.use(less_power, a=basic.a, b=silenced.a, other_powers=P_silenced)
