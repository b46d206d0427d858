"""A convergent bound on a body, that serves for every value of a parameter near a point."""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.deduction import generalise
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import LIMIT, ONE, Term, in_range, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.asymptotics.tail import Stuck
from verifier.tactics.integration.inferences import Inside, ways_through
from verifier.tactics.integration.neighbourhoods import Neighbourhood, needed
from verifier.tactics.steps import as_stated, at, detach, follows, identity, implies, supposing
from verifier.tactics.symbolic.proof_state import Scope

_a, _b, _A, _B = map(var, "abAB")
_PARTS = (abs(_a) <= _A) & (abs(_b) <= _B)
_JOINED = {"add": abs(_a + _b) <= _A + _B, "sub": abs(_a - _b) <= _A + _B, "mul": abs(_a * _b) <= _A * _B}


class Domination(NamedTuple):
    bound: Term  # an integral or a series
    posed: Theorem
    pointwise: Theorem


def throughout(inside: Inside, theorem: Theorem, scope: Scope) -> Theorem:
    """For every point of the range, what was proved in the scope of `inside`."""
    where = in_range(inside.total, inside.x)
    ways = ways_through(where)
    own = next(way for way in ways if scope.given(way).formulas == inside.scope.formulas)
    others = [
        needed(scope.prove(way.args[1].args[1] <= way.args[0].args[0])) for way in ways if way is not own
    ]
    return generalise(inside.x, follows(implies(where, theorem.conclusion), supposing(own, theorem), *others))


def dominating(inside: Inside, body: Term, near: Neighbourhood, scope: Scope) -> Domination:
    """`inside` is taken in `scope`, which keeps the parameter in the neighbourhood."""
    for flat in (True, False):
        with suppress(Stuck):
            size = _Sizes(near, inside.scope, flat).of(body)
            bound = inside.over(size.conclusion.args[1])
            posed = needed(near.outer.prove(make("wellposed", bound)))
            return Domination(bound, posed, throughout(inside, size, scope))
    raise Stuck


class _Sizes(NamedTuple):
    """Bounds a term factor by factor, since each may be largest at another end. `flat` puts 1 for a sine."""

    near: Neighbourhood
    scope: Scope
    flat: bool

    def of(self, term: Term) -> Theorem:
        if term.op == "neg":
            inner = self.of(term.args[0])
            return follows(abs(term) <= inner.conclusion.args[1], inner)
        if term.op == "div" and term.args[0] is not ONE:
            product = self.of(term.args[0] * (1 / term.args[1]))
            return as_stated(product, abs(term) <= product.conclusion.args[1])
        if term.op == "mul":
            return self._joined(term)
        for size in self._guesses(term):
            claim = abs(term) <= size
            if not self.scope.refutes(claim) and (theorem := self._shown(term, size)):
                return theorem
        if term.op in _JOINED:
            return self._joined(term)
        raise Stuck

    def _joined(self, term: Term) -> Theorem:
        (a, b), sizes = term.args, [self.of(part) for part in term.args]
        A, B = (size.conclusion.args[1] for size in sizes)
        return detach(at(identity(implies(_PARTS, _JOINED[term.op])), a=a, b=b, A=A, B=B), *sizes)

    def _shown(self, term: Term, size: Term) -> Theorem | None:
        if size is abs(term):
            return compute(size <= size)
        sign = self.scope.sign(term)
        positive = term if sign > 0 else -term
        sides = self.scope.prove((positive >= 0 if sign else term <= size) & (positive <= size))
        return sides and follows(abs(term) <= size, sides)

    def _guesses(self, term: Term) -> Iterator[Term]:
        near, sign = self.near, self.scope.sign(term)
        if term.op in ("sin", "cos"):
            small = term.op == "sin" and not self.flat and near.x not in term.free
            yield abs(term.args[0]) if small else ONE
        if near.x not in term.free:
            yield from [term if sign > 0 else -term] if sign else []
            yield abs(term)
            return
        ends = (substitute(term, {near.x: end}) for end in (near.low, near.high) if end.sort != LIMIT)
        values = [end for end in ends if self.scope.samples(end).finite(end)]
        sizes = [value if sign > 0 else -value if sign else abs(value) for value in values]
        yield from sizes
        if len(sizes) == 2:
            yield sizes[0] + sizes[1]
        yield ONE
