import pickle
from fractions import Fraction

import pytest

from verifier.kernel.definedness import Events, defined, fails, holds
from verifier.kernel.errors import RuleError, TermError
from verifier.kernel.logical.arithmetic import arithmetic
from verifier.kernel.substitution import apply, substitute
from verifier.kernel.terms import FALSE, TRUE, conjunction, declare, in_range, make, num, var
from verifier.language import (
    Density,
    Discrete,
    Eq,
    Exists,
    ForAll,
    If,
    Iff,
    Lambda,
    Law,
    Ne,
    Pr,
    Recursion,
    Sum,
    functions,
    integers,
    log,
    oo,
    reals,
    sequences,
    sqrt,
)

x, y = reals("x y")
k, n = integers("k n")
(f,) = sequences("f")
(h,) = functions("h")


def test_equal_trees_are_one_object_even_after_pickling():
    term = Sum(log(1 + x * k), (k, 1, n))
    assert term is Sum(log(1 + x * k), (k, 1, n)) is pickle.loads(pickle.dumps(term))


@pytest.mark.parametrize(
    "build",
    [
        lambda: x + 0.1,
        lambda: x + True,
        lambda: (x < 1) + 1,
        lambda: 0 < x < 1,
        lambda: x & y,
        lambda: x + oo,
        lambda: f(x),
        lambda: Sum(x, (x, 1, 3)),
        lambda: Sum(k, (k, 1, x)),
        lambda: Sum(k, (k, 1, n / 2)),
        lambda: Law("gamma", -1),
        lambda: Law("cauchy"),
        lambda: make("law", data="gamma"),
        lambda: declare("exp", 1),
        lambda: Discrete((1, Fraction(1, 2))),
        lambda: Discrete((-1, 1)),
        lambda: Density(x, (x, -1, 1)),
        lambda: Pr(Exists(y, x < y), x, Law("uniform")),
        lambda: Pr(h(x) < 1, x, Law("uniform")),
        lambda: make("wellposed", x),
        lambda: substitute(n > 0, {n: x}),
        lambda: substitute(x > 0, {x: f}),
        lambda: substitute(x + y > 0, {x + y: x}),
        lambda: substitute(x, {x: f}),
        lambda: conjunction(x),
        lambda: conjunction(1),
        lambda: make("num", data=1),
        lambda: make("pi", data="tau"),
        lambda: var("p", "bool"),
        lambda: make("discrete", 1, 1, 2),
        lambda: make("discrete", 1, 1, 2, 0),
        lambda: make("discrete", 1, 2, 2, -1),
        lambda: make("forall", x),
        lambda: make("forall", x + 1, x > 0),
        lambda: make("forall", x, x),
        lambda: make("sum", k, k, x, 1),
        lambda: make("product", k, k, 1, oo),
        lambda: make("integral", k, k, 0, 1),
        lambda: make("integral", x, x, oo, 1),
        lambda: make("integral", x, x, 0, -oo),
        lambda: make("density", x, x, y, 1),
        lambda: make("lambda", f, x, data=""),
        lambda: make("rec", x, Lambda(k, k), 0, data=""),
        lambda: make("rec", f, f, 0, data=""),
        lambda: make("rec", f, Lambda(k, k), n, data=""),
        lambda: make("rec", f, Lambda(k, k), Fraction(1, 2), data=""),
        lambda: make("pr", x, x, Law("uniform")),
        lambda: make("pr", k, k > 0, Law("uniform")),
        lambda: make("neg", 1, 2),
        lambda: make("num", x, data=Fraction(1)),
        lambda: make("var", x, data=("z", "real")),
        lambda: make("var", data=("z", "real", "more")),
        lambda: var(1),
        lambda: make("and", x, y),
        lambda: make("named", f, data="c"),
        lambda: x(1),
        lambda: make("table", x > 0, data=0),
        lambda: make("wellposed", Sum(k, (k, 1, oo)), x),
        lambda: make("law", x, data="gamma"),
        lambda: make("lt", x, oo),
        lambda: make("limit", x, x, data=""),
        lambda: make("limit", x + 1, x, 0, data=""),
        lambda: make("derivative", k, k, 0),
        lambda: make("derivative", x, x, oo),
        lambda: make("distribution", 1, data="Cauchy"),
        lambda: make("distribution", 1, data="Normal"),
        lambda: make("distribution", oo, data="Poisson"),
        lambda: make("atoms", 1, 1, 2),
        lambda: make("member", f, 0),
        lambda: make("member", var("laws", "family"), x),
        lambda: make("family", x, Law("uniform")),
        lambda: make("draw", x, x > 0, Law("uniform")),
        lambda: make("draw", f, x, Law("uniform")),
        lambda: make("draw", k, k, Law("uniform")),
        lambda: apply(make("table", 1, data=0), num(Fraction(1, 2))),
    ],
)
def test_ill_formed_terms_are_refused(build):
    with pytest.raises(TermError):
        build()


