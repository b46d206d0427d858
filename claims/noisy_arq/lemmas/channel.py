"""From the channel to the a(m): inclusions of events give inequalities of probabilities."""

from functools import cache

from claims.noisy_arq.setting import CHANNEL, F, every_round, is_failure, j, k, link, too_weak, up_to
from verifier.arq.model import P, R, fading, g, gains, m, n
from verifier.language import And, Eq, ForAll, Iff, Implies, Lambda, Operand, Pr, Term, exp, log, num, reals
from verifier.library.logs import log_below_tangent, log_of_sum
from verifier.proof import Lemma, Proof, at, lemma

(power,) = reals("power")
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
