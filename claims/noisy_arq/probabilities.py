"""Outage, stopping, feedback load and rounds: (11), (13), (27), (28), (32), (41)-(45)."""

from fractions import Fraction

from claims.noisy_arq.lemmas.protocol import (
    STOPPING,
    carrying_on,
    counting_rounds,
    delivered_or_lost,
    lost,
    recursion,
    signs,
)
from claims.noisy_arq.setting import (
    DESIGN,
    PROTOCOL,
    A,
    S,
    a,
    d,
    every_round,
    first_decodes,
    fixed,
    j,
    k,
    over_rounds,
    q,
    rtd,
    u,
    up_to,
)
from claims.noisy_arq.stating import proved, refuted
from verifier.arq.model import M, P, R, fading, m, n, pb
from verifier.language import And, Between, Eq, ForAll, Implies, Law, Operand, Sum, Table, Term, log
from verifier.proof import Proof, at, lemma


def decoded_earlier(round_: Operand, extra_ack: int) -> Term:
    """Decoded first in some round n, after which the ACKs were misread up to this round."""
    return up_to(round_, first_decodes(n) * q ** (n - 1 + extra_ack) * pb ** (round_ - n))


@lemma("The closed form of d(m)", PROTOCOL, every_round(Eq(d(m), decoded_earlier(m, 0)), first=0))
def closed_form(p: Proof) -> None:
    with p.induction(p.goal) as s:
        earlier = up_to(m - 1, first_decodes(n) * q ** (n - 1) * pb ** (m - n))
        shifted = s.termwise(Eq(earlier, pb * decoded_earlier(m - 1, 0)), k).qed()
        s.qed(shifted, s.use(recursion))


@proved(
    "eq-11",
    PROTOCOL,
    Eq(fixed.outage, 1 - over_rounds(q ** (m - 1) * first_decodes(m))),
    place="(11)",
    title="The outage formula follows from the protocol.",
)
def eq_11(p: Proof) -> None:
    accounted = Sum(lost(m), (m, 1, j)) + Sum(q ** (m - 1) * first_decodes(m), (m, 1, j)) + q**j * a(j)
    so_far = p.induction(
        ForAll((j, 0, M), Eq(accounted, 1)), "lost, decoded or still pending", [lost, u]
    ).qed()
    p.have(p.goal.args[-1], at(so_far, M), unfold=[fixed.outage, lost, u])


@proved(
    "eq-32",
    PROTOCOL,
    ForAll((m, 1, M), Eq(S(m), decoded_earlier(m, 1))) & Eq(S(M + 1), decoded_earlier(M + 1, 0)),
    place="(32)",
    title="The probabilities of stopping with the packet decoded follow from the protocol.",
)
def eq_32(p: Proof) -> None:
    closed = p.use(closed_form)
    with p.step(ForAll((m, 1, M), Eq(S(m), decoded_earlier(m, 1))), "an ACK must arrive", [S]) as s:
        s.qed(at(closed, m), s.termwise(Eq(decoded_earlier(m, 1), q * decoded_earlier(m, 0)), k).qed())
    p.have(Eq(S(M + 1), decoded_earlier(M + 1, 0)), name="the last round needs none", unfold=[S])


NOISE_FREE = ForAll((m, 1, M), Eq(A(m), first_decodes(m))) & Eq(A(M + 1), 1 - up_to(M, first_decodes(n)))


@proved(
    "eq-13",
    PROTOCOL,
    And(
        ForAll((m, 1, M), Eq(A(m), decoded_earlier(m, 1) + a(m) * q ** (m - 1) * pb)),
        Eq(A(M + 1), decoded_earlier(M + 1, 0) + a(M + 1) * q**M),
        every_round(A(m) >= 0),
        Eq(over_rounds(A(m)), 1),
        Implies(Eq(pb, 0), NOISE_FREE),
    ),
    place="(13)",
    title="The stopping probabilities follow from the protocol, are non-negative and sum to 1.",
)
def eq_13(p: Proof) -> None:
    p.use(eq_32)
    p.use(signs)
    p.use(carrying_on)
    p.have(ForAll((m, 1, M), Eq(lost(m), a(m) * q ** (m - 1) * pb)), unfold=[lost, u])
    p.have(Eq(lost(M + 1), a(M + 1) * q**M), unfold=[lost, u])
    with p.step(Implies(Eq(pb, 0), NOISE_FREE), "without feedback errors") as s:
        s.have(ForAll((m, 1, M), Eq(d(m), first_decodes(m))), s.use(recursion))
        s.have(ForAll((m, 1, M), Eq(A(m), d(m))), unfold=STOPPING)
        s.qed(
            s.termwise(Eq(up_to(M, A(n)), up_to(M, first_decodes(n))), k).qed(),
            s.have(Eq(over_rounds(A(m)), 1)),
        )


@proved(
    "eq-27",
    PROTOCOL,
    every_round(S(m) <= A(m)),
    place="(27)",
    title="Stopping with the packet decoded is no likelier than stopping. This is nearly true by the "
    "model's definitions.",
)
def eq_27(p: Proof) -> None:
    p.use(signs)


@proved(
    "eq-28",
    PROTOCOL,
    Eq(over_rounds(S(m)), 1 - fixed.outage),
    place="(28)",
    title="The probabilities of stopping with the packet decoded sum to 1 - outage.",
)
def eq_28(p: Proof) -> None:
    p.use(delivered_or_lost)


@proved(
    "eq-41",
    PROTOCOL,
    Eq(fixed.feedback_load, Sum(m * A(m), (m, 1, M)) + M * A(M + 1))
    & Eq(fixed.expected_rounds, fixed.feedback_load + A(M + 1)),
    place="(41) and its footnote",
    title="The feedback load is (41), which is true by the model's definitions. Expected rounds exceed it "
    "by the chance of reaching the last round.",
)
def eq_41(p: Proof) -> None:
    p.use(counting_rounds)


