"""Sizes and limits at infinity agree with the values of random terms far out."""

import random
from fractions import Fraction

from verifier.intervals import enclosure
from verifier.kernel.enclosures.enclose import precision
from verifier.kernel.enclosures.growth import Tail
from verifier.kernel.enclosures.interval_scope import Scope
from verifier.kernel.errors import RuleError
from verifier.kernel.interval import Interval, exp, log
from verifier.kernel.terms import make, num, var

s = var("s")
CASES = 400
CONSTANTS = [1, 1, 2, -1, Fraction(1, 2), Fraction(-3, 2)]
FUNCTIONS = [
    "exp",
    "exp",
    "log",
    "log",
    "sqrt",
    "sin",
    "cos",
    "tan",
    "atan",
    "sinh",
    "tanh",
    "abs",
    "gamma",
    "Q",
]


def random_term(rng, depth):
    if not depth:
        return rng.choice([s, s, 1 / s, 1 / s, -s, num(rng.choice(CONSTANTS))])
    if rng.random() < 0.4:
        return make(rng.choice(FUNCTIONS), random_term(rng, depth - 1))
    op = rng.choice(["add", "sub", "sub", "mul", "div", "pow"])
    return make(op, random_term(rng, depth - 1), random_term(rng, rng.randrange(depth)))


def test_sizes_hold_from_the_start_on():
    rng, informative = random.Random(0), 0
    for _ in range(CASES):
        term, start = random_term(rng, rng.randint(1, 4)), rng.choice([16, 100])
        with precision(200):
            c, r, p, q = Tail(Scope({}, 4), s, start).size(term)
            informative += c.bounded
            for point in map(Interval.of, (start, start + 1, 1000, 10**9)):
                claimed = c * exp(r * point + p * log(point) + q * log(log(point)))
                actual = enclosure(term, {s: point}, bits=400)
                assert not claimed.below(actual) and not actual.below(claimed), (term, point)
    assert informative > CASES / 2


def test_limits_are_approached():
    rng, found = random.Random(1), 0
    for _ in range(CASES):
        term = random_term(rng, rng.randint(1, 3))
        try:
            with precision(128):
                limit = Tail(Scope({}, 4), s, 2**64).limit(term)
        except RuleError:
            continue
        found += 1
        gap = abs(enclosure(term - limit, {s: Interval.of(2**3000)}, bits=4000))
        assert gap.lo * 10 < 1, (term, limit)
    assert found > CASES / 5
