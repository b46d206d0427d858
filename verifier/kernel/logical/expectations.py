"""Rules of expectation.

Each may leave out, add or reorder draws that a body does not read: see `pooled`. A premise about the outcomes
need hold only on the laws' supports, and where the events of `sure` do, which are probabilities equal to 1.
"""

from verifier.kernel.distributions import DISTRIBUTIONS, possible, resolved, valid
from verifier.kernel.errors import RuleError
from verifier.kernel.expectation import Draws, event_of, expectation, parts, pooled, posed, surely
from verifier.kernel.formulas import eq, when
from verifier.kernel.laws import atoms
from verifier.kernel.logical.normal import balanced, normal
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import (
    INTEGER,
    ONE,
    OO,
    SEQUENCE,
    TRUE,
    Term,
    conjunction,
    in_range,
    make,
    measurable,
    var,
)  # fmt: skip
from verifier.kernel.theorem import Inference, rule


def throughout(binder: Term, formula: Term) -> Term:
    return make("forall", binder.args[0], when(in_range(binder, binder.args[0]), formula))


def same(first: Term, second: Term) -> Term:
    return make("iff", posed(first), posed(second)) & eq(first, second)


def member(family: Term, index: Term) -> Term:
    return resolved(make("member", family, index))


def _almost_surely(formula: Term, draws: Draws, sure: tuple[Term, ...], indicators: list[Term]) -> Term:
    if any(event_of(chance) is None for chance in sure):
        raise RuleError("what is sure must be given as probabilities")
    needs, known = [eq(chance, 1) for chance in sure], [indicator.args[0] for indicator in indicators]
    for x, law in draws.items():
        if x.sort != SEQUENCE:
            needs, known = [*needs, valid(resolved(law))], [*known, possible(resolved(law), x)]
        elif (each := possible(member(law, i := fresh(var("i", INTEGER), [x, law])), x(i))) is not TRUE:
            known.append(make("forall", i, when(valid(member(law, i)), each)))
    formula = when(conjunction(*known), formula)
    for x in reversed(list(draws)):
        formula = make("forall", x, formula)
    return conjunction(*needs, formula)


@rule
def linear_expectation(
    whole: Term, constant: Term, summands: tuple[tuple[Term, Term], ...] = (), sure: tuple[Term, ...] = ()
) -> Inference:
    """If almost surely t = c + a*u + ..., then E[t] = c + a*E[u] + ..., for the pairs (a, E[u])."""
    weights, means = [weight for weight, _ in summands], [mean for _, mean in summands]
    (body, *bodies), draws = pooled(whole, *means, *sure, avoid=[constant, *weights])
    inside, total = (balanced("add", [constant, *map(Term.__mul__, weights, row)]) for row in (bodies, means))
    adds = _almost_surely(eq(body, inside), draws, sure, bodies[len(means) :])
    return Inference(when(conjunction(*map(posed, means), adds), posed(whole) & eq(whole, total)))


@rule
def compare_expectations(smaller: Term, larger: Term, sure: tuple[Term, ...] = ()) -> Inference:
    """If almost surely s <= t, then E[s] <= E[t], and they are equal only if almost surely s = t."""
    (s, t, *events), draws = pooled(smaller, larger, *sure)
    needs = conjunction(posed(smaller), posed(larger), _almost_surely(s <= t, draws, sure, events))
    return Inference(when(needs, (smaller <= larger) & when(eq(smaller, larger), surely(eq(s, t), draws))))


@rule
def dominated_expectation(term: Term, bound: Term, sure: tuple[Term, ...] = ()) -> Inference:
    """If almost surely |t| <= |b|, where t is measurable and E[b] converges, then so does E[t]."""
    (t, b, *events), draws = pooled(_measurable(term), bound, *sure)
    needs = posed(bound) & _almost_surely(abs(t) <= abs(b), draws, sure, events)
    return Inference(when(needs, make("wellposed", term)))


def _measurable(term: Term) -> Term:
    if not measurable(term):
        raise RuleError(f"{term!r} is not known to be measurable")
    return term


@rule
def iterated_expectation(term: Term, first: tuple[Term, ...]) -> Inference:
    """Fubini and Tonelli: average over the draws `first`, and then over the others."""
    (body,), draws = pooled(term)
    inner = {x: draws[x] for x, named in zip(draws, parts(term)[1], strict=True) if named in first}
    outer = {x: law for x, law in draws.items() if x not in inner}
    if not inner or not outer:
        raise RuleError("iterated_expectation: some of the draws must come first, and some last")
    twice, size = (expectation(expectation(t, inner), outer) for t in (body, abs(body)))
    each = surely(posed(expectation(body, inner)), outer)
    fubini = when(posed(term), conjunction(each, posed(twice), eq(term, twice)))
    return Inference(fubini & (when(each & posed(size), posed(term)) if measurable(term) else TRUE))


