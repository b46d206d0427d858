"""The short channel's counterexample, held to plain arithmetic; and the means of stating an open problem."""

from fractions import Fraction
from itertools import pairwise, product
from math import prod

import pytest

from claims.noisy_arq import short_outage as example
from verifier import Claim
from verifier.arq.model import P
from verifier.deciding.decide import decide
from verifier.errors import InputError
from verifier.limits.settings import Settings

WEIGHTS = [end - start for start, end in pairwise(example.CUTS)]
RTD_POWERS = [power.data for power in example.POINT[P].args]


def power_and_outage(combine, powers, offset):
    def fails(outcome):
        gains = [list(example.LEVELS.values())[band] + offset for band in outcome]
        return combine(gain * power for gain, power in zip(gains, powers, strict=False)) < example.NEEDED

    a1, a2, a3 = (
        sum(prod(WEIGHTS[band] for band in each) for each in product(range(3), repeat=m) if fails(each))
        for m in (1, 2, 3)
    )
    p, q = example.ERROR, 1 - example.ERROR
    sent = [1, p * (1 - a1) + q * a1, q * q * a2 + p * (p * (1 - a1) + q * (a1 - a2))]
    return sum(map(prod, zip(sent, powers, strict=True))) / sum(sent), p * a1 + p * q * a2 + q * q * a3


@pytest.mark.parametrize("offset", [0, example.SPREAD])
def test_rtd_is_within_the_budget_and_inr_at_its_powers_is_not(offset):
    power, outage = power_and_outage(sum, RTD_POWERS, offset)
    assert power <= example.BUDGET and outage == Fraction(327, 400)
    power, outage = power_and_outage(lambda snrs: prod(1 + snr for snr in snrs) - 1, RTD_POWERS, offset)
    assert power > example.BUDGET and outage < Fraction(327, 400)


@pytest.mark.parametrize(("seconds", "verdict"), [(0, "supported"), (30, "proved")])
def test_search_seconds_limit_the_prover_and_not_the_witnesses(seconds, verdict):
    result = decide(Claim("pade", "log(1 + x) >= 2*x/(2 + x)", "x >= 0", search_seconds=seconds), Settings())
    assert result.verdict == verdict and result.witnesses >= 200


@pytest.mark.parametrize("seconds", [-1, "1", float("nan")])
def test_search_seconds_must_be_a_time(seconds):
    with pytest.raises(InputError, match="search_seconds"):
        Claim("square", "x**2 >= 0", search_seconds=seconds)
