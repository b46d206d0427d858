"""Each premise is needed: where it alone fails, so does the conclusion. And none asks for too much."""

from fractions import Fraction
from itertools import product

import pytest

from verifier.intervals import truth
from verifier.kernel.certificate import Statement
from verifier.kernel.definedness import defined, fails, holds
from verifier.kernel.enclosures.primitives import fundamental_theorem, telescoping_series
from verifier.kernel.expectation import expectation
from verifier.kernel.logical.arithmetic import arithmetic, field
from verifier.kernel.logical.calculus import (
    differentiable,
    intermediate_value,
    mean_value,
    monotone,
    regular,
    unique_root,
)
from verifier.kernel.logical.deduction import congruence, induction_premise, instance
from verifier.kernel.logical.definitions import MAX_UNROLLED, expand, unfold, unroll
from verifier.kernel.logical.expectations import compare_expectations
from verifier.kernel.logical.integrals import (
    add_totals,
    compare_totals,
    continuous_integrand,
    dominated,
    split_integral,
)
from verifier.kernel.logical.positivity import positivity
from verifier.kernel.logical.probability import compare_events, independence, total_probability
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import BINARY, FALSE, ONE, TRUE, UNARY, ZERO, make, num
from verifier.language import (
    Discrete,
    Eq,
    Exists,
    ForAll,
    If,
    Implies,
    Independent,
    Integral,
    Lambda,
    Law,
    Pr,
    Product,
    Recursion,
    Root,
    Sum,
    Table,
    exp,
    floor,
    integers,
    log,
    oo,
    pi,
    reals,
    sequences,
    sqrt,
)

from ..fuzz.balls import Undefined, mp
from ..fuzz.oracle import UNDEFINED, UNSURE, Oracle
from ..fuzz.total import TotalOracle, tree

x, y, t = reals("x y t")
k, n = integers("k n")
(f,) = sequences("f")
HALF, TWO, NOTHING = num(Fraction(1, 2)), num(2), 1 / ZERO
COIN = Discrete((0, Fraction(1, 4)), (2, Fraction(3, 4)))
DECAY, FLAT, NONE = (Integral(body, (t, 0, oo)) for body in (exp(-t), 1, 0))
ZEROS = {tree(total): lambda *_: Fraction(0) for total in (NONE, Sum(0, (k, 1, oo)))}


def is_true(formula, **point):
    """By the oracle; by intervals only where it cannot tell, as for convergence."""
    formula = substitute(formula, {v: num(point[v.name]) for v in formula.free})
    with mp.workprec(128):
        found = TotalOracle(True, ZEROS, work=5_000).truth(tree(formula), {})
    return truth(formula) if found == UNSURE else found


def rises(body, low, high, strict=False):
    return monotone(body, x, num(low), num(high), strict)


def crosses(body, low, high):
    return intermediate_value(body, x, num(low), num(high))


def integrates(body, low, high, primitive, improper=False, given=TRUE):
    return fundamental_theorem(Integral(body, (t, low, high)), Lambda(t, primitive), improper, given)


def compares(smaller, larger, low, high, strict=False):
    return compare_totals(*(Integral(body, (t, low, high)) for body in (smaller, larger)), strict)


def is_certain(chance, sure=()):
    return compare_expectations(expectation(1, {x: COIN}), chance, sure)


def on_the_unit_interval(term):
    return positivity(term, (((x,), ((((1, 0), (1, 1)), (1 - y, y)),), 0),))


