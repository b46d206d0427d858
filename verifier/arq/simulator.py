"""Monte Carlo simulation of noisy ARQ, packet by packet.

It draws gains and feedback errors and counts what happens. It shares no formula with the model, so it
tests the model, and it reaches what the model cannot: correlated gains, and any decoding rule.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from verifier.errors import InputError

__all__ = ["RULES", "Estimate", "Gains", "Rule", "held", "simulate"]

Floats: TypeAlias = NDArray[np.float64]
# (generator, (packets, rounds)) -> the gain of every round of every packet
Gains: TypeAlias = Callable[[np.random.Generator, tuple[int, ...]], Floats]
# (snr, lengths) -> which packets can be decoded. `snr` has a row for each packet and a column for each round
# so far; `lengths` are those rounds' channel uses per nat, so the first round's rate is 1/lengths[0].
Rule: TypeAlias = Callable[[Floats, Floats], NDArray[np.bool_]]

_ONE_NAT = 1 - 1e-14  # exactly enough must decode, though floats round
_BATCH = 1 << 16

RULES: dict[str, Rule] = {
    "basic": lambda snr, lengths: lengths[0] * np.log1p(snr[:, -1]) >= _ONE_NAT,
    "rtd": lambda snr, lengths: lengths[0] * np.log1p(snr.sum(axis=1)) >= _ONE_NAT,
    "inr": lambda snr, lengths: np.log1p(snr) @ lengths >= _ONE_NAT,
}


def held(sample: Gains) -> Gains:
    """The long channel: one draw serves a whole packet. `sample` itself is the short channel."""
    return lambda generator, shape: np.broadcast_to(sample(generator, (shape[0], 1)), shape)


@dataclass(frozen=True)
class Estimate:
    """A metric's estimate, and its confidence interval."""

    value: float
    low: float
    high: float

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high


def simulate(
    rule: Rule | str,
    gains: Gains,
    powers: Sequence[float],
    *,
    rate: float | None = None,
    rates: Sequence[float] | None = None,
    p_ack: float = 0.0,
    p_nack: float = 0.0,
    packets: int = 200_000,
    confidence: float = 0.999,
    seed: int = 0,
) -> dict[str, Estimate]:
    """The six metrics by name. `p_ack` is the chance that an ACK is read as a NACK, `p_nack` the reverse.

    `rule` is a protocol's name or a `Rule`. A decoded packet stays decoded. One seed gives every design
    with as many rounds the same gains and feedback errors, so that differences between them are sharp.
    """
    power = np.array(powers, float)
    lengths = _lengths(power.size, rate, rates)
    if isinstance(rule, str) and rule not in RULES:
        raise InputError(f"there is no protocol {rule!r}: choose from {', '.join(RULES)}")
    if not power.size or not ((power >= 0) & (power < np.inf)).all():
        raise InputError("every round needs a power that is finite and not negative")
    if not (0 <= p_ack <= 1 and 0 <= p_nack <= 1):
        raise InputError("a feedback error probability must lie in [0, 1]")
    if packets < 2 or not 0 < confidence < 1:
        raise InputError("a simulation needs at least 2 packets, and a confidence between 0 and 1")
    generator = np.random.default_rng(seed)
    decodes = RULES[rule] if isinstance(rule, str) else rule
    counts = np.zeros((2, power.size), np.intp)
    for start in range(0, packets, _BATCH):
        drawn = _drawn(gains, generator, (min(_BATCH, packets - start), power.size))
        counts += _send(decodes, drawn * power, lengths, p_ack, p_nack, generator)
    return _estimates(counts, power, lengths, confidence)


def _lengths(rounds: int, rate: float | None, rates: Sequence[float] | None) -> Floats:
    if (rate is None) == (rates is None) or (rates is not None and len(rates) != rounds):
        raise InputError("give either one rate, or a rate for each round")
    given = np.array([rate] if rates is None else rates, float)
    if not ((given > 0) & (given < np.inf)).all() or (np.diff(given) >= 0).any():
        raise InputError("rates must be positive, and fall from each round to the next")
    return np.full(rounds, 1 / given[0]) if rates is None else np.diff(1 / given, prepend=0)


def _drawn(gains: Gains, generator: np.random.Generator, shape: tuple[int, int]) -> Floats:
    drawn = np.asarray(gains(generator, shape), float)
    if drawn.shape != shape or not (drawn >= 0).all():
        raise InputError(f"a gain sampler must return non-negative numbers in the shape it is given, {shape}")
    return drawn


def _send(
    decodes: Rule, snr: Floats, lengths: Floats, p_ack: float, p_nack: float, generator: np.random.Generator
) -> NDArray[np.intp]:
    """How many packets ended undecoded (row 0) and decoded (row 1) after each round."""
    packets, rounds = snr.shape
    luck = generator.random((rounds, packets))
    sending, decoded = np.ones(packets, bool), np.zeros(packets, bool)
    counts = np.zeros((2, rounds), np.intp)
    for m in range(rounds):
        verdicts = np.asarray(decodes(snr[:, : m + 1], lengths[: m + 1]))
        if verdicts.shape != (packets,) or verdicts.dtype != bool:
            raise InputError("a decoding rule must return True or False for each packet, that is each row")
        decoded |= verdicts
        reads_ack = decoded != (luck[m] < np.where(decoded, p_ack, p_nack))
        stopping = sending & (reads_ack | (m == rounds - 1))
        counts[:, m] = np.bincount(decoded[stopping], minlength=2)
        sending &= ~stopping
    return counts


def _estimates(
    counts: NDArray[np.intp], powers: Floats, lengths: Floats, confidence: float
) -> dict[str, Estimate]:
    """Each metric is a total over the packets, divided by their number or by their channel uses."""
    nats, rounds = np.array([[0.0], [1.0]]), np.arange(1, powers.size + 1)
    uses, energy = np.cumsum(lengths), np.cumsum(powers * lengths)
    ratios: dict[str, tuple[NDArray[Any], NDArray[Any] | int]] = {
        "outage": (1 - nats, 1),
        "long_term_throughput": (nats, uses),
        "delay_limited_throughput": (nats / uses, 1),
        "average_power": (energy, uses),
        "feedback_load": (np.minimum(rounds, powers.size - 1), 1),
        "expected_rounds": (rounds, 1),
    }
    deviations = NormalDist().inv_cdf((1 + confidence) / 2)
    unseen = -np.log((1 - confidence) / 2)  # an outcome expected this often may still never occur
    estimates = {}
    for name, (top, bottom) in ratios.items():
        total = (counts * bottom).sum()
        value = float((counts * top).sum() / total)
        residual = top - value * bottom
        # The normal interval of a ratio, widened for outcomes too rare for the sample to show their spread.
        spread = deviations * np.sqrt((counts * residual**2).sum()) + unseen * np.abs(residual).max()
        reach = float(spread / total) + 1e-12 * value
        estimates[name] = Estimate(value, max(value - reach, 0.0), value + reach)
    return estimates
