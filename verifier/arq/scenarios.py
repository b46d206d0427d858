"""Hypothesis strategies for the variables of the model.

Every point is built valid, from short exact numbers. Each list puts its simplest entry first, which is
where shrinking leads.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate
from typing import TYPE_CHECKING

from verifier.arq import model
from verifier.errors import InputError
from verifier.kernel.certificate import Point, Statement
from verifier.kernel.terms import INTEGER, JOINT, LAW, ONE, REAL, SEQUENCE, ZERO, Operand, Term, num, subterms
from verifier.language import Discrete, Independent, Law, Table, log
from verifier.numeric.drawing import Pick, by_choices

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

__all__ = [
    "CONTINUOUS",
    "DISCRETE",
    "Pick",
    "Recipe",
    "designs",
    "failures",
    "falling_rates",
    "positive",
    "power_table",
    "probability",
    "round_index",
]

Recipe = Callable[[Pick, Point], Operand]  # a variable's value, given the values drawn before it


def _numbers(text: str) -> tuple[Fraction, ...]:
    return tuple(map(Fraction, text.split()))


def _numerals(text: str) -> tuple[Term, ...]:
    return tuple(map(num, _numbers(text)))


@lru_cache(maxsize=1 << 13)  # the same few recur, and a numeral is far quicker to look up than to make
def _times(a: Term, b: Term) -> Term:
    return num(a.data * b.data)


def _discrete(values: str, weights: str) -> Term:
    return Discrete(*zip(_numbers(values), _numbers(weights), strict=True))


CONTINUOUS = (
    Law("uniform"),
    Law("gamma", 1),
    Law("nakagami", 2),
    Law("gamma", 2),
    Law("lognormal", 1),
    Law("gamma", Fraction(1, 2)),
)
DISCRETE = (
    _discrete("1/2 2", "1/2 1/2"),
    _discrete("0 1", "1/4 3/4"),
    _discrete("1/10 3", "2/3 1/3"),
    _discrete("1/5 1 4", "1/4 1/2 1/4"),
)
POWER_SHAPES = ("any", "first-positive", "positive", "uniform", "non-decreasing")

_RATES = (*_numerals("1 2 1/2"), log(4), log(2), *_numerals("3/2 3 2/5 1/10 1 2 1/2 6 1/1000"))
_PROBABILITIES = _numbers("0 1/2 1/4 1/10 3/4 1 1/3 1/100 9/10 2/5 1/1000000 999/1000")
_DECADES = _numerals("1 1 1 1 1 1/2 1/2 2 10 1/10 1/10 100 1/1000 10000 1000000")
_POWERS = _numerals("1 2 3 4 6 1/2 5 3/2 1/10 10 1/1000 1000")
_FIRST_RATES = _numerals("1 2 1/2 3 3/2 1/10")
_RATE_RATIOS = _numerals("1/2 2/3 3/4 1/4 9/10 1/10 99/100")
_FAILURE_RATIOS = _numerals("1/2 1 3/4 1/4 2/3 9/10 1/3 4/5 1/10 99/100 1/1000 0")


def _rounds(point: Point) -> int:
    return int(point[model.M].data) + 1


def probability(pick: Pick, point: Point) -> Operand:
    return pick(_PROBABILITIES)


def positive(pick: Pick, point: Point) -> Operand:
    return _times(pick(_POWERS), pick(_DECADES)).data


def round_index(pick: Pick, point: Point) -> Operand:
    """One of 1 to M + 1."""
    return pick(range(1, _rounds(point) + 1))


def falling_rates(pick: Pick, point: Point) -> Term:
    """Equivalent rates for rounds 1 to M + 1: positive, and strictly falling."""
    ratios = [pick(_RATE_RATIOS) for _ in range(_rounds(point) - 1)]
    return Table(list(accumulate(ratios, _times, initial=pick(_FIRST_RATES))))


def failures(pick: Pick, point: Point) -> Term:
    """Any a(m): non-increasing and in [0, 1], from a(0) = 1 to a(M + 1)."""
    ratios = [pick(_FAILURE_RATIOS) for _ in range(_rounds(point))]
    return Table(list(accumulate(ratios, _times, initial=ONE)), start=0)


@lru_cache
def power_table(shape: str = "any") -> Recipe:
    """Powers for rounds 1 to M + 1, with equal and zero ones among them. `shape` is one of POWER_SHAPES."""
    if shape not in POWER_SHAPES:
        raise InputError(f"powers: {shape!r} is not one of {', '.join(POWER_SHAPES)}")
    repeat = (None, None, None)
    later = (*repeat, *_POWERS, *(() if shape == "positive" else (ZERO, ZERO)))
    first = (*_POWERS, ZERO) if shape in ("any", "non-decreasing") else _POWERS

    def recipe(pick: Pick, point: Point) -> Term:
        decade, sizes = pick(_DECADES), [pick(first)]
        for _ in range(_rounds(point) - 1):
            size = None if shape == "uniform" else pick(later)
            sizes.append(sizes[-1] if size is None else size)
        if shape == "non-decreasing":
            sizes.sort(key=lambda size: size.data)
        return Table([_times(decade, size) for size in sizes])

    return recipe


def designs(
    about: Statement | Iterable[Term],
    *,
    retransmissions: tuple[int, int] = (1, 8),
    powers: str = "any",
    pb: tuple[Operand, Operand] | Operand = (0, 1),
    laws: Sequence[Term] = (*CONTINUOUS, *DISCRETE),
    values: Mapping[Term, Recipe | Operand] | None = None,
) -> SearchStrategy[Point]:
    """Points for the free variables of a statement, or of some terms.

    The model's variables get their natural ranges, narrowed by the options. Of the others an integer is a
    round, a real is positive, a sequence whose name starts with `a` is some a(m), and any other is powers.
    `values` overrides that with a recipe or a term, which may mention the other variables. It can also
    name the witness for a "there is".
    """
    terms = [*about.given, about.show] if isinstance(about, Statement) else list(about)
    chosen = dict(values or {})
    free = {x for term in [*terms, *(v for v in chosen.values() if isinstance(v, Term))] for x in term.free}
    short = any(part.sort == JOINT for part in subterms(*terms))
    order = sorted(free - chosen.keys(), key=lambda x: (x.kind, x.name))
    plan = (*((x, _default(x, powers)) for x in order if x is not model.M), *chosen.items())
    errors = pb if isinstance(pb, tuple) else (pb, pb)
    return _strategy(plan, model.M in free, retransmissions, errors, tuple(laws), short)


def _default(x: Term, powers: str) -> Recipe | None:
    """None for what `_strategy` draws itself: the laws and the feedback errors."""
    if x.kind in (LAW, JOINT) or x in (model.pb, model.p_ack, model.p_nack):
        return None
    if x.kind == SEQUENCE:
        return falling_rates if x is model.rates else failures if x.name[0] == "a" else power_table(powers)
    if x.kind not in (INTEGER, REAL):
        raise InputError(f"scenarios: give the function {x.name} a value")
    return round_index if x.kind == INTEGER else _rate if x is model.R else positive


def _rate(pick: Pick, point: Point) -> Operand:
    return pick(_RATES)


def _affordable(law: Term, short: bool) -> tuple[int, ...]:
    """The values of M to draw from. Independent gains cost an integral a round, or a factor of the atoms."""
    if not short:
        return tuple(range(1, 9))
    if law.op != "discrete":
        return (1,) if law in CONTINUOUS[:3] else ()
    return (1, 2, 3, 4, 2, 3, 4, 5, 6, 7, 8) if len(law.args) <= 4 else (1, 2, 3, 4)


@lru_cache(maxsize=64)  # one object for equal requests, so that what is drawn from it can be reused
def _strategy(
    plan: tuple[tuple[Term, Recipe | Operand | None], ...],
    has_m: bool,
    retransmissions: tuple[int, int],
    pb: tuple[Operand, Operand],
    laws: tuple[Term, ...],
    short: bool,
) -> SearchStrategy[Point]:
    fewest, most = retransmissions
    low, high = (num(end).data for end in pb)
    errors = tuple(dict.fromkeys(num(p) for p in (*_PROBABILITIES, low, high) if low <= p <= high))
    counts = {law: [k for k in _affordable(law, short) if fewest <= k <= most] for law in laws}
    usable = [law for law in laws if counts[law]] or list(laws)
    usable += [law for law in usable if short and law.op == "discrete"]
    has_law = any(x.kind in (LAW, JOINT) for x, _ in plan)

    def build(pick: Pick) -> Point:
        law = pick(usable) if has_law else usable[0]
        point = {model.M: num(pick(counts[law] or [fewest]))}
        for x, source in plan:
            if source is None:
                source = law if x.kind == LAW else Independent(law) if x.kind == JOINT else pick(errors)
            point[x] = num(source if isinstance(source, Operand) else source(pick, point))
        return {x: value for x, value in point.items() if has_m or x is not model.M}

    return by_choices(build)
