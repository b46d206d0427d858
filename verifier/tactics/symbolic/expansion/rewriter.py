"""The steps that the rules for single functions are made of."""

from collections.abc import Sequence
from fractions import Fraction
from math import gcd, lcm

from flint import fmpz

from verifier.kernel.logical.normal import Monomial, from_polynomial, normal, polynomial, rank
from verifier.kernel.terms import ZERO, Term, num
from verifier.kernel.theorem import Theorem
from verifier.numeric.rationals import as_fmpq, as_fraction
from verifier.tactics.inspection import size
from verifier.tactics.rational import atoms_in, factorise, product_of
from verifier.tactics.steps import as_stated, eq, fact, rewritten
from verifier.tactics.symbolic.factoring import equate, oriented
from verifier.tactics.symbolic.proof_state import Scope

MAX_MULTIPLE, MAX_FACTORED = 12, 10**9
HALF = Fraction(1, 2)


def stating(theorem: Theorem | None, left: Term, right: Term) -> Theorem | None:
    """The same equation, with exactly these sides."""
    return theorem and as_stated(theorem, eq(left, right))


def summand(monomial: Monomial, coefficient: Fraction) -> Term:
    return from_polynomial({monomial: as_fmpq(coefficient)}) if coefficient else ZERO


def summands_of(term: Term) -> list[tuple[Monomial, Fraction]]:
    ordered = sorted(polynomial(term).items(), key=lambda item: [(rank(a), k) for a, k in item[0]])
    return [(monomial, as_fraction(coefficient)) for monomial, coefficient in ordered]


def has_compound_divisor(term: Term) -> bool:
    return any(a.op == "div" and len(polynomial(a.args[1])) > 1 for m in polynomial(term) for a, _ in m)


class Rewriter:
    """Rewrites in a scope. `around` holds every subterm of the goal, with which arguments are shared."""

    def __init__(self, scope: Scope, around: Sequence[Term]) -> None:
        self.scope, self.around = scope, around

    def using(self, name: str, left: Term, **values: Term | Fraction | int) -> Theorem | None:
        """An axiom as an equation for `left`, which is one of its sides up to normal form."""
        law = fact(name, **values)
        if (theorem := self.scope.use(law) if law.conclusion.op == "implies" else law) is None:
            return None
        first, second = theorem.conclusion.args
        return stating(theorem, left, second if normal(first) is normal(left) else first)

    def with_argument(self, term: Term, argument: Term) -> Theorem | None:
        equation = equate(term.args[0], argument, self.scope)
        return equation and rewritten(term, equation)

    def cancelled(self, term: Term) -> Theorem | None:
        """Cancels common factors in the argument."""
        argument = term.args[0]
        if all(atom.op != "div" for atom in atoms_in(argument)) or not (whole := factorise(argument)):
            return None
        simpler = whole.term
        if not has_compound_divisor(simpler):
            parts = [factorise(summand(*part)) for part in summands_of(simpler)]
            simpler = sum((part.term for part in parts if part), ZERO)
        return self.with_argument(term, simpler) if size(normal(simpler)) < size(normal(argument)) else None

    def unit(self, monomial: Monomial, coefficient: Fraction, ops: tuple[str, ...]) -> Fraction:
        """The greatest common divisor of the monomial's coefficients in the arguments of these functions."""
        found = [abs(coefficient)]
        for other in self.around:
            if other.op in ops and monomial in polynomial(other.args[0]):
                found.append(abs(as_fraction(polynomial(other.args[0])[monomial])))
        unit = Fraction(gcd(*(c.numerator for c in found)), lcm(*(c.denominator for c in found)))
        return unit if max(found) <= MAX_MULTIPLE * unit else abs(coefficient)

    def positive(self, *terms: Term) -> bool:
        return all(self.scope.sign(term) > 0 for term in terms)

    def factored(self, term: Term) -> Theorem | None:
        """Writes the argument as a product of positive factors, and one for all whose sign varies."""
        argument = term.args[0]
        if (factored := factorise(argument)) is None:
            return None
        (constant, powers), varying = oriented(factored, self.scope)
        loose = [(base, power) for base, power in powers if base in varying and power % 2]
        pieces = [(base, power) for base, power in powers if (base, power) not in loose]
        if loose or constant < 0:
            pieces.insert(0, (product_of(loose) if constant > 0 else -product_of(loose), 1))
        for number, direction in ((abs(constant.numerator), 1), (constant.denominator, -1)):
            primes = fmpz(number).factor() if 0 < number < MAX_FACTORED else [(number, 1)]
            pieces += [(num(int(prime)), direction * int(power)) for prime, power in primes]
        product = product_of(pieces)
        unchanged = [power for _, power in pieces] == [1] and normal(product) is normal(argument)
        return None if product is argument or unchanged else self.with_argument(term, product)
