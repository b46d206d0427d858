"""Tails and means of a random number g under any `law` on [0, oo)."""

from verifier.kernel.expectation import expectation, posed
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.expectations import (
    compare_expectations,
    dominated_expectation,
    iterated_expectation,
    linear_expectation,
)
from verifier.kernel.terms import Operand, Term, num
from verifier.language import (
    Eq,
    Exists,
    ForAll,
    If,
    Implies,
    Lambda,
    Maximum,
    Min,
    Pr,
    laws,
    oo,
    reals,
    substitute,
)
from verifier.library.limits import c, delta, epsilon, least_bound, nearly_reached, positive, x
from verifier.proof import Proof, at, lemma, parts

__all__ = ["markov", "no_mass_beside", "some_level_reached", "thin_tail"]

g, h, s, y, far = reals("g h s y far")
(law,) = laws("law")


def _mean(body: Operand) -> Term:
    return expectation(body, {g: law})


def _chance(p: Proof, event: Term, drawn: Term = g) -> Term:
    """The probability as the mean of an indicator. Later steps know that it is the same."""
    p.know(same := unfold(Pr(event, drawn, law)))
    return same.conclusion.args[1]


def _combined(p: Proof, *summands: tuple[Operand, Term], constant: Operand = 0, drawn: Term = g) -> Term:
    """The mean of a combination, which later steps know to be that combination of the means."""
    body = sum((weight * mean.args[0].args[1] for weight, mean in summands), num(constant))
    whole = expectation(body, {drawn: law})
    p.use(linear_expectation(whole, num(constant), tuple((num(w), mean) for w, mean in summands)))
    return whole


def _tail(level: Operand) -> Term:
    return Pr(g >= level, g, law)


_MEAN = _mean(g)


@lemma("Markov's inequality", [posed(_MEAN)], x * _tail(x) <= _MEAN)
def markov(p: Proof) -> None:
    p.multiply(unfold(_tail(x)), x)
    p.use(compare_expectations(_combined(p, (x, _chance(p, g >= x))), _MEAN))


@lemma(
    "Under a finite mean, x Pr(g >= x) tends to 0",
    [posed(_MEAN), epsilon > 0],
    Exists(far, (far > 0) & ForAll(x, Implies(x >= far, x * _tail(x) <= epsilon))),
)
def thin_tail(p: Proof) -> None:
    capped, below = _mean(Min(g, x)), _mean(Min(g, y))
    with p.step(
        positive(x, posed(capped) & (capped <= _MEAN)), "The mean of min(g, x) is bounded"
    ) as bounded:
        bounded.use(dominated_expectation(capped, _MEAN))
        bounded.use(compare_expectations(capped, _MEAN))
    values = {"f": Lambda(x, capped), "c": _MEAN}
    highest = parts(p.use(least_bound, bounded, **values))[-1]
    name = "From a y at which it is near its supremum, it still gains x Pr(g >= x)/2 up to any x >= 2 y"
    with p.step(p.goal, name) as rest:
        rest.obtain(y, rest.use(nearly_reached, bounded, **values, epsilon=epsilon / 2))
        with rest.step(ForAll(x, Implies(x >= 2 * y, x * _tail(x) <= epsilon))) as beyond:
            beyond.know(at(bounded.theorem, x), at(bounded.theorem, y))
            beyond.multiply(unfold(_tail(x)), x)
            lower = _combined(beyond, (1, below), (x / 2, _chance(beyond, g >= x)))
            beyond.qed(beyond.use(compare_expectations(lower, capped)), at(highest, x))
        rest.witness(far, 2 * y)


@lemma(
    "Unless g is almost surely 0, it reaches half its mean, which is positive, with a positive probability",
    [posed(_MEAN), Pr(g > 0, g, law) > 0],
    Exists(y, (y > 0) & (_tail(y) > 0)),
)
def some_level_reached(p: Proof) -> None:
    p.use(compare_expectations(_combined(p), _MEAN))
    _chance(p, Eq(0, g))
    p.have(_MEAN > 0, p.outcomes(Pr(g > 0, g, law) + Pr(Eq(0, g), g, law) <= 1).qed())
    with p.step(ForAll(y, Implies(_tail(y) <= 0, _MEAN <= y))) as below:
        below.outcomes(Eq(_tail(y) + Pr(g < y, g, law), 1)).qed()
        below.outcomes(_tail(y) >= 0).qed()
        below.use(compare_expectations(_MEAN, _combined(below, constant=y), (_chance(below, g < y),)))
    p.know(at(below.theorem, _MEAN / 2))
    p.witness(y, _MEAN / 2)


def _between(low: Operand, high: Operand, drawn: Term = g) -> Term:
    return (low < s * drawn) & (s * drawn < high)


def _beside(width: Term) -> Term:
    return substitute(Pr(_between(c, c + x), g, law), {x: width})


@lemma(
    "If every interval just above c holds some mass, each holds twice as much: compare two draws",
    [positive(x, _beside(x) >= epsilon), epsilon > 0, delta > 0],
    _beside(delta) >= 2 * epsilon,
)
def _doubling(p: Proof) -> None:
    each, mass = p.have(positive(x, _beside(x) >= epsilon)), _beside(delta)
    ordered = (c < s * g) & _between(s * g, c + delta, h)
    pair = expectation(If(ordered, 1, 0), {g: law, h: law})
    for first, last, share in ((g, h, epsilon), (h, g, mass - epsilon)):
        p.know(iterated_expectation(pair, (first,)))
        inside, inner = _between(c, c + delta, last), _chance(p, ordered, first)
        p.multiply(unfold(Pr(inside, last, law)), share)
        sides = _combined(p, (share, _chance(p, inside, last)), drawn=last), expectation(inner, {last: law})
        rule = compare_expectations(*(sides if first is g else sides[::-1]))
        with p.step(rule.conclusion.args[0].args[-1]) as given:
            chance, nearer = Pr(ordered, first, law), _beside(s * last - c)
            given.know(unfold(chance), at(each, s * last - c))
            given.outcomes(Implies(inside, chance >= nearer if first is g else chance + nearer <= mass)).qed()
            given.outcomes(Implies(~inside, Eq(chance, 0))).qed()
            given.have(Eq(share * If(inside, 1, 0), If(inside, share, 0)))
        p.use(rule)
    p.qed(
        p.have(epsilon * mass <= (mass - epsilon) * mass),
        p.have(mass >= epsilon, at(each, delta)),
        p.have(epsilon > 0),
    )


@lemma(
    "Probability is continuous: the intervals just above a point hold as little mass as one likes",
    [epsilon > 0],
    Exists(delta, (delta > 0) & (_beside(delta) < epsilon)),
)
def no_mass_beside(p: Proof) -> None:
    missing, least = Lambda(x, -_beside(x)), -Maximum(-_beside(x), (x, 0, oo))
    p.outcomes(positive(x, _beside(x) >= 0)).qed()
    lowest = parts(p.use(least_bound, f=missing, c=0))[-1]
    with p.step(Implies(least > 0, positive(delta, _beside(delta) >= 2 * least))) as twice:
        twice.use(_doubling, lowest, epsilon=least)
    p.follows(least <= 0, twice, p.instance(least_bound, f=missing, c=-2 * least))
    p.obtain(y, p.use(nearly_reached, f=missing, c=0))
    p.witness(delta, y)
