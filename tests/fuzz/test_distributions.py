"""Each law's record in the kernel, held to SciPy."""

from fractions import Fraction
from math import inf, isnan

import pytest

from verifier.intervals import enclosure, truth
from verifier.kernel import laws
from verifier.kernel.distributions import DISTRIBUTIONS, possible, resolved, valid
from verifier.kernel.expectation import probability
from verifier.kernel.logical.expectations import cumulative
from verifier.kernel.terms import make, num

from .chances import SCIPY, law
from .terms import CONTINUOUS, X

VALUES = [Fraction(-3, 2), Fraction(0), Fraction(2, 5), Fraction(1), Fraction(5, 2), Fraction(4)]
PLACES = [Fraction(-2), Fraction(-1, 3), Fraction(0), Fraction(3, 4), Fraction(1), Fraction(3), Fraction(5)]


def value(term):
    return {"oo": inf, "-oo": -inf}.get(term.op) or float(enclosure(term, bits=50).lo)


def instances(name):
    count = len(DISTRIBUTIONS[name].parameters)
    return [law(name, *row) for row in {(a, b)[:count] for a in VALUES for b in VALUES}]


def test_every_record_has_a_reference():
    assert SCIPY.keys() == DISTRIBUTIONS.keys()


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_a_valid_law_has_scipys_support_density_and_cdf(name):
    record, checked = DISTRIBUTIONS[name], 0
    for named in sorted(filter(lambda named: truth(valid(named)), instances(name)), key=repr)[::2]:
        reference = SCIPY[name](*(float(parameter.data) for parameter in named.args))
        assert not isnan(reference.mean())
        assert list(map(value, record.support(*named.args))) == pytest.approx(reference.support())
        for x in PLACES:
            height = reference.pmf(float(x)) if record.discrete else reference.pdf(float(x))
            if truth(possible(named, num(x))):
                assert value(record.density(*named.args, num(x))) == pytest.approx(height, rel=1e-9)
                checked += 1
            else:
                assert height == 0 or (not record.discrete and x in reference.support())
            if record.cdf or (not record.discrete and checked == 1):  # an integral is slow to enclose
                cdf = cumulative(probability(X <= x, {X: named})).conclusion.args[1].args[1]
                loose = 0 if record.cdf else 1e-2  # an integral from 0 is enclosed widely
                assert value(cdf) == pytest.approx(reference.cdf(float(x)), rel=1e-9, abs=1e-12 + loose)
    assert checked


@pytest.mark.parametrize("released", CONTINUOUS + [make("law", Fraction(2, 3), data="gamma")], ids=repr)
def test_a_released_law_is_an_instance_of_a_record(released):
    named, x = resolved(released), num(Fraction(3, 5))
    record = DISTRIBUTIONS[named.data]
    assert truth(valid(named)) and record.support(*named.args) == laws.support(released)
    assert value(record.density(*named.args, x)) == pytest.approx(value(laws.density(released, x)))
