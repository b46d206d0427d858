"""The short channel: equations (33) to (36), Theorem 5, and Theorem 2 with one retransmission."""

from fractions import Fraction

from claims.noisy_arq.basic_arq import short_basic
from claims.noisy_arq.inr_against_rtd import inr_no_worse, no_worse, use_channel
from claims.noisy_arq.lemmas.channel import failures_fall, snr
from claims.noisy_arq.lemmas.comparison import fewer_rounds, less_power
from claims.noisy_arq.power_order import NO_STRONGER
from claims.noisy_arq.setting import (
    CHANNEL,
    DESIGN,
    every_round,
    first_decodes,
    is_failure,
    j,
    link,
    rtd,
    short_inr,
    short_rtd,
    up_to,
)
from claims.noisy_arq.stating import proved, refuted
from verifier.arq.model import M, P, R, fading, gains, joint_fading, m, n, pb
from verifier.language import And, Eq, ForAll, Law, Operand, Pr, Table, Term, log
from verifier.proof import Proof

PAPER_LAW = Law("nakagami", 2)
iid_rtd, iid_inr = link("rtd", "short", fading), link("inr", "short", fading)


def information(protocol: str, round_: Operand) -> Term:
    received = gains(n) * P(n)
    return log(1 + up_to(round_, received)) if protocol == "rtd" else up_to(round_, log(1 + received))


def decoding(protocol: str) -> list[Term]:
    a, before, now = link(protocol, "short").a, information(protocol, m - 1), information(protocol, m)
    first = Pr((before < R) & (R <= now), gains, joint_fading)
    return [Eq(first, first_decodes(m, a)), Eq(Pr(R <= now, gains, joint_fading), 1 - a(m))]


@proved(
    "eq-33",
    CHANNEL,
    And(*(And(*is_failure(link(h, "short").a), every_round(And(*decoding(h)))) for h in ("rtd", "inr"))),
    place="(33) to (36)",
    title="On the short channel, with any dependence between the gains, the failure events are nested, "
    "so Pr(m) is a(m - 1) - a(m).",
)
def eq_33(p: Proof) -> None:
    for protocol in ("rtd", "inr"):
        p.use(failures_fall(protocol, "short"))
        for equation in decoding(protocol):
            with p.outcomes(every_round(equation)) as s:
                s.qed(s.have(snr(s.drawn, m) >= 0), s.have(up_to(m - 1, snr(s.drawn, n)) >= 0))


@proved(
    "theorem-5",
    [*DESIGN, pb <= Fraction(1, 2)],
    And(
        short_inr.outage <= short_rtd.outage,
        short_inr.expected_rounds <= short_rtd.expected_rounds,
        short_inr.feedback_load <= short_rtd.feedback_load,
        short_inr.long_term_throughput >= short_rtd.long_term_throughput,
    ),
    place="Theorem 5, as far as its proof goes",
    part_of="Theorem 5",
    title="Part of Theorem 5: on the short channel with pb <= 1/2, INR has no more outage, rounds and load "
    "than RTD at the same design, and no lower throughput.",
    draw={"pb": (0, Fraction(1, 2))},
)
def theorem_5(p: Proof) -> None:
    use_channel(p, "short")
    p.use(inr_no_worse("short"))
    p.use(fewer_rounds, a=short_rtd.a, b=short_inr.a)


theorem_5_any_pb = refuted(
    "theorem-5-any-pb",
    DESIGN,
    iid_inr.expected_rounds <= iid_rtd.expected_rounds,
    {fading: PAPER_LAW, M: 2, R: 1, pb: Fraction(3, 4), P: Table([1, 1, 1])},
    place="proof of Theorem 5, without its hypothesis",
    variant=True,
    title="On the short channel, INR takes no more rounds than RTD, for every pb.",
    finding="hypothesis needed",
    repair="Keep pb <= 1/2, as the paper does: theorem-5. Above it, decoding early makes the sender go on.",
)

theorem_5_every_assertion = refuted(
    "theorem-5-every-assertion",
    [*DESIGN, *NO_STRONGER],
    Eq(short_basic.a(m), short_basic.a(m - 1)),
    {fading: PAPER_LAW, M: 1, m: 2, j: 1, R: 1, pb: 0, P: Table([2, 1])},
    place='Theorem 5, read as "all assertions"',
    variant=True,
    title="On the short channel too, a round of basic ARQ no stronger than an earlier one decodes nothing "
    "new.",
    finding="limit of an informal statement",
    repair="The paper does not assert this: the proof of Theorem 5 does not list Lemma 2. A new gain gives a "
    "weaker round a new chance.",
)


@proved(
    "theorem-2-short-one",
    [*DESIGN, Eq(M, 1)],
    (short_inr.average_power <= short_rtd.average_power) & no_worse(short_inr, short_rtd),
    place="Theorem 2 by Theorem 5, for M = 1",
    part_of="Theorem 5",
    title="On the short channel with M = 1, INR at RTD's design has no more average power and outage, and "
    "no lower throughput.",
    scope={"retransmissions": [1], "fading": "any"},
    draw={"retransmissions": (1, 1)},
)
def theorem_2_short_one(p: Proof) -> None:
    use_channel(p, "short")
    p.use(inr_no_worse("short"))
    p.have(ForAll((m, 0, M), Eq(short_inr.a(m), short_rtd.a(m))), name="the first round is the same for both")
    p.use(less_power, a=short_rtd.a, b=short_inr.a, other_powers=P)


short_beats_long = refuted(
    "short-beats-long",
    DESIGN,
    iid_rtd.outage <= rtd.outage,
    {fading: PAPER_LAW, M: 1, R: Fraction(2, 5), pb: 0, P: Table([Fraction(4, 25)] * 2)},
    place="end of Section VII",
    variant=True,
    title="RTD has no more outage on the short channel than on the long one, at every design.",
    finding="limit of an informal statement",
    repair="The paper observes this in its simulations. At low SNR only a rare strong gain decodes, and "
    "keeping that gain is better than drawing again.",
)
