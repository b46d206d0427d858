"""Theorems 2 and 4 (II) on the short channel. For pb <= 1/2, INR scales RTD's rate and powers down together.

At RTD's design INR takes fewer rounds, which may raise its average power. Scaling by the ratio of the two
protocols' rounds pays for that, and costs no throughput. The ratio depends on the scale, and rises with it.
"""

from fractions import Fraction
from typing import Any

from claims.noisy_arq.inr_against_rtd import P_inr, some_inr_design
from claims.noisy_arq.lemmas.channel import failures_fall, inr_fails_less, snr
from claims.noisy_arq.lemmas.comparison import better, fewer_rounds, state
from claims.noisy_arq.setting import CHANNEL, DESIGN, every_round, j, link, short_rtd, up_to, x
from claims.noisy_arq.short_matching import R_inr, matched_scenarios
from claims.noisy_arq.stating import proved, stated
from verifier import Claim
from verifier.arq.lemmas import comparison
from verifier.arq.lemmas.invariants import cite
from verifier.arq.lemmas.protocol import counts, ratios
from verifier.arq.model import Link, M, P, R, fading, g, joint_fading, m, n, pb
from verifier.language import And, Between, Eq, Exists, ForAll, Implies, Lambda, Pr, Term, log, num, reals
from verifier.library.logs import log_above_chord
from verifier.library.order import fixed_point
from verifier.proof import Proof, lemma

s, t, theta, found = reals("s t theta theta_0")
INFORMATIVE = [*DESIGN, pb <= Fraction(1, 2)]


def scaled(factor: Term) -> Link:
    return link("inr", "short", powers=Lambda(m, factor * P(m)), rate=factor * R, tag="scaled")


def nested(p: Proof, factor: Term) -> None:
    with p.step(every_round(factor * P(m) >= 0)) as each:
        each.qed(each.have(P(m) >= 0), each.have(factor > 0))
    p.have(factor * R > 0, p.have(factor > 0))
    p.use(failures_fall("inr", "short"), P=scaled(factor).powers, R=factor * R)


@lemma(
    "INR fails no more often when its rate and powers are scaled down together",
    [*CHANNEL, s > 0, s <= t],
    every_round(scaled(s).a(m) <= scaled(t).a(m)),
)
def scaling_helps(p: Proof) -> None:
    with p.outcomes(p.goal) as each:
        low, high = (up_to(m, log(1 + abs(each.drawn(n)) * (c * P(n)))) for c in (s, t))
        with each.termwise(s * high <= t * low, j, "log(1 + x)/x falls") as term:
            received = snr(each.drawn, j)
            term.use(log_above_chord, term.have(received >= 0), u=s, v=t, s=received)
        each.have(Implies(low < s * R, high < t * R), term, each.have(Between(0, s, t) & (s > 0)))


@lemma(
    "Scaled down, INR fails no more often than RTD",
    [*CHANNEL, theta > 0, theta <= 1],
    every_round(scaled(theta).a(m) <= short_rtd.a(m)),
)
def scaled_fails_less(p: Proof) -> None:
    p.use(inr_fails_less("short"))
    p.use(scaling_helps, s=theta, t=1)


def share(factor: Term) -> Term:
    return scaled(factor).expected_rounds / short_rtd.expected_rounds


BALANCED = And(theta > 0, theta <= 1, Eq(scaled(theta).expected_rounds, theta * short_rtd.expected_rounds))


@lemma("At some scale, INR's rounds are that share of RTD's", INFORMATIVE, Exists(theta, BALANCED))
def balanced_scale(p: Proof) -> None:
    rounds = short_rtd.expected_rounds
    least, whole = 1 / rounds, num(1)
    p.use(failures_fall("rtd", "short"))
    cite(p, counts, state(short_rtd))
    many = p.have(rounds >= 1)
    p.have((least > 0) & (least <= 1), many)
    rises = Implies(And(least <= s, s <= t, t <= 1), share(s) <= share(t))
    with p.step(ForAll(s, ForAll(t, rises)), "The share rises with the scale") as each:
        nested(each, s)
        nested(each, t)
        each.use(scaling_helps)
        each.use(fewer_rounds, a=scaled(t).a, b=scaled(s).a)
        each.qed(each.have(scaled(s).expected_rounds <= scaled(t).expected_rounds), many)
    with p.step(least <= share(least), "INR takes at least one round") as each:
        nested(each, least)
        cite(each, counts, state(scaled(least)))
        each.qed(each.have(scaled(least).expected_rounds >= 1), many)
    with p.step(share(whole) <= 1, "At RTD's design INR takes no more rounds") as each:
        nested(each, whole)
        each.use(scaled_fails_less, theta=1)
        each.use(fewer_rounds, a=short_rtd.a, b=scaled(whole).a)
        each.qed(each.have(scaled(whole).expected_rounds <= rounds), many)
    fixed = p.obtain(found, p.use(fixed_point, f=Lambda(s, share(s)), low=least, high=1))
    p.have(Eq(scaled(found).expected_rounds, found * rounds), fixed, many)
    p.witness(theta, found)


