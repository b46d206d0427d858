"""The simplest link: one retransmission, and feedback without errors."""

from claims.noisy_arq.lemmas.channel import failures_fall
from claims.noisy_arq.setting import F, a, fixed, is_failure, link, x
from verifier.arq.model import M, P, R, fading, pb
from verifier.language import And, Eq, Law, Operand, reals, substitute
from verifier.proof import Proof, Theorem, lemma, unroll

PAPER_LAW = Law("nakagami", 2)
TWO_ROUNDS = [Eq(M, 1), Eq(pb, 0)]
paper_cdf = substitute(F, {fading: PAPER_LAW})
(y,) = reals("y")


@lemma(
    "The metrics of two rounds without feedback errors",
    [*TWO_ROUNDS, R > 0, *is_failure(a)],
    And(
        Eq(fixed.outage, a(2)),
        Eq(fixed.long_term_throughput * (1 + a(1)), R * (1 - a(2))),
        Eq(2 * fixed.delay_limited_throughput, R * (2 - a(1) - a(2))),
        Eq(fixed.average_power * (1 + a(1)), P(1) + a(1) * P(2)),
        fixed.channel_uses > 0,
    ),
)
def two_rounds(p: Proof) -> None:
    known = p.have(And(Eq(a(0), 1), a(1) >= 0, R > 0))
    with p.step(substitute(p.goal, {M: 1, pb: 0})) as s:
        for part in s.goal.args:
            s.have(part, unroll(part), known)
    moved = p.congruent(p.goal, M, M, 1), p.congruent(substitute(p.goal, {M: 1}), pb, pb, 0)
    p.follows(p.goal, s, *moved, p.have(And(*TWO_ROUNDS)))


def two_round_metrics(p: Proof, protocol: str, channel: str, **setting: Operand) -> Theorem:
    """`two_rounds` for one design. `setting` has its P, R and fading, and M if that is not a variable."""
    p.use(failures_fall(protocol, channel, fading), **setting)
    failures = substitute(link(protocol, channel, fading).a, {v: setting[v.name] for v in (P, R, fading)})
    numbers = {"M": setting["M"], "pb": 0} if "M" in setting else {}
    return p.use(two_rounds, a=failures, P=setting["P"], R=setting["R"], **numbers)


@lemma("A cdf rises from 0 to at most 1", [x <= y], And(0 <= F(x), F(x) <= F(y), F(y) <= 1))
def cdf_rises(p: Proof) -> None:
    for part in p.goal.args:
        p.outcomes(part).qed()
