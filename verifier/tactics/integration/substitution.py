"""Changes the variable of a definite integral: to a standard form, to its mirror image, or to another's."""

from collections.abc import Iterator
from contextlib import suppress

from verifier.kernel.errors import VerifierError
from verifier.kernel.logical.calculus import derivative
from verifier.kernel.logical.integrals import add_totals, change_variable
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import LIMIT, ONE, OO, ZERO, Term, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import size
from verifier.tactics.integration.changes import changes
from verifier.tactics.integration.fundamental import limit_at_end, reaches
from verifier.tactics.integration.inferences import Evaluator, Inside, Value, applied, deduced_value, scaled
from verifier.tactics.integration.shapes import times
from verifier.tactics.rational import tidy
from verifier.tactics.steps import open_subterms
from verifier.tactics.symbolic.proof_state import Scope


def changed(old: Term, new: Inside, change: Term, scope: Scope) -> Theorem | None:
    """That two integrals converge together and are equal. `change` is the old variable in the new one."""
    rising = new.scope.sign(derivative(change, new.x)) > 0
    return applied(change_variable(old, new.total, new.function(change), rising), scope)


def through(inside: Inside, inner: Term, factor: Term, known: Value | None, scope: Scope) -> Value | None:
    """An integral that is `factor` times a known one, in which `inner` stands for the variable."""
    if known is None:
        return None
    u, body, *ends = known.total.args
    u = fresh(u, [known.total, factor])
    multiple = known.total if factor is ONE else make("integral", u, factor * body_at(known.total, u), *ends)
    value = scaled(multiple, factor, known, scope)
    if value is None or (same := changed(multiple, inside, inner, scope)) is None:
        return None
    return deduced_value(inside.total, value.term, same, *value)


def image(inside: Inside, inner: Term, scope: Scope) -> tuple[Term, Term] | None:
    """The range that a monotone function takes, from its lower end up."""
    if not (sign := inside.scope.sign(derivative(inner, inside.x))):
        return None
    ends = []
    for upper, end in enumerate(inside.total.args[2:]):
        if reaches(inside, inner, end, scope):
            value = substitute(inner, {inside.x: end})
        elif limit := limit_at_end(inside, inner, bool(upper), scope):
            value = limit.conclusion.args[3]
        else:
            return None
        if value.sort != LIMIT:
            value = next((n for n in (ZERO, ONE) if scope.vanishes(value - n)), None) or tidy(value)
        ends.append(value)
    return (ends[0], ends[1]) if sign > 0 else (ends[1], ends[0])


def _affine(inner: Term, source: tuple[Term, ...], target: tuple[Term, ...]) -> Iterator[Term]:
    """`inner`, moved or turned round so that it takes the range `target` where it took `source`."""
    (a, b), shape = source, [end.sort == LIMIT for end in source]
    for sign, (c, d) in ((1, target), (-1, target[::-1])):
        if shape != [end.sort == LIMIT for end in (c, d)]:
            continue
        slope = sign * ONE if any(shape) else tidy((d - c) / (b - a))
        shift = ZERO if all(shape) else tidy(d - slope * b if shape[0] else c - slope * a)
        yield times(normal(slope), inner) if shift is ZERO else shift + times(normal(slope), inner)


def by_standard_form(integral: Term, scope: Scope, standard: Evaluator) -> Value | None:
    """A substitution, or two, after which `standard` knows the integral."""
    inside = Inside.of(integral, scope)
    u = fresh(var("u"), [integral, inside.x, *scope.formulas])
    for inner, body in _simpler(inside, u):
        if scope.search.budget.spent or (ends := image(inside, inner, scope)) is None:
            continue
        new = make("integral", u, inside.scope.sign(derivative(inner, inside.x)) * body, *ends)
        if value := through(inside, inner, ONE, standard(new, scope), scope):
            return value
    return None


