"""Each rule of limits refuses the use that would make it false, or keeps the premise that fails there."""

import pytest

from verifier.intervals import truth
from verifier.kernel.approach import spelled_out, with_infinities
from verifier.kernel.definedness import defined
from verifier.kernel.errors import RuleError, TermError
from verifier.kernel.logical import limits
from verifier.kernel.logical.deduction import assume
from verifier.kernel.logical.extrema import completeness, extreme_value
from verifier.kernel.substitution import body_at, substitute
from verifier.kernel.terms import FALSE, INTEGER, ONE, OO, ZERO, make, var
from verifier.language import Eq, Exists, ForAll, Iff, Implies, floor, log, sqrt
from verifier.tactics.limit_lemmas import beyond, reciprocal_limit, squeeze

x, y, n = var("x"), var("y"), var("n", INTEGER)


def tends(body, point, value, side="", bound=x):
    return make("tends", bound, body, point, value, data=side)


def eventually(formula, point, side=""):
    return make("eventually", x, formula, point, data=side)


TO_ZERO, STEP = assume(tends(x, 0, 0)), assume(tends(x - 0, 0, 0))
REFUSED = {
    "a point that mentions the variable": lambda: limits.approaching(tends(x, x, 0)),
    "a hypothesis that moves": lambda: limits.eventual(tends(x, 0, 0), assume(x > 0), ()),
    "a fact from one side": lambda: limits.eventual(
        tends(x, 0, 0), assume(x > 0), (assume(eventually(x > 0, 0, "+")),)
    ),
    "a fact from elsewhere": lambda: limits.eventual(
        tends(x, 0, 0), assume(x > 0), (assume(eventually(x > 0, 1)),)
    ),
    "an infinite value": lambda: limits.unique_limit(assume(tends(x, OO, OO))),
    "the sides of infinity": lambda: limits.both_sides(tends(x, OO, OO)),
    "a change that leads elsewhere": lambda: limits.change_of_variable(assume(tends(x, 1, 1)), TO_ZERO),
    "a captured parameter": lambda: limits.change_of_variable(assume(tends(x + y, 0, x, bound=y)), TO_ZERO),
    "from the integers to the reals": lambda: limits.change_of_variable(
        assume(tends(n - floor(n), OO, 0, bound=n)), assume(tends(x, OO, OO))
    ),
    "a bound that moves": lambda: beyond(TO_ZERO, x, True),
    "a squeeze of no limit": lambda: squeeze(assume(eventually(x > 0, 1)), x),
    "the reciprocal of a number": lambda: reciprocal_limit(assume(tends(x, 1, 1)), True),
    "a jump in the algebra": lambda: limits.limit_laws(tends(floor(x), 0, 0), (TO_ZERO,)),
    "a negative power": lambda: limits.limit_laws(tends(x**-1, 0, 0), (TO_ZERO,)),
    "infinity minus infinity": lambda: limits.limit_laws(tends(x - x, OO, 0), (assume(tends(x, OO, OO)),)),
    "a limit along another way": lambda: limits.limit_laws(tends(x, 1, 0), (TO_ZERO,)),
    "a function that jumps": lambda: limits.continuity(floor(y), y, TO_ZERO),
    "a function that moves": lambda: limits.continuity(y / x, y, TO_ZERO),
    "a step that is not small": lambda: limits.taylor(y**3, y, 1, TO_ZERO, assume(tends(x - 1, 0, -1))),
    "an arbitrary function": lambda: limits.taylor(var("f", "function")(y), y, 1, TO_ZERO, STEP),
    "a function with a binder": lambda: limits.taylor(make("sum", n, y**n, 1, 2), y, 1, TO_ZERO, STEP),
    "an order of 0": lambda: limits.taylor(y, y, 0, TO_ZERO, STEP),
    "an order past the limit": lambda: limits.taylor(y, y, 33, TO_ZERO, STEP),
    "a step that is no difference": lambda: limits.taylor(y, y, 1, TO_ZERO, assume(tends(x * 2, 0, 0))),
    "a step of another term": lambda: limits.taylor(y, y, 1, TO_ZERO, assume(tends(ONE - 1, 0, 0))),
    "a fact for a limit": lambda: limits.unique_limit(assume(eventually(x > 0, 0))),
}


@pytest.mark.parametrize("use", REFUSED)
def test_a_wrong_use_is_refused(use):
    with pytest.raises((RuleError, TermError)):
        REFUSED[use]()


