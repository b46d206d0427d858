"""Limits and derivatives of integrals, by their closed forms."""

from verifier.kernel.logical.deduction import congruence, generalise, modus_ponens
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import APPROACHES, FUNCTION, REAL, SEQUENCE, Term, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.integration.closed_forms import evaluate
from verifier.tactics.integration.inferences import totals_in
from verifier.tactics.steps import follows, open_subterms, replace, rewritten
from verifier.tactics.symbolic.proof_state import Scope


def under_approach(goal: Term, scope: Scope) -> Theorem | None:
    """For a total that has one closed form at every value of the moving variable."""
    for binder in open_subterms(goal):
        if binder.op not in (*APPROACHES, "derivative") or binder.args[1].sort != REAL:
            continue
        p = fresh(binder.args[0], [goal, *scope.formulas])
        body = body_at(binder, p)
        if value := next(filter(None, (evaluate(total, scope) for total in totals_in(body))), None):
            same = rewritten(body, value.equation)
            f = fresh(var("f", SEQUENCE if p.integer else FUNCTION), [goal])
            template = replace(goal, {binder: make(binder.op, p, f(p), *binder.args[2:], data=binder.data)})
            sides = (make("lambda", p, side, data="") for side in same.conclusion.args)
            step = modus_ponens(congruence(template, f, *sides), generalise(p, same))
            theorem = scope.prove(step.conclusion.args[1])
            return theorem and follows(goal, theorem, step)
    return None
