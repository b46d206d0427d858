"""The high-precision metrics against closed forms that share no code with the model."""

from fractions import Fraction

import mpmath
import pytest
from mpmath import e, exp, gammainc, log, mpf, quad

from verifier.arq.evaluate import OutOfReach, decimal, metrics
from verifier.errors import InputError

PAPER = "paper-nakagami:2"


@pytest.fixture(autouse=True)
def plenty_of_digits():
    with mpmath.workdps(65):
        yield


def paper_cdf(x):
    return gammainc(2, 0, 2 * x**2, regularized=True)


def paper_pdf(x):
    return 8 * x**3 * exp(-2 * x**2)


def agree(found, expected, digits):
    return abs(found - expected) <= abs(expected) * mpf(10) ** -digits


def test_all_six_metrics_of_two_rounds_with_asymmetric_feedback():
    found = metrics("rtd", "long", "rayleigh", None, [2, 3], 1, digits=50, p_ack="1/5", p_nack=0.1)
    first, both = (1 - exp(-(e - 1) / power) for power in (2, 5))
    ack, nack = mpf(1) / 5, mpf(1) / 10
    again = (1 - first) * ack + first * (1 - nack)
    outage = first * nack + (1 - nack) * both
    at_once = (1 - first) * (1 - ack)
    expected = {
        "outage": outage,
        "long_term_throughput": (1 - outage) / (1 + again),
        "delay_limited_throughput": at_once + (1 - outage - at_once) / 2,
        "average_power": (2 + 3 * again) / (1 + again),
        "feedback_load": 1,
        "expected_rounds": 1 + again,
    }
    assert found.keys() == expected.keys()
    assert all(agree(found[name], expected[name], 50) for name in expected)


def hypoexponential(level, means):
    weights = [mpmath.fprod(mpf(a) / (a - b) for b in means if b != a) for a in means]
    return 1 - sum(weight * exp(-level / mean) for weight, mean in zip(weights, means, strict=True))


def two_rounds_of_inr(pdf, cdf, first, second):
    return quad(lambda x: pdf(x) * cdf((e / (1 + first * x) - 1) / second), [0, (e - 1) / first])


OUTAGES = {
    "far tail": (("inr", "long", PAPER, [10**5] * 3, 1), lambda: paper_cdf((mpmath.cbrt(e) - 1) / 10**5)),
    "zero powers": (("inr", "long", PAPER, [0, 2, 0], 1), lambda: paper_cdf((e - 1) / 2)),
    "quadratic": (("inr", "long", "uniform", [1, 3], "log(5)"), lambda: mpf(2) / 3),
    "basic long": (("basic", "long", "rayleigh", [4, 2], 1), lambda: 1 - exp((1 - e) / 4)),
    "basic short": (("basic", "short", PAPER, [1, 2], 1), lambda: paper_cdf(e - 1) * paper_cdf((e - 1) / 2)),
    "erlang": (
        ("rtd", "short", "nakagami:1.5", [9] * 8, 1),
        lambda: gammainc(12, 0, (e - 1) / 6, regularized=True),
    ),
    "unequal": (
        ("rtd", "short", "rayleigh", [1, 2, 3, 5], 2),
        lambda: hypoexponential(e**2 - 1, [1, 2, 3, 5]),
    ),
    "weak round": (
        ("rtd", "short", "rayleigh", ["1/4096", 3], 1),
        lambda: hypoexponential(e - 1, [mpf(1) / 4096, 3]),
    ),
    "uniform": (("inr", "short", "uniform", [3, 3], "log(4)"), lambda: (4 * log(4) - 3) / 9),
    "irwin-hall": (("rtd", "short", "uniform", [2] * 4, "log(4)"), lambda: mpf(77) / 384),
    "short tail": (
        ("inr", "short", PAPER, [200, 400], 1),
        lambda: two_rounds_of_inr(paper_pdf, paper_cdf, 200, 400),
    ),
    "lognormal": (
        ("inr", "short", "lognormal:1", [1, 2], 1),
        lambda: two_rounds_of_inr(
            lambda x: mpmath.npdf(log(x) + 0.5) / x, lambda x: mpmath.ncdf(log(abs(x) + 1e-99) + 0.5), 1, 2
        ),
    ),
    "own law": (("rtd", "long", "pdf:g on [0, 1]", [1, 3], 1), lambda: ((e - 1) / 4) ** 2),
    "atom on the threshold": (("inr", "long", "discrete:1/2,1,2", [1, 1], "log(4)"), lambda: mpf(1) / 3),
    "atoms sum to it": (("inr", "short", "discrete:0,1", [1] * 21, "11*log(2)"), lambda: mpf(1) / 2),
}


