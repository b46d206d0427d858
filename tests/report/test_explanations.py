"""An explanation gives the idea of a proof and the formulas that carry it, and no more."""

import random
import re
from fractions import Fraction
from functools import cache

import pytest

from verifier import Claim
from verifier.evidence import describe
from verifier.evidence.steps import outline
from verifier.intervals import enclosure, truth
from verifier.kernel.certificate import Statement
from verifier.kernel.definedness import defined
from verifier.kernel.interval import Interval
from verifier.kernel.logical.arithmetic import arithmetic
from verifier.kernel.logical.deduction import assume, discharge, instantiate, label, modus_ponens
from verifier.kernel.terms import num
from verifier.language import exp, log, reals, sin
from verifier.limits.budget import Budget
from verifier.proof import claim, lemma, run_script
from verifier.recheck.entries import _require_steps
from verifier.recheck.texts import Mismatch
from verifier.report.text import _proof
from verifier.syntax import parse, to_text
from verifier.syntax.tidying import tidied
from verifier.tactics.schedule import settle
from verifier.tactics.symbolic.squares import sum_of_squares

x, y = reals("x y")

# A claim, its hypotheses, and what its explanation says, in order.
TOLD = {
    "derivative": (
        "log(1 + x) >= 2*x/(2 + x)",
        ["x >= 0"],
        ["At x = 0, log(1 + x) - 2*x/(2 + x) is 0", "rises for x > 0", "x**2/((1 + x)*(2 + x)**2) >= 0"],
    ),
    "contact": ("sin(x) >= x - x**3/6", ["0 <= x <= 1"], ["at x = 0 is x**5/120", "0 <= x <= 1"]),
    "tail": ("erfc(x) < exp(-x**2)/(x*sqrt(pi))", ["x >= 1"], ["x goes to oo", "0.2821", "exp(-x**2)/x**3"]),
    "pieces": ("exp(x)*cos(x) < 1.56", ["0 <= x <= 3"], ["Cut 0 <= x <= 3 into 2 pieces, at 3/2"]),
    "facts": ("y*log(x) <= y*(x - 1)", ["x > 0", "y > 0"], ["log(x) <= x - 1", "Z3"]),
    "cases": ("abs(atan(x) - atan(y)) <= x - y", ["y <= x"], ["At x = y", "x**2/(1 + x**2) >= 0"]),
    "identity": ("log(a*b**2) == log(a) + 2*log(b)", ["a > 0", "b > 0"], ["everything cancels"]),
    "trend": (
        "Concave(log(1 + s*p), (p, 0, oo))",
        ["s > 0"],
        ["second derivative", "-s**2/", "concave in p"],
    ),
    "optimum": ("Minimum(exp(t) - c*t, (t, 0, oo)) == c - c*log(c)", ["c > 1"], ["exp(t) - c", "t = log(c)"]),
    "limit": ("Limit((exp(c*t) - 1)/t, t, oo) == oo", ["c > 0"], ["As t goes to oo", "exp(c*t)"]),
    "power": ("Limit((1 + a/n)**n, n, oo) == exp(a)", ["a > 0"], ["n in the exponent", "a/n in the log"]),
    "numbered": (
        "log(1 + P1) >= P1/(1 + P1)",
        ["P1 > 0", "P < 0"],
        ["derivative in P1", "P1/(1 + P1)**2 >= 0"],
    ),
    "bound": (
        "Decreasing(log(1 + P1)/P1, (P1, 0, oo))",
        [],
        ["At P1 = 0", "P1/(1 + P1)**2", "decreasing in P1"],
    ),
    "unknown": ("log(1 + u) >= u/(1 + u)", ["u > 0"], ["derivative in u", "u/(1 + u)**2 >= 0"]),
    "squares": (
        "a**2 + 2*b**2 + 2 > 2*a*b + 2*b",
        [],
        ["Complete the squares", "(a - b)**2 + (b - 1)**2"],
    ),
    "angles": ("atan(t) + atan(1/t) == pi/2", ["t > 0"], ["The sine of the difference is 0"]),
    "integral": ("Integral(1/(1 + t**2), (t, 0, b)) == atan(b)", ["b > 0"], ["antiderivative is atan(t)"]),
}


@cache
def explained(name):
    show, given, _ = TOLD[name]
    certificate = settle(Claim("c", show, given).statement, 0, Budget.of(60))
    return certificate, describe(certificate, "c", {}, keep=False)


@pytest.mark.parametrize("name", TOLD)
def test_it_gives_the_formulas_that_carry_the_proof(name):
    _, evidence = explained(name)
    told = _proof(evidence.steps)
    assert re.search(".*".join(map(re.escape, TOLD[name][2])), told, re.S), told
    assert not re.search(r"#\d|\b[a-zP]_\d|\*\*1\b|axiom", told), told
    assert evidence.statement.show not in [step.formula for step in evidence.steps]
    assert len(evidence.steps) <= 9, told


@pytest.mark.parametrize("show", ["x**2 + y**2 >= 3*x*y", "x**2 + 1 > 2*x", "x**4 + x**3 >= 0", "x**2 >= 1"])
def test_squares_are_given_only_where_they_prove_the_goal(show):
    assert sum_of_squares(parse(show)) is None


