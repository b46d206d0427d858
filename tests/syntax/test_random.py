"""Random variables, their laws, and E, Var and Pr: what is read, what is refused, and how it is printed."""

import re

import pytest
from latex2mathml.converter import convert
from sympy import Symbol, stats

from verifier import Claim
from verifier.errors import InputError
from verifier.evidence import describe
from verifier.evidence.reading import read
from verifier.kernel.certificate import Certificate, Statement
from verifier.kernel.expectation import expectation
from verifier.kernel.logical.arithmetic import arithmetic
from verifier.kernel.logical.expectations import expectation_by_law
from verifier.kernel.logical.normal import normal
from verifier.language import (
    AnyLaw,
    Atoms,
    Derivative,
    Distribution,
    E,
    Family,
    Limit,
    Pr,
    Sum,
    Var,
    exp,
    integers,
    oo,
    reals,
    sequences,
    sqrt,
    substitute,
)
from verifier.loading import load_claims
from verifier.recheck.texts import Mismatch, require_point, require_statement
from verifier.syntax import definitions, from_sympy, parse, point_to_text, to_latex, to_sympy, to_text

X, Y, a, s, t = reals("X Y a s t")
i, k, n, N = integers("i k n N")
(G,) = sequences("G")
RANDOM = ["X ~ Exponential(a)", "Y ~ Any", "G[i] ~ Normal(i, 1)", "N ~ Binomial(n, 1/2)"]
DRAWS = {
    X: Distribution("Exponential", a),
    Y: AnyLaw(Y),
    G: Family(i, Distribution("Normal", i, 1)),
    N: Distribution("Binomial", n, parse("1/2")),
}


def claim(text, random=RANDOM, **more):
    return Claim("c", f"{text} > 0", random=random, integers="n", **more)


READINGS = [
    ("E[X]", E(X, DRAWS)),
    ("E(X*Y)", E(X * Y, DRAWS)),
    ("E{X}^2", E(X, DRAWS) ** 2),
    ("E[(Y - E[Y])**2]", Var(Y, DRAWS)),
    ("Var(X + G[2])", Var(X + G(2), DRAWS)),
    ("Var(X, given=s < Y < 2)", Var(X, DRAWS, given=(s < Y) & (Y < 2))),
    ("E[X | X > t]", E(X, DRAWS, given=X > t)),
    ("Pr(X > t and Y > 0, given=X > s)", Pr((X > t) & (Y > 0), DRAWS, given=X > s)),
    ("Pr(X > t | N >= 1)", Pr(X > t, DRAWS, given=N >= 1)),
    ("Pr(|Y| > t)", Pr(abs(Y) > t, DRAWS)),
    ("P*P(X > P)", reals("P")[0] * Pr(X > reals("P")[0], DRAWS)),
    ("E[Sum(G[k], (k, 1, N))]", E(Sum(G(k), (k, 1, N)), DRAWS)),
    ("Derivative(E[X], a)", Derivative(E(X, DRAWS), a)),
    ("Limit(E[N]/n, n, oo)", Limit(E(N, DRAWS) / n, n, oo)),
    (r"\mathbb{E}\left[e^{tX}\right]", E(exp(t * X), DRAWS)),
    (r"\mathbb E\{X \mid |Y| > 1\}", E(X, DRAWS, given=abs(Y) > 1)),
    (r"\Pr\{X > t, Y > 0\}", Pr((X > t) & (Y > 0), DRAWS)),
    (r"2\mathbb{P}(G_1 \le G_{n+1})", 2 * Pr(G(1) <= G(n + 1), DRAWS)),
    (r"\operatorname{Var}\left(\sum_{k=1}^{n} G_k\right)", Var(Sum(G(k), (k, 1, n)), DRAWS)),
]


@pytest.mark.parametrize(("text", "term"), READINGS, ids=[text for text, _ in READINGS])
def test_a_chance_is_read_printed_and_read_back(text, term):
    statement = claim(text).statement
    assert statement.show is (term > 0)
    assert parse(to_text(term), known=[term]) is term and "Expectation" not in to_text(term)
    reading = read(statement)
    require_statement(reading.to_json(), statement)
    assert all("\\" not in convert(formula.latex) for formula in (reading.show, *reading.where))


