"""The fast path, held in relative error to the high-precision evaluator and to closed forms."""

from copy import copy

import numpy as np
import pytest
from scipy import special

from verifier.arq import evaluate as precise
from verifier.arq.fast import evaluate, fading_of, receiver
from verifier.arq.fast.matching_powers import matching_powers
from verifier.arq.model import CHANNELS, METRICS, PROTOCOLS
from verifier.errors import InputError

LAWS = [
    *("rayleigh", "nakagami:1/2", "nakagami:3", "paper-nakagami:2", "uniform", "lognormal:1", "rician:3"),
    *("discrete:0@1/10,1/2@2/5,2@1/2",),
]


def assert_agrees(protocol, channel, law, powers, pb=0.1, **options):
    fast = evaluate(protocol, channel, law, powers, pb=pb, **options)
    exact = precise.metrics(protocol, channel, law, pb, powers, digits=12, **options)
    for name in METRICS:
        assert fast[name] == pytest.approx(float(exact[name]), rel=1e-8, abs=0), name
    return fast


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize("channel", CHANNELS)
def test_every_law(law, channel):
    assert_agrees("inr", channel, law, [1.5, 0.75], rate=1.1)


@pytest.mark.parametrize("law", ["pdf:g*exp(-g)", "pdf:g - 1/2 on [1/2, 2]", "cdf:g/(1 + g)"])
def test_a_law_of_ones_own(law):
    assert_agrees("inr", "long", law, [1.5, 0.75], rate=1.1)


@pytest.mark.parametrize(
    ("own", "named"), [("pdf:g^3*exp(-2*g^2)", "paper-nakagami:2"), ("pdf:exp(-g/2)/sqrt(g)", "nakagami:1/2")]
)
def test_a_law_of_ones_own_in_the_short_channel(own, named):
    powers = [[1.5, 0.75, 2], [1e5, 1e6, 1e4], [0.1, 0.1, 0.05]]
    ours, theirs = (evaluate("inr", "short", law, powers, rate=1.1) for law in (own, named))
    assert ours.undecoded == pytest.approx(theirs.undecoded, rel=1e-8, abs=0)
    assert ours.delivered == pytest.approx(theirs.delivered, rel=1e-8, abs=0)


def test_a_law_that_starts_above_zero():
    found = evaluate("rtd", "short", "pdf:1 on [1, 2]", [1, 1, 1], rate=np.log([4.5, 3.5, 2.5]))
    expected = [[1, 7 / 8, 1 / 48], [1, 1 / 8, 0], [1 / 2, 0, 0]]  # the volumes of corners of a cube
    assert found.undecoded == pytest.approx(np.array(expected), rel=1e-8, abs=0)


@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.parametrize("channel", CHANNELS)
@pytest.mark.parametrize("powers", [[2.0], [2.0, 0.5, 4.0], [0.0, 3.0, 0.0, 1.0], [0.0, 0.0]])
def test_every_protocol_with_asymmetric_errors_and_silent_rounds(protocol, channel, powers):
    assert_agrees(protocol, channel, "paper-nakagami:2", powers, rate=1.0, p_ack=0.3, p_nack=0.05)


@pytest.mark.parametrize("channel", CHANNELS)
def test_variable_lengths(channel):
    assert_agrees("inr", channel, "rayleigh", [2.0, 5.0, 1.0], pb=0.7, rates=[2.0, 1.5, 0.8])


@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.parametrize("channel", CHANNELS)
def test_both_tails(protocol, channel):
    strong = assert_agrees(protocol, channel, "paper-nakagami:2", [3e5, 1e6, 2e6], pb=0, rate=0.4)
    weak = assert_agrees(protocol, channel, "paper-nakagami:2", [0.08, 0.1], rate=1.0)
    assert strong.outage < 1e-20 and 0 < weak.long_term_throughput < 1e-20


