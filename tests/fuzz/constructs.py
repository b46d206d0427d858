"""Statements with limits, derivatives, extrema, trends, means, integrals, series and special functions.

The oracle reads each construct as a textbook's closed form, in x > 0, y > 0 and n >= 1. Where x may take any
sign, or the construct may diverge, the form is written to have a value just where the construct has one.
"""

from .cases import SAMPLES, Case, inside, small

# The construct, its closed form, and what follows a bar: the laws, and "~" if x may take any sign.
VALUES = {
    "limit": [
        "Limit(sin(x*t)/(y*t), t, 0) := x/y | ~",
        "Limit((1 + x/t)**(y*t), t, oo) := exp(x*y) | ~",
        "Limit((exp(x*t) - 1 - x*t)/t**2, t, 0) := x**2/2 | ~",
        "Limit(sqrt(t**2 + x*t) - t, t, oo) := x/2 | ~",
        "Limit((t**x + y)/(t**x + 1), t, oo) := If(x > 0, 1, If(x == 0, (1 + y)/2, y)) | ~",
        "Limit(x*abs(t)/t, t, 0) := 0*sqrt(-x**2) | ~",
        "Limit(y + t**x*log(t), t, 0, '+') := y",
        "Limit(log(1 + x*t**n)/log(t), t, oo) := n",
    ],
    "derivative": [
        "Derivative(x**n*exp(-y*x), x) := (n - x*y)*x**(n - 1)*exp(-x*y)",
        "Derivative(abs(x - y), x) := (x - y)/abs(x - y) | ~",
        "Derivative(x*abs(x), x, 2) := 2*x/abs(x) | ~",
        "Derivative(sqrt(x), x) := 1/(2*sqrt(x)) | ~",
        "Derivative(Integral(exp(-x*t), (t, 0, y)), x) := (exp(-x*y)*(1 + x*y) - 1)/x**2",
    ],
    "extremum": [
        "Maximum(t*exp(-x*t), (t, 0, oo)) := 1/(e*x) + 0*log(x) | ~",
        "Minimum(x*t + y/t, (t, 0, oo)) := 2*sqrt(x*y) | ~",
        "Maximum(t*(x - t), (t, 0, y)) := If(x <= 0, 0, If(x < 2*y, x**2/4, y*(x - y))) | ~",
        "Maximum(x*t/(1 + t), (t, 0, oo)) := max(x, 0) | ~",
    ],
    "integral": [
        "Integral(t**(x - 1)*exp(-y*t), (t, 0, oo)) := gamma(x)/y**x + 0*log(x) | ~",
        "Integral(exp(-x*t**2), (t, -oo, oo)) := sqrt(pi/x) | ~",
        "Integral(t**(-x), (t, 1, oo)) := 1/(x - 1) + 0*log(x - 1) | ~",
        "Integral(1/((t + x)*(t + x + y)), (t, 0, oo)) := log(1 + y/x)/y",
        "Integral(exp(-x*t)*cos(y*t), (t, 0, oo)) := x/(x**2 + y**2) + 0*log(x) | ~",
        "Integral(1/t**2, (t, x, y)) := 1/x - 1/y + 0*log(x) | ~",
        "Sum(k*x**k, (k, 1, oo)) := x/(1 - x)**2 + 0*log(1 - x**2) | ~",
        "Sum(x**k/factorial(k), (k, 1, oo)) := exp(x) - 1 | ~",
    ],
    "special": [
        "expint(0, x) := exp(-x)/x",
        "besselk(1/2, x) := sqrt(pi/(2*x))*exp(-x)",
        "(digamma(x + 1) - digamma(x)) := 1/x",
        "LambertW(x*exp(x)) := x",
        "beta(x, y) := gamma(x)*gamma(y)/gamma(x + y)",
        "Qinv(Q(x/(1 + x))) := x/(1 + x)",
    ],
    "mean": [
        "E[X**2] := 2/x**2 + 0*log(x) | X ~ Exponential(x) | ~",
        "E[exp(y*X)] := x/(x - y) + 0*log(x - y) | X ~ Exponential(x)",
        "E[1/X] := 1/(y*(x - 1)) + 0*log(x - 1) | X ~ Gamma(x, y)",
        "Var[X] := x*y**2 + 0*log(x) | X ~ Gamma(x, y) | ~",
        "Pr(X > 1) := Q((1 - x)/y) | X ~ Normal(x, y) | ~",
        "E[abs(X)] := x*sqrt(2/pi) + 0*log(x) | X ~ Normal(0, x) | ~",
        "Pr(X < 1) := min(1, max(0, (1 - x)/(y - x))) + 0*log(y - x) | X ~ Uniform(x, y) | ~",
        "Pr(abs(X) > x) := min(1, exp(-x/y)) | X ~ Laplace(0, y) | ~",
        "E[X] := exp(x + y**2/2) | X ~ LogNormal(x, y) | ~",
        "Pr(X > x) := exp(-max(x, 0)**2/(2*y**2)) | X ~ Rayleigh(y) | ~",
        "E[X**2] := n*x*(1 - x) + (n*x)**2 + 0*sqrt(x*(1 - x)) | X ~ Binomial(n, x) | ~",
        "E[y**X] := exp(x*(y - 1)) + 0*log(x) | X ~ Poisson(x) | ~",
        "Pr(X > n) := (1 - x)**n + 0*log(x) + 0*sqrt(1 - x) | X ~ Geometric(x) | ~",
        "Pr(X <= Y) := x/(x + y) | X ~ Exponential(x) | Y ~ Exponential(y)",
        "E(X, given=X > x) := max(x, 0) + 1/y | X ~ Exponential(y) | ~",
        "Pr(ForAll((i: integer, 1, n), X[i] > x)) := exp(-n*max(x, 0)*y) | X[i] ~ Exponential(y) | ~",
        "Var[Sum(X[i], (i, 1, n))] := n*x*(1 - x) + 0*sqrt(x*(1 - x)) | X[i] ~ Bernoulli(x)",
    ],
}
# Each holds just where x is on the stated side of the threshold.
TRENDS = [
    ("Increasing(t*exp(-y*t), (t, 0, x))", "<=", "1/y"),
    ("Decreasing(t + y/t, (t, 0, x))", "<=", "sqrt(y)"),
    ("Convex(exp(-y*t**2), (t, x, oo))", ">=", "1/sqrt(2*y)"),
    ("Concave(t**x, (t, 0, oo))", "<=", "1"),
    ("Increasing(t**3 - 3*y*t, (t, x, oo), strict=True)", ">=", "sqrt(y)"),
]
# The oracle averages these over the atoms of a point. Each is a hypothesis and an inequality.
ANY_LAW = [
    ("Pr(X >= 0) == 1", "Pr(X >= x)", "E[X]/x"),
    ("x > 0", "Pr(abs(X - E[X]) >= x)", "Var[X]/x**2"),
    ("x > 0", "exp(x*E[X])", "E[exp(x*X)]"),
    ("Pr(X > 0) == 1", "x/E[X]", "E[x/X]"),
    ("Pr(-x <= X <= x) == 1", "Var[X]", "x**2"),
]
ATOMS = [
    "(1, 1)",
    "(-1, 1/2), (1, 1/2)",
    "(0, 3/4), (1, 1/4)",
    "(1/2, 1/3), (1, 2/3)",
    "(-2, 1)",
    "(-9, 0.5), (9, 0.5)",
]
CONSTRUCTS = [*VALUES, "trend", "any law"]