LAWS = [
    ("X ~ Exponential(mean=s)", ("Exponential", 1 / s)),
    ("X ~ Gamma(a, rate=s)", ("Gamma", a, 1 / s)),
    ("X ~ Gamma(scale=s, shape=a)", ("Gamma", a, s)),
    ("X ~ Normal(0, variance=s/2)", ("Normal", 0, sqrt(s / 2))),
    ("X ~ Normal(a, s**2)", ("Normal", a, s**2)),
    ("Y, X ~ N(0, 1)", ("Normal", 0, 1)),
    ("X ~ Law(rician, 2)", ("RicianPower", 2, 1)),
    (r"X \sim \mathcal{N}(a, s^2)", ("Normal", a, abs(s))),
    (r"X \sim \mathrm{Exp}(1)", ("Exponential", 1)),
    (r"$X \sim \text{Exp}(rate = at)$", ("Exponential", a * t)),
    (r"X \sim \Gamma(a, 1)", ("Gamma", a, 1)),
    (r"X \sim \mathcal U[0, \frac{s}{2}]", ("Uniform", 0, s / 2)),
]


@pytest.mark.parametrize(("text", "law"), LAWS, ids=[text for text, _ in LAWS])
def test_a_law_is_read(text, law):
    assert claim("E[X]", text).show is (E(X, {X: Distribution(*law)}) > 0)


REFUSED = [
    ("X", RANDOM, "`X` is random, and stands outside"),
    ("E[X] + G[1]", RANDOM, "`G` is random, and stands outside"),
    ("E[X]", [], "need a law"),
    (r"\mathbb{E}(1 - t)", [], "need a law"),
    ("E[X] + E[t]", RANDOM, "has no random variable"),
    ("E + E(1 + X)", RANDOM, "is ambiguous"),
    ("Integral(E[X], (X, 0, 1))", RANDOM, "is bound here too"),
    ("Sum(E[X + Y], (X, 0, 1))", RANDOM, "is bound here too"),
    ("Pr(X > 1, Y > 1)", RANDOM, "may mean `and`, or a condition"),
    ("Pr((X > 1) | (Y > 1))", RANDOM, "may mean `or`"),
    ("Pr(|X| > 1 | Y > 1)", RANDOM, "which bar"),
    ("E(X, given=)", RANDOM, "is not expected"),
    ("E[G[1, 2]]", RANDOM, "takes 1 index"),
    (r"\mathbb{E}_X[XY]", RANDOM, "stands outside"),
    ("E[X]", ["X ~ Normal(Y, 1)", "Y ~ Any"], "cannot depend on `Y`"),
    ("E[X]", ["X ~ Normal(E[X], 1)"], "in terms of itself"),
    ("E[X]", ["X ~ Any", "X ~ Any"], "declared twice"),
    ("E[X]", [r"X \sim \mathcal{N}(0, s)"], "`Normal(0, sd=s)` or `Normal(0, variance=s)`"),
    ("E[X]", ["X ~ Exp(s)"], "`Exponential(rate=s)` or `Exponential(mean=s)`"),
    ("E[X]", [r"X \sim \mathrm{Gamma}(a, s)"], "rate=s"),
    ("E[X]", [r"X \sim \mathrm{Geom}(s)"], "from 0 or from 1"),
    ("E[X]", [r"X \sim U\{1, 6\}"], "is written Uniform(a, b)"),
    ("E[X]", ["X ~ Rician(2)"], "an amplitude or a power"),
    ("E[X]", ["X ~ Exponentail(2)"], "`Exponential`"),
    ("E[X]", ["X ~ Normal(0)"], "is written Normal(mean, sd)"),
    ("E[X]", ["X ~ Normal(0, mean=1)"], "is written Normal(mean, sd)"),
    ("E[X]", ["X ~ Binomial(t, 1/2)"], "must be an integer"),
    ("E[X]", ["X ~ Normal(0, 1) + 1"], "nothing after"),
    ("E[X]", ["X ~ Any(1)"], "no parameters"),
    ("E[X]", ["X = Normal(0, 1)"], "is written `X ~ Law(...)`"),
    ("E[X]", ["X + 1 ~ Any"], "is written `X ~ Law(...)`"),
    ("E[n]", ["n ~ Normal(0, 1)"], "another kind"),
]


