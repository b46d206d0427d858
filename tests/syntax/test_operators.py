"""Derivatives, limits, extrema and trends: typed, in LaTeX and from SymPy. In every text m is an integer."""

import re

import pytest
import sympy

from verifier import Claim
from verifier.errors import InputError
from verifier.evidence.reading import read
from verifier.language import Convex, Derivative, Eq, Limit, Maximum, integers, oo, reals
from verifier.recheck.texts import require_statement
from verifier.report.mathml import typeset
from verifier.syntax import from_sympy, parse, to_sympy, to_text
from verifier.syntax.cautions import real_counters

DEFINE = ["f(t) = a*t**2", "s = P/N"]


def table(text):
    rows = text.strip().replace("\n    ::", " ::").splitlines()
    return [tuple(part.strip() for part in row.split("::")) for row in rows]


def claim(text):
    given, _, show = text.rpartition("|-")
    return Claim("c", show, given, integers=["m"], define=DEFINE)


READ = r"""
limit(1/x, x, 0, dir='-') == -oo :: Limit(1/x, x, 0, "-") == -oo
0 < lim(x, x, 1, "+-") < oo :: 0 < Limit(x, x, 1) < oo
Limit(x, x, oo, "-") in (0, oo) :: 0 < Limit(x, x, oo) < oo
Limit(x, x, oo) in Reals :: Limit(x, x, oo) > -oo and Limit(x, x, oo) < oo
Limit(1/m, m, oo) == 0 :: Limit(1/m, m: integer, oo) == 0
diff(x**3, x, x) == Derivative(x*y, (x, 2), (y, 1))
    :: Derivative(x**3, x, 2) == Derivative(Derivative(x*y, x, 2), y)
Minimum(1/m, (m, 1, inf)) < Maximum(x, (x, 0, 1)) :: inf(1/m, (m: integer, 1, oo)) < sup(x, (x, 0, 1))
Increasing(m, (m, 1, 5), strict=False) :: Increasing(m, (m: integer, 1, 5))
limit(1 - x) > limit + sup*diff + sup(x, (x, 0, 1)) :: limit*(1 - x) > limit + sup*diff + sup(x, (x, 0, 1))
f'(x) == f''(2*a) :: Derivative(f(x), x) == Derivative(f(t), t, 2, at=2*a)
f'(a) > 0 :: Derivative(f(t), t, at=a) > 0
\lim_{p \to 0^+} -p \log p = 0 :: Limit(-p*log(p), p, 0, "+") == 0
\lim\limits_{x \downarrow 0} \frac{1}{x} = +\infty :: Limit(1/x, x, 0, "+") == oo
\lim_{x \rightarrow -1^{-}} x = \lim_{x \to +\infty} x :: Limit(x, x, -1, "-") == Limit(x, x, oo)
lim_{x->0+} (x + 1) + 2 > 0 :: Limit(x + 1, x, 0, "+") + 2 > 0
\lim_{x \to 0} x - \lim_{x \to 1} x < 0 :: Limit(x, x, 0) - Limit(x, x, 1) < 0
\lim_{n \to \infty, n \in \mathbb{N}} \frac1n \max_{1 \le k \le n} k = 1
    :: Limit(1/n*sup(k, (k: integer, 1, n)), n: integer, oo) == 1
\frac{d}{dx} 3x^2 = \frac{d}{dx} \sin 2x :: Derivative(3*x**2, x) == Derivative(sin(2*x), x)
\frac{\mathrm{d}^2}{\mathrm{d}\theta^2} [\theta^3] + 1 > 0 :: Derivative(theta**3, theta, 2) + 1 > 0
\frac{\partial^2 (x^2 y)}{\partial x \partial y} x > 0 :: Derivative(Derivative(x**2*y, y), x)*x > 0
\frac{\partial s}{\partial P} = \frac{d f(x)}{dx} :: Derivative(s, P) == Derivative(f(x), x)
\left. \frac{d}{dx} x^3 \right|_{x = 2} = 12 :: Derivative(x**3, x, at=2) == 12
\int_0^1 \frac{d}{dt} t^2 \, dt = \frac{d}{d + 1} :: Integral(Derivative(t**2, t), (t, 0, 1)) == d/(d + 1)
\int_1^2 \frac{dr}{d r} > 0 :: Integral(1/(d*r), (r, 1, 2)) > 0
\int_0^1 \frac{ds}{dP} \, dP > 0 :: Integral(Derivative(s, P), (P, 0, 1)) > 0
\mathop {\lim }\limits_{x \to 0} x = \underset{x > 0}{\inf} x :: Limit(x, x, 0) == inf(x, (x, 0, oo))
{\frac {d}{dx}}x^{2} = \frac{{d f(x)}}{{dx}} :: Derivative(x**2, x) == Derivative(f(x), x)
\sup_{x > a} x e^{-x} > \max_{0 < x < 1} x(1-x) :: sup(x*exp(-x), (x, a, oo)) > sup(x*(1 - x), (x, 0, 1))
\inf_{x \in (a, b]} x^2 > \min_{x \ge 1} x :: min(inf(x**2, (x, a, b)), b**2) > min(inf(x, (x, 1, oo)), 1)
\max_{0 \le x \le 1} x = 1 :: max(max(sup(x, (x, 0, 1)), 0), 1) == 1
\max_{x \in [a, b]} x = b :: If(a == b, a, max(max(sup(x, (x, a, b)), a), b)) == b
\min_{0 < k < m} k = \inf_{k \in \{1, 2, \ldots\}} k
    :: inf(k, (k: integer, 1, m - 1)) == inf(k, (k: integer, 1, oo))
\max_{k = 1, \dots, m} p_k > sup_1 :: sup(p[k], (k: integer, 1, m)) > sup_1
Convex(\frac{1}{x}, (x, 0, \infty), strict=True) :: Convex(1/x, (x, 0, oo), strict=True)
Tends(1/x, x, 0, oo, "+") or Eventually(x > 0, x, oo) :: Tends(1/x, x, 0, oo, "+") or Eventually(x > 0, x, oo)
"""

