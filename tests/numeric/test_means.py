"""Expectations in both evaluators, arbitrary laws in the sampler, and their exact counterexamples."""

import json
from fractions import Fraction

import numpy as np
import pytest

from verifier.catalogue.distributions import TAILS
from verifier.claim import Claim
from verifier.deciding.decide import decide, with_witnesses
from verifier.intervals import enclosure
from verifier.kernel import replay
from verifier.kernel.distributions import DISTRIBUTIONS
from verifier.kernel.terms import make, num
from verifier.language import Discrete, E, Family, integers, laws, sequences
from verifier.limits.budget import Budget
from verifier.limits.settings import Settings
from verifier.numeric import floats, precise
from verifier.numeric.sampling import Sampler
from verifier.numeric.witnesses import gather
from verifier.result import Result, Verdict
from verifier.syntax import parse


def claim(laws, show, *given):
    return Claim("mean", show, given, random=laws.split("; "), integers=["n"] * ("n >= 1" in given))


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_tails_and_quantiles_are_those_of_the_kernels_density(name):
    record, tails = DISTRIBUTIONS[name], TAILS[name]
    exact = {"Binomial": (5, Fraction(1, 4))}.get(name, (Fraction(3, 4), 2)[: len(record.parameters)])
    parameters, terms = [np.array([float(p)]) for p in exact], [*map(num, exact)]

    def tail(upper, x):
        return tails.tail(upper, np.array([x]), *parameters)[0]

    place = 1.0 if record.discrete else 1.25
    below, step = (1.0, 0.0) if record.discrete else (1e-6, 1e-6)
    slope = (tail(False, place + step) - tail(False, place - below)) / (below + step)
    assert slope == pytest.approx(float(enclosure(record.density(*terms, num(Fraction(place)))).ball), 1e-7)
    assert tail(False, place) + tail(True, place) == pytest.approx(1)
    for upper in (False, True):
        chance = tail(upper, place) + record.discrete * (1e-9 if upper else -1e-9)
        assert tails.quantile(upper, np.array([chance]), *parameters)[0] == pytest.approx(place)


@pytest.mark.parametrize(
    ("laws", "mean", "value"),
    [
        ("X ~ Normal(1000000, 1/1000)", "E[X]", "1000000"),
        ("X ~ Gamma(1/2, 3)", "E[X**2]", "27/4"),
        ("X ~ Laplace(1, 2)", "E[max(X, 1)]", "2"),
        ("X ~ Exponential(1)", "E[exp(3*X/4)]", "4"),
        ("X ~ Exponential(1)", "Pr(X > 40)", "exp(-40)"),
        ("X ~ Gamma(1, 1)", "Pr(X/3 <= 1/3)", "1 - exp(-1)"),
        ("X ~ Uniform(-1, 3)", "Pr(X**2 < 4)", "3/4"),
        ("X ~ Poisson(2)", "E[exp(3*X)]", "exp(2*exp(3) - 2)"),
        ("X ~ Poisson(1)", "Pr(abs(X - 1) >= 1)", "1 - exp(-1)"),
        ("X ~ Geometric(1/2)", "Pr(X > 200)", "2**(-200)"),
        ("X ~ Binomial(7, 1/3)", "Var[X]", "14/9"),
        ("X ~ Bernoulli(1)", "E[1/X]", "1"),
        ("X ~ Bernoulli(1/4); Y ~ Exponential(2)", "Pr(Y > X)", "3/4 + exp(-2)/4"),
        ("X[i] ~ Exponential(i)", "E[Product(X[i], (i, 1, 5))]", "1/120"),
        ("X[i] ~ Bernoulli(1/3); N ~ Binomial(3, 1/2)", "E[Sum(X[i], (i, 1, N))]", "1/2"),
    ],
)
def test_both_evaluators_find_a_mean(laws, mean, value):
    term, true = claim(laws, f"{mean} == 0").statement.show.args[0], precise.value(parse(value))
    (found,), (error,) = floats.evaluate(term, {})
    assert abs(found - true) <= error + 1e-15 * true and error < 1e-5 * true
    assert abs(precise.value(term, digits=8) / true - 1) < 1e-8


@pytest.mark.parametrize(
    ("laws", "show"),
    [
        ("X ~ Exponential(1); Y ~ Exponential(3)", "E[min(X, Y)] == 1/4"),
        ("X ~ Normal(0, 1); Y ~ Normal(0, 1)", "Pr(X**2 + Y**2 > 2) == exp(-1)"),
        ("X ~ Normal(0, 50); Y ~ Normal(0, 50)", "E[(X - Y)*(X + Y)] == 0"),
        ("X[i] ~ Uniform(0, 1)", "Pr(X[1] + X[2] + X[3] < 1) == 1/6"),
    ],
)
def test_doubles_integrate_over_several_draws(laws, show):
    formula = claim(laws, show).statement.show
    assert floats.judge(formula, {}).holds[0]
    assert floats.judge(make("eq", formula.args[0] + 1, 2 * formula.args[1]), {}).fails[0]


