"""A mean over several variables: averages over one of them, and then over the rest."""

from verifier.kernel.distributions import resolved
from verifier.kernel.expectation import expectation, posed
from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.expectations import iterated_expectation
from verifier.kernel.terms import BINDERS, ONE, REAL, TRUE, ZERO, Term, measurable, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_explicit, size
from verifier.tactics.integration import Value
from verifier.tactics.probability.bounds import by_bound, sign_of
from verifier.tactics.probability.outcomes import Evaluator, Outcomes, inferred, itself
from verifier.tactics.probability.wording import Step
from verifier.tactics.rational import collected, product_of
from verifier.tactics.steps import at, conjuncts, eq, follows, identity, open_subterms
from verifier.tactics.symbolic.proof_state import Scope

_A, _B = var("a"), var("b")
# Those with the plainest cdf are averaged first, and a law that is not listed last.
_FIRST = ("Exponential", "Rayleigh", "Uniform", "Gamma", "Nakagami", "Normal", "LogNormal", "Laplace")


class Iteration:
    """The draws `first` are averaged with the others held fixed."""

    def __init__(self, outcomes: Outcomes, first: tuple[Term, ...]) -> None:
        self.outcomes, self.first = outcomes, first
        self.inner = {x: law for x, law in outcomes.draws.items() if x in first}
        self.rest = {x: law for x, law in outcomes.draws.items() if x not in first}
        self.outside = self.over(outcomes.body)

    def over(self, body: Term) -> Outcomes:
        """The mean over the rest of a mean over the first."""
        return Outcomes.of(expectation(expectation(body, self.inner), self.rest), self.outcomes.outer)

    def converges(self, inside: Value, size: Value | None) -> Theorem | None:
        """By Tonelli's theorem. `size` is the iterated mean of the body's absolute value."""
        if size is None:
            return None
        rule = iterated_expectation(self.outcomes.term, self.first)
        each = [part for part in conjuncts(rule.conclusion.args[1].args[0]) if part.op == "eq"]
        known = [inside.posed, size.posed]
        for chance in each:
            if (
                sure := Outcomes.of(chance.args[0], self.outcomes.outer).linear(ONE, [], inside.posed)
            ) is None:
                return None
            known.append(sure.equation)
        return follows(posed(self.outcomes.term), rule, *known[1 if each else 0 :])

    def value(self, inside: Value, outside: Value, converges: Theorem) -> Value | None:
        twice = self.outside.alike(outside, inside.equation)
        rule = iterated_expectation(self.outcomes.term, self.first)
        return twice and inferred(self.outcomes.term, twice.term, rule, converges, twice.equation)

    def remaining(self, inside: Value, converges: Theorem) -> Value | None:
        """As a mean over the rest, which is left as it is."""
        rule = iterated_expectation(self.outcomes.term, self.first)
        twice = itself(follows(posed(self.outside.term), rule, converges), self.outside.term)
        left = self.outside._replace(term=expectation(inside.term, self.rest)).alike(twice, inside.equation)
        if left is None:
            return None
        self.outcomes.outer.search.proved.setdefault(left.posed.conclusion, []).append(left.posed)
        return self.value(inside, itself(left.posed, left.total), converges)


def plainly_converges(outcomes: Outcomes) -> Theorem | None:
    goal = posed(outcomes.term)
    return compute(TRUE) if goal is TRUE else outcomes.outer.known(goal) or by_bound(outcomes)


