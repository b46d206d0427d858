"""Text that could pass for something else. A claim is written `given ;; given |- show`."""

import re

import pytest

from verifier import Claim, check
from verifier.arq.explore import Conjecture
from verifier.errors import InputError
from verifier.kernel.terms import var
from verifier.language import reals, sequences
from verifier.syntax import parse, suggest, to_text


def table(text):
    return [tuple(part.strip() for part in line.split("::")) for line in text.strip().splitlines()]


def claim(text):
    given, _, show = text.rpartition("|-")
    return Claim(
        "c", show.strip(), [part.strip() for part in given.split(";;")], integers=["n"] * ("n" in text)
    )


READ = r"""
Q^2(x) + Q²(y) > gamma**2(x)               :: Q(x)**2 + Q(y)**2 > gamma(x)**2
\Gamma^2(x) > \Gamma^{3}\left(x + 1\right) :: gamma(x)**2 > gamma(x + 1)**3
sec^2(x) > erf^2(x) + cot^2(x)             :: sec(x)**2 > erf(x)**2 + cot(x)**2
\log_2^2(x) > \log^2_2 x                   :: log2(x)**2 > log2(x)**2
{Q^2}\left(x\right) > {\log_2}(x) + Q{(x)} :: Q(x)**2 > log2(x) + Q(x)
{h}_{1} + {\hat h}_2 > {h_1}^2 + {x^2}^3   :: h_1 + h_hat_2 > h_1**2 + (x**2)**3
x^{\phi}_1 > x^{\theta}_1 + \sin^2{x}y    :: x_1**phi > x_1**theta + sin(x)**2*y
\sin{x}y > \sin^{2}{\left(x \right)}       :: sin(x)*y > sin(x)**2
\Gamma(a, x) + \gamma(a, x) > 0            :: uppergamma(a, x) + lowergamma(a, x) > 0
Gamma[a, x] > 0                            :: uppergamma(a, x) > 0
Log[10, x] > Log[x] + Log(x, 2)            :: log(x)/log(10) > log(x) + log(x)/log(2)
x^2(1 - y) > sigma^2(a + b)                :: x**2*(1 - y) > sigma**2*(a + b)
p^{k}(1-p)^{n-k} < a^{-1}(b + c)           :: p**k*(1 - p)**(n - k) < a**(-1)*(b + c)
x**log(y) > g**sin(y)                      :: pow(x, log(y)) > pow(g, sin(y))
h > 0 |- h^2(1 + x) > 0                    :: h**2*(1 + x) > 0
\gamma^2(1 + \gamma) > {P_1}(1 + x)        :: gamma**2*(1 + gamma) > P_1*(1 + x)
p[1 - p] > p(1 - p)                        :: p*(1 - p) > p*(1 - p)
a\left[1 + \log x\right] > b(x + y)        :: a*(1 + log(x)) > b*(x + y)
a > 0 |- a(b + c) > 0                      :: a*(b + c) > 0
E > 0 |- E(1 - p) < E X                    :: E*(1 - p) < E*X
\frac{d}{d_0} + \frac{d}{d+1} > \frac{ad}{dc} :: d/d_0 + d/(d + 1) > a*d/(d*c)
\frac{d}{d(d+1)} > \frac{d - 1}{dn}        :: d/(d*(d + 1)) > (d - 1)/(d*n)
(ax + by)(cx + dy) \ge d/d_1               :: (a*x + b*y)*(c*x + d*y) >= d/d_1
dx > 0 |- dy/dx > 1                        :: `dy`/`dx` > 1
\int_0^1 dx = \int_0^1 t\,dt \cdot t       :: Integral(1, (x, 0, 1)) == Integral(t, (t, 0, 1))*t
\int_0^1 x\,dx \int_0^1 x\,dx > 0          :: Integral(x, (x, 0, 1))*Integral(x, (x, 0, 1)) > 0
SNR > 0 |- \log(1+SNR) \le SNR^2           :: log(1 + SNR) <= SNR**2
Pout > 0 |- \sqrt{Pout} > 2Pout            :: sqrt(Pout) > 2*Pout
Pt > 0 |- \log(1 + Pt) > 0                 :: log(1 + Pt) > 0
phi > 0 |- \varphi > \varepsilon           :: phi > epsilon
x > 0 |- 𝑥 > 𝐲                             :: x > y
\sum_{n=1}^3 P_{min} h_{\mathrm{sn}} > a_{1,2} + a_{12} :: Sum(P_min*`h_sn`, (n, 1, 3)) > a_1_2 + a_12
P_t > 0 |- Integral(P_t*t, (t, 0, 1)) > 0  :: Integral(`P_t`*t, (t, 0, 1)) > 0
T > 0 |- x^T > e^H + 2^H                   :: x**T > exp(H) + 2**H
\gamma^T > x^{\mathrm{snr}}                :: gamma**T > x**snr
\Delta > 0 |- \Delta x > 2km               :: Delta*x > 2*k*m
i > 0 |- e^{i\pi} > 1                      :: exp(i*pi) > 1
Integral(e^{-t}, (t, 0, oo)) = 1           :: Integral(exp(-t), (t, 0, oo)) == 1
\begin{array}{ll} a &\le b \end{array}     :: a <= b
I_{0}\left(x\right) \ge I_0^2(2x)          :: besseli0(x) >= besseli0(2*x)**2
\sqrt[3]{-8} = \sqrt[4]{-8} + \sqrt[3]{x}  :: -(8**(1/3)) == (-8)**(1/4) + x**(1/3)
Q^{-1}(x) > \Phi^{-1}(1 - u) + Q^2(x)      :: Qinv(x) > -Qinv(1 - u) + Q(x)**2
erf^-1(x) > zeta^2(x + 1) - EulerGamma     :: erfinv(x) > zeta(x + 1)**2 - EulerGamma
2\binom{n}{k+1}^2 > \Phi(x) \zeta(s + 1)   :: 2*binomial(n, k + 1)**2 > Phi(x)*zeta(s + 1)
beta[1] < beta[2]                          :: `beta`[1] < `beta`[2]
\beta(1 - x) < \operatorname{beta}(a, b)   :: beta*(1 - x) < beta(a, b)
zeta(1 - zeta) < beta(1 - beta) + sign     :: zeta*(1 - zeta) < beta*(1 - beta) + sign
\mathrm{harmonic} > \beta^2(1 + x) \Phi    :: harmonic > beta**2*(1 + x)*Phi
Ei > 0 |- \frac{Ei}{2} < \mathrm{Ei}       :: Ei/2 < Ei
\mathrm{Ei}(x) \not= Ei(x) + MMSE          :: Ei(x) != Ei(x) + MMSE
dmin/dmax < d/dmax + data/delay            :: `dmin`/`dmax` < d/`dmax` + `data`/`delay`
(1-p)^T (1+p) \le a_nx^2 + e^{+x}          :: (1 - p)**T*(1 + p) <= a_n*x**2 + exp(x)
exp1 + cos2 < slog + blogs                 :: `exp1` + `cos2` < `slog` + `blogs`
a(x-1) \le a(y-1)                          :: a*(x - 1) <= a*(y - 1)
x*-1 < x**1/2 + x^11/2 + 2(3) + _t         :: x*(-1) < (x**1)/2 + (x**11)/2 + 2*3 + `_t`
P_t > 0 |- P_th^2 \ge p_in_i + \bar{\ell}  :: P_t*h**2 >= p_i*`n_i` + ell_bar
\ln 2\pi\,x < \log_2 (3)                   :: log(2*pi*x) < log2(3)
\cos 2\pi\,f < \ln 2x                      :: cos(2*pi*f) < log(2*x)
"""


