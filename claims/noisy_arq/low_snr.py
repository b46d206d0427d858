"""Theorem 3, for both throughputs: as the SNR falls, the optima of INR and RTD come to agree."""

from functools import cache, partial
from typing import Any

from claims.noisy_arq.inr_against_rtd import low_rate
from claims.noisy_arq.lemmas.channel import failures_fall, r
from claims.noisy_arq.lemmas.comparison import state
from claims.noisy_arq.setting import FEEDBACK, PROTOCOL, a, fixed, j, k, link, up_to, x
from claims.noisy_arq.stating import proved
from verifier import Claim
from verifier.arq.lemmas import protocol
from verifier.arq.lemmas.invariants import cite
from verifier.arq.model import Link, M, R, fading, g
from verifier.language import (
    And,
    Between,
    E,
    Eq,
    ForAll,
    Implies,
    Lambda,
    Limit,
    Maximum,
    Min,
    Pr,
    Term,
    defined,
    log,
    oo,
    reals,
    substitute,
)
from verifier.library.chances import markov, some_level_reached, thin_tail
from verifier.library.limits import (
    close_within,
    closes_in,
    delta,
    epsilon,
    least_bound,
    positive,
    take_limit,
    take_supremum,
)
from verifier.library.logs import log_above_pade, log_below_tangent
from verifier.proof import Lemma, Proof, at, lemma, parts

snr, level, far = reals("snr level far")

THROUGHPUTS = {"long_term_throughput": "long-term", "delay_limited_throughput": "delay-limited"}
even_rtd, even_inr = (link(name, "long", powers=Lambda(k, snr)) for name in ("rtd", "inr"))
EVEN = [*FEEDBACK, snr > 0, R > 0]
mean = E(g, {g: fading})
FINITE_MEAN, NOT_ZERO = defined(mean), Pr(g > 0, g, fading) > 0


def tail(gain: Term) -> Term:
    return Pr(g >= gain, g, fading)


def best(design: Link, metric: str) -> Term:
    return Maximum(getattr(design, metric), (R, 0, oo))


def ratio_of_optima(inr: Link, rtd: Link, metric: str) -> Term:
    return Limit(best(inr, metric) / best(rtd, metric), snr, 0, "+")


@lemma(
    "Throughput needs some round to suffice, and is earned if the first one does",
    [*PROTOCOL, R > 0],
    And(
        *(Between(R * (1 - a(1)) / (M + 1), getattr(fixed, name), R * (1 - a(M + 1))) for name in THROUGHPUTS)
    ),
)
def throughput_bounds(p: Proof) -> None:
    one = state(fixed)
    for source in (protocol.signs, protocol.outage_bounds, protocol.delay):
        cite(p, source, one)
    counts, ratios = (parts(cite(p, source, one)) for source in (protocol.counts, protocol.ratios))
    delivered, speed = 1 - fixed.outage, one.unit.delay_limited_throughput
    known = p.have(R > 0), p.have(M >= 0), p.have(Between(1 - a(1), delivered, 1 - a(M + 1)) & (a(1) <= 1))
    p.have(And(*p.goal.args[:2]), *known, *counts[:2], ratios[1])
    p.have(And(*p.goal.args[2:]), *known, p.have(Between(delivered / (M + 1), speed, delivered)), ratios[2])


needed = R / ((M + 1) * snr)


@lemma(
    "INR cannot decode unless the gain is at least R/((M + 1) snr)",
    EVEN,
    And(*(getattr(even_inr, name) <= (M + 1) * snr * (needed * tail(needed)) for name in THROUGHPUTS)),
)
def inr_ceiling(p: Proof) -> None:
    signs = p.have(R > 0), p.have(M >= 0), p.have(snr > 0)
    p.use(failures_fall("inr", "long"), P=even_inr.powers)
    p.use(throughput_bounds, a=even_inr.a)
    copies = p.induction(ForAll((j, 0, oo), ForAll(x, Eq(up_to(j, x), j * x)))).qed()
    with p.outcomes(1 - even_inr.a(M + 1) <= tail(needed), "log(1 + x) is at most x") as s:
        gained = abs(s.drawn) * snr
        s.have(gained >= 0, *signs)
        tangent = s.use(log_below_tangent, s=gained)
        s.have(Implies(abs(s.drawn) < needed, (M + 1) * log(1 + gained) < R), tangent, *signs)
        s.qed(at(copies, M + 1, log(1 + gained)))
    p.have(R * (1 - even_inr.a(M + 1)) <= R * tail(needed), s, *signs)
    p.multiply(p.have(Eq((M + 1) * snr * needed, R), *signs), tail(needed))


