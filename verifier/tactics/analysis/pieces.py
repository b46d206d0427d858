"""Derived rules for a derivative, from the limit of its difference quotient."""

from verifier.kernel.approach import difference_quotient, eventually, tends
from verifier.kernel.errors import RuleError
from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.calculus import derivative, differentiable, differentiate, regular
from verifier.kernel.logical.deduction import assume, congruence, discharge, modus_ponens
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.limits import eventual, limit_laws, unique_limit
from verifier.kernel.substitution import fresh, substitute
from verifier.kernel.terms import Term, conjunction, disjunction, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.limit_lemmas import squeeze
from verifier.tactics.steps import at, eq, follows, identity, implies

_A, _B, _C, _D, _H = map(var, "abcdh")
_SAME_RATIO = implies(eq(_A, _B) & eq(_C, _D), eq((_A - _C) / _H, (_B - _D) / _H))


def from_quotient(slope: Term, limit: Theorem) -> Theorem:
    """A derivative exists, and is the number that its difference quotient tends to."""
    value = limit.conclusion.args[3]
    goal = differentiable(slope) & eq(slope, value)
    return follows(goal, limit, unique_limit(limit), *_meaning(slope, value))


def by_pieces(slope: Term, pieces: tuple[Term, ...]) -> Theorem:
    """Around the point, let a derivative's body always equal one of some pieces. If these are smooth at the
    point, and there have the body's value and one slope, then the derivative exists and is that slope."""
    if slope.op != "derivative" or not pieces:
        raise RuleError(f"{slope!r} is not a Derivative, or no piece is given")
    x, body, point = slope.args
    if pieces == (body,):
        return differentiate(slope)
    value, equal = derivative(pieces[0], x), [eq(body, piece) for piece in pieces]
    needed = [regular(piece, x, True) for piece in pieces]
    needed += [eq(derivative(piece, x), value) for piece in pieces[1:]]
    there, value = (substitute(part, {x: point}) for part in (conjunction(*needed, *equal), value))
    known = assume(there & make("eventually", x, disjunction(*equal), point, data=""))

    t = fresh(x, [slope, *(make("derivative", x, piece, point) for piece in pieces)])
    way, near, first = make("limit", t, t, point, data=""), {x: t}, {x: point}
    quotient = (substitute(body, near) - substitute(body, first)) / (t - point)
    misses, alike = [], []
    for piece in pieces:
        b, d, own = substitute(piece, near), substitute(piece, first), make("derivative", x, piece, point)
        ratio = (b - d) / (t - point)
        limit = follows(tends(way, ratio, value), known, differentiate(own), *_meaning(own, value))
        misses.append(_squeezed(limit, value + abs(ratio - value)))
        a, c = quotient.args[0].args
        alike.append(at(identity(_SAME_RATIO), a=a, b=b, c=c, d=d, h=t - point))
    # The body's quotient is one of the pieces', so it is no further off than all of those together.
    total = sum((miss.conclusion.args[1] - value for miss in misses), value)
    law = limit_laws(tends(way, total, value), tuple(misses))
    nearby = follows(eventually(way, substitute(disjunction(*equal), near)), known)
    reasons = follows(there, known), *alike
    limit = _squeezed(modus_ponens(law, compute(law.conclusion.args[0])), quotient, reasons, (nearby,))
    return discharge(known.conclusion, from_quotient(slope, limit))


def _meaning(slope: Term, value: Term) -> tuple[Theorem, Theorem]:
    """What a linear step needs to pass between a derivative that has the value and that limit."""
    limit = difference_quotient(slope)
    hole = fresh(var("hole"), [limit, value, limit.args[0]])
    return unfold(slope), congruence(tends(limit, limit.args[1], hole), hole, limit, value)


def _squeezed(
    limit: Theorem, f: Term, reasons: tuple[Theorem, ...] = (), nearby: tuple[Theorem, ...] = ()
) -> Theorem:
    law = squeeze(limit, f)
    way = law.conclusion.args[0]
    nearer = follows(way.args[1], *reasons, *(assume(fact.conclusion.args[1]) for fact in nearby))
    return modus_ponens(law, eventual(way, nearer, nearby))
