"""The rules of expectation suffice for textbook proofs, and refuse what the textbooks warn of."""

from fractions import Fraction
from itertools import product
from math import isnan

import pytest

from verifier.evidence import replay
from verifier.intervals import truth
from verifier.kernel.certificate import Certificate, Statement
from verifier.kernel.definedness import defined, existence
from verifier.kernel.distributions import DISTRIBUTIONS, possible, resolved, valid
from verifier.kernel.errors import RuleError, TermError
from verifier.kernel.expectation import event_of, expectation, surely
from verifier.kernel.logical.arithmetic import arithmetic
from verifier.kernel.logical.closure import same_law
from verifier.kernel.logical.deduction import (
    assume,
    congruence,
    conjoin,
    discharge,
    generalise,
    induction,
    induction_premise,
    instance,
)
from verifier.kernel.logical.definitions import unfold, unroll
from verifier.kernel.logical.expectations import (
    compare_expectations,
    cumulative,
    dominated_expectation,
    draw_member,
    expectation_by_law,
    expectation_of_total,
    independent_product,
    iterated_expectation,
    linear_expectation,
)
from verifier.kernel.terms import ONE, TRUE, ZERO, make, num, subterms, var
from verifier.language import (
    AnyLaw,
    Atoms,
    Distribution,
    E,
    Eq,
    Family,
    ForAll,
    If,
    Iff,
    Implies,
    Integral,
    Lambda,
    Law,
    Pr,
    Product,
    Sum,
    Var,
    exp,
    functions,
    integers,
    log,
    oo,
    reals,
    sequences,
    substitute,
)
from verifier.tactics.steps import conjuncts, fact, supposing

from ..fuzz.chances import SCIPY

X, Y, a, b, p, t = reals("X Y a b p t")
k, n = integers("k n")
(G,), (f,) = sequences("G"), functions("f")
ANY = {X: AnyLaw(X)}


def posed(term):
    return make("wellposed", term)


def by(goal, *facts):
    """The goal, by arithmetic under its quantifiers."""
    if goal.op == "forall":
        return generalise(goal.args[0], by(goal.args[1], *facts))
    return arithmetic(goal, facts, "mixed")


def used(theorem, *facts):
    """What a rule concludes, once its premises are shown."""
    needs, conclusion = theorem.conclusion.args
    return by(conclusion, theorem, *(by(need, *facts) for need in conjuncts(needs)))


def certify(statement, *facts):
    goal = statement.obligation("proved")
    theorem = supposing(goal.args[0], by(goal.args[1], *facts))
    return replay.load(replay.dump(Certificate(statement, "proved", theorem, {}))).verdict


def test_the_cdf_of_an_exponential():
    chance = Pr(X <= t, {X: Distribution("Exponential", a)})
    statement = Statement((a > 0, t > 0), Eq(chance, 1 - exp(-a * t)))
    assert certify(statement, assume(statement.context), cumulative(chance)) == "proved"


def test_markovs_inequality():
    positive, tail, mean = Pr(X >= 0, ANY), Pr(X >= t, ANY), E(X, ANY)
    statement = Statement((Eq(positive, 1), t > 0), tail <= mean / t)
    known, scaled = assume(statement.context), E(X / t, ANY)
    linear = used(linear_expectation(scaled, ZERO, ((1 / t, mean),)), known)
    bound = used(compare_expectations(tail, scaled, (positive,)), known, linear)
    assert certify(statement, known, linear, bound) == "proved"


def test_the_mean_of_a_binomial():
    mean, before = (E(X, {X: Distribution("Binomial", m, p)}) for m in (n, n - 1))
    coin = E(Y, {Y: Distribution("Bernoulli", p)})
    both = E(X + Y, {X: Distribution("Binomial", n - 1, p), Y: Distribution("Bernoulli", p)})
    formula, chance = posed(mean) & Eq(mean, n * p), conjoin((assume(0 <= p), assume(p <= 1)))
    known = assume(induction_premise(n, ZERO, formula))
    none = used(linear_expectation(mean, ZERO), chance, assume(Eq(n, 0)))
    one = expectation_by_law(coin), unroll(Sum(k * (p * k + (1 - p) * (1 - k)), (k, 0, 1)))
    adds = used(
        linear_expectation(both, ZERO, ((ONE, before), (ONE, coin))), chance, known, assume(n > 0), *one
    )
    cases = discharge(Eq(n, 0), none), discharge(n > 0, adds), same_law(mean, both)
    always = induction(n, ZERO, discharge(known.conclusion, by(formula, known, chance, *cases, *one)))
    statement = Statement((chance.conclusion, n >= 0), Eq(mean, n * p))
    assert certify(statement, assume(statement.context), always, instance(always.conclusion, n)) == "proved"