def by_independence(outcomes: Outcomes, again: Evaluator) -> Value | None:
    """A product of factors that share no draw."""
    (monomial, weight), *others = collected(outcomes.body, outcomes.is_random).items()
    first = {min(outcomes.draws, key=lambda x: x.data)}
    while more := {x for a, _ in monomial if a.free & first for x in a.free & outcomes.draws.keys()} - first:
        first |= more
    if others or weight is not ONE or len(first) == len(outcomes.draws) or not measurable(outcomes.term):
        return None
    f, g = (
        product_of(pair for pair in monomial if bool(pair[0].free & first) is side) for side in (True, False)
    )
    iteration, outer = Iteration(outcomes, tuple(x for x in outcomes.draws if x in first)), outcomes.outer
    left = again(outcomes.mean(f), outer)
    if left is None or (right := again(outcomes.mean(g), outer)) is None:
        return None
    held = iteration.outside.scope
    inside = Outcomes.of(iteration.outside.body, held).linear(ZERO, [(g, left)])
    outside = inside and iteration.outside._replace(
        term=outcomes.mean(inside.term if outcomes.is_random(inside.term) else 0 * g)
    ).linear(ZERO, [(left.term, right)])
    sizes = [_size(outcomes.mean(abs(part)), value, outer) for part, value in ((f, left), (g, right))]
    if inside is None or outside is None or sizes[0] is None or sizes[1] is None:
        return None
    twice = iteration.over(abs(outcomes.body))
    product = at(identity(eq(abs(_A * _B), abs(_A) * abs(_B))), a=f, b=g)
    within = Outcomes.of(twice.body, held).linear(ZERO, [(abs(g), sizes[0])], product)
    converges = within and iteration.converges(
        inside, twice.linear(ZERO, [(sizes[0].term, sizes[1])], within.equation)
    )
    value = iteration.value(inside, outside, converges) if converges else None
    return value and Step.INDEPENDENT.of(value, outer)


def _size(mean: Term, value: Value, scope: Scope) -> Value | None:
    """The mean of an absolute value converges, as that of the term does."""
    outcomes = Outcomes.of(mean, scope)
    converges = (
        by_bound(outcomes)
        if value.posed.conclusion is TRUE
        else outcomes.dominated(value.posed, compute(TRUE))
    )
    return itself(converges, mean) if converges else None


def averaged_first(outcomes: Outcomes, inner: Evaluator, contrary: bool) -> list[tuple[Iteration, Value]]:
    """The ways to begin, the simplest first. One that leaves no cases and no integral ends the search."""

    def rank(x: Term) -> tuple[int, int]:
        law = resolved(outcomes.draws[x])
        uses = sum(x in part.free for part in open_subterms(outcomes.body))
        return _FIRST.index(law.data) if law.data in _FIRST else len(_FIRST), uses

    found: list[tuple[Iteration, Value]] = []
    families = any(x.sort != REAL for x in outcomes.draws)
    bound = {x for part in open_subterms(outcomes.body) if part.op in BINDERS for x in part.free}
    for x in sorted(
        (x for x in outcomes.draws if x.sort != REAL or x not in bound or not families), key=rank
    ):
        if found and not contrary and rank(x) == rank(found[0][0].first[0]):
            continue
        iteration = Iteration(outcomes, (x,))
        if inside := inner(iteration.outside.body, iteration.outside.scope):
            found.append((iteration, inside))
            if len(found) > 1 or not (contrary or _awkwardness(inside.term)):
                break
    found.sort(key=lambda pair: (_awkwardness(pair[1].term), size(pair[1].term)))
    return found[1:] if contrary else found


def _awkwardness(term: Term) -> int:
    return 100 * (not is_explicit(term)) + sum(part.op == "ite" for part in open_subterms(term))


def by_iteration(outcomes: Outcomes, inner: Evaluator, again: Evaluator, contrary: bool) -> Value | None:
    converges = plainly_converges(outcomes)
    for iteration, inside in averaged_first(outcomes, inner, contrary):
        if converges:  # so the mean over the rest does too, with a closed form or none
            iteration.remaining(inside, converges)
        if (outside := again(expectation(inside.term, iteration.rest), outcomes.outer)) is None:
            continue
        converges = converges or _absolutely(iteration, inside, outside, again)
        value = iteration.value(inside, outside, converges) if converges else None
        return value and Step.REST.of(value, outcomes.outer, x=iteration.first[0])
    return None


def _absolutely(iteration: Iteration, inside: Value, outside: Value, again: Evaluator) -> Theorem | None:
    outcomes = iteration.outcomes
    if not measurable(outcomes.term):
        return None
    if not (sign := sign_of(outcomes.body, outcomes.scope)):
        size = again(outcomes.mean(abs(outcomes.body)), outcomes.outer)
        return size and outcomes.dominated(size.posed, compute(TRUE))
    twice, signed = (
        iteration.over(abs(outcomes.body)),
        outcomes.scope.prove(outcomes.body >= 0 if sign > 0 else outcomes.body <= 0),
    )
    within = signed and Outcomes.of(twice.body, twice.scope).linear(ZERO, [(sign * ONE, inside)], signed)
    return within and iteration.converges(
        inside, twice.linear(ZERO, [(sign * ONE, outside)], within.equation)
    )
