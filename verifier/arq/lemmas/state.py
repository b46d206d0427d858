"""A link's state after its last round, and how one more retransmission changes it.

Every metric is a function of that state, so a fact for every M is an invariant of one polynomial step.
"""

from dataclasses import dataclass, replace
from functools import cached_property

from verifier.arq.lemmas.setting import a, is_failure, k
from verifier.arq.model import Link, M, P, R, m, p_ack, p_nack
from verifier.kernel.logical.arithmetic import arithmetic
from verifier.kernel.logical.definitions import unfold, unroll, unrolled
from verifier.kernel.substitution import body_at, substitute
from verifier.kernel.terms import ONE, ZERO, Operand, Term, make, num
from verifier.language import And, Between, Eq, ForAll, Lambda, integers
from verifier.proof import Proof, lemma
from verifier.tactics.steps import conjuncts, open_subterms

(most,) = integers("most")  # a lemma speaks of every M from 0 to `most`


@dataclass(frozen=True)
class State:
    """A link with rounds of equal length, at M = `count`."""

    a: Term = a
    label: str = ""
    powers: Term = P
    rate: Term = R
    p_ack: Term = p_ack
    p_nack: Term = p_nack
    count: Term = M

    def at(self, count: Operand) -> "State":
        return replace(self, count=num(count))

    @cached_property
    def link(self) -> Link:
        rates = Lambda(m, self.rate / m)
        return Link(self.a, self.label, self.powers, rates, self.p_ack, self.p_nack, self.count)

    @cached_property
    def unit(self) -> Link:
        """The link at the rate 1 with the same a(m), whose throughputs count packets."""
        return replace(self, rate=ONE, label=f"{self.label}1").link

    @property
    def heard(self) -> Term:
        """The chance that M NACKs all arrive."""
        return (1 - self.p_nack) ** self.count

    @property
    def last(self) -> Term:
        return self.a(self.count + 1)

    @property
    def pending(self) -> Term:
        """The last round is sent, and leaves the packet undecoded."""
        return self.link.undecoded(self.count + 1)

    @property
    def decoded(self) -> Term:
        """The last round is sent, and the packet is decoded by then."""
        return self.link.decoded(self.count + 1)

    @property
    def sent(self) -> Term:
        return self.pending + self.decoded

    @property
    def lost(self) -> Term:
        """A misread NACK ends the packet before the last round."""
        return self.link.outage - self.pending

    @property
    def finished(self) -> Term:
        """The packet is delivered before the last round."""
        return 1 - self.link.outage - self.decoded

    @property
    def early(self) -> Term:
        """What those packets add to the delay-limited throughput at the rate 1."""
        return self.unit.delay_limited_throughput - self.decoded / (self.count + 1)

    @property
    def values(self) -> dict[str, Term]:
        """What makes a lemma on `FIRST` one on this link."""
        return {"a": self.a, "P": self.powers, "R": self.rate, "p_ack": self.p_ack, "p_nack": self.p_nack}

    @property
    def sound(self) -> list[Term]:
        """The errors are probabilities, and a(m) falls from 1."""
        falls = (substitute(part, {M: most}) for part in is_failure(self.a))
        return [Between(0, self.p_ack, 1), Between(0, self.p_nack, 1), *falls]


def each_round(formula: Term) -> Term:
    return ForAll((m, 1, most + 1), formula)


def each_count(formula: Term) -> Term:
    return ForAll((M, 0, most), formula)


FIRST = State()
_BEFORE, _NONE = FIRST.at(M - 1), FIRST.at(0)


def _totals(link: Link) -> list[Term]:
    counts = link.outage, link.delivered, link.expected_rounds, link.feedback_load
    return [*counts, link.delay_limited_throughput, link.energy]


_DECODED_AT_ONCE = a(0) - a(1)
_AT_FIRST = a(1), _DECODED_AT_ONCE, a(0), ZERO, _DECODED_AT_ONCE, P(1) * a(0)


@lemma(
    "A packet with a single round",
    [Eq(M, 0)],
    And(
        Eq(FIRST.heard, 1),
        Eq(FIRST.last, a(1)),
        Eq(P(M + 1), P(1)),
        Eq(FIRST.pending, a(1)),
        Eq(FIRST.decoded, _DECODED_AT_ONCE),
        *map(Eq, _totals(FIRST.unit), _AT_FIRST),
    ),
)
def start(p: Proof) -> None:
    moved = p.congruent(p.goal, M, M, 0)
    p.follows(p.goal, moved, unroll(moved.conclusion.args[1].args[1]), p.have(Eq(M, 0)))


_NEW = (1 - p_nack) * _BEFORE.pending - FIRST.pending  # the last round is the first to suffice
_LATER = FIRST.decoded / (M + 1) - p_ack * _BEFORE.decoded / M
_GROWTH = -_NEW, _NEW, FIRST.sent, _BEFORE.sent, _LATER, P(M + 1) * FIRST.sent
_GROWN = [
    Eq(now, before + growth)
    for now, before, growth in zip(_totals(FIRST.unit), _totals(_BEFORE.unit), _GROWTH, strict=True)
]
_CARRIED = And(
    Eq(FIRST.heard, (1 - p_nack) * _BEFORE.heard),
    Eq(FIRST.pending, FIRST.heard * FIRST.last),
    Eq(_BEFORE.pending, _BEFORE.heard * _BEFORE.last),
    Eq(FIRST.decoded, p_ack * _BEFORE.decoded + _NEW),
)


@lemma("What one more retransmission changes", [M >= 1], And(_CARRIED, *_GROWN))
def step(p: Proof) -> None:
    heard, *rest = conjuncts(_CARRIED)
    known = [p.have(M >= 1), p.have(heard)]
    p.multiply(known[1], a(M))
    known += [p.have(part, unfold=[FIRST.link.undecoded, FIRST.decoded]) for part in rest]
    for equation in _GROWN:
        now, before = unrolled(equation.args[0]), unrolled(equation.args[1].args[0])
        early = [make("sum", *total.args[:3], M - 1) for total in (now, before)]
        alike = p.termwise(Eq(*early), k).qed()
        spent = [t for t in open_subterms(body_at(now, M + 1)) if t.op == "sum"]
        late = [*map(unfold, (now, make("sum", *now.args[:3], M), before))]
        late += [p.have(Eq(t, make("sum", *t.args[:3], M) + P(M + 1)), *known[:1]) for t in spent]
        opened = [unroll(fact.conclusion) for fact in known[2:]]
        p.know(arithmetic(equation, (unroll(equation), alike, *late, *known, *opened), "real"))
