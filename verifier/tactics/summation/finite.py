"""Closed forms of finite sums and products."""

from contextlib import suppress

from verifier.kernel.logical.deduction import instantiate
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import fresh, substitute
from verifier.kernel.terms import ONE, ZERO, Term, make, num, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.asymptotics.equations import right
from verifier.tactics.rational import coefficients, factorise
from verifier.tactics.steps import as_stated, at, eq, follows, open_subterms, replace, rewritten, transitive
from verifier.tactics.summation.certificates import certificate
from verifier.tactics.summation.hypergeometric import (
    clear_of_poles,
    degree,
    difference,
    falling,
    is_rational,
    neat,
    pieces,
    quotient,
    ratio,
    shifted,
)
from verifier.tactics.summation.laws import between, sequence, telescoping_product, times
from verifier.tactics.summation.members import terms_of
from verifier.tactics.summation.premises import Unproved, equal, granted, simplified, tidied
from verifier.tactics.summation.primitives import by_polygamma, cancelling
from verifier.tactics.summation.ranges import moved, opened, termwise
from verifier.tactics.summation.recurrences import by_recurrence
from verifier.tactics.summation.wording import noted
from verifier.tactics.symbolic.proof_state import Scope


def closed_form(total: Term, scope: Scope, special: bool = False) -> Theorem | None:
    """That a finite sum or product equals a closed form, which may have `special` functions in it."""
    search, key = scope.search, (closed_form, total, scope.formulas, special)
    if key not in search.failed:
        with suppress(Unproved):
            return _sum(total, scope, special) if total.op == "sum" else _product(total, scope)
    if not search.budget.spent:
        search.failed.add(key)
    return None


def _sum(total: Term, scope: Scope, special: bool) -> Theorem:
    (k, term, inside), (low, high) = opened(total, scope), total.args[2:]
    primitive, rest = cancelling(term, k)
    parts = pieces(rest, k)
    if parts and parts[1:]:
        parts = pieces(right(simplified(rest, inside)), k) or parts
    if parts is None or not all(is_rational(part.weight, k) for part in parts):
        raise Unproved
    first, last = low, normal(high + 1)
    standard: list[tuple[Term, Term]] = []
    for part in parts:
        step = ratio(part.kernel, k) or ZERO
        if found := certificate(step, [part.weight], k):
            share = ZERO
        elif special and part.kernel is ONE and (psi := by_polygamma(part.weight, k)):
            primitive += part.constant * psi
            continue
        elif found := certificate(step, [ONE, part.weight], k):
            share = neat(-part.constant * found.coefficients[0] / found.coefficients[1])
        else:
            raise Unproved
        multiplier = neat(found.multiplier / found.coefficients[-1])
        primitive += part.constant * multiplier * part.kernel
        if share is not ZERO and special and degree(step, k) == -1:
            primitive, first = (
                primitive + share * _incomplete_gamma(part.kernel, step, k, low, scope),
                normal(low + 1),
            )
        elif share is not ZERO:
            standard.append((share, part.kernel))
        first = clear_of_poles([multiplier], k, first)
        last = clear_of_poles(
            [multiplier],
            k,
            normal(high) if falling(part.kernel, k) and difference(last, high) == 1 else last,
            -1,
        )
    core = between(total, first, normal(last - 1))
    others = [
        (-share, _binomial_sum(make("sum", k, kernel, *core.args[2:]), scope)) for share, kernel in standard
    ]
    added = termwise(
        [(ONE, core), *((c, known.conclusion.args[0]) for c, known in others)], sequence(k, primitive), scope
    )
    edges = moved(total, core.args[2], core.args[3], scope)
    value = right(edges) - core + right(added) - sum((c * right(known) for c, known in others), ZERO)
    equation = tidied(follows(eq(total, value), edges, added, *(times(*pair) for pair in others)), scope)
    if others and normal(primitive) is ZERO:
        return noted(equation, "binomial")
    return noted(equation, "reduces" if others else "telescopes", primitive=neat(primitive))


def _incomplete_gamma(kernel: Term, step: Term, k: Term, low: Term, scope: Scope) -> Term:
    """A primitive of a multiple of z**s/s!, where s is k plus a constant."""
    z = neat(1 / (shifted(1 / step, k, 1) - 1 / step))
    if k in z.free:
        raise Unproved
    s = normal(neat(z / step - 1))
    scale = right(simplified(substitute(kernel * make("gamma", s + 1) / z**s, {k: low}), scope))
    return neat(scale) * make("exp", z) * make("uppergamma", s, z) / make("gamma", s)


