"""Finds the exact points at which to expand: contacts, poles, singular ends and infinity."""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache
from itertools import takewhile

from verifier.intervals import truth
from verifier.kernel.enclosures.interval_scope import Scope
from verifier.kernel.enclosures.subdivision import Case, Step, is_period, take
from verifier.kernel.enclosures.taylor import EFFORT, Box
from verifier.kernel.interval import INF, WHOLE, Interval
from verifier.kernel.logical.normal import polynomial
from verifier.kernel.terms import OO, PI, RELATIONS, Term, make, num
from verifier.tactics.boxes.geometry import FAR, ends, typical
from verifier.tactics.steps import open_subterms

NARROW: Step = ("narrow", ())
_LENGTHS, _SHORT = (1, 2, 3, 5, 7, 10, 14, 19, 26, 36), 3
_NEAR = Fraction(1, 2**100)  # how near to its centre an expansion is first tried
_ASIDE = 24  # in bits, how near to a centre cancellation is counted

# How to write a number as a function of a rational, and how to get the rational back.
_FORMS: list[tuple[Callable[[Fraction], Term], Callable[[float], float]]] = [
    (lambda q: q * PI, lambda x: x / math.pi),
    (lambda q: make("sqrt", q), lambda x: x * x),
    (lambda q: make("exp", q), math.log),
    (lambda q: make("log", q), lambda x: math.exp(min(x, 700))),
    (lambda q: q * make("exp", 1), lambda x: x / math.e),
    (lambda q: make("exp", q) - 1, math.log1p),
    (lambda q: num(q) ** Fraction(1, 3), lambda x: x**3),
    (lambda q: q / PI, lambda x: x * math.pi),
]


class Centres:
    """Proposes expansions for the boxes of one search, and remembers which ones can work."""

    def __init__(self, formula: Term) -> None:
        self.terms: list[Term] = []
        self._relations = [part.args for part in open_subterms(formula) if part.op in RELATIONS]
        self._unexplained: dict[tuple[Term, Term], None] = {}
        self._lengths: dict[tuple[Term, Term, Term], int] = {}

    def expansion(self, case: Case, x: Term) -> tuple[Step, Fraction] | None:
        """A step that would close the case if its box were small enough, and its centre's place."""
        for centre in self._candidates(case, x):
            key = x, centre, case.formula
            if key not in self._lengths:
                self._lengths[key] = self._length(case, x, centre)
            if length := self._lengths[key]:  # a little more than is needed reaches much further
                step = self._step("expand", case, x, centre, length + 1 + length // 4)
                return step, _place(centre, case.box)
        return None

    def unexplained(self, case: Case, x: Term) -> list[Term]:
        """The exact points at or beside a box that neither intervals nor an expansion could clear."""
        (low, high), slack = ends(case.box[x]), Fraction(1, 2**_ASIDE)
        return [c for y, c in self._unexplained if y is x and low - slack <= _place(c, {}) <= high + slack]

    def period(self, case: Case, x: Term) -> Step | None:
        """The step that brings a formula of sines and cosines in x down to one period."""
        waves = [t for t in open_subterms(case.formula) if t.op in ("sin", "cos", "tan") and x in t.free]
        slopes = [(m, q) for wave in waves for m, q in polynomial(wave.args[0]).items() if (x, 1) in m]
        if not slopes:
            return None
        common = Fraction(math.gcd(*(int(q.p) for _, q in slopes)), math.lcm(*(int(q.q) for _, q in slopes)))
        period = num(2 / common) if (PI, 1) in slopes[0][0] else 2 / common * PI
        return self._step("period", case, x, period) if is_period(period, x, case.formula) else None

    def _candidates(self, case: Case, x: Term) -> Iterator[Term]:
        low, high = ends(case.box[x])
        if FAR in (-low, high):
            yield from [OO] if low > 0 else [-OO] if high < 0 else []
            return
        stated = [side for sides in self._relations if x in sides for side in sides if x not in side.free]
        others = [y for y in case.box if y is not x and y in case.formula.free]
        guessed = _guesses(float(low), float(high)) if max(-low, high) < 2**60 else []
        scope = Scope(case.box, EFFORT)
        for centre in dict.fromkeys([*stated, *guessed, *others]):
            below, above = ends(scope(centre))
            if -FAR < below <= high and low <= above < FAR:
                yield centre

    def _length(self, case: Case, x: Term, centre: Term) -> int:
        """The shortest expansion that closes the case very near the centre; 0 if none does or is needed."""
        box = {y: Interval.of(typical(*ends(span))) for y, span in case.box.items()}
        place = _place(centre, box)
        allowed = WHOLE if centre.free else case.box[x]
        near = Case(box | {x: _around(place).meet(allowed)}, case.formula)
        if abs(place) != FAR and not take(NARROW, near, ()):
            return 0
        probes = [box | {x: point} for point in _beside(place) if not point.meet(allowed).empty]
        longest = cache(lambda: _longest(probes, case.formula))
        for length in takewhile(lambda length: length <= _SHORT or length <= longest(), _LENGTHS):
            if not take(self._step("expand", near, x, centre, length), near, tuple(self.terms)):
                return length
        if abs(place) != FAR and not centre.free:
            self._unexplained[x, centre] = None
        return 0

    def _step(self, method: str, case: Case, x: Term, term: Term, *rest: int) -> Step:
        if term not in self.terms:
            self.terms.append(term)
        return method, (list(case.box).index(x), self.terms.index(term), *rest)


def _around(place: Fraction) -> Interval:
    if abs(place) == FAR:
        tail = Interval(Interval.of(1 / _NEAR).lo, INF)
        return tail if place > 0 else -tail
    return Interval.of(place - _NEAR, place + _NEAR)


def _beside(place: Fraction) -> list[Interval]:
    if abs(place) == FAR:
        return [Interval.of(place / FAR * 2**_ASIDE)]
    return [Interval.of(place + Fraction(side, 2**_ASIDE)) for side in (-1, 1)]


def _longest(probes: list[Box], formula: Term) -> int:
    """The longest expansion worth trying, from the digits that cancel at points beside the centre."""
    for length in (4, 8, 16, 32) if len(formula.free) == 1 else ():
        truths = [truth(formula, probe, _ASIDE * length + 32) for probe in probes]
        if None not in truths:
            return _SHORT if any(truths) else 2 * length
    return 2 * _SHORT


def _place(centre: Term, box: Box) -> Fraction:
    return FAR if centre is OO else -FAR if centre is -OO else ends(Scope(box, EFFORT)(centre))[0]


def _guesses(low: float, high: float) -> Iterator[Term]:
    """Closed forms in an interval that are too simple to lie there by chance."""
    if (q := _striking(low, high, 1)) is not None:
        yield num(q)
    if high - low < min(abs(low), abs(high)) / 16:
        for written, inverse in _FORMS:
            a, b = sorted((inverse(abs(low)), inverse(abs(high))))
            if q := _striking(a, b, 1 / 16):
                yield written(q) if low > 0 else -written(q)


def _striking(low: float, high: float, chance: float) -> Fraction | None:
    """The simplest rational in an interval, if its denominator is small for so narrow an interval."""
    if low <= 0 <= high:
        return Fraction(0)
    slack = abs(high) / 2**48
    low, high, width = low - slack, high + slack, max(high - low + slack, 1e-300)
    largest = int(math.cbrt(chance / width))  # no two fractions with such denominators are that close
    nearest = Fraction((low + high) / 2).limit_denominator(largest or 1)
    return nearest if largest and low <= nearest <= high else None
