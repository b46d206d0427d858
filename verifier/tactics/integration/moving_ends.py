"""The fundamental theorem: the derivative of an integral in one of its limits."""

from functools import cache
from itertools import permutations

from verifier.kernel.approach import eventually, tends
from verifier.kernel.enclosures.primitives import fundamental_theorem
from verifier.kernel.logical.deduction import assume, congruence, discharge, generalise, instance, instantiate
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.integrals import compare_totals, reverse_integral, split_integral
from verifier.kernel.logical.limits import approaching, eventual
from verifier.kernel.substitution import body_at
from verifier.kernel.terms import FUNCTION, LIMIT, Term, conjunction, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.limit_lemmas import beyond
from verifier.tactics.steps import at, eq, follows, identity, implies, parts_of, supposing

_G = var("#g", FUNCTION)
_A, _B, _C, _E, _T, _V, _Y = (var(f"#{name}") for name in "abcetvy")
_WAY = make("limit", _Y, _Y, _A, data="")
_h, _e, _i, _v = map(var, "heiv")
_RISING = (_h > 0) & ((_v - _e / 2) * _h <= _i) & (_i <= (_v + _e / 2) * _h)
_FALLING = (_h < 0) & ((_v - _e / 2) * _h >= _i) & (_i >= (_v + _e / 2) * _h)
_MEAN = implies((_e > 0) & (_RISING | _FALLING), abs(_i / _h - _v) < _e)


def slope_at_end(integral: Term, upper: bool, value: Term) -> Theorem:
    """If the body tends to the value at one limit, and the integral exists as that limit moves a little,
    then its difference quotient in that limit tends to the value, or for the lower limit to its negative."""
    t, f, low, high = integral.args
    end, other = (high, low) if upper else (low, high)
    values = [(_G, make("lambda", t, f, data="")), (_A, end), (_V, value)]
    if other.sort == LIMIT:
        return instantiate(_slope(other, upper), tuple(values))
    return instantiate(_slope(_C, upper), (*values, (_C, other)))


def _over(low: Term, high: Term) -> Term:
    return make("integral", _T, _G(_T), low, high)


@cache
def _slope(other: Term, upper: bool) -> Theorem:
    first, moved = (_over(other, end) if upper else _over(end, other) for end in (_A, _Y))
    change = moved - first if upper else first - moved
    continuous, goal = tends(_WAY, _G(_Y), _V), tends(_WAY, change / (_Y - _A), _V)
    posed, nearby = make("wellposed", first), eventually(_WAY, make("wellposed", moved))
    meaning, wanted = unfold(continuous), unfold(goal)
    half = instance(meaning.conclusion.args[1], _E / 2)
    close = unfold(half.conclusion.args[1].args[1])
    within = body_at(close.conclusion.args[1], _B)

    arrives, apart, _ = parts_of(approaching(_WAY))
    laws = beyond(arrives, _A - _B, True), beyond(arrives, _A + _B, False)
    facts = (*(follows(law.conclusion.args[1], law, assume(within)) for law in laws), apart, assume(nearby))
    known = [assume(within), assume(posed), *(assume(fact.conclusion.args[1]) for fact in facts)]
    piece = make("wellposed", _over(_A, _Y)) & eq(change, _over(_A, _Y))
    known += [follows(piece, *known, *_additive(other, upper))]
    known += [reverse_integral(_over(_Y, _A))]
    bounds = [bound for ends in ((_A, _Y), (_Y, _A)) for bound in _between_levels(*ends, within, known)]
    mean = at(identity(_MEAN), h=_Y - _A, e=_E, i=change, v=_V)
    near = eventual(_WAY, follows(mean.conclusion.args[1], mean, assume(_E > 0), *known, *bounds), facts)

    nowhere = generalise(_B, follows(~within, discharge(within, near), assume(~near.conclusion)))
    steps = discharge(~near.conclusion, nowhere), close, half, meaning, assume(continuous)
    each = discharge(_E > 0, follows(near.conclusion, *steps, assume(_E > 0)))
    return supposing(conjunction(continuous, posed, nearby), follows(goal, wanted, generalise(_E, each)))


def _additive(other: Term, upper: bool) -> list[Theorem]:
    """How the integrals between three points add up, in whatever order those are."""
    if other.sort == LIMIT:
        orders = [(*pair, other) if not upper else (other, *pair) for pair in permutations((_A, _Y))]
        pairs, laws = list(permutations((_A, _Y))), []
    else:
        orders, pairs = list(permutations((other, _A, _Y))), list(permutations((other, _A, _Y), 2))
        totals = [_over(*ends) for end in (_A, _Y) for ends in ((other, end), (end, other))]
        terms = [*totals, *(make("wellposed", total) for total in totals)]
        laws = [
            congruence(term, other, other, end) for term in terms for end in (_A, _Y) if end not in term.free
        ]
    laws += [reverse_integral(_over(*pair)) for pair in pairs]
    return laws + [split_integral(_over(low, high), point) for low, point, high in orders]


def _between_levels(low: Term, high: Term, within: Term, known: list[Theorem]) -> list[Theorem]:
    """What bounds the integral between two points in this order, by those of two constants."""
    laws = []
    for level, above in ((_V - _E / 2, False), (_V + _E / 2, True)):
        flat = make("integral", _T, level, low, high)
        area = fundamental_theorem(flat, make("lambda", _T, level * _T, data=""), False)
        law = compare_totals(*((_over(low, high), flat) if above else (flat, _over(low, high))), False)
        pointwise = body_at(law.conclusion.args[0].args[-1], _T)
        each = follows(implies(low < high, pointwise), instance(within.args[1], _T), *known[:5])
        laws += [
            area,
            law,
            discharge(low < high, generalise(_T, follows(pointwise, each, assume(low < high)))),
        ]
    return laws
