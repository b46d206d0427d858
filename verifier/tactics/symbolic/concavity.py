"""A function that is concave in a variable is least at an end of that variable's range."""

from verifier.kernel.logical.calculus import derivative
from verifier.kernel.logical.deduction import assume
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import Term, conjunction
from verifier.kernel.theorem import Theorem
from verifier.tactics.relations import as_sign
from verifier.tactics.steps import conjuncts, follows, supposing
from verifier.tactics.symbolic.differentiation import Form, ends_of, forms_of, rise, scaled
from verifier.tactics.symbolic.proof_state import Scope


def by_concavity(goal: Term, scope: Scope) -> Theorem | None:
    sign, samples = as_sign(goal), scope.samples(goal)
    if not samples.size or scope.derivatives >= scope.search.effort.derivatives:
        return None
    for form in forms_of(sign.gap, scope):
        x, f = form.x, form.f
        ends = [
            c
            for c in ends_of(x, scope)
            if samples.finite(v := substitute(f, {x: c})) and -1 not in samples.signs(v)
        ]
        low, high = (next((c for c in ends if samples.signs(x - c) == {side}), None) for side in (1, -1))
        if low is None or high is None or 1 in samples.signs(derivative(form.slope, x)):
            continue
        if theorem := _between_ends(form, low, high, sign.of(f), scope):
            return scaled(goal, form, scope.noted(theorem, x=x.name, low=low, high=high), scope)
        return None
    return None


def _between_ends(form: Form, low: Term, high: Term, goal: Term, scope: Scope) -> Theorem | None:
    """If f' >= 0 at x then f rose all the way from the low end; if not, it falls to the high one."""
    x, f, _, slope = form
    premises = [scope.prove(substitute(goal, {x: end})) for end in (low, high)]
    premises += [scope.prove(low <= x), scope.prove(x <= high)]
    for case, g, start, end in ((slope >= 0, f, low, x), (slope <= 0, -f, x, high)):
        if None in premises:
            return None

        def steeper(goal: Term, t: Term, inside: Scope, left: bool = end is x) -> Theorem | None:
            falling = rise(-slope, x, *((t, x) if left else (x, t)), False, inside)
            smooth = inside.prove(conjunction(*conjuncts(goal)[:-1]))
            return falling and smooth and follows(goal, falling, smooth, *map(assume, inside.formulas))

        step = rise(g, x, start, end, False, scope.given(case), steeper)
        premises.append(step and supposing(case, step))
    return None if None in premises else follows(goal, *filter(None, premises))
