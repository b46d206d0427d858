"""What a definition, a binder or an expectation reaches. A claim is written `show @key text @key text`."""

import re

import pytest

from verifier import Claim
from verifier.errors import InputError
from verifier.language import reals
from verifier.syntax import parse, to_latex, to_text

XY = "@random X, Y ~ Exponential(1)"


def table(text):
    return [tuple(part.strip() for part in line.split("::")) for line in text.strip().splitlines()]


def claim(text):
    show, *entries = text.replace("@XY", XY).split(" @")
    fields = {}
    for key, _, value in (entry.partition(" ") for entry in entries):
        fields.setdefault(key, []).append(value)
    return Claim("c", show, **fields)


REFUSED = r"""
E[g(Y)^2] > 0 @define g(y) = Pr(X > y) @XY                      :: may average over Y too
E[g(X)] > 0 @define g(y) = Pr(X > y) @XY                        :: may average over X too
E[g(Y)] > 0 @define g(y) = Var[X*y] @XY                         :: may average over Y too
E(g(Y), given=Y > 1) > 0 @define g(y) = E[X*y] @XY              :: may average over Y too
E[h(Y)] > 0 @define g(y) = Pr(X > y) @define h(z) = g(z)^2 @XY  :: may average over Y too
E[h(Y)] > 0 @define m = E[X*y] @define h(y) = m^2 @XY           :: may average over Y too
D(t^2) == 2*t @define D(u) = Derivative(u, t)                   :: its t may vary inside
A(t^2) == 1/3 @define A(u) = Integral(u, (t, 0, 1))             :: its t may vary inside
E(X - 1)^2 == 1 @XY                                             :: `E[(X - 1)^2]` or `E[X - 1]^2`
\mathbb{E}(XY)^{2} = 1 @XY                                      :: `\mathbb{E}[(XY)^{2}]` or
\mathbb{E}_{a}[aX] = 1 @XY                                      :: must list random variables
E_X[X*Y] == 1 @XY                                               :: `Y` is random, and stands outside
E[X] > 0 @given E[X^2] < oo @XY                                 :: `in Reals`
E[exp(i*t*X)] == 1 @XY                                          :: imaginary unit
f(pi) == -1 @define f(x) = exp(i*x)                             :: imaginary unit
exp(pi*(1 + j*x)) > 0                                           :: imaginary unit
\frac{df(0)}{dx} = 1 @define f(x) = x                           :: write f'(a)
\frac{dy}{dx}(0) = 1 @define y = x                              :: \Big|_{x = 0}` or
2x + \frac{dy}{dx}\Big|_{x=0} = 1 @define y = x                 :: the point of one derivative
\frac{dy}{dx}\Big|_{x=0}^{2} = 1 @define y = x                  :: an upper limit or a power
y' == 2*x @define y = x^2                                       :: write Derivative(y, variable)
\sum_{i=1}^3 a_i > 0 @define a_k = 1/k                          :: define `a[k] = ...`
Increasing(y, (x, 0, 1)) @given y == -x                         :: put it under `define`
Derivative(log(y), x) == 0 @given y == exp(x)                   :: put it under `define`
Convex(x^3, (x, -oo, oo)) @given x > 0                          :: narrow its range
Maximum(x, (x, 0, 2)) <= 1 @given 0 < x <= 1                    :: narrow its range
Limit(abs(x)/x, x, 0) == -1 @given x < 0                        :: the side of the limit, "-"
Limit(sin(pi*n), n, oo) == 0 @given n in Integers               :: write `n: integer`
x \text{ is concave in } x \in [0, 1]                           :: an open interval
Derivative(x^2, x)(1) == 2                                      :: `Derivative(..., at=1)` or
(\frac{d}{dx} x^2)(a) = 2                                       :: \Big|_{x = a}` or
d/dx x^2 + x == 1                                               :: `(d/dx x^2) + x` or
d^2/dx^3 (x^3) == 1                                             :: a derivative is written
Increasing(-log(P), (p, 0, 1))                                  :: has only `P`
Var[Sum(h_m, (m, 1, 3))] == 3 @random h_m ~ Exponential(1)      :: declare the family `h[m] ~ ...`
E[aX + Y] > 0 @XY                                               :: write `a*X`
E[Pg + g] > P @random g ~ Exponential(1)                        :: write `P*g`
E[X_1] > 0 @random X_1, ..., X_n ~ Exponential(1)               :: a family `X[i] ~ Law(...)`
E[X] > 0 @random X ~ Any, Y ~ Any                               :: list the next one apart
"""

