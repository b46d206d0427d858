"""Facts that several parts of the kernel must agree on, and state that none of them may depend on."""

import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from fractions import Fraction
from itertools import count

import pytest
from flint import arb, ctx

from verifier import Claim, check, prove
from verifier.intervals import enclosure, truth
from verifier.kernel.certificate import NO_POINT, Certificate
from verifier.kernel.definedness import Events, defined
from verifier.kernel.enclosures import taylor
from verifier.kernel.enclosures.enclose import enclose, precision
from verifier.kernel.errors import RuleError
from verifier.kernel.interval import Interval
from verifier.kernel.logical.arithmetic import arithmetic
from verifier.kernel.terms import var
from verifier.language import Lambda, Ne
from verifier.limits.budget import Budget
from verifier.numeric import floats
from verifier.syntax import parse
from verifier.tactics.certify import certify

x = var("x")


def verdict(show, given=(), **point):
    """What the kernel's enclosures certify of a statement, at a point if it has variables."""
    claim = Claim("c", show, given, hint=point or None)
    statement = claim.statement
    if certificate := certify(statement, claim.hint or NO_POINT, Budget.of(20)):
        return certificate.verdict
    with suppress(RuleError):
        theorem = enclose(statement.obligation("proved", almost_surely=True))
        return Certificate(statement, "proved", theorem, NO_POINT).verdict
    return "unknown"


NO_LAWS = [
    "g, (g, 0, -1)",
    "-1, (g, 2, 1)",
    "1, (g, 1, 1)",
    "0, (g, 0, 1)",
    "g - 1, (g, 0, 3)",
    "1, (g, 0, oo)",
]


@pytest.mark.parametrize("density", NO_LAWS)
def test_what_is_no_law_has_no_value_and_no_enclosure_that_a_rule_contradicts(density):
    certain, impossible = (parse(f"Pr({event}, g, Density({density}))") for event in ("g >= 0", "g < 0"))
    assert verdict(certain >= 0) == "undefined"
    assert enclosure(certain).hi >= 1 and enclosure(impossible).lo <= 0


def test_a_parameter_can_reverse_a_density():
    show = "Pr(g < 1, g, Density(1/(b - 1), (g, 1, b))) == 0"
    assert verdict(show, b="1/2") == "undefined"
    assert truth(defined(parse(show)), {var("b"): Interval.of(2)})


@pytest.mark.parametrize(
    ("show", "expected"),
    [
        ("WellPosed(Integral(1/0, (x, 0, 1)))", "undefined"),
        ("not WellPosed(Integral(1/x + log(-1), (x, 0, 1)))", "undefined"),
        ("WellPosed(Integral(x, (x, 0, sqrt(-1))))", "undefined"),
        ("WellPosed(Sum(0*log(-k), (k, 1, oo)))", "undefined"),
        ("WellPosed(Root(x + 1/0, (x, -1, 1)))", "undefined"),
        ("WellPosed(Integral(1/sqrt(x), (x, 0, 1)))", "proved"),
        ("WellPosed(Integral(1/x, (x, 0, 1)))", "refuted"),
        ("WellPosed(Integral(sin(x)/x, (x, -1, 1)))", "unknown"),  # true, as one point is no matter
        ("Pr(log(g) < 0, g, Law(gamma, 1)) > 1/2", "proved"),
        ("Pr(log(g) < 0, g, Law(gamma, 1)) < 1/2", "refuted"),
        ("Pr(log(g - 1) < 0, g, Law(gamma, 1)) >= 0", "undefined"),
        ("Pr(sqrt(1 - g) < 1/2, g, Law(uniform)) < 1/3", "proved"),
        ("Pr(1/g > 2, g, Discrete((1, 1/2), (2, 1/2))) == 0", "proved"),
        ("Pr(1/g > 2, g, Discrete((0, 1/2), (2, 1/2))) == 0", "undefined"),
        ("Pr(log(g - 1) < 0, g, Density(1, (g, 1, 3))) > 1/3", "proved"),
        ("Pr(log(g(1)*g(2)) < 9, g: sequence, Independent(Law(uniform))) == 1", "proved"),
        ("Pr(1/(g - 1/3) > 0, g, Law(uniform)) > 1/2", "unknown"),  # true, as one point has no mass
        ("0.219 < uppergamma(0, 1) < 0.22", "proved"),
        ("uppergamma(-3/2, 2) > 0.012", "refuted"),
        ("uppergamma(0, 0) > 0", "undefined"),
        ("uppergamma(1, -1) > 0", "undefined"),
        ("lowergamma(0, 1) > 0", "undefined"),
    ],
)
def test_a_statement_has_a_value_exactly_where_its_reader_would_say(show, expected):
    assert verdict(show) == expected


