"""Expectations and probabilities: exact over a few outcomes, and otherwise by series, quadrature or tails."""

from fractions import Fraction
from functools import partial, reduce
from itertools import pairwise, product

from verifier.kernel.distributions import DISTRIBUTIONS, resolved, valid
from verifier.kernel.laws import atoms
from verifier.kernel.terms import JOINT, OO, Term, make
from verifier.numeric.draws import (
    MAX_INTEGRATED,
    Mean,
    is_continuous,
    mean_of,
    separated,
    with_edges,
    written_out,
)
from verifier.numeric.precise import additive
from verifier.numeric.precise.numbers import (
    ZERO,
    Number,
    Real,
    Undefined,
    Unevaluated,
    between,
    bounds,
    centre,
    complement,
    context,
    sign,
)
from verifier.numeric.precise.point_calculus import piecewise, summed
from verifier.numeric.precise.point_laws import density, mass_between, quantile, support
from verifier.numeric.precise.point_walk import Scope
from verifier.numeric.precise.sign_changes import breaks, middle
from verifier.numeric.structure import by_integrals, is_jumpy

_NESTED_WORK = 150_000  # about the least that one integrated draw costs, beside another
_STEPS_OF_AN_OUTCOME = 10


class TooManyDraws(Unevaluated):
    """Only doubles or simulation can take it, and nothing suggests that it diverges."""


def expectation(scope: Scope, term: Term) -> Number:
    try:
        return _mean(scope, mean_of(term))
    except Undefined:
        scope.run.estimated |= term.op == "expect"  # the outcomes without a value may have no mass
        raise


def _law(scope: Scope, law: Term) -> Term:
    """The law of one draw, which has been seen to be valid."""
    while law.op in ("var", "iid"):
        law = scope.lookup(law) if law.op == "var" else law.args[0]
    if law.op == "member":
        family = law.args[0]
        law = make("member", scope.lookup(family) if family.op == "var" else family, law.args[1])
        law = resolved(law)
        law = scope.lookup(law) if law.op == "var" else law
    if not scope.happens(valid(law)):
        raise Undefined("the parameters of a law are out of range")
    return law


def _mean(scope: Scope, mean: Mean) -> Number:
    if not mean.draws:
        return scope.number(mean.body)
    counting = [(x, law) for x, law in mean.draws if x in mean.counters] if mean.has_sequence else []
    if mean.has_sequence and not counting:
        if (flat := written_out(mean, tuple(map(scope.integer, mean.counters)))) is None:
            raise TooManyDraws("it reads too many draws")
        # A law that is not read at this point is not seen to be valid.
        scope.run.estimated |= any(law.sort != JOINT and law.op != "var" for _, law in mean.draws)
        return _mean(scope, flat)
    if not counting and (parts := separated(mean)):
        join = partial(_times, scope) if parts[0] == "mul" else partial(scope.operate, parts[0])
        return reduce(join, (_mean(scope, part) for part in parts[1]))
    laws = {x: _law(scope, law) for x, law in counting or mean.draws}
    x, law = min(laws.items(), key=lambda draw: is_continuous(draw[1]))
    event, alone = mean.event, len(mean.draws) == 1
    fading = not alone and {*laws.values()} == {law} and law.op in ("law", "discrete")
    if (
        fading
        and event is not None
        and (known := additive.probability(scope, event, [*laws], law)) is not None
    ):
        return known
    if law.op in ("atoms", "discrete"):
        return _listed(scope, mean, x, atoms(law))
    if law.op == "density" and alone and event is not None:
        return scope.number(by_integrals(event, x, law))
    if law.op not in ("law", "distribution"):
        raise Unevaluated("only one draw may have a law that is given by its density")
    if not is_continuous(law):
        return _counted(scope, mean, x, law)
    if is_jumpy(mean.body, x):
        raise Unevaluated("it may jump in countless places")
    if alone and event is not None:
        return _measured(scope, mean, x, law)
    if not alone and (event is None or len(laws) > 2 or scope.run.work < _NESTED_WORK):
        reason = Unevaluated if event is None and len(laws) <= MAX_INTEGRATED else TooManyDraws
        raise reason(f"an expectation of {len(laws)} continuous draws is out of reach")
    return _integrated(scope, mean, x, laws)


def _times(scope: Scope, a: Number, b: Number) -> Number:
    """A product of probabilities that keeps its distance from 1."""
    if isinstance(a, Fraction) or isinstance(b, Fraction) or a.deficit is None or b.deficit is None:
        return scope.operate("mul", a, b)
    return complement(scope.operate("add", a.deficit, scope.operate("mul", a, b.deficit)), scope.bits)


