"""The long channel: equations (12) and (14) to (22), and the threshold Delta_m."""

from claims.noisy_arq.lemmas.channel import one_round, rtd_by_cdf, total_power
from claims.noisy_arq.setting import (
    CHANNEL,
    FALLING_RATES,
    POWERS,
    UNIFORM,
    F,
    every_round,
    first_decodes,
    is_failure,
    j,
    k,
    rtd,
    too_weak,
    up_to,
    x,
)
from claims.noisy_arq.stating import proved
from claims.noisy_arq.throughput import LENGTHS, equivalent_rates, l, lengths_and_rates, nats
from verifier.arq.lemmas.matching import below_threshold
from verifier.arq.model import M, P, R, fading, failure, g, length, m, n, rates
from verifier.language import (
    And,
    Between,
    Eq,
    ForAll,
    If,
    Iff,
    Implies,
    Lambda,
    Operand,
    Pr,
    Root,
    Sum,
    Term,
    body_at,
    log,
    num,
    oo,
)
from verifier.library.logs import logs_cross_once, logs_have_root
from verifier.proof import Proof, at, lemma, parts


def chance(event: Term) -> Term:
    return Pr(event, g, fading)


def combined(round_: Operand) -> Term:
    """What RTD can decode after this round."""
    return log(1 + g * total_power(round_))


rtd_first = chance((combined(m - 1) < R) & (R <= combined(m)))  # (12)
rtd_by_now = chance(R <= combined(m))  # (14)


@proved(
    "eq-12",
    CHANNEL,
    every_round(
        And(
            Eq(rtd_first, first_decodes(m, rtd.a)),
            Eq(rtd_first, too_weak(total_power(m - 1)) - too_weak(total_power(m))),
            Eq(rtd_by_now, 1 - too_weak(total_power(m))),
            Implies(
                UNIFORM,
                Eq(rtd_first, too_weak((m - 1) * P(1)) - too_weak(m * P(1)))
                & Eq(rtd_by_now, 1 - too_weak(m * P(1))),
            ),
        )
    ),
    place="(12), (14), (15), (16)",
    title="RTD's decoding probabilities on the long channel, through the cdf of the gain.",
)
def eq_12(p: Proof) -> None:
    by_cdf = p.use(rtd_by_cdf)
    uniform = p.induction(every_round(Implies(UNIFORM, Eq(total_power(m), m * P(1))), first=0)).qed()
    with p.step(p.goal) as s:
        for last in (m - 1, m):
            s.know(at(by_cdf, last))
            s.have(
                Implies(UNIFORM, Eq(too_weak(total_power(last)), too_weak(last * P(1)))),
                at(uniform, last),
                s.congruent(too_weak(x), x, total_power(last), last * P(1)),
            )
        with s.outcomes(Eq(rtd_first, first_decodes(m, rtd.a)), "the events are nested") as t:
            gain = abs(t.drawn)
            sums = [t.termwise(Eq(up_to(e, gain * P(n)), gain * total_power(e)), j).qed() for e in (m - 1, m)]
            t.qed(*sums, t.have(Between(0, gain * total_power(m - 1), gain * total_power(m))))
        with s.outcomes(Eq(rtd_by_now, 1 - rtd.a(m))) as t:
            gain = abs(t.drawn)
            t.qed(t.termwise(Eq(up_to(m, gain * P(n)), gain * total_power(m)), j).qed())


def theta(rates: Term, gain: Term, round_: Operand) -> Term:
    """The paper's Theta_m: the information so far, as a share of what is needed."""
    return up_to(round_, length(rates, n) * log(1 + gain * P(n)))


def failure_at(rates: Term, name: str = "a_inr") -> Term:
    return failure("inr", "long", rate=rates, name=name)


VARIABLE = [M >= 0, POWERS, *FALLING_RATES]
a_variable = failure_at(rates)
weights = Lambda(k, length(rates, k))


@lemma(
    "The failure events are nested (INR with variable lengths)",
    VARIABLE,
    And(every_round(length(rates, m) > 0), *is_failure(a_variable)),
)
def variable_failures_fall(p: Proof) -> None:
    positive = p.have(every_round(length(rates, m) > 0), p.have(And(*FALLING_RATES)))
    p.outcomes(Eq(a_variable(0), 1)).qed()
    p.outcomes(every_round(a_variable(m) >= 0)).qed()
    with p.outcomes(every_round(a_variable(m) <= a_variable(m - 1))) as s:
        s.qed(at(positive, m), s.have(log(1 + abs(s.drawn) * P(m)) >= 0))


