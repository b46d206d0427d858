"""Statements in many variables are sampled, refuted and shortened as a whole."""

import gc

import pytest

from verifier import Claim
from verifier.deciding.decide import decide
from verifier.limits.settings import Settings
from verifier.numeric import floats
from verifier.numeric.floats.row_walk import Scope
from verifier.numeric.sampling import Sampler

X = [f"x{i}" for i in range(1, 25)]
TOTAL, POSITIVE = " + ".join(X), [f"{x} > 0" for x in X]
SQUARES, UNIT = " + ".join(f"{x}**2" for x in X), [f"0 < {x} < 1" for x in X]
CHAIN = [f"{low} < {high}" for low, high in zip(X, X[1:], strict=False)]


def decided(show, given):
    return decide(Claim("many", show, given), Settings(timeout=120))


def test_two_hundred_positive_numbers_may_have_a_small_sum():
    names = [f"x{i}" for i in range(200)]
    result = decided(" + ".join(names) + " > 1", [f"{x} > 0" for x in names])
    assert result.verdict == "refuted" and len(set(result.counterexample.values())) <= 6


@pytest.mark.parametrize(
    ("show", "given"),
    [
        (f"{TOTAL} < 23.9", UNIT),
        ("x7 <= 1/2", [*POSITIVE, f"{TOTAL} <= 1"]),
        (f"{SQUARES} >= 1/2", [*POSITIVE, f"{TOTAL} == 1"]),
    ],
    ids=["all near an end", "one apart", "an equation"],
)
def test_false_claims_are_refuted(show, given):
    assert decided(show, given).verdict == "refuted"


@pytest.mark.parametrize(
    ("show", "given"),
    [("x1 < x24", CHAIN), ("x1 + x24 < 1", [*POSITIVE, f"{TOTAL} <= 1"]), (f"{SQUARES} < {TOTAL}", UNIT)],
    ids=["a chain", "a budget", "term by term"],
)
def test_true_claims_get_their_witnesses(show, given):
    result = decided(show, given)
    assert result.verdict == "proved" and result.witnesses >= 200


def test_no_cycle_holds_the_arrays_of_a_batch():
    statement = Claim("c", "Integral(exp(-t*x), (t, 0, 1)) < Sum(x**k, (k, 0, 3))", ["x > 0"]).statement
    gc.collect()
    gc.disable()
    try:
        before = sum(isinstance(thing, Scope) for thing in gc.get_objects())
        floats.judge(statement.show, Sampler(statement, 0).draw(20).columns)
        assert sum(isinstance(thing, Scope) for thing in gc.get_objects()) == before
    finally:
        gc.enable()
