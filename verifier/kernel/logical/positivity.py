"""Positivity of Bernstein coefficients, on products of regions that are cut into simplices."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from math import prod
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx

from verifier.kernel.errors import RuleError
from verifier.kernel.terms import ONE, ZERO, Term, conjunction, disjunction, make
from verifier.kernel.theorem import Inference, rule

# Corners, and a weight for each. A corner (h, x, y, ...) is the point (x/h, y/h, ...), or if h is 0 a ray.
Simplex = tuple[tuple[tuple[int, ...], ...], tuple[Term, ...]]
Region = tuple[tuple[Term, ...], tuple[Simplex, ...], int]  # coordinates, simplices, and degree elevation


def is_arithmetic(term: Term) -> bool:
    if term.op == "pow":
        return term.args[1].op == "num" and term.args[1].integer and 0 <= term.args[1].data <= 64
    return term.op in ("num", "add", "sub", "neg", "mul", "div")


def numerator(term: Term, coordinates: Sequence[Term]) -> tuple[Any, list[Term]]:
    """A polynomial in the coordinates, and divisors: where these are positive, it has the term's sign."""
    ring = fmpq_mpoly_ctx.get(("x", len(coordinates) or 1), "lex")
    generators, divisors = dict(zip(coordinates, ring.gens(), strict=False)), list[Term]()
    factors: dict[str, Any] = {}  # the numerators of the divisors, so they are positive too

    def times(top: Any, powers: Counter[str]) -> Any:
        return prod((factors[name] ** power for name, power in powers.items()), start=top)

    @cache
    def fraction(term: Term) -> tuple[Any, Counter[str]]:
        if term in generators:
            return generators[term], Counter()
        if not is_arithmetic(term):
            raise RuleError(f"positivity: {term!r} is not a coordinate")
        if term.op == "num":
            return ring.constant(fmpq(term.data.numerator, term.data.denominator)), Counter()
        (a, under_a), last = fraction(term.args[0]), term.args[-1]
        if term.op in ("neg", "pow"):
            sign, power = (-1, 1) if term.op == "neg" else (1, int(last.data))
            return sign * a**power, Counter({name: n * power for name, n in under_a.items()})
        b, under_b = fraction(last)
        if term.op == "mul":
            return a * b, under_a + under_b
        if term.op != "div":
            a, b = times(a, under_b - under_a), times(b, under_a - under_b)
            return a + b if term.op == "add" else a - b, under_a | under_b
        if b.is_zero():
            raise RuleError(f"positivity: {last!r} is always 0")
        if b.is_constant() and not under_b:
            return a / b, under_a
        divisors.append(last)
        size = abs(b.leading_coefficient())
        factors[name := str(b / size)] = b / size
        return times(a / size, under_b - under_a), (under_a - under_b) + Counter([name])

    return fraction(term)[0], divisors


def in_weights(polynomial: Any, regions: Sequence[Region]) -> Iterator[Any]:
    """For each choice of one simplex a region, the polynomial as a form in the weights of their corners."""
    spans, start = [], 0
    for coordinates, _, _ in regions:
        spans.append(slice(start, start := start + len(coordinates)))
    terms = polynomial.to_dict()
    degrees = [max((sum(powers[span]) for powers in terms), default=0) for span in spans]
    form = fmpq_mpoly_ctx.get(("y", start + len(regions)), "lex").from_dict(
        {
            sum(((d - sum(powers[s]), *powers[s]) for d, s in zip(degrees, spans, strict=True)), ()): c
            for powers, c in terms.items()
        }
    )
    for cell in product(*(simplices for _, simplices, _ in regions)):
        ring = fmpq_mpoly_ctx.get(("t", sum(len(corners) for corners, _ in cell)), "lex")
        unused, images, elevation = iter(ring.gens()), [], ring.constant(1)
        for (corners, _), (_, _, degree) in zip(cell, regions, strict=True):
            weights = [next(unused) for _ in corners]
            for row in zip(*corners, strict=True):
                images.append(sum((c * w for c, w in zip(row, weights, strict=True) if c), ring.constant(0)))
            elevation *= sum(weights) ** degree
        yield form.compose(*images, ctx=ring) * elevation


def inside(region: Region) -> Term:
    """In some simplex, 1 and the coordinates are the corners' sum with non-negative weights."""
    coordinates, simplices, _ = region
    cases = []
    for corners, weights in simplices:
        if not corners or len(corners) != len(weights) or {len(c) for c in corners} != {len(coordinates) + 1}:
            raise RuleError(
                "positivity: each corner needs a weight, and one number more than the coordinates"
            )
        sums = [
            sum((c * w for c, w in zip(row, weights, strict=True) if c), ZERO)
            for row in zip(*corners, strict=True)
        ]
        equations = [make("eq", x, total) for x, total in zip((ONE, *coordinates), sums, strict=True)]
        cases.append(conjunction(*(w >= 0 for w in weights), *equations))
    return disjunction(*cases)


@rule
def positivity(term: Term, regions: tuple[Region, ...]) -> Inference:
    """A rational function is non-negative inside the regions, where its divisors are positive.

    Its numerator, made homogeneous by each region's 1 and multiplied by powers of the weights' sums, which
    are positive, is a polynomial in the weights. If no coefficient of that is negative, nor is its value.
    """
    if not regions or not all(coordinates and 0 <= degree <= 64 for coordinates, _, degree in regions):
        raise RuleError("positivity: it needs regions, each with a coordinate and an elevation from 0 to 64")
    premises = [inside(region) for region in regions]
    polynomial, divisors = numerator(term, [x for coordinates, _, _ in regions for x in coordinates])
    if any(c < 0 for form in in_weights(polynomial, regions) for c in form.coeffs()):
        raise RuleError("positivity: a Bernstein coefficient is negative")
    return Inference(make("implies", conjunction(*premises, *(d > 0 for d in divisors)), term >= 0))
