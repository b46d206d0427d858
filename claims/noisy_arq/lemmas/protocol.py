"""What follows from the protocol alone, whatever a(m) is."""

from claims.noisy_arq.setting import (
    FALLING_RATES,
    PROTOCOL,
    A,
    S,
    d,
    every_round,
    first_decodes,
    fixed,
    j,
    k,
    over_rounds,
    q,
    u,
    up_to,
    variable,
)
from verifier.arq.model import M, m, n, pb, rates
from verifier.language import And, Eq, ForAll, Lambda, Operand, Sum, Term, oo, sequences
from verifier.library.sums import positive_mean, summation_by_parts
from verifier.proof import Proof, at, lemma

lost = fixed.gives_up
STOPPING = [A, S, lost]


def sent(round_: Operand) -> Term:
    """The probability that a round is sent."""
    return u(round_) + d(round_)


@lemma(
    "The recursion for d(m)",
    [],
    Eq(d(0), 0) & ForAll((m, 1, oo), Eq(d(m), pb * d(m - 1) + q ** (m - 1) * first_decodes(m))),
)
def recursion(p: Proof) -> None:
    p.have(p.goal.args[0], unfold=[d(0)])
    p.have(p.goal.args[1], unfold=[d(m)])


@lemma(
    "The stopping probabilities are non-negative",
    PROTOCOL,
    every_round(And(u(m) >= 0, d(m) >= 0, S(m) >= 0, lost(m) >= 0, Eq(A(m), S(m) + lost(m)))),
)
def signs(p: Proof) -> None:
    with p.induction(every_round(d(m) >= 0, first=0)) as s:
        s.qed(s.use(recursion))
    p.have(p.goal, unfold=[*STOPPING, u])


@lemma(
    "A round is sent unless an earlier one was the last",
    PROTOCOL,
    And(
        every_round(Eq(sent(m), 1 - up_to(m - 1, A(n)))),
        ForAll((m, 1, M), Eq(1 - up_to(m, A(n)), pb * d(m) + q * u(m))),
        Eq(over_rounds(A(m)), 1),
    ),
)
def carrying_on(p: Proof) -> None:
    step = p.use(recursion)
    p.have(Eq(sent(1), 1), step, unfold=[u])
    p.have(ForAll((m, 1, M), Eq(A(m), q * d(m) + pb * u(m))), unfold=STOPPING)
    p.have(Eq(A(M + 1), sent(M + 1)), unfold=STOPPING)
    onwards = p.have(every_round(Eq(sent(m), pb * d(m - 1) + q * u(m - 1)), first=2), step, unfold=[u])
    p.qed(at(p.induction(p.goal.args[0]).qed(onwards), M + 1))


@lemma("A packet is delivered or lost", PROTOCOL, Eq(fixed.delivered, 1 - fixed.outage) & (fixed.outage >= 0))
def delivered_or_lost(p: Proof) -> None:
    p.use(signs)
    p.use(carrying_on)
    p.termwise(Eq(fixed.delivered + fixed.outage, over_rounds(A(m))), k).qed()
    p.termwise(fixed.outage >= 0, k).qed()


@lemma(
    "Expected channel uses are positive",
    [*PROTOCOL, FALLING_RATES[0]],
    And(variable.channel_uses > 0, over_rounds(A(m) / rates(m)) > 0, fixed.delivered >= 0),
)
def uses_positive(p: Proof) -> None:
    p.use(signs)
    p.use(carrying_on)
    p.use(positive_mean, w=A, x=Lambda(k, 1 / rates(k)), N=M + 1)
    p.termwise(fixed.delivered >= 0, k).qed()
    p.have(p.goal, unfold=[variable.channel_uses])


@lemma(
    "Expected rounds and load count the rounds sent",
    PROTOCOL,
    And(
        Eq(fixed.expected_rounds, over_rounds(1 - up_to(m - 1, A(n)))),
        Eq(fixed.expected_rounds, 1 + Sum(1 - up_to(m, A(n)), (m, 1, M))),
        Eq(fixed.feedback_load, Sum(1 - up_to(m - 1, A(n)), (m, 1, M))),
        Eq(fixed.feedback_load, Sum(m * A(m), (m, 1, M)) + M * A(M + 1)),
        Eq(fixed.expected_rounds, fixed.feedback_load + A(M + 1)),
        fixed.expected_rounds >= 1,
    ),
)
def counting_rounds(p: Proof) -> None:
    whole = p.have(Eq(A(M + 1), 1 - up_to(M, A(n))), p.use(carrying_on))
    left = 1 - up_to(j, A(n))
    before, after = (Sum(1 - up_to(m - shift, A(n)), (m, 1, j)) for shift in (1, 0))
    counted = Eq(Sum(m * A(m), (m, 1, j)) + j * left, before) & Eq(before + left, 1 + after)
    by_parts = at(p.induction(ForAll((j, 0, M), counted)).qed(), M)
    bits = fixed.feedback_load.args[0].args[1]
    early = p.termwise(Eq(Sum(bits, (m, 1, M)), Sum(m * A(m), (m, 1, M))), k).qed()
    p.use(signs)
    p.termwise(fixed.expected_rounds >= over_rounds(A(m)), k).qed()
    p.have(p.goal, by_parts, whole, early, unfold=[fixed.expected_rounds, fixed.feedback_load])


(cost,) = sequences("cost")


@lemma(
    "The expected cost is each round's cost times the chance that it is sent",
    PROTOCOL,
    Eq(over_rounds(up_to(m, cost(n)) * A(m)), over_rounds(cost(m) * (1 - up_to(m - 1, A(n))))),
)
def spending(p: Proof) -> None:
    p.use(carrying_on)
    p.use(summation_by_parts, x=cost, w=A, N=M + 1)
