"""The metrics of one design, to any number of digits, straight from the terms of the model."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise

import mpmath

from verifier.arq import model
from verifier.errors import InputError
from verifier.kernel.terms import LAW, REAL, Term, num
from verifier.language import Between, Table
from verifier.numeric import precise
from verifier.syntax import parse, parse_law, to_text
from verifier.syntax.source import located

__all__ = ["MAX_DIGITS", "MAX_ROUNDS", "OutOfReach", "decimal", "metrics"]

MAX_DIGITS = 1000
MAX_ROUNDS = 64
_WORK = 6_000_000

Exact = Term | Fraction | int | float | str  # text such as "log(4)"; a float is read as the decimal it prints


class OutOfReach(InputError):
    """The design is valid, but would take too long to evaluate to so many digits."""


def metrics(
    protocol: str,
    channel: str,
    law: Term | str,
    pb: Exact | None,
    powers: Sequence[Exact],
    rate: Exact | None = None,
    rates: Sequence[Exact] | None = None,
    digits: int = 17,
    *,
    p_ack: Exact | None = None,
    p_nack: Exact | None = None,
) -> dict[str, mpmath.mpf]:
    """The six metrics by name, each right to `digits` significant digits.

    There is a power for each round. Give the first round's `rate`, or for INR the equivalent `rates` of all
    rounds. `p_ack` and `p_nack` each replace `pb` for one kind of feedback error.

    >>> decimal(metrics("rtd", "long", "uniform", "1/4", [6, 6], rate="log(4)")["outage"], 5)
    '0.31250'
    """
    _choice("protocol", protocol, model.PROTOCOLS)
    _choice("channel", channel, model.CHANNELS)
    if not 1 <= digits <= MAX_DIGITS:
        raise InputError(f"digits: {digits} is not between 1 and {MAX_DIGITS}")
    if not 1 <= len(powers) <= MAX_ROUNDS:
        raise InputError(
            f"powers: give one for each round, from 1 to {MAX_ROUNDS} of them, not {len(powers)}"
        )
    fading = parse_law(law) if isinstance(law, str) else law
    if fading.sort != LAW or fading.free:
        raise InputError("fading: name one law, such as rayleigh")
    point = {
        model.M: num(len(powers) - 1),
        model.P: Table([_power(f"power {k}", power) for k, power in enumerate(powers, 1)]),
        model.p_ack: _probability("pb", pb) if p_ack is None else _probability("p_ack", p_ack),
        model.p_nack: _probability("pb", pb) if p_nack is None else _probability("p_nack", p_nack),
        **_rates(protocol, rate, rates, len(powers)),
    }
    a = model.failure(protocol, channel, rate=model.R if rates is None else model.rates, law=fading)
    equivalent = model.fixed_rates if rates is None else model.rates
    link = model.Link(a, rates=equivalent, p_ack=model.p_ack, p_nack=model.p_nack)
    try:
        found = precise.values([getattr(link, name) for name in model.METRICS], point, digits, work=_WORK)
    except (precise.Unevaluated, precise.Undefined) as error:
        advice = "fewer rounds or digits" + (", or powers nearer in size" if channel == "short" else "")
        raise OutOfReach(
            f"this design cannot be evaluated to {digits} digits: {error}. Try {advice}"
        ) from None
    return dict(zip(model.METRICS, found, strict=True))


def decimal(value: mpmath.mpf, digits: int) -> str:
    """A value as text, rounded to `digits` significant digits."""
    return (
        str(mpmath.nstr(value, digits, strip_zeros=False, min_fixed=-5)).removesuffix(".") if value else "0"
    )


def _choice(name: str, value: str, options: Sequence[str]) -> None:
    if value not in options:
        raise InputError(f"{name}: {value!r} is not one of {', '.join(options)}")


def number(name: str, value: Exact) -> Term:
    """The value as a term. An error names it as `name`."""
    with located(name):
        term = num(value) if isinstance(value, Term | Fraction) else parse(str(value))
    if term.sort != REAL or term.free:
        raise InputError(f"{name}: {to_text(term)} is not a number")
    return term


def _require(name: str, term: Term, condition: Term, complaint: str) -> Term:
    truth = precise.judge(condition).truth
    if truth != "true":
        causes = {"false": complaint, "undefined": "has no real value", "unknown": "cannot be evaluated"}
        raise InputError(f"{name}: {to_text(term)} {causes[truth]}")
    return term


def _power(name: str, value: Exact) -> Term:
    power = number(name, value)
    return _require(name, power, power >= 0, "is negative")


def _probability(name: str, value: Exact | None) -> Term:
    if value is None:
        raise InputError("give pb, or both p_ack and p_nack")
    chance = number(name, value)
    return _require(name, chance, Between(0, chance, 1), "is not a probability: it must lie in [0, 1]")


def _rate(name: str, value: Exact) -> Term:
    rate = number(name, value)
    return _require(name, rate, rate > 0, "is not positive")


def _rates(protocol: str, rate: Exact | None, rates: Sequence[Exact] | None, rounds: int) -> dict[Term, Term]:
    if rates is None and rate is not None:
        return {model.R: _rate("rate", rate)}
    if rates is None or rate is not None:
        raise InputError("give either one rate, or the rates of all rounds")
    if protocol != "inr":
        raise InputError(
            f"rates: {protocol} repeats one codeword, so its rounds have one length; give one rate"
        )
    if len(rates) != rounds:
        raise InputError(
            f"rates: there are {len(rates)} of them, and {rounds} powers; give one of each a round"
        )
    terms = [_rate(f"rate {k}", value) for k, value in enumerate(rates, 1)]
    for k, (earlier, later) in enumerate(pairwise(terms), 2):
        _require(f"rate {k}", later, later < earlier, f"is not below {to_text(earlier)}: the rates must fall")
    return {model.rates: Table(terms)}
