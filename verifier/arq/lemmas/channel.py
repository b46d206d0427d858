"""From the channel to the a(m): inclusions of events give inequalities of probabilities."""

from functools import cache

from verifier.arq.lemmas.setting import CHANNEL, F, every_round, is_failure, j, k, link, too_weak, up_to, x
from verifier.arq.model import M, P, R, fading, g, gains, joint_fading, m, n
from verifier.kernel.substitution import body_at
from verifier.language import (
    And,
    Between,
    Eq,
    ForAll,
    If,
    Iff,
    Implies,
    Lambda,
    Max,
    Operand,
    Pr,
    Recursion,
    Sum,
    Term,
    exp,
    log,
    num,
    oo,
    reals,
    sequences,
)
from verifier.library.logs import log_below_tangent, log_of_sum
from verifier.library.sums import term_below_sum
from verifier.proof import Lemma, Proof, at, independence, lemma, unroll

power, lower_rate = reals("power lower_rate")
(higher_powers,) = sequences("higher_powers")
r = log(1 + R)


def snr(drawn: Term, round_: Term, powers: Term = P) -> Term:
    """The SNR of a round at an outcome. The kernel writes a gain as |g|, which is how it is never
    negative."""
    return abs(drawn(round_) if drawn.sort == gains.sort else drawn) * powers(round_)


def snrs(drawn: Term) -> Term:
    return Lambda(k, snr(drawn, k))


@cache
def failures_fall(protocol: str, channel: str, law: Term | None = None) -> Lemma:
    """Each protocol's a(m) meets the hypotheses that the claims about a free sequence make."""
    a = link(protocol, channel, law).a

    def script(p: Proof) -> None:
        p.outcomes(Eq(a(0), 1), "nothing is decoded before the first round").qed()
        p.outcomes(every_round(a(m) >= 0)).qed()
        with p.outcomes(every_round(a(m) <= a(m - 1)), "another round never hurts") as s:
            if protocol != "basic":
                s.qed(s.have(snr(s.drawn, m) >= 0), s.have(up_to(m - 1, snr(s.drawn, n)) >= 0))

    title = f"The failure events are nested ({protocol}, {channel} channel)"
    return Lemma(title, CHANNEL, And(*is_failure(a)), script)


@cache
def inr_fails_less(channel: str, law: Term | None = None) -> Lemma:
    """From (23) to a_INR(m) <= a_RTD(m), with equality in the first round."""
    inr, rtd = (link(protocol, channel, law).a for protocol in ("inr", "rtd"))

    def script(p: Proof) -> None:
        with p.outcomes(every_round(inr(m) <= rtd(m)), "where INR fails, so does RTD") as s:
            s.qed(s.use(log_of_sum, x=snrs(s.drawn), N=m))
        with p.outcomes(Eq(inr(1), rtd(1)), "one round is the same for both") as s:
            first = snr(s.drawn, num(1))
            sums = [(up_to(1, term), up_to(0, term)) for term in (snr(s.drawn, n), log(1 + snr(s.drawn, n)))]
            s.qed(
                s.have(Eq(sums[0][0], sums[0][1] + first)),
                s.have(Eq(sums[1][0], sums[1][1] + log(1 + first))),
            )

    show = every_round(inr(m) <= rtd(m)) & Eq(inr(1), rtd(1))
    return Lemma(f"INR fails no more often than RTD ({channel} channel)", CHANNEL, show, script)


@cache
def rtd_fails_less(channel: str) -> Lemma:
    rtd, basic = (link(protocol, channel).a for protocol in ("rtd", "basic"))

    def script(p: Proof) -> None:
        with p.outcomes(p.goal, "where RTD fails, so does each round alone") as s:
            below = s.use(term_below_sum, x=snrs(s.drawn), N=m)
            alone = ForAll((j, 1, m), log(1 + snr(s.drawn, j)) < R)
            with s.step(Implies(log(1 + up_to(m, snr(s.drawn, n))) < R, alone)) as each:
                each.qed(at(below, j), each.have(snr(s.drawn, j) >= 0))

    title = f"RTD fails no more often than basic ARQ ({channel} channel)"
    return Lemma(title, CHANNEL, every_round(rtd(m) <= basic(m)), script)


