"""Goals with means in them: by their values, or by averaging the same function on both sides."""

from verifier.kernel.logical.definitions import unfold
from verifier.kernel.terms import Term
from verifier.kernel.theorem import Theorem
from verifier.tactics.integration.inferences import shown
from verifier.tactics.probability.means import converges, mean_of, means_in
from verifier.tactics.steps import follows, open_subterms, rewritten
from verifier.tactics.symbolic.proof_state import Scope


def has_mean(goal: Term) -> bool:
    return any(
        part.op in ("expect", "pr") for part in (goal.args if goal.op == "wellposed" else open_subterms(goal))
    )


def by_averaging(goal: Term, scope: Scope) -> Theorem | None:
    if goal.op == "wellposed":
        return converges(goal.args[0], scope)
    released = [p for p in open_subterms(goal) if p.op == "pr" and p.args[2].op in ("law", "iid")]
    if released:
        return _using([unfold(part) for part in released], goal, scope)
    return _using([value.equation for mean in means_in(goal) if (value := mean_of(mean, scope))], goal, scope)


def _using(equations: list[Theorem], goal: Term, scope: Scope) -> Theorem | None:
    steps, rest = [], goal
    for equation in equations:
        steps.append(rewritten(rest, equation))
        rest = steps[-1].conclusion.args[1]
    theorem = shown(rest, scope) if rest is not goal else None
    return theorem and follows(goal, theorem, *steps)
