"""The claims of "On Noisy ARQ in Block-Fading Channels", by Makki, Graell i Amat and Eriksson."""

from claims.noisy_arq import (
    basic_arq,
    channel_mapping,
    delay_limited,
    inr_against_rtd,
    long_channel,
    power_order,
    probabilities,
    short_channel,
    short_matching,
    throughput,
)
from verifier import Claim

_TOPICS = (
    throughput,
    probabilities,
    long_channel,
    inr_against_rtd,
    delay_limited,
    short_channel,
    short_matching,
    channel_mapping,
    basic_arq,
    power_order,
)

# A claim that one topic imports from another is listed where it first appears.
CLAIMS = list(dict.fromkeys(v for topic in _TOPICS for v in vars(topic).values() if isinstance(v, Claim)))

__all__ = ["CLAIMS"]