@cache
def easier_fails_less(protocol: str, channel: str) -> Lemma:
    easy, hard = link(protocol, channel, None, higher_powers, lower_rate, "easy").a, link(protocol, channel).a

    def script(p: Proof) -> None:
        with p.outcomes(p.goal) as s:
            weak, strong = snr(s.drawn, j), snr(s.drawn, j, higher_powers)
            with s.step(ForAll((j, 1, m), Between(0, weak, strong))) as stronger:
                stronger.qed(stronger.have(Between(0, P(j), higher_powers(j))))
            if protocol == "basic":
                harder = ForAll((j, 1, m), log(1 + weak) < R)
                s.have(Implies(ForAll((j, 1, m), log(1 + strong) < lower_rate), harder), stronger)
            else:
                terms = (weak, strong) if protocol == "rtd" else (log(1 + weak), log(1 + strong))
                less, more = (Sum(term, (j, 1, m)) for term in terms)
                s.termwise(less <= more, k).qed(at(stronger.theorem, k))
                s.have(up_to(m, snr(s.drawn, n)) >= 0)

    title = f"More power and a lower rate fail no more often ({protocol}, {channel} channel)"
    given = [*CHANNEL, lower_rate <= R, every_round(P(m) <= higher_powers(m))]
    return Lemma(title, given, every_round(easy(m) <= hard(m)), script)


@cache
def slow_rtd_fails_less(channel: str) -> Lemma:
    """RTD at the rate log(1 + R) fails when the SNRs sum to less than R, and then so does INR at R."""
    inr, slow = link("inr", channel).a, link("rtd", channel, rate=r).a

    def script(p: Proof) -> None:
        with p.outcomes(p.goal) as s:
            with s.termwise(up_to(m, log(1 + snr(s.drawn, n))) <= up_to(m, snr(s.drawn, n)), j) as below:
                below.use(log_below_tangent, s=snr(s.drawn, j))
            s.qed(below, s.have(up_to(m, snr(s.drawn, n)) >= 0))

    title = f"RTD at the rate log(1 + R) fails no more often than INR at R ({channel} channel)"
    return Lemma(title, CHANNEL, every_round(slow(m) <= inr(m)), script)


@lemma(
    "One round fails when the gain is below a threshold",
    [R > 0, power >= 0],
    Eq(Pr(log(1 + g * power) < R, g, fading), too_weak(power)),
)
def one_round(p: Proof) -> None:
    fails, threshold = p.goal.args[0], (exp(R) - 1) / power
    with p.outcomes(Implies(power > 0, Eq(fails, F(threshold)))) as s:
        received = abs(s.drawn) * power
        s.qed(s.have(received >= 0), s.have(Iff(abs(s.drawn) < threshold, 1 + received < exp(R))))
    with p.outcomes(Implies(power <= 0, Eq(fails, 1))) as s:
        s.qed(s.have(Eq(abs(s.drawn) * power, 0)))


def total_power(round_: Operand) -> Term:
    return up_to(round_, P(n))


@lemma(
    "RTD on the long channel adds up the powers",
    CHANNEL,
    every_round(Eq(link("rtd", "long").a(m), too_weak(total_power(m))) & (total_power(m) >= 0), first=0),
)
def rtd_by_cdf(p: Proof) -> None:
    with p.step(p.goal) as s:
        s.have(total_power(m) >= 0)
        combined = s.use(one_round, power=total_power(m)).conclusion.args[0]
        with s.outcomes(Eq(link("rtd", "long").a(m), combined)) as t:
            (total,) = reals("total")
            scaled = t.termwise(ForAll(total, Eq(up_to(m, total * P(n)), total * total_power(m))), j).qed()
            t.qed(at(scaled, abs(t.drawn)))


def alone(round_: Operand) -> Term:
    """The chance that this round alone does not suffice."""
    return Pr(log(1 + g * P(round_)) < R, g, fading)


_afresh, _kept = link("basic", "short", fading).a, link("basic", "long").a


