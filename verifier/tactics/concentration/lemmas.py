"""Facts about real numbers behind the named inequalities, each derived once."""

from functools import cache

from verifier.kernel.logical.arithmetic import arithmetic
from verifier.kernel.logical.calculus import monotone
from verifier.kernel.logical.deduction import assume, congruence, discharge, generalise
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import ZERO, Term, conjunction
from verifier.kernel.theorem import Theorem
from verifier.language import exp, log, reals
from verifier.tactics.steps import at, eq, fact, follows, identity, implies, rewritten
from verifier.tactics.symbolic.lemmas import lemma

a, b, h, n, p, u, v, w, x, y, z = reals("a b h n p u v w x y z")
COIN = 1 - p + p * exp(h)  # the generating function of a coin
_CHANCE = (0 <= p) & (p <= 1)
_INSIDE = (a <= x) & (x <= b)
_SHARE, _WIDTH = (x - a) / (b - a), w * (b - a)
CHORD = exp(w * a) * (1 - _SHARE + _SHARE * exp(_WIDTH))  # of exp(w*x), from a to b


def _derived(statement: Term, *premises: Theorem) -> Theorem:
    return arithmetic(statement, premises, "real")


@cache
def above_tangent() -> Theorem:
    return follows(1 + x <= exp(x), lemma("exp-basic"))


@cache
def product_bound() -> Theorem:
    premise = conjunction(u <= exp(x), 0 <= v, v <= exp(y))
    return _derived(implies(premise, u * v <= exp(x + y)), fact("exp-sum"), fact("exp-positive"))


@cache
def power_bound() -> Theorem:
    premise = conjunction(u > 0, u <= exp(x), n >= 0)
    scaled = at(identity(implies((n >= 0) & (u <= x), n * u <= n * x)), u=log(u))
    facts = fact("power-by-exp", x=u, y=n), at(lemma("log-against-exp"), x=u, y=x), scaled
    return follows(
        implies(premise, u**n <= exp(n * x)), *facts, fact("exp-increasing", x=n * x, y=n * log(u))
    )


@cache
def discriminant() -> Theorem:
    """A quadratic that is not negative at either of two places has no two roots."""
    values = (s**2 * u - 2 * s * w + v >= 0 for s in (w / u, (v + 1) / (2 * w)))
    return _derived(implies(conjunction(u >= 0, v >= 0, *values), w**2 <= u * v))


@cache
def _scaled() -> Theorem:
    orders = implies(exp(z) <= u, exp(x) <= exp(y) * u) & implies(u <= exp(z), exp(y) * u <= exp(x))
    facts = congruence(exp(x), x, x, y + z), fact("exp-sum", x=y, y=z), fact("exp-positive", x=y)
    return _derived(implies(eq(x, y + z), orders), *facts)


@cache
def _share() -> Theorem:
    return _derived(implies(_INSIDE, (0 <= _SHARE) & (_SHARE <= 1) & eq(w * x, w * a + _SHARE * _WIDTH)))


@cache
def below_chord() -> Theorem:
    """The exponential is convex."""
    tangent = _derived(exp(x) >= exp(y) * (1 + x - y), lemma("exp-below-chord"), congruence(exp(x), x, x, y))
    mixed = identity(
        implies(_CHANCE & (1 >= u * (1 - p * h)) & (v >= u * (1 + h - p * h)), u <= 1 - p + p * v)
    )
    facts = at(mixed, u=exp(p * h), v=exp(h)), at(tangent, x=0, y=p * h), at(tangent, x=h, y=p * h)
    convex = follows(implies(_CHANCE, exp(p * h) <= COIN), *facts, fact("exp-zero"))
    unit = at(convex, p=_SHARE, h=_WIDTH)
    scaled = at(_scaled(), x=w * x, y=w * a, z=_SHARE * _WIDTH, u=CHORD.args[1])
    return follows(implies(_INSIDE, exp(w * x) <= CHORD), unit, scaled, _share())


@cache
def coin_positive() -> Theorem:
    return _derived(implies(_CHANCE, COIN > 0), fact("exp-positive", x=h))


def _rises(f: Term, low: Term, high: Term, *facts: Theorem) -> Theorem:
    """A function of h is no lower at `high`, if the facts show that it is smooth and rising between."""
    rule = monotone(f, h, low, high, False)
    order, *throughout = rule.conclusion.args[0].args
    premises = [generalise(h, _derived(part.args[1], *facts)) for part in throughout]
    return follows(implies(order, rule.conclusion.args[1]), rule, *premises)


@cache
def coin_bound() -> Theorem:
    """Hoeffding's lemma for a coin: the gap and its slope are 0 at h = 0, and the slope rises."""
    bound = p * h + h**2 / 8
    gap, slope = bound - log(COIN), p + h / 4 - p * exp(h) / COIN
    known = assume(_CHANCE), coin_positive(), fact("exp-positive", x=h)
    flat, level = (rewritten(substitute(f, {h: ZERO}), fact("exp-zero")) for f in (slope, gap))
    right = follows(implies(y >= 0, substitute(slope, {h: y}) >= 0), _rises(slope, ZERO, y, *known), flat)
    left = follows(implies(y <= 0, substitute(slope, {h: y}) <= 0), _rises(slope, y, ZERO, *known), flat)
    sides = _rises(gap, ZERO, z, at(right, y=h), *known), _rises(-gap, z, ZERO, at(left, y=h), *known)
    logs = at(follows(substitute(gap, {h: z}) >= 0, *sides, level, fact("log-one")), z=h)
    undone = at(lemma("log-against-exp"), x=COIN, y=bound)
    return discharge(_CHANCE, follows(COIN <= exp(bound), logs, undone, *known))


@cache
def chord_bound() -> Theorem:
    """What remains of Hoeffding's lemma, once the chord is averaged."""
    rest = _WIDTH**2 / 8
    unit = at(coin_bound(), p=_SHARE, h=_WIDTH)
    scaled = at(_scaled(), x=w * x + rest, y=w * a, z=_SHARE * _WIDTH + rest, u=CHORD.args[1])
    return follows(implies(_INSIDE, CHORD <= exp(w * x + rest)), unit, scaled, _share())


@cache
def no_roots() -> Theorem:
    return _derived(implies(conjunction(u >= 0, v >= 0, w**2 <= u * v), x**2 * u - 2 * x * w + v >= 0))
