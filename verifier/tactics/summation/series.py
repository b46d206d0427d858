"""The value of a series: each piece of its term telescopes, up to a multiple of a standard series."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import isqrt
from typing import NamedTuple

from verifier.kernel.logical.deduction import generalise
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, substitute
from verifier.kernel.terms import ONE, OO, ZERO, Term, make, num
from verifier.kernel.theorem import Theorem
from verifier.tactics.asymptotics.equations import itself, right
from verifier.tactics.asymptotics.tail import value_of
from verifier.tactics.inspection import is_finite_total
from verifier.tactics.integration import equality
from verifier.tactics.integration.inferences import Inside, Value, deduced_value
from verifier.tactics.rational import coefficients, factorise
from verifier.tactics.steps import at, fact, open_subterms, parts_of, rewritten, supposing, transitive
from verifier.tactics.summation import laws
from verifier.tactics.summation.certificates import certificate
from verifier.tactics.summation.convergence import by_power, term_limit
from verifier.tactics.summation.finite import closed_form
from verifier.tactics.summation.hypergeometric import (
    Piece,
    clear_of_poles,
    degree,
    divisors,
    is_rational,
    neat,
    pieces,
    quotient,
    ratio,
    shifted,
)
from verifier.tactics.summation.laws import between, combined, sequence, times
from verifier.tactics.summation.members import terms_of
from verifier.tactics.summation.power_series import POWER_SERIES, PowerSeries
from verifier.tactics.summation.premises import Unproved, granted, needed, simplified, tidied
from verifier.tactics.summation.primitives import by_polygamma, cancelling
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
    """Theorems that a series converges, and that it equals a closed form, perhaps with a finite sum."""
    search, key = scope.search, (evaluate, total, scope.formulas)
    for posed, equation in search.totals.get(total, ()):
        if (posed.hypotheses | equation.hypotheses).issubset(scope.formulas):
            return Value(posed, equation)
    for way in (
        () if key in search.failed else (_by_pieces, _by_support, _by_earlier_start, _by_rewriting, _by_zeta)
    ):
        with suppress(Unproved):
            if not search.budget.spent:
                value = _tidied(way(Inside.of(total, scope), scope), scope)
                search.totals.setdefault(total, []).append(value)
                return value
    if not search.budget.spent:
        search.failed.add(key)
    return None


def _by_pieces(inside: Inside, scope: Scope) -> Value:
    k, low = inside.x, inside.total.args[2]
    primitive, rest = cancelling(inside.body, k)
    if (parts := pieces(rest, k)) is None or not all(is_rational(part.weight, k) for part in parts):
        raise Unproved
    values = [(part.constant, _piece(part, k, low, scope)) for part in parts]
    if primitive is not ZERO or not parts:
        values.append(
            (ONE, _noted(telescoped(primitive, k, low, scope), scope, "telescopes", primitive=primitive))
        )
    return added(inside.total, values, scope)


def _by_support(inside: Inside, scope: Scope) -> Value:
    """The terms are 0 once a binomial coefficient's lower index has passed its upper."""
    k, total = inside.x, inside.total
    for top, index in (part.args for part in open_subterms(inside.body) if part.op == "binomial"):
        if k not in (start := normal(top - index + k + 1)).free and start.integer:
            rest = added(between(total, start, OO), [(ONE, telescoped(ZERO, k, start, scope))], scope)
            return with_head(total, rest, scope)
    raise Unproved


def _by_earlier_start(inside: Inside, scope: Scope) -> Value:
    total, low = inside.total, inside.total.args[2]
    first = clear_of_poles([inside.body], inside.x, ZERO)
    if not low.free or not scope.see(low >= first):
        raise Unproved
    whole = _by_pieces(Inside.of(between(total, first, OO), scope), scope)
    rule = granted(at(tail(), u=terms_of(total), a=first, m=low), scope)
    return deduced_value(total, whole.term - between(total, first, normal(low - 1)), rule, *whole)


