"""Two links, with failure probabilities a(m) and b(m), under the same feedback."""

from claims.noisy_arq.lemmas.protocol import (
    carrying_on,
    counting_rounds,
    delivered_or_lost,
    recursion,
    sent,
    signs,
    uses_positive,
)
from claims.noisy_arq.probabilities import eq_43, eq_44, geometric
from claims.noisy_arq.setting import (
    PROTOCOL,
    A,
    S,
    a,
    b,
    d,
    every_round,
    fixed,
    is_failure,
    k,
    over_rounds,
    q,
    u,
    up_to,
)
from claims.noisy_arq.throughput import equal_lengths
from verifier.arq.model import Link, M, P, R, m, n, pb
from verifier.language import And, Eq, ForAll, Implies, Lambda, Operand, Sum, Term, reals, sequences
from verifier.library.sums import abel_inequality, partial_sums
from verifier.proof import Proof, at, lemma, parts

(r,) = reals("r")
other_powers, other_rates = sequences("other_powers other_rates")
other = Link(b, "b")
BOTH = [*PROTOCOL, *is_failure(b)]
B_IS_BETTER = [*BOTH, every_round(b(m) <= a(m))]


def lost_before(round_: Operand, link: Link = fixed) -> Term:
    return up_to(round_ - 1, link.gives_up(n))


@lemma(
    "A packet not yet lost is pending, decoded or delivered",
    PROTOCOL,
    every_round(Eq(d(m) + up_to(m - 1, S(n)), 1 - lost_before(m) - u(m))),
)
def decoded_by_now(p: Proof) -> None:
    p.use(signs)
    p.use(carrying_on)
    with p.step(p.goal) as s:
        s.termwise(Eq(up_to(m - 1, A(n)), up_to(m - 1, S(n)) + lost_before(m)), k).qed()


@lemma(
    "Delivered packets keep sending while their ACKs are misread",
    PROTOCOL,
    fixed.expected_rounds >= (1 - fixed.outage) * geometric(M),
)
def rounds_of_delivered(p: Proof) -> None:
    p.use(signs)
    p.use(carrying_on)
    p.use(counting_rounds)
    decoded = 1 - lost_before(m) - u(m)
    with p.induction(every_round(d(m) >= pb ** (m - 1) * decoded), "decoded and still sending") as lingering:
        new = q ** (m - 1) * (a(m - 1) - a(m))
        positive = lingering.have(new >= 0, lingering.have(a(m) <= a(m - 1)))
        earlier = 1 - lost_before(m - 1) - u(m - 1)
        grown = lingering.have(Implies(m > 1, Eq(decoded, earlier + new)), unfold=[fixed.gives_up, u])
        start = lingering.have(
            Implies(Eq(m, 1), Eq(decoded, new) & Eq(d(m - 1), 0)), p.use(recursion), unfold=[u]
        )
        step = lingering.have(Eq(d(m), pb * d(m - 1) + new), p.use(recursion))
        lingering.qed(positive, grown, start, step)
    losses = p.use(partial_sums, x=fixed.gives_up, N=M + 1)
    with p.step(every_round(sent(m) >= pb ** (m - 1) * (1 - fixed.outage))) as each:
        part = each.have(lost_before(m) <= fixed.outage, at(losses, m - 1), unfold=[fixed.outage])
        each.qed(at(lingering.theorem, m), part, each.have(u(m) >= 0))
    so_far = Sum(1 - up_to(m - 1, A(n)), (m, 1, k)) >= (1 - fixed.outage) * geometric(k - 1)
    with p.induction(ForAll((k, 0, M + 1), so_far)) as s:
        s.qed(
            s.have(
                Implies(k >= 1, 1 - up_to(k - 1, A(n)) >= pb ** (k - 1) * (1 - fixed.outage)),
                at(each.theorem, k),
            )
        )
    p.qed(at(s.theorem, M + 1))


