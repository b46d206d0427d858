"""The kernel's reading of a term, in which whatever is out of its domain is 0. Only the tree is shared."""

from fractions import Fraction
from functools import cache, lru_cache
from itertools import pairwise, product
from math import prod

from verifier.kernel.terms import APPROACHES

from .approaches import Approaches
from .balls import Ball, Undefined, Unsure, arithmetic, ball, minus, mp, sign
from .chances import SCIPY, Expectations
from .oracle import SIGNS, UNSURE, Oracle, decided_by
from .slopes import ILL_POSED, Slopes

SCANNED = [(name,) for name in SCIPY if name not in ("Bernoulli", "Binomial")]  # as near as a scan gets
DRAWS = 3  # independent draws that an event may read, from index 0
SATURATING = ("exp", "sinh", "cosh", "tanh", "erf", "erfc", "Q", "gamma", "lowergamma", "uppergamma")


@lru_cache(maxsize=1 << 14)
def tree(term):
    """A kernel term as the oracle's tuples. A variable's name is paired with its kind."""
    data = [term.data] if term.op in ("num", "var", "table", "law", "distribution", *APPROACHES) else []
    return (term.op, *data, *map(tree, term.args))


def parts_of(formula):
    yield formula
    for part in formula[1:] if formula[0] not in ("num", "var") else ():
        if type(part) is tuple:
            yield from parts_of(part)


class TotalOracle(Slopes, Approaches, Expectations, Oracle):
    """A quantifier is tried on a grid, so a truth value that rests on one is evidence and no more.

    `known` maps improper integrals and series to functions of the point, that give a value or ILL_POSED.
    """

    def __init__(self, snap=False, known=None, fineness=2, work=20_000):
        super().__init__(snap)
        self.known, self.work = known or {}, work
        self.grid = [Fraction(k, fineness) for k in range(-4 * fineness, 4 * fineness + 1)]
        self.saturated = False  # a tie may then be a difference too small to see

    def _spend(self):
        self.work -= 1
        if self.work < 0:
            raise Unsure

    def operate(self, op, args):
        self._spend()
        if op in SATURATING or op == "pow":
            self.saturated |= abs(args[-1].mid if type(args[-1]) is Ball else args[-1]) > 12
        try:
            return super().operate(op, args)
        except Undefined:
            return Fraction(0)

    def truth(self, formula, point):
        op, *args = formula
        if op in ("true", "false"):
            return op == "true"
        if op == "named":
            return self.truth(args[0], point)
        try:
            self._spend()
            if op in ("forall", "exists"):
                return self._quantified(point, op == "exists", *args)
            if op == "eq" and any(part[0] == "law" or part[1:2] in SCANNED for part in parts_of(formula)):
                gap = ball(minus(*self.values(args, point)))
                return abs(gap.mid) <= 16 * gap.radius
            if op in ("tends", "eventually"):
                return self.approach_truth(point, op, *args)
            if op == "wellposed":
                return self.value(args[0], point, posed=True) is not ILL_POSED
        except Unsure:
            return UNSURE
        return super().truth(formula, point)

    def value(self, term, point, posed=False):
        limiting = term[0] in ("integral", "sum") and term in self.known
        value = self.known[term](self, point) if limiting else super().value(term, point)
        if value is ILL_POSED and not posed:
            raise Unsure  # the kernel gives it some value, and says nothing of which
        return value

    def _quantified(self, point, sought, bound, body):
        name, kind = bound[1]
        if kind not in ("real", "integer"):
            candidates = [*SEQUENCES]
        elif kind == "integer":
            near = {int(mp.floor(ball(x).mid)) for x in self._landmarks(point, bound, body)}
            beside = {k + step for k in near for step in (0, 1, 2)}
            candidates = [Fraction(k) for k in sorted({*range(-7, 10), 25, -25, *beside}, key=abs)]
        else:
            near = self._landmarks(point, bound, body)
            candidates = sorted({*self.grid, *near}, key=lambda x: ball(x).mid)
            middles = [
                arithmetic("mul", arithmetic("add", a, b), Fraction(1, 2)) for a, b in pairwise(candidates)
            ]
            candidates = sorted(
                [*candidates, *middles, Fraction(-30), Fraction(30)], key=lambda x: ball(x).mid
            )
        points = [{**point, (name, kind): x} for x in candidates]
        truth = decided_by(sought, (self.truth(body, at) for at in points))
        return UNSURE if truth is not sought and kind == "real" and self._crosses(body, points) else truth

    def _landmarks(self, point, bound, body):
        """The values with which the variable is compared, and points just beside them."""
        for op, *sides in parts_of(body):
            if op in SIGNS and bound in sides:
                try:
                    value = self.value(sides[sides[0] == bound], point)
                except Unsure:
                    continue
                yield from (arithmetic("add", value, Fraction(k, 1024)) if k else value for k in (-1, 0, 1))

    def _crosses(self, body, points):
        """An equation that the truth hangs on may hold between two points of the grid."""
        for op, *sides in parts_of(body):
            if op in ("eq", "ne"):
                signs = [sign(minus(*self.values(sides, at)), self.snap) for at in points]
                if any(a * b < 0 for a, b in pairwise(signs)):
                    return True
        return False

    def _named(self, point, body):
        return self.value(body, point)

    def _table(self, point, first, *entries):
        values = dict(enumerate(self.values(entries, point), first))
        return lambda index: values.get(index, Fraction(0))

    def _rec(self, point, itself, step, start):
        @cache
        def at(index):
            if index - start[1] > 12:
                raise Unsure
            earlier = {**point, itself[1]: lambda j: at(j) if j < index else Fraction(0)}
            return self.value(step, earlier)(index) if index >= start[1] else Fraction(0)

        return at

    def _root(self, point, bound, body, *limits):
        """Two zeros that a scan finds are a fact. That there is one, or none, is evidence."""
        if ("oo",) in limits or ("-oo",) in limits:
            raise Unsure
        (low, high), function = self.values(limits, point), self.function(point, bound, body)
        if sign(minus(high, low)) < 0:
            return ILL_POSED
        if Ball in (type(low), type(high)):
            raise Unsure
        places = sorted(
            {low + (high - low) * k / 24 for k in range(25)} | {x for x in self.grid if low < x < high}
        )
        signs = [sign(function(x), self.snap) for x in places]
        zeros = [x for x, side in zip(places, signs, strict=True) if side == 0]
        for (a, left), (b, right) in pairwise(zip(places, signs, strict=True)):
            if left * right < 0:
                zeros.append(super()._root(point, bound, body, ("num", a), ("num", b)))
                if abs(ball(function(Ball(zeros[-1].mid, 0))).mid) > 1e-9:  # a jump or a pole
                    raise Unsure
        return zeros[0] if len(zeros) == 1 else ILL_POSED

    def _pr(self, point, drawn, event, law):
        def happens(outcome):
            if (truth := self.truth(event, {**point, drawn[1]: outcome})) == UNSURE:
                raise Unsure
            return truth

        if law[0] == "law":
            return _scanned(happens, _cdf(*law[1:]))
        single = law[1] if law[0] == "iid" else law
        if single[0] != "discrete":
            raise Unsure
        atoms = [(value[1], weight[1]) for value, weight in zip(single[1::2], single[2::2], strict=True)]
        total = Fraction(0)
        for draws in product(atoms, repeat=DRAWS if law[0] == "iid" else 1):
            values, weights = zip(*draws, strict=True)
            if happens(_only(values) if law[0] == "iid" else values[0]):
                total += prod(weights)
        return total


