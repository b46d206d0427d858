"""The elementary functions."""

from collections.abc import Callable
from fractions import Fraction

from flint import acb, arb, arb_series

from verifier.kernel import interval
from verifier.kernel.formulas import eq, iff, ne, when
from verifier.kernel.functions.record import Function, composed, near, x, y
from verifier.kernel.interval import HALF, INSIDE_UNIT, NON_NEGATIVE, ONE, UNIT, WHOLE, Interval, image
from verifier.kernel.terms import PI, TRUE, make, num


def _wave(method: Callable[[arb], arb], x: Interval, turns: Interval) -> Interval:
    """Sine or cosine, which is (-1)**n where `turns` is the integer n, and strictly monotone between."""
    n = interval.whole_part(turns.hi)
    if n is not None and turns.lo > n:
        return image(method, x, UNIT, n % 2 == 1)
    if n is not None and turns.lo > n - 1:
        first, last = (image(method, Interval(end, end)) for end in (x.lo, x.hi))
        return first.hull(last).hull(-ONE if n % 2 else ONE).meet(UNIT)
    return UNIT


exp: Function = Function(
    "exp",
    slope=lambda x: exp(x),
    enclose=interval.exp,
    extend=acb.exp,
    series=arb_series.exp,
    facts={
        "exp-zero": lambda: eq(exp(0), 1),
        "exp-positive": lambda: exp(x) > 0,
        "exp-sum": lambda: eq(exp(x + y), exp(x) * exp(y)),
        "exp-increasing": lambda: iff(x < y, exp(x) < exp(y)),
        "exp-tangent": lambda: when(ne(x, 0), exp(x) > 1 + x),
        "exp-power": lambda: eq(exp(x * y), exp(x) ** y),
        "exp-taylor-2": lambda: iff(x >= 0, exp(x) >= 1 + x + x**2 / 2),
        "exp-taylor-3": lambda: exp(x) >= 1 + x + x**2 / 2 + x**3 / 6,
    },
)
log: Function = Function(
    "log",
    domain=lambda x: TRUE if x.op == "num" and x.data > 0 else x > 0,
    slope=lambda x: 1 / x,
    enclose=interval.log,
    extend=lambda z: z.log(analytic=True),
    series=arb_series.log,
    analytic=lambda x: x > 0,
    facts={
        "log-one": lambda: eq(log(1), 0),
        "log-exp": lambda: eq(log(exp(x)), x),
        "exp-log": lambda: when(x > 0, eq(exp(log(x)), x)),
        "log-product": lambda: when((x > 0) & (y > 0), eq(log(x * y), log(x) + log(y))),
        "log-increasing": lambda: when((x > 0) & (y > 0), iff(x < y, log(x) < log(y))),
        "log-tangent": lambda: when((x > 0) & ne(x, 1), log(x) < x - 1),
        "log-quotient": lambda: when((x > 0) & (y > 0), eq(log(x / y), log(x) - log(y))),
        "log-power": lambda: when(x > 0, eq(log(x**y), y * log(x))),
        "log-pade": lambda: when(x > 0, iff(x >= 1, (x + 1) * log(x) >= 2 * (x - 1))),
    },
)
sqrt: Function = Function(
    "sqrt",
    domain=lambda x: TRUE if x.op == "num" and x.data >= 0 else x >= 0,
    smooth=lambda x: (x >= 0) & (x > 0),
    slope=lambda x: 1 / (2 * sqrt(x)),
    definition=lambda x: x ** Fraction(1, 2),
    enclose=lambda x: interval.power(x, HALF),
    extend=lambda z: z.sqrt(analytic=True),
    series=arb_series.sqrt,
    analytic=lambda x: x > 0,
    facts={"sqrt-as-power": lambda: when(x >= 0, eq(sqrt(x), x ** Fraction(1, 2)))},
)
sin: Function = Function(
    "sin",
    slope=lambda x: cos(x),
    enclose=lambda x: _wave(arb.sin, x, x / interval.pi() - HALF),
    extend=acb.sin,
    series=arb_series.sin,
    facts={
        "sin-zero": lambda: eq(sin(0), 0),
        "sin-half-pi": lambda: eq(sin(PI / 2), 1),
        "sin-third-pi": lambda: eq(sin(PI / 3), sqrt(3) / 2),
        "sin-quarter-pi": lambda: eq(sin(PI / 4), sqrt(2) / 2),
        "sin-sixth-pi": lambda: eq(sin(PI / 6), Fraction(1, 2)),
        "sin-sum": lambda: eq(sin(x + y), sin(x) * cos(y) + cos(x) * sin(y)),
        "sin-odd": lambda: eq(sin(-x), -sin(x)),
        "sin-positive": lambda: when((0 < x) & (x < PI), sin(x) > 0),
        "sin-increasing": lambda: when((abs(x) <= PI / 2) & (abs(y) <= PI / 2), iff(x < y, sin(x) < sin(y))),
        "sin-tangent": lambda: when(ne(x, 0), abs(sin(x)) < abs(x)),
        "sin-taylor-3": lambda: iff(x >= 0, sin(x) >= x - x**3 / 6),
    },
)
cos: Function = Function(
    "cos",
    slope=lambda x: -sin(x),
    enclose=lambda x: _wave(arb.cos, x, x / interval.pi()),
    extend=acb.cos,
    series=arb_series.cos,
    facts={
        "cos-zero": lambda: eq(cos(0), 1),
        "cos-half-pi": lambda: eq(cos(PI / 2), 0),
        "cos-third-pi": lambda: eq(cos(PI / 3), Fraction(1, 2)),
        "cos-quarter-pi": lambda: eq(cos(PI / 4), sqrt(2) / 2),
        "cos-sixth-pi": lambda: eq(cos(PI / 6), sqrt(3) / 2),
        "pythagoras": lambda: eq(sin(x) ** 2 + cos(x) ** 2, 1),
        "cos-sum": lambda: eq(cos(x + y), cos(x) * cos(y) - sin(x) * sin(y)),
        "cos-even": lambda: eq(cos(-x), cos(x)),
        "cos-positive": lambda: when(near(x, 0, PI / 2), cos(x) > 0),
        "cos-decreasing": lambda: when(
            (0 <= x) & (x <= PI) & (0 <= y) & (y <= PI), iff(x < y, cos(x) > cos(y))
        ),
        "cos-taylor-2": lambda: cos(x) >= 1 - x**2 / 2,
    },
)
tan: Function = Function(
    "tan",
    domain=lambda x: ne(cos(x), 0),
    slope=lambda x: 1 + tan(x) ** 2,
    definition=lambda x: sin(x) / cos(x),
    enclose=lambda x: image(arb.tan, x) if cos.enclose(x).sign else WHOLE,
    extend=acb.tan,
    series=arb_series.tan,
    analytic=lambda x: x.cos() != 0,
    facts={
        "tan-quotient": lambda: when(ne(cos(x), 0), eq(tan(x), sin(x) / cos(x))),
        "tan-atan": lambda: eq(tan(atan(x)), x),
    },
)
atan: Function = Function(
    "atan",
    slope=lambda x: 1 / (1 + x**2),
    asymptotes=lambda: (-PI / 2, PI / 2),
    enclose=lambda x: image(arb.atan, x, INSIDE_UNIT * interval.pi() * HALF),
    extend=lambda z: z.atan() if abs(z.imag) < 1 or z.real != 0 else acb(arb.nan()),
    series=arb_series.atan,
    facts={
        "atan-range": lambda: near(atan(x), 0, PI / 2),
        "atan-increasing": lambda: iff(x < y, atan(x) < atan(y)),
        "atan-zero": lambda: eq(atan(0), 0),
        "atan-one": lambda: eq(atan(1), PI / 4),
        "atan-odd": lambda: eq(atan(-x), -atan(x)),
        "atan-tangent": lambda: when(ne(x, 0), abs(atan(x)) < abs(x)),
        "atan-reciprocal": lambda: when(x > 0, eq(atan(1 / x), PI / 2 - atan(x))),
        "atan-sum": lambda: when(x * y < 1, eq(atan(x) + atan(y), atan((x + y) / (1 - x * y)))),
        "atan-tan": lambda: when(near(x, 0, PI / 2), eq(atan(tan(x)), x)),
    },
)
sinh: Function = Function(
    "sinh",
    slope=lambda x: cosh(x),
    definition=lambda x: (exp(x) - exp(-x)) / 2,
    enclose=lambda x: image(arb.sinh, x),
    extend=acb.sinh,
    series=lambda u: (u.exp() - (-u).exp()) * 0.5,
    facts={"sinh-by-exp": lambda: sinh.defining()},
)
cosh: Function = Function(
    "cosh",
    slope=sinh,
    definition=lambda x: (exp(x) + exp(-x)) / 2,
    enclose=lambda x: image(arb.cosh, abs(x), NON_NEGATIVE + ONE),
    extend=acb.cosh,
    series=lambda u: (u.exp() + (-u).exp()) * 0.5,
    facts={"cosh-by-exp": lambda: cosh.defining()},
)
tanh: Function = Function(
    "tanh",
    slope=lambda x: 1 - tanh(x) ** 2,
    definition=lambda x: 1 - 2 / (exp(2 * x) + 1),
    asymptotes=lambda: (-1, 1),
    enclose=lambda x: image(arb.tanh, x, INSIDE_UNIT),
    extend=acb.tanh,
    series=lambda u: 1 - 2 * composed(arb_series.inv, (2 * u).exp() + 1),
    facts={
        "tanh-quotient": lambda: eq(tanh(x), sinh(x) / cosh(x)),
    },
)
absolute = Function(
    "abs",
    smooth=lambda x: ne(x, 0),
    slope=lambda x: make("ite", x >= 0, 1, -1),
    enclose=abs,
    extend=lambda z: z.real_abs(analytic=True),
)
sign = Function(
    "sign",
    continuous=lambda x: ne(x, 0),
    definition=lambda x: make("ite", x > 0, 1, make("ite", x < 0, -1, 0)),
    slope=lambda x: num(0),
)
floor = Function("floor", jumps=True, enclose=interval.floor, extend=lambda z: z.real_floor(analytic=True))