def test_a_hypothesis_holds_wherever_its_event_has_a_value_almost_surely():
    given = "Pr(1/(g - a) > 0, g, Discrete((1, 1))) >= 0"
    assert verdict("a < 0", [given], a=2) == "refuted"
    assert verdict("a < 0", [given], a=1) == "unknown"
    assert truth(Claim("c", "a < 0", given).statement.context, {var("a"): Interval.of(2)})
    assert verdict("s > 0", ["uppergamma(s, 1) > 0"], s=-1) == "refuted"


def test_an_event_whose_gaps_are_no_event_is_never_called_undefined():
    chance = parse("Pr(Integral(1/(t + g), (t, 0, 1/g)) > 1, g, Law(uniform))")
    assert truth(defined(chance, Events.NECESSARY))
    assert defined(chance, Events.ALMOST_SURELY) is defined(chance)


@pytest.mark.parametrize(
    ("term", "value"),
    [
        ("Pr(log(1 - g) < 0, g, Law(uniform))", 1),
        ("Pr(sqrt(1 - g) < 2, g, Density(max(1 - g, 0), (g, 0, 2)))", 1),
        ("uppergamma(0, 1)", 0.21938393439552),
        ("uppergamma(-3/2, 2)", 0.01183299410335),
        ("Pr(g < 1, g, Density(-1, (g, 2, 1)))", float("nan")),
        ("Pr(g < 1, g, Density(g - 1, (g, 0, 3)))", float("nan")),
    ],
)
def test_the_float_screen_agrees(term, value):
    assert floats.evaluate(parse(term), {}).value[0] == pytest.approx(value, rel=1e-6, nan_ok=True)


@pytest.mark.parametrize("cap", [0, 1, 3, 10])
def test_a_taylor_bound_holds_whenever_the_global_length_of_series_changes(cap, monkeypatch):
    term, applied = parse("1/2 - x**12*cos(x/9)"), taylor._applied
    for moment in range(10):
        calls = count()

        def meddling(*arguments, calls=calls, moment=moment):
            ctx.cap = cap if next(calls) == moment else ctx.cap
            return applied(*arguments)

        monkeypatch.setattr(taylor, "_applied", meddling)
        with precision(64):
            assert not taylor.taylor_bound(term, {x: Interval.of(-1, 1)}, 14).lo > -0.49


@pytest.mark.parametrize("event", ["call", "line"])
def test_an_interrupt_anywhere_in_a_quadrature_never_gives_a_value(event):
    integral, interrupted = parse("Integral(exp(x), (x, 0, 1))"), 0
    for moment in range(20):
        events = count()

        def trace(frame, happened, _, events=events, moment=moment):
            if frame.f_code.co_name != "guarded":
                return None
            if happened == event and next(events) == moment:
                raise KeyboardInterrupt
            return trace

        before = sys.gettrace()
        sys.settrace(trace)
        try:
            value = enclosure(integral)
        except (KeyboardInterrupt, RuleError):
            interrupted += 1
        else:
            assert next(events) <= moment and value.ball.overlaps(arb(1).exp() - 1)
        finally:
            sys.settrace(before)
    assert interrupted > 5


def test_threads_build_the_same_terms_and_share_no_solver():
    def work(_):
        terms = [var(f"thread{k}") + Fraction(k, 7) for k in range(300)]
        for term in terms[:20]:
            arithmetic(term * term >= 0, (), "real")
            with pytest.raises(RuleError):
                arithmetic(term * term > 0, (), "real")
        return terms

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as pool:
            first, *others = pool.map(work, range(4))
    finally:
        sys.setswitchinterval(interval)
    assert all(a is b for other in others for a, b in zip(first, other, strict=True))


def test_the_prover_weighs_the_gaps_of_an_event():
    assert prove("Pr(1/g > 1, g, Law(gamma, 2)) > 1/2").verdict == "proved"


@pytest.mark.parametrize(
    ("show", "given"),
    [
        ("Pr(log(g - a) < 9, g, Law(uniform)) >= 0", "-1 < a < 1/100"),
        ("Pr(sqrt(a - g) < 9, g, Law(gamma, 1)) >= 0", "30 < a < 40"),
        ("WellPosed(Integral(sqrt(t - a), (t, 0, 1)))", "-1 < a < 1/100"),
    ],
)
def test_what_rarely_lacks_a_value_is_undefined(show, given):
    assert prove(show, given).verdict == "undefined"


def test_a_counterexample_says_where_it_rests_on_the_default_zero():
    f = var("f", "function")
    at_the_pole, away = (check(Claim("c", Ne(f(k), k), hint={f: Lambda(x, 1 / x)})) for k in (0, 1))
    assert at_the_pole.verdict == away.verdict == "refuted"
    assert "taken to be 0" in str(at_the_pole) and not away.cautions
