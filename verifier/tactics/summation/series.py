"""The value of a series: each piece of its term telescopes, up to a multiple of a standard series."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import isqrt
from typing import NamedTuple

from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, substitute
from verifier.kernel.terms import ONE, OO, ZERO, Term, make, num
from verifier.tactics.asymptotics.equations import right
from verifier.tactics.asymptotics.tail import value_of
from verifier.tactics.integration.inferences import Inside, Value, deduced_value
from verifier.tactics.rational import coefficients, factorise
from verifier.tactics.steps import at, parts_of
from verifier.tactics.summation import laws
from verifier.tactics.summation.certificates import certificate
from verifier.tactics.summation.convergence import term_limit
from verifier.tactics.summation.hypergeometric import (
    Piece,
    clear_of_poles,
    divisors,
    is_rational,
    neat,
    pieces,
    quotient,
    ratio,
    shifted,
)
from verifier.tactics.summation.laws import between, combined, sequence, times
from verifier.tactics.summation.power_series import POWER_SERIES, PowerSeries
from verifier.tactics.summation.premises import Unproved, granted, simplified, tidied
from verifier.tactics.summation.ranges import terms_of
from verifier.tactics.summation.series_laws import c, d, linearity, tail, telescoping_series, z
from verifier.tactics.summation.wording import noted
from verifier.tactics.symbolic.proof_state import Scope

SHIFTS = (0, 1, -1, 2, -2, 3, 4)


class Match(NamedTuple):
    """A standard series whose term is `over_kernel` times a piece's kernel."""

    row: PowerSeries
    parameters: dict[Term, Term]
    term: Term
    over_kernel: Term


def evaluate(total: Term, scope: Scope) -> Value | None:
    """Theorems that a series converges, and that it equals a closed form."""
    search = scope.search
    for posed, equation in search.totals.get(total, ()):
        if (posed.hypotheses | equation.hypotheses).issubset(scope.formulas):
            return Value(posed, equation)
    inside, key = Inside.of(total, scope), (evaluate, total, scope.formulas)
    parts = None if key in search.failed else pieces(inside.body, inside.x)
    if parts and all(is_rational(part.weight, inside.x) for part in parts):
        with suppress(Unproved):
            values = [(part.constant, _piece(part, inside.x, total.args[2], scope)) for part in parts]
            value = _tidied(added(total, values, scope), scope)
            search.totals.setdefault(total, []).append(value)
            return value
    if not search.budget.spent:
        search.failed.add(key)
    return None


def _tidied(value: Value, scope: Scope) -> Value:
    return Value(value.posed, tidied(value.equation, scope))


def added(total: Term, parts: Sequence[tuple[Term, Value]], scope: Scope) -> Value:
    """A series whose term is a combination of those of others."""
    (first, head), (second, last) = parts[0], parts[-1] if parts[1:] else (ZERO, parts[0][1])
    if len(parts) > 2:
        inside = Inside.of(total, scope)
        body = combined([w for w, _ in parts[:-1]], [body_at(part.total, inside.x) for _, part in parts[:-1]])
        first, head = ONE, added(inside.over(body), parts[:-1], scope)
    terms = {"u": terms_of(total), "v": terms_of(head.total), "w": terms_of(last.total)}
    rule = granted(
        at(linearity(), **terms, a=total.args[2], c=first, d=second), scope, head.posed, last.posed
    )
    scaled = times(first, head.equation), times(second, last.equation)
    return deduced_value(total, normal(first * head.term + second * last.term), rule, *scaled)


def telescoped(primitive: Term, k: Term, low: Term, scope: Scope) -> Value:
    limit = term_limit(primitive, k, low, scope)
    rule = at(telescoping_series(), G=sequence(k, primitive), a=low, L=value_of(limit))
    return Value(*parts_of(granted(rule, scope, limit)))


def with_head(total: Term, rest: Value, scope: Scope) -> Value:
    """A series, from the value of its tail."""
    low, start = total.args[2], rest.total.args[2]
    if low is start:
        return rest
    rule = granted(at(tail(), u=terms_of(total), a=low, m=start), scope)
    return deduced_value(total, between(total, low, normal(start - 1)) + rest.term, rule, *rest)


