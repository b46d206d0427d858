"""Each law's two records, held to mpmath. The reference is the kernel's density, integrated here."""

import operator
import subprocess
import sys
from fractions import Fraction
from functools import cache

import mpmath
import numpy as np
import pytest
from flint import arb, arb_series, ctx

from verifier.catalogue.laws import LAWS, record_of
from verifier.kernel import laws as kernel
from verifier.kernel.terms import ZERO, var
from verifier.language import Law
from verifier.numeric.precise.convolution.balls import Balls, density_of
from verifier.numeric.precise.numbers import context
from verifier.syntax.laws import law_name, parse_law

mp = mpmath.mp.clone()
mp.dps = 18
X = var("x")
POINTS = [2.0**-20, 0.25, 0.96875, 2.5, 12.0]
MEMBERS = dict.fromkeys(
    Law(family, *(n + k for k in range(record.parameters)))
    for family, record in kernel.FAMILIES.items()
    for n in (Fraction(2, 3), 1, 3)
)
OPERATIONS = {op: getattr(operator, op) for op in ("add", "sub", "mul", "neg", "pow")} | {
    "div": operator.truediv,
    "min": min,
    "pi": lambda: +mp.pi,
    "oo": lambda: mp.inf,
    "Q": lambda x: mp.ncdf(-x),
    "besseli0": lambda x: mp.besseli(0, x),
    "lowergamma": lambda s, x: mp.gammainc(s, 0, x),
}
every_law = pytest.mark.parametrize("law", MEMBERS, ids=law_name)


def value(term, x=None):
    if term.op in ("var", "num"):
        return mp.mpf(x) if term.op == "var" else mp.mpf(term.data.numerator) / term.data.denominator
    if term.op == "integral":
        return mp.quad(lambda t: value(term.args[1], t), [value(end, x) for end in term.args[2:]])
    return (OPERATIONS.get(term.op) or getattr(mp, term.op))(*(value(part, x) for part in term.args))


@cache
def tails(law):
    """Points of the support, each with the mass below and above it."""
    pdf, (low, high) = kernel.density(law, X), map(value, kernel.support(law))
    points = [x for x in POINTS if low < x < high]

    def mass(a, b):  # in logs, which tame the ends; and scaled, since mpmath's tolerance is absolute
        scale = max(x * value(pdf, x) for x in (a, b) if 0 < x < mp.inf)
        start = mp.log(a) if a else mp.log(b) - 128
        end = mp.log(b) if b < mp.inf else start + 64
        cuts = {start, end, *(t for k in (1, 8) for t in (start + k, end - k) if start < t < end)}
        return scale * mp.quad(lambda t: mp.exp(t) * value(pdf, mp.exp(t)) / scale, sorted(cuts))

    parts = [mass(a, b) for a, b in zip([low, *points], [*points, high], strict=True)]
    return [(x, mp.fsum(parts[:k]), mp.fsum(parts[k:])) for k, x in enumerate(points, 1)]


def close(found, expected, tolerance=1e-15):
    found = found.mid().str(40, radius=False) if isinstance(found, arb) else found
    return abs(mp.mpf(found) / expected - 1) < tolerance


def test_both_sides_have_the_same_families():
    assert LAWS.keys() == kernel.FAMILIES.keys()


@every_law
def test_the_kernels_density_integrates_to_its_cdf_and_to_one(law):
    assert kernel.support(law)[0] is ZERO  # as the evaluators assume
    for x, below, above in tails(law):
        assert close(below + above, 1)
        with mp.workdps(30):  # a formula such as 1 - exp(-x) cancels
            assert close(value(kernel.cdf(law, X), x), below)


@every_law
@pytest.mark.parametrize("copies", [1, 300])
def test_floats(law, copies):
    record = record_of(law)
    for x, below, above in tails(law):
        if above < 1e-290:  # no float is that small
            continue
        at = np.full(copies, x)
        assert close(record.below(at)[0], below, 1e-12)
        assert close(record.above(at)[0], above, 1e-12)
        assert close(record.density(at)[0], value(kernel.density(law, X), x), 1e-12)
        assert above < 1e-4 or close(record.quantile(np.array([float(below)]))[0], x, 1e-9)
    ends = np.array([0, float(record.high), np.inf] * copies)
    assert [*record.below(ends)[:3], *record.above(ends)[:3]] == pytest.approx(
        [0, 1, 1, 1, 0, 0], rel=1e-15, abs=1e-300
    )


@pytest.mark.parametrize(("factor", "x"), [(3, 150), (300, 5), (300, 1e-3), (300, 1e-30), (2000, 0.3)])
def test_far_rician_tails_in_floats(factor, x):
    record = record_of(Law("rician", factor))
    found = (record.below if x < 1 else record.above)(np.array([x], float))[0]
    assert close(found, record.tail(mp, mp.mpf(x), x < 1), 1e-11)


@every_law
def test_the_sampler(law):
    draws = record_of(law).sample(np.random.default_rng(0), (200, 200))
    assert draws.shape == (200, 200)
    for x, below, _ in tails(law):
        assert np.mean(draws < x) == pytest.approx(float(below), abs=0.01)


@every_law
def test_high_precision(law):
    record = record_of(law)
    with ctx.workprec(128):
        for x, below, above in tails(law):
            assert close(density_of(law)(arb(x)), value(kernel.density(law, X), x))
            for numbers in (context(128), Balls()):
                assert close(record.tail(numbers, numbers.mpf(x), True), below)
                assert close(record.tail(numbers, numbers.mpf(x), False), above)
    if record.far < np.inf:
        bound = mp.exp(-(2**19) * float(min([1, *record.parameters])))
        assert record.tail(mp, mp.mpf(record.far), False) < bound


@pytest.mark.parametrize("law", [law for law in MEMBERS if record_of(law).order], ids=law_name)
def test_the_order_at_zero_and_the_series(law):
    record, x = record_of(law), 2.0**-8
    assert record.order == 1 or not record.bounded
    with ctx.workprec(128):
        z = arb_series([0, 1], prec=10)
        coefficients = (record.series(z) + 0 * z).coeffs()
        found = sum(c * arb(x) ** k for k, c in enumerate(coefficients))
    assert coefficients[0] > 0
    assert close(found, value(kernel.density(law, X), x) / x ** (mp.mpf(str(record.order)) - 1))


@every_law
def test_names_read_back(law):
    record = record_of(law)
    assert parse_law(law_name(law)) is law
    assert all(parse_law(name) is member for name, member in record.members.items())
    if record.at_zero is not None:
        assert parse_law(record.usage.partition(":")[0] + ":0") is record.at_zero
        near = kernel.density(Law(law.data, Fraction(1, 10**25)), X)
        assert close(value(near, 2), value(kernel.density(record.at_zero, X), 2))


def test_the_records_load_no_numerical_library():
    code = "import sys, verifier.catalogue.laws; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert {"numpy", "scipy", "mpmath", "sympy"}.isdisjoint(loaded)
