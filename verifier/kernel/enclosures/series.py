"""Encloses a series: its first terms one by one, and the rest by comparison or by alternation."""

from verifier.kernel.enclosures.growth import Tail
from verifier.kernel.enclosures.interval_scope import MAX_TERMS, Scope
from verifier.kernel.errors import RuleError
from verifier.kernel.interval import HALF, ZERO, Interval
from verifier.kernel.logical.calculus import derivative, regular
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import Term, make

_LONGEST_HEAD = MAX_TERMS // 2


def series(scope: Scope, term: Term) -> Interval | bool | None:
    k, body, low, _ = term.args
    if (first := scope(low).exact) is None:
        return None
    for length in (min(4 * scope.effort, _LONGEST_HEAD), _LONGEST_HEAD):  # some tails settle down late
        tail = Tail(scope, k, last := max(int(first), 16) + length)
        # The comparison's terms fall, so their sum is between their integrals from `last` and `last + 1`.
        rest = tail.total(tail.size(body), Interval.of(last, last + 1))
        if rest is None:
            rest = _alternating(scope, k, body, last + 1)
        if rest is not None:
            return rest if isinstance(rest, bool) else scope.fold(term, scope(low), Interval.of(last)) + rest
    return None


def _unsigned(term: Term, k: Term) -> tuple[Term, bool]:
    """The term without its factors (-1)**(k + c), and whether their product alternates."""
    if term.op in ("mul", "div", "neg"):
        parts, flips = zip(*(_unsigned(a, k) for a in term.args), strict=True)
        return make(term.op, *parts), sum(flips) == 1
    if term.op == "pow" and term.args[0].op == "num" and term.args[0].data < 0 and term.args[1].integer:
        base, exponent = term.args
        if k not in normal(exponent - k).free:
            return (-base) ** exponent if base.data != -1 else -base, True
    return term, False


def _alternating(scope: Scope, k: Term, body: Term, start: int) -> Interval | bool | None:
    """If the sizes are convex and fall to 0, the sum is half the first term, and up to half the first two."""
    size, alternates = _unsigned(body, k)
    tail = Tail(scope, k, start)
    g = tail.size(size)
    if g.c.sign and tail.scale(g).lo > 0:
        return False  # the terms do not tend to 0
    if not (alternates and g.c.bounded and g.fades):
        return None
    try:
        slope = derivative(size, k)
        smooth = tail.scope(regular(size, k, True) & regular(slope, k, True))
        convex = smooth and tail.size(derivative(slope, k)).c.sign * g.c.sign > 0
    except RuleError:
        return None
    if not convex:
        return None
    first, second = (scope.bind(k, Interval.of(index))(body) for index in (start, start + 1))
    rest: Interval = (first + ZERO.hull(first + second)) * HALF
    return rest
