import json
from math import exp, log

import pytest

from verifier.arq.explore import Conjecture
from verifier.arq.explore.best.proving import BestProver
from verifier.arq.explore.cases import Case, read_hint
from verifier.arq.explore.maps import read_axes
from verifier.arq.lemmas.matching import matches_basic
from verifier.errors import InputError
from verifier.limits.budget import Budget
from verifier.limits.settings import Settings

LT = "long_term_throughput"
ONE_ROUND = {"fading": "rayleigh", "retransmissions": 0, "powers": "uniform"}


def decided(show, *given, **options):
    return Conjecture("c", show, given, **options).decide(Settings(timeout=600))


def is_matched(show, *given, count=1, **options):
    case = Case(Conjecture("c", show, given, retransmissions=count, **options), count)
    return BestProver(case).proved(Budget.of(600), thorough=False) is not None


def test_a_larger_budget_is_no_worse_and_a_smaller_one_is_not_matched():
    assert is_matched("best.rtd.outage(P=2*P) <= best.rtd.outage")
    assert not is_matched("best.rtd.outage(P=P/2) <= best.rtd.outage")


def test_only_a_design_within_the_budget_is_below_the_optimum():
    assert is_matched(f"rtd.{LT} <= best.rtd.{LT}", "rtd.average_power <= P")
    assert not is_matched(f"rtd.{LT} <= best.rtd.{LT}", "rtd.average_power <= 2*P")


def test_rtd_matches_basic_arq():
    assert not matches_basic.theorem.hypotheses


def test_a_refutation_encloses_the_optimum_and_serves_as_a_hint():
    show, given = f"best.rtd.{LT} >= 0.27", ("P == 1", "pb == 0")
    result = decided(show, *given, **ONE_ROUND)
    assert result.verdict == "refuted"
    assert result.counterexample == {"M": "0", "P": "1", "fading": "rayleigh", "pb": "0"}
    omega = 0.5671432904097838  # the best rate R has R*exp(R) = 1
    low, high = json.loads(result.against.sides[0].value)
    assert low <= omega * exp(1 - exp(omega)) <= high < 0.27
    assert read_hint(Conjecture("c", show, given, hint=result.counterexample, **ONE_ROUND))[0].count == 0


def test_outage_is_at_the_given_rate():
    least = 1 - exp(1 - exp(log(3)))
    show = f"{least - 0.01:.3f} <= best.rtd.outage <= {least + 0.01:.3f}"
    assert decided(show, "P == 1", "pb == 0", "R == log(3)", **ONE_ROUND).verdict == "proved"


def test_only_a_throughput_is_assumed_to_be_finite():
    for metric, assumed in (LT, True), ("outage", False):
        conjecture = Conjecture("c", f"best.rtd.{metric} >= 0")
        assert any(part.op == "wellposed" for part in Case(conjecture, 1).statement.given) == assumed
        assert ("finite" in conjecture.setting) == assumed


@pytest.mark.parametrize(
    ("show", "given", "options", "message"),
    [
        ("best.rtd.average_power <= P", (), {}, "the metrics with an optimum"),
        ("best.outage <= 1", (), {}, "not of the form best.rtd.outage"),
        ("best.rdt.outage <= 1", (), {}, "there is no protocol"),
        ("best.rtd.outage(P1=2) <= 1", (), {}, "chooses `P1` for itself"),
        (f"best.rtd.{LT}(R=2) <= 1", (), {}, "chooses `R` for itself"),
        (f"best.rtd.{LT} <= 1", ("R == 1",), {}, "would have no effect"),
        ("best.rtd.outage <= 1", ("P1 == 1",), {}, "would have no effect"),
        ("rtd.outage(P=2) >= best.rtd.outage", (), {}, "no part of `rtd.outage`"),
        ("rtd.average_power <= P", (), {}, "budget of an optimum"),
        ("best.rtd.outage(P=0) <= 1", (), {}, "needs P > 0"),
        (f"best.rtd.{LT} < oo", (), {}, "assumed to be finite"),
        (f"best.rtd.{LT} in Reals", (), {}, "assumed to be finite"),
        (f"Exists(c, best.rtd.{LT} <= c)", (), {}, "assumed to be finite"),
        ("Limit(best.rtd.outage, P, oo) == 0", (), {}, "compare two values"),
        ("Derivative(best.rtd.outage, P) <= 0", (), {}, "compare two values"),
        ("best.rtd.outage <= 1", (), {"correlation": "rho"}, "leave out the correlation"),
        ("best.mine.outage <= 1", (), {"rules": {"mine": min}}, "with basic, rtd or inr"),
        ("best.rtd.outage <= rtd.outage", (), {"retransmissions": "all"}, "a range"),
    ],
)
def test_refusals(show, given, options, message):
    with pytest.raises(InputError, match=message):
        Conjecture("c", show, given, **options)


def test_a_hypothesis_on_one_design_is_said_to_constrain_no_optimum():
    (caution,) = Conjecture("c", f"best.rtd.{LT} <= 1", ["rtd.outage <= 0.01", "P == 1"]).cautions
    assert caution.startswith("`rtd.outage <= 0.01` is about one design")
    assert not Conjecture("c", "best.rtd.outage <= rtd.outage", "rtd.average_power <= P").cautions


def test_a_map_is_refused():
    with pytest.raises(InputError, match="--sweep"):
        read_axes("P,pb", Conjecture("c", "best.rtd.outage <= 1"))