# A use of a rule, and a point at which one premise fails and the conclusion is false.
MISUSES = {
    "monotone downwards": (lambda: rises(x, 1, 0), {}),
    "monotone strictly on a point": (lambda: rises(x, 1, 1, True), {}),
    "monotone with a pole at an end": (lambda: rises(-1 / x, -1, 0), {}),
    "monotone while falling": (lambda: rises(-x, 0, 1), {}),
    "intermediate value downwards": (lambda: crosses(1 - x, 2, 0), {}),
    "intermediate value above 0": (lambda: crosses(x, 1, 2), {}),
    "intermediate value below 0": (lambda: crosses(x, -2, -1), {}),
    "instance of what is false": (lambda: instance(ForAll(x, x > 0), ZERO), {}),
    "congruence of different numbers": (lambda: congruence(x, x, ZERO, ONE), {}),
    "congruence of different sequences": (lambda: congruence(f(1), f, Lambda(k, k), Lambda(k, 0 * k)), {}),
    "field at a pole": (lambda: field(x / x, ONE), {"x": 0}),
    "positivity outside": (lambda: on_the_unit_interval(x), {"x": -1, "y": 0}),
    "positivity by a negative weight": (lambda: on_the_unit_interval(x), {"x": -1, "y": -1}),
    "positivity by a negative divisor": (lambda: on_the_unit_interval(1 / (x - 2)), {"x": 0, "y": 0}),
    "a larger event": (lambda: compare_events((Pr(x < 3, x, COIN),), (Pr(x < 1, x, COIN),)), {}),
    "an event that is not sure": (lambda: is_certain(Pr(x > 0, {x: COIN}), (Pr(x > 0, {x: COIN}),)), {}),
    "a wrong primitive": (lambda: integrates(t, 0, 1, t), {}),
    "a primitive with a pole at an end": (lambda: integrates(0, 0, 1, t / t), {}),
    "a primitive with a jump inside": (lambda: integrates(0, 0, 2, abs(t - 1) / (t - 1), True), {}),
    "limits at the wrong sides": (lambda: integrates(0, 1, 1, make("atan", 1 / (t - 1)), True), {}),
    "a limit outside what is given": (lambda: integrates(0, 0, oo, exp(-y * t), True, y > 0), {"y": 0}),
    "a series that does not telescope": (
        lambda: telescoping_series(Sum(0, (k, 1, oo)), Lambda(k, 1 / k)),
        {},
    ),
    "a series outside what is given": (
        lambda: telescoping_series(Sum(0, (k, 1, oo)), Lambda(k, exp(-y * k)), y > 0),
        {"y": 0},
    ),
    "an integrand with a pole at an end": (lambda: continuous_integrand(Integral(1 / t, (t, 0, 1))), {}),
    "a split before the start": (lambda: split_integral(Integral(1 / t**2, (t, 1, 2)), ZERO), {}),
    "a split after the end": (lambda: split_integral(Integral(1 / t**2, (t, -2, -1)), ZERO), {}),
    "a comparison downwards": (lambda: compares(1, 2, 1, 0), {}),
    "a comparison of a larger body": (lambda: compares(2, 1, 0, 1), {}),
    "a sum of other bodies": (lambda: add_totals(*[Integral(1, (t, 0, 1))] * 3), {}),
    "a sum with a divergent first": (lambda: add_totals(FLAT, FLAT, NONE), {}),
    "a sum with a divergent second": (lambda: add_totals(FLAT, NONE, FLAT), {}),
    "domination by what diverges": (lambda: dominated(FLAT, FLAT), {}),
    "domination by what is smaller": (lambda: dominated(FLAT, NONE), {}),
}


@pytest.mark.parametrize("name", MISUSES)
def test_a_premise_fails_where_the_conclusion_does(name):
    use, point = MISUSES[name]
    premise, conclusion = use().conclusion.args
    assert is_true(premise, **point) is False
    assert is_true(conclusion, **point) is False


@pytest.mark.parametrize("totals", [(FLAT, NONE), (NONE, FLAT)])
def test_totals_compare_only_if_both_converge(totals):
    """A divergent total has no known value, so there is no point at which to see the conclusion fail."""
    assert make("wellposed", FLAT) in compare_totals(*totals, False).conclusion.args[0].args


# Whatever a premise forbids happens just outside the range.
RIGHT_USES = {
    "monotone": (lambda: rises(x * (4 - x) + 0 / (x * (x - 3)), 1, 2, True), {}),
    "monotone with no slope at the ends": (lambda: rises(x**2 * (3 - 2 * x), 0, 1, True), {}),
    "fundamental theorem": (lambda: integrates(0, 1, 2, 0 / (t * (t - 3))), {}),
    "telescoping": (lambda: telescoping_series(Sum(1 / (k * (k + 1)), (k, 1, oo)), Lambda(k, -1 / k)), {}),
    "continuous integrand": (lambda: continuous_integrand(Integral(1 / (t * (t - 3)), (t, 2, 1))), {}),
    "compare totals": (lambda: compares(t**2, t, 0, 1, True), {}),
    "positivity": (lambda: on_the_unit_interval(1 / (2 - x)), {"x": 1, "y": 1}),
}