READ = r"""
E[g(Y)] > 0 @define g(y) = Pr(X > y) @XY                        :: E[g(Y)] > 0
E[g(Y)^2] > 0 @define g(y) = Pr_X(X > y) @XY                    :: E[g(Y)**2] > 0
E[g(Y)^2] > 0 @define g(y) = y*E[X] @XY                         :: E[g(Y)**2] > 0
\mathbb{E}_{X,Y}[XY] = E_X[X] @XY                               :: E[X*Y] == E[X]
\mathbb{E}_Y[\mathbb{E}_X[XY]^2] > 0 @XY   :: E[Expectation(X*Y, (X, Exponential(rate=1)))**2] > 0
E[E_X(1 + X)] > E_X @XY                                         :: E[E_X*(1 + X)] > E_X
E(X)^2 < E[X + Y]^2 @XY                                         :: E[X]**2 < E[X + Y]**2
F(t) > 0 @define F(s) = Integral(exp(s*t), (t, 0, 1))           :: F(t) > 0
y' > y @define y = x^2 @given y' > 0                            :: y' > y
1 = \frac{d}{dx} x^2 \Big|_{x=a} + 2                            :: 1 == Derivative(x**2, x, at=a) + 2
\zeta(1 - r) > 0 @given 0 < \zeta < 1                           :: zeta*(1 - r) > 0
harmonic(1 - r) > 0 @given harmonic > 0                         :: harmonic*(1 - r) > 0
d/dx(x^2) + d**2/dt**2 sin(t) == 0      :: Derivative(x**2, x) + Derivative(sin(t), t, 2) == 0
x*d/dtheta [theta^2] == 0                                       :: x*Derivative(theta**2, theta) == 0
d/dx*(a + b) > 0 @given dx > 0                                  :: d/dx*(a + b) > 0
E[aX + Y] > 0 @given aX > 0 @XY                                 :: E[aX + Y] > 0
Limit(1/x, x, oo) == 0 @given x > 0                             :: Limit(1/x, x, oo) == 0
Maximum(x, (x, 0, 2)) > x @given x > 1                          :: sup(x, (x, 0, 2)) > x
Maximum(x, (x, 0, 2)) > y @given x > 1, y < x                   :: sup(x, (x, 0, 2)) > y
"""

CAUTIONED = r"""
E[X | Y = 1] == 1 @XY                                           :: has probability 0
Sum(p[k], (k, 1, 3)) > p1                                       :: and not p[1]
E[X*X'] == 1 @XY                                                :: `X'` is a constant
Var[h_m + h_1] == 2 @random h_m ~ Exponential(1)                :: `h_1` is a constant
Derivative(f(0), x) == 1 @define f(x) = x                       :: `f(0)` does not depend on `x`
"""


@pytest.mark.parametrize(("text", "message"), table(REFUSED))
def test_refused(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        claim(text)


@pytest.mark.parametrize(("text", "echo"), table(READ))
def test_read(text, echo):
    assert to_text(claim(text).show) == echo


@pytest.mark.parametrize(("text", "caution"), table(CAUTIONED))
def test_cautioned(text, caution):
    assert caution in " ".join(claim(text).cautions)


def test_a_variable_is_printed_apart_from_the_function_of_its_name():
    (zeta,) = reals("zeta")
    formula = parse("zeta(1 - x)") > zeta
    assert parse(to_text(formula)) is formula


@pytest.mark.parametrize(
    "text",
    [
        "Convex(x^2 + 1, (x, 0, oo), strict=True) and y > 0",
        "y > 0 -> Concave(x*y, (x, -oo, oo))",
        "not Increasing(k^2, (k: integer, 0, 5))",
        "Decreasing(Sum(k, (k, 1, n)), (n: integer, 1, oo)) or Increasing(1/x, (x, 1/2, a))",
    ],
)
def test_a_trend_reads_back_from_latex(text):
    assert parse(to_latex(parse(text))) is parse(text)
