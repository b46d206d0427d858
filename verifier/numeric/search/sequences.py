"""The search over sequences: short tables first, then ever longer ones of simple shapes.

What is varied is each sequence as drawn, before it is fitted, so a change keeps to the hypotheses.
"""

from collections.abc import Generator, Iterator, Sequence
from fractions import Fraction

import numpy as np

from verifier.kernel.certificate import Point, Statement
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import INTEGER, ONE, SEQUENCE, Term, conjunction, num, var
from verifier.language import Eq, If, Lambda, Table
from verifier.limits.budget import Budget
from verifier.numeric import fitting, floats
from verifier.numeric.floats.doubles import Array, exact
from verifier.numeric.floats.row_walk import MAX_INDEX
from verifier.numeric.numerals import tidy
from verifier.numeric.sampling import SQUARE_LENGTH, Sampler, to_digits
from verifier.numeric.search.closed_forms import plainest
from verifier.numeric.search.shortening import shortened
from verifier.numeric.search.space import Space
from verifier.numeric.structure import depth

Genes = dict[Term, floats.Column]  # the numbers and the sequences as drawn, with a row for each point

LENGTHS = (20, 60, 200, 1000, 4000)
_ROUND = (*range(1, 11), 12, 15, 20, 25, 30, 40, 50, 80, 100, 150, 200, 300, 500, 1000, 2000)
_LONGEST_NESTED = 1000  # the kernel adds up every inner sum afresh
_ISLANDS, _BROOD = 32, 12  # points that are improved apart, and how many changes of each a round tries
_TERMS = 30_000  # in one round over long sequences
_SECONDS, _SECONDS_TO_SHORTEN = 0.8, 1.0  # the first is for the quick search, which true claims pay for
_COMFORTABLE = 1e-9  # a smaller margin is a tie, with no slope to follow
_FAVOURITES = np.array([0, 1, -1, 2, 0.5, 0.1, 10, 1000, -1000])


def has_plain_sequences(statement: Statement) -> bool:
    """It has a sequence, and nothing as costly as an integral or an expectation."""
    parts = (statement.show, *statement.given)
    return any(x.sort == SEQUENCE for x in statement.variables) and not any(map(depth, parts))


def counterexamples(statement: Statement, seed: int, budget: Budget, thorough: bool) -> Iterator[Point]:
    """Points at which it is false in doubles, with numbers and formulas as short as could be found."""
    search = _Search(statement, seed + thorough, budget)
    for genes in search.failures(
        budget.share(0.7).at_most(np.inf if thorough else _SECONDS), 1 + 3 * thorough
    ):
        if point := search.written(search.simplest(genes, budget.share(1 / 2).at_most(_SECONDS_TO_SHORTEN))):
            yield point


def _parameters(x: Term) -> tuple[Term, Term, Term]:
    return var(f"#a#{x.name}"), var(f"#b#{x.name}"), var(f"#m#{x.name}", INTEGER)


def _shapes(x: Term) -> tuple[Term, ...]:
    """Constant, geometric, a power, arithmetic, alternating, two levels, and one spike."""
    (a, b, m), k = _parameters(x), var("k", INTEGER)
    bodies = a, a * b**k, a * k**b, a + b * k, a * (-1) ** k + b, If(k <= m, a, b), If(Eq(k, m), a, b)
    return tuple(Lambda(k, body) for body in bodies)


