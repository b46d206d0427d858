"""Certified optima: the theorems, their limits, and what a saved one is held to."""

import math
from dataclasses import replace
from fractions import Fraction

import pytest

from verifier.arq.certified import Setting, Uncertifiable, brackets, fading, optima, reduction, unbeaten
from verifier.arq.certified.strengths import Strengths
from verifier.arq.optimize import Problem
from verifier.kernel.logical.deduction import assume
from verifier.limits.budget import Budget
from verifier.numeric import precise
from verifier.syntax import parse, parse_law
from verifier.tactics.steps import at

LT, DL = "long_term_throughput", "delay_limited_throughput"
# At pb = 1/2 half of the packets get a second round. With that silent, the outage is (e - 1)/15.
SILENT = Setting.of(Problem("outage", "basic", "long", "uniform", 1, snr_db=10, pb=0.5, rate=1))


def closest(setting, gap):
    return list(brackets(setting, gap, Budget.of(600)))[-1]


def test_a_known_optimum_with_a_silent_round_lies_in_its_bracket():
    found = closest(SILENT, 1e-4)
    assert found.bound <= (math.e - 1) / 15 <= found.design.value and found.is_within(1e-4)
    assert found.certificate.statement == SILENT.unbeaten(found.bound)
    assert found.certificate.statement.given[:2] == (parse("P1 >= 0"), parse("P2 >= 0"))


@pytest.mark.parametrize(
    "problem",
    [
        Problem(LT, "inr", "long", "rayleigh", 1, -5, p_ack=0.2, p_nack=0.05),
        Problem(DL, "basic", "short", "lognormal:0.5", 1, 5, pb=0.1, uniform=True),
        Problem("outage", "rtd", "long", "paper-nakagami:2", 0, 60, rate=0.5),
    ],
    ids=["implicit threshold", "short channel at uniform power", "tiny outage"],
)
def test_each_kind_of_reduction_reaches_its_gap(problem):
    assert closest(Setting.of(problem), 0.1).is_within(0.1)


def test_a_false_bound_is_not_proved_even_if_the_search_missed_the_optimum(monkeypatch):
    assert unbeaten(SILENT, Fraction("0.115"), Budget.of(600)) is None
    misled = replace(reduction.estimates(SILENT), optimum=0.2)
    monkeypatch.setattr(reduction, "estimates", lambda _: misled)
    assert unbeaten(SILENT, Fraction("0.115"), Budget.of(600)) is None


def test_a_gap_that_is_out_of_reach_gives_way_to_the_closest_that_is_not(monkeypatch):
    monkeypatch.setattr(optima, "unbeaten", lambda _, bound, budget: bound < 0.11 or None)
    found = closest(SILENT, 1e-3)
    assert not found.is_within(0.03) and found.is_within(0.1)


def test_the_series_of_a_fractional_shape_is_its_cdf():
    series = at(fading.by_series(parse_law("nakagami:1/2")), x=2).conclusion.args[1].args[1]
    assert float(precise.value(series)) == pytest.approx(math.erf(1 / 2))


def test_inr_needs_no_threshold_as_a_hypothesis_at_three_rounds():
    setting = Setting.of(Problem(LT, "inr", "long", "rayleigh", 2, 0))
    strengths = Strengths(setting)
    assert strengths.enough_power((True, True, True)).hypotheses > set(setting.ranges)
    assert strengths.without_thresholds(assume(parse("R > 0"))).hypotheses == set(setting.ranges)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"fading": "rician:3"}, "only under the laws"),
        ({"fading": "discrete:1@1/2,2@1/2"}, "only under the laws"),
        ({"channel": "short"}, "only for basic ARQ"),
        ({"retransmissions": 3}, "only up to 2"),
        ({"variable_length": True}, "equal length"),
    ],
)
def test_what_cannot_be_certified_is_refused(change, cause):
    with pytest.raises(Uncertifiable, match=cause):
        Setting.of(replace(Problem(LT, "inr", "long", "rayleigh", 1, 0), **change))