modest = log(1 + level * snr)
floor = modest * tail(level) / (M + 1)
REACHED = [level > 0, tail(level) > 0]


@lemma(
    "At the rate log(1 + level snr), RTD's first round suffices whenever the gain reaches that level",
    [*FEEDBACK, snr > 0, *REACHED],
    And(
        modest > 0,
        floor > 0,
        *(substitute(getattr(even_rtd, name), {R: modest}) >= floor for name in THROUGHPUTS),
    ),
)
def rtd_floor(p: Proof) -> None:
    signs = p.have(level > 0), p.have(M >= 0), p.have(snr > 0)
    rate = p.have(modest > 0, p.have(level * snr > 0, *signs))
    failures = substitute(even_rtd.a, {R: modest})
    p.use(failures_fall("rtd", "long"), P=even_rtd.powers, R=modest)
    p.use(throughput_bounds, a=failures, R=modest)
    with p.outcomes(tail(level) <= 1 - failures(1)) as s:
        gained = abs(s.drawn) * snr
        s.have(Implies(abs(s.drawn) >= level, gained >= level * snr), *signs)
        s.qed(s.have(Eq(up_to(1, gained), up_to(0, gained) + gained)))
    p.have((floor > 0) & (modest * (1 - failures(1)) / (M + 1) >= floor), s, p.have(REACHED[1]), rate, *signs)


@cache
def optima_exist(metric: str) -> Lemma:
    inr, rtd = (getattr(design, metric) for design in (even_inr, even_rtd))
    best_inr, best_rtd, ceiling = best(even_inr, metric), best(even_rtd, metric), (M + 1) * snr * mean

    def script(p: Proof) -> None:
        name = "By Markov's inequality, no rate gives more than (M + 1) snr E[g]"
        with p.step(positive(R, And(rtd <= inr, inr <= ceiling, defined(inr), defined(rtd))), name) as s:
            s.use(low_rate("long"), P=even_inr.powers)
            s.use(inr_ceiling)
            bound = s.use(markov, law=fading, x=needed)
            s.have((M + 1) * snr * (needed * tail(needed)) <= ceiling, bound, s.have(M >= 0), s.have(snr > 0))
        highest = take_supremum(
            p, best_rtd, best_inr, s.theorem, take_supremum(p, best_inr, ceiling, s.theorem)
        )
        p.follows(floor <= best_rtd, p.use(rtd_floor), at(highest, modest))

    show = And(
        defined(best_inr / best_rtd),
        floor > 0,
        Between(floor, best_rtd, best_inr),
        positive(R, rtd <= best_rtd),
    )
    title = f"Both optima are finite and positive, and INR's is no lower ({THROUGHPUTS[metric]})"
    return Lemma(title, [*FEEDBACK, snr > 0, FINITE_MEAN, *REACHED], show, script)


thin = level * tail(level) / (2 * (M + 1) ** 2)
THIN_BEYOND = [far > 0, ForAll(x, Implies(x >= far, x * tail(x) <= thin))]
low_enough = Min(1 / level, epsilon / ((M + 1) * far))


