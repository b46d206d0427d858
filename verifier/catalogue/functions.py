"""One record for each function: how it is written and computed, and what the prover tries on it.

Nothing here is trusted. What is, such as its domain and its derivative, is in `verifier.kernel.functions`.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from verifier.kernel.functions.elementary import atan, exp, log, sqrt, tan
from verifier.kernel.functions.inverses import Qinv
from verifier.kernel.functions.special import Q, erf, erfc
from verifier.kernel.terms import PI, ZERO, Term

Tiers = tuple[str, str, str]  # names of axioms or lemmas, from plain to costly


class Entry(NamedTuple):
    """In NumPy, mpmath and SymPy it is a name, by default its own, or a function of the library and of its
    arguments. NumPy includes `scipy.special` here, and SymPy evaluates nothing."""

    name: str
    latex: str = ""  # by default \operatorname{name}
    spellings: tuple[str, ...] = ()  # a name with no capital may also be typed in any case
    reserved: bool = False  # no variable has this name, so it is the function even with no bracket after it
    numpy: str | Callable[..., Any] = ""
    rounding: float = 2e-13  # the relative error of that, if it is SciPy's
    mpmath: str | Callable[..., Any] = ""
    sympy: str | Callable[..., Any] = ""
    turns: tuple[int, ...] = ()  # between these and the gaps of its domain, it is monotone
    reach: float = 1e5  # mpmath takes too long at a larger order or shape
    wavy: str = ""  # unless it has turns that are not listed: "left" of 1 alone, or "anywhere"
    inverse: Callable[[Term], list[Term]] | None = None  # arguments at which it may take the value y
    period: int = 0  # in multiples of pi, if `inverse` gives the arguments in just one
    lemmas: Tiers = ("", "", "")  # in its argument x
    paired: Tiers = ("", "", "")  # in two of its arguments, x and y
    rewrite: str = ""  # the axiom that writes it in other functions
    family: str = ""  # it is rewritten only where it meets another of these, as 1 - erf loses a tail
    values: str = ""  # equations that rewrite it wherever their left side fits
    steps: str = ""  # recurrences, each solved for its highest value
    base: float = 0  # the lowest numeral to which those lead
    opens: bool = False  # failing these, it is rewritten by its definition
    bounds: str = ""  # inequalities that are linear in it, tightest last; `{}` stands for each order
    equation: str = ""  # what is known of it as an inverse
    removable: bool = False  # its derivative is simpler, so one that stands alone is gone after one step

    def of(self, field: str, library: Any, *arguments: Any) -> Any:
        """The function in the library of that field."""
        form = getattr(self, field) or self.name
        return getattr(library, form)(*arguments) if isinstance(form, str) else form(library, *arguments)


def arcsine(y: Term) -> Term:
    return 2 * atan(y / (1 + sqrt(1 - y**2)))  # the half-angle form is defined at -1 and 1 too


def _angle(sine: Term) -> Term:
    """The arcsine, in the shortest form that a numeral allows."""
    if sine.op != "num":
        return arcsine(sine)
    sixths = {0: 0, 0.5: 1, 1: 3, -0.5: -1, -1: -3}.get(sine.data)
    return atan(sine / sqrt(1 - sine**2)) if sixths is None else Fraction(sixths, 6) * PI


def _uppergamma(np: Any, s: Any, x: Any) -> Any:
    value = np.gammaincc(s, x) * np.gamma(s)
    if (s > 0).all():
        return value
    a = np.where((s <= 0) & (s > -100), 1 - s, float("nan"))  # SciPy's time grows with it
    return np.where(s > 0, value, np.exp(-x) * np.hyperu(a, a, x))


def _binomial(library: Any, n: Any, k: Any) -> Any:
    """SciPy and mpmath each treat negative integers in a way of their own."""
    if hasattr(library, "mpf"):
        return library.zero if k < 0 and library.isint(k) else library.binomial(n, k)
    flipped = (n < 0) & (n == library.floor(n))
    value = library.binom(library.where(flipped, k - n - 1, n), k) * library.where(flipped, (-1.0) ** k, 1)
    return library.where((k < 0) & (k == library.floor(k)), 0, value)


def _beta(mp: Any, x: Any, y: Any) -> Any:
    return mp.nan if mp.isnpint(x) or mp.isnpint(y) else mp.beta(x, y)


def _fibonacci(np: Any, x: Any) -> Any:
    power = ((1 + 5**0.5) / 2) ** x
    return np.where(x == 0, 0, (power - np.cos(np.pi * x) / power) / 5**0.5)


def _polygamma(np: Any, k: Any, x: Any) -> Any:
    near = np.where(x > -1000, x, float("nan"))  # SciPy walks up from a negative x
    return np.where(k == 0, np.digamma(x), -((-1.0) ** k) * np.gamma(k + 1) * np.zeta(k + 1, near))


def _expint(np: Any, v: Any, x: Any) -> Any:
    whole = (v == np.floor(v)) & (v >= 0) & (v < 1000)
    if whole.all() and (x >= 0).all():
        return np.expn(v.astype(int), x)
    left = np.exp(-x) * sum(np.poch(v, k) * (-1) ** k / x ** (k + 1) for k in range(9))  # it ends, if v > -9
    left = np.where(v > -9, left, float("nan"))
    return np.where(x == 0, 1 / (v - 1), np.where(x < 0, left, x ** (v - 1) * _uppergamma(np, 1 - v, x)))


def _marcumq(mp: Any, m: Any, a: Any, b: Any) -> Any:
    """A Poisson mixture of regularised incomplete gammas, which follow one from another."""
    if max(abs(a), abs(b)) > 300:
        return mp.nan
    with mp.extraprec(40):
        mean, level, total, k = a * a / 2, b * b / 2, mp.zero, 0
        if b < 0 and not mp.isint(m):
            return mp.nan
        if not level:
            return mp.one if m > 0 else mp.gammainc(1 - m, 0, mean, True) if mp.isint(m) else mp.nan
        weight, part = mp.exp(-mean), mp.gammainc(m, level) * mp.rgamma(m)
        step, small = mp.zero, mp.eps * 2**20
        while weight and (k <= max(mean, -m) or weight > small * abs(total)):
            step = step * level / (m + k) if step else level ** (m + k) / mp.exp(level) * mp.rgamma(m + k + 1)
            total, part, k = total + weight * part, part + step, k + 1
            weight *= mean / k
    return +total


def _marcumq_floats(np: Any, m: Any, a: Any, b: Any) -> Any:
    from scipy.stats import ncx2  # slow to import

    a = np.where((abs(a) < 100) & (abs(b) < 1000) & (m < 1000), a, float("nan"))  # so is a large argument
    tail = ncx2.sf(np.maximum(abs(a), abs(b)) ** 2, 2 * m, a * a)  # it overflows where it is nearly 1
    value = np.where(abs(b) > abs(a), tail, 1 - np.chndtr(b * b, 2 * m, a * a))
    return np.where(a == 0, np.gammaincc(m, b * b / 2), value)


def _erfcinv(mp: Any, y: Any) -> Any:
    """By Newton's method on log(erfc), since 1 - y would lose a small y."""
    if not 0 < y < 0.01:
        return mp.erfinv(1 - y) if 0 <= y <= 2 else mp.nan
    x = mp.sqrt(-mp.log(y))
    for _ in range(mp.prec.bit_length() + 3):
        x += mp.log(mp.erfc(x) / y) * mp.erfc(x) * mp.exp(x * x) * mp.sqrt(mp.pi) / 2
    return x


