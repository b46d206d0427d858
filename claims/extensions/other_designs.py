"""Theorems 2 and 3 under asymmetric feedback, for every M.

The paper's lemmas on the a(m) do not involve the feedback, and the model's lemmas on the metrics allow
unequal errors.
"""

from claims.noisy_arq.lemmas.channel import failures_fall, r, slow_rtd_fails_less
from claims.noisy_arq.setting import CHANNEL, every_round, link
from claims.noisy_arq.stating import proved
from verifier.arq.lemmas.comparison import better, cheaper
from verifier.arq.lemmas.invariants import cite
from verifier.arq.lemmas.matching import inr_match, matches_rtd, rtd_match
from verifier.arq.lemmas.state import State
from verifier.arq.model import Link, R, m, p_ack, p_nack
from verifier.language import And, Between, Eq, Exists, Term, sequences
from verifier.proof import Proof

(P_inr,) = sequences("P_inr")
DESIGN = [Between(0, p_ack, 1), Between(0, p_nack, 1), *CHANNEL]


def asymmetric(symmetric: Link, rate: Term = R) -> State:
    return State(symmetric.a, symmetric.label, symmetric.powers, rate)


rtd, retuned = asymmetric(link("rtd", "long")), asymmetric(link("inr", "long", powers=P_inr)).link
as_good_for_less = And(
    retuned.average_power <= rtd.link.average_power,
    Eq(retuned.outage, rtd.link.outage),
    Eq(retuned.long_term_throughput, rtd.link.long_term_throughput),
)


@proved(
    "asymmetric-theorem-2",
    DESIGN,
    Exists(P_inr, every_round(P_inr(m) >= 0) & as_good_for_less),
    place="Theorem 2 and Corollary 2",
    title="Whatever the two errors are, INR matches the outage and throughput of any RTD design on the long "
    "channel, with no more average power.",
    draw={"values": {P_inr: rtd_match}},
)
def theorem_2(p: Proof) -> None:
    matched = asymmetric(inr_match)
    p.use(matches_rtd)
    p.use(failures_fall("rtd", "long"))
    p.use(failures_fall("inr", "long"), P=rtd_match)
    cite(p, cheaper, rtd, matched)
    both_ways = cite(p, better, rtd, matched), cite(p, better, matched, rtd)
    p.have(Eq(matched.link.long_term_throughput, rtd.link.long_term_throughput), *both_ways)
    p.witness(P_inr, rtd_match)


inr, slow = asymmetric(link("inr", "short")), asymmetric(link("rtd", "short", rate=r, tag="r"), r)


@proved(
    "correlated-theorem-3",
    DESIGN,
    And(
        slow.link.outage <= inr.link.outage,
        inr.link.long_term_throughput <= R / r * slow.link.long_term_throughput,
    ),
    place="Theorem 3",
    title="With dependent gains and unequal errors, RTD at the rate r = log(1 + R) fails no more often than "
    "INR at R, and INR's throughput is at most R/r times its own.",
)
def theorem_3(p: Proof) -> None:
    positive = p.have(r > 0)
    p.use(failures_fall("inr", "short"))
    p.use(failures_fall("rtd", "short"), R=r)
    p.use(slow_rtd_fails_less("short"))
    p.qed(cite(p, better, inr, slow), positive)
