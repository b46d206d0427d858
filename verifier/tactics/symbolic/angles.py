"""Equations between sums of inverse trigonometric functions and multiples of pi."""

from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import PI, Term, make
from verifier.kernel.theorem import Theorem
from verifier.tactics.identities import nearest_fraction
from verifier.tactics.relations import gap_of
from verifier.tactics.steps import at, each, eq, follows, open_subterms
from verifier.tactics.symbolic.expansion import by_expansion
from verifier.tactics.symbolic.lemmas import lemma
from verifier.tactics.symbolic.proof_state import Scope


def by_sines(goal: Term, scope: Scope) -> Theorem | None:
    """An angle within a half turn of 0 is 0 if its sine is, and that is a matter of algebra."""
    gap = normal(gap_of(goal))
    if not gap.free and len(angles := [part for part in open_subterms(gap) if part.op == "atan"]) > 1:
        guesses = [(2 * angle, nearest_fraction(2 * angle / PI)) for angle in angles]
        exact = [eq(double, share * PI) for double, share in guesses if share is not None]
        if len(exact) == len(angles) and (values := each(exact, scope.prove)):  # each alone is far less work
            return follows(goal, *values)
    sine = by_expansion(eq(make("sin", gap), 0), scope)
    small = sine and scope.prove((gap > -PI) & (gap < PI))
    return sine and small and scope.noted(follows(goal, sine, small, at(lemma("sin-basic"), x=gap)))
