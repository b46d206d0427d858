"""Consequences of the axioms in the form that the abstraction wants. Each is derived on first use."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache

from verifier.kernel.logical.arithmetic import arithmetic
from verifier.kernel.logical.axioms import AXIOMS
from verifier.kernel.logical.deduction import congruence
from verifier.kernel.terms import ONE, PI, Term
from verifier.kernel.theorem import Theorem
from verifier.language import (
    And,
    Eq,
    Iff,
    Implies,
    Ne,
    Q,
    atan,
    cos,
    cosh,
    erf,
    exp,
    gamma,
    log,
    reals,
    sin,
    sinh,
    sqrt,
    tan,
    tanh,
)
from verifier.limits.budget import patience
from verifier.tactics.relations import ordered_alike
from verifier.tactics.steps import at, fact
from verifier.tactics.symbolic.special_lemmas import DERIVATIONS, Derivation

x, y, z = reals("x y z")


@cache
def lemma(name: str) -> Theorem:
    """An axiom, or a consequence of some, in the variables x, y and z."""
    if name in AXIOMS:
        return fact(name)
    statement, premises = _DERIVATIONS[name]()
    with patience(30):
        return arithmetic(statement, tuple(premises), "real")


def _through(name: str, point: int) -> list[Theorem]:
    """A monotone function's values on either side of a point."""
    return [fact(name, y=point), fact(name, x=point, y=x)]


def _by_exp() -> list[Theorem]:
    product = [fact("exp-sum", y=-x), fact("exp-zero"), fact("exp-positive"), fact("exp-increasing", y=-x)]
    return [fact("sinh-by-exp"), fact("cosh-by-exp"), fact("exp-increasing", x=-x, y=x), *product]


def _q_by_erf(u: Term) -> list[Theorem]:
    return [fact("q-by-erfc", x=u), fact("erfc-complement", x=u / sqrt(2))]


def _right_triangle() -> list[Theorem]:
    at_angle = [fact(name, x=atan(x)) for name in ("tan-quotient", "pythagoras", "cos-positive")]
    return [fact("tan-atan"), fact("atan-range"), *at_angle]


