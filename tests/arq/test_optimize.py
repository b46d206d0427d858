"""The optimiser, against closed forms and exhaustive grids."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy import special

from verifier.arq import evaluate as precise
from verifier.arq.fast import evaluate
from verifier.arq.optimize import NoOptimum, Problem, optimize, search
from verifier.errors import InputError, VerifierError

LT, DL = "long_term_throughput", "delay_limited_throughput"


def value(*arguments, **options):
    return search([Problem(*arguments, **options)])[0].value


@pytest.mark.parametrize("snr_db", [-60, 0, 80])
def test_one_round_has_lamberts_rate(snr_db):
    best = optimize(Problem(LT, "rtd", "long", "rayleigh", 0, snr_db))
    assert best.rate == pytest.approx(special.lambertw(10 ** (snr_db / 10)).real, rel=1e-6)


def test_the_higher_of_two_maxima_in_the_rate_wins():
    rates = np.linspace(1, 5, 801)
    curve = evaluate("inr", "short", "paper-nakagami:2", [10, 10], rate=rates)[LT]
    assert ((curve[1:-1] > curve[:-2]) & (curve[1:-1] > curve[2:])).sum() == 2
    best = optimize(Problem(LT, "inr", "short", "paper-nakagami:2", 1, 10, uniform=True))
    assert curve.max() <= best.value < curve.max() * (1 + 1e-4) and best.powers == (10, 10)


def test_an_optimum_on_a_face_has_a_power_of_exactly_zero():
    best = optimize(Problem("outage", "basic", "long", "uniform", 1, 10, pb=0.5, rate=1))
    assert best.powers == (pytest.approx(15), 0) and best.value == pytest.approx(np.expm1(1) / 15)


@pytest.mark.parametrize(
    "problem",
    [
        Problem(DL, "rtd", "long", "rayleigh", 2, 3, pb=0.1),
        Problem(LT, "inr", "long", "lognormal:1", 2, -20, pb=0.9),
        Problem(LT, "basic", "short", "uniform", 2, 10, p_ack=0.3, p_nack=0.0),
        Problem(LT, "inr", "long", "paper-nakagami:2", 2, 15, pb=1),
        Problem(DL, "rtd", "short", "discrete:0@1/10,1/2@2/5,2@1/2", 2, 0, pb=0.1),
    ],
    ids=["plain", "faint and misleading", "asymmetric", "always wrong", "discrete"],
)
def test_no_design_on_a_grid_is_better(problem):
    levels = problem.budget * np.array([0, 0.1, 0.3, 0.5, 0.75, 1, 1.25, 1.5, 2, 3])
    powers = np.stack(np.meshgrid(*[levels] * 3), axis=-1).reshape(-1, 3)
    rates = np.log1p(problem.budget * np.geomspace(0.1, 30, 50))[:, None]
    p_ack, p_nack = problem.feedback_errors
    grid = evaluate(
        problem.protocol, problem.channel, problem.fading, powers, rate=rates, p_ack=p_ack, p_nack=p_nack
    )
    best = optimize(problem)
    assert (
        best.confirmed and best.value >= grid[problem.objective][grid.average_power <= problem.budget].max()
    )


def test_a_round_of_basic_arq_is_woken_though_it_gains_nothing_until_it_is_loud():
    assert value(DL, "basic", "long", "rayleigh", 4, 30, pb=0.001, rate=3) > 2.962574


def test_a_discrete_law_is_met_exactly_on_its_best_atom():
    best = optimize(Problem(DL, "basic", "long", "discrete:0@1/10,1/2@2/5,1@3/10,3@1/5", 1, -30))
    assert best.confirmed and best.value == pytest.approx(np.log1p(3 * 1.8e-3) / 5, rel=1e-7)


def test_a_start_that_cannot_get_within_the_budget_never_wins():
    found = search(
        [Problem("outage", "inr", "long", "uniform", 3, -5, pb, 0.4) for pb in (0, 0.05, 0.3, 0.8)]
    )
    assert found[-1].value < 0.843323 and np.count_nonzero(found[-1].powers) == 1


def test_powers_far_above_the_budget_are_reached():
    best = optimize(Problem("outage", "inr", "long", "paper-nakagami:2", 3, 20, rate=3))
    assert best.confirmed and best.powers[-1] > 1e30 and 0 < best.value < 2.62e-126


def test_an_outage_beyond_floats_says_so():
    best = optimize(Problem("outage", "basic", "long", "paper-nakagami:4", 4, 20, rate=0.1))
    assert best.value < 1e-249 and "floats cannot rank" in best.notes[0]


@pytest.mark.parametrize("uniform", [True, False])
@pytest.mark.parametrize("snr_db", [1, 3, 7])
def test_the_printed_design_is_within_the_budget(snr_db, uniform):
    best = optimize(Problem(LT, "inr", "long", "rayleigh", 1, snr_db, pb=0.05, uniform=uniform))
    exact = precise.metrics("inr", "long", "rayleigh", "0.05", best.powers, best.rate, digits=30)
    assert Fraction(precise.decimal(exact["average_power"], 30)) ** 10 <= 10**snr_db
    assert best.value == pytest.approx(float(exact[LT]), rel=1e-15)


def test_more_freedom_never_hurts():
    fixed = Problem(LT, "inr", "long", "rayleigh", 4, 5, pb=0.05, uniform=True)
    freer = replace(fixed, uniform=False)
    values = [design.value for design in search([fixed, freer, replace(freer, variable_length=True)])]
    assert values[0] < values[1] < values[2]


def test_three_rounds_of_the_short_channel():
    problem = Problem(LT, "inr", "short", "rayleigh", 2, 5, pb=0.05)
    best = optimize(problem)
    nearby = np.array(best.powers) * np.exp(np.random.default_rng(0).normal(0, 0.02, (60, 3)))
    found = evaluate("inr", "short", "rayleigh", nearby, rate=best.rate, pb=0.05)
    assert best.confirmed and found[LT][found.average_power <= problem.budget].max() < best.value


def test_a_useless_retransmission_shrinks_to_nothing():
    best = optimize(
        Problem(LT, "inr", "long", "paper-nakagami:2", 1, 3, pb=0.8, uniform=True, variable_length=True)
    )
    assert best.value == pytest.approx(value(LT, "inr", "long", "paper-nakagami:2", 0, 3), rel=1e-7)
    assert best.rates[1] < best.rates[0] and "Round 2 is all but empty" in best.notes[0]


def test_a_sweep_gives_what_its_problems_give_alone():
    problems = [
        Problem(DL, protocol, "long", "rayleigh", 1, 5, pb=pb)
        for pb in (0, 0.3)
        for protocol in ("rtd", "inr")
    ]
    together, alone = search(problems), [search([problem])[0] for problem in problems]
    assert [d.value for d in together] == pytest.approx([d.value for d in alone], rel=1e-11)
    assert together == search(problems)


def test_a_confirmation_out_of_reach_is_admitted(monkeypatch):
    def refuse(*_, **__):
        raise precise.OutOfReach("too many rounds")

    monkeypatch.setattr(precise, "metrics", refuse)
    best = optimize(Problem(LT, "rtd", "long", "rayleigh", 1, 0))
    assert not best.confirmed and "Not confirmed" in best.notes[0]


def test_a_confirmation_that_disagrees_is_an_error(monkeypatch):
    metrics = precise.metrics
    monkeypatch.setattr(precise, "metrics", lambda _, *rest, **options: metrics("basic", *rest, **options))
    with pytest.raises(VerifierError, match="contradicts"):
        optimize(Problem(LT, "rtd", "long", "rayleigh", 1, 0))


@pytest.mark.parametrize(
    ("objective", "options", "message"),
    [
        ("outage", {}, "rate goes to 0"),
        ("outage", {"rate": 1, "variable_length": True}, "grow longer"),
        (DL, {"variable_length": True}, "unbounded"),
    ],
)
def test_a_problem_with_no_optimum_says_why(objective, options, message):
    with pytest.raises(NoOptimum, match=message):
        Problem(objective, "inr", "long", "rayleigh", 1, 0, **options)


@pytest.mark.parametrize(
    "change",
    [
        {"pb": -0.1},
        {"p_nack": 2},
        {"snr_db": np.nan},
        {"retransmissions": -1},
        {"rate": 0},
        {"objective": "speed"},
        {"variable_length": True},
    ],
)
def test_bad_problems_are_refused(change):
    with pytest.raises(InputError):
        replace(Problem(LT, "rtd", "long", "rayleigh", 1, 0), **change)
