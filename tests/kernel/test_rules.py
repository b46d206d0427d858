"""Each rule gives what it should, and refuses a wrong use."""

from fractions import Fraction
from types import SimpleNamespace

import pytest

from verifier.evidence.replay import dump, load
from verifier.kernel.certificate import Certificate, Statement
from verifier.kernel.enclosures.primitives import limit
from verifier.kernel.errors import RuleError, TermError
from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.logical.arithmetic import Countermodel, arithmetic, compute, field, restate
from verifier.kernel.logical.axioms import axiom
from verifier.kernel.logical.calculus import derivative, intermediate_value, monotone, regular, unique_root
from verifier.kernel.logical.deduction import (
    assume,
    congruence,
    conjoin,
    conjunct,
    discharge,
    generalise,
    induction,
    induction_premise,
    instance,
    instantiate,
    label,
    modus_ponens,
)
from verifier.kernel.logical.definitions import expand, unfold, unroll
from verifier.kernel.logical.integrals import compare_totals
from verifier.kernel.logical.normal import normal
from verifier.kernel.logical.positivity import positivity
from verifier.kernel.logical.probability import compare_events, distribution, independence, total_probability
from verifier.kernel.terms import ONE, TRUE, UNARY, ZERO, make, num
from verifier.kernel.theorem import Inference, Theorem, rule
from verifier.language import (
    Discrete,
    Eq,
    ForAll,
    If,
    Implies,
    Independent,
    Integral,
    Lambda,
    Law,
    Ne,
    Pr,
    Product,
    Recursion,
    Root,
    Sum,
    Table,
    exp,
    floor,
    integers,
    joint_laws,
    laws,
    log,
    oo,
    reals,
    sequences,
    sqrt,
)
from verifier.numeric import precise

x, y = reals("x y")
k, n = integers("k n")
f, draws = sequences("f draws")
(law,) = laws("law")
(joint,) = joint_laws("joint")
UNIFORM, COIN = Law("uniform"), Discrete((0, Fraction(1, 4)), (2, Fraction(3, 4)))
POSITIVE = assume(x > 0)


def step_of(formula, start=ZERO):
    premise = induction_premise(n, start, formula)
    return discharge(premise, arithmetic(formula, (assume(premise),)))


