"""Two links, with failure probabilities a(m) and b(m), under the same feedback."""

from claims.noisy_arq.lemmas.protocol import (
    carrying_on,
    recursion,
    signs,
    uses_positive,
)
from claims.noisy_arq.setting import (
    PROTOCOL,
    A,
    a,
    b,
    d,
    every_round,
    fixed,
    is_failure,
    k,
    q,
    u,
    up_to,
)
from verifier.arq.lemmas import comparison
from verifier.arq.lemmas.invariants import cite
from verifier.arq.lemmas.state import State
from verifier.arq.model import Link, M, P, R, m, n, pb
from verifier.language import And, Eq, ForAll, Lambda, Term, reals, sequences
from verifier.proof import Proof, at, lemma, parts

(r,) = reals("r")
other_powers, other_rates = sequences("other_powers other_rates")
other = Link(b, "b")
BOTH = [*PROTOCOL, *is_failure(b)]
B_IS_BETTER = [*BOTH, every_round(b(m) <= a(m))]


def state(link: Link, rate: Term = R) -> State:
    """A link of the paper, whose two feedback errors are equal."""
    return State(link.a, link.label, link.powers, rate, pb, pb)


slower = Link(b, "b", rates=Lambda(m, r / m))


@lemma(
    "Fewer failures give less outage, and more throughput for the rate",
    [*B_IS_BETTER, R > 0, r > 0],
    And(
        slower.outage <= fixed.outage,
        r * fixed.long_term_throughput <= R * slower.long_term_throughput,
        r * fixed.delay_limited_throughput <= R * slower.delay_limited_throughput,
        fixed.channel_uses > 0,
        slower.channel_uses > 0,
    ),
)
def better(p: Proof) -> None:
    cite(p, comparison.better, state(fixed), state(slower, r))


@lemma(
    "If feedback is informative, fewer failures take fewer rounds",
    [*B_IS_BETTER, 2 * pb <= 1],
    (other.expected_rounds <= fixed.expected_rounds) & (other.feedback_load <= fixed.feedback_load),
)
def fewer_rounds(p: Proof) -> None:
    cite(p, comparison.fewer_rounds, state(fixed), state(other))


@lemma(
    "Rounds before the last decide when sending stops",
    [*BOTH, ForAll((m, 0, M), Eq(b(m), a(m)))],
    And(
        every_round(Eq(other.stops(m), A(m))),
        ForAll((m, 0, M), Eq(other.decoded(m), d(m))),
        Eq(other.expected_rounds, fixed.expected_rounds),
        Eq(other.feedback_load, fixed.feedback_load),
    ),
)
def same_stops(p: Proof) -> None:
    steps = [p.use(recursion, a=failures) for failures in (a, b)]
    same = p.induction(p.goal.args[1]).qed(*steps)
    with p.step(ForAll((m, 1, M), Eq(other.stops(m), A(m)))) as s:
        pending = s.have(Eq(other.undecoded(m), u(m)), unfold=[other.undecoded, u])
        for link in (fixed, other):
            chance = q * link.decoded(m) + pb * link.undecoded(m)
            s.have(Eq(link.stops(m), chance), unfold=[link.stops, link.succeeds, link.gives_up])
        s.have(Eq(q * other.decoded(m), q * d(m)), at(same, m))
        s.have(Eq(pb * other.undecoded(m), pb * u(m)), pending)
    early = p.termwise(Eq(up_to(M, other.stops(n)), up_to(M, A(n))), k).qed()
    p.have(Eq(other.stops(M + 1), A(M + 1)), early, *(parts(p.use(carrying_on, a=f))[-1] for f in (a, b)))
    stops = p.have(p.goal.args[0], p.congruent(other.stops(m) - A(m), m, m, M + 1))
    for total in p.goal.args[2:]:
        p.termwise(total, k).qed(stops)


cheaper = Link(b, "b", other_powers)


@lemma(
    "At the same stopping probabilities, smaller partial sums of power use less",
    [
        *BOTH,
        R > 0,
        ForAll((m, 0, M), Eq(b(m), a(m))),
        every_round(up_to(m, other_powers(n)) <= up_to(m, P(n))),
    ],
    And(cheaper.average_power <= fixed.average_power, cheaper.channel_uses > 0, fixed.channel_uses > 0),
)
def less_power(p: Proof) -> None:
    cite(p, comparison.cheaper, state(fixed), state(cheaper))


@lemma(
    "The same failures give the same outage and throughput",
    [*BOTH, R > 0, every_round(Eq(b(m), a(m)))],
    And(
        Eq(other.outage, fixed.outage),
        Eq(other.long_term_throughput, fixed.long_term_throughput),
        Eq(other.delay_limited_throughput, fixed.delay_limited_throughput),
        fixed.channel_uses > 0,
        other.channel_uses > 0,
    ),
)
def same_metrics(p: Proof) -> None:
    p.qed(p.use(better, r=R), p.use(better, a=b, b=a, r=R))


faster = Link(b, "b", rates=other_rates)


@lemma(
    "The same failures at higher rates give more throughput",
    [*BOTH, R > 0, every_round(Eq(b(m), a(m)), first=0), every_round(other_rates(m) >= R / m)],
    And(
        Eq(faster.feedback_load, fixed.feedback_load),
        Eq(faster.expected_rounds, fixed.expected_rounds),
        faster.long_term_throughput >= fixed.long_term_throughput,
        faster.delay_limited_throughput >= fixed.delay_limited_throughput,
        faster.channel_uses > 0,
        fixed.channel_uses > 0,
    ),
)
def higher_rates(p: Proof) -> None:
    p.use(same_stops)
    p.use(signs, a=b)
    p.use(same_metrics)
    higher = p.have(every_round(other_rates(m) >= R / m))
    p.have(every_round(other_rates(m) > 0), higher)
    p.use(uses_positive, a=b, rates=other_rates)
    with p.termwise(
        faster.channel_uses <= other.channel_uses, k, "Higher rates take fewer channel uses"
    ) as s:
        s.qed(s.have(1 / other_rates(k) <= k / R, at(higher, k)), s.have(other.stops(k) >= 0))
    throughputs = [faster.long_term_throughput, other.long_term_throughput]
    p.have(throughputs[0] >= throughputs[1], s, unfold=throughputs)
    p.termwise(
        faster.delay_limited_throughput >= other.delay_limited_throughput,
        k,
        "Each term of (26) is no smaller",
    ).qed(higher)
