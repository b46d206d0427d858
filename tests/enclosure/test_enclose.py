"""The rule `enclose`, on every kind of term."""

import itertools
import random
from fractions import Fraction

import mpmath
import pytest

from verifier.intervals import enclosure, truth
from verifier.kernel.definedness import defined
from verifier.kernel.enclosures.enclose import enclose
from verifier.kernel.errors import RuleError
from verifier.kernel.interval import Interval
from verifier.kernel.terms import make
from verifier.language import (
    Density,
    Discrete,
    Eq,
    Exists,
    ForAll,
    If,
    Implies,
    Independent,
    Integral,
    Law,
    Pr,
    Product,
    Recursion,
    Root,
    Sum,
    Table,
    exp,
    functions,
    integers,
    laws,
    log,
    oo,
    reals,
    sequences,
    sin,
)  # fmt: skip
from verifier.syntax import parse

x, g = reals("x g")
k, n = integers("k n")
(gains,) = sequences("gains")


def near(interval, value, width):
    return (
        float(interval.lo) - 1e-13 * abs(value) <= value <= float(interval.hi) + 1e-13 * abs(value)
        and float(interval.hi - interval.lo) <= width
    )


def posed(text):
    return truth(make("wellposed", parse(text)))


@pytest.mark.parametrize(
    "goal",
    [
        parse("1/3 + 1/6 <= 1/2"),
        Implies((0 < x) & (x < 1), (1 / (1 - x**2) > 1) & (log(x) < 0)),
        Implies((x * g >= 2) & (x * g <= 3), log(x * g) > 0),
        Implies((x > 1) & (x <= 1), x > 5),
        ForAll((x, 0, 2), x * x - x > -1),
        ForAll((k, 2, oo), k * log(k) > 0),
        ForAll(gains, 1 + abs(gains(1)) > 0),
        Exists((k, 1, 9), Eq(k * k, 49)),
        ~Exists((k, 1, 9), Eq(k * k, 50)),
        Eq(Sum(k, (k, 6, 2)), 0) & Eq(Product(k, (k, 1, 5)), 120),
        Eq(Sum(Sum(k, (k, 1, k)), (k, 1, 3)), 10),
        Eq(Table([5, 7])(2) + Table([5, 7])(3), 7),
        Eq(Recursion("F", n, 0, lambda f: If(n <= 1, n, f(n - 1) + f(n - 2)))(50), 12586269025),
        Eq(Recursion("f", n, 0, lambda f: f(n) + f(n + 1) + 1)(3), 1),
    ],
    ids=repr,
)
def test_true_formulas_are_proved(goal):
    theorem = enclose(goal)
    assert theorem.conclusion is goal and theorem.trusts == {"arb"} and not theorem.hypotheses


@pytest.mark.parametrize(
    "goal",
    [
        parse("1/3 + 1/6 < 1/2"),
        parse("sqrt(2)**2 != 2"),
        parse("x**2 > 0"),
        Implies(x >= 0, 1 / x > 0),
        Implies((x >= 0) & (x <= 1), x < 1),
        Implies((x >= 1) | (x <= -1), x >= 1),
        Implies(x >= 5, ForAll(x, x >= 5)),
        Implies((n >= 0) & (n <= Fraction(5, 2)), Sum(2 - k, (k, 3, n)) < 0),
        Implies(k >= 5, Sum(k, (k, 1, 3)) >= 15),
        Exists((k, Fraction(1, 3), Fraction(2, 3)), k > 0),
        Exists(x, (x > 1) & (x < 1)),
        ForAll((k, 1, oo), (-1) ** k > 0),
        ForAll((k, 0, 10**9), abs(k - 123456789) > 0),
        gains(1) >= 0,
    ],
    ids=repr,
)
def test_false_formulas_are_refused(goal):
    with pytest.raises(RuleError):
        enclose(goal)


@pytest.mark.parametrize("limits", [(1, 64), (10**9, 64), (64, -1), (64, 10**9)])
def test_absurd_limits_are_refused(limits):
    with pytest.raises(RuleError, match="bits"):
        enclose(parse("1 < 2"), *limits)


