"""Arguments for the rules of expectation, and the oracle's expectation. Its named laws are SciPy's."""

from fractions import Fraction
from itertools import pairwise

from scipy import stats

from verifier.kernel.distributions import DISTRIBUTIONS
from verifier.kernel.expectation import expectation, probability
from verifier.kernel.terms import ONE, ZERO, make, num

from .balls import Ball, Unsure, arithmetic, mp
from .terms import A, K, N, T, X, Y

SCIPY = {
    "Exponential": lambda rate: stats.expon(scale=1 / rate),
    "Gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
    "Normal": stats.norm,
    "Uniform": lambda a, b: stats.uniform(a, b - a),
    "Laplace": stats.laplace,
    "LogNormal": lambda mu, sigma: stats.lognorm(sigma, scale=float(mp.exp(mu))),
    "Rayleigh": lambda sigma: stats.rayleigh(scale=sigma),
    "Nakagami": lambda m, omega: stats.nakagami(m, scale=omega**0.5),
    "RicianPower": lambda k, mean: stats.ncx2(2, 2 * k, scale=mean / (2 * k + 2)),
    "Bernoulli": stats.bernoulli,
    "Binomial": stats.binom,
    "Poisson": stats.poisson,
    "Geometric": stats.geom,
}
HALF, THIRD = Fraction(1, 2), Fraction(1, 3)


def law(name, *parameters):
    return make("distribution", *parameters, data=name)


SIGNED = make("atoms", -1, THIRD, 2, 1 - THIRD)
FINITE = [SIGNED, law("Bernoulli", THIRD), law("Binomial", 2, HALF), make("discrete", 0, HALF, 3, HALF)]
FAMILY = make("family", K, make("atoms", K, THIRD, -1, 1 - THIRD))
COINS = make("family", K, law("Bernoulli", THIRD))


class _Undrawn(Exception):
    """A member of a random sequence has been read, and has no value yet."""


class Expectations:
    """Exact where the laws have few atoms. Of one continuous variable it knows probabilities alone."""

    def _atoms(self, point, *numbers):
        values = self.values(numbers, point)
        if Ball in map(type, values) or min(values[1::2]) < 0 or sum(values[1::2]) != 1:
            raise Unsure
        return list(zip(values[::2], values[1::2], strict=True))

    _discrete = _atoms

    def _distribution(self, point, name, *parameters):
        values = self.values(parameters, point)
        if Ball in map(type, values):
            raise Unsure
        if name in ("Bernoulli", "Binomial"):
            n, p = [Fraction(1), *values][-2:]
            if n not in range(9) or not 0 <= p <= 1:
                raise Unsure
            return [
                (Fraction(k), int(mp.binomial(int(n), k)) * p**k * (1 - p) ** (n - k))
                for k in range(int(n) + 1)
            ]
        if name in ("Poisson", "Geometric") or min(values[name in ("Normal", "Laplace") :]) <= 0:
            raise Unsure
        return SCIPY[name](*map(float, values))

    def _family(self, point, index, each):
        return self.function(point, index, each)

    def _member(self, point, family, index):
        return self.value(family, point)(self.value(index, point))

    def _expect(self, point, chain):
        laws = {}
        while chain[0] == "draw":
            laws[chain[1][1]], chain = self.value(chain[3], point), chain[2]
        (name, only), *others = laws.items()
        if (
            hasattr(only, "ppf")
            and not others
            and chain[0] == "ite"
            and chain[2:] == (("num", 1), ("num", 0))
        ):
            return _chance(lambda x: self.value(chain, {**point, name: Fraction(x)}), only)
        return self._mean(chain, point, laws, {})

    def _mean(self, body, point, laws, drawn):
        def members(name):
            def at(index):
                if (name, index) not in drawn:
                    raise _Undrawn(laws, (name, index), laws[name](index))
                return drawn[name, index]

            return at

        try:
            for name in laws:
                if name[1] != "sequence" and name not in drawn:
                    raise _Undrawn(laws, name, laws[name])
            values = {name: members(name) if name[1] == "sequence" else drawn[name] for name in laws}
            return self.value(body, point | values)
        except _Undrawn as needed:
            owner, key, atoms = needed.args
            if owner is not laws:
                raise
        if type(atoms) is not list:
            raise Unsure
        total = Fraction(0)
        for value, weight in atoms:
            part = self._mean(body, point, laws, {**drawn, key: value})
            total = arithmetic("add", total, arithmetic("mul", weight, part))
        return total


def _chance(happens, reference):
    """Of an event that changes at most once between two places of a grid."""
    places = reference.ppf([1e-7, *(k / 8 for k in range(1, 8)), 1 - 1e-7])
    if not places[0] < places[-1]:
        raise Unsure
    truths = list(map(happens, places))
    total = float(truths[-1])
    for (a, before), (b, after) in pairwise(zip(places, truths, strict=True)):
        if before != after:
            for _ in range(36):
                a, b = ((a + b) / 2, b) if happens((a + b) / 2) == before else (a, (a + b) / 2)
            total += float(before - after) * reference.cdf(a)
    return Ball(mp.mpf(total), mp.mpf(1e-5))


