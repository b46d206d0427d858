"""The rules for derivatives and extrema ask for what their theorems need."""

from fractions import Fraction
from itertools import product

import pytest

from verifier.intervals import truth
from verifier.kernel.errors import RuleError, TermError
from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.logical.calculus import differentiate, mean_value, regular, smooth_nearby
from verifier.kernel.logical.extrema import completeness, extreme_value
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import ONE, ZERO, make, num
from verifier.language import If, Maximum, floor, integers, oo, reals, sqrt
from verifier.tactics.analysis.pieces import by_pieces

x, y = reals("x y")
(k,) = integers("k")


def premise_fails(law):
    return truth(law.conclusion.args[0]) is False


@pytest.mark.parametrize(
    ("body", "pieces"),
    [(abs(x), (abs(x),)), (abs(x), (x, -x)), (sqrt(x), (sqrt(x),)), (If(x > 0, x + 1, x), (x, x + 1))],
)
def test_no_derivative_at_a_corner_an_edge_or_a_jump(body, pieces):
    assert premise_fails(by_pieces(make("derivative", x, body, 0), pieces))


def test_a_piece_must_agree_around_the_point_and_not_only_at_it():
    premise = by_pieces(make("derivative", x, x**2 + x, 0), (2 * x,)).conclusion.args[0]
    assert make("eventually", x, make("eq", x**2 + x, 2 * x), 0, data="") in premise.args


def test_smoothness_does_not_spread_from_the_edge_of_a_domain():
    assert premise_fails(smooth_nearby(sqrt(x), x, ZERO))


@pytest.mark.parametrize("name", [name for name, record in FUNCTIONS.items() if not record.jumps])
def test_each_function_is_smooth_on_an_open_set(name):
    for shape, point in product((-1, 0, Fraction(1, 2), 2), (-2, -1, 0, 1, 2)):
        smooth = regular(make(name, *[shape] * (FUNCTIONS[name].arity - 1), x), x, True)
        there, *beside = (truth(substitute(smooth, {x: num(point + Fraction(s, 10**9))})) for s in (0, -1, 1))
        assert not there or all(beside)


def test_no_extreme_value_at_a_pole_or_in_an_empty_range():
    for extremum in (Maximum(1 / x, (x, 0, 1)), Maximum(x, (x, 1, 1)), Maximum(k, (k, ONE / 3, ONE / 2))):
        assert truth(extreme_value(extremum).conclusion.args[0]) is not True
    assert truth(extreme_value(Maximum(1 / x, (x, 1, 2))).conclusion.args[0])


def test_a_bound_captures_no_variable():
    (b,) = reals("b")
    assert completeness(Maximum(b * x, (x, 0, x))).conclusion.free == {b, x}


@pytest.mark.parametrize(
    "use",
    [
        lambda: differentiate(x**2),
        lambda: by_pieces(make("derivative", x, x, 0), ()),
        lambda: by_pieces(make("derivative", x, floor(x), 0), (floor(x),)),
        lambda: smooth_nearby(1 / k, k, ONE),
        lambda: mean_value(k**2, k, ZERO, ONE),
        lambda: mean_value(x**2, x, ZERO, x),
        lambda: completeness(make("integral", x, x, 0, 1)),
        lambda: extreme_value(Maximum(x, (x, 0, oo))),
        lambda: extreme_value(Maximum(x - floor(x), (x, 0, 2))),
    ],
)
def test_a_wrong_use_is_refused(use):
    with pytest.raises((RuleError, TermError)):
        use()