def test_a_long_sum_is_taken_in_blocks():
    assert near(enclosure(Sum(1 / k, (k, 1, 10**15))), float(mpmath.harmonic(10**15)), 0.5)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("Root(x**3 - 5, (x, -oo, oo))", 5 ** (1 / 3)),
        ("Root(cos(x) - x, (x, -oo, oo))", 0.7390851332151607),
        ("Root(log(1 + 3*x) - log(4), (x, 0, oo))", 1),
        ("Root(x*exp(x) - 10**30, (x, 0, oo))", float(mpmath.lambertw(10**30).real)),
        ("Root(x - 2, (x, 0, 2))", 2),
    ],
)
def test_a_unique_zero_is_enclosed(text, value):
    assert near(enclosure(parse(text)), value, 1e-14) and posed(text)


@pytest.mark.parametrize(
    "text",
    [
        "Root(x**2 - 2, (x, -3, 3))",
        "Root(x**2 + 1, (x, -oo, oo))",
        "Root(x, (x, 1, -1))",
        "Root(exp(x), (x, -oo, 0))",
        "Root(tan(x), (x, 1, 2))",
        "Root(x*(x - 10**(-30))*(x + 10**(-30)), (x, -1, 2))",
        "Root(x - pi - 10**(-40), (x, 0, pi))",
        "Root(floor(x) - 1/2, (x, 0, 2))",
    ],
)
def test_no_zero_or_several_is_not_well_posed(text):
    assert not posed(text) and not enclosure(parse(text)).bounded


def test_a_root_with_a_parameter_holds_every_zero():
    value = enclosure(Root(x**2 - g, (x, 1, 3)), {g: Interval.of(2, 3)})
    assert value.bounded and float(value.lo) <= 2**0.5 and 3**0.5 <= float(value.hi)


PI = float(mpmath.pi)


@pytest.mark.parametrize(
    ("text", "value", "width"),
    [
        ("Integral(sqrt(t), (t, 1, 4))", 14 / 3, 1e-12),
        ("Integral(sqrt(1 - t**2), (t, 1, -1))", -PI / 2, 1e-10),
        ("Integral(abs(cos(3*t)), (t, 0, pi))", 2, 1e-6),
        ("Integral(floor(t) + min(t, 1), (t, 0, 4))", 9.5, 1e-9),
        ("Integral(atan(t), (t, 0, 3))", float(3 * mpmath.atan(3) - mpmath.log(10) / 2), 1e-12),
        ("Integral(exp(-10**12*(t - 1/3)**2), (t, 0, 1))", PI**0.5 / 1e6, 1e-12),
        ("Integral(exp(-(t - 5000)**2), (t, -oo, oo))", PI**0.5, 1e-10),
        ("Integral(t**(-0.999), (t, 0, 1))", 1000, 1e-8),
        ("Integral(1/sqrt(1 - t**2), (t, -1, 1))", PI, 1e-8),
        ("Integral(t/(exp(t) - 1), (t, 0, oo))", PI**2 / 6, 1e-8),
        ("Integral(t**(-0.999)*log(t), (t, 0, 1))", -1e6, 1e-3),
        ("Sum(log(k)/k**1.01, (k, 1, oo))", -float(mpmath.zeta(mpmath.mpf("1.01"), derivative=1)), 0.1),
        ("Integral(t**t, (t, 0, 1))", 0.7834305107121344, 1e-8),
        ("Integral(Q(t), (t, 0, oo))", (2 * PI) ** -0.5, 1e-8),
        ("Integral(1/(t*log(t)**2), (t, e, oo))", 1, 1e-8),
        ("Integral(Integral(x*y, (y, 0, x)), (x, 0, 1))", 1 / 8, 0.05),
        ("Sum(1/k**2, (k, 1, oo))", PI**2 / 6, 1e-4),
        ("Sum(1/k**1.001, (k, 1, oo))", float(mpmath.zeta(mpmath.mpf("1.001"))), 1e-2),
        ("Sum((-1)**k/(2*k + 1), (k, 0, oo))", PI / 4, 1e-4),
        ("Sum((-1)**(k + 1)/sqrt(k), (k, 1, oo))", float(mpmath.altzeta(0.5)), 1e-3),
        ("Sum(3**k/gamma(k + 1), (k, 0, oo))", float(mpmath.exp(3)), 1e-12),
        ("Sum(0.9999**k, (k, 0, oo))", 10_000, 2),
        ("Sum(log(1 + 1/k**2), (k, 1, oo))", float(mpmath.log(mpmath.sinh(PI) / PI)), 1e-4),
    ],
)
def test_integrals_and_series_are_enclosed(text, value, width):
    assert near(enclosure(parse(text)), value, width)


