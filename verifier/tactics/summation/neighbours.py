"""Equations between powers, factorials, binomial coefficients and sums at neighbouring indices."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from itertools import permutations

from verifier.kernel.logical.deduction import assume, discharge, modus_ponens
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.normal import normal, polynomial
from verifier.kernel.terms import ONE, OO, ZERO, Term, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.asymptotics.equations import A, B, C, D
from verifier.tactics.asymptotics.equations import law as by_law
from verifier.tactics.inspection import is_finite_total, is_whole_power
from verifier.tactics.steps import (
    as_stated,
    at,
    eq,
    fact,
    follows,
    identity,
    implies,
    open_subterms,
    specialised,
)
from verifier.tactics.summation.hypergeometric import MAX_SHIFT, difference
from verifier.tactics.summation.laws import inductively, law, m, n, times
from verifier.tactics.summation.members import last_term
from verifier.tactics.symbolic.proof_state import Scope

_LARGEST_FACTORIAL = 30
_x = var("x")


def next_steps(term: Term, scope: Scope) -> list[Theorem]:
    """Equations that leave fewer unrelated atoms in a normal form. They are to be used in order."""
    atoms = [part for part in open_subterms(term) if part.args and not is_whole_power(part)]
    for atom in atoms:
        if step := _value(atom, scope):
            return [step]
    atoms = [atom for atom in atoms if atom.op in ("pow", "exp", "gamma", "binomial", "sum", "product")]
    for first, second in permutations(atoms, 2):
        if first.op == second.op and (step := _towards(first, second, scope)):
            return [step]
    return _binomials([atom for atom in atoms if atom.op == "binomial"], scope)


def _used(rule: Theorem, atom: Term, scope: Scope) -> Theorem | None:
    """The equation that a rule concludes, for an atom with the normal form of its left side."""
    if rule.conclusion.op == "implies":
        need = rule.conclusion.args[0]
        if (met := scope.see(need) or (None if scope.refutes(need) else scope.prove(need))) is None:
            return None
        rule = modus_ponens(rule, met)
    return as_stated(rule, eq(atom, rule.conclusion.args[1]))


def _value(atom: Term, scope: Scope) -> Theorem | None:
    x, y = atom.args[0], atom.args[-1]
    if atom.op == "pow" and x in (ZERO, ONE):
        return _used(fact("power-of-one" if x is ONE else "power-of-zero", y=y), atom, scope)
    if atom.op == "pow" and x.op == "pow" and not is_whole_power(x):
        return _used(fact("power-of-power", x=x.args[0], y=x.args[1], z=y), atom, scope)
    if x is ZERO and atom.op in ("exp", "sin", "cos", "atan"):
        return fact(f"{atom.op}-zero")
    if atom.op == "gamma" and x.op == "num":
        if 1 < x.data <= _LARGEST_FACTORIAL:
            return _used(fact("gamma-step", x=x.data - 1), atom, scope)
        return fact("gamma-one") if x is ONE else fact("gamma-half") if x.data == Fraction(1, 2) else None
    if is_finite_total(atom) and (length := difference(y, atom.args[2])) is not None and length < MAX_SHIFT:
        return (
            last_term(atom, scope) if length >= 0 else follows(eq(atom, int(atom.op != "sum")), unfold(atom))
        )
    return _edge(atom, scope) if atom.op == "binomial" and y.integer else None


def _towards(atom: Term, other: Term, scope: Scope) -> Theorem | None:
    """One step down from an atom to another of its kind."""
    if atom.args[:-1] != other.args[:-1] or atom.op == "binomial" or OO in (atom.args[-1], other.args[-1]):
        return None
    x, top, rest = atom.args[0], atom.args[-1], normal(atom.args[-1] - other.args[-1])
    if (gap := difference(top, other.args[-1])) is not None:
        if not 0 < gap <= MAX_SHIFT:
            return None
        if is_finite_total(atom):
            return last_term(atom, scope)
        if atom.op == "gamma":
            return _used(fact("gamma-step", x=normal(top - 1)), atom, scope)
        if atom.op == "pow" and top.integer:
            return _used(fact("power-step", x=x, n=normal(top - 1)), atom, scope)
    elif atom.op not in ("pow", "exp") or not _is_part(other.args[-1], top) or not _is_part(rest, top):
        return None
    if atom.op == "exp":
        return _used(fact("exp-sum", x=other.args[-1], y=rest), atom, scope)
    if top.integer and rest.integer and not scope.see(x > 0):
        return _used(at(_power_sum(), x=x, m=other.args[-1], n=rest), atom, scope)
    return _used(fact("power-sum", x=x, y=other.args[-1], z=rest), atom, scope)


def _is_part(part: Term, whole: Term) -> bool:
    """Each summand is a share of one of the whole's, numbers aside."""
    known = polynomial(whole)
    return all(
        not monomial or 0 < c / known.get(monomial, -c) <= 1 for monomial, c in polynomial(part).items()
    )


@cache
def _power_sum() -> Theorem:
    claim, allowed = eq(_x ** (m + n), _x**m * _x**n), (m >= 0) | make("ne", _x, 0)
    earlier = eq(_x ** (m + n - 1), _x**m * _x ** (n - 1))
    step = discharge(
        n > 0,
        times(_x**m, follows(eq(_x**n, _x * _x ** (n - 1)), fact("power-step", n=n - 1), assume(n > 0))),
    )
    steps = fact("power-step", n=m + n - 1), discharge(earlier, times(_x, assume(earlier))), step
    return law(
        allowed & (n >= 0), claim, specialised(inductively(claim, n, ZERO, assume(allowed), *steps), n)
    )


