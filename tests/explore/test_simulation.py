import re

import numpy as np
import pytest

from verifier.arq import fast
from verifier.arq.explore import explore
from verifier.arq.explore.simulated_verdicts import gauss_markov
from verifier.errors import InputError

DESIGN = ["R == 1", "P1 == 2", "P2 == 3", "pb == 0.1"]


def combining(snr, lengths):
    return lengths[0] * np.log1p(snr.sum(axis=1)) >= 1


def test_gauss_markov_gains_keep_their_law_and_have_the_stated_correlation():
    gains = gauss_markov(fast.fading_of("rayleigh"), 0.8)(np.random.default_rng(0), (100_000, 3))
    assert gains.mean(axis=0) == pytest.approx([1, 1, 1], abs=0.02)
    assert np.corrcoef(gains.T)[0] == pytest.approx([1, 0.8**2, 0.8**4], abs=0.02)
    atoms = gauss_markov(fast.fading_of("discrete:1@1/4,5@3/4"), 0.8)(np.random.default_rng(0), (50_000, 2))
    assert (atoms == 1).mean() == pytest.approx(0.25, abs=0.01)


@pytest.mark.parametrize(
    ("show", "verdict"),
    [("own.outage <= basic.outage", "supported"), ("own.outage <= inr.outage", "unknown")],
)
def test_an_own_rule_gets_an_interval_and_never_a_certificate(show, verdict):
    result = explore(show, DESIGN, rules={"own": combining}, retransmissions=1)
    assert (result.verdict, result.evidence, result.scope["fading"]) == (verdict, (), "rayleigh")
    low, high = map(float, re.search(r"own.outage = \S+ in \[(\S+), (\S+)\]", result.remarks[1]).groups())
    assert low < fast.evaluate("rtd", "long", "rayleigh", [2, 3], rate=1, pb=0.1).outage < high < low + 0.01


def test_full_gauss_markov_correlation_is_the_long_channel():
    verdicts = [
        explore(
            "short.rtd.outage == long.rtd.outage",
            DESIGN,
            correlation=f"gauss-markov:{rho}",
            retransmissions=1,
        ).verdict
        for rho in (1, 0.5)
    ]
    assert verdicts == ["supported", "unknown"]


def test_a_rule_that_raises_is_bad_input():
    with pytest.raises(InputError, match=r"the rule `own\(snr, lengths\)` raised IndexError"):
        explore("own.outage <= 1", rules={"own": lambda snr, lengths: snr[:, 5] > 1})


@pytest.mark.parametrize(
    ("power", "bound", "verdict", "reason"),
    [
        (10**5, "1e-9", "unknown", "The estimates go against it"),  # outage is 8.6e-6
        (10**8, "1e-9", "unknown", "too wide to tell"),  # it is 8.6e-9, and no packet fails
        (10**5, "1e-3", "supported", "It is tightest"),
    ],
)
def test_a_bound_is_supported_only_if_the_simulation_can_see_it(power, bound, verdict, reason):
    design = ["R == 1", f"P1 == {power}", f"P2 == {power}", "pb == 0"]
    result = explore(f"own.outage <= {bound}", design, rules={"own": combining}, retransmissions=1)
    assert (result.verdict, result.witnesses > 0) == (verdict, verdict == "supported")
    assert reason in result.remarks[1]