def test_a_conditional_integrand():
    assert near(enclosure(Integral(If(3 * x < 1, 1, x), (x, 0, 1))), 7 / 9, 1e-10)


@pytest.mark.parametrize("exponent", ["-2", "-1.001", "-1", "-0.999", "0", "1"])
def test_convergence_is_right_on_both_sides_of_the_border(exponent):
    p = float(exponent)
    assert posed(f"Integral(t**({exponent}), (t, 1, oo))") is (p < -1)
    assert posed(f"Integral(sin(1 - t)**({exponent}), (t, 0, 1))") is (p > -1)
    assert posed(f"Sum((k + sqrt(k))**({exponent}), (k, 1, oo))") is (p < -1)
    assert posed(f"Sum(log(k)**({exponent})/k, (k, 2, oo))") is (p < -1)
    assert posed(f"Sum((-1)**k*k**({exponent}), (k, 1, oo))") is (p < 0)


@pytest.mark.parametrize(
    "text",
    [
        "Integral(1/(t - 1)**2, (t, 0, 3))",
        "Integral(1/t, (t, -1, 1))",
        "Integral(t, (t, -oo, oo))",
        "Integral(sin(t), (t, 0, oo))",
        "Integral(exp(-1/t), (t, 1, oo))",
        "Integral(exp(-log(t)), (t, 1, oo))",
        "Integral(t**(-1 - 1/t), (t, 1, oo))",
        "Sum(1/(k*log(k)*log(log(k))), (k, 3, oo))",
        "Sum((-1)**k*(-1)**k/k, (k, 1, oo))",
        "Sum((-1)**(2*k)/k, (k, 1, oo))",
        "Sum((-1)**k/(sqrt(k) + (-1)**k), (k, 2, oo))",
        "Sum((1 - 1/k)**k, (k, 1, oo))",
        "Sum(1/k**2 + 10**(-99)/k, (k, 1, oo))",
    ],
)
def test_what_diverges_has_no_enclosure(text):
    assert not posed(text) and not enclosure(parse(text)).bounded


def test_an_arbitrary_function_need_not_be_integrable():
    (f,) = functions("f")
    assert truth(make("wellposed", Integral(sin(f(x)), (x, 0, 1)))) is None


def test_discrete_probabilities_are_exact():
    rng = random.Random(1)
    for _ in range(10):
        atoms = list(
            zip(rng.choices(range(6), k=3), (Fraction(1, 2), Fraction(1, 3), Fraction(1, 6)), strict=True)
        )
        level = rng.randint(1, 20)
        expected = sum(
            p * q * r
            for (a, p), (b, q), (c, r) in itertools.product(atoms, repeat=3)
            if a + 2 * b + 3 * c < level
        )
        chance = Pr(Sum(k * gains(k), (k, 1, 3)) < level, gains, Independent(Discrete(*atoms)))
        assert truth(Eq(chance, expected))


@pytest.mark.parametrize(
    ("law", "value"),
    [
        (Law("uniform"), 0.7),
        (Law("gamma", 2), 1 - 2.4 * float(mpmath.exp(-1.4))),
        (Law("nakagami", 1), 1 - float(mpmath.exp(-0.49))),
        (Law("lognormal", 1), float(mpmath.ncdf(mpmath.log(0.7) + 0.5))),
        (
            Law("rician", 1),
            float(
                mpmath.quad(
                    lambda u: 2 * mpmath.exp(-1 - 2 * u) * mpmath.besseli(0, mpmath.sqrt(8 * u)), [0, 0.7]
                )
            ),
        ),
        (Density(x, (x, 0, 2)), 0.49 / 4),
    ],
    ids=repr,
)
def test_one_draw_gives_many_digits(law, value):
    chance = Pr(log(1 + 10 * g) < log(8), g, law)
    assert near(enclosure(chance, effort=24), value, 1e-7) and truth(defined(chance))


def test_several_draws_narrow_with_effort():
    chance = Pr(gains(1) + gains(2) + gains(3) < 1, gains, Independent(Law("gamma", 1)))
    value = 1 - 2.5 * float(mpmath.exp(-1))
    assert near(enclosure(chance, effort=16), value, 0.3) and near(enclosure(chance, effort=256), value, 0.05)


def test_an_unknown_or_invalid_law_tells_only_what_is_certain():
    for law in (*laws("law"), Density(sin(x), (x, 0, 5)), Density(exp(x), (x, 0, oo))):
        assert repr(enclosure(Pr(g < 1, g, law))) == "[0, 1]"
