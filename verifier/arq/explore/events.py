"""Compares probabilities of failure, by comparing their events at each outcome."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import accumulate, permutations
from typing import NamedTuple

from verifier.kernel.logical.deduction import assume, conjoin, discharge, generalise
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import FALSE, RELATIONS, SEQUENCE, TRUE, ZERO, Term, make, num, subterms
from verifier.kernel.theorem import Theorem
from verifier.language import And, Eq, Iff, Implies, exp, log, reals
from verifier.tactics.steps import at, by_outcomes, fact, follows, identity

x, y, z = reals("x y z")


class Rounds(NamedTuple):
    """All of a design that decoding depends on. `signs` put the rate, and then each power, in its range."""

    rate: Term
    powers: tuple[Term, ...]
    signs: tuple[Theorem, ...]

    def upto(self, round_: int) -> Rounds:
        return Rounds(self.rate, self.powers[:round_], self.signs[: round_ + 1])

    def only(self, round_: int) -> Rounds:
        return Rounds(self.rate, (self.powers[round_ - 1],), (self.signs[0], self.signs[round_]))


@cache
def _log_rises() -> Theorem:
    return follows(
        Implies((0 <= x) & (x <= y), log(1 + x) <= log(1 + y)), fact("log-increasing", x=1 + y, y=1 + x)
    )


@cache
def _log_subadditive() -> Theorem:
    facts = (
        fact("log-product", x=1 + x, y=1 + y),
        at(_log_rises(), x=x + y, y=x + y + x * y),
        _scaled(x, ZERO, y),
    )
    return follows(Implies((x >= 0) & (y >= 0), log(1 + x + y) <= log(1 + x) + log(1 + y)), *facts)


@cache
def _threshold() -> Theorem:
    level = exp(z) - 1
    divided = at(identity(Implies(y > 0, Iff(x * y < z, x < z / y))), z=level)
    logs = fact("exp-log", x=1 + x * y), fact("exp-increasing", x=log(1 + x * y), y=z)
    claim = Implies((x >= 0) & (y > 0), Iff(log(1 + x * y) < z, x < level / y))
    return follows(claim, divided, *logs, _scaled(x, ZERO, y))


def _scaled(gain: Term, low: Term, high: Term) -> Theorem:
    return at(identity(Implies((x >= 0) & (y <= z), x * y <= x * z)), x=gain, y=low, z=high)


def _gains(drawn: Term, rounds: Rounds) -> list[tuple[Term, Term]]:
    """Each round's gain, with its power."""
    return [(abs(drawn(n) if drawn.sort == SEQUENCE else drawn), p) for n, p in enumerate(rounds.powers, 1)]


@lru_cache(maxsize=256)
def _snr_signs(drawn: Term, rounds: Rounds) -> Theorem:
    return conjoin((*rounds.signs, *(_scaled(gain, ZERO, power) for gain, power in _gains(drawn, rounds))))


@lru_cache(maxsize=256)
def _about_logs(drawn: Term, rounds: Rounds) -> Theorem:
    """How the information of the rounds, alone and combined, is ordered."""
    snrs = [gain * power for gain, power in _gains(drawn, rounds)]
    facts = [_snr_signs(drawn, rounds), fact("log-one")]
    for snr, before in zip(snrs, accumulate(snrs, initial=ZERO), strict=False):
        facts += [at(_log_rises(), x=low, y=before + snr) for low in (before, snr)]
        facts += [at(_log_rises(), x=ZERO, y=snr), at(_log_subadditive(), x=before, y=snr)]
    return conjoin(tuple(facts))


def _about_powers(drawn: Term, rounds: Rounds, *others: Term) -> Iterator[Theorem]:
    """A silent round adds nothing, and at one gain the weaker round gives less."""
    for gain, power in _gains(drawn, rounds):
        yield from (_scaled(gain, power, ZERO), at(_log_rises(), x=gain * power, y=ZERO))
    for low, high in permutations(dict.fromkeys(rounds.powers + others), 2) if drawn.sort != SEQUENCE else ():
        yield _scaled(abs(drawn), low, high)
        yield at(_log_rises(), x=abs(drawn) * low, y=abs(drawn) * high)