def test_recheck_refuses_a_step_that_is_changed():
    certificate, evidence = explained("derivative")
    step = evidence.steps[1].to_json()
    for change in ({"formula": "x**2/((1 + x)*(2 + x)**2) > 0"}, {"given": "x < 0"}, {"where": ["x = 1"]}):
        with pytest.raises(Mismatch, match="no step"):
            _require_steps([step | change], evidence.steps, certificate.theorem, certificate.statement, "c")


def test_recheck_accepts_another_tidying_and_other_words_of_our_own():
    certificate, evidence = explained("trend")
    step = next(step.to_json() for step in evidence.steps if step.given)

    def recheck(**change):
        _require_steps([step | change], evidence.steps, certificate.theorem, certificate.statement, "c")

    recheck(formula="0 >= -(s/(p*s + 1))**2", given="0 < p", text="Differentiate twice:")
    for change in ({"given": None}, {"given": "p > -1"}, {"formula": "0 >= (s/(p*s + 1))**2"}):
        with pytest.raises(Mismatch, match="no step"):
            recheck(**change)


def test_a_proof_is_told_as_its_replay_is_though_the_search_made_a_step_twice():
    def twice_over(first, second):
        cases = [
            label(discharge(x > n, fact), "step", f"Case {n}:") for n, fact in enumerate([first, second])
        ]
        return outline(arithmetic(y + 1 > y, tuple(cases)), Statement((), y + 1 > y), "c")

    def shown():
        return label(arithmetic(x**2 + 2 > x, (), "real"), "step", "A square")

    once = shown()
    assert twice_over(shown(), shown()) == twice_over(once, once)


def test_two_points_in_one_sentence_keep_their_names():
    (r_1,) = reals("r_1")
    words = "At r = 0, r + r_1 is r_1"
    told, _ = outline(label(assume(r_1 > 1), "step", words), Statement((), x > 0), "c")
    assert (told[0].text, told[0].formula.text) == (words, "r_1 > 1")


def test_a_title_is_told_as_it_was_written():
    written = claim("c", [x > 0], exp(x) > x)(lambda p: p.have(exp(x) > 1 + x, name="By eq_17 and x_1"))
    steps = describe(run_script(written), "c", {}, keep=False).steps
    assert "By eq_17 and x_1" in [step.text for step in steps]


def test_a_lemma_is_told_under_its_own_premises():
    @lemma("It is above its tangent", [x > 0], exp(x) > 1 + x)
    def above(p):
        pass

    wider = assume((y > 1) & (y < 5) & (sin(y) > 0))
    used = modus_ponens(instantiate(above.theorem, ((x, y),)), arithmetic(y > 0, (wider,)))
    (step, _), _ = outline(used, Statement((), exp(y) > 0), "c")
    assert (step.formula.text, step.given.text) == ("exp(y) > 1 + y", "y > 0")


def test_a_lemma_that_restates_its_claim_is_opened():
    @lemma("It is above its tangent", [x > 0], (exp(x) > x) & (x > -1))
    def above(p):
        p.have(exp(x) > 1 + x, name="The tangent at 0")

    written = claim("c", [x > 0], exp(x) > x)(lambda p: p.use(above))
    cited, inner, *_ = describe(run_script(written), "c", {}, keep=False).steps
    assert (cited.kind, cited.depth) == ("lemma", 0)
    assert ("The tangent at 0", "exp(x) > 1 + x", 1) in [
        (step.text, step.formula and step.formula.text, step.depth) for step in (inner, *_)
    ]


@pytest.mark.parametrize(
    ("raw", "tidy"),
    [
        ("(1/y)**2*x**3*y/x", "x**2/y"),
        ("x**2/(1 + x/2)/2", "x**2/(2 + x)"),
        ("-1*x + y**1", "y - x"),
        ("exp(log(1 - x)*y)", "(1 - x)**y"),
        ("-1*(x - 1)", "1 - x"),
        ("Implies(1 <= 1 <= 2, x > y) and 1 <= x <= 1 and y <= y", "x > y and x == 1"),
        ("Implies(2 <= 1, x > y) and 1 <= x <= 2", "Implies(2 <= 1, x > y) and 1 <= x <= 2"),
        ("x/y + y/y - log(1)", "x/y + 1"),
    ],
)
def test_a_formula_is_tidied(raw, tidy):
    assert to_text(tidied(parse(raw))) == tidy


def test_tidying_keeps_the_value():
    rng, compared = random.Random(0), 0

    def term(depth):
        if not depth:
            return rng.choice([x, y, x, y, num(1), num(-2), num(Fraction(1, 2)), num(0)])
        a, b = term(depth - 1), term(rng.randrange(depth))
        ways = [a + b, a - b, a * b, a / b, -a, a ** rng.choice([-2, -1, 1, 2]), exp(log(a) * b), log(a)]
        return rng.choice(ways)

    point = {x: Interval.of(Fraction(7, 5)), y: Interval.of(Fraction(3, 11))}
    for _ in range(400):
        if truth(defined(raw := term(3)), point):
            compared += 1
            assert enclosure(raw, point).ball.overlaps(enclosure(tidied(raw), point).ball), to_text(raw)
    assert compared > 100