REFUSED = r"""
Derivative(m**2, m) > 0                     :: `m` is declared integer
Derivative(x**n, x, n) > 0                  :: a numeral from 1 to 20
Derivative(x, x, 10**9) > 0                 :: a numeral from 1 to 20
Derivative(s**2, s) > 0                     :: `s` is defined
Limit(m, m, 0) == 0                         :: only a real variable can approach a number
Limit(x, x) == 0                            :: is written Limit(term, variable, point)
Limit(x, x, 0, side="+") == 0               :: is written Limit(term, variable, point)
Limit(x, x, oo) + 1 == oo                   :: is infinite, but a number is needed
Maximum(x, (x, oo, 0)) > 0                  :: oo an upper one
Convex(x, (x, 0, 1), strict=1)              :: strict=True
x == "+"                                    :: a side is the last argument
\lim_{x \to 0} x + 1 > 0                    :: `(\lim_{x \to 0} x) + 1` or `\lim_{x \to 0} (x + 1)`
\lim_{x \to 0} (x + 1) - x > 0              :: is ambiguous
\lim_{P \to 0} (P + 1) - s > 0              :: is ambiguous
\lim_{x \to 0} x \cdot \lim_{x \to 1} x > 0 :: is ambiguous
\sup_{x > 0} \sin(x) \cdot c > 0            :: is ambiguous
\frac{d}{dx} x e^x > 0                      :: `(\frac{d}{dx} x) e^x` or `\frac{d}{dx} (x e^x)`
\frac{d}{dx} \sin x \cos x > 0              :: is ambiguous
\frac{d}{dx} x^2 + x > 0                    :: is ambiguous
\frac{dy}{dx} > 0                           :: `y` does not depend on x
\frac{d^2}{dx} x > 0                        :: must agree
\lim_{x \uparrow 0^+} x = 0                 :: different sides
\max_x x > 0                                :: say where the variable goes
\sup_{a < x} x > 0                          :: name the variable first
\sup_{0 < x > 1} x > 0                      :: the range of one variable
\min_{1 \le k \le 5} k > 0                  :: integers or reals
\min_{k \in \{1, 3, \dots, m\}} k > 0       :: a range of integers is written
\left. x^3 \right|_{x = 2} = 8              :: the point of one derivative
"""