@rule
def draw_member(term: Term, sequence: Term, index: Term) -> Inference:
    """One member of a random sequence is a draw of its own, independent of the others."""
    (body,), draws = pooled(term, avoid=[index])
    drawn = dict(zip(parts(term)[1], draws, strict=True)).get(sequence)
    if drawn is None or drawn.sort != SEQUENCE:
        raise RuleError(f"draw_member: {sequence!r} is not a random sequence of {term!r}")
    x, k = fresh(var(drawn.name), [term, index, *draws]), fresh(var("k", INTEGER), [index])
    body = substitute(body, {drawn: make("lambda", k, make("ite", eq(k, index), x, drawn(k)), data="")})
    return Inference(same(term, expectation(body, {x: member(draws[drawn], index), **draws})))


def opened(binder: Term, ops: tuple[str, ...], draws: Draws) -> Term:
    """A sum, product or integral whose limits are not random, with a variable that hides nothing."""
    if binder.op not in ops or any(not limit.free.isdisjoint(draws) for limit in binder.args[2:]):
        raise RuleError(f"{binder!r} is not a {' or '.join(ops)} whose limits are not random")
    k = fresh(binder.args[0], [binder, *draws, *draws.values()])
    return make(binder.op, k, body_at(binder, k), *binder.args[2:])


def by_members(binder: Term, draws: Draws) -> tuple[Term, dict[Term, Term]]:
    """The body of an opened binder that reads the members at its own index alone, with a draw for each."""
    k, body = binder.args[:2]
    members, back = dict[Term, Term](), {}
    for drawn in (drawn for drawn in draws if drawn in body.free and drawn.sort == SEQUENCE):
        x = fresh(var(drawn.name), [binder, k, *draws, *draws.values(), *members])
        members[x], back[x] = member(draws[drawn], k), drawn(k)
        body = substitute(body, {drawn: make("lambda", k, x, data="")})
    if (
        not members
        or body.free & draws.keys()
        or normal(substitute(body, back)) is not normal(binder.args[1])
    ):
        raise RuleError(f"the terms of {binder!r} are not plainly independent")
    return body, members


@rule
def independent_product(term: Term) -> Inference:
    """The expectation of a Product is the product of those of its factors, if each reads its own members."""
    (body,), draws = pooled(term)
    product = opened(body, ("product",), draws)
    each = expectation(*by_members(product, draws))
    whole = make("product", product.args[0], each, *product.args[2:])
    return Inference(when(throughout(product, posed(each)), posed(term) & eq(term, whole)))


@rule
def expectation_of_total(term: Term) -> Inference:
    """Fubini: an expectation moves inside a sum, or a series or integral that then converges absolutely."""
    (body,), draws = pooled(term)
    k, each, low, high = (total := opened(body, ("sum", "integral"), draws)).args
    inside, size = (make(total.op, k, expectation(t, draws), low, high) for t in (each, abs(each)))
    if total.op == "integral":
        _measurable(term)
    needs = throughout(total, posed(expectation(each, draws))) & posed(size)
    converge = conjunction(posed(term), posed(inside), surely(posed(total), draws))
    return Inference(when(needs, converge & eq(term, inside)))


def _single(term: Term) -> tuple[Term, Term, Term]:
    (body,), draws = pooled(term)
    x, law = next(iter(draws.items()))
    if len(draws) > 1 or resolved(law).op not in ("distribution", "atoms"):
        raise RuleError(f"{term!r} is not over one variable with a known law")
    return body, x, resolved(law)


def _against(law: Term, x: Term, body: Term, top: Term | None = None) -> Term:
    """The integral or sum of the body against a named law, up to `top` if that is given."""
    record = DISTRIBUTIONS[law.data]
    t = fresh(var(x.name, INTEGER), [law, make("lambda", x, body, data="")]) if record.discrete else x
    low, high = record.support(*law.args)
    weighted = substitute(body, {x: t}) * record.density(*law.args, t)
    return make("sum" if record.discrete else "integral", t, weighted, low, top or high)


@rule
def expectation_by_law(term: Term) -> Inference:
    """Over one variable, an expectation is the absolutely convergent integral or sum against its law."""
    body, x, law = _single(term)
    if law.op == "atoms":
        total = balanced("add", [weight * substitute(body, {x: value}) for value, weight in atoms(law)])
        return Inference(when(valid(law), posed(term) & eq(term, total)))
    total, size = _against(law, x, body), _against(law, x, abs(body))
    converges = make("iff", posed(term), posed(total) & posed(size))
    return Inference(when(valid(law), converges & when(posed(term), eq(term, total))))


@rule
def cumulative(term: Term) -> Inference:
    """Under a named continuous law, Pr(X < t) and Pr(X <= t) are the cdf at t."""
    body, x, law = _single(term)
    event, record = body if event_of(term) is None else body.args[0], DISTRIBUTIONS.get(law.data)
    if event.op not in ("lt", "le") or event.args[0] is not x or x in event.args[1].free:
        raise RuleError(f"cumulative: {term!r} is not of the form Pr(X < t)")
    if record is None or record.discrete:
        raise RuleError(f"cumulative: {law!r} is not a continuous law")
    level, (low, high) = event.args[1], record.support(*law.args)
    value = record.cdf(*law.args, level) if record.cdf else _against(law, x, ONE, level)
    value = value if high is OO else make("ite", level < high, value, 1)
    return Inference(when(valid(law), eq(term, value if low is -OO else make("ite", level > low, value, 0))))