def premise(theorem):
    return theorem.conclusion.args[0]


def test_a_premise_that_fails_guards_each_classical_slip():
    assert truth(premise(limits.limit_laws(tends(x / x, 0, 0), (TO_ZERO,)))) is False
    assert truth(premise(limits.continuity(log(y), y, TO_ZERO))) is False
    assert truth(premise(limits.taylor(sqrt(y), y, 1, TO_ZERO, STEP))) is False
    assert truth(premise(beyond(TO_ZERO, ZERO, True))) is False
    assert premise(beyond(assume(tends(x, OO, OO)), ONE, False)) is FALSE


def test_an_inner_term_must_keep_off_the_point_and_inside_the_domain():
    punctured = assume(tends(y / y, 0, 1, bound=y))
    assert premise(limits.change_of_variable(punctured, assume(tends(0, 0, 0)))) is eventually(
        make("ne", 0, 0), 0
    )
    assert eventually(x >= 0, 0) in premise(limits.continuity(sqrt(y), y, TO_ZERO)).args
    assert premise(reciprocal_limit(TO_ZERO, True)) is eventually(x > 0, 0)


@pytest.mark.parametrize(("bound", "point", "side"), [(x, y, "+"), (n, OO, ""), (var("b"), -OO, "")])
def test_a_derived_law_is_in_the_words_of_its_limit(bound, point, side):
    f = log(bound * y)

    def late(formula):
        return make("eventually", bound, formula, point, data=side)

    null, falling = (assume(tends(f, point, value, side, bound)) for value in (ZERO, -OO))
    assert beyond(null, y, True).conclusion.args == (ZERO > y, late(f > y))
    assert beyond(falling, y, False).conclusion.args[1] is late(f < y)
    assert squeeze(falling, bound).conclusion.args == (
        late(bound <= f),
        tends(bound, point, -OO, side, bound),
    )
    assert reciprocal_limit(null, False).conclusion.args == (
        late(f < 0),
        tends(1 / f, point, -OO, side, bound),
    )
    assert reciprocal_limit(falling, False).hypotheses == falling.hypotheses


@pytest.mark.parametrize("variable", [y + 1, n])
def test_continuity_is_in_a_real_variable(variable):
    with pytest.raises(RuleError, match="real variable"):
        limits.continuity(variable, variable, assume(tends(0, 0, 0)))


def test_taylors_theorem_gives_an_expansion_and_that_its_remainder_vanishes():
    expanded, vanishes = limits.taylor(y**2, y, 1, TO_ZERO, STEP).conclusion.args[1].args
    assert truth(substitute(expanded.args[1], {x: ONE / 2}))
    assert vanishes is tends(expanded.args[1].args[1].args[1].args[1], 0, 0)


def test_a_least_upper_bound_needs_a_point_and_a_bound_on_the_range():
    top, b, inside = make("sup", x, log(x), 0, y), var("b"), (ZERO < x) & (x < y)
    posed, bounds = make("wellposed", top), ForAll(x, Implies(inside, log(x) <= b))
    exists, least = completeness(top).conclusion.args
    assert exists is Iff(posed, Exists(x, inside) & Exists(b, bounds))
    assert least is Implies(posed, ForAll(b, Iff(top <= b, bounds)))


def test_an_extreme_value_is_attained_on_a_bounded_range():
    top = make("sup", x, x, 0, y)
    attained = Exists(x, (ZERO <= x) & (x <= y) & Eq(x, top))
    assert extreme_value(top).conclusion.args[1] is make("wellposed", top) & attained
    with pytest.raises(RuleError, match="bounded"):
        extreme_value(make("sup", n, n, 0, OO))


@pytest.mark.parametrize(("side", "within"), [("+", [2]), ("-", [-2]), ("", [-2, 2])])
def test_what_holds_eventually_holds_near_the_point_and_not_at_it(side, within):
    everywhere = body_at(spelled_out(eventually(x > 9, 0, side)), 3 * ONE).args[1]
    assert [at for at in (-4, -2, 0, 2, 4) if not truth(body_at(everywhere, at * ONE))] == within


def test_a_limit_has_a_value_only_if_it_is_approached():
    limit = make("limit", x, floor(x), 0, data="")
    assert defined(limit) is tends(floor(x), 0, limit)
    assert with_infinities(limit + 1) is limit + 1