def _compared(smaller: Term, larger: Term, rounds: Rounds, facts: Sequence[Theorem]) -> Theorem:
    return by_outcomes(smaller, larger, _about_logs(_drawn(smaller, larger), rounds), *facts)


def _drawn(*chances: Term) -> Term:
    return next(chance.args[0] for chance in chances if chance.op == "pr")


@lru_cache(maxsize=1 << 10)
def no_likelier(smaller: Term, larger: Term, rounds: Rounds) -> Theorem:
    """smaller <= larger at every design. Each is a probability or a number. Raises RuleError if it is not."""
    return _compared(smaller, larger, rounds, ())


def no_likelier_given(smaller: Term, larger: Term, rounds: Rounds, given: Sequence[Theorem]) -> Theorem:
    """The same, where it rests on what is given about the powers."""
    return _compared(smaller, larger, rounds, [*given, *_about_powers(_drawn(smaller, larger), rounds)])


def by_more_power(
    smaller: Term, larger: Term, better: Rounds, worse: Rounds, given: Sequence[Theorem]
) -> Theorem:
    """smaller <= larger, where what is given shows that the one has more power, or a lower rate."""
    drawn = _drawn(smaller, larger)
    facts = [_snr_signs(drawn, better), _snr_signs(drawn, worse), *given]
    high, low = ([gain * power for gain, power in _gains(drawn, rounds)] for rounds in (better, worse))
    facts += [_scaled(gain, p, q) for (gain, p), q in zip(_gains(drawn, worse), better.powers, strict=True)]
    if drawn.sort != SEQUENCE:
        facts.append(_scaled(abs(drawn), sum(worse.powers, ZERO), sum(better.powers, ZERO)))
    pairs = [*zip(low, high, strict=True), (sum(low, ZERO), sum(high, ZERO))]
    return by_outcomes(smaller, larger, *facts, *(at(_log_rises(), x=a, y=b) for a, b in pairs))


def as_likely(first: Term, second: Term, rounds: Rounds, facts: Sequence[Theorem] = ()) -> Theorem:
    both_ways = _compared(first, second, rounds, facts), _compared(second, first, rounds, facts)
    return follows(Eq(first, second), *both_ways)


def by_threshold(chance: Term, rounds: Rounds, positive: Theorem, shares: int) -> Theorem:
    """On the long channel, `chance` is that of a gain too weak for one of so many shares of the rate."""
    (drawn, _, law), power = chance.args, positive.conclusion.args[0]
    rate = rounds.rate if shares == 1 else rounds.rate / num(shares)
    below = make("pr", drawn, drawn < (exp(rate) - 1) / power, law)
    facts = [positive, at(_threshold(), x=abs(drawn), y=power, z=rate)]
    if power.op == "max":
        facts += _about_powers(drawn, rounds, power)
    return as_likely(chance, below, rounds, facts)


def has_a_truth_value(condition: Term, moving: frozenset[Term]) -> Theorem:
    """That an event is defined at every outcome, as `definedness` words it, if no power is negative."""
    drawn, body = condition.args
    snrs = [part.args for part in subterms(body) if part.op == "mul" and part.args[0].op == "abs"]
    snrs = [(gain, power) for gain, power in snrs if drawn in gain.free]
    signs = And(*(power >= 0 if moving.isdisjoint(power.free) else power > 0 for _, power in snrs))
    fixed = (part for part in subterms(body) if part.op in RELATIONS and drawn not in part.free)
    signs &= And(*(part for part in fixed if normal(part) not in (TRUE, FALSE)))  # as the rate may be a log
    defined = follows(body, assume(signs), *(_scaled(gain, ZERO, power) for gain, power in snrs))
    return discharge(signs, generalise(drawn, defined))