def test_which_of_two_exponentials_is_first():
    first, second = ({x: Distribution("Exponential", rate)} for x, rate in ((X, a), (Y, b)))
    race, inner, transform = Pr(X <= Y, first | second), Pr(X <= Y, first), E(exp(-a * Y), second)
    statement = Statement((a > 0, b > 0), Eq(race, a / (a + b)))
    known = assume(statement.context)
    # The integrand is a constant times another law's density, whose integral is 1.
    constant = expectation(b / (a + b), {Y: Distribution("Exponential", a + b)})
    facts = [known, used(linear_expectation(constant, b / (a + b)), known)]
    facts += map(expectation_by_law, (transform, constant))
    ours, theirs = ([x for x in subterms(law.conclusion) if x.op == "integral"] for law in facts[2:])
    powers = fact("exp-sum", x=-a * Y, y=-b * Y), fact("exp-positive", x=-a * Y)
    for pair in zip(ours, theirs, strict=True):
        total, bodies = Integral(f(Y), (Y, 0, oo)), [Lambda(Y, integral.args[1]) for integral in pair]
        alike = generalise(Y, by(Eq(*(integral.args[1] for integral in pair)), known, *powers))
        facts += [alike, congruence(total, f, *bodies), congruence(posed(total), f, *bodies)]
    value = by(posed(transform) & Eq(transform, b / (a + b)), *facts)
    rest = linear_expectation(E(inner, second), ONE, ((-ONE, transform),))
    rest = used(rest, known, value, cumulative(inner))
    assert certify(statement, known, value, rest, iterated_expectation(race, (X,))) == "proved"


def test_the_largest_of_n_draws():
    law = Distribution("Exponential", 1)
    draws, one = {G: Family(k, law)}, Pr(X <= t, {X: law})
    below, each = ForAll((k, 1, n), G(k) <= t), Product(If(G(k) <= t, 1, 0), (k, 1, n))
    counts = Eq(If(below, 1, 0), each)
    known, earlier = assume(induction_premise(n, ZERO, counts)), substitute(below, {n: n - 1})
    at_k = [instance(formula, k) for formula in (below, earlier)]
    cases = [
        discharge(condition, by(goal, assume(condition), congruence(G(k), k, k, n), *at_k))
        for condition, goal in [(below, earlier), (earlier & (G(n) <= t), below), (Eq(n, 0), below)]
    ]
    step = by(counts, known, unfold(each), instance(below, n), *cases)
    always = induction(n, ZERO, discharge(known.conclusion, step))
    statement = Statement((n >= 0,), Eq(Pr(below, draws), Product(one, (k, 1, n))))
    given = assume(statement.context)
    factors = independent_product(E(each, draws))
    factors = used(factors) if factors.conclusion.op == "implies" else factors
    same = linear_expectation(Pr(below, draws), ZERO, ((ONE, E(each, draws)),))
    same = used(same, given, factors, by(counts, given, always, instance(always.conclusion, n)))
    assert certify(statement, factors, same) == "proved"


def test_a_released_probability_unfolds_to_an_expectation():
    released = Pr(X < 1, X, Law("gamma", 1))
    chance = Pr(X < 1, {X: Distribution("Exponential", 1)})
    assert (
        certify(Statement((), Eq(released, 1 - exp(-ONE))), unfold(released), cumulative(chance)) == "proved"
    )


def test_any_law_is_assumed_to_have_the_expectations_shown_and_no_more():
    assert existence(Var(X, ANY) >= 0) is posed(E(X, ANY)) & posed(Var(X, ANY))
    assert existence(E(X, {X: Distribution("Poisson", a)}) > 0) is TRUE
    moments = ForAll((k, 1, n), E(X**k, ANY) > 0)
    assert existence(moments) is ForAll((k, 1, n), posed(E(X**k, ANY)))
    assert defined(E(log(X), ANY)) is surely(X > 0, ANY) & posed(E(log(X), ANY))


