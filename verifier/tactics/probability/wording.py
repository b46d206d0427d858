"""How the steps of a mean's evaluation read in a proof."""

from enum import StrEnum

from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import Term, make
from verifier.tactics.inspection import is_explicit, size
from verifier.tactics.integration import Value
from verifier.tactics.integration.equality import equal, simplified
from verifier.tactics.integration.radicals import without_squares
from verifier.tactics.rational import tidy
from verifier.tactics.steps import as_stated, eq, open_subterms, transitive
from verifier.tactics.symbolic.factoring import equate
from verifier.tactics.symbolic.labels import labelled, readable
from verifier.tactics.symbolic.proof_state import Scope


class Step(StrEnum):
    """How the steps read in a proof."""

    LINEAR = "By linearity"
    INDEPENDENT = "By independence"
    SOLVE = "Solve the event for {x}, and use its law"
    AVERAGE = "Average over {x}"
    REST = "With {x} averaged out, average over the rest"
    SUM = "{quantity} has the law {law}"
    TAIL = "Integrate the tail of {quantity}"
    EXCHANGE = "Exchange the mean with the integral or sum"
    SAME = "The two sides average the same function"

    def of(self, value: Value, scope: Scope, **blanks: Term) -> Value:
        value = tidied(value, scope)
        return value._replace(equation=labelled(value.equation, self.value, **blanks))


def tidied(value: Value, scope: Scope) -> Value:
    """Roots and exponentials that an integral leaves often cancel."""
    term = value.term
    inside = open_subterms(plain := tidy(term))
    if is_explicit(term) and (make("exp", 0) in inside or sum(p.op in ("sqrt", "exp") for p in inside) > 2):
        plain = min(plain, tidy(without_squares(tidy(simplified(plain, scope).conclusion.args[1]))), key=size)
    if size(plain) >= size(term):
        plain = min(term, readable(normal(term)), key=size) if is_explicit(term) else term
        return value._replace(equation=as_stated(value.equation, eq(value.total, plain)))
    same = equate(term, plain, scope) if plain is tidy(term) else equal(term, plain, scope)
    return value._replace(equation=transitive(value.equation, same)) if same else value