@lemma("The rounds are independent", CHANNEL, every_round(Eq(_afresh(m), _afresh(m - 1) * alone(m))))
def independent_rounds(p: Proof) -> None:
    with p.step(p.goal) as s:
        rule = independence(body_at(_afresh, m - 1), alone(m), m)
        both, (earlier, _) = rule.conclusion.args[0], rule.conclusion.args[1].args
        s.qed(rule, s.outcomes(Eq(_afresh(m), both)).qed(), s.outcomes(Eq(_afresh(m - 1), earlier)).qed())


@cache
def first_round(protocol: str, channel: str) -> Lemma:
    first = link(protocol, channel).a(1)
    single = alone(1) if channel == "long" else Pr(log(1 + gains(1) * P(1)) < R, gains, joint_fading)
    title = f"The first round stands alone ({protocol}, {channel} channel)"
    return Lemma(title, [], Eq(first, single), lambda p: p.follows(p.goal, unroll(first)))


@lemma("Fresh gains help basic ARQ", CHANNEL, every_round(_afresh(m) <= _kept(m)) & Eq(_afresh(1), _kept(1)))
def diversity(p: Proof) -> None:
    """With one gain it fails whenever its strongest round does."""
    factors = p.use(independent_rounds)
    p.use(failures_fall("basic", "short", fading))
    p.have(p.goal.args[1], at(factors, 1), p.use(first_round("basic", "long")))
    peak = Recursion("peak", m, 1, lambda peak: If(m <= 1, P(1), Max(peak(m - 1), P(m))))
    at_peak = Lambda(m, Pr(log(1 + g * peak(m)) < R, g, fading))
    with p.induction(every_round(ForAll((j, 1, m), P(j) <= peak(m)))) as highest:
        highest.have(highest.goal, unfold=[peak(m)])
    with p.induction(every_round(_afresh(m) <= body_at(at_peak, m))) as s:
        signs = s.outcomes(_afresh(m - 1) <= 1).qed(), s.outcomes(alone(m) >= 0).qed()
        s.have(_afresh(m) <= alone(m), at(factors, m), *signs)
        moved = (
            s.congruent(Pr(log(1 + g * power) < R, g, fading), power, peak(m), v) for v in (P(m), peak(m - 1))
        )
        s.have(s.goal, *moved, unfold=[peak(m)])
    with p.outcomes(every_round(body_at(at_peak, m) <= _kept(m))) as t:
        gain = abs(t.drawn)
        with t.step(
            Implies(log(1 + gain * peak(m)) < R, ForAll((j, 1, m), log(1 + gain * P(j)) < R))
        ) as weaker:
            weaker.qed(
                weaker.have(
                    Between(0, gain * P(j), gain * peak(m)), at(highest.theorem, m, j), weaker.have(P(j) >= 0)
                )
            )
    with p.step(p.goal.args[0]) as each:
        each.qed(at(s.theorem, m), at(t.theorem, m))


@cache
def at_one_power(protocol: str, channel: str) -> Lemma:
    """The chance of failure by that of a single round. On the short channel, only basic ARQ has this."""
    a = link(protocol, channel, fading, Lambda(k, power)).a
    combined, rate = m * power if protocol == "rtd" else power, R / m if protocol == "inr" else R
    single = Pr(log(1 + g * combined) < rate, g, fading)

    def script(p: Proof) -> None:
        if channel == "short":
            factors = p.use(independent_rounds, P=Lambda(k, power))
            p.use(failures_fall(protocol, channel, fading), P=Lambda(k, power))
            with p.induction(every_round(Eq(a(m), single**m), first=0)) as s:
                s.qed(at(factors, m))
            return
        copies = p.induction(ForAll((j, 0, oo), ForAll(x, Eq(up_to(j, x), j * x)))).qed()
        with p.outcomes(p.goal) as s:
            received = abs(s.drawn) * power
            added = at(copies, m, received if protocol == "rtd" else log(1 + received))
            s.qed(added, s.have(Iff(m * log(1 + received) < R, log(1 + received) < R / m)))

    show = every_round(Eq(a(m), single if channel == "long" else single**m))
    title = f"At one power, the rounds act as one ({protocol}, {channel} channel)"
    return Lemma(title, [M >= 0, R > 0, power >= 0], show, script)
