"""Powers with which a better protocol has the long channel's thresholds wherever a worse one has them."""

from verifier.arq.lemmas.channel import one_round, power, rtd_by_cdf, total_power
from verifier.arq.lemmas.setting import CHANNEL, POWERS, F, every_round, j, k, link, too_weak, up_to, x
from verifier.arq.model import M, P, R, fading, g, m, n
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
    Term,
    exp,
    log,
    sequences,
    substitute,
)
from verifier.library.logs import (
    WEIGHTED,
    level,
    log_of_sum,
    logs_cross_once,
    logs_rise,
    logs_vanish,
    weighted_logs,
)
from verifier.library.logs import t as point
from verifier.proof import Proof, at, lemma, parts

(t,) = sequences("t")  # t(m) = 0 stands for "no gain suffices yet"
ONES = Lambda(k, 1)
rtd = link("rtd", "long")


@lemma(
    "A rising sum of logs is short of its level exactly below its threshold",
    [*WEIGHTED, level > 0, point >= 0, Eq(weighted_logs(point), level)],
    Eq(Pr(weighted_logs(g) < level, g, fading), F(point)) & (point > 0),
)
def below_threshold(p: Proof) -> None:
    once = parts(p.use(logs_cross_once))[-1]
    with p.outcomes(p.goal.args[0]) as s:
        s.qed(at(once, abs(s.drawn)))


def information(powers: Term, gain: Term, last: Operand) -> Term:
    return up_to(last, log(1 + gain * powers(n)))


def next_power(thresholds: Term, powers: Term) -> Term:
    """What round m must add for the information to reach R at the gain t(m)."""
    gain = thresholds(m)
    return If(gain > 0, (exp(R - information(powers, gain, m - 1)) - 1) / gain, 0)


def matching_powers(thresholds: Term) -> Term:
    return Recursion("P_match", m, 1, lambda earlier: next_power(thresholds, earlier))


matched = matching_powers(t)
matched_inr = link("inr", "long", powers=matched)
FALLING = [M >= 0, R > 0, every_round(Implies(t(m - 1) > 0, (0 < t(m)) & (t(m) <= t(m - 1))), first=2)]
AT_THRESHOLD = Implies(t(m) > 0, Eq(information(matched, t(m), m), R)) & Implies(
    t(m) <= 0, up_to(m, matched(n)) <= 0
)


@lemma(
    "The matching powers are non-negative and reach R at the thresholds",
    FALLING,
    every_round((matched(m) >= 0) & AT_THRESHOLD),
)
def reaches_thresholds(p: Proof) -> None:
    with p.step(
        every_round(Eq(matched(m), next_power(t, matched))), "the recursion uses earlier powers only"
    ) as step:
        seen = Lambda(j, If((1 <= j) & (j < m), matched(j), 0))
        same = step.termwise(Eq(information(seen, t(m), m - 1), information(matched, t(m), m - 1)), k).qed()
        step.have(step.goal, same, unfold=[matched(m)])
    with p.induction(every_round(ForAll((j, 1, m), matched(j) >= 0) & AT_THRESHOLD)) as s:
        before = information(matched, t(m), m - 1)
        earlier = s.have(ForAll((j, 1, m - 1), matched(j) >= 0))
        facts = {"w": ONES, "x": matched, "N": m - 1}
        with s.step(
            Implies(t(m) > 0, before <= R), "the earlier rounds fall short at the lower threshold"
        ) as short:
            lower = short.instance(logs_rise, s=t(m), t=t(m - 1), **facts)
            short.qed(lower, short.instance(logs_vanish, s=t(m), **facts), earlier)
        defined = s.have(Eq(matched(m), next_power(t, matched)), at(step.theorem, m))
        factor = s.have(Implies(t(m) > 0, Eq(1 + t(m) * matched(m), exp(R - before))), defined)
        s.have(Implies(t(m) > 0, exp(R - before) >= 1))
        positive = s.have(Implies(t(m) > 0, matched(m) >= 0), factor)
        s.have(Implies(t(m) <= 0, Eq(matched(m), 0)), defined)
        s.have(matched(m) >= 0, positive)
        s.qed(s.have(Implies(t(m) > 0, Eq(log(1 + t(m) * matched(m)), R - before)), factor), short)
    with p.step(p.goal) as each:
        each.qed(at(s.theorem, m))


@lemma(
    "Under the matching powers, INR fails below the thresholds",
    FALLING,
    every_round((matched(m) >= 0) & Eq(matched_inr.a(m), If(t(m) > 0, F(t(m)), 1))),
)
def fails_below_thresholds(p: Proof) -> None:
    reaches = p.use(reaches_thresholds)
    facts = {"w": ONES, "x": matched, "N": m}
    with p.step(p.goal) as s:
        here = s.have(AT_THRESHOLD, at(reaches, m))
        with s.step(Implies(t(m) > 0, Eq(matched_inr.a(m), F(t(m)))), unfold=[matched_inr.a]) as crossing:
            crossing.use(below_threshold, here, t=t(m), level=R, **facts)
        with s.outcomes(Implies(t(m) <= 0, Eq(matched_inr.a(m), 1))) as silent:
            silent.use(logs_vanish, here, s=abs(silent.drawn), **facts)
        s.qed(crossing, silent)


rtd_thresholds = Lambda(m, If(total_power(m) > 0, (exp(R) - 1) / total_power(m), 0), "t")
rtd_match = matching_powers(rtd_thresholds)
inr_match = link("inr", "long", powers=rtd_match)