def construct_case(rng):
    (family,) = rng.choices(CONSTRUCTS, [3, 2, 2, 3, 1, 7, 2, 2])
    case = _trend(rng) if family == "trend" else _any_law(rng) if family == "any law" else _value(rng, family)
    case.points += [{name: inside(rng, name, low, "") for name, low in _LOWS.items()} for _ in range(SAMPLES)]
    case.planted += [{"x": x, "y": y, "n": "2"} for x in ("1", "1/2", "2", "0", "-1") for y in ("1", "1/2")]
    if family == "any law":
        case.points, case.planted = (
            [point | {"X_law": f"Atoms({law})"} for point in points for law in ATOMS]
            for points in (case.points[:3], case.planted[:6:2])
        )
    text = " ".join([case.show, *case.random, *case.given])
    case.given += [bound for name, bound in (("y", "y > 0"), ("n", "n >= 1")) if _reads(text, name)]
    return case


_LOWS = {"x": "0", "y": "0", "n": "1"}


def _reads(text, name):
    return name in "".join(letter if letter.isalpha() else " " for letter in text).split()


def _value(rng, family):
    fact, *notes = rng.choice(VALUES[family]).replace("'", '"').split(" | ")
    closed, laws = fact.split(" := ")[1], [note for note in notes if note != "~"]
    plain = closed.split(" + 0*")[0]  # without what only says where it has a value
    changes = [f"({plain})*(1 + {small(rng)})", f"({plain})/2", f"{plain} - {small(rng)}", f"{plain} + x - 1"]
    right, relation = rng.choice([plain] * 4 + changes), rng.choice(["==", "==", "==", "<=", ">=", "<"])
    given = (
        [] if "~" in notes and rng.random() < 0.35 else [rng.choice(["x > 0"] * 3 + ["x > 1", "0 < x < 1"])]
    )
    return Case(family, "random", given, f"{{{fact}}} {relation} {right}", random=laws)


def _trend(rng):
    trend, side, threshold = rng.choice(TRENDS)
    edge = f"({threshold})*{rng.choice(['1', '1', '1/2', '2', '1.01', '0.99', f'(1 + {small(rng)})'])}"
    show = f"{{{trend} := x {side} {threshold}}}"
    planted = [{"x": edge.replace("y", "4"), "y": "4"}]
    return Case("trend", "random", ["x > 0", f"x {side} {edge}"], show, planted=planted)


def _any_law(rng):
    hypothesis, left, right = rng.choice(ANY_LAW)
    given = ["x > 0", *[hypothesis] * (rng.random() < 0.75)]
    show = rng.choice([f"{left} <= {right}"] * 3 + [f"{left} < {right}", f"{left} <= 0.9*({right})"])
    return Case("any law", "random", given, show, random=["X ~ Any"])
