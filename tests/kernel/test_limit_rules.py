"""Each rule of limits refuses the use that would make it false, or keeps the premise that fails there."""

import pytest

from verifier.intervals import truth
from verifier.kernel.errors import RuleError, TermError
from verifier.kernel.logical import limits
from verifier.kernel.logical.deduction import assume
from verifier.kernel.terms import FALSE, INTEGER, ONE, OO, ZERO, make, var
from verifier.language import floor, log, sqrt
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
