"""Corollary 2 on the short channel is false: under some continuous laws RTD's best outage is below INR's.

The gain lies in one of three narrow bands. RTD just misses two outcomes in the second round, and decodes both
in a third that is nearly silent, which lowers its average power. INR cannot just miss both. It either decodes
one early and loses that silent round, or misses the other by far and pays for it in the third.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import prod

from claims.noisy_arq.inr_against_rtd import P_inr, some_inr_design
from claims.noisy_arq.setting import DESIGN, every_round
from claims.noisy_arq.stating import no_scenarios, refuted
from verifier.arq.model import Link, M, P, R, m, n, pb, undecoded
from verifier.language import (
    And,
    Between,
    Eq,
    ForAll,
    If,
    Iff,
    Implies,
    Independent,
    Lambda,
    Law,
    Operand,
    Pr,
    Table,
    Term,
    defined,
    log,
    num,
    reals,
    sequences,
    substitute,
    unrolled,
)
from verifier.proof import Lemma, Proof, Theorem, at, axiom, exact_value, lemma, unroll

x, y, u, v = reals("x y u v")
weak, fair, strong, first_cut, second_cut, spread = reals("weak fair strong first_cut second_cut spread")
(draws,) = sequences("U")
# At a uniform draw this has a density, since it is linear between its two jumps.
gain = Lambda(x, If(x < first_cut, weak, If(x < second_cut, fair, strong)) + spread * x, "gain")


def chance(event: Term) -> Term:
    return Pr(event, draws, Independent(Law("uniform")))


def banded(protocol: str, powers: Term) -> Link:
    fails = chance(undecoded(protocol, abs(gain(draws(n))), powers))
    return Link(Lambda(m, fails, f"a_{protocol}_bands"), f"{protocol}_bands", powers)


rtd, inr = banded("rtd", P), banded("inr", P_inr)

LEVELS = {"w": Fraction(1, 5), "f": Fraction(4, 5), "s": Fraction(1)}
CUTS = [Fraction(0), Fraction(7, 8), Fraction(15, 16), Fraction(1)]
SPREAD, ERROR, NEEDED = Fraction(1, 200_000), Fraction(1, 5), Fraction(1, 50)  # NEEDED is exp(R) - 1
POINT = {
    **dict(zip((weak, fair, strong), map(num, LEVELS.values()), strict=True)),
    **{first_cut: num(CUTS[1]), second_cut: num(CUTS[2]), spread: num(SPREAD)},
    **{M: num(2), R: log(1 + NEEDED), pb: num(ERROR)},
    P: Table([NEEDED * Fraction(share, 10_000) for share in (10_000, 9_999, 4)]),
}
BUDGET, OUTAGE, SHORTFALL = Fraction(755, 1000) * NEEDED, Fraction(8175, 10_000), Fraction(1, 1000)


def here(term: Term) -> Term:
    return substitute(term, POINT)


def rounds_and_energy(design: Link) -> tuple[Term, Term]:
    a, power, right = here(design.a), here(design.powers), 1 - ERROR
    second = ERROR + (right - ERROR) * a(1)
    third = ERROR**2 + (right - ERROR) * (ERROR * a(1) + right * a(2))
    return 1 + second + third, power(1) + second * power(2) + third * power(3)


_quotient = Lemma(
    "A quotient of two multiples of one factor",
    [R > 0, u >= 1, Eq(x, u / R), Eq(y, v / R)],
    (x > 0) & Iff(y / x <= BUDGET, v <= BUDGET * u),
)


def written_out(p: Proof, design: Link, *bounds: Theorem) -> list[Theorem]:
    """The outage, and what the budget asks, by the a(m)."""
    a, right, (rounds, energy) = here(design.a), 1 - ERROR, rounds_and_energy(design)
    opened = [p.outcomes(Eq(unrolled(a(0)), 1)).qed(), *(unroll(a(i)) for i in range(4))]
    formulas = {
        design.outage: ERROR * a(1) + ERROR * right * a(2) + right**2 * a(3),
        design.channel_uses: rounds / here(R),
        design.energy: energy / here(R),
    }
    outage, *_ = (
        p.have(Eq(here(metric), value), unroll(here(metric)), *opened) for metric, value in formulas.items()
    )
    p.follows(rounds >= 1, *bounds)
    uses, power = here(design.channel_uses), here(design.average_power)
    p.use(_quotient, R=here(R), u=rounds, v=energy, x=uses, y=here(design.energy))
    return [outage, p.have((uses > 0) & Iff(power <= BUDGET, energy <= BUDGET * rounds), unfold=[power])]


@lemma(
    "RTD's design is within the budget",
    [],
    here(And(rtd.average_power <= BUDGET, Eq(rtd.outage, OUTAGE), rtd.channel_uses > 0)),
)
def rtd_metrics(p: Proof) -> None:
    values = []
    for a in map(here(rtd.a), (1, 2, 3)):
        value = exact_value(unrolled(a))
        values.append(p.follows(Eq(a, value.conclusion.args[1]), value, unroll(a)))
    p.have(p.goal, *values, *written_out(p, rtd, *values))


X, Y, Z = POWERS = [P_inr(i) for i in (1, 2, 3)]
SIGNS = And(X >= 0, Y >= 0, Z >= 0)
INR_DESIGN = here(every_round(P_inr(m) >= 0))
_LESS, _MORE = reals("less1 less2 less3"), reals("more1 more2 more3")
_product_sign = Lemma("A product of non-negative factors is not negative", [x >= 0, y >= 0], x * y >= 0)
_product_rises = Lemma(
    "A product of positive factors rises with each",
    [x > 0, y > 0, x <= u, y <= v],
    (x * y > 0) & (x * y <= u * v),
)


def collected(gains: Sequence[Operand]) -> Term:
    return prod((1 + g * power for g, power in zip(gains, POWERS, strict=False)), start=num(1))


_INFORMATION = sum(log(1 + g * power) for g, power in zip(_LESS, POWERS, strict=True))


@lemma(
    "The rounds of INR multiply, and more gain never hurts",
    [*(Between(0, less, more) for less, more in zip(_LESS, _MORE, strict=True)), SIGNS],
    (collected(_LESS) <= collected(_MORE)) & Iff(_INFORMATION < here(R), collected(_LESS) < 1 + NEEDED),
)
def multiplied(p: Proof) -> None:
    so_far, most = num(1), num(1)
    for less, more, power in zip(_LESS, _MORE, POWERS, strict=True):
        factor, larger = 1 + less * power, 1 + more * power
        p.have((factor > 0) & (factor <= larger), p.have(And(0 <= less, less <= more, power >= 0)))
        p.use(axiom("log-product"), x=so_far, y=factor)
        p.use(_product_rises, x=so_far, y=factor, u=most, v=larger)
        so_far, most = so_far * factor, most * larger
    p.have(Iff(log(so_far) < here(R), so_far < 1 + NEEDED))


def compared(p: Proof, less: Sequence[Operand], more: Sequence[Operand]) -> Theorem:
    """That lemma at two outcomes. A round that is not sent has no gain."""
    pairs = [*zip(_LESS, [*less, 0, 0], strict=False), *zip(_MORE, [*more, 0, 0], strict=False)]
    return p.instance(multiplied, **{variable.name: value for variable, value in pairs})


# An outcome names the bands that each round's gain is in: weak, fair or strong.
FAILING = ["w, f, s", "w w, w f, w s, f w", "w w w, w w f, w w s, w f w, w s w, f w w, s w w"]
DECODING = ["s", "s wfs, f fs, f w, w s"]


def drawn_in(outcome: list[str]) -> Term:
    spans = [(CUTS["wfs".index(bands[0])], CUTS["wfs".index(bands[-1]) + 1]) for bands in outcome]
    return And(*((start < draws(i)) & (draws(i) < end) for i, (start, end) in enumerate(spans, 1)))


def bound(p: Proof, listed: str, fails: bool) -> Theorem:
    """a(m) counts each outcome that fails at its best gains, or none that decodes at its worst."""
    outcomes = [outcome.split() for outcome in listed.split(",")]
    rounds = len(outcomes[0])
    a = here(inr.a)(rounds)
    corners = [[num(LEVELS[b[-1]] + SPREAD if fails else LEVELS[b[0]]) for b in each] for each in outcomes]
    sure = [collected(c) < 1 + NEEDED if fails else collected(c) >= 1 + NEEDED for c in corners]
    boxes = list(zip(map(drawn_in, outcomes), sure, strict=True))
    counted = sum(chance(box & condition) for box, condition in boxes)
    with p.outcomes(counted <= unrolled(a) if fails else counted + unrolled(a) <= 1) as s:
        gains = [abs(unrolled(here(gain)(abs(s.drawn(i))))) for i in range(1, rounds + 1)]
        ordered = [compared(s, gains, c) if fails else compared(s, c, gains) for c in [gains, *corners]]
        s.follows(s.goal, *ordered, s.have(SIGNS & Eq(log(1), 0)))
    facts, total = [s.theorem, unroll(a)], num(0)
    for box, condition in boxes:
        value, part = exact_value(chance(box)), chance(box & condition)
        for goal in (Implies(condition, chance(box) <= part), part >= 0):
            with p.outcomes(goal) as each:
                each.follows(each.goal)
            facts += [value, each.theorem]
        total += If(condition, value.conclusion.args[1], 0)
    name = f"The outcomes that {'fail' if fails else 'decode'} by round {rounds}"
    with p.step(total <= a if fails else a <= 1 - total, name) as s:
        s.follows(s.goal, *facts)
    return s.theorem


JUST_DECODES, NEAR = NEEDED * (1 - SPREAD), NEEDED * Fraction(101, 100)


def products(p: Proof) -> list[Theorem]:
    """The signs of the products in the bounds and the budget, after which all is linear."""
    a1, a2, far = here(inr.a)(1), here(inr.a)(2), 3 * NEEDED
    pairs = [(X, Y), (X, Z), (Y, Z), (X, Y * Z), (X - JUST_DECODES, Y), (far - Y, Z)]
    pairs += [(most - X, rest) for most in (NEAR, far) for rest in (Y, Z, Y * Z)]
    later, last = Y - BUDGET + ERROR * (Z - BUDGET), Z - BUDGET  # what a1 and a2 cost in the budget
    pairs += [(a1, later), (a1 - CUTS[1], later), (CUTS[2] - a1, -later), (1 - a1, -later)]
    pairs += [(a2, last), (a2 - CUTS[1] ** 2, last)]
    pairs += [(most - a2, -last) for most in (CUTS[1] * CUTS[2], CUTS[1], 1)]
    return [p.have(SIGNS), *(p.instance(_product_sign, x=left, y=right) for left, right in pairs)]


FALLS_SHORT = here(Implies(inr.average_power <= BUDGET, inr.outage >= OUTAGE + SHORTFALL))


@lemma("Within that budget INR has more outage", [INR_DESIGN], here(inr.channel_uses > 0) & FALLS_SHORT)
def inr_falls_short(p: Proof) -> None:
    bounds = [bound(p, each, fails=True) for each in FAILING] + [bound(p, each, False) for each in DECODING]
    facts = [*bounds, *written_out(p, inr, *bounds), *products(p)]
    cases = {
        "A first round that decodes nothing loses packets to misread NACKs": X < JUST_DECODES,
        "A first round that decodes only the strong gain leaves INR RTD's plan": Between(
            JUST_DECODES, X, NEAR
        ),
        "A stronger first round leaves too little for the others": X > NEAR,
    }
    for name, case in cases.items():
        with p.step(Implies(case, FALLS_SHORT), name) as s:
            s.follows(s.goal, *facts)


def no_inr_design_matches(p: Proof) -> None:
    p.use(rtd_metrics)
    p.have(here(every_round(P(m) >= 0)))
    metrics = [here(metric) for design in (inr, rtd) for metric in (design.outage, design.average_power)]
    matched = here((inr.average_power <= rtd.average_power) & (inr.outage <= rtd.outage))
    with p.step(ForAll(P_inr, Implies(INR_DESIGN, And(*map(defined, metrics), ~matched)))) as each:
        each.use(inr_falls_short)
        with each.step(Implies(here(inr.average_power <= rtd.average_power), FALLS_SHORT.args[1])) as within:
            within.qed()
        each.have(~matched, within)
    with p.step(p.goal.args[-1]) as any_powers:
        any_powers.follows(any_powers.goal, at(each.theorem, P_inr))


corollary_2_short = refuted(
    "corollary-2-short",
    [*DESIGN, M >= 2, spread > 0],
    some_inr_design(inr.outage <= rtd.outage, design=inr, rival=rtd),
    POINT,
    disproof=no_inr_design_matches,
    scenarios=no_scenarios,  # no evaluator finds an INR design for such a law
    place="Corollary 2 by Theorem 5, for M >= 2",
    part_of="Theorem 5",
    title="On the short channel, INR matches the outage of any RTD design at its rate, with no more "
    "average power, under a continuous law: here, one that is uniform on each of three bands.",
    finding="false",
    repair="RTD's design has the outage 0.8175, and no INR design within its budget has less than 0.8185. "
    "The law is contrived, with very narrow bands; under the paper's law INR's optimum was no worse "
    "wherever it was computed. The statement holds for M = 1 (theorem-2-short-one), and at the same "
    "powers (same-design).",
)
