"""The claims of "On Noisy ARQ in Block-Fading Channels", by Makki, Graell i Amat and Eriksson."""

import re

from claims.noisy_arq import (
    basic_arq,
    bounded_delay,
    channel_mapping,
    continuous_mapping,
    delay_limited,
    heavy_tail,
    inr_against_rtd,
    long_channel,
    low_snr,
    noise_free_order,
    optimisation,
    power_order,
    probabilities,
    random_powers,
    short_channel,
    short_matching,
    short_outage,
    short_throughput,
    small_scale,
    throughput,
)
from verifier import Claim

_TOPICS = (
    throughput,
    optimisation,
    probabilities,
    long_channel,
    inr_against_rtd,
    delay_limited,
    bounded_delay,
    small_scale,
    low_snr,
    heavy_tail,
    short_channel,
    short_matching,
    short_throughput,
    short_outage,
    channel_mapping,
    continuous_mapping,
    random_powers,
    basic_arq,
    power_order,
    noise_free_order,
)

_STATEMENTS = (
    *("Lemma 1", "Corollary 1", "Remark 1", "Theorem 1", "Theorem 2", "Corollary 2", "Theorem 3"),
    *("Remark 2", "Theorem 4", "Corollary 3", "Theorem 5", "Theorem 6", "Lemma 2"),
)


def _position(claim: Claim) -> tuple[int, int]:
    """A report follows the order of the claims: here the paper's statements, and then its equations."""
    if claim.part_of:
        return 0, min(map(_STATEMENTS.index, claim.part_of))
    equation = re.search(r"\((\d+)\)", claim.place)
    return (1, int(equation[1])) if equation else (2, 0)


CLAIMS = sorted(
    dict.fromkeys(v for topic in _TOPICS for v in vars(topic).values() if isinstance(v, Claim)),
    key=_position,
)

__all__ = ["CLAIMS"]