def _simpler(inside: Inside, u: Term) -> Iterator[tuple[Term, Term]]:
    x, reader, ends = inside.x, inside.reader, inside.total.args[2:]
    for inner in (
        inner for unit in ((ZERO, ONE), (ZERO, OO)) if ends != unit for inner in _affine(x, ends, unit)
    ):
        if line := reader.polynomial(inner, 1):
            shift, slope = line
            yield inner, substitute(inside.body, {x: tidy((u - shift) / slope)}) / slope
    yield from ((change.inner, change.integrand) for change in changes(inside.body, reader, u))


def as_multiple(integral: Term, other: Value, scope: Scope) -> Value | None:
    """An integral as a constant times another, by a substitution that takes one range to the other."""
    inside = Inside.of(integral, scope)
    x, reader = inside.x, inside.reader
    parts = sorted((part for part in open_subterms(inside.body) if x in part.free), key=size)
    guesses = [x, x**2, 1 / x, make("sqrt", x), make("tan", x), make("exp", x), make("log", x), *parts[:16]]
    guesses += [
        make("log", part) for part in parts[:16] if part.op == "mul" and "exp" in (a.op for a in part.args)
    ]
    for inner in dict.fromkeys(guesses):
        with suppress(VerifierError, ArithmeticError):
            ends = inside.scope.samples(inner).finite(inner) and image(inside, inner, scope)
            for moved in _affine(inner, ends, other.total.args[2:]) if ends else ():
                slope = derivative(moved, x)
                ratio = inside.body / (body_at(other.total, moved) * slope * inside.scope.sign(slope))
                if not _is_steady(ratio, inside):
                    continue
                factor = tidy(reader.plain(tidy(ratio)))
                factor = factor if x not in factor.free else substitute(ratio, {x: inside.middle})
                factor = ONE if inside.scope.vanishes(ratio - 1) else factor
                if moved is x and integral.args[2:] == other.total.args[2:]:
                    return scaled(integral, factor, other, scope)
                if value := through(inside, moved, factor, other, scope):
                    return value
    return None


def _is_steady(term: Term, inside: Inside) -> bool:
    return inside.scope.vanishes(term - substitute(term, {inside.x: inside.middle}))


def _mirrors(inside: Inside) -> Iterator[Term]:
    """Falling maps of the range onto itself."""
    x, (low, high) = inside.x, inside.total.args[2:]
    if low.sort == LIMIT or high.sort == LIMIT:
        bases = (base for shape in inside.reader.shapes(inside.body) for base in shape.powers)
        ends = [q for base in bases if (q := inside.reader.polynomial(base, 2)) and q[0] is not ZERO]
        scales = dict.fromkeys(tidy((r / q) ** 2 if p is ZERO else r / p) for r, q, p in ends) or [ONE]
        yield from [-x] if low.sort == high.sort else [c / x for c in scales] if low is ZERO else []
        return
    yield normal(low + high - x)
    if low is ZERO:
        yield high * (high - x) / (high + x)
    elif inside.scope.sign(low) > 0:
        yield low * high / x


def by_symmetry(integral: Term, scope: Scope, evaluate: Evaluator) -> Value | None:
    """Half the integral of the body plus its mirror image, if that is simpler."""
    inside = Inside.of(integral, scope)
    for mirror in _mirrors(inside):
        mirrored = substitute(inside.body, {inside.x: mirror}) * -derivative(mirror, inside.x)
        if scope.search.budget.spent or inside.scope.vanishes(mirrored - inside.body):
            continue
        both = inside.body + mirrored
        both = ZERO if inside.scope.vanishes(both) else inside.tidied(both)
        if both is not ZERO and size(both) > 2 * size(inside.body) + 8:
            continue
        whole, image_ = inside.over(both), inside.over(mirrored)
        value = evaluate(whole, scope)
        posed = value and scope.prove(make("wellposed", integral))
        same = posed and changed(integral, Inside.of(image_, scope), mirror, scope)
        if value and posed and same:
            too = deduced_value(image_, integral, same, posed)
            if added := applied(add_totals(whole, integral, image_), scope, posed, too.posed):
                return deduced_value(integral, value.term / 2, added, posed, *too, *value)
    return None
