"""Where a method does not apply, an enclosure says nothing rather than something false."""

import sys
from contextlib import suppress
from fractions import Fraction

import mpmath
import pytest
from flint import acb, arb

from verifier.intervals import enclosure, truth
from verifier.kernel.enclosures import quadrature
from verifier.kernel.enclosures.enclose import precision
from verifier.kernel.enclosures.growth import Growth, Tail
from verifier.kernel.enclosures.interval_scope import MAX_TERMS, Scope
from verifier.kernel.enclosures.outcomes import MAX_DRAWS
from verifier.kernel.enclosures.primitives import limit
from verifier.kernel.enclosures.series import _unsigned
from verifier.kernel.errors import RuleError
from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.interval import ONE, WHOLE, ZERO, Interval
from verifier.kernel.terms import OO, make, num
from verifier.language import (
    Discrete,
    Eq,
    ForAll,
    If,
    Implies,
    Independent,
    Integral,
    Pr,
    Product,
    Recursion,
    Root,
    Sum,
    exp,
    integers,
    joint_laws,
    log,
    oo,
    reals,
    sequences,
    sin,
)

x, y, t = reals("x y t")
k, n = integers("k n")
(g,) = sequences("g")
HALF = Fraction(1, 2)
COINS = Independent(Discrete((0, Fraction(1, 4)), (2, Fraction(3, 4))))
BOX = {y: Interval.of(0, 1), n: Interval.of(1, 2)}


def posed(term):
    return make("wellposed", term)


# Each is false somewhere in the box.
@pytest.mark.parametrize(
    "formula",
    [
        make("iff", x > 0, y > 0),
        ~posed(Sum(1, (k, 1, 3))),
        ForAll(x, (x > 0) & (x > -1)),
        ForAll(x, Implies(~(x > 0), x > -1)),
        Eq(0**y, 0),
        Product(If(k <= 1, -1, 1), (k, 0, MAX_TERMS + 1)) * Product(If(k <= 0, -1, 1), (k, 0, MAX_TERMS + 1))
        > -1,
        Pr(g(0) < 1, g, joint_laws("joint")[0]) < 1,
        Pr(g(n) < 1, g, COINS) < Fraction(1, 4),
        posed(Integral(1 / t, (t, 0, y))),
        Integral(exp(-(t**2)), (t, x, oo)) < 1,
        posed(Root(x - HALF, (x, y, 2))),
        posed(Root(x - HALF, (x, -1, y))),
        posed(Root(make("min", 1 / x, 5), (x, 2, oo))),
        posed(Root(make("min", -1 / x, 5), (x, -oo, -2))),
        Sum(1 / k**2, (k, n, oo)) > 1,
        Sum(k, (k, n, 5)) > 14,
        Sum(k, (k, 1, n)) < 2,
        ForAll(x, Implies((x < 0) | (x > 1), x > 5)),
        ~posed(Root(x - HALF, (x, y, Fraction(3, 4)))),
        posed(Root(x - y, (x, HALF, 2))),
        ~posed(Root(x**3, (x, 0, 1))),
        posed(Root(x * (x - HALF), (x, 0, 1))),
        ~posed(Sum(y * k, (k, 1, oo))),
        ForAll(y, Implies(y < 2 * y, y < 5)),
        Integral(If(Eq(t, -5), 9, t), (t, 0, 1)) > 1,
        posed(make("sup", x, x, 0, oo)),
        Integral(make("LambertW", t), (t, 0, 1)) > 1,
        make("marcumq", -HALF, 0, y + HALF) >= 0,
        posed(Sum((y / 2) ** -k / 9**k, (k, 0, oo))),
    ],
    ids=repr,
)
def test_a_false_formula_is_not_found_true(formula):
    assert truth(formula, BOX, effort=4) is not True


@pytest.mark.parametrize(
    "formula",
    [
        ForAll(x, Implies((x > 1) & (x < 2), x < 2))
        & ForAll(k, Implies((k > 0) & (k < 99), Eq(k * k, k**2))),
        2 ** num(Fraction(1, 10**30)) < 2,
        *(~posed(Root((x - side) * (x + side * Fraction(1, 99)), (x, -9, 9))) for side in (-5, 5)),
    ],
    ids=repr,
)
def test_a_guard_leaves_a_true_formula_to_the_method_that_fits(formula):
    assert truth(formula, effort=16) is True


def test_a_base_that_may_be_zero_is_not_taken_for_a_negative_one():
    assert truth(posed(Sum((y / 2) ** k, (k, 0, oo))), BOX, effort=4) is True