@lemma(
    "INR matches RTD's failures with smaller partial sums of power",
    CHANNEL,
    And(
        every_round(rtd_match(m) >= 0),
        every_round(Eq(inr_match.a(m), rtd.a(m))),
        every_round(up_to(m, rtd_match(n)) <= total_power(m)),
    ),
)
def matches_rtd(p: Proof) -> None:
    by_cdf, gain = p.use(rtd_by_cdf), rtd_thresholds
    with p.step(every_round(Iff(gain(m) > 0, total_power(m) > 0), first=0), unfold=[gain]) as signs:
        signs.qed(signs.have(exp(R) > 1))
    with p.step(substitute(FALLING[-1], {t: gain}), "RTD's thresholds fall", [gain]) as falling:
        falling.qed(falling.have(exp(R) > 1), falling.have(total_power(m - 1) <= total_power(m)))
    reaches = p.use(reaches_thresholds, t=gain)
    fails = p.use(fails_below_thresholds, t=gain)
    p.have(every_round(rtd_match(m) >= 0))
    with p.step(every_round(Eq(inr_match.a(m), rtd.a(m))), "the thresholds are RTD's", [gain]) as s:
        s.qed(at(by_cdf, m), at(fails, m), at(signs.theorem, m))
    with p.step(
        every_round(up_to(m, rtd_match(n)) <= total_power(m)), "by (23), the sums are no larger"
    ) as s:
        with s.step(Implies(gain(m) > 0, s.goal)) as c:
            scaled = Lambda(k, gain(m) * rtd_match(k))
            c.use(log_of_sum, c.have(every_round(rtd_match(m) >= 0)), x=scaled, N=m)
            received = up_to(m, scaled(n))
            c.termwise(received >= 0, j).qed(c.have(every_round(rtd_match(m) >= 0)))
            c.have(log(1 + received) <= R, at(reaches, m))
            bounded = c.have(1 + received <= exp(R), c.have(log(1 + received) <= R))
            factored = c.termwise(Eq(received, gain(m) * up_to(m, rtd_match(n))), j).qed()
            c.qed(
                bounded,
                factored,
                c.have(Eq(gain(m) * total_power(m), exp(R) - 1), at(signs.theorem, m), unfold=[gain]),
            )
        s.qed(c, at(reaches, m), at(by_cdf, m))


_peak = Recursion("peak", m, 0, lambda peak: If(m <= 0, 0, Max(peak(m - 1), P(m))))
basic_match = Lambda(k, _peak(k) - _peak(k - 1))
_basic, _combined = link("basic", "long").a, link("rtd", "long", powers=basic_match).a


@lemma(
    "RTD matches basic ARQ's failures if each round adds what the strongest so far has gained",
    CHANNEL,
    And(
        every_round(basic_match(m) >= 0),
        every_round(Eq(_combined(m), _basic(m))),
        every_round(up_to(m, basic_match(n)) <= total_power(m)),
    ),
)
def matches_basic(p: Proof) -> None:
    added = up_to(m, basic_match(n))
    with p.step(p.goal.args[0]) as signs:
        signs.have(signs.goal, unfold=[_peak(m)])
    with p.induction(
        every_round(Eq(added, _peak(m)) & Between(0, _peak(m), total_power(m)), first=0)
    ) as sums:
        sums.have(sums.goal, unfold=[_peak(m)])
    with p.induction(every_round(ForAll((j, 1, m), P(j) <= _peak(m)), first=0)) as highest:
        highest.have(highest.goal, unfold=[_peak(m)])
    short, at_peak = ForAll((j, 1, m), log(1 + abs(x) * P(j)) < R), log(1 + abs(x) * power) < R
    with p.induction(every_round(Implies(short, substitute(at_peak, {power: _peak(m)})), first=0)) as met:
        moved = (met.congruent(at_peak, power, _peak(m), value) for value in (0, P(m), _peak(m - 1)))
        met.have(met.goal, *moved, unfold=[_peak(m)])
    by_cdf = p.use(rtd_by_cdf, P=basic_match)
    with p.step(p.goal.args[1]) as s:
        single = s.use(one_round, at(sums.theorem, m), power=_peak(m))
        with s.outcomes(Eq(_basic(m), single.conclusion.args[0])) as t:
            gain = abs(t.drawn)
            with t.step(Implies(log(1 + gain * _peak(m)) < R, substitute(short, {x: t.drawn}))) as weaker:
                below = Between(0, gain * P(j), gain * _peak(m))
                weaker.qed(weaker.have(below, at(highest.theorem, m, j), weaker.have(P(j) >= 0)))
            t.qed(weaker, at(t.instance(met.theorem, x=t.drawn), m))
        same = s.congruent(too_weak(power), power, added, _peak(m))
        s.follows(s.goal, t, single, same, at(by_cdf, m), at(sums.theorem, m))
    with p.step(p.goal.args[2]) as s:
        s.qed(at(sums.theorem, m))


padded = Lambda(k, If(k <= M + 1, P(k), 0))


@lemma(
    "Silent rounds may follow the last",
    [M >= 0, POWERS],
    And(
        every_round(padded(m) >= 0),
        ForAll((m, 1, M + 2), padded(m) >= 0),
        every_round(up_to(m, padded(n)) <= total_power(m)),
    ),
)
def pads(p: Proof) -> None:
    p.termwise(p.goal.args[2], j).qed()