@cache
def optima_agree(metric: str) -> Lemma:
    inr, rtd = (getattr(design, metric) for design in (even_inr, even_rtd))
    best_inr, best_rtd = best(even_inr, metric), best(even_rtd, metric)

    def script(p: Proof) -> None:
        highest = parts(p.use(optima_exist(metric)))[-1]
        earns, small = p.have(best_rtd > 0), p.have(snr < low_enough)
        signs = p.have(And(M >= 0, snr > 0, epsilon > 0, far > 0, *REACHED))
        beaten = inr <= (1 + epsilon / 2) * best_rtd
        name = "Below the rate epsilon, RTD at the rate r = log(1 + R) nearly matches INR"
        with p.step(positive(R, Implies(R <= epsilon, beaten)), name) as low:
            low.use(low_rate("long"), P=even_inr.powers)
            slower = substitute(rtd, {R: r})
            rates = low.have(r > 0), low.use(log_above_pade, s=R)
            low.qed(
                low.have(inr <= R / r * slower),
                low.have(slower <= best_rtd, at(highest, r)),
                low.have(Between(0, R / r, 1 + epsilon / 2), *rates),
                earns,
            )
        name = "Above it, INR needs a gain so rare that RTD at the rate log(1 + level snr) does better"
        with p.step(positive(R, Implies(R > epsilon, inr <= best_rtd)), name) as high:
            high.use(inr_ceiling)
            high.have(needed >= far, high.have(snr < low_enough.args[1], small), signs)
            rare = high.have(needed * tail(needed) <= thin, at(high.have(THIN_BEYOND[1]), needed))
            weak = high.have(Between(0, level * snr, 1), high.have(snr < 1 / level, small), signs)
            rate = high.have(modest >= level * snr / 2, weak, high.use(log_above_pade, s=level * snr))
            high.chain(
                inr,
                ("<=", (M + 1) * snr * (needed * tail(needed))),
                ("<=", (M + 1) * snr * thin, rare, signs),
                ("<=", floor, rate, signs),
                ("<=", best_rtd),
            )
        p.have(epsilon * best_rtd > 0, earns, signs)
        p.use(least_bound, p.have(positive(R, beaten), low, high), f=Lambda(R, inr), c=beaten.args[1])
        p.qed(p.have(Between(best_rtd, best_inr, beaten.args[1])), earns, signs)

    given = [*FEEDBACK, FINITE_MEAN, *REACHED, *THIN_BEYOND, epsilon > 0, snr > 0, snr < low_enough]
    title = f"At a low enough SNR, the optima are within a factor of 1 + epsilon/2 ({THROUGHPUTS[metric]})"
    return Lemma(title, given, Between(1, best_inr / best_rtd, 1 + epsilon / 2), script)


def _scenarios(metric: str) -> Any:
    from verifier.arq.best_rates import at_best_rates  # late, because NumPy is slow to import

    return at_best_rates(
        {best(even_rtd, metric): ("rtd", metric), best(even_inr, metric): ("inr", metric)}, snr
    )


def same_optimum(id: str, metric: str, place: str) -> Claim:
    limit = ratio_of_optima(even_inr, even_rtd, metric)

    def script(p: Proof) -> None:
        some_level = p.use(some_level_reached, law=fading)
        with p.step(closes_in(limit, 1), "The ratio is within epsilon of 1 at every low enough SNR") as s:
            reached = s.obtain(level, some_level)
            s.have(thin > 0, reached, s.have(M >= 0))
            beyond = s.obtain(far, s.use(thin_tail, law=fading, epsilon=thin))
            s.have(low_enough > 0, reached, beyond, s.have(M >= 0))
            with s.step(close_within(limit, 1, low_enough)) as near:
                near.use(optima_agree(metric))
            s.witness(delta, low_enough)
        with p.step(positive(snr, defined(limit.args[1]))) as valid:
            valid.obtain(level, some_level)
            valid.use(optima_exist(metric))
        p.know(take_limit(p, limit, 1, s.theorem, valid.theorem))

    return proved(
        id,
        [*FEEDBACK, NOT_ZERO, FINITE_MEAN],
        Eq(limit, 1),
        place=place,
        part_of=place.removesuffix(" (II)"),
        proviso="uniform power and a gain of finite mean, not almost surely 0, for the limit at low SNR",
        title=f"As the SNR falls to 0, the ratio of INR's best {THROUGHPUTS[metric]} throughput to RTD's "
        "tends to 1: on the long channel, at equal lengths and uniform power, for any gain that has a finite "
        "mean and is not almost surely 0.",
        scenarios=partial(_scenarios, metric),
    )(script)


theorem_3_limit = same_optimum("theorem-3-limit", "long_term_throughput", "Theorem 3")
theorem_4_ii_limit = same_optimum("theorem-4-ii-limit", "delay_limited_throughput", "Theorem 4 (II)")