@lemma(
    "At uniform power, INR after m rounds is one round at the rate rates[m]",
    [M >= 0, POWERS, UNIFORM, FALLING_RATES[0]],
    every_round(Eq(a_variable(m), too_weak(P(1), rates(m)))),
)
def uniform_by_cdf(p: Proof) -> None:
    whole = If(m >= 1, log(1 + x * P(1)) / rates(m), 0)
    with p.induction(
        every_round(ForAll(x, Eq(theta(rates, x, m), whole)), first=0), "the lengths telescope"
    ) as s:
        s.qed(s.have(Implies(m >= 1, Eq(log(1 + x * P(m)), log(1 + x * P(1))))))
    with p.step(p.goal) as each:
        single = each.use(one_round, R=rates(m), power=P(1)).conclusion.args[0]
        with each.outcomes(Eq(a_variable(m), single)) as t:
            t.qed(at(s.theorem, m, abs(t.drawn)), t.have(rates(m) > 0))


def mean_information(round_: Operand, gain: Term = g) -> Term:
    return up_to(round_, l(n) / Sum(l(j), (j, 1, round_)) * log(1 + gain * P(n)))


def plain_information(round_: Operand, gain: Term = g) -> Term:
    return up_to(round_, log(1 + gain * P(n)))


rate = equivalent_rates
a_lengths = failure_at(rate)
# Before the first round the rate is infinite, so nothing is decoded.
inr_first = chance((Eq(m, 1) | (mean_information(m - 1) < rate(m - 1))) & (mean_information(m) >= rate(m)))
inr_by_now = chance(mean_information(m) >= rate(m))
EQUAL_LENGTHS = every_round(Eq(R * l(m), nats))
weak_before = If(Eq(m, 1), 1, too_weak(P(1), rate(m - 1)))


@proved(
    "eq-17",
    [*CHANNEL, *LENGTHS],
    every_round(
        And(
            Eq(inr_first, chance((theta(rate, g, m - 1) < 1) & (1 <= theta(rate, g, m)))),
            Eq(inr_first, first_decodes(m, a_lengths)),
            Eq(inr_by_now, chance(theta(rate, g, m) >= 1)),
            Implies(
                UNIFORM,
                Eq(inr_first, weak_before - too_weak(P(1), rate(m)))
                & Eq(inr_by_now, 1 - too_weak(P(1), rate(m))),
            ),
            Implies(
                EQUAL_LENGTHS,
                Eq(inr_first, chance((plain_information(m - 1) < R) & (R <= plain_information(m))))
                & Eq(inr_by_now, chance(plain_information(m) >= R)),
            ),
        )
    ),
    place="(17) to (22)",
    title="INR's decoding probabilities on the long channel: both forms agree, and give the special cases.",
)
def eq_17(p: Proof) -> None:
    related = p.use(lengths_and_rates)
    positive = p.have(every_round(length(rate, m) > 0), related)
    with p.step(
        every_round(ForAll(x, Iff(mean_information(m, x) < rate(m), theta(rate, x, m) < 1))), "the two forms"
    ) as forms:
        with forms.termwise(Eq(mean_information(m, x), rate(m) * theta(rate, x, m)), k) as s:
            lengths = up_to(m, l(n))
            share = s.have(Eq(nats * length(rate, k), l(k)), at(related, k))
            s.multiply(share, log(1 + x * P(k)) / lengths)
            s.multiply(
                s.have(Eq(rate(m), nats / lengths), unfold=[rate(m)]), length(rate, k) * log(1 + x * P(k))
            )
        forms.qed(s, forms.have(rate(m) > 0))
    with p.step(
        every_round(Implies(UNIFORM, Eq(a_lengths(m), too_weak(P(1), rate(m))))), "uniform power"
    ) as uniform:
        uniform.use(uniform_by_cdf, rates=rate)
    with p.step(
        every_round(
            Implies(EQUAL_LENGTHS, ForAll(x, Iff(theta(rate, x, m) < 1, plain_information(m, x) < R))),
            first=0,
        ),
        "equal lengths",
    ) as plain:
        with plain.termwise(Eq(R * theta(rate, x, m), plain_information(m, x)), k) as s:
            share = s.have(Eq(nats * length(rate, k), l(k)) & Eq(R * l(k), nats), at(related, k))
            s.qed(s.have(Eq(R * length(rate, k), 1), share))
        plain.qed(s)
    with p.step(p.goal) as s:

        def compare(goal: Term, name: str = "") -> None:
            with s.outcomes(goal, name) as t:
                gain = abs(t.drawn)
                added = t.have(log(1 + gain * P(m)) >= 0)
                t.have(length(rate, m) * log(1 + gain * P(m)) >= 0, added, at(positive, m))
                t.have(theta(rate, gain, m - 1) <= theta(rate, gain, m))
                t.have(Implies(Eq(m, 1), Eq(theta(rate, gain, m - 1), 0)))
                for last in (m - 1, m):
                    t.know(at(forms.theorem, last, gain), at(plain.theorem, last, gain))

        compare(Eq(inr_first, chance((theta(rate, g, m - 1) < 1) & (1 <= theta(rate, g, m)))), "(17)")
        compare(Eq(inr_first, first_decodes(m, a_lengths)))
        compare(Eq(inr_by_now, chance(theta(rate, g, m) >= 1)), "(18)")
        compare(Eq(inr_by_now, 1 - a_lengths(m)))
        compare(
            Implies(
                EQUAL_LENGTHS,
                Eq(inr_first, chance((plain_information(m - 1) < R) & (R <= plain_information(m)))),
            ),
            "(21)",
        )
        compare(Implies(EQUAL_LENGTHS, Eq(inr_by_now, chance(plain_information(m) >= R))), "(22)")
        s.outcomes(Implies(Eq(m, 1), Eq(a_lengths(m - 1), 1))).qed()
        s.qed(at(uniform.theorem, m), at(uniform.theorem, m - 1))


