"""What the metrics of one link obey, whatever its a(m) and its two feedback errors are."""

from verifier.arq.lemmas.invariants import before, invariant
from verifier.arq.lemmas.setting import a, j, k
from verifier.arq.lemmas.state import FIRST, each_count, each_round, most, step
from verifier.arq.model import M, P, R, length, m, n, p_ack, p_nack
from verifier.kernel.logical.arithmetic import arithmetic
from verifier.kernel.logical.deduction import generalise
from verifier.kernel.logical.definitions import unfold
from verifier.language import And, Between, Eq, ForAll, Implies, Sum, reals
from verifier.proof import Proof, at, lemma, parts

c, low = reals("c low")
_link, _unit = FIRST.link, FIRST.unit
_outage, _rounds, _load = _link.outage, _link.expected_rounds, _link.feedback_load
_heard, _last, _sent = FIRST.heard, FIRST.last, FIRST.sent
_speed, _delivered = _unit.delay_limited_throughput, 1 - _outage

signs = invariant(
    "A packet is lost, pending, decoded or delivered",
    And(
        Between(0, _heard, 1),
        Between(0, _last, a(1)),
        a(1) <= 1,
        Eq(FIRST.pending, _heard * _last),
        *(chance >= 0 for chance in (FIRST.pending, FIRST.decoded, FIRST.lost, FIRST.finished)),
        Eq(_link.delivered, _delivered),
    ),
)
counts = invariant(
    "Expected rounds and load count the rounds that are sent",
    And(Between(1, _rounds, M + 1), Eq(_load, _rounds - _sent), Between(M * _sent, _load, M)),
    signs,
)
outage_bounds = invariant(
    "Outage is a mean of the a(m)",
    Between((1 - _heard) * _last, FIRST.lost, (1 - _heard) * a(1)) & Between(_last, _outage, a(1)),
    signs,
)
second_round = invariant(
    "The second round is sent after a NACK, or a misread ACK",
    Implies(
        M >= 1,
        And(
            _load >= 1,
            _rounds >= 1 + p_ack * (1 - a(1)) + (1 - p_nack) * a(1),
            FIRST.lost >= p_nack * a(1) + (1 - p_nack - _heard) * _last,
            FIRST.early >= (1 - p_ack) * (1 - a(1)),
        ),
    ),
    signs,
)
flow = invariant(
    "Rounds go on until a NACK is misread or an ACK is heard",
    And(
        Eq(p_nack * (1 - p_ack) * _load, (1 - p_ack) * FIRST.lost + p_nack * FIRST.finished),
        FIRST.lost <= p_nack * _load,
        FIRST.finished <= (1 - p_ack) * _load,
    ),
    signs,
)
going_on = invariant(
    "A round is followed by another with a chance between p_ack and 1 - p_nack",
    Implies(p_ack + p_nack <= 1, Between(p_ack**M, _sent, _heard))
    & Implies(p_ack + p_nack >= 1, Between(_heard, _sent, p_ack**M)),
    signs,
)
lingers = Sum(p_ack**n, (n, 0, M))
lingering = invariant(
    "Delivered packets keep sending while their ACKs are misread",
    And(
        lingers >= 1,
        Eq((1 - p_ack) * lingers, 1 - p_ack * p_ack**M),
        FIRST.decoded >= p_ack**M * _delivered,
        _rounds >= lingers * (1 - FIRST.lost),
    ),
    signs,
)
delay = invariant(
    "A delivered packet takes from 1 to M + 1 rounds",
    Between(FIRST.finished / (M + 1), FIRST.early, FIRST.finished)
    & Between(_delivered / (M + 1), _speed, _delivered),
    signs,
)
_square = FIRST.early - 2 * c * FIRST.finished + c**2 * (_rounds - (M + 1) * _sent)
_ends = (1 - p_ack) * before(FIRST.decoded), p_nack * before(FIRST.pending)
_quadratic = invariant(
    "The mean square of 1/sqrt(m) - c*sqrt(m) over the delivered packets is not negative",
    _square >= 0,
    signs,
    because=[
        Eq(_square - before(_square), _ends[0] * (1 / M - 2 * c + c**2 * M) + _ends[1] * c**2 * M),
        *(part >= 0 for part in (before(_square), *_ends, M - 1)),
    ],
)
power_bounds = invariant(
    "A bound on every round's power bounds the energy",
    c * _unit.energy >= c * P(1) + low * (_rounds - 1),
    signs,
    given=[each_round(c * P(m) >= low)],
)


