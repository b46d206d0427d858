"""Local minimisation of a statement's margin, from several starts at once, in floats."""

import numpy as np

from verifier.kernel.terms import Term, conjunction
from verifier.numeric import floats
from verifier.numeric.floats.doubles import Array
from verifier.numeric.floats.row_calculus import spread
from verifier.numeric.search.space import Space

# No one measure of a gap suits every statement, so some starts minimise each: the gap against the sides,
# which sees past a point of contact; against the summands; and the gap itself.
MEASURES = 3
ELITE, BROOD = 6, 40  # for each start, how many points are kept, and how many are tried in a round
OUTSIDE = 1e4  # above every score of a point that meets the hypotheses


class Descent:
    """Points are columns, with a row for each free variable."""

    def __init__(self, space: Space, rng: np.random.Generator) -> None:
        self.space, self.rng = space, rng
        self.low, self.high = np.array([space.range(x) for x in space.free]).T[:, :, None]
        self.whole = np.array([x.integer for x in space.free])[:, None]
        self.wrong = np.empty((len(space.free), 0))  # points seen to be false
        self.void = self.wrong  # points seen to be undefined
        self._elite = np.empty((len(space.free), 0, ELITE))
        self._scores = np.empty((0, ELITE))

    def start(self, points: Array, starts: int) -> Array:
        """Begin at the best of these points. Returns those of them that meet the hypotheses."""
        most = self.space.largest_integer
        points = np.where(self.whole, np.clip(points, -most, most), points)
        scores = self._score(points)
        groups = np.array_split(self.rng.permutation(points.shape[1]), starts)
        picks = [g[np.resize(np.argsort(s[g], kind="stable"), ELITE)] for g in groups for s in scores]
        self._elite = self._coordinates(points[:, np.ravel(picks)]).reshape(len(points), -1, ELITE)
        self._scores = np.array([scores[i % MEASURES, pick] for i, pick in enumerate(picks)])
        return points[:, scores[0] < OUTSIDE]

    def step(self) -> None:
        brood = self._brood()
        size, islands, _ = brood.shape
        scores = self._score(self._points(brood.reshape(size, -1))).reshape(MEASURES, islands, BROOD)
        own = np.arange(islands)
        scores = np.concatenate([self._scores, scores[own % MEASURES, own]], axis=1)
        order = np.argsort(scores, axis=1, kind="stable")[:, :ELITE]
        self._scores = scores[own[:, None], order]
        self._elite = np.concatenate([self._elite, brood], axis=2)[:, own[:, None], order]

    @property
    def best(self) -> Array:
        """Where each start has got to."""
        with np.errstate(all="ignore"):
            return self._points(self._elite[:, :, 0])

    def _brood(self) -> Array:
        """Steps along the differences of good points follow a valley; the others, of any size, leave it."""
        rng, elite = self.rng, self._elite
        size, islands, _ = elite.shape
        shape = (size, islands, BROOD)
        first, second = rng.integers(ELITE, size=(2, BROOD))
        stretch = 10 ** rng.uniform(-1, 1, shape[1:])
        along = elite[:, :, first] - elite[:, :, second]
        width = elite.std(axis=2, keepdims=True)
        kind = np.arange(BROOD) % 4
        scale = np.where(kind == 3, 10 ** rng.uniform(-5, 2, shape[1:]), width * stretch)
        across = scale * rng.standard_normal(shape) * (rng.random(shape) < max(0.6, 1 / size))
        return elite[:, :, :1] + np.where(kind < 2, along * stretch + 0.02 * across, across)

    def _coordinates(self, x: Array) -> Array:
        """Logarithms of the distances to the bounds, so that one step size suits every scale."""
        above, below = (np.log(np.maximum(d, 1e-12 * abs(x) + 1e-300)) for d in (x - self.low, self.high - x))
        has_low, has_high = np.isfinite(self.low), np.isfinite(self.high)
        bounded = np.where(has_low, above, 0) - np.where(has_high, below, 0)
        return np.where((has_low | has_high) & ~self.whole, bounded, np.arcsinh(x))

    def _points(self, u: Array) -> Array:
        u = np.clip(u, -700, 700)
        most = self.space.largest_integer
        whole = np.rint(np.sinh(u).clip(-most, most).clip(self.low, self.high))
        return np.where(self.whole, whole, spread(u, self.low, self.high)[0])

    def _score(self, points: Array) -> Array:
        """For each measure and point, a number that falls as the statement comes nearer to failing."""
        space = self.space
        batch = floats.Batch(dict(zip(space.free, points, strict=True)))
        given, show = batch.judge(conjunction(*space.given)), batch.judge(space.show)
        inside = given.holds & given.sure
        for name, seen in (("wrong", inside & show.fails & show.sure), ("void", inside & show.undefined)):
            if seen.any():
                setattr(self, name, np.concatenate([getattr(self, name), points[:, seen]], axis=1)[:, -256:])
        shortfall = sum(np.nan_to_num(np.maximum(0, -batch.judge(h).margin), nan=2) for h in space.given)
        slack = np.nan_to_num(_slack(batch, space.show), nan=OUTSIDE / 2)
        return np.where(given.holds, slack, OUTSIDE + shortfall)


def _slack(batch: floats.Batch, formula: Term) -> Array:
    """Each measure of how well the formula holds, with rounding error counted in its favour."""
    op, args = formula.op, formula.args
    if op in ("and", "or"):
        return (np.fmin if op == "and" else np.fmax).reduce([_slack(batch, a) for a in args])
    margin = batch.judge(formula).margin
    if op not in ("lt", "le", "gt", "ge", "ne"):
        return np.array([margin] * MEASURES)
    left, right = map(batch.evaluate, args)
    gap = right.value - left.value
    error = left.error + right.error + 1e-300
    gap = (abs(gap) if op == "ne" else gap if op in ("lt", "le") else -gap) + 2 * error
    against_sides = gap / (abs(left.value) + abs(right.value) + 2 * error)
    noisy = abs(gap) < 4 * error
    measures = against_sides, np.where(noisy, against_sides, margin), np.sign(gap) * (np.log(abs(gap)) + 800)
    return np.where(np.isfinite(gap), measures, np.nan)
