"""Holds every axiom against mpmath, where, as in the kernel, an operation outside its domain gives 0."""

import operator
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial
from itertools import product
from random import Random

import mpmath
import pytest

from verifier.catalogue.functions import ENTRIES
from verifier.kernel.errors import RuleError
from verifier.kernel.logical.axioms import AXIOMS, axiom
from verifier.kernel.terms import RELATIONS, make, subterms
from verifier.language import Eq, Implies, erf, exp, gamma, integers, log, oo, pi, reals, sin, sqrt, tan

mp = mpmath.mp.clone()
mp.dps = 130
NOISE = mp.mpf(10) ** -70
EDGES = [mp.mpf(k) for k in (0, 1, -1, 2, -2, 0.5, -0.5, 3)] + [mp.pi / 2, -mp.pi / 2, mp.pi, mp.mpf("1e-6")]
SLOW = ("besseli", "besselj", "besselk", "expint", "marcumq", "uppergamma")
x, y, z, n = *reals("x y z"), *integers("n")


def cleaned(value, scale=1):
    """Rounding must not turn an exact 0 into a sign."""
    return mp.zero if abs(value) <= NOISE * scale else value


def whole(value):
    return cleaned(value - mp.nint(value)) == 0


def power(base, exponent):
    if base == 0:
        return mp.mpf(exponent == 0)
    return base**exponent if base > 0 else base ** int(mp.nint(exponent)) if whole(exponent) else mp.zero


def catalogued(op, *arguments):
    return at_precision(mp.prec, op, *arguments)


@cache
def at_precision(bits, op, *arguments):
    with suppress(ValueError, ZeroDivisionError):  # at a pole
        found = ENTRIES[op].of("mpmath", mp, *arguments)
        if isinstance(found, mp.mpf) and mp.isfinite(found):
            return found
    return mp.zero


OPERATIONS = {
    **{op: partial(catalogued, op) for op in ENTRIES},
    "add": lambda a, b: cleaned(a + b, abs(a)),
    "sub": lambda a, b: cleaned(a - b, abs(a)),
    "mul": operator.mul,
    "neg": operator.neg,
    "div": lambda a, b: a / b if b else mp.zero,
    "pow": power,
    "pi": lambda: +mp.pi,
    "log": lambda a: cleaned(mp.log(a)) if a > 0 else mp.zero,
    "sqrt": lambda a: mp.sqrt(a) if a >= 0 else mp.zero,
    "sin": lambda a: cleaned(mp.sin(a)),
    "cos": lambda a: cleaned(mp.cos(a)),
    "tan": lambda a: cleaned(mp.tan(a)) if cleaned(mp.cos(a)) else mp.zero,
    "gamma": lambda a: mp.zero if a <= 0 and whole(a) else mp.gamma(a),
    "lowergamma": lambda s, a: mp.gammainc(s, 0, a) if s > 0 and a >= 0 else mp.zero,
    "uppergamma": lambda s, a: mp.gammainc(s, a) if a > 0 or (s > 0 and a == 0) else mp.zero,
    "LambertW": lambda a: catalogued("LambertW", a) if cleaned(a + mp.exp(-1)) else -mp.one,
    "and": lambda *parts: all(parts),
    "or": lambda *parts: any(parts),
    "not": operator.not_,
    "implies": lambda a, b: b or not a,
    "iff": operator.eq,
}


def value(term, point):
    if term.op in ("var", "num"):
        return point[term] if term.op == "var" else mp.mpf(term.data.numerator) / term.data.denominator
    if term.op == "ite":
        return value(term.args[1 if value(term.args[0], point) else 2], point)
    if term.op == "implies" and not value(term.args[0], point):
        return True
    if term.op == "sum":  # the one series among the axioms is zeta's
        assert term is make("sum", n, 1 / n**x, 1, oo)
        return mp.zeta(point[x], 1)
    if term.op == "wellposed":  # a divergent integral would not have the value that is stated with it
        return True
    if term.op == "eq" and term.args[0].op == "integral":
        return has_area(*term.args, point)
    args = [value(a, point) for a in term.args]
    if term.op in RELATIONS:
        return getattr(operator, term.op)(OPERATIONS["sub"](*args), 0)
    return OPERATIONS[term.op](*args)