def _piece(piece: Piece, k: Term, low: Term, scope: Scope) -> Value:
    total, step = make("sum", k, piece.weight * piece.kernel, low, OO), ratio(piece.kernel, k)
    if step is None:
        raise Unproved
    if found := certificate(step, [piece.weight], k):
        multiplier = neat(found.multiplier / found.coefficients[0])
        start = clear_of_poles([multiplier, step], k, low)
        rest = telescoped(multiplier * piece.kernel, k, start, scope)
        value = with_head(total, added(between(total, start, OO), [(ONE, rest)], scope), scope)
        return _noted(value, scope, "telescopes", primitive=multiplier * piece.kernel)
    for match in _matches(piece, step, k, low, scope):
        base_step = ratio(match.term, k) or step
        if found := certificate(base_step, [ONE, neat(piece.weight / match.over_kernel)], k):
            with suppress(Unproved):
                share, scale = found.coefficients
                parts = [(neat(-share / scale), _standard(match, k, low, scope))]
                if found.multiplier is not ZERO:
                    parts.append(
                        (ONE, telescoped(neat(found.multiplier / scale) * match.term, k, low, scope))
                    )
                return added(total, parts, scope)
    raise Unproved


def _noted(value: Value, scope: Scope, wording: str, **blanks: Term | str) -> Value:
    value = _tidied(value, scope)
    return Value(value.posed, noted(value.equation, wording, **blanks))


def _matches(piece: Piece, step: Term, k: Term, low: Term, scope: Scope) -> Iterator[Match]:
    """The kernel, perhaps over a divisor of the weight, shifted so that a standard series starts at `low`."""
    for shift in SHIFTS:
        for divisor in (ONE, *divisors(piece.weight)):
            term = shifted(piece.kernel if divisor is ONE else piece.kernel / divisor, k, -shift)
            steps = [(shifted(step, k, i), -1) for i in range(-shift, 0)]
            steps += [(shifted(step, k, i), 1) for i in range(-shift)]
            over_kernel, actual = quotient(steps) / shifted(divisor, k, -shift), ratio(term, k)
            for row in POWER_SERIES if actual else ():
                if parameters := _parameters(row, actual or ZERO, k, low, scope):
                    yield Match(row, parameters, term, over_kernel)


def _parameters(row: PowerSeries, actual: Term, k: Term, low: Term, scope: Scope) -> dict[Term, Term]:
    """The values that give a row this ratio, if there are any."""
    values = {laws.k: k, laws.a: low, z: ONE}
    if d in row.ratio.free:
        line = neat(actual * (k - low + 1))
        slope = neat(shifted(line, k, 1) - line)
        if k in slope.free or slope is ZERO:
            return {}
        values[d] = neat(shifted(line, k, low - k) / slope)
    scale = neat(actual / substitute(row.ratio, values))
    if k in scale.free:
        return {}
    if set(coefficients(row.ratio, z)) == {1}:
        return values | {z: scale}
    if (form := factorise(scale)) is None:
        return {}
    if form.constant > 0 and all(power % 2 == 0 for _, power in form.powers):
        root = quotient([(base, power // 2) for base, power in form.powers])
        return values | {z: neat(_root(form.constant.numerator) / _root(form.constant.denominator) * root)}
    return values | {z: make("sqrt", scale)} if scope.sign(scale) > 0 else {}


def _root(number: int) -> Term:
    return num(root) if (root := isqrt(number)) ** 2 == number else make("sqrt", number)


def _standard(match: Match, k: Term, low: Term, scope: Scope) -> Value:
    row, values = match.row, match.parameters
    if scope.refutes(substitute(row.valid, values)):
        raise Unproved
    vanishes = term_limit(match.term, k, low, scope)
    first = right(simplified(substitute(match.term, {k: low}), scope))
    values = values | {c: neat(first / substitute(row.first, values | {c: ONE}))}
    named = {name.name: value for name, value in values.items() if name is not laws.k}
    found = granted(at(POWER_SERIES[row](scope), **named, u=sequence(k, match.term)), scope, vanishes)
    total = make("sum", k, match.term, low, OO)
    return _noted(
        deduced_value(total, found.conclusion.args[1].args[1], found), scope, "standard", name=row.name
    )
