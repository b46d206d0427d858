"""Guesses where a Maximum or a Minimum is reached, and so what it is."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from verifier.kernel.errors import RuleError
from verifier.kernel.logical.calculus import derivative
from verifier.kernel.logical.definitions import unrolled
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import EXTREMA, LIMIT, REAL, Term, conjunction, in_range, make, var
from verifier.tactics.analysis.derivatives import choices, kinks, worked_out
from verifier.tactics.analysis.quantifiers import sampled
from verifier.tactics.analysis.solving import highest, zeros
from verifier.tactics.asymptotics import find_limit
from verifier.tactics.inspection import is_explicit
from verifier.tactics.relations import branches, negated
from verifier.tactics.steps import conjuncts, open_subterms, replace
from verifier.tactics.symbolic.proof_state import Scope

_FAR, _CLOSE, _HINTS, _FORMS = 10**6, 1e-9, 40, 8


class Peak(NamedTuple):
    """The value at a point of the range, or the limit at its end from the side that is given."""

    value: Term
    point: Term
    side: str | None = None


def _forms(f: Term, x: Term) -> Iterator[Term]:
    """Each formula that a term with branches may have."""
    if not (parts := choices(f, x)):
        yield f
    for _, value in branches(parts[-1]) if parts else ():
        yield from _forms(replace(f, {parts[-1]: value}), x)


class Landscape:
    """An extremum, as that of a term f in a new variable x. `sign` is 1 for a Maximum."""

    def __init__(self, extremum: Term, scope: Scope, hints: Sequence[Term] = ()) -> None:
        self.term, self.scope, self.hints = extremum, scope, hints
        self.x = fresh(extremum.args[0], [extremum, *hints, *scope.formulas])
        self.sign, (self.low, self.high) = 1 if extremum.op == "sup" else -1, map(unrolled, extremum.args[2:])
        self.inside = in_range(extremum, self.x)
        self.outer, self.inner = sampled(scope), sampled(scope, self.inside)
        self.f = self._formula(worked_out(unrolled(body_at(extremum, self.x))))

    def _formula(self, body: Term) -> Term:
        """The body, with a guess for each extremum in it."""
        nested = {
            part: Landscape(part, self.inner).best() for part in open_subterms(body) if part.op in EXTREMA
        }
        return replace(body, {part: peak.value for part, peak in nested.items() if isinstance(peak, Peak)})

    def at(self, point: Term) -> Term:
        return substitute(self.f, {self.x: point})

    def within(self, value: Term, bound: Term, strict: bool = False) -> Term:
        """The value does not pass the bound."""
        return make(("lt", "le", "gt", "ge")[1 - self.sign + (not strict)], value, bound)

    @property
    def ends(self) -> list[tuple[Term, str]]:
        return [(end, "" if end.sort == LIMIT else side) for end, side in ((self.low, "+"), (self.high, "-"))]

    def best(self) -> Peak | list[Term] | None:
        """The peak that no sample passes; or cases of the parameters, if they have different ones."""
        if not is_explicit(self.f):
            return None
        inner = list(self._inner_peaks())
        if (peak := self._greatest(inner)) and self._is_climbed(peak):  # the ends need no limits then
            return peak
        peaks = list({normal(peak.value): peak for peak in reversed([*inner, *self._ends()])}.values())[::-1]
        if peak := self._greatest(peaks):
            return peak
        samples = self.outer.samples(self.term)
        tests = [part for peak in peaks for part in conjuncts(self._reaches(peak))]
        tests += [a.value > b.value for a in peaks for b in peaks if a is not b]
        mixed = next((test for test in tests if {True, False} <= set(samples.truths(test))), None)
        return None if mixed is None else [mixed, negated(mixed)]

    def _greatest(self, peaks: Sequence[Peak]) -> Peak | None:
        samples = self.outer.samples(self.term)
        for peak in peaks:
            others = (~self._reaches(p) | self.within(p.value, peak.value) for p in peaks if p is not peak)
            if samples.refute(self._reaches(peak)) or (samples.size and not samples.finite(peak.value)):
                continue
            if not any(map(samples.refute, others)) and not self._passed(peak.value):
                return peak
        return None

    def _is_climbed(self, peak: Peak) -> bool:
        return not self.x.integer and self.slopes_towards(peak.point)

    def slopes_towards(self, point: Term) -> bool:
        try:
            return not self.inner.refutes(self.sign * (point - self.x) * derivative(self.f, self.x) >= 0)
        except RuleError:
            return False

    def _reaches(self, peak: Peak) -> Term:
        return conjunction() if peak.side is not None else unrolled(in_range(self.term, peak.point))

    def _passed(self, value: Term) -> bool:
        """A sample has a better value; or with no parameters, a fine search finds one."""
        if self.inner.refutes(self.within(self.f, value)):
            return True
        found = None if self.term.free else self.numerically()
        height = float(self.outer.samples(value).values(self.sign * value)[0]) if found else 0
        return found is not None and found[1] > height + _CLOSE * abs(height)

    def numerically(self) -> tuple[Term, float] | None:
        """The best point that doubles find, and the value of `sign * f` there."""
        return highest(self.f if self.sign > 0 else -self.f, self.x, self.low, self.high)

    def _inner_peaks(self) -> Iterator[Peak]:
        found = self.numerically() if self.x.integer and not self.term.free else None
        if found and found[0].op == "num" and abs(found[0].data) < _FAR:
            yield Peak(self.at(found[0]), found[0])
        for point in self._turning_points():
            yield Peak(self.at(point), point)

    def _ends(self) -> Iterator[Peak]:
        for end, side in self.ends:
            if self.x.integer and end.sort != LIMIT:
                point = end if end.integer else make("floor", end) if side == "-" else -make("floor", -end)
                yield Peak(self.at(point), point)
            elif (value := self._value_at(end, side)) is not None and value.sort == REAL:
                yield Peak(value, end, side)

    def _turning_points(self) -> Iterator[Term]:
        x = fresh(var("t"), [self.f, *self.scope.formulas]) if self.x.integer else self.x
        f = replace(self.f, {self.x: x})
        hints = tuple(part for part in open_subterms(*map(unrolled, self.hints)) if part.sort == REAL)[
            :_HINTS
        ]
        try:
            edges = [*(derivative(form, x) for form in islice(_forms(f, x), _FORMS)), *kinks(f, x)]
        except RuleError:
            return
        for point in (point for edge in edges for point in zeros(edge, x, self.outer, hints)):
            yield from (make("floor", point), make("floor", point) + 1) if self.x.integer else (point,)

    def limit_at(self, end: Term, side: str) -> Term | None:
        way = make("limit", self.x, self.f, end, data=side)
        search = self.scope.search
        key = ("limit at an end", way, self.scope.formulas)
        if key not in search.expansions:
            theorem = find_limit(way, self.outer)
            search.expansions[key] = {way: theorem} if theorem else {}
        return next((theorem.conclusion.args[3] for theorem in search.expansions[key].values()), None)

    def _value_at(self, end: Term, side: str) -> Term | None:
        if end.sort != LIMIT and self.outer.samples(self.term).finite(value := self.at(end)):
            return value
        return self.limit_at(end, side)