def test_past_a_limit_nothing_is_said():
    assert Interval.of(10**4).natural is None
    assert not enclosure(Recursion("f", k, 0, lambda f: num(1))(MAX_TERMS)).bounded
    assert enclosure(Pr(g(0) + g(MAX_DRAWS) < 1, g, COINS)).hi == 1


def test_only_a_rational_is_exact_and_only_a_bounded_interval_has_a_ball():
    assert Interval(arb(1), arb(1)).exact is None
    assert Interval(ZERO.lo, WHOLE.hi).ball.mid().is_nan()
    assert not (ONE / Interval(ZERO.lo, ZERO.hi, True, True)).bounded


def test_a_limit_of_unknown_sign_is_not_taken_for_zero():
    assert limit(y + 1 / t, t, OO, -1, (y >= -1) & (y <= 1)) is y + 0


@pytest.mark.parametrize(
    "term",
    [
        abs(1 / t - Fraction(1, 20)) - Fraction(1, 20),
        exp(y * log(t) / t**2) - 1,
        exp(y * exp(-t)) - 1,
        y * t ** (-2 - y),
        exp(sin(t) / t) - 1,
    ],
    ids=repr,
)
def test_a_size_comes_from_the_slope_only_if_that_is_smooth_and_an_integrable_power(term):
    with precision(64):
        assert Tail(Scope(BOX, 4), t, 16)._from_slope(term) is None


def test_a_short_range_of_huge_integers_is_taken_whole():
    assert truth(ForAll((k, 2**2000, 2**2000), k > 0), bits=4096)


def total(c, r, p, q):
    with precision(64):
        return Tail(Scope({}, 4), t, 16).total(Growth(c, Interval.of(r), p, Interval.of(q)), Interval.of(16))


def test_a_tail_is_an_incomplete_gamma_only_if_it_is_a_falling_power_with_a_log():
    square = Interval.of(-2)
    assert float(total(ONE, -1, square, 1).lo) <= mpmath.quad(
        lambda s: mpmath.exp(-s) * mpmath.log(s) / s**2, [16, 99]
    )
    assert (
        total(ONE, 0, Interval.of(-2, 0), 1) is total(ONE, 0, square, 9) is total(WHOLE, 0, square, 1) is None
    )


def test_stirlings_formula_is_for_large_arguments():
    with precision(64):
        tail = Tail(Scope({}, 4), t, 16)
        assert tail.values(tail.size(make("gamma", 1 + 1 / t))).hi >= 1


def test_a_quadrature_stops_at_an_interrupt_that_lands_outside_its_handler(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    class Careless(acb):
        @staticmethod
        def integral(integrand, *_, **__):
            for tracer in (None, interrupt, None):
                with suppress(KeyboardInterrupt):
                    sys.settrace(tracer)
                    integrand(acb(0), False)
            return acb(0)

    calls = []
    monkeypatch.setattr(quadrature, "acb", Careless)
    with pytest.raises(RuleError, match="interrupted"):
        quadrature._integrate(lambda *call: calls.append(call), arb(0), arb(1), {})
    assert len(calls) == 1


def test_an_asymptote_is_for_an_argument_that_grows():
    assert limit(make("atan", 1 + 1 / t), t, OO, -1, y > 0) is make("atan", num(1) + 0)


def test_a_fading_scale_needs_a_bounded_factor():
    with pytest.raises(RuleError):
        limit(make("tan", t) / t, t, OO, -1, y > 0)


@pytest.mark.parametrize("term", [2**k, (-1) ** (k + HALF)], ids=repr)
def test_only_whole_powers_of_a_negative_number_alternate(term):
    assert _unsigned(term, k) == (term, False)


def test_an_extension_is_not_finite_on_a_branch_cut_or_outside_the_domain():
    assert not FUNCTIONS["atan"].extend(acb(arb(0, 0.1), 2)).is_finite()
    assert not FUNCTIONS["Ei"].extend(acb(0, 1)).is_finite()
    assert abs(FUNCTIONS["Ei"].extend(acb(-1, 0.01)).imag) < 0.01  # no jump across the negative axis
    for name, shape, z in [("lowergamma", -0.5, 1), ("lowergamma", 1, -1), ("uppergamma", 1, -1)]:
        assert not FUNCTIONS[name].extend(acb(shape), acb(z)).is_finite()
    for exponent in (acb(0.5), acb(2, 1)):
        assert not quadrature._ANALYTIC["pow"](acb(-1, arb(0, 0.1)), exponent).is_finite()


def test_an_end_that_is_not_shown_to_converge_is_not_said_to_diverge():
    assert truth(posed(Integral(sin(t) / t, (t, 1, oo)))) is not False
    assert truth(posed(Integral(1 / t, (t, 1, oo)))) is False
