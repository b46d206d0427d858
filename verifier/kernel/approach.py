"""What limits and derivatives mean, in terms of quantifiers."""

from functools import lru_cache

from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import LIMIT, OO, RELATIONS, Operand, Term, is_limit, make, num, var


def eventually(approach: Term, formula: Term) -> Term:
    """The formula, in the variable of a limit, holds all the way in from some place on."""
    return make("eventually", approach.args[0], formula, approach.args[2], data=approach.data)


def tends(approach: Term, body: Term, value: Operand) -> Term:
    return make("tends", approach.args[0], body, approach.args[2], value, data=approach.data)


def spelled_out(approach: Term) -> Term:
    """The definition of `eventually`, or of `tends` in terms of that."""
    x = fresh(approach.args[0], [approach])
    body, point, value = body_at(approach, x), approach.args[2], approach.args[-1]
    bound = fresh(var("b"), [approach, x])
    if approach.op == "tends":
        close = _beyond(body, bound, value) if value.sort == LIMIT else abs(body - value) < bound
        close = make("eventually", x, close, point, data=approach.data)
        return make("forall", bound, make("implies", bound > 0, close))
    if point.sort == LIMIT:
        near = _beyond(x, bound, point)
    else:
        distance = {"+": x - point, "-": point - x, "": abs(x - point)}[approach.data]
        near = (distance > 0) & (distance < bound)
    return make("exists", bound, (bound > 0) & make("forall", x, make("implies", near, body)))


def _beyond(term: Term, bound: Term, infinity: Term) -> Term:
    return term > bound if infinity is OO else term < -bound


def difference_quotient(derivative: Term) -> Term:
    """The limit that a derivative is."""
    x, point = fresh(derivative.args[0], [derivative]), derivative.args[2]
    return make(
        "limit", x, (body_at(derivative, x) - body_at(derivative, point)) / (x - point), point, data=""
    )


@lru_cache(maxsize=1 << 14)
def with_infinities(term: Term) -> Term:
    """A user's term, where a Limit that is one side of a relation may be infinite, with real numbers alone.

    If either side is infinite the relation is between signs: 1 for oo, -1 for -oo, and 0 for any number.
    """
    args = tuple(map(with_infinities, term.args))
    if term.op in RELATIONS and any(map(is_limit, args)):
        signs = [_sign(side) for side in args]
        finite = make("eq", signs[0] ** 2 + signs[1] ** 2, 0)
        sides = zip(args, signs, strict=True)
        args = tuple(sign if side.sort == LIMIT else make("ite", finite, side, sign) for side, sign in sides)
    return term if args == term.args else make(term.op, *args, data=term.data)


def _sign(side: Term) -> Term:
    if side.sort == LIMIT:
        return num(1 if side is OO else -1)
    sign, limit = 0 * side, side  # a product, so that the side must have a value
    if not is_limit(side):
        return sign
    while limit.op != "limit":
        limit = limit.args[0] if limit.op == "named" else body_at(*limit.args)
    up, down = (tends(limit, limit.args[1], infinity) for infinity in (OO, -OO))
    return make("ite", up, 1, make("ite", down, -1, sign))
