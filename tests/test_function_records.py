"""Holds every field of every function's two records to mpmath. A new function needs no test of its own."""

import random
import re
from fractions import Fraction
from functools import cache
from pathlib import Path

import mpmath
import pytest
from flint import acb, arb, arb_series

from verifier import language
from verifier.catalogue.functions import ENTRIES
from verifier.intervals import enclosure, truth
from verifier.kernel.definedness import domain
from verifier.kernel.enclosures.enclose import precision
from verifier.kernel.enclosures.interval_scope import OPERATIONS
from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.functions.record import x, y, z
from verifier.kernel.interval import Interval
from verifier.kernel.logical.calculus import derivative, regular
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import num
from verifier.numeric import floats, precise
from verifier.numeric.precise.numbers import NATIVE
from verifier.syntax import from_sympy, parse, to_latex, to_sympy, to_text
from verifier.tactics.symbolic.lemmas import lemma

PLACES = [Fraction(k, 4) for k in (-45, -8, -5, -4, -1, 0, 1, 3, 4, 7, 8, 13, 50)]
SHAPES = [Fraction(-3, 2), Fraction(0), Fraction(1, 2), Fraction(3)]


@pytest.fixture(params=FUNCTIONS)
def f(request):
    with mpmath.workdps(60), precision(128):
        yield FUNCTIONS[request.param]


def having(field):
    names = [name for name, record in FUNCTIONS.items() if getattr(record, field)]
    return pytest.mark.parametrize("f", names, indirect=True)


def real(number):
    if isinstance(number, Fraction):
        return mpmath.mpf(number.numerator) / number.denominator
    return mpmath.mpf(number.mid().str(45, radius=False)) if isinstance(number, arb) else number


@cache
def reference(f, *arguments):
    """mpmath's value, or None where it has no real one."""
    try:
        value = ENTRIES[f.name].of("mpmath", mpmath.mp, *map(real, arguments))
    except (ValueError, ZeroDivisionError):
        return None
    return value if isinstance(value, mpmath.mpf) and mpmath.isfinite(value) else None


def points(f):
    return [(*shapes, place) for shapes in shapes_of(f) for place in PLACES]


def shapes_of(f):
    return (
        [()]
        if f.arity == 1
        else list(zip(SHAPES, SHAPES[1:] + SHAPES[-1:], strict=True))
        if f.arity == 3
        else zip(SHAPES)
    )


@cache
def inside(f):
    return [point for point in points(f) if truth(domain(f(*point)))]


def close(value, expected, tolerance=1e-25):
    return abs(real(value) - expected) <= tolerance * abs(expected) + (tolerance if not expected else 0)


def value_of(term):
    return enclosure(term, bits=160).ball


def test_the_example_in_the_docs_is_the_records_themselves():
    root = Path(__file__).parent.parent
    page = (root / "docs/architecture.md").read_text(encoding="utf-8")
    blocks = re.findall(r"```python\n(.*?)\n```", page, re.DOTALL)
    for block, file in zip(blocks, ["kernel/functions/special.py", "catalogue/functions.py"], strict=True):
        assert block in (root / "verifier" / file).read_text(encoding="utf-8")


def test_both_records_name_the_same_functions():
    assert ENTRIES.keys() == FUNCTIONS.keys()


def test_it_has_a_value_all_through_its_domain_and_no_evaluator_gives_one_outside(f):
    assert len(inside(f)) > 1
    for point in points(f):
        term, expected = f(*point), reference(f, *point)
        screened = floats.evaluate(term, {})
        if point in inside(f):
            assert close(precise.value(term, {}), expected), point
            if f.name == "marcumq" and (point[0] <= 0 or point[2] < 0):
                continue  # it has no tight enclosure and no float there
            assert close(value_of(term), expected), point
            assert abs(screened.value[0] - expected) <= 4 * screened.error[0] <= 1e-4 * max(abs(expected), 1)
        else:
            assert expected is None or f.name == "uppergamma" or f.name == "lowergamma", point
            assert mpmath.isnan(screened.value[0]) and enclosure(term).ball.contains(0), point
            with pytest.raises(precise.Undefined):
                precise.value(term, {})


def test_its_enclosure_holds_every_value_on_an_interval(f):
    dice = random.Random(f.name)
    for _ in range(60 if f.arity == 1 else 20):
        *shapes, _ = dice.choice(points(f))
        low, high = sorted(dice.sample(PLACES, 2))
        image = OPERATIONS[f.name](*map(Interval.of, shapes), Interval.of(low, high))
        for place in (low, high, *(low + (high - low) * Fraction(dice.randrange(97), 97) for _ in range(4))):
            value = arb(str(reference(f, *shapes, place)) if truth(domain(f(*shapes, place))) else 0)
            assert not value < image.lo and not value > image.hi, (shapes, low, high, place)


