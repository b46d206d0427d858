"""The change of a convex or concave function lies between what its slopes at the two ends predict."""

from verifier.kernel.logical.calculus import derivative, monotone
from verifier.kernel.logical.deduction import assume, discharge, generalise, instantiate
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import Term, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.asymptotics.equations import HOLE
from verifier.tactics.steps import conjuncts, detach, each, follows, specialised, supposing
from verifier.tactics.symbolic.proof_state import Scope

START, END = var("#start"), var("#end")
_FAR = (START > 2) & (END > 2)


def between_tangents(f: Term, scope: Scope) -> Theorem | None:
    """If START and END are above 2, bounds on f(END) - f(START), where f is a term in HOLE."""
    scope = scope.given(_FAR)
    a, b = START, END
    slopes = [_at(derivative(f, HOLE), end) * (b - a) for end in (a, b)]
    for sign in (1, -1):
        above = _above_tangent(sign * f, scope)
        if above is not None:
            change, (low, high) = _at(f, b) - _at(f, a), slopes[::sign]
            mirrored = instantiate(supposing(_FAR, above), ((a, b), (b, a)))
            return supposing(_FAR, follows((change >= low) & (change <= high), above, mirrored, assume(_FAR)))
    return None


def _at(f: Term, point: Term) -> Term:
    return substitute(f, {HOLE: point})


def _above_tangent(f: Term, scope: Scope) -> Theorem | None:
    """f - f'(START)*y falls up to START and rises after it, if f' rises."""
    slope, y = derivative(f, HOLE), var("#between")
    gap, cases = f - _at(slope, START) * HOLE, []
    for sign, (low, high), (first, last) in [(1, (START, END), (START, y)), (-1, (END, START), (y, START))]:
        here = scope.given(low <= high)
        steeper = _rises(slope, first, last, here.given(low < y, y < high), [])
        if steeper is None:
            return None
        steeper = generalise(y, supposing((low < y) & (y < high), steeper))
        if (case := _rises(sign * gap, low, high, here, [steeper])) is None:
            return None
        cases.append(discharge(low <= high, case))
    return follows(_at(gap, END) >= _at(gap, START), *cases)


def _rises(f: Term, low: Term, high: Term, scope: Scope, known: list[Theorem]) -> Theorem | None:
    """By the mean value theorem, with the sign of the slope from what is `known` everywhere inside."""
    theorem = monotone(f, HOLE, low, high, False)

    def everywhere(goal: Term) -> Theorem | None:
        if goal.op != "forall":
            return scope.prove(goal)
        lemmas = [specialised(universal, HOLE) for universal in known]
        proof = scope.prove_from(lemmas, goal.args[1], scope.formulas)
        return proof and generalise(HOLE, proof)

    premises = each(conjuncts(theorem.conclusion.args[0]), everywhere)
    return None if premises is None else detach(theorem, *premises)
