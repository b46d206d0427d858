"""Completes squares, to show a reader why a polynomial inequality that Z3 has decided holds."""

from collections import Counter

from verifier.kernel.logical.normal import Monomial, polynomial
from verifier.kernel.terms import ZERO, Term, num
from verifier.numeric.rationals import as_fraction
from verifier.tactics.rational import product_of
from verifier.tactics.relations import ORDERS, as_sign

_MOST_MONOMIALS, _MOST_SQUARES = 30, 6


def sum_of_squares(goal: Term) -> Term | None:
    """The gap, if completing one square after another leaves nothing, or a positive number."""
    if goal.op not in ORDERS or len(polynomial(as_sign(goal).gap)) < 3:  # too short to need completing
        return None
    (gap, strict), total = as_sign(goal), ZERO
    for _ in range(_MOST_SQUARES + 1):
        rest = {m: as_fraction(c) for m, c in polynomial(gap - total).items()}
        if not any(rest):
            constant = rest.get((), 0)
            shown = total is not ZERO and (constant > 0 if strict else constant >= 0)
            return total + num(constant) if shown else None
        even = [m for m, c in rest.items() if m and c > 0 and all(power % 2 == 0 for _, power in m)]
        if not even or len(rest) > _MOST_MONOMIALS:
            return None
        square = max(even, key=lambda monomial: sum(power for _, power in monomial))
        half, weight = Counter({atom: power // 2 for atom, power in square}), rest.pop(square)
        crossing = (num(c / weight / 2) * _over(m, half) for m, c in rest.items() if Counter(dict(m)) >= half)
        total += num(weight) * sum(crossing, product_of(half.items())) ** 2
    return None


def _over(monomial: Monomial, divisor: Counter[Term]) -> Term:
    return product_of((Counter(dict(monomial)) - divisor).items())