inr, rtd = scaled(theta), short_rtd
NO_MORE_POWER = inr.average_power <= rtd.average_power
NO_SLOWER = inr.long_term_throughput >= rtd.long_term_throughput


@lemma(
    "At that scale, INR has no more average power and no lower throughput",
    [*INFORMATIVE, BALANCED],
    And(NO_MORE_POWER, NO_SLOWER, inr.channel_uses > 0, rtd.channel_uses > 0),
)
def keeps_up(p: Proof) -> None:
    nested(p, theta)
    p.use(failures_fall("rtd", "short"))
    p.use(scaled_fails_less)
    p.use(better, a=rtd.a, b=inr.a, r=theta * R)
    mine, theirs = state(inr, theta * R), state(rtd)
    cite(p, counts, theirs)
    facts = [cite(p, ratios, each) for each in (mine, theirs)]
    facts += [p.have(BALANCED), p.have(rtd.expected_rounds >= 1), p.have(R > 0)]
    energy = cite(p, comparison.less_energy, theirs, mine, c=theta)
    p.have(NO_MORE_POWER, energy, *facts, name="Energy falls at least as the rounds do")
    p.have(NO_SLOWER, p.have(inr.outage <= rtd.outage), *facts, name="The rate falls only as the rounds do")


def as_fast(metric: str, law: Term) -> Term:
    """Some INR design, at any rate, has RTD's throughput for no more average power."""
    free, rival = link("inr", "short", law, P_inr, R_inr), link("rtd", "short", law)
    matches = some_inr_design(getattr(free, metric) >= getattr(rival, metric), design=free, rival=rival)
    return Exists(R_inr, (R_inr > 0) & matches)


@proved(
    "theorem-2-short-informative",
    INFORMATIVE,
    as_fast("long_term_throughput", joint_fading),
    place="Theorem 2 by Theorem 5, for pb <= 1/2",
    part_of="Theorem 5",
    title="On the short channel with pb <= 1/2, INR matches the long-term throughput of any RTD design with "
    "no more average power, whatever the dependence between the gains.",
    draw={"pb": (0, Fraction(1, 2)), "values": {R_inr: R, P_inr: P}},
)
def theorem_2_short_informative(p: Proof) -> None:
    p.obtain(found, p.use(balanced_scale))
    p.use(keeps_up, theta=found)
    nested(p, found)
    p.witness(R_inr, found * R)
    p.witness(P_inr, scaled(found).powers)


def left_open(id: str, metric: str, **details: Any) -> Claim:
    given = [*DESIGN, M >= 2, ForAll(x, Eq(Pr(Eq(g, x), g, fading), 0))]
    scope = {"retransmissions": "M >= 2", "fading": "continuous"}
    return stated(
        id,
        given,
        as_fast(metric, fading),
        expect="supported",
        part_of="Theorem 5",
        scope=scope,
        scenarios=matched_scenarios,
        search_seconds=1,
        **details,
    )


theorem_2_short_throughput = left_open(
    "theorem-2-short-throughput",
    "long_term_throughput",
    place="Theorem 2 by Theorem 5, for M >= 2 and every pb",
    title="On the short channel under a continuous law, INR's best long-term throughput within a budget is "
    "at least RTD's, for every pb. Up to pb = 1/2 this is theorem-2-short-informative.",
)

theorem_4_ii_short = left_open(
    "theorem-4-ii-short",
    "delay_limited_throughput",
    place="Theorem 4 (II) by Theorem 5, for M >= 2",
    title="On the short channel under a continuous law, INR's best delay-limited throughput within a budget "
    "is at least RTD's.",
)
