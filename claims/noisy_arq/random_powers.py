"""Equation (48), where each round draws its own power, and stopping depends on the earlier draws."""

from claims.noisy_arq.lemmas.channel import failures_fall
from claims.noisy_arq.lemmas.comparison import other_powers
from claims.noisy_arq.lemmas.protocol import carrying_on, counting_rounds, recursion, signs, spending
from claims.noisy_arq.setting import DESIGN, FEEDBACK, every_round, inr, j, k, link, over_rounds, up_to, x
from claims.noisy_arq.stating import proved
from claims.noisy_arq.throughput import equal_lengths
from verifier.arq.model import Link, M, P, R, m, n
from verifier.arq.scenarios import DISCRETE
from verifier.language import (
    And,
    Between,
    E,
    Eq,
    Family,
    ForAll,
    Term,
    integers,
    laws,
    log,
    reals,
)
from verifier.library.means import (
    at_least,
    defined_surely,
    dominated,
    fresh_member,
    has_mean,
    linear,
    mean_of_member,
    mean_of_sum,
)
from verifier.library.sums import partial_sums, term_below_sum
from verifier.proof import Proof, at, lemma, parts

(power_law,) = laws("power_law")
(i,) = integers("i")
(mean_power,) = reals("P_mean")
ONE_DRAW = E(x, {x: power_law})


def mean(term: Term) -> Term:
    return E(term, {P: Family(i, power_law)})


def sent(round_: Term, design: Link = inr) -> Term:
    """The chance that a round is sent, given the powers."""
    return 1 - up_to(round_ - 1, design.stops(n))


other = link("inr", "long", powers=other_powers, tag="other")


@lemma(
    "Whether a round is sent depends on the earlier powers alone",
    [Between(1, m, M + 1), ForAll((k, 1, m - 1), Eq(other_powers(k), P(k)))],
    Eq(sent(m, other), sent(m)),
)
def causal(p: Proof) -> None:
    with p.outcomes(ForAll((j, 0, m - 1), Eq(other.a(j), inr.a(j))), "the same gains fail") as same:
        information = (up_to(j, log(1 + abs(same.drawn) * powers(n))) for powers in (other_powers, P))
        with same.termwise(Eq(*information), k) as s:
            s.qed(s.congruent(log(1 + abs(same.drawn) * x), x, other_powers(k), P(k)))
    steps = [p.use(recursion, a=design.a) for design in (inr, other)]
    decoded = p.induction(ForAll((j, 0, m - 1), Eq(other.decoded(j), inr.decoded(j)))).qed(*steps, same)
    opened = [f for h in (inr, other) for f in (h.stops, h.succeeds, h.gives_up, h.undecoded)]
    with p.termwise(Eq(up_to(m - 1, other.stops(n)), up_to(m - 1, inr.stops(n))), k, unfold=opened) as s:
        s.qed(at(decoded, k), at(same.theorem, k))


@lemma(
    "Given the powers, energy and channel uses add up over the rounds that are sent",
    DESIGN,
    And(
        every_round(Between(0, inr.stops(m), 1) & Between(0, sent(m), 1)),
        Eq(R * inr.energy, over_rounds(P(m) * sent(m))),
        Eq(R * inr.channel_uses, over_rounds(sent(m))),
        Eq(over_rounds(m * inr.stops(m)), over_rounds(sent(m))),
        over_rounds(sent(m)) >= 1,
    ),
)
def given_the_powers(p: Proof) -> None:
    p.use(failures_fall("inr", "long"))
    for fact in (signs, carrying_on, counting_rounds, equal_lengths):
        p.use(fact, a=inr.a)
    p.use(spending, a=inr.a, cost=P)
    p.use(partial_sums, x=inr.stops, N=M + 1)
    p.use(term_below_sum, x=inr.stops, N=M + 1)
    p.have(Eq(inr.expected_rounds, over_rounds(m * inr.stops(m))), unfold=[inr.expected_rounds])


def stops(round_: Term) -> Term:
    """Pr(A_m), over the gain, the feedback and the powers."""
    return mean(inr.stops(round_))


def reached(round_: Term) -> Term:
    return 1 - up_to(round_ - 1, stops(n))


rounds = over_rounds(m * stops(m))
BY_48 = mean(over_rounds(P(m) * reached(m)) / rounds)
RANDOM = [*FEEDBACK, R > 0, has_mean(ONE_DRAW, mean_power)]


@lemma(
    "The chances of stopping and of being sent, over the powers",
    [*FEEDBACK, R > 0],
    every_round(has_mean(stops(m), stops(m)) & has_mean(mean(sent(m)), reached(m))),
)
def mean_chances(p: Proof) -> None:
    with p.step(every_round(has_mean(stops(m), stops(m)))) as each, dominated(each, stops(m)) as s:
        s.use(given_the_powers)
    with p.step(p.goal) as s:
        earlier = mean(up_to(m - 1, inr.stops(n)))
        mean_of_sum(s, earlier, up_to(m - 1, stops(n)), each.theorem)
        with linear(s, mean(sent(m)), 1, (-1, earlier)):
            pass


