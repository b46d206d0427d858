"""Takes logs of both sides where they are products and powers, and merges a sum of logs."""

from fractions import Fraction
from math import lcm

from verifier.kernel.logical.normal import normal, polynomial
from verifier.kernel.terms import Term, make, num
from verifier.kernel.theorem import Theorem
from verifier.numeric.rationals import as_fraction
from verifier.tactics.inspection import size
from verifier.tactics.rational import atoms_in, coefficients, product_of
from verifier.tactics.relations import as_sign
from verifier.tactics.steps import fact, follows
from verifier.tactics.symbolic.connectives import by_cases
from verifier.tactics.symbolic.expansion import expand
from verifier.tactics.symbolic.proof_state import Scope

MAX_MERGED_DEGREE = 24


def by_taking_logs(goal: Term, scope: Scope) -> Theorem | None:
    """For a gap A*T**k + B in which T is an exponential that no derivative would remove, or a root."""
    sign = as_sign(goal)
    candidates = [atom for atom in atoms_in(sign.gap) if atom.free and _is_hard_power(atom, sign.gap)]
    for atom in sorted(candidates, key=size, reverse=True)[: scope.search.effort.choices]:
        parts = coefficients(sign.gap, atom)
        if len(parts) != 2 or 0 not in parts:
            continue
        first, second = parts[max(parts)] * atom ** max(parts), parts[0]
        if scope.sign(first) * scope.sign(second) < 0:
            large, small = (first, -second) if scope.sign(first) > 0 else (second, -first)
            order = _order_by_logs(small, large, sign.strict, scope)
            if order is None and scope.see(small > 0) is None and (small <= 0) not in scope.formulas:
                return by_cases(goal, scope, [small <= 0, small > 0])
            if order and (theorem := scope.leaving(sign.of(make("log", large) - make("log", small)))):
                return follows(goal, order, theorem)
    return None


def _is_hard_power(atom: Term, gap: Term) -> bool:
    if atom.op != "exp":
        return atom.op in ("pow", "gamma")
    linear = all(
        sum(k if a.op == "var" else 2 for a, k in m if a.free) <= 1 for m in polynomial(atom.args[0])
    )
    return not linear or len(polynomial(gap)) == 2


def _order_by_logs(small: Term, large: Term, strict: bool, scope: Scope) -> Theorem | None:
    x, y = (small, large) if strict else (large, small)
    return scope.use(fact("log-increasing", x=x, y=y))


def by_merging_logs(goal: Term, scope: Scope) -> Theorem | None:
    """For a gap that is a constant plus rational multiples of logs."""
    sign = as_sign(goal)
    summands = {monomial: as_fraction(c) for monomial, c in polynomial(normal(sign.gap)).items()}
    constant = summands.pop((), Fraction(0))
    if not summands or any([(atom.op, power) for atom, power in m] != [("log", 1)] for m in summands):
        return None
    scale = lcm(*(c.denominator for c in summands.values()))
    powers = [(monomial[0][0].args[0], int(c * scale)) for monomial, c in summands.items()]
    if sum(abs(power) for _, power in powers) > MAX_MERGED_DEGREE:
        return None
    if constant:
        powers.append((make("exp", num(abs(constant) * scale)), 1 if constant > 0 else -1))
    large, small = (product_of((base, k * side) for base, k in powers if k * side > 0) for side in (1, -1))
    theorem = scope.leaving(sign.of(large - small))
    order = theorem and _order_by_logs(small, large, sign.strict, scope)
    if theorem is None or order is None:
        return None
    difference = make("log", large) - make("log", small)
    equation = expand(scale * sign.gap - difference, scope)
    if normal(equation.conclusion.args[1] if equation else scale * sign.gap - difference) is not num(0):
        return None
    return follows(goal, theorem, order, *([equation] if equation else []))