@pytest.mark.parametrize(
    ("laws", "mean", "undefined"),
    [
        ("X ~ Exponential(1)", "E[exp(X)]", False),
        ("X ~ Exponential(1)", "E[1/X]", False),
        ("X ~ Normal(0, 1)", "E[1/X]", False),
        ("X ~ Geometric(1/2)", "E[2**X]", False),
        ("X ~ Normal(0, -1)", "E[X]", True),
        ("X ~ Normal(3, 1)", "Pr(log(X) < 1)", True),
        ("X ~ Poisson(1)", "E[1/X]", True),
    ],
)
def test_a_mean_that_does_not_exist_gets_no_value(laws, mean, undefined):
    show = claim(laws, f"{mean} > -1").statement.show
    truth = floats.judge(show, {})
    assert (truth.undefined[0], truth.unknown[0]) == (undefined, not undefined)
    judged = precise.judge(show, work=20_000)
    assert (judged.truth, judged.certain) == ("undefined" if undefined else "unknown", False)


def test_simulation_states_its_error_and_is_never_sure():
    true, false = (claim("X[i] ~ Uniform(0, 1)", f"Pr(Sum(X[i], (i, 1, 6)) < 3) == {p}") for p in (0.5, 0.6))
    witnesses = gather(true.statement, 0, Budget.of(60))
    assert (witnesses.count, witnesses.simulated) == (1, 1) and 0 < witnesses.simulation_error < 0.015
    (remark,) = with_witnesses(Result("mean", Verdict.UNKNOWN, None), witnesses).remarks
    assert "quasi-Monte Carlo" in remark and f"{witnesses.simulation_error:.2g}" in remark
    against = gather(false.statement, 0, Budget.of(60))
    assert against.doubtful and not against.suspects


def test_a_series_is_not_extrapolated_before_its_bulk():
    (value,), (error,) = floats.evaluate(parse("Sum((k - 320)**2*(319/320)**k, (k, 0, oo))"), {})
    assert abs(value - 320 * (320 * 319 + 1)) <= error


@pytest.mark.parametrize(
    ("laws", "given"),
    [
        ("X ~ Any", ["Pr(a <= X <= b) == 1", "E[X] == 0", "Var[X] > 0"]),
        ("X ~ Any", ["E[X] == m", "Var[X] == s", "s > 0"]),
        (
            "X[i] ~ Any",
            ["n >= 1", "ForAll((i: integer, 1, n), Pr(0 <= X[i] <= c[i]) == 1 and Var[X[i]] > 0)"],
        ),
    ],
)
def test_an_arbitrary_law_is_fitted_to_the_hypotheses(laws, given):
    statement = claim(laws, "1 > 0", *given).statement
    points = map(Sampler(statement, 0).draw(20).point, range(20))
    assert (
        sum(
            all(precise.judge(h, p, accept_ties=True).truth == "true" for h in statement.given)
            for p in points
        )
        >= 6
    )


@pytest.mark.parametrize(
    ("laws", "show", "given", "verdict"),
    [
        ("X ~ Any", "E[X**2] <= E[abs(X)]**2", [], "refuted"),
        ("X ~ Any; Y ~ Any", "E[max(X, Y)] == max(E[X], E[Y])", [], "refuted"),
        ("X[i] ~ Any", "E[Sum(X[i], (i, 1, n))**2] == Sum(E[X[i]**2], (i, 1, n))", ["n >= 1"], "refuted"),
        ("X ~ Poisson(m)", "Pr(X > 2) <= m**3/7", ["m > 0"], "refuted"),
        ("X ~ Gamma(2, s)", "E[X] == 2/s", ["s > 0"], "refuted"),
        ("X ~ Rayleigh(s)", "E[X] > 0", [], "undefined"),
        ("X ~ Exponential(1)", "E[s/X**2] > 0", ["s > 0"], "undefined"),
    ],
)
def test_a_false_claim_gets_an_exact_counterexample(laws, show, given, verdict):
    stated = claim(laws, show, *given)
    result = decide(stated, Settings(0, 60, keep_proofs=True))
    (evidence,) = result.evidence
    certificate = replay.load(json.loads(evidence.saved))
    assert (certificate.statement, certificate.verdict, result.verdict) == (
        stated.statement,
        verdict,
        verdict,
    )
    assert len({side.value for side in evidence.sides}) == 2 * (verdict == "refuted")


def test_a_family_may_follow_a_law_that_is_a_variable():
    (draws,), (law,), (i,) = sequences("X"), laws("law"), integers("i")
    product = E(draws(1) * draws(2), {draws: Family(i, law)})
    point = {law: Discrete((1, Fraction(1, 2)), (4, Fraction(1, 2)))}
    assert floats.evaluate(product, floats.columns([point])).value == pytest.approx([6.25])
    assert precise.judge((product > 6) & (product < 7), point).truth == "true"
