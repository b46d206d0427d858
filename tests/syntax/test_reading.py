"""Text as people type and paste it."""

import re
from fractions import Fraction

import pytest

from verifier.errors import InputError
from verifier.kernel.definedness import defined
from verifier.kernel.terms import TRUE, num, subterms, var
from verifier.language import Eq, Integral, Sum, e, exp, integers, log, oo, reals
from verifier.syntax import parse, parse_formula, parse_hypotheses, to_text

x, y, t = reals("x y t")
k, n = integers("k n")


@pytest.mark.parametrize(
    ("text", "term"),
    [
        ("-x**2", -(x**2)),
        ("2**-x*y", 2 ** (-x) * y),
        ("x**y**2", x ** (y**2)),
        ("x - y - 1", (x - y) - 1),
        ("x/y/2", (x / y) / 2),
        ("0.1", num(Fraction(1, 10))),
        ("e**x + e", exp(x) + e),
        ("0 < x <= 1", (num(0) < x) & (x <= 1)),
        ("not x == 0 or x > 1 and y > 1", ~Eq(x, 0) | ((x > 1) & (y > 1))),
        ("Sum(1/k, (k, 1, n))", Sum(1 / k, (k, 1, n))),
        ("Sum(k, (k, 1, 3)) + k", Sum(k, (k, 1, 3)) + var("k")),
        ("Integral(n, (n, 0, n))", Integral(var("n"), (var("n"), 0, n))),
        ("Integral(log(t), (t, -oo, oo))", Integral(log(t), (t, -oo, oo))),
        ("9**9**9**9", 9 ** (9 ** (num(9) ** 9))),
    ],
)
def test_python_syntax_has_pythons_structure(text, term):
    assert parse(text, ["n"]) is term


TYPED = r"""
x^2 = 1                          :: x**2 == 1
ln(x) + Exp(x) + arctan(x)       :: log(x) + exp(x) + atan(x)
log2(x) + log10(x)               :: log(x)/log(2) + log(x)/log(10)
log(x, 2)                        :: log(x)/log(2)
log₂(x)                          :: log(x)/log(2)
-2x + 2(x+1) + (x+1)(x-1)        :: -2*x + 2*(x + 1) + (x + 1)*(x - 1)
3x^2y + 2pi x + 2e^x             :: 3*x**2*y + 2*pi*x + 2*exp(x)
n(n+1)^2/2                       :: n*(n + 1)**2/2
x log(x) + 2sqrt(x)              :: x*log(x) + 2*sqrt(x)
log x <= x - 1                   :: log(x) <= x - 1
sin^2(x) + cos²(x)               :: sin(x)**2 + cos(x)**2
||x| - |y|| <= |x||y| + 2|x|     :: abs(abs(x) - abs(y)) <= abs(x)*abs(y) + 2*abs(x)
1e-3 + 2.5E2 + .5 + 1_000        :: 1/1000 + 250 + 1/2 + 1000
x in [0, 1)                      :: 0 <= x < 1
x ∈ (0,∞)                        :: 0 < x
x not in {1, 2}                  :: not (x == 1 or x == 2)
0 < x < oo                       :: 0 < x
√x·π − x² ≤ 2×y⁻¹                :: sqrt(x)*pi - x**2 <= 2*y**(-1)
√(x+1) ≥ ½ ∧ αβ ≠ λ₁             :: sqrt(x + 1) >= 1/2 and alpha*beta != lambda_1
𝑥 ＞ µ                           :: x > mu
Γ(x) + γ + Q + Q(x)              :: gamma(x) + gamma + Q + Q(x)
n! + ⌊x⌋ + max(0,5)              :: gamma(n + 1) + floor(x) + max(0, 5)
x > 0 ==> x >= 0                 :: Implies(x > 0, x >= 0)
\frac{x}{1+x} \le \log(1+x)      :: x/(1 + x) <= log(1 + x)
$\ln\left(1+\frac1x\right) \geq 0.$ :: log(1 + 1/x) >= 0
\sqrt{xy} \leq \tfrac{1}{2}(x+y) :: sqrt(x*y) <= 1/2*(x + y)
\sqrt[3]{x} + e^{-x^2/2}         :: x**(1/3) + exp(-x**2/2)
\sum_{k=1}^{n} \frac{1}{k^2} + 1 :: Sum(1/k**2, (k, 1, n)) + 1
\sum\limits_{k=0}^\infty x^k/k!  :: Sum(x**k/gamma(k + 1), (k, 0, oo))
\int_0^\infty e^{-t}\,\mathrm{d}t :: Integral(exp(-t), (t, 0, oo))
\int_1^x \frac{dt}{t} = \ln x    :: Integral(1/t, (t, 1, x)) == log(x)
\int_0^1\int_0^y xy \,dx\,dy     :: Integral(Integral(x*y, (x, 0, y)), (y, 0, 1))
\log x + 1 - \sin 2x \cos x      :: log(x) + 1 - sin(2*x)*cos(x)
\log_2(1+\mathrm{SNR}) + \log_{b} x :: log(1 + SNR)/log(2) + log(x)/log(b)
\log\log x + \sin^2\theta        :: log(log(x)) + sin(theta)**2
P_1 + P_{\text{out}} + x^2_i + \bar{\gamma} :: P_1 + P_out + x_i**2 + gamma_bar
\left| x \right| + \lvert y\rvert + |z| :: abs(x) + abs(y) + abs(z)
\min\{a, b\} \ne \exp\left[a\right] :: min(a, b) != exp(a)
a(b+c) \cdot 2 \times 10^{-3}    :: a*(b + c)*2*10**(-3)
\begin{align} a &\le b \\ &< c \label{eq:1} \end{align} :: a <= b < c
x \in \left[0, 1\right) \text{ or } log(x) > 2 :: 0 <= x < 1 or log(x) > 2
"""