def _by_rewriting(inside: Inside, scope: Scope) -> Value:
    """With the sums in its term put in closed form, and its logs expanded."""
    chain = itself(inside.body)
    for part in open_subterms(inside.body):
        if part.op == "sum" and inside.x in part.free:
            value = None if is_finite_total(part) else evaluate(part, inside.scope)
            known = needed(
                value.equation
                if value
                else closed_form(part, inside.scope)
                if is_finite_total(part)
                else None
            )
            chain = transitive(chain, rewritten(right(chain), known))
        elif part.op == "log" and inside.x in part.free:
            chain = transitive(chain, rewritten(right(chain), equality.simplified(part, inside.scope)))
    if right(chain) is inside.body:
        raise Unproved
    value = _by_pieces(Inside.of(inside.over(right(chain)), scope), scope)
    each = generalise(inside.x, supposing(inside.total.args[2] <= inside.x, chain))
    return added(inside.total, [(ONE, value)], scope, each)


def _by_zeta(inside: Inside, scope: Scope) -> Value:
    k, total = inside.x, inside.total
    for power in (part for part in open_subterms(inside.body) if part.op == "pow" and part.args[0] is k):
        for s, term in ((power.args[1], 1 / power), (normal(-power.args[1]), power)):
            if k not in (factor := neat(inside.body / term)).free | s.free and total.args[2] is ONE:
                equation = granted(fact("zeta-series", x=s), scope)
                standard = Value(by_power(equation.conclusion.args[0], scope)[0], equation)
                return added(total, [(factor, standard)], scope)
    raise Unproved


def _tidied(value: Value, scope: Scope) -> Value:
    return Value(value.posed, tidied(value.equation, scope))


def added(total: Term, parts: Sequence[tuple[Term, Value]], scope: Scope, *known: Theorem) -> Value:
    """A series whose term is a combination of those of others."""
    (first, head), (second, last) = parts[0], parts[-1] if parts[1:] else (ZERO, parts[0][1])
    if len(parts) > 2:
        inside = Inside.of(total, scope)
        body = combined([w for w, _ in parts[:-1]], [body_at(part.total, inside.x) for _, part in parts[:-1]])
        first, head = ONE, added(inside.over(body), parts[:-1], scope)
    terms = {"u": terms_of(total), "v": terms_of(head.total), "w": terms_of(last.total)}
    rule = granted(
        at(linearity(), **terms, a=total.args[2], c=first, d=second), scope, head.posed, last.posed, *known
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
    if piece.kernel is ONE and (psi := by_polygamma(piece.weight, k)):
        value = added(total, [(ONE, telescoped(psi, k, low, scope))], scope)
        return _noted(value, scope, "telescopes", primitive=psi)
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
                value, primitive = added(total, parts, scope), neat(found.multiplier / scale) * match.term
                return _noted(value, scope, "reduces", primitive=primitive) if parts[1:] else value
    raise Unproved


def _noted(value: Value, scope: Scope, wording: str, **blanks: Term | str) -> Value:
    value = _tidied(value, scope)
    return Value(value.posed, noted(value.equation, wording, **blanks))


def _matches(piece: Piece, step: Term, k: Term, low: Term, scope: Scope) -> Iterator[Match]:
    """The kernel, perhaps over a divisor of the weight, shifted so that a standard series starts at `low`."""
    rows = [row for row in POWER_SERIES if degree(row.ratio, laws.k) == degree(step, k)]
    for shift in SHIFTS if rows and piece.kernel is not ONE else ():
        for divisor in (ONE, *divisors(piece.weight)):
            term = shifted(piece.kernel if divisor is ONE else piece.kernel / divisor, k, -shift)
            steps = [(shifted(step, k, i), -1) for i in range(-shift, 0)]
            steps += [(shifted(step, k, i), 1) for i in range(-shift)]
            over_kernel, actual = quotient(steps) / shifted(divisor, k, -shift), ratio(term, k)
            for row in rows if actual else ():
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