delta = Lambda(m, Root(theta(rates, x, m) - 1, (x, 0, oo)), "Delta")


@proved(
    "delta-unique",
    [*VARIABLE, Between(1, m, M + 1), total_power(m) > 0],
    And(
        delta(m) > 0,
        Eq(theta(rates, delta(m), m), 1),
        Eq(a_variable(m), F(delta(m))),
        Implies(m <= M, delta(m + 1) <= delta(m)),
    ),
    place="after (22)",
    title="Once some power is positive, Delta_m exists, is unique and does not grow with m, and a(m) = "
    "F(Delta_m).",
)
def delta_unique(p: Proof) -> None:
    positive = parts(p.use(variable_failures_fall))[0]
    facts = {"w": weights, "x": P, "level": num(1)}

    def root(s: Proof, last: Term) -> None:
        zero = body_at(delta, last)
        s.use(logs_have_root, positive, N=last, **facts)
        same = s.have(Eq(delta(last), zero), unfold=[delta])
        s.have(
            Eq(theta(rates, delta(last), last), 1),
            same,
            s.congruent(theta(rates, x, last), x, delta(last), zero),
        )

    root(p, m)
    p.use(below_threshold, positive, N=m, t=delta(m), **facts)
    p.have(Eq(a_variable(m), F(delta(m))), unfold=[a_variable])
    later = [part for part in p.goal.args if part.op == "implies"][-1]
    with p.step(later, "more rounds lower the threshold") as s:
        s.have(total_power(m + 1) > 0, s.have(total_power(m) > 0))
        root(s, m + 1)
        added = s.have(log(1 + delta(m) * P(m + 1)) >= 0, s.have((delta(m) > 0) & (P(m + 1) >= 0)))
        s.have(length(rates, m + 1) * log(1 + delta(m) * P(m + 1)) >= 0, added, at(positive, m + 1))
        more = s.have(theta(rates, delta(m), m + 1) >= 1, s.have(Eq(theta(rates, delta(m), m), 1)))
        once = parts(s.use(logs_cross_once, positive, N=m + 1, t=delta(m + 1), **facts))[-1]
        s.have(delta(m + 1) <= delta(m), more, at(once, delta(m)))
