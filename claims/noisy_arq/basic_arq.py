"""Basic ARQ, which decodes each round alone: Lemma 2 and equations (37) to (40)."""

from fractions import Fraction

from claims.noisy_arq.lemmas.channel import failures_fall, one_round
from claims.noisy_arq.lemmas.comparison import less_power, same_metrics
from claims.noisy_arq.long_channel import chance
from claims.noisy_arq.setting import (
    CHANNEL,
    DESIGN,
    F,
    every_round,
    first_decodes,
    j,
    k,
    link,
    too_weak,
    up_to,
    x,
)
from claims.noisy_arq.stating import proved, refuted
from claims.noisy_arq.throughput import equal_lengths
from verifier.arq.model import Link, M, P, R, fading, g, gains, m, n, pb
from verifier.kernel.arithmetic import arithmetic
from verifier.kernel.definedness import defined
from verifier.kernel.definitions import unroll, unrolled
from verifier.kernel.probability import distribution, independence
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import Operand, Term, num
from verifier.kernel.theorem import Theorem
from verifier.language import (
    And,
    Between,
    Eq,
    Exists,
    ForAll,
    If,
    Iff,
    Implies,
    Independent,
    Lambda,
    Law,
    Pr,
    Product,
    Table,
    exp,
    log,
    sequences,
)
from verifier.library.sums import ends_lowest
from verifier.proof import Proof, at, lemma, parts

basic, short_basic = link("basic", "long"), link("basic", "short", fading)
previous = If(m > 1, P(m - 1), 0)  # no power is sent before the first round
BY_37 = too_weak(previous) - too_weak(P(m))


def rising(powers: Term) -> Term:
    return every_round(powers(m - 1) <= powers(m), first=2)


def fails(gain: Term, power: Term) -> Term:
    return log(1 + gain * power) < R


@lemma(
    "At non-decreasing powers, basic ARQ fails when its latest round does",
    [*CHANNEL, rising(P)],
    every_round(Eq(basic.a(m), too_weak(P(m)))),
)
def latest_decides(p: Proof) -> None:
    with p.step(p.goal) as s:
        strongest = s.use(ends_lowest, x=Lambda(k, -P(k)), N=m)
        with s.outcomes(Eq(basic.a(m), s.use(one_round, power=P(m)).conclusion.args[0])) as t:
            gain = abs(t.drawn)
            with t.step(Implies(fails(gain, P(m)), ForAll((j, 1, m), fails(gain, P(j))))) as weaker:
                weaker.qed(weaker.have(Between(0, gain * P(j), gain * P(m)), at(strongest, j)))


@proved(
    "eq-37",
    [*CHANNEL, rising(P)],
    every_round(
        And(
            Eq(first_decodes(m, basic.a), chance(fails(g, previous) & ~fails(g, P(m)))),
            Eq(first_decodes(m, basic.a), BY_37),
            Eq(1 - basic.a(m), chance(R <= log(1 + g * P(m)))),
            Eq(1 - basic.a(m), 1 - too_weak(P(m))),
        )
    ),
    place="(37), (38)",
    title="Basic ARQ's decoding probabilities on the long channel, at non-decreasing powers.",
    draw={"powers": "non-decreasing"},
)
def eq_37(p: Proof) -> None:
    latest = p.use(latest_decides)
    p.use(failures_fall("basic", "long"))
    with p.step(p.goal) as s:
        ordered = s.have(Between(0, previous, P(m)))
        now, before = (s.use(one_round, power=power).conclusion.args[0] for power in (P(m), previous))
        s.have(Eq(basic.a(m), too_weak(P(m))))
        s.have(Eq(basic.a(m - 1), too_weak(previous)), at(latest, m - 1), s.congruent(too_weak(x), x, previous, P(m - 1)))
        with s.outcomes(Eq(before - now, chance(fails(g, previous) & ~fails(g, P(m))))) as t:
            t.qed(t.have(Between(0, abs(t.drawn) * previous, abs(t.drawn) * P(m)), ordered))
        s.outcomes(Eq(1 - now, chance(R <= log(1 + g * P(m))))).qed()