gained = Sum(q ** (m - 1) * (a(m) - b(m)), (m, 1, M))


@lemma(
    "Fewer failures give less outage",
    B_IS_BETTER,
    (gained >= 0) & (fixed.outage - other.outage >= pb * gained) & (other.outage <= fixed.outage),
)
def less_outage(p: Proof) -> None:
    p.use(eq_43)
    p.use(eq_43, a=b)
    positive = p.termwise(gained >= 0, k).qed()
    early = [Sum(q ** (m - 1) * failures(m), (m, 1, M)) for failures in (a, b)]
    p.termwise(Eq(pb * early[0] - pb * early[1], pb * gained), k).qed()
    p.have(q**M * b(M + 1) <= q**M * a(M + 1))
    p.have(pb * gained >= 0, positive)


def rate_of_delivery(link: Link) -> Term:
    return (1 - link.outage) / link.expected_rounds


@lemma(
    "Fewer failures deliver more per round", B_IS_BETTER, rate_of_delivery(other) >= rate_of_delivery(fixed)
)
def more_per_round(p: Proof) -> None:
    """Above pb = 1/2 fewer failures cost rounds, but by less than they save in outage."""
    saved = p.use(less_outage)
    for failures in (a, b):
        p.use(eq_44, a=failures)
        p.use(counting_rounds, a=failures)
    with p.step(ForAll((k, 1, M), (0 <= geometric(M - k)) & (geometric(M - k) <= geometric(M)))) as shorter:
        shorter.have(geometric(M - k) >= 0)
        shorter.qed(at(shorter.induction(ForAll((m, M - k, M), geometric(M - k) <= geometric(m))).qed(), M))
    (whole,) = reals("whole")
    extra = [Sum(q ** (m - 1) * geometric(M - m) * failures(m), (m, 1, M)) for failures in (a, b)]
    bound = (2 * pb - 1) * (extra[0] - extra[1]) <= whole * pb * gained
    with p.termwise(ForAll(whole, Implies(whole >= geometric(M), bound)), k) as cost:
        cost.qed(at(shorter.theorem, k), cost.have(q ** (k - 1) * (a(k) - b(k)) >= 0))
    more = other.expected_rounds - fixed.expected_rounds
    p.have(more <= geometric(M) * pb * gained, at(cost.theorem, geometric(M)))
    positive = p.have(geometric(M) >= 0)
    p.have(geometric(M) * pb * gained <= geometric(M) * (fixed.outage - other.outage), saved, positive)
    costs = p.have(more <= geometric(M) * (fixed.outage - other.outage))
    p.use(delivered_or_lost)
    p.use(uses_positive, rates=Lambda(k, 1))
    p.qed(costs, p.use(rounds_of_delivered), p.have(fixed.outage <= 1))


@lemma(
    "Fewer failures deliver sooner", B_IS_BETTER, every_round(up_to(m, S(n)) <= up_to(m, other.succeeds(n)))
)
def delivers_sooner(p: Proof) -> None:
    totals = [p.use(decoded_by_now, a=failures) for failures in (a, b)]
    p.have(every_round(other.undecoded(m) <= u(m)), unfold=[u, other.undecoded])
    with p.step(
        every_round(other.gives_up(m) <= fixed.gives_up(m)), unfold=[fixed.gives_up, other.gives_up]
    ) as s:
        s.qed(s.have(other.undecoded(m) <= u(m)))
    with p.step(
        every_round(d(m) + up_to(m - 1, S(n)) <= other.decoded(m) + up_to(m - 1, other.succeeds(n)))
    ) as more:
        more.qed(more.termwise(lost_before(m, other) <= lost_before(m), k).qed(), *(at(t, m) for t in totals))
    with p.induction(every_round(up_to(m, S(n)) <= up_to(m, other.succeeds(n)), first=0)) as s:
        s.have(s.goal, at(more.theorem, m), unfold=[S, other.succeeds])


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
    p.use(less_outage)
    by_rounds = []
    for link, rate in [(fixed, R), (slower, r)]:
        counted = p.use(equal_lengths, a=link.a, R=rate)
        by_rounds.append(p.have(Eq(link.long_term_throughput, rate * rate_of_delivery(link)), counted))
    per_round = p.use(more_per_round)
    p.chain(
        r * fixed.long_term_throughput,
        ("==", r * R * rate_of_delivery(fixed), by_rounds[0]),
        ("<=", r * R * rate_of_delivery(other), per_round),
        ("==", R * slower.long_term_throughput, by_rounds[1]),
        name="long-term throughput",
    )
    p.use(delivers_sooner)
    p.use(abel_inequality, w=Lambda(k, r * R / k), x=S, y=other.succeeds, N=M + 1)
    p.termwise(Eq(r * fixed.delay_limited_throughput, over_rounds(r * R / m * S(m))), k).qed()
    p.termwise(Eq(R * slower.delay_limited_throughput, over_rounds(r * R / m * other.succeeds(m))), k).qed()


