"""Polynomials in non-negative unknowns, by successive difference substitution.

The orthant is cut by the order of the unknowns, and in each piece every unknown becomes the next smaller plus
a difference. If no coefficient is then negative, the piece is done; if some are, it is cut again. This
settles most symmetric and cyclic inequalities, which are tight where their variables agree.
"""

from collections.abc import Sequence
from itertools import accumulate, pairwise, permutations
from typing import Any, TypeAlias

from flint import fmpq_mpoly_ctx

from verifier.kernel.enclosures.enclose import enclose
from verifier.kernel.logical.arithmetic import restate
from verifier.kernel.logical.deduction import instantiate
from verifier.kernel.logical.normal import polynomial
from verifier.kernel.terms import ONE, Term, conjunction, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.rational import as_term, atoms_in
from verifier.tactics.relations import as_sign
from verifier.tactics.steps import follows, implies
from verifier.tactics.symbolic.labels import text
from verifier.tactics.symbolic.proof_state import Scope

Plan: TypeAlias = dict[tuple[int, ...], "Plan"]  # how each piece is cut further; empty if it is not
MAX_UNKNOWNS, MAX_TERMS = 5, 1200
_WORK = (4_000, 20_000, 60_000)  # monomials over all pieces, by level of effort


def by_coefficients(goal: Term, scope: Scope) -> Theorem | None:
    sign = as_sign(goal)
    atoms = atoms_in(sign.gap)
    if sign.strict or not 2 <= len(atoms) <= MAX_UNKNOWNS or not all(scope.sign(atom) > 0 for atom in atoms):
        return None
    terms = {tuple(dict(m).get(atom, 0) for atom in atoms): c for m, c in polynomial(sign.gap).items()}
    degree = max(map(sum, terms))
    if any(sum(powers) < degree for powers in terms):  # 1 then takes its place in the order
        terms = {(*powers, degree - sum(powers)): c for powers, c in terms.items()}
        atoms.append(ONE)
    if len(atoms) > MAX_UNKNOWNS:
        return None
    ring = fmpq_mpoly_ctx.get(("x", len(atoms)), "lex")
    planner = _Planner(_WORK[scope.search.effort.level])
    whole = ring.from_dict(terms)
    plan = planner.plan(whole, 1 + scope.search.effort.choices)
    scope.search.limited |= planner.work < 0
    if plan is None:
        return None
    unknowns = [var(f"x{i}") for i in range(len(atoms))]
    law = instantiate(_non_negative(whole, unknowns, plan), tuple(zip(unknowns, atoms, strict=True)))
    theorem = scope.use(law)
    return theorem and scope.noted(restate(theorem, goal), bool(plan), unknowns=", ".join(map(text, atoms)))


def _in_differences(whole: Any, order: Sequence[int]) -> Any:
    sums = dict(zip(order, accumulate(whole.context().gens()), strict=True))
    return whole.compose(*(sums[i] for i in range(len(order))))


class _Planner:
    def __init__(self, work: int) -> None:
        self.work = work

    def plan(self, whole: Any, depth: int) -> Plan | None:
        self.work -= len(whole)
        coefficients = whole.coeffs()
        if all(c >= 0 for c in coefficients):
            return {}
        if depth == 0 or self.work < 0 or len(whole) > MAX_TERMS or sum(coefficients) < 0:
            return None
        pieces = {}
        for order in permutations(range(whole.context().nvars())):
            if (piece := self.plan(_in_differences(whole, order), depth - 1)) is None:
                return None
            pieces[order] = piece
        return pieces


def _non_negative(whole: Any, unknowns: list[Term], plan: Plan) -> Theorem:
    """That the polynomial is not negative where no unknown is."""
    claim = implies(conjunction(*(x >= 0 for x in unknowns)), as_term(whole, unknowns) >= 0)
    if not plan:
        return enclose(claim)
    pieces = []
    for order, further in plan.items():
        ordered = [unknowns[i] for i in order]
        differences = [ordered[0], *(high - low for low, high in pairwise(ordered))]
        piece = _non_negative(_in_differences(whole, order), unknowns, further)
        pieces.append(instantiate(piece, tuple(zip(unknowns, differences, strict=True))))
    return follows(claim, *pieces)
