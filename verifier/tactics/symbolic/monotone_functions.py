"""Compares two values of a special function by their arguments, from the sign of its slope between them."""

from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.logical.deduction import modus_ponens
from verifier.kernel.logical.normal import polynomial
from verifier.kernel.substitution import fresh
from verifier.kernel.terms import Term, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import SPECIAL, is_differentiable
from verifier.tactics.relations import as_sign
from verifier.tactics.steps import follows
from verifier.tactics.symbolic.differentiation import rise
from verifier.tactics.symbolic.proof_state import Scope


def compared_values(goal: Term) -> tuple[Term, Term] | None:
    """The smaller and the larger, if the goal compares two values of one function."""
    summands = sorted(polynomial(as_sign(goal).gap).items(), key=lambda summand: summand[1])
    if len(summands) != 2 or summands[0][1] != -summands[1][1]:
        return None
    if any([power for _, power in monomial] != [1] for monomial, _ in summands):
        return None
    small, large = (monomial[0][0] for monomial, _ in summands)
    return (small, large) if small.op == large.op and small.op in SPECIAL else None


def by_monotone_function(goal: Term, scope: Scope) -> Theorem | None:
    if (values := compared_values(goal)) is None:
        return None
    small, large = values
    places = [i for i, (a, b) in enumerate(zip(small.args, large.args, strict=True)) if a is not b]
    start, end = small.args[places[0]], large.args[places[0]]
    if len(places) > 1 or not (direction := scope.sign(end - start)):
        return None
    t, strict = fresh(var("t"), [goal, *scope.formulas]), as_sign(goal).strict
    f = make(small.op, *(t if i in places else a for i, a in enumerate(small.args)))
    if t not in f.args[-2 if FUNCTIONS[f.op].other_slope else -1 :] or not is_differentiable(f):
        return None
    low, high = (start, end) if direction > 0 else (end, start)
    ordered = scope.prove(low < high if strict else low <= high)
    step = ordered and rise(f if direction > 0 else -f, t, low, high, strict, scope)
    return ordered and step and scope.noted(follows(goal, modus_ponens(step, ordered)), function=f.op)