def _zero(factors: list[Term], k: Term) -> Term:
    """The integer at which the only factor that moves is 0."""
    moving = [coefficients(factor, k) for factor in factors if k in factor.free]
    if (
        len(moving) != 1
        or max(moving[0]) != 1
        or not (zero := normal(-moving[0].get(0, ZERO) / moving[0][1])).integer
    ):
        raise Unproved
    return zero


def _binomial_sum(total: Term, scope: Scope) -> Theorem:
    """The binomial theorem, for a term with the ratio of binomial(n, k) * x**k * y**(n - k)."""
    k, kernel = total.args[:2]
    if (step := factorise(ratio(kernel, k) or ZERO)) is None:
        raise Unproved
    high, low = (_zero([f for f, p in step.powers if p * side > 0], k) for side in (1, -1))
    low = normal(low + 1)
    whole = between(total, low, high)
    edges = moved(total, low, high, scope)
    powers = quotient([(atom, power) for atom, power in falling(kernel, k) if atom.op == "pow"])
    y = neat(1 / (ratio(powers, k) or ONE))
    x = neat(step.term * y * (k - low + 1) / (high - k))
    scale = substitute(neat(kernel / powers), {k: low}) * substitute(powers, {k: high})
    claim = eq(whole, neat(right(simplified(scale * neat(x + y) ** normal(high - low), scope))))
    if (known := scope.known(claim)) is None:
        known = _in_general(claim, scope)
        scope.search.proved.setdefault(claim, []).append(known)
    return transitive(edges, rewritten(right(edges), known))


def _in_general(claim: Term, scope: Scope) -> Theorem:
    """By induction on the length, which the bases of the powers must not feel."""
    total, value = claim.args
    length = normal(total.args[3] - total.args[2]).free
    bases = [
        p.args[0] for p in open_subterms(total.args[1]) if p.op == "pow" and total.args[0] in p.args[1].free
    ]
    images: dict[Term, Term] = {}
    for base in (base for base in bases if base.free & length):
        images[base] = fresh(var("x"), [claim, *scope.formulas, *images.values()])
    if not images:
        return by_recurrence(total, value, scope)
    general = _binomial_sum(
        make("sum", total.args[0], replace(total.args[1], images), *total.args[2:]), scope
    )
    special = instantiate(general, tuple((new, old) for old, new in images.items()))
    return as_stated(transitive(special, equal(right(special), value, scope)), claim)


def _product(total: Term, scope: Scope) -> Theorem:
    (k, term, inside), (low, high) = opened(total, scope), total.args[2:]
    if (form := factorise(term)) is None:
        raise Unproved
    steady, factors = num(form.constant), []
    for base, power in form.powers:
        line = coefficients(base, k)
        if k not in base.free:
            steady *= base**power
        elif is_rational(base, k) and max(line) == 1:
            x = neat(base / line[1])
            rising = inside.sign(x) > 0
            steady *= (line[1] if rising else -line[1]) ** power
            gamma = make("gamma", normal(x if rising else 1 - x))
            factors.append((gamma / substitute(gamma, {k: low}), power if rising else -power))
        elif base.op in ("pow", "exp") and k not in make(base.op, *base.args[:-1], ONE).free:
            factors.append((make(base.op, *base.args[:-1], _exponent(base.args[-1], k, low)), power))
        else:
            raise Unproved
    primitive = quotient([*([] if neat(steady) is ONE else [(neat(steady) ** (k - low), 1)]), *factors])
    rule = at(telescoping_product(), u=terms_of(total), G=sequence(k, primitive), a=low, b=high)
    equation = as_stated(found := granted(rule, scope), eq(total, right(found)))
    return noted(tidied(equation, scope), "quotients", primitive=primitive)


def _exponent(term: Term, k: Term, low: Term) -> Term:
    """The sum of a rational term from `low` to k - 1."""
    if not is_rational(term, k) or (found := certificate(ONE, [term], k)) is None:
        raise Unproved
    primitive = found.multiplier / found.coefficients[0]
    return normal(primitive - substitute(primitive, {k: low}))
