"""The value of an integral or a series from a primitive, which the kernel checks."""

from contextlib import suppress

from verifier.kernel.enclosures.primitives import fundamental_theorem, telescoping_series
from verifier.kernel.errors import VerifierError
from verifier.kernel.logical.calculus import derivative, regular
from verifier.kernel.logical.integrals import at_end, primitive_limits
from verifier.kernel.logical.limits import approaching, continuity, eventual
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import LIMIT, RELATIONS, ZERO, Term, conjunction
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_explicit
from verifier.tactics.integration.ends import limit_of
from verifier.tactics.integration.inferences import Inside, Value, applied, value_of
from verifier.tactics.limit_lemmas import beyond
from verifier.tactics.steps import conjuncts, detach, parts_of
from verifier.tactics.symbolic.proof_state import Scope


def bounds_in(scope: Scope) -> list[Term]:
    """The hypotheses that intervals can use."""
    return [formula for formula in scope.formulas if formula.op in RELATIONS and is_explicit(formula)]


def from_primitive(inside: Inside, primitive: Term, scope: Scope) -> Value | None:
    total, function = inside.total, inside.function(primitive)
    with suppress(VerifierError):  # a limit was not found, or a function has no derivative
        if total.op == "sum":
            return value_of(
                applied(telescoping_series(total, function, conjunction(*bounds_in(scope))), scope)
            )
        if not is_primitive(inside, primitive):
            return None
        reached = all(reaches(inside, primitive, end, scope) for end in total.args[2:])
        if reached and (value := value_of(applied(fundamental_theorem(total, function, False), scope))):
            return value
        theorem = by_limits(inside, primitive, scope)
        return value_of(theorem) if theorem and theorem.conclusion.op == "and" else None
    return None


def by_limits(inside: Inside, primitive: Term, scope: Scope) -> Theorem | None:
    """That the integral converges to the difference of the primitive's limits, or that it diverges."""
    limits = []
    for upper in (True, False):
        if (limit := limit_at_end(inside, primitive, upper, scope)) is None:
            continue
        limits.append(limit)
        if limit.conclusion.args[3].sort == LIMIT:
            ends = (ZERO, limit.conclusion.args[3]) if upper else (limit.conclusion.args[3], ZERO)
            break
    else:
        if len(limits) < 2:
            return None
        ends = limits[1].conclusion.args[3], limits[0].conclusion.args[3]
    return applied(primitive_limits(inside.total, inside.function(primitive), *ends), scope, *limits)


def limit_at_end(inside: Inside, f: Term, upper: bool, scope: Scope) -> Theorem | None:
    way = at_end(inside.total, upper, inside.x, f, ZERO)
    reached = reaches(inside, f, way.args[2], scope)
    return (_by_continuity(inside, way, upper, scope) if reached else None) or limit_of(way, scope)


def _by_continuity(inside: Inside, way: Term, upper: bool, scope: Scope) -> Theorem | None:
    x, f = way.args[:2]
    goes, side, _ = parts_of(approaching(way))
    sides, other = [side], inside.total.args[2 if upper else 3]
    if other.sort != LIMIT:
        if (short := scope.use(beyond(goes, other, upper))) is None:
            return None
        sides.append(short)
    there = scope.prove(substitute(regular(f, x, False), {x: way.args[2]}))
    near = there and scope.given(*(fact.conclusion.args[1] for fact in sides)).prove(regular(f, x, False))
    return there and near and detach(continuity(f, x, goes), there, eventual(way, near, tuple(sides)))


def is_primitive(inside: Inside, primitive: Term) -> bool:
    """No sample speaks against it."""
    gap, samples = derivative(primitive, inside.x) - inside.body, inside.scope.samples(primitive, inside.body)
    return not samples.signs(gap) and (samples.finite(gap) or not samples.finite(inside.body))


def reaches(inside: Inside, f: Term, end: Term, scope: Scope) -> bool:
    """It seems to be continuous up to this end. No sample can tell that an irrational zero is one."""
    if end.sort == LIMIT:
        return False
    there = substitute(regular(f, inside.x, False), {inside.x: end})
    samples = scope.samples(there)
    strict = [part for part in conjuncts(there) if part.op in ("ne", "gt")]
    return not samples.refute(there) and not (
        samples.size and any(True not in samples.truths(p) for p in strict)
    )
