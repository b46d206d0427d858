"""Changes of sign: bracketed, narrowed, and with the rest of the range cleared by interval arithmetic."""

from collections import deque
from collections.abc import Callable
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from flint import arb

from verifier.kernel.enclosures.enclose import precision
from verifier.kernel.terms import Term
from verifier.numeric.precise.numbers import (
    Imprecise,
    Number,
    Real,
    Undefined,
    between,
    centre,
    context,
    sign,
)
from verifier.numeric.precise.point_walk import Scope
from verifier.numeric.precise.unrolled import unrolled
from verifier.numeric.solving import closed_zeros
from verifier.numeric.structure import switches

Span = tuple[Real, Real]
_MAX_SPANS = 160  # examined in one search
_VAST = 1e30  # beyond it, a sign that is lost is put down to magnified rounding, and is not pursued


class Zeros(NamedTuple):
    brackets: list[Span]  # each is narrow, and holds a change of sign or an exact zero
    unsearched: list[Span]  # where more could hide


def middle(a: Real, b: Real) -> Real:
    """A point inside a range, chosen so that repeated splitting soon reaches any scale."""
    mp = a.context
    if a < 0:
        return mp.zero if b > 0 else -middle(-b, -a)
    if a < 1 and b > 4:
        return mp.one
    if mp.isinf(b):
        return max(4 * a, a * a)
    if not a:
        return min(b / 4, b * b)
    return mp.sqrt(a * b) if b > 4 * a else (a + b) / 2


class _Search:
    def __init__(self, scope: Scope, gap: Term, x: Term) -> None:
        self.scope, self.gap, self.x, self.mp = scope, gap, x, context(scope.bits)
        self._seen: dict[Real, Number | None] = {}

    def _over(self, a: Real, b: Real) -> Number:
        return self.scope.within(self.x, between(a, b), ranged=a != b).number(self.gap)

    def is_clear(self, a: Real, b: Real) -> bool:
        """Whether the gap keeps one sign all through a range, or has no value anywhere in it."""
        try:
            return sign(self._over(a, b)) is not None
        except (Undefined, Imprecise) as error:
            return isinstance(error, Undefined)

    def sign(self, t: Real) -> int | None:
        if t not in self._seen:
            self._seen[t] = None
            with suppress(Undefined, Imprecise):
                self._seen[t] = None if self.mp.isinf(t) else self._over(t, t)
        value = self._seen[t]
        return None if value is None else sign(value)

    def height(self, t: Real) -> Real:
        """The value at t, or 0 where its sign is lost."""
        value = self._seen[t] if self.sign(t) else None
        return self.mp.zero if value is None else centre(value, self.scope.bits)

    def guesses(self, a: Real, b: Real) -> list[Real]:
        """Places in a range at which the sign is seen to change: closed forms, or else one that Arb finds."""
        found = []
        for place in closed_zeros(self.gap, self.x)[0] or [None]:
            with suppress(Undefined, Imprecise):
                t = centre(self.scope.number(place), self.scope.bits) if place else self._by_arb(a, b)
                if a < t < b and {*map(self.sign, self.bracket(t, a, b))} == {-1, 1}:
                    found.append(t)
        return found

    def _by_arb(self, a: Real, b: Real) -> Real:
        def height(t: Real) -> Real:
            value = gap(arb(t))
            return self.mp.make_mpf(value.mid()._mpf_) if value > 0 or value < 0 else self.mp.zero

        with precision(self.scope.bits):
            gap, far = unrolled(self.scope, self.gap, self.x), self.mp.mpf(_VAST)
            a, b = max(a, -far), min(b, far)
            return self.narrowed(a, b, height) if a < b and height(a) * height(b) < 0 else self.mp.nan

    def narrowed(self, a: Real, b: Real, height: Callable[[Real], Real]) -> Real:
        """A zero between points of opposite signs, by the Anderson-Bjorck method guarded by bisection."""
        fa, fb, stalled = height(a), height(b), 0
        for _ in range(3 * self.scope.bits):
            low, high = min(a, b), max(a, b)
            t = b - fb * (b - a) / (fb - fa)
            if stalled > 1 or low < 0 < high or high - low > 4 * min(abs(a), abs(b)) or self.mp.isnan(t):
                t, stalled = middle(low, high), 0
            if not low < t < high or not (ft := height(t)):
                break
            stalled = stalled + 1 if abs(ft) > abs(fb) / 2 else 0
            if (ft > 0) == (fb > 0):
                fa *= shrink if (shrink := 1 - ft / fb) > 0 else 0.5
            else:
                a, fa = b, fb
            b, fb = t, ft
        return t

    def bracket(self, t: Real, a: Real, b: Real) -> Span:
        """A narrow range about t, inside (a, b), whose ends have sure signs."""
        reach = self.mp.ldexp(abs(t) or self.mp.ldexp(1, -self.scope.bits), 6 - self.scope.bits)
        while True:
            low, high = max(a, t - reach), min(b, t + reach)
            if (low == a or self.sign(low)) and (high == b or self.sign(high)):
                return low, high
            reach *= 256
            if reach > 1 + abs(t):
                raise Imprecise("a function stays too near zero")


def zeros(scope: Scope, gap: Term, x: Term, low: Real, high: Real) -> Zeros:
    """The zeros and other changes of sign of `gap`, for x from `low` to `high`."""
    search, found, spans = _Search(scope, gap, x), [], deque([(low, high)])
    guesses, lost = search.guesses(low, high), []
    for _ in range(_MAX_SPANS):
        if not spans:
            break
        a, b = spans.popleft()
        left, right = search.sign(a), search.sign(b)
        crosses, zero = bool(left and right and left != right), next((t for t in guesses if a < t < b), None)
        if a == b or (zero is None and not crosses and search.is_clear(a, b)):
            continue
        if zero is None:
            zero = (
                a
                if left == 0
                else b
                if right == 0
                else search.narrowed(a, b, search.height)
                if crosses
                else None
            )
        if zero is None and a > _VAST and (left is None or (right is None and b < search.mp.inf)):
            lost.append((a, b))
            continue
        if zero is None:
            cuts = [t := middle(a, b)]
            if search.sign(t) is None and (left or right):  # neither half would cross a zero just there
                cuts = [(middle(a, t) + t) / 2, (t + middle(t, b)) / 2]
            spans += pairwise([a, *cuts, b])
            continue
        start, end = search.bracket(zero, a, b)
        found.append((zero, zero) if search.sign(zero) == 0 else (start, end))
        spans += [(a, start), (end, b)]
    return Zeros(sorted(set(found)), [(a, b) for a, b in (*spans, *lost) if a != b])


def breaks(scope: Scope, term: Term, x: Term, low: Real, high: Real) -> Zeros:
    """Where, as x varies, a formula may change its truth or a term have a kink. The brackets are disjoint."""
    found, unsearched = [], []
    for gap, binders in switches(term, x):
        scopes = [scope]
        for binder in binders:
            scopes = [inner for outer in scopes for inner in outer.over_range(binder)]
        for inner in scopes:
            part = zeros(inner, gap, x, low, high)
            found += part.brackets
            unsearched += part.unsearched
    merged: list[Span] = []
    for a, b in sorted(found):
        if merged and a <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(b, merged[-1][1])
        else:
            merged.append((a, b))
    return Zeros(merged, unsearched)
