"""Laws of limits that follow from the definitions of `tends` and `eventually`.

Each is proved once for an arbitrary function, and a use puts a term in that function's place.
"""

from functools import lru_cache

from verifier.kernel.approach import eventually, tends
from verifier.kernel.errors import RuleError
from verifier.kernel.logical.arithmetic import arithmetic, compute
from verifier.kernel.logical.deduction import (
    assume,
    discharge,
    generalise,
    instance,
    instantiate,
    modus_ponens,
)
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.limits import eventual
from verifier.kernel.substitution import body_at
from verifier.kernel.terms import FALSE, FUNCTION, LIMIT, OO, REAL, SEQUENCE, TRUE, ZERO, Term, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.steps import follows, implies

_POINT, _VALUE, _BOUND, _GAP = map(var, ("#point", "#value", "#bound", "#gap"))
_lemma = lru_cache(maxsize=256)


def beyond(theorem: Theorem, bound: Term, above: bool) -> Theorem:
    """A term whose limit is above a bound, or below it, is eventually so."""
    claim, values = _general(theorem.conclusion)
    if claim.args[0] in bound.free:
        raise RuleError(f"beyond: the bound {bound!r} moves")
    return modus_ponens(instantiate(_beyond(claim, above), (*values, (_BOUND, bound))), theorem)


def squeeze(theorem: Theorem, f: Term) -> Theorem:
    """A term that is eventually as near to a limit as one that tends to it, tends to it too."""
    claim, values = _general(theorem.conclusion)
    return modus_ponens(instantiate(_squeeze(claim), (*values, _standing("#g", claim.args[0], f))), theorem)


def reciprocal_limit(theorem: Theorem, positive: bool) -> Theorem:
    """A term that is eventually of one sign tends to that infinity exactly when its reciprocal tends to 0."""
    claim, values = _general(theorem.conclusion)
    value = theorem.conclusion.args[3]
    if value.sort == REAL and value is not ZERO:
        raise RuleError(f"reciprocal_limit: {value!r} is neither 0 nor infinite")
    return modus_ponens(
        instantiate(_reciprocal(tends(claim, claim.args[1], value), positive), values), theorem
    )


def _standing(name: str, x: Term, body: Term) -> tuple[Term, Term]:
    """An arbitrary function of x, and the one that the body is."""
    return var(name, SEQUENCE if x.integer else FUNCTION), make("lambda", x, body, data="")


def _general(claim: Term) -> tuple[Term, tuple[tuple[Term, Term], ...]]:
    """A `tends` with variables for its function, its point and its limit, and what they stand for."""
    if claim.op != "tends" or claim.args[0] in claim.free:
        raise RuleError(f"{claim!r} does not say that a term tends to a fixed limit")
    x, body, *ends = claim.args
    f, function = _standing("#f", x, body)
    pairs = [(end if end.sort == LIMIT else v, end) for v, end in zip((_POINT, _VALUE), ends, strict=True)]
    general = make("tends", x, f(x), *(v for v, _ in pairs), data=claim.data)
    return general, ((f, function), *(pair for pair in pairs if pair[0].sort == REAL))


def _meaning(claim: Term) -> Term:
    return unfold(claim).conclusion.args[1]


def _near(claim: Term, gap: Term) -> Term:
    """What a `tends` says of one gap: eventually the term is within it, or past it towards infinity."""
    near = body_at(_meaning(claim), gap).args[1]
    return eventually(claim, body_at(near, claim.args[0]))


def _at_gap(claim: Term, gap: Term) -> list[Theorem]:
    """Premises by which a `tends` implies that, for a positive gap."""
    return [unfold(claim), instance(_meaning(claim), gap)]


def _given(way: Term, theorem: Theorem, *facts: Term) -> Theorem:
    """The facts, each an `eventually`, imply that what follows from them holds eventually."""
    result = eventual(way, theorem, tuple(map(assume, facts)))
    for fact in reversed(facts):
        result = discharge(fact, result)
    return result


@_lemma
def _beyond(claim: Term, above: bool) -> Theorem:
    _, f, _, value = claim.args
    op = "gt" if above else "lt"
    goal = eventually(claim, make(op, f, _BOUND))
    if value.sort == REAL:
        past, gap = make(op, value, _BOUND), value - _BOUND if above else _BOUND - value
    elif (value is OO) == above:
        past, gap = TRUE, abs(_BOUND) + 1
    else:
        return compute(implies(claim, implies(FALSE, goal)))
    near = _near(claim, gap)
    step = _given(claim, follows(goal.args[1], assume(near.args[1])), near)
    return follows(implies(claim, implies(past, goal)), step, *_at_gap(claim, gap))


def _carried(claim: Term, condition: Term, goal: Term, gap: Term, method: str) -> Theorem:
    """One limit implies another, given a condition that holds eventually. `gap` for the first serves."""
    near, kept = _near(claim, gap), eventually(claim, condition)
    premises = tuple(map(assume, (near.args[1], condition, _GAP > 0)))
    step = _given(claim, arithmetic(_near(goal, _GAP).args[1], premises, method), near, kept)
    known = assume(claim), assume(kept), discharge(_GAP > 0, step), *_at_gap(claim, gap)
    each = generalise(_GAP, arithmetic(body_at(_meaning(goal), _GAP), known, method))
    return discharge(claim, discharge(kept, follows(goal, unfold(goal), each)))


@_lemma
def _squeeze(claim: Term) -> Theorem:
    x, f, _, value = claim.args
    g = _standing("#g", x, f)[0](x)
    nearer = abs(g - value) <= abs(f - value) if value.sort == REAL else g >= f if value is OO else g <= f
    return _carried(claim, nearer, tends(claim, g, value), _GAP, "linear")


@_lemma
def _reciprocal(claim: Term, positive: bool) -> Theorem:
    _, f, _, value = claim.args
    end = ZERO if value.sort == LIMIT else OO if positive else -OO
    return _carried(claim, f > 0 if positive else f < 0, tends(claim, 1 / f, end), 1 / _GAP, "real")
