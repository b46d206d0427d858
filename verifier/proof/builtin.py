"""Facts that every step of a written proof may use without citing them."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache
from itertools import permutations

from flint import fmpq

from verifier.kernel.logical.arithmetic import arithmetic, compute
from verifier.kernel.logical.axioms import n, x, y
from verifier.kernel.logical.deduction import (
    assume,
    congruence,
    discharge,
    induction,
    induction_premise,
    instantiate,
)
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.normal import Monomial, from_polynomial, normal, polynomial
from verifier.kernel.substitution import fresh
from verifier.kernel.terms import ONE, ZERO, Term, make, var
from verifier.kernel.theorem import Theorem
from verifier.language import And, Eq, Implies
from verifier.proof.derived import at
from verifier.tactics import steps
from verifier.tactics.symbolic.lemmas import lemma

_TERMS, _LOW = var("f", "sequence"), var("low", "integer")


@lru_cache(maxsize=1 << 12)
def about(atom: Term) -> tuple[Theorem, ...]:
    """What holds of one atom."""
    if atom.op in ("exp", "log"):
        return (steps.at(lemma(f"{atom.op}-signs"), x=atom.args[0]),)
    if atom.op == "pow" and atom.args[1].integer:
        return (steps.at(_power_bounds(), x=atom.args[0], n=atom.args[1]),)
    if atom.op in ("sum", "product") and atom.args[3].op != "oo":
        bound, body, low, high = atom.args
        values = ((_TERMS, make("lambda", bound, body, data="")), (_LOW, low), (n, high))
        return (instantiate(_empty(atom.op), values),)
    return ()


@lru_cache(maxsize=1 << 12)
def about_pair(first: Term, second: Term) -> tuple[Theorem, ...]:
    """What relates two atoms that differ in their last argument alone."""
    if first.op in ("exp", "log"):
        pairs = permutations([first.args[0], second.args[0]])
        return tuple(steps.fact(f"{first.op}-increasing", x=a, y=b) for a, b in pairs)
    for later, earlier in [(first, second), (second, first)]:
        if normal(later.args[-1] - earlier.args[-1]) is ONE:
            if later.op in ("sum", "product"):
                return (unfold(later),)
            if later.op == "pow" and earlier.args[1].integer:
                return (steps.fact("power-step", x=earlier.args[0], n=earlier.args[1]),)
    return ()


def signs_of_products(goal: Term) -> list[Theorem]:
    """For a comparison with one product of two unknowns in it, that product's sign: it spares a
    nonlinear search."""
    monomials = polynomial(goal.args[0]) if goal.op in ("lt", "le") else {}
    products = [[atom for atom, power in m for _ in range(power)] for m in monomials if len(m) > 1]
    if [len(product) for product in products] != [2]:
        return []
    law = steps.identity(Implies((x >= 0) & (y >= 0), x * y >= 0))
    return [steps.at(law, x=products[0][0], y=products[0][1])]


def equal_products(formulas: list[Term]) -> Iterator[Theorem]:
    """That c*u = c*v if u = v, which a nonlinear search is slow to find.

    The formulas must have that equation and c*u; and c*v too, unless v is a number.
    """
    comparisons = [t for t in steps.open_subterms(*formulas) if t.op in ("eq", "le", "lt")]
    cofactors = defaultdict[Term, list[Monomial]](list)
    for product in dict.fromkeys(m for t in comparisons for m in polynomial(t.args[0]) if len(m) > 1):
        for power in product:
            cofactors[from_polynomial({(power,): fmpq(1)})].append(tuple(f for f in product if f != power))
    for gap in (t.args[0] for t in comparisons if t.op == "eq" and len(polynomial(t.args[0])) <= 2):
        first, *others = (cofactors[from_polynomial({m: fmpq(1)})] for m in polynomial(gap) if m)
        for shared in (c for c in first if all(c in other for other in others)):
            factor = from_polynomial({shared: fmpq(1)})
            hole = fresh(var("hole"), [factor])
            yield congruence(factor * hole, hole, gap, ZERO)


def about_inverses(power: Term, logarithm: Term) -> tuple[Theorem, ...]:
    return (steps.at(lemma("log-against-exp"), x=logarithm.args[0], y=power.args[0]),)


@cache
def _power_bounds() -> Theorem:
    power = x**n
    bounds = And(
        Implies(Eq(n, 0) | Eq(x, 1), Eq(power, 1)),
        Implies(x >= 0, power >= 0),
        Implies(x > 0, power > 0),
        Implies((x >= 0) & (x <= 1), power <= 1),
    )
    premise = induction_premise(n, ZERO, bounds)
    facts = (
        assume(premise),
        steps.fact("power-step", n=n - 1),
        congruence(power, n, n, ZERO),
        compute(Eq(x**0, 1)),
    )
    return at(induction(n, ZERO, discharge(premise, arithmetic(bounds, facts, "real"))), n)


@cache
def _empty(op: str) -> Theorem:
    k = var("k", "integer")
    whole = make(op, k, _TERMS(k), _LOW, n)
    return arithmetic(Implies(n < _LOW, Eq(whole, int(op == "product"))), (unfold(whole),))