WRONG_USES = {
    "assume a number": lambda: assume(x + 1),
    "discharge a number": lambda: discharge(x, POSITIVE),
    "modus ponens backwards": lambda: modus_ponens(assume(Implies(x > 1, x > 0)), POSITIVE),
    "modus ponens on no implication": lambda: modus_ponens(assume((x > 0) | (y > 0)), POSITIVE),
    "conjoin a bare formula": lambda: conjoin((POSITIVE, y > 0)),
    "conjunct of a disjunction": lambda: conjunct(assume((x > 0) | (y > 0)), x > 0),
    "conjunct that is absent": lambda: conjunct(assume((x > 0) & (y > 0)), x > 1),
    "instantiate an integer by a real": lambda: instantiate(assume(n > 0), ((n, x),)),
    "generalise what is assumed": lambda: generalise(x, POSITIVE),
    "instance of there is": lambda: instance(make("exists", x, x > 0), ONE),
    "instance off the integers": lambda: instance(ForAll(n, Ne(2 * n, 1)), num(Fraction(1, 2))),
    "induction from an earlier start": lambda: induction(n, num(-1), step_of(n >= 0)),
    "induction assuming the goal": lambda: induction(n, ZERO, discharge(n > 5, assume(n > 5))),
    "induction on an assumed index": lambda: induction(
        n, ZERO, discharge(induction_premise(n, ZERO, n < 3), assume(n < 3))
    ),
    "induction from a moving start": lambda: induction(n, n, step_of(n >= n, n)),
    "label of another kind": lambda: label(POSITIVE, "axiom", "trust me"),
    "axiom that is not one": lambda: axiom("inr-beats-rtd"),
    "compute by cancelling": lambda: compute(Eq(x / x, 1)),
    "compute a falsehood": lambda: compute(num(1) < 1),
    "restate more strongly": lambda: restate(assume(x >= 0), x > 0),
    "restate across a sign": lambda: restate(POSITIVE, -x > 0),
    "arithmetic on a falsehood": lambda: arithmetic(x**2 > 0, (), "real"),
    "arithmetic dividing by zero": lambda: arithmetic(Eq(x * (1 / x), 1), (), "mixed"),
    "arithmetic on a negative root": lambda: arithmetic(Eq(sqrt(x) ** 2, x), (), "real"),
    "arithmetic taking reals for integers": lambda: arithmetic(x >= 1, (POSITIVE,)),
    "arithmetic by no method": lambda: arithmetic(x >= 0, (POSITIVE,), "guess"),
    "field on different functions": lambda: field(1 / x + 1 / y, 1 / (x + y)),
    "unfold a variable": lambda: unfold(f(n)),
    "expand a sequence": lambda: expand(Lambda(k, k, "f")),
    "unroll a sequence": lambda: unroll(Lambda(k, k)),
    "monotone through a jump": lambda: monotone(-floor(x), x, ZERO, ONE, False),
    "monotone through a condition": lambda: monotone(If(x < 1, 1, 0), x, ZERO, num(2), False),
    "monotone to a moving end": lambda: monotone(x, x, ZERO, x, False),
    "monotone with no derivative": lambda: monotone(make("zeta", x), x, num(2), num(3), False),
    "intermediate value over integers": lambda: intermediate_value(2 * n - 1, n, ZERO, ONE),
    "intermediate value of a cdf": lambda: intermediate_value(Pr(y < x, y, law), x, ZERO, ONE),
    "unique root of a sum": lambda: unique_root(Sum(k, (k, 1, n))),
    "compare across laws": lambda: compare_events((Pr(x < 1, x, UNIFORM),), (Pr(x < 1, x, COIN),)),
    "compare no events": lambda: compare_events((x,), (y,)),
    "independence of dependent draws": lambda: independence(
        Pr(draws(1) < 1, draws, joint), Pr(x < 1, x, law), n
    ),
    "independence across laws": lambda: independence(
        Pr(draws(1) < 1, draws, Independent(COIN)), Pr(x < 1, x, law), n
    ),
    "distribution with atoms": lambda: distribution(Pr(x <= 2, x, COIN)),
    "distribution of any law": lambda: distribution(Pr(x < 1, x, law)),
    "distribution at a random level": lambda: distribution(Pr(x < x**2, x, UNIFORM)),
    "distribution from above": lambda: distribution(Pr(x > 1, x, UNIFORM)),
    "total probability under any law": lambda: total_probability(Pr(x < 1, x, law)),
    "total probability of dependent draws": lambda: total_probability(Pr(draws(1) < 1, draws, joint), ONE),
}


@pytest.mark.parametrize("use", WRONG_USES)
def test_a_wrong_use_is_refused(use):
    with pytest.raises((RuleError, TermError)):
        WRONG_USES[use]()


def on(coordinates, corners, weights, degree=0, term=x):
    return positivity(term, ((coordinates, ((corners, weights),), degree),))


def step_with(op, index, start):
    return compute(make(op, induction_premise(index, start, TRUE), TRUE))


SEGMENT, ENDS = ((1, 0), (1, 1)), (1 - y, y)
CHANCE, ROOT, AREA = Pr(x < 1, x, COIN), Root(x, (x, 0, 1)), Integral(x, (x, 0, 1))