class ChanceMoves:
    """Random arguments. Names are few, so a draw often hides a free variable, or another draw."""

    def _random_body(self):
        return self.pick([X, X * Y, X + T, abs(X - Y), X**2, Y, make("ite", X <= Y, 1, 0), X / (X + 1)])

    def _mean_of(self, body, draws=None):
        return expectation(body, draws or {self.pick([X, X, X, Y]): self.pick(FINITE[:2])})

    def _sure(self):
        return self.pick([(), (probability(self.pick([X >= 0, X >= -1, X < Y]), {X: self.pick(FINITE)}),)])

    def linear_expectation(self):
        body, weight, constant = self._random_body(), self.pick([num(2), Y, X]), self.pick([ONE, X, T])
        whole = self._mean_of(self.near(constant + weight * body))
        return whole, constant, ((weight, self._mean_of(body)),), self._sure()

    def compare_expectations(self):
        body = self._random_body()
        return self._mean_of(body), self._mean_of(self.pick([abs(body), self.near(body)])), self._sure()

    dominated_expectation = compare_expectations

    def iterated_expectation(self):
        draws = {X: self.pick(FINITE), self.pick([Y, T]): self.pick([*FINITE, make("atoms", T, 1)])}
        return expectation(self._random_body(), draws), (self.pick([X, Y]),)

    def draw_member(self):
        body = self.pick([A(0) * A(1), A(K) ** 2 + X, make("sum", K, A(K) * A(N), 0, 1)])
        return expectation(body, {A: FAMILY}), A, self.pick([ZERO, K, N, X])

    def _over_members(self, op):
        body = self.pick([A(K), A(K) * K + X, A(K) ** 2, A(K) * A(0), A(K + 1), A(N), X])
        draws = {A: self.pick([FAMILY, COINS]), **self.pick([{}, {X: SIGNED}])}
        return expectation(make(op, K, body, self.pick([0, 1, K]), 2), draws)

    def independent_product(self):
        return (self._over_members("product"),)

    def expectation_of_total(self):
        integral = make("integral", self.pick([X, Y]), X * Y, *self.limits())
        return (self.pick([self._over_members("sum"), self._mean_of(integral)]),)

    def expectation_by_law(self):
        laws = [*FINITE, law("Binomial", self.pick([N, X]), HALF), law("Bernoulli", X), make("atoms", X, Y)]
        return (expectation(self._random_body() + K, {X: self.pick(laws)}),)

    def cumulative(self):
        name = self.pick(sorted(DISTRIBUTIONS))
        parameters = [self.pick([HALF, abs(X) + 1]), 3][: len(DISTRIBUTIONS[name].parameters)]
        event = make(self.pick(["lt", "le", "le", "gt"]), X, self.pick([self.number(), Y, X / 2]))
        return (probability(event, {X: law(name, *parameters)}),)

    def same_law(self):
        trials = law("Binomial", self.pick([2, 3]), self.pick([THIRD, THIRD, HALF]))
        pair = expectation(self.near(Y + T), {Y: FINITE[1], T: self.pick(FINITE[1:3])})
        quantity = self.pick([pair, expectation(make("sum", K, A(K), self.pick([0, 1]), 2), {A: COINS})])
        return expectation(self._random_body(), {X: trials}), quantity


class ChanceScenes:
    """Laws, bodies and ranges made of a scene's degenerate range and body."""

    def _means(self):
        low, high = self.low, self.high
        laws = [
            make("atoms", low, HALF, high, HALF),
            make("atoms", 1, low, 2, 1 - low),
            law("Uniform", low, high),
        ]
        laws += [law("Binomial", high, low), make("member", FAMILY, self.last)]
        return [expectation(self.body, {X: each}) for each in laws]

    def linear_expectation(self):
        for mean in self._means()[:2]:
            yield from [(mean, ZERO, ((ONE, mean),)), (mean, self.body)]

    def compare_expectations(self):
        for mean in self._means()[:2]:
            yield mean, expectation(abs(self.body), {X: mean.args[0].args[2]})

    dominated_expectation = compare_expectations

    def iterated_expectation(self):
        yield expectation(self.body * Y, {Y: make("atoms", self.high, 1), X: SIGNED}), (X,)

    def draw_member(self):
        yield expectation(A(self.first) * A(self.last), {A: FAMILY}), A, self.last

    def independent_product(self):
        yield (expectation(make("product", K, A(K) + self.summand, self.first, self.last), {A: FAMILY}),)

    def expectation_of_total(self):
        for total in (self.sum, self.integral):
            yield (
                expectation(make(total.op, total.args[0], total.args[1] * Y, *total.args[2:]), {Y: SIGNED}),
            )

    def expectation_by_law(self):
        yield from ((mean,) for mean in self._means())
        yield (expectation(X, {X: make("member", make("family", K, SIGNED), self.last)}),)

    def cumulative(self):
        for name, record in DISTRIBUTIONS.items():
            named = law(name, *[self.low, self.high][-len(record.parameters) :])
            yield from [(probability(X <= self.high, {X: named}),)] * (name in ("Uniform", "Normal", "Gamma"))

    def same_law(self):
        count = expectation(make("sum", K, A(K), self.first, self.last), {A: COINS})
        yield expectation(self.body, {X: law("Binomial", self.last - self.first + 1, THIRD)}), count