@pytest.mark.parametrize("shape", [0.5, 1, 1.3, 8])
@pytest.mark.parametrize("power", [0.05, 1, 100])
def test_twelve_rounds_against_the_law_of_a_sum_of_gamma_gains(shape, power):
    found = evaluate("rtd", "short", f"nakagami:{shape}", [power] * 12, rate=1.0)
    needed = shape * np.expm1(1) / power
    assert found.undecoded == pytest.approx(
        special.gammainc(shape * np.arange(1, 13), needed), rel=1e-7, abs=0
    )
    assert found.delivered == pytest.approx(special.gammaincc(12 * shape, needed), rel=1e-7, abs=0)


@pytest.mark.parametrize("law", ["rayleigh", "paper-nakagami:6", "uniform", "lognormal:1", "rician:3"])
@pytest.mark.parametrize("protocol", ["rtd", "inr"])
def test_the_order_of_very_unequal_rounds_does_not_change_the_last_failure(law, protocol):
    generator = np.random.default_rng(1)
    powers, rate = 10 ** generator.uniform(-3, 4, (6, 4)), generator.uniform(0.1, 4, 6)
    forward, backward = (evaluate(protocol, "short", law, p, rate=rate) for p in (powers, powers[:, ::-1]))
    assert forward.outage == pytest.approx(backward.outage, rel=1e-7, abs=0)


def test_delta_is_the_root_over_many_decades():
    generator = np.random.default_rng(0)
    powers, lengths = 10 ** generator.uniform(-6, 12, (500, 5)), 10 ** generator.uniform(-1, 2, (500, 5))
    found = evaluate("inr", "long", "uniform", powers, rates=1 / lengths.cumsum(axis=1))
    delta = found.undecoded[:, -1]  # the uniform law's cdf is its argument
    information = (lengths * np.log1p(delta[:, None] * powers)).sum(axis=1)
    assert (delta < 1).sum() > 400
    assert information[delta < 1] == pytest.approx(1, rel=1e-11)


@pytest.mark.parametrize("protocol", PROTOCOLS)
@pytest.mark.parametrize("channel", CHANNELS)
def test_an_atom_on_the_threshold_decodes(protocol, channel):
    assert evaluate(protocol, channel, "discrete:1/4,1/2", [6], rate=np.log(4)).outage == 0.5


def test_many_equal_rounds_of_a_discrete_law_are_binomial():
    found = evaluate("rtd", "short", "discrete:0,1", [1.0] * 40, rate=np.log(21))
    assert found.outage == pytest.approx(special.bdtr(19, 40, 0.5), rel=1e-12)


def test_arguments_broadcast():
    found = evaluate("rtd", "long", "rayleigh", [[1, 2], [3, 4]], rate=[[0.5], [1], [2]], pb=0.1)
    assert found.outage.shape == (3, 2) and found.undecoded.shape == (3, 2, 2)
    assert found.outage[2, 1] == evaluate("rtd", "long", "rayleigh", [3, 4], rate=2, pb=0.1).outage


@pytest.mark.parametrize("channel", CHANNELS)
def test_matching_powers_give_inr_the_failures_of_rtd(channel):
    powers, rate = np.array([[2.0, 1.0, 3.0], [0.0, 2.0, 0.0]]), np.array([1.5, 0.5])
    matched = matching_powers(channel, fading_of("rayleigh"), powers, rate)
    rtd = evaluate("rtd", channel, "rayleigh", powers, rate=rate)
    inr = evaluate("inr", channel, "rayleigh", matched, rate=rate)
    assert inr.undecoded == pytest.approx(rtd.undecoded, rel=1e-7)
    assert inr.average_power[0] < rtd.average_power[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"powers": [1, -1]}, "not negative"),
        ({"powers": [1, np.nan]}, "finite"),
        ({"pb": 1.5}, r"\[0, 1\]"),
        ({"rate": 0}, "positive"),
        ({"rate": None}, "either"),
        ({"rate": None, "rates": [1, 1]}, "must fall"),
        ({"rate": None, "rates": [1, 0.5], "protocol": "rtd"}, "only INR"),
        ({"fading": "raleigh"}, "rayleigh"),
        ({"channel": "medium"}, "no channel"),
    ],
)
def test_bad_input_is_refused(change, message):
    good = {"protocol": "inr", "channel": "long", "fading": "rayleigh", "powers": [1, 1], "rate": 1}
    with pytest.raises(InputError, match=message):
        evaluate(**good | change)


