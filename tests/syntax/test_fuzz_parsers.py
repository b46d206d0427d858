"""No text crashes a parser, and printing then parsing gives the same tree. VERIFIER_FUZZ=long runs longer."""

import os
from contextlib import suppress
from fractions import Fraction
from xml.etree import ElementTree

from hypothesis import HealthCheck, given, seed, settings
from hypothesis import strategies as st
from latex2mathml.converter import convert

from verifier import language
from verifier.errors import InputError
from verifier.kernel.terms import BINARY, FALSE, OO, PI, RELATIONS, TRUE, UNARY, make, num, var
from verifier.loading import load_claims
from verifier.syntax import parse, parse_hypotheses, parse_law, to_latex, to_text

SCALE = 50 if os.environ.get("VERIFIER_FUZZ") == "long" else 1
NAMES = [
    "x",
    "y",
    "k",
    "x1",
    "x_1",
    "alpha",
    "gamma",
    "Q",
    "e",
    "log",
    "sum",
    "real",
    "a b",
    "x'",
    "rtd.outage",
    "sup",
    "at",
]
TYPED = (
    "x y e 2 0 1.5 1e3 + - * / ** ^ ( ) ( ) [ ] | , ; : < <= = != ! and or not in oo log sqrt √ ² ½ γ Sum If"
)
LATEX = (
    r"\frac \sqrt \sum_{k=1}^n \int_0^1 \int dt \, { } { } _ ^ \left| \right| \log_ \mathrm \bar \quad \\ \in"
)
OPERATORS = r"""
    \lim_{x\to0} \lim_{ \to \downarrow ^+ \infty \sup_{x>0} \max_{ \frac{d}{dx} \frac{d \partial }{dx} \left.
    \right|_{x=1} \dots \{ \} \in \le Limit( Derivative( sup( ,x ,x,0 ,(x,0,1) ,"+" ,at= { } ( ) x k 1 + - = ,
"""


def fuzz(examples, *strategies):
    limits = settings(
        max_examples=examples * SCALE, deadline=None, database=None, suppress_health_check=list(HealthCheck)
    )
    return lambda test: seed(0)(limits(given(*strategies)(test)))


def soup(words):
    return st.lists(st.sampled_from([*words, " ", "\n"]), max_size=12).map("".join)


def variable(rng, kind):
    return var(rng.choice(NAMES), kind)


def whole(rng):
    return rng.choice([num(rng.randint(-3, 9)), variable(rng, "integer"), variable(rng, "integer") + 1])


def number(rng, depth):
    if depth == 0 or rng.random() < 0.2:
        ratio = Fraction(rng.randint(-999, 999), rng.choice([1, 2, 3, 10, 1000, 10**30])) * rng.choice(
            [1, 10**20]
        )
        return rng.choice([variable(rng, "real"), whole(rng), num(ratio), PI, language.e])
    a, b = number(rng, depth - 1), number(rng, depth - 1)
    index, t, draws = variable(rng, "integer"), variable(rng, "real"), variable(rng, "sequence")
    unnamed = rng.choice([a, PI]) if not a.free else PI
    builders = [
        *[lambda: make(rng.choice(["add", "sub", "mul", "div", "pow"]), a, b)] * 8,
        lambda: make(rng.choice(BINARY), a, b),
        lambda: make(rng.choice(UNARY), a),
        lambda: -a,
        lambda: language.If(formula(rng, depth - 1), a, b),
        lambda: make(rng.choice(["sum", "product"]), index, a, whole(rng), whole(rng)),
        lambda: make(rng.choice(["integral", "root"]), t, a, rng.choice([b, -OO]), rng.choice([b, OO])),
        lambda: language.Pr(t < unnamed, t, law(rng)),
        lambda: language.Pr(draws(index) < unnamed, draws, language.Independent(law(rng))),
        lambda: rng.choice([draws, language.Table([a, b], -1), language.Lambda(index, a)])(whole(rng)),
        lambda: rng.choice([variable(rng, "function"), language.Lambda(t, a, rng.choice(NAMES))])(b),
        lambda: language.Named(rng.choice(NAMES), a),
        lambda: language.Recursion("d", index, 0, lambda d: d(index - 1) + a)(whole(rng)),
        *[lambda: operator(rng, a, b, rng.choice([t, index]))] * 3,
    ]
    return rng.choice(builders)()


def approach(rng, x, point):
    if x.integer or rng.random() < 0.3:
        return rng.choice([OO, -OO]), ""
    return point, rng.choice(["", "+", "-"])


def operator(rng, body, point, x):
    op = rng.choice(["limit", "sup", "inf", *["derivative"] * (not x.integer)])
    if op == "limit":
        return language.Limit(body, x, *approach(rng, x, point))
    if op == "derivative":
        return make(op, *language.Derivative(body, x, rng.randint(1, 3)).args[:2], rng.choice([x, point]))
    return make(op, x, body, rng.choice([point, -OO, 0]), rng.choice([point, OO, 1]))


def law(rng):
    g, half = variable(rng, "real"), Fraction(1, 2)
    named = [language.Law("uniform"), language.Law("gamma", half), language.Discrete((0, half), (half, half))]
    return rng.choice([*named, variable(rng, "law"), language.Density(g, (g, 0, 1))])


