"""Proves that two spellings of one function are equal, as a primitive's slope and an integrand are."""

from collections.abc import Callable
from itertools import combinations
from math import lcm

from flint import fmpq_mat

from verifier.kernel.functions import FUNCTIONS
from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.definitions import unroll, unrolled
from verifier.kernel.logical.normal import normal, polynomial
from verifier.kernel.terms import TRUE, ZERO, Term, make, num
from verifier.kernel.theorem import Theorem
from verifier.numeric.rationals import as_fraction
from verifier.tactics.inspection import is_finite_sum, is_whole_power, size
from verifier.tactics.integration.radicals import by_squares, dependent_log, without_squares
from verifier.tactics.integration.termwise import cancelling_sums
from verifier.tactics.rational import MAX_EXPONENT, cancels, factorise, product_of
from verifier.tactics.relations import PIECEWISE, branches
from verifier.tactics.steps import as_stated, eq, fact, follows, open_subterms, rewritten, transitive
from verifier.tactics.symbolic.expansion import expand
from verifier.tactics.symbolic.expansion.rewriter import has_compound_divisor
from verifier.tactics.symbolic.factoring import equate
from verifier.tactics.symbolic.proof_state import Scope

Step = Callable[[Term, Scope], Theorem | None]  # an equation for the term or for a part of it
MAX_STEPS = 60


def equal(left: Term, right: Term, scope: Scope) -> Theorem | None:
    goal = eq(left, right)
    if known := scope.known(goal):
        return known
    if normal(goal) is TRUE:
        return compute(goal)
    if scope.refutes(goal):
        return None
    chain = _rewrite(
        left - right,
        scope,
        (
            _opened,
            _sums,
            _branch,
            _high_power,
            _squared_root,
            _bessel,
            _twin,
            expand,
            _twin,
            _squared_cosine,
            _exponential,
            _log,
        ),
    )
    gap = chain.conclusion.args[1]
    if cancels(gap):
        zero = equate(gap, ZERO, scope)
    elif not cancels(without_squares(gap)) and (same := by_squares(left, right, scope, equal)):
        return same
    else:
        zero = scope.prove(eq(gap, 0))
    if zero is None:
        return None
    scope.search.proved.setdefault(goal, []).append(as_stated(transitive(chain, zero), goal))
    return scope.known(goal)


def simplified(term: Term, scope: Scope) -> Theorem:
    """That the term equals one with fewer kinds of function in it."""
    return _rewrite(term, scope, (_opened, _branch, _squared_root, expand))


def _rewrite(term: Term, scope: Scope, steps: tuple[Step, ...]) -> Theorem:
    chain = compute(eq(term, term))
    for step in steps:
        for _ in range(1 if step is expand else MAX_STEPS):
            if cancels(term) or scope.search.budget.spent or (equation := step(term, scope)) is None:
                break
            equation = equation if equation.conclusion.args[0] is term else rewritten(term, equation)
            chain, term = transitive(chain, equation), equation.conclusion.args[1]
    return chain


def _opened(term: Term, scope: Scope) -> Theorem | None:
    return None if unrolled(term) is term else unroll(term)


def _sums(term: Term, scope: Scope) -> Theorem | None:
    return cancelling_sums(term, scope, equal) if any(map(is_finite_sum, open_subterms(term))) else None


def _branch(term: Term, scope: Scope) -> Theorem | None:
    for part in open_subterms(term):
        for condition, value in branches(part) if part.op in PIECEWISE else ():
            if not scope.refutes(condition) and (taken := scope.prove(condition)):
                return follows(eq(part, value), taken)
    return None


def _high_power(term: Term, scope: Scope) -> Theorem | None:
    """Lowers a power that is too high to multiply out, towards a lower one of its base."""
    high = [part for part in open_subterms(term) if is_whole_power(part) and part.args[1].data > MAX_EXPONENT]
    for low, power in combinations(sorted(high, key=lambda part: part.args[1].data), 2):
        if normal(low.args[0]) is normal(power.args[0]) and low.args[1] is not power.args[1]:
            base, n = low.args[0], normal(power.args[1] - 1)
            step = scope.use(fact("power-step", x=base, n=n))
            return step and as_stated(step, eq(power, base * base**n))
    return None


