"""Compares the means of several quantities: by a tangent, by a chord, or by a square."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import combinations

from verifier.kernel.errors import RuleError
from verifier.kernel.expectation import event_of, parts
from verifier.kernel.logical.calculus import derivative
from verifier.kernel.logical.deduction import instantiate
from verifier.kernel.substitution import substitute
from verifier.kernel.terms import ONE, ZERO, Term, conjunction
from verifier.kernel.theorem import Theorem
from verifier.tactics.concentration import lemmas
from verifier.tactics.concentration.averages import (
    Summands,
    averaged,
    body_of,
    draws_of,
    ends,
    is_random,
    means_in,
    outcomes,
    unknown,
    variables_in,
)
from verifier.tactics.concentration.plain import Unproved, first, need, plainly, plausible, spelt
from verifier.tactics.concentration.wordings import Step
from verifier.tactics.rational import root_in, tidy
from verifier.tactics.steps import at, follows, replace, supposing
from verifier.tactics.symbolic.proof_state import Scope

Attempts = Iterator[Callable[[], Theorem]]


def _against(mean: Term, value: Term, slopes: Summands, scope: Scope) -> Theorem:
    """The mean is on one side of a value, as its quantity is of the plane through that at the other means."""
    level = value - sum((slope * other for slope, other in slopes), ZERO)

    def side(sign: Term) -> Theorem:
        summands = [(sign, mean), *((-sign * slope, other) for slope, other in slopes)]
        return follows(
            mean >= value if sign is ONE else mean <= value, averaged("ge", -sign * level, summands, scope)
        )

    return first(partial(side, sign) for sign in (ONE, -ONE))


def by_jensen(mean: Term, others: Sequence[Term], scope: Scope) -> Attempts:
    """For a function of one other quantity, or of several variables."""
    draws = draws_of(mean)
    inner = [
        m for m in others if m is not mean and event_of(m) is None and draws_of(m).items() <= draws.items()
    ]
    plain = [m for m in inner if variables_in(body_of(m), draws) == [body_of(m)]]
    for arguments in [*([plain] if plain[1:] else []), *([m] for m in inner)]:
        yield partial(_tangent, mean, arguments, scope)


def _tangent(mean: Term, arguments: Sequence[Term], scope: Scope) -> Theorem:
    body, draws = parts(mean)
    names: dict[Term, Term] = {}
    for argument in arguments:
        names[argument] = unknown("v", scope, mean, *arguments, *names.values())
    function = replace(body, {body_of(argument): name for argument, name in names.items()})
    if is_random(function, draws):  # as one power is a function of another
        (x, *_), name = variables_in(body, draws) or [ONE], names[arguments[0]]
        need(
            x.op == "var"
            and not x.integer
            and body_of(arguments[0]).op in ("pow", "log", "sqrt")
            and not means_in(body_of(arguments[0]))
            or None
        )
        function = substitute(body, {x: need(root_in(body_of(arguments[0]) - name, x))})
    need(not is_random(function, draws) or None)
    back = {name: argument for argument, name in names.items()}
    try:
        slopes = [(substitute(derivative(function, name), back), m) for m, name in names.items()]
    except RuleError:
        raise Unproved("it has no derivative") from None
    return Step.JENSEN.of(_against(mean, substitute(function, back), slopes, scope), scope)


def by_chord(mean: Term, others: Sequence[Term], scope: Scope) -> Attempts:
    """For a function of one bounded variable."""
    body, draws = parts(mean)
    for centre in (m for m in others if variables_in(body, draws) == [body_of(m)] != [body]):
        low, high = ends(x := body_of(centre), draws, scope)
        if low is not None and high is not None:
            start, end = (replace(body, {x: place}) for place in (low, high))
            slope = spelt(tidy((end - start) / (high - low)), body, low, high)
            yield partial(_chord, mean, start + slope * (centre - low), (slope, centre), low, high, scope)


def _chord(mean: Term, value: Term, slope: tuple[Term, Term], low: Term, high: Term, scope: Scope) -> Theorem:
    return Step.CHORD.of(_against(mean, value, [slope], scope), scope, low=low, high=high)


def by_schwarz(means: Sequence[Term], scope: Scope) -> Attempts:
    for middle in means:
        for pair in combinations([mean for mean in means if mean is not middle], 2):
            yield partial(_schwarz, middle, *pair, scope)


def _schwarz(middle: Term, left: Term, right: Term, scope: Scope) -> Theorem:
    w, u, v = map(body_of, (middle, left, right))
    pointwise = (u >= 0) & (v >= 0) & (w**2 <= u * v)
    inside = outcomes(pointwise, draws_of(middle, left, right), scope)
    need(plausible(pointwise, inside) or None)
    s = unknown("s", scope, middle, left, right)
    square = at(lemmas.no_roots(), u=u, v=v, w=w, x=s)
    quadratic = averaged(
        "ge",
        ZERO,
        [(s**2, left), (-2 * s, middle), (ONE, right)],
        scope,
        [square, _sure(pointwise, inside, scope)],
    )
    places = [instantiate(quadratic, ((s, place),)) for place in (middle / left, (right + 1) / (2 * middle))]
    signs = [averaged("ge", ZERO, [(ONE, mean)], scope) for mean in (left, right)]
    law = at(lemmas.discriminant(), u=left, v=right, w=middle)
    return Step.SCHWARZ.of(follows(middle**2 <= left * right, law, *places, *signs), scope)


def _sure(formula: Term, inside: Scope, scope: Scope) -> Theorem:
    """That what is known of the outcomes implies a formula."""
    known = conjunction(*(f for f in inside.formulas if f not in scope.formulas))
    return supposing(known, plainly(formula, inside))
