"""A power-limited optimisation problem, checked on construction."""

import math
from dataclasses import dataclass

from verifier.arq.model import CHANNELS, PROTOCOLS
from verifier.errors import InputError
from verifier.kernel.terms import Term

OBJECTIVES = ("long_term_throughput", "delay_limited_throughput", "outage")
MOST_RETRANSMISSIONS = 30
LARGEST_SNR_DB = 150
_RATES = (1e-12, 500)


class NoOptimum(InputError):
    """The objective approaches a bound that no design attains, or has no bound."""


@dataclass(frozen=True)
class Problem:
    """The best design whose average power is at most `snr_db`.

    `rate` fixes the first round's rate. `uniform` gives every round the budget as its power.
    `p_ack` (an ACK read as a NACK) and `p_nack` (the reverse) each default to `pb`.
    """

    objective: str
    protocol: str
    channel: str
    fading: Term | str
    retransmissions: int
    snr_db: float
    pb: float = 0.0
    rate: float | None = None
    uniform: bool = False
    variable_length: bool = False
    p_ack: float | None = None
    p_nack: float | None = None

    def __post_init__(self) -> None:
        self._check_values()
        self._check_solvable()

    @property
    def budget(self) -> float:
        return 10 ** (self.snr_db / 10)

    @property
    def feedback_errors(self) -> tuple[float, float]:
        return self.pb if self.p_ack is None else self.p_ack, self.pb if self.p_nack is None else self.p_nack

    @property
    def law(self) -> Term:
        from verifier.syntax import parse_law

        return parse_law(self.fading) if isinstance(self.fading, str) else self.fading

    def _check_values(self) -> None:
        for name, choices in (("objective", OBJECTIVES), ("protocol", PROTOCOLS), ("channel", CHANNELS)):
            if (value := getattr(self, name)) not in choices:
                raise InputError(f"the {name} must be one of {', '.join(choices)}, not {value!r}")
        if not isinstance(self.retransmissions, int) or not 0 <= self.retransmissions <= MOST_RETRANSMISSIONS:
            raise InputError(
                f"retransmissions must be a whole number from 0 to {MOST_RETRANSMISSIONS}, "
                f"not {self.retransmissions!r}"
            )
        for name in ("pb", "p_ack", "p_nack"):
            if (value := getattr(self, name)) is not None and not 0 <= value <= 1:
                raise InputError(f"{name} is a probability, so it must lie in [0, 1], not {value:g}")
        if not math.fabs(self.snr_db) <= LARGEST_SNR_DB:
            raise InputError(f"the SNR must lie within {LARGEST_SNR_DB} dB of 0, not at {self.snr_db:g} dB")
        if self.rate is not None and not _RATES[0] <= self.rate <= _RATES[1]:
            raise InputError(f"the rate must be positive, from {_RATES[0]} to {_RATES[1]}, not {self.rate:g}")
        if self.variable_length and self.protocol != "inr":
            raise InputError(f"only INR has variable lengths: {self.protocol} repeats one codeword")

    def _check_solvable(self) -> None:
        if self.objective == "outage" and self.rate is None:
            raise NoOptimum(
                "outage has no minimum over the rate: it falls as the rate goes to 0. Fix one with --rate"
            )
        if not (self.variable_length and self.retransmissions):
            return
        p_ack, p_nack = self.feedback_errors
        if self.objective == "outage" and p_nack < 1 and self.law.op == "law":
            raise NoOptimum(
                "with variable lengths outage has no minimum: it keeps falling as the retransmissions grow "
                "longer. Use fixed lengths"
            )
        pads = not self.uniform and self.rate is None and p_ack < 1 and (p_ack > 0 or p_nack < 1)
        if self.objective == "delay_limited_throughput" and pads:
            raise NoOptimum(
                "with variable lengths and adaptive power the delay-limited throughput has no maximum: it is "
                "unbounded, since a long silent retransmission pays for a first round of any power and rate. "
                "Use --uniform, or fixed lengths"
            )
