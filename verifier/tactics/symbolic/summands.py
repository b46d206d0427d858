"""A long sum of functions of one variable each is bounded a variable at a time."""

from verifier.kernel.logical.deduction import instantiate
from verifier.kernel.logical.normal import Polynomial, from_polynomial, polynomial
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import Term
from verifier.kernel.theorem import Theorem
from verifier.tactics.relations import as_sign
from verifier.tactics.steps import follows
from verifier.tactics.symbolic.proof_state import Scope


def by_summands(goal: Term, scope: Scope) -> Theorem | None:
    """The part of the gap in each variable, with an equal share of the constant, has the gap's sign."""
    sign, parts, constant = as_sign(goal), dict[Term, Polynomial](), Polynomial()
    for monomial, coefficient in polynomial(sign.gap).items():
        if len(free := {x for atom, _ in monomial for x in atom.free}) > 1:
            return None
        (parts.setdefault(free.pop(), {}) if free else constant)[monomial] = coefficient
    if not parts:
        return None
    share = {monomial: c / len(parts) for monomial, c in constant.items()}
    models: dict[str, Term] = {}  # parts that differ only in their variable are proved once, for this one
    shown: dict[object, Theorem | None] = {}
    lemmas = []
    for x, part in parts.items():
        model = models.setdefault(x.kind, x)
        own = scope.only(substitute(formula, {x: model}) for formula in scope.formulas if formula.free == {x})
        claim = substitute(sign.of(from_polynomial(part | share)), {x: model})
        theorem = shown[claim, own.formulas] = shown.get((claim, own.formulas)) or own.leaving(claim)
        if theorem is None:
            return None
        lemmas.append(theorem if x is model else instantiate(theorem, ((model, x),)))
    return follows(goal, *lemmas)