eq_37_any_powers = refuted(
    "eq-37-any-powers",
    [*DESIGN, Between(1, m, M + 1)],
    Eq(first_decodes(m, basic.a), BY_37),
    {fading: Law("uniform"), M: 1, m: 2, R: log(2), pb: 0, P: Table([4, 2])},
    place="(37), without its hypothesis",
    title="Equation (37) holds at any powers.",
    finding="hypothesis needed",
    repair="Keep the powers non-decreasing, as the paper does: eq-37. Otherwise (37) can be negative.",
)


def of_rounds(event: Term) -> Term:
    return Pr(event, gains, Independent(fading))


def all_weak(last: Operand) -> Term:
    return Product(too_weak(P(n)), (n, 1, last))


def all_fail(last: Operand) -> Term:
    return ForAll((n, 1, last), fails(gains(n), P(n)))


first_success = of_rounds(all_fail(m - 1) & (log(1 + gains(m) * P(m)) >= R))
some_success = of_rounds(Exists((n, 1, m), log(1 + gains(n) * P(n)) >= R))


@proved(
    "eq-39",
    CHANNEL,
    every_round(
        And(
            Eq(first_decodes(m, short_basic.a), first_success),
            Eq(first_success, all_weak(m - 1) * (1 - too_weak(P(m)))),
            Eq(1 - short_basic.a(m), some_success),
            Eq(some_success, 1 - all_weak(m)),
        )
    ),
    place="(39), (40)",
    title="Basic ARQ's decoding probabilities on the short channel, with independent gains.",
)
def eq_39(p: Proof) -> None:
    a = short_basic.a
    p.use(failures_fall("basic", "short", fading))
    with p.step(every_round(Eq(a(m), a(m - 1) * too_weak(P(m)))), "the rounds are independent") as factor:
        single = factor.use(one_round, power=P(m))
        rule = independence(of_rounds(all_fail(m - 1)), single.conclusion.args[0], m)
        both, (earlier, _) = rule.conclusion.args[0], rule.conclusion.args[1].args
        factor.qed(rule, single, factor.outcomes(Eq(a(m), both)).qed(), factor.outcomes(Eq(a(m - 1), earlier)).qed())
    with p.induction(every_round(Eq(a(m), all_weak(m)), first=0)) as product:
        product.qed(at(factor.theorem, m))
    with p.step(p.goal) as s:
        s.outcomes(Eq(first_decodes(m, a), first_success)).qed()
        s.outcomes(Eq(1 - a(m), some_success)).qed()
        s.qed(at(product.theorem, m), at(product.theorem, m - 1))


NO_STRONGER = [Between(1, j, m - 1), m <= M + 1, P(m) <= P(j)]


@proved(
    "lemma-2-step",
    [*CHANNEL, *NO_STRONGER],
    Eq(basic.a(m), basic.a(m - 1)),
    place="proof of Lemma 2",
    title="On the long channel, a round of basic ARQ no stronger than an earlier one decodes nothing new.",
)
def lemma_2_step(p: Proof) -> None:
    with p.outcomes(Eq(basic.a(m), basic.a(m - 1))) as s:
        gain = abs(s.drawn)
        s.qed(s.have(Implies(fails(gain, P(j)), fails(gain, P(m))), s.have(Between(0, gain * P(m), gain * P(j)))))


(P_rising,) = sequences("P_rising")
rival = link("basic", "long", powers=P_rising, tag="rising")
FRONT_LOADED = {fading: Law("uniform"), M: 1, R: log(2), pb: Fraction(1, 2), P: Table([3, 0])}