def test_it_is_continuous_and_has_its_slope_where_its_record_says(f):
    step = mpmath.mpf(10) ** -20
    for *shapes, place in [] if f.jumps else inside(f):
        term, here = f(*shapes, x), reference(f, *shapes, place)
        sides = [place + side * Fraction(1, 10**20) for side in (-1, 1)]
        if truth(substitute(regular(term, x, False), {x: num(place)})):
            nearby = [reference(f, *shapes, p) for p in sides if truth(domain(f(*shapes, p)))]
            assert all(abs(value - here) < 1e-6 * max(abs(here), 1) for value in nearby), place
        if (f.slope or f.definition) and truth(substitute(regular(term, x, True), {x: num(place)})):
            slope = real(value_of(substitute(derivative(term, x), {x: num(place)})))
            for side, p in zip((-1, 1), sides, strict=True):
                chord = (reference(f, *shapes, p) - here) / (side * step)
                assert abs(chord - slope) < 1e-15 * max(abs(slope), 1), place


@having("other_slope")
def test_it_has_its_slope_in_the_argument_before_the_last(f):
    checked = 0
    for *shapes, other, last in inside(f):
        term, step = f(*shapes, x, last), Fraction(1, 10**20)
        if truth(substitute(regular(term, x, True), {x: num(other)})):
            chord = (reference(f, *shapes, other + step, last) - reference(f, *shapes, other, last)) / real(
                step
            )
            assert abs(chord - real(value_of(substitute(derivative(term, x), {x: num(other)})))) < 1e-15
            checked += 1
    assert checked > 3


@having("definition")
def test_its_definition_has_its_values(f):
    assert all(close(value_of(f.definition(*map(num, p))), reference(f, *p)) for p in inside(f))


@having("asymptotes")
def test_its_asymptotes_are_its_limits(f):
    for limit, far in zip(f.asymptotes(), (-(10**12), 10**12), strict=True):
        assert abs(reference(f, mpmath.mpf(far)) - real(value_of(num(limit)))) < 1e-10


@having("size")
def test_its_size_bounds_it_from_the_start_on(f):
    size = f.size
    for place in (size.start * k for k in (1, 2, 5, 30, 1000)):
        at, value = Interval.of(place), arb(str(reference(f, mpmath.mpf(place))))
        exponent = at * (size.a * at + size.b * FUNCTIONS["log"].enclose(at) + size.d)
        bound = size.c * FUNCTIONS["exp"].enclose(exponent)
        assert bound.lo <= value <= bound.hi, place


@having("extend")
def test_its_extension_has_its_values_and_is_analytic_wherever_it_is_finite(f):
    checked = 0
    for *shapes, place in points(f):
        shapes, z = [acb(float(shape)) for shape in shapes], acb(float(place))
        if f.extend(*shapes, z + acb(arb(0, 0.01), arb(0, 0.01))).is_finite():
            centre = f.extend(*shapes, z)
            assert (
                close(centre.real, reference(f, *(s.real for s in shapes), place))
                and abs(centre.imag) < 1e-25
            )
            around = [f.extend(*shapes, z + acb(arb(k) / 8).exp_pi_i() / 200) for k in range(16)]
            assert abs(sum(around) / 16 - centre) < 1e-15 * (1 + abs(centre)), (
                place
            )  # the mean value property
            checked += 1
    assert checked > 3


@having("series")
def test_its_series_is_taylors(f):
    for place in (place for place in PLACES[1::5] if f.analytic(arb(float(place)))):
        series = f.series(arb_series([float(place), 1], 4))
        expected = mpmath.taylor(lambda t: reference.__wrapped__(f, t), real(place), 3)
        assert all(abs(real(series[k]) - c) < 1e-20 * max(abs(c), 1) for k, c in enumerate(expected)), place


def test_it_is_read_and_printed_in_every_form(f):
    entry, arguments = ENTRIES[f.name], [z, y, x][-f.arity :]
    term, brackets = f(*arguments), f"({', '.join(a.name for a in arguments)})"
    assert term is (abs(x) if f.name == "abs" else getattr(language, f.name)(*arguments))
    assert all(parse(name + brackets) is term for name in (f.name, *entry.spellings))
    assert parse(to_text(term)) is term
    assert [
        other
        for other in FUNCTIONS.values()
        if other.arity == f.arity and to_latex(other(*arguments)) == to_latex(term)
    ] == [f]
    for point in inside(f)[::3]:
        in_sympy = to_sympy(f(*point))
        if f.name not in ("marcumq", "erfcinv", "Qinv"):  # SymPy cannot evaluate these
            assert close(mpmath.mpf(in_sympy.evalf(40)), reference(f, *point))
        assert close(precise.value(from_sympy(in_sympy), {}), reference(f, *point))


def test_the_provers_hints_are_right(f):
    entry = ENTRIES[f.name]
    hints = [entry.rewrite, entry.values, entry.steps, entry.bounds, entry.equation]
    for name in " ".join([*entry.lemmas, *entry.paired, *hints]).split():
        assert not lemma(name.format(1)).hypotheses
    if entry.inverse:
        target = f(Fraction(3, 4))
        assert all(close(value_of(f(place)), real(value_of(target))) for place in entry.inverse(target))
    if f.name not in NATIVE and entry.wavy != "anywhere":  # the others have no use for `turns`
        for shapes in shapes_of(f):
            places = [p for p in PLACES if p > 1 or not entry.wavy]
            values = [(p, reference(f, *shapes, p) if (*shapes, p) in inside(f) else None) for p in places]
            for (_, a), (middle, b), (_, c) in zip(values, values[1:], values[2:], strict=False):
                assert None in (a, b, c) or middle in entry.turns or (b - a) * (c - b) >= 0, middle
