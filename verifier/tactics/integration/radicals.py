"""Identities that no expansion finds: among logs of radicals, and between sides with equal squares."""

from flint import fmpz_mat

from verifier.kernel.enclosures.enclose import precision
from verifier.kernel.terms import ONE, ZERO, Term, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.integration.termwise import Prover
from verifier.tactics.rational import coefficients, factorise, product_of, tidy
from verifier.tactics.steps import (
    at,
    detach,
    each,
    eq,
    fact,
    follows,
    identity,
    implies,
    open_subterms,
    rewritten,
)
from verifier.tactics.symbolic.proof_state import Scope
from verifier.tactics.symbolic.quadratics import squared_atoms

MAX_LOGS, MAX_MULTIPLE = 8, 12
_A, _B = var("a"), var("b")


def without_squares(term: Term) -> Term:
    """With its radicand for the square of each square root. The same term, if there is no such square."""
    factored = factorise(term) if any(part.op == "sqrt" for part in open_subterms(term)) else None
    if factored is None:
        return term
    sides = [product_of((b, sign * k) for b, k in factored.powers if sign * k > 0) for sign in (1, -1)]
    for position, side in enumerate(sides):
        for root in (atom for atom in squared_atoms(side) if atom.op == "sqrt"):
            parts = coefficients(side, root).items()
            sides[position] = sum((c * root.args[0] ** (k // 2) * root ** (k % 2) for k, c in parts), ZERO)
            return without_squares(tidy(factored.constant * sides[0] / sides[1]))
    return term


def dependent_log(term: Term, scope: Scope, equal: Prover) -> Theorem | None:
    """One log as a combination of others. Lattice reduction finds the relation at a sample."""
    logs = list(dict.fromkeys(part for part in open_subterms(term) if part.op == "log"))
    samples = scope.samples(term)
    if not 1 < len(logs) <= MAX_LOGS or not samples.size:
        return None
    values = [samples.values(log)[0] for log in logs]
    if not all(value.is_finite() for value in values):
        return None
    with precision(160):
        scaled = [int((value * 2**100).mid().floor().unique_fmpz() or 0) for value in values]
    rows = [[int(i == j) for j in range(len(logs))] + [value] for i, value in enumerate(scaled)]
    relation = [(log, int(k)) for log, k in zip(logs, fmpz_mat(rows).lll().tolist()[0], strict=False) if k]
    if any(abs(k) > MAX_MULTIPLE for _, k in relation) or not scope.vanishes(
        sum((k * g for g, k in relation), ZERO)
    ):
        return None
    product, laws = ONE, []
    for log, k in relation:
        laws += [fact("log-power", x=log.args[0], y=k), fact("log-product", x=product, y=log.args[0] ** k)]
        product *= log.args[0] ** k
    steps = [step for law in laws if (step := scope.use(law))]
    if len(steps) < len(laws) or (unit := equal(product, ONE, scope)) is None:
        return None
    (first, k), *others = relation
    combination = sum((-j * log for log, j in others), ZERO) / k
    return follows(eq(first, combination), *steps, rewritten(make("log", product), unit), fact("log-one"))


def by_squares(left: Term, right: Term, scope: Scope, equal: Prover) -> Theorem | None:
    """Two products of square roots that have one sign."""
    squares = [without_squares(side**2) for side in (left, right)]
    has_root = [
        any(part.op == "sqrt" and part.free for part in open_subterms(*sides))
        for sides in ((left, right), squares)
    ]
    if has_root != [True, False] or not (sign := scope.sign(right)):
        return None
    signs = each((sign * side >= 0 for side in (left, right)), scope.prove)
    pairs = (left**2, squares[0]), (squares[0], squares[1]), (right**2, squares[1])
    same = [step for pair in pairs if signs and (step := equal(*pair, scope))]
    if not signs or len(same) < len(pairs):
        return None
    law = identity(implies((sign * _A >= 0) & (sign * _B >= 0) & eq(_A**2, _B**2), eq(_A, _B)))
    return detach(at(law, a=left, b=right), *signs, follows(eq(left**2, right**2), *same))