@pytest.mark.parametrize(("text", "plain"), table(READ))
def test_text_with_one_reading_gets_it(text, plain):
    assert claim(text).show is parse(plain, ["n"])


REFUSED = r"""
\Gamma^{-1}(x) > 0                 :: name the inverse function
zeta[2] > 1                        :: term of a sequence
zeta^-1(x) > 0                     :: name the inverse function
Q > 0 |- Q^2(1 + x) > 0            :: `Q^2*(...)` or `(Q(...))^2`
\Phi^{-1}(1 - u) > \Phi            :: ambiguous
f^2(x + y) > f^2(x - y)            :: write `f^2*(...)`
{f^{-1}}(2x) > 0                   :: no function
W²(x) > 0                          :: no function `W`
I_0(1 + x) \ge 1                   :: besseli0(x)
I_0 > 0 |- I_0(x) \ge 1            :: no function
x^2(t) > x                         :: no function `x`
H > 0 |- H(p) < H                  :: no function `H`
f{\left(x \right)} > 0             :: no function `f`
\log{\left(x \right)}^{2} > 0      :: is ambiguous
\sin^2(x)^3 > 0                    :: is ambiguous
\pi(x) < x                         :: no function
f'(x) > 0                          :: a derivative is written
(x^2)' = 2x                        :: a derivative is written
\frac{x\,dy}{d\theta} > 0          :: a derivative is written
\frac{d \log y}{d \log x} > 0      :: a derivative is written
\frac{d}{d(x^2)} x > 0             :: a derivative is written
\frac{{{d^2}y}}{{d{x^2}}} = 2      :: a derivative is written
Q^(2)(x) > 0                       :: a derivative is written
C^2(2P) > 0                        :: no function `C`
y == x**2 |- dy/dx == 2*x          :: a derivative is written
d^2y/dx^2 > 0                      :: a derivative is written
d**2*y/dx**2 > 0                   :: a derivative is written
d2y/dx2 > 0                        :: a derivative is written
d(x^2)/dx > 0                      :: a derivative is written
dy/dθ > 0                          :: a derivative is written
(d/dt)*t > 0                       :: a derivative is written
\partial_x y > \dot{x}             :: a derivative is written
∂y/∂x > 0                          :: a derivative is written
dy = 2x\,dx                        :: only in an integral
\int_0^2 1 \, dx^2 = 4             :: a differential is d and a variable
\int_0^1 x \, dF(x) > 0            :: a differential is d and a variable
\int_0^1 dx\, x^2 = 1/3            :: before the differential
\int_1^2 \frac{dx}{x} x^2 > 0      :: before the differential
\int_0^1\int_0^1 dx\,dy\, x > 0    :: before the differential
\int_0^1 x\,dx \int_0^x y\,dy > 0  :: before the differential
log[10, x] > 1                     :: `log(10)/log(x)` or `log(x)/log(10)`
log[2](x + 1) > 1                  :: log(x, base)
\log_{2a} x > 1                    :: log(x, base)
ArcTan[x, y] > 0                   :: takes 1 argument
x < Inf                            :: `oo`
GoldenRatio < 1                    :: no constant
x > 0 |- x[t+1] - x[t] == x        :: also used as a number
x[t+1] \ge x[t-1]                  :: declare t integer
y(t+1) \ge y(t-1)                  :: no function `y`
Q[1] >= 0                          :: term of a sequence
E[X^2] = E X^2                     :: expectations
E > 0 |- E\{X + Y\} > 0            :: expectations
E(X + Y) = E X + E Y               :: expectations
E{X^2} >= 0                        :: expectations
EX^2 \ge (EX)^2                    :: expectations
\mathbb{E}[X] > 0                  :: expectations
Var(X + Y) \ge 0                   :: expectations
P > 0 |- P(X > 1) < 1              :: Pr(event, variable, law)
\sin x = x + o(x + 1)              :: orders of growth
\operatorname{sgn} x \le 1         :: needs its brackets
sinc(x + 1) \le 1                  :: no function `sinc`
x > 0 |- lnx <= x - 1              :: `ln(x)`
sinx \le 1                         :: `sin x`
Eb/N0 >= ln2                       :: `ln(2)`
1/sqrt2 < 1                        :: `sqrt(2)`
p > 0 |- plogp <= p                :: `p*log(p)`
x^{[1]} > 0                        :: label or a power
xe^x > -1                          :: `x*e`
a*b > 0 ;; abc == 1 |- a + b + c > 0 :: `a*b*c`
x1^2 + x2^2 >= 2x1x2               :: `x1*x2`
xy > 0 |- \frac{xy}{x} \ne 0       :: `x*y`
P1 > 0 |- \sqrt{P_1} > 0           :: `P1` is `P_1` in another part
eps > 0 |- \epsilon > 0            :: in another part
\phi + \varphi = 2\phi             :: would both be phi
\epsilon > 0 |- \varepsilon > 0    :: would both be epsilon
x_\theta = x_\vartheta             :: would both be x_theta
ϕ = φ                              :: would both be phi
𝐱 = x                              :: would both be x
\mathsf{P} = P                     :: would both be P
\mathbf{x} = x                     :: a plain name of its own
\frac{\Delta y}{\Delta x} > 0      :: factor or part of a name
Σ x_i > 0                          :: Sum(term
\sum_{k=1}^{n} a_{k,t} > 0         :: varies with k
\sum_{k=1}^{n} a_{2k} > 0          :: varies with k
\sum_{k=1}^{n} \hat{a}_{jk}' > 0   :: varies with k
\sum_{k_1=1}^{n} x_{k_1,2} > 0     :: varies with k_1
a_k > 0 |- Sum(a_k, (k, 1, n)) > 0 :: index of `a`
Integral(x_t, (t, 0, 1)) == x_t    :: varies with t
x⁽ᵏ⁾ > 0                           :: label or a power
x^+ - x > 0                        :: label or a power
x^T x >= 0                         :: transpose
P >= 10dB                          :: units
P \ge 10\,dBm                      :: units
P \ge 10\,\mathrm{W}               :: units
\sin 30^\circ = 1/2                :: units
sin(30°) = 1/2                     :: units
\sin(30^o) = 1/2                   :: units
e^{i\pi} = -1                      :: imaginary unit
exp(-2*pi*j*f) == 1                :: imaginary unit
Exp[I*pi] == -1                    :: imaginary unit
e^{ix} = \cos x + i \sin x         :: imaginary unit
|e^{jx}| = 1                       :: imaginary unit
i^2 = -1                           :: imaginary unit
abs(1 + 1j) > 1                    :: imaginary unit
\{x\} < 1                          :: `x - floor(x)`
[x] <= x                           :: `floor(x)`
1.\overline{3} > 1                 :: cannot be read
x > 1 & y > 1 \cdot 2              :: `1*y` or `1, y`
n!=n(n-1)!                         :: factorial
sigma^2_n > 0                      :: comes before its exponent
||x||_2 >= 0                       :: a subscript belongs to a name
f(x) - f* + 1 > 0                  :: x_star
x* - y > 0                         :: x_star
x^1/2 >= 0                         :: x^(1/2)
x < 3 x 10^5                       :: times sign
x < 1.5x10^{-3}                    :: times sign
x <= y + 1 (3)                     :: number of an equation
P_out \le 1                        :: `_{out}`, or `_o ut`
h_sr > 0 |- \sqrt{h_sr} > 0        :: `_{sr}`
\ln 2\,R > 0                       :: `\ln(2)*R` or `\ln(2*R)`
D_x x^2 = 2x                       :: a derivative is written
dI/dsnr > 0                        :: a derivative is written
|a + bi|^2 = a^2 + b^2             :: imaginary part
|3 + 4i| = 5                       :: imaginary unit
\mathrm{Ei}\,x > 0                 :: needs its brackets
1 > p, q > 0 |- p > 0              :: `1 > p > 0, 1 > q > 0`
x \le frac{1}{2}                   :: `\frac`
\begin{vmatrix} a & b \end{vmatrix} > 0 :: cannot be read
"""


