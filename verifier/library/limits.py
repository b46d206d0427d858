"""Suprema over the positive numbers, and limits as a variable falls to 0."""

from verifier.kernel.approach import eventually, tends
from verifier.kernel.definedness import defined
from verifier.kernel.logical.deduction import assume, conjoin, discharge, generalise
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.limits import approaching, eventual, unique_limit
from verifier.kernel.terms import FALSE, ONE, Operand, Term, make
from verifier.language import And, Eq, Exists, ForAll, Implies, Lambda, Limit, Maximum, functions, oo, reals
from verifier.library.order import least_upper_bound
from verifier.proof import Proof, Theorem, at, lemma, parts
from verifier.tactics.limit_lemmas import beyond
from verifier.tactics.steps import follows

__all__ = [
    "by_definition",
    "close_within",
    "closes_in",
    "least_bound",
    "nearly_reached",
    "positive",
    "take_limit",
    "take_supremum",
]

x, t, c, epsilon, delta = reals("x t c epsilon delta")
(f,) = functions("f")
_HIGHEST = Maximum(f(x), (x, 0, oo))


def positive(variable: Term, formula: Term) -> Term:
    """The formula holds for every positive value of the variable."""
    return ForAll(variable, Implies(variable > 0, formula))


@lemma(
    "A function with an upper bound has a least one",
    [positive(x, f(x) <= c)],
    And(make("wellposed", _HIGHEST), _HIGHEST <= c, positive(x, f(x) <= _HIGHEST)),
)
def least_bound(p: Proof) -> None:
    least, above = least_upper_bound(p, _HIGHEST, ONE, c)
    p.follows(p.goal, p.have(positive(x, f(x) <= c)), p.have(p.goal.args[0]), at(least, c), above)


def take_supremum(p: Proof, highest: Term, bound: Operand, *facts: Theorem) -> Theorem:
    """Later steps know that a Maximum over (0, oo) is defined, and within the bound. It gives that no value
    is above it. Each fact is about every positive number, and together they bound and define the body."""
    variable, body = highest.args[:2]
    there = [at(fact, variable) for fact in facts]
    for goal in (defined(body), body <= bound):
        p.know(generalise(variable, follows(Implies(variable > 0, goal), *there)))
    return parts(p.use(least_bound, f=Lambda(variable, body), c=bound))[-1]


@lemma(
    "A bounded function comes as near as one likes to its least upper bound",
    [positive(x, f(x) <= c), epsilon > 0],
    Exists(x, (x > 0) & (f(x) > _HIGHEST - epsilon)),
)
def nearly_reached(p: Proof) -> None:
    with p.step(Implies(~p.goal, positive(x, f(x) <= _HIGHEST - epsilon))) as none:
        none.follows(none.goal, at(assume(~p.goal), x))
    p.follows(p.goal, none, p.instance(least_bound, c=_HIGHEST - epsilon), p.have(epsilon > 0))


def close_within(limit: Term, value: Operand, distance: Term) -> Term:
    """The body of a limit at 0 is within epsilon of the value, from this distance on."""
    variable, body = limit.args[:2]
    return ForAll(variable, Implies((variable > 0) & (variable < distance), abs(body - value) < epsilon))


def closes_in(limit: Term, value: Operand) -> Term:
    """What it means for a limit as its variable falls to 0 to have this value, with epsilon and delta."""
    return positive(epsilon, Exists(delta, (delta > 0) & close_within(limit, value, delta)))


_LIMIT = Limit(f(t), t, 0, "+")
_TENDS, *_DIVERGES = (tends(_LIMIT, f(t), end) for end in (c, oo, -oo))


@lemma(
    "The definition of a limit",
    [closes_in(_LIMIT, c)],
    And(tends(_LIMIT, f(t), _LIMIT), Eq(_LIMIT, c), *(~claim for claim in _DIVERGES)),
)
def by_definition(p: Proof) -> None:
    meaning = unfold(_TENDS)
    with p.step(meaning.conclusion.args[1]) as s:
        gap = meaning.conclusion.args[1].args[0]
        s.follows(s.goal, unfold(s.goal), at(assume(closes_in(_LIMIT, c)), gap))
    converges = follows(_TENDS, meaning, s.theorem)
    facts = [converges, unique_limit(converges), p.congruent(_TENDS, c, _LIMIT, c), approaching(_LIMIT)]
    for claim, bound, above in zip(_DIVERGES, (c + 1, c - 1), (True, False), strict=True):
        sides = beyond(assume(claim), bound, above), beyond(converges, bound, not above)
        both = tuple(follows(side.conclusion.args[1], side) for side in sides)
        absurd = follows(FALSE, *(assume(side.conclusion.args[1]) for side in both))
        facts.append(discharge(claim, eventual(_LIMIT, absurd, both)))
    p.follows(p.goal, *facts)


def take_limit(p: Proof, limit: Term, value: Operand, closing: Theorem, has_value: Theorem) -> Theorem:
    """All that a claim needs of a limit, from `closes_in` and that its body is `defined` where `positive`."""
    variable, body = limit.args[:2]
    exists = p.use(by_definition, closing, f=Lambda(variable, body), c=value)
    side = follows(eventually(limit, variable > 0), approaching(limit))
    nearby = eventual(limit, follows(defined(body), at(has_value, variable), assume(variable > 0)), (side,))
    return conjoin((exists, nearby))