def test_only_the_members_that_are_read_need_valid_laws():
    (rate,) = sequences("rate")
    chance = Pr(G(2) > 1, {G: Family(k, Distribution("Exponential", rate(k)))})
    assert defined(chance) is (rate(2) > 0)


def test_a_law_cannot_depend_on_another_draw():
    with pytest.raises(TermError, match="which is random"):
        expectation(X + Y, {X: AnyLaw(X), Y: Distribution("Normal", X, 1)})
    with pytest.raises(TermError, match="discrete"):
        expectation(k, {k: Distribution("Normal", 0, 1)})


NORMAL = {X: Distribution("Normal", 0, 1)}
NORMALS = {G: Family(k, NORMAL[X])}
CHI_SQUARE = {Y: Distribution("Gamma", Fraction(1, 2), 2)}
REFUSED = {
    "dependent factors": lambda: independent_product(E(Product(G(k) * G(k + 1), (k, 1, n)), NORMALS)),
    "a common factor": lambda: independent_product(E(Product(G(k) + X, (k, 1, n)), NORMALS | NORMAL)),
    "a random count": lambda: expectation_of_total(E(Sum(k, (k, 1, n)), {n: Distribution("Poisson", 1)})),
    "an unmeasurable body": lambda: dominated_expectation(E(f(X), NORMAL), expectation(1, NORMAL)),
    "an atom at the level": lambda: cumulative(Pr(X < 1, {X: Distribution("Bernoulli", p)})),
    "a random level": lambda: cumulative(Pr(X < X**2, NORMAL)),
    "an unknown law": lambda: expectation_by_law(E(X, ANY)),
    "a sum with itself": lambda: same_law(E(Y, {Y: Distribution("Normal", 0, 2)}), E(X + X, NORMAL)),
    "a shared draw": lambda: same_law(expectation(X * Y, {Y: NORMAL[X]} | NORMAL), E(-1 * X, NORMAL)),
    "a scaled count": lambda: same_law(
        E(Y, {Y: Distribution("Poisson", 2)}), E(2 * X, {X: Distribution("Poisson", 1)})
    ),
    "a number as a sequence": lambda: draw_member(E(X, NORMAL), X, ONE),
    "nothing left": lambda: iterated_expectation(E(X, NORMAL), (X,)),
    "a mean as an event": lambda: compare_expectations(E(X, ANY), E(X, ANY), (E(X, ANY),)),
    "a series of draws": lambda: same_law(E(X, NORMAL), E(Sum(G(k), (k, 1, oo)), NORMALS)),
    "a cube": lambda: same_law(E(Y, CHI_SQUARE), E(X**3, NORMAL)),
    "the square of a gamma": lambda: same_law(E(X, {X: CHI_SQUARE[Y]}), E(Y**2, CHI_SQUARE)),
    "a law of another name": lambda: same_law(E(X, {X: Distribution("Poisson", 1)}), E(Y, CHI_SQUARE)),
    "nothing first": lambda: iterated_expectation(E(X, NORMAL), ()),
    "a sequence that is not drawn": lambda: draw_member(E(X, NORMAL), G, ONE),
    "a sum as a product": lambda: independent_product(E(Sum(G(k), (k, 1, n)), NORMALS)),
    "a product of constants": lambda: independent_product(expectation(Product(k, (k, 1, n)), NORMALS)),
    "two draws as one": lambda: expectation_by_law(E(X * Y, NORMAL | {Y: NORMAL[X]})),
    "the cdf of another term": lambda: cumulative(Pr(2 * X < 1, NORMAL)),
    "the cdf of atoms": lambda: cumulative(Pr(X < 1, {X: Atoms((0, 1))})),
    "a number as a mean": lambda: linear_expectation(E(X, ANY), ZERO, ((ONE, X),)),
}


@pytest.mark.parametrize("name", REFUSED)
def test_a_wrong_use_is_refused(name):
    with pytest.raises(RuleError):
        REFUSED[name]()


def test_iterated_means_that_exist_do_not_make_a_joint_one():
    """With an even sign Y, the mean of X*Y is 0 for each X, but there is no joint mean unless X has one."""
    sign = {Y: Atoms((-1, Fraction(1, 2)), (1, Fraction(1, 2)))}
    joint = E(X * Y, ANY | sign)
    tonelli = iterated_expectation(joint, (Y,)).conclusion.args[1]
    assert tonelli.args[1] is posed(joint) and posed(E(E(abs(X * Y), sign), ANY)) in tonelli.args[0].args