@pytest.mark.parametrize("name", RIGHT_USES)
def test_the_premises_of_a_right_use_hold(name):
    use, point = RIGHT_USES[name]
    assert is_true(use().conclusion.args[0], **point) is True


def test_a_member_whose_law_is_not_valid_may_be_outside_the_support():
    chance = Pr(f(0) > 0, {f: make("family", k, make("distribution", k, data="Exponential"))})
    assert is_true(is_certain(chance).conclusion.args[0].args[-1]) is False


def test_a_change_of_sign_over_a_pole_is_no_zero():
    premise, conclusion = crosses(1 / x + HALF, -1, 1).conclusion.args
    assert is_true(premise) is False and arithmetic(~conclusion.args[1], (), "real")


def test_monotone_asks_for_a_derivative_inside():
    """A kink is harmless only if there are few, which the rule cannot know."""
    assert is_true(rises(2 * x + abs(x), -1, 1).conclusion.args[0]) is False


def test_the_mean_value_theorem_asks_for_a_derivative_throughout():
    smooth = mean_value(abs(x), x, -ONE, ONE).conclusion.args[0].args[-1]
    assert smooth.args[1].args[1] is differentiable(make("derivative", x, abs(x), x))


@pytest.mark.parametrize("term", [f(1), make("call", make("lambda", x, x, data=""), 1)], ids=repr)
def test_only_what_has_a_name_and_a_definition_is_expanded(term):
    assert expand(term).conclusion.args[1] is term


def test_induction_assumes_the_start_and_the_case_before():
    assert induction_premise(n, ONE, n > 5) is (n >= 1) & Implies(n > 1, n - 1 > 5)


def test_conclusions_say_all_that_they_should():
    assert crosses(x, -1, 1).conclusion.args[1] is Exists(x, (num(-1) <= x) & (x <= 1) & Eq(x, 0))
    assert integrates(1, 0, 1, t).conclusion.args[1] is make(
        "wellposed", whole := Integral(1, (t, 0, 1))
    ) & Eq(whole, ONE - 0)
    left, right = Integral(1, (t, 0, HALF)), Integral(1, (t, HALF, 1))
    posed, both = make("wellposed", whole), make("wellposed", left) & make("wellposed", right)
    halves = make("iff", posed, both) & Implies(posed, Eq(whole, left + right))
    assert split_integral(whole, HALF).conclusion.args[1] is halves
    equation, convergence = total_probability(Pr(x < 1, x, Law("uniform"))).conclusion.args
    assert convergence is make("wellposed", equation.args[1])


def test_a_root_is_the_only_zero_in_its_range():
    root = Root(x**2 - 1, (x, 0, 2))
    meaning, value = unique_root(root).conclusion.args
    posed, (only_zero, formula) = meaning.args[0], meaning.args[1].args
    assert posed is value.args[0] is make("wellposed", root)
    assert [z for z in (-1, 0, 1, 2) if is_true(formula, **{only_zero.name: z})] == [1]


def test_independence_is_of_both_events():
    both = independence(Pr(f(0) < 1, f, Independent(COIN)), Pr(x > 1, x, COIN), ONE).conclusion.args[0]
    assert is_true(Eq(both, Fraction(3, 16)))


def test_a_recursion_unfolds_to_earlier_values_only():
    for body in (lambda f: f(k) + 1, lambda f: f(k - 1) + 1):
        assert is_true(unfold(Recursion("f", k, 0, body)(0)).conclusion) is True


@pytest.mark.parametrize(
    "formula",
    [
        Exists(x, (ZERO <= x) & (x <= ONE) & Eq(2 * x, 1)),
        make("forall", k, (ZERO <= k) & (k <= ONE) | (k < 5)),
        make("forall", k, make("iff", (ZERO <= k) & (k <= ONE), TRUE)),
        make("exists", k, ((ZERO <= k) | (k <= ONE)) & (k > 2)),
        make("exists", k, (ZERO <= k) & (k > 2)),
        make("exists", k, (k <= ZERO) & (k < -2)),
        make("exists", k, (ZERO <= ONE) & (k <= ZERO) & (k < -2)),
        make("exists", k, (ZERO <= ONE) & (ZERO <= k) & (k > 2)),
        make("exists", k, (ZERO <= k) & (k <= k + 1) & (k > 2)),
        make("exists", k, (HALF - 2 <= k) & (k <= HALF) & (k < 0)),
    ],
    ids=repr,
)
def test_only_a_range_of_integers_is_written_out(formula):
    assert is_true(unroll(formula).conclusion) is True


