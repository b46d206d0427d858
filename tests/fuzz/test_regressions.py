"""Each kind of fault that fuzzing has found, in its smallest form."""

import signal
import sys
import time

import pytest

from verifier.claim import Claim
from verifier.deciding.decide import decide
from verifier.kernel.enclosures.enclose import enclose
from verifier.kernel.interval import ONE, ZERO, Interval
from verifier.kernel.terms import TRUE, make
from verifier.language import integers
from verifier.limits.budget import Budget
from verifier.limits.settings import Settings
from verifier.limits.watchdog import TimeUp, alarm, watched
from verifier.syntax import parse
from verifier.tactics.integration.primitives import primitives

from .total import contradicts


@pytest.mark.parametrize(
    ("verdict", "show", "given"),
    [
        ("proved", "Sum(1/(k*(k + 1)), (k, 2, oo)) == If(2 > 0, 1/2, 1/0)", []),
        ("vacuous", "x > 0", ["Product(acosh(k), (k, -1, 2)) < 2"]),
    ],
)
def test_it_is_decided_with_no_crash(verdict, show, given):
    assert decide(Claim("found", show, given), Settings()).verdict == verdict


def test_enclose_sees_that_a_premise_is_false():
    goal = parse("Implies(not 2 > 0, 0 != 0)")
    assert enclose(goal).conclusion is goal


def test_an_empty_interval_can_divide():
    assert not (ONE / Interval(ZERO.lo, ZERO.hi, True, True)).bounded


def test_the_watchdog_outlasts_a_call_to_sympy():
    def tactic(budget):
        primitives(parse("Integral(t, (t, 0, x))"), TRUE, budget)
        return signal.getitimer(signal.ITIMER_VIRTUAL)[0]

    assert watched(tactic, Budget.of(60)) > 0


def test_an_alarm_inside_a_finaliser_is_silent_and_rings_again(monkeypatch):
    def spin(*_):
        start = time.process_time()
        while time.process_time() < start + 5:
            pass

    printed, slow_to_free = [], type("SlowToFree", (), {"__del__": spin})
    monkeypatch.setattr(sys, "unraisablehook", printed.append)
    with pytest.raises(TimeUp), alarm(0.01):
        slow_to_free()
        spin()
    assert not printed


def test_the_oracle_tries_integers_where_their_range_starts():
    (k,) = integers("k")
    false_premise = make("forall", k, (k < 40) | (k < 0))
    assert contradicts([false_premise], ~TRUE, {}) is False
