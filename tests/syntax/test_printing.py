"""Text and LaTeX out, and the names of laws."""

import random
import re
from fractions import Fraction
from functools import reduce

import pytest
from latex2mathml.converter import convert

from verifier.arq import model
from verifier.errors import InputError
from verifier.evidence.reading import read
from verifier.intervals import truth
from verifier.kernel.certificate import Statement
from verifier.kernel.substitution import body_at
from verifier.kernel.terms import make, num, var
from verifier.language import Discrete, ForAll, Lambda, Law, Named, Recursion, Sum, Table, e, integers, reals
from verifier.recheck.texts import require_statement
from verifier.syntax import definitions, law_name, parse, parse_law, point_to_text, to_latex, to_text
from verifier.syntax.names import Names, opened
from verifier.syntax.text import write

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


def test_a_variable_that_only_a_definition_shows_has_one_name_throughout():
    reading = read(Statement((), Named("a", var("m") + 1) > Named("b", m + 1)))
    assert reading.integers == ("m'",) and [line.text for line in reading.where] == [
        "a = m + 1",
        "b = m' + 1",
    ]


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
        (var(r"<b>$\x"), r"\mathsf{[3C]b[3E][24][5C]x}"),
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


NASTY = [
    *("x", "x'", "x''", "x'4", "x''4", "x1", "x_1", "x__1", "x_1_", "x_k", "k", "k'", "_", "7", "-1", "?"),
    *("", " ", "x ", " x", "a b", "a  b", "x\n", "\x1b[2J", "\ud800", "x\u200b", "\u202ex"),
    *("x` - `k", "`", "x - k", "<U+0078>", "<U+>", "\\x", "$", "x_{1}", "[20]", "x(1)"),
    *("х", "ｘ", "é", "e\u0301", "α", "alpha", "µ", "μ", "e", "pi", "oo", "True", "true", "and", "in"),
    *("exp", "Q", "gamma", "Gamma", "Sum", "named", "I0", "sequence"),
]


def nasty_terms(rng):
    """Small terms over a few names, each of which is used for things of every kind."""
    pool = rng.sample(NASTY, 3) + rng.sample(["x", "k", "x1", "x_1"], 2)

    def named(kind):
        return var(rng.choice(pool), kind)

    def term(depth):
        if depth == 0:
            return rng.choice([named("real"), named("integer"), num(rng.choice([1, -1, 10**30])), e])
        a, b, k = term(depth - 1), term(rng.randrange(depth)), named("integer")
        builders = [
            *[lambda: make(rng.choice(["add", "sub", "mul", "div", "pow"]), a, b)] * 3,
            lambda: make(rng.choice(["neg", "exp", "Q", "gamma", "besseli0"]), a),
            lambda: named("sequence")(rng.choice([k, 1])),
            lambda: named("function")(a),
            lambda: Sum(a, (k, 1, named("integer"))),
            lambda: Named(rng.choice(pool), a),
            lambda: Lambda(k, a, rng.choice(pool))(1),
            lambda: Recursion(rng.choice(pool), k, 0, lambda d: d(k - 1) + a)(1),
        ]
        return rng.choice(builders)()

    return [term(rng.randrange(3)) for _ in range(24)]


@pytest.mark.parametrize("seed", range(40))
def test_different_terms_never_print_alike(seed):
    terms = list(dict.fromkeys(nasty_terms(random.Random(seed))))
    for printer in (to_text, to_latex):
        printed = [printer(term, among=terms) for term in terms]
        assert len(set(printed)) == len(terms) and "".join(printed).isprintable()
    statement = Statement(tuple(term > 0 for term in terms), x > 0)
    names = Names(*statement.given, statement.show)
    for term in (*terms, *(opened(definition)[1] for definition in names.definitions)):
        meanings = names.meanings() | {names[v]: v for v in term.free}
        assert parse(write(term, names), known=meanings) is term
    require_statement(read(statement).to_json(), statement)


def test_every_name_prints_in_its_own_way_and_reads_back():
    variables = [var(name) for name in NASTY]
    assert [parse(to_text(variable)) for variable in variables] == variables
    typeset = [to_latex(variable, among=variables) for variable in variables]
    assert len(set(typeset)) == len(variables) and all("\\" not in convert(latex) for latex in typeset)
    assert len(point_to_text(dict.fromkeys([*variables, var("x", "integer")], num(0)))) == len(variables) + 1


@pytest.mark.parametrize(
    "pair",
    [
        (x + (y + m), x + y + m),
        (x * (y * m), x * y * m),
        (-(x * y), -x * y),
        (x ** (-y / 2), x ** -(y / 2)),
        (num(10**30), num(10) ** 30),
        (var("P", "sequence")(1), var("P1")),
        (var("P", "sequence")(m), var("P_m")),
        (var("Q", "function")(x), make("Q", x)),
        (var("a", "function")(x + 1), var("b") * (x + 1)),
        (ForAll(var("s", "sequence"), x > 0), ForAll(var("s"), x > 0)),
        (make("and", (x < y) & (y < m), m < 1), (x < y) & (y < m) & (m < 1)),
    ],
)
def test_near_twins_typeset_differently(pair):
    first, second = (to_latex(term, among=pair).replace(" ", "").replace("b", "a") for term in pair)
    assert first != second