def has_area(integral, stated, point):
    t, body, low, high = integral.args
    ends, expected = [value(low, point), mp.inf if high is oo else value(high, point)], value(stated, point)
    with mp.workdps(20):
        area, error = mp.quad(lambda place: value(body, point | {t: place}), ends, error=True)
    return abs(area - expected) <= 100 * error + abs(expected) / 10**8


def points(formula):
    variables, random = sorted(formula.free, key=lambda v: v.data), Random(0)
    if any(part.op == "integral" for part in subterms(formula)):  # quadrature is slow, and needs a mild end
        for values in ([0.5, 1.5, 0], [2, 1, 1], [1.25, -0.75, 2], [-1, 3, 1]):
            yield dict(zip(variables, map(mp.mpf, values), strict=False))
        return
    edges = EDGES if len(variables) < 3 else EDGES[:7]
    if slow := any(part.op in SLOW for part in subterms(formula)):
        edges = [EDGES[k] for k in (0, 1, 2, 5, 11)][: 7 - len(variables)]
    yield from (
        dict(zip(variables, values, strict=True))
        for values in product(*([mp.mpf(k) for k in range(-3, 4)] if v.integer else edges for v in variables))
    )
    for _ in range(12 if slow else 80 if variables else 0):
        reach = random.choice([1, 3, 8])
        draws = {v: random.uniform(-reach * random.choice([0, 1]), reach) for v in variables}
        yield {v: mp.mpf(round(draw) if v.integer else draw) for v, draw in draws.items()}


def is_caught(formula):
    return any(not value(formula, point) for point in points(formula))


@pytest.mark.parametrize("name", AXIOMS)
def test_axiom_holds_at_edges_and_random_points(name):
    formula = axiom(name).conclusion
    assert [point for point in points(formula) if not value(formula, point)] == []


@pytest.mark.parametrize("name", AXIOMS)
def test_the_points_reach_the_conclusion_of_each_axiom(name):
    formula = axiom(name).conclusion
    assert is_caught(Implies(formula.args[0], ~formula.args[1]) if formula.op == "implies" else ~formula)


@pytest.mark.parametrize(
    ("name", "point"),
    [
        ("besseli-large", {"x": 0.125, "y": -2.5}),
        ("marcumq-integral", {"x": 0, "y": 2, "z": 1}),
        ("polygamma-step", {"n": 0, "x": 0}),
        ("uppergamma-shape", {"x": 0.125, "y": -1.5, "z": 1}),
        ("zeta-pole", {"x": -21}),
    ],
)
def test_a_premise_fails_where_the_conclusion_does(name, point):
    premise, conclusion = axiom(name).conclusion.args
    point = {v: mp.mpf(point[v.name]) for v in conclusion.free}
    assert not value(premise, point) and not value(conclusion, point)


def test_marcums_integral_is_not_stated_where_his_function_has_no_value():
    premise = axiom("marcumq-integral").conclusion.args[0]
    assert not any(value(premise, {x: 1, y: order, z: start}) for order, start in [(-0.5, 0), (0.5, -1)])


def test_an_integral_is_said_to_converge_to_its_value():
    posed, equation = axiom("besseli0-integral").conclusion.args
    assert posed is make("wellposed", equation.args[0]) and equation.op == "eq"


@pytest.mark.parametrize(
    "false",
    [
        exp(x) > 1 + x,
        Eq(exp(log(x)), x),
        Implies(x >= 0, Eq(x**y, exp(y * log(x)))),
        Eq((x**y) ** 2, x ** (2 * y)),
        Eq(sqrt(x**2), x),
        Implies((0 < x) & (x <= pi), sin(x) > 0),
        Eq(tan(x) * make("cos", x), sin(x)),
        Implies(x >= 0, Eq(gamma(x + 1), x * gamma(x))),
        Implies((x >= 1) & (y > x), gamma(x) < gamma(y)),
        Eq(erf(-x), -erf(x) + Fraction(1, 10**40)),
    ],
    ids=repr,
)
def test_a_slightly_false_axiom_would_be_caught(false):
    assert is_caught(false)


def test_axioms_use_only_the_variables_that_tactics_fill_in():
    names = {v.name for build in AXIOMS.values() for v in build().free}
    assert names == {"x", "y", "z", "n"}


def test_an_axiom_is_recorded_and_an_unknown_one_refused():
    assert axiom("exp-positive").trusts == {"axiom:exp-positive"}
    with pytest.raises(RuleError, match="no axiom"):
        axiom("riemann")
