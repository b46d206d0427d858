"""Definitions, sequences and arbitrary functions in text."""

import re
from itertools import product

import pytest
import sympy

from verifier import Claim
from verifier.catalogue.arguments import pair_at, place_of
from verifier.errors import InputError
from verifier.evidence.reading import read
from verifier.kernel.logical.definitions import expanded
from verifier.kernel.logical.normal import normal
from verifier.language import Call, Lambda, integers, reals, sequences
from verifier.recheck.texts import require_point, require_statement
from verifier.syntax import from_sympy, parse, point_to_text, to_latex, to_sympy, to_text


def claim(text, **more):
    """Written `definition ;; definition ::= given |- show`, where n is an integer."""
    define, _, rest = text.rpartition(" ::= ")
    given, _, show = rest.rpartition(" |- ")
    return Claim("c", show, given, define=define.split(" ;; ") if define else (), integers="n", **more)


def table(rows):
    return [[cell.strip() for cell in row.split(" :: ")] for row in rows.strip().splitlines()]


MEANINGS = r"""
r = a/b ::= Derivative(r, a) > r                        :: Derivative(a/b, a) > a/b
w = k**2 ::= Sum(w, (k, 1, n)) > Integral(w, (k, 0, 1)) :: Sum(k**2, (k, 1, n)) > Integral(k**2, (k, 0, 1))
w = a[k] ::= Maximum(w, (k: integer, 1, n)) > 0         :: Maximum(a[k], (k: integer, 1, n)) > 0
w = 1/k ;; v = 2*w ::= Limit(v, k: integer, oo) == 0    :: Limit(2*(1/k), k: integer, oo) == 0
w = 1/t ::= ForAll(t, w > 0) or Convex(w, (t, 0, 1))    :: ForAll(t, 1/t > 0) or Convex(1/t, (t, 0, 1))
r = a/b ;; f(a) = r + a ::= f(2) > r                    :: 2/b + 2 > a/b
d(x, y) = x - 2*y ::= d(y, x) > d(x, d(y, x))           :: y - 2*x > x - 2*(y - 2*x)
d(x, y) = x/y + z ;; g(z, x, y) = d(y, x) ::= g(x, y, z) > 0 :: z/y + x > 0
S(m) = Sum(k*m, (k, 1, m)) ::= Sum(S(k), (k, 1, n)) > 0 :: Sum(Sum(j*k, (j, 1, k)), (k, 1, n)) > 0
S(m) = a[m] ;; T(j) = S(2*j) ;; h(x) = x + 1 ::= T(h(n)) > 0 :: a[2*(n + 1)] > 0
f(n) = n/2 ::= f(x) > n                                 :: x/2 > n
a = x ;; f(a) = a**2 ::= f(3) > a                       :: 9 > x
f(e) = e**2 ::= f(x) > e                                :: x**2 > e
gamma = 2*x ;; e = y ;; E = z ::= gamma*e**2 > E*n!     :: 2*x*y**2 > z*gamma(n + 1)
Q(x) = x + 1 ;; exp(x) = 2*x ::= Q(y) > exp(y)          :: y + 1 > 2*y
K = 2*x ;; f(t) = t + 1 ::= K(1 + y) > f^2(y)           :: 2*x*(1 + y) > (y + 1)**2
inside(x) = 0 < x < 1 ;; fine = y > 0 ::= inside(y/2) or fine :: 0 < y/2 < 1 or y > 0
snr = \frac{P}{N_0} ;; \gamma \triangleq 2 snr ::= \gamma(1 + P) > snr :: 2*(P/N_0)*(1 + P) > P/N_0
u(k) := \eta - 1/g_k ::= \sum_{j=1}^n u_j > u(1)        :: Sum(eta - 1/g[j], (j, 1, n)) > eta - 1/g[1]
Q(x) = x + 1 ::= Q^2(y) > 0                             :: (y + 1)**2 > 0
a(k) = 1/k ::= a_{n+1} > a_n + a_1                      :: 1/(n + 1) > 1/n + 1
a[k] = 1/k ::= a_1 > a[n]                               :: 1 > 1/n
p_1 > p_{max} |- \sum_{k=1}^n p_k > p_n                 :: p[1] > p_max |- Sum(p[k], (k, 1, n)) > p[n]
p_{n+1}^2 > p_1                                         :: p[n + 1]**2 > p[1]
\sum_{i=1}^n \sum_{j=1}^n q_{ij} > q_{1,2}              :: Sum(Sum(q[i, j], (j, 1, n)), (i, 1, n)) > q[1, 2]
q_{1,n+1} > 0                                           :: q[1, n + 1] > 0
\sum_{k=1}^n \bar\gamma_k > 0                           :: Sum(gamma_bar[k], (k, 1, n)) > 0
p[1 - p] > x**a[n]                                      :: p*(1 - p) > x**(a[n])
a\left[1 - y\right] > P_t \sum_{t=1}^n t                :: a*(1 - y) > P_t*Sum(t, (t, 1, n))
Gamma[n] > Q[n]                                         :: gamma(n) > `Q`[n]
\frac{d}{dy} f(y) > 0 |- f(1) > 0                       :: Derivative(f(y), y) > 0 |- f(1) > 0
f'(y) > 0 |- f(1) > 0                                   :: Derivative(f(y), y) > 0 |- f(1) > 0
Convex(f(y), (y, 0, 2)) ==> f(1) > 0                    :: Implies(Convex(f(y), (y, 0, 2)), f(1) > 0)
"""


