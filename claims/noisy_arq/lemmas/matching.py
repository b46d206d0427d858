"""The released path of the lemmas on matching powers, which `verifier explore` shares."""

from verifier.arq.lemmas.matching import (
    below_threshold,
    fails_below_thresholds,
    inr_match,
    matches_rtd,
    matching_powers,
    rtd_match,
    t,
)

__all__ = [
    "below_threshold",
    "fails_below_thresholds",
    "inr_match",
    "matches_rtd",
    "matching_powers",
    "rtd_match",
    "t",
]
