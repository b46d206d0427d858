"""Finite sums of symbolic length, term by term."""

from collections.abc import Callable

from verifier.kernel.logical.arithmetic import compute
from verifier.kernel.logical.deduction import assume, induction, induction_premise, modus_ponens
from verifier.kernel.logical.definitions import unfold
from verifier.kernel.substitution import body_at, fresh, substitute
from verifier.kernel.terms import INTEGER, ZERO, Term, make, var
from verifier.kernel.theorem import Theorem
from verifier.tactics.inspection import is_finite_sum
from verifier.tactics.rational import collected
from verifier.tactics.steps import eq, follows, implies, rewritten, specialised, supposing, transitive
from verifier.tactics.symbolic.proof_state import Scope

Prover = Callable[[Term, Term, Scope], Theorem | None]  # of an equation between two terms


def up_to(total: Term, n: Term) -> Term:
    return make("sum", *total.args[:3], n)


def term_range(total: Term, n: Term) -> Term:
    return (total.args[2] <= n) & (n <= total.args[3])


def opened(total: Term, n: Term, empty: bool) -> Theorem:
    """The sum up to n is 0 before its first term, and from there on has a last one."""
    part, low = up_to(total, n), total.args[2]
    value = ZERO if empty else up_to(total, n - 1) + body_at(total, n)
    return follows(eq(part, value), unfold(part), assume(n < low if empty else low <= n))


def inductively(total: Term, n: Term, empty: Theorem, step: Theorem, scope: Scope) -> Theorem | None:
    """A claim about n, at the upper limit. `empty` has it before the first term, and `step` from n - 1."""
    (low, high), claim = total.args[2:], empty.conclusion
    formula, start = implies(n <= high, claim), low - 1
    if (long_enough := scope.prove(high >= start)) is None:
        return None
    cases = (
        supposing(n < low, empty),
        supposing(term_range(total, n), supposing(substitute(claim, {n: n - 1}), step)),
    )
    always = induction(n, start, follows(implies(induction_premise(n, start, formula), formula), *cases))
    return follows(substitute(claim, {n: high}), modus_ponens(specialised(always, high), long_enough))


def cancelling_sums(gap: Term, scope: Scope, equal: Prover) -> Theorem | None:
    """That a gap equals what is left of it, if its sums over one range cancel term by term."""
    parts = collected(gap, is_finite_sum)
    sums = {monomial[0][0]: c for monomial, c in parts.items() if len(monomial) == 1 and monomial[0][1] == 1}
    if not sums or len(sums) < len(parts.keys() - {()}) or len({total.args[2:] for total in sums}) > 1:
        return None
    first = next(iter(sums))
    n = fresh(var("n", INTEGER), [gap, *scope.formulas])

    def combined(of: Callable[[Term], Term]) -> Term:
        return sum((c * of(total) for total, c in sums.items()), ZERO)

    def unfolded(empty: bool) -> Theorem:
        chain = compute(eq(partial := combined(lambda total: up_to(total, n)), partial))
        for total in sums:
            chain = transitive(chain, rewritten(chain.conclusion.args[1], opened(total, n, empty)))
        return chain

    if (
        last := equal(combined(lambda total: body_at(total, n)), ZERO, scope.given(term_range(first, n)))
    ) is None:
        return None
    claim = eq(combined(lambda total: up_to(total, n)), 0)
    step = follows(claim, unfolded(False), last, assume(substitute(claim, {n: n - 1})))
    zero = inductively(first, n, follows(claim, unfolded(True)), step, scope)
    return zero and follows(eq(gap, parts.get((), ZERO)), zero)
