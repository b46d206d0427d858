"""What a supported claim says, and which witnesses wait for a failed proof."""

import pytest

from verifier.claim import Claim
from verifier.deciding.decide import Decision, decide
from verifier.errors import SoundnessAlarm
from verifier.limits.budget import Budget
from verifier.limits.settings import Settings
from verifier.numeric.witnesses import gather
from verifier.syntax import parse
from verifier.tactics import schedule


@pytest.fixture
def left_open(monkeypatch):
    def decided(show, *given, goal=None):
        def idle(statement, seed, budget, scenarios, pause, inhabited):
            return pause() or schedule.Open(
                ("idling",), parse(goal) if goal else statement.show, "Still open."
            )

        monkeypatch.setattr(schedule, "settle", idle)
        return decide(Claim("claim", show, given), Settings())

    return decided


@pytest.mark.parametrize(
    ("claim", "where", "advice"),
    [
        (("atan(x) < x", "x > 1/2"), "at the edge of x > 1/2", "split the range of x"),
        (("x/(2 + x) < 1", "x > 0"), "towards infinity in x", "split the range of x"),
        (("3*x == x + 2*x <= x**2 + 2.3",), "at x = 1.", "split the range at x = 1."),
        (("cosh(x)**2 == 1 + sinh(x)**2",), "equal to within rounding at every", "state the sign"),
        (("e < 3",), "The margin is 0.0493.", "in a chain"),
        (("2**n > n", "n >= 1"), "The margin is least", "if n is an integer, declare it"),
        (("exp(x) + 1 > 0",), "wide at every witness", "write a proof"),
    ],
)
def test_it_says_where_the_margin_is_least_and_what_to_try(left_open, claim, where, advice):
    result = left_open(*claim)
    assert result.verdict == "supported"
    margin, _, steps = result.to_json()["remarks"][-1].partition("Next: ")
    assert where in margin
    assert advice in steps
    assert "more time" not in steps
    assert result.remarks[-1] in str(result)


def test_a_missing_value_asks_for_a_hypothesis(left_open):
    result = left_open("log(exp(x) - x) >= 0", goal="exp(x) - x > 0")
    assert "add the hypothesis exp(x) - x > 0" in result.remarks[-1]


def test_a_decided_claim_gets_no_advice():
    assert decide(Claim("claim", "x**2 >= 0"), Settings()).remarks == ()


def test_a_limit_that_seems_to_differ_is_not_supported(left_open, monkeypatch):
    monkeypatch.setattr("verifier.tactics.refute.refute", lambda *_: None)
    result = left_open("Limit(sin(a*x)/x, x, 0) == abs(a)")
    assert result.verdict == "unknown"
    assert "It seems to fail at a = -" in result.remarks[-1]


def test_a_glance_leaves_quadrature_at_high_precision_until_a_proof_has_failed(left_open):
    claim = "Integral(t**a, (t, 0, 1)) <= 1", "0 < a < 3"
    glance = gather(Claim("claim", claim[0], claim[1:]).statement, 0, Budget.of(60), glance=True)
    assert (glance.partial, glance.rechecked, glance.count >= 200) == (True, 0, True)
    assert left_open(*claim).verdict == "supported"


def test_a_glance_still_confirms_what_looks_false():
    glance = gather(Claim("claim", "x**3 >= x", ["x > 0"]).statement, 0, Budget.of(60), glance=True)
    assert glance.suspects


def test_a_quick_proof_is_still_held_against_a_costly_point_that_looks_false(monkeypatch):
    false = Claim("claim", "Root(t - a, (t, 0, 9)) > 1", ["0 < a < 2"])
    monkeypatch.setattr("verifier.tactics.refute.refute", lambda *_: None)
    proof = decide(Claim("claim", "x**2 >= 0"), Settings())

    def forged(decision):
        decision.result = proof

    monkeypatch.setattr(Decision, "_search", forged)
    with pytest.raises(SoundnessAlarm):
        decide(false, Settings())