@pytest.mark.parametrize(
    "term",
    [
        f(n + n),
        make("var", data=("h", "function"))(HALF + 1),
        HALF + 1,
        n - n,
        floor(pi) + floor(pi),
        Sum(k, (k, 0, MAX_UNROLLED)),
        *(
            make("exists", k, (low <= k) & (k <= high))
            for low, high in [(k - k, 1), (ZERO, k - k), (HALF, 1), (ZERO, HALF)]
        ),
    ],
    ids=repr,
)
def test_unrolling_leaves_the_rest_as_it_is(term):
    assert unroll(term).conclusion.args[1] is term


@pytest.mark.parametrize("fact", [floor(x) <= x, x < floor(x) + 1, sqrt(x) >= 0], ids=repr)
def test_arithmetic_knows_floors_and_roots(fact):
    assert arithmetic(fact).conclusion is fact


EDGES = [num(-2), -HALF, ZERO, HALF, TWO]


def has_a_value(term):
    try:
        with mp.workprec(128):
            Oracle(True).value(tree(term), {})
    except Undefined:
        return False
    return True


@pytest.mark.parametrize("op", UNARY + BINARY)
def test_a_function_is_defined_exactly_where_the_oracle_has_a_value(op):
    """The condition may depend on whether an argument is a numeral, a real variable or an integer one."""
    for values in product([*EDGES, pi / 2] if op in UNARY else EDGES, repeat=1 if op in UNARY else 2):
        expected = has_a_value(make(op, *values))
        forms = [
            (v, real, whole)[: 2 + v.integer] for v, real, whole in zip(values, (x, y), (k, n), strict=False)
        ]
        point = {"x": values[0], "k": values[0], "y": values[-1], "n": values[-1]}
        for args in product(*forms):
            assert is_true(defined(make(op, *args)), **point) is expected, (args, values)


@pytest.mark.parametrize("op", ["and", "or", "implies", "iff"])
def test_the_connectives_are_read_as_the_oracle_reads_them(op):
    atoms = [1 / pi > 0, 1 / pi < 0, NOTHING >= 0, NOTHING > 0]
    for plain in (make(op, *parts) for parts in product(atoms, repeat=2)):
        for formula in (plain, ~plain):
            expected = Oracle().truth(tree(formula), {})
            found = [is_true(reading(formula)) for reading in (holds, fails, defined)]
            assert found == [expected is True, expected is False, expected != UNDEFINED], formula


def test_reading_from_the_left_is_one_way_to_have_a_truth_value():
    assert is_true(defined(Eq(x, 0) | (1 / x > 0)).args[0], x=0)


def recursion(body):
    return Recursion("f", k, 0, body)


DEFINED = [
    Sum(1 / k, (k, 1, 2)),
    Sum(1 / k, (k, -2, -1)),
    Product(NOTHING, (k, 3, 0)),
    Pr(x < 1, x, make("density", x, x * (1 - x), 0, 1)),
    Table([1, 2])(5),
    Integral(0 / (t * (t - 1)), (t, 0, 1)),
    Integral(0 / (t * (t - 1)), (t, 1, 0)),
    Root(log(x), (x, HALF, 2)),
    If(ONE > 0, 1, NOTHING),
    If(ONE < 0, NOTHING, 1),
    Lambda(x, 1 / x)(1),
    f(1),
    recursion(lambda f: 1 / ((k + 1) * (k - 2)))(1),
    recursion(lambda f: If(k > 0, f(k - 1), 1))(2),
    recursion(lambda f: If(k > 0, Recursion("g", k, 0, lambda _: f(k))(0), 1))(1),
    ForAll((k, 1, 2), 1 / k > 0),
    ForAll((k, -1, 1), 1 / k > 0),
    Exists((k, 0, 1), 1 / k > 0),
]
NOT_DEFINED = [
    Sum(1 / k, (k, 0, 2)),
    Sum(1, (k, floor(NOTHING), 1)),
    Product(1, (k, 0, floor(NOTHING))),
    FLAT,
    Integral(0 / t, (t, -1, 1)),
    Integral(0 / t, (t, 1, -1)),
    Root(x**2 + 1, (x, 0, 1)),
    Table([1, NOTHING])(1),
    If(NOTHING > 0, 1, 1),
    If(ONE > 0, NOTHING, 1),
    If(ONE < 0, 1, NOTHING),
    exp(NOTHING),
    Lambda(x, 1 / x)(0),
    Lambda(x, ONE)(NOTHING),
    make("named", NOTHING, data="c"),
    recursion(lambda f: ONE)(-1),
    recursion(lambda f: 1 / k)(1),
    recursion(lambda f: f(k))(0),
    recursion(lambda f: f(k - 1))(0),
    ForAll((k, 0, 1), 1 / k > 0),
    Exists((k, -1, 0), 1 / k > 0),
    Pr(NOTHING < x, x, COIN),
    Pr(x < 1, x, make("density", x, 1 + NOTHING, 0, 1)),
    Pr(x < 1, x, make("density", x, 0, 0, 1)),
    Pr(x < 1, x, make("density", x, x - 1, 0, 3)),
]