@pytest.mark.parametrize(("text", "random", "cause"), REFUSED)
def test_what_has_no_one_reading_is_refused(text, random, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        claim(text, random)


def test_definitions_and_laws_use_each_other():
    built = claim("E[S]", ["X ~ Exponential(r)"], define=["r = 1/s", "S = 2*X"])
    lines = [line.text for line in definitions(built.show)]
    assert lines == ["X ~ Exponential(rate=r)", "S = 2*X", "r = 1/s"]


def test_the_echo_says_what_any_means_and_recheck_holds_it_to_the_proof():
    statement = claim("E[X*Y]").statement
    shown = read(statement).to_json()
    assert "under which the expectations exist" in shown["where"][1]
    with pytest.raises(Mismatch, match="law"):
        require_statement(shown | {"where": ["X ~ Exponential(rate=1)", shown["where"][1]]}, statement)


def test_an_expectation_under_other_laws_names_them():
    other = {X: Atoms((-1, t), (2, 1 - t)), G: Family(k, Distribution("Gamma", 2, s))}
    inner = expectation(X * Y, {Y: DRAWS[Y]})
    term = E(X + G(1), DRAWS) + E(X * G(1), other) + E(inner, DRAWS)
    assert to_text(term).count("Expectation(") == 2 and parse(to_text(term), known=[term]) is term
    assert "\\" not in convert(to_latex(term))


def test_a_file_declares_for_all_its_claims(tmp_path):
    path = tmp_path / "noise.toml"
    path.write_text(
        'random = ["X ~ Exponential(a)", "Z ~ Normal(q, 1)"]\n'
        '[[claim]]\nid = "one"\nrandom = ["Y ~ Any"]\nshow = "E[X*Y] > 0"\n'
        '[[claim]]\nid = "two"\nshow = "q[1] > 0"\n'
    )
    one, two = load_claims([path])
    assert one.show is (E(X * Y, DRAWS) > 0) and two.cautions == one.cautions == ()


def test_sympy_stats_goes_in_and_out():
    term = Var(X + N, DRAWS) + Pr(X > t, DRAWS, given=X > s) + E(X / X, DRAWS)
    assert normal(from_sympy(to_sympy(term))) is normal(term)
    with pytest.raises(InputError, match="no form for the law of Y"):
        to_sympy(E(Y, DRAWS))


def test_a_sympy_law_brings_the_assumptions_on_its_parameters():
    x = stats.Exponential("X", Symbol("a", positive=True))
    assert Claim("c", stats.Expectation(x) > 0).statement == Statement((a > 0,), E(X, DRAWS) > 0)
    for wrong, cause in [
        (stats.Expectation(x) + x, "stands outside"),
        (stats.Expectation(x * stats.Normal("X", 0, 1)), "both named X"),
        (stats.Expectation(x * Symbol("X")), "both named X"),
        (stats.Expectation(stats.Bernoulli("B", 0.5, 1, -1)), "no counterpart"),
        (stats.Expectation(stats.Normal("Z", x, 1)), "no counterpart"),
    ]:
        with pytest.raises(InputError, match=cause):
            from_sympy(wrong)


def test_a_counterexample_to_any_law_is_a_certificate_that_prints_and_reads_back():
    built = Claim("c", "E[Y] >= 0", random="Y ~ Any", hint={"Y_law": "Atoms((-3, 1/2), (1, 1/2))"})
    goal = built.statement.obligation("refuted", built.hint)
    theorem = arithmetic(goal, (expectation_by_law(substitute(built.show.args[0], built.hint)),))
    evidence = describe(Certificate(built.statement, "refuted", theorem, built.hint), "c", {}, keep=False)
    assert evidence.counterexample == {"Y_law": "Atoms((-3, 1/2), (1, 1/2))"}
    require_point(evidence.counterexample, built.hint, built.statement)
    point = {AnyLaw(G): Family(i, Atoms((i, 1)))}
    statement = Statement((), E(G(1), {G: AnyLaw(G)}) > 1)
    require_point(point_to_text(point, [statement.show]), point, statement)
