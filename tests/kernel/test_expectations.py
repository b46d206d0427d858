"""The rules of expectation suffice for textbook proofs, and refuse what the textbooks warn of."""

from fractions import Fraction

import pytest

from verifier.evidence import replay
from verifier.kernel.certificate import Certificate, Statement
from verifier.kernel.definedness import defined, existence
from verifier.kernel.errors import RuleError, TermError
from verifier.kernel.expectation import expectation, surely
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
from verifier.kernel.terms import ONE, TRUE, ZERO, make, subterms
from verifier.language import (
    AnyLaw,
    Atoms,
    Distribution,
    E,
    Eq,
    Family,
    ForAll,
    If,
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