def test_a_series_is_exchanged_only_if_it_converges_absolutely():
    """Otherwise the differences of spikes of height n and width 1/n would sum to both 0 and 1."""
    uniform, spike = {X: Distribution("Uniform", 0, 1)}, If(X * k < 1, k, 0)
    step = substitute(spike, {k: k + 1}) - spike
    needs = expectation_of_total(E(Sum(step, (k, 0, oo)), uniform)).conclusion.args[0]
    assert posed(Sum(E(abs(step), uniform), (k, 0, oo))) in needs.args


def test_gammas_add_only_with_one_scale():
    pair = E(X + Y, {X: Distribution("Exponential", a), Y: Distribution("Exponential", b)})
    theorem = same_law(E(t, {t: Distribution("Gamma", 2, 1 / a)}), pair)
    assert used(theorem, assume(a > 0), assume(Eq(a, b)))
    with pytest.raises(RuleError):
        used(theorem, assume(a > 0), assume(b > a))


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_scipy_has_a_law_for_all_valid_parameters(name):
    edges = [Fraction(k, 2) for k in (-2, -1, 0, 1, 4)]
    grid = product(edges, repeat=len(DISTRIBUTIONS[name].parameters))
    lawful = [values for values in grid if truth(valid(make("distribution", *values, data=name)))]
    assert lawful
    assert not [values for values in lawful if isnan(SCIPY[name](*map(float, values)).support()[0])]


def test_weights_are_a_law_only_if_none_is_negative_and_they_add_to_one():
    found = [truth(valid(make("atoms", 0, u, 1, v))) for u, v in [(0, 1), (-1, 2), (1, 1)]]
    assert found == [True, False, False]


def test_what_is_known_of_a_draw():
    assert truth(possible(Distribution("Poisson", 1), num(Fraction(1, 2)))) is False
    assert possible(NORMAL[X], X) is TRUE
    assert resolved(unknown := make("member", var("laws", "family"), k)) is unknown


def test_only_the_mean_of_an_indicator_is_a_probability():
    others = [If(X > 0, 1, 0), E(If(X > 0, X, 0), ANY), E(make("marcumq", X, 1, 0), ANY)]
    assert list(map(event_of, [Pr(X > 0, ANY), *others])) == [X > 0, None, None, None]


# A divergent mean has no known value, so there is no point at which to see these conclusions fail.
MEAN, SQUARE, FACTOR = E(X, ANY), E(X**2, ANY), E(var("G_1"), {var("G_1"): NORMAL[X]})
NEEDED = {
    "linear": (lambda: linear_expectation(E(2 * X, ANY), ZERO, ((num(2), MEAN),)), {posed(MEAN)}),
    "compare": (lambda: compare_expectations(MEAN, SQUARE), {posed(MEAN), posed(SQUARE)}),
    "dominated": (
        lambda: dominated_expectation(MEAN, SQUARE),
        {posed(SQUARE), ForAll(X, abs(X) <= abs(X**2))},
    ),
    "product": (
        lambda: independent_product(E(Product(G(k), (k, 1, n)), NORMALS)),
        {ForAll((k, 1, n), posed(FACTOR))},
    ),
    "cdf": (lambda: cumulative(Pr(X < 1, {X: Distribution("Exponential", a)})), {a > 0}),
    "density": (lambda: expectation_by_law(E(X, {X: Distribution("Exponential", a)})), {a > 0}),
    "atoms": (lambda: expectation_by_law(E(X, {X: make("atoms", 1, a)})), {a >= 0, Eq(a, 1)}),
}


@pytest.mark.parametrize("name", NEEDED)
def test_a_rule_asks_that_its_laws_are_laws_and_its_means_converge(name):
    use, needs = NEEDED[name]
    assert needs <= set(conjuncts(use().conclusion.args[0]))


def law(name, *parameters):
    return make("distribution", *parameters, data=name)


def waits(rate):
    return E(Sum(G(k), (k, 1, 2)), {G: Family(k, law("Exponential", rate))})


