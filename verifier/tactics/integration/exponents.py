"""A factor log(u) in an integrand, as the slope of u**h at h = 0."""

from contextlib import suppress
from functools import cache

from verifier.kernel.errors import RuleError
from verifier.kernel.logical.deduction import assume, conjoin, generalise, instantiate
from verifier.kernel.logical.limits import approaching, eventual
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh
from verifier.kernel.terms import ONE, ZERO, Term, conjunction, make, var
from verifier.kernel.theorem import Theorem
from verifier.language import exp, log
from verifier.tactics.analysis.pieces import by_pieces, from_quotient
from verifier.tactics.asymptotics.tail import Stuck
from verifier.tactics.integration.domination import throughout
from verifier.tactics.integration.inferences import Evaluator, Inside, Value, applied, deduced_value, scaled
from verifier.tactics.integration.leibniz import differentiate_total
from verifier.tactics.integration.linearity import by_summands
from verifier.tactics.integration.neighbourhoods import needed
from verifier.tactics.limit_lemmas import beyond
from verifier.tactics.steps import as_stated, at, fact, follows, identity, implies, parts_of, supposing
from verifier.tactics.symbolic.proof_state import Scope


def by_exponent(integral: Term, scope: Scope, evaluate: Evaluator) -> Value | None:
    inside = Inside.of(integral, scope)
    shapes = inside.reader.shapes(inside.body)
    logs = [base for shape in shapes for base, e in shape.powers.items() if base.op == "log" and e is ONE]
    if logs and len(shapes) > 1:
        return by_summands(
            integral, scope, lambda part, s: evaluate(part, s) or by_exponent(part, s, evaluate)
        )
    for logarithm in logs:
        weight, (u,) = shapes[0].without(logarithm).varying, logarithm.args
        room = normal(shapes[0].powers.get(u, ZERO) + 1)  # a lower power of u may diverge, or a higher
        for reach in [r for r in (room, room * (1 - room)) if scope.sign(r) > 0] or [ONE]:
            with suppress(Stuck, RuleError):  # the second, where the closed form has no slope in h
                value = _slope(inside, weight, u, normal(reach / 4), scope, evaluate)
                return scaled(integral, shapes[0].constant, value, scope)
    return None


def _slope(inside: Inside, w: Term, u: Term, e: Term, scope: Scope, evaluate: Evaluator) -> Value:
    """The integral of w * log(u), from that of w * u**h for h between -e and e."""
    h = fresh(var("h"), [inside.total, inside.x, *scope.formulas])
    near, sign = (h > -e) & (h < e), inside.scope.sign(w)
    around = scope.given(near)
    if not sign or not (known := evaluate(inside.over(w * u**h), around)):
        raise Stuck
    slope = make("derivative", h, known.total, ZERO)
    by_value = by_pieces(slope, (known.term,))
    if not (bound := evaluate(inside.over(sign * w * (u ** (2 * e) + u ** (-2 * e)) / e), scope)):
        raise Stuck
    first = parts_of(
        needed(applied(instantiate(supposing(near, conjoin(tuple(known))), ((h, ZERO),)), scope))
    )

    leibniz, within = differentiate_total(slope, -e, e, bound.total), Inside.of(inside.total, around)
    nearby = leibniz.conclusion.args[0].args[-1]
    asked = body_at(nearby, h).args[1]
    smooth, small = (body_at(part, within.x).args[1] for part in asked.args)
    size = needed(applied(at(_dominated(), w=sign * w, u=u, h=h, e=e), within.scope))
    each = needed(within.scope.prove(smooth)), follows(small, size)
    held = supposing(near, follows(asked, *(throughout(within, part, around) for part in each)))
    posed, limit = parts_of(
        needed(applied(leibniz, scope, bound.posed, first[0], as_stated(generalise(h, held), nearby)))
    )

    way = make("limit", h, h, ZERO, data="")
    arrives = parts_of(approaching(way))[0]
    sides = tuple(needed(scope.use(beyond(arrives, end, end is not e))) for end in (-e, e))
    value = needed(applied(by_value, scope, first[1], eventual(way, known.equation, sides)))
    closed = normal(value.conclusion.args[1].args[1])
    return deduced_value(posed.conclusion.args[0], closed, posed, value, from_quotient(slope, limit))


@cache
def _dominated() -> Theorem:
    """Both u**h and e*|log(u)| are at most exp(e*|log(u)|)."""
    w, u, h, e, p, g, m, s = map(var, "wuhepgms")
    given, size = conjunction(w >= 0, u > 0, -e < h, h < e), abs(e * log(u))
    steep = identity(implies((-e < h) & (h < e), h * g <= abs(e * g)))
    factors = conjunction(w >= 0, e > 0, p > 0, p <= m, abs(e * g) <= m, m * m <= s)
    product = identity(implies(factors, abs(w * p * g) <= w * s / e))
    both = u ** (2 * e) + u ** (-2 * e)
    facts = [assume(given), at(steep, g=log(u)), at(product, p=u**h, g=log(u), m=exp(size), s=both)]
    facts += [fact("exp-tangent", x=size), fact("exp-positive", x=size), fact("exp-sum", x=size, y=size)]
    for power, larger in ((h, size), (2 * e, None), (-2 * e, None)):
        facts += [fact(name, x=u, y=power) for name in ("power-by-exp", "power-positive")]
        x, y = (larger, power * log(u)) if larger else (power * log(u), size + size)
        facts.append(fact("exp-increasing", x=x, y=y))
    return supposing(given, follows(abs(w * u**h * log(u)) <= w * both / e, *facts))
