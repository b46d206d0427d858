"""Clears denominators, factors, and finds the sign of each factor."""

from itertools import combinations

from verifier.kernel.logical.arithmetic import compute, field, restate
from verifier.kernel.logical.deduction import modus_ponens
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import ZERO, Term, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import size
from verifier.tactics.outlines import carried
from verifier.tactics.rational import Factored, factorise
from verifier.tactics.relations import ORDERS, Sign, as_sign, gap_of
from verifier.tactics.steps import (
    as_stated,
    at,
    detach,
    enclosed_under,
    eq,
    identity,
    implies,
    variables_of,
)
from verifier.tactics.symbolic.connectives import by_cases
from verifier.tactics.symbolic.proof_state import Scope

_A, _B = var("a"), var("b")


def through(goal: Term, equation: Theorem, theorem: Theorem) -> Theorem:
    """A relation, from an equation between its gap and a term, and the same relation for that term."""
    if goal.op not in ORDERS:
        return carried(goal, equation, theorem)
    sign = as_sign(goal)
    law = identity(implies(eq(_A, _B) & sign.of(_B), sign.of(_A)))
    result = detach(at(law, a=sign.gap, b=equation.conclusion.args[1]), equation, theorem)
    return as_stated(result, goal)


def oriented(factored: Factored, scope: Scope) -> tuple[Factored, list[Term]]:
    """The same product with its negative factors turned round, and the factors whose sign varies."""
    constant, powers, varying = factored.constant, [], []
    for base, power in factored.powers:
        if (sign := scope.sign(base)) < 0:
            base, constant = normal(-base), constant * (-1) ** abs(power)
        elif sign == 0 and not scope.vanishes(base):
            varying.append(base)
        powers.append((base, power))
    return Factored(constant, tuple(powers)), varying


def is_irreducible(gap: Term) -> bool:
    factored = factorise(gap)
    if factored is None:
        return True
    whole = [power for _, power in factored.powers] == [1] and normal(factored.term) is normal(gap)
    return whole and factored.term.free == gap.free


def by_factoring(goal: Term, scope: Scope) -> Theorem | None:
    gap = gap_of(goal)
    factored = factorise(gap)
    if factored is None:
        return None
    if goal.op not in ORDERS:
        return _zero_or_not(goal, gap, factored, scope)
    sign = as_sign(goal)
    factored, varying = oriented(factored, scope)
    odd = [base for base, power in factored.powers if base in varying and power % 2]
    if odd:
        pivot = _pivot(odd, scope)
        cases = [pivot > 0, pivot < 0, eq(pivot, 0)] if sign.strict else [pivot >= 0, pivot <= 0]
        return by_cases(goal, scope, cases)
    if factored.constant < 0 or (factored.constant == 0 and sign.strict):
        return None
    signs = []
    for base, power in sorted(factored.powers, key=lambda factor: size(factor[0])):
        demand = Sign(base, sign.strict or power < 0)
        if power % 2 == 0 and not demand.strict:
            continue
        prove = scope.aside if power < 0 else scope.prove
        theorem = prove(demand.of(base)) if base not in varying else _square(base, power, scope)
        if theorem is None:
            return None
        signs.append(theorem)
    equation = equate(gap, factored.term, scope)
    if equation is None or (product := enclosed_under(sign.of(factored.term), signs)) is None:
        return None
    return through(goal, equation, scope.noted(product) if len(factored.powers) > 1 else product)


def _pivot(varying: list[Term], scope: Scope) -> Term:
    """The simplest term that changes sign just where one of these does."""
    variables, samples = variables_of(*varying), scope.samples(*varying)
    guesses = [*variables, *(x - 1 for x in variables), *(x - y for x, y in combinations(variables, 2))]
    changing = [guess for guess in guesses if len(samples.signs(guess)) == 2]
    plain = [guess for guess in changing if any(len(samples.signs(guess * v)) == 1 for v in varying)]
    return min([*plain, *varying], key=size)


def _square(base: Term, power: int, scope: Scope) -> Theorem | None:
    return scope.use(at(identity(implies(make("ne", _A, 0), _A**power > 0)), a=base))


def _zero_or_not(goal: Term, gap: Term, factored: Factored, scope: Scope) -> Theorem | None:
    if goal.op == "ne":
        squared = Factored(factored.constant**2, tuple((base, 2 * power) for base, power in factored.powers))
        signs = [_square(base, power, scope) for base, power in squared.powers]
        if None in signs or not factored.constant or not (equation := equate(gap**2, squared.term, scope)):
            return None
        positive = enclosed_under(squared.term > 0, [sign for sign in signs if sign])
        law = at(identity(implies((_A - _B) ** 2 > 0, make("ne", _A, _B))), a=goal.args[0], b=goal.args[1])
        return positive and modus_ponens(law, through(gap**2 > 0, equation, positive))
    if factored.constant == 0:
        equation = equate(gap, ZERO, scope)
        return equation and restate(equation, goal)
    for base, power in factored.powers:
        if power > 0 and scope.vanishes(base) and (zero := scope.prove(eq(base, 0))):
            rest = Factored(factored.constant, tuple((b, k - (b is base)) for b, k in factored.powers)).term
            product = modus_ponens(at(identity(implies(eq(_A, 0), eq(_A * _B, 0))), a=base, b=rest), zero)
            equation = equate(gap, base * rest, scope)
            return equation and carried(goal, equation, product)
    return None


def equate(left: Term, right: Term, scope: Scope) -> Theorem | None:
    """left = right, for two forms of one rational function."""
    if normal(left) is normal(right):
        return compute(eq(left, right))
    return scope.use(field(left, right))