@pytest.mark.parametrize("term", DEFINED + NOT_DEFINED, ids=repr)
def test_a_compound_is_defined_only_if_each_part_that_it_uses_is(term):
    condition = substitute(defined(term), {f: Table([1])})
    assert is_true(condition) is (term in DEFINED)


@pytest.mark.parametrize(
    ("term", "broken", "kinked", "smooth"),
    [
        (x**HALF, [-1], [0], [1]),
        (x**y, [-1, 0], [], [1]),
        (x**-2, [0], [], [-1, 1]),
        (sqrt(x), [-1], [0], [1]),
        (make("lowergamma", HALF, x), [-1], [0], [1]),
        (make("lowergamma", y, x), [1], [], []),
        (make("uppergamma", 0, x), [-1, 0], [], [1]),
        (make("uppergamma", HALF, x), [-1], [0], [1]),
        (make("uppergamma", y + HALF, x), [-1], [0], [1]),
        (make("min", x, 1) + make("max", x, 2) + abs(x), [], [0, 1, 2], [3]),
        (make("marcumq", HALF, 1, x), [-1], [0], [1]),
        (make("marcumq", -HALF, 1, x), [0, 1], [], []),
        (make("marcumq", 1, x, 1), [], [0], [1]),
        (make("binomial", x, -HALF), [-1], [], [1]),
        (make("LambertW", x), [-1], [], [1]),
        (exp(1 / x), [0], [], [1]),
        (If(y < 1, 1 / x, 1 / (x - 1)), [0], [], [1]),
        (If(y > 1, 1 / x, 1 / (x - 1)), [1], [], [0]),
        (Sum(1 / (x - k), (k, 1, 2)), [1, 2], [], [0, 3]),
    ],
    ids=repr,
)
def test_continuity_and_smoothness_fail_just_where_they_should(term, broken, kinked, smooth):
    for at in broken + kinked + smooth:
        found = [is_true(regular(term, x, wanted), x=at, y=0) for wanted in (False, True)]
        assert found == [at not in broken, at in smooth], at


@pytest.mark.parametrize(
    ("verdict", "given", "show", "value", "earned"),
    [
        ("proved", FALSE, FALSE, None, True),
        ("proved", TRUE, NOTHING >= 0, None, False),
        ("vacuous", NOTHING >= 0, TRUE, None, True),
        ("refuted", x >= 0, x > 0, ZERO, True),
        ("refuted", x >= 0, x > 0, ONE, False),
        ("refuted", x >= 0, x > 0, -ONE, False),
        ("refuted", TRUE, x > 0, NOTHING, False),
        ("refuted", TRUE, f(1) > 0, Table([NOTHING]), False),
        ("refuted", TRUE, ONE < 0, NOTHING, False),
        ("refuted", TRUE, 1 / x > 0, ZERO, False),
        ("undefined", TRUE, 1 / x > 0, ZERO, True),
    ],
)
def test_an_obligation_is_true_only_if_the_verdict_is_earned(verdict, given, show, value, earned):
    point = {} if value is None else {f if value.sort == "sequence" else x: value}
    assert is_true(Statement((given,), show).obligation(verdict, point)) is earned
