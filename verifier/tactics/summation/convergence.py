"""Shows that a series converges, or that its terms vanish."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial

from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.deduction import discharge, generalise, modus_ponens
from verifier.kernel.logical.integrals import dominated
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
from verifier.tactics.rational import coefficients, factorise, product_of
from verifier.tactics.steps import (
    as_stated,
    at,
    eq,
    fact,
    follows,
    implies,
    open_subterms,
    parts_of,
    replace,
    supposing,
)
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
from verifier.tactics.summation.neighbours import sign_of_powers
from verifier.tactics.summation.premises import Unproved, equated, granted, needed, shown
from verifier.tactics.summation.series_laws import (
    arrives,
    by_laws,
    divergence,
    goes_to,
    limit_comparison,
    linearity,
    past,
    posed,
    ratio_test,
    squeezed,
    telescoping_series,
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


def _plainer(term: Term) -> Theorem:
    """That a product is no larger in size than it is without its waves, its signs and its `abs`."""
    itself = compute(abs(term) <= abs(term))
    if not any(part.op in ("abs", "sin", "cos") or part.args[:1] == (-ONE,) for part in open_subterms(term)):
        return itself
    if term.op in ("sin", "cos"):
        x, square = term.args[0], implies(eq(A**2 + B**2, 1), (abs(A) <= 1) & (abs(B) <= 1))
        return follows(
            abs(term) <= abs(ONE), law(square, fact("pythagoras", x=x), a=make("sin", x), b=make("cos", x))
        )
    if term.op == "pow" and term.args[0] is -ONE and term.args[1].integer:
        return follows(abs(term) <= abs(ONE), at(sign_of_powers(), n=term.args[1]))
    if term.op in ("abs", "neg") or (is_whole_power(term) and 0 < term.args[1].data <= _ANY_DEGREE):
        inner = _plainer(product_of([(term.args[0], 1)] * (int(term.args[1].data) if term.args[1:] else 1)))
        return follows(abs(term) <= right(inner), inner)
    if term.op not in ("mul", "div"):
        return itself
    first, second = _plainer(term.args[0]), _plainer(term.args[1] if term.op == "mul" else ONE)
    other = right(second).args[0] if term.op == "mul" else 1 / term.args[1]
    second = second if term.op == "mul" else compute(abs(other) <= abs(other))
    smaller = implies((abs(A) <= abs(B)) & (abs(C) <= abs(D)), abs(A * C) <= abs(B * D))
    values = {
        "a": term.args[0],
        "b": right(first).args[0],
        "c": second.conclusion.args[0].args[0],
        "d": other,
    }
    return as_stated(found := law(smaller, first, second, **values), abs(term) <= right(found))


def vanishing(term: Term, k: Term, low: Term, scope: Scope) -> Theorem:
    """That a term tends to 0, as its powers and factorials do by the ratio test."""
    size = _plainer(term)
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
    size = _plainer(term)
    if (plain := right(size).args[0]) is not term and value_of(limit := limit_of(plain, k, scope)) is ZERO:
        return squeezed(limit, term, [past(low, k)], size)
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
    """`weighted` has the limit of the plainer term times k**power."""
    k, primitive, size = inside.x, inside.x ** normal(1 - power), _plainer(inside.body)
    steps = limit_of(k**power * (primitive - shifted(primitive, k, 1)), k, scope)
    limits = weighted, steps, limit_of(primitive, k, scope), limit_of(k**power, k, scope)
    terms = {"u": right(size).args[0], "w": k**power, "G": primitive}
    values = {"a": inside.total.args[2], "L": value_of(_finite(weighted)), "c": value_of(_finite(steps))}
    rule = at(limit_comparison(), **{name: sequence(k, term) for name, term in terms.items()}, **values)
    smaller = generalise(k, discharge(inside.total.args[2] <= k, size))
    bound = dominated(inside.total, inside.over(right(size)))
    return follows(posed(inside.total), granted(rule, scope, *limits), bound, smaller)


def by_ratio_test(total: Term, scope: Scope) -> Theorem:
    inside = Inside.of(total, scope)
    weighted = vanishing(inside.x**2 * right(_plainer(inside.body)).args[0], inside.x, total.args[2], scope)
    return _compared(inside, num(2), weighted, scope)


def by_power(total: Term, scope: Scope) -> tuple[Theorem, Term]:
    """That a series converges, and the power that its terms were compared with."""
    inside = Inside.of(total, scope)
    plain = right(_plainer(inside.body)).args[0]
    for power in _rates(plain, inside.x, scope):
        with suppress(Unproved):
            weighted = _finite(limit_of(inside.x**power * plain, inside.x, scope))
            return _compared(inside, power, weighted, scope), 1 / inside.x**power
    raise Unproved


def by_alternation(total: Term, scope: Scope) -> Theorem:
    """Half of each term telescopes, and the means of neighbouring terms are small."""
    inside = Inside.of(total, scope)
    k, low, signs = (
        inside.x,
        total.args[2],
        [p for p in open_subterms(inside.body) if p.op == "pow" and p.args[0] is -ONE],
    )
    if len(signs) != 1 or ratio(signs[0], k) is not -ONE:
        raise Unproved
    size = replace(inside.body, {signs[0]: ONE})
    means = inside.over(signs[0] * ((size - shifted(size, k, 1)) / 2))
    small, _ = by_power(means, scope)
    fading = _finite(limit_of(size, k, scope))
    if value_of(fading) is not ZERO:
        raise Unproved
    half = squeezed(fading, -inside.body / 2, [past(low, k)], _plainer(inside.body))
    steps = granted(at(telescoping_series(), G=sequence(k, right(half)), a=low, L=0), scope, half)
    terms = {"u": inside.body, "v": means.args[1], "w": shifted(right(half), k, 1) - right(half)}
    rule = at(linearity(), **{name: sequence(k, term) for name, term in terms.items()}, a=low, c=1, d=1)
    return follows(posed(total), granted(rule, scope, small, *parts_of(steps)))


def diverges(total: Term, scope: Scope) -> Theorem:
    """Its terms are eventually of one sign, and too large beside the steps of log(k) or of log(log(k))."""
    inside, log = Inside.of(total, scope), partial(make, "log")
    k = inside.x
    for primitive in (log(k), log(log(k))):
        rise = shifted(primitive, k, 1) - primitive
        end = value_of(limit_of(inside.body / rise, k, scope))
        if end is not ZERO:
            factor = 2 / end if end.sort != LIMIT else ONE if end is OO else -ONE
            rule = at(
                divergence(), u=sequence(k, inside.body), G=sequence(k, primitive), a=total.args[2], c=factor
            )
            return as_stated(granted(rule, scope, limit_of(primitive, k, scope)), ~posed(total))
    raise Unproved