_DERIVATIONS: dict[str, Callable[[], Derivation]] = {
    **DERIVATIONS,
    "exp-signs": lambda: (
        (exp(x) > 0) & ordered_alike(x, 0, exp(x), 1),
        [fact("exp-positive"), fact("exp-zero"), *_through("exp-increasing", 0)],
    ),
    "exp-basic": lambda: (
        And(exp(x) > 0, Implies(Ne(x, 0), exp(x) > 1 + x), ordered_alike(x, 0, exp(x), 1)),
        [lemma("exp-signs"), fact("exp-tangent")],
    ),
    "exp-reciprocal-tangent": lambda: (
        Implies(Ne(x, 0), exp(x) * (1 - x) < 1),
        [fact("exp-tangent", x=-x), fact("exp-sum", y=-x), fact("exp-zero"), fact("exp-positive")],
    ),
    "exp-below-chord": lambda: (
        Implies(Ne(x, y), exp(x) > exp(y) * (1 + x - y)),
        [fact("exp-tangent", x=x - y), fact("exp-sum", x=x - y), fact("exp-positive", x=y)],
    ),
    "log-signs": lambda: (
        Implies(x > 0, ordered_alike(x, 1, log(x), 0)),
        [fact("log-one"), *_through("log-increasing", 1)],
    ),
    "log-basic": lambda: (
        Implies(x > 0, Implies(Ne(x, 1), log(x) < x - 1) & ordered_alike(x, 1, log(x), 0)),
        [lemma("log-signs"), fact("log-tangent")],
    ),
    "log-reciprocal-tangent": lambda: (
        Implies((x > 0) & Ne(x, 1), x * log(x) > x - 1),
        [fact("log-tangent", x=1 / x), fact("log-quotient", x=1, y=x), fact("log-one")],
    ),
    "log-below-tangent": lambda: (
        Implies((x > 0) & (y > 0) & Ne(x, y), y * (log(x) - log(y)) < x - y),
        [fact("log-tangent", x=x / y), fact("log-quotient")],
    ),
    "log-against-exp": lambda: (
        Implies(x > 0, ordered_alike(log(x), y, x, exp(y))),
        [fact("exp-log"), fact("exp-increasing", x=log(x)), fact("exp-increasing", x=y, y=log(x))],
    ),
    "sin-basic": lambda: (
        And(
            -1 <= sin(x),
            sin(x) <= 1,
            Implies(Eq(x, 0), Eq(sin(x), 0)),
            Implies((0 < x) & (x < PI), sin(x) > 0),
            Implies((-PI < x) & (x < 0), sin(x) < 0),
        ),
        [fact(name) for name in ("pythagoras", "sin-positive", "sin-odd", "sin-zero", "pi-bounds")]
        + [fact("sin-positive", x=-x), *_through("sin-increasing", 0)],
    ),
    "cos-basic": lambda: (
        And(
            -1 <= cos(x),
            cos(x) <= 1,
            Implies((-PI / 2 < x) & (x < PI / 2), cos(x) > 0),
            Implies((0 <= x) & (x <= PI), ordered_alike(x, PI / 2, -cos(x), 0)),
            Implies((0 <= x) & (x <= PI), Iff(x > 0, cos(x) < 1)),
        ),
        [fact(name) for name in ("pythagoras", "cos-positive", "cos-half-pi", "cos-zero", "pi-bounds")]
        + [fact("cos-decreasing", x=a, y=b) for a, b in ((x, PI / 2), (PI / 2, x), (0, x))],
    ),
    "tan-product": lambda: (Implies(Ne(cos(x), 0), Eq(tan(x) * cos(x), sin(x))), [fact("tan-quotient")]),
    "atan-basic": lambda: (
        And(-PI / 2 < atan(x), atan(x) < PI / 2, ordered_alike(x, 0, atan(x), 0)),
        [fact("atan-range"), fact("atan-zero"), *_through("atan-increasing", 0)],
    ),
    "sin-atan": lambda: (Eq(sin(atan(x)), x / sqrt(1 + x**2)), _right_triangle()),
    "cos-atan": lambda: (Eq(cos(atan(x)), 1 / sqrt(1 + x**2)), _right_triangle()),
    "sinh-basic": lambda: (ordered_alike(x, 0, sinh(x), 0), _by_exp()),
    "cosh-basic": lambda: (And(cosh(x) >= 1, Iff(Ne(x, 0), cosh(x) > 1), cosh(x) > abs(sinh(x))), _by_exp()),
    "hyperbolic": lambda: (Eq(cosh(x) ** 2, 1 + sinh(x) ** 2), _by_exp()),
    "tanh-basic": lambda: (
        And(-1 < tanh(x), tanh(x) < 1, ordered_alike(x, 0, tanh(x), 0)),
        [fact("tanh-quotient"), lemma("sinh-basic"), lemma("cosh-basic")],
    ),
    "erf-basic": lambda: (
        And(-1 < erf(x), erf(x) < 1, ordered_alike(x, 0, erf(x), 0)),
        [fact("erf-range"), fact("erf-zero"), *_through("erf-increasing", 0)],
    ),
    "q-basic": lambda: (
        And(0 < Q(x), Q(x) < 1, ordered_alike(-x, 0, Q(x), Fraction(1, 2))),
        [*_q_by_erf(x), at(lemma("erf-basic"), x=x / sqrt(2))],
    ),
    "q-decreasing": lambda: (
        Iff(x < y, Q(x) > Q(y)),
        [*_q_by_erf(x), *_q_by_erf(y), fact("erf-increasing", x=x / sqrt(2), y=y / sqrt(2))],
    ),
    "gamma-basic": lambda: (
        Implies(x > 0, gamma(x) > 0) & Implies(x >= 2, gamma(x) >= 1),
        [fact("gamma-positive"), fact("gamma-one"), fact("gamma-step", x=1), fact("gamma-increasing", y=2)],
    ),
    "power-basic": lambda: (
        And(
            Implies(x > 0, x**y > 0),
            Implies((x >= 0) & (y > 0), ordered_alike(x, 0, x**y, 0) & ordered_alike(x, 1, x**y, 1)),
            Implies((x > 0) & (y < 0), ordered_alike(-x, -1, x**y, 1)),
            Implies(x > 1, ordered_alike(y, 1, x**y, x) & ordered_alike(y, 0, x**y, 1)),
            Implies((0 < x) & (x < 1), ordered_alike(-y, -1, x**y, x) & ordered_alike(-y, 0, x**y, 1)),
        ),
        [fact(name) for name in ("power-positive", "power-of-zero", "power-of-one")]
        + [fact("power-increasing", x=a, y=b, z=y) for a, b in ((x, 0), (0, x), (x, 1), (1, x))]
        + [at(lemma("exponent-order"), z=k) for k in (0, 1)],
    ),
    "exponent-order": lambda: (
        And(
            Implies(x > 1, ordered_alike(y, z, x**y, x**z)),
            Implies((0 < x) & (x < 1), ordered_alike(z, y, x**y, x**z)),
            Implies(Eq(x, 1), Eq(x**y, 1) & Eq(x**z, 1)),
        ),
        [
            fact(name, y=a, z=b)
            for name in ("exponent-increasing", "exponent-decreasing")
            for a, b in ((y, z), (z, y))
        ]
        + [theorem for u in (y, z) for theorem in (fact("power-of-one", y=u), congruence(x**u, x, x, ONE))],
    ),
}