@pytest.mark.parametrize(("text", "echo"), table(READ))
def test_the_echo_is_what_was_meant_and_recheck_reads_it_back(text, echo):
    statement = claim(text).statement
    reading = read(statement)
    assert reading.show.text == echo
    require_statement(reading.to_json(), statement)
    assert "<math>" in typeset(reading.show) and "\\" not in typeset(reading.show)


@pytest.mark.parametrize(("text", "cause"), table(REFUSED))
def test_other_text_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        claim(text)


def test_text_gives_the_trees_of_the_builders():
    (x, a), (k,) = reals("x a"), integers("k")
    assert parse('Limit(a/x, x, 0, "+") == oo') is Eq(Limit(a / x, x, 0, "+"), oo)
    assert parse("Maximum(Derivative(x**k, x, 2), (k: integer, 1, 3))") is Maximum(
        Derivative(x**k, x, 2), (k, 1, 3)
    )
    assert parse("Convex(x**2, (x, a, oo), strict=True)") is Convex(x**2, (x, a, oo), strict=True)


def test_a_d_that_a_term_has_stays_a_variable():
    d, x = reals("d x")
    assert parse(r"\frac{d}{d x}", known=[d]) is d / (d * x)


def test_a_variable_that_does_not_follow_gets_a_caution():
    assert any("`y` stays fixed" in note for note in claim("y == x**2 |- Derivative(x*y, x) > 0").cautions)
    assert not any("fixed" in note for note in claim("x == y/2 |- Derivative(x*y, x) > 0").cautions)


@pytest.mark.parametrize(
    ("show", "cautioned"),
    [
        ("Limit(sin(pi*n), n, oo) == 0", True),
        ("Increasing(k**2 - k, (k, 0, 9))", True),
        ("Limit(sin(pi*m), m, oo) == 0", False),
        ("Limit(sin(pi*x), x, oo) == Limit(n, n, 0)", False),
    ],
)
def test_a_real_that_is_named_like_an_integer_is_noticed(show, cautioned):
    assert bool(list(real_counters(claim(show).statement))) is cautioned


@pytest.mark.parametrize(
    "text",
    [
        "Derivative(Derivative(x**2*y, x, 2), y) > Derivative(x**3, x, 2, at=x + 1)",
        'Limit(sin(x)/x, x, 0) == Limit(abs(x)/x, x, 0, "+") + Limit(x, x, 0, "-")',
        "Limit(n**2, n: integer, oo) == oo",
    ],
)
def test_to_sympy_and_back(text):
    assert from_sympy(to_sympy(parse(text))) is parse(text)


def test_sympy_keeps_its_own_meaning():
    x, n = sympy.Symbol("x"), sympy.Symbol("n", integer=True)
    assert to_text(from_sympy(sympy.Limit(abs(x) / x, x, 0))) == 'Limit(abs(x)/x, x, 0, "+")'
    assert str(to_sympy(parse("Limit(abs(x)/x, x, 0)")).args[3]) == "+-"
    assert to_sympy(parse("Derivative(x**3, x, at=2)")).doit() == 12
    assert to_sympy(parse("Limit(x**2, x, x + 1)")).doit().subs(sympy.Symbol("x", real=True), 2) == 9
    positive = sympy.Symbol("t", positive=True)
    for wrong in (
        sympy.Derivative(n**2, n),
        sympy.Derivative(x, (x, n)),
        sympy.Limit(positive, positive, 0, "-"),
    ):
        with pytest.raises(InputError):
            from_sympy(wrong)
