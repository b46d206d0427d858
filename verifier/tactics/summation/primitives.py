"""Primitives that are guessed from the shape of a term: cancelling summands, and polygamma functions."""

from math import factorial

from verifier.kernel.logical.calculus import derivative
from verifier.kernel.logical.normal import from_polynomial, normal, polynomial
from verifier.kernel.terms import ZERO, Term, make
from verifier.tactics.rational import coefficients, factorise
from verifier.tactics.steps import replace
from verifier.tactics.summation.hypergeometric import degree, is_rational, neat, shifted


def cancelling(term: Term, k: Term) -> tuple[Term, Term]:
    """A primitive of the summands that cancel against their neighbours, and the other summands."""
    primitive, left = ZERO, dict(polynomial(term))
    for monomial in [] if is_rational(term, k) else list(left):
        part = from_polynomial({monomial: left[monomial]}) if monomial in left else ZERO
        for shift in range(1, 4) if k in part.free else ():
            wanted = polynomial(-shifted(part, k, shift))
            if all(left.get(other) == c for other, c in wanted.items()):
                left = {
                    other: c for other, c in left.items() if other is not monomial and other not in wanted
                }
                primitive -= sum((shifted(part, k, i) for i in range(shift)), ZERO)
                break
    return primitive, term if primitive is ZERO else from_polynomial(left)


def by_polygamma(term: Term, k: Term) -> Term | None:
    """A primitive of a proper fraction whose divisors are linear."""
    if (form := factorise(term)) is None or not is_rational(term, k) or degree(term, k) >= 0:
        return None
    primitive = ZERO
    for base, power in form.powers:
        if power < 0 and k in base.free:
            if max(line := coefficients(base, k)) > 1:
                return None
            x = normal(k + neat(line.get(0, ZERO) / line[1]))
            regular = neat(term * x**-power)
            for i, order in enumerate(reversed(range(-power))):
                residue = (
                    replace(regular, {k: normal(k - x)}) * (-1) ** order / (factorial(i) * factorial(order))
                )
                primitive += neat(residue) * make("polygamma", order, x)
                regular = neat(derivative(regular, k))
    return primitive