@pytest.mark.parametrize("case", OUTAGES)
def test_outage_with_perfect_feedback(case):
    (protocol, channel, law, powers, rate), expected = OUTAGES[case]
    assert agree(metrics(protocol, channel, law, 0, powers, rate, digits=50)["outage"], expected(), 50)


def test_four_draws_of_which_one_is_too_weak_for_a_power_series():
    powers = [mpf(10), mpf(1) / 64, mpf(8), mpf(1)]
    weights = [mpmath.fprod(p / (p - q) for q in powers if q != p) for p in powers]
    above = mpmath.fsum(weight * exp(-(e**2 - 1) / p) for weight, p in zip(weights, powers, strict=True))
    found = metrics("rtd", "short", "rayleigh", 0, [10, "1/64", 8, 1], 2, digits=30)
    assert agree(found["outage"], 1 - above, 30)


def test_variable_rates():
    found = metrics("inr", "long", "rayleigh", 0, [3, 3], rates=[2, "1/2"], digits=25)
    first, both = (exp(-(exp(rate) - 1) / 3) for rate in (2, mpf(1) / 2))
    assert agree(found["delay_limited_throughput"], 2 * first + (both - first) / 2, 25)
    assert agree(found["long_term_throughput"], both / (first / 2 + 2 * (1 - first)), 25)


@pytest.mark.parametrize("channel", ["long", "short"])
def test_a_minute_chance_of_success_keeps_its_digits(channel):
    found = metrics("rtd", channel, "rayleigh", 0, ["1e-4", "1e-4"], 1, digits=25)["long_term_throughput"]
    level = (e - 1) * 10**4
    assert agree(found, (exp(-level / 2) if channel == "long" else (1 + level) * exp(-level)) / 2, 25)


def test_no_power_delivers_exactly_nothing():
    found = metrics("inr", "short", PAPER, Fraction(1, 2), [0, 0, 0], 1)
    assert (found["outage"], found["long_term_throughput"], found["expected_rounds"]) == (1, 0, 1.75)


def test_decimal_text():
    assert [decimal(mpf(x), 3) for x in ("0", "0.5", "123", "1.2345e-20")] == [
        "0",
        "0.500",
        "123",
        "1.23e-20",
    ]


def test_a_design_out_of_reach_is_refused():
    with pytest.raises(OutOfReach, match="fewer rounds"):
        metrics("inr", "short", "lognormal:1", 0, [0, 1, 1, 1, 1], 1, digits=3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"powers": [1, -1]}, "power 2: -1 is negative"),
        ({"powers": []}, "one for each round"),
        ({"powers": [1, "x"]}, "power 2: x is not a number"),
        ({"powers": [1, float("nan")]}, "power 2"),
        ({"powers": [1, "log(0)"]}, "no real value"),
        ({"pb": 1.5}, "pb: .* not a probability"),
        ({"pb": None, "p_ack": 0}, "both p_ack and p_nack"),
        ({"rate": 0}, "rate: 0 is not positive"),
        ({"rate": None}, "either one rate"),
        ({"rates": [2, 1]}, "either one rate"),
        ({"rate": None, "rates": [1, 1]}, "must fall"),
        ({"rate": None, "rates": [3, 2, 1]}, "3 of them, and 2 powers"),
        ({"rate": None, "rates": [2, 1], "protocol": "rtd"}, "one length"),
        ({"protocol": "harq"}, "basic, rtd, inr"),
        ({"channel": "fast"}, "long, short"),
        ({"law": "raleigh"}, "rayleigh"),
        ({"digits": 0}, "digits"),
    ],
)
def test_bad_input(change, message):
    design = {"protocol": "inr", "channel": "long", "law": "uniform", "pb": 0, "powers": [1, 1], "rate": 1}
    with pytest.raises(InputError, match=message):
        metrics(**design | change)
