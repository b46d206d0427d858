"""Formulas as papers set them. A row is `declarations ;; ... |- show :: hypotheses ;; ... |- conclusion`."""

import re

import pytest

from verifier import Claim, check
from verifier.errors import InputError
from verifier.syntax import parse, to_latex, to_text
from verifier.syntax.declarations import Declarations
from verifier.syntax.inputs import read_with_cautions
from verifier.syntax.source import TextError


def table(text):
    lines = text.strip().replace("\n    ", " ").splitlines()
    return [tuple(part.strip() for part in line.split("::")) for line in lines]


def claim(text):
    before, _, show = text.rpartition("|-")
    parts = [part.strip() for part in before.split(";;")]
    random = [part for part in parts if "~" in part or r"\sim" in part]
    define = [part for part in parts if ":=" in part]
    given = [part for part in parts if part not in random + define]
    return Claim("c", show.strip(), given, integers=["n"], random=random, define=define)


READ = r"""
\begin{align} a &\stackrel{(a)}{\le} c \nonumber \\[2pt] &\quad - d \label{eq:a_{1}} \\
    &\overset{\text{(ii)}}= f \\ &\quad \times g. \tag{3} \end{align} :: a <= c - d and c - d == f*g
\begin{multline} a = \left( b \right. \\ \left. {} - d \right) c \\ + g, \end{multline} :: a == (b - d)*c + g
\begin{eqnarray} \lefteqn{a} \\ & \mathop \ge \limits^{(b)} & c + \\ && + d, \\ &=& x \;.\end{eqnarray}
    :: a >= c + d and c + d == x
\begin{IEEEeqnarray}{rCl} \IEEEeqnarraymulticol{3}{l}{a + b} \IEEEnonumber\\* \quad &<& c \\ && +\> d
    \end{IEEEeqnarray} :: a + b < c + d
\begin{subequations}\begin{align} a &={} b \\ &{=} c \end{align}\end{subequations} :: a == b == c
\begin{array}{*{20}{l}} a &= b \\ c &> 0 \end{array}           :: a == b and c > 0
\boxed{a - \underbrace{b + c}_{\text{rest}} > 0}               :: a - b + c > 0
\mathop{\sum}\limits_{k=1}^n {\log(1+k}) > {n \choose 2}       :: Sum(log(1 + k), (k, 1, n)) > binomial(n, 2)
\int_0^1 {{x_1}{\rm{d}}{x_1}} < {{a+1} \over b}                :: Integral(x_1, (x_1, 0, 1)) < (a + 1)/b
\Gamma \left( {a,x} \right) > a\left( {1 - x} \right)          :: uppergamma(a, x) > a*(1 - x)
\log x < x, \quad x > 0                                        :: x > 0 |- log(x) < x
\log x < x \hspace{1cm} (x > 0).                               :: x > 0 |- log(x) < x
\sqrt{xy} \le x + y,\,\forall x,y \ge 0                        :: x >= 0 ;; y >= 0 |- sqrt(x*y) <= x + y
x^n \le 1 \text{ for } n \ge 1, \; x \in [0,1)                 :: n >= 1 ;; 0 <= x < 1 |- x**n <= 1
x^2 < 1 \\ \quad \text{for all $|x| < 1$.}                     :: abs(x) < 1 |- x**2 < 1
2^m > m, \quad m = 0,1,2,...                                   :: 0 <= m |- 2**m > m
m \le 2k, \quad m, k \in \{1, \dots, M - 1\}     :: 1 <= m <= M - 1 ;; 1 <= k <= M - 1 |- m <= 2*k
\forall x \in \mathbb{R}_{>0}: \log x < x                      :: x > 0 |- log(x) < x
n > 0 |- 2^n > 1, \forall n \in \mathbb{N}                     :: n > 0 ;; n >= 0 |- 2**n > 1
a = b + c, \text{ where } c = d^2, b = 2d                      :: c == d**2 ;; b == 2*d |- a == b + c
c = d^2 |- a = b + c, \quad c = d^2                            :: c == d**2 |- a == b + c
|x| = \begin{cases} x, & x \ge 0, \\ -x, & x < 0. \end{cases}  :: abs(x) == If(x >= 0, x, -x)
y = \begin{cases} 1 & \text{if } n = 1,\dots,4 \\ 0 & \text{otherwise.} \end{cases}
    :: y == If(1 <= n <= 4, 1, 0)
y = \left\{ {\begin{array}{ll} {0,}&{x < 0}\\ {x,}&{0 \le x \le 1}\\ {1,}&{x > 1} \end{array}} \right.
    :: y == If(x < 0, 0, If(0 <= x <= 1, x, 1))
X ~ Exponential(1) |- \mathsf{E}_X\left\lbrace X \middle| X > 1 \right\rbrace >
    \mathbb{P}\left(\left. X > 2 \right| X > 1\right) :: E(X, given=X > 1) > Pr(X > 2, given=X > 1)
X ~ Exponential(1) |- \mathbb E[\mathbb{1}_{\{X > t\}}] \le 1  :: Pr(X > t) <= 1
\hat X_i \sim \mathrm{Exp}(1) |- \mathbb{E}[\sum_{i=1}^n \hat X_i] = n :: E[Sum(X_hat[i], (i, 1, n))] == n
\mathcal{R} + {\cal R}_k > R + \hat{\mathcal{R}} + \bar{P_b}   :: R_cal + R_cal_k > R + R_cal_hat + P_bar_b
P^* > 1 |- {P^*}^2 > P + x^\prime                              :: P_star > 1 |- P_star**2 > P + x'
P_star[k] := 1/k |- \sum_{k=1}^n P_k^\star > P                 :: Sum(P_star(k), (k, 1, n)) > P
\sum_{m=1}^n (R^{(m)} - R^{(m-1)}) = R^{(n)} - R_0
    :: Sum(R_sup[m] - R_sup[m - 1], (m, 1, n)) == R_sup[n] - R_0
x_n^{(n+1)} > x^{(1)}_n                                        :: x_sup[n, n + 1] > x_sup[n, 1]
P^{\max} + \eta_{\rm LT}^{\text{up}} > P_{{\rm{max}}}          :: P__max + eta__up_LT > P_max
rate > 0 |- x^{\mathrm{rate}} > \gamma_{R_1}                   :: rate > 0 |- x**rate > gamma_R_1
\sum_{k_1=1}^n x_{k_1} > 0                                     :: Sum(x[k_1], (k_1, 1, n)) > 0
[x]^+ \ge a{\left( {x - y} \right)^ + }                        :: max(x, 0) >= a*max(x - y, 0)
K_1^2(x) + I_{n-1}(2x) > E_1(x) Q_1(a, b + 1)
    :: besselk(1, x)**2 + besseli(n - 1, 2*x) > expint(1, x)*marcumq(1, a, b + 1)
y = \begin{cases} 1 & x = a \\ 0 & \text{else} \end{cases}     :: y == If(x == a, 1, 0)
\begin{aligned} a &= b && \text{by Lemma 2} \\ &< c && \text{(AM--GM)} \end{aligned} :: a == b and b < c
c + {a + b} = 2({a + b})^{a + b} + {\frac{a + b}{2}}^2 + 1/{ab} + {|x|}^2 + 2{a + b \over c}
    :: c + (a + b) == 2*(a + b)**(a + b) + ((a + b)/2)**2 + 1/(a*b) + abs(x)**2 + 2*((a + b)/c)
\sum_{k=1}^n {k + k^2} > a \; - \; b > 0                       :: Sum(k + k**2, (k, 1, n)) > a - b > 0
C := x^2 |- C \ge 0, \text{ where } C = x^2                    :: C == x**2 |- C >= 0
y = 2\left\{\begin{array}{l} a \\ - b \end{array}\right\}      :: y == 2*(a - b)
R_{sup}[m] := \frac{r}{m} |- R^{(n)} < R^{(n-1)}               :: R_sup(n) < R_sup(n - 1)
K_1(1 + x) > \sqrt{K_1}                                        :: K_1*(1 + x) > sqrt(K_1)
"""


