"""Text and LaTeX out, and the names of laws."""

import re
from fractions import Fraction
from functools import reduce

import pytest
from latex2mathml.converter import convert

from verifier.arq import model
from verifier.errors import InputError
from verifier.kernel.enclosure import truth
from verifier.kernel.substitution import body_at
from verifier.kernel.terms import num, var
from verifier.language import Discrete, ForAll, Lambda, Law, Recursion, Sum, Table, e, integers, reals
from verifier.syntax import definitions, law_name, parse, parse_law, point_to_text, to_latex, to_text

x, y = reals("x y")
m, M = integers("m M")


@pytest.mark.parametrize(
    "text",
    [
        "log(1 + x) <= x",
        "-x**2 + (-x)**2 - (x - y)*(-2)",
        "x/(y*x) + x*(1/3) + x**(1/2)",
        "0.1 + 2.8*x + 1.2345678 + 1e-30 + 2.5e40 + 1000",
        "0 <= x < 1 and (x == 0 or not (y != 1))",
        "ForAll((k: integer, 1, oo), If(k > 2, x, y) > 0)",
        "Pr(g < x, g, Law(gamma, 2)) == Root(t - x, (t, 0, oo))",
    ],
)
def test_tidy_text_prints_as_it_was_typed(text):
    assert to_text(parse(text)) == text


def test_huge_numbers_and_deep_trees_print_and_parse():
    huge = num(Fraction(7**9000, 3**9000))
    assert parse(to_text(huge)) is huge
    assert len(to_latex(huge)) > 11_000
    assert to_text(reduce(lambda a, _: a + x, range(5000), x)).count("x") == 5001


def test_names_that_would_be_misread_are_told_apart():
    assert to_text(var("e") + e) == "`e` + e"
    assert to_text(Sum(m * var("m"), (m, 1, 3))) == "Sum(m'*m, (m', 1, 3))"
    assert to_latex(var("x1") + var("x_1")) == r"\mathsf{x1} + x_{1}"


def test_definitions_that_share_a_name_are_told_apart():
    first, second = Lambda(m, x * m, "a")(M), Lambda(m, y * m, "a")(M)
    assert [d.text for d in definitions(first, second)] == ["a(m) = x*m", "a'(m) = y*m"]
    assert to_text(second, among=[first, second]) == "a'(M)"


def test_a_recursion_is_defined_by_its_own_name():
    (line,) = definitions(Recursion("d", m, 0, lambda d: d(m - 1) + x)(M))
    assert line.text == "d(m) = d(m - 1) + x, for m >= 0"


@pytest.mark.parametrize("channel", model.CHANNELS)
def test_the_model_prints_parses_and_typesets(channel):
    outage = model.Link(model.failure("inr", channel), "inr").outage
    assert parse(to_text(outage < 1), known=[outage]) is (outage < 1)
    lines = definitions(outage)
    assert [line.name for line in lines] == ["outage_inr", "lost_inr", "u_inr", "a_inr"]
    assert lines[-1].latex.startswith(r"a_{\mathrm{inr}}(m) = \Pr")
    assert all("\\" not in convert(line.latex) for line in lines)


@pytest.mark.parametrize(
    ("term", "latex"),
    [
        (parse("0 <= 2*alpha*P1 < 1"), r"0 \le 2 \alpha P_{1} < 1"),
        (parse("log(1 + x/2)"), r"\log\left(1 + \frac{x}{2}\right)"),
        (parse("exp(-x/2)*3"), r"e^{-x/2} \cdot 3"),
        (parse("x - (y - 1) + (-2)**x"), "x - (y - 1) + (-2)^{x}"),
        (Sum(m, (m, 1, M)) * x, r"\left(\sum_{m=1}^{M} m\right) x"),
        (ForAll((m, 1, M), model.P(m + 1) > 0), r"\forall m \in \{1, \dots, M\} :\; P_{m + 1} > 0"),
        (var(r"<b>$\x"), r"\mathsf{?b???x}"),
    ],
)
def test_latex(term, latex):
    assert to_latex(term) == latex


def test_a_point_lists_each_entry_of_a_sequence():
    point = {model.P: Table([6, Fraction(1, 3)]), model.fading: Law("uniform"), model.R: parse("log(4)")}
    assert point_to_text(point) == {"P1": "6", "P2": "1/3", "R": "log(4)", "fading": "uniform"}


HALVES = Discrete((1, Fraction(1, 2)), (Fraction(5, 2), Fraction(1, 2)))


@pytest.mark.parametrize(
    ("name", "law"),
    [
        ("uniform", Law("uniform")),
        ("Rayleigh", Law("gamma", 1)),
        ("rician:0", Law("gamma", 1)),
        ("nakagami:2", Law("gamma", 2)),
        ("paper-nakagami:2", Law("nakagami", 2)),
        ("rician:3", Law("rician", 3)),
        ("lognormal:0.5", Law("lognormal", Fraction(1, 2))),
        ("discrete:1@1/2,2.5@0.5", HALVES),
        ("discrete:1:0.5,5/2:0.5", HALVES),
        ("discrete:1,2.5", HALVES),
        ("pdf:exp(-g)", parse("Density(exp(-g), (g, 0, oo))")),
        ("pdf:2g on [0, 1]", parse("Density(2*g, (g, 0, 1))")),
    ],
)
def test_laws_by_name(name, law):
    assert parse_law(name) is law
    assert parse_law(law_name(law)) is law


@pytest.mark.parametrize(
    ("cdf", "at_two"),
    [("1 - exp(-g)", "exp(-2)"), ("g/(1 + g)", "1/9"), ("g^2/9 on [0, 3]", "4/9"), ("min(g/4, 1)", "1/4")],
)
def test_a_cdf_is_differentiated(cdf, at_two):
    assert truth(abs(body_at(parse_law(f"cdf:{cdf}"), num(2)) - parse(at_two)) < Fraction(1, 10**12))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("raleigh", "Did you mean `rayleigh`?"),
        ("nakagami", "is written nakagami:N"),
        ("nakagami:-1", "must be positive"),
        ("discrete:1@1/2,2@1/3", "sum to 5/6"),
        ("discrete:-1,2", "non-negative"),
        ("pdf:exp(-x)", "on g alone"),
        ("pdf:1 - g", "negative"),
        ("pdf:2*g", "no finite integral"),
        ("pdf:g on [2, 1]", "must run up"),
        ("cdf:g", "tend to 1"),
        ("cdf:1 - exp(-g)/2", "tend to 0"),
        ("cdf:0.999*(1 - exp(-g))", "tend to 1"),
        ("cdf:If(g < 1, g/2, 1)", "continuous"),
        ("cdf:(1 + abs(g - 1)/(g - 1))/2", "jumps near g = 1"),
        ("cdf:1 - exp(-g)*cos(9*g)", "never falls"),
    ],
)
def test_bad_laws_are_refused(name, message):
    with pytest.raises(InputError, match=re.escape(message)):
        parse_law(name)


@pytest.mark.parametrize(
    ("value", "printed"),
    [
        ("1e400", "10**400"),
        ("-1e-7", "-1/10**7"),
        ("2.5e30", "25*10**29"),
        ("1 + sqrt(3e-9)", "1 + sqrt(3/10**9)"),
    ],
)
def test_counterexample_values_cannot_be_mistaken_for_floats(value, printed):
    assert point_to_text({parse("x"): parse(value)}) == {"x": printed}