SEQUENCES = [lambda k: Fraction(0), lambda k: k, lambda k: arithmetic("mul", k, minus(k, Fraction(3, 2)))]
SEQUENCES += [lambda k: Fraction(1), lambda k: Fraction(-2), lambda k: minus(Fraction(1), k)]


def _only(values):
    def draw(index):
        if not 0 <= index < len(values):
            raise Unsure
        return values[int(index)]

    return draw


def _cdf(family, parameter=None):
    if family == "uniform":
        return lambda x: min(x, 1)
    n = ball(parameter[1]).mid
    if family == "lognormal":
        return lambda x: mp.ncdf(mp.log(x), -(n**2) / 2, n)
    if family == "rician":  # a Poisson mixture of gamma laws
        return lambda x: mp.fsum(
            mp.exp(-n) * n**j / mp.factorial(j) * mp.gammainc(j + 1, 0, (n + 1) * x, regularized=True)
            for j in range(25)
        )
    return lambda x: mp.gammainc(n, 0, n * x ** (1 if family == "gamma" else 2), regularized=True)


def _scanned(happens, cdf):
    """The probability of an event that changes at most once in each cell of a grid."""
    places = [Fraction(1, 10**12), *(Fraction(k * k, 499) for k in range(1, 100)), Fraction(10**4)]
    truths = list(map(happens, places))
    total = mp.mpf(truths[-1])
    for (a, before), (b, after) in pairwise(zip(places, truths, strict=True)):
        if before != after:
            for _ in range(32):
                a, b = ((a + b) / 2, b) if happens((a + b) / 2) == before else (a, (a + b) / 2)
            total += (before - after) * cdf(ball(a).mid)
    return Ball(total, mp.mpf(1e-5))


def contradicts(hypotheses, conclusion, point, known=None):
    """Whether the hypotheses are true at the point and the conclusion false; None if that is not known.

    A first sign of it is looked at again, on a finer grid and then with many more digits.
    """
    formula = ("and", *map(tree, hypotheses), ("not", tree(conclusion)))
    for bits, fineness, work in ((128, 2, 3_000), (160, 48, 300_000), (590, 6, 60_000)):
        oracle = TotalOracle(True, known, fineness, work)
        with mp.workprec(bits):
            truth = oracle.truth(formula, point)
            if truth is True and oracle.saturated:
                truth = TotalOracle(False, known, fineness, work).truth(formula, point)
        if truth is not True:
            return None if truth == UNSURE else False
    return True


def random_point(rng, variables):
    """Small round values, at which poles, kinks and ties are most often met."""

    def value(kind):
        if kind in ("sequence", "function"):
            return rng.choice(SEQUENCES)
        if kind == "integer":
            return Fraction(rng.randint(-3, 4))
        return Fraction(rng.randint(-6, 8), rng.choice([1, 2, 2, 4]))

    return {x.data: value(x.data[1]) for x in sorted(variables, key=lambda x: x.data)}
