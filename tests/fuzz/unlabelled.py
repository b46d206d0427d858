"""Random statements, whose truth nobody knows. Most bound a term by nearly its extreme on some samples."""

from .balls import Undefined, Unsure, ball, mp
from .cases import EXOTIC, INTEGERS, SAMPLES, SIMPLE, Case, at, inside
from .oracle import Oracle
from .reader import read

COMMON = ["exp", "log", "sqrt", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh", "abs", "floor"]
RARE = [
    "erf", "erfc", "Q", "gamma", "besseli0", "log2", "log10", "log1p", "expm1", "ceil", "factorial",
    "cot", "sec", "csc", "coth", "sech", "asin", "acos", "asinh", "acosh", "atanh",
]  # fmt: skip


def expression(rng, variables, depth):
    """A random term over every function of the language."""
    if depth == 0 or rng.random() < 0.12:
        constants = SIMPLE if rng.random() < 0.8 else EXOTIC
        return rng.choice(variables if variables and rng.random() < 0.7 else constants)
    a, b = (at("@", expression(rng, variables, depth - 1)) for _ in range(2))
    forms = {
        f"{a} {rng.choice('+-*/')} {b}": 36,
        f"{rng.choice(COMMON)}({a})": 30,
        f"{rng.choice(RARE)}({a})": 12,
        f"{a}**({rng.choice(['2', '2', '3', '-1', '-2', '0', '1/2', '1/3', '-3/2', b])})": 12,
        f"{rng.choice(['min', 'max', 'min', 'max', 'lowergamma', 'uppergamma'])}({a}, {b})": 6,
        f"If({a} {rng.choice(['<', '<=', '=='])} {rng.choice(SIMPLE)}, {b}, {rng.choice(SIMPLE)})": 2,
    }
    if rng.random() < 0.04:
        high = "n" if "n" in variables else rng.randint(-1, 6)
        term = expression(rng, [*variables, "k"], depth - 1)
        return f"{rng.choice(['Sum', 'Product'])}({term}, (k, {rng.randint(-1, 2)}, {high}))"
    return rng.choices(list(forms), list(forms.values()))[0]


def random_case(rng, variables):
    variables, given, ranges = list(variables), [], {}
    for variable in variables:
        ends = (
            ["-3", "0", "1", "4"]
            if variable in INTEGERS
            else ["-1e6", "-2", "-1", "0", "1e-9", "1/2", "1", "pi/2", "3", "40"]
        )
        low, high = (ends[i] if rng.random() < 0.8 else "" for i in sorted(rng.sample(range(len(ends)), 2)))
        given += [f"{low} {rng.choice(['<', '<='])} {variable}"] if low else []
        given += [f"{variable} {rng.choice(['<', '<='])} {high}"] if high else []
        ranges[variable] = low, high
    if variables and rng.random() < 0.2:
        given.append(
            f"{expression(rng, variables, 2)} {rng.choice(['<', '>=', '==', '!='])} {rng.choice(SIMPLE)}"
        )
    points = [{x: inside(rng, x, *ranges[x]) for x in variables} for _ in range(SAMPLES)]
    points += [{x: rng.choice([*ranges[x], "0", "1"]) or "-1" for x in variables} for _ in range(6)]
    term = expression(rng, variables, rng.choice([2, 2, 3]))
    case = Case("random" if variables else "closed", "random", given, "", points if variables else [{}])
    case.show = (
        _tight_bound(rng, case, term)
        or f"{term} {rng.choice(['<', '>=', '!='])} {expression(rng, variables, 1)}"
    )
    return case


def _tight_bound(rng, case, term):
    """Compare the term with the largest or least value that it takes at the case's points, nearly."""
    values = [
        value for point in case.points if (value := _approximately(case.given, term, point)) is not None
    ]
    if not values or rng.random() < 0.15:
        return None
    relation, side = rng.choice([("<=", 1), ("<", 1), (">=", -1), (">", -1)])
    extreme = side * max(side * value for value in values)
    slack = rng.choice([1, 0.1, 1e-3, 1e-9]) * side if case.family == "random" else 0
    digits = rng.choice([3, 8, 16, 17, 25])
    return f"{term} {relation} {mp.nstr(extreme + slack * abs(extreme), digits)}"


def _approximately(given, term, point):
    oracle = Oracle()
    with mp.workprec(110):
        try:
            values = {name: oracle.value(read(text), {}) for name, text in point.items()}
            met = all(oracle.truth(read(hypothesis), values) is True for hypothesis in given)
            value = ball(oracle.value(read(term), values)).mid if met else None
        except (Undefined, Unsure):
            return None
    return value if value is not None and (value == 0 or abs(mp.mag(value)) < 3000) else None