@pytest.mark.parametrize(
    ("stated", "quantity", "need"),
    [
        (law("Normal", 0, a), E(X, NORMAL), a > 0),
        (law("Normal", a, 1), E(X, NORMAL), Eq(a, 0)),
        (law("Gamma", 1, a), E(b * X, {X: law("Exponential", p)}), p > 0),
        (law("Gamma", 1, a), E(b * X, {X: law("Exponential", p)}), b > 0),
        (CHI_SQUARE[Y], E(X**2, {X: law("Normal", a, b)}), b > 0),
        (CHI_SQUARE[Y], E(X**2, {X: law("Normal", a, b)}), Eq(a, 0)),
        (CHI_SQUARE[Y], E(X**2, {X: law("Normal", a, b)}), b**2 > 0),
        (law("Gamma", 2, 1), waits(k), ForAll((k, 1, 2), (k > 0) & Eq(1 / k, 1))),
    ],
)
def test_a_quantity_has_a_named_law_only_under_its_conditions(stated, quantity, need):
    assert need in same_law(E(t, {t: stated}), quantity).conclusion.args[0].args


def test_a_mean_is_defined_only_if_its_laws_are():
    assert defined(Pr(X > 1, {X: law("Exponential", a)})) is (a > 0)
    index, laws = make("floor", 1 / a), var("laws", "family")
    for family in (laws, Family(k, NORMAL[X])):
        assert make("ne", a, 0) in conjuncts(defined(make("member", family, index)))
    chosen = make("member", laws, make("floor", Sum(1 / (k - a), (k, 1, n))))
    assert defined(Pr(X > 1, {X: chosen})) is defined(chosen)


@pytest.mark.parametrize(
    ("term", "assumed"),
    [
        (If(MEAN > 0, 1, 0), posed(MEAN)),
        (Integral(1, (t, 0, MEAN)), posed(MEAN)),
        (Sum(MEAN, (k, 1, n)), posed(MEAN)),
        (Sum(E(X**k, ANY), (k, 1, n)), ForAll((k, 1, n), posed(E(X**k, ANY)))),
        (make("exists", a, (a > 0) | (MEAN > a)), posed(MEAN)),
    ],
    ids=repr,
)
def test_a_mean_is_assumed_to_exist_wherever_it_is_read(term, assumed):
    assert existence(term) is assumed


def test_a_verdict_is_about_the_laws_under_which_the_means_exist():
    assert Statement((), MEAN > 0).obligation("proved").args[0] is posed(MEAN)
    assert posed(MEAN) in conjuncts(Statement((), MEAN > 0).obligation("undefined"))


def test_released_draws_unfold_to_a_family_only_if_they_are_independent():
    chance = Pr(G(0) < 1, G, make("iid", Law("uniform")))
    assert unfold(chance).conclusion.args[1].args[0].args[2].args[1] is law("Uniform", 0, 1)
    with pytest.raises(RuleError):
        unfold(Pr(G(0) < 1, G, var("laws", "joint")))


def test_a_mean_by_its_law_converges_exactly_when_its_integral_does_absolutely():
    mean = E(X, {X: Distribution("Uniform", a, b)})
    total, size = (Integral(body * (1 / (b - a)), (X, a, b)) for body in (X, abs(X)))
    converges, value = expectation_by_law(mean).conclusion.args[1].args
    assert converges is Iff(posed(mean), posed(total) & posed(size))
    assert value is Implies(posed(mean), Eq(mean, total))


def test_conclusions_say_all_that_they_should():
    strictly = Implies(Eq(MEAN, SQUARE), surely(Eq(X, X**2), ANY))
    assert compare_expectations(MEAN, SQUARE).conclusion.args[1] is (MEAN <= SQUARE) & strictly

    point = E(X, {X: make("atoms", a, p)})
    assert expectation_by_law(point).conclusion.args[1] is posed(point) & Eq(point, p * a)

    joint, inner = E(X * Y, ANY | {Y: AnyLaw(Y)}), E(X * Y, {Y: AnyLaw(Y)})
    fubini = surely(posed(inner), ANY) & posed(E(inner, ANY)) & Eq(joint, E(inner, ANY))
    assert iterated_expectation(joint, (Y,)).conclusion.args[0] is Implies(posed(joint), fubini)

    series, inside = Sum(X**k, (k, 0, oo)), Sum(E(X**k, ANY), (k, 0, oo))
    mean = E(series, ANY)
    converge = posed(mean) & posed(inside) & surely(posed(series), ANY)
    assert expectation_of_total(mean).conclusion.args[1] is converge & Eq(mean, inside)
