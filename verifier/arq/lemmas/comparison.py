"""Two links with the same M: what fewer failures, fewer feedback errors or less power do to the metrics."""

from dataclasses import replace

from verifier.arq.lemmas.invariants import SECOND, before, consequence, invariant
from verifier.arq.lemmas.protocol import c, counts, lingering, lingers, ratios, signs
from verifier.arq.lemmas.setting import a, b, up_to
from verifier.arq.lemmas.state import FIRST, State, each_round, most
from verifier.arq.model import M, P, R, m, n, p_ack, p_nack
from verifier.kernel.terms import Term
from verifier.language import And, Between, Eq, ForAll, Implies

_SAME_ERRORS = replace(SECOND, p_ack=p_ack, p_nack=p_nack)
_SAME_FAILURES = replace(SECOND, a=a)
_FEWER = each_round(b(m) <= a(m))


def _sends_less(less: State, more: State) -> Term:
    rounds, load = ((link.link.expected_rounds, link.link.feedback_load) for link in (less, more))
    return And(less.sent <= more.sent, rounds[0] <= load[0], rounds[1] <= load[1])


less_outage = invariant(
    "Fewer failures, and fewer misread NACKs, give less outage",
    And(
        SECOND.heard >= FIRST.heard,
        FIRST.lost - SECOND.lost >= (SECOND.heard - FIRST.heard) * FIRST.last,
        SECOND.link.outage <= FIRST.link.outage,
    ),
    signs,
    given=[_FEWER, SECOND.p_nack <= p_nack],
    other=SECOND,
)
_ahead = SECOND.finished - FIRST.finished
sooner = invariant(
    "Fewer failures and fewer feedback errors deliver sooner",
    (_ahead >= 0) & (SECOND.early - FIRST.early >= _ahead / (M + 1)),
    signs,
    less_outage,
    so=SECOND.unit.delay_limited_throughput >= FIRST.unit.delay_limited_throughput,
    given=[_FEWER, SECOND.p_nack <= p_nack, SECOND.p_ack <= p_ack],
    other=SECOND,
)
fewer_rounds = invariant(
    "Fewer failures take fewer rounds if feedback is informative, and more if it misleads",
    Implies(p_ack + p_nack <= 1, _sends_less(_SAME_ERRORS, FIRST))
    & Implies(p_ack + p_nack >= 1, _sends_less(FIRST, _SAME_ERRORS)),
    signs,
    given=[_FEWER],
    other=_SAME_ERRORS,
)
stops_sooner = invariant(
    "Sending stops sooner if an ACK is read more often",
    And(
        _SAME_FAILURES.heard <= FIRST.heard,
        _SAME_FAILURES.pending <= FIRST.pending,
        _SAME_FAILURES.decoded <= FIRST.decoded,
        _sends_less(_SAME_FAILURES, FIRST),
    ),
    signs,
    given=[SECOND.p_ack <= p_ack, SECOND.p_nack >= p_nack],
    other=_SAME_FAILURES,
)

_better, _worse = _SAME_ERRORS.link, FIRST.link
_saved, _extra = FIRST.lost - _SAME_ERRORS.lost, _better.expected_rounds - _worse.expected_rounds
more_per_round = invariant(
    "Fewer failures deliver more per round: if they cost rounds, they save more in outage",
    And(
        _SAME_ERRORS.pending <= FIRST.pending,
        _saved >= 0,
        _extra - _saved <= p_ack * (_extra - _SAME_ERRORS.sent + FIRST.sent),
        _extra <= lingers * _saved,
    ),
    signs,
    lingering,
    because=[
        _extra <= p_ack * before(_extra) + _saved,
        before(_extra <= lingers * _saved),
        before(_saved) <= _saved,
        Eq(lingers, 1 + p_ack * before(lingers)),
        before(lingers >= 1),
        p_ack >= 0,
    ],
    so=(1 - _better.outage) * _worse.expected_rounds >= (1 - _worse.outage) * _better.expected_rounds,
    given=[_FEWER],
    other=_SAME_ERRORS,
)

less_energy = invariant(
    "If feedback is informative, fewer failures at c times the powers use at most c times the energy",
    _SAME_ERRORS.unit.energy <= c * FIRST.unit.energy,
    signs,
    fewer_rounds,
    given=[_FEWER, p_ack + p_nack <= 1, each_round(Between(0, SECOND.powers(m), c * P(m)))],
    other=_SAME_ERRORS,
)

_spared = up_to(M + 1, P(n)) - up_to(M + 1, SECOND.powers(n))
_less_energy = invariant(
    "With the same failures before the last round, smaller partial sums of power use less",
    And(
        Eq(_SAME_ERRORS.sent, FIRST.sent),
        Eq(_better.expected_rounds, _worse.expected_rounds),
        FIRST.unit.energy - _SAME_ERRORS.unit.energy >= _spared * FIRST.sent,
    ),
    signs,
    so=_SAME_ERRORS.unit.energy <= FIRST.unit.energy,
    given=[ForAll((m, 0, most), Eq(b(m), a(m))), each_round(up_to(m, SECOND.powers(n)) <= up_to(m, P(n)))],
    other=_SAME_ERRORS,
)

better = consequence(
    "Fewer failures give less outage, and more throughput for the rate",
    [*more_per_round.given, R > 0, SECOND.rate > 0],
    And(
        _better.outage <= _worse.outage,
        SECOND.rate * _worse.long_term_throughput <= R * _better.long_term_throughput,
        SECOND.rate * _worse.delay_limited_throughput <= R * _better.delay_limited_throughput,
        _better.channel_uses > 0,
        _worse.channel_uses > 0,
    ),
    (less_outage, sooner, more_per_round, ratios, counts),
    _SAME_ERRORS,
)
cheaper = consequence(
    "At the same stopping probabilities, smaller partial sums of power use less",
    [*_less_energy.given, R > 0, SECOND.rate > 0],
    And(_better.average_power <= _worse.average_power, _better.channel_uses > 0, _worse.channel_uses > 0),
    (_less_energy, ratios, counts),
    _SAME_ERRORS,
)