class _Search:
    def __init__(self, statement: Statement, seed: int, budget: Budget) -> None:
        self.budget = budget  # each length gets one round within this, however short the time for more
        self.statement, self.sampler = statement, Sampler(statement, seed)
        self.random = np.random.default_rng(seed % 2**64)
        steps = self.sampler.steps
        self.solved = {
            s.variable: s.cuts[0] for s in steps if s.equation is not None and not s.variable.integer
        }
        self.sequences = [x for x in statement.variables if x.sort == SEQUENCE]
        self.integers = [x for x in statement.variables if x.integer]

    def failures(self, budget: Budget, effort: int) -> Iterator[Point]:
        drawn = self.sampler.draw(_ISLANDS * _BROOD).columns
        genes, paired = {x: _as_drawn(column) for x, column in drawn.items()}, self.sampler.paired
        short = paired or _numbers(genes[self.sequences[0]]).shape[1] <= LENGTHS[0]
        if short:
            yield from self._improved(genes, _ISLANDS, 12 * effort, budget.share(0.8 if paired else 0.35))
        if not paired:
            met = floats.judge(conjunction(*self.statement.given), drawn).holds
            rows = np.resize(np.flatnonzero(met | ~met.any()), len(met))
            yield from self._long_failures(self._shaped(floats.take(genes, rows)), budget, effort)
        if not short:  # a long table is hard to read, so it is the last resort
            yield from self._improved(genes, _ISLANDS, 12 * effort, budget)

    def _long_failures(self, genes: Genes, budget: Budget, effort: int) -> Iterator[Point]:
        """The tightest shapes at each length go on to the next."""
        nested = Space(self.statement).nested
        recursive = any(fit.op == "rec" for step in self.sampler.steps for fit in step.fits)
        longest = MAX_INDEX if recursive else _LONGEST_NESTED if nested else np.inf
        for length in [n for n in LENGTHS if n <= longest] if self.integers else [self.sampler.reach + 1]:
            if self.budget.spent:
                return
            rows = int(np.clip(_TERMS // (length * (length // 2 + 1 if nested else 1)), 2, _ISLANDS * _BROOD))
            genes = self._stretched(floats.take(genes, np.resize(np.arange(_size(genes)), rows)), length)
            rounds = effort * (5 if length <= LENGTHS[0] else 2 if rows > _BROOD else 0)
            genes = yield from self._improved(genes, max(2, rows // _BROOD), rounds, budget.share(0.4))

    def _improved(
        self, genes: Genes, islands: int, rounds: int, budget: Budget
    ) -> Generator[Point, None, Genes]:
        """Yields a point if one fails. Returns the last round, with the best of each island first."""
        order = np.arange(_size(genes))
        for turn in range(rounds + 1):
            if turn and budget.spent:
                break
            if turn:
                genes = self._varied(floats.take(genes, np.resize(order[:islands], len(order))), islands)
            margins = self._margins(self._fitted(genes))
            if (wrong := np.flatnonzero(margins < -_COMFORTABLE)).size:
                counts = sum((abs(_numbers(genes[x])) for x in self.integers), np.zeros(len(order)))
                yield _point(genes, wrong[np.argmin((counts + margins / 2)[wrong])])
                break
            if (
                np.isfinite(margins).any() and (margins[np.isfinite(margins)] < _COMFORTABLE).all()
            ):  # an identity
                break
            margins[margins < _COMFORTABLE] = 2
            ranked = np.argsort(margins, kind="stable")
            leaders = np.sort(np.unique(ranked % islands, return_index=True)[1])
            order = np.concatenate([ranked[leaders], np.delete(ranked, leaders)])
        return floats.take(genes, order)

    def _shaped(self, genes: Genes) -> Genes:
        random, size = self.random, _size(genes)
        for x in self.sequences:
            a, b, m = _parameters(x)
            genes[x] = floats.Choices(_shapes(x), random.integers(len(_shapes(x)), size=size))
            genes[a] = exact(random.choice([1, 1, 1, 1, 0.1, 10, 1000, -1, -1000], size))
            genes[b] = exact(random.choice([0, 0, 1, 2, 0.5, 0.9, 1.1, 0.01, -0.5, -1, -2, 1000], size))
            genes[m] = exact(random.choice([0.0, 1, 1, 2, LENGTHS[0] // 2, LENGTHS[0]], size))
        return genes

    def _stretched(self, genes: Genes, length: int) -> Genes:
        """With its largest integer at this length. Each of the others grows in step, or stays."""
        top = np.max([_numbers(genes[x]) for x in self.integers] or [np.array([length])], axis=0)
        for x in [x for x in genes if x.integer]:
            value, own = _numbers(genes[x]), x in self.integers
            grown = np.round(value * length / np.maximum(top if own else LENGTHS[0], 1)).clip(None, length)
            stays = self.random.random(len(value)) < 1 / 2 if own else value <= 2
            genes[x] = exact(np.where(value == top, length, np.where(stays, value, grown)))
        return genes

    def _varied(self, genes: Genes, kept: int) -> Genes:
        """About two genes change in each row, but for the first rows."""
        random, size = self.random, _size(genes)
        long = any(isinstance(genes[x], floats.Choices) for x in self.sequences)
        for x, column in genes.items():
            changes = (random.random(size) < min(0.8, 2 / len(genes))) & (np.arange(size) >= kept)
            if isinstance(column, floats.Choices):
                other = random.integers(len(column.terms), size=size)
                genes[x] = column._replace(
                    which=np.where(changes & (other % 3 == np.arange(size) % 3), other, column.which)
                )
            elif isinstance(column, floats.Tables):
                old = column.entries.value
                some = random.random(old.shape) < random.choice([0.15, 0.5, 1], (size, 1))
                genes[x] = floats.Tables(exact(np.where(changes[:, None] & some, self._moved(old), old)), 0)
            elif not x.integer:
                genes[x] = exact(
                    np.where(changes, self._moved(_numbers(column)[:, None])[:, 0], _numbers(column))
                )
            elif not (long and x in self.integers):
                genes[x] = exact(_numbers(column) + changes * random.choice([-2, -1, 0, 0, 1, 1, 2], size))
        return genes

    def _moved(self, old: Array) -> Array:
        """Each row scaled entry by entry, as a whole or about 1; or made constant, shifted or negated."""
        random, row = self.random, (len(old), 1)
        scale = random.choice([0.03, 0.15, 0.6, 2], row)
        each, whole = (10 ** (scale * random.normal(size=shape)) for shape in (old.shape, row))
        plain, shifted = random.choice(_FAVOURITES, row) + 0 * old, np.roll(old, 1, axis=1)
        moves = [old * each, old * each, old * whole, 1 + (old - 1) * whole, plain, shifted, -old]
        with np.errstate(all="ignore"):
            return to_digits(np.choose(random.integers(len(moves), size=row), moves), 4).clip(-1e9, 1e9)

    def _fitted(self, genes: Genes) -> Genes:
        columns = dict(genes)
        for step in self.sampler.steps:
            if (x := step.variable) in self.solved:
                columns[x] = floats.evaluate(self.solved[x], columns)
            elif x.sort == SEQUENCE:
                columns[x] = fitting.in_doubles(x, step.fits, columns, self._width(genes))
        return columns

    def _width(self, genes: Genes) -> int:
        top = max([self.sampler.reach, *(_numbers(genes[x]).max() for x in self.integers)])
        return int(min(top, LENGTHS[-1])) + 3

    def _margins(self, columns: Genes) -> Array:
        """Negative only where it surely fails, and infinite where it does not apply."""
        batch = floats.Batch(columns)
        given, show = batch.judge(conjunction(*self.statement.given)), batch.judge(self.statement.show)
        return np.where(given.holds & (show.holds | (show.fails & show.sure)), show.margin, np.inf)

    def simplest(self, genes: Point, budget: Budget) -> Point:
        if genes[self.sequences[0]].op == "table":
            return shortened(genes, self._own(genes), self._first, budget)
        genes = self._briefest(genes)
        for x in self.sequences:
            constant, level = {**genes, x: _shapes(x)[0]}, _parameters(x)[0]
            genes = self._first([{**constant, level: ONE}, constant]) or genes
        return self._briefest(shortened(genes, self._own(genes, self.integers), self._first, budget))

    def _own(self, genes: Point, fixed: Sequence[Term] = ()) -> list[Term]:
        used = {*self.statement.variables, *(x for value in genes.values() for x in value.free)}
        return [x for x in genes if x in used and x not in self.solved and x not in fixed]

    def _briefest(self, genes: Point) -> Point:
        """With the least round length at which it still fails."""
        top = max((genes[x].data for x in self.integers), default=0)
        counts = [x for x in genes if x.integer and genes[x].data == top]
        return self._first([{**genes, **dict.fromkeys(counts, num(n))} for n in _ROUND if n < top]) or genes

    def _first(self, options: Sequence[Point]) -> Point | None:
        """The first of these genes that fail. None may be longer than the search has been."""
        options = [p for p in options if all(abs(p[x].data) <= LENGTHS[-1] for x in self.integers)]
        margins = self._margins(self._fitted(floats.columns(options))) if options else ()
        return next((p for p, margin in zip(options, margins, strict=True) if margin < -_COMFORTABLE), None)

    def written(self, genes: Point) -> Point | None:
        """The exact point, with each sequence in its plainest form."""
        columns, point = self._fitted(floats.columns([genes])), dict[Term, Term]()
        for step in self.sampler.steps:
            if (x := step.variable).sort != SEQUENCE:
                point[x] = tidy(substitute(self.solved[x], point)) if x in self.solved else genes[x]
                continue
            form = plainest(x, substitute(genes[x], genes), step.fits, point, self._read(x, columns))
            if form is None:
                return None
            point[x] = form
        return point

    def _read(self, x: Term, columns: Genes) -> range:
        """The indices that matter at one point: it does not fail if the first or the last has no value."""
        width = _numbers(columns[x]).shape[1]
        probes = np.unique(np.r_[: min(3, width), width - (width if width <= SQUARE_LENGTH else 6) : width])
        copies = floats.take(columns, np.zeros(len(probes), int))
        _numbers(copies[x])[np.arange(len(probes)), probes] = np.nan
        read = probes[~(self._margins(copies) < 0)]
        return (
            range(min(read[0], 1), read[-1] + 1 if width <= SQUARE_LENGTH or read[-1] > 2 else width)
            if read.size
            else range(1, 2)
        )


def _size(genes: Genes) -> int:
    return floats.length(next(iter(genes.values())))


def _numbers(column: floats.Column) -> Array:
    return column.entries.value if isinstance(column, floats.Tables) else np.asarray(column[0])


def _as_drawn(column: floats.Column) -> floats.Column:
    if isinstance(column, floats.Tables):
        return floats.Tables(exact(_numbers(column)), 0)
    return column if isinstance(column, floats.Choices) else exact(np.nan_to_num(_numbers(column)))


def _point(genes: Genes, row: int) -> Point:
    def value(column: floats.Column) -> Term:
        if isinstance(column, floats.Choices):
            return column.terms[column.which[row]]
        numbers = [num(Fraction(repr(v))) for v in np.ravel(_numbers(column)[row]).tolist()]
        return Table(numbers, 0) if isinstance(column, floats.Tables) else numbers[0]

    return {x: value(column) for x, column in genes.items()}
