"""Short exact numbers near a given one, and how long a number is to read."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

from flint import arb

from verifier.intervals import enclosure
from verifier.kernel.certificate import Point
from verifier.kernel.terms import BINDERS, PI, REAL, Term, make, num
from verifier.numeric.rationals import as_fraction

_PLAIN_TEXT = "0 1 2 -1 3 1/2 -2 4 5 -1/2 1/4 3/4 1/3 3/2 10 1/10 -3 -10"
PLAIN = tuple(map(Fraction, _PLAIN_TEXT.split()))
LONGEST_POWER = 9  # a larger power of ten is written as one
MAX_EXPONENT = 30_000  # beyond 10**MAX_EXPONENT, a number is never written out as a fraction


def ten_to(exponent: int) -> Term:
    if abs(exponent) <= LONGEST_POWER:
        return num(Fraction(10) ** exponent)
    power = num(10) ** scientific(abs(exponent), 0)
    return power if exponent > 0 else 1 / power


def scientific(digits: int, exponent: int) -> Term:
    """digits * 10**exponent, in the shorter of its two spellings."""
    while digits and digits % 10 == 0:
        digits, exponent = digits // 10, exponent + 1
    if abs(exponent) <= LONGEST_POWER or not digits or 0 < -exponent <= digits.bit_length() // 3 + 4:
        return num(digits * Fraction(10) ** exponent)
    if exponent < 0:
        return digits / ten_to(-exponent)
    power = ten_to(exponent)
    return power if digits == 1 else -power if digits == -1 else digits * power


@lru_cache(maxsize=1 << 12)
def length(term: Term) -> float:
    """Roughly the number of characters that it takes to write a value."""
    if term.op == "num":
        top, bottom = abs(term.data.numerator), term.data.denominator
        below = 0.0 if bottom == 1 else 0.3 + math.log10(bottom) * (0.4 if 10**60 % bottom == 0 else 1)
        zeros = next(k for k in range(13) if k == 12 or top % 10 ** (k + 1)) if top else 0
        return math.log10(top + 1) - 0.5 * max(0, zeros - 1) + below + (0.25 if term.data < 0 else 0)
    return (4 if term.op == "pow" else 1) + sum(map(length, term.args))


def point_length(point: Point) -> float:
    return sum(map(length, point.values()))


def rational_near(term: Term, bits: int = 256) -> Fraction | None:
    """The value of a closed term, to about so many bits. None if it has none, or is too large to write."""
    if term.op == "num":
        return Fraction(term.data)
    found = enclosure(term, bits=bits, effort=bits)
    if found.exact is not None:
        return as_fraction(found.exact)
    if not found.bounded:
        return None
    end = found.lo if isinstance(found.lo, arb) else found.hi
    return None if isinstance(end, arb) and abs(end.man_exp()[1]) >= 3 * MAX_EXPONENT else as_fraction(end)


def to_float(term: Term) -> float:
    value = rational_near(term, 64)
    return math.nan if value is None or abs(value) > 10**308 else float(value)


def magnitude(value: Fraction) -> int:
    """The exponent of the leading decimal digit, give or take rounding."""
    return math.floor(math.log10(abs(value.numerator)) - math.log10(value.denominator))


def rounded(value: Fraction, digits: int) -> Term:
    if not value:
        return num(0)
    exponent = magnitude(value) - digits + 1
    return scientific(round(value / Fraction(10) ** exponent), exponent)


def approximations(value: Fraction) -> list[Term]:
    """Numbers to try in the place of one, shortest first."""
    found = [num(plain) for plain in PLAIN]
    if value:
        sign, size = 1 if value > 0 else -1, magnitude(value)
        sizes = [size - 1, size, size + 1]
        for unit in (10 ** max(1, len(str(abs(size))) - 1), 10):
            sizes += [size // unit * unit, size // unit * unit + unit]
        sizes += [k if size > 0 else -k for k in (2, 3, 6, 9, 20, 50, 100, 500, 1000, 5000) if k < abs(size)]
        found += [scientific(sign, k) for k in sizes]
        for digits in (*range(1, 18), 20, 25, 30, 40, 60):
            exponent = size - digits + 1
            below = math.floor(value / Fraction(10) ** exponent)
            found += [scientific(below, exponent), scientific(below + 1, exponent)]
        found += [num(value.limit_denominator(limit)) for limit in (4, 12)]
        centre = value.limit_denominator(12)  # for 1 - 1/10**20 rather than twenty nines
        if centre and 0 < abs(offset := value - centre) < Fraction(1, 10**LONGEST_POWER):
            steps = [*(ten_to(magnitude(offset) + k) for k in (-1, 0, 1)), rounded(abs(offset), 1)]
            found += [centre + step if offset > 0 else centre - step for step in steps]
    return sorted(dict.fromkeys(found), key=length)


def named(value: float, tolerance: float) -> Term | None:
    """The plainest rational or familiar irrational that a float may stand for."""
    slack, size = tolerance * max(1.0, abs(value)), abs(value)
    if size <= tolerance or size > 1e12:
        return num(0) if size <= tolerance else None
    sign = 1 if value > 0 else -1
    forms: list[tuple[float, Callable[[float], float], Callable[[Fraction], Term]]] = [
        (value, float, num),
        (value / math.pi, lambda q: q * math.pi, lambda q: q * PI),
        (size * size, lambda q: sign * math.sqrt(q), lambda q: sign * make("sqrt", q)),
        (math.log(size), lambda q: sign * math.exp(q), lambda q: sign * make("exp", q)),
        (math.exp(min(value, 9)), lambda q: math.log(q) if q else math.inf, lambda q: make("log", q)),
        (value / math.e, lambda q: q * math.e, lambda q: q * make("exp", 1)),
    ]
    for bottoms in (range(1, 5), range(5, 31)):
        for inner, back, written in forms:
            for bottom in bottoms:
                if abs(back((top := round(inner * bottom)) / bottom) - value) <= slack:
                    return tidy(written(Fraction(top, bottom)))
    return None


@lru_cache(maxsize=1 << 12)
def tidy(term: Term) -> Term:
    """The term with plain arithmetic on numerals carried out, and no factor of 1 or summand of 0."""
    if not term.args or term.op in BINDERS:
        return term
    args = [tidy(a) for a in term.args]
    term = make(term.op, *args, data=term.data)
    arithmetic = term.sort == REAL and all(a.op == "num" for a in args)
    if arithmetic and (exact := enclosure(term).exact) is not None:
        value = num(as_fraction(exact))
        if length(value) <= length(term) + 1:
            return value
    numerals = [a.data if a.op == "num" else None for a in args]
    match term.op, numerals:
        case ("mul", [1, _]) | ("add", [0, _]):
            return args[1]
        case ("mul" | "div" | "pow", [_, 1]) | ("add" | "sub", [_, 0]):
            return args[0]
        case ("mul", [-1, _]) | ("sub", [0, _]):
            return -args[1]
        case ("mul", [0, _] | [_, 0]) | ("div", [0, _]):
            return num(0)
        case "mul", [Fraction(denominator=bottom) as q, None] if bottom > 1:
            return tidy(q.numerator * args[1]) / bottom
        case "div", [1, None] if args[1].op == "div":
            return tidy(args[1].args[1] / args[1].args[0])
        case "pow", [None, 2] if args[0].op in ("neg", "sqrt"):
            return tidy(args[0].args[0] ** 2) if args[0].op == "neg" else args[0].args[0]
    inverse = {"exp": "log", "log": "exp", "neg": "neg"}.get(term.op)
    return args[0].args[0] if args and args[0].op == inverse else term
