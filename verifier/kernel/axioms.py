"""Textbook facts about the functions of the language, in the real variables x and y and the integer n.

Each holds for all values, with 0 for an operation outside its domain, and is tested at random points.
"""

from collections.abc import Callable
from fractions import Fraction

from verifier.kernel.errors import RuleError
from verifier.kernel.terms import INTEGER, PI, Operand, Term, make, var
from verifier.kernel.theorem import Inference, rule

x, y, z, n = var("x"), var("y"), var("z"), var("n", INTEGER)


def _operation(op: str) -> Callable[..., Term]:
    return lambda *args: make(op, *args)


exp, log, sqrt, sin, cos, tan, atan = map(_operation, ["exp", "log", "sqrt", "sin", "cos", "tan", "atan"])
sinh, cosh, tanh, erf, erfc, Q = map(_operation, ["sinh", "cosh", "tanh", "erf", "erfc", "Q"])
gamma, lowergamma, uppergamma = map(_operation, ["gamma", "lowergamma", "uppergamma"])
eq, ne, when, iff = map(_operation, ["eq", "ne", "implies", "iff"])


def _near(value: Term, centre: Operand, radius: Operand) -> Term:
    return (value - centre < radius) & (centre - value < radius)


# Built on demand, so that a short run pays only for the facts that it uses.
AXIOMS: dict[str, Callable[[], Term]] = {
    "exp-zero": lambda: eq(exp(0), 1),
    "exp-positive": lambda: exp(x) > 0,
    "exp-sum": lambda: eq(exp(x + y), exp(x) * exp(y)),
    "exp-increasing": lambda: iff(x < y, exp(x) < exp(y)),
    "exp-tangent": lambda: when(ne(x, 0), exp(x) > 1 + x),
    "exp-power": lambda: eq(exp(x * y), exp(x) ** y),
    "exp-taylor-2": lambda: iff(x >= 0, exp(x) >= 1 + x + x**2 / 2),
    "exp-taylor-3": lambda: exp(x) >= 1 + x + x**2 / 2 + x**3 / 6,
    "log-one": lambda: eq(log(1), 0),
    "log-exp": lambda: eq(log(exp(x)), x),
    "exp-log": lambda: when(x > 0, eq(exp(log(x)), x)),
    "log-product": lambda: when((x > 0) & (y > 0), eq(log(x * y), log(x) + log(y))),
    "log-increasing": lambda: when((x > 0) & (y > 0), iff(x < y, log(x) < log(y))),
    "log-tangent": lambda: when((x > 0) & ne(x, 1), log(x) < x - 1),
    "log-quotient": lambda: when((x > 0) & (y > 0), eq(log(x / y), log(x) - log(y))),
    "log-power": lambda: when(x > 0, eq(log(x**y), y * log(x))),
    "log-pade": lambda: when(x > 0, iff(x >= 1, (x + 1) * log(x) >= 2 * (x - 1))),
    "sqrt-as-power": lambda: when(x >= 0, eq(sqrt(x), x ** Fraction(1, 2))),
    "power-by-exp": lambda: when(x > 0, eq(x**y, exp(y * log(x)))),
    "power-of-zero": lambda: when(y > 0, eq(0**y, 0)),
    "power-step": lambda: when((n >= 0) | ne(x, 0), eq(x ** (n + 1), x * x**n)),
    "power-of-one": lambda: eq(1**y, 1),
    "power-positive": lambda: when(x > 0, x**y > 0),
    "power-of-product": lambda: when((x >= 0) & (y >= 0), eq((x * y) ** z, x**z * y**z)),
    "power-of-power": lambda: when(x >= 0, eq((x**y) ** z, x ** (y * z))),
    "power-sum": lambda: when((x > 0) | ((x >= 0) & (y > 0) & (z > 0)), eq(x ** (y + z), x**y * x**z)),
    "power-increasing": lambda: when((x >= 0) & (y >= 0) & (z > 0), iff(x < y, x**z < y**z)),
    "exponent-increasing": lambda: when(x > 1, iff(y < z, x**y < x**z)),
    "exponent-decreasing": lambda: when((0 < x) & (x < 1), iff(y < z, x**y > x**z)),
    "pi-bounds": lambda: _near(PI, Fraction(314159265, 10**8), Fraction(1, 10**8)),
    "sin-zero": lambda: eq(sin(0), 0),
    "cos-zero": lambda: eq(cos(0), 1),
    "cos-half-pi": lambda: eq(cos(PI / 2), 0),
    "sin-half-pi": lambda: eq(sin(PI / 2), 1),
    "sin-third-pi": lambda: eq(sin(PI / 3), sqrt(3) / 2),
    "cos-third-pi": lambda: eq(cos(PI / 3), Fraction(1, 2)),
    "sin-quarter-pi": lambda: eq(sin(PI / 4), sqrt(2) / 2),
    "cos-quarter-pi": lambda: eq(cos(PI / 4), sqrt(2) / 2),
    "sin-sixth-pi": lambda: eq(sin(PI / 6), Fraction(1, 2)),
    "cos-sixth-pi": lambda: eq(cos(PI / 6), sqrt(3) / 2),
    "pythagoras": lambda: eq(sin(x) ** 2 + cos(x) ** 2, 1),
    "sin-sum": lambda: eq(sin(x + y), sin(x) * cos(y) + cos(x) * sin(y)),
    "cos-sum": lambda: eq(cos(x + y), cos(x) * cos(y) - sin(x) * sin(y)),
    "sin-odd": lambda: eq(sin(-x), -sin(x)),
    "cos-even": lambda: eq(cos(-x), cos(x)),
    "sin-positive": lambda: when((0 < x) & (x < PI), sin(x) > 0),
    "cos-positive": lambda: when(_near(x, 0, PI / 2), cos(x) > 0),
    "sin-increasing": lambda: when((abs(x) <= PI / 2) & (abs(y) <= PI / 2), iff(x < y, sin(x) < sin(y))),
    "cos-decreasing": lambda: when((0 <= x) & (x <= PI) & (0 <= y) & (y <= PI), iff(x < y, cos(x) > cos(y))),
    "sin-tangent": lambda: when(ne(x, 0), abs(sin(x)) < abs(x)),
    "sin-taylor-3": lambda: iff(x >= 0, sin(x) >= x - x**3 / 6),
    "cos-taylor-2": lambda: cos(x) >= 1 - x**2 / 2,
    "tan-quotient": lambda: when(ne(cos(x), 0), eq(tan(x), sin(x) / cos(x))),
    "tan-atan": lambda: eq(tan(atan(x)), x),
    "atan-range": lambda: _near(atan(x), 0, PI / 2),
    "atan-increasing": lambda: iff(x < y, atan(x) < atan(y)),
    "atan-zero": lambda: eq(atan(0), 0),
    "atan-one": lambda: eq(atan(1), PI / 4),
    "atan-odd": lambda: eq(atan(-x), -atan(x)),
    "atan-tangent": lambda: when(ne(x, 0), abs(atan(x)) < abs(x)),
    "atan-reciprocal": lambda: when(x > 0, eq(atan(1 / x), PI / 2 - atan(x))),
    "atan-sum": lambda: when(x * y < 1, eq(atan(x) + atan(y), atan((x + y) / (1 - x * y)))),
    "atan-tan": lambda: when(_near(x, 0, PI / 2), eq(atan(tan(x)), x)),
    "sinh-by-exp": lambda: eq(sinh(x), (exp(x) - exp(-x)) / 2),
    "cosh-by-exp": lambda: eq(cosh(x), (exp(x) + exp(-x)) / 2),
    "tanh-quotient": lambda: eq(tanh(x), sinh(x) / cosh(x)),
    "erf-odd": lambda: eq(erf(-x), -erf(x)),
    "erf-range": lambda: _near(erf(x), 0, 1),
    "erf-zero": lambda: eq(erf(0), 0),
    "erf-increasing": lambda: iff(x < y, erf(x) < erf(y)),
    "erfc-decay": lambda: when(x > 0, erfc(x) < exp(-(x**2))),
    "erfc-complement": lambda: eq(erfc(x), 1 - erf(x)),
    "q-by-erfc": lambda: eq(Q(x), erfc(x / sqrt(2)) / 2),
    "gamma-one": lambda: eq(gamma(1), 1),
    "gamma-positive": lambda: when(x > 0, gamma(x) > 0),
    "gamma-half": lambda: eq(gamma(Fraction(1, 2)), sqrt(PI)),
    "gamma-increasing": lambda: when((x >= 2) & (y >= 2), iff(x < y, gamma(x) < gamma(y))),
    "gamma-log-convex": lambda: when((x > 0) & (y > 0), gamma((x + y) / 2) ** 2 <= gamma(x) * gamma(y)),
    "gamma-parts-positive": lambda: when((y > 0) & (x > 0), (lowergamma(y, x) > 0) & (uppergamma(y, x) > 0)),
    "lowergamma-zero": lambda: when(y > 0, eq(lowergamma(y, 0), 0)),
    "gamma-step": lambda: when(x > 0, eq(gamma(x + 1), x * gamma(x))),
    "gamma-parts": lambda: when((y > 0) & (x >= 0), eq(lowergamma(y, x) + uppergamma(y, x), gamma(y))),
    "lowergamma-one": lambda: when(x >= 0, eq(lowergamma(1, x), 1 - exp(-x))),
    "lowergamma-step": lambda: when(
        (y > 0) & (x >= 0), eq(lowergamma(y + 1, x), y * lowergamma(y, x) - x**y * exp(-x))
    ),
}


@rule
def axiom(name: str) -> Inference:
    if name not in AXIOMS:
        raise RuleError(f"there is no axiom {name!r}")
    return Inference(AXIOMS[name](), trusts=(f"axiom:{name}",))
