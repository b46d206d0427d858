"""Which variable to cut: the one whose range most widens the relations that are still undecided."""

from verifier.kernel.calculus import derivative
from verifier.kernel.errors import RuleError
from verifier.kernel.scope import Scope
from verifier.kernel.subdivision import Case
from verifier.kernel.taylor import EFFORT
from verifier.kernel.terms import RELATIONS, Term
from verifier.tactics.steps import open_subterms

_CAP = 10**100  # stands for an unbounded effect, so that such variables tie and take turns


def influences(case: Case, variables: list[Term]) -> dict[Term, float]:
    """Each relation shares one vote among its variables, by slope times width."""
    scope, votes = Scope(case.box, EFFORT), dict.fromkeys(variables, 0.0)
    for relation in open_subterms(case.formula):
        if relation.op in RELATIONS:
            gap = relation.args[0] - relation.args[1]
            effects = {x: _effect(gap, x, scope) for x in variables if x in gap.free}
            total = sum(effects.values()) or 1.0
            for x, effect in effects.items():
                votes[x] += effect / total
    return votes


def _effect(gap: Term, x: Term, scope: Scope) -> float:
    try:
        slope = scope(derivative(gap, x))
    except RuleError:
        return float(_CAP)
    effect = abs(slope) * (scope(x) - scope(x))
    return float(effect.hi if effect.hi < _CAP else _CAP)