def test_inr_cannot_always_match_rtd_in_the_short_channel():
    """INR cannot help decoding two middling gains, and loses a silent round that thins its power."""
    law, rate = "discrete:0@1/20,1@1/20,3@9/10", np.log(4)
    rtd = evaluate("rtd", "short", law, [1, 1, 0], rate=rate)
    powers = np.stack(np.meshgrid(*[np.arange(26) / 8] * 3), axis=-1)
    inr = evaluate("inr", "short", law, powers, rate=rate)
    affordable = inr.average_power <= rtd.average_power
    assert rtd.average_power == pytest.approx(110 / 111)
    assert inr.delay_limited_throughput[affordable].max() < rtd.delay_limited_throughput


@pytest.mark.parametrize("law", ["rayleigh", "nakagami:1/2", "paper-nakagami:2", "rician:3"])
@pytest.mark.parametrize("protocol", ["rtd", "inr"])
def test_fixed_nodes_agree_with_adaptive_panels_in_a_batch_that_needs_both(law, protocol):
    generator = np.random.default_rng(2)
    powers, rate = 10 ** generator.uniform(0, 2, (24, 4)), generator.uniform(0.1, 3, 24)
    powers[range(8), [0, 1, 2, 3] * 2] = [0] * 4 + [1e-3] * 4  # these leave the series, a round at a time
    adaptive = copy(fading_of(law))
    adaptive.analytic = False
    ours = evaluate(protocol, "short", law, powers, rate=rate)
    theirs = evaluate(protocol, "short", adaptive, powers, rate=rate, tolerance=1e-10)
    assert ours.undecoded == pytest.approx(theirs.undecoded, rel=1e-8, abs=0)
    assert (ours.undecoded[8:, -1] != theirs.undecoded[8:, -1]).sum() > 10  # two methods did run


def test_five_rounds_of_inr_at_a_high_rate():
    assert_agrees("inr", "short", "paper-nakagami:2", [3, 3, 2, 1, 4], rate=3)


@pytest.mark.parametrize("shape", [2, 3, 5, 8])
def test_the_gamma_cdf_of_a_large_batch_far_into_its_tail(shape):
    x = np.append(np.logspace(-30, 3, 3000), [0, np.inf])
    found = fading_of(f"nakagami:{shape}").below(x)
    assert found == pytest.approx(special.gammainc(shape, shape * x), rel=1e-12, abs=0)


@pytest.mark.parametrize("rounds", [2, 3, 5, 21])
@pytest.mark.parametrize("decades", [(0, 1), (-6, 12), (100, 280)])
def test_delta_is_the_root_at_equal_lengths(rounds, decades):
    generator = np.random.default_rng(0)
    powers, rate = 10 ** generator.uniform(*decades, (500, rounds)), 10 ** generator.uniform(-6, 2, 500)
    delta = evaluate("inr", "long", "uniform", powers, rate=rate).undecoded[:, -1]
    information = np.log1p(delta[:, None] * powers).sum(axis=1)
    assert (delta < 1).sum() > 300
    assert information[delta < 1] == pytest.approx(rate[delta < 1], rel=1e-11, abs=0)


def test_delta_survives_powers_whose_product_underflows():
    powers = np.array([1.0, 2.0, 3.0, 4.0])
    plain, tiny = (receiver("inr", "long", fading_of("rayleigh")) for _ in range(2))
    for power in powers[:, None]:
        plain.receive(power, np.ones(1))
        tiny.receive(power * 1e-120, np.ones(1))
    assert np.array(tiny.thresholds) * 1e-120 == pytest.approx(np.array(plain.thresholds), rel=1e-12)
