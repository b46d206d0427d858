"""Guesses substitutions that make an integrand simpler."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple

from verifier.kernel.logical.calculus import derivative
from verifier.kernel.logical.normal import normal, rank
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import ONE, ZERO, Term, make
from verifier.tactics.inspection import TRANSCENDENTAL, size
from verifier.tactics.integration.radicals import without_squares
from verifier.tactics.integration.shapes import Reader, raised, times, whole
from verifier.tactics.rational import root_in, tidy
from verifier.tactics.steps import open_subterms, replace

MAX_MULTIPLE = 6
_RING = ("add", "sub", "neg", "mul", "var")


class Change(NamedTuple):
    inner: Term  # what u stands for
    reader: Reader  # of terms in u
    integrand: Term


def changes(f: Term, reader: Reader, u: Term) -> Iterator[Change]:
    x, f = reader.x, reader.plain(f)
    parts = [part for part in open_subterms(f) if x in part.free]

    def reading(inner: Term) -> Reader:
        return Reader(u, lambda term: reader.sign(substitute(term, {u: inner})))

    def dividing(inners: Iterable[Term]) -> Iterator[Change]:
        """Those whose slope is a factor."""
        for inner in sorted(inners, key=size)[:12]:
            new = tidy(replace(f, {inner: u}) / derivative(inner, x))
            new = reader.plain(new) if inner in slow else new
            if x not in new.free and size(new) < size(f):
                yield Change(inner, reading(inner), new)

    slow = _slow(parts)
    yield from dividing(slow)
    for inner, new in _of_waves(f, parts, reader, u):
        if x not in new.free and not _has_new_root(new := reading(inner).plain(new), f):
            yield Change(inner, reading(inner), new)
    for inner, new in _of_quadratic_root(f, reader, u):
        if reading(inner).is_rational(new := reading(inner).plain(new)):
            yield Change(inner, reading(inner), new)
    for inner, inverse in _inverted(parts, reader, u):
        new = substitute(replace(f, {inner: u}), {x: inverse}) * derivative(inverse, u)
        if not _has_new_root(new := reading(inner).plain(new), f):
            yield Change(inner, reading(inner), new)
    yield from dividing(
        part for part in parts if part not in slow and part is not f and not reader.polynomial(part, 1)
    )


def _slow(parts: list[Term]) -> list[Term]:
    return [part for part in parts if part.op in TRANSCENDENTAL and part.op not in ("exp", "sin", "cos")]


def _roots(term: Term) -> int:
    powers = (
        p for p in open_subterms(term) if p.op == "sqrt" or (p.op == "pow" and whole(p.args[1]) is None)
    )
    return len({power.args[0] for power in powers if power.args[0].op != "var" and power.free})


def _has_new_root(new: Term, old: Term) -> bool:
    return _roots(new) > _roots(old)


def common_unit(terms: list[Term]) -> tuple[Term, list[int]] | None:
    """A term of which all these are whole multiples, and the multiples."""
    ratios = [normal(tidy(term / terms[0])) for term in terms]
    if not terms or any(ratio.op != "num" for ratio in ratios):
        return None
    unit = Fraction(gcd(*(r.data.numerator for r in ratios)), lcm(*(r.data.denominator for r in ratios)))
    return (normal(terms[0] * unit), [int(ratio.data / unit) for ratio in ratios]) if unit else None


def _of_waves(f: Term, parts: list[Term], reader: Reader, u: Term) -> Iterator[tuple[Term, Term]]:
    """The cosine, the sine, the tangent, and the tangent of half the angle."""
    waves = [part for part in parts if part.op in ("sin", "cos")]
    found = common_unit([wave.args[0] for wave in waves])
    if not found or max(map(abs, found[1])) > MAX_MULTIPLE or not (line := reader.polynomial(found[0], 1)):
        return
    angle, other, secant = found[0], make("sqrt", 1 - u**2), make("sqrt", 1 + u**2)
    sine, cosine = (other * (reader.sign(make(op, angle)) or 1) for op in ("sin", "cos"))
    secant *= reader.sign(make("cos", angle)) or 1
    for inner, s, c, slope in (
        (make("cos", angle), sine, u, -sine),
        (make("sin", angle), u, cosine, cosine),
        (make("tan", angle), u / secant, 1 / secant, 1 + u**2),
        (make("tan", normal(angle / 2)), 2 * u / (1 + u**2), (1 - u**2) / (1 + u**2), (1 + u**2) / 2),
    ):
        images = {
            wave: _of_multiple(s, c, n)[wave.op == "cos"] for wave, n in zip(waves, found[1], strict=True)
        }
        yield inner, replace(f, images) / (slope * line[1])


def _of_multiple(s: Term, c: Term, n: int) -> tuple[Term, Term]:
    if n <= 1:
        return (s, c) if n == 1 else _of_multiple(-s, c, -n)
    sine, cosine = _of_multiple(s, c, n - 1)
    return sine * c + cosine * s, cosine * c - sine * s


def _of_quadratic_root(f: Term, reader: Reader, u: Term) -> Iterator[tuple[Term, Term]]:
    """The root itself for an odd integrand, and x over the root for an even one, about the vertex."""
    bases = {b: None for shape in reader.shapes(f) for b, e in shape.powers.items() if whole(e) is None}
    quadratic = reader.polynomial(square := normal(times(*bases)), 2)
    if not quadratic or quadratic[2] is ZERO:
        return
    (r, q, p), root = quadratic, make("sqrt", square)
    vertex, top = tidy(-q / (2 * p)), tidy(r - q**2 / (4 * p))
    rational, y = reader.plain(times(f, *(make("sqrt", base) for base in bases))), reader.x - vertex
    for inner, even, y_squared, slope in (
        (root, rational / y, (u**2 - top) / p, 1 / p),
        (normal(y) / root, rational, top * u**2 / (1 - p * u**2), 1 / (1 - p * u**2)),
    ):
        new = without_squares(substitute(even, {reader.x: vertex + make("sqrt", y_squared)}))
        if make("sqrt", normal(y_squared)) not in open_subterms(normal(new)):
            yield inner, new * slope


def _inverted(parts: list[Term], reader: Reader, u: Term) -> Iterator[tuple[Term, Term]]:
    """Inner functions that can be undone, each with x in terms of it."""
    x = reader.x
    exponents: dict[Term, list[Term]] = {}
    for part in parts:
        if part.op in ("sqrt", "pow") and x in part.args[0].free:
            exponents.setdefault(part.args[0], []).append(part.args[1] if part.op == "pow" else ONE / 2)
    for base, powers in exponents.items():
        index = lcm(*(power.data.denominator for power in powers if power.op == "num"))
        if 1 < index <= 12 and (inverse := _solved(base, u**index, reader)):
            yield raised(base, ONE / index), inverse
    lines = [base for base in exponents if reader.polynomial(base, 1) and raised(base, ONE / 2) in parts]
    if len(lines) == 2 and (inverse := _solved(lines[0] - u**2 * lines[1], ZERO, reader)):
        yield make("sqrt", lines[0]) / make("sqrt", lines[1]), inverse
    if (found := common_unit([p.args[0] for p in parts if p.op == "exp"])) and (
        line := reader.polynomial(found[0], 1)
    ):
        rate = tidy(
            line[1] * -(reader.sign(line[1]) or 1)
        )  # so that u tends to 0, where logs need not cancel
        yield make("exp", normal(rate * x)), make("log", u) / rate
    for power in _inner_powers(parts, reader):
        yield raised(x, power), raised(u, tidy(1 / power))
    slow = _slow(parts)
    for part in slow if len(slow) == 1 else ():
        if part.op == "log" and (inverse := _solved(part.args[0], make("exp", u), reader)):
            yield part, inverse
        if part.op in ("atan", "asin", "acos") and (
            inverse := _solved(part.args[0], make(part.op[1:], u), reader)
        ):
            yield part, inverse


def _solved(term: Term, value: Term, reader: Reader) -> Term | None:
    if line := reader.polynomial(term, 1):
        return tidy((value - line[0]) / line[1])
    root = root_in(normal(term - value), reader.x)
    return -root if root and root.op == "sqrt" and reader.sign(reader.x) < 0 else root


def _inner_powers(parts: list[Term], reader: Reader) -> list[Term]:
    """The power of x in which the divisors, the bases and the arguments of functions are written."""
    insides = {part.args[0] if part.op == "pow" else part.args[-1] for part in parts if part.op not in _RING}
    powers = []
    for inside in sorted(insides, key=rank):
        law = reader.power_law(inside) or {}
        if len(law) > 1 or any(part.op in TRANSCENDENTAL and part.args[-1] is inside for part in parts):
            powers += [power for power in law if power is not ZERO]
    found = common_unit(powers)
    return [found[0]] if found and found[0] is not ONE else []