# Something else would go wrong with many of these, but a saved proof must get the rule's own refusal.
UNFIT_ARGUMENTS = {
    "premises in a list": lambda: conjoin([POSITIVE]),
    "generalise a compound": lambda: generalise(x + y, compute(TRUE)),
    "induction on a real": lambda: induction(x, ZERO, step_with("implies", x, ZERO)),
    "induction from a fraction": lambda: induction(n, ONE / 2, step_with("implies", n, ONE / 2)),
    "induction by a disjunction": lambda: induction(n, ZERO, step_with("or", n, ZERO)),
    "congruence on laws": lambda: congruence(Pr(x < 1, x, law), law, UNIFORM, COIN),
    "unfold a sum of numbers": lambda: unfold(ONE + 1),
    "monotone in a compound": lambda: monotone(x, x + 1, ZERO, ONE, False),
    "monotone in a shape": lambda: monotone(make("lowergamma", x, 1), x, ONE, num(2), False),
    "unfold a series": lambda: unfold(Sum(1 / k**2, (k, 1, oo))),
    "monotone in a series": lambda: monotone(Sum(x**k * (1 - x), (k, 0, oo)), x, ZERO, ONE, False),
    "intermediate value in a limit": lambda: intermediate_value(Sum(1, (k, 1, floor(x))), x, ZERO, ONE),
    "intermediate value through a jump": lambda: intermediate_value(2 * floor(x) - 1, x, ZERO, ONE),
    "unique root of an integral": lambda: unique_root(AREA),
    "field over a hidden zero": lambda: field((x / x - 1) / (x / x - 1), ZERO),
    "arithmetic rounding an exponent": lambda: arithmetic(Eq(x ** Fraction(5, 2), x**2), (), "real"),
    "compare roots": lambda: compare_totals(ROOT, ROOT, False),
    "compare an integral with a root": lambda: compare_totals(AREA, ROOT, False),
    "a limit given a falsehood": lambda: limit(1 / x, x, oo, -1, (y > 1) & (y < 0)),
    "independence of a number": lambda: independence(x, CHANCE, ONE),
    "independence from a number": lambda: independence(Pr(draws(0) < 1, draws, Independent(COIN)), x, ONE),
    "distribution of a number": lambda: distribution(x),
    "distribution of what is not drawn": lambda: distribution(Pr(y < 1, x, UNIFORM)),
    "total probability of a number": lambda: total_probability(x),
    "positivity nowhere": lambda: positivity(ONE, ()),
    "positivity of what is negative": lambda: on((x,), SEGMENT, ENDS, term=x - 1),
    "positivity of a root": lambda: on((x,), SEGMENT, ENDS, term=x ** Fraction(1, 2)),
    "positivity by a lost divisor": lambda: on((x,), SEGMENT, ENDS, term=1 / (1 / x) - 1),
    "positivity over zero": lambda: on((x,), SEGMENT, ENDS, term=1 / (x - x)),
    "positivity with no coordinate": lambda: on((), ((1,),), (ONE,), term=ONE),
    "positivity with no corner": lambda: on((x,), (), ()),
    "positivity with too few weights": lambda: on((x,), SEGMENT, (y,)),
    "positivity with short corners": lambda: on((x,), ((1,), (1,)), ENDS),
    "positivity lowering the degree": lambda: on((x,), SEGMENT, ENDS, -1),
    "positivity raising it too far": lambda: on((x,), SEGMENT, ENDS, 65),
}


@pytest.mark.parametrize("use", UNFIT_ARGUMENTS)
def test_a_rule_itself_refuses_unfit_arguments(use):
    with pytest.raises(RuleError):
        UNFIT_ARGUMENTS[use]()


def test_theorems_come_from_kernel_rules_alone():
    with pytest.raises(RuleError):
        Theorem()
    with pytest.raises(RuleError):
        type("Forged", (Theorem,), {})
    with pytest.raises(RuleError):
        rule(lambda: Inference(x > 0))
    with pytest.raises(AttributeError):
        POSITIVE.hypotheses = frozenset()


def test_hypotheses_are_carried_instantiated_and_discharged():
    weaker = arithmetic(x >= 0, (POSITIVE,))
    assert weaker.hypotheses == {x > 0} and weaker.trusts == {"z3"}
    assert instantiate(weaker, ((x, y - 1),)).hypotheses == {y - 1 > 0}
    assert discharge(y > 0, weaker).hypotheses == {x > 0}
    assert not discharge(x > 0, weaker).hypotheses


def test_induction_concludes_from_its_start():
    assert induction(n, ZERO, step_of(n >= 0)).conclusion is ForAll(n, Implies(n >= 0, n >= 0))


def test_a_model_of_the_abstraction_is_no_refutation():
    with pytest.raises(Countermodel):
        arithmetic(exp(x) > 0)


def test_field_asks_for_every_divisor():
    needed = field(1 / (1 + 1 / x), x / (x + 1)).conclusion.args[0]
    assert {normal(part) for part in needed.args} == {normal(Ne(d, 0)) for d in (x, x + 1, 1 + 1 / x)}


FACTORIAL = Recursion("fact", k, 0, lambda f: If(k <= 0, 1, k * f(k - 1)))
CIRCULAR = Recursion("loop", k, 0, lambda f: f(k) + 1)


@pytest.mark.parametrize(
    ("term", "value"),
    [
        (Sum(k, (k, 6, 2)), 0),
        (Product(k, (k, 6, 2)), 1),
        (Sum(Sum(k, (k, 1, k)), (k, 1, 3)), 10),
        (FACTORIAL(5), 120),
        (CIRCULAR(3), 1),
        (Table([4, 5])(2) + Table([4, 5])(3), 5),
        (If(ForAll((k, 1, 3), k < 3), 1, 2), 2),
    ],
)
def test_unrolling(term, value):
    assert normal(unroll(term).conclusion.args[1]) is num(value)


