"""Takes a mean with variables in place of what is not random and not plain, so that there are samples."""

from itertools import permutations

from verifier.kernel.expectation import expectation, parts
from verifier.kernel.logical.deduction import instantiate
from verifier.kernel.logical.definitions import unrolled
from verifier.kernel.substitution import fresh
from verifier.kernel.terms import REAL, ZERO, Term, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_explicit, size
from verifier.tactics.integration import Value
from verifier.tactics.probability.events import plainly
from verifier.tactics.probability.outcomes import Evaluator
from verifier.tactics.probability.ranges import positive
from verifier.tactics.relations import ORDERS
from verifier.tactics.steps import cut, open_subterms, replace
from verifier.tactics.symbolic.proof_state import Scope

_LONG_LEVEL = 12  # subterms


def generally(term: Term, scope: Scope, again: Evaluator) -> Value | None:
    """Those are sums, terms of sequences, and several long levels with which one variable is compared."""
    body, draws = parts(term)
    if any(x.sort != REAL or law.op != "distribution" for x, law in draws.items()):
        return None
    inside = open_subterms(body, *draws.values())
    fixed = [part for part in inside if part.free.isdisjoint(draws) and part.sort == REAL]
    hidden = [part for part in fixed if part.op in ("call", "sum") and unrolled(part) is part]
    facts = [sign for part in hidden if part.op == "sum" and (sign := positive(part, scope))]
    bounds = [set(part.args) for part in inside if part.op in ORDERS and draws.keys() & part.args]
    levels = [part for part in fixed if size(part) > _LONG_LEVEL and any(part in sides for sides in bounds)]
    if not hidden and len(levels) > 1 and len(draws) == 1:
        hidden, facts = levels, _orders(levels, scope)
    names: dict[Term, Term] = {}
    for part in hidden:
        names[part] = fresh(var("u"), [body, term, *scope.formulas, *names.values()])
    if not names:
        return None
    known = (replace(formula, names) for formula in (*scope.formulas, *(fact.conclusion for fact in facts)))
    general = expectation(replace(body, names), {x: replace(law, names) for x, law in draws.items()})
    value = again(general, scope.only(filter(is_explicit, known)))
    back = tuple((name, part) for part, name in names.items())
    return value and Value(*(cut(instantiate(theorem, back), facts) for theorem in value))


def _orders(levels: list[Term], scope: Scope) -> list[Theorem]:
    pairs = permutations([*levels, ZERO], 2)
    return list(filter(None, (scope.known(a >= b) or plainly(a > b, scope) for a, b in pairs)))
