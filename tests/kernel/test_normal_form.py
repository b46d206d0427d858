"""The normal form keeps every value, with 0 for a quotient by 0."""

from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from verifier.kernel.logical.normal import balanced, normal, polynomial
from verifier.kernel.terms import make, num
from verifier.language import Eq, Exists, ForAll, If, Lambda, Named, Sum, integers, reals

x, y = reals("x y")
j, k = integers("j k")
numbers = st.fractions(-3, 3, max_denominator=2)


def grow(inner):
    return st.one_of(
        st.builds(make, st.sampled_from(["add", "sub", "mul", "div", "min", "max"]), inner, inner),
        st.builds(make, st.sampled_from(["neg", "abs", "floor"]), inner),
        st.builds(lambda base, power: base**power, inner, st.integers(-3, 3)),
        st.builds(
            lambda a, op, b: make("ite", make(op, a, b), a, b + 1), inner, st.sampled_from(list(ORDER)), inner
        ),
    )


ORDER = {"lt": [-1], "le": [-1, 0], "eq": [0], "ne": [-1, 1], "ge": [0, 1], "gt": [1]}
terms = st.recursive(st.sampled_from([x, y]) | numbers.map(num), grow, max_leaves=8)


def value(term, point):
    if term.op in ("num", "var"):
        return point.get(term, term.data)
    args = [value(a, point) for a in term.args]
    a, b = args[0], args[-1]
    if term.op in ORDER:
        return (a > b) - (a < b) in ORDER[term.op]
    return {
        "add": lambda: a + b,
        "sub": lambda: a - b,
        "mul": lambda: a * b,
        "div": lambda: a / b if b else Fraction(0),
        "pow": lambda: a ** int(b) if a or b >= 0 else Fraction(0),
        "min": lambda: min(a, b),
        "max": lambda: max(a, b),
        "neg": lambda: -a,
        "abs": lambda: abs(a),
        "floor": lambda: Fraction(a // 1),
        "not": lambda: not a,
        "ite": lambda: args[1] if a else b,
    }[term.op]()


@settings(max_examples=120, derandomize=True, deadline=None, database=None)
@given(terms, numbers, numbers)
def test_the_normal_form_has_the_same_value(term, a, b):
    assert value(normal(term), {x: a, y: b}) == value(term, {x: a, y: b})


def test_names_do_not_matter_but_binding_does():
    assert normal(Sum(k * x, (k, 1, 3))) is normal(Sum(x * j, (j, 1, 4 - 1)))
    assert normal(Named("a", x + 1)) is normal(Named("b", 1 + x))
    assert normal(Sum(k * j, (k, 1, 3))) is not normal(Sum(j * j, (j, 1, 3)))
    assert normal(ForAll(x, Exists(y, Eq(x, y)))) is not normal(Exists(y, ForAll(x, Eq(x, y))))
    assert normal(ForAll(k, Eq(2 * k, 1))) is not normal(ForAll(x, Eq(2 * x, 1)))


def test_huge_powers_stay_unexpanded():
    assert normal(num(9) ** (num(9) ** (num(9) ** 9))).op == "pow"
    assert normal((x + y + 1) ** 100_000).op == "pow"
    assert normal((x + y + 1) ** 65).op == "pow"
    assert polynomial(x**2000) == {((x**2000, 1),): 1}


def test_a_long_product_stays_unexpanded():
    left, right = (balanced("add", [make("exp", z + i) for i in range(150)]) for z in (x, y))
    assert len(polynomial(left * right)) == 1


def test_an_open_condition_and_a_nameless_function_stay():
    assert normal(If(x > 0, 1, 2)).op == "ite"
    assert normal(Lambda(k, k)).data == ""