def test_terms_cannot_be_changed():
    with pytest.raises(AttributeError):
        x.op = "num"


def test_substitution_does_not_capture_an_index():
    total = substitute(Sum(k * n, (k, 1, 3)), {n: k})
    assert total.free == {k} and total.args[0] is not k


def test_a_bound_index_hides_an_outer_name_but_its_limits_do_not():
    assert substitute(Sum(k, (k, 1, k)), {k: num(5)}) is Sum(k, (k, 1, 5))


def test_substitution_is_simultaneous_and_carries_out_nameless_calls():
    assert substitute(x - y, {x: y, y: x}) is y - x
    assert substitute(f(n + 1), {f: Lambda(k, k * x)}) is (n + 1) * x


@pytest.mark.parametrize(
    ("condition", "meaning"),
    [
        (defined(x / x), Ne(x, 0)),
        (defined(sqrt(x - 1) ** 2), x >= 1),
        (defined(x**0), TRUE),
        (defined(x**-2), Ne(x, 0)),
        (defined(x ** Fraction(1, 3)), x >= 0),
        (defined(x**n), Ne(x, 0) | (n >= 0)),
        (defined(If(x > 0, log(x), 0)), TRUE),
        (defined(Eq(x, 0) | Ne(1 / x, 0)), TRUE),
        (defined(Ne(1 / x, 0) | Eq(x, 0)), TRUE),
        (defined((1 / x > 0) & Eq(x, 0)), Ne(x, 0)),
        (holds(Eq(x, 0) | Ne(1 / x, 0)), TRUE),
        (holds(~(1 / x > 0)), x < 0),
        (fails(1 / x > 0), x < 0),
        (fails(Ne(x, 0) & (1 / x > 0)), x <= 0),
        (holds(Eq(1 / x, 0)), FALSE),
    ],
)
def test_three_valued_reading(condition, meaning):
    assert arithmetic(Iff(condition, meaning), (), "mixed").conclusion is Iff(condition, meaning)
    with pytest.raises(RuleError):
        arithmetic(Iff(condition, ~meaning), (), "mixed")


def test_the_range_of_a_sum_is_not_captured_by_its_index():
    condition = defined(Sum(1 / k, (k, 1, k)))
    assert condition.free == {k}


def test_a_recursion_may_use_earlier_values_only():
    from verifier.kernel.logical.definitions import unrolled
    from verifier.kernel.logical.normal import normal

    backward = Recursion("f", k, 0, lambda f: If(k <= 0, 1, k * f(k - 1)))
    forward = Recursion("f", k, 0, lambda f: f(k + 1))
    assert normal(unrolled(defined(backward(3)))) is TRUE
    assert normal(unrolled(defined(backward(-1)))) is FALSE
    assert normal(unrolled(defined(forward(3)))) is FALSE


def test_a_range_may_not_mention_its_own_variable():
    with pytest.raises(TermError, match="another name"):
        ForAll((k, 1, k), k > 0)


def test_only_a_definition_is_shown_by_its_name():
    assert [repr(term) for term in (Law("gamma", 2), Lambda(k, k))] == ["gamma(2)", "lambda(k, k)"]


def test_terms_keep_the_form_on_which_saved_proofs_rely():
    assert apply(make("lambda", k, k, data="s"), n).op == "call"
    assert substitute(Sum(k, (k, 1, n)), {n: k}) is Sum(k, (k, 1, k))
    assert in_range(make("integral", x, x, 0, 1), y) is (num(0) < y) & (y < 1)
    assert defined(make("uppergamma", 2, x)) is (num(2) > 0) & (x >= 0)


def test_an_event_that_draws_nothing_needs_a_value_too():
    assert defined(Pr(1 / y > 0, x, Law("uniform")), Events.ALMOST_SURELY) is Ne(y, 0)
