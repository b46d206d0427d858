"""Which variable to cut: the one whose range most blurs the relations that are still undecided."""

from fractions import Fraction

from verifier.kernel.enclosures.interval_scope import Scope
from verifier.kernel.enclosures.subdivision import Case
from verifier.kernel.enclosures.taylor import EFFORT
from verifier.kernel.errors import RuleError
from verifier.kernel.interval import INF, NINF, Interval
from verifier.kernel.logical.calculus import derivative
from verifier.kernel.terms import RELATIONS, Term
from verifier.tactics.steps import open_subterms

_CAP = 10**100  # stands for an unbounded effect, so that such variables tie and take turns
_LINEAR_SHARE = Interval.of(Fraction(1, 32))


def influences(case: Case, variables: list[Term]) -> dict[Term, float]:
    """Each relation shares one vote among its variables."""
    scope, votes = Scope(case.box, EFFORT), dict.fromkeys(variables, 0.0)
    for relation in open_subterms(case.formula):
        if relation.op in RELATIONS:
            left, right = relation.args
            gap = left - right if relation.op in ("lt", "le") else right - left  # closed if this is positive
            effects = {x: _effect(gap, x, scope) for x in variables if x in gap.free}
            total = sum(effects.values()) or 1.0
            for x, effect in effects.items():
                votes[x] += effect / total
    return votes


def _effect(gap: Term, x: Term, scope: Scope) -> float:
    """Taylor forms follow a constant slope exactly, so it is mostly the slope's variation that counts."""
    try:
        slope, span = scope(derivative(gap, x)), scope(x)
    except RuleError:
        return float(_CAP)
    if not span.bounded and (slope.lo >= 0 and span.lo is not NINF or slope.hi <= 0 and span.hi is not INF):
        return 0.0  # its worst value is at the finite end
    effect = (slope - slope + abs(slope) * _LINEAR_SHARE) * (span - span)
    return float(effect.hi if effect.hi < _CAP else _CAP)