def _weighted(scope: Scope, mean: Mean, x: Term, value: Number, weight: Number) -> Number:
    """What one value of a draw adds. Where there is no mass, the body needs no value."""
    if sign(weight) == 0:
        return ZERO
    return scope.operate("mul", weight, _mean(scope.within(x, value), mean.without(x)))


def _listed(scope: Scope, mean: Mean, x: Term, outcomes: list[tuple[Term, Term]]) -> Number:
    if len(outcomes) ** len(mean.draws) > scope.run.work:
        raise TooManyDraws("it has too many outcomes")
    parts = (_weighted(scope, mean, x, scope.number(value), scope.number(w)) for value, w in outcomes)
    return reduce(partial(scope.operate, "add"), parts)


def _counted(scope: Scope, mean: Mean, x: Term, law: Term) -> Number:
    """Term by term to beyond the law's middle and the last break; then as a series, if there is more."""
    (first, last), weight = DISTRIBUTIONS[law.data].support(*law.args), density(law, x)

    def term(k: int) -> Number:
        return _weighted(scope, mean, x, Fraction(k), scope.within(x, Fraction(k)).number(weight))

    if last is not OO:
        stop = scope.integer(last) + 1
    else:
        cuts = [] if mean.draws[1:] else breaks(scope, mean.body, x, *support(scope, law)).brackets
        stop = int(min(max([quantile(scope, law, 0.5), *(end for _, end in cuts)]), 2**40)) + 2
    if stop * _STEPS_OF_AN_OUTCOME > scope.run.work:
        raise (Unevaluated if mean.event is None else TooManyDraws)("it has too many outcomes")
    head = reduce(partial(scope.operate, "add"), map(term, range(scope.integer(first), stop)))
    return scope.operate("add", head, summed(scope, lambda k: term(stop + k))) if last is OO else head


def _integrated(scope: Scope, mean: Mean, x: Term, laws: dict[Term, Term]) -> Number:
    """The integrand has a kink where a break of the body meets an end of the other draw's range."""
    law, (low, high), mp = laws[x], support(scope, laws[x]), context(scope.bits)
    others = {
        y: [e for e in support(scope, laws[y]) if mp.isfinite(e)] or [mp.zero] for y in laws if y is not x
    }
    kinks = [] if law.op == "law" else [(mp.mpf(quantile(scope, law, 0.5)),) * 2]  # so that no peak is missed
    for corner in product(*others.values()):
        there = Scope(scope.run, {y: between(end, end) for y, end in zip(others, corner, strict=True)}, scope)
        kinks += breaks(there, _bends(mean, x, law), x, low, high).brackets
    weight = density(law, x)

    def integrand(value: Number) -> Number:
        return _weighted(scope, mean, x, value, scope.within(x, value).number(weight))

    return piecewise(scope, integrand, low, high, sorted(kinks), rough=law.op != "law")


def _bends(mean: Mean, x: Term, law: Term) -> Term:
    """The kernel itself weighs where the event of a fading law has no value."""
    return mean.body if law.op == "law" else with_edges(mean.body, x)


def _measured(scope: Scope, mean: Mean, x: Term, law: Term) -> Number:
    mp, (bottom, top), event = context(scope.bits), support(scope, law), mean.body.args[0]
    cuts, unsearched = breaks(scope, _bends(mean, x, law), x, bottom, top)
    mass = partial(mass_between, scope, law)

    def most(a: Real, b: Real) -> Real:
        return bounds(mass(a, b), scope.bits)[1]

    if (missed := sum(most(*span) for span in unsearched)) > 1e-4:
        raise Unevaluated("the places where an event changes could not all be found")
    scope.run.estimated |= bool(unsearched)
    scope.run.iterated |= missed > mp.eps  # or else intervals have shown all that a second precision would

    # Neighbouring pieces that agree are joined, and each border is then known to within its bracket.
    spans = [(a, b) for (_, a), (b, _) in pairwise([(bottom, bottom), *cuts, (top, top)]) if a < b]
    runs: list[tuple[bool, Real, Real]] = []
    for a, b in spans:
        trial = middle(a, b)
        trial = (trial + middle(trial, b) * mp.pi) / (1 + mp.pi)  # clear of zeros that only touch
        happens = scope.within(x, between(trial, trial)).happens(event)
        runs.append((happens, runs.pop()[1] if runs and runs[-1][0] == happens else a, b))
    if len(runs) == 1:
        return Fraction(runs[0][0])
    doubt = between(mp.zero, mp.fsum(most(a, b) for (_, _, a), (_, b, _) in pairwise(runs)))
    sides: list[Number] = [doubt, doubt]
    for position, (happens, a, b) in enumerate(runs):
        whole = mass(a if position else mp.ninf, b if position < len(runs) - 1 else mp.inf)
        sides[happens] = scope.operate("add", sides[happens], whole)
    return sides[True] if centre(sides[True], scope.bits) < 0.5 else complement(sides[False], scope.bits)