def _real(value: Any) -> Any:
    """mpmath may give a real value as a complex number."""
    return value if value.imag else value.real


def _besseli(mp: Any, v: Any, x: Any) -> Any:
    return _real(mp.besseli(abs(v) if mp.isint(v) else v, x))  # a negative integer takes mpmath very long


def _expint_precisely(mp: Any, v: Any, x: Any) -> Any:
    return _real(mp.expint(v, x)) if x else 1 / (v - mp.one) if v > 1 else mp.nan


_ENTRIES = (
    Entry(
        "exp", r"\exp", reserved=True, inverse=lambda y: [] if y.op == "num" and y.data <= 0 else [log(y)],
        lemmas=("exp-basic", "exp-reciprocal-tangent", "exp-taylor-2 exp-taylor-3"),
        paired=("exp-increasing", "", "exp-below-chord"),
    ),
    Entry(
        "log", r"\log", ("ln",), reserved=True, inverse=lambda y: [exp(y)], removable=True,
        lemmas=("log-basic", "log-reciprocal-tangent", "log-pade"),
        paired=("log-increasing", "", "log-below-tangent"),
    ),
    Entry("sqrt", reserved=True, inverse=lambda y: [y**2]),
    Entry("abs", reserved=True, mpmath="fabs", sympy="Abs", inverse=lambda y: [y, -y]),
    Entry("floor", reserved=True, inverse=lambda y: [y]),
    Entry(
        "sin", r"\sin", reserved=True, inverse=lambda y: [_angle(y), PI - _angle(y)], period=2,
        lemmas=("sin-basic", "sin-tangent pythagoras", "sin-taylor-3"), paired=("", "sin-increasing", ""),
    ),
    Entry(
        "cos", r"\cos", reserved=True, inverse=lambda y: [PI / 2 - _angle(y), _angle(y) - PI / 2], period=2,
        lemmas=("cos-basic", "cos-taylor-2 pythagoras", ""), paired=("", "cos-decreasing", ""),
    ),
    Entry(
        "tan", r"\tan", reserved=True, inverse=lambda y: [y if y is ZERO else atan(y)], period=1,
        rewrite="tan-quotient", lemmas=("", "tan-product cos-basic sin-basic", "pythagoras"),
    ),
    Entry(
        "atan", r"\arctan", ("arctan",), reserved=True, inverse=lambda y: [tan(y)], removable=True,
        lemmas=("atan-basic", "atan-tangent", ""), paired=("atan-increasing", "", ""),
    ),
    Entry(
        "sinh", r"\sinh", reserved=True, inverse=lambda y: [log(y + sqrt(y**2 + 1))], rewrite="sinh-by-exp",
        lemmas=("sinh-basic", "hyperbolic cosh-basic", ""),
    ),
    Entry(
        "cosh", r"\cosh", reserved=True, turns=(0,), rewrite="cosh-by-exp",
        inverse=lambda y: [log(y + sqrt(y**2 - 1)), -log(y + sqrt(y**2 - 1))],
        lemmas=("cosh-basic", "hyperbolic", ""),
    ),
    Entry(
        "tanh", r"\tanh", reserved=True, inverse=lambda y: [log((1 + y) / (1 - y)) / 2],
        rewrite="tanh-quotient", lemmas=("tanh-basic", "", ""),
    ),
    Entry(
        "erf", reserved=True, family="erf", removable=True,
        lemmas=("erf-basic", "", ""), paired=("erf-increasing", "", ""),
    ),
    Entry(
        "erfc", reserved=True, rewrite="erfc-complement", family="erf", removable=True,
        lemmas=("erf-basic erfc-complement", "erfc-decay", ""), paired=("erf-increasing", "", ""),
    ),
    Entry(
        "Q", "Q", numpy=lambda np, x: np.ndtr(-x), mpmath=lambda mp, x: mp.ncdf(-x),
        sympy=lambda sp, x: sp.Mul(Fraction(1, 2), sp.erfc(sp.Mul(x, sp.sqrt(2).doit() / 2))),
        rewrite="q-by-erfc", family="erf", removable=True,
        lemmas=("q-basic", "", ""), paired=("q-decreasing", "", ""),
    ),
    Entry(
        "gamma", r"\Gamma", lemmas=("gamma-basic", "", ""), paired=("gamma-increasing", "", ""),
        values="gamma-one gamma-half", steps="gamma-step", base=0.01,
    ),
    Entry(
        "lowergamma", r"\gamma", removable=True, bounds="lowergamma-alzer",
        values="lowergamma-one lowergamma-zero lowergamma-half", steps="lowergamma-step", base=0.01,
        numpy=lambda np, s, x: np.gammainc(s, x) * np.gamma(s), mpmath=lambda mp, s, x: mp.gammainc(s, 0, x),
    ),
    Entry(
        "uppergamma", r"\Gamma", numpy=_uppergamma, rounding=1e-9, mpmath="gammainc", removable=True,
        values="uppergamma-by-parts uppergamma-by-expint",
        bounds="uppergamma-shape uppergamma-alzer uppergamma-large",
    ),
    Entry(
        "besseli0", "I_{0}", reserved=True, turns=(0,), values="besseli-origin",
        sympy=lambda sp, x: sp.besseli(0, x),
        numpy="i0", mpmath=lambda mp, x: abs(x) if mp.isinf(x) else mp.besseli(0, x),
    ),
    Entry("Ei", numpy="expi", mpmath="ei", removable=True, values="ei-negative", bounds="ei-small ei-large"),
    Entry("sign", r"\operatorname{sgn}", ("sgn",), opens=True),
    Entry(
        "Phi", r"\Phi", numpy="ndtr", mpmath="ncdf", inverse=lambda y: [-Qinv(y)], opens=True,
        sympy=lambda sp, x: sp.Mul(Fraction(1, 2), sp.erfc(sp.Mul(x, -sp.sqrt(2).doit() / 2))),
    ),
    Entry(
        "loggamma", spellings=("lgamma", "gammaln"), numpy="gammaln", wavy="anywhere", opens=True,
        bounds="stirling-{} stirling-shifted",
    ),
    Entry(
        "digamma", wavy="left", values="digamma-half", steps="digamma-step", base=0.01,
        bounds="digamma-series-{} digamma-shifted",
    ),
    Entry(
        "polygamma", reach=200, numpy=_polygamma, wavy="left",
        mpmath=lambda mp, k, x: mp.psi(k, x) if k >= 0 and mp.isint(k) and (x > -1e4 or not k) else mp.nan,
        values="polygamma-zero polygamma-one", steps="polygamma-step", base=0.01,
        bounds="polygamma-bounds trigamma-series-{}",
    ),
    Entry(
        "harmonic", numpy=lambda np, x: np.digamma(x + 1) - np.digamma(1.0), rounding=1e-9, wavy="left",
        opens=True,
    ),
    Entry("beta", r"\operatorname{beta}", rounding=1e-11, mpmath=_beta, wavy="anywhere", opens=True),
    Entry(
        "binomial", spellings=("binom",), numpy=_binomial, rounding=1e-11, mpmath=_binomial, wavy="anywhere",
        values="binomial-zero", steps="binomial-pascal binomial-down", opens=True, bounds="binomial-bounds",
    ),
    Entry("fibonacci", numpy=_fibonacci, wavy="anywhere", values="fibonacci-start", steps="fibonacci-step"),
    Entry("zeta", r"\zeta", wavy="left", values="zeta-even", bounds="zeta-decreasing zeta-tail zeta-pole"),
    Entry(
        "expint", reach=200, numpy=_expint, rounding=1e-9, mpmath=_expint_precisely, wavy="left",
        values="expint-ends expint-origin", steps="expint-down", base=0.01,
        bounds="expint-bounds expint-log expint-small expint-series-{}",
    ),
    Entry(
        "besseli", reach=200, numpy="iv", rounding=1e-11, mpmath=_besseli, wavy="anywhere",
        values="besseli-negative", steps="besseli-down", base=-0.5,
        bounds="besseli-order besseli-small besseli-large",
    ),
    Entry(
        "besselj", reach=200, numpy="jv", rounding=1e-9, wavy="anywhere", values="besselj-negative",
        steps="besselj-down", base=-0.5,
    ),
    Entry(
        "besselk", reach=200, numpy="kv", rounding=1e-11, values="besselk-half besselk-negative",
        steps="besselk-down", base=-0.5, bounds="besselk-order besselk-small besselk-log besselk-large",
    ),
    Entry(
        "marcumq", reach=200, numpy=_marcumq_floats, rounding=1e-8, mpmath=_marcumq, wavy="anywhere",
        values="marcumq-zero marcumq-central", steps="marcumq-step", base=1,
    ),
    Entry(
        "LambertW", spellings=("lambertw",), numpy=lambda np, x: np.lambertw(x).real, rounding=1e-9,
        mpmath="lambertw", inverse=lambda y: [y * exp(y)], bounds="lambertw-large", equation="lambertw-known",
    ),
    Entry("erfcinv", mpmath=_erfcinv, inverse=lambda y: [erfc(y)], equation="erfcinv-equation"),
    Entry(
        "erfinv", mpmath=lambda mp, y: mp.erfinv(y) if abs(y) <= 1 else mp.nan,
        inverse=lambda y: [erf(y)], equation="erfinv-equation",
    ),
    Entry(
        "Qinv", "Q^{-1}", numpy=lambda np, p: -np.ndtri(p), inverse=lambda y: [Q(y)],
        mpmath=lambda mp, p: mp.sqrt(2) * _erfcinv(mp, 2 * p), equation="qinv-equation",
        sympy=lambda sp, p: sp.Mul(sp.sqrt(2), sp.erfcinv(sp.Mul(2, p))),
    ),
)  # fmt: skip
ENTRIES = {entry.name: entry for entry in _ENTRIES}
