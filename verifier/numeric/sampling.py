"""Random points aimed at a statement's hypotheses, over many scales and on their boundaries.

Variables are drawn in turn. Each hypothesis is solved for the last of its variables, which cuts that
variable's line into pieces; a value is drawn from a piece, or is a cut itself, and kept if it fits.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from verifier.catalogue.arguments import paired
from verifier.kernel.certificate import Point, Statement
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import (
    DISTRIBUTION,
    FAMILY,
    ONE,
    OO,
    REAL,
    RELATIONS,
    SEQUENCE,
    TRUE,
    ZERO,
    Term,
    conjunction,
    make,
    num,
    subterms,
)
from verifier.language import Root, Table
from verifier.numeric import fitting, floats, precise
from verifier.numeric.draws import has_mean
from verifier.numeric.floats.doubles import Array, exact, select
from verifier.numeric.small_laws import (
    INDEX,
    atoms_in,
    bounds_on_the_mean,
    is_sure_event,
    small_laws,
    with_atoms,
)
from verifier.numeric.solving import zeros
from verifier.numeric.structure import (
    FEW_VARIABLES,
    difference,
    examples,
    index_range,
    is_estimated,
    kinks,
    stated_bounds,
    switches,
    worth_solving_for,
)

__all__ = ["Sample", "Sampler"]

TABLE_LENGTH = 14  # a free sequence has values from index 0 to 13
_LONGEST_TABLE = 128  # or as far as the statement's own numbers ask
SQUARE_LENGTH = 36  # and one of two indices has them from 0 to 5
_TRIES = 4  # candidates for each value, of which the first that fits is kept
_MAX_SOLUTIONS = 6  # of one relation
# Where to look for the zero of an equation that has no closed form.
_ROOT_RANGES = ((ZERO, OO), (-OO, ZERO), (ZERO, ONE), (ONE, OO), (ONE, num(4)), (-ONE, ZERO))
_FAVOURITES = np.array([0, 1, -1, 2, 0.5, 3, -2, 10, 0.25, 4])


class Step(NamedTuple):
    """How one variable is drawn, given those before it."""

    variable: Term
    conditions: Term  # the hypotheses that this variable completes
    cuts: tuple[Term, ...]  # where one of them may change
    equation: Term | None  # if it has to meet one, the cuts are its solutions
    options: tuple[Term, ...] = ()  # the values of a variable that is no number and no sequence
    fits: tuple[Term, ...] = ()  # of a sequence


@dataclass
class Sample:
    """Candidate points. Not every row meets the hypotheses."""

    size: int
    columns: dict[Term, floats.Column] = field(default_factory=dict)
    _cuts: dict[Term, floats.Choices] = field(default_factory=dict)  # the cut that a row lies on, or -1
    _equations: dict[Term, Term] = field(default_factory=dict)
    _drawn: dict[Term, tuple[Array, tuple[Term, ...]]] = field(default_factory=dict)  # tables, and their fits

    def solved(self, row: int) -> list[Term]:
        """The equations that a row meets by construction."""
        return [h for x, h in self._equations.items() if self._cuts[x].which[row] >= 0]

    def point(self, row: int) -> Point:
        """The exact point that a row stands for."""
        point: dict[Term, Term] = {}
        for x, column in self.columns.items():
            if isinstance(column, floats.Choices):
                point[x] = _closed(column.terms[column.which[row]], point)
            elif isinstance(column, floats.Tables):
                drawn, fits = self._drawn[x]
                point[x] = Table([_decimal(entry) for entry in drawn[row]], 0)
                if column.entries.error[row].any() or (column.entries.value[row] != drawn[row]).any():
                    point[x] = fitting.exactly(x, fits, point)
            elif x in self._cuts and (which := self._cuts[x].which[row]) >= 0:
                point[x] = precise.simplified(substitute(self._cuts[x].terms[which], point))
            else:
                point[x] = _decimal(column[0][row])
        return point


def _closed(value: Term, point: Point) -> Term:
    """A law whose atoms may mention the variables before it."""
    if not value.free or not (law := atoms_in(value := substitute(value, point))):
        return value
    return with_atoms(value, make("atoms", *(_listed(number, point) for number in law.args)))


def _listed(number: Term, point: Point) -> Term:
    """A number that depends on a family's index, as a case for each member that the point may read."""
    if not number.free:
        return precise.simplified(number)
    last = max((int(value.data) for x, value in point.items() if x.integer and value.op == "num"), default=3)
    at = {
        k: precise.simplified(substitute(number, {INDEX: num(k)}))
        for k in range(1, min(max(last, 1), TABLE_LENGTH) + 1)
    }
    result = at.popitem()[1]
    for k, value in reversed(at.items()):
        result = result if value is result else make("ite", make("le", INDEX, k), value, result)
    return result