def test_a_circular_recursion_gives_no_contradiction():
    with pytest.raises(Countermodel):
        arithmetic(~TRUE, (unfold(CIRCULAR(n)),))


def test_smoothness_excludes_kinks_and_poles():
    assert regular(abs(x), x, False) is TRUE
    assert regular(abs(x), x, True) is Ne(x, 0)
    assert regular(1 / x, x, False) is Ne(x, 0)
    assert (x > 0) in regular(sqrt(x), x, True).args


SMOOTH = [op for op in UNARY if FUNCTIONS[op].slope]


@pytest.mark.parametrize(
    "term",
    [
        *(make(op, x**2 + x / 3) for op in SMOOTH),
        *(make(op, 2 + x**2, 1 / x) for op in ["add", "sub", "mul", "div", "pow", "min", "max"]),
        *(make(op, Fraction(5, 2), 2 * x) for op in ["lowergamma", "uppergamma"]),
        -(x**-3),
        Sum(log(1 + k * x), (k, 1, 4)),
    ],
)
def test_derivatives_agree_with_difference_quotients(term):
    at, step = Fraction(7, 10), Fraction(1, 10**12)
    quotient = (
        (precise.value(term, {x: num(at + step)}) - precise.value(term, {x: num(at - step)})) * 10**12 / 2
    )
    assert abs(precise.value(derivative(term, x), {x: num(at)}) - quotient) < 1e-14


@pytest.mark.parametrize(
    "named", [UNIFORM, *(Law(f, Fraction(3, 2)) for f in ["gamma", "nakagami", "lognormal", "rician"])]
)
def test_each_cdf_is_the_integral_of_its_density(named):
    from verifier.kernel.laws import density

    level = num(Fraction(4, 5))
    by_cdf = precise.value(distribution(Pr(x < level, x, named)).conclusion.args[1], digits=15)
    by_density = precise.value(make("integral", x, density(named, x), 0, level), digits=15)
    assert abs(by_cdf - by_density) < 1e-12


def test_total_probability_weighs_the_atoms():
    assert normal(total_probability(Pr(x < 2, x, COIN)).conclusion.args[1]) is num(Fraction(1, 4))


def test_independence_hides_the_later_draws_from_the_earlier_event():
    same_draw = independence(Pr(draws(1) < 1, draws, Independent(COIN)), Pr(x >= 1, x, COIN), ONE)
    left, right = (precise.value(side) for side in same_draw.conclusion.args)
    assert left == right == 0.75


def test_a_root_that_is_not_unique_is_not_well_posed():
    meaning = unique_root(Root(x**2 - 1, (x, -2, 2))).conclusion
    assert [part.op for part in meaning.args] == ["iff", "implies"]
    assert meaning.args[1].args[0].op == "wellposed"


STRICT = Statement((x >= 0,), x > 0)


def test_a_certificate_needs_the_very_obligation():
    point = {x: ZERO}
    theorem = compute(STRICT.obligation("refuted", point))
    assert load(dump(Certificate(STRICT, "refuted", theorem, point))).point == point
    for verdict, at in [("proved", {}), ("proved", point), ("undefined", point), ("refuted", {x: ONE})]:
        with pytest.raises(RuleError):
            Certificate(STRICT, verdict, theorem, at)


def test_a_certificate_needs_formulas_a_verdict_a_theorem_and_a_known_format():
    for show in (x, True):
        with pytest.raises(TermError):
            Statement((), show)
    for verdict in ("supported", "proved", "vacuous"):
        with pytest.raises(RuleError):
            STRICT.obligation(verdict, {x: ONE})
    with pytest.raises(RuleError):
        Certificate(
            STRICT, "proved", SimpleNamespace(hypotheses=(), conclusion=STRICT.obligation("proved")), {}
        )
    theorem = compute(STRICT.obligation("refuted", {x: ZERO}))
    with pytest.raises(RuleError, match="format"):
        load(dump(Certificate(STRICT, "refuted", theorem, {x: ZERO})) | {"format": 0})


def test_a_certificate_has_no_open_hypothesis():
    with pytest.raises(RuleError, match="open hypothesis"):
        Certificate(STRICT, "proved", assume(STRICT.obligation("proved")), {})


def test_a_counterexample_must_itself_have_a_value():
    with pytest.raises(RuleError):
        compute(STRICT.obligation("refuted", {x: make("div", 1, 0)}))