def _squared_root(term: Term, scope: Scope) -> Theorem | None:
    """A function's argument in which a square root is squared."""
    for atom in (part for part in open_subterms(term) if part.op in FUNCTIONS):
        argument = atom.args[-1]
        if (plain := without_squares(argument)) is not argument and (same := equal(argument, plain, scope)):
            return rewritten(atom, same)
    return None


def _bessel(term: Term, scope: Scope) -> Theorem | None:
    """The two names of one function."""
    named = next((part for part in open_subterms(term) if part.op == "besseli0"), None)
    if named is None:
        return None
    return follows(eq(named, make("besseli", 0, *named.args)), fact("besseli-zero", x=named.args[0]))


def _log(term: Term, scope: Scope) -> Theorem | None:
    return dependent_log(term, scope, equal)


def _squared_cosine(term: Term, scope: Scope) -> Theorem | None:
    """An exponent that has both the sine and the squared cosine of one angle."""
    for atom in (part for part in open_subterms(term) if part.op == "exp"):
        parts = open_subterms(argument := atom.args[0])
        for square in (p for p in parts if p.op == "pow" and p.args[0].op == "cos" and p.args[1] is num(2)):
            if (sine := make("sin", *square.args[0].args)) in parts:
                law = as_stated(fact("pythagoras", x=sine.args[0]), eq(square, 1 - sine**2))
                step = rewritten(term, rewritten(atom, rewritten(argument, law)))
                further = expand(step.conclusion.args[1], scope)
                return transitive(step, further) if further else step
    return None


def _twin(term: Term, scope: Scope) -> Theorem | None:
    """One function at two spellings of the same arguments."""
    atoms = [p for p in open_subterms(term) if p.op in FUNCTIONS or (p.op == "pow" and not is_whole_power(p))]
    for first, second in combinations(atoms, 2):
        if first.op != second.op or normal(first) is normal(second):
            continue
        pairs = [(a, b) for a, b in zip(first.args, second.args, strict=True) if normal(a) is not normal(b)]
        if all(cancels(a - b) or scope.vanishes(a - b) for a, b in pairs):
            (short, long), atom = (
                (pairs[0], second) if size(first) <= size(second) else (pairs[0][::-1], first)
            )
            if same := equal(long, short, scope):
                return rewritten(atom, same)
    return None


def _exponential(term: Term, scope: Scope) -> Theorem | None:
    """An exponential whose argument is a combination of the others', where divisors hide that."""
    atoms = sorted((part for part in open_subterms(term) if part.op == "exp"), key=size)
    forms = [factorise(atom.args[0]) for atom in atoms]
    if not any(has_compound_divisor(atom.args[0]) for atom in atoms) or None in forms:
        return None
    orders: dict[Term, int] = {}
    for base, power in (pair for form in forms if form for pair in form.powers):
        orders[base] = max(orders.get(base, 0), -power)
    columns = [
        polynomial(
            form.constant * product_of((b, k + dict(form.powers).get(b, 0)) for b, k in orders.items())
        )
        for form in forms
        if form
    ]
    monomials = list(dict.fromkeys(monomial for column in columns for monomial in column))
    rows, rank = fmpq_mat([[column.get(m, 0) for column in columns] for m in monomials]).rref()
    pivots = [next(j for j in range(len(atoms)) if rows[i, j] != 0) for i in range(rank)]
    for j, atom in enumerate(atoms):
        shares = [
            (atoms[pivot], as_fraction(rows[i, j])) for i, pivot in enumerate(pivots) if rows[i, j] != 0
        ]
        if j in pivots or not shares:
            continue
        other, share = shares[0]
        if (parts := lcm(*(share.denominator for _, share in shares))) > 1:
            other = next(other for other, share in shares if share.denominator > 1)
            return _as_power(other, normal(other.args[0] / parts), parts, scope)
        if len(shares) == 1:
            return _as_power(atom, other.args[0], int(share), scope)
        first, rest = other.args[0] * share, sum((o.args[0] * s for o, s in shares[1:]), ZERO)
        moved = equate(atom.args[0], first + rest, scope)
        return moved and transitive(rewritten(atom, moved), fact("exp-sum", x=first, y=rest))
    return None


def _as_power(atom: Term, unit: Term, multiple: int, scope: Scope) -> Theorem | None:
    moved = equate(atom.args[0], unit * multiple, scope)
    return moved and transitive(rewritten(atom, moved), fact("exp-power", x=unit, y=multiple))