@pytest.mark.parametrize(("text", "reading"), table(READ))
def test_a_display_is_read_and_prints_back(text, reading):
    statement = claim(text).statement
    terms = [*statement.given, statement.show]
    given = " ;; ".join(to_text(term, terms) for term in statement.given)
    assert f"{given} |- " * bool(given) + to_text(statement.show, terms) == reading
    assert parse(to_text(statement.show, terms), known=terms) is statement.show
    assert parse(f"${to_latex(statement.show, terms)}$", known=terms) is statement.show


REFUSED = r"""
a = b - \\ - c                                             :: only repeat
a = b \\ -c \le d                                          :: this break is ambiguous
a \stackrel{d}{=} b                                        :: may change what the relation means
a \overset{\text{def}}{=} b                                :: may change what the relation means
a \mathop{=}\limits^{a.s.} b                               :: may change what the relation means
a \stackrel{?}{\le} b                                      :: may change what the relation means
a \approx b                                                :: abs(a - b) <= tolerance
a \doteq b                                                 :: goes in `define`
a = \mathcal{O}(1 + x)                                     :: orders of growth
a \ge n % 2                                                :: there is no `%`
x \le y, y \le z                                           :: may be a second
a = b + c, \quad c = d^2                                   :: may be a second
a \le b + 1 \text{ for } x > 0, a \ge b \text{ for } x < 0 :: may start a second
a &= b + x \quad \forall x > 0 \\ &\le c                   :: may go on with the formula
a &= b + x \quad \forall x > 0 \\ x &> 1                   :: may be a second
x^2 > 0 \iff y > 0 \quad \forall x                         :: or on the last part
\sum_{k=1}^n p_k \ge 0, \quad p_k \ge 0, k = 1,\dots,n     :: one term or of all
n^2 > 0 \text{ for } n \ge 1 \text{ odd}                   :: words cannot be read
n^2 > 0 \text{ for some } n \ge 1                          :: words cannot be read
2^m > 1, m = 1, 3, \dots                                   :: a range of integers
2^m > 1, m = n, \dots, 1                                   :: a range of integers
2^n > 1, \forall n \in \mathbb{N}                          :: start at 0 or 1
x^2 > 0, x \in \mathbb{R}_+                                :: may hold 0 or not
\forall k, p_k > 0 |- \sqrt{x} > 0                         :: ForAll
y = \begin{cases} 1 & x < 0, x > 1 \\ 0 & \text{else} \end{cases} :: `and` or `or`
\begin{cases} x = 1 \\ y = 2 \end{cases}                   :: a value and its condition
\mathcal{R} > R_{cal}                                      :: would both be R_cal
P^* > P^\star                                              :: would both be P_star
x_{i_1} > x_{i,1}                                          :: would both be x_i_1
P_max > 0 |- P^{\max} > 0                                  :: in another part
\sum_{k=1}^n x_{n_k} > 0                                   :: varies with k
\overline{xy} > 0                                          :: except on a letter
$z z^* = |z|^2$                                            :: conjugate
y^{(2)}(t + 1) > 0                                         :: a derivative is written
x^{+} > 0                                                  :: label or a power
\log(x)^+ > 0                                              :: what this + acts on
K_1(1 + x) > 0                                             :: besselk
$y = c - {a + b}$                                          :: does not print
y = x^{2}{a + b}                                           :: does not print
y = {a + b}\sqrt{x}                                        :: does not print
$y = 2{-a}$                                                :: does not print
$y = 1{2}$                                                 :: does not print
y = x \text{ eventually } z                                :: words cannot be read
y = x \;\text{since}\; z > 0                               :: words cannot be read
x > 2 \Rightarrow x > 3 \Rightarrow x > 1                  :: may be steps
y = \left(\begin{array}{c} n \\ -k \end{array}\right)      :: a matrix
y = \left|\begin{matrix} a & b \\ -c & d \end{matrix}\right| :: a matrix
y = ax \;\; -1 < x < 1                                     :: this break is ambiguous
a &= bx, \\ x &> 0                                         :: may be a second
y = \begin{cases} 1 & 0 < x, z < 1 \\ 0 & \text{else} \end{cases} :: `and` or `or`
\Pr(\text{Outage}) \le 1                                   :: is no event
x \le 1, x \in \{x_1, \dots, x_M\}                         :: a range of integers
x \le 1, x = \Delta, \dots, M\Delta                        :: a range of integers
y = x^2, \forall x, \text{ and } y \ge 0                   :: may bound `x` too
C := x^2 - 1 |- C = (x - 1)(x + 1), \quad C \in [0, 1]     :: may be a second
C := x^2 |- C \le 1, \text{ where } C = x                  :: may be a second
y = \begin{cases} 1 & x > 0 \lor z > 0, w > 0 \\ 0 & \text{else} \end{cases} :: `and` or `or`
y = \max\left(\begin{array}{l} a \\ b \\ -c \end{array}\right) :: a matrix
R^{(m)} := r/m |- R^{(n)} < R^{(n-1)}                      :: define `R_{sup}[m] = ...`
I_{n-1}(a + b) > 0                                         :: is ambiguous
"""


