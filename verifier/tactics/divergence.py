"""Shows that an integral diverges, at an end or at a pole inside its range."""

from collections.abc import Callable
from fractions import Fraction

from verifier.intervals import enclosure
from verifier.kernel.enclosures.enclose import decide, enclose, precision
from verifier.kernel.enclosures.interval_scope import Scope
from verifier.kernel.interval import INF, NINF, Interval
from verifier.kernel.logical.integrals import split_integral
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at
from verifier.kernel.terms import LIMIT, ONE, PI, Term, make, num
from verifier.kernel.theorem import Theorem
from verifier.limits.budget import Budget
from verifier.numeric.rationals import as_fraction, is_moderate
from verifier.tactics.identities import nearest_fraction, prove_equal
from verifier.tactics.steps import enclosed_under, follows, open_subterms

__all__ = ["diverges", "poles"]

MAX_STEPS, MAX_PLACES = 3000, 40


def diverges(integral: Term, budget: Budget) -> Theorem | None:
    """That a closed integral is not well posed."""
    if integral.op != "integral" or integral.free:
        return None
    goal = ~make("wellposed", integral)
    for end in integral.args[2:]:
        if end.sort != LIMIT and (theorem := _at_end(integral, end, budget)):
            return theorem
    for pole in poles(integral):
        split = split_integral(integral, pole)
        for limits in ((integral.args[2], pole), (pole, integral.args[3])):
            if theorem := _at_end(make("integral", *integral.args[:2], *limits), pole, budget):
                return follows(goal, theorem, split, enclose(split.conclusion.args[0]))
    return None


def _at_end(integral: Term, end: Term, budget: Budget) -> Theorem | None:
    """By enclosure, knowing which parts of the integrand are exactly 0 at an irrational end."""
    parts = open_subterms(body_at(integral, end))
    parts += [make("cos", *part.args) for part in parts if part.op == "tan"]
    hidden = [normal(part) for part in parts if part.sort == ONE.sort and enclosure(part).exact is None]
    zeros = [prove_equal(part, num(0), budget) for part in hidden if nearest_fraction(part) == 0]
    return enclosed_under(~make("wellposed", integral), [zero for zero in zeros if zero], (128, 0))


def poles(integral: Term) -> list[Term]:
    """Simple constants inside the range, near which the integrand seems to be unbounded."""
    places = dict.fromkeys(_recognised(as_fraction(place.lo)) for place in _unbounded_places(integral))
    return [x for x in places if x and decide(split_integral(integral, x).conclusion.args[0], 64, 64)]


def _recognised(x: Fraction) -> Term | None:
    forms: list[tuple[Term, Callable[[Term], Term]]] = [
        (num(x), lambda q: q),
        (x / PI, lambda q: q * PI),
        (num(x * x), lambda q: make("sqrt", q) if x > 0 else -make("sqrt", q)),
        (make("exp", x), lambda q: make("log", q)),
        (make("log", x), lambda q: make("exp", q)),
    ]
    for image, inverse in forms:
        value = enclosure(image, bits=128)
        if value.exact is not None or is_moderate(value.hi):
            near = as_fraction(value.hi)
            if abs(near - (short := near.limit_denominator(10**8))) * 2**72 < 1:
                return inverse(num(short))
    return None


def _unbounded_places(integral: Term) -> list[Interval]:
    t, body, low, high = integral.args
    found: list[Interval] = []
    with precision(128):
        scope = Scope({}, 4)
        start = NINF if low.sort == LIMIT else scope(low).lo
        pieces = [Interval(start, INF if high.sort == LIMIT else scope(high).hi)]
        for _ in range(MAX_STEPS):
            if not pieces or len(found) > MAX_PLACES:
                break
            piece = pieces.pop()
            if piece.lo > 2**64 or piece.hi < -(2**64) or scope.bind(t, piece)(body).bounded:
                continue
            if (piece.hi - piece.lo) * 2**90 < 1:
                found.append(piece)
            else:
                pieces += piece.halves()
    return found