def table(text):
    return [tuple(part.strip() for part in line.split("::")) for line in text.strip().splitlines()]


@pytest.mark.parametrize(("typed", "plain"), table(TYPED))
def test_other_notations_give_the_same_tree(typed, plain):
    assert parse(typed, ["n"]) is parse(plain, ["n"])


def test_names_that_other_systems_reserve_are_variables():
    names = ["lambda", "N", "S", "I", "E", "gamma", "Q", "P1", "sum", "sinx"]
    assert parse("\xa0+\u2009".join(names)).free == set(map(var, names))


REFUSED = r"""
1/2x            :: `(1/2)*x` or `1/(2*x)`
a/b(b + 1)      :: `(a/b)*(b + 1)` or `a/(b*(b + 1))`
log x + 1       :: `log(x) + 1` or `log(x + 1)`
log x/2         :: `log(x)/2` or `log(x/2)`
sin 2x          :: `sin(2)*x` or `sin(2*x)`
log x^2         :: `log(x^2)` or `log(x)^2`
√2x             :: `sqrt(2)*x` or `sqrt(2*x)`
e^2x            :: `e^2*x` or `e^(2*x)`
x^2 + y^2 >= 2xy :: write `x*y`
(1+x)^n ≥ 1 + nx :: write `n*x`
x^{2} <= pi     :: `\pi` or `p i`
\log \sqrt{x} y :: is ambiguous
\prod_{k=1}^2 k \prod_{j=1}^2 j :: where this product ends
x > 0,5         :: `0.5` or `0, 5`
x < 1,000       :: `1.000` or `1000`
sqrt(0,5)       :: `0.5`
max(x, 0,5)     :: `0.5`
x in [0,5, 1]   :: `0.5`
x > 1 y > 2     :: `1*y` or `1, y`
|2|x| - 1|      :: pair up in two ways
x => 1          :: `>=` or `==>`
1 000           :: is missing
x > 1 for all x :: is missing
sqr(x)          :: Did you mean `sqrt`?
f(x)            :: no function `f`
log(x, 2, 3)    :: takes 1 or 2 arguments, not 3
(x + 1]         :: `(` is closed by `]`
(x + 1          :: never closed
x +             :: missing after `+`
x + oo          :: is infinite
(x > 0) + 1     :: is a formula
rtd.outage      :: only in a conjecture
0x10            :: decimal
Sum(k, k)       :: Sum(term, (variable, low, high))
Sum(k, (k, 1, m)) :: declare m integer, with `integers = ["m"]` or `--integer m`
Sum(e, (e, 1, 2)) :: `e` is not one
__import__("os").system("true") :: has no meaning
x^{2}/2y        :: is ambiguous
x^10 \le 1      :: `^{10}`
\log(x)^2       :: is ambiguous
\sin^{-1} x     :: is ambiguous
2\frac{1}{2}    :: mixed number
x \le 0{,}5     :: comma in a number
\gamma(1 + x)   :: is ambiguous
f(x + y) \le 1  :: no function `f`
(1+R)^{(m)}     :: label or a power
\sum_{k=1}^3 k + k^2 :: bracket its terms
x_{n/2}         :: letters or digits
\int_0^1 t      :: needs its differential
\fra{1}{2}      :: Did you mean `\frac`?
"""


