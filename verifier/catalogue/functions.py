"""One record for each function: how it is written and computed, and what the prover tries on it.

Nothing here is trusted. What is, such as its domain and its derivative, is in `verifier.kernel.functions`.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from verifier.kernel.functions.elementary import atan, exp, log, sqrt, tan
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
    inverse: Callable[[Term], list[Term]] | None = None  # arguments at which it may take the value y
    period: int = 0  # in multiples of pi, if `inverse` gives the arguments in just one
    lemmas: Tiers = ("", "", "")  # in its argument x
    paired: Tiers = ("", "", "")  # in two of its arguments, x and y
    rewrite: str = ""  # the axiom that writes it in other functions
    family: str = ""  # it is rewritten only where it meets another of these, as 1 - erf loses a tail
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
    Entry("gamma", r"\Gamma", lemmas=("gamma-basic", "", ""), paired=("gamma-increasing", "", "")),
    Entry(
        "lowergamma", r"\gamma", removable=True,
        numpy=lambda np, s, x: np.gammainc(s, x) * np.gamma(s), mpmath=lambda mp, s, x: mp.gammainc(s, 0, x),
    ),
    Entry("uppergamma", r"\Gamma", numpy=_uppergamma, rounding=1e-9, mpmath="gammainc", removable=True),
    Entry(
        "besseli0", "I_{0}", reserved=True, turns=(0,), sympy=lambda sp, x: sp.besseli(0, x),
        numpy="i0", mpmath=lambda mp, x: abs(x) if mp.isinf(x) else mp.besseli(0, x),
    ),
    Entry("Ei", numpy="expi", mpmath="ei", removable=True),
)  # fmt: skip
ENTRIES = {entry.name: entry for entry in _ENTRIES}