@pytest.mark.parametrize(("text", "cause"), table(REFUSED))
def test_a_display_with_two_readings_or_none_is_refused(text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        claim(text)


@pytest.mark.parametrize(
    ("text", "caution"),
    [
        (r"x^{(2)} \ge x", "not a power or a derivative"),
        (r"{1 + x}^2 \ge 0", "does not print"),
        (r"E_1(x) \ge 0", "the exponential integral"),
    ],
)
def test_a_reading_that_may_surprise_has_a_note(text, caution):
    assert any(caution in note for note in claim(text).cautions)


@pytest.mark.parametrize(
    ("rows", "verdict"),
    [
        (r"x & x \ge 0 \\ -x & x \le 0", "proved"),
        (r"x & x \ge 0 \\ 1 - x & x \le 0", "undefined"),
        (r"x & x > 0 \\ -x & x < 0", "undefined"),
    ],
)
def test_cases_have_a_value_only_where_they_give_one(rows, verdict):
    assert check(claim(rf"\begin{{cases}} {rows} \end{{cases}} \ge 0")).verdict.value == verdict


def test_dots_make_their_index_and_its_limit_integers():
    statement = claim(r"x^m \le M, \quad m = 1, \ldots, M").statement
    assert {x.name for x in statement.variables if x.integer} == {"m", "M"}


def test_decorated_names_serve_as_integers_and_in_hints():
    stated = Claim(
        "c", r"\hat N_{a,b} > P^\star", integers=r"\hat N_{a,b}", hint={r"\hat N_{a,b}": 1, "P^*": 2}
    )
    assert {(x.name, x.integer) for x in stated.hint} == {("N_hat_a_b", True), ("P_star", False)}


def test_an_error_has_its_position_in_the_text_as_typed():
    text = "\\begin{align} a % = 50\n &\\stackrel{(a)}{=} b \\\\[1ex] &\\approx c \\end{align}"
    with pytest.raises(TextError) as caught:
        read_with_cautions(text, (), Declarations())
    assert (caught.value.text, caught.value.start) == (text, text.index(r"\approx"))