OUTAGE_SUM = pb * Sum(q ** (m - 1) * a(m), (m, 1, M)) + q**M * a(M + 1)


@proved(
    "eq-43",
    PROTOCOL,
    Eq(fixed.outage, OUTAGE_SUM),
    place="(43)",
    title="Outage is a sum of non-negative terms, for any powers. This is nearly true by the model's "
    "definitions.",
)
def eq_43(p: Proof) -> None:
    early = Eq(Sum(lost(m), (m, 1, M)), pb * Sum(q ** (m - 1) * a(m), (m, 1, M)))
    misread = p.termwise(early, k, "a NACK is read as an ACK", [lost, u]).qed()
    p.have(Eq(fixed.outage, OUTAGE_SUM), misread, unfold=[fixed.outage, lost, u])


def goes_on(round_: Operand, stops: Term = A) -> Term:
    """The probability that sending does not stop in the rounds up to this one."""
    return 1 - up_to(round_, stops(n))


def by_failures(round_: Operand, failure: Term) -> Term:
    """The last line of (45), with `failure` in its sum over n."""
    return pb**round_ + (1 - 2 * pb) * up_to(round_, failure * pb ** (round_ - n) * q ** (n - 1))


FIRST_LINE = up_to(m, first_decodes(n) * q ** (n - 1) * pb ** (m + 1 - n)) + a(m) * q**m


@proved(
    "eq-45-repaired",
    PROTOCOL,
    ForAll((m, 1, M), Eq(goes_on(m), FIRST_LINE) & Eq(goes_on(m), by_failures(m, a(n)))),
    place="(45)",
    part_of="Theorem 5",
    title="With a(n) in its last line, (45) gives the probability of not stopping by round m.",
)
def eq_45_repaired(p: Proof) -> None:
    carried = p.use(carrying_on)
    with p.step(ForAll((m, 1, M), Eq(goes_on(m), FIRST_LINE)), "the first line", [u]) as s:
        shifted = s.termwise(Eq(FIRST_LINE.args[0], pb * decoded_earlier(m, 0)), k).qed()
        s.qed(shifted, at(s.use(closed_form), m), s.have(Eq(goes_on(m), pb * d(m) + q * u(m))))
    onwards = Eq(goes_on(m), pb * goes_on(m - 1) + (1 - 2 * pb) * u(m))
    step = p.have(ForAll((m, 1, M), onwards), carried, name="a recursion")
    with p.induction(ForAll((m, 0, M), Eq(goes_on(m), by_failures(m, a(n)))), "the last line", [u]) as s:
        terms = [up_to(m - 1, a(n) * pb ** (last - n) * q ** (n - 1)) for last in (m, m - 1)]
        s.qed(at(step, m), s.termwise(Eq(terms[0], pb * terms[1]), k).qed())


def geometric(last: Operand) -> Term:
    return Sum(pb**j, (j, 0, last))


def rounds_by_failures(last: Term = M) -> Term:
    weighted = Sum(q ** (m - 1) * geometric(last - m) * a(m), (m, 1, last))
    return geometric(last) + (1 - 2 * pb) * weighted


@proved(
    "eq-44",
    PROTOCOL,
    Eq(fixed.expected_rounds, 1 + Sum(goes_on(m), (m, 1, M)))
    & Eq(fixed.expected_rounds, rounds_by_failures()),
    place="(44)",
    title="Expected rounds, in terms of the a(m).",
)
def eq_44(p: Proof) -> None:
    p.use(counting_rounds)
    p.use(eq_45_repaired)
    with p.induction(
        ForAll((k, 0, M), Eq(1 + Sum(goes_on(m), (m, 1, k)), rounds_by_failures(k))), "add up (45)"
    ) as s:
        now, before = (Sum(q ** (m - 1) * geometric(last - m) * a(m), (m, 1, k)) for last in (k, k - 1))
        newest = s.termwise(Eq(now, before + up_to(k, a(n) * pb ** (k - n) * q ** (n - 1))), m).qed()
        s.qed(newest, s.have(Implies(k >= 1, Eq(goes_on(k), by_failures(k, a(n))))))
    p.have(Eq(fixed.expected_rounds, rounds_by_failures()), at(s.theorem, M))


HALF_LOST = {fading: Law("uniform"), R: log(4), pb: Fraction(1, 4)}

eq_42 = refuted(
    "eq-42",
    [*DESIGN, Between(1, m, M + 1), rtd.stops(m) > 0],
    Eq(rtd.gives_up(m) / rtd.stops(m), rtd.a(m)),
    {**HALF_LOST, M: 1, m: 1, P: Table([6, 6])},
    place="(42)",
    part_of="Theorem 2",
    title="Given that sending stops in round m, the packet is undecoded with probability a(m).",
    finding="gap in a proof",
    repair="The left side is conditional and the right side is not. Compare the a(m) and use (43), as "
    "same-design does.",
)

eq_45 = refuted(
    "eq-45",
    [*DESIGN, Between(1, m, M)],
    Eq(goes_on(m, rtd.stops), by_failures(m, rtd.a(m))),
    {**HALF_LOST, M: 2, m: 2, P: Table([6, 6, 6])},
    place="(45)",
    part_of="Theorem 5",
    title="The probability of not stopping by round m, as printed, with a(m) inside the sum over n.",
    finding="misprint",
    repair="Write a(n) for a(m) in the last line: eq-45-repaired. Equation (44) is right as printed.",
)
