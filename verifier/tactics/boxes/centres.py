"""Guesses the exact points at which to expand. The search tests each guess."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction

from verifier.kernel.terms import PI, RELATIONS, Term, make, num
from verifier.tactics.boxes.geometry import simplest
from verifier.tactics.steps import open_subterms

# How to write a number as a function of a rational, and how to get the rational back.
_FORMS: list[tuple[Callable[[Fraction], Term], Callable[[float], float]]] = [
    (lambda q: q * PI, lambda x: x / math.pi),
    (lambda q: make("sqrt", q), lambda x: x * x),
    (lambda q: make("exp", q), math.log),
    (lambda q: make("log", q), math.exp),
    (lambda q: q * make("exp", 1), lambda x: x / math.e),
    (lambda q: make("exp", q) - 1, math.log1p),
]


def stated(formula: Term, x: Term) -> list[Term]:
    """What x is compared with."""
    relations = [part.args for part in open_subterms(formula) if part.op in RELATIONS and x in part.args]
    return list(dict.fromkeys(side for sides in relations for side in sides if x not in side.free))


def guessed(low: Fraction, high: Fraction) -> Iterator[Term]:
    """Closed forms in an interval that are too simple to lie there by chance."""
    if _striking(q := simplest(low, high), high - low):
        yield num(q)
    if low * high > 0 and all(1e-6 < abs(end) < 500 for end in (low, high)):
        for written, inverse in _FORMS:
            a, b = sorted(Fraction(inverse(float(abs(end)))) for end in (low, high))
            slack = (abs(a) + 1) / 2**48
            if _striking(q := simplest(a - slack, b + slack), 4 * (b - a + slack)):
                yield written(q) if low > 0 else -written(q)


def _striking(q: Fraction, width: Fraction) -> bool:
    return q == 0 or q.denominator**3 * width <= 1
