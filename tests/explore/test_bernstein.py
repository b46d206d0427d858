import random
from fractions import Fraction

import pytest

from verifier.kernel.errors import RuleError
from verifier.kernel.logical.deduction import assume
from verifier.kernel.logical.normal import normal
from verifier.kernel.logical.positivity import positivity
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import FALSE, ONE, num
from verifier.language import exp, reals
from verifier.limits.budget import Budget
from verifier.syntax import parse, parse_hypotheses
from verifier.tactics.bernstein import by_bernstein
from verifier.tactics.polyhedra import triangulated

x, y = reals("x y")
UNIT = ((x,), ((((1, 0), (1, 1)), (1 - x, x)),), 0)


def prove(goal, given):
    return by_bernstein(parse(goal), [assume(h) for h in parse_hypotheses(given)], Budget.of(30))


@pytest.mark.parametrize(
    ("goal", "given"),
    [
        ("x*(1 - x) <= 1/4", "0 <= x <= 1"),
        ("x**2 - x + 0.26 > 0", "0 <= x <= 1"),
        ("x/(1 + x) <= y/(1 + y)", "0 <= x <= y"),
        ("x*y + y*z + z*x <= 1/2", "x >= 0, y >= 0, z >= 0, x + y + z == 1"),
        ("x**3 + y**3 >= x*y*(x + y)", "0 <= x <= y"),
        ("x**2 + 1 > 0 and x*y/y == x", "y > 0"),
        ("exp(x)*y <= 2", "0 <= exp(x) <= z, z <= 2, 0 <= y <= 1"),
        ("x*y <= 1", "0 <= x <= z, y >= 0, z*y <= 1"),
    ],
)
def test_true_goals_are_proved_from_the_facts_alone(goal, given):
    theorem = prove(goal, given)
    assert theorem.conclusion is parse(goal)
    assert theorem.hypotheses <= set(parse_hypotheses(given))


@pytest.mark.parametrize(
    ("goal", "given"),
    [
        ("x*(1 - x) < 1/4", "0 <= x <= 1"),
        ("(x - 1/3)**2 >= 1/10**12", "0 <= x <= 1"),
        ("x > 0", "0 <= x <= 1"),
        ("x/x >= 1", "0 <= x <= 1"),
        ("1/(x - 2) >= 0", "0 <= x <= 1"),
        ("x**3 >= 0", "y >= 0"),
        ("1/(x - x) >= 1", "x >= 0"),
    ],
)
def test_false_goals_are_not(goal, given):
    assert prove(goal, given) is None


def test_the_rule_concludes_only_inside_its_regions_and_for_positive_divisors():
    premise, conclusion = positivity(
        x / (y - 2), (UNIT, ((y,), ((((1, 0), (0, 1)), (ONE, y)),), 0))
    ).conclusion.args
    assert conclusion is (x / (y - 2) >= 0)
    assert {1 - x >= 0, x >= 0, y - 2 > 0} <= set(premise.args)


@pytest.mark.parametrize(
    ("term", "regions", "reason"),
    [
        (x - Fraction(1, 10**9), (UNIT,), "negative"),
        (x / -1, (UNIT,), "negative"),
        (x * y, (UNIT,), "not a coordinate"),
        (exp(x), (UNIT,), "not a coordinate"),
        (x**-2, (UNIT,), "not a coordinate"),
        (1 / (x - x), (UNIT,), "always 0"),
        (x, (), "needs regions"),
        (x, ((*UNIT[:2], -1),), "elevation"),
        (x, (((x,), ((((1, 0), (1, 1)), (x,)),), 0),), "each corner"),
        (x, (((x,), ((((1, 0, 0),), (x,)),), 0),), "each corner"),
    ],
)
def test_the_rule_refuses(term, regions, reason):
    with pytest.raises(RuleError, match=reason):
        positivity(term, regions)


def test_whatever_the_rule_accepts_holds_at_random_points():
    draw, accepted = random.Random(0), 0

    def term(depth):
        if not depth:
            return draw.choice([x, x, y, y, num(1), num(2), num(-1), num(Fraction(1, 2))])
        a, b = term(depth - 1), term(draw.randrange(depth))
        return draw.choice([a + b, a - b, a * b, a / b, -a, a**2, a**0])

    for _ in range(400):
        corners = draw.choice([((1, 0), (1, 1)), ((1, -1), (0, 1)), ((2, 1), (1, 3))])
        weights = {(1, 0): (1 - y, y), (1, -1): (ONE, y + 1), (2, 1): ((3 - y) / 5, (2 * y - 1) / 5)}[
            corners[0]
        ]
        try:
            claim = positivity(term(3), (UNIT, ((y,), ((corners, weights),), draw.randrange(3)))).conclusion
        except RuleError:
            continue
        accepted += 1
        for _ in range(6):
            point = {x: num(Fraction(draw.randint(0, 6), 6)), y: num(Fraction(draw.randint(-4, 12), 4))}
            assert normal(substitute(claim, point)) is not FALSE
    assert accepted > 100


def test_a_cube_is_cut_into_the_orders_of_its_coordinates():
    rows = [(0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1), (1, -1, 0, 0), (1, 0, -1, 0), (1, 0, 0, -1)]
    assert len(triangulated(tuple(rows), 4)) == 6
    assert triangulated((*rows, (-2, 1, 0, 0)), 4) == ()
