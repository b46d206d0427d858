"""Sequences of places along which a body that swings has different limits."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from verifier.kernel.logical.deduction import assume, modus_ponens
from verifier.kernel.logical.limits import change_of_variable
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import INTEGER, LIMIT, OO, PI, Term, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.asymptotics.finding import Finder, place_at
from verifier.tactics.asymptotics.tail import Stuck, revalued, value_of
from verifier.tactics.rational import collected
from verifier.tactics.steps import eq, open_subterms


def subsequences(claim: Term, finder: Finder) -> Iterator[tuple[Theorem, Theorem]]:
    """What a one-sided `tends` says along some sequence of places, and what the limit along it is."""
    k, point = fresh(var("k", INTEGER), [claim]), claim.args[2]
    for far in _far_out(claim, k):
        with suppress(Stuck):
            way = finder.limit(make("limit", k, place_at(claim, far), OO, data=""))
            if point.sort != LIMIT:
                way = revalued(way, _proved(eq(value_of(way), point), finder))
            if value_of(way) is point:
                moved = change_of_variable(assume(claim), way)
                keeps, said = moved.conclusion.args
                if (kept := finder.truth(keeps)).conclusion is keeps:
                    yield modus_ponens(moved, kept), finder.limit(said)


def _proved(goal: Term, finder: Finder) -> Theorem:
    if (theorem := finder.scope.prove(goal)) is None:
        raise Stuck
    return theorem


def _far_out(claim: Term, k: Term) -> list[Term]:
    """Large values, in terms of k, a period apart for each wave, floor and sign that is linear in them."""
    t = fresh(var("t", claim.args[0].kind), [claim])
    parts = [part for part in open_subterms(body_at(claim, place_at(claim, t))) if t in part.free]
    if t.integer:
        return [4 * k, 4 * k + 1] if any(part.op in ("pow", "sin", "cos") for part in parts) else []
    found = []
    for part in (part for part in parts if part.op in ("sin", "cos", "floor")):
        summands = collected(part.args[0], lambda atom: t in atom.free)
        if speed := summands.get(((t, 1),)):
            period = (1 if part.op == "floor" else 2 * PI) / abs(speed)
            found += [(k + Fraction(quarter, 4)) * period for quarter in (0, 1, 2)]
    return list(dict.fromkeys(found))
