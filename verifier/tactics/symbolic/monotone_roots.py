"""A `Root` of a strictly monotone function: that it exists, and how it compares with other terms."""

from collections.abc import Iterator
from typing import NamedTuple

from verifier.kernel.logical.calculus import derivative, intermediate_value, unique_root
from verifier.kernel.logical.deduction import (
    assume,
    congruence,
    conjunct,
    discharge,
    generalise,
    instance,
    modus_ponens,
)
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import LIMIT, ONE, ZERO, Term, in_range, make
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_explicit
from verifier.tactics.relations import ORDERS, low_and_high
from verifier.tactics.steps import (
    eq,
    follows,
    implies,
    none_of,
    open_subterms,
    specialised,
    supposing,
    variables_of,
)
from verifier.tactics.symbolic.differentiation import rise
from verifier.tactics.symbolic.proof_state import Scope

MAX_GUESSES = 3


class Rising(NamedTuple):
    """The root is the zero of f, a term in x. `law` says that f rises strictly over the root's range."""

    root: Term
    x: Term
    f: Term
    law: Theorem

    def at(self, point: Term) -> Term:
        return substitute(self.f, {self.x: point})

    def ordering(self, a: Term, b: Term) -> list[Theorem]:
        """Within the range, f orders two points as they are ordered."""
        both_ways = [specialised(specialised(self.law, p), q) for p, q in ((a, b), (b, a))]
        return [*both_ways, congruence(self.f, self.x, a, b)]


def by_roots(goal: Term, scope: Scope) -> Theorem | None:
    if goal.op == "wellposed":
        rising = _rising(goal.args[0], scope) if goal.args[0].op == "root" else None
        return rising and _well_posed(rising, scope)
    roots = [term for term in open_subterms(goal, *scope.bearing_on(goal)) if term.op == "root"]
    root = next((r for r in roots if eq(body_at(r, r), 0) not in scope.formulas), None)
    if root is None or (posed := scope.prove(make("wellposed", root))) is None:
        return None
    meaning = unique_root(root)
    only = modus_ponens(conjunct(meaning, meaning.conclusion.args[1]), posed)
    zero = follows(in_range(root, root) & eq(body_at(root, root), 0), specialised(only, root))
    return _compared(goal, root, zero, scope) or scope.prove_from([zero], goal, scope.formulas)


def _rising(root: Term, scope: Scope) -> Rising | None:
    x = fresh(root.args[0], [root, *scope.formulas])
    a = fresh(x, [root, x, *scope.formulas])
    b = fresh(x, [root, x, a, *scope.formulas])
    if not is_explicit(body := body_at(root, x)):
        return None
    f = -body if scope.given(in_range(root, x)).sign(derivative(body, x)) < 0 else body
    inside = in_range(root, a) & in_range(root, b)
    step = rise(f, x, a, b, True, scope.given(inside))
    if step is None:
        return None
    return Rising(root, x, f, generalise(a, generalise(b, supposing(inside, step))))


def _well_posed(rising: Rising, scope: Scope) -> Theorem | None:
    root, posed = rising.root, make("wellposed", rising.root)
    low = _end(rising, -1, scope)
    if low is None or (high := _end(rising, 1, scope)) is None:
        return None
    crossing = scope.use(intermediate_value(rising.f, rising.x, low, high))
    inside = crossing and scope.prove(in_range(root, low) & in_range(root, high))
    if crossing is None or inside is None:
        return None
    z = fresh(rising.x, [root, rising.x, *scope.formulas])
    y = fresh(z, [root, rising.x, z, *scope.formulas])
    found, meaning = body_at(crossing.conclusion, z), unique_root(root)
    some_point = meaning.conclusion.args[0].args[1]
    only = body_at(some_point, z)
    unique = generalise(y, follows(body_at(only, y), assume(found), inside, *rising.ordering(y, z)))
    no_point = none_of(some_point)
    # Were it not well posed, no point could be the zero that the crossing gives.
    if_found = discharge(found, follows(posed, meaning, unique, instance(no_point, z)))
    nowhere = generalise(z, follows(~found, if_found, assume(~posed)))
    theorem = follows(posed, crossing, discharge(~posed, nowhere))
    return scope.noted(theorem)


def _end(rising: Rising, side: int, scope: Scope) -> Term | None:
    """A point of the range at which f has the sign of `side`, or is 0."""
    end = rising.root.args[2 if side < 0 else 3]
    if end.sort != LIMIT:
        return end
    tries = MAX_GUESSES
    for guess in _far_points(rising.root, scope):
        point = guess if side > 0 else -guess
        wanted = in_range(rising.root, point) & make("ge" if side > 0 else "le", rising.at(point), 0)
        if scope.samples(wanted).finite(rising.at(point)) and not scope.refutes(wanted):
            if scope.prove(wanted):
                return point
            if not (tries := tries - 1):
                break
    return None


def _far_points(root: Term, scope: Scope) -> Iterator[Term]:
    """What the root is compared with, then ever larger terms in its parameters."""
    for relation in open_subterms(*scope.search.goals):
        if relation.op in ORDERS and root in relation.args:
            yield from (side for side in relation.args if is_explicit(side))
    sizes = [v if scope.sign(v) > 0 else abs(v) for v in variables_of(root)]
    divisors = [size for size in sizes if size.op == "var"]
    total = sum(sizes, ONE)
    for top in (ZERO, ONE, *sizes, total, *(make("exp", size) for size in sizes), make("exp", total)):
        yield top
        yield from (top / divisor for divisor in divisors if top not in (ZERO, divisor))


def _compared(goal: Term, root: Term, zero: Theorem, scope: Scope) -> Theorem | None:
    """The sign of f at a bound tells on which side of the root the bound lies."""
    if goal.op not in ORDERS or root not in goal.args or (rising := _rising(root, scope)) is None:
        return None
    low, high = low_and_high(goal)
    less = "lt" if goal.op in ("lt", "gt") else "le"
    bound, (start, end) = high if low is root else low, root.args[2:]
    if root in open_subterms(bound):
        return None
    if low is root:
        needed = implies(in_range(root, bound), make(less, 0, rising.at(bound)))
        needed = needed if start.sort == LIMIT else (start <= bound) & needed
    else:
        needed = implies(in_range(root, bound), make(less, rising.at(bound), 0))
        needed = needed if end.sort == LIMIT else (bound <= end) & needed
    sign = scope.prove(needed)
    return sign and follows(goal, sign, zero, *rising.ordering(root, bound))
