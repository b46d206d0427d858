"""Exact coefficients have the value that Arb gives, and cancel only when they should."""

import random
from fractions import Fraction

import pytest
from flint import arb, fmpq

from verifier.intervals import enclosure
from verifier.kernel.enclosures.coefficients import Coefficients, NoExpansion
from verifier.kernel.enclosures.enclose import precision
from verifier.kernel.interval import Interval
from verifier.language import pi, reals

(y,) = reals("y")


@pytest.fixture
def numbers():
    with precision(200):
        yield Coefficients(lambda atom: enclosure(atom, {y: Interval.of(-3)}, 200).ball)


def agree(a, b):
    return abs(a - b) < 1e-30 * (1 + abs(b))


@pytest.mark.parametrize("op", ["sin", "cos"])
def test_waves_at_multiples_of_a_twenty_fourth_of_pi(numbers, op):
    for k in range(-60, 61):
        exact = numbers.wave(op, numbers.times(numbers.atom(pi), fmpq(k, 24)))
        assert agree(numbers.ball(exact), getattr(arb.pi() * k / 24, op)())


def test_random_arithmetic_agrees_with_balls(numbers):
    rng = random.Random(0)
    seeds = [fmpq(1), fmpq(-1), fmpq(12), fmpq(2, 9), numbers.atom(pi), numbers.atom(y)]
    for _ in range(60):
        pool = list(seeds)
        for _ in range(10):
            a, b = rng.choice(pool[-3:]), rng.choice(pool)
            u, v, n = numbers.ball(a), numbers.ball(b), rng.choice([-1, 2, -3])
            results = [(numbers.plus(a, b), u + v), (numbers.times(a, b), u * v), (numbers.atan(a), u.atan())]
            results += [(numbers.exp(a), u.exp())] if abs(u) < 9 else []
            results += [(numbers.power(a, n), u**n)] if abs(u) > 0.01 else []
            if u > 0.01:
                results += [(numbers.log(a), u.log()), (numbers.power(a, Fraction(n, 5)), u.root(5) ** n)]
            assert all(agree(numbers.ball(exact), ball) for exact, ball in results)
            assert not any(numbers.is_zero(exact) and ball != 0 for exact, ball in results)
            pool.append(rng.choice([exact for exact, ball in results if abs(ball) < 1e6] or seeds))


def test_a_sum_cancels_against_its_reciprocal(numbers):
    total = numbers.plus(numbers.atom(pi), fmpq(1))
    one = numbers.times(total, numbers.power(total, -1))
    assert numbers.is_zero(numbers.plus(one, fmpq(-1)))
    assert not numbers.is_zero(numbers.plus(one, fmpq(1, 10**100) - 1))


def test_rates_are_ordered_only_when_balls_tell_them_apart(numbers):
    rate = numbers.rate(numbers.log(fmpq(2)))
    assert 0 < rate < 1 and rate + rate * -1 == 0
    almost = 2 * sum(Fraction(1, k * 3**k) for k in range(1, 300, 2))  # log(2) to 140 digits
    with pytest.raises(NoExpansion):
        sorted([rate, almost])
