"""An inverse function's value becomes an unknown, of which its equation is known."""

from verifier.catalogue.functions import ENTRIES
from verifier.kernel.logical.deduction import assume
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import Term
from verifier.kernel.theorem import Theorem
from verifier.tactics.steps import at, open_subterms, parts_of
from verifier.tactics.symbolic.generalisation import generalising
from verifier.tactics.symbolic.lemmas import lemma
from verifier.tactics.symbolic.proof_state import Scope


def inverses_in(*formulas: Term) -> list[Term]:
    return [term for term in open_subterms(*formulas) if term.op in ENTRIES and ENTRIES[term.op].equation]


def by_inverting(goal: Term, scope: Scope) -> Theorem | None:
    formulas = scope.bearing_on(goal)
    groups: dict[Term, list[Term]] = {}
    for term in inverses_in(goal, *formulas):
        groups.setdefault(normal(term), []).append(term)
    known = list(map(assume, formulas))
    for term, *_ in groups.values():
        if (equation := scope.use(at(lemma(ENTRIES[term.op].equation), x=term.args[0]))) is None:
            return None
        own, *more = parts_of(equation)  # its symmetry serves only beside another value
        facts = [scope.use(fact) if fact.conclusion.op == "implies" else fact for fact in more]
        known += [own, *(f for f in facts if f and (f.conclusion.op != "eq" or len(groups) > 1))]
    return generalising(goal, scope, known, list(groups.values()))