def formula(rng, depth):
    if depth == 0 or rng.random() < 0.4:
        return make(rng.choice(RELATIONS), number(rng, depth), number(rng, depth))
    p, q, bound = (
        formula(rng, depth - 1),
        formula(rng, depth - 1),
        variable(rng, rng.choice(["real", "integer"])),
    )
    quantifier, x = rng.choice([language.ForAll, language.Exists]), number(rng, 1)
    trend = rng.choice([language.Increasing, language.Decreasing, language.Convex, language.Concave])
    point, side = approach(rng, bound, x)
    return rng.choice(
        [
            trend(number(rng, 1), (bound, rng.choice([-OO, x]), rng.choice([OO, PI])), rng.random() < 0.5),
            make("eventually", bound, p, point, data=side),
            make("tends", bound, x, point, rng.choice([OO, PI]), data=side),
            make(rng.choice(RELATIONS), language.Limit(x, bound, point, side), rng.choice([OO, -OO])),
            *(p & q, p | q, ~p, TRUE, FALSE, language.Between(0, x, 1) & p, language.Named("H", p)),
            make(rng.choice(["and", "or", "implies", "iff"]), p, q),
            quantifier(variable(rng, rng.choice(["real", "integer", "sequence", "law"])), p),
            quantifier((bound, rng.choice([-OO, 0]), rng.choice([OO, PI])), p),
            make("wellposed", language.Integral(x, (var("t"), 0, OO))),
        ]
    )


TERMS = st.randoms(use_true_random=True).map(lambda rng: rng.choice([number, formula])(rng, 3))


@fuzz(250, TERMS)
def test_printing_then_parsing_gives_the_same_tree(term):
    assert parse(to_text(term), known=[term], dotted=True) is term


def on_paper(rng, depth):
    """A term whose LaTeX has nothing that the reader lacks."""
    x, y = rng.sample([var("x"), var("y"), var("theta")], 2)
    if depth == 0:
        return rng.choice([x, y, num(2)])
    a, b = on_paper(rng, depth - 1), on_paper(rng, rng.randrange(depth))
    arithmetic = make(rng.choice(["add", "sub", "mul", "div"]), *rng.sample([a, b], 2))
    return rng.choice([arithmetic, -a, language.log(a), a**2, *(operator(rng, a, b, x) for _ in range(3))])


@fuzz(80, st.randoms(use_true_random=True))
def test_the_latex_of_operators_reads_back_as_the_same_tree(rng):
    term = on_paper(rng, 3)
    assert parse(f"${to_latex(term)}$") is term


@fuzz(60, TERMS)
def test_every_term_typesets(term):
    markup = "".join(ElementTree.fromstring(convert(to_latex(term)).replace("&#x00026;", "")).itertext())
    assert "\\" not in markup


@fuzz(
    800,
    st.text(max_size=20)
    | soup(TYPED.split())
    | soup([*TYPED.split()[:20], *LATEX.split()])
    | soup(OPERATORS.split()),
)
def test_any_text_is_read_or_refused(text):
    with suppress(InputError):
        parse_hypotheses(text)
    try:
        term = parse(text)
    except InputError:
        return
    assert parse(to_text(term), known=[term]) is term


@fuzz(150, TERMS, st.randoms(use_true_random=True))
def test_a_damaged_statement_is_read_or_refused(term, rng):
    text = rng.choice([to_text, to_latex])(term)
    cut = rng.randrange(len(text))
    damaged = text[:cut] + rng.choice(["", *TYPED.split()]) + text[cut + rng.randrange(3) :]
    try:
        read = parse(damaged, known=[term], dotted=True)
    except InputError as error:
        assert "^" in str(error)
    else:
        assert read.sort in ("real", "bool", "limit", "sequence", "function", "law", "joint")


@fuzz(
    100,
    st.sampled_from(["rician", "discrete", "pdf", "cdf"]),
    soup(["g", "1", "0", "2", "-", "/", "*", "@", ",", ":", "exp(-g)", "oo", ">"]),
)
def test_any_law_is_read_or_refused(family, rest):
    with suppress(InputError):
        assert parse_law(f"{family}:{rest}").sort == "law"


def test_any_claim_file_is_read_or_refused(tmp_path):
    keys = st.sampled_from(
        ["id", "show", "given", "integers", "expect", "hint", "title", "format", "Given", "why"]
    )
    values = st.sampled_from(
        ['"x > 0"', '"a"', "1", "1.5", "true", "[]", '["x"]', "[[1]]", "{}", "{x = 1}", "{x = [1]}"]
    )
    lines = st.lists(st.tuples(keys, values).map(" = ".join) | st.just("[[claim]]"), max_size=4)

    @fuzz(100, lines, st.sampled_from([b"", b"", b"\xff"]) | st.binary(max_size=3))
    def read(lines, junk):
        (tmp_path / "c.toml").write_bytes(
            "\n".join([*lines, "[[claim]]\nid='z'\nshow='x>0'", *lines]).encode() + junk
        )
        with suppress(InputError):
            assert load_claims([tmp_path / "c.toml"])

    read()