@lemma(
    "If feedback is informative, fewer failures take fewer rounds",
    [*B_IS_BETTER, 2 * pb <= 1],
    (other.expected_rounds <= fixed.expected_rounds) & (other.feedback_load <= fixed.feedback_load),
)
def fewer_rounds(p: Proof) -> None:
    for failures in (a, b):
        p.use(carrying_on, a=failures)
        p.use(counting_rounds, a=failures)
    p.have(every_round(other.undecoded(m) <= u(m)), unfold=[u, other.undecoded])
    with p.induction(ForAll((m, 0, M), up_to(m, A(n)) <= up_to(m, other.stops(n)))) as s:
        steps = []
        for link in (fixed, other):
            now, before = 1 - up_to(m, link.stops(n)), 1 - up_to(m - 1, link.stops(n))
            split = s.have(Implies(m >= 1, Eq(before, link.undecoded(m) + link.decoded(m))))
            onward = s.have(Implies(m >= 1, Eq(now, pb * link.decoded(m) + q * link.undecoded(m))))
            steps.append(
                s.have(
                    Implies(m >= 1, Eq(now, pb * before + (1 - 2 * pb) * link.undecoded(m))), split, onward
                )
            )
        s.qed(*steps)
    for last in (M, M + 1):
        sums = [Sum(1 - up_to(m - 1, link.stops(n)), (m, 1, last)) for link in (other, fixed)]
        p.termwise(sums[0] <= sums[1], k).qed()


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
    p.use(same_stops)
    p.use(signs)
    p.use(equal_lengths)
    p.use(equal_lengths, a=b, P=other_powers)
    with p.termwise(
        over_rounds(up_to(m, other_powers(n)) * other.stops(m)) <= over_rounds(up_to(m, P(n)) * A(m)), k
    ) as s:
        s.qed(s.have(Eq(other.stops(k), A(k)) & (A(k) >= 0)))
    energy = p.have(cheaper.energy <= fixed.energy, p.have(R * cheaper.energy <= R * fixed.energy))
    uses = p.have(
        Eq(cheaper.channel_uses, fixed.channel_uses),
        p.have(Eq(R * cheaper.channel_uses, R * fixed.channel_uses)),
    )
    p.have(p.goal, energy, uses, unfold=[cheaper.average_power, fixed.average_power])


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
    with p.termwise(faster.channel_uses <= other.channel_uses, k) as s:
        s.qed(s.have(1 / other_rates(k) <= k / R, at(higher, k)), s.have(other.stops(k) >= 0))
    throughputs = [faster.long_term_throughput, other.long_term_throughput]
    p.have(throughputs[0] >= throughputs[1], s, unfold=throughputs)
    p.termwise(faster.delay_limited_throughput >= other.delay_limited_throughput, k).qed(higher)