def _decimal(value: float) -> Term:
    return num(Fraction(repr(float(value))) if np.isfinite(value) else 0)


class Sampler:
    """Draws candidates for one statement."""

    def __init__(self, statement: Statement, seed: int) -> None:
        self._random = np.random.default_rng(seed % 2**64)
        hypotheses = [part for given in statement.given for part in fitting.split(given)]
        variables, parts = statement.variables, subterms(*statement.given, statement.show)
        self._crowd = math.log10(len(variables)) if len(variables) > FEW_VARIABLES else 0.0
        if self._crowd:  # by name, x10 would come between x1 and x2, and cut a chain into pieces
            place = {part: position for position, part in enumerate(parts)}
            variables.sort(key=place.__getitem__)
        self._singled_out = statement.show.free if len(statement.show.free) <= FEW_VARIABLES else ()
        self.steps = _plan(variables, hypotheses, kinks(statement.show))
        self.paired = paired(statement.show, *statement.given)
        ends = [end.data for part in parts for end in index_range(part) or () if end.op == "num"]
        self.reach = int(max(ends, default=0))  # the last index that a range states as a numeral
        self._short_integers = any(x.sort == SEQUENCE for x in statement.variables) or any(
            part.op == "draw" and part.args[0].sort == SEQUENCE for part in parts
        )
        self._counted = any(part.op in ("sum", "product", "rec", "forall", "exists") for part in parts)
        self._parents: dict[Term, Array] = {}  # rare rows that met the hypotheses, for the next draw to vary
        self._only_numbers = all(x.sort == REAL for x in statement.variables)
        self._common_seed = 0  # of the choices that a crowd of variables makes together, in one draw

    def draw(self, count: int) -> Sample:
        sample = Sample(count)
        # Most rows keep their variables at like sizes, where an inequality tends to be tight.
        spread = self._random.choice([0.4, 1.0, 2.5, 6.0], count, p=[0.45, 0.3, 0.17, 0.08])
        met = np.ones(count, bool)
        if self._crowd:
            self._common_seed = int(self._random.integers(2**62))
        self._parents = {x: np.resize(values, count) for x, values in self._parents.items()}
        with np.errstate(all="ignore"):
            for step in self.steps:
                met &= self._extend(sample, step, spread)
        numbers = {x: column for x, column in sample.columns.items() if isinstance(column, floats.Values)}
        if met.any() and (self._parents or met.mean() < 0.3):
            self._parents = {x: column.value[met] for x, column in numbers.items()}
        return sample

    def _extend(self, sample: Sample, step: Step, spread: Array) -> Array:
        """Adds a variable's column, and tells in which rows it fits."""
        x, tries = step.variable, 1 if step.conditions is TRUE else 2 if step.fits else _TRIES
        rows = np.repeat(np.arange(sample.size), tries)
        read = sample.columns
        if self._only_numbers:  # any other value may mention further variables
            read = {y: read[y] for term in (step.conditions, *step.cuts) for y in term.free if y in read}
        earlier = floats.take(read, rows)
        which = None
        candidates: floats.Values | floats.Tables | floats.Choices
        if x.sort == REAL:
            batch = floats.Batch(read, sample.size)
            cuts = [batch.evaluate(cut).take(rows) for cut in step.cuts]
            candidates, which = self._numbers(step, cuts, spread[rows], sample.columns, rows)
        elif x.sort == SEQUENCE:
            drawn = self._tables(spread[rows], SQUARE_LENGTH if x in self.paired else self._length(sample))
            fitted = fitting.in_doubles(x, step.fits, {**earlier, x: drawn}, 0).entries
            usable = np.isfinite(fitted.error.sum(axis=1, keepdims=True))
            candidates = floats.Tables(select(usable, fitted, drawn.entries), 0)
        else:
            candidates = floats.Choices(
                step.options, self._random.integers(len(step.options), size=len(rows))
            )
        fits = floats.judge(step.conditions, {**earlier, x: candidates}).holds.reshape(-1, tries)
        kept = np.arange(sample.size) * tries + fits.argmax(axis=1)
        sample.columns[x] = candidates.take(kept)
        if x.sort == SEQUENCE:
            sample._drawn[x] = drawn.entries.value[kept], step.fits
        if which is not None:
            sample._cuts[x] = floats.Choices(step.cuts, which[kept])
            if step.equation is not None:
                sample._equations[x] = step.equation
        return np.any(fits, axis=1)

    def _length(self, sample: Sample) -> int:
        counts = [c.value for x, c in sample.columns.items() if x.integer and isinstance(c, floats.Values)]
        needed = max([self.reach, *(int(np.nanquantile(count, 0.9)) for count in counts)]) + 2
        return max(TABLE_LENGTH, needed if needed <= _LONGEST_TABLE else 0)

    def _numbers(
        self, step: Step, cuts: list[floats.Values], spread: Array, earlier: floats.Columns, rows: Array
    ) -> tuple[floats.Values, Array | None]:
        random, size, x = self._random, len(spread), step.variable
        every = np.arange(size)
        places = np.reshape([np.where(np.isinf(cut.error), np.nan, cut.value) for cut in cuts], (-1, size))
        if self._crowd:  # some rows are left to chance, but for their last try: one misfit loses a row
            value = self._in_step(x, places, spread)
            apart = every % ((1 if x in self._singled_out else 5) * _TRIES) < _TRIES - 1
            value[apart] = self._by_chance(x, places[:, apart], spread[apart], earlier, rows[apart])
        else:
            value = self._by_chance(x, places, spread, earlier, rows)
        if x in self._parents:
            parent = np.repeat(self._parents[x], size // len(self._parents[x]))
            change = random.normal(size=size) * 10 ** random.uniform(-4, -0.5, size)
            value[: size // 2] = (parent if x.integer else to_digits(parent * (1 + change), 7))[: size // 2]
        if not cuts or (x.integer and step.equation is None):
            return exact(value), None
        which = random.integers(len(cuts), size=size)
        chance = 1 if step.equation is not None else 0.05 / 10**self._crowd
        on_cut = ~np.isnan(places[which, every]) & (random.random(size) < chance)
        if x.integer:
            return exact(np.where(on_cut, np.round(places[which, every]), value)), None
        error = np.where(on_cut, np.array([cut.error for cut in cuts])[which, every], 0)
        value = np.where(on_cut, places[which, every], value)
        return floats.Values(value, error), np.where(on_cut, which, -1)

    def _by_chance(
        self, x: Term, places: Array, spread: Array, earlier: floats.Columns, rows: Array
    ) -> Array:
        random, size = self._random, len(spread)
        if x.integer:
            value = self._integers(places, size, random)
        else:
            value = _in_pieces(places, spread, random)
            value = np.where(random.random(size) < 0.04, random.choice(_FAVOURITES, size), value)
        twins = [c for y, c in earlier.items() if y.kind == x.kind and isinstance(c, floats.Values)]
        if twins:
            twin = twins[random.integers(len(twins))].value[rows]
            near = twin if x.integer else to_digits(twin * (1 + random.normal(size=size) / 50), 5)
            luck = random.random(size)
            value = np.where(luck < 0.06, twin, np.where(luck < 0.14, near, value))
        return value

    def _in_step(self, x: Term, places: Array, spread: Array) -> Array:
        """Values by the same choices for every variable. By chance, many are never all small or all large."""
        common, size = np.random.default_rng(self._common_seed), len(spread)
        if x.integer:
            return self._integers(places, size, common)
        scatter = common.choice([0, 0.01, 0.1, 0.5], size) * self._random.normal(size=size)
        return _in_pieces(places, spread + self._crowd, common, 10**scatter)

    def _integers(self, places: Array, size: int, random: np.random.Generator) -> Array:
        top = 0.75 if self.paired else 0.9 if self._short_integers else 2.3 if self._counted else 6
        decades = np.where(random.random(size) < 0.7, min(top, 1.3), top)
        offset = np.floor(10 ** (random.random(size) * decades)) - 1
        cut = places[random.integers(len(places), size=size), np.arange(size)] if len(places) else 0
        start = np.round(np.nan_to_num(cut))
        return start + offset * random.choice([1, -1], size, p=[0.65, 0.35])

    def _tables(self, spread: Array, length: int) -> floats.Tables:
        """Sequences of the kinds that hypotheses ask for: signed, positive, in [0, 1], sorted or constant."""
        random, shape = self._random, (len(spread), length)
        kind, order = random.integers(6, size=(2, len(spread), 1))
        entries = 10 ** (np.minimum(spread, 2)[:, None] * random.normal(size=shape))
        entries = np.where(kind < 2, random.random(shape), np.where(kind == 2, 1 + entries, entries))
        entries = to_digits(np.where(kind == 3, entries * random.choice([1, -1], shape), entries), 3)
        rising = np.sort(entries, axis=1)
        entries = np.where(order < 2, rising[:, ::-1], np.where(order == 2, rising, entries))
        entries = np.where(random.random((len(spread), 1)) < 0.05, entries[:, :1], entries)
        entries[:, 0] = np.where(kind[:, 0] == 0, order[:, 0] < 2, entries[:, 0])
        return floats.Tables(exact(entries), 0)


def _in_pieces(places: Array, spread: Array, random: np.random.Generator, stretch: Array | int = 1) -> Array:
    """A value in a random piece of the line: evenly spread, or at a random scale from one end."""
    size = len(spread)
    edge, every = np.full((1, size), np.inf), np.arange(size)
    ends = np.sort(np.concatenate([-edge, np.nan_to_num(places, nan=np.inf), edge]), axis=0)
    piece = (random.random(size) * (np.isfinite(ends).sum(axis=0) + 1)).astype(int)
    low, high = ends[piece, every], ends[piece + 1, every]
    distance, upward = 10 ** (spread * random.normal(size=size)), random.random(size) < 0.5
    width = high - low
    share = np.where(random.random(size) < 0.55, random.random(size), distance / (1 + distance))
    start = np.where(np.isfinite(low) & (upward | np.isinf(high)), low, np.where(np.isinf(high), 0, high))
    direction = np.where(start == low, 1, np.where(start == high, -1, np.where(upward, 1, -1)))
    reach = np.where(random.random(size) < 0.3, np.maximum(np.abs(start), 1), 1) * distance
    offset = np.where(np.isinf(width), reach, np.where(distance < width / 100, distance, width * share))
    offset *= stretch
    value = start + direction * offset
    return to_digits(value, np.minimum(4 + np.ceil(np.log10(1 + np.abs(value) / offset)), 15))


def to_digits(value: Array, digits: Array | int) -> Array:
    """To so many significant digits, so that the exact point is short."""
    shift = np.clip(digits - 1 - np.floor(np.log10(np.abs(value))), -300, 300)
    unit = 10.0 ** np.abs(shift)
    return np.nan_to_num(np.where(shift > 0, np.round(value * unit) / unit, np.round(value / unit) * unit))


def _plan(variables: list[Term], hypotheses: list[Term], bends: list[Term]) -> list[Step]:
    """Chooses the order from the last variable back, leaving for last those that an equation fixes."""
    steps, left, pending = [], list(variables), list(hypotheses)

    def equation_for(x: Term) -> tuple[Term | None, tuple[Term, ...]]:
        gaps = {h: difference(h) for h in near if _is_equation(h) and x in h.free and x.sort == REAL}
        solved = [(h, found[:_MAX_SOLUTIONS]) for h, gap in gaps.items() if (found := zeros(gap, x))]
        if solved or not gaps or x.integer or any(map(is_estimated, gaps)):
            return solved[0] if solved else (None, ())
        equation, gap = next(iter(gaps.items()))
        return equation, tuple(Root(gap, (x, low, high)) for low, high in _ROOT_RANGES)

    def fitness_to_be_last(x: Term) -> tuple[int, ...]:
        own = [h for h in near if x in h.free]
        equations, found = sum(map(_is_equation, own)), equation_for(x)[1]
        closed = bool(found) and found[0].op != "root"
        shared = [h for h in own if len(h.free) > 1]
        stubborn = sum(h.op not in RELATIONS or not zeros(difference(h), x) for h in shared)
        rank = 2 if x.kind == REAL else 1 if x.sort != REAL else 0
        if x.sort == SEQUENCE and fitting.fits(x, own):  # after the reals, unless one is defined from it
            return 2, 2, *fitting.claim_to(x, own), left.index(x)
        if x.sort in (DISTRIBUTION, FAMILY):  # it is fitted to the others, unless they are set by its moments
            rank = 3
        elif closed and x.kind == REAL and not any(is_sure_event(h) for h in own) and has_mean(*found):
            rank = 4
        elif closed and x.kind == REAL and any(y.sort == SEQUENCE for y in found[0].free):
            rank += all(h.op != "forall" for h in own)
        return (
            rank,
            equations == 1,
            closed,
            -equations,
            -stubborn,
            -len(own) * closed,
            -len(found),
            left.index(x),
        )

    while left:
        candidates = worth_solving_for(left, pending)
        near = [h for h in pending if not h.free.isdisjoint(candidates)]
        x = max(candidates, key=fitness_to_be_last)
        equation, cuts = equation_for(x)
        own = [h for h in near if x in h.free]
        if equation is None and x.sort == REAL:
            gaps = [gap for h in own for gap, binders in switches(h, x) if not binders]
            gaps += [gap for gap in bends if x in gap.free and gap.free <= set(left)]
            cuts = tuple(dict.fromkeys(cut for gap in gaps for cut in zeros(gap, x)[:_MAX_SOLUTIONS]))
        options = small_laws(x, own) if x.sort in (DISTRIBUTION, FAMILY) else examples(x.kind)
        fits = fitting.fits(x, own) if x.sort == SEQUENCE else ()
        steps.append(Step(x, conjunction(*own), cuts, equation, options, fits))
        left.remove(x)
        pending = [h for h in pending if x not in h.free] + _implied(own, x, equation, cuts)
    return steps[::-1]


def _is_equation(hypothesis: Term) -> bool:
    return hypothesis.op == "eq" and not is_sure_event(hypothesis)


def _implied(own: list[Term], x: Term, equation: Term | None, cuts: tuple[Term, ...]) -> list[Term]:
    """What the earlier variables must meet for x to have a value."""
    if equation is not None:
        if len(cuts) > 1 or (x.integer and not cuts[0].integer):
            return []
        others = [substitute(h, {x: cuts[0]}) for h in own if h is not equation]
        return [h for h in others if h.free]
    if x.sort in (DISTRIBUTION, FAMILY):  # what a "for all" says of the others alone
        return [rest for h in own if (rest := _apart_from(h, x)).free] + bounds_on_the_mean(x, own)
    lows, highs = stated_bounds(own, x)
    return [low <= high for low in lows for high in highs if low.free | high.free][:6]


def _apart_from(formula: Term, x: Term) -> Term:
    """A consequence that does not mention x."""
    if x not in formula.free:
        return formula
    if formula.op in ("forall", "implies") and x not in formula.args[0].free:
        rest = _apart_from(formula.args[1], x)
        return rest if rest is TRUE else make(formula.op, formula.args[0], rest)
    return conjunction(*(_apart_from(part, x) for part in formula.args)) if formula.op == "and" else TRUE
