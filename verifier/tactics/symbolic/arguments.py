"""Takes several arguments of a goal's functions for variables, where that leaves fewer."""

from collections.abc import Iterator
from itertools import combinations, product

from verifier.kernel.logical.deduction import assume
from verifier.kernel.logical.normal import normal, polynomial
from verifier.kernel.substitution import fresh, substitute
from verifier.kernel.terms import ONE, REAL, ZERO, Term, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_whole_power
from verifier.tactics.rational import collected
from verifier.tactics.relations import gap_of, with_gap
from verifier.tactics.steps import as_stated, open_subterms, replace, variables_of
from verifier.tactics.symbolic.generalisation import generalising
from verifier.tactics.symbolic.proof_state import Scope


def _is_curved(term: Term) -> bool:
    """A sum that is a polynomial in several variables, and not a linear one."""
    if term.op not in ("add", "sub") or len(term.free) < 2:
        return False
    monomials = polynomial(term)
    return all(atom.op == "var" for m in monomials for atom, _ in m) and any(
        power > 1 for m in monomials for _, power in m
    )


def _inner_polynomials(goal: Term) -> list[Term]:
    """Those that are divisors, bases or arguments, and have no other inside."""
    inner = [
        part.args[part.op == "div"]
        for part in open_subterms(goal)
        if part.op in ("div", "log", "sqrt", "pow") and not (is_whole_power(part) and part.args[1].data > 0)
    ]
    found = list(dict.fromkeys(filter(_is_curved, inner)))
    return [part for part in found if set(found).isdisjoint(open_subterms(*part.args))]


def _reduced(term: Term, zeros: list[Term], old: frozenset[Term]) -> Term:
    """The term, less those multiples of the zeros that each cancel a monomial in the old variables."""
    while zeros:
        zero, *zeros = zeros
        parts = collected(zero, old.__contains__)
        pivot = next((m for m, factor in parts.items() if m and factor.op == "num"), None)
        if pivot is not None:
            term, *zeros = (
                normal(t - collected(t, old.__contains__).get(pivot, ZERO) / parts[pivot] * zero)
                for t in (term, *zeros)
            )
    return term


def _core(term: Term) -> Term:
    """Without the constants that are added to it."""
    moving = [part for part in term.args if part.free]
    return _core(moving[0]) if term.op in ("add", "sub") and len(moving) == 1 else term


def _arguments(goal: Term) -> list[Term]:
    cores = (_core(part.args[0]) for part in open_subterms(goal) if part.op in ("log", "sqrt", "Q"))
    return list(dict.fromkeys(core for core in cores if len(core.free) > 1))


def _orders(parts: list[Term], scope: Scope) -> Iterator[Term]:
    """How the parts seem to lie to each other, and to 0 and 1."""
    for a, b in (*product(parts, (ZERO, ONE)), *combinations(parts, 2)):
        if side := scope.sign(a - b):
            yield a > b if side > 0 else a < b


def _order(strict: Term, scope: Scope) -> Theorem | None:
    weak = make("ge" if strict.op == "gt" else "le", *strict.args)
    return scope.deduce(strict) or scope.prove(weak)


def by_naming_arguments(goal: Term, scope: Scope) -> Theorem | None:
    """A tangent to a rate, as a function of a squared distance, is often written out in the coordinates."""
    return _named(goal, scope, _inner_polynomials(goal), True) or _named(goal, scope, _arguments(goal), False)


def _named(goal: Term, scope: Scope, parts: list[Term], written_out: bool) -> Theorem | None:
    if not 2 <= len(parts) < len(goal.free):
        return None
    names: dict[Term, Term] = {}
    for part in parts:
        names[part] = fresh(var("u"), [goal, *scope.formulas, *names.values()])
    gap = replace(gap_of(goal), names)
    if written_out:
        gap = _reduced(gap, [part - name for part, name in names.items()], frozenset(variables_of(*parts)))
    if len(gap.free) >= len(goal.free):
        return None
    kept = [formula for formula in scope.bearing_on(goal) if replace(formula, names).free <= gap.free]
    orders = list(_orders(parts, scope))
    same = with_gap(goal, substitute(gap, {name: part for part, name in names.items()}))
    hoped = scope.only(replace(formula, names) for formula in (*kept, *orders))
    if hoped.refutes(with_gap(goal, gap)) or normal(same) is not normal(goal):
        return None
    known = [*map(assume, kept), *filter(None, (_order(order, scope) for order in orders))]
    theorem = generalising(same, scope, known, [[part] for part in parts], REAL)
    return theorem and as_stated(theorem, goal)
