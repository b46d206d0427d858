"""The metrics of whole designs, with their arguments checked."""

from dataclasses import fields

import numpy as np
from numpy.typing import ArrayLike

from verifier.arq.fast.atoms import ShortDiscrete
from verifier.arq.fast.fading import Continuous, Fading, Floats
from verifier.arq.fast.laws import Discrete, fading_of
from verifier.arq.fast.link import Link, Metrics
from verifier.arq.fast.long_channel import Long
from verifier.arq.fast.receivers import Receiver, ShortBasic
from verifier.arq.fast.short_channel import ShortCombining
from verifier.arq.model import CHANNELS, PROTOCOLS
from verifier.errors import InputError
from verifier.kernel.terms import Term

TOLERANCE = 1e-9


def receiver(protocol: str, channel: str, fading: Fading, tolerance: float = TOLERANCE) -> Receiver:
    """A receiver that has heard no round yet. `tolerance` is the relative error allowed in integrals."""
    if protocol not in PROTOCOLS:
        raise InputError(f"there is no protocol {protocol!r}: choose from {', '.join(PROTOCOLS)}")
    if channel not in CHANNELS:
        raise InputError(f"there is no channel {channel!r}: choose from {', '.join(CHANNELS)}")
    if channel == "long":
        return Long(protocol, fading)
    if protocol == "basic":
        return ShortBasic(protocol, fading)
    if isinstance(fading, Continuous):
        return ShortCombining(protocol, fading, tolerance)
    if isinstance(fading, Discrete):
        return ShortDiscrete(protocol, fading)
    raise InputError("the short channel needs a law with a density or with atoms")


def evaluate(
    protocol: str,
    channel: str,
    fading: Fading | Term | str,
    powers: ArrayLike,
    *,
    rate: ArrayLike | None = None,
    rates: ArrayLike | None = None,
    pb: ArrayLike = 0.0,
    p_ack: ArrayLike | None = None,
    p_nack: ArrayLike | None = None,
    tolerance: float = TOLERANCE,
) -> Metrics:
    """The metrics of many designs. The last axis of `powers` and `rates` is the round; the rest broadcast.

    Give the first round's `rate` for rounds of equal length, or INR's falling equivalent `rates`.
    `p_ack` (an ACK read as a NACK) and `p_nack` (the reverse) each default to `pb`.

    >>> evaluate("rtd", "long", "uniform", [[6, 6], [3, 3]], rate=np.log(4), pb=0.25).outage
    array([0.3125, 0.625 ])
    """
    law = fading if isinstance(fading, Fading) else fading_of(fading)
    power = np.atleast_1d(np.asarray(powers, float))
    if not power.shape[-1] or not (power.min(initial=0) >= 0 and power.max(initial=0) < np.inf):
        raise InputError("every round needs a power that is finite and not negative")
    length = _lengths(protocol, power.shape[-1], rate, rates)
    errors = [np.asarray(pb if given is None else given, float) for given in (p_ack, p_nack)]
    if not all(((error >= 0) & (error <= 1)).all() for error in errors):
        raise InputError("a feedback error probability must lie in [0, 1]")
    shape = np.broadcast_shapes(power.shape[:-1], length.shape[:-1], *(error.shape for error in errors))
    rounds = power.shape[-1]
    power, length = (np.broadcast_to(x, (*shape, rounds)).reshape(-1, rounds).T for x in (power, length))
    ack, nack = (np.broadcast_to(error, shape).reshape(-1) for error in errors)
    # A chunk's temporaries fit the processor's cache, and a short-channel chunk's tables fit in memory.
    size = 256 if channel == "short" and protocol != "basic" and rounds > 2 else 4096
    names = [field.name for field in fields(Metrics) if field.name != "undecoded"]
    table = np.empty((len(names) + rounds, ack.size))  # one allocation costs fewer page faults than many
    results = {**dict(zip(names, table, strict=False)), "undecoded": table[len(names) :].T}
    for start in range(0, max(ack.size, 1), size):
        chunk = slice(start, start + size)
        link = Link(receiver(protocol, channel, law, tolerance), ack[chunk].copy(), nack[chunk].copy())
        for round_power, round_length in zip(power[:, chunk].copy(), length[:, chunk].copy(), strict=True):
            link.send(round_power, round_length)
        part = link.metrics()
        for name, values in results.items():
            values[chunk] = part[name]
    return Metrics(**{name: values.reshape(shape + values.shape[1:]) for name, values in results.items()})


def _lengths(protocol: str, rounds: int, rate: ArrayLike | None, rates: ArrayLike | None) -> Floats:
    if (rate is None) == (rates is None):
        raise InputError("give either one rate, or a rate for each round")
    given = np.asarray(rate, float)[..., None] if rates is None else np.atleast_1d(np.asarray(rates, float))
    if not ((given > 0) & (given < np.inf)).all():
        raise InputError("a rate must be positive and finite")
    if rates is None:
        return 1 / given
    if protocol != "inr":
        raise InputError(f"only INR has rounds of different lengths: give {protocol} one rate")
    if given.shape[-1] != rounds:
        raise InputError(f"there are {rounds} powers but {given.shape[-1]} rates: give one for each round")
    lengths = np.diff(1 / given, prepend=0.0)
    if not (lengths > 0).all():
        raise InputError("the rates must fall from each round to the next")
    return lengths
