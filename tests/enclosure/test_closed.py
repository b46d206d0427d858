"""Closed formulas: proved, refuted or undefined, and never the wrong one."""

from fractions import Fraction

import pytest

from verifier.arq import model
from verifier.evidence.replay import dump, load
from verifier.kernel.certificate import Statement
from verifier.kernel.terms import num
from verifier.language import Discrete, Eq, Law, Table, integers, log, reals
from verifier.limits.budget import Budget
from verifier.syntax import parse, parse_hypotheses
from verifier.tactics.certify import certify
from verifier.tactics.closed import prove_closed


def budget():
    return Budget.of(120)


@pytest.mark.parametrize(
    "text",
    [
        "exp(log(4)) == 4",
        "sinh(log(2)) == 3/4",
        "(7**(1/5))**5 == 7",
        "sqrt(3 + 2*sqrt(2)) == 1 + sqrt(2)",
        "sqrt(sqrt(2)**2 - 2) == 0",
        "cos(7*pi/3) == 1/2 and sin(100*pi) == 0",
        "sin(2) == 2*sin(1)*cos(1)",
        "atan(1/2) + atan(1/3) == pi/4",
        "log(6/5) + log(5) == log(2) + log(3)",
        "2**log(3) <= 3**log(2)",
        "floor(log(1000)/log(10)) == 3",
        "gamma(5/2) == 3*sqrt(pi)/4",
        "Root(x**3 - x - 1, (x, 0, oo))**3 == Root(x**3 - x - 1, (x, 0, oo)) + 1",
        "Root(exp(x) - 3, (x, 0, oo)) == log(3)",
        "log(1 + exp(-1000)) > 0",
        "9**9**9**9 > 0",
        "(1 + 1/10**30)**(10**30) < e",
        "Integral(t*exp(-t), (t, 0, oo)) == 1",
        "Integral(abs(t), (t, -1, 2)) == 5/2",
        "Integral(sin(t)/t, (t, 0, oo)) > 1.5",
        "Sum(1/(k*(k + 1)), (k, 1, oo)) == 1",
    ],
)
def test_true_formulas(text):
    goal = Statement((), parse(text)).obligation("proved")
    theorem = prove_closed(goal, (), budget())
    assert theorem.conclusion is goal and not theorem.hypotheses


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        ("(tanh(log(2)) - 3/5)**2 > 0", "refuted"),
        ("exp(pi*sqrt(163)) == 262537412640768744", "refuted"),
        ("log(4) == 2*log(2) + 10**(-200)", "refuted"),
        ("Integral(exp(-t), (t, 0, oo)) < 1", "refuted"),
        ("1/(sqrt(2)**2 - 2) > 0", "undefined"),
        ("tan(pi/2) > 0", "undefined"),
        ("Root(x**2 - 1, (x, -2, 2)) > 0", "undefined"),
        ("Sum(1/k, (k, 1, oo)) > 0", "undefined"),
        ("Sum(1/(k - 3)**2, (k, 1, oo)) > 0", "undefined"),
        ("Integral(1/(3*t - 1), (t, -1, 3)) > 0", "undefined"),
        ("Integral(tan(t), (t, 0, pi)) == 0", "undefined"),
        ("Integral(sqrt(t - 1), (t, 0, 2)) > 0", "undefined"),
    ],
)
def test_certificates_replay(text, verdict):
    certificate = certify(Statement((), parse(text)), {}, budget())
    assert certificate.verdict == load(dump(certificate)).verdict == verdict


@pytest.mark.parametrize("integrand", ["sin(t)/t", "1/sqrt(abs(t))"])
def test_a_harmless_inner_singularity_is_not_called_undefined(integrand):
    assert certify(Statement((), parse(f"Integral({integrand}, (t, -1, 1)) > 0")), {}, Budget.of(2)) is None


def test_a_point_must_meet_the_hypotheses_and_break_the_claim():
    (x,) = reals("x")
    statement = Statement(tuple(parse_hypotheses("x >= 0")), parse("exp(x) != 3 and 1/x < 9"))
    found = {
        text: getattr(certify(statement, {x: parse(text)}, budget()), "verdict", None)
        for text in ("log(3)", "1/10", "0", "1", "1/9 + 1/10**50", "-1", "log(-1)")
    }
    assert list(found.values()) == ["refuted", "refuted", "undefined", None, None, None, None]


def test_a_fraction_is_no_value_for_an_integer():
    (n,) = integers("n")
    assert certify(Statement((), 2 * n > 1), {n: num(Fraction(1, 2))}, budget()) is None


def design(law, rate, powers):
    point = {model.fading: law, model.R: num(rate), model.P: Table(powers)}
    return {**point, model.pb: num(0), model.M: num(len(powers) - 1)}


def outage(protocol, channel):
    return model.Link(model.failure(protocol, channel), f"{protocol}_{channel}").outage


@pytest.mark.parametrize("protocol", model.PROTOCOLS)
def test_a_counterexample_in_the_model_with_several_draws(protocol):
    statement = Statement((), outage(protocol, "short") >= outage(protocol, "long"))
    assert certify(statement, design(Law("gamma", 1), 1, [9, 9]), budget()).verdict == "refuted"


@pytest.mark.parametrize(("channel", "value"), [("long", Fraction(1, 2)), ("short", Fraction(1, 4))])
def test_an_atom_exactly_on_the_threshold_decodes(channel, value):
    """Two rounds at gain 1 give log(2) + log(2), which is not below log(4); nor is one round at gain 3."""
    law = (
        Discrete((0, Fraction(1, 2)), (3, Fraction(1, 2)))
        if channel == "short"
        else Discrete((0, Fraction(1, 2)), (1, Fraction(1, 2)))
    )
    statement = Statement((), ~Eq(outage("inr", channel), value))
    assert certify(statement, design(law, log(4), [1, 1]), budget()).verdict == "refuted"
