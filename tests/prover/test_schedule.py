"""The schedule's contract: vacuity first, hypotheses kept, faults contained, and an honest `Open`."""

import os
import signal

import pytest

from verifier.evidence.replay import dump, steps_of
from verifier.kernel.logical.deduction import assume, conjunct
from verifier.language import ForAll, Implies, exp, integers, log, reals, sequences
from verifier.limits import watchdog
from verifier.limits.budget import Budget
from verifier.syntax import read_statement
from verifier.tactics import methods
from verifier.tactics.schedule import Open, prove, settle
from verifier.tactics.symbolic.solver import size_of, succeeds_apart

x, y, z = reals("x y z")
needs_timers = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs POSIX processes and timers")


def settled(show, *given, whole=(), seconds=120):
    return settle(read_statement(show, given, whole), 0, Budget.of(seconds))


@pytest.mark.parametrize(
    "given",
    [
        ("x > y", "y > z", "z > x"),
        ("x**2 + y**2 < 1", "x*y > 1"),
        ("x > 2", "log(x) < 0.69"),
        ("x > 0", "sin(x) > x"),
        ("y == x**2", "exp(y) < 1 + x**2"),
        ("x > 0", "x*y > x*log(x) - x + exp(y)"),
    ],
)
def test_hypotheses_that_never_hold_make_even_a_truth_vacuous(given):
    assert settled("x**2 >= 0", *given).verdict == "vacuous"


def test_thin_hypotheses_are_not_vacuous():
    assert settled("x > 1", "x**3 == 2", "y**2 == x").verdict == "proved"


def test_a_true_inequality_with_no_value_somewhere_is_undefined():
    assert settled("log(x**2) <= x**2").verdict == "undefined"


def test_an_integer_gains_from_being_whole():
    assert settled("n**2 >= n", whole=["n"]).verdict == "proved"
    assert settled("n**2 >= n").verdict == "refuted"


def test_prove_rests_on_the_hypotheses_of_the_facts():
    both = assume((x > 0) & (y > x))
    theorem = prove(log(y) > log(x), [conjunct(both, x > 0), conjunct(both, y > x)], Budget.of(60))
    assert theorem.conclusion is (log(y) > log(x))
    assert theorem.hypotheses == both.hypotheses


def test_prove_takes_terms_of_sequences_for_unknowns():
    (a,), (m,) = sequences("a"), integers("m")
    goal = log(1 + a(m) + a(m + 1)) <= log(1 + a(m)) + log(1 + a(1 + m))
    assert prove(goal, [assume(a(m) >= 0), assume(a(m + 1) >= 0)], Budget.of(60)).conclusion is goal
    assert prove(goal, [assume(a(m) >= 0)], Budget.of(60)) is None


def test_a_bound_variable_does_not_inherit_a_hypothesis():
    assert prove(ForAll(x, exp(x) > 1), [assume(x > 0)], Budget.of(60)) is None
    assert prove(ForAll(x, Implies(x > y, exp(x) > 1)), [assume(y > 0), assume(x < 0)], Budget.of(60))


def test_open_names_the_goal_and_what_was_tried():
    outcome = settled("gamma(x) >= x - 3 and x > -1", "x > 0", seconds=0)
    assert isinstance(outcome, Open)
    assert outcome.reason.startswith("Time ran out. Still open: ")
    assert "search for a counterexample" in outcome.tried


@pytest.mark.parametrize(
    ("show", "given", "still_open"),
    [
        ("log(x) <= gamma(x)", "x > 0", "log(x) <= gamma(x)"),
        ("log(x) <= gamma(x)", "0 < x", "log(x) <= gamma(x)"),
        ("x > 1 and log(x) <= gamma(x)", "x > 2", "log(x) <= gamma(x)"),
        ("Implies(x > 0, log(x) <= gamma(x))", "y > 0", "Implies(x > 0, log(x) <= gamma(x))"),
        ("ForAll(t, Implies(t > x, log(t) < t))", "x > 0", "ForAll(t, Implies(t > x, log(t) < t))"),
        ("log(x - sin(x)) <= x", "x > 0", "x - sin(x) > 0"),
    ],
)
def test_open_names_only_what_remains_to_be_shown(show, given, still_open):
    assert settled(show, given, seconds=0).reason == f"Time ran out. Still open: {still_open}."


def test_a_method_that_breaks_down_costs_no_other_its_proof(monkeypatch):
    def broken(goal, scope):
        raise ZeroDivisionError

    monkeypatch.setattr(methods, "METHODS", [methods.Method(broken, methods.SUBGOALS), *methods.METHODS])
    assert settled("log(1 + x) >= 2*x/(2 + x)", "x >= 0").verdict == "proved"


def test_a_proof_names_its_steps_and_is_the_same_each_time():
    first, second = (settled("x*y <= x*log(x) - x + exp(y)", "x > 0") for _ in range(2))
    labels = [step.args[2] for step in steps_of(first.theorem) if step.rule == "label"]
    assert any("by its derivative" in label for label in labels)
    assert dump(first) == dump(second)


def test_only_small_polynomials_go_to_z3_unguarded():
    assert size_of([x**2 + y**2 >= 2 * x * y]).safe
    assert not size_of([(x * y + z) ** 7 >= x]).safe
    assert size_of([(x * y * z) ** 90 >= x]).hopeless


def spin(*_):
    while True:
        pass


@needs_timers
def test_a_child_that_hangs_is_ended():
    assert succeeds_apart(spin, 0.05, 60) is None
    assert succeeds_apart(lambda: "theorem", 60, 60) is True
    assert succeeds_apart(lambda: None, 60, 60) is False


@needs_timers
def test_a_tactic_that_hangs_is_interrupted_and_the_timer_put_back(monkeypatch):
    monkeypatch.setattr(watchdog, "GRACE", 0.05)
    assert watchdog.watched(spin, Budget.of(0)) is None
    assert signal.getsignal(signal.SIGVTALRM) is signal.SIG_DFL
    assert signal.getitimer(signal.ITIMER_VIRTUAL) == (0, 0)
    assert watchdog.watched(lambda budget: "theorem", Budget.of(60)) == "theorem"