@pytest.mark.parametrize(("text", "message"), table(REFUSED))
def test_refusals_name_the_cause_and_the_choices(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        parse(text)


def test_in_python_syntax_joined_letters_are_one_name():
    assert parse("x*y <= 2*xy") is (x * y <= 2 * var("xy"))


def test_a_caret_stands_under_the_place():
    with pytest.raises(InputError) as caught:
        parse("x + " * 40 + "y ≤≤ 2")
    _, line, carets = str(caught.value).splitlines()
    assert line[carets.index("^") :] == "≤ 2"


def test_a_number_is_not_a_formula():
    with pytest.raises(InputError, match="a formula is needed"):
        parse_formula("x + 1")


def test_dotted_names_are_variables_on_request():
    assert parse("long.inr.outage <= 2 P1", dotted=True) is (var("long.inr.outage") <= 2 * var("P1"))


@pytest.mark.parametrize(
    "text", ["x > 1, y > 1", "x>1,y>1", "x > 1; y > 1", "x > 1\ny > 1", "x, y > 1", r"x > 1 \quad y > 1"]
)
def test_hypotheses_are_separated(text):
    first, second = parse_hypotheses(text)
    assert first is (x > 1) and second is (y > 1)


@pytest.mark.parametrize("text", ["0 < x, y < 1", "x > 0,5 > y", "x > 0\n-1 < y", r"x > 1 \; y > 2"])
def test_ambiguous_lists_of_hypotheses_are_refused(text):
    with pytest.raises(InputError, match="ambiguous"):
        parse_hypotheses(text)


@pytest.mark.parametrize(
    "text",
    [
        pytest.param("(" * 20_000 + "x" + ")" * 20_000, id="brackets"),
        pytest.param(r"\frac{1}{" * 5000 + "x" + "}" * 5000, id="fractions"),
        pytest.param(r"\sqrt" * 5000 + " x", id="roots"),
        pytest.param("-" * 5000 + "x", id="signs"),
        pytest.param("x**" * 5000 + "x", id="tower"),
        pytest.param("not " * 5000 + "x > 0", id="negations"),
        pytest.param("log " * 5000 + "x", id="logs"),
        pytest.param("x + " * 30_000 + "x", id="length"),
        pytest.param("9" * 20_000, id="digits"),
        pytest.param("1e999999999", id="exponent"),
        pytest.param("1e-" + "9" * 5000, id="long exponent"),
        pytest.param("1e9999" + "/1e-9999" * 5000, id="quotient"),
        pytest.param("asinh(" * 40 + "x" + ")" * 40, id="expansion"),
    ],
)
def test_limits_are_stated(text):
    with pytest.raises(InputError, match="the limit is") as caught:
        parse(text)
    assert len(str(caught.value)) < 500


def test_a_long_polynomial_keeps_its_value_and_stays_shallow():
    polynomial = parse(" - ".join(f"{i}*x**{i}" for i in range(1, 501)))
    values = {x: 2}
    steps = {"add": int.__add__, "sub": int.__sub__, "mul": int.__mul__, "pow": pow, "neg": int.__neg__}
    for part in subterms(polynomial):
        if part is not x:
            values[part] = steps[part.op](*map(values.get, part.args)) if part.args else int(part.data)
    assert values[polynomial] == 2 - sum(i * 2**i for i in range(2, 501))
    assert defined(polynomial) is TRUE
    assert parse(to_text(polynomial)) is polynomial


def test_brackets_may_nest_up_to_the_limit():
    horner = parse("1 + x*(" * 99 + "x" + ")" * 99)
    assert parse(to_text(horner)) is horner
