"""From the channel to the a(m). These lemmas belong to the model, whose conjectures cite them too."""

from verifier.arq.lemmas.channel import (
    failures_fall,
    inr_fails_less,
    one_round,
    r,
    rtd_by_cdf,
    slow_rtd_fails_less,
    snr,
    total_power,
)  # fmt: skip

__all__ = [
    "failures_fall", "inr_fails_less", "one_round", "r", "rtd_by_cdf", "slow_rtd_fails_less", "snr",
    "total_power",
]  # fmt: skip