@lemma(
    "A round's power is independent of whether the round is sent",
    [*RANDOM, Between(1, m, M + 1)],
    has_mean(mean(P(m) * sent(m)), mean_power * reached(m)),
)
def independent_power(p: Proof) -> None:
    chance = p.have(has_mean(mean(sent(m)), reached(m)), at(p.use(mean_chances), m))
    with fresh_member(p, mean(P(m) * sent(m))) as (s, redrawn):
        s.use(causal, other_powers=redrawn)
        s.use(given_the_powers)
    p.qed(
        chance, p.have(Eq(ONE_DRAW, mean_power)), p.have(Eq(mean(P(m) * sent(m)), ONE_DRAW * mean(sent(m))))
    )


@lemma(
    "Expected rounds add up the chances that each is sent",
    [*FEEDBACK, R > 0],
    And(has_mean(mean(inr.channel_uses), rounds / R), Eq(rounds, over_rounds(reached(m))), rounds >= 1),
)
def mean_rounds(p: Proof) -> None:
    chances = p.use(mean_chances)
    by_sending, by_stopping = mean(over_rounds(sent(m))), mean(over_rounds(m * inr.stops(m)))
    with p.step(every_round(has_mean(mean(m * inr.stops(m)), m * stops(m)))) as each:
        each.know(at(chances, m))
        with linear(each, mean(m * inr.stops(m)), 0, (m, stops(m))):
            pass
    mean_of_sum(p, by_stopping, rounds, each.theorem)
    mean_of_sum(p, by_sending, over_rounds(reached(m)), chances)
    with linear(p, by_sending, 0, (1, by_stopping)) as s:
        s.use(given_the_powers)
    with linear(p, mean(inr.channel_uses), 0, (1 / R, by_stopping)) as s:
        s.qed(*parts(s.use(given_the_powers))[2:])
    with at_least(p, by_sending, 1) as s:
        s.use(given_the_powers)
    p.qed(p.have(Eq(by_stopping, rounds)), p.have(Eq(mean(inr.channel_uses), by_stopping / R)))


@proved(
    "eq-48-per-round",
    [*FEEDBACK, R > 0, Eq(ONE_DRAW, mean_power)],
    Eq(mean(inr.energy) / mean(inr.channel_uses), mean_power) & Eq(BY_48, mean_power),
    place="(48)",
    part_of="Theorem 6",
    title="If each round of INR on the long channel draws its power independently from one law of finite "
    "mean, and Pr(A_n) averages over those draws too, (48) is the average power (3): both are the mean "
    "power.",
    draw={
        "retransmissions": (1, 2),
        "values": {power_law: lambda pick, _: pick(DISCRETE), mean_power: ONE_DRAW},
    },
)
def eq_48_per_round(p: Proof) -> None:
    chances = p.use(mean_chances)
    counted, weighted = p.use(mean_rounds), over_rounds(mean_power * reached(m))
    with p.step(Eq(weighted, mean_power * rounds)) as total:
        total.qed(counted, total.termwise(Eq(weighted, mean_power * over_rounds(reached(m))), k).qed())
    with p.step(
        has_mean(mean(inr.energy), mean_power * rounds / R), "so energy is P_mean times uses"
    ) as energy:
        with energy.step(every_round(independent_power.show)) as s:
            s.use(independent_power)
        spent = mean(over_rounds(P(m) * sent(m)))
        added = mean_of_sum(energy, spent, weighted, s.theorem)
        with linear(energy, mean(inr.energy), 0, (1 / R, spent)) as s:
            s.qed(parts(s.use(given_the_powers))[1])
        energy.qed(added, total, energy.have(Eq(mean(inr.energy), spent / R)))
    with p.step(has_mean(BY_48, mean_power), "(48) is a mean of the powers, with fixed weights") as printed:
        with printed.step(every_round(has_mean(mean(P(m) * reached(m)), mean_power * reached(m)))) as each:
            single = mean_of_member(each, mean(P(m)), mean_power)
            with linear(each, mean(P(m) * reached(m)), 0, (reached(m), mean(P(m)))):
                pass
            each.qed(single, each.have(Eq(mean(P(m) * reached(m)), mean(P(m)) * reached(m))))
        spent = mean(over_rounds(P(m) * reached(m)))
        added = mean_of_sum(printed, spent, weighted, each.theorem)
        with linear(printed, BY_48, 0, (1 / rounds, spent)):
            pass
        printed.qed(added, total, counted, printed.have(Eq(BY_48, spent / rounds)))
    p.have(
        Eq(mean(inr.energy) / mean(inr.channel_uses), mean_power) & (mean(inr.channel_uses) > 0),
        energy,
        counted,
    )
    defined_surely(p, p.goal, chances)