@pytest.mark.parametrize(("text", "cause"), table(REFUSED))
def test_other_text_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        claim(text)


@pytest.mark.parametrize(
    "text", ["\theta > 0", "\rho > 0", "\nu > 0", "x \ne 0", "\frac{1}{2} > 0", "\beta > 0"]
)
def test_a_backslash_lost_to_an_escape_is_noticed(text):
    with pytest.raises(InputError, match="lost its backslash"):
        Claim("c", "x > 0", text)


@pytest.mark.parametrize("text", ["x > 0\nu > 0", "\nu > 0\nx > 0\n", "x > 0\r\n\tu > 0"])
def test_a_line_may_start_with_any_name(text):
    assert set(Claim("c", "x > 0", text).given) == {var("x") > 0, var("u") > 0}


CAUTIONS = r"""
gamma(gamma) > 0               :: `gamma` is a function before a bracket, and a variable elsewhere.
E^x > 0                        :: `E` is a variable. Euler's number is `e`.
ln(N) > 0                      :: `n` is declared an integer, and does not occur.
x*y <= 2*xy                    :: `xy` is one variable, and not `x*y`.
P1 == P_1                      :: `P1` and `P_1` are different variables.
y = x^2 |- y' = 2x             :: `y'` is a variable of its own, and not a derivative or transpose of `y`.
n > 0 |- H_n > 0               :: `H_n` is one variable, and does not depend on `n`.
exp(i*x) > 0                   :: `i` is a real variable, and not the imaginary unit.
log(2, x) > 0                  :: In `log(2, x)` the second argument is the base.
u(t - 1) \ge 0                 :: `u` is a variable, which multiplies the bracket after it.
x^{(k+1)} \le x                :: `x^{(k+1)}` is a power, and not a term of a sequence.
x > 0 |- x(k+1) \ge x          :: `x` is a variable, which multiplies the bracket after it.
x^T >= 0                       :: `T` is a variable, and not a transpose.
P >= 5W |- P > 1               :: `W` is a variable, and not a unit.
P >= 10*dB |- P > 1            :: `dB` is a variable, and not a unit.
b > 0 |- abs(a + bi) > 0       :: `bi` is a variable, and not an imaginary part.
E\log x \le \log(Ex)           :: `E` is a variable, and not an expectation.
C_m^k \ge 1                    :: `C_m` is a variable, and not a binomial coefficient.
\log(1 + SIR) \le SIR          :: `SIR` is a product. As one name it is `\mathrm{SIR}`.
R^{UL} \le R                   :: `UL` is a product. As one name it is `\mathrm{UL}`.
I_0(x) >= 1                    :: `I_0` is the Bessel function, besseli0.
\sqrt[3]{x} \le 1              :: The root of `{x}` is a power, with no value below 0.
0 < x, y < P |- x < P          :: `0 < x` and `y < P` each bound one variable only.
0 < e < 1 |- e^2 < e           :: `e` is Euler's number. A variable of that name goes in backquotes.
"""