@lemma(
    "Cauchy-Schwarz for the rounds that a packet takes",
    FIRST.sound,
    each_count(_speed * _rounds >= _delivered * (1 - FIRST.lost)),
)
def mean_delay(p: Proof) -> None:
    known = p.use(signs), p.use(delay), p.use(_quadratic, c=c)
    with p.step(p.goal) as s:
        sign, bounds, square = (s.follows(at(fact, M).conclusion.args[1], at(fact, M)) for fact in known)
        sign = s.follows(And(FIRST.pending >= 0, FIRST.decoded >= 0, _delivered >= 0, M >= 0), sign)
        slow = _rounds - (M + 1) * FIRST.pending
        whole = arithmetic(_speed - 2 * c * _delivered + c**2 * slow >= 0, (square, sign), "real")
        best = at(generalise(c, whole), _speed / _delivered)
        bounds = s.follows(Between(_delivered / (M + 1), _speed, _delivered), bounds)
        s.know(arithmetic(s.goal, (best, bounds, sign), "real"))


@lemma(
    "Throughput and power are ratios to the expected rounds",
    [*FIRST.sound, R > 0],
    each_count(
        And(
            _link.channel_uses > 0,
            Eq(_link.long_term_throughput * _rounds, R * _delivered),
            Eq(_link.delay_limited_throughput, R * _speed),
            Eq(_link.average_power * _rounds, _unit.energy),
        )
    ),
)
def ratios(p: Proof) -> None:
    known = p.use(signs), p.use(counts)
    with p.step(p.goal) as s:
        s.termwise(Eq(_link.delay_limited_throughput, R * _speed), k).qed()
        uses = s.termwise(Eq(_link.channel_uses, _rounds / R), k).qed()
        with s.termwise(Eq(_link.energy, _unit.energy / R), k) as t:
            spent = [Sum(P(n) * length(link.rates, n), (n, 1, k)) for link in (_link, _unit)]
            t.multiply(t.termwise(Eq(spent[0], spent[1] / R), j).qed(), _link.stops(k))
        facts = (
            uses,
            t.theorem,
            s.follows((_rounds >= 1) & Eq(_link.delivered, _delivered), *(at(f, M) for f in known)),
        )
        opened = map(unfold, (_link.long_term_throughput, _link.average_power))
        s.know(
            *parts(
                arithmetic(And(*s.goal.args[:2], s.goal.args[3]), (*facts, *opened, s.have(R > 0)), "real")
            )
        )


_shorter = FIRST.at(j).link
_LONGER = And(
    _outage <= _shorter.outage, _rounds >= _shorter.expected_rounds, _load >= _shorter.feedback_load
)


@lemma(
    "More retransmissions lose less, and take more rounds",
    [*FIRST.sound, j >= 0],
    ForAll((M, j, most), _LONGER),
)
def longer(p: Proof) -> None:
    sign = p.use(signs)
    with p.induction(p.goal) as s:
        with s.step(Implies(M > j, s.goal)) as t:
            grown, before = t.use(step), FIRST.at(M - 1)
            t.have(
                _heard * _last <= _heard * before.last,
                t.have(_heard >= 0, at(sign, M)),
                t.have(_last <= before.last),
            )
            t.multiply(parts(grown)[0], before.last)
            t.multiply(parts(grown)[2], 1 - p_nack)
            t.qed(at(sign, M), at(sign, M - 1))
        s.follows(s.goal, t, s.congruent(s.goal, M, M, j))
