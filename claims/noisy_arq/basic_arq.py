"""Basic ARQ, which decodes each round alone: equations (37) to (40)."""

from claims.noisy_arq.lemmas.channel import failures_fall, one_round
from claims.noisy_arq.long_channel import chance
from claims.noisy_arq.setting import CHANNEL, DESIGN, every_round, first_decodes, j, k, link, too_weak, x
from claims.noisy_arq.stating import proved, refuted
from verifier.arq.lemmas.channel import independent_rounds
from verifier.arq.model import M, P, R, fading, g, gains, m, n, pb
from verifier.language import (
    And,
    Between,
    Eq,
    Exists,
    ForAll,
    If,
    Implies,
    Independent,
    Lambda,
    Law,
    Operand,
    Pr,
    Product,
    Table,
    Term,
    log,
)
from verifier.library.sums import ends_lowest
from verifier.proof import Proof, at, lemma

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
        s.have(
            Eq(basic.a(m - 1), too_weak(previous)),
            at(latest, m - 1),
            s.congruent(too_weak(x), x, previous, P(m - 1)),
        )
        with s.outcomes(Eq(before - now, chance(fails(g, previous) & ~fails(g, P(m))))) as t:
            t.qed(t.have(Between(0, abs(t.drawn) * previous, abs(t.drawn) * P(m)), ordered))
        s.outcomes(Eq(1 - now, chance(R <= log(1 + g * P(m))))).qed()


eq_37_any_powers = refuted(
    "eq-37-any-powers",
    [*DESIGN, Between(1, m, M + 1)],
    Eq(first_decodes(m, basic.a), BY_37),
    {fading: Law("uniform"), M: 1, m: 2, R: log(2), pb: 0, P: Table([4, 2])},
    place="(37), without its hypothesis",
    variant=True,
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
        factor.qed(at(p.use(independent_rounds), m), factor.use(one_round, power=P(m)))
    product = p.induction(every_round(Eq(a(m), all_weak(m)), first=0)).qed(factor)
    with p.step(p.goal) as s:
        s.outcomes(Eq(first_decodes(m, a), first_success)).qed()
        s.outcomes(Eq(1 - a(m), some_success)).qed()
        s.qed(at(product, m), at(product, m - 1))