@pytest.mark.parametrize(("text", "caution"), table(CAUTIONS))
def test_a_surprising_reading_comes_with_a_caution(text, caution):
    assert claim(text).cautions == (caution,)


@pytest.mark.parametrize(
    "text",
    [
        "n > 0 ;; 0 < x < 1 |- x(1 - x) < n*gamma(x) + Q(x) + e^x",
        r"a, b, c > 0 |- abc \le k(k + 1)",
        r"T, W, Q > 0 |- x^T + Q x \le 2W",
    ],
)
def test_a_plain_claim_has_no_caution(text):
    assert claim(text).cautions == ()


def test_a_conjecture_has_its_cautions_too():
    assert Conjecture("c", "inr.outage <= rtd.outage").cautions == ()
    conjecture = Conjecture("c", "log(2, 2 + R) >= 0", retransmissions=1)
    assert check(conjecture).cautions == ("In `log(2, 2 + R)` the second argument is the base.",)


def test_a_subscript_on_a_known_sequence_is_its_term():
    (P,) = sequences("P")
    assert Claim("c", r"P_1 \le 2", P(1) < 1).show is (P(1) <= 2)


def test_the_names_of_terms_are_never_doubted():
    dx, dy, x, y, xy = reals("dx dy x y xy")
    term = dy / dx < x * y / xy
    assert parse(to_text(term), known=[term]) is term


@pytest.mark.parametrize(("word", "near"), [("sqr", "sqrt"), ("lgo", "log"), (r"\binom", ""), (r"\sim", "")])
def test_only_a_close_name_is_suggested(word, near):
    assert suggest(word, ["sqrt", "log", r"\in", r"\sin"]) == (near and f" Did you mean `{near}`?")


@pytest.mark.parametrize("arguments", [["\theta > 0"], ["x > 0", "--integer", "\tau"]])
def test_the_command_line_passes_a_lost_backslash_on(cli, arguments):
    run = cli("prove", *arguments)
    assert run.code == 2 and "lost its backslash" in run.err
