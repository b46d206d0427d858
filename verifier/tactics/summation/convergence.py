"""Shows that a series converges, or that its terms vanish."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.deduction import discharge, modus_ponens
from verifier.kernel.logical.limits import limit_laws
from verifier.kernel.logical.normal import normal
from verifier.kernel.terms import LIMIT, ONE, OO, ZERO, Term, conjunction, make, num, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.asymptotics import find_limit
from verifier.tactics.asymptotics.equations import A, B, C, D, E, law, right
from verifier.tactics.asymptotics.finding import Finder
from verifier.tactics.asymptotics.tail import Stuck, value_of
from verifier.tactics.inspection import is_whole_power
from verifier.tactics.integration.inferences import Inside
from verifier.tactics.limit_lemmas import reciprocal_limit
from verifier.tactics.rational import coefficients, factorise
from verifier.tactics.steps import at, eq, follows, implies, open_subterms, supposing
from verifier.tactics.summation.hypergeometric import (
    Piece,
    clear_of_poles,
    degree,
    is_rational,
    neat,
    pieces,
    ratio,
    shifted,
)
from verifier.tactics.summation.laws import sequence
from verifier.tactics.summation.premises import Unproved, equated, granted, needed, shown
from verifier.tactics.summation.series_laws import (
    arrives,
    by_laws,
    goes_to,
    limit_comparison,
    past,
    posed,
    ratio_test,
    squeezed,
)
from verifier.tactics.symbolic.proof_state import Scope

F = var("f")
_ANY_DEGREE = 12  # a weight that is no rational function is held against this power


def limit_of(term: Term, k: Term, scope: Scope) -> Theorem:
    if k not in term.free:
        return granted(limit_laws(goes_to(term, term, k), ()), scope)
    with suppress(Stuck):
        return needed(find_limit(goes_to(term, 0, k), scope))
    raise Unproved


def _rational_limit(fraction: Term, power: int, k: Term, scope: Scope) -> Theorem:
    """Of a fraction of polynomials over k**power. It needs no cases on the signs of their coefficients."""
    top, bottom = fraction.args if fraction.op == "div" else (fraction, ONE)
    y, order, late = 1 / k, degree(bottom, k), scope.only([k > 0])
    sides = (top, order + power), (bottom, order)
    above, below = (sum((c * y ** (n - i) for i, c in coefficients(p, k).items()), ZERO) for p, n in sides)
    value = neat(coefficients(top, k).get(order + power, ZERO) / coefficients(bottom, k)[order])
    limit = granted(limit_laws(goes_to(above / below, value, k), (_reciprocal(k),)), scope)
    scaling = implies(conjunction(make("ne", C, 0), eq(A * C * D, E), eq(B * C, F)), eq(A / B * D, E / F))
    spellings = equated(top * y**order * y**power, above, late), equated(bottom * y**order, below, late)
    values = {"a": top, "b": bottom, "c": y**order, "d": y**power, "e": above, "f": below}
    same = law(scaling, shown(make("ne", y**order, 0), late), *spellings, **values)
    return squeezed(
        limit, fraction / k**power if power else fraction, [past(ZERO, k)], discharge(k > 0, same)
    )


@cache
def _reciprocal(k: Term) -> Theorem:
    return modus_ponens(reciprocal_limit(arrives(k), True), past(ZERO, k))


def _finite(limit: Theorem) -> Theorem:
    return needed(None if value_of(limit).sort == LIMIT else limit)


def _by_ratio(piece: Piece, k: Term, low: Term, scope: Scope) -> Theorem:
    """That weight * kernel vanishes."""
    step = ratio(piece.kernel, k)
    if step is None or degree(step, k) > 0 or not (parts := pieces(step, k)):
        raise Unproved
    moving = _rational_limit(parts[0].weight, 0, k, scope)
    step, rate = parts[0].constant * right(moving), parts[0].constant * value_of(moving)
    if scope.refutes(abs(rate) < 1):
        raise Unproved
    if is_rational(piece.weight, k):
        growth = _rational_limit(piece.weight, power := max(degree(piece.weight, k), 0) + 1, k, scope)
    else:
        growth = _finite(limit_of(piece.weight / k ** (power := _ANY_DEGREE), k, scope))
    terms = {"u": piece.kernel, "v": step, "w": piece.weight}
    rule = at(
        ratio_test(scope),
        **{name: sequence(k, term) for name, term in terms.items()},
        a=clear_of_poles([step], k, low), r=neat(rate), d=power, L=value_of(growth),
    )  # fmt: skip
    tending = granted(limit_laws(goes_to(step, neat(rate), k), (moving,)), scope)
    found = granted(rule, scope, tending, growth)
    return follows(goes_to(piece.weight * piece.kernel, 0, k), found)


def _unsigned(term: Term) -> Theorem:
    """That a product has the size of the same product without the `abs` around its factors."""
    if not any(part.op == "abs" for part in open_subterms(term)):
        return compute(eq(abs(term), abs(term)))
    if term.op in ("abs", "neg"):
        inner = _unsigned(term.args[0])
        return follows(eq(abs(term), right(inner)), inner)
    if is_whole_power(term) and term.args[1].data > 1:
        inner = _unsigned(term.args[0] * term.args[0] ** normal(term.args[1] - 1))
        return follows(eq(abs(term), right(inner)), inner)
    if is_whole_power(term) and term.args[1] is ONE:
        return follows(eq(abs(term), right(inner := _unsigned(term.args[0]))), inner)
    if term.op not in ("mul", "div"):
        return compute(eq(abs(term), abs(term)))
    first, second = map(_unsigned, term.args)
    same = implies(
        eq(abs(A), abs(B)) & eq(abs(C), abs(D)), eq(abs(make(term.op, A, C)), abs(make(term.op, B, D)))
    )
    return law(
        same, first, second, a=term.args[0], b=right(first).args[0], c=term.args[1], d=right(second).args[0]
    )


def vanishing(term: Term, k: Term, low: Term, scope: Scope) -> Theorem:
    """That a term tends to 0, as its powers and factorials do by the ratio test."""
    size = _unsigned(term)
    plain = right(size).args[0]
    if not (parts := pieces(plain, k)) or any(part.kernel is ONE for part in parts):
        raise Unproved
    limits = [_by_ratio(part, k, low, scope) for part in parts]
    whole = sum((part.constant * right(limit) for part, limit in zip(parts, limits, strict=True)), ZERO)
    same = supposing(k > low, equated(plain, whole, scope.given(k > low)))
    return squeezed(by_laws(whole, 0, *limits), term, [past(low, k)], size, same)


def term_limit(term: Term, k: Term, low: Term, scope: Scope) -> Theorem:
    with suppress(Unproved):
        return vanishing(term, k, low, scope)
    return _finite(limit_of(term, k, scope))


def _rates(term: Term, k: Term, scope: Scope) -> Iterator[Term]:
    """Exponents s > 1 for which k**s times the term may have a limit."""
    with suppress(Stuck):
        lead = Finder(scope).leading_term(make("limit", k, term, OO, data=""))
        form = factorise(lead)
        powers = [(b, p) for b, p in (form.powers if form else ()) if k in (b, *b.args[:1])]
        rate = normal(
            -sum(
                (p * (b.args[1] if b.op == "pow" else ONE) for b, p in powers if b is k or b.op == "pow"),
                ZERO,
            )
        )
        if k not in rate.free and not scope.refutes(rate > 1):
            yield from (rate, normal((rate + 1) / 2))
    yield num(2)


def _compared(inside: Inside, power: Term, weighted: Theorem, scope: Scope) -> Theorem:
    k, primitive = inside.x, inside.x ** normal(1 - power)
    steps = limit_of(k**power * (primitive - shifted(primitive, k, 1)), k, scope)
    limits = weighted, steps, limit_of(primitive, k, scope), limit_of(k**power, k, scope)
    terms = {"u": inside.body, "w": k**power, "G": primitive}
    values = {"a": inside.total.args[2], "L": value_of(_finite(weighted)), "c": value_of(_finite(steps))}
    rule = at(limit_comparison(), **{name: sequence(k, term) for name, term in terms.items()}, **values)
    return follows(posed(inside.total), granted(rule, scope, *limits))


def by_ratio_test(total: Term, scope: Scope) -> Theorem:
    inside = Inside.of(total, scope)
    weighted = vanishing(inside.x**2 * inside.body, inside.x, total.args[2], scope)
    return _compared(inside, num(2), weighted, scope)


def by_power(total: Term, scope: Scope) -> tuple[Theorem, Term]:
    """That a series converges, and the power that its terms were compared with."""
    inside = Inside.of(total, scope)
    size = _unsigned(inside.body)
    for power in _rates(right(size).args[0], inside.x, scope):
        with suppress(Unproved):
            weighted = _finite(limit_of(inside.x**power * inside.body, inside.x, scope))
            return _compared(inside, power, weighted, scope), 1 / inside.x**power
    raise Unproved
