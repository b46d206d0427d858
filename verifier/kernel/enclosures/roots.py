"""Encloses the only zero of a function, and shows that there is no other."""

from verifier.kernel.enclosures.interval_scope import Scope
from verifier.kernel.errors import RuleError
from verifier.kernel.interval import INF, NINF, End, Interval
from verifier.kernel.logical.calculus import derivative, regular
from verifier.kernel.terms import LIMIT, Term


def root(scope: Scope, term: Term) -> Interval | bool | None:
    """Cuts the range into pieces where f is not 0, or is strictly monotone with known signs at the ends."""
    x, f = term.args[:2]
    try:
        smooth, slope = regular(f, x, True), derivative(f, x)
    except RuleError:
        return None
    low, high = (None if end.sort == LIMIT else scope(end) for end in term.args[2:])
    if low and high and not low.hi <= high.lo:
        return False if high.below(low) else None
    pieces = [Interval(NINF if low is None else low.lo, INF if high is None else high.hi)]
    zeros: list[Interval] = []

    def at(end: End) -> Interval:
        value: Interval = scope.bind(x, Interval(end, end))(f)
        return value

    for count, piece in enumerate(pieces):
        on = scope.bind(x, piece)
        if on(f).sign:
            continue
        rise = on(slope).sign if on(smooth) else 0
        first, last = (None if end is NINF or end is INF else at(end) for end in (piece.lo, piece.hi))
        if rise and ((first and first.sign == rise) or (last and last.sign == -rise)):
            continue
        hits = [end for end, value in ((piece.lo, first), (piece.hi, last)) if value and value.exact == 0]
        if rise and hits:
            zeros.append(Interval(hits[0], hits[0]))
        elif rise and first and last and first.sign * last.sign < 0:
            for _ in range(8 * scope.effort):  # Newton's step keeps the zero, by the mean value theorem
                middle = piece.halves()[0].hi
                step = Interval(middle, middle) - at(middle) / scope.bind(x, piece)(slope)
                before, piece = piece, piece.meet(step)
                if not (piece.lo > before.lo or piece.hi < before.hi):
                    break
            zeros.append(piece)
        elif count > 8 * scope.effort:
            return None
        else:
            left = piece.halves()[0]
            cut = left.hi if at(left.hi).sign or at(left.hi).exact == 0 else left.halves()[0].hi
            pieces += [Interval(piece.lo, cut), Interval(cut, piece.hi)]  # a hidden zero would stall at a cut
    if not all((low is None or low.hi <= z.lo) and (high is None or z.hi <= high.lo) for z in zeros):
        return None
    if not zeros or any(z.below(zeros[0]) or zeros[0].below(z) for z in zeros):
        return False
    return zeros[0] if all((z - zeros[0]).exact == 0 for z in zeros[1:]) else None