@cache
def sign_of_powers() -> Theorem:
    steps = (fact("power-step", x=-1, n=e) for e in (n - 1, -n))
    both = inductively(eq(abs((-ONE) ** n), 1) & eq(abs((-ONE) ** -n), 1), n, ZERO, *steps)
    return follows(eq(abs((-ONE) ** n), 1), specialised(both, n), specialised(both, -n))


@cache
def _beyond() -> Theorem:
    now, before = _choose(m, n), _choose(m, n - 1)
    zero = implies(eq(A * B, C * D) & (A > 0) & (eq(C, 0) | eq(D, 0)), eq(B, 0))
    steps = fact("binomial-step", x=m, n=n - 1), at(identity(zero), a=n, b=now, c=m - n + 1, d=before)
    always = inductively(eq(now, 0), n, m + 1, assume(m >= 0), *steps)
    return law((m >= 0) & (n > m), eq(now, 0), specialised(always, n))


def _choose(x: Term, y: Term) -> Term:
    return make("binomial", normal(x), normal(y))


def _absorption(x: Term, y: Term) -> list[Theorem]:
    """Facts that give (y + 1) C(x + 1, y + 1) = (x + 1) C(x, y) = (x + 1 - y) C(x + 1, y)."""
    steps = [fact("binomial-step", x=top, n=y) for top in (x, x + 1)]
    return [*steps, times(y + 1, fact("binomial-pascal", x=x, n=y))]


def _move(x: Term, y: Term, dx: int, dy: int) -> tuple[Term, Term]:
    """C(x, y) over C(x + dx, y + dy), as a numerator and a denominator."""
    if dx + dy > 0:
        return _move(x + dx, y + dy, -dx, -dy)[::-1]
    return {(0, -1): (x - y + 1, y), (-1, 0): (x, x - y), (-1, -1): (x, y)}[dx, dy]


def _moved(atom: Term, dx: int, dy: int, scope: Scope) -> Theorem | None:
    x, y = atom.args
    (above, below), other = _move(x, y, dx, dy), _choose(x + dx, y + dy)
    if (allowed := scope.see(make("ne", below, 0))) is None:
        return None
    product = follows(eq(below * atom, above * other), *_absorption(x + min(dx, 0), y + min(dy, 0)))
    dividing = implies(make("ne", B, 0) & eq(B * A, C * D), eq(A, C * D / B))
    return by_law(dividing, allowed, product, a=atom, b=below, c=above, d=other)


def _edge(atom: Term, scope: Scope) -> Theorem | None:
    """A binomial coefficient at an edge of Pascal's triangle, or one step nearer to it."""
    x, y = atom.args
    if y is ZERO or y is -ONE:
        steps = [fact("binomial-zero", x=top) for top in (x, x + 1)]
        return follows(eq(atom, y + 1), *steps, fact("binomial-pascal", x=x, n=-1))
    if y.op == "num":
        return _moved(atom, 0, -1, scope) if 0 < y.data <= MAX_SHIFT else None
    if x.integer and scope.see((x >= 0) & (y > x)):
        return _used(at(_beyond(), m=x, n=y), atom, scope)
    if (gap := difference(x, y)) is None or abs(gap) > MAX_SHIFT:
        return None
    if gap == 0:
        return _used(at(_diagonal(), n=y), atom, scope)
    return _moved(atom, 0, 1 if gap > 0 else -1, scope)


@cache
def _diagonal() -> Theorem:
    claim, earlier = eq(_choose(n, n), 1), _choose(n - 1, n - 1)
    both = follows(eq(n * _choose(n, n), n * earlier), *_absorption(n - 1, n - 1))
    same = by_law(implies(eq(A * B, A * C), eq(A, 0) | eq(B, C)), both, a=n, b=_choose(n, n), c=earlier)
    return specialised(inductively(claim, n, ZERO, fact("binomial-zero", x=0), same), n)


def _offset(atom: Term, target: Term) -> tuple[int, int] | None:
    dx, dy = map(difference, target.args, atom.args)
    near = dx is not None and dy is not None and max(abs(dx), abs(dy)) <= MAX_SHIFT
    return (dx or 0, dy or 0) if near and atom.args[1].integer else None


def _binomials(atoms: list[Term], scope: Scope) -> list[Theorem]:
    """Neighbouring coefficients as multiples of one, from which no step to another divides by 0."""
    for target in atoms:
        family = [atom for atom in atoms if atom is not target and _offset(atom, target)]
        paths = [next(_paths(atom, target, scope), None) for atom in family]
        if paths and all(paths):
            return [step for path in paths for step in path or ()]
    return []


def _paths(atom: Term, target: Term, scope: Scope) -> Iterator[list[Theorem]]:
    dx, dy = ((d > 0) - (d < 0) for d in _offset(atom, target) or (0, 0))
    if dx == dy == 0:
        yield []
    for move in dict.fromkeys([(dx, dy), (dx, 0), (0, dy)]):
        if sum(move) and (step := _moved(atom, *move, scope)):
            onward = _choose(atom.args[0] + move[0], atom.args[1] + move[1])
            yield from ([step, *rest] for rest in _paths(onward, target, scope))