@pytest.mark.parametrize(("text", "meaning"), table(MEANINGS))
def test_a_claim_means_its_expansion_and_reads_back(text, meaning):
    short, long = claim(text), claim(meaning)
    assert [normal(expanded(part)) for part in (*short.given, short.show)] == [
        normal(part) for part in (*long.given, long.show)
    ]
    require_statement(read(short.statement).to_json(), short.statement)


REFUSED = r"""
a = b ;; b = 1 ::= a > 0               :: `b` is used before it is defined
f(x) = x*f(x - 1) ::= f(1) > 0         :: in terms of itself
a = 1 ;; a = 2 ::= a > 0               :: defined twice
a + 1 = x ::= a > 0                    :: a definition is written
f(x, x) = x ::= f(1, 2) > 0            :: used twice
f(0) = 1 ::= f(0) > 0                  :: a parameter is a name
a = 1, b = 2 ::= b > 0                 :: a text of its own
a = 1 and b = 2 ::= b > 0              :: a text of its own
P_1 = x ::= P1 > 0                     :: spell them alike
a = 1 + ::= x > 0                      :: something is missing
a = foo(x) ::= a > 0                   :: in the definition of `a`: there is no function `foo`
a = x ::= Derivative(a**2, a) > 0      :: `a` is defined, so it cannot vary
a = x ::= \int_0^1 a da > 0            :: `a` is defined, so it cannot vary
f(x) = x ::= f > 0                     :: takes 1 argument, not 0
f(x) = x ::= f' > 0                    :: a derivative needs its argument
gamma = x ::= gamma(x + 1) > 0         :: write `gamma*(...)`
n = x/2 ::= n > 0                      :: cannot be declared integer
S(m) = Sum(k, (k, 1, m)) ::= S(x) > 0  :: the parameter m of `S` must be an integer
a_k = 1/k ::= Sum(a_k, (k, 1, n)) > a_1 :: define `a[k] = ...`
z = exp(i*pi) ::= z == -1              :: imaginary unit
H(p) = p[1] ::= H(x) > 0               :: `p` is a parameter
x[1] > x                               :: also used as a number
Q[n] > Q(1)                            :: may be a term of a sequence
q[1, 2] > q[1]                         :: 2 indices elsewhere
q[1, 2, 3] > 0                         :: one index or two
p_k > 0 |- \sum_{k=1}^n p_k > 0        :: ForAll((k: integer
Maximum(a[t], (t, 1, n)) > 0           :: `t: integer`
Convex(f(y), (y, 0, 1))                :: no function `f`
Convex(f(y), (y, 0, 1)) |- g(1) > 0    :: no function `g`
f(y) > 0 |- f(1) > 0                   :: no function `f`
"""


