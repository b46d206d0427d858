"""Scenarios are valid as drawn, cover the corners, and expose a damaged claim."""

from fractions import Fraction

import hypothesis
import pytest

from verifier.arq.matching import matched_designs
from verifier.arq.model import Link, M, P, R, fading, failure, m, pb, rates
from verifier.arq.scenarios import designs
from verifier.errors import InputError
from verifier.kernel.certificate import Statement
from verifier.language import And, Between, Eq, ForAll, num, reals, sequences
from verifier.limits.budget import Budget
from verifier.numeric import floats
from verifier.numeric.drawing import draw
from verifier.numeric.witnesses import gather

a, matched = sequences("a matched")


def every_round(formula, first=1):
    return ForAll((m, first, M + 1), formula)


def everywhere(formula, points):
    return floats.judge(formula, floats.columns(points)).holds.all()


def test_points_are_valid_and_cover_the_corners():
    points = draw(designs([M, R, pb, P, rates, a, fading]), 0, 300)
    falling = every_round(Between(0, a(m), a(m - 1))) & every_round(rates(m) < rates(m - 1), first=2)
    assert everywhere(And(R > 0, Between(0, pb, 1), every_round(P(m) >= 0), Eq(a(0), 1), falling), points)
    assert {point[M].data for point in points} == set(range(1, 9))
    assert {0, Fraction(1, 2), 1} < {point[pb].data for point in points}
    powers = {power.data for point in points for power in point[P].args}
    assert 0 in powers and min(powers - {0}) < 1e-3 and max(powers) > 1e6
    outage = floats.evaluate(failure("rtd", "long")(M + 1), floats.columns(points)).value
    assert ((0.01 < outage) & (outage < 0.99)).mean() > 0.35


@pytest.mark.parametrize(
    ("options", "promise"),
    [
        ({"powers": "uniform"}, every_round(Eq(P(m), P(1)))),
        ({"powers": "non-decreasing"}, every_round(P(m) >= P(m - 1), first=2)),
        ({"powers": "first-positive"}, P(1) > 0),
        ({"powers": "positive"}, every_round(P(m) > 0)),
        ({"pb": (0, Fraction(1, 2)), "retransmissions": (2, 3)}, (2 * pb <= 1) & Between(2, M, 3)),
        ({"pb": 0, "values": {R: P(1) + 1}}, Eq(pb, 0) & Eq(R, P(1) + 1)),
    ],
)
def test_options(options, promise):
    assert everywhere(promise, draw(designs([M, P, pb], **options), 0, 50))


def test_shared_choices_follow_the_seed_and_never_run_out():
    many = designs([M, *reals(" ".join(f"r{i}" for i in range(50)))])
    first, other = draw(many, 0, 30), draw(many, 1, 30)
    assert len(first) == 30 and first[1:] != other[1:]
    assert all(len({point[x] for point in first}) > 3 for x in first[0])


def test_a_strategy_of_ones_own_is_drawn_by_hypothesis():
    own = hypothesis.strategies.fractions(0, 1).map(lambda value: {pb: num(value)})
    points = draw(own, 0, 40)
    assert len(points) > 20 and everywhere(Between(0, pb, 1), points)


def test_an_unknown_shape_is_refused():
    with pytest.raises(InputError, match="non-decreasing"):
        designs([P], powers="rising")


def test_shrinking_leads_to_a_short_point():
    settings = hypothesis.settings(database=None, derandomize=True)
    point = hypothesis.find(designs([M, P, pb]), lambda point: point[M].data > 1, settings=settings)
    assert (point[M].data, point[pb].data, [power.data for power in point[P].args]) == (2, 0, [1, 1, 1])


@pytest.mark.parametrize("channel", ["long", "short"])
def test_a_true_claim_is_witnessed_and_its_flip_is_caught(channel):
    inr, rtd = (Link(failure(protocol, channel), protocol).outage for protocol in ("inr", "rtd"))
    true, flipped = (Statement((), show) for show in (inr <= rtd, inr >= rtd))
    found = gather(true, 0, Budget.of(60), designs(true))
    assert found.count >= 200 and found.rechecked and not found.suspects + found.doubtful
    found = gather(flipped, 0, Budget.of(60), designs(flipped))
    assert found.suspects + found.doubtful


def test_matched_powers_give_inr_the_failures_of_rtd():
    (rate,) = reals("rate")
    inr, rtd = failure("inr", "short", matched, rate), failure("rtd", "short")
    points = draw(matched_designs(matched, rate), 0, 12)
    assert len(points) == 12 and everywhere(every_round(abs(inr(m) - rtd(m)) <= rtd(m) / 100), points)
