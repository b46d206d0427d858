"""Finite sums in place of an incomplete gamma of whole shape, or of a whole power of a sum."""

from functools import cache

from verifier.kernel.functions.elementary import exp
from verifier.kernel.functions.gammas import binomial
from verifier.kernel.functions.special import gamma, lowergamma
from verifier.kernel.logical.deduction import congruence
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.logical.normal import normal
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import INTEGER, ONE, Term, conjunction, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_finite_total
from verifier.tactics.integration import Value
from verifier.tactics.integration.equality import equal
from verifier.tactics.probability.linearity import summands_of
from verifier.tactics.probability.outcomes import Evaluator, Outcomes, used
from verifier.tactics.rational import collected
from verifier.tactics.steps import (
    as_stated,
    at,
    eq,
    fact,
    follows,
    identity,
    implies,
    open_subterms,
    rewritten_by,
    specialised,
    supposing,
)
from verifier.tactics.summation.laws import inductively
from verifier.tactics.symbolic.proof_state import Scope

_X, _M, _N, _K = var("x"), *(var(name, INTEGER) for name in "mnk")


@cache
def _erlang() -> Theorem:
    """The gamma law of whole shape has a finite sum for its cdf."""
    terms = make("sum", _K, _X**_K / gamma(_K + 1), 0, _N - 1)
    value = gamma(_N) * (1 - exp(-_X) * terms)
    claim, earlier = eq(lowergamma(_N, _X), value), make("sum", *terms.args[:3], _N - 2)
    low, new, g, h, e, s, t, p, c = map(var, ["low", "new", *"ghestpc"])
    known = [eq(low, g * (1 - e * s)), eq(new, c * low - p * e), eq(h, c * g), eq(t, s + p / h), h > 0]
    step = at(
        identity(implies(conjunction(*known), eq(new, h * (1 - e * t)))),
        **{"low": lowergamma(_N - 1, _X), "new": claim.args[0], "g": gamma(_N - 1), "h": gamma(_N)},
        **{"e": exp(-_X), "s": earlier, "t": terms, "p": _X ** (_N - 1), "c": _N - 1},
    )
    first = substitute(terms, {_N: ONE})
    only = follows(eq(first, 1 / gamma(ONE)), unfold(first), unfold(substitute(earlier, {_N: ONE})))
    start = rewritten_by(substitute(value, {_N: ONE}), [only, fact("gamma-one")])
    facts = [step, start, congruence(claim, _N, _N, ONE), fact("lowergamma-one"), unfold(terms)]
    facts += [fact("lowergamma-step", y=_N - 1), fact("gamma-step", x=_N - 1), fact("gamma-positive", x=_N)]
    always = specialised(inductively(implies(_X >= 0, claim), _N, ONE, *facts), _M)
    return follows(implies((_M >= 1) & (_X >= 0), substitute(claim, {_N: _M})), always)


def gammas_as_sums(term: Term, scope: Scope) -> list[Theorem]:
    """An equation for each incomplete gamma in the term whose shape is a whole number, but no numeral."""
    equations = []
    for part in open_subterms(term):
        if part.op in ("lowergamma", "uppergamma") and part.args[0].integer and part.args[0].free:
            m, x = part.args
            lower, both = used(at(_erlang(), m=m, x=x), scope), used(fact("gamma-parts", y=m, x=x), scope)
            if lower and both:
                upper = gamma(m) * lower.conclusion.args[1].args[1].args[1]
                equations.append(lower if part.op == "lowergamma" else follows(eq(part, upper), lower, both))
    return equations


def _by_binomials(power: Term, outcomes: Outcomes) -> Theorem | None:
    base, n = power.args
    terms = summands_of(base, outcomes)
    if not (n.integer and n.free and len(terms) == 2 and ONE in terms) or outcomes.is_random(n):
        return None
    constant, ((moving, weight),) = terms.pop(ONE), terms.items()
    j = fresh(var("j", INTEGER), [power, *outcomes.scope.formulas])
    a, b = fresh(var("a"), [n]), fresh(var("b"), [n])
    law = eq((a + b) ** n, make("sum", j, binomial(n, j) * a ** (n - j) * b**j, 0, n))
    general = outcomes.scope.only([n >= 0, a > 0, b > 0]).prove(law)
    if general is None:
        return None
    general = at(
        supposing(conjunction(n >= 0, a > 0, b > 0), general), **{a.name: constant, b.name: weight * moving}
    )
    expanded = used(general, outcomes.scope)
    return expanded and as_stated(expanded, eq(power, expanded.conclusion.args[1]))


def by_expanding(outcomes: Outcomes, again: Evaluator) -> Value | None:
    """The body as a finite sum, whose terms have plainer means."""
    body, scope = outcomes.body, outcomes.scope
    equations = [e for e in gammas_as_sums(body, scope) if outcomes.is_random(e.conclusion.args[0])]
    powers = (part for part in open_subterms(body) if part.op == "pow")
    equations = equations or list(filter(None, (_by_binomials(power, outcomes) for power in powers)))
    equation = rewritten_by(body, equations) if equations else _inside_sum(outcomes)
    if equation is None:
        return None
    return outcomes.alike(again(outcomes.mean(equation.conclusion.args[1]), outcomes.outer), equation)


def _inside_sum(outcomes: Outcomes) -> Theorem | None:
    """A factor of a sum goes into its terms."""
    body = outcomes.body
    totals = [
        t for t in open_subterms(body) if t.op == "sum" and is_finite_total(t) and outcomes.is_random(t)
    ]
    if not totals or totals[0] is body:
        return None
    total = totals[0]
    (monomial, factor), *others = collected(body, lambda atom: atom is normal(total)).items()
    if others or monomial != ((normal(total), 1),):
        return None
    k = fresh(total.args[0], [body, *outcomes.scope.formulas])
    return equal(body, make("sum", k, factor * body_at(total, k), *total.args[2:]), outcomes.scope)