@pytest.mark.parametrize(("text", "cause"), table(REFUSED))
def test_a_slip_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        claim(text)


@pytest.mark.parametrize(
    ("first", "step", "use"),
    [("a0 = x", "a{1} = a{0}*a{0}", "a40"), ("f0(x) = x + x", "f{1}(x) = f{0}(f{0}(x))", "f40(1)")],
)
def test_an_explosion_is_refused(first, step, use):
    with pytest.raises(InputError, match="too large"):
        Claim("c", f"{use} > 0", define=[first, *(step.format(k, k + 1) for k in range(40))])


def test_each_definition_is_echoed_once_and_by_name():
    reading = read(claim("s = 2*y ;; d(x, y) = x - s ::= d(y, x) + d(1, a[n]) > s*q[n, 1]").statement)
    assert reading.show.text == "d(y, x) + d(1, a[n]) > s*q[n, 1]"
    assert reading.show.latex == "d(y, x) + d(1, a_{n}) > s q_{n, 1}"
    assert [line.text for line in reading.where] == ["d(x, y) = x - s", "s = 2*y"]


def test_an_argument_needs_a_value_only_where_the_expansion_needs_it():
    guarded = "w(p, r) = If(p == 0, 0, p*r) ::= "
    assert claim(guarded + "w(x, log(x)) < 1").show is parse("If(x == 0, 0, x*log(x)) < 1")
    assert to_text(claim(guarded + "w(log(x), x) < 1").show) == "w(log(x), x) < 1"


def test_a_defined_limit_may_be_infinite():
    assert expanded(claim("L(a) = Limit(a/t**2, t, 0) ::= L(1) == oo").show) is parse(
        "Limit(1/t**2, t, 0) == oo"
    )


def test_likely_slips_get_a_caution():
    assert "`snr` is defined, and not used." in claim("snr = 2*x ::= SNR > 0").cautions
    assert "one integer" in claim("a[n] > 0 |- Sum(a[n], (n, 1, 3)) > 0").cautions[0]
    assert "`sinh`" in claim("Convex(sinhh(y), (y, 0, 1)) |- n > 0").cautions[0]


def test_pairs_of_indices_have_places_of_their_own():
    pairs = list(product(range(-4, 5), repeat=2))
    assert [pair_at(place_of(*pair)) for pair in pairs] == pairs


def test_a_hint_gives_terms_and_may_use_definitions():
    hint = {"q": [[1, 2], [3, 4]], "p[2]": 5, "x": 6, "y": "a + 1"}
    hinted = claim("a = 2*x ::= q[1, 2] + q[2, 1] > p[2]*a*y", hint=hint)
    shown = point_to_text(hinted.hint, [hinted.show])
    assert shown == {"p2": "5", "q[1,2]": "2", "q[2,1]": "3", "x": "6", "y": "2*x + 1"}
    require_point(shown, hinted.hint, hinted.statement)
    with pytest.raises(InputError, match="`a` is defined"):
        claim("a = 2*x ::= a > 0", hint={"a": 1})


def test_python_builds_the_same_terms():
    (x, y), (n,), (q,) = reals("x y"), integers("n"), sequences("q")
    built = Call(Lambda((x, y), x - y, "d"), y, Call(q, n, 1)) > 0
    assert claim("d(x, y) = x - y ::= d(y, q[n, 1]) > 0").show is built
    assert parse(to_text(built), known=[built]) is built and "q_{n, 1}" in to_latex(built)


def test_sympy_has_two_indices_and_uses_definitions():
    term = parse("q[n, 2] > p[n]", "n")
    assert from_sympy(to_sympy(term)) is term
    r, f = sympy.Symbol("r", positive=True), sympy.Function("f")
    mixed = Claim("c", f(r) > 1, define=["r = a/b", "f(x) = x**2"])
    assert mixed.statement == claim("r = a/b ;; f(x) = x**2 ::= r > 0 |- f(r) > 1").statement