def no_rising_design_matches(p: Proof) -> None:
    """The powers (3, 0) have average power 2 and outage 1/3. Non-decreasing ones do worse on that budget."""
    point = {variable: num(value) for variable, value in FRONT_LOADED.items()}
    setting = {name: point[variable] for name, variable in [("M", M), ("R", R), ("fading", fading)]}

    def here(term: Term) -> Term:
        return substitute(term, point)

    def by_cdf(s: Proof, power: Term) -> Theorem:
        """Under the uniform law at this rate, one round fails with probability min(1, 1/power)."""
        threshold = (exp(log(2)) - 1) / power
        cdf = distribution(here(Pr(g < threshold, g, fading)))
        simple = Eq(here(too_weak(power)), If(power > 1, 1 / power, 1))
        return s.have(simple, cdf, s.have(Eq(exp(log(2)), 2)), unfold=[here(F)])

    def write_out(s: Proof, design: Link, failures: list[Term]) -> tuple[Theorem, Theorem]:
        a = here(design.a)
        values = [s.have(Eq(unrolled(a(i)), value), unroll(a(i))) for i, value in enumerate(failures)]
        outage = s.have(Eq(here(design.outage), (failures[1] + failures[2]) / 2), unroll(here(design.outage)), *values)
        powers = here(design.powers)
        spent = (2 * powers(1) + powers(2)) / 3
        power = s.have(Eq(here(design.average_power), spent), unroll(here(design.average_power)), *values, s.have(log(2) > 0))
        return outage, power

    with p.step(And(Eq(here(basic.outage), Fraction(1, 3)), Eq(here(basic.average_power), 2)), "the powers (3, 0)") as front:
        s = front
        s.use(failures_fall("basic", "long"), P=point[P], **setting)
        s.use(lemma_2_step, P=point[P], m=2, j=1, **setting)
        s.use(latest_decides, P=point[P], **{**setting, "M": 0})
        s.have(Eq(here(basic.a)(1), Fraction(1, 3)), by_cdf(s, num(3)))
        write_out(s, basic, [num(1), num(Fraction(1, 3)), num(Fraction(1, 3))])
    affordable = And(every_round(P_rising(m) >= 0), rising(P_rising), rival.average_power <= basic.average_power)
    worse = here(ForAll(P_rising, Implies(affordable, rival.outage > Fraction(12, 25))))
    with p.step(worse, "no non-decreasing powers within the budget get outage down to 0.48") as s:
        s.use(failures_fall("basic", "long"), P=P_rising, **setting)
        latest = s.use(latest_decides, P=P_rising, **setting)
        failures = [num(1), *(If(P_rising(i) > 1, 1 / P_rising(i), 1) for i in (1, 2))]
        for i in (1, 2):
            s.have(Eq(here(rival.a)(i), failures[i]), at(latest, i), by_cdf(s, P_rising(i)))
        s.qed(*write_out(s, rival, failures), s.have(Between(0, P_rising(1), P_rising(2))))
    compared = And(*(here(defined(getattr(x, f))) for x in (rival, basic) for f in ("average_power", "outage")))
    with p.step(ForAll(P_rising, Implies(here(And(*affordable.args[:2])), compared)), "both designs have metrics") as valid:
        for design in (basic, rival):
            setting["P"] = here(design.powers)
            valid.use(failures_fall("basic", "long"), **setting)
            valid.use(equal_lengths, a=here(design.a), pb=point[pb], P=setting["P"], M=1, R=point[R])
    with p.step(p.goal.args[-1]) as last:
        last.know(arithmetic(last.goal, (at(s.theorem, P_rising), at(valid.theorem, P_rising), front.theorem)))


lemma_2 = refuted(
    "lemma-2",
    DESIGN,
    Exists(
        P_rising,
        And(
            every_round(P_rising(m) >= 0),
            rising(P_rising),
            rival.average_power <= basic.average_power,
            rival.outage <= basic.outage,
        ),
    ),
    FRONT_LOADED,
    disproof=no_rising_design_matches,
    place="Lemma 2",
    title="Basic ARQ on the long channel loses nothing by non-decreasing powers, whatever the objective; here outage.",
    finding="false",
    repair="A useless round may be silenced instead of strengthened. Each power may be taken zero, or above all "
    "earlier ones: lemma-2-repaired.",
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
    title="Silencing the useless rounds changes no probability and adds no power, so each power may be taken "
    "zero or above all earlier ones.",
)
def lemma_2_repaired(p: Proof) -> None:
    smaller = p.have(every_round(Between(0, P_silenced(m), P(m))), unfold=[P_silenced])
    with p.step(every_round(Eq(P_silenced(m), 0) | ForAll((k, 1, m - 1), P_silenced(k) < P_silenced(m)))) as s:
        s.have(s.goal, smaller, unfold=[P_silenced(m)])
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
