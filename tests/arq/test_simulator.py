"""The model against packets that are simulated one by one."""

import numpy as np
import pytest

from verifier.arq import evaluate
from verifier.arq.fast import fading_of
from verifier.arq.model import CHANNELS, METRICS, PROTOCOLS
from verifier.arq.simulator import held, simulate
from verifier.errors import InputError

RAYLEIGH = fading_of("rayleigh").sample


def assert_covered(protocol, channel, law, powers, p_ack, p_nack, **rates):
    sample = fading_of(law).sample
    gains = held(sample) if channel == "long" else sample
    errors = {"p_ack": p_ack, "p_nack": p_nack}
    estimates = simulate(protocol, gains, powers, **errors, **rates, packets=100_000, confidence=1 - 1e-5)
    exact = evaluate.metrics(protocol, channel, law, None, powers, digits=8, **errors, **rates)
    for name in METRICS:
        estimate = estimates[name]
        assert float(exact[name]) in estimate, name
        assert estimate.high - estimate.low < 0.03 * max(estimate.value, 1), name


@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.parametrize("channel", CHANNELS)
@pytest.mark.parametrize("law", ["paper-nakagami:2", "discrete:0@1/10,1/2@2/5,2@1/2"])
def test_the_model_agrees_with_simulation(protocol, channel, law):
    assert_covered(protocol, channel, law, [1.5, 0.7, 3.1], 0.25, 0.1, rate=1.2)


@pytest.mark.parametrize("law", ["uniform", "nakagami:1/2", "lognormal:1", "rician:3", "pdf:g*exp(-g)"])
def test_each_sampler_follows_its_law(law):
    assert_covered("rtd", "long", law, [2.0, 3.0], 0.1, 0.1, rate=1.0)


@pytest.mark.parametrize("channel", CHANNELS)
@pytest.mark.parametrize(("p_ack", "p_nack"), [(0, 0), (0.8, 0.6), (1, 1)])
def test_variable_lengths(channel, p_ack, p_nack):
    assert_covered("inr", channel, "rayleigh", [3.0, 0.0, 2.0], p_ack, p_nack, rates=[1.5, 1.2, 0.5])


def test_a_wrong_model_falls_outside_the_interval():
    estimates = simulate("rtd", held(RAYLEIGH), [2, 2], rate=1.5)
    assert (
        float(evaluate.metrics("inr", "long", "rayleigh", 0, [2, 2], 1.5)["outage"])
        not in estimates["outage"]
    )


def test_intervals_cover_as_often_as_they_claim():
    exact = evaluate.metrics("inr", "long", "rayleigh", 0.2, [2, 5, 1], rate=1.5)
    options = {"rate": 1.5, "p_ack": 0.2, "p_nack": 0.2, "packets": 4000, "confidence": 0.8}
    runs = [simulate("inr", held(RAYLEIGH), [2, 5, 1], seed=seed, **options) for seed in range(200)]
    for name in METRICS:
        assert 0.72 < np.mean([float(exact[name]) in run[name] for run in runs]) < 0.92, name


def test_an_outage_too_rare_to_occur_is_still_covered():
    outage = simulate("rtd", held(RAYLEIGH), [1e7], rate=1, packets=1000)["outage"]
    assert outage.value == 0 and np.expm1(1) / 1e7 in outage


def test_a_rule_and_correlated_gains_of_ones_own():
    def alternating(generator, shape):  # exactly one of the two rounds has any gain
        first = generator.integers(2, size=shape[0])
        return np.column_stack([first, 1 - first])

    def strongest(snr, lengths):
        return snr.max(axis=1) >= 5

    estimates = simulate(strongest, alternating, [5, 5], rate=1)
    assert estimates["outage"].value == 0 and 1.5 in estimates["expected_rounds"]


def test_one_seed_gives_one_result():
    first, second, other = (simulate("inr", RAYLEIGH, [1, 1], rate=1, packets=500, seed=s) for s in (3, 3, 4))
    assert first == second != other


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rule": "harq"}, "no protocol"),
        ({"rule": lambda snr, lengths: snr}, "for each packet"),
        ({"gains": lambda generator, shape: -np.ones(shape)}, "non-negative"),
        ({"powers": [1, -1]}, "not negative"),
        ({"p_ack": 2}, r"\[0, 1\]"),
        ({"rate": None, "rates": [1, 2]}, "fall"),
        ({"packets": 0}, "at least 2"),
    ],
)
def test_bad_input_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        simulate(**{"rule": "inr", "gains": RAYLEIGH, "powers": [1, 1], "rate": 1, "packets": 10} | change)
